//! GARCH models, covariances and unsmoothing.

use cotail::model::Saved;
use cotail::series::{self, Garch, GarchOptions};
use numpy::{IntoPyArray, PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::run;
use crate::convert::{self, NewTable, PyParam, Series, Table, array};
use crate::margin::PyMargin;

type Columns<'py, const N: usize> = PyResult<[Bound<'py, PyArray1<f64>>; N]>;

/// The AR and MA orders, the GJR term and the innovations, where they are set.
#[derive(FromPyObject)]
pub struct Terms(Option<usize>, Option<usize>, Option<bool>, Option<String>);

impl Terms {
    pub fn read(self) -> cotail::Result<GarchOptions> {
        let mut options = self.0.into_iter().fold(GarchOptions::default(), GarchOptions::ar);
        options = self.1.into_iter().fold(options, GarchOptions::ma);
        options = self.2.into_iter().fold(options, GarchOptions::gjr);
        self.3.into_iter().try_fold(options, |options, name| Ok(options.innovations(name.parse()?)))
    }
}

#[pyclass(name = "Garch", module = "cotail._core", frozen)]
pub struct PyGarch(pub Garch);

#[pymethods]
impl PyGarch {
    #[staticmethod]
    fn build(py: Python<'_>, params: Vec<(String, PyParam<'_>)>) -> PyResult<Self> {
        let spec = convert::spec("garch", params);
        run(py, || Garch::from_spec(&spec)).map(Self)
    }

    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        convert::params(py, self.0.spec().params())
    }

    /// The next mean and variance, and the persistence.
    fn figures(&self) -> (f64, f64, f64) {
        (self.0.mean(), self.0.variance(), self.0.persistence())
    }

    fn innovations(&self) -> PyMargin {
        PyMargin(self.0.innovations().clone())
    }

    fn update(&self, py: Python<'_>, x: Series<'_>) -> PyResult<Self> {
        let x = x.as_array();
        run(py, || self.0.update(x)).map(Self)
    }

    fn filter<'py>(&self, py: Python<'py>, x: Series<'py>) -> Columns<'py, 3> {
        let x = x.as_array();
        let found = run(py, || self.0.filter(x))?;
        Ok([found.mean, found.volatility, found.residuals].map(|x| x.into_pyarray(py)))
    }

    fn forecast<'py>(&self, py: Python<'py>, horizon: usize) -> Columns<'py, 3> {
        let found = run(py, || self.0.forecast(horizon))?;
        Ok([found.mean, found.variance, found.shock_variance].map(|x| x.into_pyarray(py)))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        horizon: usize,
        seed: u64,
        offset: u64,
    ) -> NewTable<'py> {
        array(py, || self.0.simulate(n, seed, horizon, offset))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Saved::Garch(Box::new(self.0.clone())).to_json())
    }
}

/// With equal weights, unless there is a `decay`.
#[pyfunction]
pub fn covariance<'py>(py: Python<'py>, x: Table<'py>, decay: Option<f64>) -> NewTable<'py> {
    let x = x.as_array();
    array(py, || match decay {
        Some(decay) => series::ewma_covariance(x, decay),
        None => series::covariance(x),
    })
}

/// Warnings, each with its column.
type Notes = Vec<(usize, String)>;

#[pyfunction]
pub fn garch_covariance<'py>(
    py: Python<'py>,
    x: Table<'py>,
    terms: Terms,
    corr: Option<Table<'py>>,
) -> PyResult<(Bound<'py, PyArray2<f64>>, Notes)> {
    let (x, corr) = (x.as_array(), corr.as_ref().map(|corr| corr.as_array()));
    let found = run(py, || series::garch_covariance(x, terms.read()?, corr))?;
    Ok((found.matrix.into_pyarray(py), found.warnings))
}

/// The returns of each column, and its warnings.
type Unsmoothed<'py> = Vec<(Bound<'py, PyArray1<f64>>, Vec<String>)>;

#[pyfunction]
pub fn unsmooth<'py>(
    py: Python<'py>,
    x: Table<'py>,
    method: &str,
    order: usize,
) -> PyResult<Unsmoothed<'py>> {
    let x = x.as_array();
    let of_column =
        |x: cotail::ndarray::ArrayView1<f64>| series::unsmooth(x, method.parse()?, order);
    let found = run(py, || cotail::stats::by_column(x, Default::default(), of_column))?;
    Ok(found.into_iter().map(|found| (found.returns.into_pyarray(py), found.warnings)).collect())
}
