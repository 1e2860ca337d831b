//! Tawn's extreme-value copula: C = u^(1 − ψ₁)·v^(1 − ψ₂)·G(u^ψ₁, v^ψ₂), where G is Gumbel's copula
//! with parameter θ.
//!
//! θ is at least 1, and ψ₁ and ψ₂ are from 0 to 1. With both at 1 it is Gumbel's.

use std::sync::Arc;

use crate::copula::archimedean::depth;
use crate::copula::base::family::Parametric;
use crate::copula::{Copula, Gumbel, PairCopula, Rotation};
use crate::numeric::math::{exp, exp_m1, ln, ln_1p, ln_add_exp, max, min, one_minus_exp, softplus};
use crate::numeric::parameter::Parameter;
use crate::numeric::quadrature::{DEPTH, integrate};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, Stream};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    // With a large θ and a small ψ, a likelihood can gain without end from a few rows on one curve.
    parameters: |_| {
        let share = |name| Parameter::new(name, 0.0, 1.0);
        vec![Parameter::new("theta", 1.0, 60.0).logarithmic(), share("psi1"), share("psi2")]
    },
    guess: |tau| vec![(1.0 + 0.3 * tau) / (1.0 - tau), 0.85, 0.85],
    rotations: Rotation::turns,
    ..Parametric::new("tawn", |x, _| Ok(Arc::new(Tawn::new(x[0], x[1], x[2])?)))
};

/// Tawn's bivariate extreme-value copula, which is not exchangeable unless ψ₁ = ψ₂.
///
/// ```text
/// C(u, v) = exp(−(x − a) − (y − b) − S)
/// x = −ln u,  y = −ln v,  a = ψ₁x,  b = ψ₂y,  S = (a^θ + b^θ)^(1/θ)
/// ```
///
/// The domain is θ ≥ 1, with ψ₁ and ψ₂ in [0, 1]. With both at 1 it is Gumbel's copula. The upper
/// tail dependence is ψ₁ + ψ₂ − (ψ₁^θ + ψ₂^θ)^(1/θ).
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Tawn};
///
/// let tails = Tawn::new(2.0, 0.6, 0.8)?.tail_dependence(None)?;
/// assert!((tails.upper - 0.4).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Tawn {
    theta: f64,
    psi: [f64; 2],
}

/// ln S, and the growths ln(S/a) and ln(S/b).
struct Parts {
    ln_total: Vec<f64>,
    growths: [Vec<f64>; 2],
}

impl Tawn {
    /// The copula with `theta` at least 1, and `psi1` and `psi2` from 0 to 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite and at least 1, and `psi1`
    /// and `psi2` lie in [0, 1].
    pub fn new(theta: f64, psi1: f64, psi2: f64) -> Result<Self> {
        check::number("theta", theta, theta >= 1.0, "finite and at least 1")?;
        for (name, psi) in [("psi1", psi1), ("psi2", psi2)] {
            check::number(name, psi, (0.0..=1.0).contains(&psi), "from 0 to 1")?;
        }
        Ok(Self { theta, psi: [psi1, psi2] })
    }

    fn is_independent(&self) -> bool {
        self.theta == 1.0 || self.psi.contains(&0.0)
    }

    fn parts(&self, x: &[f64], y: &[f64]) -> Parts {
        let (theta, [first, second]) = (self.theta, self.psi.map(ln));
        let ln_a: Vec<f64> = map!(x in x => first + ln(x));
        let gaps: Vec<f64> = map!(ln_a in ln_a, y in y => second + ln(y) - ln_a);
        let least: Vec<f64> = map!(gap in gaps => softplus(-theta * gap.abs()) * (1.0 / theta));
        let growths =
            [1.0, -1.0].map(|sign| map!(gap in gaps, g in least => g + max(sign * gap, 0.0)));
        Parts { ln_total: map!(ln_a in ln_a, g in growths[0] => ln_a + g), growths }
    }

