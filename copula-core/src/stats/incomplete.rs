//! The normal or t law of a table with gaps, by maximum likelihood.
//!
//! Columns are taken from the longest to the shortest, and each is regressed on those before it
//! over the rows that reach it, as in Anderson (1957) and Stambaugh (1997). So late starts take one
//! pass, and only holes need rounds of EM (Liu, 1995).

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use ndarray::{Array2, s};

use crate::numeric::checkpoint;
use crate::numeric::linalg::{Cholesky, gram};
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, sum, update};
use crate::{Error, Result};

/// Columns, with NaN where a value is missing.
type Table = Vec<Vec<f64>>;

/// The least share of a column's variance that its regressors are expected to explain.
const LEAST_EXPLAINED: f64 = 0.125;
/// The rows for each regressor with which a regression needs no ridge.
const AMPLE: f64 = 10.0;
/// The least share of a column's variance that is taken to be its own.
const LEAST_UNEXPLAINED: f64 = 1e-9;
const MOST_ROUNDS: usize = 500;

/// Where the gaps of a table are. Within it, columns go from the longest to the shortest, and rows
/// from the deepest: the depth of a row is the number of columns up to its last value.
pub(crate) struct Gaps {
    /// The table's column, and its row, at each place.
    columns: Vec<usize>,
    rows: Vec<usize>,
    /// For each column: its number of values, and the number of rows that reach it.
    counts: Vec<usize>,
    reach: Vec<usize>,
    patterns: Vec<Pattern>,
    /// The weight of the row at each place.
    weights: Vec<f64>,
}

/// Rows of one depth, with the same holes above it.
struct Pattern {
    depth: usize,
    holes: Vec<usize>,
    rows: Range<usize>,
}

/// What is estimated.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// Infinite for the normal law.
    pub df: f64,
    /// Whether the mean is known to be 0.
    pub centred: bool,
    /// Whether a short column's regression is always shrunk, and not only when rows are scarce.
    /// That serves better where it is carried to other years.
    pub shrunk: bool,
}

/// A mean and a scatter matrix, in the order of the [`Gaps`].
#[derive(Clone)]
pub(crate) struct Scatter {
    mean: Vec<f64>,
    /// The rows of the lower triangular matrix that makes the variables uncorrelated.
    whitener: Table,
}

/// The rows with their holes at their expected values, less the mean.
struct Expected {
    centred: Table,
    /// For each row, the squared Mahalanobis distance of its values.
    distances: Vec<f64>,
    /// For each pattern, the factor of the precision matrix of its holes.
    precisions: Vec<Cholesky>,
}

fn factor(matrix: &Array2<f64>) -> Result<Cholesky> {
    let problem = "where they overlap, some columns are linear combinations of the others";
    Cholesky::new(matrix.view()).map_err(|_| Error::fit("u", problem))
}

/// Row `j` of the inverse of `factor`, scaled to end in 1.
fn residual_weights(factor: &Cholesky, j: usize) -> Vec<f64> {
    let mut weights = factor.row(j).iter().map(|x| -x).collect_vec();
    for k in (0..j).rev() {
        let value = weights[k] / factor.row(k)[k];
        update!(w in weights[..k], l in factor.row(k) => w - l * value);
        weights[k] = value;
    }
    weights[j] = 1.0;
    weights
}

impl Scatter {
    /// The matrix itself.
    fn matrix(&self) -> Result<Array2<f64>> {
        let (dim, mut root) = (self.mean.len(), Table::new());
        for (j, row) in self.whitener.iter().enumerate() {
            let mut own = combine(&row[..j], &root, dim);
            own[j] -= 1.0;
            root.push(map!(x in own => -x / row[j]));
        }
        gram(&root, None)
    }
}

