//! A model's fit from end to end: each asset alone, then its margin, and then the copula.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::ArrayView2;

use super::asset::{Filtered, Margin};
use super::history::{History, Span, autocorrelation, row_name};
use super::table::{MIN_ROWS, Role, Table, line};
use super::{Estimation, dependence, forecast};
use crate::copula::base::embedded::Embedded;
use crate::fit::margin::backfill::backfill;
use crate::fit::margin::choice::impossible_value;
use crate::fit::margin::shared_skew::{prefer_skew, shared_skew};
use crate::fit::{Known, MOST_SIMULATED, Observations, Origin, Sample, refine, row_weights};
use crate::label::label_of;
use crate::model::asset::AssetModel;
use crate::model::{FitOptions, Model, Stages};
use crate::numeric::parallel;
use crate::series::dates::Calendar;
use crate::series::{Frequency, MIN_GARCH_ROWS};
use crate::text::short;
use crate::{Error, Result};

/// Refuses options that contradict each other or the `table`, before any work is done.
fn check(table: &Table, has_gaps: bool, options: &FitOptions) -> Result<()> {
    let dim = table.columns.len();
    if let Some((column, _)) = options.own_margins.iter().find(|&&(column, _)| column >= dim) {
        return Err(Error::input("margins", format!("there is no column {column} among {dim}")));
    }
    let has_twins = table.roles.iter().any(|role| matches!(role, Role::Twin { .. }));
    let is_censored = options.censored.as_ref().is_some_and(|own| own.iter().any(|&x| x));
    let in_time = [
        (options.forecast, "forecast"),
        (options.garch.is_some(), "garch"),
        (options.unsmooth.is_some(), "unsmooth"),
        (options.dynamic.is_some(), "dynamic"),
        (options.regimes.is_some(), "regimes"),
        (options.method == Stages::Pseudo, "method=\"pseudo\""),
    ];
    // Each of these options, with how many of those it rules out, and why.
    let exclusive = [
        (options.losses, "losses", 3, "is for returns"),
        (options.row_weights.is_some(), "row_weights", 5, "takes each period once, in its order"),
        (is_censored, "censored", 6, "needs every value exactly"),
    ];
    for (_, argument, count, why) in exclusive.into_iter().filter(|own| own.0) {
        if let Some((_, other)) = in_time[..count].iter().find(|own| own.0) {
            let problem =
                format!("cannot stand beside {other}, which {why}; leave one of them out");
            return Err(Error::input(argument, problem));
        }
    }
    let beyond_full = [
        (options.forecast, "a forecast"),
        (options.garch.is_some(), "GARCH models"),
        (has_gaps, "gaps"),
        (has_twins, "an asset twice"),
        (is_censored && table.distinct().len() > 2, "censored values among more than two assets"),
    ];
    if let Some((_, what)) = beyond_full.iter().find(|own| own.0 && options.method == Stages::Full)
    {
        return Err(Error::input(
            "method",
            format!("full does not take {what}; use ifm or pseudo"),
        ));
    }
    if has_gaps && options.regimes.is_some() {
        let problem = r#"cannot be fitted where there are gaps; use dynamic, or missing="drop""#;
        return Err(Error::input("regimes", problem));
    }
    dependence::check([table.rows.len(), table.distinct().len()], has_gaps, options)
}

/// For each asset, values that stand for its gaps.
fn backfills(table: &Table, assets: &[Filtered], options: &FitOptions) -> Result<Vec<Vec<f64>>> {
    let distinct = table.distinct();
    let mut columns = distinct.iter().map(|&j| assets[j].innovations.clone()).collect_vec();
    if let Some(weights) = table.weights(options) {
        let rows = row_weights::resampled(&weights, 0..weights.len());
        for (x, &j) in columns.iter_mut().zip(&distinct) {
            if rows.iter().dedup().filter(|&&row| !x[row].is_nan()).count() < MIN_ROWS {
                let problem = format!(
                    "fewer than {MIN_ROWS} of its values have row_weights that count; leave it out"
                );
                return Err(Error::input("returns", problem).in_column(j));
            }
            *x = rows.iter().map(|&row| x[row]).collect();
        }
    }
    let mut all = vec![Vec::new(); assets.len()];
    for (j, values) in distinct.into_iter().zip(backfill(&columns, options.names_only("gaussian"))?)
    {
        all[j] = values;
    }
    for (j, role) in table.roles.iter().enumerate() {
        if let Role::Twin { of, .. } = *role {
            let [intercept, slope, _] = line(&assets[of].innovations, &assets[j].innovations);
            all[j] = all[of].iter().map(|x| intercept + slope * x).collect();
        }
    }
    Ok(all)
}

