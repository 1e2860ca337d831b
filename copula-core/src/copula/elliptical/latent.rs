//! The normal variables and the scores behind the draws of a Gaussian or t copula.

use super::Elliptical;
use crate::Result;
use crate::copula::base::latent::{Direction, Latent, Scored};
use crate::numeric::math::exponentials;
use crate::numeric::simd::{dot, update};
use crate::numeric::{Column, Stream};

impl Latent for Elliptical {
    fn df(&self) -> f64 {
        self.law(0).df()
    }

    fn direction(&self, weights: &[f64]) -> Direction {
        let dense = || self.corr().outer_iter().map(|row| dot(&row.to_vec(), weights)).collect();
        Direction::new(weights, &self.factors().map_or_else(dense, |own| own.times(weights)))
    }

    fn draws(
        &self,
        stream: &mut Stream,
        direction: &Direction,
        along: &[f64],
        ln_gammas: &[f64],
    ) -> Result<Vec<Column>> {
        self.mixed(self.steered(stream, direction, along), ln_gammas)
    }

    fn scored(&self) -> Option<&dyn Scored> {
        // A t pair is drawn by inversion.
        (self.law(0).is_normal() || self.dim > 2 && self.df() >= 1.0).then_some(self)
    }
}

impl Elliptical {
    /// Draws of the factor √W that makes normal scores into t scores, for a df of 1 or more.
    pub(crate) fn radii(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        match self.law(0).is_normal() {
            true => Ok(vec![1.0; rows]),
            false => Ok(exponentials(&self.ln_radii(&self.ln_gammas(stream, rows)?))),
        }
    }

    /// Scores with no correlation, and the [radius](Self::radii) of each row.
    pub(crate) fn spherical(
        &self,
        stream: &mut Stream,
        rows: usize,
    ) -> Result<(Vec<Vec<f64>>, Vec<f64>)> {
        let mut scores: Vec<Vec<f64>> = (0..self.dim).map(|_| stream.normals(rows)).collect();
        let radii = self.radii(stream, rows)?;
        scores.iter_mut().for_each(|z| update!(z in z, r in radii => z * r));
        Ok((scores, radii))
    }
}

impl Scored for Elliptical {
    fn scores(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Vec<f64>>> {
        let mut scores = self.correlated_normals(stream, rows);
        let radii = self.radii(stream, rows)?;
        scores.iter_mut().for_each(|z| update!(z in z, r in radii => z * r));
        Ok(scores)
    }

    fn score_cdf(&self, _: usize, scores: &[f64]) -> Column {
        self.law(0).cdf(scores)
    }

    fn unit(&self) -> f64 {
        1.0
    }
}
