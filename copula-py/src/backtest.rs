//! Backtests, whole and in segments, and tests of any forecasts.

use cotail::model::{self, BacktestOptions, Segment, Verdict};
use cotail::risk::{self, Coverage};
use numpy::{PyArray2, PyArrayMethods, ToPyArray};
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{Record, Records, Series, Table, record};
use crate::hypothesis::outcome;
use crate::model::{FitArgs, HorizonArgs};

/// The arguments of `backtest`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct BacktestArgs {
    fit: FitArgs,
    seed: u64,
    weights: Option<Vec<f64>>,
    /// A row of weights for each row of the returns.
    by_row: Option<Py<PyArray2<f64>>>,
    horizon: HorizonArgs,
    level: f64,
    window: usize,
    refit: usize,
    n: u64,
}

impl BacktestArgs {
    fn read(self, py: Python<'_>) -> PyResult<BacktestOptions> {
        let options = BacktestOptions::new(self.fit.read()?, self.seed)
            .level(self.level)
            .window(self.window)
            .refit(self.refit)
            .horizon(self.horizon.read().map_err(exception)?)
            .n(self.n);
        let by_row = self.by_row.map(|table| table.bind(py).to_owned_array());
        let options = by_row.into_iter().fold(options, BacktestOptions::weights_by_row);
        Ok(self.weights.into_iter().fold(options, BacktestOptions::weights))
    }
}

/// A segment on its way to or from an executor.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct PySegment {
    forecasts: Vec<[f64; 2]>,
    warnings: Vec<String>,
}

fn coverage_record<'py>(py: Python<'py>, own: &Coverage) -> Record<'py> {
    record!(py, own => { breach_rate, pinball, fz0 },
        traffic_light: own.traffic_light.to_string(),
        var: own.var.to_pyarray(py),
        es: own.es.as_ref().map(|es| es.to_pyarray(py)),
        breaches: own.breaches.to_pyarray(py),
        kupiec: outcome(py, &own.kupiec)?,
        christoffersen: outcome(py, &own.christoffersen)?,
        independence: outcome(py, &own.independence)?,
        es_test: own.es_test.as_ref().map(|test| outcome(py, test)).transpose()?,
    )
}

#[pyfunction]
pub fn coverage<'py>(
    py: Python<'py>,
    returns: Series<'_>,
    var: Series<'_>,
    es: Option<Series<'_>>,
    level: f64,
    horizon: usize,
) -> Record<'py> {
    let (returns, var, es) =
        (returns.as_array(), var.as_array(), es.as_ref().map(|es| es.as_array()));
    coverage_record(py, &run(py, || risk::coverage_over(returns, var, es, level, horizon))?)
}

#[pyfunction]
pub fn backtest_rows<'py>(py: Python<'py>, returns: Table<'_>, args: BacktestArgs) -> Records<'py> {
    let (returns, options) = (returns.as_array(), args.read(py)?);
    let segments = run(py, || options.segments(returns))?;
    segments.iter().map(|rows| record!(py, rows => { start, end })).collect()
}

#[pyfunction]
pub fn backtest_segment(
    py: Python<'_>,
    rows: Table<'_>,
    start: usize,
    args: BacktestArgs,
) -> PyResult<PySegment> {
    let (rows, options) = (rows.as_array(), args.read(py)?);
    let Segment { forecasts, warnings } = run(py, || options.segment(rows, start))?;
    Ok(PySegment { forecasts, warnings })
}

/// Makes the `segments` here, unless they are given.
#[pyfunction]
pub fn backtest<'py>(
    py: Python<'py>,
    returns: Table<'_>,
    args: BacktestArgs,
    segments: Option<Vec<PySegment>>,
) -> Record<'py> {
    let (returns, options) = (returns.as_array(), args.read(py)?);
    let segment = |PySegment { forecasts, warnings }| Segment { forecasts, warnings };
    let found = run(py, || match segments {
        Some(made) => options.finish(returns, &Vec::from_iter(made.into_iter().map(segment))),
        None => model::backtest(returns, &options),
    })?;
    let verdict =
        |own: Verdict| record!(py, own => { method, loss, ratio }, test: outcome(py, &own.test)?);
    record!(py, found => { rows, warnings },
        returns: found.returns.to_pyarray(py),
        model: coverage_record(py, &found.model)?,
        historical: coverage_record(py, &found.historical)?,
        gaussian: coverage_record(py, &found.gaussian)?,
        filtered: coverage_record(py, &found.filtered)?,
        gjr: coverage_record(py, &found.gjr)?,
        verdicts: found.compare().into_iter().map(verdict).collect::<PyResult<Vec<_>>>()?,
        summary: found.to_string(),
    )
}
