//! Joe's copula: C(u) = 1 − (1 − Π (1 − (1 − uⱼ)^θ))^(1/θ), with ψ(t) = 1 − (1 − e⁻ᵗ)^(1/θ).
//!
//! θ is at least 1, where it is independence.

use std::f64::consts::LN_2;
use std::sync::Arc;

use super::{Factors, Generator, ordered};
use crate::copula::base::family::{DefaultList, Parametric};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, PairCopula, Rotation};
use crate::numeric::math::{
    decay, exp, ln, ln_1p, ln_decay, ln_exp_m1, ln_one_minus_exp, ln_softplus, max, min,
    one_minus_exp, softplus,
};
use crate::numeric::parameter::Parameter;
use crate::numeric::quadrature::Integrand;
use crate::numeric::search;
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| vec![Parameter::new("theta", 1.0, 2_000.0)],
    guess: |tau| vec![rough_theta(tau)],
    pairs_only: false,
    rotations: Rotation::turns,
    invert_tau: Some(theta_from_tau),
    default_lists: DefaultList::NO_VINE,
    ..Parametric::new("joe", |x, dim| Ok(Arc::new(Joe::new(x[0], dim)?)))
};

/// Joe's copula, with stronger upper tail dependence than Gumbel's at the same Kendall's tau.
///
/// ```text
/// C(u) = 1 − (1 − Π (1 − (1 − uⱼ)^θ))^(1/θ)
/// ```
///
/// The domain is θ ≥ 1, with independence at 1. The upper tail dependence is 2 − 2^(1/θ). For joint
/// losses, [rotate](crate::copula::Rotated) the copula by 180°.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Joe};
///
/// // At θ = 2, Kendall's tau is 2 − π²/6.
/// let tau = Joe::new(2.0, 2)?.kendall_tau()?;
/// assert!((tau - (2.0 - std::f64::consts::PI.powi(2) / 6.0)).abs() < 1e-10);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Joe {
    theta: f64,
    inner: Arc<dyn Copula>,
}

impl Joe {
    /// The copula of `dim` variables; `theta` is at least 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite and at least 1.
    /// [`Error::Input`](crate::Error::Input) if `dim` is below 2, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn new(theta: f64, dim: usize) -> Result<Self> {
        let formulas = Formulas::new(theta)?;
        Ok(Self { theta, inner: super::build((theta > 1.0).then_some(formulas), dim)? })
    }

    /// The copula in which every two variables have Kendall's `tau`, which is at least 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `tau` is outside [0, 1).
    /// [`Error::Input`](crate::Error::Input) if `dim` is below 2, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn from_tau(tau: f64, dim: usize) -> Result<Self> {
        Self::new(theta_from_tau(tau, dim)?, dim)
    }

    fn describe(&self) -> Spec {
        FAMILY.spec(&[self.theta], self.dim())
    }
}

forward_copula!(Joe);

/// A θ whose tau is within 0.03 of `tau`.
pub(crate) fn rough_theta(tau: f64) -> f64 {
    (1.0 + tau) / (1.0 - tau)
}

fn theta_from_tau(tau: f64, _: usize) -> Result<f64> {
    if super::check_tau(tau, false)? < 1e-15 {
        return Ok(1.0);
    }
    let high = 1.5 * rough_theta(tau);
    search::root(&mut |theta| Ok(Joe::new(theta, 2)?.kendall_tau()? - tau), 1.0, high, 1e-14 * high)
}

/// The formulas use x = −θ·ln(1 − u), so that t = ψ⁻¹(u) is the [`decay`] of x, and x that of t.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Formulas {
    pub theta: f64,
    /// 1/θ.
    pub alpha: f64,
    /// 1 − 1/θ, with its digits next to independence.
    pub rest: f64,
}

impl Formulas {
    pub(crate) fn new(theta: f64) -> Result<Self> {
        check::number("theta", theta, theta >= 1.0, "finite and at least 1")?;
        Ok(Self { theta, alpha: 1.0 / theta, rest: (theta - 1.0) / theta })
    }

    pub(crate) fn height(&self, u: &[Prob]) -> Vec<f64> {
        let theta = self.theta;
        map!(u in u => -theta * u.flip().ln())
    }

    /// ln(1 + (eˣ − 1)·e⁻ʸ), for x no larger than y.
    fn excess(x: &[f64], y: &[f64]) -> Vec<f64> {
        let term: Vec<f64> = map!(x in x, y in y => exp(x - y) * one_minus_exp(x));
        map!(term in term => ln_1p(term))
    }

    /// The g at which (1/θ + δ)·ln(1 + eᵍ) + (1 − 1/θ)·ln(1 + eᵍ⁺ˣ) is −ln w. It gives the
    /// conditional quantile of this copula at δ = 0, and of BB7 at any δ.
    pub(crate) fn solve(&self, delta: f64, x: &[f64], w: &[Prob]) -> Result<Vec<f64>> {
        let (near, far, target) = (self.alpha + delta, self.rest, super::depth(w));
        // The far term alone gives a bound above, and so does Jensen's inequality on both.
        let bound = |weight: f64| -> Vec<f64> {
            map!(target in target => ln_exp_m1(max(target / weight, f64::MIN_POSITIVE)))
        };
        let start = map!(x in x, both in bound(1.0 + delta), alone in bound(far) =>
            min(both - far / (1.0 + delta) * x, alone - x));
        let step = |g: &[f64]| {
            let term = |z: &[f64]| -> Vec<[f64; 2]> {
                map!(z in z => [softplus(z), Prob::from_logit(z).value()])
            };
            let (a, b) = (term(g), term(&map!(g in g, x in x => g + x)));
            map!(a in a, b in b, target in target => {
                let (p, q) = (near * a[1], far * b[1]);
                search::halley(near * a[0] + far * b[0] - target, p + q, p * (1.0 - a[1]) + q * (1.0 - b[1]))
            })
        };
        search::descend(&step, start, |g| 1e-4 + 1e-12 * g)
    }

