//! The choice of a margin among families.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::ArrayView1;

use super::atom::{Atom, ZERO_INFLATED};
use super::data::has_sharp_end;
use super::{MIN_ROWS, fit_named, has_density, warnings_of};
use crate::fit::{
    Criterion, Deferred, ERRORS_WITH_GAPS, Fit, MarginFitOptions, PASSED_OVER, Sample, Selection,
    row_weights,
};
use crate::marginal::family::Domain;
use crate::marginal::registry::{Entry, default_list, with_domain};
use crate::marginal::{Constant, Marginal};
use crate::stats::moments::{extremes, mean_and_sd, median};
use crate::text::short;
use crate::{Error, Result, check};

/// A margin that expects fewer values than this, as far out as one that was seen, calls that value
/// all but impossible. The true law does so to one sample in 200, in each tail.
const IMPOSSIBLE: f64 = 0.005;
/// A family that trails the best by this much of the criterion has no support in the data.
pub(super) const FAR_BEHIND: f64 = 10.0;
/// Whole numbers with a smaller standard deviation are counts, and any others are rounded amounts.
const WIDEST_COUNTS: f64 = 30.0;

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
///
/// # Errors
///
/// [`Error::Input`] if `x` is too short, is constant or has a non-finite value, if `families` is
/// empty or names one that is unknown or not comparable by likelihood, or if the criterion is
/// Kendall's. A family with no estimate is skipped; [`Error::Fit`] if all are.
pub fn select_margin(
    x: ArrayView1<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Marginal>>> {
    select_margin_with(x, families, criterion, &MarginFitOptions::default())
}

/// [`select_margin`], for values that have weights, are censored, or are amounts lost.
///
/// # Errors
///
/// Those of [`select_margin`], and [`Error::Input`] if the weights or censoring flags are invalid,
/// as in [`fit_margin_with`](crate::fit::fit_margin_with).
pub fn select_margin_with(
    x: ArrayView1<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
    options: &MarginFitOptions,
) -> Result<Selection<Arc<dyn Marginal>>> {
    options.apply(x, |seen| {
        let choice = MarginChoice { losses: options.losses, ..MarginChoice::of(seen) };
        let mut tried = choice.among(families, criterion)?;
        tried.best_mut().warnings.extend(seen.weights.as_deref().and_then(row_weights::warning));
        Ok(tried)
    })
}

/// The data from which a margin is chosen, and what the default may choose.
#[derive(Clone, Copy)]
pub(crate) struct MarginChoice<'a> {
    pub seen: &'a Sample,
    /// The same with any values that stand for the periods that the asset missed.
    pub completed: &'a Sample,
    /// Whether the values are amounts lost.
    pub losses: bool,
    /// Whether only a density with smooth parameters will do.
    pub smooth: bool,
    /// Whether the mirror of the data must get the mirror of the margin.
    pub mirrored: bool,
}

/// The value among those `seen` that `margin` calls all but impossible, if any, with the chance
/// that it gives to one as far out. Of amounts lost, only the largest is in question. So is no value
/// whose weight is under a tenth of the mean.
pub(crate) fn impossible_value(
    margin: &dyn Marginal,
    seen: &Sample,
    losses: bool,
) -> Result<Option<[f64; 2]>> {
    let least = 0.1 * seen.total() / seen.x.len() as f64;
    let weighty = |weights: &[f64]| weights.iter().positions(|&own| own >= least).collect_vec();
    let (mut values, mut count) = (extremes(&seen.x), seen.x.len() as f64);
    if let Some(weights) = &seen.weights {
        let [least, most] = margin.support()?;
        values = extremes(&seen.select(&weighty(weights)).x).map(|x| x.clamp(least, most));
        count = row_weights::effective_size(weights);
    }
    let u = margin.transform_block(&values)?;
    for (side, chance) in
        [u[0].value(), u[1].complement()].into_iter().enumerate().skip(losses.into())
    {
        // A family whose support starts at the least value has nothing to say of that one.
        if chance * count < IMPOSSIBLE && margin.support()?[side] != values[side] {
            return Ok(Some([values[side], chance]));
        }
    }
    Ok(None)
}

impl<'a> MarginChoice<'a> {
    pub(crate) fn of(seen: &'a Sample) -> Self {
        Self { seen, completed: seen, losses: false, smooth: false, mirrored: false }
    }

    fn fit(self, family: &str) -> Result<MarginFit> {
        let fit = fit_named(self.completed, family)?;
        if self.completed.x.len() == self.seen.x.len() {
            return Ok(fit);
        }
        // The backfill shapes the margin, but it is no evidence for one family over another.
        let loglik = fit.loglik * self.seen.total() / self.completed.total();
        Ok(Fit {
            loglik,
            n_obs: row_weights::n_obs(self.seen.total()),
            errors: Deferred::absent(ERRORS_WITH_GAPS),
            ..fit
        })
    }

