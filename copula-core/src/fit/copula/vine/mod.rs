//! The selection of a vine, one tree after another.

mod options;
mod pairs;
mod trees;

use std::sync::Arc;

use super::estimator::{Builder, Effort};
use super::partial::{Likelihood, boxes};
use super::plan::{SearchResult, loglik};
use crate::copula::vine::{self, Port};
use crate::copula::{Copula, Vine, VineStructure};
use crate::fit::{CopulaFitOptions, Fit, Method, Observations, fit_copula};
use crate::numeric::parallel;
use crate::numeric::search::Ending;
use crate::{Error, Result, limits};
use itertools::Itertools;
use ndarray::ArrayView2;
pub use options::{Truncation, VineKind, VineOptions};
use pairs::{Choice, Chooser};
use trees::Level;

/// Chooses a vine for the ranks `u`: each tree, and then a copula for each of its edges.
///
/// # Errors
///
/// [`Error::Input`] if `u` has fewer than 5 rows or 2 columns, a constant column, or a value
/// outside (0, 1), or if the options name an unknown family or do not suit the dimension.
/// [`Error::TooLarge`] beyond [`MAX_PAIRS`](crate::limits::MAX_PAIRS) pairs.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Clayton, Copula, Vine};
/// use cotail::fit::{VineKind, VineOptions, fit_vine};
///
/// let u = Clayton::new(2.0, 4)?.sample(1_000, 1)?;
/// let fit = fit_vine(u.view(), &VineOptions::default().kind(VineKind::Canonical).order([2]))?;
/// let vine = fit.model.downcast_ref::<Vine>().unwrap();
/// assert_eq!(vine.structure().edges()[0], [2, 0]);
/// assert_eq!(vine.pairs().next().unwrap().spec().family(), "clayton");
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_vine(u: ArrayView2<f64>, options: &VineOptions) -> Result<Fit<Arc<dyn Copula>>> {
    fit_copula(u, vine::NAME, &CopulaFitOptions::default().vine(options.clone()))
}

/// The edges of each tree with their copulas, and an order that suits them.
fn grow(data: &Observations, options: &VineOptions) -> Result<(VineStructure, Vec<Choice>)> {
    let (dim, plain) = (data.dim(), CopulaFitOptions::default());
    let (most, chooser) = (options.check(dim)?, Chooser::new(options, &plain)?);
    data.check_distinct()?;
    let inside = (0..dim).map(|variable| options.given.contains(&variable)).collect();
    let intervals = match data.counts_intervals() {
        true => data.partial.intervals.clone(),
        false => vec![Vec::new(); dim],
    };
    let (columns, weights) = ((data.columns.clone(), intervals), data.rows().weights);
    let mut level = Level::new(Port::of_variables(dim), columns, inside, weights)?;
    let held = match (options.kind, &options.order[..]) {
        (VineKind::Drawable, []) => Some(VineStructure::drawable(&level.path()?, most)?),
        (VineKind::Drawable, order) => Some(VineStructure::drawable(order, most)?),
        _ => options.structure.clone(),
    };
    let (mut edges, mut choices, mut roots) = (Vec::new(), Vec::new(), Vec::new());
    for tree in 0..most {
        let joined = match &held {
            Some(held) => {
                VineStructure::join(&level.ports, &held.edges()[held.edges_of(tree)], tree)?
            }
            None if options.kind == VineKind::Canonical => {
                level.star(tree == 0, options.order.get(tree).copied())?
            }
            None => level.spanning()?,
        };
        limits::check_pairs(edges.len() + joined.len())?;
        let variables = |at: &[usize; 2]| at.map(|k| level.ports[k].variable);
        let found = parallel::map(joined.iter(), |at| {
            let u = at.map(|k| level.columns[k].clone());
            let intervals = at.map(|k| level.intervals[k].clone());
            let pair = data.with_columns(u.to_vec(), intervals.to_vec())?;
            let choice = chooser
                .choose(&pair, level.tau(*at))
                .map_err(|e| on_edge(e, variables(at), tree))?;
            let outputs = (tree + 1 < most)
                .then(|| boxes::outputs(&choice.link, &u, &intervals))
                .transpose()?;
            Ok((choice, outputs))
        })?;
        let (chosen, outputs): (Vec<Choice>, Vec<_>) = found.into_iter().unzip();
        let price = 0.5 * data.total().max(2.0).ln();
        let gain: f64 = chosen.iter().map(|c| c.loglik - price * c.n_params as f64).sum();
        if tree > 0 && options.truncation == Truncation::Chosen && gain <= 0.0 {
            break;
        }
        roots.extend((options.kind == VineKind::Canonical).then(|| variables(&joined[0])[0]));
        edges.extend(joined.iter().map(variables));
        choices.extend(chosen);
        let of_edge =
            |(node, at): (usize, &[usize; 2])| Port::of_edge(node, at.map(|k| level.ports[k]));
        level = Level::new(
            joined.iter().enumerate().flat_map(of_edge).collect(),
            outputs.into_iter().flatten().flatten().unzip(),
            joined.iter().flat_map(|&[a, b]| [level.inside[a] && level.inside[b]; 2]).collect(),
            weights,
        )?;
    }
    let first = held.as_ref().map_or(&roots[..], VineStructure::order);
    let wanted = first.iter().chain(&options.order).chain(&options.given).copied().chain(0..dim);
    Ok((VineStructure::new(&edges)?.nearest(&wanted.unique().collect_vec()), choices))
}

/// An error about the two columns of an edge, as one about the `variables` that it joins.
fn on_edge(error: Error, variables: [usize; 2], tree: usize) -> Error {
    match error {
        Error::Input { problem, .. } | Error::Fit { problem, .. } => {
            let problem = format!("in tree {} of the vine, {problem}", tree + 1);
            Error::fit("u", problem).in_column(variables[0]).in_column(variables[1])
        }
        other => other,
    }
}

pub(crate) fn select(data: &Observations, options: &CopulaFitOptions) -> Result<SearchResult> {
    if options.method == Method::TauInversion {
        return Err(Error::input("method", "a vine is fitted by likelihood; use mpl or ml"));
    } else if !options.fixed.is_empty() {
        let problem = "a vine has no parameters until it is chosen; pass a Vine as the family";
        return Err(Error::input("fixed", problem));
    }
    let (structure, choices) = grow(data, &options.vine)?;
    let links = choices.iter().map(|choice| choice.link.clone()).collect();
    let vine = Vine::of(Arc::new(structure), links).named(options.vine.names.clone())?;
    let mut found = SearchResult {
        estimator: Builder::new(data.dim(), &[], f64::NAN).build(&vine.spec())?,
        ending: if choices.iter().all(|c| c.converged) {
            Ending::Converged
        } else {
            Ending::Unfinished
        },
        loglik: choices.iter().map(|choice| choice.loglik).sum(),
        profiled: choices.iter().map(|choice| choice.profiled).sum(),
        warning: None,
        sequential: !options.vine.refine,
    };
    if options.vine.refine {
        let size = found.estimator.coordinates().len();
        if size > limits::MAX_ESTIMATES {
            let most = limits::MAX_ESTIMATES;
            let problem = format!("would search {size} values, past the limit of {most}; truncate");
            return Err(Error::input("refine", problem));
        }
        found.ending = found.estimator.improve(data.rows(), Effort::Full)?;
        if data.counts_intervals() {
            (found.estimator, found.ending) = Likelihood::new(data, found.estimator)?.climb()?;
        }
        found.loglik = loglik(data, &*found.estimator)?;
    }
    Ok(found)
}
