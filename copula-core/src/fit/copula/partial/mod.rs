//! Observations that are known only in part: a tie is an interval of u, and a gap is all of it.
//!
//! Every such value also gets a point, drawn given the rest of its row, for the searches that need
//! points. A [`Likelihood`] then counts only what was seen, wherever it has a formula.

mod likelihood;
pub(super) mod skew_t;
mod ties;

use itertools::Itertools;
use ndarray::Array2;

pub(super) use likelihood::Likelihood;
use ties::Interval;

use crate::Result;
use crate::numeric::linalg::{Cholesky, to_correlation};
use crate::numeric::simd::{dot, map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, Stream};
use crate::stats::factors::{Analysis, OPEN_ROUNDS, Regression, needs_factors};
use crate::stats::incomplete::{Gaps, Target};

/// Why a family is left out of a selection among data with gaps.
pub(crate) const NO_GAPS: &str = "it cannot be fitted where there are gaps";

/// What is known of the values that are not points.
#[derive(Clone, Default)]
pub(crate) struct Partial {
    /// For each column, whether each row has a value; empty if all have.
    pub observed: Vec<Vec<bool>>,
    /// For each column, its tied rows with their intervals.
    intervals: Vec<Vec<(usize, Interval)>>,
}

impl Partial {
    /// Finds the ties among the `observed` values of `columns`.
    pub(super) fn new(columns: &[Column], observed: Vec<Vec<bool>>) -> Self {
        let of_column = |(j, u): (usize, &Column)| ties::intervals(u, observed.get(j));
        Self { intervals: columns.iter().enumerate().map(of_column).collect(), observed }
    }

    pub(crate) fn has_gaps(&self) -> bool {
        !self.observed.is_empty()
    }

    pub(crate) fn has_ties(&self) -> bool {
        self.intervals.iter().any(|tied| !tied.is_empty())
    }

    /// The same for the rising `rows` alone, which have no gaps.
    pub(super) fn select(&self, rows: &[usize]) -> Self {
        let moved = |&(row, interval): &_| Some((rows.binary_search(&row).ok()?, interval));
        let intervals = self.intervals.iter().map(|tied| tied.iter().filter_map(moved).collect());
        Self { observed: Vec::new(), intervals: intervals.collect() }
    }

    /// The scores of `columns` under `law`, with NaN in the gaps.
    pub(crate) fn scores(&self, columns: &[Column], law: &Student) -> Vec<Vec<f64>> {
        let mut scores = columns.iter().map(|u| law.ppf(u)).collect_vec();
        for (x, seen) in scores.iter_mut().zip(&self.observed) {
            *x = map!(x in x, seen in seen => if seen { x } else { f64::NAN });
        }
        scores
    }

    /// Draws a point for each tie and gap of `columns`, under the Gaussian copula that stochastic
    /// EM finds for them. The draws are the same every time.
    pub(super) fn complete(&self, columns: &mut [Column]) -> Result<()> {
        let (normal, len, mut stream) = (Student::normal(), columns[0].len(), Stream::new(0, 14));
        for (u, tied) in columns.iter_mut().zip(&self.intervals) {
            for (&(row, [low, high]), w) in tied.iter().zip(stream.uniforms(tied.len())) {
                u[row] = between(low, high, w);
            }
        }
        let scores = self.scores(columns, normal);
        let drawn = match needs_factors(columns.len(), len) {
            true => self.draw_by_factors(scores, &mut stream)?,
            false => self.draw_densely(scores, &mut stream)?,
        };
        for (j, u) in columns.iter_mut().enumerate() {
            let missing = self.observed.get(j).into_iter().flatten().positions(|seen| !seen);
            let rows = self.intervals[j].iter().map(|&(row, _)| row).chain(missing).collect_vec();
            let points = normal.cdf(&rows.iter().map(|&row| drawn[j][row]).collect_vec());
            rows.into_iter().zip(points).for_each(|(row, point)| u[row] = point.interior());
        }
        Ok(())
    }

    /// The rounds of draws of the ties. The more is hidden, the more slowly they forget their start.
    fn rounds(&self, len: usize) -> usize {
        (40 * self.intervals.iter().map(Vec::len).max().unwrap_or(0)).div_ceil(len)
    }

