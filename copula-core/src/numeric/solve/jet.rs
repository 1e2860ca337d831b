//! A value with its first two derivatives by one parameter.

use std::ops::{Add, Mul, Sub};

use crate::numeric::math::{exp, ln_unchecked};

/// The value, the slope and the curvature, which arithmetic carries along by the chain rule.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jet(pub [f64; 3]);

impl Jet {
    /// The parameter itself, at `value`.
    #[inline(always)]
    pub(crate) fn variable(value: f64) -> Self {
        Self([value, 1.0, 0.0])
    }

    /// e^(`rate`·θ), for the parameter θ at `theta`.
    #[inline(always)]
    pub(crate) fn growth(rate: f64, theta: f64) -> Self {
        let value = exp(rate * theta);
        Self([value, rate * value, rate * (rate * value)])
    }

    /// A function of this, from that function's value and derivatives here.
    #[inline(always)]
    fn through(self, [f, slope, bend]: [f64; 3]) -> Self {
        let [_, first, second] = self.0;
        Self([f, slope * first, slope * second + (bend * first) * first])
    }

    #[inline(always)]
    pub(crate) fn exp(self) -> Self {
        self.through([exp(self.0[0]); 3])
    }

    /// The logarithm, for a finite value above 0.
    #[inline(always)]
    pub(crate) fn ln(self) -> Self {
        let ([value, first, second], inverse) = (self.0, 1.0 / self.0[0]);
        let slope = first * inverse;
        Self([ln_unchecked(value, None), slope, second * inverse - slope * slope])
    }

    #[inline(always)]
    pub(crate) fn recip(self) -> Self {
        let inverse = 1.0 / self.0[0];
        self.through([inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse])
    }
}

impl Add for Jet {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self(b): Self) -> Self {
        Self([self.0[0] + b[0], self.0[1] + b[1], self.0[2] + b[2]])
    }
}

impl Sub for Jet {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self(b): Self) -> Self {
        Self([self.0[0] - b[0], self.0[1] - b[1], self.0[2] - b[2]])
    }
}

impl Mul for Jet {
    type Output = Self;

    #[inline(always)]
    fn mul(self, Self(b): Self) -> Self {
        let a = self.0;
        Self([
            a[0] * b[0],
            a[1] * b[0] + a[0] * b[1],
            a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2],
        ])
    }
}

impl Add<f64> for Jet {
    type Output = Self;

    #[inline(always)]
    fn add(self, constant: f64) -> Self {
        Self([self.0[0] + constant, self.0[1], self.0[2]])
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    #[inline(always)]
    fn mul(self, constant: f64) -> Self {
        Self([self.0[0] * constant, self.0[1] * constant, self.0[2] * constant])
    }
}
