//! A margin whose functions are Python's.

use cotail::marginal::Marginal;
use cotail::numeric::{Column, Prob};
use cotail::{Error, Param, Result, Spec};
use numpy::{AllowTypeChange, PyArrayLike1, ToPyArray};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

#[derive(Debug)]
pub struct Foreign {
    pub name: String,
    /// The log-density, the cdf, its complement, and the inverses of those two.
    pub functions: [Py<PyAny>; 5],
    pub tail_indices: [f64; 2],
}

impl Foreign {
    fn call(&self, function: usize, x: &[f64]) -> Result<Vec<f64>> {
        let wrong = |problem: String| Error::input("margins", format!("{} {problem}", self.name));
        let found = Python::attach(|py| {
            let result = self.functions[function].bind(py).call1((x.to_pyarray(py),));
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
        self.call(0, x)
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let nearer = |(below, above): (f64, f64)| {
            Prob::from_tail(below.min(above).clamp(0.0, 0.5), above < below)
        };
        Ok(self.call(1, x)?.into_iter().zip(self.call(2, x)?).map(nearer).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let mut x = vec![0.0; p.len()];
        for upper in [false, true] {
            let rows: Vec<usize> = (0..p.len()).filter(|&row| p[row].is_upper() == upper).collect();
            let tails: Vec<f64> = rows.iter().map(|&row| p[row].tail()).collect();
            let found = self.call(3 + usize::from(upper), &tails)?;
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
