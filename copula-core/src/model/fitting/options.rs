//! The choices in a model's fit.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2};

use crate::copula::Copula;
use crate::fit::{DccOptions, RegimeOptions, VineOptions};
use crate::series::dates::check_order;
use crate::series::{Date, GarchOptions, Unsmoothing};
use crate::stats::Missing;
use crate::{Error, Label, Result, check};

/// How the margins and the copula are estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Stages {
    /// `"ifm"`, inference functions for margins: the margins, and then the copula of each return's
    /// cdf under its fitted margin.
    #[default]
    Ifm,
    /// `"pseudo"`: the copula of the ranks, so that a wrong margin cannot bias the copula.
    Pseudo,
    /// `"full"`: the families that `"ifm"` chooses, and then all their parameters at once.
    Full,
}

impl fmt::Display for Stages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ifm => "ifm",
            Self::Pseudo => "pseudo",
            Self::Full => "full",
        })
    }
}

impl FromStr for Stages {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("method", name, [Self::Ifm, Self::Pseudo, Self::Full])
    }
}

/// Options of [`Model::fit`](crate::model::Model::fit). By default AIC chooses among all parametric
/// margins, and among the [copula families](crate::copula::families) but the Cube alone, with a
/// vine for 3 to 100 assets.
#[derive(Debug, Clone, Default)]
pub struct FitOptions {
    pub(crate) margins: Option<Vec<String>>,
    pub(crate) own_margins: Vec<(usize, String)>,
    pub(crate) copulas: Option<Vec<String>>,
    pub(crate) vine: Option<VineOptions>,
    pub(crate) regimes: Option<(Vec<String>, RegimeOptions)>,
    pub(crate) dynamic: Option<DccOptions>,
    pub(crate) method: Stages,
    pub(crate) forecast: bool,
    pub(crate) garch: Option<GarchOptions>,
    /// In a refit: the terms of each asset's GARCH model, and the copula of each regime.
    pub(crate) own_garch: Vec<Option<GarchOptions>>,
    pub(crate) own_regimes: Vec<Arc<dyn Copula>>,
    pub(crate) unsmooth: Option<(Unsmoothing, usize)>,
    pub(crate) missing: Missing,
    pub(crate) floor: Option<f64>,
    pub(crate) losses: bool,
    pub(crate) row_weights: Option<Arc<[f64]>>,
    pub(crate) censored: Option<Arc<Array2<bool>>>,
    pub(crate) names: Option<Vec<Label>>,
    pub(crate) dates: Option<Arc<[Date]>>,
}

impl FitOptions {
    /// Chooses each margin among `families`.
    #[must_use]
    pub fn margins(mut self, families: impl IntoIterator<Item: Into<String>>) -> Self {
        self.margins = Some(families.into_iter().map(Into::into).collect());
        self
    }

    /// Gives the asset in `column` a margin of `family`, whatever the others get.
    #[must_use]
    pub fn margin_of(mut self, column: usize, family: impl Into<String>) -> Self {
        self.own_margins.push((column, family.into()));
        self
    }

    /// Chooses the copula among `families`.
    #[must_use]
    pub fn copulas(mut self, families: impl IntoIterator<Item: Into<String>>) -> Self {
        self.copulas = Some(families.into_iter().map(Into::into).collect());
        self
    }

    /// Chooses a vine in this way, where one is among the copulas.
    #[must_use]
    pub fn vine(mut self, vine: VineOptions) -> Self {
        self.vine = Some(vine);
        self
    }

    /// Makes the copula one that [switches](crate::fit::fit_regimes) among these `families`.
    #[must_use]
    pub fn regimes(
        mut self,
        families: impl IntoIterator<Item: Into<String>>,
        options: RegimeOptions,
    ) -> Self {
        self.regimes = Some((families.into_iter().map(Into::into).collect(), options));
        self
    }

