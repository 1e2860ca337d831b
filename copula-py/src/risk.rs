//! A model's risk: whole, in parts, and with intervals.

use std::sync::Arc;

use cotail::model::{IntervalOptions, Risk, RiskOptions, RiskPart, RiskRun, Saved};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::call::{exception, run};
use crate::convert::{self, DrawArgs, PyParam, Record, Records, Table, record};
use crate::measures::contributions;
use crate::model::{HorizonArgs, PyModel};
use crate::payoff::PyPayoff;

/// The arguments of a risk run.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RiskArgs {
    weights: Option<Vec<f64>>,
    payoff: Option<Py<PyAny>>,
    levels: Vec<f64>,
    n: u64,
    draws: DrawArgs,
    horizon: HorizonArgs,
}

/// The same as the core takes them.
pub struct Asked {
    pub levels: Vec<f64>,
    pub options: RiskOptions,
    payoff: Option<Arc<PyPayoff>>,
}

impl RiskArgs {
    pub fn read(self) -> PyResult<Asked> {
        let draws = self.draws.read().map_err(exception)?;
        let horizon = self.horizon.read().map_err(exception)?;
        let options = RiskOptions::from_draws(draws).n(self.n).horizon(horizon);
        let options = self.weights.into_iter().fold(options, RiskOptions::weights);
        let payoff = self.payoff.map(PyPayoff::new).map(Arc::new);
        let options = payoff.iter().fold(options, |o, payoff| o.payoff(payoff.clone()));
        Ok(Asked { levels: self.levels, options, payoff })
    }
}

impl Asked {
    /// `result`, unless the payoff raised an exception.
    fn outcome<T>(&self, py: Python<'_>, result: PyResult<T>) -> PyResult<T> {
        self.payoff.iter().fold(result, |result, payoff| payoff.outcome(py, result))
    }

    fn start<'a>(&'a self, model: &'a PyModel) -> cotail::Result<RiskRun<'a>> {
        RiskRun::at_levels(&model.0, &self.levels, &self.options)
    }
}

fn in_transit(error: serde_json::Error) -> cotail::Error {
    cotail::Error::Unsupported(format!("a part of the run cannot be passed on: {error}"))
}

#[pyfunction]
pub fn count_parts(py: Python<'_>, model: &PyModel, args: RiskArgs) -> PyResult<usize> {
    let asked = args.read()?;
    run(py, || Ok(asked.start(model)?.parts()))
}

#[pyfunction]
pub fn make_part(
    py: Python<'_>,
    model: &PyModel,
    args: RiskArgs,
    number: usize,
) -> PyResult<String> {
    let asked = args.read()?;
    let part = || serde_json::to_string(&asked.start(model)?.part(number)?).map_err(in_transit);
    asked.outcome(py, run(py, part))
}

/// The risk at each level, from an iterator over all the results of [`make_part`], in order.
#[pyfunction]
pub fn join_parts(
    model: &PyModel,
    args: RiskArgs,
    parts: &Bound<'_, PyAny>,
) -> PyResult<Vec<PyRisk>> {
    let (asked, mut all) = (args.read()?, None::<RiskPart>);
    for text in parts.try_iter()? {
        let text: String = text?.extract()?;
        run(parts.py(), || {
            let part = serde_json::from_str(&text).map_err(in_transit)?;
            match &mut all {
                Some(all) => all.merge(part)?,
                None => all = Some(part),
            }
            Ok(())
        })?;
    }
    let all = all.ok_or_else(|| exception(cotail::Error::input("parts", "there are none")))?;
    run(parts.py(), || asked.start(model)?.finish_all(all)).map(PyRisk::each)
}

