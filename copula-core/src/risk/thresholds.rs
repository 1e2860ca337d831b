//! How the tail looks from each of many thresholds, to choose one by.

use ndarray::ArrayView1;

use super::tail::{excesses, fit_tail};
use crate::marginal::MIN_EXCEEDANCES;
use crate::marginal::families::shape_transform::IRREGULAR_XI;
use crate::numeric::parallel;
use crate::stats::moments::{mean_and_sd, sorted};
use crate::{Error, Result, check};

/// The number of thresholds that are tried by default.
const USUAL: usize = 40;

/// An estimate from the losses above one threshold.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct OverThreshold {
    /// The threshold.
    pub threshold: f64,
    /// The number of losses that the estimate is from.
    pub count: usize,
    /// The estimate.
    pub value: f64,
    /// Its standard error, where the usual formula holds.
    pub stderr: Option<f64>,
}

/// Hill's estimate of ξ, one over the tail index, from the largest k losses, for each of `counts`;
/// by default for every k from 2 on whose threshold, the next loss, is above 0.
///
/// It takes the tail to be a power law, so it is always above 0.
///
/// # Errors
///
/// [`Error::Input`] if a loss is not finite, fewer than 3 are positive, or a count is 0 or is not
/// below the number of positive losses.
pub fn hill(losses: ArrayView1<f64>, counts: Option<&[usize]>) -> Result<Vec<OverThreshold>> {
    let mut falling = excesses(losses, 0.0)?;
    falling.reverse();
    let too_few = |argument: &str, k: usize| {
        let problem = format!(
            "too few exceedances: Hill's estimate from {k} losses needs one more than that above \
             0, and there are {}",
            falling.len()
        );
        Error::input(argument, problem)
    };
    if falling.len() < 3 {
        return Err(too_few("losses", 2));
    }
    // The sum of ln(loss / threshold), which grows by k times the gap as the threshold steps down.
    let mut sums = vec![0.0];
    for (k, pair) in (1..).zip(falling.windows(2)) {
        sums.push(sums[k - 1] + k as f64 * libm::log(pair[0] / pair[1]));
    }
    let estimate = |&count: &usize| {
        if count == 0 {
            return Err(Error::input("k", "must be 1 or more, got 0"));
        }
        let value = sums.get(count).ok_or_else(|| too_few("k", count))? / count as f64;
        let stderr = Some(value / (count as f64).sqrt());
        Ok(OverThreshold { threshold: falling[count], count, value, stderr })
    };
    counts.unwrap_or(&Vec::from_iter(2..falling.len())).iter().map(estimate).collect()
}

/// The `given` thresholds, or else losses from the median up to the one with ten above it, with
/// the numbers above them in even ratios.
fn thresholds_of(losses: ArrayView1<f64>, given: Option<&[f64]>) -> Result<Vec<f64>> {
    check::finite_series("losses", losses)?;
    if let Some(given) = given {
        return check::finite_series("thresholds", given.into()).map(|()| given.to_vec());
    }
    let (rising, n) = (sorted(losses.to_vec()), losses.len());
    let ratio = (MIN_EXCEEDANCES as f64 / (n / 2) as f64).min(1.0);
    let above = |k: usize| (n / 2) as f64 * libm::pow(ratio, k as f64 / (USUAL - 1) as f64);
    let places = (0..USUAL).filter_map(|k| n.checked_sub(above(k).round() as usize + 1));
    let mut found: Vec<f64> = places.map(|place| rising[place]).collect();
    found.dedup();
    found.retain(|&threshold| n - rising.partition_point(|&x| x <= threshold) >= MIN_EXCEEDANCES);
    let problem = format!("too few exceedances: fewer than {MIN_EXCEEDANCES} are above the median");
    if found.is_empty() { Err(Error::input("losses", problem)) } else { Ok(found) }
}

/// The mean excess of the losses over each of `thresholds`; by default over 40 from the median up.
/// Where a generalised Pareto law holds, it is a line with the slope ξ/(1 − ξ).
///
/// # Errors
///
/// [`Error::Input`] if a loss or threshold is not finite, or no loss exceeds a threshold. The
/// default thresholds need 10 losses above the median.
pub fn mean_excess(
    losses: ArrayView1<f64>,
    thresholds: Option<&[f64]>,
) -> Result<Vec<OverThreshold>> {
    parallel::map(thresholds_of(losses, thresholds)?.into_iter(), |threshold| {
        let excesses = excesses(losses, threshold)?;
        let (count, (value, sd)) = (excesses.len(), mean_and_sd(&excesses));
        if count == 0 {
            let problem = format!("too few exceedances: no loss is above {threshold}");
            return Err(Error::input("thresholds", problem));
        }
        let stderr = (count > 1).then(|| sd / ((count - 1) as f64).sqrt());
        Ok(OverThreshold { threshold, count, value, stderr })
    })
}

/// The fitted ξ, and the fitted scale less ξ times the threshold, over the `thresholds` of
/// [`mean_excess`]. Where a generalised Pareto law holds, neither changes with the threshold.
///
/// The standard errors are from the expected information, and hold for ξ above −0.5.
///
/// # Errors
///
/// Those of [`mean_excess`], and of [`fit_tail`] at any threshold.
pub fn tail_stability(
    losses: ArrayView1<f64>,
    thresholds: Option<&[f64]>,
) -> Result<Vec<[OverThreshold; 2]>> {
    parallel::map(thresholds_of(losses, thresholds)?.into_iter(), |threshold| {
        let fit = fit_tail(losses, threshold)?;
        let (xi, scale, count) = (fit.model.xi(), fit.model.scale(), fit.n_obs);
        let estimate = |value: f64, spread: f64| {
            let stderr = (xi > IRREGULAR_XI).then(|| ((1.0 + xi) * spread / count as f64).sqrt());
            OverThreshold { threshold, count, value, stderr }
        };
        let spread = 2.0 * scale * (scale + threshold) + (1.0 + xi) * threshold * threshold;
        Ok([estimate(xi, 1.0 + xi), estimate(scale - xi * threshold, spread)])
    })
}
