//! Parameters, labels and arrays, between Python and the core.

use cotail::copula::SampleOptions;
use cotail::ndarray::{Array, Dimension};
use cotail::{Label, Param, Spec};
use numpy::{IntoPyArray, PyArray, PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{exception, run};
use crate::copula::PyCopula;

pub type Series<'py> = PyReadonlyArray1<'py, f64>;
pub type Table<'py> = PyReadonlyArray2<'py, f64>;
pub type NewSeries<'py> = PyResult<Bound<'py, numpy::PyArray1<f64>>>;
pub type NewTable<'py> = PyResult<Bound<'py, numpy::PyArray2<f64>>>;

/// [`run`] for work that makes an array, which NumPy takes over without a copy.
pub fn array<D: Dimension>(
    py: Python<'_>,
    work: impl FnOnce() -> cotail::Result<Array<f64, D>> + Send,
) -> PyResult<Bound<'_, PyArray<f64, D>>> {
    Ok(run(py, work)?.into_pyarray(py))
}

#[derive(FromPyObject)]
pub enum PyParam<'py> {
    Vector(Series<'py>),
    Matrix(Table<'py>),
    Integer(usize),
    Number(f64),
    Text(String),
    Copula(PyRef<'py, PyCopula>),
    Copulas(Vec<PyRef<'py, PyCopula>>),
    Words(Vec<String>),
}

impl From<PyParam<'_>> for Param {
    fn from(value: PyParam<'_>) -> Self {
        match value {
            PyParam::Vector(values) => Self::Vector(values.as_array().to_vec()),
            PyParam::Matrix(values) => Self::Matrix(values.as_array().to_owned()),
            PyParam::Integer(value) => Self::Integer(value),
            PyParam::Number(value) => Self::Number(value),
            PyParam::Text(word) => Self::Text(word),
            PyParam::Words(words) => Self::Words(words),
            PyParam::Copula(copula) => Self::Nested(copula.0.spec()),
            PyParam::Copulas(copulas) => Self::List(copulas.iter().map(|c| c.0.spec()).collect()),
        }
    }
}

pub fn spec(family: &str, params: Vec<(String, PyParam<'_>)>) -> Spec {
    params.into_iter().fold(Spec::new(family), |spec, (name, value)| spec.with(name, value.into()))
}

pub fn params<'py, 'a>(
    py: Python<'py>,
    params: impl IntoIterator<Item = (impl AsRef<str>, &'a Param)>,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    let copula = |spec| cotail::copula::from_spec(spec).map(PyCopula).map_err(exception);
    for (name, value) in params {
        let name = name.as_ref();
        match value {
            Param::Number(value) => dict.set_item(name, value),
            Param::Integer(value) => dict.set_item(name, value),
            Param::Vector(values) => dict.set_item(name, values.to_pyarray(py)),
            Param::Matrix(values) => dict.set_item(name, values.to_pyarray(py)),
            Param::Text(word) => dict.set_item(name, word),
            Param::Indices(values) => dict.set_item(name, values),
            Param::Edges(edges) => {
                dict.set_item(name, edges.iter().map(|&[a, b]| (a, b)).collect::<Vec<_>>())
            }
            Param::Words(words) => dict.set_item(name, words),
            Param::Nested(spec) => dict.set_item(name, copula(spec)?),
            Param::List(specs) => {
                dict.set_item(name, specs.iter().map(copula).collect::<PyResult<Vec<_>>>()?)
            }
            other => Err(unbound(other)),
        }?;
    }
    Ok(dict)
}

/// The error for a variant that the core has and these bindings lack.
pub fn unbound(value: impl std::fmt::Debug) -> PyErr {
    exception(cotail::Error::Unsupported(format!("{value:?} has no Python form")))
}

#[derive(FromPyObject)]
pub enum PyLabel {
    Text(String),
    Integer(i64),
}

impl From<PyLabel> for Label {
    fn from(label: PyLabel) -> Self {
        match label {
            PyLabel::Text(text) => text.into(),
            PyLabel::Integer(number) => number.into(),
        }
    }
}

pub fn labels(py: Python<'_>, names: Option<&[Label]>) -> PyResult<Option<Vec<Py<PyAny>>>> {
    let label = |name: &Label| match name {
        Label::Integer(number) => number.into_py_any(py),
        text => text.to_string().into_py_any(py),
    };
    names.map(|names| names.iter().map(label).collect()).transpose()
}

/// The seed, the given values, the chances that variables are below, and the kind of sampling.
#[derive(FromPyObject)]
pub struct Draws(u64, Vec<(usize, f64)>, Vec<(usize, f64)>, String);

impl Draws {
    pub fn read(self) -> cotail::Result<SampleOptions> {
        let options = SampleOptions::new(self.0).sampling(self.3.parse()?);
        let options = self.1.into_iter().fold(options, |o, (variable, x)| o.given(variable, x));
        Ok(self.2.into_iter().fold(options, |o, (variable, p)| o.below(variable, p)))
    }
}

pub fn borrowed(names: Option<&[String]>) -> Option<Vec<&str>> {
    names.map(|names| names.iter().map(String::as_str).collect())
}

pub fn missing(drop: bool) -> cotail::stats::Missing {
    if drop { cotail::stats::Missing::Drop } else { cotail::stats::Missing::Raise }
}
