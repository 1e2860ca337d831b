//! The BB8 or Joe-Frank copula: C = (1 − (1 − A(u)·A(v)/A(1))^(1/θ))/δ, with A(u) = 1 − (1 − δu)^θ.
//! It is Joe's copula, given that both variables are below δ.
//!
//! θ is at least 1, and δ is from 0 to 1, where it is Joe's. At θ = 1 or δ = 0 it is independence.

use std::sync::Arc;

use crate::copula::archimedean::{joe, ordered};
use crate::copula::base::family::{Parametric, matching_tau};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Independence, Joe, PairCopula, Rotation};
use crate::numeric::math::{
    decay, exp, exp_m1, ln, ln_1p, ln_add_exp, ln_exp_m1, max, one_minus_exp, softplus,
};
use crate::numeric::parameter::Parameter;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Result, Spec, check};

/// As θ grows and δθ stays, it tends to Frank's copula, and a likelihood may rise without end.
const THETA: Parameter = Parameter::new("theta", 1.0, 200.0).logarithmic();

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| vec![THETA, Parameter::new("delta", 1e-4, 1.0).logarithmic()],
    guess: |tau| vec![1.0 + 4.0 * tau / (1.0 - tau), 0.8],
    rotations: Rotation::turns,
    ..Parametric::new("bb8", |x, _| Ok(Arc::new(Bb8::new(x[0], x[1])?)))
};

/// The bivariate BB8 (Joe-Frank) copula.
///
/// ```text
/// C(u, v) = (1 − (1 − A(u)·A(v)/A(1))^(1/θ))/δ,  A(u) = 1 − (1 − δu)^θ
/// ```
///
/// The domain is θ ≥ 1 and 0 ≤ δ ≤ 1. It is Joe's copula at δ = 1, and independence at θ = 1 or
/// δ = 0. Dependence is stronger in the upper tail than in the lower, but the limiting tail
/// dependence is 0 unless δ is 1.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Bb8, Copula};
///
/// let copula = Bb8::new(4.0, 0.8)?;
/// let at_five_percent = copula.tail_dependence(Some(0.05))?;
/// assert!(at_five_percent.upper > at_five_percent.lower);
/// assert_eq!(copula.tail_dependence(None)?.upper, 0.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bb8 {
    parameters: [f64; 2],
    inner: Arc<dyn Copula>,
}

impl Bb8 {
    /// The copula with `theta` at least 1 and `delta` from 0 to 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite and at least 1, and `delta`
    /// lies in [0, 1].
    pub fn new(theta: f64, delta: f64) -> Result<Self> {
        let joe = joe::Formulas::new(theta)?;
        let inner: Arc<dyn Copula> =
            match check::number("delta", delta, (0.0..=1.0).contains(&delta), "from 0 to 1")? {
                1.0 => Arc::new(Joe::new(theta, 2)?),
                _ if (theta - 1.0) * delta < 1e-20 => Arc::new(Independence::new(2)?),
                _ => {
                    let top = -theta * ln_1p(-delta);
                    Arc::new(Formulas { joe, delta, top, ln_mass: -decay(top) })
                }
            };
        Ok(Self { parameters: [theta, delta], inner })
    }

    /// The copula with this `delta` that has Kendall's `tau`, which is at least 0.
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

forward_copula!(Bb8);

/// The formulas use Joe's x at δu and y at δv, and q = 1 − A(v)/A(1), with r = −ln(1 − q).
#[derive(Debug, Clone, Copy)]
struct Formulas {
    joe: joe::Formulas,
    delta: f64,
    /// Joe's x at δ, and ln A(1).
    top: f64,
    ln_mass: f64,
}

impl Formulas {
    fn height(&self, u: &[Prob]) -> Vec<f64> {
        let delta = self.delta;
        self.joe.height(&map!(u in u =>
            Prob::from_parts(delta * u.value(), (1.0 - delta) + delta * u.complement())))
    }

