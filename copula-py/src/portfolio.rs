//! Optimal weights.

use cotail::portfolio::{self, Constraints, OptimizeOptions, Portfolio};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{PyLabel, Record, Records, Table, record};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Bounds {
    lower: f64,
    upper: f64,
}

/// Limits on the sum of the weights times these `loadings`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Group {
    name: String,
    loadings: Vec<f64>,
    bounds: Bounds,
}

/// The keyword arguments of `optimize`, with assets by column.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct OptimizeArgs {
    names: Option<Vec<PyLabel>>,
    level: f64,
    bounds: Vec<Bounds>,
    groups: Vec<Group>,
    target_return: Option<f64>,
    risk_free: f64,
    threshold: f64,
    starts: usize,
    seed: u64,
}

impl OptimizeArgs {
    fn read(self) -> OptimizeOptions {
        let bounds = self.bounds.into_iter().enumerate();
        let limits =
            bounds.fold(Constraints::default(), |c, (j, b)| c.bounds_of(j, b.lower, b.upper));
        let limits = self
            .groups
            .into_iter()
            .fold(limits, |c, g| c.group(g.name, g.loadings, g.bounds.lower, g.bounds.upper));
        let options = OptimizeOptions::default()
            .constraints(self.target_return.into_iter().fold(limits, Constraints::target_return))
            .level(self.level)
            .risk_free(self.risk_free)
            .threshold(self.threshold)
            .starts(self.starts)
            .seed(self.seed);
        self.names.into_iter().fold(options, OptimizeOptions::names)
    }
}

fn portfolio_record<'py>(py: Python<'py>, found: &Portfolio) -> Record<'py> {
    record!(py, found => { weights, value, mean, sd, var, es, level, gap, warnings },
        summary: found.to_string(),
    )
}

#[pyfunction]
pub fn optimize<'py>(
    py: Python<'py>,
    scenarios: Table<'_>,
    objective: &str,
    args: OptimizeArgs,
) -> Record<'py> {
    let scenarios = scenarios.as_array();
    let found = run(py, || portfolio::optimize(scenarios, objective.parse()?, &args.read()))?;
    portfolio_record(py, &found)
}

#[pyfunction]
pub fn frontier<'py>(
    py: Python<'py>,
    scenarios: Table<'_>,
    points: usize,
    args: OptimizeArgs,
) -> Records<'py> {
    let scenarios = scenarios.as_array();
    let found = run(py, || portfolio::frontier(scenarios, points, &args.read()))?;
    found.iter().map(|portfolio| portfolio_record(py, portfolio)).collect()
}
