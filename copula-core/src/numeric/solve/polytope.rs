//! Probabilities that meet linear constraints: which are free, and the likeliest for some counts.

use ndarray::Array2;

use crate::Result;
use crate::numeric::checkpoint;
use crate::numeric::linalg::Cholesky;
use crate::numeric::simd::dot;

/// Σ `weights[k]`·p[k] = `total`.
#[derive(Debug, Clone)]
pub(crate) struct Constraint {
    pub weights: Vec<f64>,
    pub total: f64,
}

impl Constraint {
    /// `len` probabilities sum to 1.
    pub(crate) fn simplex(len: usize) -> Self {
        Self { weights: vec![1.0; len], total: 1.0 }
    }
}

/// Constraints solved for some of the probabilities, the basic ones. The others are then free.
#[derive(Debug, Clone)]
pub(crate) struct Basis(Vec<(usize, Constraint)>);

impl Basis {
    /// Solves for large entries of `p`, so that a move from `p` meets a bound of a free entry
    /// first.
    pub(crate) fn new(constraints: &[Constraint], p: &[f64]) -> Self {
        let (mut left, mut solved) = (constraints.to_vec(), Vec::<(usize, Constraint)>::new());
        loop {
            let entries = left.iter().enumerate().flat_map(|(row, constraint)| {
                let usable = constraint.weights.iter().enumerate().filter(|(_, w)| w.abs() > 1e-12);
                usable.map(move |(k, w)| (w.abs() * (p[k] + 1e-9), row, k))
            });
            let Some((_, row, k)) = entries.max_by(|x, y| x.0.total_cmp(&y.0)) else {
                return Self(solved);
            };
            let mut pivot = left.swap_remove(row);
            let scale = pivot.weights[k];
            pivot.weights.iter_mut().chain([&mut pivot.total]).for_each(|x| *x /= scale);
            for other in left.iter_mut().chain(solved.iter_mut().map(|(_, other)| other)) {
                let factor = other.weights[k];
                other.weights.iter_mut().zip(&pivot.weights).for_each(|(x, y)| *x -= factor * y);
                other.total -= factor * pivot.total;
            }
            solved.push((k, pivot));
        }
    }

    pub(crate) fn is_free(&self, k: usize) -> bool {
        self.0.iter().all(|&(basic, _)| basic != k)
    }

    /// Sets the basic entries of `p` from the free ones.
    pub(crate) fn settle(&self, p: &mut [f64]) {
        self.0.iter().for_each(|&(k, _)| p[k] = 0.0);
        for (k, constraint) in &self.0 {
            p[*k] = constraint.total - dot(&constraint.weights, p);
        }
    }

    /// Each entry that moves with the free entry `k`, itself included, and at what rate.
    pub(crate) fn along(&self, k: usize) -> impl Iterator<Item = (usize, f64)> {
        let basic = self.0.iter().map(move |(basic, constraint)| (*basic, -constraint.weights[k]));
        std::iter::once((k, 1.0)).chain(basic)
    }

    /// The probabilities that meet the constraints and maximise Σ `shares[k]`·ln p[k], for shares
    /// that sum to 1. One of the constraints must be that the probabilities do too.
    ///
    /// At the maximum pₖ = shareₖ / (λ·weightsₖ), and Newton's method finds the multipliers λ. An
    /// entry with no share may still need some probability; a small share that fades finds it.
    pub(crate) fn likeliest(&self, shares: &[f64]) -> Result<Vec<f64>> {
        let (rows, len) = (self.0.len(), shares.len());
        let (mut prices, mut p) = (vec![1.0; len], Vec::new());
        for fading in [1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14] {
            let shares: Vec<f64> = shares.iter().map(|share| share + fading).collect();
            for _ in 0..100 {
                checkpoint()?;
                p = shares.iter().zip(&prices).map(|(share, price)| share / price).collect();
                let misses: Vec<f64> =
                    self.0.iter().map(|(_, c)| dot(&c.weights, &p) - c.total).collect();
                let bend = Array2::from_shape_fn((rows, rows), |(i, j)| {
                    let (left, right) = (&self.0[i].1.weights, &self.0[j].1.weights);
                    let sum: f64 = (0..len).map(|k| left[k] * right[k] * p[k] / prices[k]).sum();
                    if i == j { sum * (1.0 + 1e-13) } else { sum }
                });
                let Ok(factor) = Cholesky::new(bend.view()) else { break };
                let step = factor.solve(&misses);
                let change =
                    |k: usize| self.0.iter().zip(&step).map(|((_, c), x)| c.weights[k] * x).sum();
                let changes: Vec<f64> = (0..len).map(change).collect();
                let ratios = || changes.iter().zip(&prices).map(|(change, price)| change / price);
                let size = 0.99 / ratios().fold(0.99_f64, |most, ratio| most.max(-ratio));
                let settled =
                    ratios().all(|ratio| ratio.abs() < if fading > 1e-13 { 0.3 } else { 1e-10 });
                prices.iter_mut().zip(&changes).for_each(|(price, change)| *price += size * change);
                if settled {
                    break;
                }
            }
        }
        p.iter_mut().filter(|p| **p < 1e-10).for_each(|p| *p = 0.0);
        Ok(p)
    }
}
