//! Fits a model to a table of returns.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2};

use super::Model;
use crate::copula::Copula;
use crate::fit::{Criterion, Method, Observations, Selection, choose_copula, select_margin};
use crate::label::label_of;
use crate::marginal::{Empirical, Marginal};
use crate::numeric::parallel;
use crate::stats::Missing;
use crate::{Error, Label, Result, check, limits};

const MIN_ROWS: usize = 10;

/// What the copula is fitted to, after the margins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Stages {
    /// `"ifm"`, inference functions for margins: each return's cdf under its fitted margin.
    #[default]
    Ifm,
    /// `"pseudo"`: ranks, so that a wrong margin cannot bias the copula.
    Pseudo,
}

impl fmt::Display for Stages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Ifm { "ifm" } else { "pseudo" })
    }
}

impl FromStr for Stages {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("method", name, [Self::Ifm, Self::Pseudo])
    }
}

/// How [`Model::fit`] works. By default AIC chooses among all parametric margins and all copulas.
#[derive(Debug, Clone, Default)]
pub struct FitOptions {
    margins: Option<Vec<String>>,
    own_margins: Vec<(usize, String)>,
    copulas: Option<Vec<String>>,
    method: Stages,
    missing: Missing,
    names: Option<Vec<Label>>,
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

    /// Sets what the copula is fitted to.
    #[must_use]
    pub fn method(mut self, method: Stages) -> Self {
        self.method = method;
        self
    }

    /// Sets what a missing return leads to.
    #[must_use]
    pub fn missing(mut self, missing: Missing) -> Self {
        self.missing = missing;
        self
    }

    /// Names the columns, for the model and for its errors and warnings.
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item: Into<Label>>) -> Self {
        self.names = Some(names.into_iter().map(Into::into).collect());
        self
    }

    fn margin_families(&self, column: usize) -> Option<Vec<&str>> {
        match self.own_margins.iter().rfind(|&&(own, _)| own == column) {
            Some((_, family)) => Some(vec![family]),
            None => borrowed(self.margins.as_deref()),
        }
    }
}

fn borrowed(names: Option<&[String]>) -> Option<Vec<&str>> {
    names.map(|names| names.iter().map(String::as_str).collect())
}

/// How a model was fitted: every family that was tried, and on what.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Estimation {
    /// The fits tried for each asset's margin.
    pub margins: Vec<Selection<Arc<dyn Marginal>>>,
    /// The fits tried for the copula.
    pub copula: Selection<Arc<dyn Copula>>,
    /// What the copula was fitted to.
    pub method: Stages,
    /// The number of rows used.
    pub n_obs: usize,
    /// The number of rows left out for a missing value.
    pub n_dropped: usize,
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
        names.map_or(Ok(()), |names| check::names(names, returns.ncols()))?;
        let estimation = estimate(returns, options).map_err(|error| error.with_names(names))?;
        let margins = estimation.margins.iter().map(|tried| tried.best().model.clone()).collect();
        let mut model = Self::new(estimation.copula.best().model.clone(), margins)?;
        model.estimation = Some(estimation);
        match names {
            Some(names) => model.with_names(names.iter().cloned()),
            None => Ok(model),
        }
    }

    /// What a user of the fit should know: dropped rows, skipped families, bounds that were hit.
    pub fn warnings(&self) -> Vec<String> {
        let Some(Estimation { margins, copula, n_obs, n_dropped, .. }) = self.estimation() else {
            return Vec::new();
        };
        let total = n_obs.saturating_add(*n_dropped);
        let mut warnings =
            Vec::from_iter((*n_dropped > 0).then(|| {
                format!("{n_dropped} of {total} rows have a missing value and were dropped")
            }));
        for (column, tried) in margins.iter().enumerate() {
            let name = label_of(self.names(), column).quoted();
            warnings
                .extend(tried.warnings().iter().map(|text| format!("margin of {name}: {text}")));
        }
        warnings.extend(copula.warnings().iter().map(|text| format!("copula: {text}")));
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

fn estimate(given: ArrayView2<f64>, options: &FitOptions) -> Result<Estimation> {
    let (returns, dim) = (complete_rows(given, options.missing)?, given.ncols());
    check::table("returns", returns.view(), MIN_ROWS, "a model")?;
    limits::check_dim(dim, 1)?;
    if let Some((column, _)) = options.own_margins.iter().find(|&&(column, _)| column >= dim) {
        return Err(Error::input("margins", format!("there is no column {column} among {dim}")));
    }
    let fitted = parallel::map(0..dim, |column| {
        let (x, families) = (returns.column(column), options.margin_families(column));
        let tried = select_margin(x, families.as_deref(), Criterion::Aic).map_err(|error| {
            error
                .renamed("x", "returns")
                .renamed("family", "margins")
                .in_column_of("returns", column)
        })?;
        let u = match options.method {
            Stages::Ifm => tried.best().model.transform_block(&x.to_vec())?,
            Stages::Pseudo => Empirical::new(x)?.transform_block(&x.to_vec())?,
        };
        Ok((tried, u))
    })?;
    let (margins, u) = fitted.into_iter().unzip();

    let method = match options.method {
        Stages::Ifm => Method::Likelihood,
        Stages::Pseudo => Method::PseudoLikelihood,
    };
    let single = (dim == 1).then(|| vec!["independence"]);
    let families = borrowed(options.copulas.as_deref()).or(single);
    let copula = choose_copula(&Observations::new(u)?, families.as_deref(), Criterion::Aic, method)
        .map_err(|error| error.renamed("u", "returns").renamed("family", "copula"))?;
    let n_obs = returns.nrows();
    Ok(Estimation {
        margins,
        copula,
        method: options.method,
        n_obs,
        n_dropped: given.nrows() - n_obs,
    })
}
