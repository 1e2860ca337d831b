//! The standard normal and t distributions over whole columns.

use std::sync::{Arc, LazyLock};

use super::normal;
use super::piecewise::Piecewise;
use super::student_exact::Exact;
pub(crate) use super::student_exact::{ln_gamma_ratio, ln_gamma_ratio_slope};
use crate::numeric::Prob;
use crate::numeric::math::{exp, ln, ln_1p, min};
use crate::numeric::simd::{map, update, vectorize};

/// Powers of two that each table covers; beyond them the exact routines answer.
const OCTAVES: i32 = 48;

/// Student's t with location 0 and scale 1. Infinite degrees of freedom make it the normal.
///
/// Its cdf and quantile are good to about 1e-13, relative to the nearer tail and to the quantile.
#[derive(Debug)]
pub(crate) struct Student {
    df: f64,
    exact: Exact,
    /// |x| / (½ − tail) against the tail, which keeps the digits of x next to the median.
    quantiles: Piecewise,
    /// The logarithm of the tail against 1 + `stretch`·|x|.
    tails: Piecewise,
    stretch: f64,
}

static NORMAL: LazyLock<Arc<Student>> = LazyLock::new(|| Arc::new(Student::build(f64::INFINITY)));

impl Student {
    /// The distribution with `df` degrees of freedom, which must be above 0.
    pub(crate) fn new(df: f64) -> Arc<Self> {
        if df.is_infinite() { NORMAL.clone() } else { Arc::new(Self::build(df)) }
    }

    pub(crate) fn normal() -> &'static Self {
        &NORMAL
    }

    fn build(df: f64) -> Self {
        // The quantile grows like tail^(−1/df), so a small df needs narrower pieces.
        let split = match df {
            0.9.. => 2,
            0.2.. => 4,
            _ => 6,
        };
        Self {
            df,
            exact: Exact::new(df.min(f64::MAX)),
            quantiles: Piecewise::new(-OCTAVES - 1..-1, split),
            tails: Piecewise::new(0..OCTAVES, 2),
            stretch: 2.0 / df.sqrt().min(1.0),
        }
    }

    pub(crate) fn df(&self) -> f64 {
        self.df
    }

    pub(crate) fn is_normal(&self) -> bool {
        self.df.is_infinite()
    }

    pub(crate) fn logpdf(&self, x: &[f64]) -> Vec<f64> {
        let (df, ln_peak) = (self.df, self.exact.ln_peak);
        if self.is_normal() {
            return map!(x in x => ln_peak - 0.5 * x * x);
        }
        let root = df.sqrt();
        map!(x in x => {
            let z = x.abs() / root;
            // Past 1e100 the square is on its way to overflow, and the 1 beside it is nothing.
            let (argument, power) = if z < 1e100 { (z * z, 0.5) } else { (z, 1.0) };
            ln_peak - (df + 1.0) * power * ln_1p(argument)
        })
    }

    pub(crate) fn cdf(&self, x: &[f64]) -> Vec<Prob> {
        if self.is_normal() {
            return normal::cdf(x);
        }
        let stretch = self.stretch;
        let keys: Vec<f64> = map!(x in x => 1.0 + stretch * x.abs());
        let ln_x = |key: f64| ln((key - 1.0) / stretch);
        let ln_tails = self.tails.evaluate_with(&keys, &|key| self.ln_tail(ln_x(key)), &|keys| {
            vectorize(
                #[inline(always)]
                || self.exact.ln_tails(keys.map(ln_x)),
            )
        });
        map!(x in x, ln_tail in ln_tails => {
            let tail = min(exp(ln_tail), 0.5);
            Prob::from_tail(if x == 0.0 { 0.5 } else { tail }, x > 0.0)
        })
    }

    /// The quantiles, which are infinite where they pass the largest `f64`.
    pub(crate) fn ppf(&self, p: &[Prob]) -> Vec<f64> {
        if self.is_normal() {
            return normal::ppf(p);
        }
        let keys: Vec<f64> = map!(p in p => min(p.tail(), 0.5_f64.next_down()));
        let one = |tail: f64| exp(self.ln_quantile(tail)) / (0.5 - tail);
        let mut x = self.quantiles.evaluate_with(&keys, &one, &|tails| {
            let ln_x = vectorize(
                #[inline(always)]
                || self.exact.ln_quantiles(tails),
            );
            std::array::from_fn(|k| exp(ln_x[k]) / (0.5 - tails[k]))
        });
        update!(ratio in x, p in p => {
            let lower = p.tail() - 0.5;
            let x = ratio * if p.is_upper() { -lower } else { lower };
            if lower == 0.0 { 0.0 } else { x }
        });
        x
    }

    /// ln P(T > x) from ln x, for finite df.
    pub(super) fn ln_tail(&self, ln_x: f64) -> f64 {
        self.exact.ln_tails([ln_x])[0]
    }

    /// The ln x at which P(T > x) is `tail`, for finite df.
    pub(super) fn ln_quantile(&self, tail: f64) -> f64 {
        self.exact.ln_quantiles([tail])[0]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn tables_agree_with_the_exact_routines_in_every_piece() {
        let tails: Vec<f64> = (1..1500).map(|k| 0.5 * (-0.025 * f64::from(k)).exp()).collect();
        let p: Vec<Prob> = tails.iter().map(|&tail| Prob::new(tail)).collect();
        for df in [0.1, 0.2, 0.5, 0.9, 1.3, 4.0, 50.0, 1e5, 1e15] {
            let law = Student::new(df);
            let x = law.ppf(&p);
            for (&tail, &x, back) in itertools::izip!(&tails, &x, law.cdf(&x)) {
                let exact = law.ln_quantile(tail).exp();
                assert_relative_eq!(-x, exact, epsilon = 0.0, max_relative = 3e-13);
                assert_relative_eq!(back.value(), tail, epsilon = 0.0, max_relative = 1e-12);
            }
        }
    }

    #[test]
    fn the_gamma_ratio_and_its_slope_agree_with_statrs() {
        use statrs::function::gamma::{digamma, ln_gamma};
        for a in [0.01_f64, 0.5, 3.7, 19.9, 20.0, 75.0] {
            let ratio = ln_gamma(a + 0.5) - ln_gamma(a) - 0.5 * a.ln();
            assert_relative_eq!(ln_gamma_ratio(a), ratio, epsilon = 1e-12);
            let slope = digamma(a + 0.5) - digamma(a) - 0.5 / a;
            assert_relative_eq!(ln_gamma_ratio_slope(a), slope, epsilon = 1e-12);
        }
    }
}
