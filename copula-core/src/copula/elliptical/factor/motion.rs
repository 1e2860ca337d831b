//! The variance h of a factor copula's first factor, which follows a GJR-GARCH recursion.
//!
//! With b a variable's loading on that factor, its variance would become σ² = 1 + (h − 1)·b². So its
//! loadings are divided by σ, and its normal score times σ is on the scale of the long run.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::FactorCopula;
use crate::copula::Copula;
use crate::copula::base::dynamic::{Branches, Dynamic};
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::factors::Factors;
use crate::numeric::math::{max, min};
use crate::numeric::product::combinations;
use crate::numeric::simd::{dot, map, sum, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Stream, alloc, checkpoint, random};
use crate::{Result, check};

/// A normal score moves h as if it were no larger than this, whose tail is 1e-10.
const FARTHEST: f64 = 6.36;
const MOST_VARIANCE: f64 = 1e3;

#[derive(Debug, Clone)]
pub(crate) struct Motion {
    /// α, β and γ.
    pub weights: [f64; 3],
    /// The loadings on the first factor.
    first: Vec<f64>,
    /// The weights of the scores in the best unbiased estimate of that factor, and its error's
    /// variance.
    estimator: Vec<f64>,
    noise: f64,
}

#[inline(always)]
fn limited(z: f64) -> f64 {
    max(min(z, FARTHEST), -FARTHEST)
}

impl Motion {
    /// σ, for a `loading` on a first factor of this `variance`.
    #[inline(always)]
    pub(crate) fn spread(loading: f64, variance: f64) -> f64 {
        (1.0 + (variance - 1.0) * (loading * loading)).sqrt()
    }

    /// That of `factors`, with weights of 0.
    pub(crate) fn new(factors: &Factors) -> Result<Self> {
        let first = factors.column(0);
        let solved = factors.solve(&first)?;
        let length = dot(&solved, &first).max(1e-300);
        let estimator = map!(x in solved => x / length);
        Ok(Self { weights: [0.0; 3], first, estimator, noise: (1.0 / length - 1.0).max(0.0) })
    }

    pub(crate) fn with_weights(self, weights: [f64; 3]) -> Result<Self> {
        for (name, weight) in ["alpha", "beta", "gamma"].into_iter().zip(weights) {
            check::number(name, weight, weight >= 0.0, "finite and not negative")?;
        }
        let total = weights[0] + weights[1] + 0.5 * weights[2];
        let rule = "below 1, so that the correlations return to their long-run values";
        check::number("alpha + beta + gamma/2", total, total < 1.0, rule)?;
        Ok(Self { weights, ..self })
    }

    pub(super) fn check_state(state: f64) -> Result<f64> {
        let rule = format!("the first factor's variance, above 0 and up to {MOST_VARIANCE}");
        check::number("state", state, state > 0.0 && state <= MOST_VARIANCE, &rule)
    }

    /// The long-run `factors` in a period in which the first has this `variance`.
    pub(super) fn factors_at(factors: &Factors, variance: f64) -> Factors {
        let moved = |row: &Vec<f64>| {
            let spread = Self::spread(row[0], variance);
            let mut row = row.iter().map(|b| b / spread).collect_vec();
            row[0] *= variance.sqrt();
            row
        };
        Factors::new(factors.loadings().iter().map(moved).collect())
    }

    /// The normal scores of `u`, period by period.
    pub(crate) fn scores(u: &[Column]) -> Vec<Vec<f64>> {
        let period = |t: usize| map!(z in Student::normal().ppf(&u.iter().map(|u| u[t]).collect_vec()) => limited(z));
        (0..u[0].len()).map(period).collect()
    }

    /// The variance after a period with the variance `h` and this `estimate` of the factor.
    #[inline(always)]
    fn next(&self, h: f64, estimate: f64) -> f64 {
        let ([alpha, beta, gamma], square) = (self.weights, estimate * estimate);
        let news = if estimate < 0.0 { alpha + gamma } else { alpha };
        let rest = 1.0 - (alpha + beta + 0.5 * gamma);
        min(rest + news * square * h / (h + self.noise) + beta * h, MOST_VARIANCE)
    }

    /// The variance in each period of the `scores`, from `h` in the first; and that after the last.
    pub(crate) fn follow(&self, mut h: f64, scores: &[Vec<f64>]) -> (Vec<f64>, f64) {
        let step = |z: &Vec<f64>| {
            let now = h;
            let terms: Vec<f64> =
                map!(z in z, a in self.estimator, b in self.first => a * z * Self::spread(b, now));
            h = self.next(now, sum(&terms));
            now
        };
        (scores.iter().map(step).collect(), h)
    }

    /// Moves the `variances` of paths on by one period `u` of each.
    fn advance(&self, variances: &mut [f64], u: &[Column]) {
        let mut estimates = vec![0.0; variances.len()];
        for (u, &a, &b) in itertools::izip!(u, &self.estimator, &self.first) {
            let z = Student::normal().ppf(&map!(u in u => u.interior()));
            update!(total in estimates, z in z, h in variances =>
                total + a * limited(z) * Self::spread(b, h));
        }
        update!(h in variances, estimate in estimates => self.next(h, estimate));
    }
}

/// Paths side by side, with each one's variance in its next period.
struct Paths<'a> {
    copula: &'a FactorCopula,
    motion: &'a Motion,
    variances: Vec<f64>,
}

impl Branches for Paths<'_> {
    fn next(&mut self, stream: &mut Stream) -> Result<Vec<Column>> {
        let (FactorCopula { factors, inner, .. }, h) = (self.copula, &self.variances);
        let mut common = (0..factors.count()).map(|_| stream.normals(h.len())).collect_vec();
        update!(f in common[0], h in h => f * h.sqrt());
        let mut z = combinations(factors.loadings(), &common, h.len());
        for (z, own, &b) in itertools::izip!(&mut z, factors.own(), &self.motion.first) {
            let (sd, noise) = (own.sqrt(), stream.normals(h.len()));
            update!(z in z, noise in noise, h in h => (z + sd * noise) / Motion::spread(b, h));
        }
        let u = inner.mixed(z, &inner.base().ln_gammas(stream, h.len())?)?;
        self.motion.advance(&mut self.variances, &u);
        Ok(u)
    }
}

impl FactorCopula {
    fn paths(&self, rows: usize) -> Result<Paths<'_>> {
        let (motion, state) = self.motion()?;
        Ok(Paths { copula: self, motion, variances: vec![state; rows] })
    }
}

impl Dynamic for FactorCopula {
    fn after(&self, u: &[Column]) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(self.moved(u)?))
    }

    fn path(&self, n: usize, seed: u64, offset: u64) -> Result<Array2<f64>> {
        let (end, mut path) = (random::end_of(n, offset)?, self.paths(1)?);
        alloc::matrix(n, self.dim(), |values| {
            let (mut rows, mut stream) = (values.chunks_mut(self.dim()), Stream::new(seed, 0));
            for period in 0..end {
                if period % BLOCK_ROWS as u64 == 0 || self.dim() > BLOCK_ROWS {
                    checkpoint()?;
                }
                let u = path.next(&mut stream)?;
                if let Some(row) = (period >= offset).then(|| rows.next()).flatten() {
                    row.iter_mut().zip(u).for_each(|(value, u)| *value = u[0].open_value());
                }
            }
            Ok(())
        })
    }

    fn branch(&self, first: &[Column], _: &mut Stream) -> Result<Box<dyn Branches + '_>> {
        let mut paths = self.paths(first[0].len())?;
        paths.motion.advance(&mut paths.variances, first);
        Ok(Box::new(paths))
    }
}
