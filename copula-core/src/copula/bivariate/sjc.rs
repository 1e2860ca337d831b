//! The symmetrised Joe-Clayton copula: an equal mixture of a BB7 and a BB7 rotated by 180°, each
//! with the lower and upper tail dependence asked for.
//!
//! Both coefficients lie in [0, 1). When they are equal the copula is its own survival copula.

use std::f64::consts::LN_2;
use std::sync::Arc;

use crate::copula::base::family::{DefaultList, Family, Parametric, matching_tau};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Bb7, Copula, Mixture, Rotated, Rotation};
use crate::numeric::parameter::Parameter;
use crate::numeric::search::Scale;
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| {
        ["lower", "upper"].map(|name| Parameter::new(name, 1e-300, 0.9995).on(Scale::Tail)).into()
    },
    guess: |tau| vec![libm::exp2(-(1.0 - tau) / (1.5 * tau.max(0.01))); 2],
    // A turn by 180° only swaps the two coefficients.
    rotations: |_| &[Rotation::Deg90],
    default_lists: DefaultList::NO_VINE,
    ..Parametric::new("sjc", |x, _| Ok(Arc::new(Sjc::new(x[0], x[1])?)))
};

/// The bivariate symmetrised Joe-Clayton (SJC) copula, parametrised by its tail dependence.
///
/// ```text
/// C(u, v) = ½·(B(u, v; lower, upper) + B(1 − u, 1 − v; upper, lower) + u + v − 1)
/// ```
///
/// B is the [BB7](Bb7) copula with the given lower and upper tail dependence. Both coefficients lie
/// in [0, 1). When they are equal, the copula is radially symmetric.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Sjc};
///
/// let tails = Sjc::new(0.6, 0.2)?.tail_dependence(None)?;
/// assert!((tails.lower - 0.6).abs() < 1e-15 && (tails.upper - 0.2).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sjc {
    tails: [f64; 2],
    inner: Mixture,
}

impl Sjc {
    /// The copula with tail dependence `lower` and `upper`, each at least 0 and below 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if either coefficient is outside [0, 1).
    pub fn new(lower: f64, upper: f64) -> Result<Self> {
        for (name, tail) in [("lower", lower), ("upper", upper)] {
            check::number(name, tail, (0.0..1.0).contains(&tail), "at least 0 and below 1")?;
        }
        let half = |lower: f64, upper: f64| -> Result<Arc<dyn Copula>> {
            let theta = (LN_2 / libm::log1p(1.0 - upper)).max(1.0);
            Ok(Arc::new(Bb7::new(theta, -1.0 / libm::log2(lower))?))
        };
        let mirror = Rotated::wrap(half(upper, lower)?, Rotation::Deg180)?;
        let inner = Mixture::of(vec![half(lower, upper)?, mirror], vec![0.5, 0.5]);
        Ok(Self { tails: [lower, upper], inner })
    }

    /// The copula with equal tails that has Kendall's `tau`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `tau` is negative, or too close to 1 for the search
    /// bounds. The message gives the attainable range.
    pub fn from_tau(tau: f64) -> Result<Self> {
        let tail = matching_tau(FAMILY.parameters(2)[0], tau, &|tail| {
            Self::new(tail, tail)?.kendall_tau()
        })?;
        Self::new(tail, tail)
    }

    fn describe(&self) -> Spec {
        FAMILY.spec(&self.tails, 2)
    }
}

forward_copula!(Sjc, {
    /// It is the same in either order.
    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        let found = self.inner.subset(variables)?;
        Ok(if found.dim() == 2 { Arc::new(self.clone()) } else { found })
    }

    fn condition(&self, given: &[Prob]) -> Result<Condition> {
        self.inner.condition(given)
    }

    fn dynamic(&self) -> Option<&dyn Dynamic> {
        None
    }
});
