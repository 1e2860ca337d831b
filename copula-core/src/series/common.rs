//! A volatility that all assets share, on top of each one's own.
//!
//! Each asset's variance is its own GARCH variance times c, where
//! c(t + 1) = decay·c(t) + (1 − decay)·news(t) / usual. The news is the assets' mean of
//! |u| − lean·u, for shocks u in units of their own GARCH volatility.

use serde::{Deserialize, Serialize};

use crate::numeric::simd::{map, mean, update};
use crate::stats::moments::present;
use crate::{Error, Result};

/// It forgets within a few periods, so it adds a fast component to the slow ones of the assets.
const DECAY: f64 = 0.8;
/// A fall counts 1.3 times its size, and a rise 0.7 times.
const LEAN: f64 = 0.3;

/// It is saved as it stands here.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CommonVolatility {
    /// The columns whose shocks make the news, rising.
    members: Vec<usize>,
    decay: f64,
    lean: f64,
    /// The mean news of the periods that it was fitted to.
    usual: f64,
    /// The factor c on the variances of the next period.
    pub level: f64,
}

/// The news of many periods, or of one period on many paths, as it is added up over the assets.
struct News {
    totals: Vec<f64>,
    counts: Vec<f64>,
}

impl News {
    fn new(len: usize) -> Self {
        Self { totals: vec![0.0; len], counts: vec![0.0; len] }
    }

    /// A gap (NaN) and a stale price (0) are no news.
    fn add(&mut self, shocks: &[f64], lean: f64) {
        update!(total in self.totals, u in shocks =>
            total + if u.abs() > 0.0 { u.abs() - lean * u } else { 0.0 });
        update!(count in self.counts, u in shocks => count + f64::from(u.abs() > 0.0));
    }

    /// NaN where there was none.
    fn means(&self) -> Vec<f64> {
        map!(total in self.totals, count in self.counts => total / count)
    }
}

impl CommonVolatility {
    /// That of the `members` among the columns of `shocks`, as it stands before their first row.
    pub(crate) fn new(members: Vec<usize>, shocks: &[Vec<f64>]) -> Self {
        let own = Self { members, decay: DECAY, lean: LEAN, usual: 1.0, level: 1.0 };
        Self { usual: mean(&present(&own.news(shocks))), ..own }
    }

    fn news(&self, shocks: &[Vec<f64>]) -> Vec<f64> {
        let mut news = News::new(shocks[0].len());
        self.members.iter().for_each(|&j| news.add(&shocks[j], self.lean));
        news.means()
    }

    #[inline(always)]
    fn next(&self, level: f64, news: f64) -> f64 {
        let moved = self.decay * level + (1.0 - self.decay) * news / self.usual;
        if news.is_nan() { level } else { moved }
    }

    /// Moves on by the rows of `shocks`, which has a column for each asset, and gives the level
    /// before each.
    pub(crate) fn observe(&mut self, shocks: &[Vec<f64>]) -> Vec<f64> {
        let news = self.news(shocks);
        let step = |news: f64| {
            let next = self.next(self.level, news);
            std::mem::replace(&mut self.level, next)
        };
        news.into_iter().map(step).collect()
    }

    /// `rows` paths from today.
    pub(crate) fn paths(&self, rows: usize) -> CommonPaths<'_> {
        CommonPaths { common: self, levels: vec![self.level; rows], news: News::new(rows) }
    }

    /// Checks one that was loaded, for a model in which `has_garch` tells the columns that may be
    /// members.
    pub(crate) fn check(&self, has_garch: impl Fn(usize) -> bool) -> Result<()> {
        let members = self.members.is_sorted_by(|a, b| a < b)
            && !self.members.is_empty()
            && self.members.iter().all(|&j| has_garch(j));
        let shares = (0.0..1.0).contains(&self.decay) && self.lean.abs() < 1.0;
        let sizes = [self.usual, self.level].iter().all(|x| x.is_normal() && *x > 0.0);
        let problem = "has a parameter out of range, or a member with no GARCH model";
        (members && shares && sizes)
            .then_some(())
            .ok_or_else(|| Error::input("common_volatility", problem))
    }
}

/// The common volatility along paths that all start from today.
pub(crate) struct CommonPaths<'a> {
    common: &'a CommonVolatility,
    levels: Vec<f64>,
    news: News,
}

impl CommonPaths<'_> {
    /// The shocks that this period's `innovations` make for the asset in `column`, in units of its
    /// own volatility.
    pub(crate) fn shocks(&mut self, column: usize, innovations: &[f64]) -> Vec<f64> {
        let shocks: Vec<f64> = map!(z in innovations, level in self.levels => z * level.sqrt());
        self.hear(column, &shocks);
        shocks
    }

    /// Counts the `shocks` of the asset in `column` toward this period's news.
    pub(crate) fn hear(&mut self, column: usize, shocks: &[f64]) {
        if self.common.members.binary_search(&column).is_ok() {
            self.news.add(shocks, self.common.lean);
        }
    }

    /// Ends the period.
    pub(crate) fn advance(&mut self) {
        let news = std::mem::replace(&mut self.news, News::new(self.levels.len())).means();
        let common = self.common;
        update!(level in self.levels, news in news => common.next(level, news));
    }
}
