//! What a family of margins tells the rest of the crate. The list of them is in
//! `marginal/registry.rs`.

use std::sync::Arc;

use super::Marginal;
use crate::numeric::Prob;
use crate::numeric::parameter::{Parameter, Role};
use crate::numeric::simd::map;
use crate::stats::moments::mean_and_sd;
use crate::{Error, Param, Result, Spec, check};

/// A parametric family of margins, with a density and a fixed number of scalar parameters.
///
/// Once [registered](crate::marginal::register), it goes by its name in fits, selections, models
/// and saved documents. `examples/own_copula.rs` shows one.
pub trait Family: Send + Sync + 'static {
    /// Its name, which is also the family of each member's [`spec`](Marginal::spec).
    fn name(&self) -> &str;

    /// Its parameters, in the order of a member's spec. Mark a [location](Parameter::location) and
    /// a [scale](Parameter::scale) as such, so that fits do not depend on the unit of the data.
    fn parameters(&self) -> Vec<Parameter>;

    /// The margin with one of `values` for each parameter.
    ///
    /// # Errors
    ///
    /// An implementation returns [`Error::Input`] if `values` lie outside the family's domain.
    fn member(&self, values: &[f64]) -> Result<Arc<dyn Marginal>>;

    /// Rough values for the data `x`, from which a fit starts. By default the location is the mean,
    /// the scale is the standard deviation, and any other is midway between its bounds.
    fn guess(&self, x: &[f64]) -> Vec<f64> {
        let (mean, sd) = mean_and_sd(x);
        let rough = |own: &Parameter| match own.role {
            Role::Location | Role::Start => mean,
            Role::Scale => sd,
            Role::Shape | Role::TailShape => own.middle(),
        };
        self.parameters().iter().map(rough).collect()
    }

    /// Whether [`select_margin`](crate::fit::select_margin) and a model's fit try it without its
    /// being named; by default, not.
    fn in_default_list(&self) -> bool {
        false
    }

    /// The values that it can be fitted to. Only this crate overrides it.
    #[doc(hidden)]
    fn domain(&self) -> Domain {
        Domain::Real
    }

    /// The maximum-likelihood estimate, by a method of its own in place of the general search. Only
    /// this crate overrides it.
    #[doc(hidden)]
    fn estimate(&self, x: &[f64]) -> Option<Result<Estimated>> {
        let _ = x;
        None
    }
}

/// The values that a family can be fitted to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Real,
    Positive,
    NotNegative,
    /// 0, 1, 2 and so on.
    Whole,
    /// 0 and 1.
    Binary,
}

impl Domain {
    pub(crate) fn holds(self, x: f64) -> bool {
        match self {
            Self::Real => true,
            Self::Positive => x > 0.0,
            Self::NotNegative => x >= 0.0,
            Self::Whole => x >= 0.0 && x.fract() == 0.0,
            Self::Binary => x == 0.0 || x == 1.0,
        }
    }

    pub(crate) fn is_of_counts(self) -> bool {
        matches!(self, Self::Whole | Self::Binary)
    }

    /// Refuses the first of `x` that `family`, whose domain this is, cannot have.
    pub(crate) fn check(self, family: &str, x: &[f64]) -> Result<()> {
        let Some(row) = x.iter().position(|&x| !self.holds(x)) else { return Ok(()) };
        let takes = match self {
            Self::Positive if x[row] == 0.0 => {
                format!("values above 0; use zero_inflated_{family}")
            }
            Self::Real | Self::Positive => "values above 0".to_owned(),
            Self::NotNegative => "values of 0 or more".to_owned(),
            Self::Whole => "counts, which are whole numbers from 0".to_owned(),
            Self::Binary => "only 0 and 1".to_owned(),
        };
        let problem =
            format!("{:?} is outside the support of the {family}, which takes {takes}", x[row]);
        Err(Error::fit("x", problem).in_row(row))
    }
}

/// The spec of the member of `family` whose parameters have these `values`.
pub(crate) fn spec_of(family: &dyn Family, values: &[f64]) -> Spec {
    let add = |spec: Spec, (own, &x): (Parameter, &f64)| spec.with(own.name, Param::Number(x));
    family.parameters().into_iter().zip(values).fold(Spec::new(family.name()), add)
}

pub(crate) const LOC: Parameter = Parameter::location("loc");
pub(crate) const SCALE: Parameter = Parameter::scale("scale");

/// A [`Family`] written as a table, as this crate's are.
pub(crate) struct Parametric {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    pub member: fn(&[f64]) -> Result<Arc<dyn Marginal>>,
    pub domain: Domain,
    pub in_default_list: bool,
    /// The maximum-likelihood estimate from finite values that are not all equal.
    pub estimate: fn(&[f64]) -> Result<Estimated>,
}

impl Family for Parametric {
    fn name(&self) -> &str {
        self.name
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.parameters.to_vec()
    }

    fn member(&self, values: &[f64]) -> Result<Arc<dyn Marginal>> {
        check::each_parameter("values", values.len(), self.parameters.len())?;
        (self.member)(values)
    }

    fn in_default_list(&self) -> bool {
        self.in_default_list
    }

    fn domain(&self) -> Domain {
        self.domain
    }

    fn estimate(&self, x: &[f64]) -> Option<Result<Estimated>> {
        Some((self.estimate)(x))
    }
}

/// A family that follows the data, so that AIC cannot compare it with another.
pub(crate) struct Nonparametric {
    pub name: &'static str,
    /// Those of its parameters that move with the variable's location or scale.
    pub placed: &'static [Parameter],
    pub load: fn(&Spec) -> Result<Arc<dyn Marginal>>,
    pub estimate: fn(&[f64]) -> Result<Estimated>,
}

/// A fitted margin, and how its search ended.
pub struct Estimated {
    pub(crate) margin: Arc<dyn Marginal>,
    pub(crate) converged: bool,
    /// The parameters that stopped at a bound of the search.
    pub(crate) at_bound: Vec<&'static str>,
}

impl Estimated {
    pub(super) fn new(margin: impl Marginal + 'static, converged: bool) -> Self {
        Self { margin: Arc::new(margin), converged, at_bound: Vec::new() }
    }

    pub(super) fn bounded(self, parameter: &'static str) -> Self {
        Self { at_bound: vec![parameter], ..self }
    }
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
