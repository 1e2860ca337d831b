//! A probability that is as precise next to 1 as next to 0.

use std::f64::consts::LN_2;

use super::math::{exp, exp_m1, ln_1p, ln_unchecked, max, min};

/// A probability p, held as its distance from the nearer of 0 and 1.
///
/// An `f64` next to 1 keeps few digits of 1 − p, which is where an upper tail lives. This type
/// keeps them all, in the same eight bytes, and taking the complement is exact.
///
/// ```
/// use cotail::numeric::Prob;
///
/// let almost_one = Prob::new(1e-30).flip();
/// assert_eq!(almost_one.value(), 1.0);
/// assert_eq!(almost_one.complement(), 1e-30);
/// assert_eq!(almost_one.ln(), -1e-30);
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct Prob(
    /// p if the sign is positive, and p − 1 if it is negative.
    f64,
);

impl Prob {
    /// Kernels see no probability closer to 0 or 1 than this.
    pub const MIN_TAIL: f64 = 1e-300;

    /// The probability `p`, which must lie in [0, 1].
    #[inline(always)]
    pub fn new(p: f64) -> Self {
        Self::from_tail(min(p, 1.0 - p), p > 0.5)
    }

    /// The probability `tail`, or 1 − `tail` if `upper`; `tail` must lie in [0, ½].
    #[inline(always)]
    pub fn from_tail(tail: f64, upper: bool) -> Self {
        Self(if upper { -tail.abs() } else { tail.abs() })
    }

    /// The probability `p`, given also its `complement`; only the smaller need have all its digits.
    #[inline(always)]
    pub(crate) fn from_parts(p: f64, complement: f64) -> Self {
        Self::from_tail(min(min(p, complement), 0.5), complement < p)
    }

    /// The probability whose logarithm is `ln_p`.
    #[inline(always)]
    pub fn from_ln(ln_p: f64) -> Self {
        let (lower, upper) = (exp(ln_p), -exp_m1(min(ln_p, 0.0)).abs());
        Self(if ln_p < -LN_2 { lower } else { upper })
    }

    /// The probability with ln(p / (1 − p)) = `logit`.
    #[inline(always)]
    pub fn from_logit(logit: f64) -> Self {
        let odds = exp(-logit.abs());
        Self::from_tail(odds / (1.0 + odds), logit > 0.0)
    }

    /// p.
    #[inline(always)]
    pub fn value(self) -> f64 {
        if self.is_upper() { 1.0 + self.0 } else { self.0 }
    }

    /// 1 − p.
    #[inline(always)]
    pub fn complement(self) -> f64 {
        self.flip().value()
    }

    /// The probability 1 − p.
    #[inline(always)]
    #[must_use]
    pub fn flip(self) -> Self {
        Self(-self.0)
    }

    /// The smaller of p and 1 − p.
    #[inline(always)]
    pub fn tail(self) -> f64 {
        self.0.abs()
    }

    /// Whether p is held by its distance from 1.
    #[inline(always)]
    pub fn is_upper(self) -> bool {
        self.0.is_sign_negative()
    }

    /// ln p.
    #[inline(always)]
    pub fn ln(self) -> f64 {
        let p = self.value();
        let rest = if self.is_upper() { self.0 - (p - 1.0) } else { 0.0 };
        let value = ln_unchecked(p, Some(rest));
        if p >= f64::MIN_POSITIVE { value } else { p - f64::INFINITY }
    }

    /// ln(p / (1 − p)).
    #[inline(always)]
    pub fn logit(self) -> f64 {
        ln_1p((1.0 - 2.0 * self.tail()) / self.tail()).copysign(-self.0) + 0.0
    }

    #[inline(always)]
    pub(crate) fn flip_if(self, flip: bool) -> Self {
        if flip { self.flip() } else { self }
    }

    /// p − `other`, with no digits lost when both are next to 1.
    #[inline(always)]
    pub(crate) fn minus(self, other: Self) -> f64 {
        let across = self.value() - other.value();
        if self.is_upper() == other.is_upper() { self.0 - other.0 } else { across }
    }

    /// The same, but at least [`Self::MIN_TAIL`] from 0 and 1.
    #[inline(always)]
    pub(crate) fn interior(self) -> Self {
        Self(max(self.tail(), Self::MIN_TAIL).copysign(self.0))
    }

    /// p as an `f64` strictly inside (0, 1).
    #[inline(always)]
    pub(crate) fn open_value(self) -> f64 {
        min(self.interior().value(), 1.0 - f64::EPSILON / 2.0)
    }
}

/// The point that is the share `w` of the way from `low` to `high`, kept off 0 and 1.
#[inline(always)]
pub(crate) fn between(low: Prob, high: Prob, w: Prob) -> Prob {
    let mix = |low: f64, high: f64| low * w.complement() + high * w.value();
    Prob::from_parts(mix(low.value(), high.value()), mix(low.complement(), high.complement()))
        .interior()
}
