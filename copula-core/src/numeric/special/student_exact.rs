//! The tail and the quantile of Student's t, one value at a time and in logarithms.
//!
//! With few degrees of freedom a quantile can be far beyond the largest `f64`, so both routines
//! speak of ln t. They hold for any df above 0, next to the median too.

use std::f64::consts::{LN_2, PI};

use crate::numeric::math::{exp, ln, ln_1p, ln_one_minus_exp, softplus};

/// The gamma ratios below shift their argument up to this, where their series are exact.
const ASYMPTOTIC: f64 = 20.0;

/// ln(Γ(a + ½) / (Γ(a) √a)), which tends to 0; a difference of log-gammas would lose its digits.
pub(crate) fn ln_gamma_ratio(a: f64) -> f64 {
    let (mut b, mut product) = (a, 1.0);
    while b < ASYMPTOTIC {
        product *= b / (b + 0.5);
        b += 1.0;
    }
    let z = 1.0 / (b * b);
    let inner = -1.0 / 640.0 + z * (17.0 / 14336.0 - z * 31.0 / 18432.0);
    (-1.0 / 8.0 + z * (1.0 / 192.0 + z * inner)) / b + ln(product * (b / a).sqrt())
}

/// The derivative of [`ln_gamma_ratio`].
pub(crate) fn ln_gamma_ratio_slope(a: f64) -> f64 {
    let (mut b, mut sum) = (a, 0.0);
    while b < ASYMPTOTIC {
        sum += 0.25 / (b * (b + 0.5) * (b + 1.0));
        b += 1.0;
    }
    let z = 1.0 / (b * b);
    let inner = 1.0 / 128.0 + z * (-17.0 / 2048.0 + z * 31.0 / 2048.0);
    sum + z * (1.0 / 8.0 + z * (-1.0 / 64.0 + z * inner))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Exact {
    df: f64,
    /// The log-density at 0.
    pub(super) ln_peak: f64,
}

/// The distribution at one t above 0.
struct Point {
    /// ln P(T > t).
    ln_tail: f64,
    /// ln P(0 < T < t).
    ln_centre: f64,
    /// The log-density of ln T, which is ln(t f(t)).
    ln_density: f64,
    /// t² / (df + t²).
    share: f64,
}

impl Exact {
    pub(crate) fn new(df: f64) -> Self {
        Self { df, ln_peak: ln_gamma_ratio(0.5 * df) - 0.5 * ln(2.0 * PI) }
    }

    /// ln P(T > t).
    pub(super) fn ln_tail(self, ln_t: f64) -> f64 {
        if ln_t == f64::INFINITY { f64::NEG_INFINITY } else { self.at(ln_t).ln_tail }
    }

    fn at(self, ln_t: f64) -> Point {
        let (df, t2) = (self.df, exp(2.0 * ln_t));
        let ratio = t2 / df;
        let ln_base = if ratio < 1e100 { ln_1p(ratio) } else { softplus(2.0 * ln_t - ln(df)) };
        let ln_density = self.ln_peak + (ln_t - 0.5 * ln_base) - 0.5 * df * ln_base;
        let share = 1.0 / (1.0 + df / t2);
        let rest = |ln_part: f64| ln_1p(-2.0 * exp(ln_part).min(0.5)) - LN_2;
        if t2 < df.min(4.0) {
            let ln_centre = ln_density + ln(centre_series(df, share));
            Point { ln_tail: rest(ln_centre), ln_centre, ln_density, share }
        } else {
            let ln_tail = ln_density + ln((1.0 / df + 1.0 / t2) * tail_fraction(df, df / t2));
            Point { ln_tail, ln_centre: rest(ln_tail), ln_density, share }
        }
    }

    /// The ln t at which P(T > t) is `tail`, which is at most ½.
    pub(super) fn ln_quantile(self, tail: f64) -> f64 {
        let (df, ln_centre) = (self.df, ln(0.5 - tail));
        let ln_least = ln_centre - self.ln_peak;
        if tail == 0.0 || tail == 0.5 {
            return if tail < 0.25 { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        // Next to the median the tail is ½ whatever t is, so match the central mass there.
        let central = exp(ln_least) < 0.3 * df.sqrt().min(1.0);
        let mut ln_t = if central { ln_least } else { self.first_guess(tail) };
        for _ in 0..50 {
            let point = self.at(ln_t);
            let (ln_mass, target, sign) = match central {
                true => (point.ln_centre, ln_centre, 1.0),
                false => (point.ln_tail, libm::log(tail), -1.0),
            };
            // Halley's step on the logarithm of the mass, which is concave in ln t.
            let slope = sign * exp(point.ln_density - ln_mass);
            let newton = (ln_mass - target) / slope;
            let bend = (1.0 - point.share) - df * point.share - slope;
            let step = newton / (1.0 - 0.5 * newton * bend).clamp(0.5, 2.0);
            ln_t -= step;
            if step.abs() < 1e-6 + 1e-14 * ln_t.abs() {
                break;
            }
        }
        ln_t
    }

    fn first_guess(self, tail: f64) -> f64 {
        let df = self.df;
        if df < 2.0 {
            // The power law that the tail approaches.
            return 0.5 * ln(df) + (self.ln_peak - 0.5 * ln(df) - libm::log(tail)) / df;
        }
        // (df − ½) ln(1 + t²/df) is close to the square of a normal.
        let z = crate::numeric::special::normal::quantile(tail);
        let power = z * z / (df - 0.5);
        0.5 * (ln(df) + power + ln_one_minus_exp(ln(power)))
    }
}

/// ₂F₁((df + 1)/2, 1; 3/2; y), whose terms are all positive.
fn centre_series(df: f64, y: f64) -> f64 {
    let (mut term, mut sum, mut k) = (1.0, 1.0, 0.0);
    while term > 1e-17 * sum {
        term *= y * (0.5 * df + 0.5 + k) / (1.5 + k);
        sum += term;
        k += 1.0;
    }
    sum
}

/// ₂F₁(½, 1; df/2 + 1; −z) by Gauss's continued fraction. Its terms are all positive, so unlike
/// the usual one for the incomplete beta function it loses nothing when df is large.
fn tail_fraction(df: f64, z: f64) -> f64 {
    let a = 0.5 * df;
    let (mut ratio, mut change, mut value) = (1.0, 1.0_f64, 1.0);
    let mut k = 1_u32;
    while change.abs() > 1e-17 * value {
        let (n, half) = (f64::from(k), f64::from(k / 2));
        let (first, second) = match k % 2 {
            1 => (half + 0.5, a + half),
            _ => (half, a + half - 0.5),
        };
        let term = first * (z / (a + n)) * (second / (a + (n - 1.0))) * ratio;
        ratio = 1.0 / (1.0 + term);
        change *= -term * ratio;
        value += change;
        k += 1;
    }
    value
}
