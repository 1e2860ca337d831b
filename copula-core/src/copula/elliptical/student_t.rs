//! The t copula: C(u) = T_{R,df}(T_df⁻¹(u₁), …, T_df⁻¹(u_d)), for a positive definite correlation
//! matrix R and any df above 0.

use std::sync::Arc;

use ndarray::{ArrayView2, array};

use super::STUDENT_T;
use crate::copula::base::family::{DefaultList, Structure, Structured};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Elliptical, correlation_from_tau};
use crate::numeric::student::Student;
use crate::stats::Repaired;
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Structured = Structured {
    default_lists: DefaultList::ALL,
    ..Structured::new(STUDENT_T, Structure::Elliptical(Some([0.25, 1_000.0])), |spec, _| {
        Ok(Arc::new(StudentT::new(spec.matrix("corr")?.view(), spec.number("df")?)?))
    })
};

/// The t copula: that of a multivariate Student's t distribution.
///
/// ```text
/// C(u) = T_{R,df}(T_df⁻¹(u₁), …, T_df⁻¹(u_d))
/// ```
///
/// R is a positive definite correlation matrix, and df > 0. A pair with correlation ρ has Kendall's
/// tau (2/π)·arcsin ρ. Its tail dependence is the same in both tails, and rises as df falls:
///
/// ```text
/// λ = 2·T_{df+1}(−√((df + 1)·(1 − ρ)/(1 + ρ)))
/// ```
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, StudentT};
///
/// // Even uncorrelated variables are extreme together.
/// let tails = StudentT::pair(0.0, 1.0)?.tail_dependence(None)?;
/// assert!((tails.lower - (1.0 - 0.5_f64.sqrt())).abs() < 1e-12);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct StudentT {
    pub(crate) inner: Elliptical,
}

impl StudentT {
    /// The copula with the positive definite correlation matrix `corr`, and any `df` above 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `df` is not finite and positive, or `corr` is not a
    /// symmetric positive definite matrix of size 2 or more with a unit diagonal.
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it has more than
    /// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
    pub fn new(corr: ArrayView2<f64>, df: f64) -> Result<Self> {
        Ok(Self { inner: Elliptical::new(corr, Student::new(check::positive("df", df)?))? })
    }

    /// The copula of two variables with correlation `corr`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `corr` is outside (−1, 1), or `df` is not finite
    /// and positive.
    pub fn pair(corr: f64, df: f64) -> Result<Self> {
        Self::new(array![[1.0, corr], [corr, 1.0]].view(), df)
    }

    /// The copula with this matrix of Kendall's `tau`. If the implied correlation matrix is not
    /// positive definite, the nearest one that is takes its place.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `df` is not finite and positive, or `tau` is not a
    /// symmetric matrix of size 2 or more with a unit diagonal and other entries in (−1, 1).
    pub fn from_tau(tau: ArrayView2<f64>, df: f64) -> Result<Repaired<Self>> {
        correlation_from_tau(tau)?.try_map(|corr| Self::new(corr.view(), df))
    }

    fn describe(&self) -> Spec {
        self.inner.spec()
    }
}

forward_copula!(StudentT);
