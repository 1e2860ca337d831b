//! What is read from one series or two: moments, autocorrelation, and correlation in bad times.

use cotail::ndarray::ArrayView1;
use cotail::stats::{self, ConditionalCorrelation, Description, Missing};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewSeries, Series, Table, array, missing, unbound};

#[pyfunction]
pub fn description(
    py: Python<'_>,
    x: Table<'_>,
    drop: bool,
) -> PyResult<Vec<[(&'static str, f64); 15]>> {
    let x = x.as_array();
    let named = |d: Description| {
        [
            ("count", d.count as f64),
            ("mean", d.mean),
            ("sd", d.sd),
            ("skewness", d.skewness),
            ("excess_kurtosis", d.excess_kurtosis),
            ("sd_corrected", d.sd_corrected),
            ("skewness_corrected", d.skewness_corrected),
            ("excess_kurtosis_corrected", d.excess_kurtosis_corrected),
            ("min", d.min),
            ("median", d.median),
            ("max", d.max),
            ("negative_share", d.negative_share),
            ("jarque_bera", d.jarque_bera.statistic),
            ("jarque_bera_pvalue", d.jarque_bera.pvalue),
            ("autocorrelation", d.autocorrelation),
        ]
    };
    Ok(run(py, || stats::by_column(x, missing(drop), stats::describe))?
        .into_iter()
        .map(named)
        .collect())
}

/// The ends, their ranks and the coverage.
#[pyfunction]
pub fn quantile_interval(
    py: Python<'_>,
    x: Series<'_>,
    p: f64,
    confidence: f64,
) -> PyResult<(f64, f64, (usize, usize), f64)> {
    let x = x.as_array();
    let found = run(py, || stats::quantile_interval(x, p, confidence))?;
    Ok((found.lower, found.upper, found.ranks.into(), found.coverage))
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

/// The level, the count, the correlation and the Gaussian one.
type Row = (f64, usize, f64, f64);

fn row(found: ConditionalCorrelation) -> Row {
    (found.level, found.count, found.correlation, found.gaussian)
}

#[pyfunction]
pub fn conditional_correlation(
    py: Python<'_>,
    kind: &str,
    x: Series<'_>,
    y: Series<'_>,
    levels: Option<Vec<f64>>,
) -> PyResult<Vec<Row>> {
    let (x, y, levels) = (x.as_array(), y.as_array(), levels.as_deref());
    let found = match (kind, levels) {
        ("exceedance", _) => run(py, || stats::exceedance_correlation(x, y, levels)),
        ("ellipse", _) => run(py, || stats::ellipse_correlation(x, y, levels)),
        ("market", Some(&[at])) => run(py, || stats::market_correlation(x, y, at).map(Vec::from)),
        other => Err(unbound(other)),
    };
    Ok(found?.into_iter().map(row).collect())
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
