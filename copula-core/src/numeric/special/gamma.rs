//! The gamma law, and the incomplete gamma and beta functions, with all the digits of both tails.
//!
//! `statrs` returns 0 for small arguments and gets an upper tail by subtraction, so these are written
//! here.

use std::f64::consts::TAU;

use super::math::exp;
use super::piecewise::Piecewise;
use super::student::Student;
use crate::numeric::Prob;
use crate::numeric::simd::map;

/// From this shape on, the cube root of a gamma variable is normal to ten digits.
const CUBE_ROOT: f64 = 1e11;
/// No continued fraction of a law that can be simulated needs more terms.
const MOST_TERMS: u32 = 5_000_000;

/// ln(xᵃ·e⁻ˣ / Γ(a + 1)), which for a whole `a` is Poisson's probability. Loader's form keeps its
/// digits when both are large.
pub(crate) fn ln_poisson(a: f64, x: f64) -> f64 {
    ln_poisson_at(a, x, libm::log(x))
}

fn ln_poisson_at(a: f64, x: f64, ln_x: f64) -> f64 {
    if a == 0.0 || x == f64::INFINITY {
        return -x;
    } else if a < 15.0 {
        return a * ln_x - x - libm::lgamma(a + 1.0);
    }
    let (z, gap) = (1.0 / (a * a), (x - a) / a);
    let stirling =
        (1.0 / 12.0 - z * (1.0 / 360.0 - z * (1.0 / 1260.0 - z * (1.0 / 1680.0 - z / 1188.0)))) / a;
    let ln_ratio = if gap > -0.5 { libm::log1p(gap) } else { ln_x - libm::log(a) };
    a * (ln_ratio - gap) - 0.5 * libm::log(TAU * a) - stirling
}

/// The logarithm of the binomial probability of `a` successes, each with the `chance`, and `b` failures.
pub(crate) fn ln_binomial(a: f64, b: f64, chance: Prob) -> f64 {
    let all = a + b;
    ln_poisson(a, all * chance.value()) + ln_poisson(b, all * chance.complement())
        - ln_poisson(all, all)
}

/// `first` + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method.
fn continued(first: f64, term: impl Fn(f64) -> [f64; 2]) -> f64 {
    let clear = |x: f64| if x.abs() < 1e-300 { 1e-300 } else { x };
    let (mut value, mut c, mut d) = (clear(first), clear(first), 0.0);
    for [a, b] in (1..MOST_TERMS).map(|k| term(f64::from(k))) {
        (c, d) = (clear(b + a / c), 1.0 / clear(b + a * d));
        value *= c * d;
        if (c * d - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}

/// The logarithm of the tail of the gamma law that lies away from its centre, and whether that is the
/// upper one.
fn ln_far_tail(a: f64, x: f64, ln_x: f64) -> (f64, bool) {
    if a >= CUBE_ROOT {
        let z = 3.0 * a.sqrt() * (libm::expm1(libm::log1p((x - a) / a) / 3.0) + 1.0 / (9.0 * a));
        return (Student::normal().cdf(&[-z.abs()])[0].ln(), z > 0.0);
    }
    let lead = ln_poisson_at(a, x, ln_x);
    if x >= a + 1.0 {
        let terms = |k: f64| [k * (a - k), x + 1.0 - a + 2.0 * k];
        let rest = if lead < -1e5 { 1.0 } else { a / continued(x + 1.0 - a, terms) };
        return (lead + libm::log(rest), true);
    }
    let (mut term, mut rest, mut k) = (1.0, 0.0, a);
    while term > 1e-18 * rest {
        k += 1.0;
        term *= x / k;
        rest += term;
    }
    (lead + libm::log1p(rest), false)
}

/// The cdf at `x`, which is not negative, of the gamma law with the shape `a` and a scale of 1.
pub(crate) fn incomplete_gamma(a: f64, x: f64) -> Prob {
    let (ln_tail, upper) = ln_far_tail(a, x, libm::log(x));
    Prob::from_ln(ln_tail.min(0.0)).flip_if(upper)
}

/// The cdf at `x` of the beta law with the shapes `a` and `b`.
pub(crate) fn incomplete_beta(a: f64, b: f64, x: Prob) -> Prob {
    let upper = x.value() * (b + 1.0) > x.complement() * (a + 1.0);
    let (a, b, at) = if upper { (b, a, x.flip()) } else { (a, b, x) };
    let (lead, x) = (ln_binomial(a, b, at) + libm::log(b / (a + b)), at.value());
    let term = |k: f64| {
        let m = (0.5 * k).floor();
        let top = if k == 2.0 * m { m * (b - m) } else { -(a + m) * (a + b + m) };
        [top * x / ((a + k - 1.0) * (a + k)), 1.0]
    };
    let rest = if lead < -1e5 { 1.0 } else { continued(1.0, term) };
    Prob::from_ln((lead - libm::log(rest)).min(0.0)).flip_if(upper)
}

/// The quantiles of a gamma law with a scale of 1.
#[derive(Debug)]
pub(crate) struct GammaQuantiles {
    shape: f64,
    /// ln x, by a lower tail or by one over an upper tail.
    table: Piecewise,
}

impl GammaQuantiles {
    pub(crate) fn new(shape: f64) -> Self {
        Self { shape, table: Piecewise::new(-64..64, 3).down_to(1.0) }
    }

    /// Newton's method on the logarithm of a tail, which is concave in ln x.
    fn ln_quantile(&self, tail: f64, upper: bool) -> f64 {
        let (a, target) = (self.shape, libm::log(tail));
        if tail == 0.0 {
            return if upper { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        let p = Prob::new(tail).flip_if(upper);
        let root = (Student::normal().ppf(&[p])[0] - 1.0 / (3.0 * a.sqrt())) / (3.0 * a.sqrt());
        let least = (p.ln() + libm::lgamma(a + 1.0)) / a;
        let mut ln_x = (libm::log(a) + 3.0 * libm::log1p(root)).max(least);
        for _ in 0..if a < CUBE_ROOT { 200 } else { 0 } {
            let x = libm::exp(ln_x);
            let ln_tail = match ln_far_tail(a, x, ln_x) {
                (far, side) if side == upper => far,
                (far, _) => libm::log(-libm::expm1(far)),
            };
            let slope = a * libm::exp(ln_poisson_at(a, x, ln_x) - ln_tail);
            let step = (ln_tail - target) / if upper { slope } else { -slope };
            ln_x += step.min(1.0 + (-ln_x).max(0.0));
            if step.abs() * slope.max(1.0) < 1e-9 || step.abs() < 1e-15 * ln_x.abs() {
                break;
            }
        }
        ln_x
    }

    pub(crate) fn at(&self, p: &[Prob]) -> Vec<f64> {
        let keys: Vec<f64> = map!(p in p => if p.is_upper() { 1.0 / p.tail() } else { p.tail() });
        let exact = |key: f64| self.ln_quantile(key.min(1.0 / key), key > 1.0);
        map!(ln_x in self.table.evaluate(&keys, &exact) => exp(ln_x))
    }
}
