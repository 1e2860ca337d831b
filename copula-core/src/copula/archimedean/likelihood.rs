//! The log-likelihoods of Clayton, Gumbel and Frank pairs with two derivatives, for Newton's
//! method. The data are transformed once, and each θ then takes one pass.

use super::{depth, ordered};
use crate::copula::base::family::SmoothLikelihood;
use crate::numeric::Prob;
use crate::numeric::jet::Jet;
use crate::numeric::math::{ln, max, min};
use crate::numeric::simd::{map, sum, sums};

pub(super) fn clayton([u, v]: [&[Prob]; 2], theta: f64) -> Option<SmoothLikelihood> {
    clear_of(0.0, theta, || clayton_sums(u, v))
}

pub(super) fn gumbel([u, v]: [&[Prob]; 2], theta: f64) -> Option<SmoothLikelihood> {
    clear_of(1.0, theta, || gumbel_sums(u, v))
}

pub(super) fn frank([u, v]: [&[Prob]; 2], theta: f64) -> Option<SmoothLikelihood> {
    clear_of(0.0, theta.abs(), || frank_sums(u, v, theta < 0.0))
}

fn clear_of(independent: f64, size: f64, at: impl Fn() -> Loglik) -> Option<SmoothLikelihood> {
    (size > independent + SmoothLikelihood::CLEAR)
        .then(|| SmoothLikelihood { at: at(), independent })
}

type Loglik = Box<dyn Fn(f64) -> Jet>;

/// The sum over rows of a formula's jets.
macro_rules! total {
    ($x:ident in $xs:expr, $y:ident in $ys:expr => $formula:expr) => {
        Jet(sums(
            &$xs,
            &$ys,
            #[inline(always)]
            move |$x, $y| $formula.0,
        ))
    };
}

fn clayton_sums(u: &[Prob], v: &[Prob]) -> Loglik {
    let (x, y) = ordered(&depth(u), depth(v));
    let (n, x_sum, y_sum) = (x.len() as f64, sum(&x), sum(&y));
    Box::new(move |theta| {
        let excess = total!(x in x, y in y =>
            (Jet::growth(y - x, theta) - Jet::growth(-x, theta) + 1.0).ln());
        let theta = Jet::variable(theta);
        (theta + 1.0).ln() * n + theta * (y_sum - x_sum) + y_sum - (theta.recip() + 2.0) * excess
    })
}

fn gumbel_sums(u: &[Prob], v: &[Prob]) -> Loglik {
    let (x, y) = ordered(&depth(u), depth(v));
    let ln_ratio: Vec<f64> = map!(x in x, y in y => ln(y / x));
    let (ratio_sum, constant) = (sum(&ln_ratio), sum(&map!(x in x, y in y => x + y - ln(x))));
    Box::new(move |at| {
        let theta = Jet::variable(at);
        let (alpha, strength, power) = (theta.recip(), theta + -1.0, theta * 2.0 + -1.0);
        let rest = total!(x in x, ln_ratio in ln_ratio => {
            let growth = (Jet::growth(ln_ratio, at) + 1.0).ln() * alpha;
            let z = growth.exp() * x;
            (z + strength).ln() - z - power * growth
        });
        rest + strength * ratio_sum + constant
    })
}

/// In |θ|.
fn frank_sums(u: &[Prob], v: &[Prob], negative: bool) -> Loglik {
    let low: Vec<f64> = map!(u in u, v in v => min(u.value(), v.flip_if(negative).value()));
    let high: Vec<f64> = map!(u in u, v in v => max(u.value(), v.flip_if(negative).value()));
    let (n, gaps) = (low.len() as f64, sum(&high) - sum(&low));
    Box::new(move |at| {
        let denominators = total!(a in low, b in high =>
            (Jet::growth(a - b, at) - Jet::growth(-b, at) - Jet::growth(a - 1.0, at) + 1.0).ln());
        let theta = Jet::variable(at);
        (theta - theta * Jet::growth(-1.0, at)).ln() * n - theta * gaps - denominators * 2.0
    })
}
