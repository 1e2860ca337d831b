//! A local search for the best return on VaR, which is not convex.
//!
//! A step leaves out the scenarios that are worst now, and minimises the mean of the worst few of
//! the rest: a linear program. As those few narrow from a band around VaR to VaR alone, it ends
//! where no small change of the weights helps.

use super::problem::Problem;
use crate::Result;
use crate::numeric::simd::{dot, update};
use crate::numeric::{Stream, parallel};
use crate::risk::{historical, tail_size};

/// The most steps at one width of the band.
const MAX_STEPS: usize = 30;

pub(super) struct Search<'a, 'b> {
    pub problem: &'a Problem<'b>,
    pub gains: &'a [f64],
    pub level: f64,
}

impl Search<'_, '_> {
    /// The ratio, in the gains' scale.
    fn merit(&self, weights: &[f64]) -> Result<f64> {
        let (var, _) = historical(self.problem.returns(weights), self.level, false);
        let gain = dot(weights, self.gains);
        if gain > 0.0 {
            self.problem.check_risk("VaR above 0", var, 1e-9)?;
        }
        Ok(if gain > 0.0 { gain / var } else { 0.0 })
    }

    fn step(&self, weights: &[f64], dropped: usize, band: usize) -> Result<Vec<f64>> {
        // A band just short of whole keeps the program bounded when it takes all the rows.
        Ok(self.problem.least_near(weights, dropped, band as f64 - 1e-3, Some(self.gains))?.0)
    }

    /// Climbs from `start`, with a band of `half` places to each side of VaR at first.
    fn climb(&self, start: Vec<f64>, mut half: usize, place: usize) -> Result<(f64, Vec<f64>)> {
        let (mut best, mut at) = ((self.merit(&start)?, start.clone()), start);
        while half > 0 {
            for _ in 0..3 {
                at = self.step(&at, place - half, 2 * half + 1)?;
                let merit = self.merit(&at)?;
                best = if merit > best.0 { (merit, at.clone()) } else { best };
            }
            half /= 3;
        }
        for _ in 0..MAX_STEPS {
            let next = self.step(&best.1, place, 1)?;
            match self.merit(&next)? {
                merit if merit > best.0 * (1.0 + 1e-9) => best = (merit, next),
                _ => break,
            }
        }
        Ok(best)
    }

    /// The best end from the `given` starts, and from `random` more around the first of them.
    pub(super) fn run(
        &self,
        mut given: Vec<Vec<f64>>,
        random: usize,
        seed: u64,
    ) -> Result<Vec<f64>> {
        let (n, dim) = self.problem.scenarios.dim();
        let place = (tail_size(n as u64, self.level) as usize).min(n - 1);
        for k in 0..random {
            let mut corner = self.problem.most_of(&Stream::new(seed, k as u64).normals(dim))?;
            let share = 0.4 / corner.iter().fold(1.0, |size: f64, w| size.max(w.abs()));
            update!(w in corner, first in given[0] => first + share * (w - first));
            given.push(corner);
        }
        let widest = place.min(n - 1 - place);
        let halves = (0..given.len()).map(|k| widest / (1 + 2 * (k % 3)));
        let ends = parallel::map(given.into_iter().zip(halves), |(start, half)| {
            self.climb(start, half, place)
        })?;
        Ok(ends.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1)
    }
}