impl Gaps {
    /// Those of `table`, each of whose columns has a value.
    pub(crate) fn of(table: &[Vec<f64>]) -> Self {
        let count = |j: usize| table[j].iter().filter(|x| !x.is_nan()).count();
        let columns =
            (0..table.len()).sorted_by_cached_key(|&j| usize::MAX - count(j)).collect_vec();
        let mut alike = BTreeMap::<_, Vec<usize>>::new();
        for (row, _) in table[0].iter().enumerate() {
            let missing = |k: &usize| table[columns[*k]][row].is_nan();
            let depth = (0..columns.len()).rfind(|k| !missing(k)).map_or(0, |k| k + 1);
            alike.entry((depth, (0..depth).filter(missing).collect_vec())).or_default().push(row);
        }
        let (mut rows, mut patterns, mut reach) = (Vec::new(), Vec::new(), vec![0; columns.len()]);
        for ((depth, holes), own) in alike.into_iter().rev() {
            patterns.push(Pattern { depth, holes, rows: rows.len()..rows.len() + own.len() });
            rows.extend(own);
            reach[..depth].fill(rows.len());
        }
        let (counts, weights) =
            (columns.iter().map(|&j| count(j)).collect(), vec![1.0; rows.len()]);
        Self { counts, columns, rows, reach, patterns, weights }
    }

    /// The same for rows that a [fit](Self::fit) counts by any `weights`, whose mean is 1.
    pub(crate) fn weighted(self, weights: Option<&[f64]>) -> Self {
        let Some(weights) = weights else { return self };
        Self { weights: self.rows.iter().map(|&row| weights[row]).collect(), ..self }
    }

    /// Each column of `table`, over the rows that reach it.
    fn arranged(&self, table: &[Vec<f64>]) -> Table {
        let column = |(&j, &reach): (&usize, &usize)| {
            self.rows[..reach].iter().map(|&row| table[j][row]).collect()
        };
        self.columns.iter().zip(&self.reach).map(column).collect()
    }

    /// Columns that are [arranged](Self::arranged), back in their places.
    fn restored(&self, arranged: &[Vec<f64>]) -> Table {
        let mut table = vec![vec![f64::NAN; self.rows.len()]; self.columns.len()];
        for (&j, column) in self.columns.iter().zip(arranged) {
            self.rows.iter().zip(column).for_each(|(&row, &x)| table[j][row] = x);
        }
        table
    }

    fn places(&self) -> Vec<usize> {
        (0..self.columns.len()).sorted_by_key(|&k| self.columns[k]).collect()
    }

    /// The mean and the matrix of `scatter`, in the table's order.
    pub(crate) fn moments(&self, scatter: &Scatter) -> Result<(Vec<f64>, Array2<f64>)> {
        let (places, matrix) = (self.places(), scatter.matrix()?);
        let entry = |(i, j): (usize, usize)| matrix[[places[i], places[j]]];
        let mean = places.iter().map(|&k| scatter.mean[k]).collect();
        Ok((mean, Array2::from_shape_fn(matrix.dim(), entry)))
    }

    /// The scatter with a mean of 0 and this `matrix`, which is in the table's order.
    pub(crate) fn scatter(&self, matrix: &Array2<f64>) -> Result<Scatter> {
        let entry = |(i, j): (usize, usize)| matrix[[self.columns[i], self.columns[j]]];
        let root = factor(&Array2::from_shape_fn(matrix.dim(), entry))?;
        let row = |j: usize| {
            let pivot = root.row(j)[j];
            map!(w in residual_weights(&root, j) => w / pivot)
        };
        let dim = self.columns.len();
        Ok(Scatter { mean: vec![0.0; dim], whitener: (0..dim).map(row).collect() })
    }

