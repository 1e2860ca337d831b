//! The logistic distribution: cdf 1 / (1 + exp(−(x − loc)/scale)), with scale above 0.

use std::sync::Arc;

use crate::marginal::Marginal;
use crate::marginal::family::{Domain, Estimated, LOC, Parametric, Placement, SCALE};
use crate::numeric::math::{exp, ln, ln_1p};
use crate::numeric::simd::{dot, map, sum};
use crate::numeric::{Column, Prob, checkpoint};
use crate::stats::moments::mean_and_sd;
use crate::{Result, Spec};

pub(crate) const FAMILY: Parametric = Parametric {
    name: "logistic",
    parameters: &[LOC, SCALE],
    member: |x| Ok(Arc::new(Logistic::new(x[0], x[1])?)),
    domain: Domain::Real,
    in_default_list: true,
    estimate,
};

/// The logistic distribution, whose tails are exponential.
///
/// ```text
/// F(x) = 1 / (1 + exp(−(x − loc)/scale))
/// ```
///
/// `loc` is the mean, and the scale is positive. The standard deviation is scale·π/√3.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Logistic, Marginal};
/// use ndarray::array;
///
/// // The quantile is loc + scale·ln(p/(1 − p)).
/// let quantile = Logistic::new(0.0, 1.0)?.ppf(array![0.99].view())?[0];
/// assert!((quantile - 99.0_f64.ln()).abs() < 1e-12);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Logistic(Placement);

impl Logistic {
    /// The logistic with mean `loc` and standard deviation `scale`·π/√3.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `loc` is finite and `scale` is finite and
    /// positive.
    pub fn new(loc: f64, scale: f64) -> Result<Self> {
        Placement::new(loc, scale).map(Self)
    }
}

fn standard_logpdf(z: &[f64]) -> Vec<f64> {
    map!(z in z => -z.abs() - 2.0 * ln_1p(exp(-z.abs())))
}

impl Marginal for Logistic {
    fn spec(&self) -> Spec {
        self.0.add_to(Spec::new(FAMILY.name))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(self.0.logpdf(x, standard_logpdf))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(map!(z in self.0.standardize(x) => Prob::from_logit(z)))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(self.0.ppf(p, |p| map!(p in p => p.logit())))
    }
}

/// Newton's method on z = a·x + b, in which the log-likelihood is concave.
fn estimate(x: &[f64]) -> Result<Estimated> {
    let (mean, sd) = mean_and_sd(x);
    let (x, n) = (Placement::new(mean, sd)?.standardize(x), x.len() as f64);
    let loglik =
        |a: f64, b: f64| n * ln(a) + sum(&standard_logpdf(&map!(x in x.as_slice() => a * x + b)));
    let (mut a, mut b, mut converged) = (1.8, 0.0, false);
    for _ in 0..200 {
        checkpoint()?;
        let p: Column = map!(x in x => Prob::from_logit(a * x + b));
        let slope: Vec<f64> = map!(p in p => p.complement() - p.value());
        let bend: Vec<f64> = map!(p in p => 2.0 * p.value() * p.complement());
        let bend_x: Vec<f64> = map!(bend in bend, x in x => bend * x);
        let (g_a, g_b) = (n / a + dot(&slope, &x), sum(&slope));
        let (h_aa, h_ab, h_bb) = (n / (a * a) + dot(&bend_x, &x), sum(&bend_x), sum(&bend));
        let det = h_aa * h_bb - h_ab * h_ab;
        let (step_a, step_b) = ((h_bb * g_a - h_ab * g_b) / det, (h_aa * g_b - h_ab * g_a) / det);
        // Next to the maximum a step gains less than rounding can show, and needs no check.
        let gain = (g_a * step_a + g_b * step_b) / n;
        let (before, mut share) = (loglik(a, b), 1.0);
        let rises = |share: f64| loglik(a + share * step_a, b + share * step_b) >= before;
        while gain > 1e-9 && share > 1e-12 && !rises(share) {
            share *= 0.5;
        }
        (a, b) = (a + share * step_a, b + share * step_b);
        converged = gain < 1e-18;
        if converged {
            break;
        }
    }
    Ok(Estimated::new(Logistic::new(mean - sd * b / a, sd / a)?, converged))
}
