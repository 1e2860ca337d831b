//! The BB6 or Joe-Gumbel copula: C = ψ((t^δ + s^δ)^(1/δ)), where ψ is the generator of Joe's copula
//! with parameter θ, and t and s are ψ⁻¹(u) and ψ⁻¹(v).
//!
//! θ is at least 1, where it is Gumbel's, and δ is at least 1, where it is Joe's.

use std::f64::consts::LN_2;
use std::sync::Arc;

use crate::copula::archimedean::{Generator, joe, ordered};
use crate::copula::base::family::{Parametric, matching_tau};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Gumbel, Joe, PairCopula, Rotation};
use crate::numeric::math::{
    exp, ln, ln_decay, ln_exp_m1, ln_one_minus_exp, max, min, one_minus_exp, softplus,
};
use crate::numeric::parameter::Parameter;
use crate::numeric::search;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Result, Spec, check};

const THETA: Parameter = Parameter::new("theta", 1.0, 200.0).logarithmic();

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| vec![THETA, Parameter::new("delta", 1.0, 200.0).logarithmic()],
    // Gumbel's part takes most of the dependence, as it does in most data.
    guess: |tau| vec![joe::rough_theta(0.25 * tau), (1.0 - 0.25 * tau) / (1.0 - tau)],
    rotations: Rotation::turns,
    ..Parametric::new("bb6", |x, _| Ok(Arc::new(Bb6::new(x[0], x[1])?)))
};

/// The bivariate BB6 (Joe-Gumbel) copula, with upper tail dependence 2 − 2^(1/(θδ)).
///
/// ```text
/// C(u, v) = ψ((ψ⁻¹(u)^δ + ψ⁻¹(v)^δ)^(1/δ)),  ψ(t) = 1 − (1 − e⁻ᵗ)^(1/θ)
/// ```
///
/// The domain is θ ≥ 1 and δ ≥ 1. It is Gumbel's copula at θ = 1, and Joe's at δ = 1.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Bb6, Copula};
///
/// let tails = Bb6::new(2.0, 1.5)?.tail_dependence(None)?;
/// assert!((tails.upper - (2.0 - 2.0_f64.cbrt())).abs() < 1e-14 && tails.lower == 0.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bb6 {
    parameters: [f64; 2],
    inner: Arc<dyn Copula>,
}

impl Bb6 {
    /// The copula with `theta` and `delta` both at least 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless both are finite and at least 1.
    pub fn new(theta: f64, delta: f64) -> Result<Self> {
        let joe = joe::Formulas::new(theta)?;
        let inner: Arc<dyn Copula> =
            match check::number("delta", delta, delta >= 1.0, "finite and at least 1")? {
                1.0 => Arc::new(Joe::new(theta, 2)?),
                _ if theta == 1.0 => Arc::new(Gumbel::new(delta, 2)?),
                _ => Arc::new(Formulas { joe, delta }),
            };
        Ok(Self { parameters: [theta, delta], inner })
    }

    /// The copula with this `delta` that has Kendall's `tau`, which is at least 1 − 1/δ.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `delta` is outside its domain, or no θ within the
    /// search bounds attains `tau`. The message gives the attainable range.
    pub fn from_tau(tau: f64, delta: f64) -> Result<Self> {
        Self::new(matching_tau(THETA, tau, &|x| Self::new(x, delta)?.kendall_tau())?, delta)
    }

    fn describe(&self) -> Spec {
        FAMILY.spec(&self.parameters, 2)
    }
}

forward_copula!(Bb6);

/// The formulas use Joe's x and t for u, his y and s for v, T = (t^δ + s^δ)^(1/δ), and the growth
/// g = ln(T/t).
#[derive(Debug, Clone, Copy)]
struct Formulas {
    joe: joe::Formulas,
    delta: f64,
}

fn ln_depths(x: &[f64]) -> Vec<f64> {
    map!(x in x => ln_decay(x))
}

impl Formulas {
    fn growth(&self, ln_t: &[f64], ln_s: &[f64]) -> Vec<f64> {
        let delta = self.delta;
        map!(ln_t in ln_t, ln_s in ln_s => softplus(delta * (ln_s - ln_t)) * (1.0 / delta))
    }

