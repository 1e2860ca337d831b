//! Any copula.

use std::sync::Arc;

use cotail::copula::{self, Bb1, Bb7, Copula, Gaussian, Sjc, StudentT};
use cotail::model::Saved;
use cotail::ndarray::Array1;
use cotail::numeric::Estimate;
use cotail::stats::Repaired;
use numpy::{IntoPyArray, PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::run;
use crate::convert::{self, Draws, NewSeries, NewTable, PyParam, Series, Table, array, unbound};

type Pair<'py, A> = (Bound<'py, A>, Bound<'py, A>);
pub type Both<'py, A> = PyResult<Pair<'py, A>>;

fn with_errors<'py>(py: Python<'py>, found: &Array1<Estimate>) -> Pair<'py, PyArray1<f64>> {
    (found.map(|c| c.value).into_pyarray(py), found.map(|c| c.error).into_pyarray(py))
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

fn with_warning(repaired: Repaired<impl Copula>) -> (PyCopula, Option<String>) {
    let warning = repaired.warning();
    (shared(repaired.value), warning)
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
            "bb7" => run(py, || Bb7::from_tau(tau, delta).map(shared)),
            "sjc" => run(py, || Sjc::from_tau(tau).map(shared)),
            other => Err(unbound(other)),
        }
    }

    #[staticmethod]
    fn elliptical_from_tau(
        py: Python<'_>,
        tau: Table<'_>,
        df: Option<f64>,
    ) -> PyResult<(Self, Option<String>)> {
        let tau = tau.as_array();
        run(py, || match df {
            Some(df) => StudentT::from_tau(tau, df).map(with_warning),
            None => Gaussian::from_tau(tau).map(with_warning),
        })
    }

    #[staticmethod]
    fn gaussian_from_rho(py: Python<'_>, rho: Table<'_>) -> PyResult<(Self, Option<String>)> {
        let rho = rho.as_array();
        run(py, || Gaussian::from_rho(rho).map(with_warning))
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

    fn cdf_with_error<'py>(&self, py: Python<'py>, u: Table<'py>) -> Both<'py, PyArray1<f64>> {
        let u = u.as_array();
        Ok(with_errors(py, &run(py, || self.0.cdf_with_error(u))?))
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

    fn sample<'py>(&self, py: Python<'py>, n: usize, offset: u64, draws: Draws) -> NewTable<'py> {
        array(py, || self.0.sample_with(n, &draws.read()?.offset(offset)))
    }

    fn conditional_error(&self, py: Python<'_>, draws: Draws) -> PyResult<f64> {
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

    fn kendall_function<'py>(&self, py: Python<'py>, t: Series<'py>) -> Both<'py, PyArray1<f64>> {
        let t = t.as_array();
        Ok(with_errors(py, &run(py, || self.0.kendall_function(t))?))
    }

    fn tail_dependence<'py>(
        &self,
        py: Python<'py>,
        level: Option<f64>,
    ) -> Both<'py, PyArray2<f64>> {
        let tails = run(py, || self.0.tail_dependence_matrix(level))?;
        Ok((tails.lower.into_pyarray(py), tails.upper.into_pyarray(py)))
    }
}
