//! The layout of a fit's options in saved documents; see [`super::record`].
//!
//! Each conversion names every field, so a new option does not compile until it is saved.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::copula::VineStructure;
use crate::fit::{DccOptions, RegimeOptions, Truncation, VineOptions};
use crate::model::FitOptions;
use crate::series::GarchOptions;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OptionsRecord {
    method: String,
    missing: String,
    floor: Option<f64>,
    margins: Option<Vec<String>>,
    margin_of: Vec<(usize, String)>,
    copulas: Option<Vec<String>>,
    vine: Option<VineRecord>,
    regimes: Option<RegimesRecord>,
    dynamic: Option<DccRecord>,
    garch: Option<GarchRecord>,
    unsmooth: Option<(String, usize)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    forecast: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    losses: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct VineRecord {
    kind: String,
    /// The edges and the order of a structure that is held.
    structure: Option<(Vec<[usize; 2]>, Vec<usize>)>,
    order: Vec<usize>,
    given: Vec<usize>,
    families: Option<Vec<String>>,
    criterion: String,
    truncation: TruncationRecord,
    independence_test: Option<f64>,
    refine: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum TruncationRecord {
    None,
    After(usize),
    Chosen,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RegimesRecord {
    families: Vec<String>,
    order: Vec<usize>,
    starts: usize,
    seed: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DccRecord {
    family: Option<String>,
    asymmetric: Option<bool>,
    composite: Option<bool>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct GarchRecord {
    ar: Option<usize>,
    ma: Option<usize>,
    gjr: Option<bool>,
    innovations: Option<String>,
}

impl OptionsRecord {
    pub(super) fn of(options: &FitOptions) -> Self {
        // The last six are not choices of the user: they describe the table, or serve a refit.
        let FitOptions {
            method,
            missing,
            floor,
            margins,
            own_margins,
            copulas,
            vine,
            regimes,
            dynamic,
            garch,
            unsmooth,
            forecast,
            losses,
            row_weights: _,
            censored: _,
            names: _,
            dates: _,
            own_garch: _,
            own_regimes: _,
        } = options.clone();
        Self {
            method: method.to_string(),
            missing: missing.to_string(),
            floor,
            forecast,
            losses,
            margins,
            margin_of: own_margins,
            copulas,
            vine: vine.map(VineRecord::of),
            regimes: regimes.map(|(families, options)| {
                let RegimeOptions { order, starts, seed, method: _, names: _ } = options;
                RegimesRecord { families, order, starts, seed }
            }),
            dynamic: dynamic.map(|DccOptions { family, asymmetric, composite }| DccRecord {
                family,
                asymmetric,
                composite,
            }),
            garch: garch.map(|GarchOptions { ar, ma, gjr, innovations }| GarchRecord {
                ar,
                ma,
                gjr,
                innovations: innovations.map(|law| law.to_string()),
            }),
            unsmooth: unsmooth.map(|(method, order)| (method.to_string(), order)),
        }
    }

    pub(super) fn load(self) -> Result<FitOptions> {
        let garch = |GarchRecord { ar, ma, gjr, innovations }| -> Result<_> {
            let innovations = innovations.map(|law| law.parse()).transpose()?;
            Ok(GarchOptions { ar, ma, gjr, innovations })
        };
        let unsmooth = |(method, order): (String, usize)| method.parse().map(|how| (how, order));
        Ok(FitOptions {
            method: self.method.parse()?,
            missing: self.missing.parse()?,
            floor: self.floor,
            forecast: self.forecast,
            losses: self.losses,
            margins: self.margins,
            own_margins: self.margin_of,
            copulas: self.copulas,
            vine: self.vine.map(VineRecord::load).transpose()?,
            regimes: self.regimes.map(|RegimesRecord { families, order, starts, seed }| {
                (families, RegimeOptions::default().order(order).starts(starts).seed(seed))
            }),
            dynamic: self.dynamic.map(|DccRecord { family, asymmetric, composite }| DccOptions {
                family,
                asymmetric,
                composite,
            }),
            garch: self.garch.map(garch).transpose()?,
            unsmooth: self.unsmooth.map(unsmooth).transpose()?,
            ..FitOptions::default()
        })
    }
}

impl VineRecord {
    fn of(options: VineOptions) -> Self {
        let VineOptions {
            kind,
            structure,
            order,
            given,
            families,
            criterion,
            truncation,
            independence_test,
            refine,
            names: _,
        } = options;
        Self {
            kind: kind.to_string(),
            structure: structure.map(|held| (held.edges().to_vec(), held.order().to_vec())),
            order,
            given,
            families,
            criterion: criterion.to_string(),
            truncation: match truncation {
                Truncation::None => TruncationRecord::None,
                Truncation::After(trees) => TruncationRecord::After(trees),
                Truncation::Chosen => TruncationRecord::Chosen,
            },
            independence_test,
            refine,
        }
    }

    fn load(self) -> Result<VineOptions> {
        let held =
            self.structure.map(|(edges, order)| VineStructure::new(&edges)?.with_order(&order));
        Ok(VineOptions {
            kind: self.kind.parse()?,
            structure: held.transpose()?,
            order: self.order,
            given: self.given,
            families: self.families,
            criterion: self.criterion.parse()?,
            truncation: match self.truncation {
                TruncationRecord::None => Truncation::None,
                TruncationRecord::After(trees) => Truncation::After(trees),
                TruncationRecord::Chosen => Truncation::Chosen,
            },
            independence_test: self.independence_test,
            refine: self.refine,
            names: None,
        })
    }
}
