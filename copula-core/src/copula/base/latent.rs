//! Copulas of correlated normal variables Z and one gamma variable G, which importance sampling
//! steers.

use crate::Result;
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, update};
use crate::numeric::{Column, Stream};

/// A copula in which each variable rises with its own Z.
pub trait Latent {
    /// Twice the shape of G; infinite if there is no G.
    fn df(&self) -> f64;

    /// The combination of Z in proportion to these `weights`, one for each variable.
    fn direction(&self, weights: &[f64]) -> Direction;

    /// A draw for each of the values `along` the `direction`, and each of the `ln_gammas` of G.
    fn draws(
        &self,
        stream: &mut Stream,
        direction: &Direction,
        along: &[f64],
        ln_gammas: &[f64],
    ) -> Result<Vec<Column>>;

    /// Itself, if its random draws come from scores that cannot overflow.
    fn scored(&self) -> Option<&dyn Scored> {
        None
    }
}

/// A copula whose draws are the cdfs of scores, which a table can take straight to returns.
pub trait Scored: Sync {
    /// The scores of what [`sample_block`](crate::copula::Copula::sample_block) would draw.
    fn scores(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Vec<f64>>>;

    /// The probabilities of the `scores` of a `variable`.
    fn score_cdf(&self, variable: usize, scores: &[f64]) -> Column;

    /// About the size of a score.
    fn unit(&self) -> f64;
}

/// A combination of Z whose variance is 1, or else nothing at all.
pub struct Direction {
    weights: Vec<f64>,
    /// Its covariance with each Z.
    covariances: Vec<f64>,
}

impl Direction {
    /// That in proportion to `weights`, which have these `covariances` with Z.
    pub(crate) fn new(weights: &[f64], covariances: &[f64]) -> Self {
        let variance = dot(weights, covariances);
        let unit = if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
        let [weights, covariances] = [weights, covariances].map(|x| map!(x in x => unit * x));
        Self { weights, covariances }
    }

    /// Turns draws of `z` into draws given that the combination has the values `along`.
    pub(crate) fn steer(&self, z: &mut [Vec<f64>], along: &[f64]) {
        let mut gaps = combine(&self.weights, z, along.len());
        update!(found in gaps, wanted in along => wanted - found);
        for (z, &covariance) in z.iter_mut().zip(&self.covariances) {
            update!(z in z, gap in gaps => z + covariance * gap);
        }
    }
}