/// The intervals at each level of each of `runs`, from the same refits.
#[pyfunction]
pub fn risk_intervals<'py>(
    py: Python<'py>,
    model: &PyModel,
    runs: Vec<RiskArgs>,
    confidence: f64,
    n_boot: usize,
    returns: Option<Table<'_>>,
) -> Records<'py> {
    let asked = runs.into_iter().map(RiskArgs::read).collect::<PyResult<Vec<_>>>()?;
    let runs =
        asked.iter().flat_map(|own| own.levels.iter().map(|&level| (level, own.options.clone())));
    let (runs, returns) = (Vec::from_iter(runs), returns.as_ref().map(|x| x.as_array()));
    let interval = IntervalOptions::default().confidence(confidence).n_boot(n_boot);
    let interval = returns.into_iter().fold(interval, IntervalOptions::returns);
    let found = run(py, || model.0.risk_intervals(&runs, &interval));
    let found = asked.iter().fold(found, |found, own| own.outcome(py, found))?;
    let records = found.into_iter().map(|found| {
        record!(py, found => { var, es, confidence, replicates, warnings },
            summary: found.to_string(),
            risk: PyRisk(found.risk),
        )
    });
    records.collect()
}

#[pyclass(name = "Risk", module = "cotail._core", frozen)]
pub struct PyRisk(pub Risk);

impl PyRisk {
    fn each(risks: Vec<Risk>) -> Vec<Self> {
        risks.into_iter().map(Self).collect()
    }
}

#[pymethods]
impl PyRisk {
    #[staticmethod]
    fn of(py: Python<'_>, model: &PyModel, args: RiskArgs) -> PyResult<Vec<Self>> {
        let asked = args.read()?;
        asked.outcome(py, run(py, || model.0.risks(&asked.levels, &asked.options))).map(Self::each)
    }

    /// The risks at each value, one level after another.
    #[staticmethod]
    fn sweep(
        py: Python<'_>,
        model: &PyModel,
        parameter: &str,
        values: Vec<PyParam<'_>>,
        args: RiskArgs,
    ) -> PyResult<Vec<Self>> {
        let (asked, values) = (args.read()?, Vec::from_iter(values.into_iter().map(Into::into)));
        let at = |&level: &f64| model.0.sweep(parameter, &values, level, &asked.options);
        let found = run(py, || asked.levels.iter().map(at).collect::<cotail::Result<Vec<_>>>());
        asked.outcome(py, found).map(|risks| Self::each(risks.concat()))
    }

    fn positions(&self, py: Python<'_>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        convert::labels(py, self.0.positions.as_deref())
    }

    /// For each asset, its return in each period of the path that was given, with NaN for one drawn.
    fn path(&self) -> Option<Vec<Vec<f64>>> {
        let filled = self.0.path.as_ref()?.mapv(|x| x.unwrap_or(f64::NAN));
        Some(filled.columns().into_iter().map(|x| x.to_vec()).collect())
    }

    fn drawdown<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        self.0
            .drawdown
            .as_ref()
            .map(|own| record!(py, own => { mean, var, es, percentiles }))
            .transpose()
    }

    fn figures<'py>(&self, py: Python<'py>) -> Record<'py> {
        let by_column = |values: &[(usize, f64)]| values.iter().copied().into_py_dict(py);
        record!(py, self.0 => { var, es, var_stderr, es_stderr, level, n, seed },
            horizon: self.0.horizon.periods,
            compounding: self.0.horizon.compounding.to_string(),
            given: by_column(&self.0.given)?,
            below: by_column(&self.0.below)?,
            sampling: self.0.sampling.to_string(),
        )
    }

    fn weights(&self) -> Vec<f64> {
        self.0.weights.clone()
    }

    fn names(&self, py: Python<'_>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        convert::labels(py, self.0.names.as_deref())
    }

    fn contributions<'py>(
        &self,
        py: Python<'py>,
        to_es: bool,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        let found = if to_es { &self.0.to_es } else { &self.0.to_var };
        found.as_ref().map(|found| contributions(py, found)).transpose()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }

    fn summary(&self) -> String {
        self.0.to_string()
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Saved::Risk(Box::new(self.0.clone())).to_json())
    }
}
