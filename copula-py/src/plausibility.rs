//! Warnings that values are plainly not returns.

use cotail::Result;
use cotail::model::Model;
use cotail::ndarray::{ArrayView2, aview1};
use cotail::stats;
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{PyLabel, Table};

#[pyfunction]
pub fn not_returns_warning(
    py: Python<'_>,
    x: Table<'_>,
    names: Option<Vec<PyLabel>>,
) -> PyResult<Option<String>> {
    let (x, names) =
        (x.as_array(), names.map(|names| Vec::from_iter(names.into_iter().map(Into::into))));
    run(py, || Ok(stats::not_returns_warning(x, names.as_deref())))
}

/// The 5% and the 95% quantile of each asset's next return.
fn ranges(model: &Model) -> Result<Vec<[f64; 2]>> {
    let quantiles = model.margins().iter().map(|margin| margin.ppf(aview1(&[0.05, 0.95])));
    quantiles.map(|ends| ends.map(|ends| [ends[0], ends[1]])).collect()
}

pub fn of_update(model: &Model, returns: ArrayView2<f64>) -> Result<Option<String>> {
    Ok(stats::new_returns_warning(returns, &ranges(model)?, model.names()))
}

pub fn of_given(model: &Model, given: &[(usize, f64)]) -> Result<Option<String>> {
    Ok(stats::given_returns_warning(given, &ranges(model)?, model.names()))
}
