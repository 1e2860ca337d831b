//! The generalised extreme value distribution: with z = (x − loc)/scale, its cdf is
//! exp(−(1 + ξz)^(−1/ξ)), for any ξ and a scale above 0.

use std::sync::Arc;

use super::gumbel;
use super::shape_transform::{self, XI, from_reduced, ln_decay, reduced};
use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::numeric::math::{exp, ln};
use crate::numeric::simd::{map, mean};
use crate::numeric::{Column, Prob};
use crate::stats::moments::{extremes, median_and_spread};
use crate::{Param, Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    name: "gev",
    parameters: &[XI, LOC, SCALE],
    member: |x| Ok(Arc::new(Gev::new(x[0], x[1], x[2])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate,
};

/// The generalised extreme value (GEV) distribution, the limit law of maxima.
///
/// ```text
/// F(x) = exp(−(1 + ξz)^(−1/ξ)),  z = (x − loc)/scale,  1 + ξz > 0
/// ```
///
/// ξ is any real number, and the scale is positive. With ξ > 0 the upper tail is a power law and
/// the support starts at loc − scale/ξ. With ξ < 0 the support ends at that point. SciPy's
/// `genextreme` takes −ξ.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Gev, Marginal};
///
/// let [lowest, highest] = Gev::new(0.5, 0.0, 1.0)?.support()?;
/// assert!((lowest + 2.0).abs() < 1e-14 && highest == f64::INFINITY);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Gev {
    xi: f64,
    pub(crate) placement: Placement,
}

impl Gev {
    /// The distribution with the shape `xi`; at 0 it is [`GumbelMax`](crate::marginal::GumbelMax).
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `xi` and `loc` are finite, and `scale` is
    /// finite and positive.
    pub fn new(xi: f64, loc: f64, scale: f64) -> Result<Self> {
        Ok(Self { xi: check::finite_number("xi", xi)?, placement: Placement::new(loc, scale)? })
    }
}

impl Marginal for Gev {
    fn spec(&self) -> Spec {
        self.placement.add_to(Spec::new(FAMILY.name).with("xi", Param::Number(self.xi)))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let xi = self.xi;
        let standard = |z: f64, y: f64| ln_decay(xi, z, y) - exp(-y);
        Ok(self.placement.logpdf(x, |z| map!(z in z => standard(z, reduced(xi, z)))))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let xi = self.xi;
        Ok(map!(z in self.placement.standardize(x) => Prob::from_ln(-exp(-reduced(xi, z)))))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let xi = self.xi;
        Ok(self.placement.ppf(p, |p| map!(p in p => from_reduced(xi, -ln(p.ln().abs())))))
    }

    fn tail_index(&self) -> f64 {
        1.0 / self.xi.max(0.0).abs()
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY, self.tail_index()]
    }
}

fn estimate(x: &[f64]) -> Result<Estimated> {
    let ((median, spread), [least, most]) = (median_and_spread(x), extremes(x));
    let centre = if least < median && median < most { median } else { mean(x) };
    let standard = Placement::new(centre, spread)?.standardize(x);
    Ok(match shape_transform::search(&standard, gumbel::fit_with_slopes)? {
        Some((xi, Placement { loc, scale })) => {
            Estimated::new(Gev::new(xi, centre + spread * loc, spread * scale)?, true)
        }
        // At ξ = −1 it is an exponential law, which runs down from the largest value.
        None => Estimated::new(Gev::new(-1.0, mean(x), most - mean(x))?, true).bounded("xi"),
    })
}
