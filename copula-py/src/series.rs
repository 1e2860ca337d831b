//! GARCH models, covariances and unsmoothing.

use cotail::model::Saved;
use cotail::series::{self, Garch, GarchOptions};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::run;
use crate::convert::{self, NewTable, PyParam, Record, Records, Series, Table, array, record};
use crate::margin::PyMargin;

/// The AR and MA orders, the GJR term and the innovations, where they are set.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct GarchArgs {
    ar: Option<usize>,
    ma: Option<usize>,
    gjr: Option<bool>,
    innovations: Option<String>,
}

impl GarchArgs {
    pub fn read(self) -> cotail::Result<GarchOptions> {
        let mut options = self.ar.into_iter().fold(GarchOptions::default(), GarchOptions::ar);
        options = self.ma.into_iter().fold(options, GarchOptions::ma);
        options = self.gjr.into_iter().fold(options, GarchOptions::gjr);
        self.innovations
            .into_iter()
            .try_fold(options, |options, name| Ok(options.innovations(name.parse()?)))
    }
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct UnsmoothArgs {
    pub method: String,
    pub order: usize,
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
    fn figures<'py>(&self, py: Python<'py>) -> Record<'py> {
        record!(py, mean: self.0.mean(), variance: self.0.variance(), persistence: self.0.persistence())
    }

    fn innovations(&self) -> PyMargin {
        PyMargin(self.0.innovations().clone())
    }

    fn update(&self, py: Python<'_>, x: Series<'_>) -> PyResult<Self> {
        let x = x.as_array();
        run(py, || self.0.update(x)).map(Self)
    }

    fn filter<'py>(&self, py: Python<'py>, x: Series<'py>) -> Record<'py> {
        let x = x.as_array();
        let found = run(py, || self.0.filter(x))?;
        record!(py,
            mean: found.mean.into_pyarray(py),
            volatility: found.volatility.into_pyarray(py),
            residuals: found.residuals.into_pyarray(py),
        )
    }

    fn forecast<'py>(&self, py: Python<'py>, horizon: usize) -> Record<'py> {
        let found = run(py, || self.0.forecast(horizon))?;
        record!(py,
            mean: found.mean.into_pyarray(py),
            variance: found.variance.into_pyarray(py),
            shock_variance: found.shock_variance.into_pyarray(py),
        )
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

#[pyfunction]
pub fn garch_covariance<'py>(
    py: Python<'py>,
    x: Table<'py>,
    terms: GarchArgs,
    corr: Option<Table<'py>>,
) -> Record<'py> {
    let (x, corr) = (x.as_array(), corr.as_ref().map(|corr| corr.as_array()));
    let found = run(py, || series::garch_covariance(x, terms.read()?, corr))?;
    let warnings =
        found.warnings.iter().map(|(column, text)| record!(py, column: column, text: text));
    record!(py, matrix: found.matrix.into_pyarray(py), warnings: warnings.collect::<Records>()?)
}

#[pyfunction]
pub fn unsmooth<'py>(py: Python<'py>, x: Table<'py>, method: &str, order: usize) -> Records<'py> {
    let x = x.as_array();
    let of_column =
        |x: cotail::ndarray::ArrayView1<f64>| series::unsmooth(x, method.parse()?, order);
    let found = run(py, || cotail::stats::by_column(x, Default::default(), of_column))?;
    let records = found
        .into_iter()
        .map(|own| record!(py, own => { warnings }, value: own.returns.into_pyarray(py)));
    records.collect()
}
