//! The likelihood of a factor copula, for the values that each row has.

use std::sync::Arc;

use itertools::Itertools;

use crate::Result;
use crate::copula::dynamic::dcc::decay;
use crate::copula::{Elliptical, Motion, Projection, SkewMargins};
use crate::fit::Observations;
use crate::numeric::factors::Factors;
use crate::numeric::math::{ln, ln_1p, max, min};
use crate::numeric::score::Score;
use crate::numeric::simd::{map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, parallel};
use crate::stats::factors::{Posterior, Sums};

/// Scores are held below this, so that sums of their squares cannot overflow.
const LARGEST: f64 = 1e100;

/// The law of the scores.
#[derive(Clone)]
pub(super) enum Law {
    Symmetric(Arc<Student>),
    Skewed(SkewMargins),
}

impl Law {
    pub(super) fn df(&self) -> f64 {
        match self {
            Self::Symmetric(law) => law.df(),
            Self::Skewed(margins) => margins.df(),
        }
    }

    pub(super) fn margins(&self) -> Option<&SkewMargins> {
        if let Self::Skewed(margins) = self { Some(margins) } else { None }
    }

    /// The scores of variable `j`, and their own log-densities but for a constant.
    fn scores(&self, j: usize, u: &Column) -> (Vec<f64>, Vec<f64>) {
        match self {
            Self::Symmetric(law) => {
                let x: Vec<f64> = map!(x in law.ppf(u) => max(min(x, LARGEST), -LARGEST));
                let alone = map!(fall in decay(law.df(), 1, &map!(x in x => x * x)) => -fall);
                (x, alone)
            }
            Self::Skewed(margins) => {
                let (law, most) = (margins.law(j), ln(LARGEST));
                let angles: Vec<f64> = map!(x in law.angles(u) => max(min(x, most), -most));
                (map!(x in angles => Score::sinh(x)), law.ln_density(&angles))
            }
        }
    }

    pub(super) fn all_scores(&self, data: &Observations) -> Result<Vec<Vec<f64>>> {
        parallel::map(data.columns.iter().enumerate(), |(j, u)| Ok(self.scores(j, u).0))
    }
}

pub(super) struct Likelihood<'a> {
    pub data: &'a Observations,
    factors: &'a Factors,
    posterior: Posterior<'a>,
}

/// What each row's values say of its mixing variable W.
pub(super) struct Mixing {
    /// The mean of 1/W, which is 1 for the Gaussian.
    pub inverse: Vec<f64>,
    /// The sum over the rows of the mean of W less one over that, under a skew.
    pub excess: f64,
}

impl<'a> Likelihood<'a> {
    pub(super) fn new(data: &'a Observations, factors: &'a Factors) -> Result<Self> {
        let posterior = Posterior::new(factors, &data.partial.observed, data.len())?;
        Ok(Self { data, factors, posterior })
    }

    /// The inner products of the scores and any skews. The terms are those of each variable alone,
    /// less the margins' if the `scores` are given. `variances` are the first factor's, if it moves.
    fn sums(
        &self,
        law: &Law,
        scores: Option<&[Vec<f64>]>,
        variances: Option<&[f64]>,
    ) -> Result<Sums> {
        let len = self.data.len();
        let mut sums = self.posterior.sums(&|j| {
            let fresh = || law.scores(j, &self.data.columns[j]);
            let (x, mut term) = scores.map_or_else(fresh, |x| (x[j].clone(), vec![0.0; len]));
            let mut tables = vec![x];
            tables.extend(law.margins().map(|margins| vec![margins.zeta()[j]; len]));
            if let Some(variances) = variances {
                let first = self.factors.loadings()[j][0];
                let spreads: Vec<f64> = map!(h in variances => Motion::spread(first, h));
                tables.iter_mut().for_each(|x| update!(x in x, spread in spreads => x * spread));
                update!(term in term, spread in spreads => term - ln(spread));
                tables.push(vec![first; len]);
            }
            (tables, term)
        })?;
        // The first factor's variance changes the matrix by one of rank 1.
        if let Some((h, with_first)) = variances.and_then(|h| Some((h, sums.inner.pop()?))) {
            let lengths = &with_first[sums.inner.len()];
            update!(term in sums.terms, h in h, n in lengths => term + 0.5 * ln_1p((h - 1.0) * n));
            for (inner, x) in sums.inner.iter_mut().zip(&with_first) {
                for (inner, y) in inner.iter_mut().zip(&with_first) {
                    update!(inner in inner, x in x, y in y, h in h, n in lengths =>
                        inner - x * y * (h - 1.0) / (1.0 + (h - 1.0) * n));
                }
            }
        }
        Ok(sums)
    }

