//! A model's risk: whole, in parts, and with intervals.

use cotail::model::{IntervalOptions, Risk, RiskOptions, RiskPart, RiskRun, Saved};
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{self, Draws, PyParam, Table};
use crate::measures::{Parts, parts};
use crate::model::{Periods, PyModel};

type ByColumn = Vec<(usize, f64)>;

/// The weights, the level, the number of scenarios, and how they are drawn.
#[derive(FromPyObject)]
pub struct Question(Option<Vec<f64>>, f64, u64, Draws, Periods);

impl Question {
    pub fn read(self) -> PyResult<(f64, RiskOptions)> {
        let (draws, horizon) =
            (self.3.read().map_err(exception)?, self.4.read().map_err(exception)?);
        let options = RiskOptions::from_draws(draws).n(self.2).horizon(horizon);
        Ok((self.1, self.0.into_iter().fold(options, RiskOptions::weights)))
    }
}

fn in_transit(error: serde_json::Error) -> cotail::Error {
    cotail::Error::Unsupported(format!("a part of the run cannot be passed on: {error}"))
}

#[pyfunction]
pub fn count_parts(py: Python<'_>, model: &PyModel, question: Question) -> PyResult<usize> {
    let (level, options) = question.read()?;
    run(py, || Ok(RiskRun::new(&model.0, level, &options)?.parts()))
}

#[pyfunction]
pub fn make_part(
    py: Python<'_>,
    model: &PyModel,
    question: Question,
    number: usize,
) -> PyResult<String> {
    let (level, options) = question.read()?;
    let part = || RiskRun::new(&model.0, level, &options)?.part(number);
    run(py, || serde_json::to_string(&part()?).map_err(in_transit))
}

/// The risk from an iterator over all the results of [`make_part`], in order.
#[pyfunction]
pub fn join_parts(
    model: &PyModel,
    question: Question,
    parts: &Bound<'_, PyAny>,
) -> PyResult<PyRisk> {
    let ((level, options), mut all) = (question.read()?, None::<RiskPart>);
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
    run(parts.py(), || RiskRun::new(&model.0, level, &options)?.finish(all)).map(PyRisk)
}

/// The risk, the intervals of VaR and ES, the replicates, the warnings and the summary.
type Interval = (PyRisk, [(f64, f64); 2], Vec<[f64; 2]>, Vec<String>, String);

#[pyfunction]
pub fn risk_interval(
    py: Python<'_>,
    model: &PyModel,
    question: Question,
    confidence: f64,
    n_boot: usize,
    returns: Option<Table<'_>>,
) -> PyResult<Interval> {
    let ((level, options), returns) = (question.read()?, returns.as_ref().map(|x| x.as_array()));
    let interval = IntervalOptions::default().confidence(confidence).n_boot(n_boot);
    let interval = returns.into_iter().fold(interval, IntervalOptions::returns);
    let found = run(py, || model.0.risk_interval(level, &options, &interval))?;
    let (ends, summary) = ([found.var, found.es].map(Into::into), found.to_string());
    Ok((PyRisk(found.risk), ends, found.replicates, found.warnings, summary))
}

#[pyclass(name = "Risk", module = "cotail._core", frozen)]
pub struct PyRisk(pub Risk);

#[pymethods]
impl PyRisk {
    #[staticmethod]
    fn of(py: Python<'_>, model: &PyModel, question: Question) -> PyResult<Self> {
        let (level, options) = question.read()?;
        run(py, || model.0.risk(level, &options)).map(Self)
    }

    #[staticmethod]
    fn sweep(
        py: Python<'_>,
        model: &PyModel,
        parameter: &str,
        values: Vec<PyParam<'_>>,
        question: Question,
    ) -> PyResult<Vec<Self>> {
        let ((level, options), values) =
            (question.read()?, Vec::from_iter(values.into_iter().map(Into::into)));
        Ok(run(py, || model.0.sweep(parameter, &values, level, &options))?
            .into_iter()
            .map(Self)
            .collect())
    }

    /// VaR, ES and their standard errors.
    fn figures(&self) -> (f64, f64, f64, f64) {
        (self.0.var, self.0.es, self.0.var_stderr, self.0.es_stderr)
    }

    /// The level, the number of scenarios and the seed.
    fn settings(&self) -> (f64, u64, u64) {
        (self.0.level, self.0.n, self.0.seed)
    }

    fn horizon(&self) -> (usize, String) {
        (self.0.horizon.periods, self.0.horizon.compounding.to_string())
    }

    fn weights(&self) -> Vec<f64> {
        self.0.weights.clone()
    }

    fn names(&self, py: Python<'_>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        convert::labels(py, self.0.names.as_deref())
    }

    /// The given returns, the chances below, and the kind of sampling.
    fn conditions(&self) -> (ByColumn, ByColumn, String) {
        (self.0.given.clone(), self.0.below.clone(), self.0.sampling.to_string())
    }

    fn contributions(&self, to_es: bool) -> Option<Parts> {
        if to_es { self.0.to_es.clone() } else { self.0.to_var.clone() }.map(parts)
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
