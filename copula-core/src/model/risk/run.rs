//! A risk run, in parts that any thread or machine can make. The scenarios are never all held.

use std::ops::Range;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::doubts;
use super::importance::Importance;
use super::payoff::{Book, Outcomes};
use super::scenarios::Scenarios;
use crate::copula::{SampleOptions, Sampling, inexact_warning};
use crate::label::label_of;
use crate::limits::MAX_SCENARIOS;
use crate::model::{Model, Risk, RiskOptions};
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::score::combine;
use crate::numeric::sobol::SCRAMBLINGS;
use crate::numeric::{Stream, checkpoint, parallel};
use crate::risk::{
    Contributions, Drawdowns, Peaks, TailEstimate, TailWindow, WeightedTail, tail_size,
};
use crate::text::{self, short};
use crate::{Error, Label, Result, check};

/// A run has about this many parts, within these numbers of blocks for each. The last bits of its
/// sums depend on them, and not on who makes the parts.
const PARTS: u64 = 64;
const PART_BLOCKS: [u64; 2] = [16, 8_192];
/// With fewer scenarios in the tail, the standard errors are themselves unsure.
const ENOUGH_IN_TAIL: f64 = 50.0;

/// What scenarios say of the tail, as they are drawn plainly or by importance.
#[derive(Debug, Clone, Serialize, Deserialize)]
enum Seen {
    Plain(TailWindow),
    Weighted(WeightedTail),
}

/// The partial result of some consecutive parts of a [`RiskRun`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RiskPart {
    numbers: Range<usize>,
    /// For each level: what was seen, and for Sobol points the figures of each scrambling alone.
    tails: Vec<(Seen, Vec<TailEstimate>)>,
    positions: Option<Vec<Label>>,
    drawdowns: Drawdowns,
}

fn other_positions() -> Error {
    Error::input("payoff", "must give the same positions for every block of scenarios")
}

impl RiskPart {
    /// Merges in the parts that come `next` in the same run.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `next` does not directly follow these parts, belongs to a run with other
    /// levels or sampling, or has other payoff positions.
    pub fn merge(&mut self, next: Self) -> Result<()> {
        let foreign = || Error::input("next", "is a part of another run");
        if next.numbers.start != self.numbers.end {
            return Err(Error::input("next", "the parts of a run must be merged in order"));
        } else if next.tails.len() != self.tails.len() {
            return Err(foreign());
        } else if next.positions != self.positions {
            return Err(other_positions());
        }
        for ((own, alone), (more, others)) in self.tails.iter_mut().zip(next.tails) {
            match (own, more) {
                (Seen::Plain(own), Seen::Plain(more)) => own.merge(more),
                (Seen::Weighted(own), Seen::Weighted(more)) => own.merge(more),
                _ => return Err(foreign()),
            }
            alone.extend(others);
        }
        self.numbers.end = next.numbers.end;
        self.drawdowns.merge(next.drawdowns);
        Ok(())
    }
}

/// [`Model::risk`] split into parts that other processes or machines can simulate. Merged in order,
/// they give a bit-identical result. A part can be serialised with `serde`, between equal releases
/// of this crate.
///
/// ```
/// use cotail::model::{Model, RiskOptions, RiskRun, simulated_funds};
///
/// let model = Model::fit(simulated_funds()?.returns.view(), &Default::default())?;
/// let options = RiskOptions::new(1);
/// let run = RiskRun::new(&model, 0.99, &options)?;
/// let mut all = run.part(0)?;
/// for number in 1..run.parts() {
///     all.merge(run.part(number)?)?;
/// }
/// assert_eq!(run.finish(all)?, model.risk(0.99, &options)?);
/// # Ok::<(), cotail::Error>(())
/// ```
pub struct RiskRun<'a> {
    model: &'a Model,
    options: &'a RiskOptions,
    book: Book,
    scenarios: Scenarios<'a>,
    levels: Vec<Level<'a>>,
}

struct Level<'a> {
    level: f64,
    importance: Option<Importance<'a>>,
    warnings: Vec<String>,
}

