//! What is read from one series or two: moments, autocorrelation, and correlation in bad times.

use cotail::ndarray::ArrayView1;
use cotail::stats::{self, Missing};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewSeries, Record, Records, Series, Table, array, record, unbound};

#[pyfunction]
pub fn description<'py>(py: Python<'py>, x: Table<'_>, missing: &str) -> Records<'py> {
    let x = x.as_array();
    let found = run(py, || stats::by_column(x, missing.parse()?, stats::describe))?;
    let records = found.iter().map(|d| {
        record!(py,
            count: d.count as f64,
            mean: d.mean,
            sd: d.sd,
            skewness: d.skewness,
            excess_kurtosis: d.excess_kurtosis,
            sd_corrected: d.sd_corrected,
            skewness_corrected: d.skewness_corrected,
            excess_kurtosis_corrected: d.excess_kurtosis_corrected,
            min: d.min,
            median: d.median,
            max: d.max,
            negative_share: d.negative_share,
            jarque_bera: d.jarque_bera.statistic,
            jarque_bera_pvalue: d.jarque_bera.pvalue,
            autocorrelation: d.autocorrelation,
        )
    });
    records.collect()
}

#[pyfunction]
pub fn quantile_interval<'py>(
    py: Python<'py>,
    x: Series<'_>,
    p: f64,
    confidence: f64,
) -> Record<'py> {
    let x = x.as_array();
    let found = run(py, || stats::quantile_interval(x, p, confidence))?;
    record!(py, found => { lower, upper, coverage }, ranks: <(usize, usize)>::from(found.ranks))
}

#[pyfunction]
pub fn autocorrelations<'py>(
    py: Python<'py>,
    x: Table<'py>,
    lags: usize,
    power: Option<f64>,
    partial: bool,
) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
    let (x, function) = (x.as_array(), if partial { stats::pacf } else { stats::acf });
    let of_column = |x: ArrayView1<f64>| function(x, lags, power);
    let found = run(py, || stats::by_column(x, Missing::Raise, of_column))?;
    Ok(found.into_iter().map(|column| column.into_pyarray(py)).collect())
}

#[pyfunction]
pub fn ar_order(
    py: Python<'_>,
    x: Table<'_>,
    max_order: usize,
    criterion: &str,
) -> PyResult<Vec<usize>> {
    let x = x.as_array();
    run(py, || {
        let criterion = criterion.parse()?;
        stats::by_column(x, Missing::Raise, |x| stats::ar_order(x, max_order, criterion))
    })
}

#[pyfunction]
pub fn conditional_correlation<'py>(
    py: Python<'py>,
    kind: &str,
    x: Series<'_>,
    y: Series<'_>,
    levels: Option<Vec<f64>>,
) -> Records<'py> {
    let (x, y, levels) = (x.as_array(), y.as_array(), levels.as_deref());
    let found = match (kind, levels) {
        ("exceedance", _) => run(py, || stats::exceedance_correlation(x, y, levels)),
        ("ellipse", _) => run(py, || stats::ellipse_correlation(x, y, levels)),
        ("market", Some(&[at])) => run(py, || stats::market_correlation(x, y, at).map(Vec::from)),
        other => Err(unbound(other)),
    };
    found?.iter().map(|row| record!(py, row => { level, count, correlation, gaussian })).collect()
}

#[pyfunction]
pub fn rolling_correlation<'py>(
    py: Python<'py>,
    x: Series<'py>,
    y: Series<'py>,
    window: usize,
) -> NewSeries<'py> {
    let (x, y) = (x.as_array(), y.as_array());
    array(py, || stats::rolling_correlation(x, y, window))
}
