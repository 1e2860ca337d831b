//! Draws of a model's returns, for one period or along paths.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ndarray::{Array2, Array3};
use once_cell::race::OnceBox;

use super::conditions::{self, Period};
use super::shortcut::{Shortcut, quantiles};
use super::walk::Walk;
use crate::copula::base::latent::{Latent, Scored};
use crate::copula::base::sampling::Sampler;
use crate::copula::{Copula, SampleOptions, Sampling};
use crate::marginal::Marginal;
use crate::model::Model;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::math::exp;
use crate::numeric::simd::{all, dot, map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, Stream, checkpoint, parallel, random};
use crate::series::check_horizon;
use crate::text::short;
use crate::{Error, Result};

/// A margin that loses more than everything this often is not of decimal returns.
const RUIN: f64 = 2e-3;
/// Over more periods than this, the first block's paths are drawn in groups that start at these rows,
/// so that one path, or a few, cost less than a block.
const LONG: usize = 32;
const FIRST_GROUPS: [usize; 4] = [0, 1, 16, BLOCK_ROWS];

/// How single-period returns are aggregated over a horizon.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Compounding {
    /// `"simple"`: the product of 1 + r, less 1. The returns are decimals, and an asset that loses
    /// everything stays at −1.
    #[default]
    Simple,
    /// `"sum"`: their sum, as suits log returns, and profits in any unit.
    Sum,
}

impl fmt::Display for Compounding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Simple => "simple",
            Self::Sum => "sum",
        })
    }
}

impl FromStr for Compounding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("compounding", name, [Self::Simple, Self::Sum])
    }
}

/// The periods that a scenario covers. A number converts to that many, compounded simply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Horizon {
    /// How many periods.
    pub periods: usize,
    /// How their returns are put together. It makes no difference to one period.
    pub compounding: Compounding,
}

impl Horizon {
    /// A horizon of `periods`, aggregated by `compounding`.
    pub fn new(periods: usize, compounding: Compounding) -> Self {
        let compounding = if periods == 1 { Compounding::default() } else { compounding };
        Self { periods, compounding }
    }

    /// Whether no asset can lose more than everything.
    pub(crate) fn limits_losses(self) -> bool {
        self.periods > 1 && self.compounding == Compounding::Simple
    }

    /// Carries each of `totals` on by a period with its return in `x`.
    pub(crate) fn extend(self, totals: &mut [f64], x: &[f64]) {
        let simple = self.limits_losses();
        update!(total in totals, x in x => {
            let next = total + if simple { x * (1.0 + total) } else { x };
            if simple && next < -1.0 { -1.0 } else { next }
        });
    }
}

impl From<usize> for Horizon {
    fn from(periods: usize) -> Self {
        Self::new(periods, Compounding::Simple)
    }
}

impl Model {
    /// The `horizon` as this model takes it: amounts lost add up, and 1 period stands for a given path.
    fn horizon_of(&self, horizon: Horizon, options: &SampleOptions) -> Horizon {
        let path = options.path.as_ref().filter(|_| horizon.periods == 1);
        let compounding = if self.is_of_losses() { Compounding::Sum } else { horizon.compounding };
        Horizon::new(path.map_or(horizon.periods, |path| path.nrows().max(1)), compounding)
    }

