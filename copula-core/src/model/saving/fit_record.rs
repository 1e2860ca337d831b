//! The layout of distributions, fits and selections in saved documents; see [`super::record`].

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::spec_json::{spec_from_json, spec_to_json};
use crate::copula::{self, Copula};
use crate::fit::{Criterion, Deferred, Fit, Fitted, ROUTINE, Selection, Skipped, StandardErrors};
use crate::marginal::{self, Marginal};
use crate::risk::Tail;
use crate::series::Garch;
use crate::{Error, Result, Spec, check};

/// A distribution, which is stored as an object of its family and parameters.
pub(super) trait Stored: Fitted + Sized {
    fn build(spec: &Spec) -> Result<Self>;

    /// All that it holds, which may be more than a fit estimates.
    fn whole_spec(&self) -> Spec {
        self.fitted_spec()
    }

    fn store(&self) -> Result<Value> {
        let spec = self.whole_spec();
        Self::build(&spec).map_err(|error| {
            Error::Unsupported(match spec.text("distribution") {
                Ok(name) if spec.family() == "scipy" => format!(
                    "SciPy's {name} cannot be saved, since its formulas are not cotail's; use one of \
                     cotail.margins, such as a SemiParametric of its draws"
                ),
                _ => format!("{spec} cannot be saved, as it could not be loaded: {error}"),
            })
        })?;
        Ok(spec_to_json(&spec))
    }

    fn load(value: &Value) -> Result<Self> {
        Self::build(&spec_from_json(value)?)
    }
}

impl Stored for Arc<dyn Copula> {
    fn build(spec: &Spec) -> Result<Self> {
        copula::from_spec(spec)
    }
}

impl Stored for Arc<dyn Marginal> {
    fn build(spec: &Spec) -> Result<Self> {
        marginal::from_spec(spec)
    }
}

impl Stored for Garch {
    fn build(spec: &Spec) -> Result<Self> {
        Self::from_spec(spec)
    }

    fn whole_spec(&self) -> Spec {
        self.spec()
    }
}

impl Stored for Tail {
    fn build(spec: &Spec) -> Result<Self> {
        Self::from_spec(spec)
    }

    fn whole_spec(&self) -> Spec {
        self.spec()
    }
}

/// A number that may be infinite, which JSON has no spelling for.
#[derive(Serialize, Deserialize)]
pub(super) enum Extended {
    #[serde(rename = "inf")]
    Above,
    #[serde(rename = "-inf")]
    Below,
    #[serde(untagged)]
    Finite(f64),
}

impl Extended {
    pub(crate) fn of(value: f64) -> Self {
        match value {
            f64::INFINITY => Self::Above,
            f64::NEG_INFINITY => Self::Below,
            finite => Self::Finite(finite),
        }
    }

