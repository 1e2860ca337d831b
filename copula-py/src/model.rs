//! Models, and the options of their fit.

use std::collections::BTreeMap;

use cotail::marginal;
use cotail::model::{Finding, FitOptions, Horizon, Model};
use cotail::series::Date;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{exception, run};
use crate::convert::{
    self, Dates, DrawArgs, NewSeries, NewTable, Owned, PyLabel, Record, Table, array, record,
};
use crate::copula::PyCopula;
use crate::dynamic::{DccArgs, RegimeArgs};
use crate::fit::{AnyFit, PyFit};
use crate::margin::PyMargin;
use crate::plausibility;
use crate::risk::PyRisk;
use crate::selection::{AnySelection, PySelection};
use crate::series::{GarchArgs, PyGarch, UnsmoothArgs};
use crate::vine::VineArgs;

#[pyclass(name = "Model", module = "cotail._core", frozen)]
pub struct PyModel(pub Model);

/// The families of a fit, and its method. `margin_of` has those that single columns must have.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FamilyArgs {
    margins: Option<Vec<String>>,
    margin_of: BTreeMap<usize, String>,
    copulas: Option<Vec<String>>,
    method: String,
}

impl FamilyArgs {
    pub fn read(self) -> cotail::Result<FitOptions> {
        let mut o = FitOptions::default().method(self.method.parse()?);
        o = self.margins.into_iter().fold(o, FitOptions::margins);
        o = self.margin_of.into_iter().fold(o, |o, (column, name)| o.margin_of(column, name));
        Ok(self.copulas.into_iter().fold(o, FitOptions::copulas))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct HorizonArgs {
    periods: usize,
    compounding: String,
}

impl HorizonArgs {
    pub fn read(self) -> cotail::Result<Horizon> {
        Ok(Horizon::new(self.periods, self.compounding.parse()?))
    }
}

/// All the options of a fit. A new one is a field here, and a line in [`FitArgs::read`].
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FitArgs {
    names: Option<Vec<PyLabel>>,
    dates: Option<Dates>,
    families: FamilyArgs,
    garch: Option<GarchArgs>,
    unsmooth: Option<UnsmoothArgs>,
    vine: Option<VineArgs>,
    regimes: Option<RegimeArgs>,
    regime_families: Vec<String>,
    dynamic: Option<DccArgs>,
    missing: String,
    floor: Option<f64>,
    forecast: bool,
    losses: bool,
    row_weights: Option<Vec<f64>>,
    censored: Option<Owned<bool>>,
}

impl FitArgs {
    pub fn read(self) -> PyResult<FitOptions> {
        let vine = self.vine.map(VineArgs::read).transpose()?;
        let read = || {
            let mut o = self
                .families
                .read()?
                .missing(self.missing.parse()?)
                .forecast(self.forecast)
                .losses(self.losses);
            o = self.row_weights.into_iter().fold(o, FitOptions::row_weights);
            o = self.censored.into_iter().fold(o, |o, mask| o.censored(mask.0));
            o = self.floor.into_iter().fold(o, FitOptions::floor);
            o = self.names.into_iter().fold(o, FitOptions::names);
            o = self.dates.into_iter().fold(o, |o, dates| o.dates(dates.0));
            o = self.garch.map(GarchArgs::read).transpose()?.into_iter().fold(o, FitOptions::garch);
            o = vine.into_iter().fold(o, FitOptions::vine);
            o = self.dynamic.map(DccArgs::read).into_iter().fold(o, FitOptions::dynamic);
            if let Some(UnsmoothArgs { method, order }) = self.unsmooth {
                o = o.unsmooth(method.parse()?, order);
            }
            if let Some(regimes) = self.regimes {
                o = o.regimes(self.regime_families, regimes.read());
            }
            Ok(o)
        };
        read().map_err(exception)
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
        losses: bool,
    ) -> PyResult<Self> {
        let garch = garch.iter().map(|garch| garch.as_ref().map(|garch| garch.0.clone())).collect();
        let model = Model::new(copula.0.clone(), margins.iter().map(|m| m.0.clone()).collect())
            .and_then(|model| model.with_garch(garch))
            .map(|model| if losses { model.of_losses() } else { model });
        let named = match names {
            Some(names) => model.and_then(|model| model.with_names(names)),
            None => model,
        };
        named.map(Self).map_err(exception)
    }

    #[staticmethod]
    fn fit(py: Python<'_>, returns: Table<'_>, options: FitArgs) -> PyResult<Self> {
        let (returns, options) = (returns.as_array(), options.read()?);
        run(py, || Model::fit(returns, &options)).map(Self)
    }

    fn with_copula(&self, copula: &PyCopula) -> PyResult<Self> {
        self.0.with_copula(copula.0.clone()).map(Self).map_err(exception)
    }

    fn update(&self, py: Python<'_>, returns: Table<'_>, dates: Option<Dates>) -> PyResult<Self> {
        let returns = returns.as_array();
        let update = || match dates {
            Some(dates) => self.0.update_dated(returns, &dates.0),
            None => self.0.update(returns),
        };
        run(py, update).map(Self)
    }

    fn garch(&self) -> Vec<Option<PyGarch>> {
        self.0.garch().iter().map(|garch| garch.clone().map(PyGarch)).collect()
    }

    fn innovations(&self) -> Vec<PyMargin> {
        self.0.innovations().iter().cloned().map(PyMargin).collect()
    }

    /// The warning that these rows are plainly not new returns of its assets, if they are not.
    fn update_warning(&self, py: Python<'_>, returns: Table<'_>) -> PyResult<Option<String>> {
        let returns = returns.as_array();
        run(py, || plausibility::of_update(&self.0, returns))
    }

    /// Likewise for the returns that draws are given.
    fn given_warning(
        &self,
        py: Python<'_>,
        given: BTreeMap<usize, f64>,
    ) -> PyResult<Option<String>> {
        run(py, || plausibility::of_given(&self.0, &Vec::from_iter(given)))
    }

    /// In microseconds since 1970.
    fn last_date(&self) -> Option<i64> {
        self.0.last_date().map(Date::timestamp_micros)
    }

    fn frequency(&self) -> Option<String> {
        self.0.frequency().map(|frequency| frequency.to_string())
    }

    #[getter]
    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn common_volatility(&self) -> Option<f64> {
        self.0.common_volatility()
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

    fn estimation<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(fitted) = self.0.estimation() else { return Ok(None) };
        let margins = fitted.margins.iter().cloned().map(AnySelection::Margin).map(PySelection);
        let garch = (0..self.0.dim()).filter(|_| !fitted.garch.is_empty());
        let garch =
            garch.map(|j| fitted.garch_of(j).cloned().map(AnySelection::Garch).map(PySelection));
        let margin_fits = fitted.margin_fits.iter().cloned().map(AnyFit::Margin).map(PyFit);
        let unsmooth = fitted.unsmoothing;
        record!(py, fitted => { n_obs, n_dropped },
            margins: Vec::from_iter(margins),
            copula: PySelection(AnySelection::Copula(fitted.copula.clone())),
            method: fitted.method.to_string(),
            margin_fits: Vec::from_iter(margin_fits),
            copula_fit: PyFit(AnyFit::Copula(fitted.copula_fit.clone())),
            garch: Vec::from_iter(garch),
            unsmooth: unsmooth.map(|(method, order)| UnsmoothArgs { method: method.to_string(), order }),
        )
        .map(Some)
    }

    fn is_of_losses(&self) -> bool {
        self.0.is_of_losses()
    }

    fn es_by_factor(&self, py: Python<'_>, risk: &PyRisk) -> PyResult<Vec<f64>> {
        run(py, || self.0.es_by_factor(&risk.0))
    }

    fn means(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        run(py, || self.0.means())
    }

    fn floor(&self) -> Option<f64> {
        self.0.floor()
    }

    fn check<'py>(
        &self,
        py: Python<'py>,
        returns: Table<'_>,
        weights: Option<Vec<f64>>,
    ) -> Record<'py> {
        let returns = returns.as_array();
        let found = run(py, || self.0.check(returns, weights.as_deref()))?;
        let finding = |own: &Finding| {
            let asset = convert::labels(py, own.asset.as_ref().map(std::slice::from_ref))?;
            record!(py, own => { test, pvalue, ok, text, advice }, asset: asset.and_then(|mut one| one.pop()))
        };
        record!(py, found => { ok, n_obs, warnings },
            findings: found.findings.iter().map(finding).collect::<PyResult<Vec<_>>>()?,
            summary: found.to_string(),
        )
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

    fn conditional_error(&self, py: Python<'_>, draws: DrawArgs) -> PyResult<f64> {
        run(py, || self.0.conditional_error(&draws.read()?))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        offset: u64,
        draws: DrawArgs,
        horizon: HorizonArgs,
    ) -> NewTable<'py> {
        array(py, || self.0.simulate_over(n, &draws.read()?.offset(offset), horizon.read()?))
    }

    fn paths<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        offset: u64,
        draws: DrawArgs,
        periods: usize,
    ) -> PyResult<Bound<'py, numpy::PyArray3<f64>>> {
        array(py, || self.0.paths(n, &draws.read()?.offset(offset), periods))
    }
}
