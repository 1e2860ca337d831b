//! How a series depends on its own past.

use ndarray::{Array1, ArrayView1};

use super::Criterion;
use super::least_squares::LeastSquares;
use super::moments::{extremes, standardized};
use crate::numeric::checkpoint;
use crate::numeric::simd::dot;
use crate::{Error, Result, check};

/// Checks that `x` is a series with `rows_each` rows for each of `lags`, and two more.
pub(crate) fn check_lags(x: ArrayView1<f64>, lags: usize, rows_each: usize) -> Result<()> {
    if lags == 0 {
        return Err(Error::input("lags", "must be at least 1, got 0"));
    }
    let least = lags.saturating_mul(rows_each).saturating_add(2);
    check::series("x", x, least, &format!("lag {lags}"))
}

/// Those of a series that varies, at the lags 0 to `lags`.
pub(crate) fn autocorrelations(x: &[f64], lags: usize) -> Result<Vec<f64>> {
    let (z, n) = (standardized(x), x.len());
    let total = dot(&z, &z);
    let at =
        |lag: usize| checkpoint().map(|()| dot(&z[lag.min(n)..], &z[..n - lag.min(n)]) / total);
    (0..=lags).map(at).collect()
}

/// Turns the coefficients of an autoregression into those of the next order, which has the
/// `partial` autocorrelation at its last lag.
pub(crate) fn add_lag(coefficients: &mut Vec<f64>, partial: f64) {
    let mirrored: Vec<f64> = coefficients.iter().rev().copied().collect();
    coefficients.iter_mut().zip(mirrored).for_each(|(own, other)| *own -= partial * other);
    coefficients.push(partial);
}

/// From the autocorrelations `rho`, by Durbin and Levinson's recursion: the partial ones from lag
/// 1 on, and the coefficients of Yule and Walker's autoregression.
pub(crate) fn yule_walker(rho: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
    let (mut partials, mut coefficients, mut unexplained) = (Vec::new(), Vec::new(), 1.0);
    for lag in 1..rho.len() {
        checkpoint()?;
        let foreseen: f64 =
            coefficients.iter().zip(rho[..lag].iter().rev()).map(|(c, r)| c * r).sum();
        let partial = (rho[lag] - foreseen) / unexplained;
        add_lag(&mut coefficients, partial);
        unexplained *= 1.0 - partial * partial;
        partials.push(partial);
    }
    Ok((partials, coefficients))
}

/// The autocorrelations of `x` at the lags 0 to `lags`, or those of |x| to a `power`.
///
/// Every lag has the divisor n. For independent values, each has a standard error of 1/√n.
///
/// # Errors
///
/// [`Error::Input`] if `lags` is 0, `power` is not finite and positive, or the series has fewer
/// than `lags` + 2 values, is constant or has a non-finite value.
///
/// # Examples
///
/// ```
/// let x = ndarray::array![1.0, -1.0, 1.0, -1.0];
/// assert_eq!(cotail::stats::acf(x.view(), 2, None)?.to_vec(), [1.0, -0.75, 0.5]);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn acf(x: ArrayView1<f64>, lags: usize, power: Option<f64>) -> Result<Array1<f64>> {
    check_lags(x, lags, 1)?;
    let mut values = x.to_vec();
    if let Some(power) = power {
        let ([least, most], power) = (extremes(&values), check::positive("power", power)?);
        values.iter_mut().for_each(|x| *x = libm::pow(x.abs() / most.max(-least), power));
        if values.iter().all(|&value| value == values[0]) {
            return Err(Error::input("x", "its size is constant, so that has no autocorrelation"));
        }
    }
    autocorrelations(&values, lags).map(Array1::from)
}

/// The partial autocorrelations that go with [`acf`], by Yule and Walker's equations.
///
/// # Errors
///
/// [`Error::Input`] if `lags` is 0, `power` is not finite and positive, or the series has fewer
/// than `lags` + 2 values, is constant or has a non-finite value.
pub fn pacf(x: ArrayView1<f64>, lags: usize, power: Option<f64>) -> Result<Array1<f64>> {
    let partials = yule_walker(&acf(x, lags, power)?.to_vec())?.0;
    Ok(std::iter::once(1.0).chain(partials).collect())
}

/// The order of autoregression, from 0 to `max_order`, with the lowest AIC or BIC. Each is
/// fitted by least squares to the same rows.
///
/// # Errors
///
/// [`Error::Input`] if `max_order` is 0, the criterion is neither AIC nor BIC, the lags are
/// collinear, or `x` has fewer than 2·max_order + 2 values, is constant or has a non-finite value.
pub fn ar_order(x: ArrayView1<f64>, max_order: usize, criterion: Criterion) -> Result<usize> {
    check_lags(x, max_order, 2).map_err(|error| error.renamed("lags", "max_order"))?;
    let (x, n) = (x.to_vec(), (x.len() - max_order) as f64);
    let charge = match criterion {
        Criterion::Aic => 2.0,
        Criterion::Bic => libm::log(n),
        other => return Err(Error::unknown("criterion", &other.to_string(), ["aic", "bic"])),
    };
    let mut best = (f64::INFINITY, 0);
    for order in 0..=max_order {
        let size = LeastSquares::on_lags(&x, order, max_order)?.residual_size();
        let score = 2.0 * n * libm::log(size) + charge * order as f64;
        if score < best.0 {
            best = (score, order);
        }
    }
    Ok(best.1)
}