    fn impossible(self, margin: &dyn Marginal) -> Result<Option<[f64; 2]>> {
        impossible_value(margin, self.seen, self.losses)
    }

    fn ranked(
        self,
        families: &[&str],
        criterion: Criterion,
    ) -> Result<Selection<Arc<dyn Marginal>>> {
        let mut tried = Selection::run(families, criterion, |family| self.fit(family), None)?;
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
        let is_count = |name: &str| Entry::named(name).is_ok_and(|own| own.domain().is_of_counts());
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
                _ if is_count(name) && !families.into_iter().flatten().all(|own| is_count(own)) => {
                    "has probabilities in place of a density"
                }
                _ => continue,
            };
            if several {
                let problem = format!("{name} {problem}, to compare with the others; fit it alone");
                return Err(Error::input("families", problem));
            }
        }
        if families != Some(&[Constant::NAME]) {
            self.seen.check_censoring()?;
            check::series("x", self.seen.x[..].into(), MIN_ROWS, "fitting a margin")?;
        }
        let atom = Atom::of(&self.seen.exact());
        let mut tried = match families {
            Some(families) => self.ranked(families, criterion)?,
            None => self.automatic(atom.filter(|_| !self.smooth), criterion)?,
        };
        let best = tried.best_mut();
        if several && has_density(best.family.trim_start_matches(ZERO_INFLATED)) {
            best.warnings = warnings_of(&*best.model, Some(self.losses.into()))?;
            *best = best.clone().with_warnings();
        }
        let ignored = atom.filter(|_| has_density(&best.family));
        best.warnings.extend(ignored.map(|atom| atom.ignored_by(&best.family)));
        Ok(tried)
    }

    /// The families that suit amounts lost, if none of those is negative.
    fn for_amounts(self) -> Option<Vec<String>> {
        let x = &self.seen.x;
        let all_in = |domain: Domain| x.iter().all(|&x| domain.holds(x));
        let counts = match () {
            () if !self.losses || !all_in(Domain::NotNegative) => return None,
            () if all_in(Domain::Binary) => Some(Domain::Binary),
            () => {
                (all_in(Domain::Whole) && mean_and_sd(x).1 < WIDEST_COUNTS).then_some(Domain::Whole)
            }
        };
        if let Some(domain) = counts {
            return Some(with_domain(domain).map(str::to_owned).collect());
        }
        let positive = [Domain::Positive, Domain::NotNegative].into_iter().flat_map(with_domain);
        // A law of any sign suits amounts that keep well clear of 0, and a GPD those above a deductible.
        let ((mean, sd), least) = (mean_and_sd(x), extremes(x)[0]);
        let suits =
            |&name: &&str| mean > 3.0 * sd || (name == "gpd" && least > 0.1 * median(x.to_vec()));
        Some(match all_in(Domain::Positive) {
            true => positive
                .chain(default_list().into_iter().filter(suits))
                .map(str::to_owned)
                .collect(),
            false => positive.map(|name| format!("{ZERO_INFLATED}{name}")).collect(),
        })
    }

    fn automatic(
        self,
        atom: Option<Atom>,
        criterion: Criterion,
    ) -> Result<Selection<Arc<dyn Marginal>>> {
        let (amounts, may_follow) = (self.for_amounts(), self.seen.censored.is_none());
        let is_open = may_follow && amounts.as_ref().is_none_or(|names| has_density(&names[0]));
        if let Some(atom) = atom.filter(|atom| !atom.is_stale_price && is_open) {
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
        let may_follow = may_follow && !self.smooth && amounts.is_none();
        let names =
            amounts.unwrap_or_else(|| families.map(|name| format!("{prefix}{name}")).collect());
        let first = self.ranked(&names.iter().map(String::as_str).collect_vec(), criterion)?;
        let Some([value, chance]) = self.impossible(&*first.best().model)? else {
            return Ok(first);
        };
        let reason = format!("{PASSED_OVER} gives {} a chance of only {chance:.0e}", short(value));
        let mut tried = first.clone();
        while tried.values().get(1).is_some_and(|next| next - first.values()[0] < FAR_BEHIND) {
            tried.skip_best(reason.clone());
            let next = &*tried.best().model;
            if next.support()?[usize::from(self.losses)].is_infinite()
                && self.impossible(next)?.is_none()
            {
                return Ok(tried);
            }
        }
        match may_follow.then(|| self.fit(&format!("{prefix}semiparametric"))) {
            Some(Err(Error::Interrupted)) => Err(Error::Interrupted),
            Some(Ok(fit)) if self.impossible(&*fit.model)?.is_none() => {
                first.replaced_by(fit, reason)
            }
            _ => Ok(first),
        }
    }
}
