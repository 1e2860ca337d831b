//! Draws of a model's returns, for one period or along paths.

use std::fmt;
use std::str::FromStr;

use ndarray::{Array2, Array3};

use crate::copula::base::conditioned::worst;
use crate::copula::base::sampling::{Sampler, check_given};
use crate::copula::{Branches, Copula, SampleOptions, Sampling};
use crate::fit::intervals_of;
use crate::marginal::Marginal;
use crate::model::Model;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::simd::{all, map, update};
use crate::numeric::{Column, Prob, Stream, checkpoint, random};
use crate::series::{Paths, check_horizon};
use crate::text::short;
use crate::{Error, Result, check};

/// A margin that loses more than everything this often is not of decimal returns.
const RUIN: f64 = 2e-3;

/// How the returns of several periods make that of the whole.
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
    /// So many `periods`, put together by `compounding`.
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
    /// The `horizon` as this model takes it: amounts lost add up.
    pub(super) fn horizon_of(&self, horizon: Horizon) -> Horizon {
        if self.is_of_losses() { Horizon::new(horizon.periods, Compounding::Sum) } else { horizon }
    }

    /// The first `n` scenarios of the endless sample that `seed` names, one row of returns each.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Array2<f64>> {
        self.simulate_with(n, &SampleOptions::new(seed))
    }

    /// `n` scenarios, from any row of the endless sample on and given the returns of any assets.
    pub fn simulate_with(&self, n: usize, options: &SampleOptions) -> Result<Array2<f64>> {
        self.simulate_over(n, options, 1.into())
    }

    /// The same, with each asset's return over a whole [path](Self::paths).
    pub fn simulate_over(
        &self,
        n: usize,
        options: &SampleOptions,
        horizon: Horizon,
    ) -> Result<Array2<f64>> {
        let scenarios = Scenarios::new(self, options, horizon)?;
        random::numbered_rows((n, self.dim()), options.seed, options.offset, &|number, stream| {
            scenarios.block(number, stream)
        })
    }

    /// [`Copula::conditional_error`], for the returns that `options` give.
    pub fn conditional_error(&self, options: &SampleOptions) -> Result<f64> {
        Scenarios::new(self, options, 1.into())?.error()
    }

    /// `n` paths of returns, by path, period and asset. Each period draws from the copula afresh,
    /// and moves any GARCH models, regimes or correlations on. Given returns are those of the first
    /// period.
    pub fn paths(&self, n: usize, options: &SampleOptions, periods: usize) -> Result<Array3<f64>> {
        let scenarios = Scenarios::new(self, options, Horizon::new(periods, Compounding::Sum))?;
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

/// Draws blocks of returns from a model, given the returns of some assets in the first period.
pub(super) struct Scenarios<'a> {
    model: &'a Model,
    /// For the first period, and for the later ones.
    samplers: [Sampler<'a, dyn Copula>; 2],
    given: Vec<Option<f64>>,
    horizon: Horizon,
}

impl<'a> Scenarios<'a> {
    pub(crate) fn new(model: &'a Model, options: &SampleOptions, horizon: Horizon) -> Result<Self> {
        let given = &options.given;
        check_given(given, model.dim())?;
        check_horizon(horizon.periods)?;
        let horizon = model.horizon_of(horizon);
        let mut options = options.clone();
        if model.is_of_losses() {
            let largest = options.below.drain(..).map(|own| worst(own, true));
            options.within =
                largest.collect::<Result<_>>().map_err(|e| e.with_names(model.names()))?;
        }
        let (mut returns, mut probabilities) = (vec![None; model.dim()], Vec::new());
        for &(asset, value) in given {
            let locate =
                |e: Error| e.in_argument("given").in_column(asset).with_names(model.names());
            let u = check::finite_number("given", value)
                .and_then(|value| Ok(model.margins()[asset].transform_block(&[value])?[0]))
                .map_err(locate)?;
            let rule = "a return that the asset's margin allows (is it in the model's unit?)";
            check::number("given", value, u.tail() >= Prob::MIN_TAIL, rule).map_err(locate)?;
            returns[asset] = Some(value);
            match intervals_of(&*model.margins()[asset], &[value], None)?[..] {
                [(_, [low, high])] => {
                    let rule = "a count that the asset's margin allows";
                    check::number("given", value, high.minus(low) > 0.0, rule).map_err(locate)?;
                    options.within.push((asset, [low, high]));
                }
                _ => probabilities.push((asset, u)),
            }
        }
        for (asset, margin) in
            model.margins().iter().enumerate().filter(|_| horizon.limits_losses())
        {
            check_decimal(&**margin).map_err(|e| e.in_column(asset).with_names(model.names()))?;
        }
        let copula = &**model.copula();
        let first = Sampler::new(copula, probabilities, &options)
            .map_err(|e| e.with_names(model.names()))?;
        // Sobol points are for the first period alone.
        let how = if options.sampling == Sampling::Inversion {
            options.sampling
        } else {
            Sampling::Random
        };
        let samplers =
            [first, Sampler::new(copula, Vec::new(), &SampleOptions::new(0).sampling(how))?];
        Ok(Self { model, samplers, given: returns, horizon })
    }

    pub(crate) fn error(&self) -> Result<f64> {
        self.samplers[0].error()
    }

    /// Gives `visit` each period's returns, in the block with this `number` and `stream`.
    fn walk(
        &self,
        number: u64,
        stream: &mut Stream,
        visit: &mut dyn FnMut(Vec<Vec<f64>>),
    ) -> Result<()> {
        let (model, long) = (self.model, self.horizon.periods > 1);
        let start = |asset: usize| {
            let today = Some(&model.assets()[asset]).filter(|own| long && own.dynamics.has_state());
            (asset, today.map(|today| (today, today.paths(BLOCK_ROWS))))
        };
        let mut assets: Vec<_> = (0..model.dim()).map(start).collect();
        let mut common = model.common().filter(|_| long).map(|own| own.paths(BLOCK_ROWS));
        let mut branches: Option<Box<dyn Branches>> = None;
        for period in 0..self.horizon.periods {
            if period > 0 {
                checkpoint()?;
            }
            let mut u = match &mut branches {
                Some(branches) => branches.next(stream)?,
                None => self.samplers[period.min(1)].block(number, stream)?,
            };
            if let Some(dynamic) = model.copula().dynamic().filter(|_| long && period == 0) {
                let first: Vec<_> = u.iter().map(|u| map!(u in u => u.interior())).collect();
                branches = Some(dynamic.branch(&first, stream)?);
            }
            let mut returns = Vec::new();
            for (asset, path) in &mut assets {
                let given = self.given[*asset].filter(|_| period == 0);
                let u = std::mem::take(&mut u[*asset]);
                let draw = |law: &dyn Marginal| self.draws(*asset, law, &u);
                let mut step = |paths: &mut Paths, z: &[f64]| match &mut common {
                    Some(common) => paths.step(&common.shocks(*asset, z)),
                    None => paths.step(z),
                };
                returns.push(match (given, path) {
                    (Some(value), None) => vec![value; BLOCK_ROWS],
                    (Some(value), Some((today, paths))) => {
                        step(paths, &[today.innovation_of(value); BLOCK_ROWS])?;
                        vec![value; BLOCK_ROWS]
                    }
                    (None, None) => draw(&*model.margins()[*asset])?,
                    (None, Some((_, paths))) => step(paths, &draw(&*model.innovations()[*asset])?)?,
                });
            }
            common.iter_mut().for_each(|common| common.advance());
            visit(returns);
        }
        Ok(())
    }

    fn draws(&self, asset: usize, law: &dyn Marginal, u: &[Prob]) -> Result<Vec<f64>> {
        let x = law.ppf_block(&map!(u in u => u.interior()))?;
        if x.len() == BLOCK_ROWS && all(&x, f64::is_finite) {
            return Ok(x);
        }
        Err(Error::input("margins", TOO_HEAVY).in_column(asset).with_names(self.model.names()))
    }

    /// `values` of the margins as profits, which amounts lost are the negatives of.
    pub(crate) fn profits(&self, mut values: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        if self.model.is_of_losses() {
            values.iter_mut().for_each(|x| update!(x in x => -x));
        }
        values
    }

    /// The profits of one period, from a block `u` of the copula.
    pub(crate) fn profits_of(&self, u: Vec<Column>) -> Result<Vec<Vec<f64>>> {
        let draws = |(j, u): (usize, Column)| self.draws(j, &*self.model.margins()[j], &u);
        Ok(self.profits(u.into_iter().enumerate().map(draws).collect::<Result<_>>()?))
    }

    /// The returns over the horizon, in the block with this `number` and `stream`.
    pub(crate) fn block(&self, number: u64, stream: &mut Stream) -> Result<Vec<Vec<f64>>> {
        let mut totals = Vec::<Vec<f64>>::new();
        self.walk(number, stream, &mut |returns| {
            if self.horizon.periods == 1 {
                return totals = returns;
            }
            totals.resize(returns.len(), vec![0.0; BLOCK_ROWS]);
            totals.iter_mut().zip(returns).for_each(|(total, x)| self.horizon.extend(total, &x));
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
