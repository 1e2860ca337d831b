//! Rolling forecasts of a portfolio's VaR and ES, each from earlier returns alone.

mod pool;
mod result;
mod simple;

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use crate::model::fitting::table::MIN_ROWS;
use crate::model::risk::run::check_scenarios;
use crate::model::{Compounding, FitOptions, Horizon, Model, RiskOptions};
use crate::numeric::parallel;
use crate::numeric::random::hash;
use crate::risk::{checked_weights, coverage_over, portfolio_returns};
use crate::stats::Missing;
use crate::{Error, Result, check};
use pool::Pool;
pub use result::{Backtest, Verdict};
use simple::{Book, Simple};

/// Options of [`backtest`]. By default it holds equal weights, fits a window of 1,000 rows every
/// 250, and draws 20,000 scenarios for each forecast at level 0.99.
#[derive(Debug, Clone)]
pub struct BacktestOptions {
    fit: FitOptions,
    risk: RiskOptions,
    /// A row of weights for each row of the returns, in place of those of `risk`.
    dated: Option<Arc<Array2<f64>>>,
    level: f64,
    window: usize,
    refit: usize,
}

/// The forecasts from one fit until the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    /// The VaR and the ES of each period. They are NaN if nothing is held, or if an asset that is
    /// held has too short a history to be fitted.
    pub forecasts: Vec<[f64; 2]>,
    /// Those of the fit and of the forecasts.
    pub warnings: Vec<String>,
}

impl BacktestOptions {
    /// Fits each model as `fit` says, and draws with `seed`. Any row weights are those of each window.
    /// Amounts lost count as negative returns.
    pub fn new(fit: FitOptions, seed: u64) -> Self {
        let risk = RiskOptions::new(seed).n(20_000);
        Self { fit, risk, dated: None, level: 0.99, window: 1_000, refit: 250 }
    }