    /// Makes the copula a Gaussian or t with [dynamic conditional
    /// correlation](crate::fit::fit_dcc).
    #[must_use]
    pub fn dynamic(mut self, options: DccOptions) -> Self {
        self.dynamic = Some(options);
        self
    }

    /// Sets how the margins and the copula are estimated.
    #[must_use]
    pub fn method(mut self, method: Stages) -> Self {
        self.method = method;
        self
    }

    /// Gives each asset the GARCH model that BIC prefers among those that `terms` allow, and fits
    /// the copula to their standardised residuals.
    ///
    /// A margin of `normal`, `student_t` or `skew_t` fixes the law of the innovations. Any other is
    /// fitted to the residuals afterward.
    #[must_use]
    pub fn garch(mut self, terms: GarchOptions) -> Self {
        self.garch = Some(terms);
        self
    }

    /// Sets whether the model is of the next periods, with dynamics that it chooses itself.
    ///
    /// Each asset gets an ARMA(1, 1) mean, GJR's volatility and skewed t innovations, with
    /// parameters shrunk toward those of all the assets. A mean return counts only as far as it
    /// exceeds two standard errors. The assets share a
    /// [common volatility](crate::model::Model::common_volatility), and their correlations move.
    /// [`garch`](Self::garch) fixes other terms, and any choice of the copula replaces its own.
    ///
    /// ```
    /// use cotail::model::{FitOptions, Model, RiskOptions, simulated_funds};
    ///
    /// let today = Model::fit(simulated_funds()?.returns.view(), &FitOptions::default().forecast(true))?;
    /// let crash = ndarray::Array2::from_elem((1, today.dim()), -0.08);
    /// let var = |model: &Model| model.risk(0.99, &RiskOptions::new(1)).map(|risk| risk.var);
    /// assert!(var(&today.update(crash.view())?)? > var(&today)?);
    /// # Ok::<(), cotail::Error>(())
    /// ```
    #[must_use]
    pub fn forecast(mut self, forecast: bool) -> Self {
        self.forecast = forecast;
        self
    }

    /// [Unsmooths](crate::series::unsmooth) each asset first, which costs `order` rows.
    #[must_use]
    pub fn unsmooth(mut self, method: Unsmoothing, order: usize) -> Self {
        self.unsmooth = Some((method, order));
        self
    }

    /// Sets how missing returns are treated. With [`Missing::Keep`], the margin of an asset with a
    /// short history borrows information from the assets observed in the periods it missed, and the
    /// copula is fitted to every value.
    #[must_use]
    pub fn missing(mut self, missing: Missing) -> Self {
        self.missing = missing;
        self
    }

    /// Sets the least return that an asset can have, such as −1 for simple returns as decimals; see
    /// [`Model::with_floor`](crate::model::Model::with_floor).
    #[must_use]
    pub fn floor(mut self, floor: f64) -> Self {
        self.floor = Some(floor);
        self
    }

    /// Sets whether the table is [of amounts lost](crate::model::Model::of_losses). A column with no
    /// negative value then also tries the laws of positive amounts, or gets a law of counts.
    ///
    /// ```
    /// use cotail::marginal::{Marginal, Pareto};
    /// use cotail::model::{FitOptions, Model};
    ///
    /// let claims = Pareto::new(3.0, 1e4)?.sample(1_000, 1)?.insert_axis(ndarray::Axis(1));
    /// let model = Model::fit(claims.view(), &FitOptions::default().losses(true))?;
    /// assert_eq!(model.margins()[0].spec().family(), "pareto");
    /// # Ok::<(), cotail::Error>(())
    /// ```
    #[must_use]
    pub fn losses(self, losses: bool) -> Self {
        Self { losses, ..self }
    }

