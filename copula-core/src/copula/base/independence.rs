//! The independence copula: C(u) = u₁ ⋯ u_d.

use std::sync::Arc;

use super::evaluate::check_variables;
use super::family::{DefaultList, Parametric};
use super::sequential::Sequential;
use crate::copula::{Copula, Rotation};
use crate::numeric::{Column, Estimate, Prob};
use crate::{Param, Result, Spec, limits};

pub(crate) const FAMILY: Parametric = Parametric {
    pairs_only: false,
    default_lists: DefaultList::ALL,
    ..Parametric::new("independence", |_, dim| Ok(Arc::new(Independence::new(dim)?)))
};

/// The independence (product) copula, in any dimension from 1. It has no parameters.
///
/// ```text
/// C(u) = u₁ ⋯ u_d
/// ```
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Independence};
/// use ndarray::array;
///
/// let all_low = Independence::new(3)?.cdf(array![[0.1, 0.1, 0.1]].view())?[0];
/// assert!((all_low - 0.001).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Independence {
    dim: usize,
}

impl Independence {
    /// `dim` independent variables. One is allowed, so that a model can hold a single asset.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `dim` is 0, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_FACTOR_DIM`](crate::limits::MAX_FACTOR_DIM).
    pub fn new(dim: usize) -> Result<Self> {
        limits::check_factor_dim(dim, 1)?;
        Ok(Self { dim })
    }
}

impl Copula for Independence {
    fn dim(&self) -> usize {
        self.dim
    }

    fn spec(&self) -> Spec {
        Spec::new(FAMILY.name).with("dim", Param::Integer(self.dim))
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim)?;
        Ok(Arc::new(Self::new(variables.len())?))
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        Ok(vec![0.0; u[0].len()])
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        let product = |row: usize| Estimate::exact(u.iter().map(|u| u[row].value()).product());
        Ok((0..u[0].len()).map(product).collect())
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        Ok(u.to_vec())
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], _: usize) -> Result<Vec<Column>> {
        Ok(w.to_vec())
    }

    fn rotated_cdf_block(&self, _: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        self.cdf_block(u)
    }

    fn is_exchangeable(&self) -> bool {
        true
    }

    /// t·Σ (−ln t)ᵏ/k! over k below d.
    fn kendall_block(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let series = |t: &Prob| {
            let inner = (1..self.dim).rev().fold(1.0, |sum, k| 1.0 - sum * t.ln() / k as f64);
            t.value() * inner
        };
        Some(t.iter().map(series).collect())
    }

    fn sequential(&self, _: usize) -> Box<dyn Sequential + '_> {
        Box::new(self.clone())
    }

    fn tail_limit(&self, _: Rotation) -> Result<f64> {
        Ok(0.0)
    }

    fn kendall_tau(&self) -> Result<f64> {
        Ok(0.0)
    }

    fn spearman_rho(&self) -> Result<f64> {
        Ok(0.0)
    }
}

impl Sequential for Independence {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        Ok(u.to_vec())
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        Ok(vec![0.0; u.len()])
    }
}
