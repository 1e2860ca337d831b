//! A mean and a volatility together, as they stand today: over returns seen, and along paths.

use super::mean::{Arma, Lags};
use super::volatility::{Gjr, Volatility};
use crate::limits::MAX_HORIZON;
use crate::numeric::checkpoint;
use crate::numeric::simd::{all, map, update};
use crate::{Error, Result, check};

pub(super) const EXPLODES: &str =
    "the model's mean or variance grows past the range of numbers within it";

pub(crate) fn check_horizon(horizon: usize) -> Result<usize> {
    check::count("horizon", horizon, 1..=MAX_HORIZON)
}

/// How one asset's return follows its past: it is the mean, plus the volatility times an
/// innovation.
#[derive(Debug, Clone)]
pub(crate) struct Dynamics {
    pub(super) arma: Arma,
    pub(super) volatility: Volatility,
    pub(super) state: State,
}

/// What the next period depends on.
#[derive(Debug, Clone, Copy)]
pub(super) struct State {
    pub variance: f64,
    pub lags: Lags,
}

impl State {
    fn advance(&mut self, recursion: &Gjr, x: f64, shock: f64) {
        self.variance = recursion.next(shock, self.variance);
        self.lags.push(x, shock);
    }
}

impl Dynamics {
    /// With every earlier return at its mean, and the next shock of this `variance`.
    pub(crate) fn at_rest(arma: Arma, volatility: Volatility, variance: f64) -> Self {
        Self { state: State { variance, lags: arma.at_rest() }, arma, volatility }
    }

    /// Those of a return that is its own innovation.
    pub(crate) fn none() -> Self {
        Self::at_rest(Arma::default(), Volatility::Constant, 1.0)
    }

    /// The same at rest, at about the variance of the returns `x` that are to come.
    pub(crate) fn before(&self, x: &[f64]) -> Self {
        let square = x.iter().map(|x| (x - self.arma.mu).powi(2)).sum::<f64>() / x.len() as f64;
        let variance = match self.volatility {
            Volatility::Garch(_) if square.is_normal() => self.volatility.expected_after(square),
            _ => self.variance(),
        };
        Self::at_rest(self.arma.clone(), self.volatility.clone(), variance)
    }

    /// Whether the next return depends on the past at all.
    pub(crate) fn has_state(&self) -> bool {
        self.arma.has_lags() || !matches!(self.volatility, Volatility::Constant)
    }

    /// The mean of the next return.
    pub(crate) fn mean(&self) -> f64 {
        self.arma.after(&self.state.lags)
    }

    /// The variance of the next shock.
    pub(crate) fn variance(&self) -> f64 {
        self.state.variance
    }

    /// Passes them on unless the state has overflowed.
    pub(crate) fn checked(self) -> Result<Self> {
        if self.variance() > 0.0 && (self.variance() + self.mean()).is_finite() {
            return Ok(self);
        }
        Err(Error::input("x", "the model's mean or variance has left the range of numbers"))
    }

    /// Moves on by the return `x`, and gives the mean and the variance before it. Where `x` is
    /// missing (NaN), the state moves to what is expected of it.
    pub(crate) fn observe(&mut self, x: f64) -> (f64, f64) {
        let (mean, variance) = (self.mean(), self.variance());
        if x.is_nan() {
            self.state.variance = self.volatility.expected_after(variance);
            self.state.lags.push(mean, 0.0);
        } else {
            self.state.advance(&self.volatility.recursion(), x, x - mean);
        }
        (mean, variance)
    }
}

/// Paths that all start from one state.
pub(crate) struct Paths<'a> {
    arma: &'a Arma,
    recursion: Gjr,
    variances: Vec<f64>,
    /// The last returns and shocks that the mean has weights for, the latest first.
    returns: Vec<Vec<f64>>,
    shocks: Vec<Vec<f64>>,
    /// No return is below this.
    pub floor: f64,
    /// Whether an innovation of exactly 0 is a stale price: a return of 0 that moves nothing on.
    pub pauses: bool,
}

impl<'a> Paths<'a> {
    pub(crate) fn new(dynamics: &'a Dynamics, rows: usize) -> Self {
        let Dynamics { arma, volatility, state } = dynamics;
        let repeated = |last: &[f64]| last.iter().map(|&x| vec![x; rows]).collect();
        Self {
            arma,
            recursion: volatility.recursion(),
            variances: vec![state.variance; rows],
            returns: repeated(&state.lags.returns[..arma.ar.len()]),
            shocks: repeated(&state.lags.shocks[..arma.ma.len()]),
            floor: f64::NEG_INFINITY,
            pauses: false,
        }
    }

    /// The mean of each path's next return.
    fn means(&self) -> Vec<f64> {
        let (mu, mut means) = (self.arma.mu, vec![self.arma.mu; self.variances.len()]);
        for (&weight, x) in self.arma.ar.iter().zip(&self.returns) {
            update!(mean in means, x in x => mean + weight * (x - mu));
        }
        for (&weight, shocks) in self.arma.ma.iter().zip(&self.shocks) {
            update!(mean in means, shock in shocks => mean + weight * shock);
        }
        means
    }

    /// The innovation that makes `x` the next return of each path.
    pub(crate) fn innovations_of(&self, x: f64) -> Vec<f64> {
        let paused = self.pauses && x == 0.0;
        map!(mean in self.means(), v in self.variances => if paused { 0.0 } else { (x - mean) / v.sqrt() })
    }

    /// The next return of each path, given its innovation.
    pub(crate) fn step(&mut self, innovations: &[f64]) -> Result<Vec<f64>> {
        checkpoint()?;
        let (means, recursion, floor, pauses) =
            (self.means(), self.recursion, self.floor, self.pauses);
        let paused = move |z: f64| pauses && z == 0.0;
        let mut shocks: Vec<f64> = map!(z in innovations, v in self.variances => v.sqrt() * z);
        let x: Vec<f64> = map!(z in innovations, mean in means, e in shocks =>
            if paused(z) { 0.0 } else if mean + e < floor { floor } else { mean + e });
        if floor.is_finite() {
            update!(e in shocks, mean in means => if mean + e < floor { floor - mean } else { e });
        }
        update!(v in self.variances, e in shocks, z in innovations =>
            if paused(z) { v } else { recursion.next(e, v) });
        for (lags, latest) in [(&mut self.returns, &x), (&mut self.shocks, &shocks)] {
            push(lags, latest, innovations, pauses);
        }
        if all(&x, f64::is_finite) { Ok(x) } else { Err(Error::input("horizon", EXPLODES)) }
    }
}

/// Puts `latest` in front of the `lags`, but for the paths that an innovation of 0 `pauses`.
fn push(lags: &mut [Vec<f64>], latest: &[f64], innovations: &[f64], pauses: bool) {
    for k in (0..lags.len()).rev() {
        let (newer, own) = lags.split_at_mut(k);
        let next = newer.last().map_or(latest, Vec::as_slice);
        update!(old in own[0], new in next, z in innovations => if pauses && z == 0.0 { old } else { new });
    }
}
