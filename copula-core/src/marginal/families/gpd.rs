//! The generalised Pareto distribution: with z = (x − loc)/scale at or above 0, its survival
//! function is (1 + ξz)^(−1/ξ), for any ξ and a scale above 0.

use std::sync::Arc;

use super::shape_transform::{self, XI, XI_BOUNDS, from_reduced, ln_decay, reduced};
use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::numeric::math::max;
use crate::numeric::parameter::Role;
use crate::numeric::simd::{map, mean};
use crate::numeric::{Column, Prob};
use crate::stats::moments::{extremes, median_and_spread};
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    name: "gpd",
    parameters: &[XI, LOC.role(Role::Start), SCALE],
    member: |x| Ok(Arc::new(Gpd::new(x[0], x[1], x[2])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate: |x| {
        let fitted = Gpd::fit_from(x, extremes(x)[0])?;
        let (at_bound, found) = (fitted.is_at_bound(), Estimated::new(fitted, true));
        Ok(if at_bound { found.bounded("xi") } else { found })
    },
};

/// The fewest values beyond a threshold that a tail is fitted to.
pub(crate) const MIN_EXCEEDANCES: usize = 10;

/// The generalised Pareto distribution (GPD), the limit law of excesses over a high threshold.
///
/// ```text
/// P(X > x) = (1 + ξz)^(−1/ξ),  z = (x − loc)/scale ≥ 0
/// ```
///
/// ξ is any real number, and the scale is positive. With ξ > 0 the tail is a power law, and with
/// ξ < 0 the support ends at loc − scale/ξ.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Gpd, Marginal};
/// use ndarray::array;
///
/// // The quantile is loc + scale·((1 − p)^(−ξ) − 1)/ξ.
/// let quantile = Gpd::new(0.5, 0.0, 1.0)?.ppf(array![0.99].view())?[0];
/// assert!((quantile - 18.0).abs() < 1e-12);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Gpd {
    xi: f64,
    placement: Placement,
}

impl Gpd {
    /// The distribution with the shape `xi`; at 0 it is the exponential.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `xi` and `loc` are finite, and `scale` is finite and positive.
    pub fn new(xi: f64, loc: f64, scale: f64) -> Result<Self> {
        Ok(Self { xi: check::finite_number("xi", xi)?, placement: Placement::new(loc, scale)? })
    }

    pub(crate) fn xi(&self) -> f64 {
        self.xi
    }

    pub(crate) fn scale(&self) -> f64 {
        self.placement.scale
    }

    pub(crate) fn is_at_bound(&self) -> bool {
        self.xi == XI_BOUNDS[0]
    }

    /// The estimate that starts at `loc`, from values at or above it, and not all at it.
    pub(super) fn fit_from(x: &[f64], loc: f64) -> Result<Self> {
        let excesses = Placement::new(loc, 1.0)?.standardize(x);
        let (median, spread) = median_and_spread(&excesses);
        let (unit, standard) = (median + spread, Placement::new(0.0, median + spread)?);
        let exponential =
            |y: &[f64]| Ok((Placement::new(0.0, mean(y))?, vec![-1.0 / mean(y); y.len()]));
        match shape_transform::search(&standard.standardize(&excesses), exponential)? {
            Some((xi, found)) => Self::new(xi, loc, unit * found.scale),
            // At ξ = −1 it is uniform, up to the largest value.
            None => Self::new(-1.0, loc, extremes(&excesses)[1]),
        }
    }

    /// The estimate from positive `excesses` over a threshold. `advice` says how to get more.
    pub(crate) fn of_excesses(excesses: &[f64], argument: &str, advice: &str) -> Result<Self> {
        if excesses.len() < MIN_EXCEEDANCES {
            let problem = format!(
                "too few exceedances: a tail needs at least {MIN_EXCEEDANCES} values beyond its \
                 threshold, and has {}; {advice}",
                excesses.len()
            );
            return Err(Error::input(argument, problem));
        }
        if excesses.iter().all(|&excess| excess == excesses[0]) {
            let problem = format!("the values beyond the threshold are all equal; {advice}");
            return Err(Error::input(argument, problem));
        }
        Self::fit_from(excesses, 0.0)
    }
}

impl Marginal for Gpd {
    fn spec(&self) -> Spec {
        self.placement.add_to(Spec::new(FAMILY.name).with("xi", Param::Number(self.xi)))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let xi = self.xi;
        Ok(self.placement.logpdf(x, |z| {
            map!(z in z =>
                if z < 0.0 { f64::NEG_INFINITY } else { ln_decay(xi, z, reduced(xi, z)) })
        }))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let (xi, z) = (self.xi, self.placement.standardize(x));
        Ok(map!(z in z => Prob::from_ln(-reduced(xi, max(z, 0.0))).flip()))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let xi = self.xi;
        Ok(self.placement.ppf(p, |p| map!(p in p => from_reduced(xi, p.flip().ln().abs()))))
    }

    fn tail_index(&self) -> f64 {
        1.0 / self.xi.max(0.0).abs()
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY, self.tail_index()]
    }
}
