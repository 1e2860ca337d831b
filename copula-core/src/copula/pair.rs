//! Copulas of two variables, written one point at a time.

use std::fmt::Debug;
use std::sync::Arc;

use super::evaluate::check_variables;
use super::{Copula, Independence, Rotation, measures};
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, search};
use crate::{Error, Result, Spec};

/// The formulas of a copula of two variables. Every type that has them is a [`Copula`].
///
/// The methods at a point run inside vectorised loops. Marking them `#[inline(always)]` and keeping
/// them free of branches and library calls lets the compiler use that.
///
/// ```
/// use cotail::copula::{Copula, PairCopula};
/// use cotail::{Param, Spec, numeric::Prob};
///
/// /// Farlie-Gumbel-Morgenstern: C = uv(1 + θ(1 − u)(1 − v)).
/// #[derive(Debug, Clone)]
/// struct Fgm(f64);
///
/// impl PairCopula for Fgm {
///     fn describe(&self) -> Spec {
///         Spec::new("fgm").with("theta", Param::Number(self.0))
///     }
///     fn swapped(&self) -> Self {
///         self.clone()
///     }
///     fn logpdf_at(&self, u: Prob, v: Prob) -> f64 {
///         (self.0 * (1.0 - 2.0 * u.value()) * (1.0 - 2.0 * v.value())).ln_1p()
///     }
///     fn cdf_at(&self, u: Prob, v: Prob) -> f64 {
///         u.value() * v.value() * (1.0 + self.0 * u.complement() * v.complement())
///     }
///     fn cond_cdf_at(&self, u: Prob, v: Prob) -> Prob {
///         Prob::new(v.value() * (1.0 + self.0 * (1.0 - 2.0 * u.value()) * v.complement()))
///     }
/// }
///
/// assert!((Fgm(0.9).kendall_tau()? - 0.2).abs() < 1e-10);
/// assert_eq!(Fgm(0.9).sample(100, 1)?.dim(), (100, 2));
/// # Ok::<(), cotail::Error>(())
/// ```
pub trait PairCopula: Debug + Send + Sync + 'static {
    /// The family's name and the parameters.
    fn describe(&self) -> Spec;

    /// The copula of (V, U): a clone, if the formulas are symmetric in their arguments.
    fn swapped(&self) -> Self
    where
        Self: Sized;

    /// The log-density.
    fn logpdf_at(&self, u: Prob, v: Prob) -> f64;

    /// P(U ≤ u, V ≤ v).
    fn cdf_at(&self, u: Prob, v: Prob) -> f64;

    /// P(V ≤ v | U = u).
    fn cond_cdf_at(&self, u: Prob, v: Prob) -> Prob;

    /// The v at which [`cond_cdf_at`](Self::cond_cdf_at) is `w`; by default, found by a search.
    fn cond_ppf_column(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let target: Vec<f64> = map!(w in w => w.logit());
        let miss = |logits: &[f64]| {
            map!(u in u, logit in logits, target in target.as_slice() =>
                self.cond_cdf_at(u, Prob::from_logit(logit).interior()).logit() - target
                    // Past the reach of a probability, the miss must still cross zero.
                    + 1e6 * (logit - logit.clamp(-700.0, 700.0)))
        };
        let logits = search::solve_rising(&miss, target.clone())?;
        Ok(map!(logit in logits => Prob::from_logit(logit)))
    }

    /// Kendall's tau, where it has a formula; otherwise it is integrated.
    fn tau_formula(&self) -> Option<f64> {
        None
    }

    /// The limit of C(t, t)/t at 0 for the copula turned by `rotation`, where it is known.
    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        let _ = rotation;
        None
    }
}

impl<P: PairCopula> Copula for P {
    fn dim(&self) -> usize {
        2
    }

    fn spec(&self) -> Spec {
        self.describe()
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, 2)?;
        Ok(match variables {
            [0, 1] => Arc::new(self.swapped().swapped()),
            [1, 0] => Arc::new(self.swapped()),
            _ => Arc::new(Independence::new(variables.len())?),
        })
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        Ok(map!(u in u[0], v in u[1] => self.logpdf_at(u, v)))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        let values: Vec<f64> = map!(u in u[0], v in u[1] => self.cdf_at(u, v));
        Ok(values.into_iter().map(Estimate::exact).collect())
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        Ok(vec![u[0].clone(), map!(u in u[0], v in u[1] => self.cond_cdf_at(u, v))])
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let second = if known < 2 { self.cond_ppf_column(&w[0], &w[1])? } else { w[1].clone() };
        Ok(vec![w[0].clone(), second])
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let unknown = || Error::Unsupported(measures::NO_TAIL_LIMIT.to_owned());
        self.tail_formula(rotation).ok_or_else(unknown)
    }

    fn kendall_tau(&self) -> Result<f64> {
        self.tau_formula().map_or_else(|| measures::tau_by_quadrature(self), Ok)
    }
}
