//! Numbers on the scale of a t variable, which may be too large for an `f64`.
//!
//! With 0.02 degrees of freedom the quantile at 1e-10 is about −10⁴⁸⁴. Formulas on such scores are
//! written once over [`Score`]. They run on `f64`, and again on [`Wide`] for the rare block that
//! overflows. Ordinary values get the same bits from both.

use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul};

use crate::numeric::Prob;
use crate::numeric::math::{exp, exp_m1, ln, ln_1p};
use crate::numeric::simd::{all, map, update};
use crate::numeric::student::Student;

/// The arithmetic of scores. A method gives `None` where the type cannot hold the values.
pub(crate) trait Score:
    Copy + Default + From<f64> + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The value as an `f64`, for one that is known to fit.
    fn ordinary(self) -> f64;
    fn sqrt(self) -> Self;
    fn ln_1p(self) -> f64;
    fn exp(x: f64) -> Self;
    fn sinh(x: f64) -> Self;
    fn asinh(self) -> f64;
    /// 1 or −1.
    fn sign(self) -> f64;
    /// Whether the type can hold sums of squares of `x`.
    fn fits(x: &[Self]) -> bool;
    fn ppf(law: &Student, p: &[Prob]) -> Option<Vec<Self>>;
    fn cdf(law: &Student, x: &[Self]) -> Option<Vec<Prob>>;
}

/// Whether sums of squares of `x` are far from overflow.
fn moderate(x: &[f64]) -> bool {
    all(x, |x| x.abs() < 1e50)
}

impl Score for f64 {
    #[inline(always)]
    fn ordinary(self) -> f64 {
        self
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn ln_1p(self) -> f64 {
        ln_1p(self)
    }

    #[inline(always)]
    fn exp(x: f64) -> Self {
        exp(x)
    }

    #[inline(always)]
    fn sinh(x: f64) -> Self {
        let growth = exp_m1(x.abs());
        (0.5 * (growth + growth / (1.0 + growth))).copysign(x)
    }

    fn asinh(self) -> f64 {
        libm::asinh(self)
    }

    #[inline(always)]
    fn sign(self) -> f64 {
        1.0_f64.copysign(self)
    }

    fn fits(x: &[Self]) -> bool {
        moderate(x)
    }

    fn ppf(law: &Student, p: &[Prob]) -> Option<Vec<Self>> {
        Some(law.ppf(p)).filter(|x| moderate(x))
    }

    fn cdf(law: &Student, x: &[Self]) -> Option<Vec<Prob>> {
        moderate(x).then(|| law.cdf(x))
    }
}

/// Σ `weights[k]`·`columns[k]` over `rows` rows, added in that order.
pub(crate) fn combine<S: Score>(weights: &[f64], columns: &[Vec<S>], rows: usize) -> Vec<S> {
    let Some((&first, weights)) = weights.split_first() else {
        return vec![S::default(); rows];
    };
    let mut total: Vec<S> = map!(x in columns[0] => S::from(first) * x);
    // Four columns a pass keep the running total in a register.
    let (fours, rest) = weights.as_chunks::<4>();
    for (w, x) in fours.iter().zip(columns[1..].chunks(4)) {
        let w = w.map(S::from);
        update!(total in total, a in x[0], b in x[1], c in x[2], d in x[3] =>
            total + w[0] * a + w[1] * b + w[2] * c + w[3] * d);
    }
    for (&w, x) in rest.iter().zip(&columns[1 + 4 * fours.len()..]) {
        update!(total in total, x in x => total + S::from(w) * x);
    }
    total
}

/// The number `factor`·e^`exponent`. The exponent is 0 unless the number is huge.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Wide {
    factor: f64,
    exponent: f64,
}

/// The logarithm of the largest factor; the product of two must not overflow.
const LN_HUGE: f64 = 320.0;

impl Wide {
    fn new(factor: f64, exponent: f64) -> Self {
        if factor == 0.0 || (exponent == 0.0 && factor.abs() < 1e139) {
            return Self { factor, exponent: 0.0 };
        }
        match ln(factor.abs()) + exponent {
            size if size < LN_HUGE => Self { factor: exp(size).copysign(factor), exponent: 0.0 },
            size => Self { factor: factor.signum(), exponent: size },
        }
    }

    /// The logarithm of the absolute value.
    pub(crate) fn ln_abs(self) -> f64 {
        ln(self.factor.abs()) + self.exponent
    }

    /// The number divided by e^`exponent`.
    pub(crate) fn scaled(self, exponent: f64) -> f64 {
        self.factor * exp(self.exponent - exponent)
    }

    /// The quantiles of `law`, however large.
    pub(crate) fn quantiles(law: &Student, p: &[Prob]) -> Vec<Self> {
        let widen = |(x, p): (f64, &Prob)| match x.is_finite() {
            true => Self::from(x),
            false => Self::new(x.signum(), law.ln_quantile(p.tail())),
        };
        law.ppf(p).into_iter().zip(p).map(widen).collect()
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::new(value, 0.0)
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.scaled(exponent) + other.scaled(exponent), exponent)
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.factor * other.factor, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.factor / other.factor, self.exponent - other.exponent)
    }
}

impl Score for Wide {
    fn ordinary(self) -> f64 {
        self.scaled(0.0)
    }

    fn sqrt(self) -> Self {
        Self::new(self.factor.sqrt(), 0.5 * self.exponent)
    }

    fn ln_1p(self) -> f64 {
        if self.exponent == 0.0 { ln_1p(self.factor) } else { self.exponent }
    }

    fn exp(x: f64) -> Self {
        if x < LN_HUGE { Self::from(exp(x)) } else { Self::new(1.0, x) }
    }

    fn sinh(x: f64) -> Self {
        match x.abs() < LN_HUGE {
            true => Self::from(<f64 as Score>::sinh(x)),
            false => Self::new(x.signum(), x.abs() - LN_2),
        }
    }

    fn asinh(self) -> f64 {
        match self.exponent {
            0.0 => libm::asinh(self.factor),
            ln_size => (ln_size + LN_2).copysign(self.factor),
        }
    }

    fn sign(self) -> f64 {
        self.factor.sign()
    }

    fn fits(_: &[Self]) -> bool {
        true
    }

    fn ppf(law: &Student, p: &[Prob]) -> Option<Vec<Self>> {
        Some(Self::quantiles(law, p))
    }

    fn cdf(law: &Student, x: &[Self]) -> Option<Vec<Prob>> {
        let factors: Vec<f64> = x.iter().map(|x| x.factor).collect();
        let correct = |(p, x): (Prob, &Self)| match x.exponent {
            0.0 => p,
            ln_x => Prob::from_tail(exp(law.ln_tail(ln_x)), x.factor > 0.0),
        };
        Some(law.cdf(&factors).into_iter().zip(x).map(correct).collect())
    }
}