impl<'a> RiskRun<'a> {
    /// Checks the arguments of [`Model::risk`].
    ///
    /// # Errors
    ///
    /// The errors of [`Model::risk`] that concern its arguments.
    pub fn new(model: &'a Model, level: f64, options: &'a RiskOptions) -> Result<Self> {
        Self::at_levels(model, &[level], options)
    }

    /// Checks the arguments of [`Model::risks`].
    ///
    /// # Errors
    ///
    /// The errors of [`Model::risks`] that concern its arguments.
    pub fn at_levels(model: &'a Model, levels: &[f64], options: &'a RiskOptions) -> Result<Self> {
        let steers = options.draws.sampling == Sampling::Importance;
        let checked = |&level: &f64| {
            // Steered scenarios reach any level.
            let warnings =
                check_scenarios(options.n, if steers { 0.5 } else { check::level(level)? })?;
            let least = (SCRAMBLINGS as f64
                * (5.0 / level.min(1.0 - level)).max(BLOCK_ROWS as f64))
            .round();
            if options.draws.sampling == Sampling::Sobol && (options.n as f64) < least {
                let problem =
                    format!("sobol needs {least} scenarios or more to measure its error here");
                return Err(Error::input("n", problem));
            }
            Ok(Level { level: check::level(level)?, importance: None, warnings })
        };
        let mut levels: Vec<Level> = levels.iter().map(checked).try_collect()?;
        if levels.is_empty() {
            return Err(Error::input("level", "must hold at least one"));
        }
        let book = Book::new(model, options)?;
        for own in levels.iter_mut().filter(|_| steers) {
            own.importance = Some(Importance::new(model, own.level, options, &book)?);
        }
        let draws = if steers { &SampleOptions::new(0) } else { &options.draws };
        let scenarios = Scenarios::new(model, draws, options.horizon)?;
        let inexact = inexact_warning(scenarios.error()?);
        levels.iter_mut().for_each(|own| own.warnings.extend(inexact.clone()));
        Ok(Self { model, options, book, scenarios, levels })
    }

    fn is_sobol(&self) -> bool {
        self.options.draws.sampling == Sampling::Sobol
    }

    /// The number of blocks in all, and in each part.
    fn blocks(&self) -> [u64; 2] {
        let all = self.options.n.div_ceil(BLOCK_ROWS as u64);
        [all, all.div_ceil(PARTS).clamp(PART_BLOCKS[0], PART_BLOCKS[1])]
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        let [all, each] = self.blocks();
        (if self.is_sobol() { SCRAMBLINGS } else { all.div_ceil(each) }) as usize
    }

    /// Simulates the part with this `number`, on this thread.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `number` is below [`parts`](Self::parts). It also fails if the
    /// payoff does, or if a simulated return or profit is not finite.
    pub fn part(&self, number: usize) -> Result<RiskPart> {
        let ([all, each], k) =
            (self.blocks(), check::count("number", number, 0..=self.parts() - 1)? as u64);
        let blocks = match self.is_sobol() {
            true => (k..all).step_by(SCRAMBLINGS as usize),
            false => (k * each..all.min((k + 1) * each)).step_by(1),
        };
        let rows = |block: u64| (self.options.n - block * BLOCK_ROWS as u64).min(BLOCK_ROWS as u64);
        let (blocks, numbers) =
            (blocks.map(|block| (block, rows(block) as usize)), number..number + 1);
        let (mut tails, mut drawdowns) = (Vec::new(), Drawdowns::default());
        for importance in self.levels.iter().filter_map(|own| own.importance.as_ref()) {
            let seen = importance.part(&self.scenarios, &self.book, blocks.clone())?;
            tails.push((Seen::Weighted(seen), Vec::new()));
        }
        if !tails.is_empty() {
            return Ok(RiskPart { numbers, tails, positions: None, drawdowns });
        }
        let follows = self.scenarios.horizon.periods > 1 && !self.model.is_of_losses();
        let (followed, mut windows, mut count) =
            (self.book.weights.as_ref().filter(|_| follows), Vec::new(), 0);
        for (block, rows) in blocks {
            checkpoint()?;
            let (stream, mut peaks) = (&mut Stream::new(self.options.draws.seed, block), None);
            let returns = self.scenarios.block(block, stream, &mut |so_far| {
                if let Some(weights) = followed {
                    peaks
                        .get_or_insert_with(|| Peaks::new(rows))
                        .observe(&combine(weights, so_far, rows));
                }
            })?;
            let Outcomes { losses, profits } = self.book.outcomes(returns, rows)?;
            if windows.is_empty() {
                count = profits.len();
                windows.extend(self.levels.iter().map(|own| TailWindow::new(own.level, count)));
            } else if profits.len() != count {
                return Err(other_positions());
            }
            windows.iter_mut().for_each(|window| window.extend(&losses, &profits));
            peaks.iter().for_each(|peaks| drawdowns.extend(&peaks.falls));
        }
        for mut window in windows {
            window.narrow();
            let alone =
                self.is_sobol().then(|| window.clone().finish_as_one_of(SCRAMBLINGS as f64));
            tails.push((Seen::Plain(window), Vec::from_iter(alone.transpose()?)));
        }
        Ok(RiskPart { numbers, tails, positions: self.book.positions(count)?, drawdowns })
    }

