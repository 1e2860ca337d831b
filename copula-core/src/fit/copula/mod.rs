//! Fits of copulas, by likelihood and by tau inversion.

mod correlation;
pub(crate) mod dcc;
mod empirical;
pub(crate) mod estimator;
pub(crate) mod factor;
pub(crate) mod joint;
mod kernel;
pub(crate) mod observations;
pub(crate) mod partial;
pub(crate) mod plan;
pub(crate) mod regimes;
mod skew_loadings;
mod skew_scores;
pub(crate) mod vine;

use std::sync::Arc;

use ndarray::ArrayView2;

use super::diagnostics::goodness;
use super::{
    Criterion, Deferred, ERRORS_WITH_GAPS, Fit, Method, Observations, Selection, VineOptions,
    row_weights,
};
use crate::copula::registry::expanded;
use crate::copula::{self, Copula, DefaultList};
use crate::{Error, Param, Result};
use observations::Origin;
use plan::FitPlan;

/// What is fitted: a family by its name, or the structure of a copula.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Target<'a> {
    /// A [built-in](crate::copula::families) or [registered](crate::copula::register) family in
    /// any rotation, `"nested_cube"`, a mixture of such names joined by `+`, as in
    /// `"clayton+gumbel"`, or `"vine"`. `"skew_t"` has one skew for all the variables, and
    /// `"skew_t_market"` has skews in proportion to their first principal component. `"factor"` is a
    /// [factor copula](crate::copula::FactorCopula) whose number of `"factors"`, df and skew the data
    /// choose, and `"shrunk"` has a dense matrix that is shrunk toward that copula's. `"kernel"`
    /// and `"empirical"` are [nonparametric](crate::copula::KernelCopula). `"nested_clayton"`,
    /// `"nested_gumbel"`, `"nested_frank"` and `"nested_joe"` find the tree of a
    /// [nested copula](crate::copula::NestedArchimedean), and `"nested_archimedean"` its family too.
    Named(&'a str),
    /// Any copula of known families. Its parameters are where the search starts, and the
    /// thresholds of its Cubes are held. So are a vine's structure and families.
    Like(&'a dyn Copula),
}

impl<'a> From<&'a str> for Target<'a> {
    fn from(name: &'a str) -> Self {
        Self::Named(name)
    }
}

impl<'a> From<&'a String> for Target<'a> {
    fn from(name: &'a String) -> Self {
        Self::Named(name)
    }
}

/// Options of [`fit_copula`]. By default it maximises the likelihood of ranks over every parameter.
#[derive(Debug, Clone, Default)]
pub struct CopulaFitOptions {
    pub(super) method: Method,
    pub(super) fixed: Vec<(String, Param)>,
    pub(super) vine: VineOptions,
    pub(super) row_weights: Option<Arc<[f64]>>,
}

impl CopulaFitOptions {
    /// Estimates by `method`.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Holds the parameter called `name` at `value`. The names are those of
    /// [`Spec::estimates`](crate::Spec::estimates),
    /// such as `"df"`, `"weights"`, `"0.theta"` and `"inner.q"`; `"nested_cube"` takes `"levels"`
    /// too.
    #[must_use]
    pub fn fixed(mut self, name: impl Into<String>, value: Param) -> Self {
        let name = name.into();
        self.fixed.retain(|(held, _)| *held != name);
        self.fixed.push((name, value));
        self
    }

    /// Sets frequency weights: a weight of 2 counts the row twice, and 0 leaves it out.
    #[must_use]
    pub fn row_weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { row_weights: Some(weights.into_iter().collect()), ..self }
    }

    fn observations(&self, u: ArrayView2<f64>) -> Result<Arc<Observations>> {
        Observations::of_table(u, self.origin()?, self.row_weights.as_deref())
    }

    /// Chooses a copula that is named `"vine"` in this way.
    #[must_use]
    pub fn vine(mut self, vine: VineOptions) -> Self {
        self.vine = vine;
        self
    }

    /// Gives the variables of a vine or a factor copula these names. Set it after
    /// [`vine`](Self::vine).
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.vine = self.vine.names(names);
        self
    }

    /// What the method takes the values of a table to be.
    pub(super) fn origin(&self) -> Result<Origin> {
        match self.method {
            Method::Likelihood => Ok(Origin::Known),
            Method::PseudoLikelihood | Method::TauInversion => Ok(Origin::Ranks),
            method => {
                let problem =
                    format!("{method} fits a model to returns; a copula takes mpl, ml or itau");
                Err(Error::input("method", problem))
            }
        }
    }
}

