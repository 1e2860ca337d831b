//! Models and their risk.

use cotail::model::{FitOptions, Model, Risk, RiskOptions, Saved};
use cotail::stats::Missing;
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{self, NewSeries, NewTable, PyLabel, Table, array};
use crate::copula::PyCopula;
use crate::fit::{Either, PyFit, PySelection};
use crate::margin::PyMargin;

#[pyclass(name = "Model", module = "cotail._core", frozen)]
pub struct PyModel(pub Model);

/// The families that any margin may have, and those that single columns must have.
type MarginChoice = (Option<Vec<String>>, Vec<(usize, String)>);

#[pymethods]
impl PyModel {
    #[staticmethod]
    fn build(
        copula: &PyCopula,
        margins: Vec<PyRef<'_, PyMargin>>,
        names: Option<Vec<PyLabel>>,
    ) -> PyResult<Self> {
        let model = Model::new(copula.0.clone(), margins.iter().map(|m| m.0.clone()).collect());
        let named = match names {
            Some(names) => model.and_then(|model| model.with_names(names)),
            None => model,
        };
        named.map(Self).map_err(exception)
    }

    #[staticmethod]
    fn fit(
        py: Python<'_>,
        returns: Table<'_>,
        names: Option<Vec<PyLabel>>,
        margins: MarginChoice,
        copulas: Option<Vec<String>>,
        method: &str,
        drop_missing: bool,
    ) -> PyResult<Self> {
        let mut options = FitOptions::default()
            .method(method.parse().map_err(exception)?)
            .missing(if drop_missing { Missing::Drop } else { Missing::Raise });
        options = names.into_iter().fold(options, FitOptions::names);
        options = margins.0.into_iter().fold(options, FitOptions::margins);
        options =
            margins.1.into_iter().fold(options, |o, (column, name)| o.margin_of(column, name));
        options = copulas.into_iter().fold(options, FitOptions::copulas);
        let returns = returns.as_array();
        run(py, || Model::fit(returns, &options)).map(Self)
    }

    #[getter]
    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn copula(&self) -> PyCopula {
        PyCopula(self.0.copula().clone())
    }

    fn margins(&self) -> Vec<PyMargin> {
        self.0.margins().iter().cloned().map(PyMargin).collect()
    }

    fn names(&self, py: Python<'_>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        convert::labels(py, self.0.names())
    }

    /// The selections of the margins and of the copula, the method, and the rows used and dropped.
    fn estimation(&self) -> Option<(Vec<PySelection>, PySelection, String, usize, usize)> {
        let fitted = self.0.estimation()?;
        let margins = fitted.margins.iter().cloned().map(Either::Margin).map(PySelection).collect();
        let copula = PySelection(Either::Copula(fitted.copula.clone()));
        Some((margins, copula, fitted.method.to_string(), fitted.n_obs, fitted.n_dropped))
    }

    /// The final fit of each margin, and then that of the copula.
    fn fits(&self) -> Vec<PyFit> {
        let Some(fitted) = self.0.estimation() else { return Vec::new() };
        let margins = fitted.margin_fits.iter().cloned().map(Either::Margin);
        margins.chain([Either::Copula(fitted.copula_fit.clone())]).map(PyFit).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(self.0.to_string()))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || self.0.to_json())
    }

    fn logpdf<'py>(&self, py: Python<'py>, x: Table<'py>) -> NewSeries<'py> {
        let x = x.as_array();
        array(py, || self.0.logpdf(x))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        seed: u64,
        offset: u64,
        given: Vec<(usize, f64)>,
    ) -> NewTable<'py> {
        array(py, || self.0.simulate_with(n, &convert::sample_options(seed, offset, given)))
    }

    fn risk(
        &self,
        py: Python<'_>,
        weights: Option<Vec<f64>>,
        level: f64,
        n: u64,
        seed: u64,
        given: Vec<(usize, f64)>,
    ) -> PyResult<PyRisk> {
        let options = weights.into_iter().fold(RiskOptions::new(seed).n(n), RiskOptions::weights);
        let options = given.into_iter().fold(options, |o, (column, value)| o.given(column, value));
        run(py, || self.0.risk(level, &options)).map(PyRisk)
    }
}

#[pyclass(name = "Risk", module = "cotail._core", frozen)]
pub struct PyRisk(pub Risk);

#[pymethods]
impl PyRisk {
    /// VaR, ES and their standard errors.
    fn figures(&self) -> (f64, f64, f64, f64) {
        (self.0.var, self.0.es, self.0.var_stderr, self.0.es_stderr)
    }

    /// The level, the number of scenarios and the seed.
    fn settings(&self) -> (f64, u64, u64) {
        (self.0.level, self.0.n, self.0.seed)
    }

    fn weights(&self) -> Vec<f64> {
        self.0.weights.clone()
    }

    fn names(&self, py: Python<'_>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        convert::labels(py, self.0.names.as_deref())
    }

    fn given(&self) -> Vec<(usize, f64)> {
        self.0.given.clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }

    fn summary(&self) -> String {
        self.0.to_string()
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Saved::Risk(self.0.clone()).to_json())
    }
}
