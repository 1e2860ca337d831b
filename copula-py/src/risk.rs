//! A model's risk: whole, in parts, and with intervals.

use cotail::model::{IntervalOptions, Risk, RiskOptions, RiskPart, RiskRun, Saved};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::call::{exception, run};
use crate::convert::{self, DrawArgs, PyParam, Record, Table, record};
use crate::measures::contributions;
use crate::model::{HorizonArgs, PyModel};

/// The arguments of a risk run.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RiskArgs {
    weights: Option<Vec<f64>>,
    level: f64,
    n: u64,
    draws: DrawArgs,
    horizon: HorizonArgs,
}

impl RiskArgs {
    pub fn read(self) -> PyResult<(f64, RiskOptions)> {
        let draws = self.draws.read().map_err(exception)?;
        let horizon = self.horizon.read().map_err(exception)?;
        let options = RiskOptions::from_draws(draws).n(self.n).horizon(horizon);
        Ok((self.level, self.weights.into_iter().fold(options, RiskOptions::weights)))
    }
}

fn in_transit(error: serde_json::Error) -> cotail::Error {
    cotail::Error::Unsupported(format!("a part of the run cannot be passed on: {error}"))
}

#[pyfunction]
pub fn count_parts(py: Python<'_>, model: &PyModel, args: RiskArgs) -> PyResult<usize> {
    let (level, options) = args.read()?;
    run(py, || Ok(RiskRun::new(&model.0, level, &options)?.parts()))
}

#[pyfunction]
pub fn make_part(
    py: Python<'_>,
    model: &PyModel,
    args: RiskArgs,
    number: usize,
) -> PyResult<String> {
    let (level, options) = args.read()?;
    let part = || RiskRun::new(&model.0, level, &options)?.part(number);
    run(py, || serde_json::to_string(&part()?).map_err(in_transit))
}

/// The risk from an iterator over all the results of [`make_part`], in order.
#[pyfunction]
pub fn join_parts(model: &PyModel, args: RiskArgs, parts: &Bound<'_, PyAny>) -> PyResult<PyRisk> {
    let ((level, options), mut all) = (args.read()?, None::<RiskPart>);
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

#[pyfunction]
pub fn risk_interval<'py>(
    py: Python<'py>,
    model: &PyModel,
    args: RiskArgs,
    confidence: f64,
    n_boot: usize,
    returns: Option<Table<'_>>,
) -> Record<'py> {
    let ((level, options), returns) = (args.read()?, returns.as_ref().map(|x| x.as_array()));
    let interval = IntervalOptions::default().confidence(confidence).n_boot(n_boot);
    let interval = returns.into_iter().fold(interval, IntervalOptions::returns);
    let found = run(py, || model.0.risk_interval(level, &options, &interval))?;
    record!(py, found => { var, es, confidence, replicates, warnings },
        summary: found.to_string(),
        risk: PyRisk(found.risk),
    )
}

#[pyclass(name = "Risk", module = "cotail._core", frozen)]
pub struct PyRisk(pub Risk);

#[pymethods]
impl PyRisk {
    #[staticmethod]
    fn of(py: Python<'_>, model: &PyModel, args: RiskArgs) -> PyResult<Self> {
        let (level, options) = args.read()?;
        run(py, || model.0.risk(level, &options)).map(Self)
    }

    #[staticmethod]
    fn sweep(
        py: Python<'_>,
        model: &PyModel,
        parameter: &str,
        values: Vec<PyParam<'_>>,
        args: RiskArgs,
    ) -> PyResult<Vec<Self>> {
        let ((level, options), values) =
            (args.read()?, Vec::from_iter(values.into_iter().map(Into::into)));
        Ok(run(py, || model.0.sweep(parameter, &values, level, &options))?
            .into_iter()
            .map(Self)
            .collect())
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
