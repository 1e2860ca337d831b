//! A panel of simulated funds to try the library on.

use std::sync::Arc;

use ndarray::Array2;

use super::Model;
use crate::marginal::{Marginal, StudentT};
use crate::{Result, copula};

/// Each made-up fund: its name, its loading on one common factor, and its t margin's df, location
/// and scale.
const FUNDS: [(&str, f64, [f64; 3]); 6] = [
    ("Simulated Equity", 0.90, [6.0, 0.007, 0.024]),
    ("Simulated Event", 0.85, [3.5, 0.007, 0.013]),
    ("Simulated Credit", 0.75, [3.0, 0.006, 0.010]),
    ("Simulated Emerging", 0.80, [4.0, 0.008, 0.028]),
    ("Simulated Macro", 0.40, [9.0, 0.005, 0.016]),
    ("Simulated Trend", -0.15, [30.0, 0.004, 0.025]),
];
const COPULA_DF: f64 = 5.0;
const MONTHS: usize = 360;

/// A table of returns with the names of its columns.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Panel {
    /// One row for each period and one column for each asset.
    pub returns: Array2<f64>,
    /// The assets' names.
    pub names: Vec<String>,
}

/// Thirty years of monthly decimal returns of six funds that do not exist, simulated from t
/// margins and a t copula. It is the same panel every time.
///
/// # Errors
///
/// Only [`Error::Interrupted`](crate::Error::Interrupted), since the parameters are fixed and
/// valid.
pub fn simulated_funds() -> Result<Panel> {
    let loading = |i: usize| FUNDS[i].1;
    let shape = (FUNDS.len(), FUNDS.len());
    let corr =
        Array2::from_shape_fn(shape, |(i, j)| if i == j { 1.0 } else { loading(i) * loading(j) });
    let mut margins: Vec<Arc<dyn Marginal>> = Vec::new();
    for (_, _, [df, loc, scale]) in FUNDS {
        margins.push(Arc::new(StudentT::new(df, loc, scale)?));
    }
    let model = Model::new(Arc::new(copula::StudentT::new(corr.view(), COPULA_DF)?), margins)?;
    let names = FUNDS.iter().map(|fund| fund.0.to_owned()).collect();
    Ok(Panel { returns: model.simulate(MONTHS, 1)?, names })
}
