//! Fits a model to a table of returns.

mod asset;
mod dependence;
mod forecast;
pub(crate) mod history;
pub(crate) mod options;
mod refit;
mod stages;
pub(crate) mod table;
mod wide;

use std::sync::Arc;

use ndarray::ArrayView2;

use super::{FitOptions, Model, Stages};
use crate::Result;
use crate::copula::Copula;
use crate::fit::{Fit, Selection};
use crate::label::label_of;
use crate::marginal::Marginal;
use crate::series::{Garch, Unsmoothing};
use crate::text::first_few;
use history::History;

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
    /// The fit of the model's copula, with standard errors that allow for the estimation of the
    /// margins.
    pub copula_fit: Fit<Arc<dyn Copula>>,
    /// How they were estimated.
    pub method: Stages,
    /// The number of rows used, each by its weight.
    pub n_obs: usize,
    /// The number of rows left out for a missing value.
    pub n_dropped: usize,
    /// The GARCH models tried for each asset that has one; see [`garch_of`](Self::garch_of).
    pub garch: Vec<Selection<Garch>>,
    /// How the returns were unsmoothed, and to which lag.
    pub unsmoothing: Option<(Unsmoothing, usize)>,
    /// The warnings of the unsmoothing, with their columns.
    pub(super) notes: Vec<(usize, String)>,
    pub(super) options: Option<FitOptions>,
    /// The columns that got no GARCH model, though the others did.
    pub(super) without_garch: Vec<usize>,
    /// Warnings that belong to no one fit.
    pub(super) remarks: Vec<String>,
    pub(super) history: History,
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
            without_garch: Vec::new(),
            remarks: Vec::new(),
            history: History::default(),
        }
    }

    /// The GARCH models tried for the asset in `column`. Cash has none, and nor has an asset with
    /// too few values.
    pub fn garch_of(&self, column: usize) -> Option<&Selection<Garch>> {
        let before = self.without_garch.iter().filter(|&&other| other < column).count();
        self.garch
            .get(column.checked_sub(before)?)
            .filter(|_| !self.without_garch.contains(&column))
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
    /// A constant column, such as cash, and a copy or a mirror of another column stay out of the
    /// copula's fit, and are put back in their places afterward.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `returns` has no columns, an infinite value, a gap
    /// that the options do not allow or an asset with fewer than 10 values, or if the options are
    /// invalid, conflict or do not match the table. [`Error::Fit`](crate::Error::Fit) if no
    /// candidate margin or copula has an estimate. [`Error::TooLarge`](crate::Error::TooLarge)
    /// beyond a [size limit](crate::limits).
    ///
    /// # Examples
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
        let model = stages::fit(returns, options).map_err(|error| error.with_names(names))?;
        match names {
            Some(names) => model.with_names(names.iter().cloned()),
            None => Ok(model),
        }
    }

    /// What a user of the fit should know: dropped rows, skipped families, bounds that were hit.
    pub fn warnings(&self) -> Vec<String> {
        let Some(fitted) = self.estimation() else { return Vec::new() };
        let Estimation {
            margins, copula, margin_fits, copula_fit, n_obs, n_dropped, notes, ..
        } = fitted;
        let unsmoothed = fitted.unsmoothing.map_or(0, |(_, order)| order);
        let total = n_obs.saturating_add(*n_dropped).saturating_add(unsmoothed);
        let dropped = (*n_dropped > 0)
            .then(|| format!("{n_dropped} of {total} rows have a missing value and were dropped"));
        let mut warnings = Vec::new();
        for (column, tried) in margins.iter().enumerate() {
            let name = label_of(self.names(), column).quoted();
            let left = notes.iter().filter(|note| note.0 == column);
            warnings.extend(left.map(|(_, text)| format!("unsmoothing of {name}: {text}")));
            let of_garch = fitted.garch_of(column).map(Selection::warnings);
            warnings.extend(
                of_garch.into_iter().flatten().map(|text| format!("GARCH of {name}: {text}")),
            );
            let own =
                margin_fits[column].warnings.iter().cloned().chain(tried.warnings_of_others());
            warnings.extend(own.map(|text| format!("margin of {name}: {text}")));
        }
        let each = [warnings, fitted.remarks.clone()].map(|own| first_few(own, "assets"));
        let mut warnings: Vec<String> = dropped.into_iter().chain(each.concat()).collect();
        let own = copula_fit.warnings.iter().cloned().chain(copula.warnings_of_others());
        warnings.extend(own.map(|text| format!("copula: {text}")));
        warnings
    }
}
