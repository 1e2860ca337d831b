//! The Gaussian copula: C(u) = Φ_R(Φ⁻¹(u₁), …, Φ⁻¹(u_d)), for a positive definite correlation
//! matrix R.

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::{ArrayView2, array};

use super::GAUSSIAN;
use crate::copula::base::family::{DefaultList, Structure, Structured};
use crate::copula::base::interface::forward_copula;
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

/// The copula of a multivariate normal distribution. It has no tail dependence.
#[derive(Debug, Clone)]
pub struct Gaussian {
    inner: Elliptical,
}

impl Gaussian {
    /// The copula with the positive definite correlation matrix `corr`.
    pub fn new(corr: ArrayView2<f64>) -> Result<Self> {
        Ok(Self { inner: Elliptical::new(corr, Student::new(f64::INFINITY))? })
    }

    /// The copula of two variables with correlation `corr`.
    pub fn pair(corr: f64) -> Result<Self> {
        Self::new(array![[1.0, corr], [corr, 1.0]].view())
    }

    /// The copula with this matrix of Kendall's `tau`, or the nearest one if none has it.
    pub fn from_tau(tau: ArrayView2<f64>) -> Result<Repaired<Self>> {
        correlation_from_tau(tau)?.try_map(|corr| Self::new(corr.view()))
    }

    /// The copula with this matrix of Spearman's `rho`, or the nearest one if none has it.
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
