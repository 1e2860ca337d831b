//! VaR and ES of a portfolio, from simulated scenarios that are never all held.

use std::fmt;

use super::scenarios::Scenarios;
use super::{Horizon, Model};
use crate::copula::inexact_warning;
use crate::label::label_of;
use crate::limits::MAX_SCENARIOS;
use crate::numeric::block::{BLOCK_ROWS, rows_per_task};
use crate::numeric::score::combine;
use crate::numeric::simd::all;
use crate::numeric::{Stream, parallel};
use crate::risk::{TailWindow, tail_size};
use crate::text::{self, short};
use crate::{Error, Label, Result, check};

/// Losses held at once. The sums' last bits depend on it, and not on the threads.
const BATCH_ROWS: usize = 2_048 * BLOCK_ROWS;
/// With fewer scenarios in the tail, the standard errors are themselves unsure.
const ENOUGH_IN_TAIL: f64 = 50.0;

/// How [`Model::risk`] works. By default it takes equal weights, one period and 100,000 scenarios.
#[derive(Debug, Clone)]
pub struct RiskOptions {
    seed: u64,
    n: u64,
    weights: Option<Vec<f64>>,
    given: Vec<(usize, f64)>,
    horizon: Horizon,
}

impl RiskOptions {
    /// Uses the scenarios that [`Model::simulate`] gives for `seed`.
    pub fn new(seed: u64) -> Self {
        Self { seed, n: 100_000, weights: None, given: Vec::new(), horizon: 1.into() }
    }

    /// Uses `n` scenarios.
    #[must_use]
    pub fn n(mut self, n: u64) -> Self {
        self.n = n;
        self
    }

    /// Holds `weights` of the assets. They are used as they are, so they may be short, levered, or
    /// amounts of money.
    #[must_use]
    pub fn weights(mut self, weights: impl IntoIterator<Item = f64>) -> Self {
        self.weights = Some(weights.into_iter().collect());
        self
    }

    /// Looks several periods ahead. The weights are held from the start, with no rebalancing.
    #[must_use]
    pub fn horizon(mut self, horizon: impl Into<Horizon>) -> Self {
        self.horizon = horizon.into();
        self
    }

    /// Conditions on the asset in `column` having the return `value` in the first period.
    #[must_use]
    pub fn given(mut self, column: usize, value: f64) -> Self {
        self.given.push((column, value));
        self
    }
}

/// What a portfolio can lose. A loss is positive. It displays as a summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The value at risk: the loss that is passed with probability 1 − `level`.
    pub var: f64,
    /// The expected shortfall: the mean loss beyond VaR. It is infinite if a margin has no mean.
    pub es: f64,
    /// The Monte Carlo standard error of `var`. It leaves out the uncertainty of the fit.
    pub var_stderr: f64,
    /// The Monte Carlo standard error of `es`.
    pub es_stderr: f64,
    /// The level, such as 0.99 for the worst 1%.
    pub level: f64,
    /// The periods that the loss is over.
    pub horizon: Horizon,
    /// The number of scenarios.
    pub n: u64,
    /// The seed of the scenarios.
    pub seed: u64,
    /// The weight of each asset.
    pub weights: Vec<f64>,
    /// The assets' names, if they have any.
    pub names: Option<Vec<Label>>,
    /// The columns whose returns were given, with those returns.
    pub given: Vec<(usize, f64)>,
    /// Anything that a user of the figures should know.
    pub warnings: Vec<String>,
}

impl Model {
    /// The VaR and ES of a portfolio at `level`, where 0.99 means the worst 1%.
    ///
    /// They are the historical figures of the simulated scenarios, on any number of threads, and
    /// memory stays small however many scenarios there are.
    pub fn risk(&self, level: f64, options: &RiskOptions) -> Result<Risk> {
        let RiskOptions { seed, n, ref weights, ref given, horizon } = *options;
        let mut warnings = check_scenarios(n, check::level(level)?)?;
        let weights = self.checked_weights(weights.as_deref())?;
        let scenarios = Scenarios::new(self, given, horizon)?;
        warnings.extend(inexact_warning(scenarios.error()?));
        let window = self.stream_losses(&scenarios, &weights, level, options)?;
        let mut tail = window.finish()?;

        let held = |j: usize| given.iter().any(|&(column, _)| column == j) && horizon.periods == 1;
        for column in (0..self.dim()).filter(|&j| weights[j] != 0.0 && !held(j)) {
            let (margin, name) = (&self.margins()[column], label_of(self.names(), column));
            let side = usize::from(weights[column] < 0.0);
            let chosen = self.estimation().is_some_and(|e| e.margins[column].fits().len() > 1);
            let most = if chosen && side == 1 { margin.support()?[1] } else { f64::INFINITY };
            warnings.extend(most.is_finite().then(|| {
                format!(
                    "{} is held short, and its chosen margin has a support that ends on that loss \
                     side: it allows no return above {}",
                    name.quoted(),
                    short(most)
                )
            }));
            let bounded = side == 0 && horizon.limits_losses();
            let index = if bounded { f64::INFINITY } else { margin.tail_indices()[side] };
            let consequence = match index {
                ..=1.0 if given.is_empty() => {
                    (tail.es, tail.es_stderr) = (f64::INFINITY, f64::INFINITY);
                    "no finite mean, so ES is infinite"
                }
                ..=1.0 => "no finite mean, so the true ES may be infinite",
                ..=2.0 => "no finite variance, so ES is less sure than its standard error says",
                _ => continue,
            };
            warnings.push(format!("the margin of {} has {consequence}", name.quoted()));
        }
        Ok(Risk {
            var: tail.var,
            es: tail.es,
            var_stderr: tail.var_stderr,
            es_stderr: tail.es_stderr,
            level,
            horizon,
            n,
            seed,
            weights,
            names: self.names().map(<[Label]>::to_vec),
            given: given.clone(),
            warnings,
        })
    }

