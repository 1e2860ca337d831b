//! The conditional variance of a shock: a constant, or a GARCH(1,1) recursion.

use std::sync::Arc;

use crate::marginal::Marginal;

/// σ²(t + 1) = ω + (α + γ·[e(t) < 0])·e²(t) + β·σ²(t), for shocks e.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gjr {
    pub omega: f64,
    pub alpha: f64,
    pub gamma: Option<f64>,
    pub beta: f64,
}

impl Gjr {
    /// The variance that follows a `shock` of this `variance`.
    #[inline(always)]
    pub(crate) fn next(&self, shock: f64, variance: f64) -> f64 {
        let weight = self.alpha + if shock < 0.0 { self.gamma.unwrap_or(0.0) } else { 0.0 };
        self.omega + weight * shock * shock + self.beta * variance
    }
}

/// A recursion, with the law of the innovations under which it was estimated.
#[derive(Debug)]
pub(crate) struct GarchTerms {
    pub recursion: Gjr,
    pub df: Option<f64>,
    pub skew: Option<f64>,
    pub law: Arc<dyn Marginal>,
    pub persistence: f64,
}

/// How the variance of an asset's shocks moves.
#[derive(Debug, Clone)]
pub(crate) enum Volatility {
    /// It stays at 1, so the law of the innovations is that of the shocks.
    Constant,
    Garch(Arc<GarchTerms>),
}

impl Volatility {
    pub(super) fn recursion(&self) -> Gjr {
        match self {
            Self::Constant => Gjr { omega: 1.0, alpha: 0.0, gamma: None, beta: 0.0 },
            Self::Garch(terms) => terms.recursion,
        }
    }

    /// The expected variance one period after `variance`.
    pub(super) fn expected_after(&self, variance: f64) -> f64 {
        match self {
            Self::Constant => variance,
            Self::Garch(terms) => terms.recursion.omega + terms.persistence * variance,
        }
    }
}
