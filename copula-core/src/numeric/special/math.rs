//! Elementary functions without branches or tables, so that a loop over them vectorises.
//!
//! `exp`, `exp_m1`, `ln` and `ln_1p` are good to about two units in the last place. They treat
//! subnormal numbers as zero.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

use crate::numeric::simd::{map, sum};

/// ln 2 in two parts; the first has so few bits that its product with an exponent is exact.
const LN_2_HIGH: f64 = 2_977_044_471.0 / 4_294_967_296.0;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
const TWO_52: f64 = 4_503_599_627_370_496.0;
const MANTISSA: u64 = (1 << 52) - 1;
/// Below this the exponential is subnormal.
const EXP_FLOOR: f64 = -708.0;

/// The Chebyshev interpolant of (eʳ − 1 − r)/r² for |r| ≤ ln 2 / 2, by rising powers of r.
const EXP_SERIES: [f64; 10] = [
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662413,
    0.008333333333330062,
    0.0013888888917213717,
    0.00019841269863053618,
    2.4801521295954376e-05,
    2.7557268459997064e-06,
    2.7620088445409746e-07,
    2.510038549551032e-08,
];
/// The Chebyshev interpolant of (2 atanh s − 2s)/s³ for |s| ≤ 3 − 2√2, by rising powers of s².
const LN_SERIES: [f64; 7] = [
    0.666666666666667,
    0.39999999999899505,
    0.28571428625975487,
    0.2222221113479508,
    0.18182889125261723,
    0.15331721600556042,
    0.14616449685043406,
];

/// The larger of two numbers, in one instruction; NaN if `x` is.
#[inline(always)]
pub(crate) fn max(x: f64, y: f64) -> f64 {
    if x < y { y } else { x }
}

/// The smaller of two numbers, in one instruction; NaN if `x` is.
#[inline(always)]
pub(crate) fn min(x: f64, y: f64) -> f64 {
    if x > y { y } else { x }
}

/// a·b + c, never fused: a processor without that instruction would need a call to give the same bits.
#[inline(always)]
fn step(a: f64, b: f64, c: f64) -> f64 {
    a * b + c
}

/// `(h, p)` with eˣ = 2h(1 + p) and h a power of two.
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64) {
    let x = min(max(x, EXP_FLOOR), 710.0);
    // Adding 1.5·2⁵² rounds to a whole number, and leaves that number in the low bits.
    let shifted = step(x, LOG2_E, 1.5 * TWO_52);
    let k = shifted - 1.5 * TWO_52;
    let r = step(k, -LN_2_LOW, step(k, -LN_2_HIGH, x));
    // The terms are grouped so that their parts run side by side.
    let (c, r2, r4) = (EXP_SERIES, r * r, (r * r) * (r * r));
    let low = step(r2, step(r, c[3], c[2]), step(r, c[1], c[0]));
    let middle = step(r2, step(r, c[7], c[6]), step(r, c[5], c[4]));
    let high = step(r, c[9], c[8]);
    let half_scale = f64::from_bits(shifted.to_bits().wrapping_add(1022) << 52);
    (half_scale, step(r2, step(r4, step(r4, high, middle), low), r))
}

#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let (half_scale, p) = exp_parts(x);
    let value = step(2.0, p, 2.0) * half_scale;
    if x < EXP_FLOOR { 0.0 } else { value }
}

/// eˣ of each of `x`.
pub(crate) fn exponentials(x: &[f64]) -> Vec<f64> {
    map!(x in x => exp(x))
}

/// eˣ − 1.
#[inline(always)]
pub(crate) fn exp_m1(x: f64) -> f64 {
    let (half_scale, p) = exp_parts(x);
    2.0 * (half_scale * p + (half_scale - 0.5))
}

/// 1 − e⁻ˣ.
#[inline(always)]
pub(crate) fn one_minus_exp(x: f64) -> f64 {
    -exp_m1(-x)
}