    /// Each row's log-density; see [`sums`](Self::sums).
    pub(super) fn terms(
        &self,
        law: &Law,
        scores: Option<&[Vec<f64>]>,
        variances: Option<&[f64]>,
    ) -> Result<Vec<f64>> {
        let (sums, mut terms) = (self.sums(law, scores, variances)?, Vec::new());
        let peaks = Elliptical::ln_normalizers(law.df()).take(self.data.dim() + 1).collect_vec();
        for run in &self.posterior.runs {
            let (rows, peak) = (run.rows.clone(), peaks[run.count] - 0.5 * run.ln_det);
            let joint: Vec<f64> = match law.margins() {
                None => {
                    map!(x in decay(law.df(), run.count, &sums.inner[0][0][rows.clone()]) => -x)
                }
                Some(margins) => projection(&sums, &rows).ln_kernel(margins.bessel(run.count)),
            };
            let alone = joint.iter().zip(&sums.terms[rows]);
            terms.extend(
                alone.map(|(joint, alone)| if run.count > 0 { peak + joint - alone } else { 0.0 }),
            );
        }
        Ok(terms)
    }

    pub(super) fn mixing(&self, law: &Law, scores: &[Vec<f64>]) -> Result<Mixing> {
        let (df, mut mixing) = (law.df(), Mixing { inverse: Vec::new(), excess: 0.0 });
        if df.is_infinite() {
            return Ok(Mixing { inverse: vec![1.0; self.data.len()], ..mixing });
        }
        let sums = self.sums(law, Some(scores), None)?;
        for run in &self.posterior.runs {
            let Some(margins) = law.margins() else {
                let squares = sums.inner[0][0][run.rows.clone()].iter();
                mixing.inverse.extend(squares.map(|q| (df + run.count as f64) / (df + q)));
                continue;
            };
            let [delta, eta] = projection(&sums, &run.rows).mixing_means(margins, run.count);
            mixing.excess +=
                delta.iter().zip(eta).map(|(d, eta)| (eta - 1.0 / d).max(0.0)).sum::<f64>();
            mixing.inverse.extend(delta);
        }
        Ok(mixing)
    }
}

fn projection(sums: &Sums, rows: &std::ops::Range<usize>) -> Projection<f64> {
    let [squares, products, lengths] =
        [(0, 0), (1, 0), (1, 1)].map(|(a, b)| &sums.inner[a][b][rows.clone()]);
    Projection::of_forms(squares, products, &map!(n in lengths => max(n, 1e-300)), 1.0)
}

impl Mixing {
    /// Writes the normal variables Z behind the `scores` into `z`, wherever they were `seen`. With a
    /// further row of [`leftover`](Self::leftover), their products are those that EM expects.
    pub(super) fn unmix(
        &self,
        law: &Law,
        scores: &[Vec<f64>],
        seen: &[Vec<bool>],
        z: &mut [Vec<f64>],
    ) {
        let (roots, all) = (map!(x in self.inverse => x.sqrt()), vec![true; self.inverse.len()]);
        for (j, (z, x)) in z.iter_mut().zip(scores).enumerate() {
            let zeta = law.margins().map_or(0.0, |margins| margins.zeta()[j]);
            update!(z in z, x in x, root in roots, seen in seen.get(j).unwrap_or(&all) =>
                if seen { root * x - zeta / root } else { z });
        }
    }

    /// For variable `j`: what the doubt about W adds to the products of Z.
    pub(super) fn leftover(&self, law: &Law, j: usize) -> f64 {
        law.margins().map_or(0.0, |margins| margins.zeta()[j] * self.excess.sqrt())
    }
}
