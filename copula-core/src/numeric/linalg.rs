//! Linear algebra of symmetric matrices.

use nalgebra::DMatrix;
use ndarray::{Array2, ArrayView2};

use super::parallel;
use super::product::combinations;
use super::runtime::alloc;
use super::score::{Score, combine};
use super::simd::{dot, map, update};
use crate::{Error, Result};

/// The rows of an inverse that one product makes.
const BLOCK: usize = 64;

/// The lower triangular L with L·Lᵀ equal to a positive definite matrix.
///
/// Seeded draws depend on its last bits, and a tuned library's depend on the processor. So it is
/// computed here, with sums in a fixed order.
#[derive(Debug, Clone)]
pub(crate) struct Cholesky {
    /// Row k holds its k + 1 leading entries.
    rows: Vec<Vec<f64>>,
}

impl Cholesky {
    /// The factor of `matrix`, or else the first row that, to rounding, is not independent of those
    /// before it.
    pub(crate) fn new(matrix: ArrayView2<f64>) -> std::result::Result<Self, usize> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(matrix.nrows());
        for (i, given) in matrix.outer_iter().enumerate() {
            let mut row = Vec::with_capacity(i + 1);
            for (j, earlier) in rows.iter().enumerate() {
                row.push((given[j] - dot(&row, &earlier[..j])) / earlier[j]);
            }
            // (1 − ρ)(1 + ρ) keeps the digits that 1 − ρ² loses when ρ is next to ±1.
            let (root, first) = (given[i].sqrt(), row.first().copied().unwrap_or(0.0));
            let others = row.get(1..).unwrap_or(&[]);
            let rest = (root - first) * (root + first) - dot(others, others);
            if rest.is_nan() || rest <= 4.0 * f64::EPSILON * others.len() as f64 * given[i] {
                return Err(i);
            }
            row.push(rest.sqrt());
            rows.push(row);
        }
        Ok(Self { rows })
    }

    /// Row `k`, up to and with the diagonal.
    pub(crate) fn row(&self, k: usize) -> &[f64] {
        &self.rows[k]
    }

    pub(crate) fn rows(&self) -> &[Vec<f64>] {
        &self.rows
    }

    /// For a correlation matrix: the first variable that those before it explain all but 1e-12 of.
    pub(crate) fn first_nearly_dependent(&self) -> Option<usize> {
        (0..self.rows.len()).find(|&k| self.rows[k][k] < 1e-6)
    }

    /// The logarithm of the matrix's determinant.
    pub(crate) fn ln_det(&self) -> f64 {
        2.0 * (0..self.rows.len()).map(|k| libm::log(self.rows[k][k])).sum::<f64>()
    }

    /// The x at which the matrix times x is `b`.
    pub(crate) fn solve(&self, b: &[f64]) -> Vec<f64> {
        self.solve_transposed(self.whitened(b))
    }

    /// L⁻¹b.
    pub(crate) fn whitened(&self, b: &[f64]) -> Vec<f64> {
        let mut x = Vec::with_capacity(b.len());
        for (k, row) in self.rows.iter().enumerate() {
            x.push((b[k] - dot(&row[..k], &x)) / row[k]);
        }
        x
    }

    /// The inverse of Lᵀ, times `x`.
    pub(crate) fn solve_transposed(&self, mut x: Vec<f64>) -> Vec<f64> {
        for k in (0..x.len()).rev() {
            let (left, diagonal) = (&self.rows[k][..k], self.rows[k][k]);
            let value = x[k] / diagonal;
            x[k] = value;
            x.iter_mut().zip(left).for_each(|(x, l)| *x -= l * value);
        }
        x
    }

    /// The rows of L⁻¹, each up to and with the diagonal.
    pub(crate) fn inverse_rows(&self) -> Vec<Vec<f64>> {
        let mut inverse = Vec::<Vec<f64>>::with_capacity(self.rows.len());
        for block in self.rows.chunks(BLOCK) {
            let (start, mut sums) = (inverse.len(), vec![Vec::new(); block.len()]);
            // A stretch of columns is 0 in the rows above it.
            for from in (0..start).step_by(4 * BLOCK) {
                let weights: Vec<_> = block.iter().map(|row| &row[from..start]).collect();
                let columns: Vec<_> = inverse[from..].iter().map(|row| &row[from..]).collect();
                let found = combinations(&weights, &columns, (start - from).min(4 * BLOCK));
                sums.iter_mut().zip(found).for_each(|(sums, found)| sums.extend(found));
            }
            for (row, mut sums) in block.iter().zip(sums) {
                let k = inverse.len();
                sums.resize(k, 0.0);
                for (&weight, earlier) in row[start..].iter().zip(&inverse[start..]) {
                    update!(sum in sums, x in earlier => sum + weight * x);
                }
                sums.push(-1.0);
                let unit = -1.0 / row[k];
                update!(sum in sums => unit * sum);
                inverse.push(sums);
            }
        }
        inverse
    }

    /// The inverse of the matrix, as the product of the transpose of L⁻¹ with L⁻¹.
    fn inverse_by_blocks(&self) -> Array2<f64> {
        let (dim, rows) = (self.rows.len(), self.inverse_rows());
        let mut inverse = Array2::zeros((dim, dim));
        for start in (0..dim).step_by(BLOCK) {
            let (end, below) = (dim.min(start + BLOCK), &rows[start..]);
            let column =
                |i: usize| below.iter().map(|row| row.get(i).map_or(0.0, |&x| x)).collect();
            let weights: Vec<Vec<f64>> = (start..end).map(column).collect();
            for (i, row) in (start..).zip(combinations(&weights, below, end)) {
                for (j, &value) in row[..=i].iter().enumerate() {
                    (inverse[[i, j]], inverse[[j, i]]) = (value, value);
                }
            }
        }
        inverse
    }

    pub(crate) fn inverse(&self) -> Array2<f64> {
        let dim = self.rows.len();
        if dim > BLOCK {
            return self.inverse_by_blocks();
        }
        let column = |j| self.solve(&Vec::from_iter((0..dim).map(|i| f64::from(i == j))));
        let columns: Vec<Vec<f64>> = (0..dim).map(column).collect();
        Array2::from_shape_fn((dim, dim), |(i, j)| columns[i.min(j)][i.max(j)])
    }

    /// The next column of L⁻¹X, from that column of X and the `earlier` ones of the result.
    pub(crate) fn whiten<S: Score>(&self, earlier: &[Vec<S>], x: &[S]) -> Vec<S> {
        let (k, row) = (earlier.len(), self.row(earlier.len()));
        let (minus, inverse) = (S::from(-1.0), S::from(1.0 / row[k]));
        let mut y = combine(&row[..k], earlier, x.len());
        update!(known in y, x in x => (x + minus * known) * inverse);
        y
    }
}

