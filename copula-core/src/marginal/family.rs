//! The list of marginal families, and what each tells the rest of the crate.

use std::sync::Arc;

use super::Marginal;
use super::families::{
    empirical, gev, gpd, gumbel, kernel, logistic, normal, semiparametric, skew_t, student_t,
};
use crate::numeric::Prob;
use crate::numeric::search::Scale;
use crate::numeric::simd::map;
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILIES: &[Family] = &[
    normal::FAMILY,
    student_t::FAMILY,
    logistic::FAMILY,
    skew_t::FAMILY,
    gumbel::MAXIMA,
    gumbel::MINIMA,
    gev::FAMILY,
    gpd::FAMILY,
    empirical::FAMILY,
    kernel::FAMILY,
    kernel::GAUSSIAN,
    semiparametric::FAMILY,
];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Family {
    pub name: &'static str,
    /// Whether it has a density and a fixed number of parameters, so that AIC can compare it.
    pub parametric: bool,
    /// The scale and the range that a fit searches, for each parameter of the shape.
    pub bounds: &'static [(&'static str, Scale, [f64; 2])],
    pub build: fn(&Spec) -> Result<Arc<dyn Marginal>>,
    /// The maximum-likelihood estimate from finite values that are not all equal.
    pub estimate: fn(&[f64]) -> Result<Estimated>,
}

pub(crate) struct Estimated {
    pub margin: Arc<dyn Marginal>,
    pub converged: bool,
    /// The parameters that stopped at a bound of the search.
    pub at_bound: Vec<&'static str>,
}

impl Estimated {
    pub(super) fn new(margin: impl Marginal + 'static, converged: bool) -> Self {
        Self { margin: Arc::new(margin), converged, at_bound: Vec::new() }
    }

    pub(super) fn bounded(self, parameter: &'static str) -> Self {
        Self { at_bound: vec![parameter], ..self }
    }
}

impl Family {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let found = FAMILIES.iter().find(|family| family.name == name);
        found.copied().ok_or_else(|| Error::unknown("family", name, families()))
    }
}

/// The names of the marginal families.
pub fn families() -> Vec<&'static str> {
    FAMILIES.iter().map(|family| family.name).collect()
}

/// The margin that `spec` describes, validated as its constructor would.
pub fn from_spec(spec: &Spec) -> Result<Arc<dyn Marginal>> {
    let margin = (Family::named(spec.family())?.build)(spec)?;
    spec.check_all_used(&margin.spec())?;
    Ok(margin)
}

/// The location and scale that shift and stretch a standard distribution.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Placement {
    pub loc: f64,
    pub scale: f64,
}

impl Placement {
    pub(super) fn new(loc: f64, scale: f64) -> Result<Self> {
        Ok(Self { loc: check::finite_number("loc", loc)?, scale: check::positive("scale", scale)? })
    }

    pub(super) fn add_to(self, spec: Spec) -> Spec {
        spec.with("loc", Param::Number(self.loc)).with("scale", Param::Number(self.scale))
    }

    pub(super) fn standardize(self, x: &[f64]) -> Vec<f64> {
        map!(x in x => (x - self.loc) / self.scale)
    }

    /// The log-density, given the standard distribution's.
    pub(super) fn logpdf(self, x: &[f64], standard: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let ln_scale = libm::log(self.scale);
        map!(ln_f in standard(&self.standardize(x)) => ln_f - ln_scale)
    }

    /// The quantiles, given the standard distribution's.
    pub(super) fn ppf(self, p: &[Prob], standard: impl Fn(&[Prob]) -> Vec<f64>) -> Vec<f64> {
        self.restore(&standard(p))
    }

    pub(super) fn restore(self, z: &[f64]) -> Vec<f64> {
        map!(z in z => self.loc + self.scale * z)
    }
}
