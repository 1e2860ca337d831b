//! Clayton's copula: C(u) = max(Σ uⱼ^(−θ) − d + 1, 0)^(−1/θ), with ψ(t) = (1 + t)^(−1/θ).
//!
//! θ is above −1 for a pair, and at least 0 for more variables. At 0 it is independence.

use std::sync::Arc;

use super::{Factors, Generator, INDEPENDENT, depth, likelihood, ordered};
use crate::copula::base::family::{DefaultList, Parametric};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, PairCopula, Rotation};
use crate::numeric::math::{exp, exp_m1, ln, ln_1p, max, min, one_minus_exp, softplus};
use crate::numeric::parameter::Parameter;
use crate::numeric::quadrature::{DEPTH, Integrand, integrate};
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |dim| vec![Parameter::new("theta", if dim == 2 { -0.999 } else { 0.0 }, 2_000.0)],
    guess: |tau| vec![2.0 * tau / (1.0 - tau)],
    pairs_only: false,
    rotations: Rotation::turns,
    invert_tau: Some(theta_from_tau),
    default_lists: DefaultList::ALL,
    smooth_likelihood: likelihood::clayton,
    ..Parametric::new("clayton", |x, dim| Ok(Arc::new(Clayton::new(x[0], dim)?)))
};

/// Clayton's copula, with lower tail dependence: variables fall together more than they rise
/// together.
///
/// ```text
/// C(u) = max(Σ uⱼ^(−θ) − d + 1, 0)^(−1/θ)
/// ```
///
/// The domain is θ > −1 for a pair and θ ≥ 0 for more variables, with independence at 0. Kendall's
/// tau is θ/(θ + 2), and for θ > 0 the lower tail dependence is 2^(−1/θ).
///
/// # Examples
///
/// ```
/// use cotail::copula::{Clayton, Copula};
///
/// let copula = Clayton::new(2.0, 2)?;
/// assert!((copula.kendall_tau()? - 0.5).abs() < 1e-14);
/// assert!((copula.tail_dependence(None)?.lower - 0.5_f64.sqrt()).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Clayton {
    theta: f64,
    inner: Arc<dyn Copula>,
}

impl Clayton {
    /// The copula of `dim` variables; `theta` is at least 0, or above −1 for a pair.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite and θ ≥ 0 (θ > −1 for a
    /// pair). [`Error::Input`](crate::Error::Input) if `dim` is below 2, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn new(theta: f64, dim: usize) -> Result<Self> {
        let valid = theta >= 0.0 || (dim == 2 && theta > -1.0);
        check::number("theta", theta, valid, "finite and at least 0 (above -1 for a pair)")?;
        let formulas = Formulas::new(theta);
        let inner = super::build((theta.abs() > INDEPENDENT).then_some(formulas), dim)?;
        Ok(Self { theta, inner })
    }

    /// The copula in which every two variables have Kendall's `tau`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `tau` is outside [0, 1), or outside (−1, 1) for a
    /// pair. [`Error::Input`](crate::Error::Input) if `dim` is below 2, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn from_tau(tau: f64, dim: usize) -> Result<Self> {
        Self::new(theta_from_tau(tau, dim)?, dim)
    }

    fn describe(&self) -> Spec {
        FAMILY.spec(&[self.theta], self.dim())
    }
}

forward_copula!(Clayton);

