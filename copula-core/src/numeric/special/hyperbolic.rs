//! The generalised hyperbolic law of Y = g·W + √W·Z, where Z is standard normal and W has a density
//! proportional to w^(−a−1)·exp(−(χ/w + n²·w)/2). With n = 0 it is the skewed t of Aas and Haff.
//!
//! It is held as the law of the angle θ = asinh(Y/√χ), which stays finite where Y overflows. With
//! α = √(n² + g²), the density of θ is proportional to
//!
//! cosh(θ)^(−2a)·exp(M(α√χ·cosh θ) − (√A·e^(−θ/2) − √B·e^(θ/2))²),
//!
//! where A and B are √χ·(α ± g)/2, and M is [`Bessel`]'s of the order a + ½.

use std::f64::consts::{LN_2, PI};
use std::sync::{Arc, OnceLock};

use super::bessel::Bessel;
use super::math::{exp, exp_m1, ln, ln_1p, ln_add_exp, min, softplus};
use super::panels::{self, Density, Panels};
use super::piecewise::Piecewise;
use super::score::Score;
use super::student::ln_gamma_ratio;
use crate::numeric::Prob;
use crate::numeric::simd::{all, largest_size, map, update};

/// Past this ln(n√χ) the law is normal, and a larger value only narrows it.
const LN_NORMAL: f64 = 92.0;
/// The logarithms of the least tails that the usual panels serve, and the deep ones.
const DEPTHS: [f64; 2] = [28.0, 700.0];

/// It keeps its relative accuracy next to 0, where a large df multiplies it.
#[inline(always)]
fn ln_cosh(x: f64) -> f64 {
    let near = min(x.abs(), 20.0);
    let growth = exp_m1(near);
    ln_1p(0.5 * growth * growth / (1.0 + growth)) + (x.abs() - near)
}

/// Its methods take and give the offset of θ from [`origin`](Self::origin).
#[derive(Debug)]
pub(crate) struct Hyperbolic {
    a: f64,
    bessel: Arc<Bessel>,
    /// ln(α√χ), and ln ω for ω = n√χ.
    ln_zeta: f64,
    ln_omega: f64,
    /// ln √A and ln √B.
    ln_roots: [f64; 2],
    /// asinh(g/n), if the law is so narrow around it that θ itself has too few digits.
    centre: Option<f64>,
    /// The logarithm of the factor by which offsets are magnified, to keep them from underflow.
    ln_zoom: f64,
    peak: [f64; 2],
    panels: [OnceLock<Panels>; 2],
}

impl Hyperbolic {
    /// `bessel` has the order `a` + ½, and `ln_scale` is ln √χ.
    pub(crate) fn new(a: f64, bessel: Arc<Bessel>, ln_scale: f64, n: f64, g: f64) -> Self {
        let excess = (ln_scale + ln(n) - LN_NORMAL).max(0.0);
        let (ln_scale, alpha) = (ln_scale - excess, libm::hypot(n, g));
        let (ln_omega, ln_larger) = (ln_scale + ln(n), ln(alpha + g.abs()));
        let ln_smaller = if n == 0.0 { f64::NEG_INFINITY } else { 2.0 * ln(n) - ln_larger };
        let ln_roots = if g < 0.0 { [ln_smaller, ln_larger] } else { [ln_larger, ln_smaller] };
        let omega = exp(ln_omega);
        let centre = (omega > 1e4 * (1.0 + a * a)).then(|| libm::asinh(g / n));

        // The mode of ln W is at W = χ/k, where its curvature is `bend`.
        let bend = libm::hypot(a, omega);
        let ln_k = ln(a + bend);
        let ln_sinh = ln_scale + ln(g.abs()) - ln_k;
        let ln_variance = ln_add_exp(-ln_k, 2.0 * ln_sinh - ln(bend)) - softplus(2.0 * ln_sinh);
        let peak = match centre {
            Some(_) => [0.0, 1.0 / omega.sqrt()],
            None if ln_sinh > 20.0 => [(ln_sinh + LN_2).copysign(g), exp(0.5 * ln_variance)],
            None => [libm::asinh(exp(ln_sinh)).copysign(g), exp(0.5 * ln_variance)],
        };
        Self {
            a,
            bessel,
            ln_zeta: ln_scale + ln(alpha),
            ln_omega,
            ln_roots: ln_roots.map(|ln_sum| 0.5 * (ln_scale + ln_sum - LN_2)),
            centre,
            ln_zoom: 0.5 * excess,
            peak: [peak[0], peak[1].min(1.0)],
            panels: Default::default(),
        }
    }

