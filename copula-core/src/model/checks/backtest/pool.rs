//! Draws that serve every one-period forecast between two fits.
//!
//! As a model moves on, its means, volatilities and correlations change, and its laws do not. Under a
//! fixed copula the innovations themselves are kept. Under DCC they are kept too, as an earlier
//! period's correlations made them from their sources. With a linear term for the change since, they
//! give an estimate of each scenario's profit, and the scenarios that can be in the tail are valued exactly.

use itertools::{Itertools, izip};

use crate::Result;
use crate::copula::{Copula, Dcc};
use crate::model::Model;
use crate::model::risk::shortcut::{Shortcut, quantiles};
use crate::numeric::block::{BLOCK_ROWS, check_shape};
use crate::numeric::math::max;
use crate::numeric::product::combinations;
use crate::numeric::random::rows_before;
use crate::numeric::score::combine;
use crate::numeric::simd::{all, map, sum, update};
use crate::numeric::{Stream, checkpoint};
use crate::risk::{tail_among, tail_size};

/// The most innovations that are kept.
const MOST_VALUES: u64 = 10_000_000;
/// The scenarios that are valued, in tails, and at the least.
const TAILS: f64 = 4.0;
const FEWEST: f64 = 500.0;
/// The estimates' quantiles are read from one scenario in this many.
const THINNING: usize = 4;

/// For each block of scenarios, its columns.
type Blocks = Vec<Vec<Vec<f64>>>;

pub(super) struct Pool {
    innovations: Blocks,
    moving: Option<Moving>,
    n: u64,
    level: f64,
}

/// What makes the innovations under DCC.
struct Moving {
    sources: Blocks,
    /// From the scores to each asset's innovations.
    shortcuts: Vec<Shortcut>,
    /// The [mixing](Dcc::mixing) that the pool's innovations were made with.
    mixing: Vec<Vec<f64>>,
    /// For each asset, the usual size of an innovation over that of its score.
    slopes: Vec<f64>,
}

impl Moving {
    fn innovations(&self, model: &Model, dcc: &Dcc, scores: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        checkpoint()?;
        let of = |(j, x): (usize, &Vec<f64>)| {
            self.shortcuts[j].returns(x, &|x| dcc.score_cdf(j, x), &*model.assets()[j].law)
        };
        scores.iter().enumerate().map(of).collect()
    }

    /// The innovations of every scenario under `dcc`.
    fn renew(&mut self, model: &Model, dcc: &Dcc) -> Result<Blocks> {
        self.mixing = dcc.mixing()?;
        let scores = |own: &Vec<Vec<f64>>| combinations(&self.mixing, own, own[0].len());
        let all: Blocks = self
            .sources
            .iter()
            .map(|own| self.innovations(model, dcc, &scores(own)))
            .try_collect()?;
        let size = |x: &Vec<f64>| sum(&map!(x in x => x.abs()));
        self.slopes =
            all[0].iter().zip(&scores(&self.sources[0])).map(|(z, x)| size(z) / size(x)).collect();
        Ok(all)
    }
}

impl Pool {
    /// `n` draws for `model` and its updates, if it is of a kind that can share them.
    pub(super) fn new(model: &Model, n: u64, level: f64, seed: u64) -> Result<Option<Self>> {
        let (copula, assets) = (model.copula(), model.assets());
        let dcc = copula.downcast_ref::<Dcc>();
        let fixed = copula.dynamic().is_none() || dcc.is_some();
        let stale = assets.iter().any(|own| own.stale.is_some() && own.dynamics.has_state());
        if !fixed || stale || n.saturating_mul(model.dim() as u64) > MOST_VALUES {
            return Ok(None);
        }
        let block = |number: u64| {
            checkpoint()?;
            let (stream, rows) = (&mut Stream::new(seed, number), rows_before(n, number));
            let Some(dcc) = dcc else {
                let u = copula.sample_block(stream, rows)?;
                check_shape(&u, rows, model.dim())?;
                return assets.iter().zip(&u).map(|(own, u)| quantiles(&*own.law, u)).collect();
            };
            dcc.sources(stream, rows)
        };
        let blocks: Blocks = (0..n.div_ceil(BLOCK_ROWS as u64)).map(block).try_collect()?;
        let Some(dcc) = dcc else {
            return Ok(Some(Self { innovations: blocks, moving: None, n, level }));
        };
        let shortcuts =
            assets.iter().map(|own| Shortcut::new(dcc.unit(), &*own.law)).try_collect()?;
        let mut moving =
            Moving { sources: blocks, shortcuts, mixing: Vec::new(), slopes: Vec::new() };
        Ok(Some(Self { innovations: moving.renew(model, dcc)?, moving: Some(moving), n, level }))
    }