    /// The logarithm of the derivative of −ln C by x, or by y on the other `side`.
    fn ln_slope(&self, side: usize, growth: &[f64]) -> Vec<f64> {
        let (power, psi) = (self.theta - 1.0, self.psi[side]);
        let (ln_psi, ln_rest) = (ln(psi), ln_1p(-psi));
        let near: Vec<f64> = map!(g in growth => ln_1p(max(psi * exp_m1(-power * g), -0.75)));
        map!(g in growth, near in near =>
            if near > -0.5 { near } else { ln_add_exp(ln_rest, ln_psi - power * g) })
    }
}

impl PairCopula for Tawn {
    fn describe(&self) -> Spec {
        FAMILY.spec(&[self.theta, self.psi[0], self.psi[1]], 2)
    }

    fn swapped(&self) -> Self {
        Self { psi: [self.psi[1], self.psi[0]], ..*self }
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        if self.is_independent() {
            return vec![0.0; u.len()];
        }
        let (Self { theta, psi }, x, y) = (*self, depth(u), depth(v));
        let Parts { ln_total, growths: [g, h] } = self.parts(&x, &y);
        let level = ln(psi[0]) + ln(psi[1]) + ln(theta - 1.0);
        let bends: Vec<f64> = map!(p in self.ln_slope(0, &g), q in self.ln_slope(1, &h), g in g, h in h, ln_total in ln_total =>
                ln_add_exp(p + q, level - (theta - 1.0) * (g + h) - ln_total));
        map!(x in x, y in y, ln_total in ln_total, bend in bends =>
            psi[0] * x + psi[1] * y - exp(ln_total) + bend)
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        if self.is_independent() {
            return map!(u in u, v in v => u.value() * v.value());
        }
        let (psi, x, y) = (self.psi, depth(u), depth(v));
        map!(x in x, y in y, ln_total in self.parts(&x, &y).ln_total =>
            exp(-(1.0 - psi[0]) * x - (1.0 - psi[1]) * y - exp(ln_total)))
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        if self.is_independent() {
            return v.to_vec();
        }
        let (rest, y) = (1.0 - self.psi[1], depth(v));
        let Parts { ln_total, growths: [growth, _] } = self.parts(&depth(u), &y);
        let steps: Vec<f64> =
            map!(ln_total in ln_total, g in growth => exp(ln_total) * one_minus_exp(g));
        map!(y in y, step in steps, ln_slope in self.ln_slope(0, &growth) =>
            Prob::from_ln(ln_slope - step - rest * y))
    }

    /// By Khoudraji's device: each variable is the larger of a power of Gumbel's and of a uniform.
    fn sample_pair(&self, stream: &mut Stream, rows: usize) -> Result<[Column; 2]> {
        let common = Gumbel::new(self.theta, 2)?.sample_block(stream, rows)?;
        Ok([0, 1].map(|side| {
            let (psi, own) = (self.psi[side], depth(&stream.uniforms(rows)));
            map!(u in common[side], own in own =>
                Prob::from_ln(-min(-u.interior().ln() / psi, own / (1.0 - psi))))
        }))
    }

    /// (1 − 1/θ) times the mean of S/(−ln C), where (b/S)^θ is uniform.
    fn tau_formula(&self) -> Option<f64> {
        if self.is_independent() {
            return Some(0.0);
        }
        let (alpha, [first, second]) = (1.0 / self.theta, self.psi.map(|psi| (1.0 - psi) / psi));
        let term = |logits: &[f64]| {
            Ok(map!(z in logits => {
                let (ln_a, ln_b) = (-softplus(z), -softplus(-z));
                exp(ln_a + ln_b) / (1.0 + first * exp(alpha * ln_a) + second * exp(alpha * ln_b))
            }))
        };
        let mean = integrate(&term, &[-2.0 * DEPTH, -8.0, 0.0, 8.0, 2.0 * DEPTH], 1e-16).ok()?;
        Some(mean.value * (self.theta - 1.0) * alpha)
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let rest = 1.0 - self.tau_formula()?;
        Some(map!(t in t => t.value() * (1.0 - rest * t.ln())))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        if rotation != Rotation::Deg180 || self.is_independent() {
            return Some(0.0);
        }
        let [least, most] = [self.psi[0].min(self.psi[1]), self.psi[0].max(self.psi[1])];
        Some((least - most * exp_m1(softplus(self.theta * ln(least / most)) / self.theta)).max(0.0))
    }
}
