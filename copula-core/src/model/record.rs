//! The layout of saved documents.
//!
//! These types are the format, so a change to them needs a new version and a migration. The types
//! that they stand for are free to change.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::spec_json::{spec_from_json, spec_to_json};
use super::{Estimation, Model, Risk, Saved, Stages};
use crate::copula::sampling::check_given;
use crate::copula::{self, Copula};
use crate::fit::{Criterion, Deferred, Fit, Fitted, ROUTINE, Selection, Skipped, StandardErrors};
use crate::marginal::{self, Marginal};
use crate::{Error, Label, Result, Spec, check};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Record {
    Copula(Value),
    Margin(Value),
    Model(Box<ModelRecord>),
    CopulaFit(FitRecord),
    MarginFit(FitRecord),
    CopulaSelection(SelectionRecord),
    MarginSelection(SelectionRecord),
    Risk(RiskRecord),
}

impl Record {
    pub(super) fn of(saved: &Saved) -> Result<Self> {
        Ok(match saved {
            Saved::Copula(copula) => Self::Copula(copula.store()?),
            Saved::Margin(margin) => Self::Margin(margin.store()?),
            Saved::Model(model) => Self::Model(Box::new(ModelRecord::of(model)?)),
            Saved::CopulaFit(fit) => Self::CopulaFit(FitRecord::of(fit, ROUTINE)?),
            Saved::MarginFit(fit) => Self::MarginFit(FitRecord::of(fit, ROUTINE)?),
            Saved::CopulaSelection(tried) => Self::CopulaSelection(SelectionRecord::of(tried)?),
            Saved::MarginSelection(tried) => Self::MarginSelection(SelectionRecord::of(tried)?),
            Saved::Risk(risk) => Self::Risk(RiskRecord::of(risk.clone())),
        })
    }

    pub(super) fn load(self) -> Result<Saved> {
        Ok(match self {
            Self::Copula(value) => Saved::Copula(Stored::load(&value)?),
            Self::Margin(value) => Saved::Margin(Stored::load(&value)?),
            Self::Model(record) => Saved::Model(record.load()?),
            Self::CopulaFit(record) => Saved::CopulaFit(record.load()?),
            Self::MarginFit(record) => Saved::MarginFit(record.load()?),
            Self::CopulaSelection(record) => Saved::CopulaSelection(record.load()?),
            Self::MarginSelection(record) => Saved::MarginSelection(record.load()?),
            Self::Risk(record) => Saved::Risk(record.load()?),
        })
    }
}

/// A distribution, which is stored as an object of its family and parameters.
trait Stored: Fitted + Sized {
    fn build(spec: &Spec) -> Result<Self>;