/// Fits a copula to `u`, whose values lie strictly inside (0, 1).
///
/// A Cube whose threshold `a` is not held gets the best of 0.2, 0.1, 0.05, 0.025 and 0.01. A
/// mixture is searched from several starts.
///
/// # Errors
///
/// [`Error::Input`] if `u` has fewer than 5 rows or 2 columns, a constant column, or a value
/// outside (0, 1), if the family is unknown, or if it does not support the dimension or an option.
/// [`Error::Fit`] if the family has no estimate on these data.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, StudentT};
/// use cotail::fit::{CopulaFitOptions, fit_copula};
/// use cotail::Param;
///
/// let u = StudentT::pair(0.6, 4.0)?.sample(2_000, 1)?;
/// let options = CopulaFitOptions::default().fixed("df", Param::Number(4.0));
/// let fit = fit_copula(u.view(), "student_t", &options)?;
/// assert!((fit.model.spec().matrix("corr")?[[0, 1]] - 0.6).abs() < 0.05);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_copula<'a>(
    u: ArrayView2<f64>,
    family: impl Into<Target<'a>>,
    options: &CopulaFitOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    let data = options.observations(u)?;
    let mut fit = FitPlan::new(family.into(), data.dim(), options)?.fit(&data, false)?;
    fit.warnings.extend(options.row_weights.as_deref().and_then(row_weights::warning));
    Ok(fit)
}

/// Fits each of `families` to the ranks `u` by likelihood, and ranks them. The default is all the
/// [families](crate::copula::families). A `"vine"` among them counts the choice of each pair as one
/// more parameter. `"all"` stands for the default, every other family with a few parameters, and
/// for a pair `"kernel"`.
///
/// # Errors
///
/// [`Error::Input`] if `u` has fewer than 5 rows or 2 columns, a constant column, or a value
/// outside (0, 1), or if `families` is empty or has an unknown name. A family with no estimate is
/// skipped; [`Error::Fit`] if all are.
pub fn select_copula(
    u: ArrayView2<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Copula>>> {
    select_copula_with(u, families, criterion, &CopulaFitOptions::default())
}

/// [`select_copula`], with each family fitted as the `options` say.
///
/// # Errors
///
/// Those of [`select_copula`], and [`Error::Input`] if a family does not support an option, or row
/// weights are combined with the Kendall criterion.
pub fn select_copula_with(
    u: ArrayView2<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
    options: &CopulaFitOptions,
) -> Result<Selection<Arc<dyn Copula>>> {
    if criterion == Criterion::Kendall && options.row_weights.is_some() {
        return Err(Error::input(
            "row_weights",
            "the kendall criterion takes none; use aic or bic",
        ));
    }
    let mut tried = choose_copula(&options.observations(u)?, families, criterion, options)?;
    tried.best_mut().warnings.extend(options.row_weights.as_deref().and_then(row_weights::warning));
    Ok(tried)
}

pub(crate) fn choose_copula(
    data: &Arc<Observations>,
    families: Option<&[&str]>,
    criterion: Criterion,
    options: &CopulaFitOptions,
) -> Result<Selection<Arc<dyn Copula>>> {
    let (had_gaps, data) = (data.has_gaps(), &data.overlap_of_pair()?);
    let named = |names| expanded(names, DefaultList::Selection, data.dim());
    let names = families.map_or_else(|| copula::families(data.dim()), named);
    let families: &[&str] = &names.iter().map(String::as_str).collect::<Vec<_>>();
    let fit = |name: &str| {
        let fit = FitPlan::new(name.into(), data.dim(), options)?.fit(data, families.len() > 1)?;
        Ok(if had_gaps { Fit { errors: Deferred::absent(ERRORS_WITH_GAPS), ..fit } } else { fit })
    };
    let distance = |copula: &Arc<dyn Copula>| goodness::kendall_distance(data, &**copula);
    let mut selection = Selection::run(families, criterion, fit, Some(&distance))?;
    selection.pair = data.median_pair()?;
    Ok(selection)
}
