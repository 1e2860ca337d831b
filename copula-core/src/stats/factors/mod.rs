//! Factor analysis of a table that may have gaps, and more columns than rows. A round costs O(d·k) a
//! row.
//!
//! With Ψ the variances that the factors leave and S the correlations, the likeliest loadings are the
//! leading eigenvectors of Ψ^-½·S·Ψ^-½. Each round takes one step of subspace iteration toward those,
//! and sets Ψ anew. Unless their number is held, the factors are those whose eigenvalues pass the
//! Marchenko-Pastur edge of pure noise, and each is shrunk to the variance that its estimated
//! direction would show in new rows (Donoho, Gavish and Johnstone, 2018).

mod fill;
mod posterior;

pub(crate) use fill::Regression;
use itertools::Itertools;
use nalgebra::DMatrix;
pub(crate) use posterior::{Posterior, Sums};

use crate::numeric::factors::Factors;
use crate::numeric::linalg::gram;
use crate::numeric::product::combinations;
use crate::numeric::simd::{dot, map, mean, sum, update};
use crate::numeric::{Stream, checkpoint, parallel};
use crate::{Error, Result};

/// The most factors that the data choose.
const MOST_CHOSEN: usize = 40;
/// The further directions that are followed, so that the last factors converge.
const SPARE: usize = 8;
/// Tracy-Widom scales by which a factor's eigenvalue must pass the edge.
const CLEAR: f64 = 2.0;
/// The least share of a variable's variance that is its own.
const LEAST_OWN: f64 = 1e-4;
/// After so many rounds the number of factors and the values in the gaps stay as they are, so that the
/// rest can settle.
pub(crate) const OPEN_ROUNDS: usize = 20;

/// Whether a dense correlation matrix of such a table would be singular, or slow to work with.
pub(crate) fn needs_factors(dim: usize, rows: usize) -> bool {
    dim > 100 || dim >= rows
}

/// The most factors that the correlations of `dim` variables determine, by Ledermann's bound.
fn identified(dim: usize) -> usize {
    (1..dim).take_while(|&k| (dim - k).pow(2) >= dim + k).last().unwrap_or(1)
}

/// Makes the `vectors` orthonormal in turn. One that those before it span becomes 0.
fn orthonormalise(vectors: &mut [Vec<f64>]) {
    for k in 0..vectors.len() {
        let (earlier, rest) = vectors.split_at_mut(k);
        let before = dot(&rest[0], &rest[0]);
        for other in earlier {
            let share = dot(other, &rest[0]);
            update!(x in rest[0], other in other => x - share * other);
        }
        let after = dot(&rest[0], &rest[0]);
        let unit = if after > 1e-14 * before { after.sqrt().recip() } else { 0.0 };
        update!(x in rest[0] => unit * x);
    }
}

#[derive(Clone)]
pub(crate) struct Analysis<'a> {
    /// For each column, whether each row has a value; empty if all have.
    seen: &'a [Vec<bool>],
    rows: usize,
    /// The number of rows of equal weight that would say as much.
    pub worth: f64,
    held: Option<usize>,
    /// Directions that span the loadings, and a few more.
    basis: Vec<Vec<f64>>,
    /// The root mean square of each column.
    scales: Vec<f64>,
    factors: Factors,
    rounds: usize,
}

impl<'a> Analysis<'a> {
    /// The start for a table of this `shape`. A number of factors that is `held` must be below both
    /// of its sides.
    pub(crate) fn new([rows, dim]: [usize; 2], seen: &'a [Vec<bool>], held: Option<usize>) -> Self {
        let most = held.unwrap_or(identified(dim).min(MOST_CHOSEN));
        let mut stream = Stream::new(0, 16);
        Self {
            seen,
            rows,
            worth: rows as f64,
            held,
            basis: (0..(most + SPARE).min(dim).min(rows)).map(|_| stream.normals(dim)).collect(),
            scales: vec![1.0; dim],
            factors: Factors::new(vec![vec![0.0]; dim]),
            rounds: 0,
        }
    }

    pub(crate) fn factors(&self) -> &Factors {
        &self.factors
    }

    pub(crate) fn is_open(&self) -> bool {
        self.rounds < OPEN_ROUNDS
    }