/// The warnings about each asset that has no GARCH model, or a return that its margin cannot have.
fn remarks(
    table: &Table,
    assets: &[Filtered],
    seen: &[Sample],
    fitted: &Estimation,
    options: &FitOptions,
) -> Result<Vec<String>> {
    let mut remarks =
        Vec::from_iter(table.weights(options).as_deref().and_then(row_weights::warning));
    for (j, (asset, fit)) in assets.iter().zip(&fitted.margin_fits).enumerate() {
        let name = label_of(options.names.as_deref(), j).quoted();
        if options.has_garch() && asset.garch.is_none() && table.roles[j] != Role::Constant {
            let least = if options.forecast { MIN_ROWS } else { MIN_GARCH_ROWS };
            remarks.push(format!(
                "{name} moves in fewer than {least} periods, too few for a GARCH model, so \
                 its volatility is constant"
            ));
        }
        if let Some([value, chance]) = impossible_value(&*fit.model, &seen[j], options.losses)? {
            let row = asset.innovations.iter().position(|&z| z == value).unwrap_or(0);
            let named = options.margin_families(j).is_some();
            remarks.push(format!(
                "margin of {name}: the {} calls the {} of {} ({}) all but impossible, with a \
                 chance of {chance:.0e}; check that value{}",
                fit.family,
                if options.losses { "loss" } else { "return" },
                short(table.columns[j][row]),
                row_name(options.dates.as_deref(), table.rows[row]),
                if named { ", or let the margins be chosen" } else { "" },
            ));
        }
    }
    Ok(remarks)
}

