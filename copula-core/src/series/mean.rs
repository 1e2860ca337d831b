//! The conditional mean of a return: a constant, or an ARMA model.

use crate::limits::MAX_ORDER;

/// μ + Σ ar(i)·(r(t − i) − μ) + Σ ma(j)·e(t − j), for returns r and shocks e.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Arma {
    pub mu: f64,
    pub ar: Vec<f64>,
    pub ma: Vec<f64>,
}

/// The last returns and shocks, the latest first.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lags {
    pub returns: [f64; MAX_ORDER],
    pub shocks: [f64; MAX_ORDER],
}

impl Arma {
    /// With no past: every earlier return at its mean.
    pub(super) fn at_rest(&self) -> Lags {
        Lags { returns: [self.mu; MAX_ORDER], shocks: [0.0; MAX_ORDER] }
    }

    /// The mean of the return that follows `lags`.
    pub(super) fn after(&self, lags: &Lags) -> f64 {
        let ar = self.ar.iter().zip(&lags.returns).map(|(weight, x)| weight * (x - self.mu));
        let ma = self.ma.iter().zip(&lags.shocks).map(|(weight, shock)| weight * shock);
        ar.chain(ma).fold(self.mu, |mean, term| mean + term)
    }

    pub(super) fn has_lags(&self) -> bool {
        !(self.ar.is_empty() && self.ma.is_empty())
    }
}

impl Lags {
    /// Moves on by one period, which had the return `x` and this `shock`.
    pub(super) fn push(&mut self, x: f64, shock: f64) {
        let push = |list: [f64; MAX_ORDER], new: f64| {
            std::array::from_fn(|k| if k == 0 { new } else { list[k - 1] })
        };
        (self.returns, self.shocks) = (push(self.returns, x), push(self.shocks, shock));
    }
}