    /// The VaR and ES of `weights` under `model`, unless a profit is not finite.
    pub(super) fn forecast(&mut self, model: &Model, weights: &[f64]) -> Result<Option<[f64; 2]>> {
        checkpoint()?;
        let (dcc, mut found) = (model.copula().downcast_ref::<Dcc>(), None);
        if let Some((moving, dcc)) = self.moving.as_ref().zip(dcc) {
            found = self.screened(moving, model, dcc, weights)?;
        }
        if let Some((moving, dcc)) = self.moving.as_mut().zip(dcc).filter(|_| found.is_none()) {
            self.innovations = moving.renew(model, dcc)?;
        }
        let every = || self.innovations.iter().flat_map(|z| profits(model, weights, z)).collect();
        let mut profits = found.unwrap_or_else(every);
        let (edge, es) = tail_among(&mut profits, self.n, self.level);
        Ok(all(&profits, f64::is_finite).then_some([0.0 - edge, es]))
    }

    /// The profits of the scenarios with the worst estimates, if the whole tail is in the worse half of
    /// them. That shows that the estimates rank the scenarios well enough.
    fn screened(
        &self,
        moving: &Moving,
        model: &Model,
        dcc: &Dcc,
        weights: &[f64],
    ) -> Result<Option<Vec<f64>>> {
        let (mixing, tail) = (dcc.mixing()?, tail_size(self.n, self.level));
        let share = (TAILS * tail).max(FEWEST) / self.n as f64;
        if share > 0.5 {
            return Ok(None);
        }
        let sizes =
            weights.iter().zip(model.assets()).map(|(w, own)| w * own.volatility()).collect_vec();
        let mut change = vec![0.0; dcc.dim() + 1];
        for (now, then, &size, &slope) in izip!(&mixing, &moving.mixing, &sizes, &moving.slopes) {
            update!(change in change, now in now, then in then => change + size * slope * (now - then));
        }
        let estimate = |(z, sources): (&Vec<Vec<f64>>, &Vec<Vec<f64>>)| -> Vec<f64> {
            let rows = z[0].len();
            map!(a in combine(&sizes, z, rows), b in combine(&change, sources, rows) => a + b)
        };
        let estimates = self.innovations.iter().zip(&moving.sources).map(estimate).collect_vec();
        let mut some =
            estimates.iter().flat_map(|own| own.iter().step_by(THINNING)).copied().collect_vec();
        let place = (share * some.len() as f64) as usize;
        let (worse, &mut outer, _) = some.select_nth_unstable_by(place, f64::total_cmp);
        let inner = *worse.select_nth_unstable_by(place / 2, f64::total_cmp).1;
        let room = || Vec::<f64>::with_capacity(2 * THINNING * place);
        let (mut sources, mut kept) = (change.iter().map(|_| room()).collect_vec(), room());
        for (block, estimates) in moving.sources.iter().zip(&estimates) {
            let rows = estimates.iter().positions(|&estimate| estimate <= outer).collect_vec();
            for (chosen, all) in sources.iter_mut().zip(block).chain([(&mut kept, estimates)]) {
                chosen.extend(rows.iter().map(|&row| all[row]));
            }
        }
        let z = moving.innovations(model, dcc, &combinations(&mixing, &sources, kept.len()))?;
        let profits = profits(model, weights, &z);
        let beyond = profits.iter().zip(&kept).filter(|own| *own.1 > inner).map(|own| *own.0);
        let worst_beyond = beyond.reduce(f64::min).unwrap_or(f64::NEG_INFINITY);
        let worse = profits.iter().filter(|&&profit| profit < worst_beyond).count();
        Ok((worse as f64 > tail + 1.0).then_some(profits))
    }
}