    fn store(&self) -> Result<Value> {
        let spec = self.fitted_spec();
        Self::build(&spec).map_err(|error| {
            Error::Unsupported(format!(
                "{spec} cannot be saved, as it could not be loaded: {error}"
            ))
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

/// A number that may be infinite, which JSON has no spelling for.
#[derive(Serialize, Deserialize)]
enum Extended {
    #[serde(rename = "inf")]
    Above,
    #[serde(rename = "-inf")]
    Below,
    #[serde(untagged)]
    Finite(f64),
}

impl Extended {
    fn of(value: f64) -> Self {
        match value {
            f64::INFINITY => Self::Above,
            f64::NEG_INFINITY => Self::Below,
            finite => Self::Finite(finite),
        }
    }

    fn load(self) -> f64 {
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
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ErrorsRecord {
    values: Vec<(String, Vec<Option<f64>>)>,
    note: Option<String>,
}

/// A fit that lost a selection is saved with its standard errors only up to this many estimates.
const FEW: usize = 10;

impl FitRecord {
    /// The standard errors are saved if they involve at most `most` estimates.
    fn of<T: Stored>(fit: &Fit<T>, most: usize) -> Result<Self> {
        let errors = fit.errors.up_to(most)?.cloned();
        Ok(Self {
            stderr: errors.map(|StandardErrors { values, note }| ErrorsRecord { values, note }),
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

    fn load<T: Stored>(self) -> Result<Fit<T>> {
        let Self { family, n_obs, n_params, converged, at_bound, fixed, warnings, .. } = self;
        check::rows("n_obs", n_obs, 1, "a fit")?;
        let (model, method, loglik) =
            (T::load(&self.model)?, self.method.parse()?, self.loglik.load());
        let mut errors = Deferred::unsaved();
        if let Some(ErrorsRecord { values, note }) = self.stderr {
            let spec = model.fitted_spec();
            for (name, entries) in &values {
                let matches = |(own, value): &(String, &crate::Param)| {
                    own == name && value.entries().len() == entries.len()
                };
                if !spec.estimates().iter().any(matches)
                    || entries.iter().flatten().any(|&x| x < 0.0)
                {
                    return Err(Error::input(
                        "stderr",
                        format!("{name} does not match the fit's parameters"),
                    ));
                }
            }
            errors = Deferred::known(StandardErrors { values, note });
        }
        Ok(Fit {
            errors,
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
    fn of<T: Stored>(tried: &Selection<T>) -> Result<Self> {
        let limits = std::iter::once(ROUTINE).chain(std::iter::repeat(FEW));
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

    fn load<T: Stored>(self) -> Result<Selection<T>> {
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

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ModelRecord {
    names: Option<Vec<Label>>,
    margins: Vec<Value>,
    copula: Value,
    estimation: Option<EstimationRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct EstimationRecord {
    method: String,
    n_obs: usize,
    n_dropped: usize,
    margins: Vec<SelectionRecord>,
    copula: SelectionRecord,
    /// The final fits of the margins and of the copula, if they are not the best ones tried.
    joint: Option<(Vec<FitRecord>, FitRecord)>,
}

impl ModelRecord {
    fn of(model: &Model) -> Result<Self> {
        let estimation = |estimation: &Estimation| -> Result<_> {
            let joint = || -> Result<_> {
                let margins = estimation.margin_fits.iter().map(|fit| FitRecord::of(fit, ROUTINE));
                Ok((margins.try_collect()?, FitRecord::of(&estimation.copula_fit, ROUTINE)?))
            };
            Ok(EstimationRecord {
                joint: (estimation.method == Stages::Full).then(joint).transpose()?,
                method: estimation.method.to_string(),
                n_obs: estimation.n_obs,
                n_dropped: estimation.n_dropped,
                margins: estimation.margins.iter().map(SelectionRecord::of).try_collect()?,
                copula: SelectionRecord::of(&estimation.copula)?,
            })
        };
        Ok(Self {
            names: model.names().map(<[Label]>::to_vec),
            margins: model.margins().iter().map(Stored::store).try_collect()?,
            copula: model.copula().store()?,
            estimation: model.estimation().map(estimation).transpose()?,
        })
    }

    fn load(self) -> Result<Model> {
        let margins = self.margins.iter().map(Stored::load).try_collect()?;
        let mut model = Model::new(Stored::load(&self.copula)?, margins)?;
        if let Some(record) = self.estimation {
            let margins = record.margins.into_iter().map(SelectionRecord::load).try_collect()?;
            let (method, rows) = (record.method.parse()?, [record.n_obs, record.n_dropped]);
            let mut estimation = Estimation::new(margins, record.copula.load()?, method, rows);
            if let Some((margins, copula)) = record.joint {
                estimation.margin_fits = margins.into_iter().map(FitRecord::load).try_collect()?;
                estimation.copula_fit = copula.load()?;
            }
            let chosen = estimation.margin_fits.iter().map(|fit| fit.model.spec());
            if !chosen.eq(model.margins().iter().map(|margin| margin.spec()))
                || estimation.margins.len() != model.dim()
                || estimation.copula_fit.model.spec() != model.copula().spec()
                || estimation.copula.pair.is_some_and(|pair| pair.iter().any(|&j| j >= model.dim()))
            {
                let problem = "its best fits are not the model's margins and copula; set it to \
                               null if the model was edited";
                return Err(Error::input("estimation", problem));
            }
            model.estimation = Some(Arc::new(estimation));
        }
        match self.names {
            Some(names) => model.with_names(names),
            None => Ok(model),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RiskRecord {
    level: f64,
    var: f64,
    es: Extended,
    var_stderr: f64,
    es_stderr: Extended,
    n: u64,
    seed: u64,
    weights: Vec<f64>,
    names: Option<Vec<Label>>,
    given: Vec<(usize, f64)>,
    warnings: Vec<String>,
}

impl RiskRecord {
    fn of(risk: Risk) -> Self {
        let Risk { level, var, var_stderr, n, seed, weights, names, given, warnings, .. } = risk;
        let (es, es_stderr) = (Extended::of(risk.es), Extended::of(risk.es_stderr));
        Self { level, var, es, var_stderr, es_stderr, n, seed, weights, names, given, warnings }
    }

    fn load(self) -> Result<Risk> {
        let Self { level, var, var_stderr, n, seed, weights, names, given, warnings, .. } = self;
        check::level(level)?;
        crate::limits::check_dim(weights.len(), 1)?;
        check_given(&given, weights.len())?;
        names.as_ref().map_or(Ok(()), |names| check::names(names, weights.len()))?;
        let (es, es_stderr) = (self.es.load(), self.es_stderr.load());
        Ok(Risk { level, var, es, var_stderr, es_stderr, n, seed, weights, names, given, warnings })
    }
}