    fn expect(&self, arranged: &[Vec<f64>], scatter: &Scatter) -> Result<Expected> {
        let Scatter { mean, whitener } = scatter;
        let centre = |(x, &mean): (&Vec<f64>, &f64)| -> Vec<f64> {
            map!(x in x => if x.is_nan() { 0.0 } else { x - mean })
        };
        let mut centred = arranged.iter().zip(mean).map(centre).collect_vec();
        let white = whitened(whitener, &centred);
        let (mut distances, mut precisions) = (vec![0.0; self.rows.len()], Vec::new());
        white.iter().for_each(|e| update!(total in distances, e in e => total + e * e));
        for Pattern { depth, holes, rows } in &self.patterns {
            checkpoint()?;
            let down = |&h: &usize| {
                whitener[..*depth]
                    .iter()
                    .map(|row| row.get(h).copied().unwrap_or(0.0))
                    .collect_vec()
            };
            let loadings = holes.iter().map(down).collect_vec();
            let entry = |(i, j): (usize, usize)| dot(&loadings[i], &loadings[j]);
            let precision = factor(&Array2::from_shape_fn((holes.len(), holes.len()), entry))?;
            for row in rows.clone().filter(|_| !holes.is_empty()) {
                let e = white[..*depth].iter().map(|e| e[row]).collect_vec();
                let pull = loadings.iter().map(|loading| dot(loading, &e)).collect_vec();
                let shift = precision.solve(&pull);
                distances[row] = (distances[row] - dot(&pull, &shift)).max(0.0);
                holes.iter().zip(shift).for_each(|(&h, shift)| centred[h][row] = -shift);
            }
            precisions.push(precision);
        }
        Ok(Expected { centred, distances, precisions })
    }

    /// For each pattern, from the deepest: the expected sums of products of the columns that it
    /// reaches, over its rows and all deeper ones. `visit` gets them once for each depth, with a
    /// constant as variable 0.
    fn accumulate(
        &self,
        expected: &Expected,
        df: f64,
        visit: &mut dyn FnMut(usize, Array2<f64>) -> Result<()>,
    ) -> Result<()> {
        let dim = self.columns.len();
        let mut sums = Array2::zeros((dim + 1, dim + 1));
        let each = self.patterns.iter().zip(&expected.precisions);
        for (depth, alike) in &each.chunk_by(|(pattern, _)| pattern.depth) {
            let (mut weights, mut end) = (Vec::new(), 0);
            for (Pattern { holes, rows, .. }, precision) in alike {
                let seen = (depth - holes.len()) as f64;
                let weight = |d: &f64| if df.is_finite() { (df + seen) / (df + d) } else { 1.0 };
                let own = &self.weights[rows.clone()];
                weights.extend(
                    expected.distances[rows.clone()].iter().zip(own).map(|(d, w)| w * weight(d)),
                );
                for ((i, j), covariance) in precision.inverse().indexed_iter() {
                    sums[[1 + holes[i], 1 + holes[j]]] += sum(own) * covariance;
                }
                end = rows.end;
            }
            let own =
                expected.centred[..depth].iter().map(|x| x[end - weights.len()..end].to_vec());
            let columns = std::iter::once(vec![1.0; weights.len()]).chain(own).collect_vec();
            let mut reached = sums.slice_mut(s![..=depth, ..=depth]);
            reached += &gram(&columns, Some(&weights))?;
            if depth > 0 {
                visit(depth, reached.to_owned())?;
            }
        }
        Ok(())
    }

