//! A dense correlation matrix that is shrunk toward a factor copula's.
//!
//! It is (1 − λ)·S + λ·F, where S is the sample matrix of the normal variables behind the scores and F
//! is the factors'. λ maximises the likelihood of each row under a matrix that has not seen it. Taking
//! a row out of S is a change of rank 1, which has a formula. F is fitted anew without each of a few
//! stretches of rows.

use std::ops::Range;

use itertools::Itertools;
use ndarray::Array2;

use super::Wanted;
use super::likelihood::Likelihood;
use super::search::{Estimate, peak};
use crate::Result;
use crate::copula::dynamic::dcc::decay;
use crate::fit::Observations;
use crate::numeric::factors::{Factors, root_of};
use crate::numeric::linalg::{gram, to_correlation};
use crate::numeric::math::{ln_1p, max};
use crate::numeric::product::combinations;
use crate::numeric::simd::{map, sum, update};
use crate::numeric::{Prob, checkpoint, parallel};
use crate::stats::factors::{Analysis, OPEN_ROUNDS};

/// Those of the logit of λ.
const BOUNDS: [f64; 2] = [-6.0, 5.0];
/// The number of stretches.
const FOLDS: usize = 4;

pub(super) struct Shrunk {
    pub corr: Array2<f64>,
    /// The log-likelihood that it gains over the factors alone, on rows that neither has seen.
    pub gain: f64,
}

/// A stretch of rows, and the factors' matrix without them.
struct Fold {
    rows: Range<usize>,
    target: Array2<f64>,
}

fn blend(sample: &Array2<f64>, target: &Array2<f64>, logit: f64) -> Array2<f64> {
    let share = Prob::from_logit(logit);
    let mut corr = sample * share.complement() + target * share.value();
    corr.diag_mut().fill(1.0);
    corr
}

/// The factors of the first `len` rows of `z` but for these `rows`.
fn without(
    z: &[Vec<f64>],
    len: usize,
    rows: &Range<usize>,
    held: Option<usize>,
) -> Result<Factors> {
    let others = z.iter().map(|z| [&z[..rows.start], &z[rows.end..]].concat()).collect_vec();
    let left = len - rows.len();
    let mut analysis = Analysis::new([left, z.len()], &[], held.map(|count| count.min(left - 1)));
    for _ in 0..OPEN_ROUNDS / 2 {
        analysis.step(&others)?;
    }
    Ok(analysis.factors().clone())
}

pub(super) fn fit(data: &Observations, estimate: &Estimate, wanted: &Wanted) -> Result<Shrunk> {
    let Estimate { factors, law, .. } = estimate;
    let (len, dim, df) = (data.len(), data.dim(), law.df());
    let (scores, mut z) = (law.all_scores(data)?, vec![vec![0.0; len]; dim]);
    let mixing = Likelihood::new(data, factors)?.mixing(law, &scores)?;
    mixing.unmix(law, &scores, &[], &mut z);
    z.iter_mut().enumerate().for_each(|(j, z)| z.push(mixing.leftover(law, j)));
    let products = gram(&z, None)?;
    for (z, unit) in z.iter_mut().zip(products.diag().iter().map(|x| (len as f64 / x).sqrt())) {
        update!(z in z => unit * z);
    }
    let sample = to_correlation(&products);
    let folds = parallel::map(0..FOLDS, |k| {
        let rows = k * len / FOLDS..(k + 1) * len / FOLDS;
        let target = match &wanted.factors {
            Some(held) => held.matrix(),
            None => without(&z, len, &rows, wanted.count)?.matrix(),
        };
        Ok(Fold { rows, target })
    })?;
    // Skew-t scores are on the scale of t scores over √df.
    let unit = if law.margins().is_some() { df } else { 1.0 };
    // The log-likelihood of a fold, but for a constant.
    let term = |Fold { rows, target }: &Fold, logit: f64| {
        checkpoint()?;
        let (root, mut squares) = (root_of(&blend(&sample, target, logit))?, vec![0.0; rows.len()]);
        let own = z.iter().map(|z| &z[rows.clone()]).collect_vec();
        for y in combinations(&root.inverse_rows(), &own, rows.len()) {
            update!(q in squares, y in y => q + y * y);
        }
        let share = Prob::from_logit(logit).complement() / len as f64;
        let lost: Vec<f64> = map!(q in squares => max(-share * q, -1.0 + 1e-12));
        let distances: Vec<f64> = map!(q in squares, lost in lost, w in mixing.inverse[rows.clone()] =>
            unit * q / (w * (1.0 + lost)));
        let ln_dets = rows.len() as f64 * root.ln_det() + sum(&map!(lost in lost => ln_1p(lost)));
        Ok(-0.5 * ln_dets - sum(&decay(df, dim, &distances)))
    };
    let mut height = |logit: f64| Ok(sum(&parallel::map(folds.iter(), |fold| term(fold, logit))?));
    let start = libm::log(4.0 * dim as f64 / len as f64).clamp(BOUNDS[0], BOUNDS[1]);
    let logit = peak(&mut height, start, BOUNDS, 0.5)?;
    let gain = height(logit)? - height(100.0)?;
    Ok(Shrunk { corr: blend(&sample, &factors.matrix(), logit), gain })
}