    /// The θ of the offset 0.
    pub(crate) fn origin(&self) -> f64 {
        self.centre.unwrap_or(0.0)
    }

    /// The offset near which the density peaks, and the rough width of the peak.
    pub(crate) fn bulk(&self) -> [f64; 2] {
        self.peak
    }

    /// For a law whose origin is asinh(g/n): the logarithm of the factor that magnifies offsets.
    pub(crate) fn ln_zoom(&self) -> Option<f64> {
        self.centre.map(|_| self.ln_zoom)
    }

    /// The logarithm of the integral of the density, given the `bessel` of the order a.
    pub(crate) fn ln_mass(&self, bessel: &Bessel) -> f64 {
        bessel.ln_scaled(&[self.ln_omega])[0] + 0.5 * ln(PI / self.a) - ln_gamma_ratio(self.a)
    }

    /// The unnormalised log-density.
    pub(crate) fn ln_density(&self, offsets: &[f64]) -> Vec<f64> {
        self.terms(offsets, 2.0 * self.a).0
    }

    /// The log-density with cosh θ to the power −`power`, and the sizes of what it adds up.
    fn terms(&self, offsets: &[f64], power: f64) -> (Vec<f64>, Vec<f64>) {
        let (origin, ln_zeta, [ln_a, ln_b]) = (self.origin(), self.ln_zeta, self.ln_roots);
        let ln_coshes: Vec<f64> = map!(x in offsets => ln_cosh(origin + x));
        let mut values = self.bessel.ln_scaled(&map!(c in ln_coshes => ln_zeta + c));
        let mut sizes: Vec<f64> = map!(m in values, c in ln_coshes => m.abs() + power * c);
        if self.centre.is_some() {
            let omega = exp(self.ln_omega);
            update!(m in values, c in ln_coshes, x in offsets =>
                m - power * c + 0.5 * omega * exp_m1(x) * exp_m1(-x));
            update!(size in sizes, x in offsets => size + omega * x * x);
        } else {
            let left: Vec<f64> = map!(x in offsets => exp(ln_a - 0.5 * x));
            let right: Vec<f64> = map!(x in offsets => exp(ln_b + 0.5 * x));
            update!(m in values, c in ln_coshes, p in left, q in right =>
                m - power * c - (p - q) * (p - q));
            let digits = 4.0 + ln_zeta.max(0.0);
            update!(size in sizes, x in offsets, p in left, q in right =>
                size + (p - q).abs() * (p + q) * (digits + x.abs()));
        }
        (values, sizes)
    }

    /// The cdf at one `offset`, given the `bessel` of the order a. It builds no table.
    pub(crate) fn cdf_once(&self, bessel: &Bessel, offset: f64) -> Prob {
        panels::cdf_at(self, self.ln_mass(bessel), offset)
    }

    fn panels(&self, deep: bool) -> &Panels {
        let k = usize::from(deep);
        self.panels[k].get_or_init(|| Panels::new(self, DEPTHS[k]))
    }

    fn cdf(&self, offset: f64) -> Prob {
        match self.panels(false).cdf(offset) {
            p if p.tail() < exp(-DEPTHS[0]) => self.panels(true).cdf(offset),
            p => p,
        }
    }

    /// The θ at which the cdf is each of `p`.
    pub(crate) fn quantiles<const N: usize>(&self, p: [Prob; N]) -> [f64; N] {
        let deep = p.iter().any(|p| p.tail() < exp(-DEPTHS[0]));
        self.panels(deep).quantiles(p.map(Prob::interior)).map(|offset| self.origin() + offset)
    }
}

impl Density for Hyperbolic {
    fn ln_density_with_error(&self, x: &[f64]) -> (Vec<f64>, f64) {
        let (values, sizes) = self.terms(x, 2.0 * self.a);
        (values, 4e-16 * largest_size(&sizes))
    }

