//! Many small symmetric matrices side by side, so that one vectorised loop works on them all.

use super::scores::Skew;
use crate::copula::Projection;
use crate::numeric::checkpoint;
use crate::numeric::math::ln;
use crate::numeric::simd::{all, map, update};
use crate::{Error, Result};

/// The entries on and below the diagonal of a matrix, row by row.
pub(super) fn triangle(dim: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..dim).flat_map(|i| (0..=i).map(move |j| [i, j]))
}

pub(super) fn singular() -> Error {
    Error::Numeric("the moving correlations became singular".to_owned())
}

/// The place of an entry in the [`triangle`].
fn place(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// The Cholesky factors of the correlations of positive definite matrices.
pub(super) struct Factors {
    dim: usize,
    /// Each entry of the [`triangle`], in every lane.
    entries: Vec<Vec<f64>>,
}

impl Factors {
    pub(super) fn new(dim: usize, mut entries: Vec<Vec<f64>>) -> Result<Self> {
        let scale = |i| map!(q in entries[place(i, i)] => 1.0 / q.sqrt());
        let scales: Vec<Vec<f64>> = (0..dim).map(scale).collect();
        for [i, j] in triangle(dim) {
            let mut rest = std::mem::take(&mut entries[place(i, j)]);
            update!(q in rest, a in scales[i], b in scales[j] => q * a * b);
            let [left, right] = [i, j].map(|k| &entries[place(k, 0)..place(k, j)]);
            subtract_products(&mut rest, left, right);
            if i > j {
                update!(rest in rest, pivot in entries[place(j, j)] => rest / pivot);
            } else if all(&rest, |rest| rest > 0.0) {
                update!(rest in rest => rest.sqrt());
                checkpoint()?;
            } else {
                return Err(singular());
            }
            entries[place(i, j)] = rest;
        }
        Ok(Self { dim, entries })
    }

    fn row(&self, i: usize) -> &[Vec<f64>] {
        &self.entries[place(i, 0)..=place(i, i)]
    }

    /// The scores with these correlations, from uncorrelated ones.
    pub(super) fn correlate(&self, white: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let score = |i| {
            let mut x = vec![0.0; white[0].len()];
            self.row(i)
                .iter()
                .zip(white)
                .for_each(|(l, y)| update!(x in x, l in l, y in y => x + l * y));
            x
        };
        (0..self.dim).map(score).collect()
    }

    /// The inverse of [`correlate`](Self::correlate).
    fn whiten(&self, mut x: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for i in 0..self.dim {
            let (row, mut y) = (self.row(i), std::mem::take(&mut x[i]));
            subtract_products(&mut y, &row[..i], &x[..i]);
            update!(y in y, pivot in row[i] => y / pivot);
            x[i] = y;
        }
        x
    }

    /// ln det R, for the correlations R of each lane.
    pub(super) fn ln_dets(&self) -> Vec<f64> {
        let mut ln_dets = vec![0.0; self.entries[0].len()];
        for i in 0..self.dim {
            update!(total in ln_dets, pivot in self.row(i)[i] => total + 2.0 * ln(pivot));
        }
        ln_dets
    }

    /// xᵀR⁻¹x, for the scores `x` of each lane.
    pub(super) fn distances(&self, x: Vec<Vec<f64>>) -> Vec<f64> {
        let white = self.whiten(x);
        inner_products(&white, &white)
    }

    /// The projection of the skew-t scores `v` of each lane.
    pub(super) fn project(&self, v: Vec<Vec<f64>>, skew: &Skew) -> Projection<f64> {
        let direction = self.whiten(skew.direction.iter().map(|&b| vec![b; v[0].len()]).collect());
        let (mut white, squares) = (self.whiten(v), inner_products(&direction, &direction));
        let shares: Vec<f64> = map!(p in inner_products(&white, &direction), q in squares => p / q);
        for (y, g) in white.iter_mut().zip(&direction) {
            update!(y in y, g in g, share in shares => y - share * g);
        }
        Projection {
            along: map!(share in shares, q in squares => share * q.sqrt()),
            across: inner_products(&white, &white),
            length: map!(q in squares => skew.size * q.sqrt()),
        }
    }
}

/// Takes the inner product of the vectors `a` and `b` of each lane from its one of `totals`.
fn subtract_products(totals: &mut [f64], a: &[Vec<f64>], b: &[Vec<f64>]) {
    // Four terms a pass keep the running total in a register.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    for (a, b) in a.iter().zip(b) {
        update!(total in totals, p in a[0], q in b[0], r in a[1], s in b[1], t in a[2], u in b[2], v in a[3], w in b[3] =>
            total - p * q - r * s - t * u - v * w);
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        update!(total in totals, a in a, b in b => total - a * b);
    }
}

/// The inner product of the vectors `a` and `b` of each lane.
fn inner_products(a: &[Vec<f64>], b: &[Vec<f64>]) -> Vec<f64> {
    let mut totals = vec![0.0; a[0].len()];
    a.iter().zip(b).for_each(|(a, b)| update!(total in totals, a in a, b in b => total + a * b));
    totals
}