/// ln(x + rest) for a finite, normal x above 0, where `rest` is any part that rounding took from
/// it.
#[inline(always)]
pub(crate) fn ln_unchecked(x: f64, rest: Option<f64>) -> f64 {
    // x = 2ᵏ(1 + f), with 1 + f between √½ and √2.
    let root_half = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1.0_f64.to_bits() - root_half);
    let exponent = bits >> 52;
    let k = f64::from_bits(exponent | TWO_52.to_bits()) - (TWO_52 + 1023.0);
    let mut f = f64::from_bits((bits & MANTISSA) + root_half) - 1.0;
    if let Some(rest) = rest {
        f += rest * f64::from_bits(2046_u64.saturating_sub(exponent) << 52);
    }
    // ln(1 + f) = 2 atanh s, and 2s = f − sf.
    let s = f / (2.0 + f);
    let (c, z) = (LN_SERIES, s * s);
    let z2 = z * z;
    let low = step(z2, step(z, c[3], c[2]), step(z, c[1], c[0]));
    let high = step(z2, c[6], step(z, c[5], c[4]));
    step(k, LN_2, step(-s, step(-z, step(z2 * z2, high, low), f), f))
}

#[inline(always)]
fn ln_checked(x: f64, rest: Option<f64>) -> f64 {
    let value = ln_unchecked(x, rest);
    let value = if x < f64::INFINITY { value } else { x };
    let at_zero = if x < 0.0 { f64::NAN } else { f64::NEG_INFINITY };
    if x < f64::MIN_POSITIVE { at_zero } else { value }
}

#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    ln_checked(x, None)
}

/// ln(1 + x).
#[inline(always)]
pub(crate) fn ln_1p(x: f64) -> f64 {
    let y = 1.0 + x;
    ln_checked(y, Some(x - (y - 1.0)))
}

/// The sum of `logarithm` over `x`, with one call for every eight, which `join` puts together.
#[inline(always)]
fn sum_by_eights(
    x: &[f64],
    join: impl Fn(f64, f64) -> f64 + Copy,
    logarithm: impl Fn(f64) -> f64 + Copy,
) -> f64 {
    let (p, rest) = (|k: usize| &x[k * (x.len() / 8)..][..x.len() / 8], &x[x.len() / 8 * 8..]);
    let mut joined: Vec<f64> = map!(
        a in p(0), b in p(1), c in p(2), d in p(3), e in p(4), f in p(5), g in p(6), h in p(7) =>
        join(join(join(a, b), join(c, d)), join(join(e, f), join(g, h)))
    );
    joined.extend(rest);
    let of = |x: &[f64]| sum(&map!(x in x => logarithm(x)));
    // A product may overflow where no term does.
    Some(of(&joined)).filter(|total| total.is_finite()).unwrap_or_else(|| of(x))
}

/// Σ ln x, for `x` above 1e-30.
pub(crate) fn sum_of_ln(x: &[f64]) -> f64 {
    sum_by_eights(x, |a, b| a * b, ln)
}

/// Σ ln(1 + x), for `x` that are not negative.
pub(crate) fn sum_of_ln_1p(x: &[f64]) -> f64 {
    sum_by_eights(x, |a, b| a + b + a * b, ln_1p)
}

/// A polynomial in `x` with a multiple of four terms, as four in x⁴ that run side by side.
#[inline(always)]
pub(super) fn polynomial<const N: usize>(series: [f64; N], x: f64) -> f64 {
    let (x2, mut sums) = (x * x, [series[N - 4], series[N - 3], series[N - 2], series[N - 1]]);
    for row in (0..N / 4 - 1).rev() {
        for k in 0..4 {
            sums[k] = step(x2 * x2, sums[k], series[4 * row + k]);
        }
    }
    step(x2, step(x, sums[3], sums[2]), step(x, sums[1], sums[0]))
}

/// Taylor's series of sin(πx)/x, by rising powers of x².
const SIN_SERIES: [f64; 12] = {
    let (mut series, mut k) = ([PI; 12], 1);
    while k < 12 {
        series[k] = -series[k - 1] * PI * PI / (2 * k * (2 * k + 1)) as f64;
        k += 1;
    }
    series
};

/// sin(πx) for |x| ≤ ½, to a few units in the last place.
#[inline(always)]
pub(crate) fn sin_pi(x: f64) -> f64 {
    x * polynomial(SIN_SERIES, x * x)
}

/// [`sin_pi`] for |x| ≤ ¼, where fewer terms are as good.
#[inline(always)]
pub(crate) fn small_sin_pi(x: f64) -> f64 {
    x * polynomial::<8>(std::array::from_fn(|k| SIN_SERIES[k]), x * x)
}