    /// One round of EM from `old`, whose matrix has the diagonal `variances`.
    fn improve(
        &self,
        arranged: &Table,
        old: &Scatter,
        variances: &[f64],
        target: Target,
    ) -> Result<Scatter> {
        let mut whitener = vec![Vec::new(); variances.len()];
        let mut intercepts = vec![0.0; variances.len()];
        self.accumulate(&self.expect(arranged, old)?, target.df, &mut |depth, sums| {
            let own = self.reach.partition_point(|&reach| reach > self.reach[depth - 1])..depth;
            let total = sums[[0, 0]];
            let centre = |j: usize| if target.centred { 0.0 } else { sums[[0, 1 + j]] / total };
            let means = (0..depth).map(centre).collect_vec();
            let entry = |(i, j): (usize, usize)| sums[[1 + i, 1 + j]] - total * means[i] * means[j];
            let products = Array2::from_shape_fn((depth, depth), entry);
            let rows = sum(&self.weights[..self.reach[own.start]]);
            // The factor under a ridge of so many rows, and what it leaves of each own column.
            let regress = |ridge: f64| -> Result<(Cholesky, Vec<f64>)> {
                let mut matrix = products.clone();
                let extra = |j: usize| (ridge + LEAST_UNEXPLAINED * rows) * variances[j];
                (0..depth).for_each(|j| matrix[[j, j]] += extra(j));
                let root = factor(&matrix)?;
                let left = |j: usize| {
                    (root.row(j)[j].powi(2) - extra(j)).max(LEAST_UNEXPLAINED * rows * variances[j])
                };
                let left = own.clone().map(left).collect();
                Ok((root, left))
            };
            let (seen, regressors) = (self.counts[depth - 1] as f64, (depth - 1) as f64);
            let scarce = (regressors - if target.shrunk { 0.0 } else { seen / AMPLE }).max(0.0);
            let scarce = scarce * (1.0 - seen / self.rows.len() as f64);
            let (mut root, mut left) = regress(0.05 * scarce)?;
            if scarce > 0.0 {
                let shares = own.clone().zip(&left).map(|(j, left)| left / products[[j, j]]);
                let unexplained = shares.sum::<f64>() / own.len() as f64;
                let adjusted = unexplained * seen / (seen - regressors).max(0.25 * seen);
                // The ridge of a normal prior under which they explain just so much.
                let odds = adjusted.min(1.0) / (1.0 - adjusted).max(LEAST_EXPLAINED);
                (root, left) = regress(scarce * odds)?;
            }
            for (j, left) in own.zip(left) {
                let (weights, precision) = (residual_weights(&root, j), (rows / left).sqrt());
                intercepts[j] = dot(&weights, &means[..=j]) * precision;
                whitener[j] = map!(w in weights => w * precision);
            }
            Ok(())
        })?;
        let mut shifts = Vec::new();
        for (j, row) in whitener.iter().enumerate() {
            shifts.push((intercepts[j] - dot(&row[..j], &shifts)) / row[j]);
        }
        Ok(Scatter { mean: map!(mean in old.mean, shift in shifts => mean + shift), whitener })
    }

    /// The estimate from `table`, whose values are of about unit size, and whether it settled to
    /// within `tolerance`.
    pub(crate) fn fit(
        &self,
        table: &[Vec<f64>],
        target: Target,
        start: Option<Scatter>,
        tolerance: f64,
    ) -> Result<(Scatter, bool)> {
        let arranged = self.arranged(table);
        let mut scatter = start.map_or_else(|| self.scatter(&Array2::eye(table.len())), Ok)?;
        let mut matrix = scatter.matrix()?;
        for _ in 0..MOST_ROUNDS {
            let next = self.improve(&arranged, &scatter, &matrix.diag().to_vec(), target)?;
            let before = std::mem::replace(&mut matrix, next.matrix()?);
            let mut moves = matrix.iter().zip(&before).chain(next.mean.iter().zip(&scatter.mean));
            let settled =
                moves.all(|(new, old)| (new - old).abs() < tolerance * new.abs().max(1.0));
            scatter = next;
            if settled {
                return Ok((scatter, true));
            }
        }
        Ok((scatter, false))
    }

