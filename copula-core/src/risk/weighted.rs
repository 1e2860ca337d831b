//! VaR, ES and their sources from a stream of weighted scenarios, as importance sampling makes.
//!
//! One scenario's weight can be a large part of the tail, so no window around the quantile is safe.
//! Instead the losses are summed in bins that cover every value, and are narrowest around a guess at
//! VaR. The bins of the portfolio are so fine that reading between their ends adds nothing to the
//! error. Those of the assets are coarse, to keep memory small.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::window::TailEstimate;
use crate::numeric::simd::{dot, map, update};
use crate::{Error, Result};

/// The bins in each unit of asinh((loss − guess)/scale).
const FINE: f64 = 256.0;
const COARSE: f64 = 2.0;
/// The scale of the bins, and the reach of the smoothing around VaR, in mean excesses over VaR.
const SCALE: f64 = 0.1;
const REACH: f64 = 0.3;

/// Scenarios with the weights w, whose losses are the guess plus y.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Bin {
    /// The least and the largest loss.
    ends: [f64; 2],
    /// The sums of w, wy and wy², and the same with w².
    plain: [f64; 3],
    squared: [f64; 3],
    /// For each asset's loss x, the sums of wx, wxy, w²x and w²x²; none in a fine bin.
    assets: [Vec<f64>; 4],
}

impl Bin {
    fn empty(assets: usize) -> Self {
        let assets = std::array::from_fn(|_| vec![0.0; assets]);
        Self { ends: [f64::MAX, f64::MIN], plain: [0.0; 3], squared: [0.0; 3], assets }
    }

    fn take(&mut self, loss: f64, y: f64, w: f64) {
        self.ends = [self.ends[0].min(loss), self.ends[1].max(loss)];
        for (k, power) in [1.0, y, y * y].into_iter().enumerate() {
            self.plain[k] += w * power;
            self.squared[k] += w * w * power;
        }
    }

    fn join(mut self, other: &Self) -> Self {
        self.ends = [self.ends[0].min(other.ends[0]), self.ends[1].max(other.ends[1])];
        let sums = self.plain.iter_mut().chain(&mut self.squared);
        sums.zip(other.plain.iter().chain(&other.squared)).for_each(|(sum, more)| *sum += more);
        for (sums, more) in self.assets.iter_mut().zip(&other.assets) {
            update!(sum in sums, more in more => sum + more);
        }
        self
    }