    /// The mean of each asset's next return, by quadrature.
    ///
    /// An optimum that rewards the mean follows the noise in the means of its scenarios, unless they are
    /// shifted onto these.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a margin has no finite mean.
    pub fn means(&self) -> Result<Vec<f64>> {
        // The trapezoid rule, on a grid of normal scores that is fine enough for a law with steps. Past a
        // score of 6 it widens smoothly, out to 37.
        let t: Vec<f64> = (-1_856..=1_856).map(|k| f64::from(k) / 256.0).collect();
        let powers: Vec<f64> = t.iter().map(|t| libm::pow(t / 6.5, 30.0) / 6.5).collect();
        let z: Vec<f64> = map!(t in t, power in powers => t + t * power);
        let (u, ln_f) = (Student::normal().cdf(&z), Student::normal().logpdf(&z));
        let weights: Vec<f64> =
            map!(ln_f in ln_f, power in powers => exp(ln_f) * (1.0 + 31.0 * power) / 256.0);
        let mean = |(j, margin): (usize, &Arc<dyn Marginal>)| {
            let reach = if margin.tail_index() > 4.0 { 10.0 } else { 37.0 };
            let rows = z.partition_point(|&z| z < -reach)..z.partition_point(|&z| z <= reach);
            let mean = dot(&weights[rows.clone()], &margin.ppf_block(&u[rows])?);
            let none = || Error::input("margins", "this one has no finite mean").in_column(j);
            if margin.tail_index() > 1.0 && mean.is_finite() { Ok(mean) } else { Err(none()) }
        };
        parallel::map(self.margins().iter().enumerate(), mean)
            .map_err(|e| e.with_names(self.names()))
    }

    /// The first `n` scenarios of the sequence that `seed` fixes, one row of returns each.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the sample does not fit in memory. It also fails if a margin's tail
    /// is so heavy that a draw is not finite.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Array2<f64>> {
        self.simulate_with(n, &SampleOptions::new(seed))
    }

    /// `n` scenarios, with the offset, conditions and sampling method of `options`. With an offset
    /// of k they are rows k to k + n of the seed's sequence, so a large sample can be drawn in
    /// pieces.
    ///
    /// # Errors
    ///
    /// Those of [`simulate`](Self::simulate), and [`Error::Input`] if a condition repeats an asset,
    /// names one out of range or is impossible under its margin, or if the sampling method does not
    /// support the conditions.
    pub fn simulate_with(&self, n: usize, options: &SampleOptions) -> Result<Array2<f64>> {
        self.simulate_over(n, options, 1.into())
    }

    /// [`simulate_with`](Self::simulate_with), with each asset's cumulative return over a whole
    /// [path](Self::paths).
    ///
    /// # Errors
    ///
    /// Those of [`simulate_with`](Self::simulate_with), and [`Error::Input`] if the horizon is 0,
    /// exceeds [`MAX_HORIZON`](crate::limits::MAX_HORIZON) or conflicts with a given path, or if
    /// returns are compounded and an asset loses more than 100% too often.
    pub fn simulate_over(
        &self,
        n: usize,
        options: &SampleOptions,
        horizon: Horizon,
    ) -> Result<Array2<f64>> {
        let scenarios = Scenarios::new(self, options, horizon)?.only(n, options.offset)?;
        random::numbered_rows((n, self.dim()), options.seed, options.offset, &|number, stream| {
            scenarios.block(number, stream, &mut |_| {})
        })
    }

    /// [`Copula::conditional_error`], for the returns that `options` give.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if [`simulate_with`](Self::simulate_with) would reject the conditions or
    /// the sampling method.
    pub fn conditional_error(&self, options: &SampleOptions) -> Result<f64> {
        Scenarios::new(self, options, 1.into())?.error()
    }

    /// `n` paths of returns, by path, period and asset. Each period draws from the copula afresh,
    /// and moves any GARCH models, regimes or correlations on. Given returns are those of the first
    /// period, or of a [path](SampleOptions::given_path).
    ///
    /// # Errors
    ///
    /// Those of [`simulate_with`](Self::simulate_with), and [`Error::Input`] if `periods` is 0,
    /// exceeds [`MAX_HORIZON`](crate::limits::MAX_HORIZON) or conflicts with a given path.
    pub fn paths(&self, n: usize, options: &SampleOptions, periods: usize) -> Result<Array3<f64>> {
        let scenarios =
            Scenarios::new(self, options, Horizon { periods, compounding: Compounding::Sum })?
                .only(n, options.offset)?;
        let periods = scenarios.horizon.periods;
        let table = random::numbered_rows(
            (n, periods * self.dim()),
            options.seed,
            options.offset,
            &|number, stream| {
                let mut columns = Vec::new();
                scenarios.walk(number, stream, &mut |returns| columns.extend(returns))?;
                Ok(columns)
            },
        )?;
        table
            .into_shape_with_order((n, periods, self.dim()))
            .map_err(|e| Error::TooLarge(e.to_string()))
    }
}

