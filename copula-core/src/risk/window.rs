//! The exact historical VaR and ES of a stream of independent losses too long to hold.
//!
//! The losses seen so far show roughly where the quantile of them all will lie. Only those in a
//! window around it are kept; those above it are summed, and those below it are dropped. The window
//! narrows as the stream goes on, so memory grows with the square root of its length. The windows
//! of separate streams overlap, and so can be merged.

use serde::{Deserialize, Serialize};

use super::contributions::{Group, Marginals};
use super::sample::{tail_size, var_place};
use crate::{Error, Result};

/// Standard deviations of the quantile's place on each side of the window. The chance that the
/// quantile leaves it is below 1e-18, and that would be an error, not a wrong number.
const MARGIN: f64 = 10.0;

/// VaR and ES, each with its Monte Carlo standard error and its derivative by each weight.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TailEstimate {
    pub n: u64,
    /// The portfolio's figure comes first, and then each asset's marginal one.
    pub var: Vec<f64>,
    pub es: Vec<f64>,
    pub var_stderr: Vec<f64>,
    pub es_stderr: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TailWindow {
    level: f64,
    seen: u64,
    /// The scenarios above the window, whose top is their `loss`.
    above: Group,
    /// The sums of their excesses over that top, and of the squares of those.
    excess: [f64; 2],
    /// The scenarios in the window. After `narrow`, the worst is first and equal ones are joined.
    kept: Vec<Group>,
    /// The bottom of the window.
    floor: f64,
    /// The numbers seen and kept at which it is next narrowed.
    due: (u64, usize),
}

impl TailWindow {
    pub(crate) fn new(level: f64, assets: usize) -> Self {
        let (above, kept) = (Group::empty(f64::MAX, assets), Vec::new());
        Self { level, seen: 0, above, excess: [0.0; 2], kept, floor: f64::MIN, due: (0, 0) }
    }

    /// Takes in the next finite `losses`, and the `returns` of each asset behind them.
    pub(crate) fn extend(&mut self, losses: &[f64], returns: &[Vec<f64>]) {
        self.seen += losses.len() as u64;
        for (row, &loss) in losses.iter().enumerate() {
            if loss >= self.floor {
                self.take(Group::of(loss, returns.iter().map(|x| -x[row]).collect()));
            }
        }
        if self.seen >= self.due.0 || self.kept.len() >= self.due.1 {
            self.narrow();
        }
    }

    fn take(&mut self, group: Group) {
        let (excess, count) = (group.loss - self.above.loss, group.count as f64);
        if excess > 0.0 {
            self.above.join(&group);
            self.excess =
                [self.excess[0] + count * excess, self.excess[1] + count * excess * excess];
        } else {
            self.kept.push(group);
        }
    }

    /// Takes in all that `other` has seen, which must be draws of the same law.
    pub(crate) fn merge(&mut self, mut other: Self) {
        let top = self.above.loss.min(other.above.loss);
        self.lower_to(top);
        other.lower_to(top);
        self.above.join(&other.above);
        self.excess = [0, 1].map(|k| self.excess[k] + other.excess[k]);
        (self.seen, self.floor) = (self.seen + other.seen, self.floor.max(other.floor));
        self.kept.append(&mut other.kept);
        self.narrow();
    }

    pub(crate) fn narrow(&mut self) {
        self.kept.sort_by(|a, b| b.loss.total_cmp(&a.loss));
        self.kept
            .dedup_by(|next, first| (next.loss == first.loss).then(|| first.join(next)).is_some());
        let place = var_place(self.seen, self.level);
        let reach = (MARGIN * self.spread()) as u64 + 50 + self.bandwidth(1.0);
        self.floor = self.floor.max(self.loss_at(place + reach).unwrap_or(f64::MIN));
        self.kept.truncate(self.kept.partition_point(|group| group.loss >= self.floor));
        if let Some(top) = place.checked_sub(reach).and_then(|place| self.loss_at(place)) {
            self.lower_to(top);
        }
        self.due = (2 * self.seen, 2 * self.kept.len() + 1_000);
    }

    /// The standard deviation of the number of losses beyond the true quantile.
    fn spread(&self) -> f64 {
        (self.seen as f64 * self.level * (1.0 - self.level)).sqrt()
    }