    /// The variance, over that of the noise, of each factor that the falling `eigenvalues` support.
    fn strengths(&self, eigenvalues: &[f64]) -> Vec<f64> {
        let plain = |value: &f64| (value - 1.0).max(0.0);
        if let Some(count) = self.held {
            return eigenvalues[..count].iter().map(plain).collect();
        }
        let (dim, rows) = (self.factors.dim() as f64, self.worth);
        let (ratio, roots) = (dim / rows, dim.sqrt() + rows.sqrt());
        let spread = roots / rows * libm::cbrt(dim.sqrt().recip() + rows.sqrt().recip());
        let clear = eigenvalues.iter().take_while(|&&x| x > roots * roots / rows + CLEAR * spread);
        // Values that were filled in under few factors look like more, so their number grows slowly.
        let most = if self.seen.is_empty() { usize::MAX } else { 1 + self.rounds.pow(2) / 2 };
        let count = match self.is_open() {
            true => clear.count().min(most).min(identified(dim as usize)).clamp(1, MOST_CHOSEN),
            false => self.factors.count(),
        };
        let shrunk = |value: &f64| {
            let half = 0.5 * (value - 1.0 - ratio).max(0.0);
            let spike = half + (half * half - ratio).max(0.0).sqrt();
            ((spike * spike - ratio) / (spike + ratio)).max(0.0)
        };
        // Shrinking the market would understate the risk of every long book.
        eigenvalues[..1].iter().map(plain).chain(eigenvalues[1..count].iter().map(shrunk)).collect()
    }

    /// Takes a step toward the factors of `z`, whose columns have the mean 0 and no gaps. Gives the
    /// root mean square of the relative changes in Ψ.
    pub(crate) fn step(&mut self, z: &[Vec<f64>]) -> Result<f64> {
        checkpoint()?;
        let (dim, len) = (z.len(), z[0].len());
        self.scales = z.iter().map(|z| (dot(z, z) / self.rows as f64).sqrt().max(1e-150)).collect();
        let roots: Vec<f64> = map!(own in self.factors.own() => own.sqrt());
        let units: Vec<f64> = map!(root in roots, scale in self.scales => 1.0 / (root * scale));
        self.basis.iter_mut().for_each(|v| update!(v in v, root in roots => v / root));
        orthonormalise(&mut self.basis);
        let weights =
            self.basis.iter().map(|v| map!(v in v, unit in units => v * unit)).collect_vec();
        let together = if dim * len > 1 << 18 { 16 } else { weights.len() };
        let scores =
            parallel::map(weights.chunks(together), |w| Ok(combinations(w, z, len)))?.concat();

        let (inner, size) = (gram(&scores, None)? / self.rows as f64, scores.len());
        let eigen = DMatrix::from_fn(size, size, |i, j| inner[[i, j]])
            .try_symmetric_eigen(f64::EPSILON, 100 * size)
            .ok_or_else(|| Error::Numeric("an eigendecomposition did not converge".to_owned()))?;
        let falling =
            |&i: &usize, &j: &usize| eigen.eigenvalues[j].total_cmp(&eigen.eigenvalues[i]);
        let order = (0..size).sorted_by(falling).collect_vec();
        let turns =
            order.iter().map(|&k| eigen.eigenvectors.column(k).iter().copied().collect_vec());
        let scores = combinations(&turns.collect_vec(), &scores, len);
        let pulled = |own: &[Vec<f64>]| {
            let mut vectors = vec![Vec::with_capacity(dim); own.len()];
            for (z, unit) in z.iter().zip(&units) {
                vectors.iter_mut().zip(own).for_each(|(v, scores)| v.push(unit * dot(z, scores)));
            }
            Ok(vectors)
        };
        self.basis = parallel::map(scores.chunks(together), pulled)?.concat();
        for v in &mut self.basis {
            let unit = dot(v, v).sqrt().max(1e-150).copysign(sum(v));
            update!(v in v, root in roots => v * root / unit);
        }

        let strengths = self.strengths(&order.iter().map(|&k| eigen.eigenvalues[k]).collect_vec());
        let row = |j: usize| {
            let row = self.basis.iter().zip(&strengths).map(|(v, s)| v[j] * s.sqrt()).collect_vec();
            let room =
                ((1.0 - LEAST_OWN) / (1.0 - Factors::left_by(&row)).max(0.5)).min(1.0).sqrt();
            row.into_iter().map(|b| room * b).collect()
        };
        let old = std::mem::replace(&mut self.factors, Factors::new((0..dim).map(row).collect()));
        self.rounds += 1;
        let changes: Vec<f64> =
            map!(new in self.factors.own(), old in old.own() => new / old - 1.0);
        Ok(mean(&map!(x in changes => x * x)).sqrt())
    }
}
