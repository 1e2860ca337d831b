//! The modified Bessel function of the second kind, in the form that a normal mixture needs.
//!
//! M(z) = ln(2·(z/2)ᵃ·Kₐ(z)·eᶻ/Γ(a)) is 0 at z = 0 and grows like (a − ½)·ln z, so it is of
//! moderate size where Kₐ itself overflows or underflows. With G a gamma variable of shape a, it is
//! z + ln E[exp(−z²/4G)].

use std::f64::consts::{LN_2, TAU};

use super::math::{exp, ln, ln_1p, max, min, polynomial};
use super::piecewise::Piecewise;
use crate::numeric::simd::{all, map, sum, update};

/// From this √(a² + z²) on, Debye's expansion is good to the last digits.
const FAR: f64 = 30.0;
const TERMS: usize = 12;
/// Past this ln z, M is linear in ln z.
const LN_HUGE: f64 = 230.0;
/// Below this ln z, the first two terms of M's series are enough.
const LN_TINY: f64 = -41.0;

/// Debye's polynomials (−1)ᵏ·Uₖ(p), by rising powers of p.
const DEBYE: [[f64; 3 * TERMS]; TERMS] = {
    let (mut u, mut k) = ([[0.0; 3 * TERMS]; TERMS], 1);
    u[0][0] = 1.0;
    while k < TERMS {
        let mut m = 0;
        while m + 3 < 3 * TERMS {
            let (c, power) = (u[k - 1][m], m as f64);
            u[k][m + 1] -= c * (0.5 * power + 0.125 / (power + 1.0));
            u[k][m + 3] += c * (0.5 * power + 0.625 / (power + 3.0));
            m += 1;
        }
        k += 1;
    }
    u
};

/// M for one order a above 0.
#[derive(Debug)]
pub(crate) struct Bessel {
    order: f64,
    /// Debye's sum, by rising powers of max(a, [`FAR`])/√(a² + z²).
    series: [f64; 3 * TERMS],
    /// What Stirling's formula lacks of ln Γ(a).
    stirling: f64,
    /// M against z, where Debye's expansion does not hold.
    table: Piecewise,
}

impl Bessel {
    pub(crate) fn new(order: f64) -> Self {
        let (unit, mut series, mut scale) = (order.max(FAR), [0.0; 3 * TERMS], 1.0);
        for (k, u) in DEBYE.iter().enumerate() {
            let mut factor = scale;
            for m in k..=3 * k {
                series[m] += u[m] * factor;
                factor *= order / unit;
            }
            scale /= unit;
        }
        let stirling = match order < FAR {
            true => libm::lgamma(order) - (order - 0.5) * ln(order) + order - 0.5 * ln(TAU),
            false => ln(series.iter().rev().sum()),
        };
        Self { order, series, stirling, table: Piecewise::new(-60..5, 2).down_to(1.0) }
    }

    pub(crate) fn order(&self) -> f64 {
        self.order
    }

    /// a·ln a − a − ln Γ(a): the log-density of ln G at its mode.
    pub(crate) fn ln_gamma_peak(&self) -> f64 {
        0.5 * ln(self.order / TAU) - self.stirling
    }

    /// M at each of `ln_z`.
    pub(crate) fn ln_scaled(&self, ln_z: &[f64]) -> Vec<f64> {
        let a = self.order;
        let z: Vec<f64> = map!(ln_z in ln_z => exp(min(max(ln_z, LN_TINY), LN_HUGE)));
        let edge = (FAR * FAR - a * a).max(0.0).sqrt();
        if all(&z, |z| z >= edge) {
            return self.by_expansion(&z, ln_z);
        }
        let mut values = self.table.evaluate(&map!(z in z => min(z, edge)), &|z| self.exact(z));
        if !all(&z, |z| z < edge) {
            let far = self.by_expansion(&z, ln_z);
            update!(near in values, far in far, z in z => if z < edge { near } else { far });
        }
        if a < 0.5 && !all(ln_z, |ln_z| ln_z >= LN_TINY) {
            let ratio = libm::lgamma(1.0 - a) - libm::lgamma(1.0 + a);
            update!(value in values, ln_z in ln_z =>
                if ln_z < LN_TINY { ln_1p(-exp(ratio + 2.0 * a * (ln_z - LN_2))) } else { value });
        }
        values
    }

    fn by_expansion(&self, z: &[f64], ln_z: &[f64]) -> Vec<f64> {
        let (a, series, stirling) = (self.order, self.series, self.stirling);
        let (unit, s) = (a.max(FAR), map!(z in z => (a * a + z * z).sqrt()));
        let mut values: Vec<f64> = map!(s in s => polynomial(series, unit / s) * (a / s).sqrt());
        update!(value in values, ln_z in ln_z =>
            ln(value) - stirling + (a - 0.5) * max(ln_z - LN_HUGE, 0.0));
        // These are z + a − s and a·ln((a + s)/2a), written so that nothing cancels.
        update!(value in values, z in z, s in s =>
            value + 2.0 * a * z / (z + a + s) + a * ln_1p(z * z / (2.0 * a * (s + a))));
        values
    }

    /// The trapezoidal rule over ln G, around the peak of the integrand.
    fn exact(&self, z: f64) -> f64 {
        let (a, s) = (self.order, (self.order * self.order + z * z).sqrt());
        let (up, down, step) = (0.5 * (s + a), 0.5 * z * z / (s + a), 1.0 / (4.5 + 0.9 * s.sqrt()));
        let reach = [ln(2.0 + 90.0 / down).min(2.0 + 40.0 / a), ln(2.0 + 90.0 / up)];
        let [before, after] = reach.map(|reach| (reach / step) as i32 + 1);
        let mut terms: Vec<f64> = (-before..after).map(|k| f64::from(k) * step).collect();
        update!(t in terms => {
            let growth = exp(t);
            exp(a * t - (growth - 1.0) * (up - down / growth))
        });
        a * ln(up / a) + (z + a - s) + self.ln_gamma_peak() + ln(step * sum(&terms))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// At the order n + ½, exp M is a polynomial of degree n.
    #[test]
    fn half_integer_orders_match_their_closed_forms() {
        let ln_z: Vec<f64> = (-200..60).map(|k| 0.23 * f64::from(k)).collect();
        for n in [0, 1, 2, 7, 29, 30, 45] {
            let found = Bessel::new(f64::from(n) + 0.5).ln_scaled(&ln_z);
            for (z, found) in ln_z.iter().map(|ln_z| ln_z.exp()).zip(found) {
                let ratio = |k| 2.0 * z * f64::from(n - k) / f64::from((2 * n - k) * (k + 1));
                let wanted = (0..n).rev().fold(0.0, |rest, k| ratio(k) * (1.0 + rest)).ln_1p();
                assert_relative_eq!(found, wanted, epsilon = 5e-14, max_relative = 2e-14);
            }
        }
    }
}
