//! The Gaussian copula: C(u) = Φ_R(Φ⁻¹(u₁), …, Φ⁻¹(u_d)), for a positive definite correlation
//! matrix R.

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::{ArrayView2, array};

use super::GAUSSIAN;
use crate::copula::base::family::{DefaultList, Structure, Structured};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Elliptical, correlation_from_tau};
use crate::numeric::student::Student;
use crate::stats::{Repaired, check_unit_matrix, nearest_correlation};
use crate::{Result, Spec};

pub(crate) const FAMILY: Structured = Structured {
    default_lists: DefaultList::ALL,
    ..Structured::new(GAUSSIAN, Structure::Elliptical(None), |spec, _| {
        Ok(Arc::new(Gaussian::new(spec.matrix("corr")?.view())?))
    })
};

/// The Gaussian copula: that of a multivariate normal distribution.
///
/// ```text
/// C(u) = Φ_R(Φ⁻¹(u₁), …, Φ⁻¹(u_d))
/// ```
///
/// R is a positive definite correlation matrix. A pair with correlation ρ has Kendall's tau
/// (2/π)·arcsin ρ, and no tail dependence.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Gaussian};
///
/// let copula = Gaussian::pair(0.5)?;
/// assert!((copula.kendall_tau()? - 1.0 / 3.0).abs() < 1e-14);
/// assert_eq!(copula.tail_dependence(None)?.lower, 0.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Gaussian {
    pub(crate) inner: Elliptical,
}

impl Gaussian {
    /// The copula with the positive definite correlation matrix `corr`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `corr` is not a symmetric positive definite matrix
    /// of size 2 or more with a unit diagonal. [`Error::TooLarge`](crate::Error::TooLarge) if it
    /// has more than [`MAX_DIM`](crate::limits::MAX_DIM) columns.
    pub fn new(corr: ArrayView2<f64>) -> Result<Self> {
        Ok(Self { inner: Elliptical::new(corr, Student::new(f64::INFINITY))? })
    }

    /// The copula of two variables with correlation `corr`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `corr` is outside (−1, 1).
    pub fn pair(corr: f64) -> Result<Self> {
        Self::new(array![[1.0, corr], [corr, 1.0]].view())
    }

    /// The copula with this matrix of Kendall's `tau`. If the implied correlation matrix is not
    /// positive definite, the nearest one that is takes its place.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `tau` is not a symmetric matrix of size 2 or more
    /// with a unit diagonal and other entries in (−1, 1).
    pub fn from_tau(tau: ArrayView2<f64>) -> Result<Repaired<Self>> {
        correlation_from_tau(tau)?.try_map(|corr| Self::new(corr.view()))
    }

    /// The copula with this matrix of Spearman's `rho`. If the implied correlation matrix is not
    /// positive definite, the nearest one that is takes its place.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `rho` is not a symmetric matrix of size 2 or more
    /// with a unit diagonal and other entries in (−1, 1).
    pub fn from_rho(rho: ArrayView2<f64>) -> Result<Repaired<Self>> {
        let corr = check_unit_matrix("rho", rho)?.mapv(|rho| 2.0 * libm::sin(PI / 6.0 * rho));
        nearest_correlation(corr.view())?.try_map(|corr| Self::new(corr.view()))
    }

    /// The correlation matrix.
    pub fn corr(&self) -> ArrayView2<'_, f64> {
        self.inner.corr()
    }

    fn describe(&self) -> Spec {
        self.inner.spec()
    }
}

forward_copula!(Gaussian);
