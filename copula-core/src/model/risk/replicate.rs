//! A fund simulated through its factors.

use std::fmt;

use ndarray::{Array1, ArrayView1, s};

use super::scenarios::Scenarios;
use crate::copula::SampleOptions;
use crate::marginal::{Empirical, Marginal};
use crate::model::{FitOptions, Model};
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::random;
use crate::numeric::score::combine;
use crate::numeric::simd::update;
use crate::risk::{self, Method};
use crate::stats::{Regression, Test, ks_two_sample};
use crate::text::{self, short};
use crate::{Error, Result, check};

/// Options of [`replicate`]. By default it draws 100,000 returns with the alpha and with no noise,
/// and compares them at the level 0.99.
#[derive(Debug, Clone)]
pub struct ReplicationOptions {
    seed: u64,
    n: usize,
    level: f64,
    noise: bool,
    alpha_below: f64,
    fit: FitOptions,
}

impl ReplicationOptions {
    /// Default options, with `seed` for the factors' scenarios.
    pub fn new(seed: u64) -> Self {
        let fit = FitOptions::default();
        Self { seed, n: 100_000, level: 0.99, noise: false, alpha_below: f64::INFINITY, fit }
    }

    /// Draws `n` returns.
    #[must_use]
    pub fn n(self, n: usize) -> Self {
        Self { n, ..self }
    }

    /// Compares VaR and ES at `level`.
    #[must_use]
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Adds to each return one of the regression's residuals, drawn at random.
    #[must_use]
    pub fn noise(self, noise: bool) -> Self {
        Self { noise, ..self }
    }

    /// Adds the alpha only if its p-value is below `pvalue`: 0.05 is usual, and 0 is never.
    #[must_use]
    pub fn alpha_below(self, pvalue: f64) -> Self {
        Self { alpha_below: pvalue, ..self }
    }

    /// Sets how the factors' margins and copula are fitted.
    #[must_use]
    pub fn fit(self, fit: FitOptions) -> Self {
        Self { fit, ..self }
    }
}

/// A simulated fund beside the real one. It displays as a summary.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Replication {
    /// The model of the factors.
    pub model: Model,
    /// The alpha that was added: the regression's, or 0.
    pub alpha: f64,
    /// The simulated returns of the fund.
    pub simulated: Array1<f64>,
    /// Whether the real and the simulated returns share a law. The simulation is fitted to the
    /// same periods, so the p-value errs on the high side.
    pub test: Test,
    /// The level of VaR and ES.
    pub level: f64,
    /// The historical VaR of the real fund, and that of the simulated one.
    pub var: [f64; 2],
    /// The historical ES of the real fund, and that of the simulated one.
    pub es: [f64; 2],
    /// Warnings about the result.
    pub warnings: Vec<String>,
}

/// Fits a model to the factors of a `regression` of `fund`, draws from it, and makes returns of the
/// fund through its loadings.
///
/// # Errors
///
/// Those of [`Model::fit`] on the factors. [`Error::Input`] if `fund` does not match the
/// regression's rows, the level is outside (0, 1) or needs more draws, or noise is requested of an
/// exact regression.
///
/// # Examples
///
/// ```
/// use cotail::model::{ReplicationOptions, replicate, simulated_funds};
///
/// let funds = simulated_funds()?.returns;
/// let (fund, others) = (funds.column(0), funds.slice(ndarray::s![.., 1..3]));
/// let regression = cotail::stats::regress(fund, others, &Default::default())?;
/// let found = replicate(fund, &regression, &ReplicationOptions::new(1).noise(true))?;
/// assert!(found.test.pvalue > 0.05);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn replicate(
    fund: ArrayView1<f64>,
    regression: &Regression,
    options: &ReplicationOptions,
) -> Result<Replication> {
    let ReplicationOptions { seed, n, level, noise, alpha_below, .. } = *options;
    let mut warnings = crate::model::risk::run::check_scenarios(n as u64, check::level(level)?)?;
    let rows = regression.residuals.len();
    check::paired("fund", fund.len().min(rows + 1).max(rows), "its regression", fund.len())?;
    let fund = fund.slice(s![fund.len() - rows..]);
    let model =
        Model::fit(regression.factors.view(), &options.fit.clone().names(regression.names.clone()))
            .map_err(|error| error.renamed("returns", "factors"))?;

    let alpha = if regression.alpha.pvalue < alpha_below { regression.alpha.value } else { 0.0 };
    let betas: Vec<f64> = regression.betas.iter().map(|beta| beta.value).collect();
    let exact = |_| Error::input("noise", "the factors explain the fund exactly, so it has none");
    let residuals = noise.then(|| Empirical::new(regression.residuals.view()).map_err(exact));
    let (residuals, scenarios) =
        (residuals.transpose()?, Scenarios::new(&model, &SampleOptions::new(seed), 1.into())?);
    let simulated = random::numbered_rows((n, 1), seed, 0, &|number, stream| {
        let mut returns =
            combine(&betas, &scenarios.block(number, stream, &mut |_| {})?, BLOCK_ROWS);
        let added = match &residuals {
            Some(residuals) => residuals.ppf_block(&stream.uniforms(BLOCK_ROWS))?,
            None => vec![0.0; BLOCK_ROWS],
        };
        update!(x in returns, added in added => alpha + x + added);
        Ok(vec![returns])
    })?
    .remove_axis(ndarray::Axis(1));

    let both = |measure: fn(ArrayView1<f64>, f64, Method) -> Result<f64>| {
        let of = |x| measure(x, level, Method::Historical);
        Ok::<_, Error>([of(fund.view())?, of(simulated.view())?])
    };
    let (var, es, test) =
        (both(risk::var)?, both(risk::es)?, ks_two_sample(fund, simulated.view())?);
    warnings.extend(model.warnings());
    Ok(Replication { model: model.clone(), alpha, simulated, test, level, var, es, warnings })
}

impl fmt::Display for Replication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Loss at level {}, beside {} simulated returns",
            self.level,
            self.simulated.len()
        )?;
        let row =
            |k: usize| [["real", "simulated"][k].to_owned(), short(self.var[k]), short(self.es[k])];
        text::table(f, &["fund", ">VaR", ">ES"], (0..2).map(row))?;
        let (distance, pvalue) = (short(self.test.statistic), short(self.test.pvalue));
        write!(f, "\n  Kolmogorov-Smirnov distance {distance}, p = {pvalue}")?;
        text::warnings(f, &self.warnings)
    }
}
