//! Rolling forecasts of a portfolio's VaR and ES, each from earlier returns alone.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use ndarray::{Array1, ArrayView2, aview1, s};

use crate::model::risk::run::check_scenarios;
use crate::model::{FitOptions, Model, RiskOptions};
use crate::numeric::random::hash;
use crate::numeric::simd::{dot, map};
use crate::numeric::{checkpoint, parallel};
use crate::risk::{self, Coverage, Method, coverage, holdings, losses_of};
use crate::series::DAILY_DECAY;
use crate::text::{self, short};
use crate::{Error, Result, check};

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
    /// The VaR and the ES of each period.
    pub forecasts: Vec<[f64; 2]>,
    /// Those of the fit and of the forecasts.
    pub warnings: Vec<String>,
}

/// The model's forecasts beside simple ones, with their tests. It displays as a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Backtest {
    /// The portfolio's return in each period after the first window.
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
        self.losses(returns)?;
        let starts = (0..rows - self.window).step_by(self.refit);
        Ok(starts.map(|start| start..rows.min(start + self.window + self.refit)).collect())
    }

    fn losses(&self, returns: ArrayView2<f64>) -> Result<Vec<f64>> {
        let (weights, columns) = holdings(returns, self.risk.weights.as_deref())
            .map_err(|error| error.with_names(self.fit.names.as_deref()))?;
        losses_of(&weights, &columns, returns.nrows())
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
        let mut fit = self.fit.clone();
        fit.dates = fit.dates.and_then(|all| Some(all.get(start..)?.get(..self.window)?.into()));
        let mut model = Model::fit(rows.slice(s![..self.window, ..]), &fit).map_err(locate)?;
        let has_state = model.has_state();
        let (mut forecasts, mut warnings) = (Vec::new(), model.warnings());
        for period in self.window..rows.nrows() {
            if let Some(&last) = forecasts.last() {
                if !has_state {
                    forecasts.push(last);
                    continue;
                }
                model = model.update(rows.slice(s![period - 1..period, ..]))?;
            }
            let mut options = self.risk.clone();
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
        let (history, level) = (map!(loss in self.losses(returns)? => -loss), self.level);
        let realised = Array1::from(history[self.window..].to_vec());
        let test = |forecasts: Vec<[f64; 2]>| {
            let [var, es] = [0, 1].map(|k| forecasts.iter().map(|x| x[k]).collect::<Array1<f64>>());
            coverage(realised.view(), var.view(), Some(es.view()), level)
        };
        let rolling = |forecast: &dyn Fn(&[f64]) -> Result<[f64; 2]>| {
            let windows = history[..history.len() - 1].windows(self.window);
            test(windows.map(|x| checkpoint().and_then(|()| forecast(x))).try_collect()?)
        };
        let by =
            |method| rolling(&|x| risk::measure(aview1(x), level, method).map(|m| [m.var, m.es]));
        let mut warnings =
            segments.iter().flat_map(|own| own.warnings.clone()).unique().collect_vec();
        warnings.extend(self.fit.unsmooth.map(|_| {
            "the model forecasts unsmoothed returns, and is tested against reported ones".to_owned()
        }));
        Ok(Backtest {
            model: test(segments.iter().flat_map(|own| own.forecasts.clone()).collect())?,
            historical: by(Method::Historical)?,
            gaussian: by(Method::Gaussian)?,
            filtered: rolling(&|x| Ok(filtered(x, level)))?,
            returns: realised,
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
