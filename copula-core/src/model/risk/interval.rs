//! Intervals for VaR and ES that allow for the uncertainty of the fit, by a parametric bootstrap.

use std::fmt;

use ndarray::{ArrayView2, Axis};

use crate::copula::SampleOptions;
use crate::fit::inference::bootstrap;
use crate::model::asset::AssetModel;
use crate::model::{FitOptions, Model, Risk, RiskOptions};
use crate::numeric::Prob;
use crate::numeric::random::hash;
use crate::numeric::student::Student;
use crate::stats::moments::{mean_and_sd, sorted};
use crate::text::{self, short};
use crate::{Error, Result, check};

/// How [`Model::risk_interval`] works: by default with 200 replicates, for 90% confidence.
#[derive(Debug, Clone, Copy)]
pub struct IntervalOptions<'a> {
    confidence: f64,
    n_boot: usize,
    returns: Option<ArrayView2<'a, f64>>,
}

impl Default for IntervalOptions<'_> {
    fn default() -> Self {
        Self { confidence: 0.9, n_boot: 200, returns: None }
    }
}

impl<'a> IntervalOptions<'a> {
    /// Sets the confidence level of the intervals.
    #[must_use]
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Sets the number of replicates.
    #[must_use]
    pub fn n_boot(self, n_boot: usize) -> Self {
        Self { n_boot, ..self }
    }

    /// Gives the `returns` up to today, oldest first. A model with a state needs them, to find
    /// today's state under each replicate's parameters.
    #[must_use]
    pub fn returns(self, returns: ArrayView2<'a, f64>) -> Self {
        Self { returns: Some(returns), ..self }
    }
}

/// VaR and ES with intervals. It displays as a summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RiskInterval {
    /// The model's own risk.
    pub risk: Risk,
    /// The ends of the interval of VaR.
    pub var: [f64; 2],
    /// The ends of the interval of ES. The upper one is infinite if enough replicates have a margin
    /// with no mean.
    pub es: [f64; 2],
    /// The confidence.
    pub confidence: f64,
    /// The VaR and the ES of each replicate.
    pub replicates: Vec<[f64; 2]>,
    /// Warnings about the result.
    pub warnings: Vec<String>,
}

/// Further runs of the model itself, whose mean shows the bias of the replicates.
const REFERENCE_RUNS: u64 = 8;

/// Efron's bias-corrected percentile interval, widened if need be to hold the `estimate`.
///
/// The bias is measured from the `reference`, which is the estimate with less simulation error.
/// Beyond the replicates, their distribution is taken to have normal tails.
fn corrected(estimate: f64, reference: f64, replicates: Vec<f64>, confidence: f64) -> [f64; 2] {
    let (rising, normal) = (sorted(replicates), Student::normal());
    let (n, least, most) = (rising.len() as f64, rising[0], rising[rising.len() - 1]);
    let rank =
        rising.partition_point(|&x| x < reference) + rising.partition_point(|&x| x <= reference);
    let chances = [(0.5 * rank as f64 + 0.5) / (n + 1.0), 0.5 - 0.5 * confidence, n / (n + 1.0)];
    let z = normal.ppf(&chances.map(Prob::new));
    let sd = Some(mean_and_sd(&rising).1).filter(|sd| sd.is_finite()).unwrap_or(0.0);
    let known = |x: f64| if x.is_finite() { x } else { 0.0 };
    let bias = z[0].clamp(-z[2], z[2]) + known((reference - reference.clamp(least, most)) / sd);
    let end = |score: f64, round: fn(f64) -> f64| {
        let place = round(normal.cdf(&[score])[0].value() * (n + 1.0)).clamp(1.0, n);
        let beyond = sd * (score - score.clamp(-z[2], z[2]));
        rising[place as usize - 1] + beyond + known(estimate - reference)
    };
    let (low, high) = (end(2.0 * bias + z[1], f64::floor), end(2.0 * bias - z[1], f64::ceil));
    [low.min(estimate), high.max(estimate)]
}

impl Model {
    /// The [risk](Self::risk), with parametric bootstrap intervals that cover both estimation and
    /// simulation error.
    ///
    /// Each replicate simulates as many rows as the model was fitted to, makes the same gaps and censors the same share,
    /// fits the same families with the same options, and measures that model's risk. So the intervals take the families, a vine's structure
    /// and any unsmoothing as right.
    ///
    /// # Errors
    ///
    /// Those of [`risk`](Self::risk). [`Error::Unsupported`] if the model was not fitted.
    /// [`Error::Input`] if `confidence` is outside (0, 1), `n_boot` is below 2/(1 − confidence) or
    /// above [`MAX_REPLICATES`](crate::limits::MAX_REPLICATES), or a dynamic model is not given
    /// enough returns to find its state. [`Error::Fit`] if most replicates cannot be fitted.
    pub fn risk_interval(
        &self,
        level: f64,
        options: &RiskOptions,
        interval: &IntervalOptions,
    ) -> Result<RiskInterval> {
        Ok(self.risk_intervals(&[(level, options.clone())], interval)?.swap_remove(0))
    }

