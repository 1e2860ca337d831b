//! The weights by which the variance of a factor copula's first factor moves.

use itertools::Itertools;

use super::likelihood::Likelihood;
use super::search::Estimate;
use crate::Result;
use crate::copula::Motion;
use crate::fit::copula::estimator::forward_quotient;
use crate::fit::{Coordinate, Observations};
use crate::numeric::ascent::{self, Objective};
use crate::numeric::simd::sum;

/// The coordinates are α, γ/2, and −ln(1 − b), where β is the share b of what those two leave.
const BOUNDS: [[f64; 2]; 3] = [[0.0, 0.45], [0.0, 0.45], [0.0, 6.0]];
const STEPS: [f64; 3] = [5e-3, 5e-3, 0.1];

fn weights(x: &[f64]) -> [f64; 3] {
    [x[0], -libm::expm1(-x[2]) * (1.0 - x[0] - x[1]), 2.0 * x[1]]
}

struct Search<'a> {
    estimate: &'a Estimate,
    likelihood: Likelihood<'a>,
    motion: Motion,
    /// The scores under the estimate's law by variable, and the normal ones by period.
    scores: Vec<Vec<f64>>,
    periods: Vec<Vec<f64>>,
    /// The last point, and each row's term there.
    at: Vec<f64>,
    here: Vec<f64>,
}

impl Search<'_> {
    fn variances(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(self.motion.clone().with_weights(weights(x))?.follow(1.0, &self.periods).0)
    }

    fn terms(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.likelihood.terms(&self.estimate.law, Some(&self.scores), Some(&self.variances(x)?))
    }
}

impl Objective for Search<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        (self.here, self.at) = (self.terms(x)?, x.to_vec());
        let height = sum(&self.here);
        Ok(if height.is_nan() { f64::NEG_INFINITY } else { height })
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let score = |k: usize| {
            let coordinate = Coordinate {
                name: "".into(),
                value: self.at[k],
                bounds: BOUNDS[k],
                step: STEPS[k],
            };
            forward_quotient(&coordinate, &self.here, &|value| {
                let mut x = self.at.clone();
                x[k] = value;
                self.terms(&x)
            })
        };
        (0..BOUNDS.len()).map(score).try_collect()
    }
}

/// The likeliest α, β and γ, given the rest of the `estimate`, and the log-likelihood with them.
pub(super) fn fit(data: &Observations, estimate: &Estimate) -> Result<([f64; 3], f64)> {
    let mut search = Search {
        estimate,
        likelihood: Likelihood::new(data, &estimate.factors)?,
        motion: Motion::new(&estimate.factors)?,
        scores: estimate.law.all_scores(data)?,
        periods: Motion::scores(&data.columns),
        at: Vec::new(),
        here: Vec::new(),
    };
    let mut x = ascent::climb(&mut search, vec![0.02, 0.02, 2.5], &BOUNDS)?.x;
    // With no weight on the shocks, the variance never moves and β means nothing.
    x[2] = if x[0] + x[1] == 0.0 { 0.0 } else { x[2] };
    let terms = search.likelihood.terms(&estimate.law, None, Some(&search.variances(&x)?))?;
    Ok((weights(&x), sum(&terms)))
}
