//! What a series of returns earned for its risk. Nothing is annualised.

use ndarray::{Array1, ArrayView1};

use super::{Method, measure};
use crate::numeric::simd::{map, mean};
use crate::stats::moments::mean_and_sd;
use crate::text::short;
use crate::{Error, Result, check};

fn checked(x: ArrayView1<f64>, least: usize) -> Result<Vec<f64>> {
    check::rows("x", x.len(), least, "this measure")?;
    check::finite_series("x", x).map(|()| x.to_vec())
}

/// Keating and Shadwick's Omega: the mean gain above `threshold` over the mean loss below it.
///
/// # Errors
///
/// [`Error::Input`] if `x` is empty, a value or `threshold` is not finite, or no return is below
/// `threshold`.
///
/// # Examples
///
/// ```
/// assert_eq!(cotail::risk::omega(ndarray::array![0.5, -0.25].view(), 0.0)?, 2.0);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn omega(x: ArrayView1<f64>, threshold: f64) -> Result<f64> {
    let (x, threshold) = (checked(x, 1)?, check::finite_number("threshold", threshold)?);
    let [gain, loss] =
        [1.0, -1.0].map(|side| mean(&map!(x in x => (side * (x - threshold)).max(0.0))));
    let problem = format!("no return is below {threshold}, so Omega has no losses to divide by");
    if loss > 0.0 { Ok(gain / loss) } else { Err(Error::input("x", problem)) }
}

/// The Sharpe ratio: the mean return above `risk_free`, over the standard deviation with divisor
/// n − 1.
///
/// # Errors
///
/// [`Error::Input`] if `x` has fewer than 2 values, is constant or has a non-finite value, or if
/// `risk_free` is not finite.
pub fn sharpe(x: ArrayView1<f64>, risk_free: f64) -> Result<f64> {
    let ((mean, sd), n) = (mean_and_sd(&checked(x, 2)?), x.len() as f64);
    check::varies("x", x)?;
    Ok((mean - check::finite_number("risk_free", risk_free)?) / sd * (1.0 - 1.0 / n).sqrt())
}

/// The mean return above `risk_free`, over the VaR; and the warnings of the `method`. With the
/// Cornish-Fisher VaR it is the modified Sharpe ratio.
///
/// # Errors
///
/// Those of [`measure`], and [`Error::Input`] if the VaR is not positive or `risk_free` is not
/// finite.
pub fn return_on_var(
    x: ArrayView1<f64>,
    level: f64,
    method: Method,
    risk_free: f64,
) -> Result<(f64, Vec<String>)> {
    let found = measure(x, level, method)?;
    Ok((return_on("VaR", found.var, x, risk_free)?, found.warnings))
}

/// The mean return above `risk_free`, over the ES; and the warnings of the `method`.
///
/// # Errors
///
/// Those of [`measure`], and [`Error::Input`] if the ES is not positive or `risk_free` is not
/// finite.
pub fn return_on_es(
    x: ArrayView1<f64>,
    level: f64,
    method: Method,
    risk_free: f64,
) -> Result<(f64, Vec<String>)> {
    let found = measure(x, level, method)?;
    Ok((return_on("ES", found.es, x, risk_free)?, found.warnings))
}

fn return_on(name: &str, size: f64, x: ArrayView1<f64>, risk_free: f64) -> Result<f64> {
    if size <= 0.0 {
        let problem = format!("its {name} is {}, so there are no losses to divide by", short(size));
        return Err(Error::input("x", problem));
    }
    Ok((mean(&x.to_vec()) - check::finite_number("risk_free", risk_free)?) / size)
}

/// The compounded return up to and with each period of the decimal returns `x`.
///
/// # Errors
///
/// [`Error::Input`] if `x` is empty, has a non-finite value or one below −1, or compounds to an
/// overflow.
pub fn cumulative_return(x: ArrayView1<f64>) -> Result<Array1<f64>> {
    let mut total = 0.0;
    let step = |(row, x): (usize, f64)| {
        let rule = "a decimal return, so -1 or more (divide percent by 100)";
        total += check::number("x", x, x >= -1.0, rule).map_err(|e| e.in_row(row))? * (1.0 + total);
        check::number("x", total, true, "decimal returns whose product is finite")
    };
    checked(x, 1)?.into_iter().enumerate().map(step).collect()
}

/// The drawdown after each period of the decimal returns `x`: the fraction lost from the running
/// peak, which includes the starting value.
///
/// # Errors
///
/// [`Error::Input`] if `x` is empty, has a non-finite value or one below −1, or compounds to an
/// overflow.
pub fn drawdown(x: ArrayView1<f64>) -> Result<Array1<f64>> {
    let mut peak = 0.0_f64;
    let below_peak = |&total: &f64| {
        peak = peak.max(total);
        (peak - total) / (1.0 + peak)
    };
    Ok(cumulative_return(x)?.iter().map(below_peak).collect())
}
