//! A payoff that is a Python function.

use std::sync::OnceLock;

use cotail::model::Payoff;
use cotail::numeric::checkpoint;
use cotail::{Error, Label, Result};
use numpy::ndarray::{Array2, ShapeBuilder};
use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::convert::PyLabel;

/// `cotail._support.payoffs.Payoff`, which gives a table of profits and any names of its columns.
#[derive(Debug)]
pub struct PyPayoff {
    function: Py<PyAny>,
    names: OnceLock<Option<Vec<Label>>>,
    /// The first exception that the function raised.
    raised: OnceLock<PyErr>,
}

impl PyPayoff {
    pub fn new(function: Py<PyAny>) -> Self {
        Self { function, names: OnceLock::new(), raised: OnceLock::new() }
    }

    /// The function's own exception, in place of any that it led to.
    pub fn outcome<T>(&self, py: Python<'_>, result: PyResult<T>) -> PyResult<T> {
        self.raised.get().map_or(result, |error| Err(error.clone_ref(py)))
    }
}

impl Payoff for PyPayoff {
    fn profits(&self, returns: Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>> {
        checkpoint()?;
        let table = Array2::from_shape_vec((returns[0].len(), returns.len()).f(), returns.concat())
            .map_err(|error| Error::Numeric(error.to_string()))?;
        let call = |py: Python<'_>| -> PyResult<_> {
            let found = self.function.bind(py).call1((table.into_pyarray(py),))?;
            let (profits, names): (PyReadonlyArray2<f64>, Option<Vec<PyLabel>>) =
                found.extract()?;
            let columns = profits.as_array().columns().into_iter().map(|x| x.to_vec()).collect();
            Ok((columns, names.map(|names| names.into_iter().map(Label::from).collect())))
        };
        // An interruption stops every thread and every replicate, and `outcome` then gives the cause.
        let stop = |error: PyErr| (self.raised.get_or_init(|| error), Error::Interrupted).1;
        let (profits, names) = self
            .raised
            .get()
            .map_or_else(|| Python::attach(call).map_err(stop), |_| Err(Error::Interrupted))?;
        match *self.names.get_or_init(|| names.clone()) == names {
            true => Ok(profits),
            false => Err(Error::input(
                "payoff",
                "must give the same positions for every block of scenarios",
            )),
        }
    }

    fn names(&self) -> Option<Vec<Label>> {
        self.names.get().cloned().flatten()
    }
}
