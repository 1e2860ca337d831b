//! The t copula: C(u) = T_{R,df}(T_df⁻¹(u₁), …, T_df⁻¹(u_d)), for a positive definite correlation
//! matrix R and any df above 0.

use std::sync::Arc;

use ndarray::{ArrayView2, array};

use super::STUDENT_T;
use crate::copula::base::family::{DefaultList, Structure, Structured};
use crate::copula::base::interface::forward_copula;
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

/// The copula of a multivariate t distribution. The lower its df, the more often variables are
/// extreme together, in both tails alike.
#[derive(Debug, Clone)]
pub struct StudentT {
    inner: Elliptical,
}

impl StudentT {
    /// The copula with the positive definite correlation matrix `corr`, and any `df` above 0.
    pub fn new(corr: ArrayView2<f64>, df: f64) -> Result<Self> {
        Ok(Self { inner: Elliptical::new(corr, Student::new(check::positive("df", df)?))? })
    }

    /// The copula of two variables with correlation `corr`.
    pub fn pair(corr: f64, df: f64) -> Result<Self> {
        Self::new(array![[1.0, corr], [corr, 1.0]].view(), df)
    }

    /// The copula with this matrix of Kendall's `tau`, or the nearest one if none has it.
    pub fn from_tau(tau: ArrayView2<f64>, df: f64) -> Result<Repaired<Self>> {
        correlation_from_tau(tau)?.try_map(|corr| Self::new(corr.view(), df))
    }

    fn describe(&self) -> Spec {
        self.inner.spec()
    }
}

forward_copula!(StudentT);
