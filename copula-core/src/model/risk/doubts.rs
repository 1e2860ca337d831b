//! Warnings about a risk figure that come from the returns which the model was fitted to.

use crate::Result;
use crate::label::label_of;
use crate::marginal::family::Domain;
use crate::marginal::registry::Entry;
use crate::model::{Horizon, Model};
use crate::numeric::Prob;

/// A smaller autocorrelation changes the risk of a long horizon by less than a sixth.
const MATERIAL: f64 = 0.15;
/// It must also be this many standard errors from 0.
const CLEAR: f64 = 2.6;

/// Whether an asset that is held loses more than everything in the tail at `level`, though no return
/// seen did. `shortfalls` holds each asset's mean loss in that tail.
pub(super) fn beyond_everything(
    model: &Model,
    weights: &[f64],
    level: f64,
    shortfalls: &[f64],
) -> Result<Option<String>> {
    let lowest = model.estimation().and_then(|fitted| fitted.history.lowest);
    if model.floor().is_some() || lowest.is_none_or(|lowest| lowest < -1.0) {
        return Ok(None);
    }
    for column in (0..model.dim()).filter(|&j| weights[j] > 0.0) {
        let chance = model.margins()[column].cdf_block(&[-1.0])?[0].value();
        if shortfalls[column] > 1.0 || chance > 0.25 * (1.0 - level) {
            return Ok(Some(format!(
                "{} loses more than 100% in the tail, with a chance of {chance:.1e} a period; if \
                 these are simple returns as decimals, fit with floor=-1",
                label_of(model.names(), column).quoted()
            )));
        }
    }
    Ok(None)
}

/// Whether margins that look like amounts are taken for returns: all that are held are of families
/// made for those, or one that is compounded gains more than 100% in most periods.
pub(super) fn amounts(model: &Model, weights: &[f64], horizon: Horizon) -> Result<Option<String>> {
    let held = || model.margins().iter().zip(weights).filter(|own| *own.1 != 0.0).map(|own| own.0);
    let mut compounds = false;
    for margin in held().filter(|_| horizon.limits_losses()) {
        let [least, median, most] = margin.ppf_block(&[0.0, 0.5, 1.0].map(Prob::new))?[..] else {
            continue;
        };
        compounds |= median > 1.0 || (least >= 0.0 && most > 1.0);
    }
    let positive = held().all(|margin| {
        Entry::named(margin.spec().family()).is_ok_and(|own| own.domain() != Domain::Real)
    });
    Ok(((compounds || positive) && !model.is_of_losses()).then(|| {
        format!(
            "the margins look like amounts, and are taken for returns: a large value is a gain{}; for \
             claims or defaults, build or fit the model with losses=True",
            if horizon.limits_losses() { ", and the periods compound" } else { "" }
        )
    }))
}

/// Whether the assets that are held had an autocorrelation that the model ignores. Each counts by
/// its weight times its spread.
pub(super) fn autocorrelation(model: &Model, weights: &[f64]) -> Result<Option<String>> {
    let Some(fitted) = model.estimation() else { return Ok(None) };
    let (mut total, mut size) = (0.0, 0.0);
    for ((margin, weight), rho) in
        model.margins().iter().zip(weights).zip(&fitted.history.autocorrelations)
    {
        let ends = margin.ppf_block(&[0.05, 0.95].map(Prob::new))?;
        let own = weight.abs() * (ends[1] - ends[0]);
        (total, size) = (total + own * rho, size + own);
    }
    let rho = total / size;
    Ok((rho.abs() > MATERIAL.max(CLEAR / (fitted.n_obs as f64).sqrt())).then(|| {
        format!(
            "the assets held have an autocorrelation of {rho:.2} on average, which this model \
             ignores, so it {} the risk over several periods; fit with forecast=True",
            if rho > 0.0 { "understates" } else { "overstates" }
        )
    }))
}

/// Whether a margin's tail is so heavy that a payoff which grows with it would mislead.
pub(super) fn of_payoff(model: &Model) -> Option<String> {
    let indices = model.margins().iter().map(|margin| margin.tail_index()).enumerate();
    let (column, index) = indices.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|own| own.1 <= 2.0)?;
    let [moment, consequence] = match index {
        ..=1.0 => ["mean", "the true ES is infinite"],
        _ => ["variance", "ES is less sure than its standard error says"],
    };
    let name = label_of(model.names(), column).quoted();
    Some(format!(
        "the margin of {name} has no finite {moment}, so if the loss grows with it, {consequence}"
    ))
}
