//! The layout of saved documents.
//!
//! These types are the format, so a change to them needs a new version and a migration, unless it
//! only adds a key that may be absent. The types that they stand for are free to change.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::fit_record::{FitRecord, SelectionRecord, Stored};
use super::options_record::OptionsRecord;
use super::risk_record::RiskRecord;
use crate::fit::ROUTINE;
use crate::model::asset::AssetModel;
use crate::model::fitting::history::History;
use crate::model::{Estimation, Model, Saved, Stages};
use crate::series::{CommonVolatility, Filter};
use crate::{Error, Label, Result};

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
    Risk(Box<RiskRecord>),
    Garch(Value),
    GarchFit(FitRecord),
    GarchSelection(SelectionRecord),
    Tail(Value),
    TailFit(FitRecord),
}

impl Record {
    pub(crate) fn of(saved: &Saved) -> Result<Self> {
        Ok(match saved {
            Saved::Copula(copula) => Self::Copula(copula.store()?),
            Saved::Margin(margin) => Self::Margin(margin.store()?),
            Saved::Model(model) => Self::Model(Box::new(ModelRecord::of(model)?)),
            Saved::CopulaFit(fit) => Self::CopulaFit(FitRecord::of(fit, ROUTINE)?),
            Saved::MarginFit(fit) => Self::MarginFit(FitRecord::of(fit, ROUTINE)?),
            Saved::CopulaSelection(tried) => Self::CopulaSelection(SelectionRecord::of(tried)?),
            Saved::MarginSelection(tried) => Self::MarginSelection(SelectionRecord::of(tried)?),
            Saved::Risk(risk) => Self::Risk(Box::new(RiskRecord::of(risk))),
            Saved::Garch(garch) => Self::Garch(garch.store()?),
            Saved::GarchFit(fit) => Self::GarchFit(FitRecord::of(fit, ROUTINE)?),
            Saved::GarchSelection(tried) => Self::GarchSelection(SelectionRecord::of(tried)?),
            Saved::Tail(tail) => Self::Tail(tail.store()?),
            Saved::TailFit(fit) => Self::TailFit(FitRecord::of(fit, ROUTINE)?),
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
            Self::Risk(record) => Saved::Risk(Box::new(record.load()?)),
            Self::Garch(value) => Saved::Garch(Box::new(Stored::load(&value)?)),
            Self::GarchFit(record) => Saved::GarchFit(Box::new(record.load()?)),
            Self::GarchSelection(record) => Saved::GarchSelection(record.load()?),
            Self::Tail(value) => Saved::Tail(Stored::load(&value)?),
            Self::TailFit(record) => Saved::TailFit(record.load()?),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ModelRecord {
    names: Option<Vec<Label>>,
    margins: Vec<Value>,
    copula: Value,
    estimation: Option<EstimationRecord>,
    /// For each asset, if any has one. The margins are then the laws of the innovations.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    garch: Vec<Option<Value>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unsmoothing: Vec<Filter>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_date: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    frequency: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    floor: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    common_volatility: Option<CommonVolatility>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    losses: bool,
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    garch: Vec<SelectionRecord>,
    /// The method and the order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unsmoothing: Option<(String, usize)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notes: Vec<(usize, String)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    options: Option<OptionsRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    without_garch: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    remarks: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    history: Option<History>,
}

impl ModelRecord {
    fn of(model: &Model) -> Result<Self> {
        let dim = model.dim();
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
                margins: estimation
                    .margins
                    .iter()
                    .map(|own| SelectionRecord::among(own, dim))
                    .try_collect()?,
                copula: SelectionRecord::among(&estimation.copula, dim)?,
                garch: estimation
                    .garch
                    .iter()
                    .map(|own| SelectionRecord::among(own, dim))
                    .try_collect()?,
                unsmoothing: estimation
                    .unsmoothing
                    .map(|(method, order)| (method.to_string(), order)),
                notes: estimation.notes.clone(),
                options: estimation.options().map(OptionsRecord::of),
                without_garch: estimation.without_garch.clone(),
                remarks: estimation.remarks.clone(),
                history: Some(estimation.history.clone()).filter(|own| *own != History::default()),
            })
        };
        let has_garch = model.garch().iter().any(Option::is_some);
        let garch = model.garch().iter().filter(|_| has_garch);
        Ok(Self {
            garch: garch
                .map(|garch| garch.as_ref().map(Stored::store).transpose())
                .try_collect()?,
            unsmoothing: model.assets().iter().filter_map(|own| own.unsmoothing.clone()).collect(),
            last_date: model.last_date().map(|date| date.to_string()),
            frequency: model.frequency().map(|step| step.to_string()),
            floor: model.floor(),
            losses: model.is_of_losses(),
            common_volatility: model.common().cloned(),
            names: model.names().map(<[Label]>::to_vec),
            margins: model.innovations().iter().map(Stored::store).try_collect()?,
            copula: model.copula().store()?,
            estimation: model.estimation().map(estimation).transpose()?,
        })
    }

    fn load(self) -> Result<Model> {
        if ![0, self.margins.len()].contains(&self.unsmoothing.len()) {
            return Err(Error::input("unsmoothing", "must hold one filter for each asset"));
        }
        let mut filters = self.unsmoothing.into_iter();
        let asset = |law| -> Result<_> {
            Ok(AssetModel { unsmoothing: filters.next(), ..AssetModel::new(Stored::load(law)?) })
        };
        let assets = self.margins.iter().map(asset).try_collect()?;
        let mut model = Model::of(Stored::load(&self.copula)?, assets)?;
        if !self.garch.is_empty() {
            let garch = self.garch.iter().map(|garch| garch.as_ref().map(Stored::load).transpose());
            model = model.with_garch(garch.try_collect()?)?;
        }
        if let Some(common) = self.common_volatility {
            common.check(|j| model.garch().get(j).is_some_and(Option::is_some))?;
            model = model.with_common(Some(common))?;
        }
        if let Some(floor) = self.floor {
            model = model.with_floor(floor)?;
        }
        if self.losses {
            model = model.of_losses();
        }
        model.calendar.last = self.last_date.map(|date| date.parse()).transpose()?;
        model.calendar.frequency = self.frequency.map(|step| step.parse()).transpose()?;
        if let Some(record) = self.estimation {
            let margins = record.margins.into_iter().map(SelectionRecord::load).try_collect()?;
            let (method, rows) = (record.method.parse()?, [record.n_obs, record.n_dropped]);
            let mut estimation = Estimation::new(margins, record.copula.load()?, method, rows);
            estimation.garch = record.garch.into_iter().map(SelectionRecord::load).try_collect()?;
            (estimation.notes, estimation.remarks) = (record.notes, record.remarks);
            estimation.without_garch = record.without_garch;
            estimation.history = record.history.unwrap_or_default();
            estimation.history.check(estimation.n_obs, model.dim())?;
            estimation.options = record.options.map(OptionsRecord::load).transpose()?;
            if let Some((method, order)) = record.unsmoothing {
                estimation.unsmoothing = Some((method.parse()?, order));
            }
            if let Some((margins, copula)) = record.joint {
                estimation.margin_fits = margins.into_iter().map(FitRecord::load).try_collect()?;
                estimation.copula_fit = copula.load()?;
            }
            let chosen = estimation.margin_fits.iter().map(|fit| fit.model.spec());
            if !chosen.eq(model.innovations().iter().map(|margin| margin.spec()))
                || estimation.margins.len() != model.dim()
                || ![0, model.dim()]
                    .contains(&(estimation.garch.len() + estimation.without_garch.len()))
                || estimation.copula_fit.model.spec().stateless()
                    != model.copula().spec().stateless()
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
