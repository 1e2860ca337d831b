//! A model as text that a person can read.

use std::fmt;

use super::Model;
use crate::label::label_of;
use crate::text;

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dim, estimation) = (self.dim(), self.estimation());
        write!(f, "Model of {dim} asset{}", if dim == 1 { "" } else { "s" })?;
        if let Some(estimation) = estimation {
            write!(f, ", fitted to {} rows by {}", estimation.n_obs, estimation.method)?;
        }
        let compared = estimation.is_some_and(|e| e.margins.iter().any(|m| m.fits().len() > 1));
        write!(f, "\n\nMargins{}", if compared { ", chosen by AIC" } else { "" })?;
        let row = |column: usize| {
            let spec = self.margins()[column].spec();
            let name = label_of(self.names(), column).to_string();
            [name, spec.family().to_owned(), spec.estimates_text()]
        };
        text::table(f, ["asset", "family", "parameters"], (0..dim).map(row))?;

        match estimation.map(|estimation| &estimation.copula) {
            None => write!(f, "\n\nCopula: {}", self.copula().spec())?,
            Some(tried) => {
                let chosen = if tried.fits().len() > 1 { ", chosen by AIC" } else { "" };
                write!(f, "\n\nCopula: {}{chosen}", tried.best().family)?;
                tried.write_table(f)?;
            }
        }
        let warnings = self.warnings();
        f.write_str(if warnings.is_empty() { "" } else { "\n" })?;
        text::warnings(f, &warnings)
    }
}
