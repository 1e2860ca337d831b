//! Tails over a threshold.

use cotail::model::Saved;
use cotail::risk::{self, OverThreshold, Tail};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewSeries, Series, array, unbound};
use crate::margin::PyMargin;

#[pyclass(name = "Tail", module = "cotail._core", frozen)]
pub struct PyTail(pub Tail);

#[pymethods]
impl PyTail {
    /// The shape, the scale, the threshold and the share of losses above it.
    fn figures(&self) -> (f64, f64, f64, f64) {
        (self.0.xi(), self.0.scale(), self.0.threshold(), self.0.share())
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
    fn es(&self, py: Python<'_>, level: f64) -> PyResult<(f64, Option<String>)> {
        run(py, || Ok((self.0.es(level)?, self.0.es_warning())))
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

type Row = (f64, usize, f64, Option<f64>);

fn row(found: OverThreshold) -> Row {
    (found.threshold, found.count, found.value, found.stderr)
}

#[pyfunction]
pub fn hill(py: Python<'_>, losses: Series<'_>, counts: Option<Vec<usize>>) -> PyResult<Vec<Row>> {
    let losses = losses.as_array();
    Ok(run(py, || risk::hill(losses, counts.as_deref()))?.into_iter().map(row).collect())
}

#[pyfunction]
pub fn mean_excess(py: Python<'_>, losses: Series<'_>, at: Option<Vec<f64>>) -> PyResult<Vec<Row>> {
    let losses = losses.as_array();
    Ok(run(py, || risk::mean_excess(losses, at.as_deref()))?.into_iter().map(row).collect())
}

#[pyfunction]
pub fn tail_stability(
    py: Python<'_>,
    losses: Series<'_>,
    at: Option<Vec<f64>>,
) -> PyResult<Vec<[Row; 2]>> {
    let losses = losses.as_array();
    let found = run(py, || risk::tail_stability(losses, at.as_deref()))?;
    Ok(found.into_iter().map(|both| both.map(row)).collect())
}
