//! Models, and the options of their fit.

use cotail::marginal;
use cotail::model::{FitOptions, Horizon, Model};
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{self, Draws, NewSeries, NewTable, PyLabel, Table, array};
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

/// The periods, and their compounding.
#[derive(FromPyObject)]
pub struct Periods(usize, String);

impl Periods {
    pub fn read(self) -> cotail::Result<Horizon> {
        Ok(Horizon::new(self.0, self.1.parse()?))
    }
}

/// All the options of a fit.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Fitting {
    names: Option<Vec<PyLabel>>,
    choices: Choices,
    garch: Option<Terms>,
    unsmooth: Option<(String, usize)>,
    vine: Option<VineChoices>,
    regimes: Option<(Vec<String>, RegimeChoices)>,
    dynamic: Option<DccChoices>,
    drop: bool,
}

impl Fitting {
    pub fn read(self) -> PyResult<FitOptions> {
        let mut options =
            self.choices.read().map_err(exception)?.missing(convert::missing(self.drop));
        let garch = self.garch.map(Terms::read).transpose().map_err(exception)?;
        options = garch.into_iter().fold(options, FitOptions::garch);
        options = self.names.into_iter().fold(options, FitOptions::names);
        if let Some((method, order)) = self.unsmooth {
            options = options.unsmooth(method.parse().map_err(exception)?, order);
        }
        options = self
            .vine
            .map(VineChoices::read)
            .transpose()?
            .into_iter()
            .fold(options, FitOptions::vine);
        options = self.dynamic.map(DccChoices::read).into_iter().fold(options, FitOptions::dynamic);
        Ok(self.regimes.into_iter().fold(options, |o, (names, own)| o.regimes(names, own.read())))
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
    fn fit(py: Python<'_>, returns: Table<'_>, options: Fitting) -> PyResult<Self> {
        let (returns, options) = (returns.as_array(), options.read()?);
        run(py, || Model::fit(returns, &options)).map(Self)
    }

    fn with_copula(&self, copula: &PyCopula) -> PyResult<Self> {
        self.0.with_copula(copula.0.clone()).map(Self).map_err(exception)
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

    fn conditional_error(&self, py: Python<'_>, draws: Draws) -> PyResult<f64> {
        run(py, || self.0.conditional_error(&draws.read()?))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        offset: u64,
        draws: Draws,
        periods: Periods,
    ) -> NewTable<'py> {
        array(py, || self.0.simulate_over(n, &draws.read()?.offset(offset), periods.read()?))
    }

    fn paths<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        offset: u64,
        draws: Draws,
        periods: usize,
    ) -> PyResult<Bound<'py, numpy::PyArray3<f64>>> {
        array(py, || self.0.paths(n, &draws.read()?.offset(offset), periods))
    }
}
