//! The normal distribution: density φ((x − loc)/scale) / scale, with scale above 0.

use std::sync::Arc;

use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob};
use crate::stats::moments::mean_and_sd;
use crate::{Result, Spec};

pub(crate) const FAMILY: Parametric = Parametric {
    name: "normal",
    parameters: &[LOC, SCALE],
    member: |x| Ok(Arc::new(Normal::new(x[0], x[1])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate: |x| {
        let (mean, sd) = mean_and_sd(x);
        Ok(Estimated::new(Normal::new(mean, sd)?, true))
    },
};

/// The normal distribution.
///
/// ```text
/// f(x) = exp(−z²/2) / (scale·√(2π)),  z = (x − loc)/scale
/// ```
///
/// `loc` is the mean, and `scale` > 0 is the standard deviation.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, Normal};
/// use ndarray::array;
///
/// // The 99% VaR is 2.326 standard deviations.
/// let quantile = Normal::new(0.0, 0.01)?.ppf(array![0.01].view())?[0];
/// assert!((quantile + 0.023_263_479).abs() < 1e-9);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Normal(Placement);

impl Normal {
    /// The normal with mean `loc` and standard deviation `scale`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `loc` is finite and `scale` is finite and
    /// positive.
    pub fn new(loc: f64, scale: f64) -> Result<Self> {
        Placement::new(loc, scale).map(Self)
    }
}

impl Marginal for Normal {
    fn spec(&self) -> Spec {
        self.0.add_to(Spec::new(FAMILY.name))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(self.0.logpdf(x, |z| Student::normal().logpdf(z)))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(Student::normal().cdf(&self.0.standardize(x)))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(self.0.ppf(p, |p| Student::normal().ppf(p)))
    }
}
