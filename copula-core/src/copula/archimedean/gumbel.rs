//! Gumbel's copula: C(u) = exp(−(Σ (−ln uⱼ)^θ)^(1/θ)), with ψ(t) = exp(−t^(1/θ)).
//!
//! θ is at least 1, where it is independence.

use std::f64::consts::LN_2;
use std::sync::Arc;

use super::{Factors, Generator, depth, likelihood, ordered};
use crate::copula::base::family::{DefaultList, Parametric};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, PairCopula, Rotation};
use crate::numeric::math::{exp, exp_m1, ln, ln_1p, max, min, one_minus_exp, sin_pi, softplus};
use crate::numeric::parameter::Parameter;
use crate::numeric::quadrature::{DEPTH, Integrand, integrate, integrate_logit};
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| vec![Parameter::new("theta", 1.0, 1_000.0)],
    guess: |tau| vec![1.0 / (1.0 - tau)],
    pairs_only: false,
    rotations: Rotation::turns,
    invert_tau: Some(theta_from_tau),
    default_lists: DefaultList::ALL,
    smooth_likelihood: likelihood::gumbel,
    ..Parametric::new("gumbel", |x, dim| Ok(Arc::new(Gumbel::new(x[0], dim)?)))
};

/// Gumbel's copula, with upper tail dependence: variables rise together more than they fall
/// together.
///
/// ```text
/// C(u) = exp(−(Σ (−ln uⱼ)^θ)^(1/θ))
/// ```
///
/// The domain is θ ≥ 1, with independence at 1. Kendall's tau is 1 − 1/θ, and the upper tail
/// dependence is 2 − 2^(1/θ). For joint losses, [rotate](crate::copula::Rotated) the copula by
/// 180°.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Gumbel};
///
/// let copula = Gumbel::new(2.0, 2)?;
/// assert!((copula.kendall_tau()? - 0.5).abs() < 1e-14);
/// assert!((copula.tail_dependence(None)?.upper - (2.0 - 2.0_f64.sqrt())).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Gumbel {
    theta: f64,
    inner: Arc<dyn Copula>,
}