    /// Sets frequency weights: a weight of 2 counts the row twice, and 0 leaves it out. A dynamic
    /// model takes none.
    #[must_use]
    pub fn row_weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { row_weights: Some(weights.into_iter().collect()), ..self }
    }

    /// Marks each value of the table that is right-censored: only a lower bound, such as a claim at
    /// its policy limit.
    #[must_use]
    pub fn censored(self, censored: Array2<bool>) -> Self {
        Self { censored: Some(Arc::new(censored)), ..self }
    }

    /// Names the columns, for the model and for its errors and warnings.
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item: Into<Label>>) -> Self {
        self.names = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Dates the rows. The model then knows its last date and its frequency, and a fit that needs
    /// the rows in order checks that they are.
    #[must_use]
    pub fn dates(mut self, dates: impl IntoIterator<Item = Date>) -> Self {
        self.dates = Some(dates.into_iter().collect());
        self
    }

    /// Whether the assets get GARCH models.
    pub(super) fn has_garch(&self) -> bool {
        self.garch.is_some() || self.forecast
    }

    /// Whether the order of the rows matters.
    pub(crate) fn follows_time(&self) -> bool {
        self.has_garch()
            || self.unsmooth.is_some()
            || self.dynamic.is_some()
            || self.regimes.is_some()
    }

    pub(crate) fn keeps_gaps(&self) -> bool {
        self.missing == Missing::Keep
    }

    /// Whether `family` is the one copula that is allowed.
    pub(super) fn names_only(&self, family: &str) -> bool {
        self.copulas.as_deref().is_some_and(|names| names == [family])
    }

    /// The same for only these rising `columns` of `dim`. Any column past those stays so, for the
    /// fit to refuse.
    pub(crate) fn for_columns(&self, columns: &[usize], dim: usize) -> Self {
        let place = |j: usize| if j < dim { columns.binary_search(&j).ok() } else { Some(j) };
        let renumber =
            |list: &mut Vec<usize>| *list = list.iter().filter_map(|&j| place(j)).collect();
        let mut own = self.clone();
        own.names = own.names.map(|names| columns.iter().map(|&j| names[j].clone()).collect());
        own.own_margins =
            own.own_margins.into_iter().filter_map(|(j, name)| Some((place(j)?, name))).collect();
        if let Some(vine) = &mut own.vine {
            [&mut vine.order, &mut vine.given].into_iter().for_each(renumber);
        }
        own.regimes.iter_mut().for_each(|(_, regimes)| renumber(&mut regimes.order));
        own
    }

    /// Checks that any labels suit `returns`.
    pub(crate) fn check_labels(&self, returns: ArrayView2<f64>, in_order: bool) -> Result<()> {
        self.names.as_ref().map_or(Ok(()), |names| check::names(names, returns.ncols()))?;
        let Some(dates) = &self.dates else { return Ok(()) };
        check::paired("dates", dates.len(), "returns", returns.nrows())?;
        if in_order { check_order("returns", dates) } else { Ok(()) }
    }

    /// What a model of `returns` keeps: the choices without what is said of its rows and columns, and in one form for all the
    /// ways to make the same choice.
    pub(super) fn kept(&self, returns: ArrayView2<f64>) -> Self {
        let mut kept =
            Self { names: None, dates: None, row_weights: None, censored: None, ..self.clone() };
        if !returns.iter().any(|x| x.is_nan()) {
            kept.missing = Missing::default();
        }
        let mut each = (0..returns.ncols()).map(|column| self.margin_families(column));
        if let Ok(Some(shared)) = each.all_equal_value() {
            kept = Self { own_margins: Vec::new(), ..kept }.margins(shared);
        }
        kept.own_margins.sort_by_key(|&(column, _)| column);
        kept
    }

    pub(super) fn margin_families(&self, column: usize) -> Option<Vec<&str>> {
        match self.own_margins.iter().rfind(|&&(own, _)| own == column) {
            Some((_, family)) => Some(vec![family]),
            None => borrowed(self.margins.as_deref()),
        }
    }
}

pub(super) fn borrowed(names: Option<&[String]>) -> Option<Vec<&str>> {
    names.map(|names| names.iter().map(String::as_str).collect())
}
