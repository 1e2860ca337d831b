//! What regimes, DCC and factor copulas have beside the methods of every copula, and the options of their
//! fits.

use cotail::copula::{Dcc, FactorCopula, RegimeSwitching};
use cotail::fit::{DccOptions, RegimeOptions};
use numpy::PyArray3;
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{NewTable, Record, Table, array, record};
use crate::copula::{PyCopula, shared};

/// The first roots, the number of random starts, and their seed.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RegimeArgs {
    order: Vec<usize>,
    starts: usize,
    seed: u64,
}

impl RegimeArgs {
    pub fn read(self) -> RegimeOptions {
        RegimeOptions::default().order(self.order).starts(self.starts).seed(self.seed)
    }
}

/// The family, whether it has the term for joint falls, and whether the likelihood is composite.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct DccArgs {
    family: Option<String>,
    asymmetric: Option<bool>,
    composite: Option<bool>,
}

impl DccArgs {
    pub fn read(self) -> DccOptions {
        let options = self.family.into_iter().fold(DccOptions::default(), DccOptions::family);
        let options = self.asymmetric.into_iter().fold(options, DccOptions::asymmetric);
        self.composite.into_iter().fold(options, DccOptions::composite)
    }
}

#[pyfunction]
pub fn dynamic_loglik(py: Python<'_>, copula: &PyCopula, u: Table<'_>) -> PyResult<f64> {
    let u = u.as_array();
    match copula.0.downcast_ref::<Dcc>() {
        Some(dcc) => run(py, || dcc.loglik(u)),
        None => copula.as_a::<RegimeSwitching>().and_then(|regimes| run(py, || regimes.loglik(u))),
    }
}

#[pyfunction]
pub fn dynamic_update(py: Python<'_>, copula: &PyCopula, u: Table<'_>) -> PyResult<PyCopula> {
    let u = u.as_array();
    if let Some(factors) = copula.0.downcast_ref::<FactorCopula>() {
        return run(py, || factors.update(u).map(shared));
    }
    match copula.0.downcast_ref::<Dcc>() {
        Some(dcc) => run(py, || dcc.update(u).map(shared)),
        None => copula.as_a::<RegimeSwitching>().and_then(|r| run(py, || r.update(u).map(shared))),
    }
}

#[pyfunction]
pub fn factor_corr<'py>(py: Python<'py>, copula: &PyCopula) -> NewTable<'py> {
    let copula = copula.as_a::<FactorCopula>()?;
    array(py, || copula.corr())
}

#[pyfunction]
pub fn dcc_next_corr<'py>(py: Python<'py>, dcc: &PyCopula) -> NewTable<'py> {
    let dcc = dcc.as_a::<Dcc>()?;
    array(py, || Ok(dcc.next_corr().to_owned()))
}

#[pyfunction]
pub fn dcc_correlations<'py>(
    py: Python<'py>,
    dcc: &PyCopula,
    u: Table<'py>,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let (dcc, u) = (dcc.as_a::<Dcc>()?, u.as_array());
    array(py, || dcc.correlations(u))
}

#[pyfunction]
pub fn regime_probabilities<'py>(
    py: Python<'py>,
    regimes: &PyCopula,
    u: Table<'py>,
    smoothed: bool,
) -> NewTable<'py> {
    let (regimes, u) = (regimes.as_a::<RegimeSwitching>()?, u.as_array());
    array(py, || if smoothed { regimes.smoothed(u) } else { regimes.filtered(u) })
}

#[pyfunction]
pub fn regime_forecast(py: Python<'_>, regimes: &PyCopula, horizon: usize) -> PyResult<PyCopula> {
    let regimes = regimes.as_a::<RegimeSwitching>()?;
    run(py, || regimes.forecast(horizon).map(shared))
}

#[pyfunction]
pub fn regime_path(
    py: Python<'_>,
    regimes: &PyCopula,
    n: usize,
    seed: u64,
    offset: u64,
) -> PyResult<Vec<usize>> {
    let regimes = regimes.as_a::<RegimeSwitching>()?;
    run(py, || regimes.sample_regimes(n, seed, offset))
}

/// The long-run share and the mean duration of each regime.
#[pyfunction]
pub fn regime_figures<'py>(py: Python<'py>, regimes: &PyCopula) -> Record<'py> {
    let regimes = regimes.as_a::<RegimeSwitching>()?;
    record!(py, stationary: regimes.stationary().to_vec(), durations: regimes.durations().to_vec())
}

#[pyfunction]
pub fn regime_summary(py: Python<'_>, regimes: &PyCopula) -> PyResult<String> {
    let regimes = regimes.as_a::<RegimeSwitching>()?;
    run(py, || Ok(regimes.to_string()))
}