    pub(super) fn load(self) -> f64 {
        match self {
            Self::Above => f64::INFINITY,
            Self::Below => f64::NEG_INFINITY,
            Self::Finite(value) => value,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FitRecord {
    model: Value,
    family: String,
    method: String,
    loglik: Extended,
    n_obs: usize,
    n_params: usize,
    converged: bool,
    at_bound: Vec<String>,
    fixed: Vec<String>,
    warnings: Vec<String>,
    stderr: Option<ErrorsRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    robust_stderr: Option<ErrorsRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ErrorsRecord {
    values: Vec<(String, Vec<Option<f64>>)>,
    note: Option<String>,
}

impl ErrorsRecord {
    fn of(errors: &Deferred, most: usize) -> Result<Option<Self>> {
        Ok(errors
            .up_to(most)?
            .cloned()
            .map(|StandardErrors { values, note }| Self { values, note }))
    }

    /// The standard errors of the estimates in `spec`.
    fn load(record: Option<Self>, spec: &Spec) -> Result<Deferred> {
        let Some(Self { values, note }) = record else { return Ok(Deferred::unsaved()) };
        for (name, entries) in &values {
            let matches = |(own, value): &(String, &crate::Param)| {
                own == name && value.entries().len() == entries.len()
            };
            if !spec.estimates().iter().any(matches) || entries.iter().flatten().any(|&x| x < 0.0) {
                let problem = format!("{name} does not match the fit's parameters");
                return Err(Error::input("stderr", problem));
            }
        }
        Ok(Deferred::known(StandardErrors { values, note }))
    }
}

/// A fit that lost a selection is saved with its standard errors only up to this many estimates.
const FEW: usize = 10;
/// In a model of more assets, it is saved without them: they would take as long as the fit.
const MANY_ASSETS: usize = 30;

impl FitRecord {
    /// The standard errors are saved if they involve at most `most` estimates.
    pub(crate) fn of<T: Stored>(fit: &Fit<T>, most: usize) -> Result<Self> {
        let robust = fit.robust_errors.as_ref().map(|errors| ErrorsRecord::of(errors, most));
        Ok(Self {
            stderr: ErrorsRecord::of(&fit.errors, most)?,
            robust_stderr: robust.transpose()?.flatten(),
            model: fit.model.store()?,
            family: fit.family.clone(),
            method: fit.method.to_string(),
            loglik: Extended::of(fit.loglik),
            n_obs: fit.n_obs,
            n_params: fit.n_params,
            converged: fit.converged,
            at_bound: fit.at_bound.clone(),
            fixed: fit.fixed.clone(),
            warnings: fit.warnings.clone(),
        })
    }

    pub(super) fn load<T: Stored>(self) -> Result<Fit<T>> {
        let Self { family, n_obs, n_params, converged, at_bound, fixed, warnings, .. } = self;
        check::rows("n_obs", n_obs, 1, "a fit")?;
        let (model, method, loglik) =
            (T::load(&self.model)?, self.method.parse()?, self.loglik.load());
        let spec = model.fitted_spec();
        let robust =
            (spec.family() == "garch").then(|| ErrorsRecord::load(self.robust_stderr, &spec));
        Ok(Fit {
            errors: ErrorsRecord::load(self.stderr, &spec)?,
            robust_errors: robust.transpose()?,
            model,
            family,
            method,
            loglik,
            n_obs,
            n_params,
            converged,
            at_bound,
            fixed,
            warnings,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SelectionRecord {
    criterion: String,
    fits: Vec<FitRecord>,
    /// Each family that was skipped, and why.
    skipped: Vec<(String, String)>,
    /// Each fit's distance, if the criterion is one.
    distances: Option<Vec<f64>>,
    pair: Option<[usize; 2]>,
}

impl SelectionRecord {
    pub(crate) fn of<T: Stored>(tried: &Selection<T>) -> Result<Self> {
        Self::among(tried, 1)
    }

    /// The same for a selection in a model of so many `assets`.
    pub(super) fn among<T: Stored>(tried: &Selection<T>, assets: usize) -> Result<Self> {
        let of_losers = if assets > MANY_ASSETS { 0 } else { FEW };
        let limits = std::iter::once(ROUTINE).chain(std::iter::repeat(of_losers));
        Ok(Self {
            criterion: tried.criterion().to_string(),
            fits: tried
                .fits()
                .iter()
                .zip(limits)
                .map(|(fit, most)| FitRecord::of(fit, most))
                .try_collect()?,
            distances: (tried.criterion() == Criterion::Kendall).then(|| tried.values().to_vec()),
            pair: tried.pair,
            skipped: tried.skipped().iter().map(|s| (s.family.clone(), s.reason.clone())).collect(),
        })
    }

    pub(super) fn load<T: Stored>(self) -> Result<Selection<T>> {
        let mut distances = self.distances.into_iter().flatten();
        let fits = self
            .fits
            .into_iter()
            .map(|fit| Ok::<_, Error>((fit.load()?, distances.next())))
            .try_collect()?;
        let skipped = self.skipped.into_iter().map(|(family, reason)| Skipped { family, reason });
        let mut tried = Selection::new(fits, skipped.collect(), self.criterion.parse()?)?;
        tried.pair = self.pair;
        Ok(tried)
    }
}
