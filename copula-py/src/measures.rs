//! Measures of risk and of performance that need no model.

use cotail::model;
use cotail::ndarray::ArrayView1;
use cotail::risk::{self, Attribution, Contributions};
use cotail::stats::{self, Missing};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewTable, Record, Records, Table, array, record, unbound};
use crate::margin::PyMargin;
use crate::model::PyModel;
use crate::risk::{Asked, RiskArgs};

pub fn contributions<'py>(py: Python<'py>, found: &Contributions) -> Record<'py> {
    record!(py, found => { marginal, component, stderr })
}

/// For each column, the `measure` with any warnings. `at` is a level, or Omega's threshold.
#[pyfunction]
pub fn sample_risk<'py>(
    py: Python<'py>,
    measure: &str,
    x: Table<'_>,
    at: f64,
    method: &str,
    risk_free: f64,
    missing: &str,
) -> Records<'py> {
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
    let found = run(py, || stats::by_column(x, missing.parse()?, of_column))?;
    found.iter().map(|(value, warnings)| record!(py, value: value, warnings: warnings)).collect()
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

fn attribution<'py>(py: Python<'py>, found: &Attribution) -> Record<'py> {
    record!(py, found => { var, es },
        to_var: contributions(py, &found.to_var)?,
        to_es: contributions(py, &found.to_es)?,
    )
}

#[pyfunction]
pub fn historical_attribution<'py>(
    py: Python<'py>,
    returns: Table<'_>,
    weights: Option<Vec<f64>>,
    level: f64,
) -> Record<'py> {
    let returns = returns.as_array();
    attribution(py, &run(py, || risk::contributions(returns, weights.as_deref(), level))?)
}

#[pyfunction]
pub fn gaussian_attribution<'py>(
    py: Python<'py>,
    cov: Table<'_>,
    weights: Option<Vec<f64>>,
    mean: Option<Vec<f64>>,
    level: f64,
) -> Record<'py> {
    let cov = cov.as_array();
    attribution(py, &run(py, || risk::gaussian(cov, weights.as_deref(), level, mean.as_deref()))?)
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

#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    returns: Table<'_>,
    model: Option<&PyModel>,
    args: RiskArgs,
) -> Record<'py> {
    let (returns, Asked { levels, options, .. }) = (returns.as_array(), args.read()?);
    let found =
        run(py, || model::compare(returns, model.map(|model| &model.0), &levels, &options))?;
    let rows = found.figures.iter().map(|row| record!(py, row => { method, level, var, es }));
    record!(py, found => { sigma, warnings }, figures: rows.collect::<Records>()?)
}

#[pyfunction]
pub fn var_bounds<'py>(
    py: Python<'py>,
    margins: Vec<PyRef<'_, PyMargin>>,
    level: f64,
) -> Record<'py> {
    let margins: Vec<_> = margins.iter().map(|margin| margin.0.clone()).collect();
    let found = run(py, || risk::var_bounds(&margins, level))?;
    record!(py, found => { best, comonotone, worst })
}
