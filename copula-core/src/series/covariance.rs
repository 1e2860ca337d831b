//! The covariance matrix of the next period's returns.

use ndarray::{Array1, Array2, ArrayView2};

use super::{GarchOptions, fit_garch};
use crate::numeric::linalg::gram;
use crate::numeric::simd::mean;
use crate::numeric::{block, parallel};
use crate::stats::{Repaired, correlation_of, nearest_correlation};
use crate::{Error, Result, check, limits};

/// RiskMetrics' decay for daily returns.
pub const DAILY_DECAY: f64 = 0.94;
/// RiskMetrics' decay for monthly returns.
pub const MONTHLY_DECAY: f64 = 0.97;

fn columns(x: ArrayView2<f64>) -> Result<Vec<Vec<f64>>> {
    check::table("x", x, 2, "a covariance")?;
    limits::check_dim(x.ncols(), 1)?;
    let too_large = |value: f64| Error::input("x", format!("{value:e} is too large to square"));
    check::cells(x, |value| value.abs() < 1e150, too_large)?;
    Ok(block::read(x))
}

/// The sample covariance of the columns of `x`: equal weights, with divisor n − 1.
///
/// # Errors
///
/// [`Error::Input`] if `x` has no columns, fewer than 2 rows, a constant column or a non-finite
/// value, or a value of magnitude 1e150 or more. [`Error::TooLarge`] if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
pub fn covariance(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    let mut columns = columns(x)?;
    for column in &mut columns {
        let centre = mean(column);
        column.iter_mut().for_each(|x| *x -= centre);
    }
    Ok(gram(&columns, None)? / (x.nrows() - 1) as f64)
}

/// The exponentially weighted mean of the products of the returns `x`.
///
/// Each row has `decay` times the weight of the next, and the weights sum to 1. As in RiskMetrics,
/// the mean return is taken to be 0.
///
/// # Errors
///
/// Those of [`covariance`], and [`Error::Input`] if `decay` is outside (0, 1).
pub fn ewma_covariance(x: ArrayView2<f64>, decay: f64) -> Result<Array2<f64>> {
    let (columns, decay) = (columns(x)?, check::share("decay", decay, DAILY_DECAY)?);
    let weights: Vec<f64> = (0..x.nrows()).rev().map(|age| libm::pow(decay, age as f64)).collect();
    Ok(gram(&columns, Some(&weights))? / weights.iter().sum::<f64>())
}

/// The result of [`garch_covariance`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GarchCovariance {
    /// The covariance matrix.
    pub matrix: Array2<f64>,
    /// The warnings of the fits, each with its column.
    pub warnings: Vec<(usize, String)>,
}

/// Each column's next volatility by its own GARCH model, joined by `corr`, or else by the
/// correlation of the models' standardised residuals.
///
/// # Errors
///
/// Those of [`covariance`], and of [`fit_garch`] on any column. [`Error::Input`] if `corr` is not a
/// valid correlation matrix with one row per column of `x`.
pub fn garch_covariance(
    x: ArrayView2<f64>,
    options: GarchOptions,
    corr: Option<ArrayView2<f64>>,
) -> Result<GarchCovariance> {
    columns(x)?;
    let fit = |j: usize| fit_garch(x.column(j), options).map_err(|e| e.in_column_of("x", j));
    let fits = parallel::map(0..x.ncols(), fit)?;
    let residuals = |j: usize| Ok(fits[j].model.filter(x.column(j))?.residuals.to_vec());
    let corr = match corr {
        Some(corr) => checked(corr, x.ncols())?,
        None => correlation_of((0..x.ncols()).map(residuals).collect::<Result<_>>()?)?,
    };
    let sd: Array1<f64> = fits.iter().map(|fit| fit.model.variance().sqrt()).collect();
    let warnings = fits.into_iter().enumerate();
    let warnings =
        warnings.flat_map(|(j, fit)| fit.warnings.into_iter().map(move |text| (j, text)));
    let matrix = Array2::from_shape_fn(corr.dim(), |(i, j)| corr[[i, j]] * (sd[i] * sd[j]));
    Ok(GarchCovariance { matrix, warnings: warnings.collect() })
}

fn checked(corr: ArrayView2<f64>, dim: usize) -> Result<Array2<f64>> {
    check::width("corr", corr, dim)?;
    let nearest: Repaired<_> = nearest_correlation(corr).map_err(|e| e.in_argument("corr"))?;
    let problem = "is not positive definite; nearest_correlation repairs it";
    if nearest.warning().is_some() { Err(Error::input("corr", problem)) } else { Ok(nearest.value) }
}
