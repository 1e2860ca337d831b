//! The Cholesky factor L of a dense or a factor correlation matrix, applied one variable at a time.

use super::Stream;
use super::factors::FactorRoot;
use super::linalg::Cholesky;
use super::product::combinations;
use super::score::{Score, combine};
use super::simd::{dot, update};

#[derive(Clone, Copy)]
pub(crate) enum Root<'a> {
    Dense(&'a Cholesky),
    Factor(&'a FactorRoot),
}

impl Root<'_> {
    /// Entry `k` of the diagonal.
    pub(crate) fn pivot(self, k: usize) -> f64 {
        match self {
            Self::Dense(dense) => dense.row(k)[k],
            Self::Factor(root) => root.pivots[k],
        }
    }

    /// The logarithm of the matrix's determinant.
    pub(crate) fn ln_det(self) -> f64 {
        match self {
            Self::Dense(dense) => dense.ln_det(),
            Self::Factor(root) => 2.0 * root.pivots.iter().map(|&x| libm::log(x)).sum::<f64>(),
        }
    }

    /// L⁻¹x.
    pub(crate) fn whitened(self, x: &[f64]) -> Vec<f64> {
        let root = match self {
            Self::Dense(dense) => return dense.whitened(x),
            Self::Factor(root) => root,
        };
        let mut means = vec![0.0; root.factors.count()];
        let step = |(j, x): (usize, &f64)| {
            let y = (x - dot(&root.factors.loadings()[j], &means)) / root.pivots[j];
            update!(mean in means, gain in root.gains[j] => mean + gain * y);
            y
        };
        x.iter().enumerate().map(step).collect()
    }

    /// Draws of the `dim` correlated normal variables.
    pub(crate) fn normals(self, dim: usize, stream: &mut Stream, rows: usize) -> Vec<Vec<f64>> {
        let mut draw = |count: usize| (0..count).map(|_| stream.normals(rows)).collect::<Vec<_>>();
        match self {
            Self::Dense(dense) if dim > 8 => combinations(dense.rows(), &draw(dim), rows),
            Self::Dense(dense) => {
                // From the last, so that each takes the place of a column that no other needs.
                let mut z = draw(dim);
                (1..dim).rev().for_each(|k| z[k] = combine(dense.row(k), &z, rows));
                z
            }
            Self::Factor(FactorRoot { factors, .. }) => {
                let mut z = combinations(factors.loadings(), &draw(factors.count()), rows);
                for (z, sd) in z.iter_mut().zip(factors.own().iter().map(|own| own.sqrt())) {
                    let noise = stream.normals(rows);
                    update!(z in z, noise in noise => z + sd * noise);
                }
                z
            }
        }
    }
}

/// Goes between the scores x = L·y and their innovations y, for a block of rows.
pub(crate) struct Whitener<'a, S> {
    root: Root<'a>,
    /// The innovations passed, or under factors the means of those given them.
    held: Vec<Vec<S>>,
    passed: usize,
}

impl<'a, S: Score> Whitener<'a, S> {
    pub(crate) fn new(root: Root<'a>, rows: usize) -> Self {
        let count = if let Root::Factor(root) = root { root.factors.count() } else { 0 };
        Self { root, held: vec![vec![S::default(); rows]; count], passed: 0 }
    }

    /// The number of variables passed.
    pub(crate) fn passed(&self) -> usize {
        self.passed
    }

    /// What the variables passed explain of the next one.
    fn known(&self, rows: usize) -> Vec<S> {
        let weights = match self.root {
            Root::Dense(dense) => &dense.row(self.passed)[..self.passed],
            Root::Factor(root) => &root.factors.loadings()[self.passed],
        };
        combine(weights, &self.held, rows)
    }

    /// The innovations that give the next variable the scores `x`.
    pub(crate) fn innovation(&self, x: &[S]) -> Vec<S> {
        let (minus, inverse) = (S::from(-1.0), S::from(1.0 / self.root.pivot(self.passed)));
        let mut y = self.known(x.len());
        update!(known in y, x in x => (x + minus * known) * inverse);
        y
    }

    /// The scores that the innovations `y` give the next variable.
    pub(crate) fn score(&self, y: &[S]) -> Vec<S> {
        let (pivot, mut x) = (S::from(self.root.pivot(self.passed)), self.known(y.len()));
        update!(known in x, y in y => known + pivot * y);
        x
    }

    /// Passes the next variable, whose innovations are `y`.
    pub(crate) fn push(&mut self, y: Vec<S>) {
        match self.root {
            Root::Dense(_) => self.held.push(y),
            Root::Factor(root) => {
                for (means, &gain) in self.held.iter_mut().zip(&root.gains[self.passed]) {
                    update!(mean in means, y in y => mean + S::from(gain) * y);
                }
            }
        }
        self.passed += 1;
    }
}
