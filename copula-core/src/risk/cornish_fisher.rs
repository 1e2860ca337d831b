//! The Cornish-Fisher expansion: a standardised return as a cubic of a normal one.
//!
//! Where the cubic does not rise, its value at a normal quantile is no quantile of its own law. So
//! the figures here are those of that law, which is the monotone rearrangement of the cubic.

use itertools::Itertools;

use crate::Result;
use crate::numeric::Prob;
use crate::numeric::search::root;
use crate::numeric::student::Student;

/// No normal chance beyond this counts.
const EDGE: f64 = 38.0;

/// The weights of the Hermite polynomials z, z² − 1 and z³ − 3z.
pub(super) struct Cubic([f64; 3]);

impl Cubic {
    pub(super) fn new([skewness, excess]: [f64; 2]) -> Self {
        let square = skewness * skewness;
        Self([1.0 - square / 36.0, skewness / 6.0, excess / 24.0 - square / 18.0])
    }

    fn at(&self, z: f64) -> f64 {
        self.0[0] * z + self.0[1] * (z * z - 1.0) + self.0[2] * z * (z * z - 3.0)
    }

    /// The ends of the stretches on which it is monotone.
    fn turns(&self) -> Vec<f64> {
        let (a, b, c) = (3.0 * self.0[2], self.0[1], self.0[0] - 3.0 * self.0[2]);
        let q = -(b + (b * b - a * c).sqrt().copysign(b));
        let inside = [q / a, c / q].into_iter().filter(|z| z.abs() < EDGE);
        inside.chain([-EDGE, EDGE]).sorted_by(f64::total_cmp).collect()
    }

    /// The chance that it is at most `y`, and its integral over that event.
    fn below(&self, y: f64) -> Result<[f64; 2]> {
        let (normal, mut totals) = (Student::normal(), [0.0; 2]);
        let integral = |z: f64| {
            let density = libm::exp(normal.logpdf(&[z])[0]);
            -density * (self.0[0] + self.0[1] * z + self.0[2] * (z * z - 1.0))
        };
        for (from, to) in self.turns().into_iter().tuple_windows() {
            let crossing = || root(&mut |z| Ok(self.at(z) - y), from, to, 1e-14);
            let ends = match (self.at(from) <= y, self.at(to) <= y) {
                (true, true) => [from, to],
                (true, false) => [from, crossing()?],
                (false, true) => [crossing()?, to],
                (false, false) => continue,
            };
            let chances = normal.cdf(&ends);
            totals[0] += chances[1].minus(chances[0]);
            totals[1] += integral(ends[1]) - integral(ends[0]);
        }
        Ok(totals)
    }

    /// VaR and ES at `level`, and the VaR of the expansion as it stands.
    pub(super) fn risk(&self, level: f64) -> Result<[f64; 3]> {
        let (tail, plain) = (1.0 - level, self.at(-Student::normal().ppf(&[Prob::new(level)])[0]));
        let miss = &mut |y: f64| Ok(self.below(y)?[0] / tail - 1.0);
        let far = self.turns().into_iter().fold(1.0, |far: f64, z| far.max(2.0 * self.at(z).abs()));
        let quantile =
            if miss(plain)?.abs() < 1e-11 { plain } else { root(miss, -far, far, 1e-14)? };
        let [chance, integral] = self.below(quantile)?;
        Ok([-quantile, (chance * quantile - integral) / tail - quantile, -plain])
    }
}
