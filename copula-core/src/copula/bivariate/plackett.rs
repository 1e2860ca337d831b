//! Plackett's copula: the C at which the odds ratio C(1 − u − v + C) / ((u − C)(v − C)) is θ at
//! every point.
//!
//! θ is above 0. At 1 it is independence, and 1/θ is its mirror image.

use std::sync::Arc;

use crate::copula::base::family::{DefaultList, Parametric};
use crate::copula::base::forward::forward_copula;
use crate::copula::{PairCopula, Rotation, archimedean};
use crate::numeric::math::{ln, min};
use crate::numeric::parameter::Parameter;
use crate::numeric::quadrature::integrate_probability;
use crate::numeric::search;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Result, Spec, check};

pub(crate) const FAMILY: Parametric = Parametric {
    parameters: |_| vec![Parameter::new("theta", 1e-7, 1e7).logarithmic()],
    // Blomqvist's beta is (√θ − 1)/(√θ + 1), and is close to tau.
    guess: |tau| vec![((1.0 + tau) / (1.0 - tau)).powi(2)],
    invert_tau: Some(theta_from_tau),
    default_lists: DefaultList::NO_VINE,
    ..Parametric::new("plackett", |x, _| Ok(Arc::new(Plackett::new(x[0])?)))
};

/// Plackett's bivariate copula, whose odds ratio is the same θ at every point.
///
/// ```text
/// C·(1 − u − v + C) / ((u − C)·(v − C)) = θ
/// ```
///
/// The domain is θ > 0, with independence at 1; 1/θ gives the mirror image. Like Frank's copula, it
/// is radially symmetric and has no tail dependence.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Plackett};
///
/// // Blomqvist's beta is (√θ − 1)/(√θ + 1).
/// assert!((Plackett::new(9.0)?.blomqvist_beta()? - 0.5).abs() < 1e-14);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Plackett {
    inner: Formulas,
}

impl Plackett {
    /// The copula with the odds ratio `theta`, which is above 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `theta` is finite and positive.
    pub fn new(theta: f64) -> Result<Self> {
        Ok(Self { inner: Formulas { theta: check::positive("theta", theta)?, root: theta.sqrt() } })
    }

    /// The copula with Kendall's `tau`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `tau` is outside (−1, 1).
    pub fn from_tau(tau: f64) -> Result<Self> {
        Self::new(theta_from_tau(tau, 2)?)
    }

    fn describe(&self) -> Spec {
        self.inner.describe()
    }
}

forward_copula!(Plackett);

/// Kendall's tau at θ = eˣ. Of the double integral 1 − 4∬ ∂₁C ∂₂C, the inner one has a formula.
fn tau_of(x: f64) -> Result<f64> {
    if x.abs() < 1e-2 {
        return Ok(x * (2.0 / 9.0 - x * x * (2.0 / 675.0)));
    } else if x.abs() > 80.0 {
        return Ok(x.signum());
    }
    let (theta, eta) = (libm::exp(x.abs()), libm::expm1(x.abs()));
    let inner = |v: &Prob| {
        let (gap, spread) = (v.complement() - v.value(), (v.value() * v.complement()).sqrt());
        let ln_ratio = libm::log1p(eta * gap / (1.0 + eta * v.value()));
        let angle = libm::atan(eta * spread / theta.sqrt());
        (theta + 1.0) * (eta - 4.0 * theta.sqrt() * spread * angle) - 2.0 * theta * gap * ln_ratio
    };
    let integrand = |v: &[Prob]| Ok(v.iter().map(|v| 2.0 * inner(v) / (eta * eta)).collect());
    Ok(integrate_probability(&integrand, Prob::new(0.5), 1e-12)?.value.copysign(x))
}

fn theta_from_tau(tau: f64, _: usize) -> Result<f64> {
    let size = archimedean::check_tau(tau, true)?.abs();
    let reach = 6.0 * libm::atanh(size) + 1e-300;
    let x = search::root(&mut |x| Ok(tau_of(x)? - size), 0.0, reach, 1e-15 * reach)?;
    Ok(libm::exp(x.copysign(tau)))
}

#[derive(Debug, Clone, Copy)]
struct Formulas {
    theta: f64,
    /// √θ. The formulas are divided through by it, so that θ and 1/θ are alike.
    root: f64,
}

impl Formulas {
    /// N and D of P(V ≤ v | u) = ½ − N/(2√D). D is the textbook discriminant over θ, as a sum.
    #[inline(always)]
    fn parts(&self, u: Prob, v: Prob) -> (f64, f64) {
        let lean = u.flip().minus(v) * (1.0 / self.root) + self.root * u.minus(v);
        (lean, lean * lean + 4.0 * v.value() * v.complement())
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
        let this @ Self { root, .. } = *self;
        map!(u in u, v in v => {
            let alike = u.value() * v.value() + u.complement() * v.complement();
            let apart = u.value() * v.complement() + u.complement() * v.value();
            let square = this.parts(u, v).1;
            ln((alike * (1.0 / root) + root * apart) / square / square.sqrt())
        })
    }

    fn cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Vec<f64> {
        let this @ Self { theta, root } = *self;
        map!(u in u, v in v => {
            let sum = u.flip().minus(v) / root + root * (u.value() + v.value());
            let total = sum.abs() + this.parts(u, v).1.sqrt();
            // Of the two forms of a quadratic's root, take the one that subtracts nothing.
            let (added, negated) = (2.0 * root * u.value() / total * v.value(), root * total);
            if sum > 0.0 { added } else { negated / (2.0 * (1.0 - theta)) }
        })
    }

    fn cond_cdf_pair(&self, u: &[Prob], v: &[Prob]) -> Column {
        let this = *self;
        map!(u in u, v in v => {
            let (lean, square) = this.parts(u, v);
            let tail = 2.0 * v.value() * v.complement() / (square + lean.abs() * square.sqrt());
            Prob::from_tail(min(tail, 0.5), lean < 0.0)
        })
    }

    /// The root t of the odds of v solves B·t² + k·t = A.
    fn cond_ppf_pair(&self, u: &[Prob], w: &[Prob]) -> Result<Column> {
        let root = self.root;
        Ok(map!(u in u, w in w => {
            let a = u.complement() * (1.0 / root) + root * u.value();
            let b = u.value() * (1.0 / root) + root * u.complement();
            let k = (1.0 - 2.0 * w.tail()) / (w.value() * w.complement()).sqrt();
            let total = k + (k * k + 4.0 * a * b).sqrt();
            let t = 2.0 * if w.is_upper() { b } else { a } / total;
            Prob::from_parts(t * t / (1.0 + t * t), 1.0 / (1.0 + t * t)).flip_if(w.is_upper())
        }))
    }

    fn tau_formula(&self) -> Option<f64> {
        tau_of(libm::log(self.theta)).ok()
    }

    fn tail_formula(&self, _: Rotation) -> Option<f64> {
        Some(0.0)
    }
}
