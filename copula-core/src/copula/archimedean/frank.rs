//! Frank's copula: C(u) = −ln(1 + Π (e^(−θuⱼ) − 1) / (e^(−θ) − 1)^(d−1)) / θ, with
//! ψ(t) = −ln(1 − (1 − e^(−θ))·e^(−t)) / θ.
//!
//! θ is any number for a pair, and at least 0 for more variables. At 0 it is independence.

use std::f64::consts::PI;
use std::sync::Arc;

use super::{Factors, Generator, INDEPENDENT, likelihood};
use crate::copula::base::family::{DefaultList, Parametric};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, PairCopula, Rotation};
use crate::numeric::math::{
    exp, exp_m1, ln, ln_add_exp, ln_decay, ln_one_minus_exp, ln_softplus, min, one_minus_exp,
    softplus,
};
use crate::numeric::parameter::Parameter;
use crate::numeric::quadrature::{Integrand, integrate};
use crate::numeric::search;
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |dim| vec![Parameter::new("theta", if dim == 2 { -4_000.0 } else { 0.0 }, 4_000.0)],
    guess: |tau| vec![8.5 * tau / (1.0 - tau * tau)],
    pairs_only: false,
    rotations: |dim| if dim == 2 { &[] } else { &[Rotation::Deg180] },
    invert_tau: Some(theta_from_tau),
    default_lists: DefaultList::ALL,
    smooth_likelihood: likelihood::frank,
    ..Parametric::new("frank", |x, dim| Ok(Arc::new(Frank::new(x[0], dim)?)))
};

/// Frank's copula, which has no tail dependence.
///
/// ```text
/// C(u) = −ln(1 + Π (e^(−θuⱼ) − 1) / (e^(−θ) − 1)^(d−1)) / θ
/// ```
///
/// θ is any real number for a pair, and θ ≥ 0 for more variables, with independence at 0. A pair is
/// radially symmetric, so its two tails are alike.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Frank};
///
/// let tails = Frank::from_tau(0.5, 2)?.tail_dependence(Some(0.01))?;
/// assert!((tails.lower - tails.upper).abs() < 1e-12 && tails.lower < 0.06);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Frank {
    theta: f64,
    inner: Arc<dyn Copula>,
}

impl Frank {
    /// The copula of `dim` variables; `theta` is at least 0, or any number for a pair.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite, and θ ≥ 0 for more than two
    /// variables. [`Error::Input`](crate::Error::Input) if `dim` is below 2, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn new(theta: f64, dim: usize) -> Result<Self> {
        let rule = "finite, and at least 0 for more than two variables";
        check::number("theta", theta, theta >= 0.0 || dim == 2, rule)?;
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

forward_copula!(Frank);

/// Kendall's tau for θ ≥ 0: (4/θ²) ∫ (t/2)·coth(t/2) − 1 dt from 0 to θ.
fn tau_of(theta: f64) -> Result<f64> {
    let z = theta * theta;
    if theta < 0.2 {
        let inner = 1.0 / 52_920.0 + z * (-1.0 / 2_721_600.0 + z / 131_725_440.0);
        return Ok(theta * (1.0 / 9.0 + z * (-1.0 / 900.0 + z * inner)));
    }
    if theta > 45.0 {
        return Ok(1.0 - 4.0 / theta + 2.0 * PI * PI / (3.0 * z));
    }
    let integrand =
        |t: &[f64]| Ok(map!(t in t => if t > 0.0 { t / exp_m1(t) - 1.0 + 0.5 * t } else { 0.0 }));
    Ok(4.0 / z * integrate(&integrand, &[0.0, theta], 0.0)?.value)
}

fn theta_from_tau(tau: f64, dim: usize) -> Result<f64> {
    let size = super::check_tau(tau, dim == 2)?.abs();
    if size < 1e-9 {
        return Ok(9.0 * tau);
    }
    // 1 − 4/θ < tau < θ/9.
    let (low, high) = (8.0 * size, 5.0 / (1.0 - size));
    Ok(search::root(&mut |theta| Ok(tau_of(theta)? - size), low, high, 1e-15 * low)?.copysign(tau))
}

/// A negative θ is the copula with |θ|, with v reversed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Formulas {
    /// |θ|.
    size: f64,
    negative: bool,
    /// ln(1 − e^(−|θ|)).
    ln_mass: f64,
}

impl Formulas {
    pub(super) fn new(theta: f64) -> Self {
        Self { size: theta.abs(), negative: theta < 0.0, ln_mass: ln(one_minus_exp(theta.abs())) }
    }

    /// 1 − e^(−|θ|x).
    #[inline(always)]
    fn rise(&self, x: f64) -> f64 {
        one_minus_exp(self.size * x)
    }

    /// Two parts in the ratio P(V ≤ v | u) : P(V > v | u), for a positive θ. Their sum is the
    /// textbook denominator times e^(θ·min(u, v)), found with no subtraction.
    #[inline(always)]
    fn parts(&self, u: Prob, v: Prob) -> (f64, f64) {
        let gap = u.minus(v);
        let damping = exp(-self.size * gap.abs());
        let (below, above) = (self.rise(v.value()), self.rise(v.complement()));
        if gap > 0.0 { (damping * below, above) } else { (below, damping * above) }
    }

    /// ln(r), for r = z/(1 − z) and z = (1 − e^(−θ))·e^(−t). Then ψ = ln(1 + r)/θ.
    #[inline(always)]
    fn ln_odds(&self, ln_t: f64) -> f64 {
        self.ln_mass - ln_add_exp(exp(ln_t) + ln_one_minus_exp(ln_t), -self.size)
    }
}

