//! The dynamics of a forecast: GARCH models that learn from one another, and a common volatility.

use itertools::Itertools;

use super::asset::Filtered;
use super::table::{MIN_ROWS, Role, Table};
use crate::Result;
use crate::fit::{Criterion, Selection};
use crate::model::FitOptions;
use crate::numeric::parallel;
use crate::numeric::simd::{map, sum};
use crate::series::{CommonVolatility, Estimates, Garch, GarchParams, Pool, unsure_drift};
use crate::stats::moments::mean_and_sd;

/// A common volatility pays in a crisis, and calm years hardly show it. So it is kept unless half of
/// it already costs this much log-likelihood.
const DISPROOF: f64 = 10.0;

/// An asset that gets a GARCH model.
struct Mover {
    column: usize,
    /// The rows in which it moves, and its returns in them.
    rows: Vec<usize>,
    returns: Vec<f64>,
    /// The series of the pool whose estimates it takes, and whether it mirrors that.
    source: usize,
    mirrored: bool,
}

struct Movers {
    all: Vec<Mover>,
    /// The columns of the pool's series: all but the twins.
    pooled: Vec<usize>,
    /// The rows and the columns of the table.
    shape: [usize; 2],
}

impl Movers {
    fn of(table: &Table, assets: &[Filtered], options: &FitOptions) -> Self {
        let (mut all, mut pooled) = (Vec::new(), Vec::new());
        for (column, asset) in assets.iter().enumerate() {
            let rows = asset.moving_rows(asset.is_stale(column, options));
            let returns = rows.iter().map(|&row| asset.innovations[row]).collect_vec();
            if rows.len() < MIN_ROWS || returns.iter().all_equal() {
                continue;
            }
            let twin = match table.roles[column] {
                Role::Twin { of, mirrored } => pooled.binary_search(&of).ok().zip(Some(mirrored)),
                _ => None,
            };
            let (source, mirrored) = twin.unwrap_or((pooled.len(), false));
            pooled.extend(twin.is_none().then_some(column));
            all.push(Mover { column, rows, returns, source, mirrored });
        }
        Self { all, pooled, shape: [table.rows.len(), assets.len()] }
    }

    fn members(&self) -> impl Iterator<Item = &Mover> {
        self.all.iter().filter(|own| self.pooled[own.source] == own.column)
    }

    /// For each series of the pool, the `levels` in its own rows.
    fn factors(&self, levels: &[f64]) -> Vec<Vec<f64>> {
        self.members().map(|own| own.rows.iter().map(|&row| levels[row]).collect()).collect()
    }

    fn models(&self, estimates: &Estimates) -> Result<Vec<(Garch, Vec<f64>)>> {
        parallel::map(self.all.iter(), |own| {
            estimates.model(own.source, &own.returns, own.mirrored)
        })
    }

    /// The common volatility under these `estimates` after the last row, and its level in each.
    fn common(&self, estimates: &Estimates) -> Result<(CommonVolatility, Vec<f64>)> {
        let mut shocks = vec![vec![f64::NAN; self.shape[0]]; self.shape[1]];
        for (own, (_, u)) in self.all.iter().zip(self.models(estimates)?) {
            own.rows.iter().zip(u).for_each(|(&row, u)| shocks[own.column][row] = u);
        }
        let mut common = CommonVolatility::new(self.pooled.clone(), &shocks);
        let levels = common.observe(&shocks);
        Ok((common, levels))
    }
}

/// Gives each of the `assets` that moves its dynamics, and turns its returns into innovations.
pub(super) fn filter(
    table: &Table,
    assets: &mut [Filtered],
    options: &FitOptions,
) -> Result<Option<CommonVolatility>> {
    let movers = Movers::of(table, assets, options);
    if movers.all.is_empty() {
        return Ok(None);
    }
    let series = movers.members().map(|own| own.returns.clone()).collect_vec();
    let pool = Pool::new(&series, options.garch.unwrap_or_default())
        .map_err(|error| error.renamed("x", "returns"))?;
    let flat = vec![1.0; table.rows.len()];
    let alone = pool.fit(&movers.factors(&flat), None)?;
    // The common volatility is made of the assets' shocks, and their models allow for it in turn.
    let refit = |near: &Estimates, power: f64| {
        let levels = movers.common(near)?.1.iter().map(|&c| libm::pow(c, power)).collect_vec();
        pool.fit(&movers.factors(&levels), Some(near))
    };
    let half = refit(&alone, 0.5)?;
    let (estimates, common, levels) = if half.height > alone.height - DISPROOF {
        let together = refit(&half, 1.0)?;
        let (common, levels) = movers.common(&together)?;
        (together, Some(common), levels)
    } else {
        (alone, None, flat)
    };

    let mut drifts = Vec::<f64>::new();
    for (own, (garch, shocks)) in movers.all.iter().zip(movers.models(&estimates)?) {
        // A twin's mean gives way as its original's does, so that their shocks stay in step.
        let sd = mean_and_sd(&own.returns).1;
        let drift = match drifts.get(own.source) {
            Some(drift) => sd * drift * if own.mirrored { -1.0 } else { 1.0 },
            None => unsure_drift(&garch, &own.returns)?,
        };
        drifts.extend((own.source == drifts.len()).then_some(drift / sd));
        let common = own.rows.iter().map(|&row| levels[row].sqrt()).collect_vec();
        let residuals: Vec<f64> = map!(u in shocks, common in common => u / common);
        let volatility = garch.filter(own.returns.as_slice().into())?.volatility;
        let widths = volatility.iter().zip(&common).map(|(own, common)| libm::log(own * common));
        let loglik = sum(&garch.innovations().logpdf_block(&residuals)?) - widths.sum::<f64>();
        let garch =
            Garch::new(GarchParams { mu: garch.params().mu - drift, ..garch.params().clone() })?;
        let fit = estimates.fit(own.source, garch, loglik, own.rows.len());
        let tried = Selection::new(vec![(fit, None)], Vec::new(), Criterion::Bic)?;
        assets[own.column].adopt(tried, residuals, own.column, options)?;
    }
    Ok(common)
}
