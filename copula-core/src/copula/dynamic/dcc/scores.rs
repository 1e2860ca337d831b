//! The scores of a DCC copula, and the shocks by which they move Q.
//!
//! Shocks must have the mean 0 and the period's correlations as their covariance, or Q would drift
//! from its long-run value. Normal and t scores need only a scale. Skew-t scores X also share the
//! term skew·W, which lies in one combination of them: p = 1ᵀS⁻¹X/s, where s² = 1ᵀS⁻¹1 and S holds
//! the long-run correlations. That p is skew-t with the skew s·skew, and X − p/s is the same as
//! without any skew. So p is replaced by the t score of the same probability.

use std::sync::Arc;

use ndarray::Array2;

use crate::copula::{Projection, SkewMargins};
use crate::numeric::hyperbolic::SkewStudent;
use crate::numeric::linalg::Cholesky;
use crate::numeric::math::{ln_1p, max, min};
use crate::numeric::score::{Score, combine};
use crate::numeric::simd::{map, sum, update};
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
struct Skew {
    value: f64,
    margins: SkewMargins,
    /// The weights of the scores in p, their sum s, and the law of p.
    weights: Vec<f64>,
    total: f64,
    common: Arc<SkewStudent>,
}

impl Skew {
    fn new(value: f64, margins: SkewMargins, corr: &Array2<f64>) -> Result<Self> {
        let singular = |_| Error::Numeric("the long-run correlations are singular".to_owned());
        let solved = Cholesky::new(corr.view()).map_err(singular)?.solve(&vec![1.0; corr.nrows()]);
        let total = sum(&solved).sqrt();
        let common = Arc::new(margins.law_with(total * margins.zeta()[0]));
        Ok(Self { value, margins, weights: map!(w in solved => w / total), total, common })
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
    pub(crate) fn skewed(self, skew: f64, corr: &Array2<f64>) -> Result<Self> {
        let margins = SkewMargins::new(self.df(), Param::Number(skew), corr.nrows())?;
        Ok(Self { skew: Some(Skew::new(skew, margins, corr)?), ..self })
    }

    pub(super) fn student(&self) -> &Arc<Student> {
        &self.student
    }

    pub(super) fn df(&self) -> f64 {
        self.student.df()
    }

    pub(super) fn skew(&self) -> Option<f64> {
        self.skew.as_ref().map(|skew| skew.value)
    }

    pub(super) fn margins(&self) -> Option<&SkewMargins> {
        self.skew.as_ref().map(|skew| &skew.margins)
    }

    /// The scores of `u`, and how far each one's log-density lies below the t law's peak.
    fn scores(&self, u: &Column) -> (Vec<f64>, Vec<f64>) {
        let Some(law) = self.margins().map(|margins| margins.law(0)) else {
            let x: Vec<f64> = map!(x in self.student.ppf(u) => max(min(x, 1e100), -1e100));
            let fallen = decay(self.df(), 1, &map!(x in x => x * x));
            return (x, fallen);
        };
        let angles: Vec<f64> = map!(x in law.angles(u) => max(min(x, WIDEST_ANGLE), -WIDEST_ANGLE));
        (map!(x in angles => Score::sinh(x)), map!(ln_f in law.ln_density(&angles) => -ln_f))
    }

    /// Turns draws of √W·Z into scores, given the `radii` √W.
    pub(super) fn add_skew(&self, x: &mut [Vec<f64>], radii: &[f64]) {
        let Some(skew) = self.skew() else { return };
        let scale = 1.0 / self.df().sqrt();
        x.iter_mut().for_each(|x| update!(x in x, r in radii => scale * (x + skew * r * r)));
    }

    pub(super) fn cdf(&self, x: &[f64]) -> Column {
        self.margins().map_or_else(|| self.student.cdf(x), |margins| margins.law(0).cdf(x))
    }

    /// The scores `x` as they move Q: with variance 1, and not too far out.
    pub(super) fn shocks(&self, x: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (unit, most) = (self.unit, self.most);
        let Some(skew) = &self.skew else {
            return x.iter().map(|x| map!(x in x => unit * max(min(x, most), -most))).collect();
        };
        // Scores are limited before they are combined, or one outlier would shock every variable.
        let (root, total) = (self.df().sqrt(), skew.total);
        let (mean, reach) = (skew.margins.zeta()[0] / (self.df() - 2.0), most / root);
        let limited = |v: &Vec<f64>| map!(v in v => max(min(v, mean + reach), mean - reach));
        let mut z: Vec<Vec<f64>> = x.iter().map(limited).collect();
        let p = combine(&skew.weights, &z, z[0].len());
        let symmetric = self.student.ppf(&map!(u in skew.common.cdf(&p) => u.interior()));
        let shift: Vec<f64> =
            map!(new in symmetric, old in p => (max(min(new, most), -most) - root * old) / total);
        for z in &mut z {
            update!(v in z, shift in shift => unit * max(min(root * v + shift, most), -most));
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

/// The same for `dim` skew-t scores, from their projection.
pub(super) fn skewed_decay(margins: &SkewMargins, dim: usize, rows: &Projection<f64>) -> Vec<f64> {
    map!(ln_f in rows.ln_kernel(margins.bessel(dim)) => -ln_f)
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
        let (x, alone): (Vec<_>, _) = u.iter().map(|u| law.scores(u)).unzip();
        Self { law: law.clone(), shocks: law.shocks(&x), x, alone }
    }

    /// Gives the shocks other long-run correlations, which matter only under a skew.
    pub(crate) fn retarget(&mut self, corr: &Array2<f64>) -> Result<()> {
        if let Some(Skew { value, margins, .. }) = self.law.skew.take() {
            self.law.skew = Some(Skew::new(value, margins, corr)?);
            self.shocks = self.law.shocks(&self.x);
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.x[0].len()
    }
}
