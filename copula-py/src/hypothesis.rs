//! Tests of fitted copulas.

use cotail::fit::{self, GofOptions, VuongOptions};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{Table, unbound};
use crate::fit::{Either, PyFit, Request};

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
    let (summary, fit) = (test.to_string(), PyFit(Either::Copula(test.fit)));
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
    let (u, Either::Copula(first), Either::Copula(second)) = (u.as_array(), &first.0, &second.0)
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
