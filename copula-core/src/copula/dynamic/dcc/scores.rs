//! The scores of a DCC copula, and the shocks by which they move Q.
//!
//! Shocks must have the mean 0 and the period's correlations as their covariance, or Q would drift
//! from its long-run value. Normal and t scores need only a scale. Skew-t scores X also share the
//! term skew·W, which lies in one combination of them: p = bᵀS⁻¹X/s, where b is the direction of
//! the skews, S holds the long-run correlations, and s² = bᵀS⁻¹b. That p is skew-t, and X − b·p/s
//! is the same as without any skew. So p is replaced by the t score of the same probability.

use std::sync::Arc;

use ndarray::Array2;

use crate::copula::{Projection, SkewMargins};
use crate::numeric::hyperbolic::SkewStudent;
use crate::numeric::linalg::Cholesky;
use crate::numeric::math::{ln_1p, max, min};
use crate::numeric::score::{Score, combine};
use crate::numeric::simd::{dot, largest_size, map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob};
use crate::{Error, Param, Result};

/// A probability nearer to 0 or 1 than this moves Q as if it were this near. A margin with a
/// short tail can put a new return past its end, and that must not fix the correlations for years.
const FARTHEST: f64 = 1e-10;
/// The inverse hyperbolic sine of the largest skew-t score, whose square is far from overflow.
const WIDEST_ANGLE: f64 = 200.0;

/// The normal, t or skew-t law of each score. Skew-t scores are held as X/√df.
#[derive(Debug, Clone)]
pub(crate) struct ScoreLaw {
    student: Arc<Student>,
    /// One over the standard deviation of a score without skew, and the largest one that counts.
    unit: f64,
    most: f64,
    skew: Option<Skew>,
}

#[derive(Debug, Clone)]
pub(super) struct Skew {
    pub margins: SkewMargins,
    /// The variables' ζ are `size`, which is not negative, times b, the `direction`.
    pub size: f64,
    pub direction: Vec<f64>,
    /// The weights of the scores in p, the length s, and the law of p.
    weights: Vec<f64>,
    length: f64,
    common: Arc<SkewStudent>,
}

impl Skew {
    fn new(margins: SkewMargins, corr: &Array2<f64>) -> Result<Self> {
        let size = largest_size(margins.zeta());
        let direction = map!(zeta in margins.zeta() => if size > 0.0 { zeta / size } else { 1.0 });
        let singular = |_| Error::Numeric("the long-run correlations are singular".to_owned());
        let solved = Cholesky::new(corr.view()).map_err(singular)?.solve(&direction);
        let length = dot(&solved, &direction).sqrt();
        let (weights, common) = (map!(w in solved => w / length), margins.law_with(length * size));
        Ok(Self { margins, size, direction, weights, length, common: Arc::new(common) })
    }

    /// The [`decay`] of `dim` scores, from their projection.
    pub(super) fn decay(&self, dim: usize, rows: &Projection<f64>) -> Vec<f64> {
        map!(ln_f in rows.ln_kernel(self.margins.bessel(dim)) => -ln_f)
    }
}

impl ScoreLaw {
    /// The t law with `df` above 2, or the normal law if that is infinite.
    pub(crate) fn new(df: f64) -> Self {
        let student = Student::new(df);
        let most = -student.ppf(&[Prob::new(FARTHEST)])[0];
        Self { student, unit: (1.0 - 2.0 / df).sqrt(), most, skew: None }
    }

    /// The t law with `skew` added, under the long-run correlations `corr`.
    pub(crate) fn skewed(self, skew: Param, corr: &Array2<f64>) -> Result<Self> {
        let margins = SkewMargins::new(self.df(), skew, corr.nrows())?;
        Ok(Self { skew: Some(Skew::new(margins, corr)?), ..self })
    }

    pub(super) fn student(&self) -> &Arc<Student> {
        &self.student
    }

    pub(super) fn df(&self) -> f64 {
        self.student.df()
    }

    pub(super) fn skew(&self) -> Option<&Skew> {
        self.skew.as_ref()
    }

    pub(super) fn margins(&self) -> Option<&SkewMargins> {
        self.skew.as_ref().map(|skew| &skew.margins)
    }

