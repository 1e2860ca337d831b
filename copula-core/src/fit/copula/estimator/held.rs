//! A copula that a search leaves as it is, such as a nonparametric pair in a vine.

use std::sync::Arc;

use ndarray::Array2;

use super::{Coordinate, Effort, Estimator, Rows};
use crate::Result;
use crate::copula::Copula;
use crate::numeric::Column;
use crate::numeric::search::Ending;

#[derive(Clone)]
pub(crate) struct Held(pub Arc<dyn Copula>);

impl Estimator for Held {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        Ok(self.0.clone())
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        Vec::new()
    }

    fn set(&mut self, _: &mut dyn Iterator<Item = f64>) -> bool {
        true
    }

    fn slopes(&self, _: &[Column], _: &[f64]) -> Result<Vec<Vec<f64>>> {
        Ok(Vec::new())
    }

    fn start(&mut self, _: &Array2<f64>) {}

    fn improve(&mut self, _: Rows, _: Effort) -> Result<Ending> {
        Ok(Ending::Converged)
    }
}
