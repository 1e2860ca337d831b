//! Takes out of reported returns the autocorrelation that stale or managed prices put in.

use std::fmt;
use std::str::FromStr;

use ndarray::{Array1, ArrayView1};

use crate::numeric::simd::mean;
use crate::stats::autocorrelation::{autocorrelations, yule_walker};
use crate::text::short;
use crate::{Error, Result, check};

/// The most lags that are taken out.
const MOST_LAGS: usize = 24;
/// Taking out more than this would multiply the noise more than twentyfold.
const MOST_MEMORY: f64 = 0.95;
/// Okunev and White's passes end when no autocorrelation is larger than this.
const GONE: f64 = 1e-10;
const MOST_PASSES: usize = 500;

/// How returns are unsmoothed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Unsmoothing {
    /// `"geltner"`: (r(t) − ρ·r(t − 1))/(1 − ρ), where ρ is the first autocorrelation. A higher
    /// order takes out Yule and Walker's autoregression in the same way.
    #[default]
    Geltner,
    /// `"okunev_white"`: one such step at each lag in turn, with the weight that leaves that lag no
    /// autocorrelation, and over again until none of the lags has any.
    OkunevWhite,
}

impl fmt::Display for Unsmoothing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Geltner => "geltner",
            Self::OkunevWhite => "okunev_white",
        })
    }
}

impl FromStr for Unsmoothing {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("method", name, [Self::Geltner, Self::OkunevWhite])
    }
}

/// Unsmoothed returns: mean + Σ `weights[k]`·(the return k periods before − mean).
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Filter {
    mean: f64,
    weights: Vec<f64>,
    /// The last reported returns, oldest first. Any before them count as the mean.
    recent: Vec<f64>,
}

impl Filter {
    /// One that changes nothing.
    pub(crate) fn identity() -> Self {
        Self { mean: 0.0, weights: vec![1.0], recent: Vec::new() }
    }

    /// Unsmooths the next returns `x`, and remembers them.
    pub(crate) fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        let known = self.recent.len();
        self.recent.extend(x);
        let at = |t: usize| {
            let past = self.weights.iter().zip(self.recent[..=t].iter().rev());
            self.mean + past.map(|(weight, x)| weight * (x - self.mean)).sum::<f64>()
        };
        let found = (known..self.recent.len()).map(at).collect();
        self.recent.drain(..(self.recent.len() + 1).saturating_sub(self.weights.len().max(1)));
        found
    }
}

/// The result of [`unsmooth`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Unsmoothed {
    /// The returns, without the first `order` periods, which have no past to correct them by.
    pub returns: Array1<f64>,
    /// Warnings about the result.
    pub warnings: Vec<String>,
    pub(crate) filter: Filter,
}

/// Takes the autocorrelation at the lags 1 to `order` out of the returns `x`. The mean stays about
/// the same, and the volatility of a smoothed series rises.
///
/// # Errors
///
/// [`Error::Input`] if `order` is not from 1 to 24, or `x` has fewer than 4·order + 4 values, is
/// constant or has a non-finite value. It also fails if the method cannot remove the
/// autocorrelation.
///
/// # Examples
///
/// ```
/// use cotail::series::{Unsmoothing, unsmooth};
///
/// let true_returns = cotail::model::simulated_funds()?.returns.column(0).to_owned();
/// let mut reported = true_returns.clone();
/// (1..reported.len()).for_each(|t| reported[t] = 0.5 * reported[t] + 0.5 * reported[t - 1]);
/// let found = unsmooth(reported.view(), Unsmoothing::Geltner, 1)?.returns;
/// assert!((found.std(0.0) / true_returns.std(0.0) - 1.0).abs() < 0.2);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn unsmooth(x: ArrayView1<f64>, method: Unsmoothing, order: usize) -> Result<Unsmoothed> {
    check::count("order", order, 1..=MOST_LAGS)?;
    check::series("x", x, 4 * order + 4, &format!("unsmoothing to lag {order}"))?;
    let x = x.to_vec();
    let weights = match method {
        Unsmoothing::Geltner => step(&yule_walker(&autocorrelations(&x, order)?)?.1)?,
        Unsmoothing::OkunevWhite => okunev_white(&x, order)?,
    };
    let mut filter = Filter { mean: mean(&x), weights, recent: Vec::new() };
    let returns = filter.apply(&x).split_off(order);
    check::varies("x", returns.as_slice().into())?;
    let left = autocorrelations(&returns, order)?.into_iter().enumerate().skip(1);
    let warnings = left.filter(|(_, rho)| rho.abs() * (x.len() as f64).sqrt() > 3.0).map(|(lag, rho)| {
        let rho = short(rho);
        format!("an autocorrelation of {rho} is left at lag {lag}; try okunev_white or a higher order")
    });
    Ok(Unsmoothed { warnings: warnings.collect(), returns: returns.into(), filter })
}

fn cannot(cause: &str) -> Error {
    Error::input("x", format!("its autocorrelation cannot be removed: {cause}"))
}

fn too_lasting() -> Error {
    cannot("it is so near 1 that noise would swamp the result; are these prices and not returns?")
}

/// The weights that take out an autoregression with these `coefficients`. They sum to 1.
fn step(coefficients: &[f64]) -> Result<Vec<f64>> {
    let memory: f64 = coefficients.iter().sum();
    let weights = std::iter::once(1.0).chain(coefficients.iter().map(|c| -c));
    if memory > MOST_MEMORY {
        Err(too_lasting())
    } else {
        Ok(weights.map(|w| w / (1.0 - memory)).collect())
    }
}

fn okunev_white(x: &[f64], order: usize) -> Result<Vec<f64>> {
    let filtered = |weights: &[f64], mean: f64, x: &[f64]| {
        Filter { mean, weights: weights.to_vec(), recent: Vec::new() }.apply(x)
    };
    let (centre, mut series, mut weights) = (mean(x), x.to_vec(), vec![1.0]);
    for _ in 0..MOST_PASSES {
        let mut largest = 0.0_f64;
        for lag in 1..=order {
            check::varies("x", series[order..].into())?;
            let rho = autocorrelations(&series[order..], 2 * lag)?;
            // The weight c solves ρ(k)·c² − (1 + ρ(2k))·c + ρ(k) = 0; this is its smaller root.
            let (own, half) = (rho[lag], 0.5 * (1.0 + rho[2 * lag]));
            if own.abs() > half {
                return Err(cannot(&format!(
                    "it is {} at lag {lag}, and with {} at lag {} Okunev and White's equation has \
                     a root only up to {}; use geltner with a higher order",
                    short(own),
                    short(rho[2 * lag]),
                    2 * lag,
                    short(half)
                )));
            }
            let mut coefficients = vec![0.0; lag];
            coefficients[lag - 1] = own / (half + (half * half - own * own).sqrt());
            let step = step(&coefficients)?;
            weights.resize(x.len().min(weights.len() + lag), 0.0);
            (series, weights) = (filtered(&step, centre, &series), filtered(&step, 0.0, &weights));
            weights.truncate(weights.iter().rposition(|w| w.abs() > 1e-17).map_or(1, |k| k + 1));
            largest = largest.max(own.abs());
        }
        if weights[0] > 1.0 / (1.0 - MOST_MEMORY) {
            return Err(too_lasting());
        }
        if largest < GONE {
            return Ok(weights);
        }
    }
    Err(cannot("taking it out at one lag puts it back at another; use a lower order, or geltner"))
}
