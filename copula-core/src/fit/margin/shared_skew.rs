//! A skew that a table's assets show together, though each alone has too few rows to prove it.
//!
//! AIC gives most assets of a monthly table a symmetric margin. If they all lean toward losses, a
//! portfolio's tail is then too thin.

use std::sync::Arc;

use super::atom::ZERO_INFLATED;
use super::choice::{FAR_BEHIND, impossible_value};
use crate::Result;
use crate::fit::{Fit, PASSED_OVER, Sample, Selection};
use crate::marginal::Marginal;
use crate::stats::moments::median;

/// The assets move together, so all of them are taken to hold the evidence of this many, or of
/// half their number if that is less. Fewer have no shared skew.
const EFFECTIVE_ASSETS: usize = 3;
/// The standard errors by which their skew must stand clear of 0.
const CLEAR: f64 = 2.0;
const SYMMETRIC: [&str; 3] = ["normal", "student_t", "logistic"];
/// Why a symmetric family lost, after [`PASSED_OVER`].
pub(crate) const NOT_SKEWED: &str = "lacks the skew that the assets share";

type Margins = Selection<Arc<dyn Marginal>>;

fn family(fit: &Fit<Arc<dyn Marginal>>) -> &str {
    fit.family.trim_start_matches(ZERO_INFLATED)
}

/// The place of the skewed t among the fits `tried`, and the signed root of its likelihood ratio to
/// the t, which is about standard normal if there is no skew.
fn evidence(tried: &Margins) -> Option<(usize, f64)> {
    let place = |name: &str| tried.fits().iter().position(|fit| family(fit) == name);
    let [skewed, plain] = [place("skew_t")?, place("student_t")?];
    let (fits, spec) = (tried.fits(), tried.fits()[skewed].model.spec());
    let skew = spec.nested("margin").unwrap_or(&spec).number("skew").ok()?;
    Some((
        skewed,
        (2.0 * (fits[skewed].loglik - fits[plain].loglik)).max(0.0).sqrt().copysign(skew),
    ))
}

/// The side to which the assets lean together, as 1 or −1, if they clearly do.
pub(crate) fn shared_skew<'a>(all: impl Iterator<Item = &'a Margins>) -> Option<f64> {
    let roots = Some(all.filter_map(evidence).map(|(_, root)| root).collect::<Vec<_>>());
    // By the median, so that no one asset decides, such as cash that never loses.
    let roots = roots.filter(|roots| roots.len() >= EFFECTIVE_ASSETS)?;
    let (worth, typical) = ((0.5 * roots.len() as f64).min(EFFECTIVE_ASSETS as f64), median(roots));
    (typical.abs() * worth.sqrt() > CLEAR).then_some(typical.signum())
}

/// Puts the skewed t ahead of the symmetric families `tried`, if it leans to that `side` too and is
/// a sound fit to the values `seen`.
pub(crate) fn prefer_skew(tried: &mut Margins, side: f64, seen: &Sample) -> Result<()> {
    let Some((place, root)) = evidence(tried) else { return Ok(()) };
    let (ahead, skewed) = (&tried.fits()[..place], &tried.fits()[place]);
    if root * side > 0.0
        && ahead.iter().all(|fit| SYMMETRIC.contains(&family(fit)))
        && tried.values()[place] - tried.values()[0] < FAR_BEHIND
        && skewed.warnings.is_empty()
        && impossible_value(&*skewed.model, seen, false)?.is_none()
    {
        (0..place).for_each(|_| tried.skip_best(format!("{PASSED_OVER} {NOT_SKEWED}")));
    }
    Ok(())
}
