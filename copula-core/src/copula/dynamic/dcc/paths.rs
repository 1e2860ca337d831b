//! Draws of a DCC copula through time.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::Dcc;
use super::branches::Paths;
use super::lanes::singular;
use super::scores::Series;
use crate::Result;
use crate::copula::Copula;
use crate::copula::base::dynamic::{Branches, Dynamic};
use crate::numeric::alloc;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::linalg::{Cholesky, to_correlation};
use crate::numeric::simd::{dot, map};
use crate::numeric::{Column, Stream, checkpoint, random};

impl Dcc {
    /// Takes Q through the periods of `white`, and turns those into their correlated scores. Each
    /// period has one of the `radii` √W.
    fn follow(&self, q: &mut Array2<f64>, white: &mut [Vec<f64>], radii: &[f64]) -> Result<()> {
        let (weights, mut x) = (self.recursion.weights, vec![vec![0.0]; white.len()]);
        for (period, &radius) in radii.iter().enumerate() {
            let factor = Cholesky::new(to_correlation(q).view()).map_err(|_| singular())?;
            let y = white.iter().map(|y| y[period]).collect_vec();
            x.iter_mut().enumerate().for_each(|(k, x)| x[0] = dot(factor.row(k), &y[..=k]));
            self.law.add_skew(&mut x, &[radius]);
            white.iter_mut().zip(&x).for_each(|(y, x)| y[period] = x[0]);
            let z = self.law.shocks(&x).concat();
            for ((i, j), q) in q.indexed_iter_mut() {
                let news = weights.news(z[i.max(j)], z[i.min(j)]);
                *q = self.recursion.intercept[[i, j]] + news + weights.beta * *q;
            }
        }
        checkpoint()
    }
}

impl Dynamic for Dcc {
    fn after(&self, u: &[Column]) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(self.moved(u)?))
    }

    fn path(&self, n: usize, seed: u64, offset: u64) -> Result<Array2<f64>> {
        let (end, dim, mut q) = (random::end_of(n, offset)?, self.dim(), self.state.clone());
        alloc::matrix(n, dim, |values| {
            let mut rows = values.chunks_mut(dim);
            for first in (0..end).step_by(BLOCK_ROWS) {
                let mut stream = Stream::new(seed, first / BLOCK_ROWS as u64);
                let (mut x, radii) = self.inner.base().spherical(&mut stream, BLOCK_ROWS)?;
                self.follow(&mut q, &mut x, &radii)?;
                let u = self.law.cdf(&x);
                let wanted = (0..BLOCK_ROWS).filter(|&t| first + t as u64 >= offset);
                for (period, row) in wanted.zip(&mut rows) {
                    row.iter_mut().zip(&u).for_each(|(value, u)| *value = u[period].open_value());
                }
            }
            Ok(())
        })
    }

    fn branch(&self, first: &[Column], _: &mut Stream) -> Result<Box<dyn Branches + '_>> {
        let shocks = Series::new(&self.law, first).shocks;
        Ok(Box::new(Paths::new(self, shocks)))
    }
}

/// One period's scores as a linear map of sources, which stay the same as the correlations move.
impl Dcc {
    /// Draws of the sources: W, and then scores with no correlation.
    pub(crate) fn sources(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Vec<f64>>> {
        let (white, radii) = self.inner.base().spherical(stream, rows)?;
        Ok(std::iter::once(map!(r in radii => r * r)).chain(white).collect())
    }

    /// For each variable, the weights of the first sources in its next score.
    pub(crate) fn mixing(&self) -> Result<Vec<Vec<f64>>> {
        let (factor, unit) =
            (Cholesky::new(self.next_corr()).map_err(|_| singular())?, self.unit());
        let row = |(j, row): (usize, &Vec<f64>)| {
            let skew = self.law.margins().map_or(0.0, |margins| unit * margins.zeta()[j]);
            std::iter::once(&skew).chain(row).map(|weight| unit * weight).collect()
        };
        Ok(factor.rows().iter().enumerate().map(row).collect())
    }

    /// About the size of a score.
    pub(crate) fn unit(&self) -> f64 {
        self.law.margins().map_or(1.0, |_| 1.0 / self.law.df().sqrt())
    }

    /// The probabilities of the `scores` of a `variable`.
    pub(crate) fn score_cdf(&self, variable: usize, scores: &[f64]) -> Column {
        self.law.cdf_of(variable, scores)
    }
}