    fn peak(&self) -> [f64; 2] {
        self.peak
    }

    fn slowest_decay(&self) -> f64 {
        self.a.min(1.0)
    }
}

/// The octaves that a table covers on each side of the median. The keys of the upper side are
/// multiplied by [`UPPER`], and a key that would fall among the other side's is negated instead.
const OCTAVES: i32 = 40;
const UPPER: f64 = (1_u64 << OCTAVES) as f64;

/// The law of ζ·W + √W·Z, where 1/W is χ² with df degrees of freedom, over whole columns.
#[derive(Debug)]
pub(crate) struct SkewStudent {
    law: Hyperbolic,
    /// θ against the tail.
    angles: Piecewise,
    /// The logarithm of the tail against 1 + stretch·|x − median|.
    tails: Piecewise,
    /// The median and the stretch.
    middle: OnceLock<[f64; 2]>,
}

impl SkewStudent {
    /// `bessel` has the order (`df` + 1)/2.
    pub(crate) fn new(df: f64, zeta: f64, bessel: Arc<Bessel>) -> Self {
        let law = Hyperbolic::new(0.5 * df, bessel, 0.0, 0.0, zeta);
        let angles = Piecewise::new(-OCTAVES..OCTAVES, 2).down_to(law.peak[1]);
        Self { law, angles, tails: Piecewise::new(0..2 * OCTAVES, 2), middle: OnceLock::new() }
    }

    /// The inverse hyperbolic sines of the quantiles.
    pub(crate) fn angles(&self, p: &[Prob]) -> Vec<f64> {
        let keys: Vec<f64> = map!(p in p => {
            let tail = if p.tail() < 0.5 { p.tail() } else { 0.5_f64.next_down() };
            let upper = if tail * UPPER < 1.0 { -tail } else { tail * UPPER };
            if p.is_upper() { upper } else { tail }
        });
        let of_key = |key: f64| {
            let tail = if key >= 1.0 { key / UPPER } else { key };
            Prob::from_tail(tail, !(0.0..1.0).contains(&key))
        };
        let one = |key| self.law.quantiles([of_key(key)])[0];
        self.angles.evaluate_with(&keys, &one, &|keys| self.law.quantiles(keys.map(of_key)))
    }

    /// The log-density at sinh of each of `angles`, less that of the unskewed law at 0.
    pub(crate) fn ln_density(&self, angles: &[f64]) -> Vec<f64> {
        self.law.terms(angles, 2.0 * self.law.a + 1.0).0
    }

    pub(crate) fn cdf<S: Score>(&self, x: &[S]) -> Vec<Prob> {
        let exact = |x: S| self.law.cdf(x.asinh());
        // With fewer degrees of freedom the median is too far out to measure the other tail from.
        if self.law.a < 0.125 || self.law.ln_zeta > 100.0 {
            return x.iter().copied().map(exact).collect();
        }
        let [median, stretch] = *self.middle.get_or_init(|| {
            let [low, median, high] =
                self.law.quantiles([0.15, 0.5, 0.85].map(Prob::new)).map(libm::sinh);
            [median, 3.0 / (median - low).min(high - median)]
        });
        let keys: Vec<f64> = map!(x in x => {
            let gap = x.ordinary() - median;
            let key = 1.0 + stretch * gap.abs();
            if gap > 0.0 { key * UPPER } else if key < UPPER { key } else { -key }
        });
        let ln_tails = self.tails.evaluate(&keys, &|key| {
            let gap = if key >= UPPER { key / UPPER - 1.0 } else { 1.0 - key.abs() };
            ln(self.law.cdf(libm::asinh(median + gap / stretch)).tail())
        });
        let mut p: Vec<Prob> = map!(key in keys, ln_tail in ln_tails =>
            Prob::from_tail(min(exp(ln_tail), 0.5), key >= UPPER));
        if !all(&keys, f64::is_finite) {
            for (p, &x, _) in itertools::izip!(&mut p, x, keys).filter(|row| !row.2.is_finite()) {
                *p = exact(x);
            }
        }
        p
    }
}
