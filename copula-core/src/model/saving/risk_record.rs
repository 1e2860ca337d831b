//! The layout of a risk in saved documents; see [`crate::model::saving::record`].

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::fit_record::Extended;
use crate::copula::Sampling;
use crate::copula::base::sampling::check_given;
use crate::model::{Horizon, Risk};
use crate::risk::{Contributions, Drawdown};
use crate::series::check_horizon;
use crate::{Error, Label, Result, check, limits};

/// For each asset: its marginal, its component, and the standard error of that.
type Parts = Vec<[Extended; 3]>;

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
    /// The periods and their compounding, if there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    horizon: Option<(usize, String)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    below: Vec<(usize, f64)>,
    /// Unless it is random.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sampling: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    to_var: Option<Parts>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    to_es: Option<Parts>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    positions: Option<Vec<Label>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    path: Option<Vec<Vec<Option<f64>>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    drawdown: Option<Drawdown>,
}

fn store(parts: &Contributions) -> Parts {
    let each = itertools::izip!(&parts.marginal, &parts.component, &parts.stderr);
    each.map(|(&a, &b, &c)| [a, b, c].map(Extended::of)).collect()
}

fn load(parts: Parts, dim: usize) -> Result<Contributions> {
    if parts.len() != dim {
        return Err(Error::input("to_var and to_es", "must hold a row for each weight"));
    }
    let each = parts.into_iter().map(|row| <(f64, f64, f64)>::from(row.map(Extended::load)));
    let (marginal, component, stderr) = itertools::multiunzip(each);
    Ok(Contributions { marginal, component, stderr })
}

impl RiskRecord {
    pub(crate) fn of(risk: &Risk) -> Self {
        let Horizon { periods, compounding } = risk.horizon;
        Self {
            level: risk.level,
            var: risk.var,
            es: Extended::of(risk.es),
            var_stderr: risk.var_stderr,
            es_stderr: Extended::of(risk.es_stderr),
            n: risk.n,
            seed: risk.seed,
            weights: risk.weights.clone(),
            names: risk.names.clone(),
            given: risk.given.clone(),
            warnings: risk.warnings.clone(),
            horizon: (periods > 1).then(|| (periods, compounding.to_string())),
            below: risk.below.clone(),
            sampling: (risk.sampling != Sampling::Random).then(|| risk.sampling.to_string()),
            to_var: risk.to_var.as_ref().map(store),
            to_es: risk.to_es.as_ref().map(store),
            positions: risk.positions.clone(),
            path: risk
                .path
                .as_ref()
                .map(|path| path.outer_iter().map(|row| row.to_vec()).collect()),
            drawdown: risk.drawdown.clone(),
        }
    }

    pub(super) fn load(self) -> Result<Risk> {
        let dim = self.weights.len();
        limits::check_factor_dim(dim, 1)?;
        self.positions.as_ref().map_or(Ok(()), |names| check::names(names, dim))?;
        let assets = match (&self.positions, &self.names) {
            (None, _) => Some(dim),
            (Some(_), names) => names.as_ref().map(Vec::len),
        };
        check_given(
            &[&self.given[..], &self.below].concat(),
            assets.unwrap_or(limits::MAX_FACTOR_DIM),
        )?;
        self.names.as_ref().map_or(Ok(()), |names| check::names(names, assets.unwrap_or(dim)))?;
        let path = |rows: Vec<Vec<Option<f64>>>| {
            let width = assets.or(rows.first().map(Vec::len)).unwrap_or(0);
            let found = Array2::from_shape_vec((rows.len(), width), rows.concat());
            found.map_err(|_| Error::input("path", "must hold a return or null for each asset"))
        };
        if self.drawdown.as_ref().is_some_and(|own| own.percentiles.len() != 99) {
            return Err(Error::input("drawdown", "must hold 99 percentiles"));
        }
        Ok(Risk {
            positions: self.positions,
            path: self.path.map(path).transpose()?,
            drawdown: self.drawdown,
            horizon: match self.horizon {
                Some((periods, how)) => Horizon::new(check_horizon(periods)?, how.parse()?),
                None => 1.into(),
            },
            level: check::level(self.level)?,
            var: self.var,
            es: self.es.load(),
            var_stderr: self.var_stderr,
            es_stderr: self.es_stderr.load(),
            to_var: self.to_var.map(|parts| load(parts, dim)).transpose()?,
            to_es: self.to_es.map(|parts| load(parts, dim)).transpose()?,
            n: self.n,
            seed: self.seed,
            weights: self.weights,
            names: self.names,
            given: self.given,
            below: self.below,
            sampling: self.sampling.map_or(Ok(Sampling::Random), |name| name.parse())?,
            warnings: self.warnings,
        })
    }
}
