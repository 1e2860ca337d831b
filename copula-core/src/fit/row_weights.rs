//! Weights on the rows of a fit. A weight of 2 is the row twice, and a weight of 0 leaves it out.

use itertools::Itertools;

use crate::numeric::simd::{dot, sum};
use crate::text::short;
use crate::{Error, Result, check};

const ARGUMENT: &str = "row_weights";
/// A resample has at most so many times the rows.
const MOST_REPEATS: f64 = 50.0;

/// Those of the `rows` of the table called `table` that have weight.
pub(crate) fn counted(weights: &[f64], table: &str, rows: usize) -> Result<Vec<usize>> {
    check::paired(ARGUMENT, weights.len(), table, rows)?;
    if let Some(row) = weights.iter().position(|&weight| !(0.0..=1e100).contains(&weight)) {
        let problem = format!("must be finite and not negative, got {:?}", weights[row]);
        return Err(Error::input(ARGUMENT, problem).in_row(row));
    }
    let kept = weights.iter().positions(|&weight| weight > 0.0).collect_vec();
    if kept.is_empty() { Err(Error::input(ARGUMENT, "are all 0")) } else { Ok(kept) }
}

/// Kish's effective size: the number of rows of equal weight that would say as much.
pub(crate) fn effective_size(weights: &[f64]) -> f64 {
    let total = sum(weights);
    let shares = weights.iter().map(|weight| weight / total).collect_vec();
    1.0 / dot(&shares, &shares)
}

/// The number of observations that rows with this `total` weight count as.
pub(crate) fn n_obs(total: f64) -> usize {
    (total.round() as usize).max(1)
}

/// What to say of `weights` that count as far fewer rows than they are worth.
pub(crate) fn warning(weights: &[f64]) -> Option<String> {
    let (total, worth) = (sum(weights), effective_size(weights));
    (total < 0.25 * worth).then(|| {
        format!(
            "{ARGUMENT} add up to {}, and AIC and standard errors take that as the number of rows; \
             they are worth {worth:.0} rows, so multiply them by {}",
            short(total),
            short(worth / total)
        )
    })
}

/// The `rows` in their order, each as often as its weight says, for what has no weighted form. That
/// is exact for whole weights. Any others are scaled to as many rows at least, and no running total of
/// them is missed by more than half a row.
pub(crate) fn resampled(weights: &[f64], rows: impl Iterator<Item = usize>) -> Vec<usize> {
    let (total, len) = (sum(weights), weights.len() as f64);
    let (unit, mut passed) = (total.round().clamp(len, MOST_REPEATS * len) / total, 0.0);
    let mut taken = Vec::new();
    for row in rows {
        passed += weights[row];
        taken.resize(taken.len().max((unit * passed).round() as usize), row);
    }
    taken
}
