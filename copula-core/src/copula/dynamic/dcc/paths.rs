//! Draws of a DCC copula through time.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::Dcc;
use super::lanes::{Factors, triangle};
use super::scores::Series;
use crate::copula::Copula;
use crate::copula::base::dynamic::{Branches, Dynamic};
use crate::numeric::alloc;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::linalg::{Cholesky, to_correlation};
use crate::numeric::simd::{dot, update};
use crate::numeric::{Column, Stream, checkpoint, random};
use crate::{Error, Result};

impl Dcc {
    /// Takes Q through the periods of `white`, and turns those into their correlated scores. Each
    /// period has one of the `radii` √W.
    fn follow(&self, q: &mut Array2<f64>, white: &mut [Vec<f64>], radii: &[f64]) -> Result<()> {
        let (weights, mut x) = (self.recursion.weights, vec![vec![0.0]; white.len()]);
        for (period, &radius) in radii.iter().enumerate() {
            let factor = Cholesky::new(to_correlation(q).view()).map_err(|_| {
                Error::Numeric("the moving correlations became singular".to_owned())
            })?;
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
        let q = triangle(self.dim()).map(|at| vec![self.state[at]; first[0].len()]).collect();
        Ok(Box::new(Paths { model: self, q, shocks: Series::new(&self.law, first).shocks }))
    }
}

/// Each path's Q before its last period, and that period's shocks.
struct Paths<'a> {
    model: &'a Dcc,
    q: Vec<Vec<f64>>,
    shocks: Vec<Vec<f64>>,
}

impl Branches for Paths<'_> {
    fn next(&mut self, stream: &mut Stream) -> Result<Vec<Column>> {
        let (dim, Self { model, q, shocks: z }) = (self.model.dim(), self);
        for ([i, j], q) in triangle(dim).zip(q.iter_mut()) {
            let (intercept, weights) = (model.recursion.intercept[[i, j]], model.recursion.weights);
            update!(q in q, a in z[i], b in z[j] =>
                intercept + weights.news(a, b) + weights.beta * q);
        }
        let (white, radii) = model.inner.base().spherical(stream, z[0].len())?;
        let mut x = Factors::new(dim, q.clone())?.correlate(&white);
        model.law.add_skew(&mut x, &radii);
        *z = model.law.shocks(&x);
        Ok(model.law.cdf(&x))
    }
}