    fn draw_densely(
        &self,
        mut scores: Vec<Vec<f64>>,
        stream: &mut Stream,
    ) -> Result<Vec<Vec<f64>>> {
        let (gaps, mut scatter, mut drawn) = (Gaps::of(&scores), None, Vec::new());
        for _ in 0..=self.rounds(scores[0].len()) {
            let target = Target { df: f64::INFINITY, centred: true, shrunk: false };
            let found = gaps.fit(&scores, target, scatter.take(), 0.01)?.0;
            let shock = |seen: &Vec<bool>| stream.normals(seen.len());
            drawn = gaps.draw(&scores, &found, &self.observed.iter().map(shock).collect_vec())?;
            if self.has_ties() {
                self.sweep(&mut drawn, &to_correlation(&gaps.moments(&found)?.1), stream);
            }
            for (j, tied) in self.intervals.iter().enumerate() {
                tied.iter().for_each(|&(row, _)| scores[j][row] = drawn[j][row]);
            }
            scatter = Some(found);
        }
        Ok(drawn)
    }

    fn draw_by_factors(&self, mut z: Vec<Vec<f64>>, stream: &mut Stream) -> Result<Vec<Vec<f64>>> {
        let len = z[0].len();
        let mut analysis = Analysis::new([len, z.len()], &self.observed, None);
        z.iter_mut().for_each(|z| update!(z in z => if z.is_nan() { 0.0 } else { z }));
        let least = if self.has_gaps() { OPEN_ROUNDS / 2 } else { 3 };
        for _ in 0..least.max(self.rounds(len) / 2) {
            analysis.step(&z)?;
            analysis.fill(&mut z, false)?;
            let Some(drawn) = self.has_ties().then(|| analysis.drawn(&z, false)).transpose()?
            else {
                continue;
            };
            for (j, tied) in self.intervals.iter().enumerate().filter(|own| !own.1.is_empty()) {
                let Regression { fitted, sd } = drawn.regress(j, &z[j])?;
                let means = tied.iter().map(|&(row, _)| fitted[row]).collect_vec();
                redraw(&mut z[j], tied, &means, sd, stream);
            }
        }
        Ok(z)
    }

    /// Draws each tied score again within its interval, given the others in its row.
    fn sweep(&self, scores: &mut [Vec<f64>], corr: &Array2<f64>, stream: &mut Stream) {
        // With few rows for each variable the correlations are mostly noise, which draws would copy.
        let dim = scores.len();
        let doubt = ((dim - 1) as f64 / scores[0].len() as f64).min(0.5);
        let shrunk = corr * (1.0 - doubt) + Array2::<f64>::eye(dim) * doubt;
        let Ok(root) = Cholesky::new(shrunk.view()) else { return };
        for (j, tied) in self.intervals.iter().enumerate().filter(|(_, tied)| !tied.is_empty()) {
            let precision = root.solve(&(0..dim).map(|k| f64::from(k == j)).collect_vec());
            let sd = precision[j].sqrt().recip();
            let mean = |&(row, _): &(usize, Interval)| {
                let x = scores.iter().map(|x| x[row]).collect_vec();
                x[j] - dot(&precision, &x) / precision[j]
            };
            let means = tied.iter().map(mean).collect_vec();
            redraw(&mut scores[j], tied, &means, sd, stream);
        }
    }
}

/// Draws each of the `tied` scores again within its interval, from a normal law with these `means`.
fn redraw(
    scores: &mut [f64],
    tied: &[(usize, Interval)],
    means: &[f64],
    sd: f64,
    stream: &mut Stream,
) {
    let normal = Student::normal();
    let ends = [0, 1]
        .map(|side| normal.ppf(&tied.iter().map(|(_, ends)| ends[side].interior()).collect_vec()));
    let [low, high] =
        [0, 1].map(|side| normal.cdf(&map!(z in ends[side], mean in means => (z - mean) / sd)));
    let w = stream.uniforms(tied.len());
    let shocks = normal.ppf(&map!(low in low, high in high, w in w => between(low, high, w)));
    for (k, &(row, _)) in tied.iter().enumerate() {
        scores[row] = (means[k] + sd * shocks[k]).max(ends[0][k]).min(ends[1][k]);
    }
}

/// The point that is the share `w` of the way from `low` to `high`.
fn between(low: Prob, high: Prob, w: Prob) -> Prob {
    let mix = |low: f64, high: f64| low * w.complement() + high * w.value();
    Prob::from_parts(mix(low.value(), high.value()), mix(low.complement(), high.complement()))
        .interior()
}
