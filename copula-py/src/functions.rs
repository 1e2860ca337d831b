//! The functions that belong to no class.

use cotail::model::Saved;
use cotail::numeric::{self, InstructionSet};
use cotail::stats;
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{NewSeries, NewTable, Record, Series, Table, array, record, unbound};
use crate::copula::PyCopula;
use crate::fit::{AnyFit, PyFit};
use crate::margin::PyMargin;
use crate::model::PyModel;
use crate::risk::PyRisk;
use crate::selection::{AnySelection, PySelection};
use crate::series::PyGarch;
use crate::tail::PyTail;

#[pyfunction]
pub fn from_json(py: Python<'_>, text: &str) -> PyResult<Py<PyAny>> {
    match run(py, || Saved::from_json(text))? {
        Saved::Copula(copula) => PyCopula(copula).into_py_any(py),
        Saved::Margin(margin) => PyMargin(margin).into_py_any(py),
        Saved::Model(model) => PyModel(model).into_py_any(py),
        Saved::CopulaFit(fit) => PyFit(AnyFit::Copula(fit)).into_py_any(py),
        Saved::MarginFit(fit) => PyFit(AnyFit::Margin(fit)).into_py_any(py),
        Saved::CopulaSelection(tried) => PySelection(AnySelection::Copula(tried)).into_py_any(py),
        Saved::MarginSelection(tried) => PySelection(AnySelection::Margin(tried)).into_py_any(py),
        Saved::Risk(risk) => PyRisk(*risk).into_py_any(py),
        Saved::Garch(garch) => PyGarch(*garch).into_py_any(py),
        Saved::GarchFit(fit) => PyFit(AnyFit::Garch(fit)).into_py_any(py),
        Saved::GarchSelection(tried) => PySelection(AnySelection::Garch(tried)).into_py_any(py),
        Saved::Tail(tail) => PyTail(tail).into_py_any(py),
        Saved::TailFit(fit) => PyFit(AnyFit::Tail(fit)).into_py_any(py),
        other => Err(unbound(other)),
    }
}

#[pyfunction]
pub fn pseudo_obs<'py>(py: Python<'py>, x: Table<'py>, ties: &str) -> NewTable<'py> {
    let x = x.as_array();
    array(py, || stats::pseudo_obs(x, ties.parse()?))
}

#[pyfunction]
pub fn correlation<'py>(py: Python<'py>, x: Table<'py>, kind: &str) -> NewTable<'py> {
    let function = match kind {
        "pearson" => stats::pearson,
        "spearman_rho" => stats::spearman_rho,
        "kendall_tau" => stats::kendall_tau,
        "blomqvist_beta" => stats::blomqvist_beta,
        "gini_gamma" => stats::gini_gamma,
        other => return Err(unbound(other)),
    };
    let x = x.as_array();
    array(py, || function(x))
}

#[pyfunction]
pub fn empirical_copula<'py>(py: Python<'py>, x: Table<'py>, u: Table<'py>) -> NewSeries<'py> {
    let (x, u) = (x.as_array(), u.as_array());
    array(py, || stats::empirical_copula(x, u))
}

#[pyfunction]
pub fn kendall_function<'py>(py: Python<'py>, x: Table<'py>, t: Series<'py>) -> NewSeries<'py> {
    let (x, t) = (x.as_array(), t.as_array());
    array(py, || stats::kendall_function(x, t))
}

#[pyfunction]
pub fn tail_dependence<'py>(py: Python<'py>, x: Table<'py>, level: f64) -> Record<'py> {
    let x = x.as_array();
    let tails = run(py, || stats::tail_dependence(x, level))?;
    record!(py, lower: tails.lower.into_pyarray(py), upper: tails.upper.into_pyarray(py))
}

#[pyfunction]
pub fn nearest_correlation<'py>(py: Python<'py>, matrix: Table<'py>) -> Record<'py> {
    let matrix = matrix.as_array();
    let repaired = run(py, || stats::nearest_correlation(matrix))?;
    record!(py, warning: repaired.warning(), value: repaired.value.into_pyarray(py))
}

#[pyfunction]
pub fn simulated_funds(py: Python<'_>) -> Record<'_> {
    let panel = run(py, cotail::model::simulated_funds)?;
    record!(py, panel => { names }, returns: panel.returns.into_pyarray(py))
}

#[pyfunction]
pub fn threads() -> usize {
    cotail::threads()
}

#[pyfunction]
pub fn set_threads(n: usize) -> PyResult<()> {
    cotail::set_threads(n).map_err(exception)
}

#[pyfunction]
pub fn instruction_set() -> String {
    format!("{:?}", numeric::instruction_set()).to_lowercase()
}

#[pyfunction]
pub fn set_instruction_set(name: &str) -> PyResult<()> {
    let set = match name {
        "plain" => InstructionSet::Plain,
        "avx2" => InstructionSet::Avx2,
        "avx512" => InstructionSet::Avx512,
        other => return Err(unbound(other)),
    };
    numeric::set_instruction_set(set).map_err(exception)
}