/// The profit of `weights` for each row of the innovations `z`.
fn profits(model: &Model, weights: &[f64], z: &[Vec<f64>]) -> Vec<f64> {
    let mut totals = vec![0.0; z[0].len()];
    for (asset, &weight, z) in itertools::izip!(model.assets(), weights, z) {
        let (mean, volatility) = (asset.dynamics.mean(), asset.volatility());
        let floor = asset.floor.unwrap_or(f64::NEG_INFINITY);
        update!(total in totals, z in z => total + weight * max(mean + volatility * z, floor));
    }
    totals
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use approx::assert_relative_eq;
    use ndarray::Axis;

    use super::*;
    use crate::Param;
    use crate::copula::{SampleOptions, StudentT};
    use crate::model::RiskOptions;
    use crate::series::{Garch, GarchParams};

    fn models() -> Result<Vec<Model>> {
        let corr = ndarray::Array2::from_shape_fn((6, 6), |(i, j)| if i == j { 1.0 } else { 0.5 });
        let dcc = Dcc::new(corr.view(), 0.05, 0.9, 0.01, Some(9.0))?;
        let copulas: [Arc<dyn Copula>; 4] = [
            Arc::new(StudentT::new(corr.view(), 5.0)?),
            Arc::new(Dcc::new(corr.view(), 0.05, 0.9, 0.0, None)?),
            Arc::new(dcc.clone().with_skew(Param::Number(-0.4))?),
            Arc::new(dcc),
        ];
        let params = GarchParams {
            mu: 1e-3,
            df: Some(4.0),
            skew: Some(-0.1),
            ..GarchParams::new(1e-6, 0.1, 0.89)
        };
        let garch = Garch::new(params)?;
        let model = |copula| {
            let model = Model::new(copula, vec![garch.innovations().clone(); 6])?;
            model.with_garch(vec![Some(garch.clone()); 6])
        };
        copulas.into_iter().map(model).collect()
    }

    #[test]
    fn screening_changes_nothing_and_the_figures_are_the_models() -> Result<()> {
        let books = [[1.0; 6], [1.0, -1.0, 2.0, -2.0, 0.5, 0.0], [0.0, 0.0, -1.0, 0.0, 0.0, 0.0]];
        for (model, weights) in models()?.iter().cartesian_product(books) {
            let (mut pool, mut model) =
                (Pool::new(model, 200_000, 0.99, 1)?.unwrap(), model.clone());
            let mut found = [0.0; 2];
            for day in
                model.paths(1, &SampleOptions::new(3), 4)?.index_axis(Axis(0), 0).outer_iter()
            {
                model = model.update(day.insert_axis(Axis(0)))?;
                found = pool.forecast(&model, &weights)?.unwrap();
                let whole = Pool::new(&model, 200_000, 0.99, 1)?.unwrap().innovations;
                let mut whole =
                    whole.iter().flat_map(|z| profits(&model, &weights, z)).collect_vec();
                let (edge, es) = tail_among(&mut whole, 200_000, 0.99);
                assert_relative_eq!(found[..], [-edge, es][..], max_relative = 1e-12);
            }
            let risk = model.risk(0.99, &RiskOptions::new(2).n(200_000).weights(weights))?;
            assert!((found[0] - risk.var).abs() < 5.0 * risk.var_stderr);
            assert!((found[1] - risk.es).abs() < 5.0 * risk.es_stderr);
        }
        Ok(())
    }
}
