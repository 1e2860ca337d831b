//! Backtests, whole and in segments, and tests of any forecasts.

use cotail::model::{self, BacktestOptions, Segment};
use cotail::risk::{self, Coverage};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{Series, Table};
use crate::hypothesis::{Outcome, outcome};
use crate::model::Fitting;

/// The fit, the seed, the weights, the level, the window, the periods between fits, and the number
/// of scenarios.
#[derive(FromPyObject)]
pub struct Plan(Fitting, u64, Option<Vec<f64>>, f64, usize, usize, u64);

impl Plan {
    fn read(self) -> PyResult<BacktestOptions> {
        let options = BacktestOptions::new(self.0.read()?, self.1).level(self.3);
        Ok(self
            .2
            .into_iter()
            .fold(options.window(self.4).refit(self.5).n(self.6), BacktestOptions::weights))
    }
}

/// VaR, ES, the breaches, their rate, the pinball loss, and the four tests.
type Tested = (Vec<f64>, Option<Vec<f64>>, Vec<bool>, f64, f64, [Option<Outcome>; 4]);
/// The forecasts of a segment, and its warnings.
type Forecasts = (Vec<[f64; 2]>, Vec<String>);

fn tested(own: Coverage) -> Tested {
    let tests = [Some(own.kupiec), Some(own.christoffersen), Some(own.independence), own.es_test];
    let (es, tests) = (own.es.map(|es| es.to_vec()), tests.map(|test| test.map(outcome)));
    (own.var.to_vec(), es, own.breaches, own.breach_rate, own.pinball, tests)
}

#[pyfunction]
pub fn coverage(
    py: Python<'_>,
    returns: Series<'_>,
    var: Series<'_>,
    es: Option<Series<'_>>,
    level: f64,
) -> PyResult<Tested> {
    let (returns, var, es) =
        (returns.as_array(), var.as_array(), es.as_ref().map(|es| es.as_array()));
    run(py, || risk::coverage(returns, var, es, level)).map(tested)
}

#[pyfunction]
pub fn backtest_rows(
    py: Python<'_>,
    returns: Table<'_>,
    plan: Plan,
) -> PyResult<Vec<(usize, usize)>> {
    let (returns, options) = (returns.as_array(), plan.read()?);
    Ok(run(py, || options.segments(returns))?
        .into_iter()
        .map(|rows| (rows.start, rows.end))
        .collect())
}

#[pyfunction]
pub fn backtest_segment(
    py: Python<'_>,
    rows: Table<'_>,
    start: usize,
    plan: Plan,
) -> PyResult<Forecasts> {
    let (rows, options) = (rows.as_array(), plan.read()?);
    run(py, || options.segment(rows, start)).map(|found| (found.forecasts, found.warnings))
}

/// The realised returns, the model's forecasts and the simple ones, the warnings and the summary.
type Outcomes = (Vec<f64>, [Tested; 4], Vec<String>, String);

/// Makes the `segments` here, unless they are given.
#[pyfunction]
pub fn backtest(
    py: Python<'_>,
    returns: Table<'_>,
    plan: Plan,
    segments: Option<Vec<Forecasts>>,
) -> PyResult<Outcomes> {
    let (returns, options) = (returns.as_array(), plan.read()?);
    let segment = |(forecasts, warnings)| Segment { forecasts, warnings };
    let found = run(py, || match segments {
        Some(made) => options.finish(returns, &Vec::from_iter(made.into_iter().map(segment))),
        None => model::backtest(returns, &options),
    })?;
    let summary = found.to_string();
    let all = [found.model, found.historical, found.gaussian, found.filtered].map(tested);
    Ok((found.returns.to_vec(), all, found.warnings, summary))
}
