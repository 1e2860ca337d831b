//! The fit of copulas that take turns. From each of several starts, rounds of EM find a hill, and
//! a search in all the coordinates at once finds its top.

mod switching;

use std::sync::Arc;

use super::estimator::{
    Allotment, Builder, Effort, FEW, MANY, divided, level_and_scatter, structure_named,
};
use super::observations::checked_columns;
use super::plan::{FitPlan, SearchResult};
use crate::copula::base::evaluate::check_variables;
use crate::copula::base::family::name_of;
use crate::copula::dynamic::regimes;
use crate::copula::registry::Candidate;
use crate::copula::{Copula, VineStructure, vine};
use crate::fit::{CopulaFitOptions, Deferred, Fit, Method, Observations, Target, VineOptions};
use crate::numeric::search::Ending;
use crate::numeric::simd::sum;
use crate::numeric::{Stream, parallel};
use crate::text::short;
use crate::{Error, Param, Result, Spec, check};
use itertools::Itertools;
use ndarray::{ArrayView2, Axis};
use switching::Switching;

/// A regime that is expected to hold in fewer periods is never visited, and rests on too little.
const LEAST_PERIODS: [f64; 2] = [0.5, 10.0];
/// The periods over which the starts take a regime to last.
const SPANS: [f64; 3] = [3.0, 12.0, 50.0];

/// Options of [`fit_regimes`].
#[derive(Debug, Clone)]
pub struct RegimeOptions {
    pub(crate) order: Vec<usize>,
    pub(crate) starts: usize,
    pub(crate) seed: u64,
    pub(crate) method: Method,
    pub(crate) names: Option<Vec<String>>,
}

impl Default for RegimeOptions {
    fn default() -> Self {
        Self { order: Vec::new(), starts: 6, seed: 0, method: Method::default(), names: None }
    }
}

impl RegimeOptions {
    /// Fixes the first roots of the regimes that are canonical vines. The other variables follow,
    /// from the most dependent.
    #[must_use]
    pub fn order(self, order: impl IntoIterator<Item = usize>) -> Self {
        Self { order: order.into_iter().collect(), ..self }
    }

    /// Sets the number of random starting points, 6 by default, which are tried besides those
    /// derived from the data.
    #[must_use]
    pub fn starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// Draws the random starts with `seed`, which is 0 by default.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Says whether the values are ranks (`"mpl"`) or known (`"ml"`), for the standard errors.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Names the variables, for the summaries of vines.
    #[must_use]
    pub fn names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }
}

/// Fits one regime for each of `families` to the series `u`, oldest first. The model is a
/// [`RegimeSwitching`](crate::copula::RegimeSwitching) in its state after the last period, with the
/// most dependent regime first.
///
/// Above two variables, the name of a family without a correlation matrix, such as `"clayton"`,
/// means Roumpis and Syriopoulos's model: a canonical vine with that family in its first tree and
/// Gaussian pairs above it.
///
/// # Errors
///
/// [`Error::Input`] if `u` has fewer than 5 rows or 2 columns, a constant column, or a value
/// outside (0, 1), if there are not 2 to [`MAX_REGIMES`](crate::limits::MAX_REGIMES) known
/// families, or if the method is neither likelihood nor pseudo-likelihood. [`Error::Fit`] if the
/// regimes have no estimate on these data.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::{Clayton, Copula, Gaussian, RegimeSwitching};
///
/// let (crisis, calm) = (Arc::new(Clayton::new(4.0, 2)?), Arc::new(Gaussian::pair(0.1)?));
/// let transition = ndarray::array![[0.95, 0.05], [0.02, 0.98]];
/// let u = RegimeSwitching::new(vec![crisis, calm], transition.view())?.sample(2_000, 1)?;
/// let fit = cotail::fit::fit_regimes(u.view(), ["gaussian", "clayton"], &Default::default())?;
/// let regimes = fit.model.downcast_ref::<RegimeSwitching>().unwrap();
/// assert_eq!(regimes.copulas()[0].spec().family(), "clayton");
/// assert!((regimes.transition()[[0, 0]] - 0.95).abs() < 0.03);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_regimes<'a>(
    u: ArrayView2<f64>,
    families: impl IntoIterator<Item: Into<Target<'a>>>,
    options: &RegimeOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    if options.method == Method::TauInversion {
        return Err(Error::input("method", "regimes are fitted by likelihood; use mpl or ml"));
    }
    let origin = CopulaFitOptions::default().method(options.method).origin()?;
    let data = Observations::alike(checked_columns(u)?, origin)?;
    regimes_of(&data, &families.into_iter().map(Into::into).collect_vec(), options)
}

