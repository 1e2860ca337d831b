//! Fits of margins, and the choice among them.

pub(crate) mod atom;
pub(crate) mod backfill;
pub(crate) mod choice;
pub(crate) mod data;
pub(crate) mod sample;
pub(crate) mod shared_skew;

use std::sync::Arc;

use ndarray::ArrayView1;

use super::{Deferred, Fit, MarginData, MarginFitOptions, Sample, StandardErrors, row_weights};
use crate::marginal::family::Estimated;
use crate::marginal::registry::Entry;
use crate::marginal::{Constant, Marginal, SemiParametric, is_of_counts};
use crate::stats::moments::tie_counts;
use crate::text::short;
use crate::{Error, Result, Spec, check};
use atom::{Atom, ZERO_INFLATED, with_zeros};

const MIN_ROWS: usize = 4;

/// The maximum-likelihood fit to `x` of one of the [marginal families](crate::marginal::families).
///
/// A name such as `"zero_inflated_student_t"` gives the [zeros](crate::marginal::ZeroInflated) a
/// probability of their own, and fits the family to the other values.
///
/// # Errors
///
/// [`Error::Input`] if the family is unknown, or `x` has fewer than 4 values, a non-finite one, or
/// no variation that the family can fit. [`Error::Fit`] if the family has no estimate on these
/// data. Values outside the family's support are also rejected.
///
/// # Examples
///
/// ```
/// let x = ndarray::array![-0.02, 0.00, 0.01, 0.05];
/// let fit = cotail::fit::fit_margin(x.view(), "normal")?;
/// assert!((fit.model.spec().number("loc")? - 0.01).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_margin(x: ArrayView1<f64>, family: &str) -> Result<Fit<Arc<dyn Marginal>>> {
    fit_margin_with(x, family, &MarginFitOptions::default())
}

/// [`fit_margin`], for values that have weights or are censored.
///
/// # Errors
///
/// Those of [`fit_margin`]. [`Error::Input`] if the weights or censoring flags are not one per
/// value, a weight is negative or not finite, fewer than 4 values are uncensored, or the family is
/// nonparametric and cannot use them.
///
/// # Examples
///
/// ```
/// use cotail::fit::{MarginFitOptions, fit_margin_with};
///
/// let claims = ndarray::array![1.0, 2.0, 3.0, 5.0, 10.0, 10.0];
/// let at_limit = MarginFitOptions::default().censored(claims.iter().map(|&x| x == 10.0));
/// let fit = fit_margin_with(claims.view(), "weibull", &at_limit)?;
/// assert!(fit.model.sf(ndarray::array![10.0].view())?[0] > 0.25);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_margin_with(
    x: ArrayView1<f64>,
    family: &str,
    options: &MarginFitOptions,
) -> Result<Fit<Arc<dyn Marginal>>> {
    options.apply(x, |sample| {
        let mut fit = fit_named(sample, family)?;
        if has_density(family) {
            fit.warnings.extend(Atom::of(&sample.exact()).map(|atom| atom.ignored_by(family)));
        }
        fit.warnings.extend(sample.weights.as_deref().and_then(row_weights::warning));
        Ok(fit)
    })
}

/// Whether the family called `name` is parametric, and not of counts.
fn has_density(name: &str) -> bool {
    Entry::named(name).is_ok_and(|own| own.parametric().is_some() && !own.domain().is_of_counts())
}