    /// The scores of variable `j`, and how far each one's log-density lies below the t law's peak.
    fn scores(&self, j: usize, u: &Column) -> (Vec<f64>, Vec<f64>) {
        let Some(law) = self.margins().map(|margins| margins.law(j)) else {
            let x: Vec<f64> = map!(x in self.student.ppf(u) => max(min(x, 1e100), -1e100));
            let fallen = decay(self.df(), 1, &map!(x in x => x * x));
            return (x, fallen);
        };
        let angles: Vec<f64> = map!(x in law.angles(u) => max(min(x, WIDEST_ANGLE), -WIDEST_ANGLE));
        (map!(x in angles => Score::sinh(x)), map!(ln_f in law.ln_density(&angles) => -ln_f))
    }

    /// Turns draws of √W·Z into scores, given the `radii` √W.
    pub(super) fn add_skew(&self, x: &mut [Vec<f64>], radii: &[f64]) {
        let (Some(margins), scale) = (self.margins(), 1.0 / self.df().sqrt()) else { return };
        for (x, &zeta) in x.iter_mut().zip(margins.zeta()) {
            update!(x in x, r in radii => scale * (x + scale * zeta * r * r));
        }
    }

    /// The probabilities of the scores `x`.
    pub(super) fn cdf(&self, x: &[Vec<f64>]) -> Vec<Column> {
        x.iter().enumerate().map(|(j, x)| self.cdf_of(j, x)).collect()
    }

    /// The same for variable `j` alone.
    pub(super) fn cdf_of(&self, j: usize, x: &[f64]) -> Column {
        self.margins().map_or_else(|| self.student.cdf(x), |margins| margins.law(j).cdf(x))
    }

    /// The scores `x` as they move Q: with variance 1, and not too far out.
    pub(super) fn shocks(&self, x: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (unit, most) = (self.unit, self.most);
        let Some(skew) = &self.skew else {
            return x.iter().map(|x| map!(x in x => unit * max(min(x, most), -most))).collect();
        };
        // Scores are limited before they are combined, or one outlier would shock every variable.
        let (root, length) = (self.df().sqrt(), skew.length);
        let limited = |(v, zeta): (&Vec<f64>, &f64)| {
            let (mean, reach) = (zeta / (self.df() - 2.0), most / root);
            map!(v in v => max(min(v, mean + reach), mean - reach))
        };
        let mut z: Vec<Vec<f64>> = x.iter().zip(skew.margins.zeta()).map(limited).collect();
        let p = combine(&skew.weights, &z, z[0].len());
        let symmetric = self.student.ppf(&map!(u in skew.common.cdf(&p) => u.interior()));
        let shift: Vec<f64> =
            map!(new in symmetric, old in p => (max(min(new, most), -most) - root * old) / length);
        for (z, &b) in z.iter_mut().zip(&skew.direction) {
            update!(v in z, shift in shift => unit * max(min(root * v + b * shift, most), -most));
        }
        z
    }
}

/// How far the log-density of `dim` scores has fallen from its peak at these squared `distances`.
pub(crate) fn decay(df: f64, dim: usize, distances: &[f64]) -> Vec<f64> {
    let (power, inverse) = (0.5 * (df + dim as f64), 1.0 / df);
    match df.is_finite() {
        true => map!(q in distances => power * ln_1p(q * inverse)),
        false => map!(q in distances => 0.5 * q),
    }
}

/// A series as scores of one law.
pub(crate) struct Series {
    pub(super) law: ScoreLaw,
    pub(super) x: Vec<Vec<f64>>,
    pub shocks: Vec<Vec<f64>>,
    /// What each score's own density takes from the log-density of the copula.
    pub(super) alone: Vec<Vec<f64>>,
}

impl Series {
    pub(crate) fn new(law: &ScoreLaw, u: &[Column]) -> Self {
        let (x, alone): (Vec<_>, _) = u.iter().enumerate().map(|(j, u)| law.scores(j, u)).unzip();
        Self { law: law.clone(), shocks: law.shocks(&x), x, alone }
    }

    /// Gives the shocks other long-run correlations, which matter only under a skew.
    pub(crate) fn retarget(&mut self, corr: &Array2<f64>) -> Result<()> {
        if let Some(Skew { margins, .. }) = self.law.skew.take() {
            self.law.skew = Some(Skew::new(margins, corr)?);
            self.shocks = self.law.shocks(&self.x);
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.x[0].len()
    }
}