    /// The places on each side of VaR over which its marginals are smoothed, when this is one of so
    /// many equal `parts` of a sample.
    fn bandwidth(&self, parts: f64) -> u64 {
        let nearer_end = parts * self.seen as f64 * self.level.min(1.0 - self.level);
        let whole = (16.0 * parts.sqrt() * self.spread()).min(0.5 * nearer_end).min(20_000.0);
        (whole / parts).max(2.0) as u64
    }

    /// The loss at `place`, counted from 0 at the worst, if it is in the window.
    fn loss_at(&self, place: u64) -> Option<f64> {
        let mut rest = place.checked_sub(self.above.count)?;
        let mut reached = |count: u64| rest.checked_sub(count).map(|less| rest = less).is_none();
        self.kept.iter().find(|group| reached(group.count)).map(|group| group.loss)
    }

    fn lower_to(&mut self, top: f64) {
        if self.above.count > 0 {
            let (drop, count, [sum, squares]) =
                (self.above.loss - top, self.above.count as f64, self.excess);
            self.excess = [sum + count * drop, squares + drop * (2.0 * sum + count * drop)];
        }
        self.above.loss = top;
        std::mem::take(&mut self.kept).into_iter().for_each(|group| self.take(group));
    }

    /// The estimates from all the losses taken in, which must be at least two.
    pub(crate) fn finish(self) -> Result<TailEstimate> {
        self.finish_as_one_of(1.0)
    }

    /// The same, but smoothed over the losses that a sample of so many such `parts` would be.
    pub(crate) fn finish_as_one_of(mut self, parts: f64) -> Result<TailEstimate> {
        self.narrow();
        let (n, place) = (self.seen, var_place(self.seen, self.level));
        let loss_at = |place| {
            self.loss_at(place).ok_or_else(|| {
                Error::Numeric("the scenarios are not independent draws of one law".to_owned())
            })
        };
        // VaR moves with the place of the quantile, at the rate that the losses around it show.
        let reach = (2.0 * self.spread()).ceil() as u64;
        let (worse, better) = (place.saturating_sub(reach), (place + reach).min(n - 1));
        let slope = (loss_at(worse)? - loss_at(better)?) / (better - worse) as f64;
        let (var, var_stderr) = (loss_at(place)?, slope * self.spread());
        let (within, width) = (place - self.above.count, self.bandwidth(parts));
        let at_var = Marginals::at_var(&self.kept, within, width, [var, var_stderr]);
        self.lower_to(var);
        // To first order, ES varies only through the mean excess over VaR.
        let ([sum, squares], tail) = (self.excess, tail_size(n, self.level));
        let es_stderr = (squares - sum * sum / n as f64).max(0.0).sqrt() / tail;
        let in_tail = at_var.in_tail(&self.above, n as f64, tail);
        let led = |first: f64, rest: Vec<f64>| [vec![first], rest].concat();
        Ok(TailEstimate {
            n,
            var: led(var, at_var.values),
            es: led(var + sum / tail, in_tail.values),
            var_stderr: led(var_stderr, at_var.errors),
            es_stderr: led(es_stderr, in_tail.errors),
        })
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::Stream;
    use crate::risk::{Method, es, var};

    #[test]
    fn equals_the_figures_of_the_whole_sample_and_holds_little_of_it() {
        let smooth = Stream::new(5, 0).normals(1_000_003);
        let tied: Vec<f64> = smooth.iter().map(|z| z.round()).collect();
        for (losses, level) in itertools::iproduct!([&smooth, &tied], [0.001, 0.5, 0.99, 0.99999]) {
            let mut window = TailWindow::new(level, 0);
            for part in losses.chunks(100_000) {
                let mut own = TailWindow::new(level, 0);
                part.chunks(512).for_each(|block| own.extend(block, &[]));
                window.merge(own);
            }
            assert!(window.kept.len() < 27_000);
            let found = window.finish().unwrap();
            let returns: ndarray::Array1<f64> = losses.iter().map(|loss| -loss).collect();
            assert_eq!(found.var[0], var(returns.view(), level, Method::Historical).unwrap());
            let whole = es(returns.view(), level, Method::Historical).unwrap();
            assert_relative_eq!(found.es[0], whole, epsilon = 1e-11);
        }
    }

    #[test]
    fn refuses_a_stream_that_drifts() {
        let mut window = TailWindow::new(0.5, 0);
        let rising: Vec<f64> = (0..200_000).map(f64::from).collect();
        rising.chunks(512).for_each(|block| window.extend(block, &[]));
        assert!(window.finish().is_err());
    }
}