fn theta_from_tau(tau: f64, dim: usize) -> Result<f64> {
    Ok(2.0 * super::check_tau(tau, dim == 2)? / (1.0 - tau))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Formulas {
    theta: f64,
    inverse: f64,
}

impl Formulas {
    pub(super) fn new(theta: f64) -> Self {
        Self { theta, inverse: 1.0 / theta }
    }

    /// ln(1 + (v^(−θ) − 1)·u^θ) for x = −ln u and y = −ln v no larger; −∞ outside the support.
    fn excess(&self, x: &[f64], y: &[f64]) -> Vec<f64> {
        let theta = self.theta;
        let term: Vec<f64> =
            map!(x in x, y in y => exp(theta * (y - x)) * one_minus_exp(theta * y));
        map!(term in term => ln_1p(max(term, -1.0)))
    }

    /// The f with which the conditional quantile at `w` has v^(−θ) = 1 + f·u^(−θ).
    fn quantile_factor(&self, w: &[Prob]) -> Vec<f64> {
        let power = self.theta / (1.0 + self.theta);
        map!(z in depth(w) => exp_m1(power * z))
    }

    /// The conditional quantile for θ below 0, at which u^(−θ) + v^(−θ) − 1 is at least `least`.
    fn negative_quantile(&self, u: &[Prob], w: &[Prob], least: f64) -> Column {
        let Self { theta, inverse } = *self;
        let power = theta / (1.0 + theta);
        // v^(−θ) and its distance from 1 are found apart, so that each has its digits.
        let ln_sum: Vec<f64> = map!(x in depth(u), z in depth(w) => {
            let sum = max(exp(theta * x + power * z), least) - exp_m1(theta * x);
            let rest = -exp(theta * x) * exp_m1(power * z);
            if rest < 0.5 { ln_1p(-min(rest, exp(theta * x) - least)) } else { ln(sum) }
        });
        map!(ln_sum in ln_sum => Prob::from_ln(-inverse * ln_sum))
    }
}

impl PairCopula for Formulas {
    fn describe(&self) -> Spec {
        FAMILY.spec(&[self.theta], 2)
    }

    fn swapped(&self) -> Self {
        *self
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (Self { theta, inverse }, (x, y)) = (*self, ordered(&depth(u), depth(v)));
        let constant = ln_1p(theta);
        map!(excess in self.excess(&x, &y), x in x, y in y => {
            let value = constant + y - theta * (x - y) - (2.0 + inverse) * excess;
            if excess == f64::NEG_INFINITY { excess } else { value }
        })
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (inverse, (x, y)) = (self.inverse, ordered(&depth(u), depth(v)));
        map!(excess in self.excess(&x, &y), x in x => exp(-x - inverse * excess))
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (Self { theta, inverse }, x, y) = (*self, depth(u), depth(v));
        let (larger, smaller) = ordered(&x, y);
        map!(excess in self.excess(&larger, &smaller), x in x, larger in larger =>
            Prob::from_ln(-(1.0 + inverse) * (excess + theta * (larger - x))))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let Self { theta, inverse } = *self;
        if theta < 0.0 {
            return Ok(self.negative_quantile(u, w, 0.0));
        }
        let factor = self.quantile_factor(w);
        let ln_term: Vec<f64> = map!(factor in factor, x in depth(u) => ln(factor) + theta * x);
        let ln_sum: Vec<f64> = map!(ln_term in ln_term => softplus(ln_term));
        Ok(map!(ln_sum in ln_sum => Prob::from_ln(-inverse * ln_sum)))
    }

    fn sample_pair(&self, stream: &mut Stream, rows: usize) -> Result<[Column; 2]> {
        let (u, w) = (stream.uniforms(rows), stream.uniforms(rows));
        // Next to −1 the mass piles up against the edge of the support, and a draw must not be so
        // near it that rounding takes it outside.
        let v = match self.theta {
            ..0.0 => self.negative_quantile(&u, &w, 8.0 * f64::EPSILON),
            // A uniform's depth is under 38, so the term cannot overflow and needs no logarithm.
            theta @ ..16.0 => {
                let (mut term, x, inverse) = (self.quantile_factor(&w), depth(&u), self.inverse);
                update!(term in term, x in x => term * exp(theta * x));
                update!(term in term => -inverse * ln_1p(term));
                map!(ln_v in term => Prob::from_ln(ln_v))
            }
            _ => self.cond_ppf_pair(&u, &w)?,
        };
        Ok([u, v])
    }

    fn tau_formula(&self) -> Option<f64> {
        Some(self.theta / (self.theta + 2.0))
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let Self { theta, inverse } = *self;
        Some(map!(t in t, x in depth(t) => t.value() * (1.0 + inverse * one_minus_exp(theta * x))))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        let dependent = rotation == Rotation::Deg0 && self.theta > 0.0;
        Some(if dependent { libm::exp2(-self.inverse) } else { 0.0 })
    }
}

impl Generator for Formulas {
    #[inline(always)]
    fn psi(&self, ln_t: f64) -> Prob {
        Prob::from_ln(-self.inverse * softplus(ln_t))
    }

    #[inline(always)]
    fn ln_psi_inverse(&self, u: Prob) -> f64 {
        let power = max(-self.theta * u.ln(), f64::MIN_POSITIVE);
        power + ln(one_minus_exp(power))
    }

    #[inline(always)]
    fn factors(&self, ln_t: f64) -> Factors {
        let z = -softplus(ln_t);
        Factors { lead: self.inverse * z, y: 0.0, z }
    }

    #[inline(always)]
    fn change(&self, ln_t: f64, ln_s: f64) -> Factors {
        self.factors(ln_s - softplus(ln_t))
    }

    fn first_coefficients(&self) -> [f64; 2] {
        [self.inverse, 0.0]
    }

    fn recurrence(&self, k: f64, _: f64) -> [f64; 2] {
        [self.inverse + k, 0.0]
    }

    /// V has the gamma distribution of shape 1/θ.
    fn ln_frailties(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        stream.ln_gammas(self.inverse, rows)
    }

    fn frailty_mean(&self, f: Integrand<f64>, _: f64) -> Result<Estimate> {
        // Up to a constant, z = ln(θV) has the density exp(−(eᶻ − 1 − z)/θ).
        let Self { theta, inverse } = *self;
        let density = |z: &[f64]| -> Vec<f64> {
            map!(z in z => {
                let series = 0.5 * z * z * (1.0 + z / 3.0 * (1.0 + z / 4.0 * (1.0 + z / 5.0)));
                exp(-inverse * if z.abs() < 1e-3 { series } else { exp_m1(z) - z })
            })
        };
        let weighted = |z: &[f64]| {
            let values = f(&map!(z in z => z + ln(inverse)))?;
            Ok(map!(p in density(z), f in values => f * p))
        };
        let reach = |depth: f64| depth * theta + (2.0 * depth * theta).sqrt();
        let breaks = [-reach(DEPTH), -reach(2.0), 0.0, ln_1p(reach(DEPTH)), ln_1p(reach(700.0))];
        let mass = integrate(&|z| Ok(density(z)), &breaks, 0.0)?.value;
        let total = integrate(&weighted, &breaks, 0.0)?;
        Ok(Estimate { value: total.value / mass, error: total.error / mass })
    }
}
