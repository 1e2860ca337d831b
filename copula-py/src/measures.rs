//! Measures of risk and of performance that need no model.

use cotail::model;
use cotail::ndarray::ArrayView1;
use cotail::risk::{self, Attribution, Contributions};
use cotail::stats::{self, Missing};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewTable, Table, array, missing, unbound};
use crate::model::PyModel;
use crate::risk::Question;

/// The marginal and the component of each asset, and the standard error of that.
pub type Parts = [Vec<f64>; 3];

pub fn parts(found: Contributions) -> Parts {
    [found.marginal, found.component, found.stderr]
}

/// For each column, the `measure` with any warnings. `at` is a level, or Omega's threshold.
#[pyfunction]
pub fn sample_risk(
    py: Python<'_>,
    measure: &str,
    x: Table<'_>,
    at: f64,
    method: &str,
    risk_free: f64,
    drop: bool,
) -> PyResult<Vec<(f64, Vec<String>)>> {
    let of_column = |x: ArrayView1<f64>| match measure {
        "var" => risk::measure(x, at, method.parse()?).map(|found| (found.var, found.warnings)),
        "es" => risk::measure(x, at, method.parse()?).map(|found| (found.es, found.warnings)),
        "return_on_var" => risk::return_on_var(x, at, method.parse()?, risk_free),
        "return_on_es" => risk::return_on_es(x, at, method.parse()?, risk_free),
        "omega" => Ok((risk::omega(x, at)?, Vec::new())),
        "sharpe" => Ok((risk::sharpe(x, risk_free)?, Vec::new())),
        other => Err(cotail::Error::Unsupported(format!("{other} is not a measure"))),
    };
    let x = x.as_array();
    run(py, || stats::by_column(x, missing(drop), of_column))
}

#[pyfunction]
pub fn running<'py>(
    py: Python<'py>,
    measure: &str,
    x: Table<'py>,
) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
    let function = match measure {
        "cumulative_return" => risk::cumulative_return,
        "drawdown" => risk::drawdown,
        other => return Err(unbound(other)),
    };
    let x = x.as_array();
    let found = run(py, || stats::by_column(x, Missing::Raise, function))?;
    Ok(found.into_iter().map(|column| column.into_pyarray(py)).collect())
}

/// VaR, ES, and the parts of each.
type Sources = (f64, f64, Parts, Parts);

fn sources(found: Attribution) -> Sources {
    (found.var, found.es, parts(found.to_var), parts(found.to_es))
}

#[pyfunction]
pub fn historical_sources(
    py: Python<'_>,
    returns: Table<'_>,
    weights: Option<Vec<f64>>,
    level: f64,
) -> PyResult<Sources> {
    let returns = returns.as_array();
    run(py, || risk::contributions(returns, weights.as_deref(), level)).map(sources)
}

#[pyfunction]
pub fn gaussian_sources(
    py: Python<'_>,
    cov: Table<'_>,
    weights: Option<Vec<f64>>,
    mean: Option<Vec<f64>>,
    level: f64,
) -> PyResult<Sources> {
    let cov = cov.as_array();
    run(py, || risk::gaussian(cov, weights.as_deref(), level, mean.as_deref())).map(sources)
}

#[pyfunction]
pub fn factor_covariance<'py>(
    py: Python<'py>,
    loadings: Table<'py>,
    cov: Table<'py>,
    residual_sd: Vec<f64>,
) -> NewTable<'py> {
    let (loadings, cov) = (loadings.as_array(), cov.as_array());
    array(py, || risk::factor_covariance(loadings, cov, &residual_sd))
}

/// The method, the level, VaR, ES, and any standard errors.
type Row = (String, f64, f64, f64, Option<[f64; 2]>);

/// The rows, the portfolio's sigma, and the warnings.
#[pyfunction]
pub fn compare(
    py: Python<'_>,
    returns: Table<'_>,
    model: Option<&PyModel>,
    levels: Vec<f64>,
    question: Question,
) -> PyResult<(Vec<Row>, f64, Vec<String>)> {
    let (returns, (_, options)) = (returns.as_array(), question.read()?);
    let found =
        run(py, || model::compare(returns, model.map(|model| &model.0), &levels, &options))?;
    let rows = found.figures.into_iter().map(|x| (x.method, x.level, x.var, x.es, x.stderr));
    Ok((rows.collect(), found.sigma, found.warnings))
}
