//! What is asked of a model's risk, and what comes back.

mod conditions;
mod doubts;
mod exposure;
mod importance;
pub(crate) mod interval;
pub(crate) mod payoff;
pub(crate) mod replicate;
pub(crate) mod run;
pub(crate) mod scenarios;
pub(crate) mod shortcut;
mod walk;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use ndarray::Array2;

use super::{Horizon, Model, Payoff, RiskRun};
use crate::copula::{self, SampleOptions, Sampling};
use crate::label::label_of;
use crate::risk::{Contributions, Drawdown};
use crate::text::{self, short};
use crate::{Label, Param, Result};

/// Options of [`Model::risk`]. By default it takes equal weights, one period and 100,000 scenarios.
#[derive(Debug, Clone)]
pub struct RiskOptions {
    pub(super) draws: SampleOptions,
    pub(super) n: u64,
    pub(super) weights: Option<Vec<f64>>,
    /// The wrapper keeps these options safe to pass across an unwind, whatever a payoff holds.
    pub(super) payoff: Option<Arc<AssertUnwindSafe<Arc<dyn Payoff>>>>,
    pub(super) horizon: Horizon,
}

impl RiskOptions {
    /// Uses the scenarios that [`Model::simulate`] gives for `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            draws: SampleOptions::new(seed),
            n: 100_000,
            weights: None,
            payoff: None,
            horizon: 1.into(),
        }
    }

    /// Uses the scenarios that [`Model::simulate_with`] gives for `draws`, from the first row on.
    pub fn from_draws(draws: SampleOptions) -> Self {
        Self { draws, ..Self::new(0) }
    }

    /// Uses `n` scenarios.
    #[must_use]
    pub fn n(mut self, n: u64) -> Self {
        self.n = n;
        self
    }

    /// Holds `weights` of the assets. They are used as they are, so they may be short, levered, or
    /// amounts of money.
    #[must_use]
    pub fn weights(mut self, weights: impl IntoIterator<Item = f64>) -> Self {
        self.weights = Some(weights.into_iter().collect());
        self
    }

    /// Holds the positions of `payoff` in place of weights of the assets.
    #[must_use]
    pub fn payoff(self, payoff: Arc<dyn Payoff>) -> Self {
        Self { payoff: Some(Arc::new(AssertUnwindSafe(payoff))), ..self }
    }

    /// Replays a [path](SampleOptions::given_path) of returns, in which NaN marks those to be drawn.
    #[must_use]
    pub fn given_path(self, returns: Array2<f64>) -> Self {
        Self { draws: self.draws.given_path(returns), ..self }
    }

    /// Looks several periods ahead. The weights are held from the start, with no rebalancing.
    #[must_use]
    pub fn horizon(mut self, horizon: impl Into<Horizon>) -> Self {
        self.horizon = horizon.into();
        self
    }

    /// Conditions on the asset in `column` having the return `value` in the first period.
    #[must_use]
    pub fn given(self, column: usize, value: f64) -> Self {
        Self { draws: self.draws.given(column, value), ..self }
    }

    /// Conditions on the asset in `column` being below its quantile at `chance`, such as 0.05, in
    /// the first period.
    #[must_use]
    pub fn below(self, column: usize, chance: f64) -> Self {
        Self { draws: self.draws.below(column, chance), ..self }
    }

    /// Sets the sampling method. Sobol points are used for the first period, and the standard
    /// errors then come from the spread of the 32 scramblings. Importance sampling needs a horizon
    /// of one period and no conditions.
    #[must_use]
    pub fn sampling(self, sampling: Sampling) -> Self {
        Self { draws: self.draws.sampling(sampling), ..self }
    }
}

/// What a portfolio can lose. A loss is positive. It displays as a summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The value at risk: the loss that is exceeded with probability 1 − `level`.
    pub var: f64,
    /// The expected shortfall: the mean loss beyond VaR. It is infinite if a margin has no mean.
    pub es: f64,
    /// The Monte Carlo standard error of `var`. It leaves out the uncertainty of the fit.
    pub var_stderr: f64,
    /// The Monte Carlo standard error of `es`.
    pub es_stderr: f64,
    /// Each asset's contribution to VaR, smoothed over the scenarios around the quantile. It is
    /// absent only from a risk that was saved without it.
    pub to_var: Option<Contributions>,
    /// Each asset's contribution to ES.
    pub to_es: Option<Contributions>,
    /// The level, such as 0.99 for the worst 1%.
    pub level: f64,
    /// The periods that the loss is over.
    pub horizon: Horizon,
    /// The number of scenarios.
    pub n: u64,
    /// The seed of the scenarios.
    pub seed: u64,
    /// The weight of each asset, or 1 for each position of a payoff.
    pub weights: Vec<f64>,
    /// The names or the numbers of a payoff's positions, which the contributions are then by.
    pub positions: Option<Vec<Label>>,
    /// The returns of the path that was replayed, with `None` for each that was drawn.
    pub path: Option<Array2<Option<f64>>>,
    /// The greatest drawdown within a horizon of several periods, for weights of returns.
    pub drawdown: Option<Drawdown>,
    /// The assets' names, if they have any.
    pub names: Option<Vec<Label>>,
    /// The columns whose returns were given, with those returns.
    pub given: Vec<(usize, f64)>,
    /// The columns conditioned to be below a quantile, each with that quantile's probability.
    pub below: Vec<(usize, f64)>,
    /// The sampling method.
    pub sampling: Sampling,
    /// Warnings about the result.
    pub warnings: Vec<String>,
}

