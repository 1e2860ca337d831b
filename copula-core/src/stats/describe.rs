//! The figures that sum up one series, and how sure its quantiles are.

use ndarray::ArrayView1;
use statrs::distribution::{Binomial, Discrete};

use super::autocorrelation::autocorrelations;
use super::moments::{mean_and_sd, quantile, shape, sorted};
use super::{Test, jarque_bera};
use crate::{Error, Result, check};

/// What [`describe`] finds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The number of values.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// Their standard deviation, with divisor n.
    pub sd: f64,
    /// The third standardised moment.
    pub skewness: f64,
    /// The fourth standardised moment, less the normal's 3.
    pub excess_kurtosis: f64,
    /// The standard deviation with divisor n − 1.
    pub sd_corrected: f64,
    /// The skewness with Fisher's correction for bias, as spreadsheets give it.
    pub skewness_corrected: f64,
    /// The excess kurtosis with Fisher's correction for bias.
    pub excess_kurtosis_corrected: f64,
    /// The least value.
    pub min: f64,
    /// The middle value.
    pub median: f64,
    /// The largest value.
    pub max: f64,
    /// The share of the values that are below 0.
    pub negative_share: f64,
    /// The test of normality.
    pub jarque_bera: Test,
    /// The autocorrelation at lag 1.
    pub autocorrelation: f64,
}

/// The moments, extremes and first autocorrelation of a series of at least four returns.
///
/// # Errors
///
/// [`Error::Input`] if `x` has fewer than 4 values, is constant or has a non-finite value.
pub fn describe(x: ArrayView1<f64>) -> Result<Description> {
    check::series("x", x, 4, "a description")?;
    let (values, n) = (x.to_vec(), x.len() as f64);
    let ((mean, sd), [skewness, excess]) = (mean_and_sd(&values), shape(&values));
    let autocorrelation = autocorrelations(&values, 1)?[1];
    let values = sorted(values);
    Ok(Description {
        count: x.len(),
        mean,
        sd,
        skewness,
        excess_kurtosis: excess,
        sd_corrected: sd * (n / (n - 1.0)).sqrt(),
        skewness_corrected: skewness * (n * (n - 1.0)).sqrt() / (n - 2.0),
        excess_kurtosis_corrected: ((n + 1.0) * excess + 6.0) * (n - 1.0) / ((n - 2.0) * (n - 3.0)),
        min: values[0],
        median: quantile(&values, 0.5),
        max: values[x.len() - 1],
        negative_share: values.partition_point(|&x| x < 0.0) as f64 / n,
        jarque_bera: jarque_bera(x)?,
        autocorrelation,
    })
}

/// Two order statistics that hold a quantile between them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct QuantileInterval {
    /// The lower end; −∞ if even the least value is too high.
    pub lower: f64,
    /// The upper end; ∞ if even the largest value is too low.
    pub upper: f64,
    /// The ranks of the two ends in the sorted sample, from 1; 0 and n + 1 stand for infinite ends.
    pub ranks: [usize; 2],
    /// The coverage probability of the interval. With ties, the true coverage is higher.
    pub coverage: f64,
}

/// The interval of fewest order statistics that holds the `p` quantile with at least the chance
/// `confidence`, for independent values of any law. An end is infinite only if it has to be.
///
/// # Errors
///
/// [`Error::Input`] if `x` is empty or has a non-finite value, or if `p` or `confidence` is outside
/// (0, 1).
///
/// # Examples
///
/// ```
/// let x = ndarray::Array1::range(1.0, 248.0, 1.0);
/// let found = cotail::stats::quantile_interval(x.view(), 0.05, 0.94)?;
/// assert_eq!((found.ranks, (1e3 * found.coverage).round()), ([6, 19], 943.0));
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn quantile_interval(x: ArrayView1<f64>, p: f64, confidence: f64) -> Result<QuantileInterval> {
    check::rows("x", x.len(), 1, "a quantile")?;
    check::finite_series("x", x)?;
    check::share("confidence", confidence, 0.95)?;
    let (n, values) = (x.len(), sorted(x.to_vec()));
    let law = Binomial::new(check::share("p", p, 0.05)?, n as u64)
        .map_err(|error| Error::input("p", error.to_string()))?;
    // With k values below the quantile, it lies between the kth and the next.
    let chance = |k: usize| law.pmf(k as u64);
    let finite = n > 1 && 1.0 - chance(0) - chance(n) >= confidence;
    let (least, most) = if finite { (1, n - 1) } else { (0, n) };
    let mode = (((n + 1) as f64 * p) as usize).clamp(least, most);
    let (mut low, mut high, mut coverage) = (mode, mode, chance(mode));
    while coverage < confidence && (low, high) != (least, most) {
        let down = high == most || (low > least && chance(low - 1) >= chance(high + 1));
        (low, high) = if down { (low - 1, high) } else { (low, high + 1) };
        coverage += chance(if down { low } else { high });
    }
    let lower = if low == 0 { f64::NEG_INFINITY } else { values[low - 1] };
    let upper = values.get(high).copied().unwrap_or(f64::INFINITY);
    Ok(QuantileInterval { lower, upper, ranks: [low, high + 1], coverage: coverage.min(1.0) })
}
