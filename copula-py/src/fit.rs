//! Fits and selections, of copulas and of margins.

use std::sync::Arc;

use cotail::copula::Copula;
use cotail::fit::{self, CopulaFitOptions, Fit, Fitted, Selection, Target};
use cotail::marginal::Marginal;
use cotail::model::Saved;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{exception, run};
use crate::convert::{self, PyParam, Series, Table, borrowed};
use crate::copula::PyCopula;
use crate::margin::PyMargin;

type AnyCopula = Arc<dyn Copula>;
type AnyMargin = Arc<dyn Marginal>;

pub enum Either<C, M> {
    Copula(C),
    Margin(M),
}

/// Evaluates one expression on whichever side an [`Either`] holds.
macro_rules! either {
    ($value:expr, $name:ident => $result:expr) => {
        match &$value {
            Either::Copula($name) => $result,
            Either::Margin($name) => $result,
        }
    };
}

#[derive(FromPyObject)]
pub enum PyTarget {
    Named(String),
    Like(Py<PyCopula>),
}

impl PyTarget {
    pub fn target(&self) -> Target<'_> {
        match self {
            Self::Named(name) => Target::Named(name),
            Self::Like(copula) => Target::Like(&*copula.get().0),
        }
    }
}

/// What to fit, by which method, and the parameters held.
#[derive(FromPyObject)]
pub struct Request<'py>(PyTarget, String, Vec<(String, PyParam<'py>)>);

impl Request<'_> {
    pub fn read(self) -> PyResult<(PyTarget, CopulaFitOptions)> {
        let options = CopulaFitOptions::default().method(self.1.parse().map_err(exception)?);
        Ok((
            self.0,
            self.2.into_iter().fold(options, |o, (name, value)| o.fixed(name, value.into())),
        ))
    }
}

/// The standard errors of each parameter's entries, and why there are none if that is so.
type Errors = (Vec<Option<Vec<Option<f64>>>>, Option<String>);

#[pyclass(name = "Fit", module = "cotail._core", frozen)]
pub struct PyFit(pub Either<Fit<AnyCopula>, Fit<AnyMargin>>);

#[pymethods]
impl PyFit {
    #[staticmethod]
    fn of_copula(py: Python<'_>, u: Table<'_>, request: Request<'_>) -> PyResult<Self> {
        let (u, (family, options)) = (u.as_array(), request.read()?);
        run(py, || fit::fit_copula(u, family.target(), &options))
            .map(|fit| Self(Either::Copula(fit)))
    }

    #[staticmethod]
    fn of_margin(py: Python<'_>, x: Series<'_>, family: &str) -> PyResult<Self> {
        let x = x.as_array();
        run(py, || fit::fit_margin(x, family)).map(|fit| Self(Either::Margin(fit)))
    }

    fn model(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match &self.0 {
            Either::Copula(fit) => PyCopula(fit.model.clone()).into_py_any(py),
            Either::Margin(fit) => PyMargin(fit.model.clone()).into_py_any(py),
        }
    }

    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        convert::params(py, either!(self.0, fit => fit.model.fitted_spec()).estimates())
    }

    fn stderr(&self, py: Python<'_>) -> PyResult<Errors> {
        let (spec, errors) =
            either!(self.0, fit => (fit.model.fitted_spec(), run(py, || fit.stderr())?));
        let entries =
            spec.estimates().into_iter().map(|(name, _)| errors.entries(&name).map(<[_]>::to_vec));
        Ok((entries.collect(), errors.note().map(str::to_owned)))
    }

    fn interval(&self, py: Python<'_>, name: &str, level: f64) -> PyResult<Vec<Option<[f64; 2]>>> {
        run(py, || either!(self.0, fit => fit.interval(name, level)))
    }

    /// The family and the method.
    fn names(&self) -> (String, String) {
        either!(self.0, fit => (fit.family.clone(), fit.method.to_string()))
    }

    /// The log-likelihood, AIC and BIC.
    fn scores(&self) -> (f64, f64, f64) {
        either!(self.0, fit => (fit.loglik, fit.aic(), fit.bic()))
    }

    /// The numbers of observations and of parameters.
    fn counts(&self) -> (usize, usize) {
        either!(self.0, fit => (fit.n_obs, fit.n_params))
    }

    /// Whether it converged, the parameters at a bound, and those held.
    fn ending(&self) -> (bool, Vec<String>, Vec<String>) {
        either!(self.0, fit => (fit.converged, fit.at_bound.clone(), fit.fixed.clone()))
    }

    fn warnings(&self) -> Vec<String> {
        either!(self.0, fit => fit.warnings.clone())
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(either!(self.0, fit => fit.to_string())))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        let saved = match &self.0 {
            Either::Copula(fit) => Saved::CopulaFit(fit.clone()),
            Either::Margin(fit) => Saved::MarginFit(fit.clone()),
        };
        run(py, || saved.to_json())
    }
}

