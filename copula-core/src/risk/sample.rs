//! Historical and Gaussian VaR and ES.

use ndarray::ArrayView1;

use crate::numeric::Prob;
use crate::numeric::math::exp;
use crate::numeric::student::Student;
use crate::stats::moments::mean_and_sd;
use crate::{Result, check};

/// How VaR and ES are read from a sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// VaR is the smallest loss whose empirical cdf reaches the level. ES averages the tail, with
    /// a fractional weight on that loss.
    #[default]
    Historical,
    /// VaR interpolates between two losses, as NumPy's and R's quantiles do by default. ES is the
    /// historical one.
    HistoricalLinear,
    /// Both are those of a normal with the sample's mean and variance, with divisor n.
    Gaussian,
}

/// How many of `n` losses lie beyond `level`. It is a whole number whenever it is one but for the
/// rounding of the level: 20 × (1 − 0.9) is 2.
pub(crate) fn tail_size(n: u64, level: f64) -> f64 {
    let size = n as f64 * (1.0 - level);
    let whole = size.round();
    let rounded = (size - whole).abs() <= 2.0 * f64::EPSILON * n as f64;
    if rounded && whole > 0.0 { whole } else { size }
}

/// The place of VaR among `n` losses, counted from 0 at the worst.
pub(super) fn var_place(n: u64, level: f64) -> u64 {
    (tail_size(n, level) as u64).min(n - 1)
}

fn var_and_es(returns: ArrayView1<f64>, level: f64, method: Method) -> Result<(f64, f64)> {
    check::level(level)?;
    let least = if method == Method::Gaussian { 2 } else { 1 };
    check::rows("x", returns.len(), least, "a risk measure")?;
    check::finite_series("x", returns)?;
    let (mut x, n) = (returns.to_vec(), returns.len());
    if method == Method::Gaussian {
        let ((mean, sd), normal) = (mean_and_sd(&x), Student::normal());
        let z = normal.ppf(&[Prob::new(level)]);
        return Ok((sd * z[0] - mean, sd * exp(normal.logpdf(&z)[0]) / (1.0 - level) - mean));
    }
    let place = var_place(n as u64, level) as usize;
    let (worse, &mut edge, _) = x.select_nth_unstable_by(place, f64::total_cmp);
    let es = worse.iter().map(|x| edge - x).sum::<f64>() / tail_size(n as u64, level) - edge;
    if method == Method::Historical {
        return Ok((0.0 - edge, es));
    }
    let position = (n - 1) as f64 * (1.0 - level);
    let (_, &mut below, better) = x.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = better.iter().copied().reduce(f64::min).unwrap_or(below);
    Ok((0.0 - below - position.fract() * (above - below), es))
}

/// The value at risk of the returns `x`: the loss that is passed with probability 1 − `level`.
pub fn var(x: ArrayView1<f64>, level: f64, method: Method) -> Result<f64> {
    Ok(var_and_es(x, level, method)?.0)
}

/// The expected shortfall of the returns `x`: the mean loss over the worst 1 − `level` of outcomes.
pub fn es(x: ArrayView1<f64>, level: f64, method: Method) -> Result<f64> {
    Ok(var_and_es(x, level, method)?.1)
}
