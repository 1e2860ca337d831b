//! The second stage of a model's fit: the choice of its copula.

use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;

use super::options::borrowed;
use super::wide::{is_wide, outgrows_dcc, shortlist};
use crate::copula::dynamic::dcc;
use crate::copula::registry::listed;
use crate::copula::{Copula, DefaultList, FACTOR, SHRUNK, SKEW_T_MARKET, vine};
use crate::fit::{
    CopulaFitOptions, Criterion, Fit, FitPlan, Method, NO_GAPS, Observations, Selection, Target,
    Truncation, VineOptions, check_takes_gaps, choose_copula, choose_dcc, fit_moving, regimes_of,
};
use crate::limits::{self, MAX_DIM, MAX_DYNAMIC_DIM};
use crate::model::{FitOptions, Stages};
use crate::{Error, Label, Result};

/// The numbers of assets for which a vine is tried without being asked for.
const VINE_DIMS: RangeInclusive<usize> = 3..=100;
/// With more assets, such a vine keeps only the trees that lower the BIC, to save time.
const MOST_FOR_WHOLE: usize = 30;
/// The families whose correlations can move.
const MOVING: [&str; 4] = ["gaussian", "student_t", "skew_t", SKEW_T_MARKET];
/// With fewer rows, the correlations of a forecast are constant.
const ROWS_TO_MOVE: usize = 60;
/// The full likelihood moves them less than a composite one, which forecasts better. With more
/// assets it is too slow.
const MOST_FOR_FULL: usize = 20;

fn automatic(dim: usize, options: &FitOptions) -> Vec<String> {
    let mut names = listed(DefaultList::Model, dim);
    names.extend((dim > 2).then(|| SKEW_T_MARKET.into()));
    names.extend((VINE_DIMS.contains(&dim) || options.vine.is_some()).then(|| vine::NAME.into()));
    if dim == 1 { vec!["independence".to_owned()] } else { names }
}

/// Whether it is a factor copula whose correlations move, in a table of so many `rows`.
fn moves_by_factors(dim: usize, rows: usize, options: &FitOptions) -> bool {
    let dcc = options.dynamic.as_ref();
    let asks_dcc =
        dcc.is_some_and(|own| own.family.is_some() || own.asymmetric.or(own.composite).is_some());
    let is_open = options.regimes.is_none() && options.vine.is_none() && dim > 1 && !asks_dcc;
    let moves = dcc.is_some() || (options.forecast && rows >= ROWS_TO_MOVE);
    let wanted = match dcc {
        _ if options.copulas.is_some() => options.names_only(FACTOR),
        Some(_) => dim > MAX_DYNAMIC_DIM || dim >= rows,
        None => outgrows_dcc(dim, rows),
    };
    is_open && moves && wanted
}

/// Refuses options that contradict each other, before any work is done.
pub(crate) fn check([rows, dim]: [usize; 2], has_gaps: bool, options: &FitOptions) -> Result<()> {
    let (regimes, dynamic) = (options.regimes.is_some(), options.dynamic.is_some());
    let named = || options.copulas.iter().flatten();
    if dim > MAX_DIM {
        let plain = CopulaFitOptions::default();
        named()
            .try_for_each(|name| FitPlan::new(name.into(), dim, &plain).map(drop))
            .map_err(|error| error.renamed("family", "copula"))?;
        if regimes || options.vine.is_some() || options.method == Stages::Full {
            limits::check_dim(dim, 1)?;
        }
    }
    let unrefined = named().find(|name| [FACTOR, SHRUNK].contains(&name.as_str()));
    if let Some(name) = unrefined.filter(|_| options.method == Stages::Full) {
        let problem = format!("full does not take the {name} copula; use ifm or pseudo");
        return Err(Error::input("method", problem));
    } else if dynamic && dim > 1 && !moves_by_factors(dim, rows, options) {
        dcc::check_dim(dim)?;
    } else if let (true, Some([name])) = (has_gaps, options.copulas.as_deref()) {
        FitPlan::new(name.into(), dim, &CopulaFitOptions::default())
            .map_err(|error| error.renamed("family", "copula"))?;
        check_takes_gaps(name, dim).map_err(|error| Error::input("copula", error.problem()))?;
    }
    let moving = if regimes { "regimes" } else { "dynamic" };
    let no_vine =
        options.copulas.as_ref().is_some_and(|names| !names.iter().any(|n| n == vine::NAME));
    let (argument, problem) = match (regimes, dynamic) {
        (true, true) => ("dynamic", "cannot stand beside regimes; choose one of the two"),
        (true, _) if options.copulas.is_some() => ("copula", "is set by regimes; leave it out"),
        _ if options.vine.is_some() && (regimes || dynamic || no_vine || dim == 1) => {
            ("vine", "has no effect, since no vine is among the copulas to try")
        }
        (false, false) => return Ok(()),
        _ if dim == 1 => (moving, "needs at least 2 assets that move apart"),
        _ if options.method == Stages::Full => {
            ("method", "full does not take a copula that moves; use ifm or pseudo")
        }
        _ => return Ok(()),
    };
    Err(Error::input(argument, problem))
}

