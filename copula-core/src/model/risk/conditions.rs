//! What a model's scenarios are given, period by period, as conditions on its copula.
//!
//! The assets that a period lacks are drawn given the rest of that period. Under a model with a state,
//! the given returns are put on the copula's scale by the model as the earlier given returns leave it.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, Axis};

use crate::copula::base::conditioned::{Conditioned, worst};
use crate::copula::base::sampling::check_given;
use crate::copula::{Copula, SampleOptions, Sampling};
use crate::fit::intervals_of;
use crate::marginal::cdf_below;
use crate::model::Model;
use crate::model::asset::AssetModel;
use crate::model::fitting::table::check_floor;
use crate::numeric::{Prob, checkpoint};
use crate::stats::Missing;
use crate::{Error, Result, check};

/// A period in which something is given.
pub(super) struct Period {
    /// Each asset's return, if that is given.
    pub returns: Vec<Option<f64>>,
    /// The copula as the earlier periods leave it.
    pub copula: Arc<dyn Copula>,
    /// Its draws, unless none are needed.
    pub draws: Option<Conditioned>,
}

impl Period {
    /// The next period of `model`, under the `options`. Draws of a copula that moves are needed if it is
    /// to `branch` from them.
    fn new(model: &Model, mut options: SampleOptions, branch: bool) -> Result<Option<Self>> {
        let (dim, copula) = (model.dim(), model.copula().clone());
        let ranged = options.between.iter().map(|&(asset, [low, _])| (asset, low));
        check_given(&options.given.iter().copied().chain(ranged).collect_vec(), dim)?;
        if options.is_free() {
            return Ok(None);
        }
        let mut returns = vec![None; dim];
        for &(asset, value) in &options.given {
            returns[asset] =
                Some(check::finite_number("given", value).map_err(|e| e.in_column(asset))?);
        }
        if model.is_of_losses() {
            options.within = options.below.drain(..).map(|own| worst(own, true)).try_collect()?;
        }
        for (asset, [low, high]) in std::mem::take(&mut options.between) {
            let margin = &*model.margins()[asset];
            let ends = (low < high).then(|| {
                Ok::<_, Error>([cdf_below(margin, &[low])?[0], margin.cdf_block(&[high])?[0]])
            });
            let problem = format!("the asset's margin has nothing from {low:?} to {high:?}");
            let ends = ends.transpose()?.filter(|[from, to]| to.minus(*from) > 0.0);
            options.within.push((
                asset,
                ends.ok_or_else(|| Error::input("between", problem).in_column(asset))?,
            ));
        }
        let is_whole =
            options.given.len() == dim && options.path.is_some() && options.below.is_empty();
        if is_whole && !(branch && copula.dynamic().is_some()) {
            return Ok(Some(Self { returns, copula, draws: None }));
        }
        let mut points = Vec::new();
        for &(asset, value) in &options.given {
            let (margin, locate) =
                (&*model.margins()[asset], |e: Error| e.in_argument("given").in_column(asset));
            let u = margin.transform_block(&[value]).map_err(locate)?[0];
            let rule = "a return that the asset's margin allows (is it in the model's unit?)";
            check::number("given", value, u.tail() >= Prob::MIN_TAIL, rule).map_err(locate)?;
            match intervals_of(margin, &[value], None)?[..] {
                [(_, [low, high])] => {
                    let rule = "a count that the asset's margin allows";
                    check::number("given", value, high.minus(low) > 0.0, rule).map_err(locate)?;
                    options.within.push((asset, [low, high]));
                }
                _ => points.push((asset, u)),
            }
        }
        options.check_sampling(dim)?;
        let draws = Conditioned::new(dim, &|order| copula.subset(order), points, &options)?;
        Ok(Some(Self { returns, copula, draws: Some(draws) }))
    }
}

fn along(
    model: &Model,
    path: &Array2<f64>,
    options: &SampleOptions,
    periods: usize,
) -> Result<Vec<Option<Period>>> {
    check::width("given", path.view(), model.dim())?;
    check::rows("given", path.nrows(), 1, "a path")?;
    check_floor(path.view(), model.floor()).map_err(|error| error.renamed("returns", "given"))?;
    if !options.given.is_empty() {
        return Err(Error::input("given", "takes a path or one period's returns, and not both"));
    }
    // The path is of returns as the model describes them.
    let plain = |asset: &AssetModel| AssetModel { unsmoothing: None, ..asset.clone() };
    let mut today = model.clone().with_assets(model.assets().iter().map(plain).collect())?;
    let is_free = |row: usize| {
        row < periods && (row >= path.nrows() || path.row(row).iter().all(|x| x.is_nan()))
    };
    let mut found = Vec::new();
    for (row, returns) in path.outer_iter().enumerate() {
        checkpoint()?;
        let locate = |error: Error| error.renamed("returns", "given").in_row(row);
        let later = if options.sampling == Sampling::Inversion {
            options.sampling
        } else {
            Sampling::Random
        };
        let mut own = match row {
            0 => options.clone(),
            _ => SampleOptions {
                path: options.path.clone(),
                ..SampleOptions::new(0).sampling(later)
            },
        };
        own.given = returns.iter().copied().enumerate().filter(|(_, x)| !x.is_nan()).collect();
        found.push(Period::new(&today, own, is_free(row + 1)).map_err(locate)?);
        if today.has_state() && row + 1 < path.nrows() {
            today = today.advanced(returns.insert_axis(Axis(0)), Missing::Keep).map_err(locate)?;
        }
    }
    Ok(found)
}

/// The leading periods of so many `periods`, up to the last in which the `options` give anything.
pub(super) fn of(
    model: &Model,
    options: &SampleOptions,
    periods: usize,
) -> Result<Vec<Option<Period>>> {
    let found = match &options.path {
        Some(path) if path.nrows() > periods => {
            let problem = format!("is {periods}, and the given path has {} periods", path.nrows());
            Err(Error::input("horizon", problem))
        }
        Some(path) => along(model, path, options, periods),
        None => Period::new(model, options.clone(), periods > 1).map(|first| vec![first]),
    };
    found.map_err(|error| error.with_names(model.names()))
}