/// The model of `returns`, but for its names.
pub(super) fn fit(returns: ArrayView2<f64>, options: &FitOptions) -> Result<Model> {
    let mut table = Table::new(returns, options)?;
    let (dim, distinct) = (table.columns.len(), table.distinct());
    let ragged =
        |column: &dyn Fn(usize) -> Vec<bool>| !distinct.iter().map(|&j| column(j)).all_equal();
    let has_gaps =
        options.keeps_gaps() && ragged(&|j| table.columns[j].iter().map(|x| x.is_nan()).collect());
    check(&table, has_gaps, options)?;
    let learns = has_gaps && !options.names_only("independence");
    let apart =
        learns.then(|| table.check_overlap(options.names.as_deref())).transpose()?.flatten();
    let locate = |column: usize| {
        move |error: Error| {
            error
                .renamed("x", "returns")
                .renamed("family", "margins")
                .in_column_of("returns", column)
        }
    };
    let mut assets =
        parallel::map(0..dim, |j| Filtered::fit(&table, j, options).map_err(locate(j)))?;
    let common =
        if options.forecast { forecast::filter(&table, &mut assets, options)? } else { None };
    let (lowest, dates) = (table.lowest(), options.dates.as_deref());
    let seen_rows =
        |j: usize| table.columns[j].iter().zip(&table.rows).filter(|(x, _)| !x.is_nan());
    let last =
        dates.and_then(|dates| (0..dim).flat_map(seen_rows).map(|(_, &row)| dates[row]).max());

    // Unsmoothing costs the first rows, and in others nothing that moves may have a value.
    let counts = |row: usize| distinct.iter().any(|&j| !assets[j].innovations[row].is_nan());
    let kept = (0..table.rows.len()).filter(|&row| counts(row)).collect_vec();
    if kept.len() < table.rows.len() {
        table.rows = kept.iter().map(|&row| table.rows[row]).collect();
        for x in assets.iter_mut().map(|asset| &mut asset.innovations).chain(&mut table.columns) {
            *x = kept.iter().map(|&row| x[row]).collect();
        }
    }

    let fills = if learns && !options.losses {
        backfills(&table, &assets, options)?
    } else {
        vec![Vec::new(); dim]
    };
    let mut margins = parallel::map(fills.into_iter().enumerate(), |(j, fill)| {
        assets[j].margin(&table, j, fill, options).map_err(locate(j))
    })?;
    let is_open = |&j: &usize| options.margin_families(j).is_none() && !options.losses;
    if let Some(side) =
        shared_skew(distinct.iter().copied().filter(is_open).map(|j| &margins[j].tried))
    {
        for j in (0..dim).filter(is_open) {
            let mirrored = matches!(table.roles[j], Role::Twin { mirrored: true, .. });
            let side = if mirrored { -side } else { side };
            let Margin { tried, seen, .. } = &mut margins[j];
            prefer_skew(tried, side, seen)?;
        }
    }
    let columns = parallel::map(0..dim, |j| match table.roles[j] {
        Role::Constant => Ok(None),
        role => {
            let column = assets[j].uniforms(&margins[j], &table, j, options).map_err(locate(j))?;
            Ok((role == Role::Distinct).then_some(column))
        }
    })?;
    let (columns, intervals): (Vec<_>, Vec<_>) = columns.into_iter().flatten().unzip();
    let (margins, seen): (_, Vec<_>) = margins.into_iter().map(|own| (own.tried, own.seen)).unzip();
    let is_exact = distinct.len() <= 2
        || (distinct.len() <= MOST_SIMULATED && !has_gaps && !options.follows_time());
    let drawn = (!is_exact && intervals.iter().any(|own| !own.is_empty())).then(|| {
        format!(
            "counts and censored values have their own likelihood among up to {MOST_SIMULATED} assets \
             with no gaps and no dynamics; here each is a point drawn under a Gaussian copula, which \
             understates any tail dependence"
        )
    });
    let weights = table.weights(options);
    let fitted_data = |(_, origin): &(_, Origin)| {
        if let Origin::Fitted(data) = origin { Some(data.clone()) } else { None }
    };
    let margin_data = columns.iter().filter_map(fitted_data).collect_vec();
    let observed = |&j: &usize| assets[j].innovations.iter().map(|z| !z.is_nan()).collect();
    let observed = distinct.iter().filter(|_| has_gaps).map(observed).collect();
    let copula =
        Observations::new(columns, Known { observed, intervals, weights: weights.clone() })
            .and_then(|data| {
                dependence::choose(&data, distinct.len(), &options.for_columns(&distinct, dim))
            })
            .map_err(|error| {
                error.renamed("u", "returns").renamed("family", "copula").among(&distinct)
            })?;

    // Where each row starts among those that the weights stand for, and where the last one ends.
    let mut starts = vec![0.0];
    (0..kept.len())
        .for_each(|k| starts.push(starts[k] + weights.as_ref().map_or(1.0, |own| own[k])));
    let n_obs = row_weights::n_obs(starts[kept.len()]);
    let mut fitted = Estimation::new(margins, copula, options.method, [n_obs, table.n_dropped]);
    if options.method == Stages::Full {
        let own = distinct.iter().map(|&j| fitted.margin_fits[j].clone()).collect();
        let (refined, copula) = refine(&(own, fitted.copula_fit), &margin_data, options.losses)?;
        distinct.iter().zip(refined).for_each(|(&j, fit)| fitted.margin_fits[j] = fit);
        fitted.copula_fit = copula;
    }
    let embed = |copula: &Arc<_>| Embedded::wrap(Arc::clone(copula), table.links());
    fitted.copula.change_models(embed)?;
    fitted.copula.pair = fitted.copula.pair.map(|pair| pair.map(|k| distinct[k]));
    fitted.copula_fit.model = embed(&fitted.copula_fit.model)?;

    let any_gap = options.keeps_gaps() && returns.iter().any(|x| x.is_nan());
    let span = |j: usize| Span::new(returns, j, dates, &assets[j].innovations, &starts);
    let censored = |own: &Sample| {
        let rows = own.censored.iter().flat_map(|own| own.iter().positions(|&x| x));
        own.select(&rows.collect_vec()).total() / own.total()
    };
    fitted.history = History {
        lowest: Some(lowest),
        autocorrelations: assets.iter().map(|asset| autocorrelation(&asset.innovations)).collect(),
        spans: (0..dim).filter(|_| any_gap).map(span).collect(),
        censored: seen.iter().filter(|_| options.censored.is_some()).map(censored).collect(),
    };
    fitted.remarks = apart
        .into_iter()
        .chain(drawn)
        .chain(remarks(&table, &assets, &seen, &fitted, options)?)
        .collect();
    (fitted.unsmoothing, fitted.options) = (options.unsmooth, Some(options.kept(returns)));
    let mut models = Vec::new();
    for (j, Filtered { filter, warnings, garch, dynamics, .. }) in assets.into_iter().enumerate() {
        fitted.notes.extend(warnings.into_iter().map(|text| (j, text)));
        fitted.without_garch.extend((options.has_garch() && garch.is_none()).then_some(j));
        fitted.garch.extend(garch);
        let plain = AssetModel::new(fitted.margin_fits[j].model.clone());
        models.push(AssetModel { unsmoothing: filter, dynamics, floor: options.floor, ..plain });
    }
    let mut model = Model::of(fitted.copula_fit.model.clone(), models)?.with_common(common)?;
    model.calendar = Calendar { last, frequency: dates.and_then(Frequency::of) };
    model.estimation = Some(Arc::new(fitted));
    Ok(if options.losses { model.of_losses() } else { model })
}
