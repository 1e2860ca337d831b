//! The best weights on a table of scenarios, simulated or historical.
//!
//! ```
//! use cotail::portfolio::{Constraints, Objective, OptimizeOptions, optimize};
//!
//! let funds = cotail::model::simulated_funds()?;
//! let options = OptimizeOptions::default().constraints(Constraints::default().bounds(0.0, 0.3));
//! let best = optimize(funds.returns.view(), Objective::MinEs, &options)?;
//! assert!(best.weights.iter().all(|&weight| weight <= 0.3));
//! assert!(best.gap.is_some_and(|gap| gap < 1e-8));
//! # Ok::<(), cotail::Error>(())
//! ```

mod constraints;
mod problem;
mod var;

use std::fmt;
use std::str::FromStr;

use crate::label::label_of;
use crate::numeric::parallel;
use crate::numeric::simd::{dot, map, mean};
use crate::risk::{self, historical, tail_size};
use crate::stats::moments::mean_and_sd;
use crate::text::{self, short};
use crate::{Error, Label, Result, check};
pub use constraints::Constraints;
use itertools::Itertools;
use ndarray::{ArrayView2, aview1};
use problem::Problem;

/// What is optimised. VaR and ES are the historical ones of the scenarios.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// `"min_variance"`, with divisor n − 1.
    MinVariance,
    /// `"min_es"`.
    MinEs,
    /// `"max_sharpe"`: the mean above the risk-free return, over the standard deviation.
    MaxSharpe,
    /// `"max_return_on_es"`: the same mean over ES.
    MaxReturnOnEs,
    /// `"max_return_on_var"`: the same mean over VaR. The optimum is only a local one.
    MaxReturnOnVar,
    /// `"max_omega"`, at the threshold.
    MaxOmega,
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MinVariance => "min_variance",
            Self::MinEs => "min_es",
            Self::MaxSharpe => "max_sharpe",
            Self::MaxReturnOnEs => "max_return_on_es",
            Self::MaxReturnOnVar => "max_return_on_var",
            Self::MaxOmega => "max_omega",
        })
    }
}

impl FromStr for Objective {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use Objective::{MaxOmega, MaxReturnOnEs, MaxReturnOnVar, MaxSharpe, MinEs, MinVariance};
        let all = [MinVariance, MinEs, MaxSharpe, MaxReturnOnEs, MaxReturnOnVar, MaxOmega];
        Error::choose("objective", name, all)
    }
}

/// How [`optimize`] and [`frontier`] work. By default the level is 0.95 and no asset is short.
#[derive(Debug, Clone)]
pub struct OptimizeOptions {
    constraints: Constraints,
    level: f64,
    risk_free: f64,
    threshold: f64,
    starts: usize,
    seed: u64,
    names: Option<Vec<Label>>,
}

impl Default for OptimizeOptions {
    fn default() -> Self {
        let constraints = Constraints::default();
        Self {
            constraints,
            level: 0.95,
            risk_free: 0.0,
            threshold: 0.0,
            starts: 6,
            seed: 0,
            names: None,
        }
    }
}

impl OptimizeOptions {
    /// Sets the constraints on the weights.
    #[must_use]
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self { constraints, ..self }
    }

    /// Sets the level of VaR and ES.
    #[must_use]
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Sets the risk-free return per period, which every ratio but Omega subtracts from the mean; 0
    /// by default.
    #[must_use]
    pub fn risk_free(self, risk_free: f64) -> Self {
        Self { risk_free, ..self }
    }

    /// Sets the threshold of Omega; 0 by default.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// For the return on VaR: adds so many random `starts` to the portfolios with the best return
    /// on ES, the best Sharpe ratio and the best Omega. There are 6 by default.
    #[must_use]
    pub fn starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// Draws the random starts with `seed`.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Names the assets, for the summary and for errors.
    #[must_use]
    pub fn names(self, names: impl IntoIterator<Item: Into<Label>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    fn problem<'a>(&self, scenarios: ArrayView2<'a, f64>) -> Result<Problem<'a>> {
        self.names.as_ref().map_or(Ok(()), |names| check::names(names, scenarios.ncols()))?;
        check::level(self.level)?;
        check::finite_number("risk_free", self.risk_free)?;
        check::finite_number("threshold", self.threshold)?;
        check::count("starts", self.starts, 0..=10_000)?;
        Problem::new(scenarios, &self.constraints)
    }
}

/// Optimal weights, and their figures on the scenarios. It displays as a summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Portfolio {
    /// The weight of each asset. They sum to 1.
    pub weights: Vec<f64>,
    /// What was optimised.
    pub objective: Objective,
    /// Its value.
    pub value: f64,
    /// The certificate of optimality: the largest of the relative duality gap and the residuals of
    /// the optimality conditions. A local optimum has none.
    pub gap: Option<f64>,
    /// The mean return.
    pub mean: f64,
    /// The standard deviation, with divisor n − 1.
    pub sd: f64,
    /// The value at risk.
    pub var: f64,
    /// The expected shortfall.
    pub es: f64,
    /// The confidence level of the VaR and ES.
    pub level: f64,
    /// The assets' names, if they have any.
    pub names: Option<Vec<Label>>,
    /// Warnings about the result.
    pub warnings: Vec<String>,
}