    /// T − t, and the fall of Joe's x from t to T.
    fn step(x: &[f64], ln_t: &[f64], growth: &[f64]) -> [Vec<f64>; 2] {
        let ln_share: Vec<f64> = map!(g in growth => ln_exp_m1(max(g, f64::MIN_POSITIVE)));
        let ln_step: Vec<f64> = map!(ln_t in ln_t, ln_share in ln_share => ln_t + ln_share);
        // Each bracket is exactly 0 where its terms are large, so no digits are lost.
        let ln_term: Vec<f64> = map!(x in x, ln_t in ln_t, share in ln_share, step in ln_step =>
            share + (ln_one_minus_exp(step) - step) + (ln_t + x) - exp(ln_t));
        [map!(step in ln_step => exp(step)), map!(ln_term in ln_term => softplus(ln_term))]
    }
}

impl PairCopula for Formulas {
    fn describe(&self) -> Spec {
        FAMILY.spec(&[self.joe.theta, self.delta], 2)
    }

    fn swapped(&self) -> Self {
        *self
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (joe::Formulas { theta, rest, .. }, delta) = (self.joe, self.delta);
        let (y, x) = ordered(&self.joe.height(u), self.joe.height(v));
        let (ln_t, ln_s, ln_theta) = (ln_depths(&x), ln_depths(&y), ln(theta));
        let growth = self.growth(&ln_t, &ln_s);
        let ln_total: Vec<f64> = map!(ln_t in ln_t, g in growth => ln_t + g);
        let heights: Vec<f64> = map!(ln_total in ln_total => -ln_one_minus_exp(ln_total));
        let bends: Vec<f64> = map!(ln_total in ln_total, height in heights => {
            let total = exp(ln_total);
            ln(delta - 1.0 + total + rest * exp(ln_total + height - total)) - ln_total - total
        });
        let sums: Vec<f64> = map!(ln_t in ln_t, ln_s in ln_s => exp(ln_t) + exp(ln_s));
        let powers: Vec<f64> =
            map!(ln_t in ln_t, ln_s in ln_s, g in growth => ln_s - ln_t - 2.0 * g);
        map!(x in x, y in y, height in heights, bend in bends, sum in sums, power in powers =>
            ln_theta + rest * (height - x - y) + sum + (delta - 1.0) * power + bend)
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (joe, (y, x)) = (self.joe, ordered(&self.joe.height(u), self.joe.height(v)));
        let ln_t = ln_depths(&x);
        map!(ln_t in ln_t, g in self.growth(&ln_t, &ln_depths(&y)) => joe.psi(ln_t + g).value())
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (rest, delta, x) = (self.joe.rest, self.delta, self.joe.height(u));
        let ln_t = ln_depths(&x);
        let growth = self.growth(&ln_t, &ln_depths(&self.joe.height(v)));
        let [step, fall] = Self::step(&x, &ln_t, &growth);
        map!(step in step, fall in fall, g in growth =>
            Prob::from_ln(-rest * fall - step - (delta - 1.0) * g))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        // −ln w is convex in g. Its tangent at 0 bounds g above, and so does the step alone.
        let (Self { joe, delta }, x) = (*self, self.joe.height(u));
        let (ln_t, target) = (ln_depths(&x), map!(w in w => max(-w.ln(), 1e-250)));
        let slopes = |growth: &[f64]| -> Vec<f64> {
            map!(ln_t in ln_t, g in growth => {
                let total = exp(ln_t + g);
                joe.rest * exp(ln_t + g - ln_one_minus_exp(ln_t + g) - total) + total + (delta - 1.0)
            })
        };
        let start = map!(ln_t in ln_t, slope in slopes(&vec![0.0; x.len()]), target in target =>
            min(target / slope, softplus(ln(target) - ln_t)));
        let newton = |growth: &[f64]| {
            let [step, fall] = Self::step(&x, &ln_t, growth);
            map!(g in growth, step in step, fall in fall, slope in slopes(growth), target in target =>
                min((joe.rest * fall + step + (delta - 1.0) * g - target) / slope, g))
        };
        let ln_s: Vec<f64> = map!(g in search::descend(&newton, start, |g| 1e-9 * g)?, ln_t in ln_t =>
            ln_t + ln_exp_m1(delta * g) * (1.0 / delta));
        Ok(map!(ln_s in ln_s => joe.psi(ln_s)))
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        Some(self.joe.kendall(t, |ln_t| ln_t - ln(self.delta)))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        let rest = self.joe.rest + self.joe.alpha * (self.delta - 1.0) / self.delta;
        Some(if rotation == Rotation::Deg180 { 2.0 * one_minus_exp(LN_2 * rest) } else { 0.0 })
    }
}