    /// ψ⁻¹(u) over the size of its slope, with ψ⁻¹(u) itself replaced by `bend` of it.
    pub(crate) fn kendall(&self, u: &[Prob], ln_bend: impl Fn(f64) -> f64) -> Vec<f64> {
        let at = |(u, x): (&Prob, f64)| {
            let ratio = exp(ln_bend(ln_decay(x)) + x - decay(x));
            u.value() + self.alpha * u.complement() * ratio
        };
        u.iter().zip(self.height(u)).map(at).collect()
    }

    pub(crate) fn upper_tail(&self) -> f64 {
        2.0 * one_minus_exp(LN_2 * self.rest)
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
        let (Self { theta, rest, .. }, (y, x)) = (*self, ordered(&self.height(u), self.height(v)));
        map!(excess in Self::excess(&x, &y), x in x, y in y =>
            x - rest * y - (1.0 + rest) * excess + ln(theta - 1.0 + exp(excess - x)))
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (alpha, (y, x)) = (self.alpha, ordered(&self.height(u), self.height(v)));
        let height: Vec<f64> = map!(excess in Self::excess(&x, &y), x in x, y in y => {
            let product = one_minus_exp(x) * one_minus_exp(y);
            if product < 0.5 { -ln_1p(-product) } else { x - excess }
        });
        map!(height in height => one_minus_exp(alpha * height))
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (rest, y) = (self.rest, self.height(v));
        let excess: Vec<f64> = map!(x in self.height(u), y in y => softplus(ln_exp_m1(x) - y));
        map!(excess in excess, y in y => Prob::from_ln(-rest * excess - decay(y)))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let alpha = self.alpha;
        let g = self.solve(0.0, &self.height(u), w)?;
        Ok(map!(g in g => Prob::from_ln(-alpha * softplus(-g)).flip()))
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        Some(self.kendall(t, |ln_t| ln_t))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        Some(if rotation == Rotation::Deg180 { self.upper_tail() } else { 0.0 })
    }
}

impl Generator for Formulas {
    #[inline(always)]
    fn psi(&self, ln_t: f64) -> Prob {
        let height = if ln_t < -40.0 { -ln_t } else { decay(exp(ln_t)) };
        Prob::from_ln(-self.alpha * height).flip()
    }

    #[inline(always)]
    fn ln_psi_inverse(&self, u: Prob) -> f64 {
        ln_decay(-self.theta * u.flip().ln())
    }

    #[inline(always)]
    fn factors(&self, ln_t: f64) -> Factors {
        let (t, x) = (exp(ln_t), -ln_one_minus_exp(ln_t));
        Factors { lead: self.rest * x - t, y: x - t, z: 0.0 }
    }

    #[inline(always)]
    fn change(&self, ln_t: f64, ln_s: f64) -> Factors {
        let (s, fall) =
            (min(exp(ln_s), 1e9), softplus(self.factors(ln_t).y + ln_one_minus_exp(ln_s)));
        Factors { lead: -self.rest * fall - s, y: -fall - s, z: 0.0 }
    }

    fn first_coefficients(&self) -> [f64; 2] {
        [self.alpha, 0.0]
    }

    fn recurrence(&self, _: f64, j: f64) -> [f64; 2] {
        [j + 1.0, (j - 1.0) + self.rest]
    }

    /// V has Sibuya's law: it is geometric, with a chance of success that is Beta(1/θ, 1 − 1/θ).
    fn ln_frailties(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        let (a, b) = (stream.ln_gammas(self.alpha, rows)?, stream.ln_gammas(self.rest, rows)?);
        Ok(super::ln_geometrics(stream, &map!(a in a, b in b => ln_softplus(a - b))))
    }

    fn frailty_mean(&self, f: Integrand<f64>, top: f64) -> Result<Estimate> {
        // k·P(V = k) = Γ(k − 1/θ) / (θ·Γ(1 − 1/θ)·Γ(k)), which tends to a power of k.
        let Self { alpha, rest, .. } = *self;
        let ln_scale = -libm::lgamma(rest);
        let ln_weight = |ln_k: f64| {
            let (k, shift) = (exp(ln_k), 0.5 + 0.5 * alpha);
            let correction = alpha * (1.0 - alpha * alpha) / (24.0 * (k - shift) * (k - shift));
            ln(alpha)
                + ln_scale
                + match k.round() {
                    k @ ..300.0 => libm::lgamma((k - 1.0) + rest) - libm::lgamma(k),
                    _ => -alpha * (ln_k + ln_1p(-shift / k)) - correction,
                }
        };
        let top = top.max(40.0);
        let below = super::discrete_mean(f, &ln_weight, [top - 30.0, top])?;
        Ok(Estimate { value: below.value + exp(ln_scale - alpha * top), ..below })
    }
}