/// The symmetric matrix with `entry(i, j)` for j ≤ i. An entry takes about `cost` nanoseconds,
/// which decides whether threads are worth starting.
pub(crate) fn symmetric(
    dim: usize,
    cost: usize,
    entry: &(dyn Fn(usize, usize) -> Result<f64> + Sync),
) -> Result<Array2<f64>> {
    symmetric_by_rows(dim, cost, &|i, row| {
        row.iter_mut().enumerate().try_for_each(|(j, value)| entry(i, j).map(|x| *value = x))
    })
}

/// Writes a row's entries up to the diagonal.
type FillRow<'a> = &'a (dyn Fn(usize, &mut [f64]) -> Result<()> + Sync);

fn symmetric_by_rows(dim: usize, cost: usize, fill: FillRow) -> Result<Array2<f64>> {
    let mut matrix = alloc::matrix(dim, dim, |values| {
        let rows = (500_000 / (dim * cost).max(1)).max(1);
        parallel::map(values.chunks_mut((rows * dim).max(1)).enumerate(), |(task, values)| {
            for (i, row) in (task * rows..).zip(values.chunks_mut(dim)) {
                fill(i, &mut row[..=i])?;
            }
            Ok(())
        })
        .map(drop)
    })?;
    for (i, j) in (0..dim).flat_map(|i| (0..i).map(move |j| (i, j))) {
        matrix[[j, i]] = matrix[[i, j]];
    }
    Ok(matrix)
}

