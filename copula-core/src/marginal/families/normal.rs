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
#[derive(Debug, Clone)]
pub struct Normal(Placement);

impl Normal {
    /// The normal with mean `loc` and standard deviation `scale`.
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
