//! Rolling forecasts of a portfolio's VaR and ES, each from earlier returns alone.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use ndarray::{Array1, ArrayView2, Axis, aview1, s};

use crate::model::fitting::table::MIN_ROWS;
use crate::model::risk::run::check_scenarios;
use crate::model::{FitOptions, Model, RiskOptions};
use crate::numeric::random::hash;
use crate::numeric::simd::dot;
use crate::numeric::{checkpoint, parallel};
use crate::risk::{self, Coverage, Method, checked_weights, coverage, portfolio_returns};
use crate::series::DAILY_DECAY;
use crate::stats::Missing;
use crate::stats::moments::present;
use crate::text::{self, short};
use crate::{Error, Result, check};

/// A period is scored only if the portfolio has so many returns in the window before it, or has them
/// all.
const LEAST_HISTORY: usize = 24;

/// How [`backtest`] works. By default it holds equal weights, fits a window of 1,000 rows every
/// 250, and draws 20,000 scenarios for each forecast at level 0.99.
#[derive(Debug, Clone)]
pub struct BacktestOptions {
    fit: FitOptions,
    risk: RiskOptions,
    level: f64,
    window: usize,
    refit: usize,
}

/// The forecasts from one fit until the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    /// The VaR and the ES of each period. They are NaN if an asset that is held was too young to
    /// be fitted.
    pub forecasts: Vec<[f64; 2]>,
    /// Those of the fit and of the forecasts.
    pub warnings: Vec<String>,
}

/// The model's forecasts beside simple ones, with their tests. It displays as a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Backtest {
    /// The rows that were scored: all after the first window, unless the table has gaps.
    pub rows: Vec<usize>,
    /// The portfolio's return in each of those.
    pub returns: Array1<f64>,
    /// The model's forecasts for those.
    pub model: Coverage,
    /// The historical VaR and ES of the window before each.
    pub historical: Coverage,
    /// Likewise the Gaussian ones.
    pub gaussian: Coverage,
    /// Filtered historical simulation: the historical figures of the window's returns, each scaled
    /// from its own day's volatility to the next one's, by an EWMA with decay 0.94.
    pub filtered: Coverage,
    /// The level.
    pub level: f64,
    /// The distinct warnings of the fits.
    pub warnings: Vec<String>,
}

impl BacktestOptions {
    /// Fits each model as `fit` says, and draws with `seed`.
    pub fn new(fit: FitOptions, seed: u64) -> Self {
        Self { fit, risk: RiskOptions::new(seed).n(20_000), level: 0.99, window: 1_000, refit: 250 }
    }

    /// Holds `weights` of the assets, rebalanced in each period.
    #[must_use]
    pub fn weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { risk: self.risk.weights(weights), ..self }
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

    /// Fits again after so many periods. In between, the model is [updated](Model::update).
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
    pub fn segments(&self, returns: ArrayView2<f64>) -> Result<Vec<Range<usize>>> {
        check::count("window", self.window, 10..=usize::MAX / 2)?;
        check::count("refit", self.refit, 1..=usize::MAX / 2)?;
        check_scenarios(self.risk.n, check::level(self.level)?)?;
        let (rows, purpose) =
            (returns.nrows(), format!("a backtest with a window of {}", self.window));
        check::rows("returns", rows, self.window + 2, &purpose)?;
        self.fit.check_labels(returns, true)?;
        self.history(returns)?;
        let starts = (0..rows - self.window).step_by(self.refit);
        Ok(starts.map(|start| start..rows.min(start + self.window + self.refit)).collect())
    }

    fn weights_of(&self, returns: ArrayView2<f64>) -> Result<Vec<f64>> {
        checked_weights(self.risk.weights.as_deref(), returns.ncols())
            .map_err(|error| error.with_names(self.fit.names.as_deref()))
    }

    /// The portfolio's return in each row, which is NaN where an asset that it holds has none.
    fn history(&self, returns: ArrayView2<f64>) -> Result<Vec<f64>> {
        let missing = if self.fit.keeps_gaps() { Missing::Keep } else { Missing::Raise };
        portfolio_returns(returns, self.risk.weights.as_deref(), missing)
            .map_err(|error| error.with_names(self.fit.names.as_deref()))
    }

