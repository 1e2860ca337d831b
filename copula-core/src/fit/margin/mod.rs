//! Maximum-likelihood fits of margins.

pub(crate) mod data;

use std::sync::Arc;

use ndarray::ArrayView1;

use super::{Criterion, Deferred, Fit, MarginData, Selection, StandardErrors};
use crate::marginal::family::Estimated;
use crate::marginal::registry::{Entry, default_list};
use crate::marginal::{Marginal, SemiParametric};
use crate::numeric::simd::sum;
use crate::stats::moments::tie_counts;
use crate::text::short;
use crate::{Error, Result, Spec, check};
use data::has_sharp_end;

const MIN_ROWS: usize = 4;

/// The maximum-likelihood fit to `x` of one of the [marginal families](crate::marginal::families).
///
/// ```
/// let x = ndarray::array![-0.02, 0.00, 0.01, 0.05];
/// let fit = cotail::fit::fit_margin(x.view(), "normal")?;
/// assert!((fit.model.spec().number("loc")? - 0.01).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_margin(x: ArrayView1<f64>, family: &str) -> Result<Fit<Arc<dyn Marginal>>> {
    let family = Entry::named(family)?;
    check::series("x", x, MIN_ROWS, "fitting a margin")?;
    let (values, n_obs) = (x.to_vec(), x.len());
    let estimated = estimate(family, &values)?;
    let margin = estimated.margin;
    let spec = margin.spec();
    let (loglik, n_params) = if spec.family() == "empirical" {
        let counts = tie_counts(&values);
        let ln_mass = |&count: &usize| count as f64 * (count as f64 / n_obs as f64).ln();
        (counts.iter().map(ln_mass).sum(), counts.len() - 1)
    } else {
        let numbers =
            spec.params().filter(|&(name, _)| !["data", "kernel", "tail"].contains(&name));
        let n_params = family.parametric().map_or(numbers.count(), |own| own.parameters().len());
        (sum(&margin.logpdf_block(&values)?), n_params)
    };
    let errors = match (MarginData::new(&*margin, values), spec.family()) {
        (Some(data), _) => Deferred::new(n_params, move || data.stderr()),
        (_, "semiparametric") => Deferred::new(n_params, move || errors_of_tails(&spec)),
        (_, "empirical") => Deferred::absent("an empirical margin has no parameters"),
        _ => Deferred::absent("a kernel's bandwidth comes from a rule, not from a likelihood"),
    };
    let fit = Fit {
        converged: estimated.converged,
        at_bound: estimated.at_bound.into_iter().map(str::to_owned).collect(),
        warnings: warnings_of(&*margin, false)?,
        ..Fit::by_likelihood(margin, family.name(), loglik, [n_obs, n_params], errors)
    };
    Ok(fit.with_warnings())
}

/// The estimate from finite values that are not all equal.
pub(super) fn estimate(family: Entry, x: &[f64]) -> Result<Estimated> {
    match family {
        Entry::Parametric(family) => family.estimate(x).unwrap_or_else(|| data::search(family, x)),
        Entry::Nonparametric(family) => (family.estimate)(x),
    }
}

/// The standard errors of the shape and the scale of each tail of a semi-parametric margin.
fn errors_of_tails(spec: &Spec) -> Result<StandardErrors> {
    let mut values = Vec::new();
    for (names, law, excesses) in SemiParametric::tails(spec)? {
        for data in MarginData::new(&law, excesses).iter() {
            let found = data.stderr()?.values.into_iter();
            values.extend(names.map(str::to_owned).into_iter().zip(found.map(|(_, error)| error)));
        }
    }
    Ok(StandardErrors { values, note: None })
}

/// Words of the warning that a margin which was chosen rules out large losses.
pub(super) const ENDS: &str = "has a support that ends on the loss side";

/// What a user should know of a margin, which may have been `chosen` among several.
pub(super) fn warnings_of(margin: &dyn Marginal, chosen: bool) -> Result<Vec<String>> {
    let family = margin.spec().family().to_owned();
    let mut warnings = Vec::from_iter(match margin.tail_indices() {
        [..=1.0, _] => {
            Some(format!("the fitted {family} has no finite mean, so its ES is infinite"))
        }
        [_, ..=1.0] => Some(format!(
            "the fitted {family} has no finite mean, so the ES of its upper tail is infinite"
        )),
        _ => None,
    });
    let least = if chosen { margin.support()?[0] } else { f64::NEG_INFINITY };
    warnings.extend(least.is_finite().then(|| {
        format!(
            "the chosen {family} {ENDS}: it allows no return below {}; name another family if \
             worse can happen",
            short(least)
        )
    }));
    Ok(warnings)
}

/// Fits each of `families` to `x`, by default those
/// [in the default list](crate::marginal::Family::in_default_list), and ranks them.
///
/// If the best rules out returns below some value, it has a warning that says so. A GEV or a GPD
/// with ξ of −0.5 or below is never the best of several: it gains by ending its support at the
/// largest value seen, which AIC does not charge for.
pub fn select_margin(
    x: ArrayView1<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Marginal>>> {
    let all = default_list();
    let families = families.unwrap_or(&all);
    for name in families {
        if Entry::named(name)?.parametric().is_none() && families.len() > 1 {
            let problem = format!(
                "{name} has no density with a fixed number of parameters, to compare with the \
             others; fit it alone"
            );
            return Err(Error::input("families", problem));
        }
    }
    let mut tried = Selection::run(families, criterion, |family| fit_margin(x, family), None)?;
    while tried.fits().len() > 1 && has_sharp_end(&tried.best().model.spec()) {
        let reason = format!(
            "it leads only by ending its support at the values seen ({}), where AIC and BIC do \
             not hold",
            tried.best().estimates()
        );
        tried.skip_best(reason);
    }
    if families.len() > 1 {
        let best = tried.best_mut();
        best.warnings = warnings_of(&*best.model, true)?;
        *best = best.clone().with_warnings();
    }
    Ok(tried)
}
