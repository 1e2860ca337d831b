//! The risk of a portfolio of normal returns, from their covariance or from a factor model.

use ndarray::{Array2, ArrayView2, aview1};

use super::contributions::{Attribution, Contributions, checked_weights};
use crate::numeric::Prob;
use crate::numeric::linalg::Cholesky;
use crate::numeric::math::exp;
use crate::numeric::simd::dot;
use crate::numeric::student::Student;
use crate::{Error, Result, check, limits};

/// The VaR and ES of a standard normal.
pub(super) fn multiples(level: f64) -> [f64; 2] {
    let z = Student::normal().ppf(&[Prob::new(level)]);
    [z[0], exp(Student::normal().logpdf(&z)[0]) / (1.0 - level)]
}

/// Checks that `cov` is a covariance matrix, to rounding. It may be singular.
fn check_covariance(cov: ArrayView2<f64>) -> Result<()> {
    check::width("cov", cov, cov.nrows())?;
    limits::check_dim(cov.nrows(), 1).map_err(|e| e.renamed("dim", "the size of cov"))?;
    check::finite_table("cov", cov)?;
    let roots = cov.diag().mapv(|variance| variance.max(1e-300).sqrt());
    let scaled = Array2::from_shape_fn(cov.dim(), |(i, j)| cov[[i, j]] / roots[i] / roots[j]);
    if let Some(((i, j), _)) =
        scaled.indexed_iter().find(|&((i, j), x)| (x - scaled[[j, i]]).abs() > 1e-9)
    {
        return Err(Error::input("cov", "is not symmetric").in_row(i).in_column(j));
    }
    let problem = "is not positive semidefinite, so some portfolio would have a negative variance";
    let lifted = scaled + Array2::<f64>::eye(cov.nrows()) * 1e-9;
    Cholesky::new(lifted.view()).map(drop).map_err(|j| Error::input("cov", problem).in_column(j))
}

/// The VaR and ES of a portfolio of normal returns, with each asset's part. Without `weights` they
/// are equal, and without a `mean` it is 0.
///
/// # Errors
///
/// [`Error::Input`] if `cov` is not a finite, symmetric, positive semidefinite matrix, if `level`
/// is outside (0, 1), if `mean` is not one finite number per asset, or if `weights` are not one
/// finite number per asset, or are all zero.
///
/// # Examples
///
/// ```
/// let cov = ndarray::array![[4e-4, 0.0], [0.0, 1e-4]];
/// let found = cotail::risk::gaussian(cov.view(), None, 0.99, None)?;
/// assert!((found.to_var.component[0] / found.var - 0.8).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn gaussian(
    cov: ArrayView2<f64>,
    weights: Option<&[f64]>,
    level: f64,
    mean: Option<&[f64]>,
) -> Result<Attribution> {
    check_covariance(cov)?;
    let (weights, zeros) = (checked_weights(weights, cov.nrows())?, vec![0.0; cov.nrows()]);
    let mean = mean.unwrap_or(&zeros);
    check::each_asset("mean", mean, cov.nrows())?;
    let pull = cov.dot(&aview1(&weights)).to_vec();
    let sd = check::finite_number("the variance", dot(&pull, &weights))?.max(0.0).sqrt();
    let [to_var, to_es] = multiples(check::level(level)?).map(|multiple| {
        let rate = if sd > 0.0 { multiple / sd } else { 0.0 };
        let marginal: Vec<f64> =
            pull.iter().zip(mean).map(|(pull, mean)| rate * pull - mean).collect();
        Contributions::new(&weights, &marginal, &zeros)
    });
    let [var, es] = [&to_var, &to_es].map(|parts| parts.component.iter().sum());
    Ok(Attribution { var, es, to_var, to_es })
}

/// The covariance of assets that are their `loadings`, one row each, on factors of covariance
/// `cov`, plus independent residuals with these standard deviations.
///
/// # Errors
///
/// [`Error::Input`] if `cov` is not a finite, symmetric, positive semidefinite matrix, the shapes
/// disagree, a value is not finite, or a standard deviation is negative. [`Error::TooLarge`] beyond
/// [`MAX_DIM`](crate::limits::MAX_DIM) assets.
pub fn factor_covariance(
    loadings: ArrayView2<f64>,
    cov: ArrayView2<f64>,
    residual_sd: &[f64],
) -> Result<Array2<f64>> {
    check_covariance(cov)?;
    limits::check_dim(loadings.nrows(), 1).map_err(|e| e.renamed("dim", "the number of assets"))?;
    check::width("loadings", loadings, cov.nrows())?;
    check::finite_table("loadings", loadings)?;
    check::each_asset("residual_sd", residual_sd, loadings.nrows())?;
    for &sd in residual_sd {
        check::number("residual_sd", sd, sd >= 0.0, "finite and not negative")?;
    }
    let pulls: Vec<_> = loadings.outer_iter().map(|row| cov.dot(&row)).collect();
    Ok(Array2::from_shape_fn((pulls.len(), pulls.len()), |(i, j)| {
        pulls[i.min(j)].dot(&loadings.row(i.max(j))) + f64::from(i == j) * residual_sd[i].powi(2)
    }))
}
