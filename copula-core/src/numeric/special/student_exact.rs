//! The tail and the quantile of Student's t, for a few values and in logarithms.
//!
//! With few degrees of freedom a quantile can be far beyond the largest `f64`, so both routines
//! speak of ln t. They hold for any df above 0, next to the median too.

use std::array::from_fn;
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

    /// ln P(T > t) for each of `ln_t`.
    #[inline(always)]
    pub(super) fn ln_tails<const N: usize>(self, ln_t: [f64; N]) -> [f64; N] {
        let points = self.at(ln_t);
        from_fn(|k| if ln_t[k] == f64::INFINITY { f64::NEG_INFINITY } else { points[k].ln_tail })
    }

    /// The points go side by side only for speed: none depends on the others.
    #[inline(always)]
    fn at<const N: usize>(self, ln_t: [f64; N]) -> [Point; N] {
        let (df, t2) = (self.df, each(ln_t, |x| exp(2.0 * x)));
        let mut ln_base = each(t2, |t2| ln_1p(t2 / df));
        for k in (0..N).filter(|&k| t2[k] / df >= 1e100) {
            ln_base[k] = softplus(2.0 * ln_t[k] - ln(df));
        }
        let ln_density: [f64; N] =
            from_fn(|k| self.ln_peak + (ln_t[k] - 0.5 * ln_base[k]) - 0.5 * df * ln_base[k]);
        let (share, near) = (each(t2, |t2| 1.0 / (1.0 + df / t2)), t2.map(|t2| t2 < df.min(4.0)));
        let series = centre_series::<N>(df, from_fn(|k| if near[k] { share[k] } else { 0.0 }));
        let fraction = tail_fraction::<N>(df, from_fn(|k| if near[k] { 0.0 } else { df / t2[k] }));
        let factor =
            |k: usize| if near[k] { series[k] } else { (1.0 / df + 1.0 / t2[k]) * fraction[k] };
        let ln_factor: [f64; N] = each(from_fn(factor), ln);
        let ln_part: [f64; N] = from_fn(|k| ln_density[k] + ln_factor[k]);
        let ln_rest = each(each(ln_part, exp), |part| ln_1p(-2.0 * part.min(0.5)) - LN_2);
        from_fn(|k| {
            let [ln_tail, ln_centre] =
                if near[k] { [ln_rest[k], ln_part[k]] } else { [ln_part[k], ln_rest[k]] };
            Point { ln_tail, ln_centre, ln_density: ln_density[k], share: share[k] }
        })
    }

    /// The ln t at which P(T > t) is each of `tails`, which are at most ½.
    #[inline(always)]
    pub(super) fn ln_quantiles<const N: usize>(self, tails: [f64; N]) -> [f64; N] {
        let (df, ln_centre) = (self.df, each(tails, |tail| ln(0.5 - tail)));
        // Next to the median the tail is ½ whatever t is, so match the central mass there.
        let reach = 0.3 * df.sqrt().min(1.0) * exp(self.ln_peak);
        let central = tails.map(|tail| 0.5 - tail < reach);
        let target: [f64; N] =
            from_fn(|k| if central[k] { ln_centre[k] } else { libm::log(tails[k]) });
        let mut ln_t: [f64; N] = from_fn(|k| match tails[k] {
            0.0 => f64::INFINITY,
            _ if central[k] => ln_centre[k] - self.ln_peak,
            tail => self.first_guess(tail),
        });
        let mut open = tails.map(|tail| tail != 0.0 && tail != 0.5);
        for _ in 0..50 {
            let points = self.at::<N>(from_fn(|k| if open[k] { ln_t[k] } else { -40.0 }));
            let ln_mass: [f64; N] =
                from_fn(|k| if central[k] { points[k].ln_centre } else { points[k].ln_tail });
            let rates: [f64; N] = each(from_fn(|k| points[k].ln_density - ln_mass[k]), exp);
            for k in 0..N {
                // Halley's step on the logarithm of the mass, which is concave in ln t.
                let slope = if central[k] { rates[k] } else { -rates[k] };
                let newton = (ln_mass[k] - target[k]) / slope;
                let bend = (1.0 - points[k].share) - df * points[k].share - slope;
                let step = newton / (1.0 - 0.5 * newton * bend).clamp(0.5, 2.0);
                ln_t[k] -= if open[k] { step } else { 0.0 };
                open[k] &= step.abs() >= 1e-6 + 1e-14 * ln_t[k].abs();
            }
            if !open.contains(&true) {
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

/// `x.map(f)`, as a loop that is inlined and so can be vectorised.
#[inline(always)]
fn each<const N: usize>(mut x: [f64; N], f: impl Fn(f64) -> f64) -> [f64; N] {
    for x in &mut x {
        *x = f(*x);
    }
    x
}

/// ₂F₁((df + 1)/2, 1; 3/2; y), whose terms are all positive.
#[inline(always)]
fn centre_series<const N: usize>(df: f64, y: [f64; N]) -> [f64; N] {
    let (mut terms, mut sums, mut count) = ([1.0; N], [1.0; N], 0.0);
    loop {
        let (factor, mut open) = ((0.5 * df + 0.5 + count) / (1.5 + count), false);
        for k in 0..N {
            terms[k] *= y[k] * factor;
            sums[k] += terms[k];
            open |= terms[k] > 1e-17 * sums[k];
        }
        if !open {
            return sums;
        }
        count += 1.0;
    }
}

/// ₂F₁(½, 1; df/2 + 1; −z) by Gauss's continued fraction. Its terms are all positive, so unlike
/// the usual one for the incomplete beta function it loses nothing when df is large.
#[inline(always)]
fn tail_fraction<const N: usize>(df: f64, z: [f64; N]) -> [f64; N] {
    let (a, mut count) = (0.5 * df, 1_u32);
    let (mut ratios, mut changes, mut values) = ([1.0; N], [1.0_f64; N], [1.0; N]);
    loop {
        let (n, half) = (f64::from(count), f64::from(count / 2));
        let (first, second) = match count % 2 {
            1 => (half + 0.5, a + half),
            _ => (half, a + half - 0.5),
        };
        let (factor, mut open) = (first / (a + n) * (second / (a + (n - 1.0))), false);
        for k in 0..N {
            let term = factor * z[k] * ratios[k];
            ratios[k] = 1.0 / (1.0 + term);
            changes[k] *= -term * ratios[k];
            values[k] += changes[k];
            open |= changes[k].abs() > 1e-17 * values[k];
        }
        if !open {
            return values;
        }
        count += 1;
    }
}