/// The inner products of `columns` with each other, with `weights` on the rows if any.
pub(crate) fn gram(columns: &[Vec<f64>], weights: Option<&[f64]>) -> Result<Array2<f64>> {
    let cost = 20 + columns.first().map_or(0, Vec::len) / 8;
    symmetric_by_rows(columns.len(), cost, &|i, row| {
        let weighted = weights.map(|w| map!(x in columns[i], w in w => x * w));
        let left = weighted.as_ref().unwrap_or(&columns[i]);
        row.iter_mut().zip(columns).for_each(|(value, right)| *value = dot(left, right));
        Ok(())
    })
}

/// `matrix` scaled on both sides to a unit diagonal.
pub(crate) fn to_correlation(matrix: &Array2<f64>) -> Array2<f64> {
    let roots = matrix.diag().mapv(f64::sqrt);
    Array2::from_shape_fn(matrix.dim(), |(i, j)| match i == j {
        true => 1.0,
        false => (matrix[[i, j]] / (roots[i] * roots[j])).clamp(-1.0, 1.0),
    })
}

/// The largest λ at which `matrix` − λ·LLᵀ is singular, for the `factor` L.
pub(crate) fn largest_ratio(matrix: &Array2<f64>, factor: &Cholesky) -> f64 {
    let (dim, mut rows) = (matrix.nrows(), Vec::from_iter(matrix.outer_iter().map(|x| x.to_vec())));
    for _ in 0..2 {
        let mut white = Vec::new();
        rows.iter().for_each(|row| white.push(factor.whiten(&white, row)));
        rows = (0..dim).map(|j| white.iter().map(|row| row[j]).collect()).collect();
    }
    DMatrix::from_fn(dim, dim, |i, j| rows[i][j]).symmetric_eigenvalues().max()
}

/// The nearest matrix to a symmetric one that has no eigenvalue below `least`.
pub(crate) fn raise_eigenvalues(matrix: &Array2<f64>, least: f64) -> Result<Array2<f64>> {
    let dim = matrix.nrows();
    let eigen = DMatrix::from_fn(dim, dim, |i, j| matrix[[i, j]])
        .try_symmetric_eigen(f64::EPSILON, 100 * dim)
        .ok_or_else(|| Error::Numeric("an eigendecomposition did not converge".to_owned()))?;
    let low = eigen.eigenvalues.iter().enumerate().filter(|(_, value)| **value < least);
    let lifts: Vec<(usize, f64)> = low.map(|(k, value)| (k, (least - value).sqrt())).collect();
    let row = |i| lifts.iter().map(|&(k, lift)| eigen.eigenvectors[(i, k)] * lift).collect();
    Ok(matrix + gram(&(0..dim).map(row).collect::<Vec<Vec<f64>>>(), None)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Stream;

    #[test]
    fn the_inverse_in_blocks_is_the_inverse() -> Result<()> {
        for dim in [BLOCK + 1, 5 * BLOCK + 7] {
            let mut stream = Stream::new(dim as u64, 0);
            let columns: Vec<_> = (0..dim).map(|_| stream.normals(2 * dim)).collect();
            let matrix = gram(&columns, None)?;
            let inverse = Cholesky::new(matrix.view()).unwrap().inverse();
            let misses = matrix.dot(&inverse) - Array2::<f64>::eye(dim);
            assert!(misses.iter().all(|miss| miss.abs() < 1e-12));
        }
        Ok(())
    }
}
