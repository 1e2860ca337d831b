//! Optimal weights.

use cotail::portfolio::{self, Constraints, OptimizeOptions, Portfolio};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{PyLabel, Table};

/// The keyword arguments of `optimize`, with assets by column.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Wishes {
    names: Option<Vec<PyLabel>>,
    level: f64,
    bounds: Vec<(f64, f64)>,
    groups: Vec<(String, Vec<f64>, f64, f64)>,
    target_return: Option<f64>,
    risk_free: f64,
    threshold: f64,
    starts: (usize, u64),
}

impl Wishes {
    fn read(self) -> OptimizeOptions {
        let bounds = self.bounds.into_iter().enumerate();
        let limits = bounds.fold(Constraints::default(), |c, (j, (a, b))| c.bounds_of(j, a, b));
        let limits =
            self.groups.into_iter().fold(limits, |c, (name, x, a, b)| c.group(name, x, a, b));
        let options = OptimizeOptions::default()
            .constraints(self.target_return.into_iter().fold(limits, Constraints::target_return))
            .level(self.level)
            .risk_free(self.risk_free)
            .threshold(self.threshold)
            .starts(self.starts.0)
            .seed(self.starts.1);
        self.names.into_iter().fold(options, OptimizeOptions::names)
    }
}

/// The weights; the value, mean, sd, VaR and ES; the gap; the warnings and the summary.
type Best = (Vec<f64>, [f64; 5], Option<f64>, Vec<String>, String);

fn best(found: Portfolio) -> Best {
    let (figures, summary) =
        ([found.value, found.mean, found.sd, found.var, found.es], found.to_string());
    (found.weights, figures, found.gap, found.warnings, summary)
}

#[pyfunction]
pub fn optimize(
    py: Python<'_>,
    scenarios: Table<'_>,
    objective: &str,
    wishes: Wishes,
) -> PyResult<Best> {
    let scenarios = scenarios.as_array();
    run(py, || portfolio::optimize(scenarios, objective.parse()?, &wishes.read())).map(best)
}

#[pyfunction]
pub fn frontier(
    py: Python<'_>,
    scenarios: Table<'_>,
    points: usize,
    wishes: Wishes,
) -> PyResult<Vec<Best>> {
    let scenarios = scenarios.as_array();
    Ok(run(py, || portfolio::frontier(scenarios, points, &wishes.read()))?
        .into_iter()
        .map(best)
        .collect())
}
