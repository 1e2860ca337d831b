//! The greatest drawdown along simulated paths, and its distribution.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::numeric::math::{max, min};
use crate::numeric::simd::update;

/// The bits of a drawdown past those that number its bin. A bin is then at most 0.4% wide.
const WITHIN: u32 = 44;

/// The distribution of the maximum drawdown within a horizon: the greatest fall of a portfolio's
/// value from an earlier peak, the start included. It is in the unit of the loss: for weights that
/// sum to 1, a share of the starting value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Drawdown {
    /// Its mean.
    pub mean: f64,
    /// Its quantile at the level of the run.
    pub var: f64,
    /// Its mean beyond that.
    pub es: f64,
    /// Its quantiles at 1%, 2% and so on to 99%.
    pub percentiles: Vec<f64>,
}

/// The highest value so far of some paths, and their greatest fall.
pub(crate) struct Peaks {
    highest: Vec<f64>,
    pub falls: Vec<f64>,
}

impl Peaks {
    pub(crate) fn new(rows: usize) -> Self {
        Self { highest: vec![0.0; rows], falls: vec![0.0; rows] }
    }

    /// Takes in each path's profit since its start.
    pub(crate) fn observe(&mut self, profits: &[f64]) {
        update!(highest in self.highest, profit in profits => max(highest, profit));
        update!(fall in self.falls, highest in self.highest, profit in profits => max(fall, highest - profit));
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Bin {
    count: f64,
    sum: f64,
    ends: [f64; 2],
}

/// Drawdowns, counted in narrow bins.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Drawdowns(BTreeMap<u32, Bin>);

impl Drawdowns {
    fn add(&mut self, key: u32, Bin { count, sum, ends }: Bin) {
        let own = self.0.entry(key).or_insert(Bin { count: 0.0, sum: 0.0, ends });
        let ends = [min(own.ends[0], ends[0]), max(own.ends[1], ends[1])];
        *own = Bin { count: own.count + count, sum: own.sum + sum, ends };
    }

    pub(crate) fn extend(&mut self, falls: &[f64]) {
        for fall in falls.iter().map(|fall| fall.abs().min(1e290)) {
            self.add(
                (fall.to_bits() >> WITHIN) as u32,
                Bin { count: 1.0, sum: fall, ends: [fall; 2] },
            );
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(key, bin)| self.add(key, bin));
    }

    /// The distribution, if there are any. Within a bin, they are taken to be evenly spread.
    pub(crate) fn finish(&self, level: f64) -> Option<Drawdown> {
        let (mut bins, mut n, mut total) = (Vec::new(), 0.0, 0.0);
        for bin in self.0.values() {
            bins.push((n, total, bin));
            (n, total) = (n + bin.count, total + bin.sum);
        }
        // The quantile, and the sum of the drawdowns up to it.
        let at = |p: f64| {
            let place = (p * n * (1.0 - 1e-14)).ceil() - 1.0;
            let &(before, sum, bin) =
                bins.get(bins.partition_point(|own| own.0 <= place).checked_sub(1)?)?;
            let [low, high] = bin.ends;
            let value = low + (high - low) * (place - before) / (bin.count - 1.0).max(1.0);
            Some([value, sum + (p * n - before) * bin.sum / bin.count])
        };
        let [var, below] = at(level)?;
        let percentiles =
            (1..100).map(|k| Some(at(f64::from(k) / 100.0)?[0])).collect::<Option<_>>()?;
        Some(Drawdown {
            mean: total / n,
            var,
            es: max((total - below) / ((1.0 - level) * n), var),
            percentiles,
        })
    }
}
