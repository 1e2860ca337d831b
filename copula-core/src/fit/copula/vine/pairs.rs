//! The choice of a copula for one edge of a vine.

use std::sync::Arc;

use itertools::Itertools;

use super::VineOptions;
use crate::copula::base::family::is_one_sided;
use crate::copula::registry::{Candidate, expanded, listed};
use crate::copula::vine::{self, Link};
use crate::copula::{DefaultList, Independence};
use crate::fit::copula::plan::{FitPlan, SearchResult};
use crate::fit::{CopulaFitOptions, Criterion, Observations};
use crate::numeric::search::Ending;
use crate::numeric::student::Student;
use crate::{Error, Result};

/// The copula that an edge got.
pub(super) struct Choice {
    pub link: Link,
    pub loglik: f64,
    pub n_params: usize,
    /// How many of those are thresholds.
    pub profiled: usize,
    pub converged: bool,
}

pub(super) struct Chooser<'a> {
    /// Each family, with the sign of its dependence, or 0 if it can have either.
    plans: Vec<(FitPlan<'a>, f64)>,
    options: &'a VineOptions,
}

impl<'a> Chooser<'a> {
    /// `plain` must be the default.
    pub(super) fn new(options: &'a VineOptions, plain: &'a CopulaFitOptions) -> Result<Self> {
        let names = options.families.clone().unwrap_or_else(|| listed(DefaultList::Vine, 2));
        let names = expanded(&names, DefaultList::Vine, 2);
        let names = names.iter().map(String::as_str).unique().collect_vec();
        if names.is_empty() || names.contains(&vine::NAME) {
            return Err(Error::input(
                "families",
                "must name at least one pair copula, and no vine",
            ));
        }
        let plan = |name: &str| {
            let sided = Candidate::named(name, 2)
                .ok()
                .filter(|named| named.entry.parametric().is_some_and(is_one_sided));
            let plan =
                FitPlan::new(name.into(), 2, plain).map_err(|e| e.renamed("family", "families"))?;
            Ok((plan.for_part(), sided.map_or(0.0, |named| named.rotation.sign())))
        };
        Ok(Self { plans: names.into_iter().map(plan).collect::<Result<_>>()?, options })
    }

    fn passes_for_independent(&self, tau: f64, n: f64) -> bool {
        let z = tau.abs() * (9.0 * n * (n - 1.0) / (4.0 * n + 10.0)).sqrt();
        let p_value = || 2.0 * Student::normal().cdf(&[-z])[0].value();
        self.options.independence_test.is_some_and(|level| p_value() > level)
    }

    /// The best copula for the pair `data`, which has this Kendall's `tau`. A family whose
    /// dependence has the other sign is tried only if all are so.
    pub(super) fn choose(&self, data: &Observations, tau: f64) -> Result<Choice> {
        let n = data.total().max(2.0);
        if self.passes_for_independent(tau, n) {
            let link = Link::new(Arc::new(Independence::new(2)?))?;
            return Ok(Choice { link, loglik: 0.0, n_params: 0, profiled: 0, converged: true });
        }
        let price = if self.options.criterion == Criterion::Bic { 0.5 * n.ln() } else { 1.0 };
        let n_params = |found: &SearchResult| found.estimator.coordinates().len() + found.profiled;
        let merit = |found: &SearchResult| found.loglik - price * n_params(found) as f64;
        let any_agrees = self.plans.iter().any(|(_, sign)| sign * tau >= 0.0);
        let mut best = Err(Error::fit("u", "no family's likelihood has a maximum on this pair"));
        for (plan, _) in self.plans.iter().filter(|(_, sign)| sign * tau >= 0.0 || !any_agrees) {
            match plan.search(data) {
                Ok(found) if found.ending == Ending::Unbounded || !found.loglik.is_finite() => {}
                Ok(found) if best.as_ref().is_ok_and(|best| merit(best) >= merit(&found)) => {}
                Ok(found) => best = Ok(found),
                Err(error @ Error::Fit { .. }) => best = best.or(Err(error)),
                Err(error) => return Err(error),
            }
        }
        let best = best?;
        Ok(Choice {
            link: Link::new(best.estimator.copula()?)?,
            loglik: best.loglik,
            n_params: n_params(&best),
            profiled: best.profiled,
            converged: best.ending != Ending::Unfinished,
        })
    }
}
