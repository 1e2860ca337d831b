//! Fits a model to a table of returns.

mod asset;
mod dependence;
pub(crate) mod options;
mod refit;

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2};

use super::asset::AssetModel;
use super::{FitOptions, Model, Stages};
use crate::copula::Copula;
use crate::fit::{Fit, Observations, Origin, Selection, refine};
use crate::label::label_of;
use crate::marginal::Marginal;
use crate::numeric::parallel;
use crate::series::dates::Calendar;
use crate::series::{Filter, Frequency, Garch, Unsmoothing};
use crate::stats::Missing;
use crate::{Error, Result, check, limits};
use asset::Asset;

const MIN_ROWS: usize = 10;

/// How a model was fitted: every family that was tried, and on what.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Estimation {
    /// The fits tried for each asset's margin; with GARCH models, for its standardised residuals.
    pub margins: Vec<Selection<Arc<dyn Marginal>>>,
    /// The fits tried for the copula.
    pub copula: Selection<Arc<dyn Copula>>,
    /// The fit of each of the model's margins: the best one tried, refined if the method is
    /// `"full"`.
    pub margin_fits: Vec<Fit<Arc<dyn Marginal>>>,
    /// Likewise the fit of its copula, with standard errors that allow for the margins' estimates.
    pub copula_fit: Fit<Arc<dyn Copula>>,
    /// How they were estimated.
    pub method: Stages,
    /// The number of rows used.
    pub n_obs: usize,
    /// The number of rows left out for a missing value.
    pub n_dropped: usize,
    /// The GARCH models tried for each asset, if it has any.
    pub garch: Vec<Selection<Garch>>,
    /// How the returns were unsmoothed, and to which lag.
    pub unsmoothing: Option<(Unsmoothing, usize)>,
    /// The warnings of the unsmoothing, with their columns.
    pub(super) notes: Vec<(usize, String)>,
    pub(super) options: Option<FitOptions>,
}

impl Estimation {
    /// The estimation whose final fits are the best ones tried.
    pub(super) fn new(
        margins: Vec<Selection<Arc<dyn Marginal>>>,
        copula: Selection<Arc<dyn Copula>>,
        method: Stages,
        [n_obs, n_dropped]: [usize; 2],
    ) -> Self {
        let margin_fits = margins.iter().map(|tried| tried.best().clone()).collect();
        Self {
            margins,
            margin_fits,
            copula_fit: copula.best().clone(),
            copula,
            method,
            n_obs,
            n_dropped,
            garch: Vec::new(),
            unsmoothing: None,
            notes: Vec::new(),
            options: None,
        }
    }

    /// The options of the fit, without names or dates, unless it was loaded from a document that
    /// lacks them.
    pub fn options(&self) -> Option<&FitOptions> {
        self.options.as_ref()
    }
}

impl Model {
    /// Fits a margin to each column of `returns`, and then a copula to them all.
    ///
    /// ```
    /// use cotail::model::{FitOptions, Model, simulated_funds};
    ///
    /// let funds = simulated_funds()?;
    /// let model = Model::fit(funds.returns.view(), &FitOptions::default().names(funds.names))?;
    /// assert_eq!(model.copula().spec().family(), "student_t");
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn fit(returns: ArrayView2<f64>, options: &FitOptions) -> Result<Self> {
        let names = options.names.as_deref();
        options.check_labels(returns, options.follows_time())?;
        let (mut estimation, filters) =
            estimate(returns, options).map_err(|error| error.with_names(names))?;
        let asset = |(column, fit): (usize, &Fit<Arc<dyn Marginal>>)| {
            let mut asset = AssetModel::new(fit.model.clone());
            asset.unsmoothing = filters.get(column).cloned();
            if let Some(tried) = estimation.garch.get(column) {
                asset.dynamics = tried.best().model.dynamics().clone();
            }
            asset
        };
        let assets = estimation.margin_fits.iter().enumerate().map(asset).collect();
        let mut model = Self::of(estimation.copula_fit.model.clone(), assets)?;
        if let Some(dates) = &options.dates {
            let complete = |&row: &usize| returns.row(row).iter().all(|x| !x.is_nan());
            let last = (0..dates.len()).filter(complete).map(|row| dates[row]).max();
            model.calendar = Calendar { last, frequency: Frequency::of(dates) };
        }
        estimation.options = Some(options.kept(returns));
        model.estimation = Some(Arc::new(estimation));
        match names {
            Some(names) => model.with_names(names.iter().cloned()),
            None => Ok(model),
        }
    }