#[pyclass(name = "Selection", module = "cotail._core", frozen)]
pub struct PySelection(pub Either<Selection<AnyCopula>, Selection<AnyMargin>>);

#[pymethods]
impl PySelection {
    #[staticmethod]
    fn of_copula(
        py: Python<'_>,
        u: Table<'_>,
        families: Option<Vec<String>>,
        criterion: &str,
    ) -> PyResult<Self> {
        let (u, families) = (u.as_array(), borrowed(families.as_deref()));
        run(py, || fit::select_copula(u, families.as_deref(), criterion.parse()?))
            .map(|tried| Self(Either::Copula(tried)))
    }

    #[staticmethod]
    fn of_margin(
        py: Python<'_>,
        x: Series<'_>,
        families: Option<Vec<String>>,
        criterion: &str,
    ) -> PyResult<Self> {
        let (x, families) = (x.as_array(), borrowed(families.as_deref()));
        run(py, || fit::select_margin(x, families.as_deref(), criterion.parse()?))
            .map(|tried| Self(Either::Margin(tried)))
    }

    fn fits(&self) -> Vec<PyFit> {
        match &self.0 {
            Either::Copula(s) => s.fits().iter().cloned().map(Either::Copula).map(PyFit).collect(),
            Either::Margin(s) => s.fits().iter().cloned().map(Either::Margin).map(PyFit).collect(),
        }
    }

    fn skipped(&self) -> Vec<(String, String)> {
        let skipped = either!(self.0, tried => tried.skipped());
        skipped.iter().map(|skipped| (skipped.family.clone(), skipped.reason.clone())).collect()
    }

    fn criterion(&self) -> String {
        either!(self.0, tried => tried.criterion().to_string())
    }

    fn warnings(&self) -> Vec<String> {
        either!(self.0, tried => tried.warnings())
    }

    fn values(&self) -> Vec<f64> {
        either!(self.0, tried => tried.values().to_vec())
    }

    fn pair(&self) -> Option<(usize, usize)> {
        let Either::Copula(tried) = &self.0 else { return None };
        tried.pair().map(Into::into)
    }

    /// For each fit of a copula: tau, and the tail dependence in the limit and at 5%.
    fn dependence(&self, py: Python<'_>) -> PyResult<Vec<[f64; 5]>> {
        let Either::Copula(tried) = &self.0 else { return Ok(Vec::new()) };
        let found = run(py, || tried.dependence())?.into_iter();
        Ok(found
            .map(|d| {
                [d.tau, d.limit.lower, d.limit.upper, d.at_5_percent.lower, d.at_5_percent.upper]
            })
            .collect())
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(either!(self.0, tried => tried.to_string())))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        let saved = match &self.0 {
            Either::Copula(tried) => Saved::CopulaSelection(tried.clone()),
            Either::Margin(tried) => Saved::MarginSelection(tried.clone()),
        };
        run(py, || saved.to_json())
    }
}
