//! Copulas of two variables, from their three formulas.

use std::fmt::Debug;
use std::sync::Arc;

use super::evaluate::check_variables;
use super::{measures, sequential};
use crate::copula::{Copula, Independence, Rotation};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Result, Spec};

/// The formulas of a copula of two variables. Every type that has them is a [`Copula`].
///
/// The methods get columns of one length, with every value at least [`Prob::MIN_TAIL`] from 0 and
/// 1, and return a column of that length.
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
///     fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
///         each(u, v, |u, v| (self.0 * (1.0 - 2.0 * u) * (1.0 - 2.0 * v)).ln_1p())
///     }
///     fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
///         each(u, v, |u, v| u * v * (1.0 + self.0 * (1.0 - u) * (1.0 - v)))
///     }
///     fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<Prob> {
///         each(u, v, |u, v| Prob::new(v * (1.0 + self.0 * (1.0 - 2.0 * u) * (1.0 - v))))
///     }
/// }
///
/// fn each<T>(u: &[Prob], v: &[Prob], formula: impl Fn(f64, f64) -> T) -> Vec<T> {
///     u.iter().zip(v).map(|(u, v)| formula(u.value(), v.value())).collect()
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
    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64>;

    /// P(U ≤ u, V ≤ v).
    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64>;

    /// P(V ≤ v | U = u).
    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column;

    /// The v at which [`cond_cdf_pair`](Self::cond_cdf_pair) is `w`; by default, by a search.
    ///
    /// # Errors
    ///
    /// [`Error::Numeric`] if the numerical inversion fails.
    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        sequential::invert(&mut |v| Ok(self.cond_cdf_pair(u, v)), w)
    }

    /// Draws of U and V; by default, through [`cond_ppf_pair`](Self::cond_ppf_pair).
    ///
    /// # Errors
    ///
    /// The default returns those of [`cond_ppf_pair`](Self::cond_ppf_pair).
    fn sample_pair(&self, stream: &mut Stream, rows: usize) -> Result<[Column; 2]> {
        let u = stream.uniforms(rows);
        let v = self.cond_ppf_pair(&u, &stream.uniforms(rows))?;
        Ok([u, v])
    }

    /// Kendall's tau, where it has a formula; otherwise it is integrated.
    fn tau_formula(&self) -> Option<f64> {
        None
    }

    /// Kendall's function P(C(U, V) ≤ t), where it has a formula; otherwise it is simulated.
    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let _ = t;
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
        Ok(self.logpdf_pair(&u[0], &u[1]))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        Ok(self.cdf_pair(&u[0], &u[1]).into_iter().map(Estimate::exact).collect())
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        Ok(vec![u[0].clone(), self.cond_cdf_pair(&u[0], &u[1])])
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let second = if known < 2 { self.cond_ppf_pair(&w[0], &w[1])? } else { w[1].clone() };
        Ok(vec![w[0].clone(), second])
    }

    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        Ok(self.sample_pair(stream, rows)?.into())
    }

    fn kendall_block(&self, t: &[Prob]) -> Option<Vec<f64>> {
        self.kendall_formula(t)
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let unknown = || Error::Unsupported(measures::NO_TAIL_LIMIT.to_owned());
        self.tail_formula(rotation).ok_or_else(unknown)
    }

    fn kendall_tau(&self) -> Result<f64> {
        self.tau_formula().map_or_else(|| measures::tau_by_quadrature(self), Ok)
    }
}
