//! The BB7 or Joe-Clayton copula: C = 1 − (1 − K(1 − (1 − u)^θ, 1 − (1 − v)^θ))^(1/θ), where K is
//! Clayton's copula with parameter δ.
//!
//! θ is at least 1, where it is Clayton's, and δ is at least 0, where it is Joe's.

use std::sync::Arc;

use crate::copula::archimedean::{Generator, INDEPENDENT, joe, ordered};
use crate::copula::base::family::{DefaultList, Parametric, matching_tau};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Joe, PairCopula, Rotation};
use crate::numeric::math::{
    decay, exp, ln, ln_1p, ln_add_exp, ln_decay, ln_one_minus_exp, ln_softplus, softplus,
};
use crate::numeric::parameter::Parameter;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Result, Spec, check};

const THETA: Parameter = Parameter::new("theta", 1.0, 2_000.0).logarithmic();

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| vec![THETA, Parameter::new("delta", 0.0, 2_000.0)],
    // Each tail takes half of the dependence.
    guess: |tau| vec![1.0 + 0.5 * (joe::rough_theta(tau) - 1.0), tau / (1.0 - tau)],
    rotations: Rotation::turns,
    default_lists: DefaultList::NO_VINE,
    ..Parametric::new("bb7", |x, _| Ok(Arc::new(Bb7::new(x[0], x[1])?)))
};

/// The bivariate BB7 (Joe-Clayton) copula, with one parameter for each tail.
///
/// ```text
/// C(u, v) = 1 − (1 − (A(u)^(−δ) + A(v)^(−δ) − 1)^(−1/δ))^(1/θ),  A(u) = 1 − (1 − u)^θ
/// ```
///
/// The domain is θ ≥ 1 and δ ≥ 0. It is Clayton's copula at θ = 1, and Joe's at δ = 0. The lower
/// tail dependence is 2^(−1/δ), and the upper is 2 − 2^(1/θ).
///
/// # Examples
///
/// ```
/// use cotail::copula::{Bb7, Copula};
///
/// let tails = Bb7::new(2.0, 1.0)?.tail_dependence(None)?;
/// assert!((tails.lower - 0.5).abs() < 1e-14);
/// assert!((tails.upper - (2.0 - 2.0_f64.sqrt())).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bb7 {
    parameters: [f64; 2],
    inner: Arc<dyn Copula>,
}

impl Bb7 {
    /// The copula with `theta` at least 1 and `delta` at least 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless both are finite, θ ≥ 1 and δ ≥ 0.
    pub fn new(theta: f64, delta: f64) -> Result<Self> {
        let joe = joe::Formulas::new(theta)?;
        check::number("delta", delta, delta >= 0.0, "finite and at least 0")?;
        let inner: Arc<dyn Copula> = match delta > INDEPENDENT {
            true => Arc::new(Formulas { joe, delta, ln_delta: ln(delta) }),
            false => Arc::new(Joe::new(theta, 2)?),
        };
        Ok(Self { parameters: [theta, delta], inner })
    }

    /// The copula with this `delta` that has Kendall's `tau`, which is at least δ/(δ + 2).
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `delta` is outside its domain, or no θ within the
    /// search bounds attains `tau`. The message gives the attainable range.
    pub fn from_tau(tau: f64, delta: f64) -> Result<Self> {
        let theta = matching_tau(THETA, tau, &|x| Self::new(x, delta)?.kendall_tau())?;
        Self::new(theta, delta)
    }

    fn describe(&self) -> Spec {
        FAMILY.spec(&self.parameters, 2)
    }
}

forward_copula!(Bb7);

/// The formulas use Joe's x and t for each variable. Then −ln K is u's t plus a step s, with
/// e^(δs) − 1 = (e^(δt′) − 1)·e^(−δt) and t′ for v.
#[derive(Debug, Clone, Copy)]
struct Formulas {
    joe: joe::Formulas,
    delta: f64,
    ln_delta: f64,
}

impl Formulas {
    /// From the logarithm of one of s and t′ to that of the other, given ±t.
    fn convert(&self, ln_from: &[f64], t: &[f64], sign: f64) -> Vec<f64> {
        let Self { delta, ln_delta, .. } = *self;
        let ln_term: Vec<f64> = map!(ln_from in ln_from, t in t =>
            delta * (exp(ln_from) + sign * t) + ln_one_minus_exp(ln_delta + ln_from));
        map!(ln_term in ln_term => ln_softplus(ln_term) - ln_delta)
    }

    /// u's t, ln s, and the fall of Joe's x along the step.
    fn step(&self, x: &[f64], y: &[f64]) -> [Vec<f64>; 3] {
        let t: Vec<f64> = map!(x in x => decay(x));
        let ln_s = self.convert(&map!(y in y => ln_decay(y)), &t, -1.0);
        let ln_term: Vec<f64> =
            map!(x in x, t in t, ln_s in ln_s => x - t + ln_one_minus_exp(ln_s));
        [t, ln_s, map!(ln_term in ln_term => softplus(ln_term))]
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
        let [t, ln_s, fall] = self.step(&x, &y);
        let (s, other): (Vec<f64>, Vec<f64>) =
            (map!(z in ln_s => exp(z)), map!(y in y => decay(y)));
        let (clayton, joe) = (ln(theta) + ln_1p(delta), ln(theta - 1.0));
        let factor: Vec<f64> = map!(x in x, t in t, s in s, fall in fall =>
            ln_add_exp(clayton, joe + x - fall - t - s));
        map!(y in y, t in t, other in other, s in s, fall in fall, factor in factor =>
            other + delta * (other - t) - (1.0 + 2.0 * delta) * s - rest * (fall + y) + factor)
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (joe, (y, x)) = (self.joe, ordered(&self.joe.height(u), self.joe.height(v)));
        let ln_total: Vec<f64> =
            map!(x in x, ln_s in self.step(&x, &y)[1] => ln_add_exp(ln_decay(x), ln_s));
        map!(ln_total in ln_total => joe.psi(ln_total).value())
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (rest, delta) = (self.joe.rest, self.delta);
        let [_, ln_s, fall] = self.step(&self.joe.height(u), &self.joe.height(v));
        map!(ln_s in ln_s, fall in fall => Prob::from_ln(-(1.0 + delta) * exp(ln_s) - rest * fall))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let (joe, x) = (self.joe, self.joe.height(u));
        let ln_s: Vec<f64> = map!(g in joe.solve(self.delta, &x, w)? => ln_softplus(g));
        Ok(map!(ln_t in self.convert(&ln_s, &map!(x in x => decay(x)), 1.0) => joe.psi(ln_t)))
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        Some(self.joe.kendall(t, |ln_t| ln_one_minus_exp(self.ln_delta + ln_t) - self.ln_delta))
    }

    fn tail_formula(&self, rotation: Rotation) -> Option<f64> {
        Some(match rotation {
            Rotation::Deg0 => libm::exp2(-1.0 / self.delta),
            Rotation::Deg180 => self.joe.upper_tail(),
            _ => 0.0,
        })
    }
}
