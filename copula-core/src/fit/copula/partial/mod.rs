//! Observations that are known only in part: a tie, a count or a censored value is an interval of
//! u, and a gap is all of it.
//!
//! Every such value also gets a point, drawn given the rest of its row, for the searches that need
//! points. A [`Likelihood`] then counts only what was seen, wherever it has a formula.

pub(super) mod boxes;
mod likelihood;
pub(super) mod skew_t;
mod ties;

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

pub(crate) use boxes::MOST_SIMULATED;
pub(super) use likelihood::Likelihood;
use ties::Interval;

use crate::Result;
use crate::copula::Copula;
use crate::marginal::{Marginal, cdf_below, is_of_counts};
use crate::numeric::linalg::{Cholesky, to_correlation};
use crate::numeric::simd::{dot, map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, Stream, between};
use crate::stats::factors::{Analysis, OPEN_ROUNDS, Regression, needs_factors};
use crate::stats::incomplete::{Gaps, Target};

/// Why a family is left out of a selection among data with gaps.
pub(crate) const NO_GAPS: &str = "it cannot be fitted where there are gaps";

/// A column is one of counts if this share of its rows is tied, in intervals of this mean width.
const COARSE: [f64; 2] = [0.9, 0.05];

/// The rows of a column that are intervals, with those intervals.
pub(crate) type Intervals = Vec<(usize, Interval)>;

/// The intervals of those values `x` of a `margin` that are counts, or are `censored`. NaN is a gap.
pub(crate) fn intervals_of(
    margin: &dyn Marginal,
    x: &[f64],
    censored: Option<&[bool]>,
) -> Result<Intervals> {
    let (counts, is_bound) =
        (is_of_counts(margin), |row: usize| censored.is_some_and(|own| own[row]));
    let rows =
        (0..x.len()).filter(|&row| !x[row].is_nan() && (counts || is_bound(row))).collect_vec();
    let values = rows.iter().map(|&row| x[row]).collect_vec();
    let (low, high) = (cdf_below(margin, &values)?, margin.cdf_block(&values)?);
    let interval = |(k, row)| (row, [low[k], if is_bound(row) { Prob::new(1.0) } else { high[k] }]);
    Ok(rows.into_iter().enumerate().map(interval).collect())
}

/// The log of the mean density of `copula` over the box of each row `u` with these `intervals`.
pub(crate) fn ln_mean_densities(
    copula: &Arc<dyn Copula>,
    u: &[Column],
    intervals: &[Intervals],
) -> Result<Vec<f64>> {
    match u.len() {
        _ if u.len() == 1 || intervals.iter().all(Vec::is_empty) => copula.logpdf_block(u),
        2 => boxes::of_pair(&**copula, u, intervals),
        ..=MOST_SIMULATED => boxes::Draws::new(copula, u, intervals, 512)?.terms(&**copula, u),
        _ => Err(crate::Error::TooLarge(format!(
            "the probability of counts is past the limit of {MOST_SIMULATED} variables"
        ))),
    }
}

/// What is known of the values that are not points.
#[derive(Clone, Default)]
pub(crate) struct Partial {
    /// For each column, whether each row has a value; empty if all have.
    pub observed: Vec<Vec<bool>>,
    /// For each column; empty if no column has any.
    pub(super) intervals: Vec<Intervals>,
    /// Whether some column is of counts or is censored, so that drawn points would not do.
    pub(super) is_coarse: bool,
}

impl Partial {
    /// Finds the ties among the `observed` values of those `columns` that have no `stated` intervals.
    pub(super) fn new(
        columns: &[Column],
        observed: Vec<Vec<bool>>,
        stated: Vec<Intervals>,
    ) -> Self {
        let Self { mut intervals, mut is_coarse, .. } = Self::stated(stated);
        intervals.resize(columns.len(), Vec::new());
        for (j, (own, u)) in
            intervals.iter_mut().zip(columns).enumerate().filter(|own| own.1.0.is_empty())
        {
            *own = ties::intervals(u, observed.get(j));
            let width: f64 = own.iter().map(|(_, [low, high])| high.minus(*low)).sum();
            is_coarse |=
                own.len() as f64 > COARSE[0] * u.len() as f64 && width > COARSE[1] * u.len() as f64;
        }
        Self { intervals, observed, is_coarse }
    }

    pub(super) fn stated(intervals: Vec<Intervals>) -> Self {
        Self {
            observed: Vec::new(),
            is_coarse: intervals.iter().any(|own| !own.is_empty()),
            intervals,
        }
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
        Self { observed: Vec::new(), intervals: intervals.collect(), is_coarse: self.is_coarse }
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
