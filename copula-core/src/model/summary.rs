//! A model as text that a person can read.

use std::fmt;

use super::{Estimation, Model};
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
        let row = |column: usize| {
            let spec = self.margins()[column].spec();
            let name = label_of(self.names(), column).to_string();
            [name, spec.family().to_owned(), spec.estimates_text()]
        };
        text::table(f, &["asset", "family", "parameters"], (0..dim).map(row))?;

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
                if dim > 1 {
                    tried
                        .write_table(f, SHOWN, &|column| label_of(self.names(), column).quoted())?;
                }
            }
        }
        if let Some(vine) = self.copula().downcast_ref::<Vine>() {
            f.write_str("\n\nPairs of the vine")?;
            vine.write_trees(f, 0, &|_| None)?;
        } else if let Some(regimes) = self.copula().downcast_ref::<RegimeSwitching>() {
            f.write_str("\n\nRegimes")?;
            regimes.write_regimes(f)?;
        }
        let warnings = self.warnings();
        f.write_str(if warnings.is_empty() { "" } else { "\n" })?;
        text::warnings(f, &warnings)
    }
}