    /// Makes every part on this machine's threads.
    pub(super) fn here(&self) -> Result<Vec<Risk>> {
        // A part holds each asset's loss in some hundreds of scenarios.
        let each = (8_000 / (self.model.dim() * self.levels.len())).clamp(1, 8);
        let (parts, together, mut all) =
            (self.parts(), each * parallel::threads(), None::<RiskPart>);
        let mut pilots = self.levels.iter().filter_map(|own| own.importance.as_ref());
        pilots.try_for_each(|own| own.prepare(&self.scenarios, &self.book))?;
        parallel::with_progress(|report| {
            for first in (0..parts).step_by(together) {
                report(first as f64 / parts as f64);
                let made = parallel::map(first..parts.min(first + together), |k| self.part(k))?;
                for part in made {
                    match &mut all {
                        Some(all) => all.merge(part)?,
                        None => all = Some(part),
                    }
                }
            }
            Ok::<_, Error>(())
        })?;
        self.finish_all(all.ok_or_else(|| Error::input("n", "must be above 0"))?)
    }

    /// The risk at the first level, from `all` the parts.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `all` is the merge of every part of this run.
    pub fn finish(&self, all: RiskPart) -> Result<Risk> {
        Ok(self.finish_all(all)?.swap_remove(0))
    }

    /// The risk at each level, from `all` the parts.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `all` is the merge of every part of this run.
    pub fn finish_all(&self, mut all: RiskPart) -> Result<Vec<Risk>> {
        if all.numbers != (0..self.parts()) || all.tails.len() != self.levels.len() {
            return Err(Error::input("all", format!("must hold each of {} parts", self.parts())));
        }
        let tails = std::mem::take(&mut all.tails);
        self.levels.iter().zip(tails).map(|(level, tail)| self.risk(level, tail, &all)).collect()
    }

    fn risk(
        &self,
        level: &Level,
        (seen, alone): (Seen, Vec<TailEstimate>),
        all: &RiskPart,
    ) -> Result<Risk> {
        let (mut tail, worth) = match seen {
            Seen::Plain(window) => (window.finish()?, f64::INFINITY),
            Seen::Weighted(weighted) => weighted.finish()?,
        };
        let few = Vec::from_iter((worth < ENOUGH_IN_TAIL).then(|| {
            format!(
                "the weighted scenarios are worth only {} in the tail, so the figures and their \
                 standard errors are unsure; use a larger n",
                short(worth)
            )
        }));
        if self.is_sobol() {
            tail.var_stderr = error_between(&alone, |own| &own.var);
            tail.es_stderr = error_between(&alone, |own| &own.es);
        }
        let (mut warnings, level) = ([level.warnings.clone(), few].concat(), level.level);
        match &self.book.weights {
            Some(weights) => {
                warnings.extend(self.weigh_margins(weights, &mut tail)?);
                warnings.extend(self.doubts(weights, level, &tail)?);
            }
            None => warnings.extend(doubts::of_payoff(self.model)),
        }
        let weights = self.book.weights.clone().unwrap_or_else(|| vec![1.0; tail.var.len() - 1]);
        let [to_var, to_es] = Contributions::of(&weights, &tail).map(Some);
        let SampleOptions { seed, given, below, sampling, path, .. } = self.options.draws.clone();
        Ok(Risk {
            var: tail.var[0],
            es: tail.es[0],
            var_stderr: tail.var_stderr[0],
            es_stderr: tail.es_stderr[0],
            to_var,
            to_es,
            level,
            horizon: self.scenarios.horizon,
            n: self.options.n,
            seed,
            weights,
            positions: all.positions.clone(),
            path: path.map(|path| path.mapv(|x| (!x.is_nan()).then_some(x))),
            drawdown: all.drawdowns.finish(level),
            names: self.model.names().map(<[Label]>::to_vec),
            given,
            below,
            sampling,
            warnings,
        })
    }

