//! Fits a model to a table of returns.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2};

use super::Model;
use crate::copula::{self, Copula, Rotation, cube};
use crate::fit::{Criterion, Fit, MarginData, Method, Observations, Origin, Selection};
use crate::fit::{choose_copula, refine, select_margin};
use crate::label::label_of;
use crate::marginal::{Empirical, Marginal};
use crate::numeric::parallel;
use crate::stats::Missing;
use crate::{Error, Label, Result, check, limits};

const MIN_ROWS: usize = 10;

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

/// How [`Model::fit`] works. By default AIC chooses among all parametric margins, and among
/// the [copula families](copula::families) but the Cube alone.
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

    /// Sets how the margins and the copula are estimated.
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
        }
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
        names.map_or(Ok(()), |names| check::names(names, returns.ncols()))?;
        let estimation = estimate(returns, options).map_err(|error| error.with_names(names))?;
        let margins = estimation.margin_fits.iter().map(|fit| fit.model.clone()).collect();
        let mut model = Self::new(estimation.copula_fit.model.clone(), margins)?;
        model.estimation = Some(Arc::new(estimation));
        match names {
            Some(names) => model.with_names(names.iter().cloned()),
            None => Ok(model),
        }
    }

    /// What a user of the fit should know: dropped rows, skipped families, bounds that were hit.
    pub fn warnings(&self) -> Vec<String> {
        let Some(Estimation { margins, copula, margin_fits, copula_fit, n_obs, n_dropped, .. }) =
            self.estimation()
        else {
            return Vec::new();
        };
        let total = n_obs.saturating_add(*n_dropped);
        let mut warnings =
            Vec::from_iter((*n_dropped > 0).then(|| {
                format!("{n_dropped} of {total} rows have a missing value and were dropped")
            }));
        for (column, tried) in margins.iter().enumerate() {
            let name = label_of(self.names(), column).quoted();
            let own =
                margin_fits[column].warnings.iter().cloned().chain(tried.warnings_of_others());
            warnings.extend(own.map(|text| format!("margin of {name}: {text}")));
        }
        let own = copula_fit.warnings.iter().cloned().chain(copula.warnings_of_others());
        warnings.extend(own.map(|text| format!("copula: {text}")));
        warnings
    }
}

/// The Cube alone is left out. On weakly dependent data it would often win by chance, with a cell
/// that no row fell in, and then say that those joint losses never happen.
fn automatic_copulas(dim: usize) -> Vec<String> {
    let mut names = copula::families(dim);
    names.retain(|name| Rotation::split_name(name).0 != cube::FAMILY.name);
    if dim == 1 { vec!["independence".to_owned()] } else { names }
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
        let (margin, values) = (&tried.best().model, x.to_vec());
        let data =
            MarginData::new(&**margin, values.clone()).filter(|_| options.method != Stages::Pseudo);
        let column = match data {
            Some(data) => (margin.transform_block(&values)?, Origin::Fitted(data)),
            None => (Empirical::new(x)?.transform_block(&values)?, Origin::Ranks),
        };
        Ok((tried, column))
    })?;
    let (margins, columns): (_, Vec<_>) = fitted.into_iter().unzip();
    let parametric = |(column, (_, origin)): (usize, &(_, Origin))| match origin {
        Origin::Fitted(data) => Ok(data.clone()),
        _ => {
            let problem = "full needs a density, and this margin is empirical; use ifm or pseudo";
            Err(Error::input("margins", problem).in_column(column))
        }
    };
    let joint = (options.method == Stages::Full)
        .then(|| columns.iter().enumerate().map(parametric).collect());
    let joint: Option<Vec<_>> = joint.transpose()?;

    let method =
        if options.method == Stages::Pseudo { Method::PseudoLikelihood } else { Method::TwoStage };
    let names = options.copulas.clone().unwrap_or_else(|| automatic_copulas(dim));
    let families = borrowed(Some(&names));
    let copula =
        choose_copula(&Observations::new(columns)?, families.as_deref(), Criterion::Aic, method)
            .map_err(|error| error.renamed("u", "returns").renamed("family", "copula"))?;
    let rows = [returns.nrows(), given.nrows() - returns.nrows()];
    let mut estimation = Estimation::new(margins, copula, options.method, rows);
    if let Some(data) = joint {
        (estimation.margin_fits, estimation.copula_fit) =
            refine(&(estimation.margin_fits, estimation.copula_fit), &data)?;
    }
    Ok(estimation)
}
