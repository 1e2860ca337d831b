//! Tests of copulas, of margins and of series.

use cotail::fit::{self, GofOptions, MarginTestOptions, VuongOptions};
use cotail::stats::{self, Test, Tests};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{Record, Records, Series, Table, record, unbound};
use crate::fit::{AnyFit, CopulaFitArgs, PyFit};
use crate::margin::PyMargin;
use crate::series::PyGarch;

#[pyfunction]
pub fn gof_test<'py>(
    py: Python<'py>,
    u: Table<'py>,
    args: CopulaFitArgs<'py>,
    statistic: &str,
    n_boot: usize,
    seed: u64,
) -> Record<'py> {
    let (u, (family, options)) = (u.as_array(), args.read()?);
    let options = GofOptions::new(seed).n_boot(n_boot).fit(options);
    let test =
        run(py, || fit::gof_test(u, family.target(), &options.statistic(statistic.parse()?)))?;
    record!(py, test => { statistic, pvalue, warnings },
        summary: test.to_string(),
        replicates: test.replicates.into_pyarray(py),
        fit: PyFit(AnyFit::Copula(test.fit)),
    )
}

#[pyfunction]
pub fn vuong_test<'py>(
    py: Python<'py>,
    u: Table<'_>,
    first: &PyFit,
    second: &PyFit,
    correction: Option<&str>,
    ranks: Option<bool>,
) -> Record<'py> {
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
    record!(py, test => { statistic, pvalue }, preferred: test.preferred(), summary: test.to_string())
}

pub fn outcome<'py>(py: Python<'py>, test: &Test) -> Record<'py> {
    record!(py, test => { name, statistic, pvalue, df })
}

fn outcomes<'py>(py: Python<'py>, tests: &Tests) -> Record<'py> {
    let each = tests.tests.iter().map(|test| outcome(py, test)).collect::<Records>()?;
    record!(py, tests => { warnings }, tests: each, summary: tests.to_string())
}

#[derive(FromPyObject)]
pub enum Hypothesis {
    Family(String),
    Known(Py<PyMargin>),
    Garch(Py<PyGarch>),
}

#[pyfunction]
pub fn margin_tests<'py>(
    py: Python<'py>,
    x: Series<'_>,
    hypothesis: Option<Hypothesis>,
    n_boot: usize,
    seed: u64,
    bins: Option<usize>,
) -> Record<'py> {
    let (x, options) = (x.as_array(), MarginTestOptions::new(seed).n_boot(n_boot));
    let options = bins.into_iter().fold(options, MarginTestOptions::bins);
    let tests = run(py, || match &hypothesis {
        None => fit::uniformity_tests(x, &options),
        Some(Hypothesis::Family(name)) => fit::margin_tests_of_family(x, name, &options),
        Some(Hypothesis::Known(margin)) => fit::margin_tests(x, &*margin.get().0, &options),
        Some(Hypothesis::Garch(garch)) => cotail::series::garch_tests(x, &garch.get().0, &options),
    });
    outcomes(py, &tests?)
}

#[pyfunction]
pub fn serial_tests<'py>(py: Python<'py>, x: Series<'_>, lags: usize) -> Record<'py> {
    let x = x.as_array();
    outcomes(py, &run(py, || stats::serial_tests(x, lags))?)
}

#[pyfunction]
pub fn series_test<'py>(
    py: Python<'py>,
    name: &str,
    x: Series<'_>,
    lags: usize,
    fitted: usize,
) -> Record<'py> {
    let x = x.as_array();
    let test = match name {
        "jarque_bera" => run(py, || stats::jarque_bera(x)),
        "ljung_box" => run(py, || stats::ljung_box(x, lags, fitted)),
        "lm" => run(py, || stats::lm_test(x, lags)),
        other => Err(unbound(other)),
    };
    outcome(py, &test?)
}

#[pyfunction]
pub fn ks_two_sample<'py>(py: Python<'py>, x: Series<'_>, y: Series<'_>) -> Record<'py> {
    let (x, y) = (x.as_array(), y.as_array());
    outcome(py, &run(py, || stats::ks_two_sample(x, y))?)
}
