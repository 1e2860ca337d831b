//! Parameters, labels and arrays, between Python and the core.

use std::collections::BTreeMap;

use cotail::copula::SampleOptions;
use cotail::ndarray::{Array, Dimension};
use cotail::series::Date;
use cotail::{Label, Param, Spec};
use numpy::{IntoPyArray, PyArray, PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{exception, run};
use crate::copula::PyCopula;
use crate::margin::PyMargin;

pub type Series<'py> = PyReadonlyArray1<'py, f64>;
pub type Table<'py> = PyReadonlyArray2<'py, f64>;
pub type NewSeries<'py> = PyResult<Bound<'py, numpy::PyArray1<f64>>>;
pub type NewTable<'py> = PyResult<Bound<'py, numpy::PyArray2<f64>>>;
pub type Record<'py> = PyResult<Bound<'py, PyDict>>;
pub type Records<'py> = PyResult<Vec<Bound<'py, PyDict>>>;

/// A result as a dict. `record!(py, found => { var, es }, summary: text)` has the fields `var` and
/// `es` of `found`, and a `summary`.
macro_rules! record {
    ($py:expr, $from:expr => { $($field:ident),+ } $(, $key:ident: $value:expr)* $(,)?) => {
        $crate::convert::record!($py, $($field: &$from.$field),+ $(, $key: $value)*)
    };
    ($py:expr, $($key:ident: $value:expr),+ $(,)?) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(pyo3::intern!($py, stringify!($key)), $value)?;)+
        PyResult::Ok(dict)
    }};
}
pub(crate) use record;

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
    Margin(PyRef<'py, PyMargin>),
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
            PyParam::Margin(margin) => Self::Nested(margin.0.spec()),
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
            Param::Nested(spec) if name == "margin" => {
                dict.set_item(name, PyMargin(cotail::marginal::from_spec(spec).map_err(exception)?))
            }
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

/// The dates of rows, from an array of microseconds since 1970.
pub struct Dates(pub Vec<Date>);

impl FromPyObject<'_, '_> for Dates {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let micros = value.extract::<PyReadonlyArray1<i64>>()?;
        let dates = micros.as_array().into_iter().copied().map(Date::from_timestamp_micros);
        dates.collect::<Result<_, _>>().map(Self).map_err(exception)
    }
}

/// A copy of a table, which needs no interpreter.
pub struct Owned<T>(pub numpy::ndarray::Array2<T>);

impl<T: numpy::Element + Clone> FromPyObject<'_, '_> for Owned<T> {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(value.extract::<PyReadonlyArray2<T>>()?.as_array().to_owned()))
    }
}

/// Which scenarios to draw. `given` and `below` are keyed by column.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct DrawArgs {
    seed: u64,
    given: BTreeMap<usize, f64>,
    below: BTreeMap<usize, f64>,
    between: BTreeMap<usize, (f64, f64)>,
    path: Option<Owned<f64>>,
    sampling: String,
}

impl DrawArgs {
    pub fn read(self) -> cotail::Result<SampleOptions> {
        let options = SampleOptions::new(self.seed).sampling(self.sampling.parse()?);
        let options = self.given.into_iter().fold(options, |o, (column, x)| o.given(column, x));
        let options = self.path.into_iter().fold(options, |o, path| o.given_path(path.0));
        let options =
            self.between.into_iter().fold(options, |o, (j, ends)| o.between(j, ends.0, ends.1));
        Ok(self.below.into_iter().fold(options, |o, (column, p)| o.below(column, p)))
    }
}

pub fn borrowed(names: Option<&[String]>) -> Option<Vec<&str>> {
    names.map(|names| names.iter().map(String::as_str).collect())
}
