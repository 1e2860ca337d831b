//! Regressions on factors, and funds simulated through them.

use cotail::model::{self, ReplicationOptions};
use cotail::stats::{self, Regression, RegressionOptions};
use numpy::{IntoPyArray, PyArray1, ToPyArray};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{self, PyLabel, Series, Table};
use crate::hypothesis::{Outcome, outcome};
use crate::model::{Choices, PyModel};

type Values<'py> = Bound<'py, PyArray1<f64>>;

/// The model of the factors, the alpha, the returns, the test, the VaRs and the ESs, the warnings
/// and the summary.
type Replicated<'py> = (PyModel, f64, Values<'py>, Outcome, [[f64; 2]; 2], Vec<String>, String);

#[pyclass(name = "Regression", module = "cotail._core", frozen)]
pub struct PyRegression(Regression);

#[pymethods]
impl PyRegression {
    #[staticmethod]
    fn fit(
        py: Python<'_>,
        fund: Series<'_>,
        factors: Table<'_>,
        names: Option<Vec<PyLabel>>,
        k: Option<usize>,
        lagged: bool,
        newey_west: Option<usize>,
    ) -> PyResult<Self> {
        let mut options = RegressionOptions::default().lagged(lagged);
        options = names.into_iter().fold(options, RegressionOptions::names);
        options = k.into_iter().fold(options, RegressionOptions::best);
        options = newey_west.into_iter().fold(options, RegressionOptions::newey_west);
        let (fund, factors) = (fund.as_array(), factors.as_array());
        run(py, || stats::regress(fund, factors, &options)).map(Self)
    }

    #[staticmethod]
    fn jensen(
        py: Python<'_>,
        fund: Series<'_>,
        market: Series<'_>,
        risk_free: Series<'_>,
        newey_west: Option<usize>,
    ) -> PyResult<Self> {
        let (fund, market, risk_free) = (fund.as_array(), market.as_array(), risk_free.as_array());
        run(py, || stats::jensen(fund, market, risk_free, newey_west)).map(Self)
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<Py<PyAny>>> {
        Ok(convert::labels(py, Some(&self.0.names))?.unwrap_or_default())
    }

    /// For alpha and then each beta: the estimate, its standard error and its p-value.
    fn coefficients(&self) -> Vec<[f64; 3]> {
        let all = std::iter::once(&self.0.alpha).chain(&self.0.betas);
        all.map(|found| [found.value, found.stderr, found.pvalue]).collect()
    }

    fn residuals<'py>(&self, py: Python<'py>) -> Values<'py> {
        self.0.residuals.to_pyarray(py)
    }

    fn figures(&self) -> (f64, f64, f64, f64, f64) {
        (self.0.residual_sd, self.0.r_squared, self.0.adjusted_r_squared, self.0.aic, self.0.bic)
    }

    fn summary(&self) -> String {
        self.0.to_string()
    }

    /// The settings are the seed, n, the level, the noise, and the p-value that alpha must be
    /// below.
    fn replicate<'py>(
        &self,
        py: Python<'py>,
        fund: Series<'py>,
        choices: Choices,
        settings: (u64, usize, f64, bool, f64),
    ) -> PyResult<Replicated<'py>> {
        let (fund, (seed, n, level, noise, pvalue)) = (fund.as_array(), settings);
        let options =
            ReplicationOptions::new(seed).n(n).level(level).noise(noise).alpha_below(pvalue);
        let found = run(py, || model::replicate(fund, &self.0, &options.fit(choices.read()?)))?;
        let (summary, losses) = (found.to_string(), [found.var, found.es]);
        let (returns, test) = (found.simulated.into_pyarray(py), outcome(found.test));
        Ok((PyModel(found.model), found.alpha, returns, test, losses, found.warnings, summary))
    }
}
