//! The choice of a copula for one edge of a vine.

use std::sync::Arc;

use itertools::Itertools;

use super::VineOptions;
use crate::copula::base::family::is_one_sided;
use crate::copula::registry::{Candidate, expanded, listed};
use crate::copula::vine::{self, Link};
use crate::copula::{Copula, DefaultList, Independence};
use crate::fit::copula::plan::{FitPlan, SearchResult};
use crate::fit::{CopulaFitOptions, Criterion, Observations};
use crate::numeric::Column;
use crate::numeric::search::Ending;
use crate::numeric::simd::{dot, map};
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

/// What a pair must show before a family is tried. Among hundreds of pairs, one that `"all"` adds would
/// otherwise win many by fitting noise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Nothing,
    /// Clear dependence, or else a misfit.
    Dependence,
    /// That the best family so far does not fit.
    Misfit,
}

/// A pair is clearly dependent if some family gains this much log-likelihood.
const CLEAR_GAIN: f64 = 10.0;
/// The 99% point of χ² with 16 degrees of freedom.
const MISFIT: f64 = 32.0;

/// Neyman's smooth test of `pair`: whether its Rosenblatt transform of the `data` leaves products of
/// Legendre's polynomials, up to the fourth, with means that are not 0.
fn misfits(pair: &dyn Copula, data: &Observations) -> Result<bool> {
    let polynomials = |u: &Column| {
        let x: Vec<f64> = map!(u in u => 2.0 * u.value() - 1.0);
        [
            map!(x in x => 3.0_f64.sqrt() * x),
            map!(x in x => 1.25_f64.sqrt() * (3.0 * x * x - 1.0)),
            map!(x in x => 1.75_f64.sqrt() * x * (5.0 * x * x - 3.0)),
            map!(x in x => 0.375 * (3.0 + x * x * (35.0 * x * x - 30.0))),
        ]
    };
    let w = pair.rosenblatt_block(&data.columns)?;
    let (first, second) = (data.rows().weigh(polynomials(&w[0]).into()), polynomials(&w[1]));
    let means = first.iter().cartesian_product(&second).map(|(a, b)| dot(a, b) / data.len() as f64);
    Ok(data.total().min(data.worth()) * means.map(|mean| mean * mean).sum::<f64>() > MISFIT)
}

pub(super) struct Chooser<'a> {
    /// Each family, with the sign of its dependence, or 0 if it can have either; those that need less
    /// come first.
    plans: Vec<(FitPlan<'a>, f64, Need)>,
    options: &'a VineOptions,
}

impl<'a> Chooser<'a> {
    /// `plain` must be the default.
    pub(super) fn new(options: &'a VineOptions, plain: &'a CopulaFitOptions) -> Result<Self> {
        let names = options.families.clone().unwrap_or_else(|| listed(DefaultList::Vine, 2));
        let usual = [names.clone(), listed(DefaultList::Vine, 2)].concat();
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
            let family = Candidate::named(name, 2).ok().and_then(|named| named.entry.parametric());
            let need = match family.map(|family| family.parameters(2).len()) {
                _ if usual.iter().any(|own| own == name) => Need::Nothing,
                Some(..=2) => Need::Dependence,
                _ => Need::Misfit,
            };
            Ok((plan.for_part(), sided.map_or(0.0, |named| named.rotation.sign()), need))
        };
        let mut plans = names.into_iter().map(plan).collect::<Result<Vec<_>>>()?;
        plans.sort_by_key(|&(_, _, need)| need);
        Ok(Self { plans, options })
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
        let any_agrees = self.plans.iter().any(|(_, sign, _)| sign * tau >= 0.0);
        let mut best = Err(Error::fit("u", "no family's likelihood has a maximum on this pair"));
        let mut shown = Need::Nothing;
        for (plan, _, need) in
            self.plans.iter().filter(|(_, sign, _)| sign * tau >= 0.0 || !any_agrees)
        {
            if let Some(found) = best.as_ref().ok().filter(|_| *need > shown) {
                let found: &SearchResult = found;
                let is_clear = *need == Need::Dependence && found.loglik > CLEAR_GAIN;
                if !is_clear && !misfits(&*found.estimator.copula()?, data)? {
                    break;
                }
                shown = *need;
            }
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