    /// The sum over the rows of `term`(their number of values, ln det of those values' matrix, the
    /// squared distances, their weights), which gets rows with the same gaps together.
    pub(crate) fn add_up(
        &self,
        table: &[Vec<f64>],
        scatter: &Scatter,
        mut term: impl FnMut(usize, f64, &[f64], &[f64]) -> f64,
    ) -> Result<f64> {
        let expected = self.expect(&self.arranged(table), scatter)?;
        let pivots = scatter.whitener.iter().enumerate().map(|(j, row)| -2.0 * libm::log(row[j]));
        let pivots = pivots.collect_vec();
        let of_pattern = |(Pattern { depth, holes, rows }, precision): (&Pattern, &Cholesky)| {
            let ln_det = sum(&pivots[..*depth]) + precision.ln_det();
            term(
                depth - holes.len(),
                ln_det,
                &expected.distances[rows.clone()],
                &self.weights[rows.clone()],
            )
        };
        Ok(self.patterns.iter().zip(&expected.precisions).map(of_pattern).sum())
    }

    /// For each row of `table`: the squared distance of its values, and ln det of their matrix.
    pub(crate) fn by_row(&self, table: &[Vec<f64>], scatter: &Scatter) -> Result<[Vec<f64>; 2]> {
        let (mut found, mut rows) = ([0; 2].map(|_| vec![0.0; self.rows.len()]), self.rows.iter());
        self.add_up(table, scatter, |_, ln_det, distances, _| {
            for (&distance, &row) in distances.iter().zip(&mut rows) {
                (found[0][row], found[1][row]) = (distance, ln_det);
            }
            0.0
        })?;
        Ok(found)
    }

    /// What the longer columns leave unexplained of each value, in units of its spread.
    pub(crate) fn residuals(&self, table: &[Vec<f64>], scatter: &Scatter) -> Result<Table> {
        let expected = self.expect(&self.arranged(table), scatter)?;
        let mut residuals = self.restored(&whitened(&scatter.whitener, &expected.centred));
        for (residuals, x) in residuals.iter_mut().zip(table) {
            update!(e in residuals, x in x => if x.is_nan() { x } else { e });
        }
        Ok(residuals)
    }

    /// `table` with each gap drawn given the rest of its row. The `shocks` in the gaps' places
    /// drive the draws, and have variance 1.
    pub(crate) fn draw(
        &self,
        table: &[Vec<f64>],
        scatter: &Scatter,
        shocks: &[Vec<f64>],
    ) -> Result<Table> {
        let Expected { mut centred, precisions, .. } =
            self.expect(&self.arranged(table), scatter)?;
        let shock = |k: usize, row: usize| shocks[self.columns[k]][self.rows[row]];
        for (Pattern { holes, rows, .. }, root) in self.patterns.iter().zip(&precisions) {
            for row in rows.clone().filter(|_| !holes.is_empty()) {
                let e = holes.iter().map(|&h| shock(h, row)).collect_vec();
                let pull = (0..e.len()).map(|i| dot(root.row(i), &e[..=i])).collect_vec();
                holes.iter().zip(root.solve(&pull)).for_each(|(&h, x)| centred[h][row] += x);
            }
        }
        let len = self.rows.len();
        for (k, weights) in
            scatter.whitener.iter().enumerate().filter(|own| self.reach[own.0] < len)
        {
            let known = combine(&weights[..k], &centred[..k], len);
            centred[k]
                .extend((self.reach[k]..len).map(|row| (shock(k, row) - known[row]) / weights[k]));
        }
        for (x, &mean) in centred.iter_mut().zip(&scatter.mean) {
            update!(x in x => x + mean);
        }
        let mut drawn = self.restored(&centred);
        for (drawn, x) in drawn.iter_mut().zip(table) {
            update!(drawn in drawn, x in x => if x.is_nan() { drawn } else { x });
        }
        Ok(drawn)
    }
}

/// Each of the `centred` columns less its regression on those before it, over its own rows.
fn whitened(whitener: &[Vec<f64>], centred: &[Vec<f64>]) -> Table {
    let column = |(j, weights): (usize, &Vec<f64>)| {
        let mut e = vec![0.0; centred[j].len()];
        for (&w, x) in weights.iter().zip(centred) {
            update!(e in e, x in x => e + w * x);
        }
        e
    };
    whitener.iter().enumerate().map(column).collect()
}
