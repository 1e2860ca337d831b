//! Fits of margins, and the choice among them.

pub(crate) mod atom;
pub(crate) mod backfill;
pub(crate) mod choice;
pub(crate) mod data;
pub(crate) mod shared_skew;

use std::sync::Arc;

use ndarray::ArrayView1;

use super::{Deferred, Fit, MarginData, StandardErrors};
use crate::marginal::family::Estimated;
use crate::marginal::registry::Entry;
use crate::marginal::{Constant, Marginal, SemiParametric};
use crate::numeric::simd::sum;
use crate::stats::moments::tie_counts;
use crate::text::short;
use crate::{Error, Result, Spec, check};
use atom::{Atom, ZERO_INFLATED, with_zeros, without_zeros};

const MIN_ROWS: usize = 4;

/// The maximum-likelihood fit to `x` of one of the [marginal families](crate::marginal::families).
///
/// A name such as `"zero_inflated_student_t"` gives the [zeros](crate::marginal::ZeroInflated) a
/// probability of their own, and fits the family to the other values.
///
/// ```
/// let x = ndarray::array![-0.02, 0.00, 0.01, 0.05];
/// let fit = cotail::fit::fit_margin(x.view(), "normal")?;
/// assert!((fit.model.spec().number("loc")? - 0.01).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_margin(x: ArrayView1<f64>, family: &str) -> Result<Fit<Arc<dyn Marginal>>> {
    let mut fit = fit_named(&x.to_vec().into(), family)?;
    if Entry::named(family).is_ok_and(|entry| entry.parametric().is_some()) {
        fit.warnings.extend(Atom::of(&x.to_vec()).map(|atom| atom.ignored_by(family)));
    }
    Ok(fit)
}

/// The fits of several families share their `values`, which their standard errors need.
fn fit_named(values: &Arc<[f64]>, name: &str) -> Result<Fit<Arc<dyn Marginal>>> {
    let x = ndarray::aview1(values);
    if name == Constant::NAME {
        check::rows("x", x.len(), 1, "fitting a margin")?;
        let margin = Arc::new(Constant::new(x[0]).map_err(|error| error.in_argument("x"))?);
        let errors = Deferred::absent("a constant has no error");
        return match x.iter().position(|&value| value != x[0]) {
            Some(row) => Err(Error::fit("x", "the series is not constant").in_row(row)),
            None => Ok(Fit::by_likelihood(margin, name, 0.0, [x.len(), 1], errors)),
        };
    }
    let Some(rest) = name.strip_prefix(ZERO_INFLATED) else {
        return fit_family(values.clone(), Entry::named(name)?);
    };
    check::finite_series("x", x)?;
    let others = without_zeros(values);
    with_zeros(fit_family(others[..].into(), Entry::named(rest)?)?, x.len() - others.len())
}

fn fit_family(values: Arc<[f64]>, family: Entry) -> Result<Fit<Arc<dyn Marginal>>> {
    check::series("x", ndarray::aview1(&values), MIN_ROWS, "fitting a margin")?;
    let n_obs = values.len();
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
