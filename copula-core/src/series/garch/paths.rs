//! A GARCH model through time: over returns that were seen, and into the future.

use ndarray::{Array1, Array2, ArrayView1};

use super::{Garch, GarchParams, State};
use crate::limits::MAX_HORIZON;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::simd::dot;
use crate::numeric::{Stream, checkpoint, random};
use crate::{Error, Result, check};

/// What a model made of each return of a series, from the periods before it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Filtered {
    /// The mean that it foresaw.
    pub mean: Array1<f64>,
    /// The standard deviation that it foresaw.
    pub volatility: Array1<f64>,
    /// The standardised residual: the return less the mean, over the volatility.
    pub residuals: Array1<f64>,
}

/// What a model foresees for each period ahead.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The mean of that period's return.
    pub mean: Array1<f64>,
    /// Its variance.
    pub variance: Array1<f64>,
    /// The variance of that period's own shock. With no ARMA terms it is the return's.
    pub shock_variance: Array1<f64>,
}

pub(crate) fn check_horizon(horizon: usize) -> Result<usize> {
    check::count("horizon", horizon, 1..=MAX_HORIZON)
}

/// Runs `state` over the returns `x`, and gives the mean and the variance before each.
fn run(params: &GarchParams, state: &mut State, x: ArrayView1<f64>) -> (Vec<f64>, Vec<f64>) {
    let step = |&x: &f64| {
        let before = (state.mean(params), state.variance);
        state.advance(params, x, x - before.0);
        before
    };
    x.iter().map(step).unzip()
}

impl Garch {
    /// The model after the new returns `x`, oldest first, with its parameters as they were.
    pub fn update(&self, x: ArrayView1<f64>) -> Result<Self> {
        check::finite_series("x", x)?;
        let mut state = self.state;
        run(&self.params, &mut state, x);
        self.moved_to(state)
    }

    /// The standardised residuals of the new returns `x`, from today's state on.
    pub(crate) fn residuals_ahead(&self, x: &[f64]) -> Vec<f64> {
        let (mean, variance) = run(&self.params, &mut self.state.clone(), x.into());
        itertools::izip!(x, mean, variance).map(|(x, mean, v)| (x - mean) / v.sqrt()).collect()
    }

    /// Runs over a whole series as a fit does, whatever today's state is.
    ///
    /// Returns before the first are taken to be at their mean. The first variance is
    /// ω + (α + γ/2 + β) times the mean squared shock of the series.
    pub fn filter(&self, x: ArrayView1<f64>) -> Result<Filtered> {
        Ok(self.through(x)?.0)
    }

    /// [`filter`](Self::filter), and the model at the end of the series.
    pub(super) fn through(&self, x: ArrayView1<f64>) -> Result<(Filtered, Self)> {
        check::series("x", x, 2, "a GARCH filter")?;
        let params = &self.params;
        let shocks =
            (&x - &Array1::from(run(params, &mut State::at_rest(params, 0.0), x).0)).to_vec();
        let mean_square = dot(&shocks, &shocks) / x.len() as f64;
        let mut state = State::at_rest(params, params.first_variance(mean_square));
        let (mean, variance) = run(params, &mut state, x);
        let volatility = Array1::from(variance).sqrt();
        let residuals = Array1::from(shocks) / &volatility;
        if let Some(row) = residuals.iter().position(|z| !z.is_finite()) {
            return Err(Error::input("x", "the model gives this return no variance").in_row(row));
        }
        Ok((Filtered { mean: mean.into(), volatility, residuals }, self.moved_to(state)?))
    }

    /// The means and variances of the next `horizon` returns.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        let (params, mut ahead) = (&self.params, self.state);
        // How one shock echoes through the later returns.
        let centred = GarchParams { mu: 0.0, ..params.clone() };
        let mut echo = State::at_rest(&centred, 0.0);
        let (mut mean, mut variance, mut shock_variance) = (vec![], vec![], vec![self.variance()]);
        let mut echoes = Vec::new();
        for period in 0..check_horizon(horizon)? {
            checkpoint()?;
            let shock = f64::from(period == 0);
            let (next, weight) = (ahead.mean(params), echo.mean(&centred) + shock);
            ahead.advance(params, next, 0.0);
            echo.advance(&centred, weight, shock);
            if weight * weight > 1e-40 {
                echoes.resize(period, 0.0);
                echoes.push(weight * weight);
            }
            mean.push(next);
            variance.push(echoes.iter().zip(shock_variance.iter().rev()).map(|(w, v)| w * v).sum());
            shock_variance.push(params.omega + self.persistence() * shock_variance[period]);
        }
        shock_variance.pop();
        if !mean.iter().chain(&variance).all(|x: &f64| x.is_finite()) {
            return Err(Error::input("horizon", EXPLODES));
        }
        Ok(Forecast {
            mean: mean.into(),
            variance: variance.into(),
            shock_variance: shock_variance.into(),
        })
    }

    /// `n` paths from today, each a row of the next `horizon` returns. They are the rows from
    /// `offset` on of the endless sample that `seed` names.
    pub fn simulate(
        &self,
        n: usize,
        seed: u64,
        horizon: usize,
        offset: u64,
    ) -> Result<Array2<f64>> {
        let shape = (n, check_horizon(horizon)?);
        random::rows(shape, seed, offset, |stream: &mut Stream| {
            let mut paths = Paths::new(self, BLOCK_ROWS);
            let period = |_| paths.step(&self.law.ppf_block(&stream.uniforms(BLOCK_ROWS))?);
            (0..horizon).map(period).collect()
        })
    }
}

const EXPLODES: &str = "the model's mean or variance grows past the range of numbers within it";

/// Paths that all start from a model's present state.
pub(crate) struct Paths<'a> {
    params: &'a GarchParams,
    states: Vec<State>,
}

impl<'a> Paths<'a> {
    pub(crate) fn new(garch: &'a Garch, rows: usize) -> Self {
        Self { params: &garch.params, states: vec![garch.state; rows] }
    }

    /// The next return of each path, given its innovation.
    pub(crate) fn step(&mut self, innovations: &[f64]) -> Result<Vec<f64>> {
        checkpoint()?;
        let step = |(state, z): (&mut State, &f64)| {
            let shock = state.variance.sqrt() * z;
            let x = state.mean(self.params) + shock;
            state.advance(self.params, x, shock);
            x
        };
        let returns: Vec<f64> = self.states.iter_mut().zip(innovations).map(step).collect();
        let finite = returns.iter().all(|x| x.is_finite());
        if finite { Ok(returns) } else { Err(Error::input("horizon", EXPLODES)) }
    }
}