    /// ln q, from the `gaps` between y and the top.
    fn ln_share(&self, y: &[f64], gaps: &[f64]) -> Vec<f64> {
        let ln_mass = self.ln_mass;
        map!(y in y, gap in gaps => -y - decay(max(gap, f64::MIN_POSITIVE)) - ln_mass)
    }

    /// ln q and r, with their digits next to either end.
    fn depth(&self, v: &[Prob]) -> [Vec<f64>; 2] {
        let (Self { joe, delta, ln_mass, .. }, y) = (*self, self.height(v));
        let gaps: Vec<f64> =
            map!(v in v => joe.theta * ln_1p(delta / (1.0 - delta) * v.complement()));
        let ln_q = self.ln_share(&y, &gaps);
        let near: Vec<f64> = map!(ln_q in ln_q => decay(max(-ln_q, 0.5)));
        let r = map!(ln_q in ln_q, y in y, near in near =>
            if ln_q < -0.5 { near } else { ln_mass + decay(y) });
        [ln_q, r]
    }

    /// The fall of Joe's x as his t grows by r.
    fn fall(x: &[f64], ln_q: &[f64]) -> Vec<f64> {
        let ln_term: Vec<f64> = map!(x in x, ln_q in ln_q => ln_q + ln_exp_m1(x));
        map!(ln_term in ln_term => softplus(ln_term))
    }

    /// The smaller and the larger height, and the fall from the smaller.
    fn heights(&self, u: &[Prob], v: &[Prob]) -> [Vec<f64>; 3] {
        let (top, (y, x)) = (self.top, ordered(&self.height(u), self.height(v)));
        let fall = Self::fall(&x, &self.ln_share(&y, &map!(y in y => top - y)));
        [x, y, fall]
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
        let (joe::Formulas { theta, rest, .. }, [x, y, fall]) = (self.joe, self.heights(u, v));
        let (level, ln_rest) = (ln(self.delta) - self.ln_mass, ln(theta - 1.0));
        map!(x in x, y in y, fall in fall => level - rest * (fall + y) + softplus(ln_rest + x - fall))
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (Self { joe, delta, ln_mass, .. }, [x, y, fall]) = (*self, self.heights(u, v));
        let mass = exp(ln_mass);
        let heights: Vec<f64> = map!(x in x, y in y, fall in fall => {
            let product = one_minus_exp(x) * (one_minus_exp(y) / mass);
            if product < 0.5 { -ln_1p(-product) } else { x - fall }
        });
        map!(height in heights => one_minus_exp(joe.alpha * height) / delta)
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let (rest, [ln_q, r]) = (self.joe.rest, self.depth(v));
        map!(fall in Self::fall(&self.height(u), &ln_q), r in r => Prob::from_ln(-rest * fall - r))
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        // Joe's own equation gives the logit of q.
        let Self { joe, delta, top, ln_mass } = *self;
        let logits = joe.solve(0.0, &self.height(u), w)?;
        let ln_rests: Vec<f64> = map!(g in logits => ln_mass - softplus(-g));
        let y: Vec<f64> = map!(g in logits, ln_rest in ln_rests => {
            let ln_own = ln_mass - softplus(g);
            if ln_own < -0.5 { decay(-ln_own) } else { -ln_add_exp(-top, ln_rest) }
        });
        let gaps: Vec<f64> = map!(ln_rest in ln_rests => softplus(ln_rest + top));
        Ok(map!(y in y, gap in gaps => Prob::from_parts(
            one_minus_exp(joe.alpha * y) / delta,
            (1.0 - delta) / delta * exp_m1(joe.alpha * gap),
        )))
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let (Self { joe, delta, .. }, [ln_q, r]) = (*self, self.depth(t));
        Some(map!(t in t, x in self.height(t), ln_q in ln_q, r in r => {
            let ln_r = if ln_q < -40.0 { ln_q } else { ln(r) };
            t.value() + joe.alpha / delta * exp(ln_r + joe.rest * x - decay(x))
        }))
    }

    fn tail_formula(&self, _: Rotation) -> Option<f64> {
        Some(0.0)
    }
}