    /// The forecasts of one of the [`segments`](Self::segments), from its `rows`, which begin at
    /// row `start` of the whole.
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
        let (weights, window) = (self.weights_of(rows)?, rows.slice(s![..self.window, ..]));
        let old_enough =
            |&j: &usize| window.column(j).iter().filter(|x| !x.is_nan()).count() >= MIN_ROWS;
        let (columns, young): (Vec<_>, Vec<_>) = (0..rows.ncols()).partition(old_enough);
        if columns.is_empty() || young.iter().any(|&j| weights[j] != 0.0) {
            let forecasts = vec![[f64::NAN; 2]; rows.nrows() - self.window];
            return Ok(Segment { forecasts, warnings: Vec::new() });
        }
        self.fit.names.as_ref().map_or(Ok(()), |names| check::names(names, rows.ncols()))?;
        let (mut fit, rows) =
            (self.fit.for_columns(&columns, rows.ncols()), rows.select(Axis(1), &columns));
        let held = self.risk.clone().weights(columns.iter().map(|&j| weights[j]));
        fit.dates = fit.dates.and_then(|all| Some(all.get(start..)?.get(..self.window)?.into()));
        let mut model = Model::fit(rows.slice(s![..self.window, ..]), &fit)
            .map_err(|error| locate(error.among(&columns)))?;
        let has_state = model.has_state();
        let (mut forecasts, mut warnings) = (Vec::new(), model.warnings());
        for period in self.window..rows.nrows() {
            if let Some(&last) = forecasts.last() {
                if !has_state {
                    forecasts.push(last);
                    continue;
                }
                model = model.advanced(rows.slice(s![period - 1..period, ..]), fit.missing)?;
            }
            let mut options = held.clone();
            options.draws.seed = hash(hash(options.draws.seed) ^ (start + period) as u64);
            let risk = model.risk(self.level, &options)?;
            forecasts.push([risk.var, risk.es]);
            warnings.extend(risk.warnings);
        }
        Ok(Segment { forecasts, warnings: warnings.into_iter().unique().collect() })
    }

    /// The backtest of `returns`, from all its `segments` in order.
    pub fn finish(&self, returns: ArrayView2<f64>, segments: &[Segment]) -> Result<Backtest> {
        self.segments(returns)?;
        let (history, level) = (self.history(returns)?, self.level);
        let forecasts = segments.iter().flat_map(|own| own.forecasts.clone()).collect_vec();
        check::paired("segments", forecasts.len(), "returns", history.len() - self.window)?;
        let before = |row: usize| present(&history[row - self.window..row]);
        let scored = |&row: &usize| {
            !(history[row] + forecasts[row - self.window][0]).is_nan()
                && before(row).len() >= LEAST_HISTORY.min(self.window)
        };
        let rows = (self.window..history.len()).filter(scored).collect_vec();
        check::rows(
            "returns",
            rows.len(),
            2,
            "with a past and a return for each asset held, a backtest",
        )?;
        let realised: Array1<f64> = rows.iter().map(|&row| history[row]).collect();
        let test = |forecasts: Vec<[f64; 2]>| {
            let [var, es] = [0, 1].map(|k| forecasts.iter().map(|x| x[k]).collect::<Array1<f64>>());
            coverage(realised.view(), var.view(), Some(es.view()), level)
        };
        let rolling = |forecast: &dyn Fn(&[f64]) -> Result<[f64; 2]>| {
            let each = rows.iter().map(|&row| checkpoint().and_then(|()| forecast(&before(row))));
            test(each.collect::<Result<_>>()?)
        };
        let by =
            |method| rolling(&|x| risk::measure(aview1(x), level, method).map(|m| [m.var, m.es]));
        let mut warnings =
            segments.iter().flat_map(|own| own.warnings.clone()).unique().collect_vec();
        warnings.extend(self.fit.unsmooth.map(|_| {
            "the model forecasts unsmoothed returns, and is tested against reported ones".to_owned()
        }));
        if rows.len() < forecasts.len() {
            let (left, all) = (forecasts.len() - rows.len(), forecasts.len());
            warnings.insert(0, format!(
                "{left} of {all} periods are not scored, since an asset that is held has no return \
                 in them or too few before them"
            ));
        }
        Ok(Backtest {
            model: test(rows.iter().map(|row| forecasts[row - self.window]).collect())?,
            historical: by(Method::Historical)?,
            gaussian: by(Method::Gaussian)?,
            filtered: rolling(&|x| Ok(filtered(x, level)))?,
            returns: realised,
            rows,
            level,
            warnings,
        })
    }
}

/// The VaR and ES of the period after `window`, by filtered historical simulation.
fn filtered(window: &[f64], level: f64) -> [f64; 2] {
    let usual = dot(window, window) / window.len() as f64;
    // After a long run of zeros, the next return must not count as endlessly large.
    let (mut variance, least) = (usual, (1e-4 * usual).max(f64::MIN_POSITIVE));
    let scaled = |&x: &f64| {
        let before = variance.max(least);
        variance = DAILY_DECAY * variance + (1.0 - DAILY_DECAY) * x * x;
        x / before.sqrt()
    };
    let (var, es) = risk::historical(window.iter().map(scaled).collect(), level, false);
    [var, es].map(|loss| loss * variance.max(least).sqrt())
}

/// Forecasts the risk of each row of `returns` after the first window, and tests the forecasts.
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

/// The most warnings that a summary lists.
const LISTED: usize = 5;

impl fmt::Display for Backtest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (n, expected) = (self.returns.len(), short(100.0 * (1.0 - self.level)));
        write!(f, "{n} forecasts at level {}, where {expected}% should be breached", self.level)?;
        let row = |(name, own): (&str, &Coverage)| {
            let tests = [Some(&own.kupiec), Some(&own.christoffersen), own.es_test.as_ref()];
            let [a, b, c] =
                tests.map(|test| test.map_or("-".into(), |t| format!("{:.3}", t.pvalue)));
            [
                name.to_owned(),
                format!("{:.2}%", 100.0 * own.breach_rate),
                short(own.pinball),
                a,
                b,
                c,
            ]
        };
        let rows = [
            ("model", &self.model),
            ("historical", &self.historical),
            ("gaussian", &self.gaussian),
            ("filtered", &self.filtered),
        ];
        let header = ["method", ">breached", "pinball", ">Kupiec p", ">Christoffersen p", ">ES p"];
        text::table(f, &header, rows.into_iter().map(row))?;
        text::warnings(f, &self.warnings[..self.warnings.len().min(LISTED)])?;
        match self.warnings.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more warnings"),
        }
    }
}
