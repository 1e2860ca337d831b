//! A nested Cube. Its likelihood is the outer Cube's times each inner copula's on the rows in its
//! corner, so the parts are fitted apart.

use std::sync::Arc;

use ndarray::Array2;

use super::cube::CubeEstimator;
use super::{Coordinate, Effort, Estimator, Rows};
use crate::Result;
use crate::copula::{Copula, Corner, NestedCube, Region};
use crate::numeric::Column;
use crate::numeric::search::Ending;

#[derive(Clone)]
pub(super) struct NestedEstimator {
    pub outer: CubeEstimator,
    pub corners: Vec<(Corner, Box<dyn Estimator>)>,
}

impl NestedEstimator {
    fn select(&self, corner: Corner, u: &[Column]) -> (Vec<usize>, Vec<Column>) {
        Region::new(corner, self.outer.first.a()).select(u)
    }
}

impl Estimator for NestedEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        let corners = self.corners.iter().map(|(corner, inner)| Ok((*corner, inner.copula()?)));
        Ok(Arc::new(NestedCube::of(self.outer.cube(), corners.collect::<Result<_>>()?)))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        let inner = self.corners.iter().flat_map(|(_, inner)| inner.coordinates());
        self.outer.coordinates().into_iter().chain(inner).collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        self.outer.set(x) && self.corners.iter_mut().all(|(_, inner)| inner.set(x))
    }

    fn recentre(&mut self) {
        self.outer.recentre();
        self.corners.iter_mut().for_each(|(_, inner)| inner.recentre());
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let ln_outer = self.outer.cube().logpdf_block(u)?;
        let (mut outer_scale, mut slopes) = (ln_scale.to_vec(), Vec::new());
        for (corner, inner) in &self.corners {
            let (rows, inside) = self.select(*corner, u);
            let mut spread = vec![vec![0.0; ln_scale.len()]; inner.coordinates().len()];
            if !rows.is_empty() {
                let ln_inner = inner.copula()?.logpdf_block(&inside)?;
                rows.iter().zip(ln_inner).for_each(|(&row, ln_f)| outer_scale[row] -= ln_f);
                let scale: Vec<f64> =
                    rows.iter().map(|&row| ln_scale[row] - ln_outer[row]).collect();
                for (spread, slope) in spread.iter_mut().zip(inner.slopes(&inside, &scale)?) {
                    rows.iter().zip(slope).for_each(|(&row, slope)| spread[row] = slope);
                }
            }
            slopes.extend(spread);
        }
        Ok([self.outer.slopes(u, &outer_scale)?, slopes].concat())
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        // Dependence within a corner is weaker than across the whole.
        let weaker = (score_corr + Array2::<f64>::eye(score_corr.nrows())) * 0.5;
        self.corners.iter_mut().for_each(|(_, inner)| inner.start(&weaker));
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        let mut ending = self.outer.improve(rows, effort)?;
        for k in 0..self.corners.len() {
            let (inside, columns) = self.select(self.corners[k].0, rows.columns);
            let weights: Option<Vec<f64>> =
                rows.weights.map(|w| inside.iter().map(|&row| w[row]).collect());
            let rows = Rows { columns: &columns, weights: weights.as_deref(), ..rows };
            if rows.total_weight() > 0.0 {
                let inner = self.corners[k].1.improve(rows, effort)?;
                ending = if matches!(inner, Ending::Converged | Ending::Bound) {
                    ending
                } else {
                    Ending::Unfinished
                };
            }
        }
        Ok(ending)
    }

    fn warnings(&self, rows: Rows) -> Vec<String> {
        let of_corner = |(corner, inner): &(Corner, Box<dyn Estimator>)| match (
            self.select(*corner, rows.columns),
            inner.coordinates().first(),
        ) {
            ((inside, _), Some(free)) if inside.is_empty() => {
                vec![format!(
                    "no row lies in the corner that {} is about, so it is not estimated",
                    free.name
                )]
            }
            ((_, columns), _) => inner.warnings(Rows::all(&columns)),
        };
        self.corners.iter().flat_map(of_corner).collect()
    }
}
