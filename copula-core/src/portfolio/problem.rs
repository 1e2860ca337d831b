//! Each objective as a convex program.
//!
//! A ratio is maximised as Charnes and Cooper showed: among multiples of the weights whose mean
//! gain is 1, the least risk is sought.

use itertools::Itertools;
use ndarray::{ArrayView2, Axis};

use super::Constraints;
use super::constraints::Region;
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::convex::Program;
use crate::numeric::linalg::gram;
use crate::numeric::simd::{dot, map, mean, sum};
use crate::risk::tail_size;
use crate::stats::moments::{mean_and_sd, median_and_spread};
use crate::text::short;
use crate::{Error, Result, check, limits};

/// The fewest scenarios in the sample that a large problem starts from.
const SAMPLE: usize = 2_000;

/// Weights, and the error of the program that they solve.
pub(super) type Solved = (Vec<f64>, f64);

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub scenarios: ArrayView2<'a, f64>,
    pub means: Vec<f64>,
    /// The usual size of a return.
    unit: f64,
    pub region: Region,
}

impl<'a> Problem<'a> {
    pub(super) fn new(scenarios: ArrayView2<'a, f64>, constraints: &Constraints) -> Result<Self> {
        let dim = scenarios.ncols();
        limits::check_dim(dim, 1).map_err(|error| error.renamed("dim", "the number of assets"))?;
        check::rows("scenarios", scenarios.nrows(), 2, "an optimisation")?;
        check::finite_table("scenarios", scenarios)?;
        let (mut means, mut sizes) = (vec![0.0; dim], vec![0.0_f64; dim]);
        // A stretch of rows stays in the cache while its columns are read.
        for rows in scenarios.axis_chunks_iter(Axis(0), BLOCK_ROWS) {
            let share = rows.nrows() as f64 / scenarios.nrows() as f64;
            for (total, size, x) in itertools::izip!(&mut means, &mut sizes, block::read(rows)) {
                let (mean, sd) = mean_and_sd(&x);
                (*total, *size) =
                    (*total + share * mean, size.hypot(share.sqrt() * mean.hypot(sd)));
            }
        }
        let sizes = sizes.into_iter().filter(|&size| size > 0.0);
        let sizes = sizes.pad_using(1, |_| 1.0).collect_vec();
        let (unit, region) = (median_and_spread(&sizes).0, Region::new(constraints, dim)?);
        let problem = Self { scenarios, means, unit, region };
        let Some(target) = constraints.target else { return Ok(problem) };
        let most = dot(&problem.most_of(&problem.means)?, &problem.means);
        if check::finite_number("target_return", target)? > most + 1e-9 * unit {
            let cause =
                format!("{target} cannot be met: the highest mean return allowed is {most:.6e}");
            return Err(Error::input("target_return", cause));
        }
        Ok(problem.with_target(target.min(most - 1e-12 * unit)))
    }

    /// The same, with a mean return of at least `target`, which must be possible.
    pub(super) fn with_target(mut self, target: f64) -> Self {
        self.region.add(&self.means, [target, f64::INFINITY]);
        self
    }

    fn solve(&self, program: Program) -> Result<Solved> {
        let found = program.solve()?;
        Ok((self.region.weights(&found.x), found.error))
    }

    /// The weights with the largest product with `scores`.
    pub(super) fn most_of(&self, scores: &[f64]) -> Result<Vec<f64>> {
        let size = scores.iter().fold(f64::MIN_POSITIVE, |size, x| size.max(x.abs()));
        let linear = map!(x in scores => -x / size);
        Ok(self.solve(Program { linear, ..self.region.program(scores.len(), None) })?.0)
    }

    /// Each asset's mean above `hurdle`, scaled so that a good portfolio's is about 1.
    pub(super) fn gains(&self, hurdle: f64) -> Result<Vec<f64>> {
        let gains = map!(mean in self.means => mean - hurdle);
        let most = dot(&self.most_of(&gains)?, &gains);
        if most <= 1e-10 * self.unit {
            let problem = format!(
                "there is no positive return to maximise: no allowed portfolio has a mean above \
                 {hurdle}, and the highest is {}",
                short(most + hurdle)
            );
            return Err(Error::input("scenarios", problem));
        }
        let size = gains.iter().fold(0.0, |size: f64, x| size.max(x.abs())).min(most);
        Ok(map!(gain in gains => gain / size))
    }

    /// The portfolio's return in each scenario.
    pub(super) fn returns(&self, weights: &[f64]) -> Vec<f64> {
        self.scenarios.dot(&ndarray::aview1(weights)).to_vec()
    }

    /// How far each asset is below `level`, in the scenarios `rows` or else in all.
    fn shortfalls(&self, level: f64, rows: Option<&[usize]>) -> Vec<Vec<f64>> {
        let rows = rows.map_or_else(|| (0..self.scenarios.nrows()).collect(), <[usize]>::to_vec);
        let mut all = (0..self.means.len()).map(|_| Vec::with_capacity(rows.len())).collect_vec();
        for rows in rows.chunks(64) {
            for (own, x) in all.iter_mut().zip(self.scenarios.columns()) {
                own.extend(rows.iter().map(|&row| (level - x[row]) / self.unit));
            }
        }
        all
    }

