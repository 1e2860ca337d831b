//! The likeliest correlation matrix of a Gaussian or t copula, at a given df.
//!
//! The correlations are the true maximum of the likelihood among matrices with a unit diagonal. A
//! rescaled covariance of the scores, the usual short cut, is only where the search starts.

use ndarray::Array2;

use super::observations::Rows;
use crate::Result;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::checkpoint;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::math::ln_1p;
use crate::numeric::score::combine;
use crate::numeric::simd::{all, dot, map, sum, update};
use crate::numeric::student::Student;

/// A smaller gain in log-likelihood ends the search of the correlations.
const SETTLED: f64 = 1e-9;

/// The first variable that those before it explain, to rounding.
pub(super) fn first_dependent(corr: &Array2<f64>) -> Option<usize> {
    Cholesky::new(corr.view()).map_or_else(Some, |factor| factor.first_nearly_dependent())
}

/// The factor of `corr`, if that is clearly positive definite.
pub(super) fn clear_factor(corr: &Array2<f64>) -> Option<Cholesky> {
    Cholesky::new(corr.view()).ok().filter(|factor| factor.first_nearly_dependent().is_none())
}

/// The data as t scores x, for one df.
pub(super) struct Scores<'a> {
    rows: Rows<'a>,
    columns: Vec<Vec<f64>>,
    /// 1/df, which is 0 for the Gaussian.
    heaviness: f64,
}

/// A correlation matrix R, and how it fits.
pub(super) struct Trial<T> {
    pub corr: Array2<f64>,
    /// What the next step needs of each row: for a t copula, xᵀR⁻¹x.
    pub rows: T,
    /// The part of the log-likelihood that depends on R.
    pub loglik: f64,
}

impl<'a> Scores<'a> {
    /// `None` if the scores are too large to square.
    pub(crate) fn new(rows: Rows<'a>, law: &Student) -> Option<Self> {
        let columns: Vec<Vec<f64>> = rows.columns.iter().map(|u| law.ppf(u)).collect();
        let moderate = columns.iter().all(|x| all(x, |x| x.abs() < 1e140));
        moderate.then(|| Self { rows, columns, heaviness: 1.0 / law.df() })
    }

    /// `None` if `corr` is not clearly positive definite.
    fn try_out(&self, corr: Array2<f64>) -> Result<Option<Trial<Vec<f64>>>> {
        let Some(factor) = clear_factor(&corr) else { return Ok(None) };
        let mut distances = vec![0.0; self.columns[0].len()];
        for (block, distances) in distances.chunks_mut(BLOCK_ROWS).enumerate() {
            checkpoint()?;
            let mut white = Vec::new();
            for x in &self.columns {
                let y = factor.whiten(&white, &x[block * BLOCK_ROWS..][..distances.len()]);
                update!(q in distances, y in y => q + y * y);
                white.push(y);
            }
        }
        let (h, dim) = (self.heaviness, self.columns.len() as f64);
        let spread = match h {
            0.0 => self.rows.add_up(&distances),
            _ => (1.0 / h + dim) * self.rows.add_up(&map!(q in distances => ln_1p(h * q))),
        };
        let loglik = -0.5 * (self.rows.total_weight() * factor.ln_det() + spread);
        Ok(Some(Trial { corr, rows: distances, loglik }))
    }

    fn step(&self, trial: &Trial<Vec<f64>>) -> Result<Option<Array2<f64>>> {
        let (h, d, n) = (self.heaviness, self.columns.len() as f64, self.rows.total_weight());
        let mut weights: Vec<f64> = map!(q in trial.rows => (1.0 + h * d) / (n * (1.0 + h * q)));
        if let Some(own) = self.rows.weights {
            update!(weight in weights, own in own => weight * own);
        }
        let scatter = linalg::gram(&self.columns, Some(&weights))?;
        scoring_step(&trial.corr, scatter, dot(&weights, &trial.rows), h)
    }

