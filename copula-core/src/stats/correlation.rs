//! Pearson's and Spearman's correlation matrices.

use ndarray::{Array2, ArrayView2};

use super::moments::mean_and_sd;
use super::ranks::{Ties, ranks};
use crate::numeric::simd::update;
use crate::numeric::{block, linalg};
use crate::{Result, check, limits};

pub(super) fn check_sample(x: ArrayView2<f64>) -> Result<()> {
    check::table("x", x, 2, "a correlation")?;
    limits::check_dim(x.ncols(), 1)
}

/// The correlations of finite columns that vary.
pub(crate) fn correlation_of(mut columns: Vec<Vec<f64>>) -> Result<Array2<f64>> {
    for column in &mut columns {
        let (mean, sd) = mean_and_sd(column);
        update!(x in column => (x - mean) / sd);
    }
    Ok(linalg::to_correlation(&linalg::gram(&columns, None)?))
}

/// The matrix of Pearson's correlations between the columns of `x`.
pub fn pearson(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    check_sample(x)?;
    correlation_of(block::read(x))
}

/// The matrix of Spearman's rho between the columns of `x`, with average ranks for ties.
pub fn spearman_rho(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    check_sample(x)?;
    correlation_of(ranks(x, Ties::Average)?)
}
