//! Fits of copulas, by likelihood and by tau inversion.

use std::sync::Arc;

use itertools::Itertools;

use super::observations::{Origin, checked_columns};
use super::shape::{Builder, Effort, Shape, name_of, skeleton};
use super::stderr::Deferred;
use super::{Criterion, Fit, Method, Observations, Selection, covariance, goodness};
use crate::copula::{self, Copula};
use crate::numeric::parallel;
use crate::numeric::search::Ending;
use crate::{Error, Param, Result, Spec};
use ndarray::ArrayView2;

/// The thresholds tried for a Cube that is given none. Its likelihood is not smooth in them.
const THRESHOLDS: [f64; 5] = [0.2, 0.1, 0.05, 0.025, 0.01];
/// After the first, a threshold is tried only if each variable has this many rows below it.
const LEAST_IN_TAIL: f64 = 5.0;

/// What is fitted: a family by its name, or the structure of a copula.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Target<'a> {
    /// One of the [families](crate::copula::families) in any rotation, `"nested_cube"`, or a
    /// mixture of such names joined by `+`, as in `"clayton+gumbel"`.
    Named(&'a str),
    /// Any copula of this crate. Its parameters are where the search starts, and the thresholds
    /// of its Cubes are held.
    Like(&'a dyn Copula),
}

impl<'a> From<&'a str> for Target<'a> {
    fn from(name: &'a str) -> Self {
        Self::Named(name)
    }
}

impl<'a> From<&'a String> for Target<'a> {
    fn from(name: &'a String) -> Self {
        Self::Named(name)
    }
}

/// How [`fit_copula`] works. By default it maximises the likelihood of ranks over every parameter.
#[derive(Debug, Clone, Default)]
pub struct CopulaFitOptions {
    pub(super) method: Method,
    fixed: Vec<(String, Param)>,
}

impl CopulaFitOptions {
    /// Estimates by `method`.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Holds the parameter called `name` at `value`. The names are those of [`Spec::estimates`],
    /// such as `"df"`, `"weights"`, `"0.theta"` and `"inner.q"`; `"nested_cube"` takes `"levels"`
    /// too.
    #[must_use]
    pub fn fixed(mut self, name: impl Into<String>, value: Param) -> Self {
        let name = name.into();
        self.fixed.retain(|(held, _)| *held != name);
        self.fixed.push((name, value));
        self
    }

    /// What the method takes the values of a table to be.
    pub(super) fn origin(&self) -> Result<Origin> {
        match self.method {
            Method::Likelihood => Ok(Origin::Known),
            Method::PseudoLikelihood | Method::TauInversion => Ok(Origin::Ranks),
            method => {
                let problem =
                    format!("{method} fits a model to returns; a copula takes mpl, ml or itau");
                Err(Error::input("method", problem))
            }
        }
    }
}

/// Fits a copula to `u`, whose values lie strictly inside (0, 1).
///
/// A Cube whose threshold `a` is not held gets the best of 0.2, 0.1, 0.05, 0.025 and 0.01. A
/// mixture is searched from several starts.
///
/// ```
/// use cotail::copula::{Copula, StudentT};
/// use cotail::fit::{CopulaFitOptions, fit_copula};
/// use cotail::Param;
///
/// let u = StudentT::pair(0.6, 4.0)?.sample(2_000, 1)?;
/// let options = CopulaFitOptions::default().fixed("df", Param::Number(4.0));
/// let fit = fit_copula(u.view(), "student_t", &options)?;
/// assert!((fit.model.spec().matrix("corr")?[[0, 1]] - 0.6).abs() < 0.05);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_copula<'a>(
    u: ArrayView2<f64>,
    family: impl Into<Target<'a>>,
    options: &CopulaFitOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    let data = Observations::alike(checked_columns(u)?, options.origin()?)?;
    Recipe::new(family.into(), data.dim(), options)?.fit(&data, false)
}

/// Fits each of `families` to the ranks `u` by likelihood, and ranks them. The default is all the
/// [families](crate::copula::families).
pub fn select_copula(
    u: ArrayView2<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Copula>>> {
    let data = Observations::alike(checked_columns(u)?, Origin::Ranks)?;
    choose_copula(&data, families, criterion, Method::PseudoLikelihood)
}

pub(crate) fn choose_copula(
    data: &Arc<Observations>,
    families: Option<&[&str]>,
    criterion: Criterion,
    method: Method,
) -> Result<Selection<Arc<dyn Copula>>> {
    let names = copula::families(data.dim());
    let all: Vec<&str> = names.iter().map(String::as_str).collect();
    let (families, options) =
        (families.unwrap_or(&all), CopulaFitOptions::default().method(method));
    let fit =
        |name: &str| Recipe::new(name.into(), data.dim(), &options)?.fit(data, families.len() > 1);
    let distance = |copula: &Arc<dyn Copula>| goodness::kendall_distance(data, &**copula);
    let mut selection = Selection::run(families, criterion, fit, Some(&distance))?;
    selection.pair = data.median_pair();
    Ok(selection)
}

/// One way to fit, which can be applied to any data of its dimension.
pub(super) struct Recipe<'a> {
    name: String,
    spec: Spec,
    /// Whether the spec holds values to start from.
    started: bool,
    options: &'a CopulaFitOptions,
}

