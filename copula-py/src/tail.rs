//! Tails over a threshold.

use cotail::model::Saved;
use cotail::risk::{self, OverThreshold, Tail};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewSeries, Record, Records, Series, array, record, unbound};
use crate::margin::PyMargin;

#[pyclass(name = "Tail", module = "cotail._core", frozen)]
pub struct PyTail(pub Tail);

#[pymethods]
impl PyTail {
    /// The shape, the scale, the threshold and the share of losses above it.
    fn figures<'py>(&self, py: Python<'py>) -> Record<'py> {
        record!(py,
            xi: self.0.xi(),
            scale: self.0.scale(),
            threshold: self.0.threshold(),
            share: self.0.share(),
        )
    }

    fn excess_law(&self) -> PyMargin {
        PyMargin(std::sync::Arc::new(self.0.excess_law().clone()))
    }

    fn sf<'py>(&self, py: Python<'py>, x: Series<'py>) -> NewSeries<'py> {
        let x = x.as_array();
        array(py, || self.0.sf(x))
    }

    fn var(&self, py: Python<'_>, level: f64) -> PyResult<f64> {
        run(py, || self.0.var(level))
    }

    /// ES, and why it is infinite if it is.
    fn es<'py>(&self, py: Python<'py>, level: f64) -> Record<'py> {
        record!(py, value: run(py, || self.0.es(level))?, warning: self.0.es_warning())
    }

    fn interval(
        &self,
        py: Python<'_>,
        of: &str,
        level: f64,
        confidence: f64,
    ) -> PyResult<(f64, f64)> {
        let ends = match of {
            "xi" => run(py, || self.0.xi_interval(confidence)),
            "var" => run(py, || self.0.var_interval(level, confidence)),
            "es" => run(py, || self.0.es_interval(level, confidence)),
            other => Err(unbound(other)),
        };
        ends.map(Into::into)
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Saved::Tail(self.0.clone()).to_json())
    }
}

fn row<'py>(py: Python<'py>, found: &OverThreshold) -> Record<'py> {
    record!(py, found => { threshold, count, value, stderr })
}

#[pyfunction]
pub fn hill<'py>(py: Python<'py>, losses: Series<'_>, counts: Option<Vec<usize>>) -> Records<'py> {
    let losses = losses.as_array();
    run(py, || risk::hill(losses, counts.as_deref()))?.iter().map(|x| row(py, x)).collect()
}

#[pyfunction]
pub fn mean_excess<'py>(py: Python<'py>, losses: Series<'_>, at: Option<Vec<f64>>) -> Records<'py> {
    let losses = losses.as_array();
    run(py, || risk::mean_excess(losses, at.as_deref()))?.iter().map(|x| row(py, x)).collect()
}

#[pyfunction]
pub fn tail_stability<'py>(
    py: Python<'py>,
    losses: Series<'_>,
    at: Option<Vec<f64>>,
) -> Records<'py> {
    let losses = losses.as_array();
    let found = run(py, || risk::tail_stability(losses, at.as_deref()))?;
    let records = found
        .iter()
        .map(|[xi, scale]| record!(py, xi: row(py, xi)?, modified_scale: row(py, scale)?));
    records.collect()
}