    /// The sum of w²·(x − `centre`)² for one `asset`.
    fn scatter(&self, asset: usize, centre: f64) -> f64 {
        let [_, _, first, second] = &self.assets;
        (second[asset] - centre * (2.0 * first[asset] - centre * self.squared[0])).max(0.0)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct WeightedTail {
    level: f64,
    guess: f64,
    scale: f64,
    assets: usize,
    seen: u64,
    fine: BTreeMap<i32, Bin>,
    coarse: BTreeMap<i32, Bin>,
}

impl WeightedTail {
    /// Tails can be merged if they have the same `guess` at VaR and at the mean `excess` over it.
    pub(crate) fn new(level: f64, assets: usize, guess: f64, excess: f64) -> Self {
        let scale = (SCALE * excess).max(1e-9 * guess.abs()).max(1e-300);
        Self {
            level,
            guess,
            scale,
            assets,
            seen: 0,
            fine: BTreeMap::new(),
            coarse: BTreeMap::new(),
        }
    }

    fn place(&self, loss: f64, bins: f64) -> i32 {
        (bins * libm::asinh((loss - self.guess) / self.scale).clamp(-30.0, 30.0)).floor() as i32
    }

    /// Takes in the next finite `losses`, their `weights`, and the `returns` of each asset.
    pub(crate) fn extend(&mut self, losses: &[f64], weights: &[f64], returns: &[Vec<f64>]) {
        self.seen += losses.len() as u64;
        for (row, (&loss, &w)) in losses.iter().zip(weights).enumerate() {
            let (y, [fine, coarse]) =
                (loss - self.guess, [FINE, COARSE].map(|n| self.place(loss, n)));
            self.fine.entry(fine).or_insert_with(|| Bin::empty(0)).take(loss, y, w);
            let bin = self.coarse.entry(coarse).or_insert_with(|| Bin::empty(self.assets));
            bin.take(loss, y, w);
            let x = returns.iter().map(|x| -w * x[row]).collect_vec();
            for (sums, factor) in bin.assets.iter_mut().zip([1.0, y, w]) {
                update!(sum in sums, x in x => sum + factor * x);
            }
            update!(sum in bin.assets[3], x in x => sum + x * x);
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.seen += other.seen;
        for (own, more) in [(&mut self.fine, other.fine), (&mut self.coarse, other.coarse)] {
            for (place, bin) in more {
                let joined = own.remove(&place).iter().fold(bin, Bin::join);
                own.insert(place, joined);
            }
        }
    }

    /// The loss that scenarios of the weight `mass` pass, and its fine bin.
    fn loss_at(&self, mut mass: f64) -> Option<(f64, i32)> {
        for (&place, Bin { ends: [low, high], plain, .. }) in self.fine.iter().rev() {
            if mass < plain[0] {
                return Some((high - (high - low) * mass.max(0.0) / plain[0], place));
            }
            mass -= plain[0];
        }
        self.fine.first_key_value().map(|(&place, bin)| (bin.ends[0], place))
    }

    /// The estimates, and the number of unweighted scenarios in the tail that they are worth.
    pub(crate) fn finish(&self) -> Result<(TailEstimate, f64)> {
        let (n, none) = (self.seen as f64, || Error::Numeric("there are no scenarios".to_owned()));
        let (tail, loss_at) = (n * (1.0 - self.level), |mass| self.loss_at(mass).ok_or_else(none));
        let (var, place) = loss_at(tail)?;
        let above = self.fine.range(place + 1..).map(|own| own.1).fold(Bin::empty(0), Bin::join);
        let (edge, y) = (&self.fine[&place], var - self.guess);
        let rest = (tail - above.plain[0]).max(0.0);
        let squares = above.squared[0] + edge.squared[0] * (rest / edge.plain[0]).min(1.0);
        let spread = (squares - tail * tail / n).max(0.0).sqrt();
        let var_stderr = 0.25 * (loss_at(tail - 2.0 * spread)?.0 - loss_at(tail + 2.0 * spread)?.0);
        let excess = above.plain[1] - y * above.plain[0] + 0.5 * rest * (edge.ends[1] - var);
        let scatter = above.squared[2] - y * (2.0 * above.squared[1] - y * above.squared[0]);
        let es_stderr = (scatter - excess * excess / n).max(0.0).sqrt() / tail;
        let mut found = TailEstimate {
            n: self.seen,
            var: vec![var],
            es: vec![var + excess / tail],
            var_stderr: vec![var_stderr],
            es_stderr: vec![es_stderr],
        };
        self.add_assets(&mut found, tail);
        Ok((found, tail * tail / squares))
    }

    /// Adds each asset's marginals to the portfolio's figures. Its loss is regressed on the
    /// portfolio's around VaR, and that line stands for it in the bin that VaR divides.
    fn add_assets(&self, found: &mut TailEstimate, tail: f64) {
        let (var, y, n) = (found.var[0], found.var[0] - self.guess, self.seen as f64);
        let (excess, place) = ((found.es[0] - var) * tail, self.place(var, COARSE));
        let reach = REACH * excess / tail;
        let joined = |wanted: &dyn Fn(i32, [f64; 2]) -> bool| {
            let bins = self.coarse.iter().filter(|(own, bin)| wanted(**own, bin.ends));
            bins.map(|own| own.1).fold(Bin::empty(self.assets), Bin::join)
        };
        let near = joined(&|own, [low, high]| own == place || (var - low).max(high - var) <= reach);
        let above = joined(&|own, _| own > place);
        let ([mass, first, second], [sums, products, ..]) = (near.plain, &near.assets);
        let (centre, is_atom) = (first / mass, near.ends[0] == near.ends[1]);
        let spread = if is_atom { f64::INFINITY } else { second - centre * first };
        let slopes: Vec<f64> = map!(x in sums, xy in products => (xy - centre * x) / spread);
        let divided = excess - dot(&above.plain[..2], &[-y, 1.0]);
        let mut counted = joined(&|own, _| own >= place);
        if self.coarse.get(&place).is_none_or(|bin| bin.ends[1] <= var) {
            counted = above.clone();
        }
        for (j, slope) in slopes.into_iter().enumerate() {
            let at_var = sums[j] / mass + slope * (y - centre);
            let beyond = above.assets[0][j] - at_var * above.plain[0] + slope * divided;
            let noise = near.scatter(j, sums[j] / mass).sqrt() / mass;
            found.var.push(at_var);
            found.es.push(at_var + beyond / tail);
            found.var_stderr.push(libm::hypot(noise, slope * found.var_stderr[0]));
            let scatter = counted.scatter(j, at_var) - beyond * beyond / n;
            found.es_stderr.push(scatter.max(0.0).sqrt() / tail);
        }
    }
}
