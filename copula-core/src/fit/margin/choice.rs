//! The choice of a margin among families.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::ArrayView1;

use super::atom::{Atom, ZERO_INFLATED};
use super::data::has_sharp_end;
use super::{MIN_ROWS, fit_named, warnings_of};
use crate::fit::{Criterion, Deferred, ERRORS_WITH_GAPS, Fit, PASSED_OVER, Selection};
use crate::marginal::registry::{Entry, default_list};
use crate::marginal::{Constant, Marginal};
use crate::stats::moments::extremes;
use crate::text::short;
use crate::{Error, Result, check};

/// A margin that expects fewer values than this, as far out as one that was seen, calls that value
/// all but impossible. The true law does so to one sample in 200, in each tail.
const IMPOSSIBLE: f64 = 0.005;
/// A family that trails the best by this much of the criterion has no support in the data.
pub(super) const FAR_BEHIND: f64 = 10.0;

type MarginFit = Fit<Arc<dyn Marginal>>;

/// Fits each of `families` to `x`, by default all the parametric ones, and ranks them.
///
/// If the best rules out returns below some value, it has a warning that says so. A GEV or a GPD
/// with ξ of −0.5 or below is never the best of several: it gains by ending its support at the
/// largest value seen, which AIC does not charge for.
///
/// The default goes further. Frequent zeros get [a probability](crate::marginal::ZeroInflated) of
/// their own. A family that calls one of the values all but impossible loses to a close rival that
/// allows for it, or else to a semi-parametric margin.
pub fn select_margin(
    x: ArrayView1<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Marginal>>> {
    let seen = x.to_vec();
    MarginChoice::of(&seen).among(families, criterion)
}

/// The data from which a margin is chosen, and what the default may choose.
#[derive(Clone, Copy)]
pub(crate) struct MarginChoice<'a> {
    pub seen: &'a [f64],
    /// Values that stand for the periods that the asset missed.
    pub backfill: &'a [f64],
    /// Whether only a density with smooth parameters will do.
    pub smooth: bool,
    /// Whether the mirror of the data must get the mirror of the margin.
    pub mirrored: bool,
}

/// The value among those `seen` that `margin` calls all but impossible, if any, with the chance
/// that it gives to one as far out.
pub(crate) fn impossible_value(margin: &dyn Marginal, seen: &[f64]) -> Result<Option<[f64; 2]>> {
    let values = extremes(seen);
    let u = margin.transform_block(&values)?;
    for (side, chance) in [u[0].value(), u[1].complement()].into_iter().enumerate() {
        // A family whose support starts at the least value has nothing to say of that one.
        if chance * (seen.len() as f64) < IMPOSSIBLE && margin.support()?[side] != values[side] {
            return Ok(Some([values[side], chance]));
        }
    }
    Ok(None)
}

impl<'a> MarginChoice<'a> {
    pub(crate) fn of(seen: &'a [f64]) -> Self {
        Self { seen, backfill: &[], smooth: false, mirrored: false }
    }

    fn values(self) -> Arc<[f64]> {
        [self.seen, self.backfill].concat().into()
    }

    /// The fit to its [`values`](Self::values).
    fn fit(self, values: &Arc<[f64]>, family: &str) -> Result<MarginFit> {
        let fit = fit_named(values, family)?;
        if self.backfill.is_empty() {
            return Ok(fit);
        }
        // The backfill shapes the margin, but it is no evidence for one family over another.
        let loglik = fit.loglik * self.seen.len() as f64 / fit.n_obs as f64;
        Ok(Fit {
            loglik,
            n_obs: self.seen.len(),
            errors: Deferred::absent(ERRORS_WITH_GAPS),
            ..fit
        })
    }

    fn ranked(
        self,
        families: &[&str],
        criterion: Criterion,
    ) -> Result<Selection<Arc<dyn Marginal>>> {
        let values = self.values();
        let mut tried =
            Selection::run(families, criterion, |family| self.fit(&values, family), None)?;
        while tried.fits().len() > 1 && has_sharp_end(&tried.best().model.spec()) {
            let reason = format!(
                "it leads only by ending its support at the values seen ({}), where AIC and BIC do \
                 not hold",
                tried.best().estimates()
            );
            tried.skip_best(reason);
        }
        Ok(tried)
    }

