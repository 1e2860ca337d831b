//! Gumbel's distributions. With z = (x − loc)/scale, that of maxima has the cdf exp(−e⁻ᶻ), and that
//! of minima, its mirror image, 1 − exp(−eᶻ).

use std::sync::Arc;

use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::marginal::{Gev, Marginal};
use crate::numeric::math::{exp, ln};
use crate::numeric::simd::{dot, map, mean, sum};
use crate::numeric::{Column, Prob, search};
use crate::stats::moments::extremes;
use crate::{Result, Spec};

pub(crate) const MAXIMA: Parametric = Parametric {
    name: "gumbel_max",
    parameters: &[LOC, SCALE],
    member: |x| Ok(Arc::new(GumbelMax::new(x[0], x[1])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate: |x| {
        let Placement { loc, scale } = fit_with_slopes(x)?.0;
        Ok(Estimated::new(GumbelMax::new(loc, scale)?, true))
    },
};

pub(crate) const MINIMA: Parametric = Parametric {
    name: "gumbel_min",
    parameters: &[LOC, SCALE],
    member: |x| Ok(Arc::new(GumbelMin::new(x[0], x[1])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate: |x| {
        let Placement { loc, scale } = fit_with_slopes(&negated(x))?.0;
        Ok(Estimated::new(GumbelMin::new(-loc, scale)?, true))
    },
};

/// Gumbel's distribution of maxima, which is skewed toward gains.
///
/// ```text
/// F(x) = exp(−e⁻ᶻ),  z = (x − loc)/scale
/// ```
///
/// `loc` is the mode, and the scale is positive.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{GumbelMax, Marginal};
/// use ndarray::array;
///
/// let below_mode = GumbelMax::new(0.0, 1.0)?.cdf(array![0.0].view())?[0];
/// assert!((below_mode - (-1.0_f64).exp()).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct GumbelMax(Gev);

impl GumbelMax {
    /// The distribution whose mode is `loc`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `loc` is finite and `scale` is finite and
    /// positive.
    pub fn new(loc: f64, scale: f64) -> Result<Self> {
        Gev::new(0.0, loc, scale).map(Self)
    }
}

impl Marginal for GumbelMax {
    fn spec(&self) -> Spec {
        self.0.placement.add_to(Spec::new(MAXIMA.name))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.0.logpdf_block(x)
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        self.0.cdf_block(x)
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        self.0.ppf_block(p)
    }
}

/// Gumbel's distribution of minima, which is skewed toward losses.
///
/// ```text
/// F(x) = 1 − exp(−eᶻ),  z = (x − loc)/scale
/// ```
///
/// `loc` is the mode, and the scale is positive.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{GumbelMin, Marginal};
/// use ndarray::array;
///
/// let above_mode = GumbelMin::new(0.0, 1.0)?.sf(array![0.0].view())?[0];
/// assert!((above_mode - (-1.0_f64).exp()).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct GumbelMin {
    mirror: Gev,
}

impl GumbelMin {
    /// The distribution whose mode is `loc`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `loc` is finite and `scale` is finite and
    /// positive.
    pub fn new(loc: f64, scale: f64) -> Result<Self> {
        Placement::new(loc, scale)?;
        Ok(Self { mirror: Gev::new(0.0, -loc, scale)? })
    }
}

fn negated(x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| -x).collect()
}

fn flipped(p: &[Prob]) -> Column {
    p.iter().map(|p| p.flip()).collect()
}

impl Marginal for GumbelMin {
    fn spec(&self) -> Spec {
        let Placement { loc, scale } = self.mirror.placement;
        Placement { loc: -loc, scale }.add_to(Spec::new(MINIMA.name))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.mirror.logpdf_block(&negated(x))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(flipped(&self.mirror.cdf_block(&negated(x))?))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(negated(&self.mirror.ppf_block(&flipped(p))?))
    }
}

/// The estimate for maxima, and the slope of its log-density at each of `x`.
pub(super) fn fit_with_slopes(x: &[f64]) -> Result<(Placement, Vec<f64>)> {
    // Measured from the least value in units of their mean, no weight overflows, and the scale is
    // the one number in (0, 1] that the weighted mean adds up to 1 with.
    let least = extremes(x)[0];
    let unit = mean(&Placement::new(least, 1.0)?.standardize(x));
    let z = Placement::new(least, unit)?.standardize(x);
    let weights = |scale: f64| -> Vec<f64> { map!(z in z.as_slice() => exp(-z / scale)) };
    let mut excess = |scale: f64| {
        let weights = weights(scale);
        Ok(scale + dot(&weights, &z) / sum(&weights) - 1.0)
    };
    let scale = search::root(&mut excess, 0.25 / x.len() as f64, 1.0, 1e-15)?;
    let weights = weights(scale);
    let level = mean(&weights);
    let slopes = weights.iter().map(|weight| (weight / level - 1.0) / (unit * scale)).collect();
    Ok((Placement::new(least - unit * scale * ln(level), unit * scale)?, slopes))
}
