//! Any copula.

use std::sync::Arc;

use cotail::copula::{self, Bb1, Bb6, Bb7, Bb8, Copula, Gaussian, Sjc, StudentT};
use cotail::model::Saved;
use cotail::ndarray::Array1;
use cotail::numeric::Estimate;
use cotail::stats::Repaired;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::run;
use crate::convert::{
    self, DrawArgs, NewSeries, NewTable, PyParam, Record, Series, Table, array, record, unbound,
};

fn with_errors<'py>(py: Python<'py>, found: &Array1<Estimate>) -> Record<'py> {
    let (value, error) = (found.map(|c| c.value), found.map(|c| c.error));
    record!(py, value: value.into_pyarray(py), error: error.into_pyarray(py))
}

#[pyclass(name = "Copula", module = "cotail._core", frozen)]
pub struct PyCopula(pub Arc<dyn Copula>);

impl PyCopula {
    /// The copula as the type that its Python class stands for.
    pub fn as_a<T: Copula>(&self) -> PyResult<&T> {
        self.0.downcast_ref().ok_or_else(|| unbound(self.0.spec().family()))
    }
}

#[pyfunction]
pub fn inexact_warning(error: f64) -> Option<String> {
    copula::inexact_warning(error)
}

pub fn shared(copula: impl Copula) -> PyCopula {
    PyCopula(Arc::new(copula))
}

fn with_warning(py: Python<'_>, repaired: Repaired<impl Copula>) -> Record<'_> {
    record!(py, warning: repaired.warning(), value: shared(repaired.value))
}

#[pymethods]
impl PyCopula {
    #[staticmethod]
    fn build(py: Python<'_>, family: &str, params: Vec<(String, PyParam<'_>)>) -> PyResult<Self> {
        let spec = convert::spec(family, params);
        run(py, || copula::from_spec(&spec)).map(Self)
    }

    #[staticmethod]
    fn from_tau(py: Python<'_>, family: &str, tau: f64, dim: usize) -> PyResult<Self> {
        run(py, || copula::from_tau(family, tau, dim)).map(Self)
    }

    /// For a family of two parameters: BB1 and BB7 at this `delta`, and SJC with equal tails.
    #[staticmethod]
    fn pair_from_tau(py: Python<'_>, family: &str, tau: f64, delta: f64) -> PyResult<Self> {
        match family {
            "bb1" => run(py, || Bb1::from_tau(tau, delta).map(shared)),
            "bb6" => run(py, || Bb6::from_tau(tau, delta).map(shared)),
            "bb8" => run(py, || Bb8::from_tau(tau, delta).map(shared)),
            "bb7" => run(py, || Bb7::from_tau(tau, delta).map(shared)),
            "sjc" => run(py, || Sjc::from_tau(tau).map(shared)),
            other => Err(unbound(other)),
        }
    }

    #[staticmethod]
    fn elliptical_from_tau<'py>(py: Python<'py>, tau: Table<'_>, df: Option<f64>) -> Record<'py> {
        let tau = tau.as_array();
        match df {
            Some(df) => with_warning(py, run(py, || StudentT::from_tau(tau, df))?),
            None => with_warning(py, run(py, || Gaussian::from_tau(tau))?),
        }
    }

    #[staticmethod]
    fn gaussian_from_rho<'py>(py: Python<'py>, rho: Table<'_>) -> Record<'py> {
        let rho = rho.as_array();
        with_warning(py, run(py, || Gaussian::from_rho(rho))?)
    }

    #[getter]
    fn dim(&self) -> usize {
        self.0.dim()
    }

    #[getter]
    fn family(&self) -> String {
        self.0.spec().family().to_owned()
    }

    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        convert::params(py, self.0.spec().params())
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Saved::Copula(self.0.clone()).to_json())
    }

    fn pdf<'py>(&self, py: Python<'py>, u: Table<'py>) -> NewSeries<'py> {
        let u = u.as_array();
        array(py, || self.0.pdf(u))
    }

    fn logpdf<'py>(&self, py: Python<'py>, u: Table<'py>) -> NewSeries<'py> {
        let u = u.as_array();
        array(py, || self.0.logpdf(u))
    }

    fn cdf_with_error<'py>(&self, py: Python<'py>, u: Table<'py>) -> Record<'py> {
        let u = u.as_array();
        with_errors(py, &run(py, || self.0.cdf_with_error(u))?)
    }

    fn cond_cdf<'py>(&self, py: Python<'py>, u: Table<'py>, given: usize) -> NewSeries<'py> {
        let u = u.as_array();
        array(py, || self.0.cond_cdf(u, given))
    }

    fn cond_ppf<'py>(&self, py: Python<'py>, u: Table<'py>, given: usize) -> NewSeries<'py> {
        let u = u.as_array();
        array(py, || self.0.cond_ppf(u, given))
    }

    fn rosenblatt<'py>(&self, py: Python<'py>, u: Table<'py>) -> NewTable<'py> {
        let u = u.as_array();
        array(py, || self.0.rosenblatt(u))
    }

    fn inverse_rosenblatt<'py>(&self, py: Python<'py>, w: Table<'py>) -> NewTable<'py> {
        let w = w.as_array();
        array(py, || self.0.inverse_rosenblatt(w))
    }

    fn sample<'py>(
        &self,
        py: Python<'py>,
        n: usize,
        offset: u64,
        draws: DrawArgs,
    ) -> NewTable<'py> {
        array(py, || self.0.sample_with(n, &draws.read()?.offset(offset)))
    }

    fn conditional_error(&self, py: Python<'_>, draws: DrawArgs) -> PyResult<f64> {
        run(py, || self.0.conditional_error(&draws.read()?))
    }

    /// It is rebuilt from its spec, so that it has the type that its family stands for.
    fn subset(&self, py: Python<'_>, variables: Vec<usize>) -> PyResult<Self> {
        run(py, || copula::from_spec(&self.0.subset(&variables)?.spec())).map(Self)
    }

    fn concordance<'py>(&self, py: Python<'py>, kind: &str) -> NewTable<'py> {
        let measure = match kind {
            "kendall_tau" => Copula::kendall_tau_matrix,
            "spearman_rho" => Copula::spearman_rho_matrix,
            "blomqvist_beta" => Copula::blomqvist_beta_matrix,
            "gini_gamma" => Copula::gini_gamma_matrix,
            other => return Err(unbound(other)),
        };
        array(py, || measure(&*self.0))
    }

    fn kendall_function<'py>(&self, py: Python<'py>, t: Series<'py>) -> Record<'py> {
        let t = t.as_array();
        with_errors(py, &run(py, || self.0.kendall_function(t))?)
    }

    fn tail_dependence<'py>(&self, py: Python<'py>, level: Option<f64>) -> Record<'py> {
        let tails = run(py, || self.0.tail_dependence_matrix(level))?;
        record!(py, lower: tails.lower.into_pyarray(py), upper: tails.upper.into_pyarray(py))
    }
}