    /// The [intervals](Self::risk_interval) of several `runs`, each a level and its options, from the same
    /// refits.
    ///
    /// # Errors
    ///
    /// Those of [`risk_interval`](Self::risk_interval), for any of the runs.
    pub fn risk_intervals(
        &self,
        runs: &[(f64, RiskOptions)],
        interval: &IntervalOptions,
    ) -> Result<Vec<RiskInterval>> {
        let IntervalOptions { confidence, n_boot, returns } = *interval;
        let least = (2.0 / (1.0 - check::share("confidence", confidence, 0.9)?)).round() as usize;
        bootstrap::check_size(n_boot)?;
        if n_boot < least {
            return Err(Error::input(
                "n_boot",
                format!("must be at least {least} for this confidence"),
            ));
        }
        let unfitted = "this model was not fitted, so its uncertainty is not known";
        let fitted = self.estimation().ok_or_else(|| Error::Unsupported(unfitted.to_owned()))?;
        let has_state = self.has_state();
        let returns = returns.filter(|_| has_state);
        if has_state {
            let problem =
                "a model with a state needs its returns up to today, for each replicate's";
            let returns = returns.ok_or_else(|| Error::input("returns", problem))?;
            check::rows(
                "returns",
                returns.nrows(),
                fitted.n_obs.min(250),
                "finding today's state",
            )?;
            self.update(returns)?;
        }
        let risks = runs.iter().map(|(level, options)| self.risk(*level, options));
        let (risks, refit) = (risks.collect::<Result<Vec<_>>>()?, fitted.refit_options());
        let Some(first) = risks.first().map(|risk| risk.seed) else { return Ok(Vec::new()) };
        let replicate = |number: usize| {
            let seed = hash(hash(first) ^ number as u64);
            let mut history = match has_state {
                true => {
                    self.paths(1, &SampleOptions::new(seed), fitted.n_obs)?.remove_axis(Axis(0))
                }
                false => self.simulate(fitted.n_obs, seed)?,
            };
            fitted.history.hide_gaps(&mut history);
            let refit = fitted
                .history
                .censor(&mut history)
                .into_iter()
                .fold(refit.clone(), FitOptions::censored);
            let mut model = Self::fit(history.view(), &refit)?;
            if let Some(returns) = returns {
                let as_reported = |(new, old): (&AssetModel, &AssetModel)| AssetModel {
                    unsmoothing: old.unsmoothing.clone(),
                    ..new.clone()
                };
                let assets = model.assets().iter().zip(self.assets()).map(as_reported).collect();
                model = model.with_assets(assets)?.advanced(returns, self.missing())?;
            }
            let figures = |(level, options): &(f64, RiskOptions)| {
                let mut options = options.clone();
                options.draws.seed = !seed;
                model.risk(*level, &options).map(|risk| [risk.var, risk.es])
            };
            runs.iter().map(figures).collect::<Result<Vec<_>>>()
        };
        let cause = "the families cannot be fitted again to their own draws";
        let (all, lost) = bootstrap::run(n_boot, &replicate, "the model", cause)?;
        let of_run = |(run, risk): (usize, Risk)| {
            let replicates: Vec<[f64; 2]> = all.iter().map(|own| own[run]).collect();
            let again = |number: u64| {
                let (level, mut options) = runs[run].clone();
                options.draws.seed = hash(!first ^ hash(number));
                self.risk(level, &options).map(|risk| [risk.var, risk.es])
            };
            let again = (0..REFERENCE_RUNS).map(again).collect::<Result<Vec<_>>>()?;
            let of = |k: usize, own| {
                let reference = again.iter().map(|x| x[k]).sum::<f64>() / REFERENCE_RUNS as f64;
                corrected(own, reference, replicates.iter().map(|x| x[k]).collect(), confidence)
            };
            let (var, es) = (of(0, risk.var), of(1, risk.es));
            let warnings = risk.warnings.iter().cloned().chain(lost.clone()).collect();
            Ok(RiskInterval { risk, var, es, confidence, replicates, warnings })
        };
        risks.into_iter().enumerate().map(of_run).collect()
    }
}

impl fmt::Display for RiskInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (level, percent) = (self.risk.level, short(100.0 * self.confidence));
        write!(
            f,
            "Loss at level {level}, with {percent}% intervals from {} refits",
            self.replicates.len()
        )?;
        let rows = [("VaR", self.risk.var, self.var), ("ES", self.risk.es, self.es)]
            .map(|(name, own, [low, high])| [name.to_owned(), short(own), short(low), short(high)]);
        text::table(f, &["", "loss", "from", "to"], rows.into_iter())?;
        text::warnings(f, &self.warnings)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn replicates_on_one_side_of_the_estimate_keep_their_spread() {
        let grid: Vec<Prob> = (1..=199).map(|k| Prob::new(f64::from(k) / 200.0)).collect();
        // For normal replicates with a bias b, the ends are the estimate − b ± 1.645.
        for (bias, ends) in [(0.0, [-1.645, 1.645]), (-1.0, [-0.645, 2.645]), (-5.0, [0.0, 6.645])]
        {
            let replicates: Vec<f64> =
                Student::normal().ppf(&grid).iter().map(|z| z + bias).collect();
            let found = corrected(0.0, 0.0, replicates, 0.9);
            assert_abs_diff_eq!(found[..], ends[..], epsilon = 0.15);
        }
    }
}