/// Draws blocks of returns from a model, given the returns of some assets in its first periods.
pub(super) struct Scenarios<'a> {
    pub model: &'a Model,
    /// For a period in which nothing is given, unless its draws are plain: the first, and any later one.
    pub samplers: [Option<Sampler<'a, dyn Copula>>; 2],
    pub scored: Option<&'a dyn Scored>,
    shortcuts: Vec<OnceBox<Shortcut>>,
    /// No row from this one on is wanted.
    end: u64,
    periods: Vec<Option<Period>>,
    pub horizon: Horizon,
}

impl<'a> Scenarios<'a> {
    pub(crate) fn new(model: &'a Model, options: &SampleOptions, horizon: Horizon) -> Result<Self> {
        check_horizon(horizon.periods)?;
        let horizon = model.horizon_of(horizon, options);
        let periods = conditions::of(model, options, check_horizon(horizon.periods)?)?;
        for (asset, margin) in
            model.margins().iter().enumerate().filter(|_| horizon.limits_losses())
        {
            check_decimal(&**margin).map_err(|e| e.in_column(asset).with_names(model.names()))?;
        }
        let sampler = |how: Sampling| {
            let options = SampleOptions::new(options.seed).sampling(how);
            (how != Sampling::Random)
                .then(|| Sampler::new(&**model.copula(), Vec::new(), &options))
                .transpose()
        };
        // Sobol points are for the first period alone.
        let later =
            if options.sampling == Sampling::Sobol { Sampling::Random } else { options.sampling };
        let first = if periods[0].is_some() { Sampling::Random } else { options.sampling };
        let (samplers, scored) =
            ([sampler(first)?, sampler(later)?], model.copula().latent().and_then(Latent::scored));
        let shortcuts = (0..model.dim()).map(|_| OnceBox::new()).collect();
        Ok(Self { model, samplers, scored, shortcuts, end: u64::MAX, periods, horizon })
    }

    /// The same, where only `n` rows from `offset` are wanted.
    fn only(self, n: usize, offset: u64) -> Result<Self> {
        Ok(Self { end: random::end_of(n, offset)?, ..self })
    }

    /// The largest [`Copula::conditional_error`] of any period.
    pub(crate) fn error(&self) -> Result<f64> {
        let draws = self.periods.iter().flatten().filter_map(|period| period.draws.as_ref());
        draws.map(|own| own.error()).try_fold(0.0_f64, |most, error| Ok(most.max(error?)))
    }

    /// Whether the return of `asset` is given in every period.
    pub(super) fn gives(&self, asset: usize) -> bool {
        let given = self.periods.iter().flatten().filter(|own| own.returns[asset].is_some());
        given.count() == self.horizon.periods
    }

    /// Gives `visit` each period's returns, in the block with this `number` and `stream`.
    fn walk(
        &self,
        number: u64,
        stream: &mut Stream,
        visit: &mut dyn FnMut(Vec<Vec<f64>>),
    ) -> Result<()> {
        let plain =
            self.samplers.iter().all(Option::is_none) && self.periods.iter().all(Option::is_none);
        let mut walks = Vec::new();
        if plain && number == 0 && self.horizon.periods > LONG {
            for ends in FIRST_GROUPS.windows(2).filter(|ends| (ends[0] as u64) < self.end) {
                walks.push(Walk::new(self, number, stream.fork(), ends[1] - ends[0]));
            }
        } else {
            walks.push(Walk::new(self, number, stream.clone(), BLOCK_ROWS));
        }
        for period in 0..self.horizon.periods {
            if period > 0 {
                checkpoint()?;
            }
            let mut returns = walks[0].step(period)?;
            for walk in &mut walks[1..] {
                returns.iter_mut().zip(walk.step(period)?).for_each(|(x, more)| x.extend(more));
            }
            visit(returns);
        }
        Ok(())
    }