impl PairCopula for Formulas {
    fn describe(&self) -> Spec {
        FAMILY.spec(&[if self.negative { -self.size } else { self.size }], 2)
    }

    fn swapped(&self) -> Self {
        *self
    }

    fn logpdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (this @ Self { size, negative, .. }, mass) = (*self, self.rise(1.0));
        let scale = 1.0 / (size * mass).sqrt();
        let total: Vec<f64> = map!(u in u, v in v => {
            let (below, above) = this.parts(u, v.flip_if(negative));
            scale * (below + above)
        });
        map!(u in u, v in v, total in total =>
            -size * u.minus(v.flip_if(negative)).abs() - 2.0 * ln(total))
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let (this, mass) = (*self, self.rise(1.0));
        // θ·C = ln(1 + rise(u)·rise(v)·e^(θ·reach) / divisor), for |θ|.
        let ln_term: Vec<f64> = map!(u in u, v in v => {
            let (below, above) = this.parts(u, v);
            let (divisor, reach) = match this.negative {
                true => (mass, u.minus(v.flip())),
                false => (below + above, min(u.value(), v.value())),
            };
            ln(this.rise(u.value()) / divisor * this.rise(v.value())) + this.size * reach
        });
        map!(ln_term in ln_term => softplus(ln_term) / this.size)
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let this = *self;
        map!(u in u, v in v => {
            let (below, above) = this.parts(u, v.flip_if(this.negative));
            Prob::from_tail(min(below, above) / (below + above), (below > above) != this.negative)
        })
    }

    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let Self { size, negative, ln_mass } = *self;
        // The pair is its own survival copula, so solve for the nearer tail of v. It is the lower
        // one where this level is below |θ|/2.
        let levels = |upper: bool, logits: &[f64]| -> Vec<f64> {
            map!(u in u, logit in logits =>
                size * u.flip_if(negative != upper).value() + if upper { -logit } else { logit })
        };
        let logits: Vec<f64> = map!(w in w => w.logit());
        let (lower, upper) = (levels(false, &logits), levels(true, &logits));
        let ln_term: Vec<f64> =
            map!(a in lower, b in upper => min(a, b) + ln_mass - softplus(min(a, b) - size));
        Ok(map!(ln_term in ln_term, a in lower, b in upper =>
            Prob::from_tail(min(softplus(ln_term) * (1.0 / size), 0.5), b < a)))
    }

    fn tau_formula(&self) -> Option<f64> {
        tau_of(self.size).ok().map(|tau| if self.negative { -tau } else { tau })
    }

    fn kendall_formula(&self, t: &[Prob]) -> Option<Vec<f64>> {
        // A negative θ adds |θ|(1 − t) to ψ⁻¹, and takes the factor e^(|θ|t) from the rest.
        let this @ Self { size, negative, .. } = *self;
        Some(map!(t in t => {
            let (ln_inverse, rise) = (this.ln_psi_inverse(t), this.rise(t.value()) / size);
            let mirrored = exp(ln_inverse) + size * t.complement();
            t.value() + rise * if negative { mirrored } else { exp(ln_inverse + size * t.value()) }
        }))
    }

    fn tail_formula(&self, _: Rotation) -> Option<f64> {
        Some(0.0)
    }
}

impl Generator for Formulas {
    #[inline(always)]
    fn psi(&self, ln_t: f64) -> Prob {
        let lower = softplus(self.ln_odds(ln_t));
        let upper = softplus(self.size + self.ln_mass + ln_one_minus_exp(ln_t));
        Prob::from_tail(min(min(lower, upper) * (1.0 / self.size), 0.5), upper < lower)
    }

    #[inline(always)]
    fn ln_psi_inverse(&self, u: Prob) -> f64 {
        let floor = |x: f64| f64::MIN_POSITIVE + self.rise(x);
        ln_softplus(ln(floor(u.complement())) - ln(floor(u.value())) - self.size * u.value())
    }

    #[inline(always)]
    fn factors(&self, ln_t: f64) -> Factors {
        Factors { lead: 0.0, y: self.ln_odds(ln_t), z: 0.0 }
    }

    #[inline(always)]
    fn change(&self, ln_t: f64, ln_s: f64) -> Factors {
        let ln_step = min(exp(ln_s), 1e9) + ln_one_minus_exp(ln_s);
        Factors { lead: 0.0, y: -softplus(ln_step + softplus(self.ln_odds(ln_t))), z: 0.0 }
    }

    fn first_coefficients(&self) -> [f64; 2] {
        [0.0, 1.0 / self.size]
    }

    fn recurrence(&self, _: f64, j: f64) -> [f64; 2] {
        [j, j - 1.0]
    }

    /// V is logarithmic: by Kemp's method, geometric with the ratio 1 − e^(−θU).
    fn ln_frailties(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        let size = self.size;
        let ln_rates: Vec<f64> = map!(u in stream.uniforms(rows) => ln_decay(size * u.value()));
        Ok(super::ln_geometrics(stream, &ln_rates))
    }

    fn frailty_mean(&self, f: Integrand<f64>, _: f64) -> Result<Estimate> {
        // k·P(V = k) = e^(−k·rate) / θ.
        let (ln_size, ln_rate) = (ln(self.size), ln_decay(self.size));
        let ln_weight = |ln_k: f64| -exp(ln_k + ln_rate) - ln_size;
        super::discrete_mean(f, &ln_weight, [-ln_rate - 5.0, 7.0 - ln_rate])
    }
}
