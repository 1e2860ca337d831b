//! The first stage of a model's fit: one asset's returns, from as reported to the copula's scale.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array1;

use super::table::{Role, Table};
use crate::fit::margin::atom::{Atom, ZERO_INFLATED, with_zeros, without_zeros};
use crate::fit::margin::choice::{MarginChoice, impossible_value};
use crate::fit::{
    Criterion, Deferred, Fit, Intervals, MarginData, Origin, Sample, Selection, intervals_of,
};
use crate::marginal::family::Domain;
use crate::marginal::registry::Entry;
use crate::marginal::{Constant, Marginal};
use crate::model::asset::probabilities;
use crate::model::{FitOptions, Stages};
use crate::numeric::Column;
use crate::numeric::simd::sum;
use crate::series::{
    Dynamics, Filter, Garch, GarchOptions, Innovations, MIN_GARCH_ROWS, select_garch, unsmooth,
};
use crate::stats::moments::present;
use crate::{Error, Result};

/// An asset with all that follows its past taken out.
pub(super) struct Filtered {
    pub filter: Option<Filter>,
    /// The warnings of the unsmoothing.
    pub warnings: Vec<String>,
    pub garch: Option<Selection<Garch>>,
    pub dynamics: Dynamics,
    /// One for each row, with NaN where there is none.
    pub innovations: Vec<f64>,
    /// Their law, if it was fitted with the GARCH model.
    pub own_law: Option<Fit<Arc<dyn Marginal>>>,
}

/// The margins tried for an asset, and what they were fitted to.
pub(super) struct Margin {
    pub tried: Selection<Arc<dyn Marginal>>,
    /// The innovations that were seen, and the same with those that stood for the gaps.
    pub seen: Sample,
    completed: Sample,
}

/// The margin that is named for `column`, if it is a law of innovations, and so can be fitted
/// together with a GARCH model.
fn named_law(column: usize, options: &FitOptions) -> Option<Innovations> {
    let [name] = options.margin_families(column)?[..] else { return None };
    name.trim_start_matches(ZERO_INFLATED).parse().ok()
}

impl Filtered {
    /// The periods on either side of a gap, or of a stale price, are taken to follow each other.
    pub(super) fn fit(table: &Table, column: usize, options: &FitOptions) -> Result<Self> {
        let mut asset = Self {
            filter: None,
            warnings: Vec::new(),
            garch: None,
            dynamics: Dynamics::none(),
            innovations: table.columns[column].clone(),
            own_law: None,
        };
        if table.roles[column] == Role::Constant {
            return Ok(Self { filter: options.unsmooth.map(|_| Filter::identity()), ..asset });
        }
        if let Some((method, order)) = options.unsmooth {
            let found = unsmooth(present(&asset.innovations).as_slice().into(), method, order)?;
            // The first values have no lags, and become gaps.
            let values = found.returns.iter().copied().rev().chain(std::iter::repeat(f64::NAN));
            let places = asset.innovations.iter_mut().rev().filter(|x| !x.is_nan());
            places.zip(values).for_each(|(x, value)| *x = value);
            (asset.filter, asset.warnings) = (Some(found.filter), found.warnings);
        }
        let own = options.own_garch.get(column).copied().unwrap_or(options.garch);
        let Some(mut terms) = own.filter(|_| !options.forecast) else { return Ok(asset) };
        let rows = asset.moving_rows(asset.is_stale(column, options));
        let unsmoothed = options.unsmooth.map_or(0, |(_, order)| order);
        if rows.len() < MIN_GARCH_ROWS && table.rows.len() >= MIN_GARCH_ROWS + unsmoothed {
            return Ok(asset);
        }
        let x: Array1<f64> = rows.iter().map(|&row| asset.innovations[row]).collect();
        terms.innovations = terms.innovations.or(named_law(column, options));
        let tried = select_garch(x.view(), terms, Criterion::Bic)?;
        let residuals = tried.best().model.filter(x.view())?.residuals.to_vec();
        asset.adopt(tried, residuals, column, options)?;
        Ok(asset)
    }

    /// Whether its returns of exactly 0 are taken to be stale prices.
    pub(super) fn is_stale(&self, column: usize, options: &FitOptions) -> bool {
        match options.margin_families(column) {
            Some(names) => names.iter().any(|name| name.starts_with(ZERO_INFLATED)),
            None => Atom::of(&present(&self.innovations)).is_some_and(|atom| atom.is_zero()),
        }
    }

    /// The rows in which it has a return, and not a `stale` price.
    pub(super) fn moving_rows(&self, stale: bool) -> Vec<usize> {
        self.innovations.iter().positions(|&x| !(x.is_nan() || (stale && x == 0.0))).collect()
    }

