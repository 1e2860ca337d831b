//! Selections among copulas, margins or GARCH models.

use cotail::fit::{self, CopulaFitOptions, Selection};
use cotail::model::Saved;
use cotail::series::{self, Garch};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{Records, Series, Table, borrowed, record};
use crate::fit::{AnyCopula, AnyFit, AnyMargin, MarginFitArgs, PyFit};
use crate::series::GarchArgs;

pub enum AnySelection {
    Copula(Selection<AnyCopula>),
    Margin(Selection<AnyMargin>),
    Garch(Selection<Garch>),
}

/// Evaluates one expression on whatever an [`AnySelection`] holds.
macro_rules! of_any {
    ($value:expr, $name:ident => $result:expr) => {
        match &$value {
            AnySelection::Copula($name) => $result,
            AnySelection::Margin($name) => $result,
            AnySelection::Garch($name) => $result,
        }
    };
}

#[pyclass(name = "Selection", module = "cotail._core", frozen)]
pub struct PySelection(pub AnySelection);

#[pymethods]
impl PySelection {
    #[staticmethod]
    fn of_copula(
        py: Python<'_>,
        u: Table<'_>,
        families: Option<Vec<String>>,
        criterion: &str,
        row_weights: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        let options =
            row_weights.into_iter().fold(Default::default(), CopulaFitOptions::row_weights);
        let (u, families) = (u.as_array(), borrowed(families.as_deref()));
        run(py, || fit::select_copula_with(u, families.as_deref(), criterion.parse()?, &options))
            .map(|tried| Self(AnySelection::Copula(tried)))
    }

    #[staticmethod]
    fn of_margin(
        py: Python<'_>,
        x: Series<'_>,
        families: Option<Vec<String>>,
        criterion: &str,
        args: MarginFitArgs,
    ) -> PyResult<Self> {
        let (x, families) = (x.as_array(), borrowed(families.as_deref()));
        run(py, || {
            fit::select_margin_with(x, families.as_deref(), criterion.parse()?, &args.read())
        })
        .map(|tried| Self(AnySelection::Margin(tried)))
    }

    #[staticmethod]
    fn of_garch(
        py: Python<'_>,
        x: Series<'_>,
        terms: GarchArgs,
        criterion: &str,
    ) -> PyResult<Self> {
        let x = x.as_array();
        run(py, || series::select_garch(x, terms.read()?, criterion.parse()?))
            .map(|tried| Self(AnySelection::Garch(tried)))
    }

    fn fits(&self) -> Vec<PyFit> {
        match &self.0 {
            AnySelection::Garch(s) => {
                s.fits().iter().cloned().map(Box::new).map(AnyFit::Garch).map(PyFit).collect()
            }
            AnySelection::Copula(s) => {
                s.fits().iter().cloned().map(AnyFit::Copula).map(PyFit).collect()
            }
            AnySelection::Margin(s) => {
                s.fits().iter().cloned().map(AnyFit::Margin).map(PyFit).collect()
            }
        }
    }

    fn skipped(&self) -> Vec<(String, String)> {
        let skipped = of_any!(self.0, tried => tried.skipped());
        skipped.iter().map(|skipped| (skipped.family.clone(), skipped.reason.clone())).collect()
    }

    fn criterion(&self) -> String {
        of_any!(self.0, tried => tried.criterion().to_string())
    }

    fn warnings(&self) -> Vec<String> {
        of_any!(self.0, tried => tried.warnings())
    }

    fn values(&self) -> Vec<f64> {
        of_any!(self.0, tried => tried.values().to_vec())
    }

    fn pair(&self) -> Option<(usize, usize)> {
        let AnySelection::Copula(tried) = &self.0 else { return None };
        tried.pair().map(Into::into)
    }

    /// For each fit of a copula: tau, and the tail dependence in the limit and at 5%.
    fn dependence<'py>(&self, py: Python<'py>) -> Records<'py> {
        let AnySelection::Copula(tried) = &self.0 else { return Ok(Vec::new()) };
        let found = run(py, || tried.dependence())?;
        let records = found.iter().map(|own| {
            record!(py, own => { tau },
                lower: own.limit.map(|limit| limit.lower),
                upper: own.limit.map(|limit| limit.upper),
                lower_5: own.at_5_percent.lower,
                upper_5: own.at_5_percent.upper,
            )
        });
        records.collect()
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(of_any!(self.0, tried => tried.to_string())))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        let saved = match &self.0 {
            AnySelection::Copula(tried) => Saved::CopulaSelection(tried.clone()),
            AnySelection::Margin(tried) => Saved::MarginSelection(tried.clone()),
            AnySelection::Garch(tried) => Saved::GarchSelection(tried.clone()),
        };
        run(py, || saved.to_json())
    }
}
