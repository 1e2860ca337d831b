//! A rotated copula, which is fitted as the copula itself to rotated data.

use std::sync::Arc;

use ndarray::Array2;

use super::{Coordinate, Effort, Estimator, Rows};
use crate::Result;
use crate::copula::{Copula, Rotated, Rotation};
use crate::numeric::Column;
use crate::numeric::search::Ending;

#[derive(Clone)]
pub(super) struct RotatedEstimator(pub Box<dyn Estimator>, pub Rotation);

impl Estimator for RotatedEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        Rotated::wrap(self.0.copula()?, self.1)
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        self.0.coordinates()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        self.0.set(x)
    }

    fn recentre(&mut self) {
        self.0.recentre();
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        self.0.slopes(&self.1.apply(u), ln_scale)
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        let mut corr = score_corr * self.1.sign();
        corr.diag_mut().fill(1.0);
        self.0.start(&corr);
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        self.0.improve(Rows { columns: &self.1.apply(rows.columns), ..rows }, effort)
    }

    fn solve_directly(&mut self, u: &[Column]) -> Result<Option<f64>> {
        self.0.solve_directly(&self.1.apply(u))
    }

    fn is_degenerate(&self) -> bool {
        self.0.is_degenerate()
    }

    fn roughness(&self) -> Option<&'static str> {
        self.0.roughness()
    }

    fn match_tau(&mut self, rows: Rows) -> Result<Option<String>> {
        self.0.match_tau(Rows { columns: &self.1.apply(rows.columns), ..rows })
    }

    fn tau_influence(&self, u: &[Column]) -> Result<Vec<Vec<f64>>> {
        self.0.tau_influence(&self.1.apply(u))
    }

    fn warnings(&self, rows: Rows) -> Vec<String> {
        self.0.warnings(Rows { columns: &self.1.apply(rows.columns), ..rows })
    }
}