    /// The selection among `families`, or else among the default ones.
    pub(crate) fn among(
        self,
        families: Option<&[&str]>,
        criterion: Criterion,
    ) -> Result<Selection<Arc<dyn Marginal>>> {
        let several = families.is_none_or(|names| names.len() > 1);
        for &name in
            families.into_iter().flatten().filter(|&&name| several || name != Constant::NAME)
        {
            let problem = match name.strip_prefix(ZERO_INFLATED) {
                rest if Entry::named(rest.unwrap_or(name))?.parametric().is_none() => {
                    "has no density with a fixed number of parameters"
                }
                Some(_)
                    if !families
                        .into_iter()
                        .flatten()
                        .all(|other| other.starts_with(ZERO_INFLATED)) =>
                {
                    "has an atom in place of a density"
                }
                _ => continue,
            };
            if several {
                let problem = format!("{name} {problem}, to compare with the others; fit it alone");
                return Err(Error::input("families", problem));
            }
        }
        if families != Some(&[Constant::NAME]) {
            check::series("x", self.seen.into(), MIN_ROWS, "fitting a margin")?;
        }
        let atom = Atom::of(self.seen);
        let mut tried = match families {
            Some(families) => self.ranked(families, criterion)?,
            None => self.automatic(atom.filter(|_| !self.smooth), criterion)?,
        };
        let best = tried.best_mut();
        let parametric =
            |name: &str| Entry::named(name).is_ok_and(|own| own.parametric().is_some());
        if several && parametric(best.family.trim_start_matches(ZERO_INFLATED)) {
            best.warnings = warnings_of(&*best.model, true)?;
            *best = best.clone().with_warnings();
        }
        let ignored = atom.filter(|_| parametric(&best.family));
        best.warnings.extend(ignored.map(|atom| atom.ignored_by(&best.family)));
        Ok(tried)
    }

    fn automatic(
        self,
        atom: Option<Atom>,
        criterion: Criterion,
    ) -> Result<Selection<Arc<dyn Marginal>>> {
        if let Some(atom) = atom.filter(|atom| !atom.is_stale_price) {
            let mut only = self.ranked(&["empirical"], criterion)?;
            only.best_mut().warnings.push(format!(
                "{}, so the margin is empirical, and never goes beyond the values seen",
                atom.describe()
            ));
            return Ok(only);
        }
        let prefix = if atom.is_some() { ZERO_INFLATED } else { "" };
        // The GEV is the one default family whose mirror is not among them.
        let families = default_list().into_iter().filter(|&name| !(self.mirrored && name == "gev"));
        let names = families.map(|name| format!("{prefix}{name}")).collect_vec();
        let first = self.ranked(&names.iter().map(String::as_str).collect_vec(), criterion)?;
        let Some([value, chance]) = impossible_value(&*first.best().model, self.seen)? else {
            return Ok(first);
        };
        let reason = format!("{PASSED_OVER} gives {} a chance of only {chance:.0e}", short(value));
        let mut tried = first.clone();
        while tried.values().get(1).is_some_and(|next| next - first.values()[0] < FAR_BEHIND) {
            tried.skip_best(reason.clone());
            let next = &*tried.best().model;
            if next.support()?[0].is_infinite() && impossible_value(next, self.seen)?.is_none() {
                return Ok(tried);
            }
        }
        match (!self.smooth).then(|| self.fit(&self.values(), &format!("{prefix}semiparametric"))) {
            Some(Err(Error::Interrupted)) => Err(Error::Interrupted),
            Some(Ok(fit)) if impossible_value(&*fit.model, self.seen)?.is_none() => {
                first.replaced_by(fit, reason)
            }
            _ => Ok(first),
        }
    }
}
