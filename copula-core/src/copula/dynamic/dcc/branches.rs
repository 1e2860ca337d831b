//! Many paths of a DCC copula, side by side from one state.
//!
//! After k periods a path's Q is a matrix A that all paths share, plus Σ βⁱ·(α·zzᵀ + γ·nnᵀ) over
//! its own k shocks. A normal vector with that covariance is a draw from A, plus each z and each n
//! times a normal number of its own. So no path needs its own Cholesky factor until k is large.

use itertools::Itertools;
use ndarray::Array2;

use super::Dcc;
use super::lanes::{Factors, singular, triangle};
use crate::Result;
use crate::copula::Copula;
use crate::copula::base::dynamic::Branches;
use crate::numeric::linalg::Cholesky;
use crate::numeric::math::min;
use crate::numeric::product::combinations;
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Stream, checkpoint};

/// A column for each variable, with a row for each path.
type Columns = Vec<Vec<f64>>;

pub(super) struct Paths<'a> {
    model: &'a Dcc,
    /// The shocks that Q has yet to take in.
    last: Columns,
    state: State,
}

enum State {
    /// A, the shocks so far, oldest first, and the diagonal of each path's Q.
    Shared { common: Array2<f64>, shocks: Vec<Columns>, diagonal: Columns },
    /// The [`triangle`] of each path's Q.
    Own(Columns),
}

impl<'a> Paths<'a> {
    /// Paths whose first period had these `shocks`.
    pub(super) fn new(model: &'a Dcc, shocks: Columns) -> Self {
        let diagonal = model.state.diag().iter().map(|&q| vec![q; shocks[0].len()]).collect();
        let state = State::Shared { common: model.state.clone(), shocks: Vec::new(), diagonal };
        Self { model, last: shocks, state }
    }

    /// Moves the `entries` of Q, which lie at these `places`, on by the shocks `z`.
    fn absorb(
        model: &Dcc,
        places: impl Iterator<Item = [usize; 2]>,
        entries: &mut Columns,
        z: &Columns,
    ) {
        for ([i, j], q) in places.zip(entries) {
            let (intercept, weights) = (model.recursion.intercept[[i, j]], model.recursion.weights);
            update!(q in q, a in z[i], b in z[j] => intercept + weights.news(a, b) + weights.beta * q);
        }
    }

    /// Normal draws with each path's next correlations.
    fn normals(&mut self, stream: &mut Stream) -> Result<Columns> {
        let (model, z) = (self.model, std::mem::take(&mut self.last));
        let (dim, rows, weights) = (z.len(), z[0].len(), model.recursion.weights);
        if let State::Shared { shocks, .. } = &self.state
            && shocks.len() >= (dim * dim / 4).min(2 * dim)
        {
            let mut q = triangle(dim).map(|at| vec![model.state[at]; rows]).collect();
            for z in shocks {
                checkpoint()?;
                Self::absorb(model, triangle(dim), &mut q, z);
            }
            self.state = State::Own(q);
        }
        let (common, shocks, diagonal) = match &mut self.state {
            State::Own(q) => {
                Self::absorb(model, triangle(dim), q, &z);
                let white = (0..dim).map(|_| stream.normals(rows)).collect_vec();
                return Ok(Factors::new(dim, q.clone())?.correlate(&white));
            }
            State::Shared { common, shocks, diagonal } => (common, shocks, diagonal),
        };
        Self::absorb(model, (0..dim).map(|j| [j, j]), diagonal, &z);
        *common = &model.recursion.intercept + &*common * weights.beta;
        shocks.push(z);
        let factor = Cholesky::new(common.view()).map_err(|_| singular())?;
        let white = (0..dim).map(|_| stream.normals(rows)).collect_vec();
        let (mut x, mut memory) = (combinations(factor.rows(), &white, rows), 1.0);
        let mut draw = |weight: f64| match weight.sqrt() {
            0.0 => vec![0.0; rows],
            root => map!(y in stream.normals(rows) => root * y),
        };
        let mut factors = Vec::new();
        for _ in 0..shocks.len() {
            factors.push([draw(memory * weights.alpha), draw(memory * weights.gamma)]);
            memory *= weights.beta;
        }
        for (j, x) in x.iter_mut().enumerate() {
            for (z, [of_all, of_falls]) in shocks.iter().rev().zip(&factors) {
                update!(x in x, z in z[j], a in of_all, b in of_falls => x + a * z + b * min(z, 0.0));
            }
            update!(x in x, q in diagonal[j] => x / q.sqrt());
        }
        Ok(x)
    }

    fn scores(&mut self, stream: &mut Stream) -> Result<Columns> {
        let (mut x, law) = (self.normals(stream)?, &self.model.law);
        let radii = self.model.inner.base().radii(stream, x[0].len())?;
        x.iter_mut().for_each(|x| update!(x in x, r in radii => x * r));
        law.add_skew(&mut x, &radii);
        self.last = law.shocks(&x);
        Ok(x)
    }
}

impl Branches for Paths<'_> {
    fn next(&mut self, stream: &mut Stream) -> Result<Vec<Column>> {
        Ok(self.model.law.cdf(&self.scores(stream)?))
    }

    fn next_scores(&mut self, stream: &mut Stream) -> Option<Result<Columns>> {
        let alike = self.model.latent()?.scored()?.unit() == self.model.unit();
        alike.then(|| self.scores(stream))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use ndarray::array;

    use super::*;
    use crate::numeric::linalg::to_correlation;
    use crate::numeric::simd::dot;

    #[test]
    fn the_draws_have_the_correlations_of_the_recursion_in_both_states() -> Result<()> {
        let corr = array![[1.0, 0.5, -0.2], [0.5, 1.0, 0.1], [-0.2, 0.1, 1.0]];
        let (model, rows) = (Dcc::new(corr.view(), 0.15, 0.6, 0.1, None)?, 400_000);
        let (mut q, stream) = (corr.clone(), &mut Stream::new(1, 0));
        let mut paths = Paths::new(&model, vec![vec![0.0; rows]; 3]);
        for z in [[-3.0, -2.0, 1.0], [1.0, -2.5, -2.0], [2.0, 0.5, 3.0], [-1.0, 2.0, -2.0]] {
            q.indexed_iter_mut().for_each(|((i, j), q)| {
                let news = 0.15 * z[i] * z[j] + 0.1 * min(z[i], 0.0) * min(z[j], 0.0);
                *q = model.recursion.intercept[[i, j]] + news + 0.6 * *q;
            });
            paths.last = z.map(|z| vec![z; rows]).to_vec();
            let x = paths.normals(stream)?;
            for ((i, j), &wanted) in to_correlation(&q).indexed_iter() {
                assert_abs_diff_eq!(dot(&x[i], &x[j]) / rows as f64, wanted, epsilon = 0.008);
            }
        }
        assert!(matches!(paths.state, State::Own(_)));
        Ok(())
    }
}