/// ln(1 + eˣ), without overflow.
#[inline(always)]
pub(crate) fn softplus(x: f64) -> f64 {
    let small = exp(-x.abs());
    let sum = 1.0 + small;
    max(x, 0.0) + ln_unchecked(sum, Some(small - (sum - 1.0)))
}

/// ln(eˣ + eʸ), without overflow.
#[inline(always)]
pub(crate) fn ln_add_exp(x: f64, y: f64) -> f64 {
    let gap = if x == y { 0.0 } else { (x - y).abs() };
    max(x, y) + ln_1p(exp(-gap))
}

/// Below e to this power, 1 − e⁻ᵗ and ln(1 + t) both equal t to the last bit.
const LN_NEGLIGIBLE: f64 = -40.0;

/// ln ln(1 + eˣ), without underflow.
#[inline(always)]
pub(crate) fn ln_softplus(x: f64) -> f64 {
    let value = ln(softplus(x));
    if x < LN_NEGLIGIBLE { x } else { value }
}

/// ln(1 − e⁻ᵗ) from ln t, without underflow.
#[inline(always)]
pub(crate) fn ln_one_minus_exp(ln_t: f64) -> f64 {
    let value = ln(one_minus_exp(exp(ln_t)));
    if ln_t < LN_NEGLIGIBLE { ln_t } else { value }
}

/// ln(eˣ − 1), without overflow.
#[inline(always)]
pub(crate) fn ln_exp_m1(x: f64) -> f64 {
    x + ln(one_minus_exp(x))
}

/// −ln(1 − e⁻ˣ), which is its own inverse.
#[inline(always)]
pub(crate) fn decay(x: f64) -> f64 {
    let (small, rest) = (exp(-x), one_minus_exp(x));
    -ln_checked(rest, Some(if small < 0.5 { (1.0 - rest) - small } else { 0.0 }))
}

/// The logarithm of [`decay`], without underflow.
#[inline(always)]
pub(crate) fn ln_decay(x: f64) -> f64 {
    let value = ln(decay(x));
    if -x < LN_NEGLIGIBLE { -x } else { value }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    use super::*;

    #[test]
    fn agree_with_the_system_library_over_the_whole_range() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let close = |ours: f64, theirs: f64| {
            assert_relative_eq!(ours, theirs, epsilon = 0.0, max_relative = 5e-16);
        };
        for _ in 0..200_000 {
            let x = rng.random_range(-707.0..709.7) * 0.5_f64.powi(rng.random_range(0..40));
            close(exp(x), x.exp());
            assert_relative_eq!(
                sin_pi(x / 1420.0),
                (PI * (x / 1420.0)).sin(),
                epsilon = 0.0,
                max_relative = 1e-15
            );
            close(small_sin_pi(x / 2840.0), (PI * (x / 2840.0)).sin());
            close(exp_m1(x), x.exp_m1());
            close(ln(x.exp()), x.exp().ln());
            close(ln_1p(x.exp()), x.exp().ln_1p());
            close(ln_1p(x.max(-30.0).exp_m1()), x.max(-30.0).exp_m1().ln_1p());
        }
    }

    #[test]
    fn take_their_limits() {
        let inf = f64::INFINITY;
        assert_eq!([exp(-inf), exp(0.0), exp(710.0), exp(inf)], [0.0, 1.0, inf, inf]);
        assert_eq!([exp_m1(-inf), exp_m1(1e-300), exp_m1(inf)], [-1.0, 1e-300, inf]);
        assert_eq!([ln(0.0), ln(1.0), ln(inf), ln(f64::MAX)], [-inf, 0.0, inf, f64::MAX.ln()]);
        assert_eq!([ln_1p(-1.0), ln_1p(1e-300), ln_1p(inf)], [-inf, 1e-300, inf]);
        assert_eq!([softplus(-inf), softplus(1e9), ln_add_exp(-inf, -inf)], [0.0, 1e9, -inf]);
        let undefined = [exp(f64::NAN), exp_m1(f64::NAN), ln(f64::NAN), ln(-1.0), ln_1p(-2.0)];
        assert!(undefined.iter().all(|x| x.is_nan()));
    }
}
