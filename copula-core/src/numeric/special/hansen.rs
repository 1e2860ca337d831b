//! Hansen's skewed t with mean 0 and variance 1: its log-density, and the derivatives that fits
//! need.
//!
//! With w = (bz + a)/(1 ± λ), where the sign is that of bz + a, the density is
//! bc·(1 + w²/(df − 2))^(−(df + 1)/2). The constants a and b set the mean and the variance.

use std::f64::consts::TAU;

use crate::numeric::math::{ln_1p, sum_of_ln_1p};
use crate::numeric::simd::map;
use crate::numeric::student::{Student, ln_gamma_ratio, ln_gamma_ratio_slope};

/// The degrees of freedom that a fit searches.
pub(crate) const DF_BOUNDS: [f64; 2] = [2.01, 10_000.0];
/// The skews that a fit searches.
pub(crate) const SKEW_BOUNDS: [f64; 2] = [-0.99, 0.99];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Hansen {
    pub df: f64,
    pub skew: f64,
    pub a: f64,
    pub b: f64,
    c: f64,
}

impl Hansen {
    /// The distribution with a finite `df` above 2, and a `skew` between −1 and 1.
    pub(crate) fn new(df: f64, skew: f64) -> Self {
        let c = libm::exp(ln_gamma_ratio(0.5 * df)) * (df / (df - 2.0) / TAU).sqrt();
        let a = 4.0 * skew * c * ((df - 2.0) / (df - 1.0));
        Self { df, skew, a, b: (1.0 + 3.0 * skew * skew - a * a).sqrt(), c }
    }

    /// 1 ± λ, on the side of the mode that `z` lies on.
    #[inline(always)]
    pub(crate) fn width(self, z: f64) -> f64 {
        if self.b * z + self.a < 0.0 { 1.0 - self.skew } else { 1.0 + self.skew }
    }

    /// ln(1 + w²/(df − 2)) at each of `z`.
    pub(crate) fn depths(self, z: &[f64]) -> Vec<f64> {
        let root = (self.df - 2.0).sqrt();
        map!(z in z => {
            let w = ((self.b * z + self.a) / (self.width(z) * root)).abs();
            // Past 1e100 the square is on its way to overflow, and the 1 beside it is nothing.
            let (argument, power) = if w < 1e100 { (w * w, 1.0) } else { (w, 2.0) };
            power * ln_1p(argument)
        })
    }

    /// w at `z`, and one over its [`width`](Self::width).
    #[inline(always)]
    fn stretched(self, z: f64, inverses: [f64; 2]) -> (f64, f64) {
        let centred = self.b * z + self.a;
        let inverse = if centred < 0.0 { inverses[0] } else { inverses[1] };
        (centred * inverse, inverse)
    }

    fn inverse_widths(self) -> [f64; 2] {
        [1.0 / (1.0 - self.skew), 1.0 / (1.0 + self.skew)]
    }

    /// The mean of the [`depths`](Self::depths) of standardised values `z`.
    pub(crate) fn mean_depth(self, z: &[f64]) -> f64 {
        let (inverses, unit) = (self.inverse_widths(), 1.0 / (self.df - 2.0));
        sum_of_ln_1p(&map!(z in z => self.stretched(z, inverses).0.powi(2) * unit)) / z.len() as f64
    }

    /// The log-density at a point of this `depth`.
    #[inline(always)]
    pub(crate) fn logpdf_at(self, depth: f64) -> f64 {
        libm::log(self.b * self.c) - 0.5 * (self.df + 1.0) * depth
    }

    /// The derivatives of the log-density at each of `z`, given their `depths`: by z, by df and by
    /// the skew.
    pub(crate) fn slopes(self, z: &[f64], depths: &[f64]) -> [Vec<f64>; 3] {
        let Self { df, skew, a, b, c } = self;
        let ln_c_df = 0.5 * ln_gamma_ratio_slope(0.5 * df) - 1.0 / (df * (df - 2.0));
        let a_df = a * (ln_c_df + 1.0 / ((df - 1.0) * (df - 2.0)));
        let a_skew = 4.0 * c * (df - 2.0) / (df - 1.0);
        let (b_df, b_skew) = (-a * a_df / b, (3.0 * skew - a * a_skew) / b);
        let inverses = self.inverse_widths();
        // The derivative by bz + a.
        let pulls: Vec<f64> = map!(z in z => {
            let (w, inverse) = self.stretched(z, inverses);
            -(df + 1.0) * w * inverse / (df - 2.0 + w * w)
        });
        let by_df = map!(z in z, pull in pulls, depth in depths => {
            let moved = b_df * z + a_df - (b * z + a) * (0.5 / (df - 2.0));
            b_df / b + ln_c_df - 0.5 * depth + pull * moved
        });
        let by_skew = map!(z in z, pull in pulls =>
            b_skew / b + pull * (b_skew * z + a_skew - self.stretched(z, inverses).0.abs()));
        [map!(pull in pulls => b * pull), by_df, by_skew]
    }

    /// The share of the variance that lies below the mean, E[z²; z < 0].
    pub(crate) fn downside(self) -> f64 {
        let Self { df, skew, a, b, c } = self;
        if skew > 0.0 {
            return 1.0 - Self::new(df, -skew).downside();
        }
        // The moments of a t with variance 1 below k, where z is 0.
        let k = a / (1.0 - skew);
        let mass = Student::new(df).cdf(&[k * (df / (df - 2.0)).sqrt()])[0].value();
        let density = c * libm::exp(-0.5 * (df + 1.0) * libm::log1p(k * k / (df - 2.0)));
        let first = -density * (df - 2.0 + k * k) / (df - 1.0);
        let second = mass + k * first * (df - 1.0) / (df - 2.0);
        (1.0 - skew).powi(3) * (second - 2.0 * k * first + k * k * mass) / (b * b)
    }
}