/// The copula of a forecast, unless the `options` ask for one that cannot move.
fn for_forecast(
    data: &Arc<Observations>,
    dim: usize,
    options: &FitOptions,
    method: Method,
) -> Result<Option<Selection<Arc<dyn Copula>>>> {
    let named = borrowed(options.copulas.as_deref());
    let is_short = named.is_none() && options.dynamic.is_none() && outgrows_dcc(dim, data.len());
    if is_short || named.iter().flatten().any(|name| !MOVING.contains(name)) {
        return Ok(None);
    }
    let mut own = options.dynamic.clone().unwrap_or_default();
    own.composite = own.composite.or(Some(dim > MOST_FOR_FULL || data.has_gaps()));
    let usual = vec!["student_t", if dim > 2 { SKEW_T_MARKET } else { "skew_t" }];
    let families = named.or(own.family.is_none().then_some(usual));
    let has_room = dim <= MAX_DYNAMIC_DIM && data.len() >= ROWS_TO_MOVE.max(2 * dim);
    let mut tried = if options.dynamic.is_some() || has_room {
        choose_dcc(data, families.as_deref(), &own, method)?
    } else {
        let how = CopulaFitOptions::default().method(method);
        choose_copula(data, families.as_deref(), Criterion::Aic, &how)?
    };
    tried.pass_over(NO_GAPS);
    tried.accept_routine();
    Ok(Some(tried))
}

fn only(fit: Fit<Arc<dyn Copula>>, data: &Observations) -> Result<Selection<Arc<dyn Copula>>> {
    let mut only = Selection::new(vec![(fit, None)], Vec::new(), Criterion::Aic)?;
    only.pair = data.median_pair()?;
    Ok(only)
}

pub(crate) fn choose(
    data: &Arc<Observations>,
    dim: usize,
    options: &FitOptions,
) -> Result<Selection<Arc<dyn Copula>>> {
    let method =
        if options.method == Stages::Pseudo { Method::PseudoLikelihood } else { Method::TwoStage };
    let names =
        options.names.as_ref().map(|names| names.iter().map(Label::to_string).collect_vec());
    let names = names.filter(|names| names.iter().all_unique());
    if moves_by_factors(dim, data.len(), options) {
        let how = names.into_iter().fold(CopulaFitOptions::default(), CopulaFitOptions::names);
        let mut tried = only(fit_moving(data, &how.method(method))?, data)?;
        if options.forecast {
            tried.accept_routine();
        }
        return Ok(tried);
    }
    let is_open = options.regimes.is_none() && options.vine.is_none() && dim > 1;
    if options.forecast
        && is_open
        && let Some(tried) = for_forecast(data, dim, options, method)?
    {
        return Ok(tried);
    }
    if let Some(dynamic) = &options.dynamic {
        return choose_dcc(data, borrowed(options.copulas.as_deref()).as_deref(), dynamic, method);
    } else if let Some((families, own)) = &options.regimes {
        let like = options.own_regimes.iter().map(|copula| Target::Like(&**copula));
        let (targets, mut own) =
            (families.iter().map(Target::from).chain(like).collect_vec(), own.clone());
        (own.method, own.names) = (method, names);
        let fit = regimes_of(data, &targets, &own).map_err(|e| e.renamed("families", "regimes"))?;
        return only(fit, data);
    }
    let brief = options.copulas.is_none() && dim > MOST_FOR_WHOLE;
    let usual =
        VineOptions::default().truncate(if brief { Truncation::Chosen } else { Truncation::None });
    let mut vine = options.vine.clone().unwrap_or(usual);
    vine.names = names;
    let (families, skipped) = match &options.copulas {
        Some(named) => (named.clone(), Vec::new()),
        None if is_wide(dim, data.worth() as usize) && options.method != Stages::Full => {
            shortlist(data, automatic(dim, options), options.vine.is_some())?
        }
        None => (automatic(dim, options), Vec::new()),
    };
    let how = CopulaFitOptions::default().method(method).vine(vine);
    let mut tried =
        choose_copula(data, borrowed(Some(&families)).as_deref(), Criterion::Aic, &how)?;
    if options.copulas.is_none() && options.vine.is_none() {
        tried.pass_over(NO_GAPS);
    }
    tried.note_skipped(skipped);
    Ok(tried)
}