impl Gumbel {
    /// The copula of `dim` variables; `theta` is at least 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite and at least 1.
    /// [`Error::Input`](crate::Error::Input) if `dim` is below 2, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn new(theta: f64, dim: usize) -> Result<Self> {
        check::number("theta", theta, theta >= 1.0, "finite and at least 1")?;
        let formulas = Formulas::new(theta);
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

forward_copula!(Gumbel);

fn theta_from_tau(tau: f64, _: usize) -> Result<f64> {
    Ok(1.0 / (1.0 - super::check_tau(tau, false)?))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Formulas {
    theta: f64,
    /// 1/θ.
    alpha: f64,
    /// 1 − 1/θ, with its digits next to independence.
    tau: f64,
}

impl Formulas {
    pub(super) fn new(theta: f64) -> Self {
        Self { theta, alpha: 1.0 / theta, tau: (theta - 1.0) / theta }
    }

    /// ln(y/x), and the growth ln(z/x), where z = (x^θ + y^θ)^(1/θ).
    fn growth(&self, x: &[f64], y: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let Self { theta, alpha, .. } = *self;
        let ln_ratio: Vec<f64> = map!(x in x, y in y => ln(y / x));
        let growth = map!(ln_ratio in ln_ratio => alpha * softplus(theta * ln_ratio));
        (ln_ratio, growth)
    }

    /// The frailty is positive stable. By Kanter's formula, its logarithm is this function of a
    /// uniform `p`, less (θ − 1) times the logarithm of a standard exponential.
    fn kanter(&self, p: &[Prob]) -> Vec<f64> {
        // ln sin(π·share·p), taken from the nearer of 0 and π.
        let ln_sin = |share: f64, rest: f64| -> Vec<f64> {
            map!(p in p => ln(sin_pi(min(share * p.value(), p.complement() + rest * p.value()))))
        };
        let Self { theta, alpha, tau } = *self;
        map!(whole in ln_sin(1.0, 0.0), a in ln_sin(alpha, tau), b in ln_sin(tau, alpha) =>
            (a - whole) + (theta - 1.0) * (b - whole))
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
        let (strength, (x, y)) = (self.theta - 1.0, ordered(&depth(u), depth(v)));
        let (ln_ratio, growth) = self.growth(&x, &y);
        let gain: Vec<f64> = map!(g in growth => exp_m1(g));
        map!(x in x, y in y, ln_ratio in ln_ratio, g in growth, gain in gain =>
            y - x * gain + strength * (ln_ratio - 2.0 * g) - g + ln_1p(gain + strength / x))
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (x, y) = ordered(&depth(u), depth(v));
        map!(g in self.growth(&x, &y).1, x in x => exp(-x * exp(g)))
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (strength, x) = (self.theta - 1.0, depth(u));
        let growth = self.growth(&x, &depth(v)).1;
        let ln_w: Vec<f64> = map!(g in growth, x in x => -x * exp_m1(g) - strength * g);
        map!(ln_w in ln_w => Prob::from_ln(ln_w))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        // The growth g solves x(eᵍ − 1) + (θ − 1)g = −ln w. Either term alone bounds it above.
        let (Self { theta, alpha, .. }, strength) = (*self, self.theta - 1.0);
        let (x, target) = (depth(u), depth(w));
        let mut growth: Vec<f64> =
            map!(x in x, target in target => min(ln_1p(target / x), target / (x + strength)));
        for _ in 0..HALLEY_STEPS {
            update!(g in growth, x in x, target in target => {
                let gain = x * exp_m1(g);
                let (miss, slope) = (gain + strength * g - target, gain + x + strength);
                g - miss * slope / (slope * slope - 0.5 * miss * (gain + x))
            });
        }
        let ln_ratio: Vec<f64> = map!(g in growth => g + alpha * ln(one_minus_exp(theta * g)));
        Ok(map!(x in x, ln_ratio in ln_ratio => Prob::from_ln(-x * exp(ln_ratio))))
    }

    /// z is exponential, plus another with probability 1/θ; and (x/z)^θ is an independent uniform.
    fn sample_pair(&self, stream: &mut Stream, rows: usize) -> Result<[Column; 2]> {
        let alpha = self.alpha;
        let [first, second, share] = [(); 3].map(|()| stream.uniforms(rows));
        // Given that it is below 1/θ, the second uniform times θ is uniform again.
        let z: Vec<f64> = map!(a in first, b in second =>
            max(-ln(a.value() * min(b.value() / alpha, 1.0)), a.complement()));
        let variable = |flip: bool| {
            let ln_share: Vec<f64> = map!(s in share => s.flip_if(flip).ln());
            let x: Vec<f64> = map!(z in z, ln_share in ln_share => z * exp(alpha * ln_share));
            map!(x in x => Prob::from_ln(-x))
        };
        Ok([variable(false), variable(true)])
    }

    fn tau_formula(&self) -> Option<f64> {
        Some(self.tau)
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let alpha = self.alpha;
        Some(map!(t in t, x in depth(t) => t.value() * (1.0 + alpha * x)))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        Some(if rotation == Rotation::Deg180 { 2.0 * one_minus_exp(LN_2 * self.tau) } else { 0.0 })
    }
}

/// The first guess of the growth is off by at most the logarithm of the growth, which is under 7.
/// Halley's method gains about 2 a step until it is near, and then triples its digits.
const HALLEY_STEPS: usize = 6;

impl Generator for Formulas {
    #[inline(always)]
    fn psi(&self, ln_t: f64) -> Prob {
        Prob::from_ln(-exp(self.alpha * ln_t))
    }

    #[inline(always)]
    fn ln_psi_inverse(&self, u: Prob) -> f64 {
        self.theta * ln(-u.ln())
    }

    #[inline(always)]
    fn factors(&self, ln_t: f64) -> Factors {
        Factors { lead: -exp(self.alpha * ln_t), y: -self.tau * ln_t, z: -ln_t }
    }

    #[inline(always)]
    fn change(&self, ln_t: f64, ln_s: f64) -> Factors {
        let step = softplus(ln_s - ln_t);
        let lead = -exp(self.alpha * (ln_t + step)) * one_minus_exp(self.alpha * step);
        Factors { lead, y: -self.tau * step, z: -step }
    }

    fn first_coefficients(&self) -> [f64; 2] {
        [0.0, self.alpha]
    }

    fn recurrence(&self, k: f64, j: f64) -> [f64; 2] {
        [(k - j) + self.tau * j, self.alpha]
    }

    fn ln_frailties(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        let (levels, strength) = (self.kanter(&stream.uniforms(rows)), self.theta - 1.0);
        Ok(map!(level in levels, ln_e in stream.ln_exponentials(rows) => level - strength * ln_e))
    }

    fn frailty_mean(&self, f: Integrand<f64>, top: f64) -> Result<Estimate> {
        let strength = self.theta - 1.0;
        let over_exponential = |q: &Prob| {
            let level = self.kanter(&[q.flip()])[0];
            let weighted = |ln_e: &[f64]| {
                let values = f(&map!(ln_e in ln_e => level - strength * ln_e))?;
                Ok(map!(f in values, ln_e in ln_e => f * exp(ln_e - exp(ln_e))))
            };
            let least = ((level - top) / strength).clamp(-650.0, 0.0) - DEPTH;
            Ok(integrate(&weighted, &[least, -DEPTH, -5.0, 4.0], 0.0)?.value)
        };
        // P(ln V > top) is about τ·exp(−top/θ), and the integral must reach beyond that.
        let least = (ln(self.tau) - self.alpha * top).clamp(-650.0, 0.0) - DEPTH;
        integrate_logit(&|q| q.iter().map(over_exponential).collect(), [least, DEPTH], 0.0)
    }
}
