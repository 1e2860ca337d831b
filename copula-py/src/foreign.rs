//! A margin whose functions are Python's.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cotail::marginal::Marginal;
use cotail::numeric::{Column, Prob, checkpoint};
use cotail::{Error, Param, Result, Spec};
use numpy::{AllowTypeChange, PyArrayLike1, ToPyArray};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

const FEWEST: usize = 8;
const QUICK: Duration = Duration::from_millis(100);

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
    /// How many times [`FEWEST`] values are doubled in one call.
    pub doublings: AtomicU32,
}

impl Foreign {
    /// Some of SciPy's functions take milliseconds a value. So they get only as many at a time as they
    /// have shown to be quick with, and Ctrl-C is heard in between.
    fn call(&self, function: &Py<PyAny>, mut x: &[f64]) -> Result<Vec<f64>> {
        let mut found = Vec::with_capacity(x.len());
        while !x.is_empty() {
            checkpoint()?;
            let (some, rest) = x.split_at(x.len().min(FEWEST << self.doublings.load(Relaxed)));
            let started = Instant::now();
            found.extend(self.call_once(function, some)?);
            let quick = QUICK.div_duration_f64(started.elapsed()) * some.len() as f64;
            self.doublings.store((quick / FEWEST as f64).log2().clamp(0.0, 12.0) as u32, Relaxed);
            x = rest;
        }
        Ok(found)
    }

    fn call_once(&self, function: &Py<PyAny>, x: &[f64]) -> Result<Vec<f64>> {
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
