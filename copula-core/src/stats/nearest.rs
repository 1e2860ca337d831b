//! The nearest correlation matrix.

use ndarray::{Array2, ArrayView2};

use crate::numeric::checkpoint;
use crate::numeric::linalg::{Cholesky, raise_eigenvalues, to_correlation};
use crate::text::short;
use crate::{Error, Result, check, limits};

/// The least eigenvalue of a repaired matrix: a copula needs it positive definite.
const LEAST_EIGENVALUE: f64 = 1e-8;
/// How far rounding may take an entry from symmetry, or the diagonal from 1.
const ROUNDING: f64 = 1e-12;

/// A result built from a correlation matrix that may have been repaired to make it positive
/// definite.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Repaired<T> {
    /// The result.
    pub value: T,
    /// The largest change to an entry of the matrix; 0 if it was valid as given.
    pub change: f64,
}

impl<T> Repaired<T> {
    /// A sentence about the repair, if there was one.
    pub fn warning(&self) -> Option<String> {
        (self.change > 0.0).then(|| {
            format!(
                "the correlations do not form a positive definite matrix; they were repaired to \
                 the nearest correlation matrix, which moves an entry by up to {}",
                short(self.change)
            )
        })
    }

    pub(crate) fn try_map<U>(self, make: impl FnOnce(T) -> Result<U>) -> Result<Repaired<U>> {
        Ok(Repaired { value: make(self.value)?, change: self.change })
    }
}

/// Checks that `matrix` is square, finite and symmetric to rounding, and makes it exactly so.
fn symmetrized(argument: &str, matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    let (rows, columns) = matrix.dim();
    if rows != columns || rows == 0 {
        let problem = format!("must be a square matrix, got shape ({rows}, {columns})");
        return Err(Error::input(argument, problem));
    }
    limits::check_dim(rows, 1)?;
    let error = |value| Error::input(argument, format!("must be finite, got {value}"));
    check::cells(matrix, f64::is_finite, error)?;
    match matrix.indexed_iter().find(|&((i, j), x)| (x - matrix[[j, i]]).abs() > ROUNDING) {
        Some(((i, j), x)) => {
            let mirror = matrix[[j, i]];
            let problem = format!("the matrix is not symmetric: {x:?} here, {mirror:?} across");
            Err(Error::input(argument, problem).in_row(i).in_column(j))
        }
        None => Ok(Array2::from_shape_fn((rows, rows), |(i, j)| matrix[[i.max(j), i.min(j)]])),
    }
}

/// [`symmetrized`], for a matrix with 1 on its diagonal and other entries strictly inside (−1, 1).
pub(crate) fn check_unit_matrix(argument: &str, matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    let mut matrix = symmetrized(argument, matrix)?;
    limits::check_dim(matrix.nrows(), 2)?;
    for ((i, j), &x) in matrix.indexed_iter() {
        let checked = match i == j {
            true => check::number(argument, x, (x - 1.0).abs() <= ROUNDING, "1 on the diagonal"),
            false => check::number(argument, x, x.abs() < 1.0, "strictly between -1 and 1"),
        };
        checked.map_err(|error| error.in_row(i).in_column(j))?;
    }
    matrix.diag_mut().fill(1.0);
    Ok(matrix)
}

/// The positive definite correlation matrix nearest to a symmetric one, in the Frobenius norm.
///
/// A valid matrix comes back unchanged. The method is Higham's alternating projections, with
/// eigenvalues kept at 1e-8 or more.
///
/// # Errors
///
/// [`Error::Input`] if `matrix` is not square, finite and symmetric, or is so far from a
/// correlation matrix that the projections do not converge. [`Error::TooLarge`] if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
///
/// # Examples
///
/// ```
/// let given = ndarray::array![[1.0, 0.9, 0.9], [0.9, 1.0, 0.0], [0.9, 0.0, 1.0]];
/// let repaired = cotail::stats::nearest_correlation(given.view())?;
/// assert!(repaired.value[[0, 1]] < 0.9 && repaired.warning().is_some());
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn nearest_correlation(matrix: ArrayView2<f64>) -> Result<Repaired<Array2<f64>>> {
    let given = symmetrized("matrix", matrix)?;
    let unit_diagonal = given.diag().iter().all(|x| (x - 1.0).abs() <= ROUNDING);
    if unit_diagonal && Cholesky::new(given.view()).is_ok() {
        return Ok(Repaired { value: given, change: 0.0 });
    }
    // With Dykstra's correction, the projections only ever change the diagonal of `shifted`.
    let mut shifted = given.clone();
    shifted.diag_mut().fill(1.0);
    for _ in 0..10_000 {
        checkpoint()?;
        let definite = raise_eigenvalues(&shifted, LEAST_EIGENVALUE)?;
        let gaps = definite.diag().mapv(|x| 1.0 - x);
        if gaps.iter().all(|gap| gap.abs() < 1e-11) {
            let value = to_correlation(&definite);
            let change = (&value - &given).fold(0.0_f64, |largest, x| largest.max(x.abs()));
            return Ok(Repaired { value, change });
        }
        shifted.diag_mut().scaled_add(1.0, &gaps);
    }
    let problem = "is too far from any correlation matrix to repair; are these correlations?";
    Err(Error::input("matrix", problem))
}
