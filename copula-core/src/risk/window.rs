//! The exact historical VaR and ES of a stream of independent losses too long to hold.
//!
//! The losses seen so far show roughly where the quantile of them all will lie. Only those in a
//! window around it are kept; those above it are summed, and those below it are dropped. The window
//! narrows as the stream goes on, so memory grows with the square root of its length.

use super::sample::{tail_size, var_place};
use crate::{Error, Result};

/// Standard deviations of the quantile's place on each side of the window. The chance that the
/// quantile leaves it is below 1e-18, and that would be an error, not a wrong number.
const MARGIN: f64 = 10.0;
/// How many losses set the first window.
const PILOT: usize = 1 << 15;

/// VaR and ES, each with its Monte Carlo standard error.
pub(crate) struct TailEstimate {
    pub var: f64,
    pub es: f64,
    pub var_stderr: f64,
    pub es_stderr: f64,
}

#[derive(Debug, Clone, Copy)]
struct Excess {
    threshold: f64,
    /// The number of losses above the threshold, and the sums of their excesses and its squares.
    count: u64,
    sum: f64,
    squares: f64,
}

impl Excess {
    fn add(&mut self, loss: f64, count: u64) {
        let excess = loss - self.threshold;
        self.count += count;
        self.sum += count as f64 * excess;
        self.squares += count as f64 * excess * excess;
    }

    fn lower_to(&mut self, threshold: f64) {
        if self.count > 0 {
            let (drop, count) = (self.threshold - threshold, self.count as f64);
            self.squares += drop * (2.0 * self.sum + count * drop);
            self.sum += count * drop;
        }
        self.threshold = threshold;
    }
}

pub(crate) struct TailWindow {
    level: f64,
    seen: u64,
    /// The losses above the window.
    above: Excess,
    /// The distinct losses in the window, worst first, each with its count.
    kept: Vec<(f64, u64)>,
    /// The bottom of the window.
    floor: f64,
}

impl TailWindow {
    pub(crate) fn new(level: f64) -> Self {
        let above = Excess { threshold: f64::INFINITY, count: 0, sum: 0.0, squares: 0.0 };
        Self { level, seen: 0, above, kept: Vec::new(), floor: f64::NEG_INFINITY }
    }

    /// Takes in the next finite `losses`.
    pub(crate) fn extend(&mut self, losses: &[f64]) {
        if self.seen == 0 && losses.len() > PILOT {
            self.extend(&losses[..PILOT]);
            return self.extend(&losses[PILOT..]);
        }
        self.seen += losses.len() as u64;
        for &loss in losses.iter().filter(|&&loss| loss >= self.floor) {
            if loss > self.above.threshold {
                self.above.add(loss, 1);
            } else {
                self.kept.push((loss, 1));
            }
        }
        self.kept.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.kept.dedup_by(|next, first| {
            first.1 += if next.0 == first.0 { next.1 } else { 0 };
            next.0 == first.0
        });
        let (place, reach) =
            (var_place(self.seen, self.level), (MARGIN * self.spread()) as u64 + 50);
        if let Some(floor) = self.loss_at(place + reach) {
            self.floor = floor;
            self.kept.retain(|&(loss, _)| loss >= floor);
        }
        if let Some(top) = place.checked_sub(reach).and_then(|place| self.loss_at(place)) {
            self.lower_to(top);
        }
    }

    /// The standard deviation of the number of losses beyond the true quantile.
    fn spread(&self) -> f64 {
        (self.seen as f64 * self.level * (1.0 - self.level)).sqrt()
    }

    /// The loss at `place`, counted from 0 at the worst, if it is in the window.
    fn loss_at(&self, place: u64) -> Option<f64> {
        let mut rest = place.checked_sub(self.above.count)?;
        let mut reached = |count: u64| rest.checked_sub(count).map(|less| rest = less).is_none();
        self.kept.iter().find(|&&(_, count)| reached(count)).map(|&(loss, _)| loss)
    }

    fn lower_to(&mut self, top: f64) {
        self.above.lower_to(top);
        let leaving = self.kept.partition_point(|&(loss, _)| loss > top);
        self.kept.drain(..leaving).for_each(|(loss, count)| self.above.add(loss, count));
    }

    /// The estimates from all the losses taken in, which must be at least two.
    pub(crate) fn finish(mut self) -> Result<TailEstimate> {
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
        self.lower_to(var);
        // To first order, ES varies only through the mean excess over VaR.
        let (Excess { sum, squares, .. }, tail) = (self.above, tail_size(n, self.level));
        let es_stderr = (squares - sum * sum / n as f64).max(0.0).sqrt() / tail;
        Ok(TailEstimate { var, es: var + sum / tail, var_stderr, es_stderr })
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
            let mut window = TailWindow::new(level);
            losses.chunks(100_000).for_each(|part| window.extend(part));
            assert!(window.kept.len() < 11_000);
            let found = window.finish().unwrap();
            let returns: ndarray::Array1<f64> = losses.iter().map(|loss| -loss).collect();
            assert_eq!(found.var, var(returns.view(), level, Method::Historical).unwrap());
            let whole = es(returns.view(), level, Method::Historical).unwrap();
            assert_relative_eq!(found.es, whole, epsilon = 1e-11);
        }
    }

    #[test]
    fn refuses_a_stream_that_drifts() {
        let mut window = TailWindow::new(0.5);
        window.extend(&(0..200_000).map(f64::from).collect::<Vec<_>>());
        assert!(window.finish().is_err());
    }
}