    fn checked_weights(&self, weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let dim = self.dim();
        let Some(weights) = weights else { return Ok(vec![1.0 / dim as f64; dim]) };
        if weights.len() != dim {
            let problem = format!("must hold one for each of {dim} assets, got {}", weights.len());
            return Err(Error::input("weights", problem));
        }
        for (column, &weight) in weights.iter().enumerate() {
            check::finite_number("weights", weight)
                .map_err(|error| error.in_column(column).with_names(self.names()))?;
        }
        if weights.iter().all(|&weight| weight == 0.0) {
            return Err(Error::input("weights", "are all zero, so there is no portfolio"));
        }
        Ok(weights.to_vec())
    }

    fn stream_losses(
        &self,
        scenarios: &Scenarios,
        weights: &[f64],
        level: f64,
        options: &RiskOptions,
    ) -> Result<TailWindow> {
        let short_of: Vec<f64> = weights.iter().filter(|&&w| w != 0.0).map(|w| -w).collect();
        let fill = |first_row: u64, losses: &mut [f64]| {
            for (block, out) in (first_row / BLOCK_ROWS as u64..).zip(losses.chunks_mut(BLOCK_ROWS))
            {
                let mut stream = Stream::new(options.seed, block);
                let returns = scenarios.block(&mut stream, &|asset| weights[asset] != 0.0)?;
                out.copy_from_slice(&combine(&short_of, &returns, BLOCK_ROWS)[..out.len()]);
            }
            match all(losses, f64::is_finite) {
                true => Ok(()),
                false => Err(Error::input("weights", "are so large that a loss overflows")),
            }
        };
        let (n, task_rows) = (options.n, rows_per_task(self.dim() * options.horizon.periods));
        let mut window = TailWindow::new(level);
        let mut batch = vec![0.0; n.min(BATCH_ROWS as u64) as usize];
        parallel::with_progress(|report| {
            for first in (0..n).step_by(BATCH_ROWS) {
                batch.truncate((n - first).min(BATCH_ROWS as u64) as usize);
                report(first as f64 / n as f64);
                parallel::map(batch.chunks_mut(task_rows).enumerate(), |(task, losses)| {
                    fill(first + (task * task_rows) as u64, losses)
                })?;
                window.extend(&batch);
            }
            Ok(window)
        })
    }
}

/// Checks that `n` scenarios reach `level`, and gives any warnings about the two.
pub(super) fn check_scenarios(n: u64, level: f64) -> Result<Vec<String>> {
    if n > MAX_SCENARIOS {
        return Err(Error::TooLarge(format!(
            "n = {n} is past the limit of {MAX_SCENARIOS} scenarios"
        )));
    }
    let in_tail = tail_size(n, level.max(1.0 - level));
    let advice = format!("use n = {:.0} or more", ENOUGH_IN_TAIL / level.min(1.0 - level));
    if in_tail < 1.0 {
        let problem = format!("{n} scenarios are too few to reach level {level}; {advice}");
        return Err(Error::input("n", problem));
    }
    let few = (in_tail < ENOUGH_IN_TAIL)
        .then(|| format!("only {} of {n} scenarios lie in the tail; {advice}", short(in_tail)));
    let low = (level < 0.5).then(|| {
        format!(
            "level {level} is on the side of gains; the worst losses are at a level such as 0.99"
        )
    });
    Ok(few.into_iter().chain(low).collect())
}

impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Loss")?;
        if self.horizon.periods > 1 {
            write!(f, " over {} periods", self.horizon.periods)?;
        }
        write!(f, " at level {}, from {} scenarios", self.level, self.n)?;
        for &(column, value) in &self.given {
            write!(f, ", given {} = {value}", label_of(self.names.as_deref(), column).quoted())?;
        }
        let rows = [("VaR", self.var, self.var_stderr), ("ES", self.es, self.es_stderr)]
            .map(|(name, value, stderr)| [name.to_owned(), short(value), short(stderr)]);
        text::table(f, &["", "loss", "standard error"], rows.into_iter())?;
        text::warnings(f, &self.warnings)
    }
}
