//! From what is to be fitted, through its search, to a [`Fit`].

use std::sync::Arc;

use itertools::Itertools;

use super::estimator::{Builder, Effort, Estimator, structure_named};
use super::partial::{Likelihood, NO_GAPS};
use super::{empirical, factor, kernel, vine};
use crate::copula::base::family::Structure;
use crate::copula::base::family::name_of;
use crate::copula::registry::{Candidate, Entry};
use crate::copula::{self, Copula};
use crate::fit::inference::covariance;
use crate::fit::inference::stderr::Deferred;
use crate::fit::{CopulaFitOptions, Fit, Method, Observations, Target};
use crate::limits::MAX_DIM;
use crate::numeric::parallel;
use crate::numeric::search::Ending;
use crate::{Error, Result, Spec};

/// The thresholds tried for a Cube that is given none. Its likelihood is not smooth in them.
const THRESHOLDS: [f64; 5] = [0.2, 0.1, 0.05, 0.025, 0.01];
/// After the first, a threshold is tried only if each variable has this many rows below it.
const LEAST_IN_TAIL: f64 = 5.0;

/// One way to fit, which can be applied to any data of its dimension.
pub(crate) struct FitPlan<'a> {
    name: String,
    pub spec: Spec,
    /// Whether the spec holds values to start from.
    started: bool,
    /// Whether it fits a part of a vine or a regime: quickly, and see [`Builder::positive`].
    part: bool,
    options: &'a CopulaFitOptions,
}

/// Where the search of one estimator ended.
pub(crate) struct SearchResult {
    pub estimator: Box<dyn Estimator>,
    pub ending: Ending,
    pub loglik: f64,
    /// The number of thresholds that were chosen.
    pub profiled: usize,
    pub warning: Option<String>,
    /// Whether it is a vine that was fitted one pair at a time.
    pub sequential: bool,
}

/// Refuses the family called `name` unless it has a likelihood for rows that lack some of `dim`
/// variables.
pub(crate) fn check_takes_gaps(name: &str, dim: usize) -> Result<()> {
    let takes = Candidate::named(name, dim).is_ok_and(|found| match found.entry {
        Entry::Parametric(_) => true,
        Entry::Structured(family) => {
            matches!(family.structure, Structure::Elliptical(_) | Structure::SkewT)
                || name == copula::FACTOR
        }
    });
    let problem =
        || format!("{NO_GAPS}: {name} needs complete rows; use student_t, or missing=\"drop\"");
    if takes { Ok(()) } else { Err(Error::fit("family", problem())) }
}

pub(super) fn loglik(data: &Observations, estimator: &dyn Estimator) -> Result<f64> {
    let found = match data.has_gaps() || data.counts_intervals() {
        true => Likelihood::at(data, estimator.boxed_clone()),
        false => data.rows().loglik(&*estimator.copula()?),
    };
    Ok(data.unit * found?)
}

impl<'a> FitPlan<'a> {
    pub(crate) fn new(target: Target, dim: usize, options: &'a CopulaFitOptions) -> Result<Self> {
        let (spec, started) = match target {
            Target::Named(name) => (structure_named(name, dim)?, false),
            Target::Like(copula) if copula.dim() == dim => (copula.spec(), true),
            Target::Like(copula) => {
                let problem = format!("has {} variables, and the data have {dim}", copula.dim());
                return Err(Error::input("family", problem));
            }
        };
        if ![copula::FACTOR, "independence"].contains(&spec.family()) && dim > MAX_DIM {
            return Err(Error::TooLarge(format!(
                "dimension {dim} is past the limit of {MAX_DIM} for {}; use the factor copula",
                name_of(&spec)
            )));
        }
        Ok(Self { name: name_of(&spec), spec, started, part: false, options })
    }

    /// The same for a part of something larger.
    pub(super) fn for_part(self) -> Self {
        Self { part: true, ..self }
    }

    fn search_at(&self, data: &Observations, threshold: f64) -> Result<SearchResult> {
        let mut builder = Builder::new(data.dim(), &self.options.fixed, threshold);
        builder.positive = self.part;
        let mut estimator = builder.build(&self.spec)?;
        let (mut ending, mut warning, mut direct) = (Ending::Converged, None, None);
        if !estimator.coordinates().is_empty() {
            data.check_distinct()?;
            if !self.started {
                estimator.start(data.score_corr()?);
            }
            if self.options.method == Method::TauInversion {
                warning = estimator.match_tau(data.rows())?;
            } else {
                builder.has_corr.then(|| data.check_full_rank()).transpose()?;
                let effort = if self.part { Effort::Near } else { Effort::Full };
                if !data.has_gaps() {
                    if data.rows().weights.is_none() {
                        direct = estimator.solve_directly(&data.columns)?;
                    }
                    if direct.is_none() {
                        ending = estimator.improve(data.rows(), effort)?;
                    }
                } else if let Some((loglik, end)) = estimator.solve_with_gaps(data)? {
                    (direct, ending) = (Some(data.unit * loglik), end);
                } else {
                    (estimator, ending) = Likelihood::new(data, estimator)?.climb()?;
                }
                if data.counts_intervals() && ending != Ending::Unbounded {
                    direct = None;
                    (estimator, ending) = Likelihood::new(data, estimator)?.climb()?;
                }
            }
        }
        let loglik = direct.map_or_else(|| loglik(data, &*estimator), Ok)?;
        Ok(SearchResult {
            estimator,
            ending,
            loglik,
            profiled: builder.profiled.into(),
            warning,
            sequential: false,
        })
    }

