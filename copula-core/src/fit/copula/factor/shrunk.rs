//! A dense correlation matrix that is shrunk toward a factor copula's.
//!
//! It is (1 − λ)·S + λ·F, where S is the sample matrix of the normal variables behind the scores and F
//! is the factors'. Taking a row out of S changes that by a matrix of rank 1, so the likelihood of each
//! row under the others has a formula, and λ maximises its sum.

use ndarray::Array2;

use super::likelihood::Likelihood;
use super::search::{Estimate, peak};
use crate::Result;
use crate::copula::dynamic::dcc::decay;
use crate::fit::Observations;
use crate::numeric::factors::root_of;
use crate::numeric::linalg::{gram, to_correlation};
use crate::numeric::math::{ln_1p, max};
use crate::numeric::product::combinations;
use crate::numeric::simd::{map, sum, update};
use crate::numeric::{Prob, checkpoint};

/// Those of the logit of λ.
const BOUNDS: [f64; 2] = [-6.0, 5.0];

pub(super) struct Shrunk {
    pub corr: Array2<f64>,
    /// By how much the likelihood of the rows is above that of each under the others.
    pub optimism: f64,
}

pub(super) fn fit(data: &Observations, Estimate { factors, law, .. }: &Estimate) -> Result<Shrunk> {
    let (len, dim, df) = (data.len(), data.dim(), law.df());
    let (scores, mut z) = (law.all_scores(data)?, vec![vec![0.0; len]; dim]);
    let mixing = Likelihood::new(data, factors)?.mixing(law, &scores)?;
    mixing.unmix(law, &scores, &[], &mut z);
    z.iter_mut().enumerate().for_each(|(j, z)| z.push(mixing.leftover(law, j)));
    let products = gram(&z, None)?;
    for (z, unit) in z.iter_mut().zip(products.diag().iter().map(|x| (len as f64 / x).sqrt())) {
        update!(z in z => unit * z);
    }
    let (sample, target) = (to_correlation(&products), factors.matrix());
    // Skew-t scores are on the scale of t scores over √df.
    let unit = if law.margins().is_some() { df } else { 1.0 };
    let blend = |logit: f64| {
        let share = Prob::from_logit(logit);
        let mut corr = &sample * share.complement() + &target * share.value();
        corr.diag_mut().fill(1.0);
        corr
    };
    // The log-likelihood but for a constant: of the rows, and of each under the others.
    let heights = |logit: f64| -> Result<[f64; 2]> {
        checkpoint()?;
        let (root, mut squares) = (root_of(&blend(logit))?, vec![0.0; len]);
        for y in combinations(&root.inverse_rows(), &z, len) {
            update!(q in squares, y in y => q + y * y);
        }
        Ok([0.0, Prob::from_logit(logit).complement() / len as f64].map(|own| {
            let lost: Vec<f64> = map!(q in squares => max(-own * q, -1.0 + 1e-12));
            let distances: Vec<f64> =
                map!(q in squares, lost in lost, w in mixing.inverse => unit * q / (w * (1.0 + lost)));
            let ln_dets = len as f64 * root.ln_det() + sum(&map!(lost in lost => ln_1p(lost)));
            -0.5 * ln_dets - sum(&decay(df, dim, &distances))
        }))
    };
    let start = libm::log(4.0 * dim as f64 / len as f64).clamp(BOUNDS[0], BOUNDS[1]);
    let logit = peak(&mut |logit| Ok(heights(logit)?[1]), start, BOUNDS, 0.5)?;
    let [within, without] = heights(logit)?;
    Ok(Shrunk { corr: blend(logit), optimism: (within - without).max(0.0) })
}