    pub(super) fn least_variance(&self, gains: Option<&[f64]>) -> Result<Solved> {
        let mut centred = self.shortfalls(0.0, None);
        for x in &mut centred {
            let centre = mean(x);
            *x = map!(x in x => x - centre);
        }
        let quadratic = Some(gram(&centred, None)? / self.scenarios.nrows() as f64);
        self.solve(Program { quadratic, ..self.region.program(self.means.len(), gains) })
    }

    /// The least mean of the worst `tail` losses among `rows`, by Rockafellar and Uryasev's
    /// formula. The `sure` rows are taken to be in the tail too.
    fn least_tail(
        &self,
        rows: Option<&[usize]>,
        sure: &[usize],
        tail: f64,
        gains: Option<&[f64]>,
    ) -> Result<Solved> {
        let (dim, mut hinges) = (self.means.len(), self.shortfalls(0.0, rows));
        hinges.push(vec![-1.0; hinges[0].len()]);
        let mut program =
            Program { hinges, weight: 1.0 / tail, ..self.region.program(dim + 1, gains) };
        let totals = self.shortfalls(0.0, Some(sure)).into_iter().map(|x| sum(&x) / tail);
        program.linear = totals.chain([1.0 - sure.len() as f64 / tail]).collect();
        self.solve(program)
    }

    /// The same among all scenarios but the `dropped` that are worst under `weights`. It starts
    /// with those that are next worst, and adds others until its own worst are all among them.
    /// The far end of a long tail enters as one sum, for as long as it stays in the tail.
    pub(super) fn least_near(
        &self,
        weights: &[f64],
        dropped: usize,
        tail: f64,
        gains: Option<&[f64]>,
    ) -> Result<Solved> {
        let (n, band) = (self.scenarios.nrows(), tail.ceil() as usize);
        let (mut rest, mut used) = ((0..n).collect_vec(), vec![false; n]);
        let margin = (band / 2).min(60 * band.isqrt());
        let near = (band + margin + 20 * weights.len()).min(n - dropped);
        self.worst_first(weights, &mut rest, dropped + near);
        let rest = &mut rest[dropped..];
        let mut sure = vec![false; n];
        rest[..band.saturating_sub(2 * margin + 1)].iter().for_each(|&row| sure[row] = true);
        loop {
            rest[..near].iter().for_each(|&row| used[row] = true);
            let (far, rows): (Vec<_>, Vec<_>) =
                used.iter().positions(|&used| used).partition(|&row| sure[row]);
            let found = self.least_tail(Some(&rows), &far, tail, gains)?;
            self.worst_first(&found.0, rest, near);
            rest[band - 1..].iter().for_each(|&row| sure[row] = false);
            if rest[..band].iter().all(|&row| used[row]) && far.iter().all(|&row| sure[row]) {
                return Ok(found);
            }
        }
    }

    /// Puts the `count` worst of `rows` under `weights` first, in order.
    fn worst_first(&self, weights: &[f64], rows: &mut [usize], count: usize) {
        let returns = self.returns(weights);
        let mut ranked = rows.iter().map(|&row| (returns[row], row)).collect_vec();
        let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        ranked.select_nth_unstable_by(count - 1, order);
        ranked[..count].sort_unstable_by(order);
        rows.iter_mut().zip(ranked).for_each(|(row, own)| *row = own.1);
    }

    /// With many scenarios, a sample of them shows which can matter.
    pub(super) fn least_es(&self, level: f64, gains: Option<&[f64]>) -> Result<Solved> {
        let (n, tail) = (self.scenarios.nrows(), |n: usize| tail_size(n as u64, level).max(0.5));
        if n < 4 * SAMPLE || level < 0.6 {
            return self.least_tail(None, &[], tail(n), gains);
        }
        let sample = (0..n).step_by(n / SAMPLE.max(n / 20)).collect_vec();
        let (rough, _) = self.least_tail(Some(&sample), &[], tail(sample.len()), gains)?;
        self.least_near(&rough, 0, tail(n), gains)
    }

    /// The least mean shortfall below `threshold`.
    pub(super) fn least_shortfall(&self, threshold: f64, gains: &[f64]) -> Result<Solved> {
        let (hinges, weight) =
            (self.shortfalls(threshold, None), 1.0 / self.scenarios.nrows() as f64);
        self.solve(Program { hinges, weight, ..self.region.program(gains.len(), Some(gains)) })
    }

    /// Refuses a `risk`, in the returns' unit, that no ratio can be divided by. One within this
    /// share of a usual return of 0 is rounding.
    pub(super) fn check_risk(&self, name: &str, risk: f64, share: f64) -> Result<()> {
        let problem =
            format!("there are no losses to divide by: an allowed portfolio has no {name}");
        if risk > share * self.unit { Ok(()) } else { Err(Error::input("scenarios", problem)) }
    }
}