    /// What a user of the fit should know: dropped rows, skipped families, bounds that were hit.
    pub fn warnings(&self) -> Vec<String> {
        let Some(Estimation {
            margins,
            copula,
            margin_fits,
            copula_fit,
            n_obs,
            n_dropped,
            garch,
            notes,
            ..
        }) = self.estimation()
        else {
            return Vec::new();
        };
        let unsmoothed =
            self.estimation().and_then(|e| e.unsmoothing).map_or(0, |(_, order)| order);
        let total = n_obs.saturating_add(*n_dropped).saturating_add(unsmoothed);
        let mut warnings =
            Vec::from_iter((*n_dropped > 0).then(|| {
                format!("{n_dropped} of {total} rows have a missing value and were dropped")
            }));
        for (column, tried) in margins.iter().enumerate() {
            let name = label_of(self.names(), column).quoted();
            let left = notes.iter().filter(|note| note.0 == column);
            warnings.extend(left.map(|(_, text)| format!("unsmoothing of {name}: {text}")));
            let of_garch = garch.get(column).map(Selection::warnings);
            warnings.extend(
                of_garch.into_iter().flatten().map(|text| format!("GARCH of {name}: {text}")),
            );
            let own =
                margin_fits[column].warnings.iter().cloned().chain(tried.warnings_of_others());
            warnings.extend(own.map(|text| format!("margin of {name}: {text}")));
        }
        let own = copula_fit.warnings.iter().cloned().chain(copula.warnings_of_others());
        warnings.extend(own.map(|text| format!("copula: {text}")));
        warnings
    }
}

fn complete_rows(returns: ArrayView2<'_, f64>, missing: Missing) -> Result<CowArray<'_, f64, Ix2>> {
    missing.check("returns", returns)?;
    let complete = |&row: &usize| returns.row(row).iter().all(|x| !x.is_nan());
    let rows: Vec<usize> = (0..returns.nrows()).filter(complete).collect();
    if rows.len() == returns.nrows() {
        return Ok(returns.into());
    }
    let purpose = "after dropping those with missing values, a model";
    check::rows("returns", rows.len(), MIN_ROWS, purpose)?;
    Ok(Array2::into(returns.select(Axis(0), &rows)))
}

fn estimate(given: ArrayView2<f64>, options: &FitOptions) -> Result<(Estimation, Vec<Filter>)> {
    let (returns, dim) = (complete_rows(given, options.missing)?, given.ncols());
    check::table("returns", returns.view(), MIN_ROWS, "a model")?;
    limits::check_dim(dim, 1)?;
    if let Some((column, _)) = options.own_margins.iter().find(|&&(column, _)| column >= dim) {
        return Err(Error::input("margins", format!("there is no column {column} among {dim}")));
    }
    if options.method == Stages::Full && options.garch.is_some() {
        return Err(Error::input("method", "full does not take GARCH models; use ifm or pseudo"));
    }
    dependence::check(dim, options)?;
    let assets = parallel::map(0..dim, |column| {
        Asset::fit(returns.column(column), column, options).map_err(|error| {
            let error = error.renamed("x", "returns").renamed("family", "margins");
            error.in_column_of("returns", column)
        })
    })?;
    let (mut margins, mut columns, mut garch, mut filters, mut notes, mut fitted) =
        (vec![], vec![], vec![], vec![], vec![], vec![]);
    for (column, asset) in assets.into_iter().enumerate() {
        if let Origin::Fitted(data) = &asset.column.1 {
            fitted.push(data.clone());
        }
        margins.push(asset.margin);
        columns.push(asset.column);
        garch.extend(asset.garch);
        filters.extend(asset.filter);
        notes.extend(asset.warnings.into_iter().map(|text| (column, text)));
    }
    let rows = [columns[0].0.len(), given.nrows() - returns.nrows()];

    let copula = dependence::choose(&Observations::new(columns)?, dim, options)
        .map_err(|error| error.renamed("u", "returns").renamed("family", "copula"))?;
    let tried = Estimation::new(margins, copula, options.method, rows);
    let mut estimation = Estimation { garch, unsmoothing: options.unsmooth, notes, ..tried };
    if options.method == Stages::Full {
        (estimation.margin_fits, estimation.copula_fit) =
            refine(&(estimation.margin_fits, estimation.copula_fit), &fitted)?;
    }
    Ok((estimation, filters))
}