    pub(crate) fn search(&self, data: &Observations) -> Result<SearchResult> {
        if data.has_gaps() {
            check_takes_gaps(&self.name, data.dim())?;
        }
        let found = match self.spec.family() {
            copula::KERNEL => Some(kernel::search(data, self.options)?),
            copula::EMPIRICAL => Some(empirical::search(data, self.options)?),
            _ if self.spec == Spec::new(copula::vine::NAME) => {
                Some(vine::select(data, self.options)?)
            }
            _ => None,
        };
        if let Some(mut found) = found {
            if data.counts_intervals() && data.dim() == 2 {
                found.loglik = loglik(data, &*found.estimator)?;
            }
            return Ok(found);
        }
        let first = self.search_at(data, THRESHOLDS[0])?;
        let reached = |a: &&f64| first.profiled > 0 && *a * data.len() as f64 >= LEAST_IN_TAIL;
        let others = THRESHOLDS[1..].iter().filter(reached).collect_vec();
        let others = parallel::map(others.into_iter(), |&a| self.search_at(data, a))?;
        let merit = |found: &SearchResult| (found.ending != Ending::Unbounded, found.loglik);
        Ok(others
            .into_iter()
            .fold(first, |best, next| if merit(&next) > merit(&best) { next } else { best }))
    }

    /// The fitted copula alone.
    pub(crate) fn copula(&self, data: &Observations) -> Result<Arc<dyn Copula>> {
        match factor::is_own(&self.spec) {
            true => Ok(factor::fit(data, &self.spec, self.options)?.model),
            false => self.search(data)?.estimator.copula(),
        }
    }

    /// `to_compare` refuses a fit whose likelihood has no maximum, since its value could beat any
    /// other. It also counts the choice of each pair of a vine as a parameter: those choices fit
    /// noise, and without the charge a vine would beat the true copula of most samples.
    pub(crate) fn fit(
        &self,
        data: &Arc<Observations>,
        to_compare: bool,
    ) -> Result<Fit<Arc<dyn Copula>>> {
        if factor::is_own(&self.spec) {
            return factor::fit(data, &self.spec, self.options);
        }
        let SearchResult { estimator, ending, loglik, profiled, warning, sequential } =
            self.search(data)?;
        let (coordinates, unbounded, method) =
            (estimator.coordinates(), ending == Ending::Unbounded, self.options.method);
        let endless = "likelihood has no maximum: it rises as a row nears the edge of the support, \
                       or as a part shrinks onto a few rows";
        if to_compare && unbounded {
            return Err(Error::fit("u", format!("its {endless}")));
        }
        let alone = unbounded && coordinates.len() == 1;
        let at_bound =
            coordinates.iter().filter(|c| alone || c.at_bound()).map(|c| c.name.to_string());
        let mut warnings = [Vec::from_iter(warning), estimator.warnings(data.rows())].concat();
        warnings.extend((unbounded && !alone).then(|| format!("the {} {endless}", self.name)));
        let (model, held_data) = (estimator.copula()?, data.clone());
        let chosen = (to_compare && self.name == copula::vine::NAME).then(|| model.spec());
        let choices = chosen.map_or(0, |spec| spec.inner().count());
        let rough = estimator.roughness().filter(|_| !sequential);
        warnings.extend(rough.map(|why| format!("{why}, so this is at best a local maximum")));
        let errors = match rough {
            _ if unbounded => Deferred::absent("the likelihood has no maximum"),
            _ if sequential => Deferred::absent("the pairs were fitted in turn; refine gives them"),
            Some(why) => Deferred::absent(why),
            None => Deferred::new(coordinates.len(), move || {
                let errors = covariance::of_copula(&*estimator, &held_data, method)?;
                match held_data.counts_intervals() && !errors.values.is_empty() {
                    true => Likelihood::new(&held_data, estimator.clone())?.widen(errors),
                    false => Ok(errors),
                }
            })
            .dear_if(self.name.contains(copula::vine::NAME)),
        };
        let fit = Fit {
            robust_errors: None,
            model,
            family: self.name.clone(),
            method,
            loglik,
            n_obs: data.n_obs(),
            n_params: coordinates.len() + profiled + choices,
            converged: ending != Ending::Unfinished && (alone || !unbounded),
            at_bound: at_bound.dedup().collect(),
            fixed: self.options.fixed.iter().map(|(name, _)| name.clone()).collect(),
            warnings,
            errors,
        };
        Ok(fit.with_warnings())
    }
}