    /// The derivative of each row's log-density by each correlation below the diagonal, row by row.
    pub(super) fn by_entry(&self, corr: &Array2<f64>) -> Option<Vec<Vec<f64>>> {
        let (inverse, rows, h) =
            (clear_factor(corr)?.inverse(), self.columns[0].len(), self.heaviness);
        let z: Vec<Vec<f64>> =
            inverse.outer_iter().map(|row| combine(&row.to_vec(), &self.columns, rows)).collect();
        let (mut weights, dim) = (vec![0.0; rows], z.len());
        for (x, z) in self.columns.iter().zip(&z) {
            update!(q in weights, x in x, z in z => q + x * z);
        }
        update!(q in weights => (1.0 + h * dim as f64) / (1.0 + h * q));
        let entry = |(i, j): (usize, usize)| {
            let own = inverse[[i, j]];
            map!(w in weights, a in z[i], b in z[j] => w * a * b - own)
        };
        Some((0..dim).flat_map(|i| (0..i).map(move |j| (i, j))).map(entry).collect())
    }

    /// Takes `corr` up to `steps` toward the maximum of the likelihood, and says whether it got
    /// there.
    pub(super) fn climb(&self, corr: &mut Array2<f64>, steps: usize) -> Result<bool> {
        climb(corr, steps, &|corr| self.try_out(corr), &|trial| self.step(trial))
    }
}

/// Fisher's scoring step Δ, which has a zero diagonal.
///
/// S is the `scatter`, the weighted mean of xxᵀ, `trace` is tr(R⁻¹S), and `h` is 1/df.
/// The step solves αΔ − βtR = S − R − RΛR, where t = tr(R⁻¹Δ),
/// β = 1/(df + d + 2), α = 1 − 2β, and the diagonal Λ holds the Lagrange multipliers.
pub(super) fn scoring_step(
    corr: &Array2<f64>,
    scatter: Array2<f64>,
    trace: f64,
    h: f64,
) -> Result<Option<Array2<f64>>> {
    let (dim, d, excess) = (corr.nrows(), corr.nrows() as f64, scatter - corr);
    let beta = h / (1.0 + h * (d + 2.0));
    let alpha = 1.0 - 2.0 * beta;

    let Ok(squared) = Cholesky::new((corr * corr).view()) else { return Ok(None) };
    let of_excess = squared.solve(&excess.diag().to_vec());
    let of_corr = squared.solve(&vec![1.0; dim]);
    let t = (trace - d - sum(&of_excess)) / (alpha - beta * (d - sum(&of_corr)));
    let multipliers: Vec<f64> = map!(a in of_excess, b in of_corr => a + beta * t * b);
    let rows: Vec<Vec<f64>> = corr.outer_iter().map(|row| row.to_vec()).collect();
    let mut step = (excess + corr * (beta * t) - linalg::gram(&rows, Some(&multipliers))?) / alpha;
    step.diag_mut().fill(0.0);
    Ok(Some(step))
}

/// Takes `corr` up to `steps` toward the maximum of a likelihood, and says whether it got there.
pub(super) fn climb<T>(
    corr: &mut Array2<f64>,
    steps: usize,
    try_out: &impl Fn(Array2<f64>) -> Result<Option<Trial<T>>>,
    step_from: &impl Fn(&Trial<T>) -> Result<Option<Array2<f64>>>,
) -> Result<bool> {
    let Some(mut trial) = try_out(corr.clone())? else { return Ok(false) };
    let (mut share, mut last_step) = (1.0_f64, None::<Array2<f64>>);
    for _ in 0..steps {
        let Some(step) = step_from(&trial)? else { break };
        // Where the model is wrong, so is the step's length; the last two steps show by how
        // much.
        if let Some(last) = last_step {
            let left = (&step * &last).sum() / (&last * &last).sum();
            share = if left < 0.9 { (share / (1.0 - left)).min(4.0) } else { 1.0 };
        }
        let (noise, mut blocked) = (SETTLED + 1e-14 * trial.loglik.abs(), false);
        let next = loop {
            match try_out(&trial.corr + &(&step * share))? {
                Some(next) if next.loglik > trial.loglik - noise => break next,
                _ if share < 1e-9 => return Ok(false),
                next => (share, blocked) = (0.5 * share, next.is_none()),
            }
        };
        corr.assign(&next.corr);
        if next.loglik - trial.loglik < noise {
            return Ok(!blocked);
        }
        (trial, last_step) = (next, Some(step));
    }
    Ok(false)
}