impl Model {
    /// The VaR and ES of a portfolio at `level`, where 0.99 means the worst 1%.
    ///
    /// They are the historical figures of the simulated scenarios, on any number of threads, and
    /// memory stays small however many scenarios there are.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `level` is outside (0, 1), there are too few
    /// scenarios to reach it, the weights, payoff, conditions or horizon are invalid, or the
    /// sampling method does not support the model. [`Error::TooLarge`](crate::Error::TooLarge)
    /// beyond [`MAX_SCENARIOS`](crate::limits::MAX_SCENARIOS) scenarios. It also fails if a
    /// simulated return or profit is not finite.
    pub fn risk(&self, level: f64, options: &RiskOptions) -> Result<Risk> {
        Ok(self.risks(&[level], options)?.swap_remove(0))
    }

    /// The [risk](Self::risk) at each of `levels`, from one run of the scenarios.
    ///
    /// # Errors
    ///
    /// Those of [`risk`](Self::risk) at any level, and [`Error::Input`](crate::Error::Input) if
    /// `levels` is empty.
    pub fn risks(&self, levels: &[f64], options: &RiskOptions) -> Result<Vec<Risk>> {
        RiskRun::at_levels(self, levels, options)?.here()
    }

    /// The risk with the copula's [`parameter`](crate::Spec::replaced) at each of `values`. All
    /// share their random numbers: [`Sampling::Random`] stands for [`Sampling::Inversion`].
    ///
    /// # Errors
    ///
    /// Those of [`risk`](Self::risk), and [`Error::Input`](crate::Error::Input) if the copula has
    /// no such parameter, or a value is outside its domain.
    ///
    /// # Examples
    ///
    /// ```
    /// use std::sync::Arc;
    /// use cotail::model::{Model, RiskOptions};
    /// use cotail::{Param, copula::Cube, marginal::Normal};
    ///
    /// let (cube, margin) = (Cube::new(&[0.05], &[1.0; 3])?, Arc::new(Normal::new(0.0, 0.01)?));
    /// let model = Model::new(Arc::new(cube), vec![margin.clone(), margin])?;
    /// let risks = model.sweep("q", &[1.0, 16.0].map(Param::Number), 0.99, &RiskOptions::new(1))?;
    /// assert!(risks[1].es > 1.2 * risks[0].es);
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn sweep(
        &self,
        parameter: &str,
        values: &[Param],
        level: f64,
        options: &RiskOptions,
    ) -> Result<Vec<Risk>> {
        let (spec, mut options) = (self.copula().spec(), options.clone());
        if options.draws.sampling == Sampling::Random {
            options = options.sampling(Sampling::Inversion);
        }
        let model = |value| self.with_copula(copula::from_spec(&spec.replaced(parameter, value)?)?);
        let models = values.iter().map(model).collect::<Result<Vec<_>>>()?;
        models.iter().map(|model| model.risk(level, &options)).collect()
    }
}

/// The most assets whose parts a summary lists.
const LISTED: usize = 20;

impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Loss")?;
        if self.horizon.periods > 1 {
            write!(f, " over {} periods", self.horizon.periods)?;
        }
        write!(f, " at level {}, from {} scenarios", self.level, self.n)?;
        for &(column, value) in &self.given {
            write!(f, ", given {} = {value}", label_of(self.names.as_deref(), column).quoted())?;
        }
        if let Some(path) = &self.path {
            let given = path.iter().flatten().count();
            write!(f, ", given {given} of the {} returns of a path", path.len())?;
        }
        for &(column, chance) in &self.below {
            let name = label_of(self.names.as_deref(), column).quoted();
            write!(f, ", with {name} in its worst {}%", short(100.0 * chance))?;
        }
        let rows = [("VaR", self.var, self.var_stderr), ("ES", self.es, self.es_stderr)]
            .map(|(name, value, stderr)| [name.to_owned(), short(value), short(stderr)]);
        text::table(f, &["", "loss", "standard error"], rows.into_iter())?;
        if let (Some(var), Some(es), 2..) = (&self.to_var, &self.to_es, self.weights.len()) {
            let mut held: Vec<usize> =
                (0..self.weights.len()).filter(|&j| self.weights[j] != 0.0).collect();
            held.sort_by(|&i, &j| es.component[j].total_cmp(&es.component[i]));
            let row = |&j: &usize| {
                let [weight, var, es] =
                    [self.weights[j], var.component[j], es.component[j]].map(short);
                [
                    label_of(self.positions.as_deref().or(self.names.as_deref()), j).to_string(),
                    weight,
                    var,
                    es,
                ]
            };
            f.write_str("\n")?;
            text::table(
                f,
                &[
                    if self.positions.is_some() { "position" } else { "asset" },
                    "weight",
                    "part of VaR",
                    "part of ES",
                ],
                held.iter().take(LISTED).map(row),
            )?;
            if held.len() > LISTED {
                write!(f, "\n  and {} more, with smaller parts", held.len() - LISTED)?;
            }
        }
        if let Some(Drawdown { mean, var, es, .. }) = self.drawdown {
            let [mean, var, es] = [mean, var, es].map(short);
            write!(
                f,
                "\n\nGreatest drawdown: {mean} on average, {var} at this level, {es} beyond it"
            )?;
        }
        text::warnings(f, &self.warnings)
    }
}
