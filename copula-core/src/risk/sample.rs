//! VaR and ES of one series, by each method.

use std::fmt;
use std::str::FromStr;

use ndarray::ArrayView1;

use super::cornish_fisher::Cubic;
use super::fit_tail;
use super::gaussian::multiples;
use crate::marginal::MIN_EXCEEDANCES;
use crate::stats::moments::{mean_and_sd, shape};
use crate::text::short;
use crate::{Error, Result, check};

/// The share of the losses that [`Method::Gpd`] fits.
const TAIL_SHARE: f64 = 0.1;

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
    /// The normal's quantiles are corrected for the sample's skewness and kurtosis. Where that
    /// expansion is not monotone it is rearranged, and [`measure`] warns if that matters.
    CornishFisher,
    /// Both are those of a [tail](fit_tail) fitted to the worst 10% of the losses.
    Gpd,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Historical => "historical",
            Self::HistoricalLinear => "linear",
            Self::Gaussian => "gaussian",
            Self::CornishFisher => "cornish_fisher",
            Self::Gpd => "gpd",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use Method::{CornishFisher, Gaussian, Gpd, Historical, HistoricalLinear};
        Error::choose("method", name, [Historical, HistoricalLinear, Gaussian, CornishFisher, Gpd])
    }
}

/// VaR and ES by one method.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The value at risk.
    pub var: f64,
    /// The expected shortfall.
    pub es: f64,
    /// Warnings about the result.
    pub warnings: Vec<String>,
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

/// The VaR and ES of the returns `x`, with any warnings of the `method`.
///
/// # Errors
///
/// [`Error::Input`] if `level` is outside (0, 1), or `x` has a non-finite value or too few: the
/// historical methods need 1, the Gaussian 2, Cornish-Fisher 4 and the GPD 100. The GPD method also
/// fails if `level` is not in the worst 10%, or if [`fit_tail`] does.
pub fn measure(x: ArrayView1<f64>, level: f64, method: Method) -> Result<Measured> {
    check::level(level)?;
    let least = match method {
        Method::Historical | Method::HistoricalLinear => 1,
        Method::Gaussian => 2,
        Method::CornishFisher => 4,
        Method::Gpd => (MIN_EXCEEDANCES as f64 / TAIL_SHARE) as usize,
    };
    check::rows("x", x.len(), least, &format!("the {method} method"))?;
    check::finite_series("x", x)?;
    let (x, mut warnings) = (x.to_vec(), Vec::new());
    let (var, es) = match (method, mean_and_sd(&x)) {
        (Method::Gpd, _) => {
            let (threshold, _) = historical(x.clone(), 1.0 - TAIL_SHARE, false);
            let losses = -ndarray::Array1::from(x);
            let fit = fit_tail(losses.view(), threshold).map_err(|e| e.renamed("losses", "x"))?;
            let advice = "is below the worst 10%, to which the gpd method is fitted; see fit_tail";
            let var = fit
                .model
                .var(level)
                .map_err(|_| Error::input("level", format!("{level} {advice}")))?;
            warnings = fit.warnings;
            (var, fit.model.es(level)?)
        }
        (Method::CornishFisher, (mean, sd)) if sd > 0.0 => {
            let [var, es, plain] = Cubic::new(shape(&x)).risk(level)?.map(|z| sd * z - mean);
            warnings.extend(((var - plain).abs() > 1e-3 * sd).then(|| {
                format!(
                    "the Cornish-Fisher expansion is not monotone at this skewness and kurtosis, \
                     so it was rearranged; as it stands its VaR at {level} is {}",
                    short(plain)
                )
            }));
            (var, es)
        }
        (Method::Gaussian | Method::CornishFisher, (mean, sd)) => {
            multiples(level).map(|z| sd * z - mean).into()
        }
        _ => historical(x, level, method == Method::HistoricalLinear),
    };
    Ok(Measured { var, es, warnings })
}

/// The return at the VaR of `n` finite returns, and their ES, from some of them that hold the tail.
pub(crate) fn tail_among(x: &mut [f64], n: u64, level: f64) -> (f64, f64) {
    let (worse, &mut edge, _) =
        x.select_nth_unstable_by(var_place(n, level) as usize, f64::total_cmp);
    (edge, worse.iter().map(|x| edge - x).sum::<f64>() / tail_size(n, level) - edge)
}

/// The historical VaR and ES of finite returns.
pub(crate) fn historical(mut x: Vec<f64>, level: f64, linear: bool) -> (f64, f64) {
    let n = x.len();
    let (edge, es) = tail_among(&mut x, n as u64, level);
    if !linear {
        return (0.0 - edge, es);
    }
    let position = (n - 1) as f64 * (1.0 - level);
    let (_, &mut below, better) = x.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = better.iter().copied().reduce(f64::min).unwrap_or(below);
    (0.0 - below - position.fract() * (above - below), es)
}

/// The value at risk of the returns `x`: the loss that is exceeded with probability 1 − `level`.
///
/// # Errors
///
/// Those of [`measure`].
pub fn var(x: ArrayView1<f64>, level: f64, method: Method) -> Result<f64> {
    Ok(measure(x, level, method)?.var)
}

/// The expected shortfall of the returns `x`: the mean loss over the worst 1 − `level` of outcomes.
///
/// # Errors
///
/// Those of [`measure`].
pub fn es(x: ArrayView1<f64>, level: f64, method: Method) -> Result<f64> {
    Ok(measure(x, level, method)?.es)
}