/// The fits of several families share their `sample`, which their standard errors need.
fn fit_named(sample: &Sample, name: &str) -> Result<Fit<Arc<dyn Marginal>>> {
    let x = ndarray::aview1(&sample.x);
    sample.check_censoring()?;
    if name == Constant::NAME {
        check::rows("x", x.len(), 1, "fitting a margin")?;
        let margin = Arc::new(Constant::new(x[0]).map_err(|error| error.in_argument("x"))?);
        let errors = Deferred::absent("a constant has no error");
        let sizes = [row_weights::n_obs(sample.total()), 1];
        return match x.iter().position(|&value| value != x[0]) {
            Some(row) => Err(Error::fit("x", "the series is not constant").in_row(row)),
            None => Ok(Fit::by_likelihood(margin, name, 0.0, sizes, errors)),
        };
    }
    let Some(rest) = name.strip_prefix(ZERO_INFLATED) else {
        return fit_family(sample, Entry::named(name)?);
    };
    let family = Entry::named(rest)?;
    if family.domain().is_of_counts() {
        let problem =
            format!("{rest} gives 0 a probability already; for more zeros use negative_binomial");
        return Err(Error::input("family", problem));
    }
    check::finite_series("x", x)?;
    let (zeros, rows): (Vec<_>, Vec<_>) = (0..x.len()).partition(|&row| x[row] == 0.0);
    let [zeros, others] = [&zeros, &rows].map(|rows| sample.select(rows));
    if zeros.censored.is_some() {
        let problem = "a censored 0 says nothing of an amount; make it a missing value";
        return Err(Error::input("censored", problem));
    }
    let rest = fit_family(&others, family).map_err(|error| error.among_rows(&rows))?;
    with_zeros(rest, [zeros.total(), others.total()])
}

fn fit_family(sample: &Sample, family: Entry) -> Result<Fit<Arc<dyn Marginal>>> {
    check::series("x", ndarray::aview1(&sample.x), MIN_ROWS, "fitting a margin")?;
    family.domain().check(family.name(), &sample.x)?;
    let estimated = match family.parametric() {
        _ if sample.is_plain() => estimate(family, &sample.x)?,
        Some(own) => data::search_from(own, &*estimate(family, &sample.x)?.margin, sample)?,
        None if sample.censored.is_none() => estimate(family, &sample.resampled())?,
        None => {
            let problem =
                format!("the {} margin cannot take them; use a parametric family", family.name());
            return Err(Error::input("censored", problem));
        }
    };
    let margin = estimated.margin;
    let spec = margin.spec();
    let (loglik, n_params) = if let ("empirical", Ok(data)) = (spec.family(), spec.vector("data")) {
        let counts = tie_counts(data);
        let ln_mass = |&count: &usize| count as f64 * (count as f64 / data.len() as f64).ln();
        let unit = sample.total() / data.len() as f64;
        (unit * counts.iter().map(ln_mass).sum::<f64>(), counts.len() - 1)
    } else {
        let numbers =
            spec.params().filter(|&(name, _)| !["data", "kernel", "tail"].contains(&name));
        let n_params = family.parametric().map_or(numbers.count(), |own| own.parameters().len());
        (sample.loglik(&*margin)?, n_params)
    };
    let errors = match (MarginData::new(&*margin, sample.clone()), spec.family()) {
        (Some(data), _) => Deferred::new(n_params, move || data.stderr()),
        _ if !sample.is_plain() => Deferred::absent("a margin that follows weighted data has none"),
        (_, "semiparametric") => Deferred::new(n_params, move || errors_of_tails(&spec)),
        (_, "empirical") => Deferred::absent("an empirical margin has no parameters"),
        _ => Deferred::absent("a kernel's bandwidth comes from a rule, not from a likelihood"),
    };
    let sizes = [row_weights::n_obs(sample.total()), n_params];
    let fit = Fit {
        converged: estimated.converged,
        at_bound: estimated.at_bound.into_iter().map(str::to_owned).collect(),
        warnings: warnings_of(&*margin, None)?,
        ..Fit::by_likelihood(margin, family.name(), loglik, sizes, errors)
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

/// What a user should know of a margin, which may have been `chosen` among several, as one of
/// returns (0) or of amounts lost (1).
pub(super) fn warnings_of(margin: &dyn Marginal, chosen: Option<usize>) -> Result<Vec<String>> {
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
    let Some(side) = chosen.filter(|_| !is_of_counts(margin)) else { return Ok(warnings) };
    let end = margin.support()?[side];
    warnings.extend(end.is_finite().then(|| {
        format!(
            "the chosen {family} {ENDS}: it allows no {} {}; name another family if \
             worse can happen",
            ["return below", "loss above"][side],
            short(end)
        )
    }));
    Ok(warnings)
}
