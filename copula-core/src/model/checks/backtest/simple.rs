//! The simple methods that a backtest sets beside the model. They see only the portfolio's returns.

use std::ops::Range;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2, aview1, s};

use super::BacktestOptions;
use crate::numeric::simd::{dot, map};
use crate::numeric::{Stream, checkpoint};
use crate::risk::{self, Method, portfolio_returns};
use crate::series::volatility::Gjr;
use crate::series::{DAILY_DECAY, GarchOptions, GarchParams, Innovations, fit_garch};
use crate::stats::Missing;
use crate::stats::moments::present;
use crate::{Error, Result};

/// A period is scored only if the portfolio has so many returns in the window before it, or has them
/// all.
const LEAST_HISTORY: usize = 24;
/// The most paths by which a filtered method looks several periods ahead.
const MOST_PATHS: u64 = 20_000;
const EWMA: Gjr = Gjr { omega: 0.0, alpha: 1.0 - DAILY_DECAY, gamma: None, beta: DAILY_DECAY };

/// The portfolio's return from one row on, and each method's VaR and ES for it.
pub(super) struct Simple {
    pub row: usize,
    pub realised: f64,
    pub historical: [f64; 2],
    pub gaussian: [f64; 2],
    pub filtered: [f64; 2],
    /// Unless no GJR model can be fitted.
    pub gjr: Option<[f64; 2]>,
}

/// A portfolio over a window and the rows after it. NaN marks a gap.
pub(super) struct Book<'a> {
    options: &'a BacktestOptions,
    returns: Vec<f64>,
    /// Its return over the horizon from each row.
    ahead: Vec<f64>,
    /// The sum of the sizes of its weights, on which its returns compound.
    gross: f64,
}

impl<'a> Book<'a> {
    pub(super) fn new(
        returns: ArrayView2<f64>,
        weights: &[f64],
        options: &'a BacktestOptions,
    ) -> Result<Self> {
        let horizon = options.risk.horizon;
        let starts = returns.nrows() + 1 - horizon.periods;
        let mut totals = vec![0.0; starts * returns.ncols()];
        for lead in 0..horizon.periods {
            let x = returns.slice(s![lead..lead + starts, ..]).iter().copied().collect_vec();
            horizon.extend(&mut totals, &x);
        }
        let totals = Array2::from_shape_vec((starts, returns.ncols()), totals)
            .map_err(|error| Error::TooLarge(error.to_string()))?;
        Ok(Self {
            options,
            returns: portfolio_returns(returns, Some(weights), Missing::Keep)?,
            ahead: portfolio_returns(totals.view(), Some(weights), Missing::Keep)?,
            gross: weights.iter().map(|weight| weight.abs()).sum(),
        })
    }

    /// The forecasts for those of the `rows` after its window that can be scored.
    pub(super) fn forecasts(&self, rows: Range<usize>) -> Result<Vec<Simple>> {
        let BacktestOptions { window, level, ref risk, .. } = *self.options;
        let (periods, mut all) = (risk.horizon.periods, Vec::new());
        let (stream, paths) =
            (&mut Stream::new(risk.draws.seed, rows.start as u64), risk.n.min(MOST_PATHS));
        let picks = |_| stream.uniforms(paths as usize).iter().map(|u| u.value()).collect();
        let picks: Vec<Vec<f64>> = (0..periods).filter(|_| periods > 1).map(picks).collect();
        let mut garch = None;
        for (first, row) in rows.enumerate() {
            checkpoint()?;
            let (past, realised) =
                (present(&self.returns[first..first + window]), self.ahead[first + window]);
            let spans = present(&self.ahead[first..=first + window - periods]);
            if realised.is_nan() || past.len() < LEAST_HISTORY.min(window) || spans.len() < 2 {
                continue;
            }
            if all.is_empty() {
                garch = fit_gjr(&past)?;
            }
            let by = |method| risk::measure(aview1(&spans), level, method).map(|m| [m.var, m.es]);
            all.push(Simple {
                row,
                realised,
                historical: by(Method::Historical)?,
                gaussian: by(Method::Gaussian)?,
                filtered: self.filtered(&past, None, &picks),
                gjr: garch.as_ref().map(|garch| self.filtered(&past, Some(garch), &picks)),
            });
        }
        Ok(all)
    }

    /// The VaR and ES after the returns `past`, by filtered historical simulation under `garch`, or
    /// else an EWMA. For several periods, `picks` choose the residuals of each, from 0 to 1.
    fn filtered(&self, past: &[f64], garch: Option<&GarchParams>, picks: &[Vec<f64>]) -> [f64; 2] {
        let (mu, recursion) = garch.map_or((0.0, EWMA), |own| (own.mu, own.recursion()));
        let shocks: Vec<f64> = map!(x in past => x - mu);
        let usual = dot(&shocks, &shocks) / shocks.len() as f64;
        // After a long run of zeros, the next return must not count as endlessly large.
        let least = (1e-4 * usual).max(f64::MIN_POSITIVE);
        let mut variance = garch.map_or(usual, |own| own.first_variance(usual));
        let scaled = |&shock: &f64| {
            let before = variance.max(least);
            variance = recursion.next(shock, variance);
            shock / before.sqrt()
        };
        let (residuals, level) = (shocks.iter().map(scaled).collect_vec(), self.options.level);
        let Some(paths) = picks.first().map(Vec::len) else {
            let (var, es) = risk::historical(residuals, level, false);
            return [var, es].map(|loss| loss * variance.max(least).sqrt() - mu);
        };
        let (mut totals, mut variances) = (vec![0.0; paths], vec![variance.max(least); paths]);
        for picks in picks {
            let step = |(variance, pick): (&mut f64, &f64)| {
                let place = ((pick * residuals.len() as f64) as usize).min(residuals.len() - 1);
                let shock = variance.sqrt() * residuals[place];
                *variance = recursion.next(shock, *variance);
                (mu + shock) / self.gross
            };
            let x = variances.iter_mut().zip(picks).map(step).collect_vec();
            self.options.risk.horizon.extend(&mut totals, &x);
        }
        let (var, es) = risk::historical(totals, level, false);
        [var, es].map(|loss| loss * self.gross)
    }
}

/// The GJR-GARCH model of `x` with t innovations, unless `x` is too short or too stale for one.
fn fit_gjr(x: &[f64]) -> Result<Option<GarchParams>> {
    match fit_garch(aview1(x), GarchOptions::default().gjr(true).innovations(Innovations::StudentT))
    {
        Ok(fit) => Ok(Some(fit.model.params().clone())),
        Err(Error::Input { .. } | Error::Fit { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}