/// Whether `target` stands for a canonical vine among `dim` variables.
fn means_vine(target: Target<'_>, dim: usize) -> Option<&str> {
    let Target::Named(name) = target else { return None };
    let family = Candidate::named(name, 2).ok()?.entry.parametric()?;
    (dim > 2 && !family.parameters(2).is_empty()).then_some(name)
}

/// The canonical vine with `family` in its first tree, fitted to all periods.
fn canonical(data: &Observations, family: &str, options: &RegimeOptions) -> Result<SearchResult> {
    let (dim, pull) = (data.dim(), data.score_corr()?.abs().sum_axis(Axis(0)));
    let strongest = (0..dim).sorted_by(|&i, &j| pull[j].total_cmp(&pull[i]));
    let order = options.order.iter().copied().chain(strongest).unique().collect_vec();
    let structure = VineStructure::canonical(&order, dim)?;
    let pair = |edge| structure_named(if edge < dim - 1 { family } else { "gaussian" }, 2);
    let spec = Spec::new(vine::NAME)
        .with("edges", Param::Edges(structure.edges().to_vec()))
        .with("pairs", Param::List((0..structure.edges().len()).map(pair).try_collect()?))
        .with("order", Param::Indices(order));
    let spec =
        options.names.iter().fold(spec, |s, names| s.with("names", Param::Words(names.clone())));
    let mut estimator = Builder::new(dim, &[], f64::NAN).build(&spec)?;
    estimator.start(data.score_corr()?);
    estimator.improve(data.rows(), Effort::Near)?;
    let loglik = data.rows().loglik(&*estimator.copula()?)?;
    Ok(SearchResult {
        estimator,
        ending: Ending::Converged,
        loglik,
        profiled: 0,
        warning: None,
        sequential: true,
    })
}

/// The mean of `x` around each period, with weights that fall over about `span` periods.
fn blurred(mut x: Vec<f64>, span: f64) -> Vec<f64> {
    for _ in 0..2 {
        let mut level = sum(&x) / x.len() as f64;
        for x in &mut x {
            level += (*x - level) / span;
            *x = level;
        }
        x.reverse();
    }
    x
}

/// Stretches of time from near the diagonal to far from it, in each order of the `parts`; and
/// random stretches.
fn allotments(data: &Observations, parts: usize, options: &RegimeOptions) -> Vec<Allotment> {
    let [_, scatter] = level_and_scatter(&data.columns);
    let read = SPANS.into_iter().cartesian_product(0..parts);
    let read = read.map(|(span, shift)| divided(&blurred(scatter.clone(), span), parts, shift));
    let random = (0..options.starts).map(|k| {
        let noise = Stream::new(options.seed, k as u64).normals(data.len());
        divided(&blurred(noise, SPANS[k % SPANS.len()]), parts, 0)
    });
    read.chain(random).collect()
}

/// The best of the maxima from all the starts, and whether its search converged.
fn search(first: &Switching, options: &RegimeOptions) -> Result<(Switching, bool)> {
    let size = first.coordinates().len();
    let from = |allotment: Allotment| {
        let mut trial = first.clone();
        trial.refit(&allotment)?;
        trial.iterate(if size > FEW { 30 } else { 5 }, 0.02)?;
        let converged = size > FEW || trial.climb()?;
        let sound = !trial.parts.iter().any(|part| part.is_degenerate());
        Ok(((sound, converged, trial.allot()?.0), trial))
    };
    let starts = allotments(&first.data, first.parts.len(), options);
    let ends = parallel::map(starts.into_iter(), |allotment| match from(allotment) {
        Err(error @ Error::Fit { .. }) => Ok(Err(error)),
        found => found.map(Ok),
    })?;
    let ((sound, converged, _), mut best) = ends
        .into_iter()
        .reduce(|best, next| match (&best, &next) {
            (Ok(best), Ok(next)) if next.0 > best.0 => Ok(next.clone()),
            _ => best.or(next),
        })
        .unwrap_or_else(|| Err(Error::input("starts", "there are none")))?;
    let converged = match size {
        ..=FEW => converged,
        _ if size <= MANY => best.climb()?,
        _ => best.iterate(2_000, 1e-6)?,
    };
    if !sound || best.parts.iter().any(|part| part.is_degenerate()) {
        let problem = "from every start a regime shrinks onto a few periods, where the likelihood \
                       has no maximum; fit fewer regimes";
        return Err(Error::fit("u", problem));
    }
    Ok((best, converged))
}

