//! Regressions on factors, and funds simulated through them.

use cotail::model::{self, ReplicationOptions};
use cotail::stats::{self, Coefficient, Regression, RegressionOptions};
use numpy::{IntoPyArray, ToPyArray};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{self, PyLabel, Record, Records, Series, Table, record};
use crate::hypothesis::outcome;
use crate::model::{FamilyArgs, PyModel};

/// The arguments of `replicate`. Alpha is added if its p-value is below `alpha_below`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ReplicationArgs {
    families: FamilyArgs,
    seed: u64,
    n: usize,
    level: f64,
    noise: bool,
    alpha_below: f64,
}

impl ReplicationArgs {
    fn read(self) -> cotail::Result<ReplicationOptions> {
        let options = ReplicationOptions::new(self.seed).n(self.n).level(self.level);
        Ok(options.noise(self.noise).alpha_below(self.alpha_below).fit(self.families.read()?))
    }
}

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

    fn figures<'py>(&self, py: Python<'py>) -> Record<'py> {
        let coefficient = |own: &Coefficient| record!(py, own => { value, stderr, pvalue });
        record!(py, self.0 => { residual_sd, r_squared, adjusted_r_squared, aic, bic },
            alpha: coefficient(&self.0.alpha)?,
            betas: self.0.betas.iter().map(coefficient).collect::<Records>()?,
            residuals: self.0.residuals.to_pyarray(py),
        )
    }

    fn summary(&self) -> String {
        self.0.to_string()
    }

    fn replicate<'py>(
        &self,
        py: Python<'py>,
        fund: Series<'py>,
        args: ReplicationArgs,
    ) -> Record<'py> {
        let fund = fund.as_array();
        let found = run(py, || model::replicate(fund, &self.0, &args.read()?))?;
        let both = |[real, simulated]: [f64; 2]| record!(py, real: real, simulated: simulated);
        record!(py, found => { alpha, warnings },
            summary: found.to_string(),
            test: outcome(py, &found.test)?,
            var: both(found.var)?,
            es: both(found.es)?,
            simulated: found.simulated.into_pyarray(py),
            model: PyModel(found.model),
        )
    }
}
