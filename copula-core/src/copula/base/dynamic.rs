//! Copulas that change from one period to the next.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2};

use crate::copula::Copula;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, Stream, block};
use crate::{Result, check};

/// A copula with a state. As a [`Copula`] it is that of the next period.
pub trait Dynamic {
    /// The copula after the periods `u`, oldest first.
    fn after(&self, u: &[Column]) -> Result<Arc<dyn Copula>>;

    /// Periods `offset` to `offset + n` of the path that `seed` fixes.
    fn path(&self, n: usize, seed: u64, offset: u64) -> Result<Array2<f64>>;

    /// Many paths, one for each row of the `first` period.
    fn branch(&self, first: &[Column], stream: &mut Stream) -> Result<Box<dyn Branches + '_>>;
}

/// Paths that go on side by side.
pub trait Branches {
    /// The next period of each.
    fn next(&mut self, stream: &mut Stream) -> Result<Vec<Column>>;

    /// The same as the copula's [scores](super::latent::Scored), if it is drawn from them.
    fn next_scores(&mut self, _: &mut Stream) -> Option<Result<Vec<Vec<f64>>>> {
        None
    }
}

/// The columns of a series of probabilities of `dim` variables.
pub(crate) fn periods(u: ArrayView2<f64>, dim: usize) -> Result<Vec<Column>> {
    check::width("u", u, dim)?;
    check::cells(u, block::is_probability, |value| check::not_probability("u", value))?;
    Ok(block::read(u).iter().map(|u| map!(u in u => Prob::new(u).interior())).collect())
}
