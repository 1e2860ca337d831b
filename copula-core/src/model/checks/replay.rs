//! Each period of a record, set among draws from what the model foresaw for it.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::Result;
use crate::copula::Copula;
use crate::model::Model;
use crate::numeric::simd::{map, update};
use crate::numeric::{Prob, Stream, block, checkpoint, parallel};
use crate::series::Filtered;

/// An asset falls when it is in this lower tail of its own.
pub(super) const FALL: f64 = 0.1;
/// The draws for a period, and the periods that share them: under a copula that stays the same, and
/// under one that moves.
const STATIC: [usize; 2] = [511, 16];
const DYNAMIC: [usize; 2] = [199, 1];

/// What the model made of one period. Only the assets that have a return in it count.
pub(super) struct Period {
    /// The rank of the portfolio's return among the draws, spread to be uniform under the model.
    pub rank: f64,
    /// How many assets fell.
    pub fallen: usize,
    /// For each number of assets, how many draws had that many fall.
    pub drawn_falls: Vec<u32>,
}

pub(super) struct Replay<'a> {
    pub model: &'a Model,
    pub seen: &'a [Filtered],
    pub weights: &'a [f64],
    /// The assets whose falls are counted.
    pub counted: &'a [usize],
}

impl Replay<'_> {
    pub(super) fn periods(&self) -> Result<Vec<Period>> {
        let (model, len) = (self.model, self.seen[0].residuals.len());
        let fall =
            |law: &Arc<dyn crate::marginal::Marginal>| Ok(law.ppf_block(&[Prob::new(FALL)])?[0]);
        let limits = model.innovations().iter().map(fall).collect::<Result<Vec<_>>>()?;
        let mut copula = model.copula().clone();
        if copula.dynamic().is_none() {
            let [draws, shared] = STATIC;
            let chunk =
                |from: usize| self.among(&*copula, from..len.min(from + shared), draws, &limits);
            return Ok(parallel::map((0..len).step_by(shared), chunk)?
                .into_iter()
                .flatten()
                .collect());
        }
        let mut periods = Vec::new();
        for row in 0..len {
            periods.extend(self.among(&*copula, row..row + DYNAMIC[1], DYNAMIC[0], &limits)?);
            let innovations = self.seen.iter().map(|own| vec![own.residuals[row]]).collect_vec();
            copula = model.copula_after(copula, &innovations)?;
        }
        Ok(periods)
    }

    /// These `rows`, among one set of `draws` from `copula`. An innovation up to its limit is a fall.
    fn among(
        &self,
        copula: &dyn Copula,
        rows: Range<usize>,
        draws: usize,
        limits: &[f64],
    ) -> Result<Vec<Period>> {
        checkpoint()?;
        let (assets, stream) = (self.model.assets(), &mut Stream::new(0x5eed, rows.start as u64));
        let u = copula.sample_block(stream, draws)?;
        block::check_shape(&u, draws, assets.len())?;
        let innovations = assets
            .iter()
            .zip(u)
            .map(|(asset, u)| asset.law.ppf_block(&map!(u in u => u.interior())));
        let z = innovations.collect::<Result<Vec<_>>>()?;
        let period = |(row, spread): (usize, Prob)| {
            let (mut realised, mut book) = (0.0, vec![0.0; draws]);
            let (mut fallen, mut falls) = (0, vec![0_usize; draws]);
            for (j, seen) in
                self.seen.iter().enumerate().filter(|(_, own)| !own.residuals[row].is_nan())
            {
                let (asset, weight, limit) = (&assets[j], self.weights[j], limits[j]);
                let (own, mean, volatility) =
                    (seen.residuals[row], seen.mean[row], seen.volatility[row]);
                if weight != 0.0 {
                    realised += weight * asset.return_of(own, mean, volatility);
                    update!(total in book, z in z[j] => total + weight * asset.return_of(z, mean, volatility));
                }
                if self.counted.binary_search(&j).is_ok() {
                    fallen += usize::from(own <= limit);
                    update!(count in falls, z in z[j] => count + usize::from(z <= limit));
                }
            }
            let below = book.iter().filter(|&&x| x < realised).count() as f64;
            let tied = book.iter().filter(|&&x| x == realised).count() as f64;
            let mut drawn_falls = vec![0; self.counted.len() + 1];
            falls.into_iter().for_each(|count| drawn_falls[count] += 1);
            let rank = (below + spread.value() * (tied + 1.0)) / (draws + 1) as f64;
            Period { rank, fallen, drawn_falls }
        };
        Ok(rows.clone().zip(stream.uniforms(rows.len())).map(period).collect())
    }
}
