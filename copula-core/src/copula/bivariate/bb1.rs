//! The BB1 copula, which joins Clayton's and Gumbel's:
//! C = (1 + ((u^(−θ) − 1)^δ + (v^(−θ) − 1)^δ)^(1/δ))^(−1/θ).
//!
//! θ is at least 0, where it is Gumbel's, and δ is at least 1, where it is Clayton's.

use std::f64::consts::LN_2;
use std::sync::Arc;

use crate::copula::archimedean::{INDEPENDENT, depth, ordered};
use crate::copula::base::family::{DefaultList, Parametric};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Gumbel, PairCopula, Rotation};
use crate::numeric::math::{exp, exp_m1, ln, ln_1p, ln_exp_m1, max, min, one_minus_exp, softplus};
use crate::numeric::parameter::Parameter;
use crate::numeric::search;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| {
        vec![
            Parameter::new("theta", 0.0, 2_000.0),
            Parameter::new("delta", 1.0, 1_000.0).logarithmic(),
        ]
    },
    // Each tail takes half of the dependence.
    guess: |tau| {
        let delta = libm::pow(1.0 - tau, -0.5);
        vec![2.0 * (delta - 1.0), delta]
    },
    rotations: Rotation::turns,
    default_lists: DefaultList::NO_VINE,
    ..Parametric::new("bb1", |x, _| Ok(Arc::new(Bb1::new(x[0], x[1])?)))
};

/// The bivariate BB1 (Clayton-Gumbel) copula, with dependence in both tails.
///
/// ```text
/// C(u, v) = (1 + ((u^(−θ) − 1)^δ + (v^(−θ) − 1)^δ)^(1/δ))^(−1/θ)
/// ```
///
/// The domain is θ ≥ 0 and δ ≥ 1. It is Gumbel's copula at θ = 0, and Clayton's at δ = 1. The lower
/// tail dependence is 2^(−1/(θδ)), the upper is 2 − 2^(1/δ), and Kendall's tau is 1 − 2/(δ(θ + 2)).
///
/// # Examples
///
/// ```
/// use cotail::copula::{Bb1, Copula};
///
/// let copula = Bb1::new(0.5, 2.0)?;
/// assert!((copula.kendall_tau()? - 0.6).abs() < 1e-12);
/// assert!((copula.tail_dependence(None)?.lower - 0.5).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bb1 {
    parameters: [f64; 2],
    inner: Arc<dyn Copula>,
}

impl Bb1 {
    /// The copula with `theta` at least 0 and `delta` at least 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless both are finite, θ ≥ 0 and δ ≥ 1.
    pub fn new(theta: f64, delta: f64) -> Result<Self> {
        check::number("theta", theta, theta >= 0.0, "finite and at least 0")?;
        check::number("delta", delta, delta >= 1.0, "finite and at least 1")?;
        let inner: Arc<dyn Copula> = match theta > INDEPENDENT {
            true => Arc::new(Formulas { theta, delta }),
            false => Arc::new(Gumbel::new(delta, 2)?),
        };
        Ok(Self { parameters: [theta, delta], inner })
    }

    /// The copula with this `delta` that has Kendall's `tau`, which is at least 1 − 1/δ.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `delta` is finite and at least 1, and `tau`
    /// lies in [1 − 1/δ, 1).
    pub fn from_tau(tau: f64, delta: f64) -> Result<Self> {
        let least = Self::new(0.0, delta)?.kendall_tau()?;
        let rule = format!("at least {least} and below 1, at this delta");
        check::number("tau", tau, (least..1.0).contains(&tau), &rule)?;
        Self::new(2.0 * (tau - least) / (1.0 - tau), delta)
    }

    fn describe(&self) -> Spec {
        FAMILY.spec(&self.parameters, 2)
    }
}

forward_copula!(Bb1);

/// The formulas use x = −ln u, X = u^(−θ) − 1, p = 1 − u^θ, and the growth g = ln(Z/X), where
/// Z = (X^δ + Y^δ)^(1/δ).
#[derive(Debug, Clone, Copy)]
struct Formulas {
    theta: f64,
    delta: f64,
}

impl Formulas {
    fn share(&self, x: &[f64]) -> Vec<f64> {
        let theta = self.theta;
        map!(x in x => max(one_minus_exp(theta * x), f64::MIN_POSITIVE))
    }

