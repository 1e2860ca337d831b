//! A Cube at given thresholds. Its likelihood depends on the data only through their tail counts.

use std::sync::Arc;

use ndarray::Array2;

use super::simplex::Simplex;
use super::{Coordinate, Effort, Estimator, Rows, relative};
use crate::Result;
use crate::copula::{Copula, Cube, tail_counts};
use crate::numeric::Column;
use crate::numeric::search::Ending;

#[derive(Clone)]
pub(super) struct CubeEstimator {
    /// The Cube that the fit began with, which is the estimate too if q is held.
    pub first: Cube,
    law: Simplex,
}

impl CubeEstimator {
    /// Starts from `first`. `name` is that of its q, if that is free.
    pub(super) fn new(first: Cube, name: Option<Arc<str>>) -> Self {
        let name = name.filter(|_| first.thresholds.freedom() > 0);
        Self { law: Simplex::new(first.count_probs(), first.thresholds.constraints(), name), first }
    }

    pub(super) fn cube(&self) -> Cube {
        let thresholds = &self.first.thresholds;
        match self.law.name {
            Some(_) => Cube::from_logs(thresholds.clone(), &thresholds.ln_densities(&self.law.p)),
            None => self.first.clone(),
        }
    }
}

impl Estimator for CubeEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(self.cube()))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        self.law.coordinates()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        self.law.set(x)
    }

    fn recentre(&mut self) {
        self.law.recentre();
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (counts, ln_volumes) =
            (tail_counts(self.first.a(), u), &self.first.thresholds.ln_volumes);
        let ln_slopes: Vec<f64> = counts.iter().map(|&count| -ln_volumes[count]).collect();
        let mut by_entry = vec![vec![0.0; counts.len()]; ln_volumes.len()];
        for (row, slope) in relative(&ln_slopes, ln_scale).into_iter().enumerate() {
            by_entry[counts[row]][row] = slope;
        }
        Ok(self.law.slopes(&by_entry))
    }

    /// Its maximum is found from any start.
    fn start(&mut self, _: &Array2<f64>) {}

    fn improve(&mut self, rows: Rows, _: Effort) -> Result<Ending> {
        let (mut shares, total) = (vec![0.0; self.law.p.len()], rows.total_weight());
        if self.law.name.is_some() && total > 0.0 {
            for (row, count) in tail_counts(self.first.a(), rows.columns).into_iter().enumerate() {
                shares[count] += rows.weights.map_or(1.0, |weights| weights[row]) / total;
            }
            let likeliest = self.law.basis.likeliest(&shares)?;
            self.law.move_to(likeliest.clone());
            if self.law.p.iter().zip(likeliest).any(|(p, wanted)| (p - wanted).abs() > 1e-6) {
                return Ok(Ending::Unfinished);
            }
        }
        Ok(Ending::Converged)
    }
}