    /// Takes the best of the GARCH models `tried`, whose `residuals` replace the returns of the
    /// [moving rows](Self::moving_rows).
    pub(super) fn adopt(
        &mut self,
        tried: Selection<Garch>,
        residuals: Vec<f64>,
        column: usize,
        options: &FitOptions,
    ) -> Result<()> {
        let (best, rows) = (&tried.best().model, self.moving_rows(self.is_stale(column, options)));
        let is_own = match options.margin_families(column) {
            Some(_) => named_law(column, options) == GarchOptions::like(best).innovations,
            None => {
                impossible_value(&**best.innovations(), &residuals[..].into(), false)?.is_none()
            }
        };
        if is_own {
            let zeros = present(&self.innovations).len() - rows.len();
            self.own_law = Some(with_zeros(
                of_innovations(best, &residuals)?,
                [zeros as f64, rows.len() as f64],
            )?);
        }
        self.dynamics = best.dynamics().clone();
        for &gap in self.innovations.iter().rev().take_while(|x| x.is_nan()) {
            self.dynamics.observe(gap);
        }
        rows.into_iter().zip(residuals).for_each(|(row, z)| self.innovations[row] = z);
        self.garch = Some(tried);
        Ok(())
    }

    /// Its margin, for which `backfill` stands in the periods that it missed.
    pub(super) fn margin(
        &self,
        table: &Table,
        column: usize,
        mut backfill: Vec<f64>,
        options: &FitOptions,
    ) -> Result<Margin> {
        let all = table.sample(&self.innovations, column, options);
        let (rows, full) = (all.present(), options.method == Stages::Full);
        let seen = all.select(&rows);
        let locate = |error: Error| error.among_rows(&rows).among_rows(&table.rows);
        if table.roles[column] == Role::Constant {
            let tried = MarginChoice::of(&seen).among(Some(&[Constant::NAME]), Criterion::Aic);
            return Ok(Margin { tried: tried.map_err(locate)?, completed: seen.clone(), seen });
        }
        // A regression would give amounts and counts values that they cannot have.
        let is_bounded = |name: &&str| {
            Entry::named(name.trim_start_matches(ZERO_INFLATED))
                .is_ok_and(|own| own.domain() != Domain::Real)
        };
        if options.losses || options.margin_families(column).iter().flatten().any(is_bounded) {
            backfill.clear();
        }
        if !backfill.is_empty() && Atom::of(&seen.x).is_some_and(|atom| atom.is_zero()) {
            // The price is taken to have been stale as often in the periods that it missed.
            let zeros = backfill.len() * (rows.len() - without_zeros(&seen.x).len()) / rows.len();
            backfill
                .iter_mut()
                .sorted_by(|a, b| a.abs().total_cmp(&b.abs()))
                .take(zeros)
                .for_each(|x| *x = 0.0);
        }
        if let Some(floor) = options.floor.filter(|_| self.garch.is_none()) {
            backfill.iter_mut().for_each(|x| *x = x.max(floor));
        }
        let completed = match backfill.is_empty() {
            true => seen.clone(),
            false => seen.extended(&backfill, (all.total() - seen.total()).max(f64::MIN_POSITIVE)),
        };
        let tried = match &self.own_law {
            Some(fit) => Selection::new(vec![(fit.clone(), None)], Vec::new(), Criterion::Aic)?,
            None => MarginChoice {
                seen: &seen,
                completed: &completed,
                losses: options.losses,
                smooth: full,
                mirrored: table.is_mirrored(column),
            }
            .among(options.margin_families(column).as_deref(), Criterion::Aic)
            .map_err(locate)?,
        };
        Ok(Margin { tried, seen, completed })
    }

    /// Its innovations on the copula's scale under the best `margin`, with those that are intervals.
    pub(super) fn uniforms(
        &self,
        Margin { tried, seen, completed }: &Margin,
        table: &Table,
        column: usize,
        options: &FitOptions,
    ) -> Result<((Column, Origin), Intervals)> {
        let (law, z, pseudo) =
            (&*tried.best().model, &self.innovations, options.method == Stages::Pseudo);
        let censored =
            seen.censored.as_ref().and_then(|_| table.sample(z, column, options).censored);
        let intervals =
            if pseudo { Vec::new() } else { intervals_of(law, z, censored.as_deref())? };
        let by_law = || probabilities(&|x| law.transform_block(x), z);
        let found = match MarginData::new(law, seen.clone()).filter(|data| data.is_regular()) {
            None if options.method == Stages::Full => {
                let problem = format!(
                    "full needs a density with smooth parameters, and this margin is {}; use ifm \
                     or pseudo",
                    tried.best().family
                );
                return Err(Error::input("margins", problem).in_column(column));
            }
            Some(data) if !pseudo => (by_law()?, Origin::Fitted(data)),
            _ if !intervals.is_empty() => (by_law()?, Origin::Ranks),
            _ => (probabilities(&|x| completed.ranks(x), z)?, Origin::Ranks),
        };
        Ok((found, intervals))
    }
}

/// The law that the fit of `garch` found for its `residuals`.
fn of_innovations(garch: &Garch, residuals: &[f64]) -> Result<Fit<Arc<dyn Marginal>>> {
    let (law, params) = (garch.innovations().clone(), garch.params());
    let (loglik, family) = (sum(&law.logpdf_block(residuals)?), law.spec());
    let sizes = [residuals.len(), params.df.iter().chain(&params.skew).count()];
    let errors =
        Deferred::absent("this law was estimated with the GARCH model, whose fit has them");
    Ok(Fit::by_likelihood(law, family.family(), loglik, sizes, errors))
}