/// Where the search of one shape ended.
pub(super) struct Found {
    pub shape: Box<dyn Shape>,
    ending: Ending,
    loglik: f64,
    profiled: bool,
    warning: Option<String>,
}

impl<'a> Recipe<'a> {
    pub(super) fn new(target: Target, dim: usize, options: &'a CopulaFitOptions) -> Result<Self> {
        let (spec, started) = match target {
            Target::Named(name) => (skeleton(name, dim)?, false),
            Target::Like(copula) if copula.dim() == dim => (copula.spec(), true),
            Target::Like(copula) => {
                let problem = format!("has {} variables, and the data have {dim}", copula.dim());
                return Err(Error::input("family", problem));
            }
        };
        Ok(Self { name: name_of(&spec), spec, started, options })
    }

    fn search_at(&self, data: &Observations, threshold: f64) -> Result<Found> {
        let mut builder = Builder::new(data.dim(), &self.options.fixed, threshold);
        let mut shape = builder.build(&self.spec)?;
        let (mut ending, mut warning) = (Ending::Peak, None);
        if !shape.coordinates().is_empty() {
            data.check_distinct()?;
            if !self.started {
                shape.start(&data.score_corr);
            }
            if self.options.method == Method::TauInversion {
                warning = shape.match_tau(data.rows())?;
            } else {
                builder.has_corr.then(|| data.check_full_rank()).transpose()?;
                ending = shape.improve(data.rows(), Effort::Summit)?;
            }
        }
        let loglik = data.rows().loglik(&*shape.copula()?)?;
        Ok(Found { shape, ending, loglik, profiled: builder.profiled, warning })
    }

    pub(super) fn search(&self, data: &Observations) -> Result<Found> {
        let first = self.search_at(data, THRESHOLDS[0])?;
        let reached = |a: &&f64| first.profiled && *a * data.len() as f64 >= LEAST_IN_TAIL;
        let others = THRESHOLDS[1..].iter().filter(reached).collect_vec();
        let others = parallel::map(others.into_iter(), |&a| self.search_at(data, a))?;
        let merit = |found: &Found| (found.ending != Ending::Cliff, found.loglik);
        Ok(others
            .into_iter()
            .fold(first, |best, next| if merit(&next) > merit(&best) { next } else { best }))
    }

    /// `to_compare` refuses a fit whose likelihood has no maximum, since its value could beat any
    /// other.
    pub(super) fn fit(
        &self,
        data: &Arc<Observations>,
        to_compare: bool,
    ) -> Result<Fit<Arc<dyn Copula>>> {
        let Found { shape, ending, loglik, profiled, warning } = self.search(data)?;
        let (coordinates, cliff, method) =
            (shape.coordinates(), ending == Ending::Cliff, self.options.method);
        let endless = "likelihood has no maximum: it rises as a row nears the edge of the support, \
                       or as a part shrinks onto a few rows";
        if to_compare && cliff {
            return Err(Error::fit("u", format!("its {endless}")));
        }
        let alone = cliff && coordinates.len() == 1;
        let at_bound =
            coordinates.iter().filter(|c| alone || c.at_bound()).map(|c| c.name.to_string());
        let mut warnings = [Vec::from_iter(warning), shape.warnings(data.rows())].concat();
        warnings.extend((cliff && !alone).then(|| format!("the {} {endless}", self.name)));
        let (model, held_data) = (shape.copula()?, data.clone());
        let errors = match cliff {
            true => Deferred::absent("the likelihood has no maximum"),
            false => Deferred::new(coordinates.len(), move || {
                covariance::of_copula(&*shape, &held_data, method)
            }),
        };
        let fit = Fit {
            robust_errors: None,
            model,
            family: self.name.clone(),
            method,
            loglik,
            n_obs: data.len(),
            n_params: coordinates.len() + usize::from(profiled),
            converged: ending != Ending::Unfinished && (alone || !cliff),
            at_bound: at_bound.dedup().collect(),
            fixed: self.options.fixed.iter().map(|(name, _)| name.clone()).collect(),
            warnings,
            errors,
        };
        Ok(fit.with_warnings())
    }
}
