//! Pearson's, Spearman's, Blomqvist's and Gini's correlation matrices.

use ndarray::{Array2, ArrayView2};

use super::moments::standardized;
use super::ranks::{Ties, ranks};
use crate::numeric::simd::{map, sum};
use crate::numeric::{block, linalg};
use crate::{Result, check, limits};

pub(super) fn check_sample(x: ArrayView2<f64>) -> Result<()> {
    check::table("x", x, 2, "a correlation")?;
    limits::check_dim(x.ncols(), 1)
}

/// The correlations of finite columns that vary.
pub(crate) fn correlation_of(mut columns: Vec<Vec<f64>>) -> Result<Array2<f64>> {
    columns.iter_mut().for_each(|column| *column = standardized(column));
    Ok(linalg::to_correlation(&linalg::gram(&columns, None)?))
}

/// The matrix of Pearson's correlations between the columns of `x`.
///
/// # Errors
///
/// [`Error::Input`](crate::Error::Input) if `x` has no columns, fewer than 2 rows, a constant
/// column or a non-finite value. [`Error::TooLarge`](crate::Error::TooLarge) if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
pub fn pearson(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    check_sample(x)?;
    correlation_of(block::read(x))
}

/// The matrix of Spearman's rho between the columns of `x`, with average ranks for ties.
///
/// # Errors
///
/// [`Error::Input`](crate::Error::Input) if `x` has no columns, fewer than 2 rows, a constant
/// column or a non-finite value. [`Error::TooLarge`](crate::Error::TooLarge) if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
pub fn spearman_rho(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    check_sample(x)?;
    correlation_of(ranks(x, Ties::Average)?)
}

/// Average ranks, less their mean.
fn centred_ranks(x: ArrayView2<f64>) -> Result<Vec<Vec<f64>>> {
    check_sample(x)?;
    let middle = 0.5 * (x.nrows() + 1) as f64;
    Ok(ranks(x, Ties::Average)?.iter().map(|ranks| map!(rank in ranks => rank - middle)).collect())
}

/// The matrix of Blomqvist's beta between the columns of `x`: the correlation of the signs of the
/// ranks about their middle.
///
/// # Errors
///
/// [`Error::Input`](crate::Error::Input) if `x` has no columns, fewer than 2 rows, a constant
/// column or a non-finite value. [`Error::TooLarge`](crate::Error::TooLarge) if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
pub fn blomqvist_beta(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    let signs =
        |ranks: &Vec<f64>| map!(rank in ranks => f64::from(rank > 0.0) - f64::from(rank < 0.0));
    let signs: Vec<Vec<f64>> = centred_ranks(x)?.iter().map(signs).collect();
    Ok(linalg::to_correlation(&linalg::gram(&signs, None)?))
}

/// The matrix of Gini's gamma between the columns of `x`: how much nearer the ranks are to one
/// diagonal than to the other.
///
/// # Errors
///
/// [`Error::Input`](crate::Error::Input) if `x` has no columns, fewer than 2 rows, a constant
/// column or a non-finite value. [`Error::TooLarge`](crate::Error::TooLarge) if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
pub fn gini_gamma(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    let ranks = centred_ranks(x)?;
    let lean = |i: usize, j: usize| {
        Ok(sum(&map!(p in ranks[i], q in ranks[j] => (p + q).abs() - (p - q).abs())))
    };
    Ok(linalg::to_correlation(&linalg::symmetric(x.ncols(), x.nrows(), &lean)?))
}
