//! Tests of copulas, of margins and of series.

use cotail::fit::{self, GofOptions, MarginTestOptions, VuongOptions};
use cotail::stats::{self, Test, Tests};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{Series, Table, unbound};
use crate::fit::{AnyFit, PyFit, Request};
use crate::margin::PyMargin;
use crate::series::PyGarch;

/// The statistic, the p-value, the replicates, the fit, the warnings and the summary.
type Gof<'py> = (f64, f64, Bound<'py, PyArray1<f64>>, PyFit, Vec<String>, String);

#[pyfunction]
pub fn gof_test<'py>(
    py: Python<'py>,
    u: Table<'py>,
    request: Request<'py>,
    statistic: &str,
    n_boot: usize,
    seed: u64,
) -> PyResult<Gof<'py>> {
    let (u, (family, options)) = (u.as_array(), request.read()?);
    let options = GofOptions::new(seed).n_boot(n_boot).fit(options);
    let test =
        run(py, || fit::gof_test(u, family.target(), &options.statistic(statistic.parse()?)))?;
    let (summary, fit) = (test.to_string(), PyFit(AnyFit::Copula(test.fit)));
    Ok((test.statistic, test.pvalue, test.replicates.into_pyarray(py), fit, test.warnings, summary))
}

/// The statistic, the p-value, the preferred family and the summary.
#[pyfunction]
pub fn vuong_test(
    py: Python<'_>,
    u: Table<'_>,
    first: &PyFit,
    second: &PyFit,
    correction: Option<&str>,
    ranks: Option<bool>,
) -> PyResult<(f64, f64, Option<String>, String)> {
    let (u, AnyFit::Copula(first), AnyFit::Copula(second)) = (u.as_array(), &first.0, &second.0)
    else {
        return Err(unbound("Vuong's test of margins"));
    };
    let test = run(py, || {
        let correction = correction.map(str::parse).transpose()?;
        let options =
            correction.into_iter().fold(VuongOptions::default(), VuongOptions::correction);
        fit::vuong_test(u, first, second, &ranks.into_iter().fold(options, VuongOptions::ranks))
    })?;
    Ok((test.statistic, test.pvalue, test.preferred().map(str::to_owned), test.to_string()))
}

/// The name, the statistic, the p-value and the degrees of freedom.
pub type Outcome = (String, f64, f64, Option<usize>);

pub fn outcome(test: Test) -> Outcome {
    (test.name, test.statistic, test.pvalue, test.df)
}

/// The outcomes, the warnings and the summary.
type Outcomes = (Vec<Outcome>, Vec<String>, String);

fn outcomes(tests: Tests) -> Outcomes {
    let summary = tests.to_string();
    (tests.tests.into_iter().map(outcome).collect(), tests.warnings, summary)
}

#[derive(FromPyObject)]
pub enum Hypothesis {
    Family(String),
    Known(Py<PyMargin>),
    Garch(Py<PyGarch>),
}

#[pyfunction]
pub fn margin_tests(
    py: Python<'_>,
    x: Series<'_>,
    hypothesis: Option<Hypothesis>,
    n_boot: usize,
    seed: u64,
    bins: Option<usize>,
) -> PyResult<Outcomes> {
    let (x, options) = (x.as_array(), MarginTestOptions::new(seed).n_boot(n_boot));
    let options = bins.into_iter().fold(options, MarginTestOptions::bins);
    let tests = run(py, || match &hypothesis {
        None => fit::uniformity_tests(x, &options),
        Some(Hypothesis::Family(name)) => fit::margin_tests_of_family(x, name, &options),
        Some(Hypothesis::Known(margin)) => fit::margin_tests(x, &*margin.get().0, &options),
        Some(Hypothesis::Garch(garch)) => cotail::series::garch_tests(x, &garch.get().0, &options),
    });
    tests.map(outcomes)
}

#[pyfunction]
pub fn serial_tests(py: Python<'_>, x: Series<'_>, lags: usize) -> PyResult<Outcomes> {
    let x = x.as_array();
    run(py, || stats::serial_tests(x, lags)).map(outcomes)
}

#[pyfunction]
pub fn series_test(
    py: Python<'_>,
    name: &str,
    x: Series<'_>,
    lags: usize,
    fitted: usize,
) -> PyResult<Outcome> {
    let x = x.as_array();
    let test = match name {
        "jarque_bera" => run(py, || stats::jarque_bera(x)),
        "ljung_box" => run(py, || stats::ljung_box(x, lags, fitted)),
        "lm" => run(py, || stats::lm_test(x, lags)),
        other => Err(unbound(other)),
    };
    test.map(outcome)
}

#[pyfunction]
pub fn ks_two_sample(py: Python<'_>, x: Series<'_>, y: Series<'_>) -> PyResult<Outcome> {
    let (x, y) = (x.as_array(), y.as_array());
    run(py, || stats::ks_two_sample(x, y)).map(outcome)
}
