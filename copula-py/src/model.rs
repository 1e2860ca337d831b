//! Models and their risk.

use cotail::marginal;
use cotail::model::{FitOptions, Horizon, Model, Risk, RiskOptions, Saved};
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{self, NewSeries, NewTable, PyLabel, Table, array};
use crate::copula::PyCopula;
use crate::fit::{AnyFit, PyFit};
use crate::margin::PyMargin;
use crate::moving::{DccChoices, RegimeChoices};
use crate::selection::{AnySelection, PySelection};
use crate::series::{PyGarch, Terms};
use crate::vine::VineChoices;

#[pyclass(name = "Model", module = "cotail._core", frozen)]
pub struct PyModel(pub Model);

/// The families that any margin may have, those that single columns must have, the copulas, and
/// the method.
#[derive(FromPyObject)]
pub struct Choices(Option<Vec<String>>, Vec<(usize, String)>, Option<Vec<String>>, String);

impl Choices {
    pub fn read(self) -> cotail::Result<FitOptions> {
        let mut options = FitOptions::default().method(self.3.parse()?);
        options = self.0.into_iter().fold(options, FitOptions::margins);
        options = self.1.into_iter().fold(options, |o, (column, name)| o.margin_of(column, name));
        Ok(self.2.into_iter().fold(options, FitOptions::copulas))
    }
}

/// The family of each regime, and how they are fitted.
type Regimes = (Vec<String>, RegimeChoices);

/// The seed, the given returns, the periods and their compounding.
#[derive(FromPyObject)]
pub struct Draws(u64, Vec<(usize, f64)>, usize, String);

impl Draws {
    fn horizon(&self) -> cotail::Result<Horizon> {
        Ok(Horizon::new(self.2, self.3.parse()?))
    }
}

#[pymethods]
impl PyModel {
    #[staticmethod]
    fn build(
        copula: &PyCopula,
        margins: Vec<PyRef<'_, PyMargin>>,
        garch: Vec<Option<PyRef<'_, PyGarch>>>,
        names: Option<Vec<PyLabel>>,
    ) -> PyResult<Self> {
        let garch = garch.iter().map(|garch| garch.as_ref().map(|garch| garch.0.clone())).collect();
        let model = Model::new(copula.0.clone(), margins.iter().map(|m| m.0.clone()).collect())
            .and_then(|model| model.with_garch(garch));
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
        choices: Choices,
        stages: (Option<Terms>, Option<(String, usize)>),
        dependence: (Option<VineChoices>, Option<Regimes>, Option<DccChoices>),
        drop_missing: bool,
    ) -> PyResult<Self> {
        let (returns, (garch, unsmooth)) = (returns.as_array(), stages);
        let (vine, regimes, dynamic) =
            (dependence.0.map(VineChoices::read), dependence.1, dependence.2);
        let vine = vine.transpose()?;
        let fit = || {
            let mut options = choices.read()?.missing(convert::missing(drop_missing));
            options = names.into_iter().fold(options, FitOptions::names);
            options =
                garch.map(Terms::read).transpose()?.into_iter().fold(options, FitOptions::garch);
            if let Some((method, order)) = unsmooth {
                options = options.unsmooth(method.parse()?, order);
            }
            options = vine.into_iter().fold(options, FitOptions::vine);
            options = dynamic.map(DccChoices::read).into_iter().fold(options, FitOptions::dynamic);
            options =
                regimes.into_iter().fold(options, |o, (names, own)| o.regimes(names, own.read()));
            Model::fit(returns, &options)
        };
        run(py, fit).map(Self)
    }

    fn update(&self, py: Python<'_>, returns: Table<'_>) -> PyResult<Self> {
        let returns = returns.as_array();
        run(py, || self.0.update(returns)).map(Self)
    }

    fn garch(&self) -> Vec<Option<PyGarch>> {
        self.0.garch().iter().map(|garch| garch.clone().map(PyGarch)).collect()
    }

    fn innovations(&self) -> Vec<PyMargin> {
        self.0.innovations().iter().cloned().map(PyMargin).collect()
    }

    /// The GARCH models tried for each asset, and the unsmoothing's method and order.
    fn first_stage(&self) -> (Vec<PySelection>, Option<(String, usize)>) {
        let Some(fitted) = self.0.estimation() else { return (Vec::new(), None) };
        let garch =
            fitted.garch.iter().cloned().map(AnySelection::Garch).map(PySelection).collect();
        (garch, fitted.unsmoothing.map(|(method, order)| (method.to_string(), order)))
    }

    #[getter]
    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn copula(&self) -> PyCopula {
        PyCopula(self.0.copula().clone())
    }

    /// A margin under a GARCH model is rebuilt from its spec, so that it saves to the same bits.
    fn margins(&self, py: Python<'_>) -> PyResult<Vec<PyMargin>> {
        let pairs = self.0.margins().iter().zip(self.0.garch());
        let margins = pairs.map(|(margin, garch)| match garch {
            Some(_) => marginal::from_spec(&margin.spec()).map(PyMargin),
            None => Ok(PyMargin(margin.clone())),
        });
        run(py, || margins.collect())
    }

    fn names(&self, py: Python<'_>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        convert::labels(py, self.0.names())
    }

    /// The selections of the margins and of the copula, the method, and the rows used and dropped.
    fn estimation(&self) -> Option<(Vec<PySelection>, PySelection, String, usize, usize)> {
        let fitted = self.0.estimation()?;
        let margins =
            fitted.margins.iter().cloned().map(AnySelection::Margin).map(PySelection).collect();
        let copula = PySelection(AnySelection::Copula(fitted.copula.clone()));
        Some((margins, copula, fitted.method.to_string(), fitted.n_obs, fitted.n_dropped))
    }

    /// The final fit of each margin, and then that of the copula.
    fn fits(&self) -> Vec<PyFit> {
        let Some(fitted) = self.0.estimation() else { return Vec::new() };
        let margins = fitted.margin_fits.iter().cloned().map(AnyFit::Margin);
        margins.chain([AnyFit::Copula(fitted.copula_fit.clone())]).map(PyFit).collect()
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

    fn conditional_error(&self, py: Python<'_>, given: Vec<(usize, f64)>) -> PyResult<f64> {
        run(py, || self.0.conditional_error(&convert::sample_options(0, 0, given)))
    }

    fn simulate<'py>(&self, py: Python<'py>, n: usize, offset: u64, draws: Draws) -> NewTable<'py> {
        let options = convert::sample_options(draws.0, offset, draws.1.clone());
        array(py, || self.0.simulate_over(n, &options, draws.horizon()?))
    }

    fn paths<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        offset: u64,
        draws: Draws,
    ) -> PyResult<Bound<'py, numpy::PyArray3<f64>>> {
        array(py, || self.0.paths(n, &convert::sample_options(draws.0, offset, draws.1), draws.2))
    }

    fn risk(
        &self,
        py: Python<'_>,
        weights: Option<Vec<f64>>,
        level: f64,
        n: u64,
        draws: Draws,
    ) -> PyResult<PyRisk> {
        let options = RiskOptions::new(draws.0).n(n).horizon(draws.horizon().map_err(exception)?);
        let options = weights.into_iter().fold(options, RiskOptions::weights);
        let options =
            draws.1.into_iter().fold(options, |o, (column, value)| o.given(column, value));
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

    fn horizon(&self) -> (usize, String) {
        (self.0.horizon.periods, self.0.horizon.compounding.to_string())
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
