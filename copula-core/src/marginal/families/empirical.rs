//! The empirical distribution: probability 1/n on each of n observed values.

use std::sync::Arc;

use ndarray::ArrayView1;

use crate::marginal::Marginal;
use crate::marginal::family::{Estimated, Nonparametric};
use crate::numeric::parameter::Parameter;
use crate::numeric::{Column, Prob};
use crate::stats::moments::sorted;
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Nonparametric = Nonparametric {
    name: "empirical",
    placed: &[Parameter::location("data")],
    load: |spec| Ok(Arc::new(Empirical::new(spec.vector("data")?.into())?)),
    estimate: |x| Ok(Estimated::new(Empirical::new(x.into())?, true)),
};

/// The empirical distribution of n finite values, not all equal. Sampling from it resamples the
/// data.
///
/// ```text
/// F(x) = (1/n)·Σ 1{xᵢ ≤ x}
/// ```
///
/// It is discrete, so it has no density, and it never gives a loss beyond the worst one observed.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Empirical, Marginal};
/// use ndarray::array;
///
/// let margin = Empirical::new(array![0.01, -0.03, 0.02, 0.0].view())?;
/// assert_eq!(margin.ppf(array![1e-6, 0.4].view())?, array![-0.03, 0.0]);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Empirical {
    sorted: Vec<f64>,
}

impl Empirical {
    /// The distribution of `data`, which holds at least two different finite values.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `data` has fewer than 2 values, is constant or has a non-finite value.
    pub fn new(data: ArrayView1<f64>) -> Result<Self> {
        check::series("data", data, 2, "an empirical margin")?;
        Ok(Self { sorted: sorted(data.to_vec()) })
    }

    fn count_up_to(&self, x: f64) -> usize {
        self.sorted.partition_point(|&value| value <= x)
    }
}

fn fraction(part: usize, whole: usize) -> Prob {
    let rest = whole - part;
    Prob::from_tail(part.min(rest) as f64 / whole as f64, rest < part)
}

impl Marginal for Empirical {
    fn spec(&self) -> Spec {
        Spec::new(FAMILY.name).with("data", Param::Vector(self.sorted.clone()))
    }

    fn logpdf_block(&self, _: &[f64]) -> Result<Vec<f64>> {
        let problem = "an empirical margin is discrete and has no density; use a parametric family";
        Err(Error::Unsupported(problem.to_owned()))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(x.iter().map(|&x| fraction(self.count_up_to(x), self.sorted.len())).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        // A hair under n, since 100 × 0.07 rounds to just above 7 and must still pick the seventh.
        let n = self.sorted.len() as f64 * (1.0 - 4.0 * f64::EPSILON);
        Ok(p.iter()
            .map(|p| self.sorted[((n * p.value()) as usize).min(self.sorted.len() - 1)])
            .collect())
    }

    /// The average rank divided by n + 1, which is strictly inside (0, 1).
    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        let (least, most) = (self.sorted[0], self.sorted[self.sorted.len() - 1]);
        let rank = |&x: &f64| {
            let rule = "within the range of the empirical margin's data";
            check::number("x", x, (least..=most).contains(&x), rule)?;
            let below = self.sorted.partition_point(|&value| value < x);
            Ok(fraction(below + self.count_up_to(x) + 1, 2 * (self.sorted.len() + 1)))
        };
        x.iter().map(rank).collect()
    }
}
