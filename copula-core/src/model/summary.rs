//! A model as text that a person can read.

use std::fmt;

use super::asset::AssetModel;
use super::fitting::history::Span;
use super::{Estimation, Model};
use crate::copula::base::embedded::Embedded;
use crate::copula::{RegimeSwitching, Vine};
use crate::fit::{Fitted, Method};
use crate::label::label_of;
use crate::series::Garch;
use crate::text::{self, short};

/// How many of the copulas tried are listed.
const SHOWN: usize = 6;

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dim, estimation) = (self.dim(), self.estimation());
        write!(f, "Model of {dim} asset{}", if dim == 1 { "" } else { "s" })?;
        if let Some(estimation) = estimation {
            write!(f, ", fitted to {} rows by {}", estimation.n_obs, estimation.method)?;
            if let Some((method, order)) = estimation.unsmoothing {
                write!(f, ", after unsmoothing by {method} to lag {order}")?;
            }
        }
        if let Some(last) = self.last_date() {
            let frequency = self.frequency().map_or(String::new(), |step| format!("{step} "));
            write!(f, "\nIts {frequency}returns end on {last}")?;
        }
        let compared = estimation.is_some_and(|e| e.margins.iter().any(|m| m.fits().len() > 1));
        let has_garch = self.garch().iter().any(Option::is_some);
        if has_garch {
            let chosen = estimation.is_some_and(|e| e.garch.iter().any(|g| g.fits().len() > 1));
            write!(f, "\n\nGARCH models{}", if chosen { ", chosen by BIC" } else { "" })?;
            let row = |(column, garch): (usize, &Option<Garch>)| {
                let (garch, name) = (garch.as_ref()?, label_of(self.names(), column).to_string());
                Some([name, short(garch.variance().sqrt()), garch.fitted_spec().estimates_text()])
            };
            let rows = self.garch().iter().enumerate().filter_map(row);
            text::table(f, &["asset", ">next volatility", "parameters"], rows)?;
        }
        let title = if has_garch { "Margins of the next period" } else { "Margins" };
        write!(f, "\n\n{title}{}", if compared { ", chosen by AIC" } else { "" })?;
        let twins = self.copula().downcast_ref::<Embedded>();
        let label = |column: usize| label_of(self.names(), column);
        let row = |(column, asset): (usize, &AssetModel)| {
            let spec = asset.unbounded_margin().ok()?.spec();
            let family = match spec.nested("margin") {
                Ok(inner) => format!("{}_{}", spec.family(), inner.family()),
                Err(_) => spec.family().to_owned(),
            };
            Some([label(column).to_string(), family, spec.estimates_text()])
        };
        let rows = self.assets().iter().enumerate().filter_map(row);
        text::table(f, &["asset", "family", "parameters"], rows)?;
        if let Some(floor) = self.floor() {
            write!(f, "\n  No return is below {}.", short(floor))?;
        }
        for column in 0..dim {
            let name = label(column).quoted();
            if let Some((of, mirrored)) = twins.and_then(|twins| twins.original_of(column)) {
                let how = if mirrored { "exactly against" } else { "exactly with" };
                write!(f, "\n  {name} moves {how} {}.", label(of).quoted())?;
            }
            let tried = estimation.map(|fitted| &fitted.margins[column]);
            if let Some(line) = tried.and_then(|tried| tried.passed_over().into_iter().next()) {
                write!(f, "\n  For {name}, the best by AIC was {line}.")?;
            }
        }
        if let Some(fitted) = estimation.filter(|fitted| fitted.history.has_gaps()) {
            f.write_str("\n\nSpans of the assets")?;
            let row = |(column, span): (usize, &Span)| {
                let [first, last] = span.ends.clone();
                [label(column).to_string(), first, last, span.count.to_string()]
            };
            let rows = fitted.history.spans.iter().enumerate().map(row);
            text::table(f, &["asset", "first", "last", ">values"], rows)?;
        }

        match estimation {
            None => write!(f, "\n\nCopula: {}", self.copula().spec())?,
            Some(Estimation { copula: tried, copula_fit, .. }) => {
                write!(f, "\n\nCopula: {}", copula_fit.family)?;
                if tried.fits().len() > 1 {
                    f.write_str(", chosen by AIC")?;
                }
                if copula_fit.method == Method::Full && copula_fit.n_params > 0 {
                    write!(
                        f,
                        "\n  Jointly with the margins: {}. Before that:",
                        copula_fit.estimates()
                    )?;
                }
                if Embedded::inside(self.copula()).dim() > 1 {
                    tried
                        .write_table(f, SHOWN, &|column| label_of(self.names(), column).quoted())?;
                }
            }
        }
        if let Some(vine) = Embedded::inside(self.copula()).downcast_ref::<Vine>() {
            f.write_str("\n\nPairs of the vine")?;
            vine.write_trees(f, 0, &|_| None)?;
        } else if let Some(regimes) =
            Embedded::inside(self.copula()).downcast_ref::<RegimeSwitching>()
        {
            f.write_str("\n\nRegimes")?;
            regimes.write_regimes(f)?;
        }
        let warnings = self.warnings();
        f.write_str(if warnings.is_empty() { "" } else { "\n" })?;
        text::warnings(f, &warnings)
    }
}
