//! Kendall's tau, Spearman's rho and the limits of tail dependence of a skew-t pair.

use std::f64::consts::{LN_2, PI};

use super::{SkewMargins, Skewed};
use crate::Result;
use crate::copula::Rotation;
use crate::numeric::Prob;
use crate::numeric::bessel::Bessel;
use crate::numeric::math::{exp, ln, softplus};
use crate::numeric::quadrature::{DEPTH, integrate, integrate_probability};
use crate::numeric::score::{Score, Wide};
use crate::numeric::simd::{map, sum};
use crate::numeric::student::{Student, ln_gamma_ratio};

/// A variable's long tail is that of W alone, so two long tails are comonotone in the limit. A
/// short tail is exponential, and asymptotically independent of any other.
pub(super) fn tail_limit(margins: &SkewMargins, rotation: Rotation) -> Result<f64> {
    let [a, b] = [0, 1].map(|k| margins.zeta()[k] * if rotation.flips(k) { -1.0 } else { 1.0 });
    if a.max(b) != 0.0 {
        return Ok(f64::from(a.max(b) < 0.0));
    }
    // One long tail and one t tail: ∫₀¹ Φ(−k·s^(1/df)) ds, where k^df = E[max(Z, 0)^df].
    let df = margins.df();
    let ln_moment = (0.5 * df - 1.0) * LN_2 + libm::lgamma(0.5 * (df + 1.0)) - 0.5 * ln(PI);
    let chance = |s: &[Prob]| {
        let limits: Vec<f64> = map!(s in s => -exp((ln_moment + s.ln()) / df));
        Ok(map!(p in Student::normal().cdf(&limits) => p.value()))
    };
    Ok(integrate_probability(&chance, Prob::new(1.0), 0.0)?.value)
}

/// For two independent draws, tau is 4·E[Φ₂(ζ₁D, ζ₂D; ρ)] − 1 with D = (W′₁ − W′₂)/√(W′₁ + W′₂).
/// Owen's T function writes Φ₂ as integrals of exp(−c²D²/2) over angles that do not depend on D.
pub(super) fn kendall_tau(margins: &SkewMargins, rho: f64) -> Result<f64> {
    let (bessel, root) = (Bessel::new(margins.df()), ((1.0 - rho) * (1.0 + rho)).sqrt());
    let owen = |h: f64, k: f64| {
        let angle = libm::atan2((k - rho * h) * if h < 0.0 { -1.0 } else { 1.0 }, h.abs() * root);
        let mean = |angles: &[f64]| {
            Ok(angles.iter().map(|&x| transform(&bessel, h.abs() / libm::cos(x).abs())).collect())
        };
        Ok(integrate(&mean, &[0.0, angle.abs()], 1e-12)?.value.copysign(angle))
    };
    let (h, k) = (margins.zeta()[0], margins.zeta()[1]);
    let first: Result<f64> = owen(h, k);
    let both = if h == k { 2.0 * first? } else { first? + owen(k, h)? };
    let base = if (h < 0.0) == (k < 0.0) { 1.0 } else { -1.0 };
    Ok((base - 2.0 / PI * both).clamp(-1.0, 1.0))
}

/// E[exp(−c²D²/2)], given the `bessel` of the order df. D² is 2x²/G, where G is gamma of shape df
/// and x has a density proportional to (1 + x²)^(−(df + 1)/2). The trapezoidal rule runs over ln x.
fn transform(bessel: &Bessel, c: f64) -> f64 {
    const STEP: f64 = 0.15;
    if c == 0.0 {
        return 1.0;
    }
    let (df, ln_factor) = (bessel.order(), LN_2 + ln(c));
    let last = ln(45.0 + 13.0 * df.sqrt()) - ln_factor;
    let count = (last - last.min(-0.5 * ln(df.max(1.0))) + DEPTH) / STEP;
    let ln_x: Vec<f64> = (0..count as u32).map(|k| last - STEP * f64::from(k)).collect();
    let ln_scaled = bessel.ln_scaled(&map!(ln_x in ln_x => ln_factor + ln_x));
    let ln_peak = ln_gamma_ratio(0.5 * df) + 0.5 * ln(0.5 * df / PI);
    let terms: Vec<f64> = map!(ln_x in ln_x, m in ln_scaled =>
        exp(ln_peak + ln_x - 0.5 * (df + 1.0) * softplus(2.0 * ln_x) + m - exp(ln_factor + ln_x)));
    2.0 * STEP * sum(&terms)
}

/// 12·Cov(U, V), integrated over U and the angle of the second innovation.
pub(super) fn spearman_rho(pair: &Skewed, rho: f64) -> Result<f64> {
    let given = |(&u, angle): (&Prob, f64)| {
        let mean = match angle.abs() < 50.0 {
            true => conditional_mean::<f64>(pair, rho, angle, 1e-11 / u.tail().sqrt()),
            false => conditional_mean::<Wide>(pair, rho, angle, 1e-11 / u.tail().sqrt()),
        };
        Ok((u.value() - 0.5) * mean?)
    };
    let outer = |u: &[Prob]| u.iter().zip(pair.margins.law(0).angles(u)).map(given).collect();
    Ok((12.0 * integrate_probability(&outer, Prob::new(1.0), 1e-10)?.value).clamp(-1.0, 1.0))
}

/// E[V − ½], given the `angle` of the first score.
fn conditional_mean<S: Score>(pair: &Skewed, rho: f64, angle: f64, tolerance: f64) -> Result<f64> {
    let (margins, v) = (&pair.margins, S::sinh(angle));
    let law = margins.conditional(1, pair.steps[1], 0.5 * (v * v).ln_1p());
    let (ln_mass, origin, [peak, width]) =
        (law.ln_mass(margins.bessel(1)), law.origin(), law.bulk());
    let scale = S::from(pair.base.root().pivot(1)) * (S::from(1.0) + v * v).sqrt();
    let weighted = |offsets: &[f64]| {
        let scores: Vec<S> = map!(x in offsets => S::from(rho) * v + scale * S::sinh(origin + x));
        Ok(map!(p in margins.law(1).cdf(&scores), ln_f in law.ln_density(offsets) =>
            (p.value() - 0.5) * exp(ln_f - ln_mass)))
    };
    let far = 9.0 * width + 2.0 * DEPTH * width * width;
    let breaks = [-far, -3.0 * width, 0.0, 3.0 * width, far].map(|offset| peak + offset);
    Ok(integrate(&weighted, &breaks, tolerance)?.value)
}
