//! Fits of copulas, margins, GARCH models and tails.

use std::sync::Arc;

use cotail::copula::Copula;
use cotail::fit::{
    self, CopulaFitOptions, Fit, Fitted, MarginFitOptions, RegimeOptions, Target, VineOptions,
};
use cotail::marginal::Marginal;
use cotail::model::Saved;
use cotail::risk::{self, Tail};
use cotail::series::{self, Garch};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{exception, run};
use crate::convert::{self, PyParam, Record, Series, Table, record};
use crate::copula::PyCopula;
use crate::dynamic::{DccArgs, RegimeArgs};
use crate::margin::PyMargin;
use crate::series::{GarchArgs, PyGarch};
use crate::tail::PyTail;
use crate::vine::VineArgs;

pub type AnyCopula = Arc<dyn Copula>;
pub type AnyMargin = Arc<dyn Marginal>;

pub enum AnyFit {
    Copula(Fit<AnyCopula>),
    Margin(Fit<AnyMargin>),
    Garch(Box<Fit<Garch>>),
    Tail(Fit<Tail>),
}

/// Evaluates one expression on whatever an [`AnyFit`] holds.
macro_rules! of_any {
    ($value:expr, $name:ident => $result:expr) => {
        match &$value {
            AnyFit::Copula($name) => $result,
            AnyFit::Margin($name) => $result,
            AnyFit::Garch($name) => $result,
            AnyFit::Tail($name) => $result,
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
#[pyo3(from_item_all)]
pub struct CopulaFitArgs<'py> {
    family: PyTarget,
    method: String,
    fixed: Vec<(String, PyParam<'py>)>,
}

impl CopulaFitArgs<'_> {
    pub fn read(self) -> PyResult<(PyTarget, CopulaFitOptions)> {
        let options = CopulaFitOptions::default().method(self.method.parse().map_err(exception)?);
        let fixed = self.fixed.into_iter();
        Ok((self.family, fixed.fold(options, |o, (name, value)| o.fixed(name, value.into()))))
    }
}

/// What is said of the values that a margin is fitted to.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MarginFitArgs {
    row_weights: Option<Vec<f64>>,
    censored: Option<Vec<bool>>,
    losses: bool,
}

impl MarginFitArgs {
    pub fn read(self) -> MarginFitOptions {
        let options = MarginFitOptions::default().losses(self.losses);
        let options = self.row_weights.into_iter().fold(options, MarginFitOptions::row_weights);
        self.censored.into_iter().fold(options, MarginFitOptions::censored)
    }
}

#[pyclass(name = "Fit", module = "cotail._core", frozen)]
pub struct PyFit(pub AnyFit);

#[pymethods]
impl PyFit {
    #[staticmethod]
    fn of_copula(
        py: Python<'_>,
        u: Table<'_>,
        names: Option<Vec<String>>,
        args: CopulaFitArgs<'_>,
        row_weights: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        let (u, (family, options)) = (u.as_array(), args.read()?);
        let options = row_weights.into_iter().fold(options, CopulaFitOptions::row_weights);
        let options = names.into_iter().fold(options, CopulaFitOptions::names);
        run(py, || fit::fit_copula(u, family.target(), &options))
            .map(|fit| Self(AnyFit::Copula(fit)))
    }

    #[staticmethod]
    fn of_vine(
        py: Python<'_>,
        u: Table<'_>,
        names: Option<Vec<String>>,
        args: VineArgs,
        method: &str,
        row_weights: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        let (u, vine) = (u.as_array(), names.into_iter().fold(args.read()?, VineOptions::names));
        let options = CopulaFitOptions::default().method(method.parse().map_err(exception)?);
        let options = row_weights.into_iter().fold(options, CopulaFitOptions::row_weights);
        run(py, || fit::fit_copula(u, "vine", &options.vine(vine))).map(AnyFit::Copula).map(Self)
    }

    #[staticmethod]
    fn of_regimes(
        py: Python<'_>,
        u: Table<'_>,
        names: Option<Vec<String>>,
        families: Vec<PyTarget>,
        args: RegimeArgs,
        method: &str,
    ) -> PyResult<Self> {
        let (u, options) =
            (u.as_array(), names.into_iter().fold(args.read(), RegimeOptions::names));
        let families = families.iter().map(PyTarget::target);
        run(py, || fit::fit_regimes(u, families, &options.method(method.parse()?)))
            .map(|fit| Self(AnyFit::Copula(fit)))
    }

    #[staticmethod]
    fn of_dcc(py: Python<'_>, u: Table<'_>, args: DccArgs) -> PyResult<Self> {
        let u = u.as_array();
        run(py, || fit::fit_dcc(u, &args.read())).map(|fit| Self(AnyFit::Copula(fit)))
    }

    #[staticmethod]
    fn of_margin(
        py: Python<'_>,
        x: Series<'_>,
        family: &str,
        args: MarginFitArgs,
    ) -> PyResult<Self> {
        let x = x.as_array();
        run(py, || fit::fit_margin_with(x, family, &args.read()))
            .map(|fit| Self(AnyFit::Margin(fit)))
    }

    #[staticmethod]
    fn of_garch(py: Python<'_>, x: Series<'_>, terms: GarchArgs) -> PyResult<Self> {
        let x = x.as_array();
        run(py, || series::fit_garch(x, terms.read()?))
            .map(|fit| Self(AnyFit::Garch(Box::new(fit))))
    }

    #[staticmethod]
    fn of_tail(py: Python<'_>, losses: Series<'_>, threshold: f64) -> PyResult<Self> {
        let losses = losses.as_array();
        run(py, || risk::fit_tail(losses, threshold)).map(|fit| Self(AnyFit::Tail(fit)))
    }

    fn model(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match &self.0 {
            AnyFit::Garch(fit) => PyGarch(fit.model.clone()).into_py_any(py),
            AnyFit::Tail(fit) => PyTail(fit.model.clone()).into_py_any(py),
            AnyFit::Copula(fit) => PyCopula(fit.model.clone()).into_py_any(py),
            AnyFit::Margin(fit) => PyMargin(fit.model.clone()).into_py_any(py),
        }
    }

    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        convert::params(py, of_any!(self.0, fit => fit.model.fitted_spec()).estimates())
    }

    /// The standard errors of each parameter's entries, and why there are none if that is so.
    fn stderr<'py>(&self, py: Python<'py>, robust: bool) -> Record<'py> {
        let spec = of_any!(self.0, fit => fit.model.fitted_spec());
        let errors = run(
            py,
            || of_any!(self.0, fit => if robust { fit.robust_stderr() } else { fit.stderr() }),
        )?;
        let entries =
            spec.estimates().into_iter().map(|(name, _)| errors.entries(&name).map(<[_]>::to_vec));
        record!(py, entries: Vec::from_iter(entries), warning: errors.note())
    }

    fn confint(
        &self,
        py: Python<'_>,
        name: &str,
        confidence: f64,
    ) -> PyResult<Vec<Option<[f64; 2]>>> {
        run(py, || of_any!(self.0, fit => fit.confint(name, confidence)))
    }

    fn figures<'py>(&self, py: Python<'py>) -> Record<'py> {
        of_any!(self.0, fit => record!(py,
            fit => { family, loglik, n_obs, n_params, converged, at_bound, fixed },
            method: fit.method.to_string(),
            aic: fit.aic(),
            bic: fit.bic(),
        ))
    }

    fn warnings(&self) -> Vec<String> {
        of_any!(self.0, fit => fit.warnings.clone())
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(of_any!(self.0, fit => fit.to_string())))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        let saved = match &self.0 {
            AnyFit::Copula(fit) => Saved::CopulaFit(fit.clone()),
            AnyFit::Margin(fit) => Saved::MarginFit(fit.clone()),
            AnyFit::Garch(fit) => Saved::GarchFit(fit.clone()),
            AnyFit::Tail(fit) => Saved::TailFit(fit.clone()),
        };
        run(py, || saved.to_json())
    }
}
