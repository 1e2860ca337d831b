//! A GARCH model through time: over returns that were seen, and into the future.

use ndarray::{Array1, Array2, ArrayView1};

use super::Garch;
use crate::numeric::simd::dot;
use crate::numeric::{Stream, checkpoint, random};
use crate::series::dynamics::{Dynamics, EXPLODES, Paths, check_horizon};
use crate::series::mean::Arma;
use crate::{Error, Result, check};

/// The conditional mean, volatility and standardised residual of each return of a series, given the
/// periods before it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Filtered {
    /// The conditional mean.
    pub mean: Array1<f64>,
    /// The conditional standard deviation.
    pub volatility: Array1<f64>,
    /// The standardised residual: the return less the mean, over the volatility.
    pub residuals: Array1<f64>,
}

/// The forecast mean and variance for each period ahead.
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

/// Runs `dynamics` over the returns `x`, and gives the mean and the variance before each.
fn run(dynamics: &mut Dynamics, x: ArrayView1<f64>) -> (Vec<f64>, Vec<f64>) {
    x.iter().map(|&x| dynamics.observe(x)).unzip()
}

impl Garch {
    /// The model after the new returns `x`, oldest first, with its parameters as they were.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `x` has a non-finite value, or drives the mean or variance out of the
    /// floating-point range.
    pub fn update(&self, x: ArrayView1<f64>) -> Result<Self> {
        check::finite_series("x", x)?;
        let mut dynamics = self.dynamics.clone();
        run(&mut dynamics, x);
        Ok(Self::in_state(self.terms.clone(), dynamics.checked()?))
    }

    /// Runs over a whole series as a fit does, whatever today's state is.
    ///
    /// Returns before the first are taken to be at their mean. The first variance is
    /// ω + (α + γ/2 + β) times the mean squared shock of the series.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `x` has fewer than 2 values, is constant or has a non-finite value, or
    /// if the conditional variance reaches 0 or overflows.
    pub fn filter(&self, x: ArrayView1<f64>) -> Result<Filtered> {
        Ok(self.through(x)?.0)
    }

    /// [`filter`](Self::filter), and the model at the end of the series.
    pub(super) fn through(&self, x: ArrayView1<f64>) -> Result<(Filtered, Self)> {
        check::series("x", x, 2, "a GARCH filter")?;
        let Dynamics { arma, volatility, .. } = &self.dynamics;
        let at_rest = |variance| Dynamics::at_rest(arma.clone(), volatility.clone(), variance);
        let shocks = (&x - &Array1::from(run(&mut at_rest(0.0), x).0)).to_vec();
        let mean_square = dot(&shocks, &shocks) / x.len() as f64;
        let mut dynamics = at_rest(self.params.first_variance(mean_square));
        let (mean, variance) = run(&mut dynamics, x);
        let volatility = Array1::from(variance).sqrt();
        let residuals = Array1::from(shocks) / &volatility;
        if let Some(row) = residuals.iter().position(|z| !z.is_finite()) {
            return Err(Error::input("x", "the model gives this return no variance").in_row(row));
        }
        let moved = Self::in_state(self.terms.clone(), dynamics.checked()?);
        Ok((Filtered { mean: mean.into(), volatility, residuals }, moved))
    }

    /// The means and variances of the next `horizon` returns.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `horizon` is 0 or exceeds [`MAX_HORIZON`](crate::limits::MAX_HORIZON),
    /// or the forecast overflows.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        let mut ahead = self.dynamics.clone();
        // How one shock echoes through the later returns.
        let centred = Arma { mu: 0.0, ..ahead.arma.clone() };
        let mut echo = centred.at_rest();
        let (mut mean, mut variance, mut shock_variance) = (vec![], vec![], vec![]);
        let mut echoes = Vec::new();
        for period in 0..check_horizon(horizon)? {
            checkpoint()?;
            let shock = f64::from(period == 0);
            let ((next, own), weight) = (ahead.observe(f64::NAN), centred.after(&echo) + shock);
            echo.push(weight, shock);
            shock_variance.push(own);
            if weight * weight > 1e-40 {
                echoes.resize(period, 0.0);
                echoes.push(weight * weight);
            }
            mean.push(next);
            variance.push(echoes.iter().zip(shock_variance.iter().rev()).map(|(w, v)| w * v).sum());
        }
        if !mean.iter().chain(&variance).all(|x: &f64| x.is_finite()) {
            return Err(Error::input("horizon", EXPLODES));
        }
        Ok(Forecast {
            mean: mean.into(),
            variance: variance.into(),
            shock_variance: shock_variance.into(),
        })
    }

    /// `n` paths from the current state, each a row of the next `horizon` returns. They are rows
    /// `offset` to `offset + n` of the sequence that `seed` fixes.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `horizon` is 0 or exceeds [`MAX_HORIZON`](crate::limits::MAX_HORIZON),
    /// or if `offset + n` or an explosive path overflows. [`Error::TooLarge`] if the paths do not
    /// fit in memory.
    pub fn simulate(
        &self,
        n: usize,
        seed: u64,
        horizon: usize,
        offset: u64,
    ) -> Result<Array2<f64>> {
        let shape = (n, check_horizon(horizon)?);
        let end = random::end_of(n, offset)?;
        random::numbered_rows(shape, seed, offset, &|number, stream: &mut Stream| {
            let rows = random::rows_before(end, number);
            let mut paths = Paths::new(&self.dynamics, rows);
            let period = |_| paths.step(&self.innovations().ppf_block(&stream.uniforms(rows))?);
            (0..horizon).map(period).collect()
        })
    }
}
