//! A mixture of any copulas: C = Σ wₖ·Cₖ, with weights that are not negative and sum to 1.

pub(crate) mod weighted_sum;

use std::sync::Arc;

use super::base::measures;
use super::base::sequential::Sequential;
use super::{Copula, Rotation};
use crate::copula::base::family::{Load, MIXTURE, Structure, Structured};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Param, Result, Spec, check, limits};
use weighted_sum::{Part, WeightedSum, weighted_sum_methods};

pub(crate) const NAME: &str = MIXTURE;
pub(crate) const FAMILY: Structured = Structured::new(NAME, Structure::Mixture, Mixture::build);

/// How far rounding may take the sum of the weights from 1.
const ROUNDING: f64 = 1e-9;

/// A finite mixture of copulas of one dimension.
///
/// ```text
/// C = Σ wₖ·Cₖ
/// ```
///
/// The weights are non-negative and sum to 1. Tail dependence and Spearman's rho are the weighted
/// means of the components'.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::{Clayton, Copula, Gaussian, Mixture};
///
/// let (crashes, calm) = (Arc::new(Clayton::new(1.0, 2)?), Arc::new(Gaussian::pair(0.3)?));
/// let mixture = Mixture::new(vec![crashes, calm], vec![0.2, 0.8])?;
/// assert_eq!(mixture.tail_dependence(None)?.lower, 0.2 * 0.5);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Mixture {
    copulas: Vec<Arc<dyn Copula>>,
    weights: Vec<f64>,
    weighted: WeightedSum,
}

impl Mixture {
    /// The mixture of `copulas` of one dimension, with one of `weights` for each.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `copulas` is empty or of mixed dimensions, or `weights` are not one
    /// non-negative number per copula with a sum of 1. [`Error::TooLarge`] if the result exceeds
    /// [`MAX_DEPTH`](crate::limits::MAX_DEPTH) or [`MAX_PARTS`](crate::limits::MAX_PARTS).
    pub fn new(copulas: Vec<Arc<dyn Copula>>, weights: Vec<f64>) -> Result<Self> {
        let Some(dim) = copulas.first().map(|copula| copula.dim()) else {
            return Err(Error::input("copulas", "must hold at least one copula"));
        };
        if let Some(k) = copulas.iter().position(|copula| copula.dim() != dim) {
            let found = copulas[k].dim();
            let problem = format!(
                "must have one dimension, but number 0 has {dim} and number {k} has {found}"
            );
            return Err(Error::input("copulas", problem));
        }
        check_weights(&weights, copulas.len())?;
        let mixture = Self::of(copulas, weights);
        limits::check_nesting(&mixture.spec())?;
        Ok(mixture)
    }

    /// The mixture of arguments that are known to be valid.
    pub(crate) fn of(copulas: Vec<Arc<dyn Copula>>, weights: Vec<f64>) -> Self {
        let parts = copulas.iter().map(|copula| Arc::new(copula.clone()) as Arc<dyn Part>);
        let weighted = WeightedSum::new(weights.iter().copied().zip(parts).collect());
        Self { copulas, weights, weighted }
    }

    fn build(spec: &Spec, load: Load) -> Result<Arc<dyn Copula>> {
        let copulas = spec.list("copulas")?.iter().map(load).collect::<Result<_>>()?;
        Ok(Arc::new(Self::new(copulas, spec.vector("weights")?.to_vec())?))
    }

    /// The components whose weight is not 0.
    fn present(&self) -> impl Iterator<Item = (f64, &Arc<dyn Copula>)> {
        self.weights.iter().copied().zip(&self.copulas).filter(|&(weight, _)| weight > 0.0)
    }

    fn mean(&self, measure: impl Fn(&dyn Copula) -> Result<f64>) -> Result<f64> {
        self.present().map(|(weight, copula)| Ok(weight * measure(&**copula)?)).sum()
    }

    fn tau_of_pair(&self) -> Result<f64> {
        let mut dependent = self.present().filter(|(_, c)| c.spec().family() != "independence");
        match (dependent.next(), dependent.next()) {
            (None, _) => Ok(0.0),
            // The concordance of a copula with independence is a third of its rho.
            (Some((w, copula)), None) => {
                Ok(w * (w * copula.kendall_tau()?
                    + 2.0 / 3.0 * (1.0 - w) * copula.spearman_rho()?))
            }
            _ => measures::tau_by_conditionals(self),
        }
    }
}

pub(crate) fn check_weights(weights: &[f64], count: usize) -> Result<()> {
    if weights.len() != count {
        let problem = format!("must hold one for each of {count} copulas, got {}", weights.len());
        return Err(Error::input("weights", problem));
    }
    for &weight in weights {
        check::number("weights", weight, weight >= 0.0, "finite and not negative")?;
    }
    match weights.iter().sum::<f64>() {
        total if (total - 1.0).abs() <= ROUNDING => Ok(()),
        total => Err(Error::input("weights", format!("must sum to 1, but sum to {total}"))),
    }
}

impl Copula for Mixture {
    fn dim(&self) -> usize {
        self.copulas[0].dim()
    }

    fn spec(&self) -> Spec {
        Spec::new(NAME)
            .with("copulas", Param::List(self.copulas.iter().map(|c| c.spec()).collect()))
            .with("weights", Param::Vector(self.weights.clone()))
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        let copulas = self.copulas.iter().map(|c| c.subset(variables)).collect::<Result<_>>()?;
        Ok(Arc::new(Self::of(copulas, self.weights.clone())))
    }

    weighted_sum_methods!();

    fn is_exchangeable(&self) -> bool {
        self.present().all(|(_, copula)| copula.is_exchangeable())
    }

    fn jumps(&self, variable: usize) -> Vec<Prob> {
        self.present().flat_map(|(_, copula)| copula.jumps(variable)).collect()
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        self.mean(|copula| copula.tail_limit(rotation))
    }

    fn kendall_tau(&self) -> Result<f64> {
        measures::of_the_pair(self, Self::tau_of_pair, Copula::kendall_tau)
    }

    fn spearman_rho(&self) -> Result<f64> {
        self.mean(|copula| copula.spearman_rho())
    }
}