    pub(super) fn given_in(&self, period: usize) -> Option<&Period> {
        self.periods.get(period)?.as_ref()
    }

    /// The law that `asset` is drawn from: along a path with a state, that of its innovations.
    fn law(&self, asset: usize) -> &'a dyn Marginal {
        let own = &self.model.assets()[asset];
        let moves = self.horizon.periods > 1 && own.dynamics.has_state();
        if moves { &*own.law } else { &*self.model.margins()[asset] }
    }

    fn finite(&self, asset: usize, x: Vec<f64>) -> Result<Vec<f64>> {
        if all(&x, f64::is_finite) {
            return Ok(x);
        }
        Err(Error::input("margins", TOO_HEAVY).in_column(asset).with_names(self.model.names()))
    }

    /// The draws of `asset`'s [law](Self::law) at the probabilities `u`.
    pub(super) fn at_probabilities(&self, asset: usize, u: &[Prob]) -> Result<Vec<f64>> {
        self.finite(asset, quantiles(self.law(asset), u)?)
    }

    /// The same at the copula's `scores`.
    pub(super) fn at_scores(&self, asset: usize, scores: &[f64]) -> Result<Vec<f64>> {
        let none = || Error::Unsupported("this copula has no scores".to_owned());
        let (scored, law) = (self.scored.ok_or_else(none)?, self.law(asset));
        let table = self.shortcuts[asset]
            .get_or_try_init(|| Shortcut::new(scored.unit(), law).map(Box::new))?;
        self.finite(asset, table.returns(scores, &|x| scored.score_cdf(asset, x), law)?)
    }

    /// The returns of one period, from a block `u` of the copula.
    pub(crate) fn returns_of(&self, u: Vec<Column>) -> Result<Vec<Vec<f64>>> {
        u.into_iter().enumerate().map(|(j, u)| self.at_probabilities(j, &u)).collect()
    }

    /// The returns over the horizon, in the block with this `number` and `stream`. Over several periods,
    /// `watch` sees the returns so far after each.
    pub(crate) fn block(
        &self,
        number: u64,
        stream: &mut Stream,
        watch: &mut dyn FnMut(&[Vec<f64>]),
    ) -> Result<Vec<Vec<f64>>> {
        let mut totals = Vec::<Vec<f64>>::new();
        self.walk(number, stream, &mut |returns| {
            if self.horizon.periods == 1 {
                return totals = returns;
            }
            totals.resize_with(returns.len(), || vec![0.0; returns[0].len()]);
            totals.iter_mut().zip(returns).for_each(|(total, x)| self.horizon.extend(total, &x));
            watch(&totals);
        })?;
        let finite = self.horizon.periods == 1 || totals.iter().all(|x| all(x, f64::is_finite));
        if finite { Ok(totals) } else { Err(Error::input("margins", TOO_HEAVY)) }
    }
}

const TOO_HEAVY: &str = "a simulated return is not finite: the tail is too heavy to simulate";

fn check_decimal(margin: &dyn Marginal) -> Result<()> {
    let chance = margin.cdf(ndarray::aview1(&[(-1.0_f64).next_down()]))?[0];
    let problem = format!(
        "compounding takes decimal returns, and this asset loses more than 100% in {}% of periods; \
         if it is in percent, divide by 100, or add the periods with compounding=\"sum\"; if \
         not, fit with floor=-1",
        short(100.0 * chance)
    );
    if chance > RUIN { Err(Error::input("horizon", problem)) } else { Ok(()) }
}
