//! Any margin.

use std::sync::Arc;

use cotail::marginal::{self, Marginal};
use cotail::model::Saved;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::run;
use crate::convert::{self, NewSeries, PyParam, Series, array, unbound};
use crate::foreign::{Foreign, Functions};

#[pyclass(name = "Margin", module = "cotail._core", frozen)]
pub struct PyMargin(pub Arc<dyn Marginal>);

#[pymethods]
impl PyMargin {
    #[staticmethod]
    fn build(py: Python<'_>, family: &str, params: Vec<(String, PyParam<'_>)>) -> PyResult<Self> {
        let spec = convert::spec(family, params);
        run(py, || marginal::from_spec(&spec)).map(Self)
    }

    #[staticmethod]
    fn foreign(name: String, functions: Functions, tail_indices: [f64; 2]) -> Self {
        Self(Arc::new(Foreign { name, functions, tail_indices, doublings: 0.into() }))
    }

    #[getter]
    fn family(&self) -> String {
        self.0.spec().family().to_owned()
    }

    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        convert::params(py, self.0.spec().params())
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Saved::Margin(self.0.clone()).to_json())
    }

    fn evaluate<'py>(&self, py: Python<'py>, function: &str, x: Series<'py>) -> NewSeries<'py> {
        let function = match function {
            "pdf" => Marginal::pdf,
            "logpdf" => Marginal::logpdf,
            "cdf" => Marginal::cdf,
            "sf" => Marginal::sf,
            "ppf" => Marginal::ppf,
            other => return Err(unbound(other)),
        };
        let x = x.as_array();
        array(py, || function(&*self.0, x))
    }

    fn support(&self, py: Python<'_>) -> PyResult<(f64, f64)> {
        run(py, || self.0.support()).map(Into::into)
    }

    fn sample<'py>(&self, py: Python<'py>, n: usize, seed: u64, offset: u64) -> NewSeries<'py> {
        array(py, || self.0.sample_from(n, seed, offset))
    }
}