fn solve(problem: &Problem, objective: Objective, options: &OptimizeOptions) -> Result<Portfolio> {
    let (level, n, gains) =
        (options.level, problem.scenarios.nrows(), || problem.gains(options.risk_free));
    let (weights, gap) = match objective {
        Objective::MinVariance => problem.least_variance(None)?,
        Objective::MinEs => problem.least_es(level, None)?,
        Objective::MaxSharpe => problem.least_variance(Some(&gains()?))?,
        Objective::MaxReturnOnEs => problem.least_es(level, Some(&gains()?))?,
        Objective::MaxOmega => {
            problem.least_shortfall(options.threshold, &problem.gains(options.threshold)?)?
        }
        Objective::MaxReturnOnVar => {
            let gains = &gains()?;
            let starts = [
                problem.least_es(level, Some(gains))?,
                problem.least_variance(Some(gains))?,
                problem.least_shortfall(options.risk_free, gains)?,
            ];
            let (search, starts) =
                (var::Search { problem, gains, level }, starts.map(|start| start.0));
            (search.run(starts.to_vec(), options.starts, options.seed)?, f64::INFINITY)
        }
    };
    let returns = problem.returns(&weights);
    let ((centre, sd), (var, es)) =
        (mean_and_sd(&returns), historical(returns.clone(), level, false));
    let (sd, gain) = (sd * (n as f64 / (n - 1) as f64).sqrt(), centre - options.risk_free);
    let value = match objective {
        Objective::MinVariance => sd * sd,
        Objective::MinEs => es,
        Objective::MaxSharpe => problem.check_risk("variance", sd, 1e-5).map(|()| gain / sd)?,
        Objective::MaxReturnOnEs => {
            problem.check_risk("ES above 0", es, 1e-9).map(|()| gain / es)?
        }
        Objective::MaxReturnOnVar => gain / var,
        Objective::MaxOmega => {
            let shortfall = mean(&map!(x in returns => (options.threshold - x).max(0.0)));
            problem.check_risk("return below the threshold", shortfall, 1e-10)?;
            risk::omega(aview1(&returns), options.threshold)?
        }
    };
    problem.region.check_bounded(&weights)?;
    let in_tail = tail_size(n as u64, level);
    let of_tail = matches!(
        objective,
        Objective::MinEs | Objective::MaxReturnOnEs | Objective::MaxReturnOnVar
    );
    let warnings = Vec::from_iter((of_tail && in_tail < 1.0).then(|| {
        format!("{n} scenarios do not reach level {level}, so VaR and ES are both the worst loss")
    }));
    let (gap, names) = (gap.is_finite().then_some(gap), options.names.clone());
    Ok(Portfolio {
        weights,
        objective,
        value,
        gap,
        mean: centre,
        sd,
        var,
        es,
        level,
        names,
        warnings,
    })
}

/// The weights that are best by `objective` on `scenarios`, which has a row of returns for each.
///
/// # Errors
///
/// [`Error::Input`] if `scenarios` has no columns, fewer than 2 rows or a non-finite value, an
/// option is invalid, or the constraints or target return are infeasible. It also fails if the
/// optimum is unbounded, or if a ratio has no portfolio with a positive excess return or has one
/// with no risk.
pub fn optimize(
    scenarios: ArrayView2<f64>,
    objective: Objective,
    options: &OptimizeOptions,
) -> Result<Portfolio> {
    let found = options.problem(scenarios).and_then(|problem| solve(&problem, objective, options));
    found.map_err(|error| error.with_names(options.names.as_deref()))
}

/// The mean-ES frontier: so many `points`, evenly spaced in mean return, from the portfolio with
/// the least ES to the one with the highest mean.
///
/// # Errors
///
/// Those of [`optimize`], and [`Error::Input`] if `points` is not from 2 to 10,000. It also fails
/// if the constraints leave the mean return unbounded.
pub fn frontier(
    scenarios: ArrayView2<f64>,
    points: usize,
    options: &OptimizeOptions,
) -> Result<Vec<Portfolio>> {
    let trace = || {
        check::count("points", points, 2..=10_000)?;
        let problem = options.problem(scenarios)?;
        let (safest, boldest) =
            (solve(&problem, Objective::MinEs, options)?, problem.most_of(&problem.means)?);
        problem.region.check_bounded(&boldest)?;
        let rise = (dot(&boldest, &problem.means) - safest.mean).max(0.0) / (points - 1) as f64;
        let others = parallel::map(1..points, |k| {
            solve(
                &problem.clone().with_target(safest.mean + k as f64 * rise),
                Objective::MinEs,
                options,
            )
        })?;
        Ok([vec![safest], others].concat())
    };
    trace().map_err(|error: Error| error.with_names(options.names.as_deref()))
}

impl fmt::Display for Portfolio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.gap.is_some() { "the optimum" } else { "a local optimum" };
        write!(f, "{} = {}, {kind} on these scenarios", self.objective, short(self.value))?;
        let [mean, sd, var, es] = [self.mean, self.sd, self.var, self.es].map(short);
        write!(f, "\n  mean {mean}, sd {sd}; at level {}, VaR {var} and ES {es}\n", self.level)?;
        let held = self.weights.iter().enumerate().filter(|(_, weight)| weight.abs() >= 5e-5);
        let row = |(j, weight): (usize, &f64)| {
            [label_of(self.names.as_deref(), j).to_string(), format!("{weight:.4}")]
        };
        text::table(f, &["asset", ">weight"], held.sorted_by(|a, b| b.1.total_cmp(a.1)).map(row))?;
        text::warnings(f, &self.warnings)
    }
}