    /// What the returns that the model was fitted to say against these figures.
    fn doubts(&self, weights: &[f64], level: f64, tail: &TailEstimate) -> Result<Vec<String>> {
        let (model, horizon) = (self.model, self.scenarios.horizon);
        let doubt = match horizon.periods {
            _ if model.is_of_losses() || self.options.draws.path.is_some() => None,
            1 => doubts::beyond_everything(model, weights, level, &tail.es[1..])?,
            _ => doubts::autocorrelation(model, weights)?,
        };
        Ok(doubt.into_iter().chain(doubts::amounts(model, weights, horizon)?).collect())
    }

    /// Warns of margins whose tails the scenarios cannot show, and makes an infinite ES so.
    fn weigh_margins(&self, weights: &[f64], tail: &mut TailEstimate) -> Result<Vec<String>> {
        let (model, horizon) = (self.model, self.scenarios.horizon);
        let (SampleOptions { given, below, between, path, .. }, mut warnings) =
            (&self.options.draws, Vec::new());
        for column in (0..model.dim()).filter(|&j| weights[j] != 0.0 && !self.scenarios.gives(j)) {
            let (margin, name) = (&model.margins()[column], label_of(model.names(), column));
            let side = usize::from((weights[column] < 0.0) != model.is_of_losses());
            let chosen = model.estimation().is_some_and(|e| e.margins[column].fits().len() > 1);
            let most = if chosen && side == 1 && weights[column] < 0.0 {
                margin.support()?[1]
            } else {
                f64::INFINITY
            };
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
            let floored = weights[column] > 0.0 && below.len() == 1 && below[0].0 == column;
            let consequence = match index {
                ..=1.0
                    if given.is_empty()
                        && between.is_empty()
                        && path.is_none()
                        && (below.is_empty() || floored) =>
                {
                    tail.es[1 + column] = f64::INFINITY.copysign(weights[column]);
                    (tail.es[0], tail.es_stderr[0]) = (f64::INFINITY, f64::INFINITY);
                    tail.es_stderr[1 + column] = f64::INFINITY;
                    "no finite mean, so ES is infinite"
                }
                ..=1.0 => "no finite mean, so the true ES may be infinite",
                ..=2.0 => "no finite variance, so ES is less sure than its standard error says",
                _ => continue,
            };
            warnings.push(format!("the margin of {} has {consequence}", name.quoted()));
        }
        Ok(text::first_few(warnings, "margins"))
    }
}

/// The standard error of each pooled figure, from the `figures` of independent `parts`.
fn error_between(parts: &[TailEstimate], figures: fn(&TailEstimate) -> &[f64]) -> Vec<f64> {
    let (n, count) = (parts.iter().map(|part| part.n as f64).sum::<f64>(), parts.len() as f64);
    let error = |k: usize| {
        let own = parts.iter().map(|part| (part.n as f64 / n, figures(part)[k])).collect_vec();
        let mean: f64 = own.iter().map(|(share, x)| share * x).sum();
        let squares: f64 = own.iter().map(|(share, x)| (share * (x - mean)).powi(2)).sum();
        (squares * count / (count - 1.0)).sqrt()
    };
    (0..figures(&parts[0]).len()).map(error).collect()
}

/// Checks that `n` scenarios reach `level`, and gives any warnings about the two.
pub(crate) fn check_scenarios(n: u64, level: f64) -> Result<Vec<String>> {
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