    /// Holds `weights` of the assets, rebalanced in each period.
    #[must_use]
    pub fn weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { risk: self.risk.weights(weights), dated: None, ..self }
    }

    /// Holds a row of `weights` during each row of the returns. A row of zeros is not scored.
    #[must_use]
    pub fn weights_by_row(self, weights: Array2<f64>) -> Self {
        Self { dated: Some(Arc::new(weights)), ..self }
    }

    /// Forecasts, in each period, the return over this `horizon`, with no rebalancing within it.
    /// The tests [allow for](coverage_over) the overlap.
    #[must_use]
    pub fn horizon(self, horizon: impl Into<Horizon>) -> Self {
        let Horizon { periods, compounding } = horizon.into();
        let compounding = if self.fit.losses { Compounding::Sum } else { compounding };
        Self { risk: self.risk.horizon(Horizon::new(periods, compounding)), ..self }
    }

    /// Forecasts at this `level`.
    #[must_use]
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Fits to the last `window` rows.
    #[must_use]
    pub fn window(self, window: usize) -> Self {
        Self { window, ..self }
    }

    /// Sets the number of periods between refits. In between, the model is
    /// [updated](Model::update).
    #[must_use]
    pub fn refit(self, refit: usize) -> Self {
        Self { refit, ..self }
    }

    /// Draws `n` scenarios for each forecast.
    #[must_use]
    pub fn n(self, n: u64) -> Self {
        Self { risk: self.risk.n(n), ..self }
    }

    /// The rows of `returns` that each [`segment`](Self::segment) needs: a window, and the periods
    /// that it forecasts. So other processes or machines can each take some.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the window is below 10, `refit` is 0, the horizon is 0 or over half the
    /// window, or `returns` has fewer than window + 3·horizon − 1 rows. Also if the level, scenario
    /// count, labels or weights are invalid, or the fit options have censoring.
    pub fn segments(&self, returns: ArrayView2<f64>) -> Result<Vec<Range<usize>>> {
        check::count("window", self.window, 10..=usize::MAX / 2)?;
        check::count("refit", self.refit, 1..=usize::MAX / 2)?;
        check_scenarios(self.risk.n, check::level(self.level)?)?;
        let periods = check::count("horizon", self.risk.horizon.periods, 1..=self.window / 2)?;
        let purpose = format!("a backtest with a window of {}", self.window);
        check::rows("returns", returns.nrows(), self.window + 3 * periods - 1, &purpose)?;
        self.fit.check_labels(returns, true)?;
        if self.fit.censored.is_some() {
            return Err(Error::input("censored", "a backtest needs every outcome exactly"));
        } else if self.fit.row_weights.as_ref().is_some_and(|own| own.len() != self.window) {
            let problem =
                format!("a backtest takes one for each of the window's {} rows", self.window);
            return Err(Error::input("row_weights", problem));
        }
        self.check_holdings(returns)
            .map_err(|error| error.with_names(self.fit.names.as_deref()))?;
        let end = returns.nrows() + 1 - periods;
        let starts = (0..end - self.window).step_by(self.refit);
        Ok(starts.map(|start| start..end.min(start + self.window + self.refit)).collect())
    }

    fn check_holdings(&self, returns: ArrayView2<f64>) -> Result<()> {
        let missing = if self.fit.keeps_gaps() { Missing::Keep } else { Missing::Raise };
        let Some(dated) = &self.dated else {
            return portfolio_returns(returns, self.risk.weights.as_deref(), missing).map(drop);
        };
        check::paired("weights", dated.nrows(), "returns", returns.nrows())?;
        check::width("weights", dated.view(), returns.ncols())?;
        check::finite_table("weights", dated.view())?;
        missing.check("returns", returns)
    }

    /// The weights of `dim` assets during this `row` of the whole, unless nothing is held.
    fn held(&self, row: usize, dim: usize) -> Result<Option<Vec<f64>>> {
        let weights = match &self.dated {
            Some(dated) => {
                check::rows("weights", dated.nrows(), row + 1, "this segment")?;
                Some(dated.row(row).to_vec())
            }
            None => self.risk.weights.clone().or_else(|| self.fit.losses.then(|| vec![1.0; dim])),
        };
        if self.dated.is_some() && weights.iter().flatten().all(|&weight| weight == 0.0) {
            return Ok(None);
        }
        let checked = checked_weights(weights.as_deref(), dim);
        checked.map(Some).map_err(|error| error.with_names(self.fit.names.as_deref()))
    }

    /// The forecasts of one of the [`segments`](Self::segments), from its `rows`, which begin at
    /// row `start` of the whole.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `rows` is longer than the window. Otherwise those of [`Model::fit`]
    /// on the window, and of [`Model::risk`].
    pub fn segment(&self, rows: ArrayView2<f64>, start: usize) -> Result<Segment> {
        check::rows("rows", rows.nrows(), self.window.saturating_add(1), "a segment")?;
        let locate = |mut error: Error| {
            if let Error::Input { place, problem } | Error::Fit { place, problem } = &mut error
                && place.argument == "returns"
            {
                place.row = Some(start + place.row.unwrap_or(0));
                *problem = format!("in the window that holds this row, {problem}");
            }
            error
        };
        let window = rows.slice(s![..self.window, ..]);
        let old_enough =
            |&j: &usize| window.column(j).iter().filter(|x| !x.is_nan()).count() >= MIN_ROWS;
        let (columns, young): (Vec<_>, Vec<_>) = (0..rows.ncols()).partition(old_enough);
        let of_fitted = |weights: Vec<f64>| {
            let known = young.iter().all(|&j| weights[j] == 0.0);
            known.then(|| columns.iter().map(|&j| weights[j]).collect_vec())
        };
        let held = |period: usize| Ok(self.held(start + period, rows.ncols())?.and_then(of_fitted));
        let held = (self.window..rows.nrows()).map(held).collect::<Result<Vec<_>>>()?;
        let mut forecasts = vec![[f64::NAN; 2]; held.len()];
        if held.iter().all(Option::is_none) {
            return Ok(Segment { forecasts, warnings: Vec::new() });
        }
        self.fit.names.as_ref().map_or(Ok(()), |names| check::names(names, rows.ncols()))?;
        let (mut fit, rows) =
            (self.fit.for_columns(&columns, rows.ncols()), rows.select(Axis(1), &columns));
        fit.dates = fit.dates.and_then(|all| Some(all.get(start..)?.get(..self.window)?.into()));
        let mut model = Model::fit(rows.slice(s![..self.window, ..]), &fit)
            .map_err(|error| locate(error.among(&columns)))?;
        let (mut warnings, mut pool, mut seen) = (model.warnings(), None::<Pool>, Vec::new());
        for (k, period) in (self.window..rows.nrows()).enumerate() {
            if k > 0 && model.has_state() {
                model = model.advanced(rows.slice(s![period - 1..period, ..]), fit.missing)?;
            } else if k > 0 && held[k] == held[k - 1] {
                forecasts[k] = forecasts[k - 1];
                continue;
            }
            let Some(weights) = held[k].clone() else { continue };
            // Only a whole run gives the warnings, which depend on what is held long and short.
            let sides = weights.iter().map(|weight| weight.partial_cmp(&0.0)).collect_vec();
            if let Some(pool) = pool.as_mut().filter(|_| seen.contains(&sides))
                && let Some(found) = pool.forecast(&model, &weights)?
            {
                forecasts[k] = found;
                continue;
            }
            let mut options = self.risk.clone().weights(weights);
            options.draws.seed = hash(hash(options.draws.seed) ^ (start + period) as u64);
            let risk = model.risk(self.level, &options)?;
            forecasts[k] = [risk.var, risk.es];
            warnings.extend(risk.warnings);
            if model.has_state() && risk.horizon.periods == 1 && risk.es.is_finite() {
                if seen.is_empty() && held.len() > k + 2 {
                    pool = Pool::new(&model, options.n, self.level, !options.draws.seed)?;
                }
                seen.push(sides);
            }
        }
        Ok(Segment { forecasts, warnings: warnings.into_iter().unique().collect() })
    }

    /// The backtest of `returns`, from all its `segments` in order.
    ///
    /// # Errors
    ///
    /// Those of [`segments`](Self::segments), and [`Error::Input`] if the segments do not cover
    /// `returns`, or fewer than 2·horizon periods can be scored.
    pub fn finish(&self, returns: ArrayView2<f64>, segments: &[Segment]) -> Result<Backtest> {
        let spans = self.segments(returns)?;
        let (level, horizon, window) = (self.level, self.risk.horizon, self.window);
        let forecasts = segments.iter().flat_map(|own| own.forecasts.clone()).collect_vec();
        let expected = returns.nrows() + 1 - horizon.periods - window;
        check::paired("segments", forecasts.len(), "returns", expected)?;
        // The simple methods start afresh with each fit, and with each change of the weights.
        let mut runs: Vec<(Range<usize>, Vec<f64>)> = Vec::new();
        for span in spans {
            let periods = span.start + window..span.end;
            for row in periods.clone().filter(|row| !forecasts[row - window][0].is_nan()) {
                let Some(weights) = self.held(row, returns.ncols())? else { continue };
                match runs.last_mut() {
                    Some((rows, held))
                        if rows.end == row && row > periods.start && *held == weights =>
                    {
                        rows.end += 1
                    }
                    _ => runs.push((row..row + 1, weights)),
                }
            }
        }
        let simple = parallel::map(runs.into_iter(), |(rows, weights)| {
            let own = returns.slice(s![rows.start - window..rows.end + horizon.periods - 1, ..]);
            let weights =
                weights.iter().map(|&w| if self.fit.losses { -w } else { w }).collect_vec();
            Book::new(own, &weights, self)?.forecasts(rows)
        })?;
        let simple = simple.into_iter().flatten().collect_vec();
        let purpose = "with a past and a return for each asset held, a backtest";
        check::rows("returns", simple.len(), 2 * horizon.periods, purpose)?;
        let rows = simple.iter().map(|own| own.row).collect_vec();
        let realised: Array1<f64> = simple.iter().map(|own| own.realised).collect();
        let test = |of: &dyn Fn(&Simple) -> [f64; 2]| {
            let [var, es] =
                [0, 1].map(|k| simple.iter().map(|x| of(x)[k]).collect::<Array1<f64>>());
            coverage_over(realised.view(), var.view(), Some(es.view()), level, horizon.periods)
        };
        let mut warnings =
            segments.iter().flat_map(|own| own.warnings.clone()).unique().collect_vec();
        warnings.extend(self.fit.unsmooth.map(|_| {
            "the model forecasts unsmoothed returns, and is tested against reported ones".to_owned()
        }));
        if rows.len() < forecasts.len() {
            let (left, all) = (forecasts.len() - rows.len(), forecasts.len());
            warnings.insert(
                0,
                format!(
                    "{left} of {all} periods are not scored, since {}an asset that is held has no \
                 return in them or too few before them",
                    if self.dated.is_some() { "nothing is held, or " } else { "" }
                ),
            );
        }
        Ok(Backtest {
            model: test(&|own| forecasts[own.row - window])?,
            historical: test(&|own| own.historical)?,
            gaussian: test(&|own| own.gaussian)?,
            filtered: test(&|own| own.filtered)?,
            gjr: test(&|own| own.gjr.unwrap_or(own.filtered))?,
            without_gjr: simple.iter().filter(|own| own.gjr.is_none()).count(),
            returns: realised,
            rows,
            level,
            horizon,
            warnings,
        })
    }
}

/// Forecasts the risk of each row of `returns` after the first window, and tests the forecasts.
///
/// # Errors
///
/// Those of [`BacktestOptions::segments`], [`segment`](BacktestOptions::segment) and
/// [`finish`](BacktestOptions::finish): invalid options, too few rows, or a window that cannot be
/// fitted.
///
/// # Examples
///
/// ```
/// use cotail::model::{BacktestOptions, FitOptions, backtest, simulated_funds};
///
/// let options = BacktestOptions::new(FitOptions::default(), 1).level(0.95).window(120).refit(60);
/// let found = backtest(simulated_funds()?.returns.view(), &options)?;
/// assert!(found.model.kupiec.pvalue > 0.01);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn backtest(returns: ArrayView2<f64>, options: &BacktestOptions) -> Result<Backtest> {
    let segments = parallel::map(options.segments(returns)?.into_iter(), |rows| {
        options.segment(returns.slice(s![rows.clone(), ..]), rows.start)
    })?;
    options.finish(returns, &segments)
}