    /// p, ln(Y/X) and g.
    fn growth(&self, x: &[f64], y: &[f64]) -> [Vec<f64>; 3] {
        let (Self { theta, delta }, p) = (*self, self.share(x));
        let ln_ratio: Vec<f64> =
            map!(x in x, y in y, p in p, q in self.share(y) => theta * (y - x) + ln(q / p));
        let growth = map!(ln_ratio in ln_ratio => softplus(delta * ln_ratio) * (1.0 / delta));
        [p, ln_ratio, growth]
    }

    /// ln((1 + Z)/(1 + X)) = ln(1 + p(eᵍ − 1)), for a growth of any size.
    fn excess(ln_p: &[f64], growth: &[f64]) -> Vec<f64> {
        let ln_term: Vec<f64> = map!(ln_p in ln_p, g in growth => ln_p + ln_exp_m1(g));
        map!(ln_term in ln_term => softplus(ln_term))
    }
}

impl PairCopula for Formulas {
    fn describe(&self) -> Spec {
        FAMILY.spec(&[self.theta, self.delta], 2)
    }

    fn swapped(&self) -> Self {
        *self
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (Self { theta, delta }, (x, y)) = (*self, ordered(&depth(u), depth(v)));
        let [p, ln_ratio, growth] = self.growth(&x, &y);
        let excess: Vec<f64> = map!(p in p, g in growth => ln_1p(p * exp_m1(g)));
        let factor: Vec<f64> = map!(x in x, p in p, g in growth =>
            ln_1p(theta * delta + theta / p * (delta - 1.0) * exp(-theta * x - g)));
        map!(x in x, y in y, r in ln_ratio, g in growth, excess in excess, factor in factor =>
            y - theta * (x - y) - (2.0 + 1.0 / theta) * excess
                + (delta - 1.0) * (r - 2.0 * g) + factor)
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (theta, (x, y)) = (self.theta, ordered(&depth(u), depth(v)));
        let [p, _, growth] = self.growth(&x, &y);
        map!(x in x, p in p, g in growth => exp(-x - ln_1p(p * exp_m1(g)) / theta))
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (Self { theta, delta }, [p, _, growth]) = (*self, self.growth(&depth(u), &depth(v)));
        map!(excess in Self::excess(&map!(p in p => ln(p)), &growth), g in growth =>
            Prob::from_ln(-(1.0 + 1.0 / theta) * excess - (delta - 1.0) * g))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        // g solves (1 + 1/θ)·excess + (δ − 1)·g = −ln w. The tangent at 0 bounds it above, and so
        // does the first term alone.
        let (Self { theta, delta }, x) = (*self, depth(u));
        // Any nearer to 1, and a small θ would make the excess underflow.
        let target: Vec<f64> = map!(w in w => max(-w.ln(), 1e-250));
        let (power, p) = (1.0 + 1.0 / theta, self.share(&x));
        let ln_p: Vec<f64> = map!(p in p => ln(p));
        let start = map!(p in p, ln_p in ln_p, target in target => {
            let alone = softplus(ln_exp_m1(target / power) - ln_p);
            max(min(alone, target / (power * p + (delta - 1.0))), f64::MIN_POSITIVE)
        });
        let step = |growth: &[f64]| {
            let excess = Self::excess(&ln_p, growth);
            map!(g in growth, excess in excess, ln_p in ln_p, target in target => {
                let share = exp(ln_p + g - excess);
                let (slope, bend) = (power * share + (delta - 1.0), power * share * (1.0 - share));
                let miss = power * excess + (delta - 1.0) * g - target;
                min(search::halley(miss, slope, bend), g)
            })
        };
        let ln_y: Vec<f64> = map!(g in search::descend(&step, start, |g| 1e-4 * min(g, 1.0) + 1e-12 * g)?, x in x, ln_p in ln_p =>
            theta * x + ln_p + ln_exp_m1(delta * g) * (1.0 / delta));
        Ok(map!(ln_y in ln_y => Prob::from_ln(-softplus(ln_y) * (1.0 / theta))))
    }

    fn tau_formula(&self) -> Option<f64> {
        let Self { theta, delta } = *self;
        Some((theta + 2.0 * (delta - 1.0) / delta) / (theta + 2.0))
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let scale = 1.0 / (self.theta * self.delta);
        Some(map!(t in t, p in self.share(&depth(t)) => t.value() * (1.0 + scale * p)))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        Some(match rotation {
            Rotation::Deg0 => libm::exp2(-1.0 / (self.theta * self.delta)),
            Rotation::Deg180 => 2.0 * one_minus_exp(LN_2 * (self.delta - 1.0) / self.delta),
            _ => 0.0,
        })
    }
}
