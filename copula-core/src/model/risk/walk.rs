//! Some paths of a model, taken on one period at a time.

use super::conditions::Period;
use super::scenarios::Scenarios;
use crate::Result;
use crate::copula::Branches;
use crate::model::asset::AssetModel;
use crate::numeric::block::check_shape;
use crate::numeric::simd::map;
use crate::numeric::{Column, Stream};
use crate::series::Paths;
use crate::series::common::CommonPaths;

/// A period's draws of the copula.
enum Drawn {
    Probabilities(Vec<Column>),
    Scores(Vec<Vec<f64>>),
}

pub(super) struct Walk<'a> {
    scenarios: &'a Scenarios<'a>,
    /// The number of the block.
    number: u64,
    stream: Stream,
    rows: usize,
    /// For each asset with a state, over more than one period.
    paths: Vec<Option<Paths<'a>>>,
    common: Option<CommonPaths<'a>>,
    branches: Option<Box<dyn Branches + 'a>>,
}

impl<'a> Walk<'a> {
    /// Unless the draws are plain, the `rows` must be a whole block.
    pub(super) fn new(
        scenarios: &'a Scenarios<'a>,
        number: u64,
        stream: Stream,
        rows: usize,
    ) -> Self {
        let (model, long) = (scenarios.model, scenarios.horizon.periods > 1);
        let start =
            |asset: &'a AssetModel| (long && asset.dynamics.has_state()).then(|| asset.paths(rows));
        let paths = model.assets().iter().map(start).collect();
        let common = model.common().filter(|_| long).map(|own| own.paths(rows));
        Self { scenarios, number, stream, rows, paths, common, branches: None }
    }

    fn draw(&mut self, period: usize) -> Result<Drawn> {
        let (scenarios, number, rows, stream) =
            (self.scenarios, self.number, self.rows, &mut self.stream);
        let copula = scenarios.model.copula();
        let u = match (scenarios.given_in(period), &mut self.branches) {
            (Some(Period { draws: Some(draws), .. }), _) => draws.block(number, stream)?,
            (Some(_), _) => vec![Vec::new(); copula.dim()],
            (None, Some(branches)) => {
                match scenarios.scored.and_then(|_| branches.next_scores(stream)) {
                    Some(scores) => return scores.map(Drawn::Scores),
                    None => branches.next(stream)?,
                }
            }
            (None, None) => match (&scenarios.samplers[period.min(1)], scenarios.scored) {
                (Some(sampler), _) => sampler.block(number, stream)?,
                (None, Some(scored)) => return scored.scores(stream, rows).map(Drawn::Scores),
                (None, None) => {
                    let u = copula.sample_block(stream, rows)?;
                    check_shape(&u, rows, copula.dim()).map(|()| u)?
                }
            },
        };
        Ok(Drawn::Probabilities(u))
    }

    /// Starts the paths of a dynamic copula, if they go on freely from what was `drawn` in `period`.
    fn branch(&mut self, period: usize, drawn: &Drawn) -> Result<()> {
        let (scenarios, given) = (self.scenarios, self.scenarios.given_in(period));
        let goes_on =
            period + 1 < scenarios.horizon.periods && scenarios.given_in(period + 1).is_none();
        let copula = given.map_or(scenarios.model.copula(), |own| &own.copula);
        if let Some(dynamic) =
            copula.dynamic().filter(|_| goes_on && (given.is_some() || period == 0))
        {
            let interior = |u: &Column| map!(u in u => u.interior());
            let first: Vec<Column> = match drawn {
                Drawn::Probabilities(u) => u.iter().map(interior).collect(),
                Drawn::Scores(x) => {
                    let u = x
                        .iter()
                        .enumerate()
                        .filter_map(|(j, x)| Some(scenarios.scored?.score_cdf(j, x)));
                    u.map(|u| interior(&u)).collect()
                }
            };
            self.branches = Some(dynamic.branch(&first, &mut self.stream)?);
        }
        Ok(())
    }

    /// The returns of `period`, which must be the next.
    pub(super) fn step(&mut self, period: usize) -> Result<Vec<Vec<f64>>> {
        let (mut drawn, scenarios) = (self.draw(period)?, self.scenarios);
        self.branch(period, &drawn)?;
        let (given, mut returns) = (scenarios.given_in(period), Vec::new());
        for (asset, paths) in self.paths.iter_mut().enumerate() {
            let mut draw = || match &mut drawn {
                Drawn::Probabilities(u) => {
                    scenarios.at_probabilities(asset, &std::mem::take(&mut u[asset]))
                }
                Drawn::Scores(x) => scenarios.at_scores(asset, &std::mem::take(&mut x[asset])),
            };
            returns.push(match (given.and_then(|own| own.returns[asset]), paths) {
                (Some(value), None) => vec![value; self.rows],
                (Some(value), Some(paths)) => {
                    let shocks = paths.innovations_of(value);
                    self.common.iter_mut().for_each(|common| common.hear(asset, &shocks));
                    paths.step(&shocks)?;
                    vec![value; self.rows]
                }
                (None, None) => draw()?,
                (None, Some(paths)) => match &mut self.common {
                    Some(common) => paths.step(&common.shocks(asset, &draw()?))?,
                    None => paths.step(&draw()?)?,
                },
            });
        }
        self.common.iter_mut().for_each(CommonPaths::advance);
        Ok(returns)
    }
}