/// The same regimes from the largest mean |tau| to the smallest.
fn in_order(found: Switching) -> Result<Switching> {
    let strength = |copula: &Arc<dyn Copula>| Ok(copula.kendall_tau_matrix()?.abs().sum());
    let strengths: Vec<f64> = found.copulas()?.iter().map(strength).collect::<Result<_>>()?;
    let order = (0..strengths.len()).sorted_by(|&i, &j| strengths[j].total_cmp(&strengths[i]));
    let order = order.collect_vec();
    let parts = order.iter().map(|&k| found.parts[k].clone()).collect();
    Ok(Switching {
        parts,
        odds: found.odds.select(Axis(0), &order).select(Axis(1), &order),
        ..found
    })
}

/// Refuses a regime that the data never visit, and warns of one that they seldom do.
fn check_visits(model: &[Arc<dyn Copula>], allotment: &Allotment) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (k, (copula, shares)) in model.iter().zip(allotment).enumerate() {
        let (regime, periods) = (format!("regime {k}, {},", name_of(&copula.spec())), sum(shares));
        if periods < LEAST_PERIODS[0] {
            let problem =
                format!("{regime} is never visited: no period calls for it; leave it out");
            return Err(Error::fit("families", problem));
        } else if periods < LEAST_PERIODS[1] {
            warnings
                .push(format!("{regime} rests on only about {} periods", short(periods.round())));
        }
    }
    Ok(warnings)
}

pub(crate) fn regimes_of(
    data: &Arc<Observations>,
    families: &[Target],
    options: &RegimeOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    let dim = data.dim();
    regimes::check_count("families", families.len())?;
    check::rows("u", data.len(), 10 * families.len(), "a fit of this many regimes")?;
    check::count("starts", options.starts, 0..=1_000)?;
    check_variables("order", &options.order, dim)?;
    if !options.order.is_empty()
        && dim > 2
        && families.iter().all(|&f| means_vine(f, dim).is_none())
    {
        return Err(Error::input(
            "order",
            "is for canonical vines, and none of these regimes is one",
        ));
    }
    data.check_distinct()?;
    let mut vine = VineOptions::default();
    vine.names.clone_from(&options.names);
    let plain = CopulaFitOptions::default().vine(vine);
    let alone = parallel::map(families.iter(), |&target| match means_vine(target, dim) {
        Some(family) => canonical(data, family, options),
        None => FitPlan::new(target, dim, &plain)?.for_part().search(data),
    })
    .map_err(|error| error.renamed("family", "families"))?;
    let first =
        Switching::new(data.clone(), alone.iter().map(|found| found.estimator.clone()).collect());
    let (found, converged) = search(&first, options)?;
    let found = in_order(found)?;
    let ((loglik, allotment, _), coordinates) = (found.allot()?, found.coordinates());
    let model = found.model()?.moved(&data.columns)?;
    let mut warnings = check_visits(model.copulas(), &allotment)?;
    let n_params = coordinates.len() + alone.iter().map(|found| found.profiled).sum::<usize>();
    let merit = |loglik: f64, size: usize| loglik - 0.5 * (data.len() as f64).ln() * size as f64;
    let enough = |one: &SearchResult| {
        merit(one.loglik, one.estimator.coordinates().len()) >= merit(loglik, n_params)
    };
    warnings.extend(alone.iter().any(enough).then(|| {
        "one of these copulas alone has a lower BIC, so the data show little sign of regimes".into()
    }));
    let rough = (0..dim).any(|j| !model.jumps(j).is_empty())
        || found.parts.iter().any(|part| part.roughness().is_some());
    let errors = match rough {
        true => Deferred::absent("the density of a Cube jumps, and they do not allow for that"),
        false => Deferred::new(coordinates.len(), move || found.standard_errors()).dear_if(true),
    };
    let at_bound = coordinates.iter().filter(|c| c.at_bound()).map(|c| c.name.to_string());
    let (model, sizes) = (Arc::new(model) as Arc<dyn Copula>, [data.len(), n_params]);
    let fit = Fit::by_likelihood(model, regimes::NAME, loglik, sizes, errors);
    let (method, at_bound) = (options.method, at_bound.dedup().collect());
    Ok(Fit { method, converged, at_bound, warnings, ..fit }.with_warnings())
}
