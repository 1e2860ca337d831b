//! A table that goes straight from a copula's score to a return, in place of a cdf and a quantile.

use crate::Result;
use crate::marginal::Marginal;
use crate::numeric::block::check_shape;
use crate::numeric::piecewise::Piecewise;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};

/// Each side of 0 takes this many powers of two of the table.
const OCTAVES: i32 = 10;
const UPPER: f64 = (1 << OCTAVES) as f64;

/// It agrees with the long way to about 1e-12 of a usual return, and takes that way across kinks
/// and jumps.
pub(crate) struct Shortcut {
    table: Piecewise,
    unit: f64,
}

impl Shortcut {
    /// That from scores of about the size `unit`, to `law`.
    pub(crate) fn new(unit: f64, law: &dyn Marginal) -> Result<Self> {
        let [low, high] = [0.05, 0.95].map(|p| quantiles(law, &[Prob::new(p)]));
        let (low, high) = (low?[0], high?[0]);
        // Amounts that are all of one sign keep their digits next to 0.
        let size = Some((-low).min(high)).filter(|size| size.is_finite()).unwrap_or(0.0).max(0.0);
        Ok(Self { table: Piecewise::new(0..2 * OCTAVES, 2).down_to(size), unit })
    }

    /// The quantiles of `law` at the `cdf` of `scores`. Both must be the same in every call.
    pub(crate) fn returns(
        &self,
        scores: &[f64],
        cdf: &dyn Fn(&[f64]) -> Column,
        law: &dyn Marginal,
    ) -> Result<Vec<f64>> {
        let (unit, inverse) = (self.unit, 1.0 / self.unit);
        let keys: Vec<f64> = map!(x in scores => {
            let key = 1.0 + inverse * x.abs();
            if x > 0.0 { key * UPPER } else if key < UPPER { key } else { -key }
        });
        self.table.evaluate_monotone(&keys, &|keys| {
            let scores: Vec<f64> = map!(key in keys =>
                unit * if key >= UPPER { key / UPPER - 1.0 } else { 1.0 - key.abs() });
            quantiles(law, &cdf(&scores))
        })
    }
}

/// The quantiles of a `law`, which may be a user's, at the draws `u` of a copula.
pub(crate) fn quantiles(law: &dyn Marginal, u: &[Prob]) -> Result<Vec<f64>> {
    let found = [law.ppf_block(&map!(u in u => u.interior()))?];
    check_shape(&found, u.len(), 1)?;
    let [found] = found;
    Ok(found)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use approx::assert_relative_eq;

    use super::*;
    use crate::marginal::{Bernoulli, Floored, Gamma, Poisson, SkewT, StudentT, ZeroInflated};
    use crate::numeric::student::Student;

    #[test]
    fn agrees_with_the_long_way_across_kinks_and_jumps() -> Result<()> {
        let heavy = Arc::new(StudentT::new(2.5, 0.001, 0.02)?);
        let laws: [(Arc<dyn Marginal>, f64); 7] = [
            (heavy.clone(), 1e-13),
            (Arc::new(SkewT::new(5.0, -0.3, 0.0, 1.0)?), 3e-12),
            (Arc::new(Floored::new(heavy.clone(), -0.1)?), 1e-13),
            (Arc::new(ZeroInflated::new(heavy, 0.3)?), 1e-13),
            (Arc::new(Gamma::new(0.3, 2.0)?), 0.0),
            (Arc::new(Poisson::new(3.0)?), 0.0),
            // This one jumps between a piece's last node and its end.
            (Arc::new(Bernoulli::new(Student::normal().cdf(&[-0.9998])[0].value())?), 0.0),
        ];
        let scores: Vec<f64> =
            (-60_000..60_000).map(|k| f64::from(k) * 1.01e-4).chain([-5e3, 5e3]).collect();
        for ((law, epsilon), df) in laws.iter().flat_map(|law| [(law, 4.0), (law, f64::INFINITY)]) {
            let student = Student::new(df);
            let found =
                Shortcut::new(1.0, &**law)?.returns(&scores, &|x| student.cdf(x), &**law)?;
            let wanted = quantiles(&**law, &student.cdf(&scores))?;
            assert_relative_eq!(found[..], wanted[..], epsilon = *epsilon, max_relative = 3e-12);
        }
        Ok(())
    }
}
