//! A margin whose functions are Python's.

use cotail::marginal::Marginal;
use cotail::numeric::{Column, Prob};
use cotail::{Error, Param, Result, Spec};
use numpy::{AllowTypeChange, PyArrayLike1, ToPyArray};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

/// The functions of a distribution, under SciPy's names.
#[derive(Debug, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Functions {
    logpdf: Py<PyAny>,
    cdf: Py<PyAny>,
    sf: Py<PyAny>,
    ppf: Py<PyAny>,
    isf: Py<PyAny>,
}

#[derive(Debug)]
pub struct Foreign {
    pub name: String,
    pub functions: Functions,
    pub tail_indices: [f64; 2],
}

impl Foreign {
    fn call(&self, function: &Py<PyAny>, x: &[f64]) -> Result<Vec<f64>> {
        let wrong = |problem: String| Error::input("margins", format!("{} {problem}", self.name));
        let found = Python::attach(|py| {
            let result = function.bind(py).call1((x.to_pyarray(py),));
            let values = result.and_then(|y| {
                Ok(y.extract::<PyArrayLike1<f64, AllowTypeChange>>()?.as_array().to_vec())
            });
            values.map_err(|error| match error.is_instance_of::<PyKeyboardInterrupt>(py) {
                true => Error::Interrupted,
                false => wrong(format!("failed with {error}")),
            })
        })?;
        let valid = found.len() == x.len() && !found.iter().any(|y| y.is_nan());
        if valid {
            Ok(found)
        } else {
            Err(wrong("did not give a number for each value".to_owned()))
        }
    }
}

impl Marginal for Foreign {
    fn spec(&self) -> Spec {
        Spec::new("scipy").with("distribution", Param::Text(self.name.clone()))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.call(&self.functions.logpdf, x)
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let nearer = |(below, above): (f64, f64)| {
            Prob::from_tail(below.min(above).clamp(0.0, 0.5), above < below)
        };
        let Functions { cdf, sf, .. } = &self.functions;
        Ok(self.call(cdf, x)?.into_iter().zip(self.call(sf, x)?).map(nearer).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let mut x = vec![0.0; p.len()];
        for (upper, inverse) in [(false, &self.functions.ppf), (true, &self.functions.isf)] {
            let rows: Vec<usize> = (0..p.len()).filter(|&row| p[row].is_upper() == upper).collect();
            let tails: Vec<f64> = rows.iter().map(|&row| p[row].tail()).collect();
            let found = self.call(inverse, &tails)?;
            rows.into_iter().zip(found).for_each(|(row, value)| x[row] = value);
        }
        Ok(x)
    }

    fn tail_index(&self) -> f64 {
        self.tail_indices[0].min(self.tail_indices[1])
    }

    fn tail_indices(&self) -> [f64; 2] {
        self.tail_indices
    }
}
