//! A model as text that a person can read.

use std::fmt;

use itertools::Itertools;

use super::asset::AssetModel;
use super::fitting::history::Span;
use super::{Estimation, Model};
use crate::copula::base::embedded::Embedded;
use crate::copula::{RegimeSwitching, Vine};
use crate::fit::margin::shared_skew::NOT_SKEWED;
use crate::fit::{Fitted, Method};
use crate::label::label_of;
use crate::series::Garch;
use crate::stats::moments::median;
use crate::text::{self, short};

/// How many of the copulas tried are listed.
const SHOWN: usize = 6;

impl Model {
    /// What a forecast found, for the median asset.
    fn write_forecast(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = self.garch().iter().flatten().collect_vec();
        if all.is_empty() {
            return Ok(());
        }
        let median = |of: &dyn Fn(&Garch) -> f64| median(all.iter().map(|own| of(own)).collect());
        let echo = median(&|garch| {
            let (ar, ma) = (&garch.params().ar, &garch.params().ma);
            (1.0 + ma.iter().sum::<f64>()) / (1.0 - ar.iter().sum::<f64>())
        });
        let drifting = all.iter().filter(|garch| garch.params().mu != 0.0).count();
        write!(
            f,
            "\n\nA forecast of the next periods. For the median asset:\n  \
             A shock adds up to {echo:.2} times itself over later periods. Of {} mean returns, {drifting} \
             stand clear of 0.\n  A rise in variance keeps {:.1}% of itself a period",
            all.len(),
            100.0 * median(&Garch::persistence),
        )?;
        let falls = median(&|garch| garch.params().gamma.unwrap_or(0.0));
        let news = median(&|garch| garch.params().alpha);
        f.write_str(if falls > 0.5 * news {
            ", and falls raise it more than rises.\n  "
        } else {
            ".\n  "
        })?;
        match self.common_volatility() {
            Some(factor) => {
                write!(f, "A common volatility multiplies each one by {factor:.2} today.")?
            }
            None => f.write_str("The returns show no common volatility.")?,
        }
        let copula = Embedded::inside(self.copula());
        let spec = copula.spec();
        let moves = ["alpha", "gamma"].iter().any(|name| spec.number(name).is_ok_and(|x| x > 0.0));
        match copula.dynamic() {
            _ if copula.dim() < 2 => Ok(()),
            Some(_) if moves || spec.get("alpha").is_none() => {
                f.write_str("\n  The dependence moves.")
            }
            _ => f.write_str("\n  The dependence is constant."),
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dim, estimation) = (self.dim(), self.estimation());
        write!(f, "Model of {dim} asset{}", if dim == 1 { "" } else { "s" })?;
        f.write_str(if self.is_of_losses() { ", whose margins are of amounts lost" } else { "" })?;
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
        if estimation.and_then(Estimation::options).is_some_and(|options| options.forecast) {
            self.write_forecast(f)?;
        }
        let compared = estimation.is_some_and(|e| e.margins.iter().any(|m| m.fits().len() > 1));
        let has_garch = self.garch().iter().any(Option::is_some);
        if has_garch {
            let chosen = estimation.is_some_and(|e| e.garch.iter().any(|g| g.fits().len() > 1));
            write!(f, "\n\nGARCH models{}", if chosen { ", chosen by BIC" } else { "" })?;
            let row = |(column, garch): (usize, &Option<Garch>)| {
                let (garch, name) = (garch.as_ref()?, label_of(self.names(), column).to_string());
                let volatility = short(self.assets()[column].volatility());
                Some([name, volatility, garch.fitted_spec().estimates_text()])
            };
            let rows = self.garch().iter().enumerate().filter_map(row);
            text::assets(f, &["asset", ">next volatility", "parameters"], rows)?;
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
        text::assets(f, &["asset", "family", "parameters"], rows)?;
        if dim > text::MOST_LISTED {
            let counts = self
                .assets()
                .iter()
                .enumerate()
                .filter_map(row)
                .map(|[_, family, _]| family)
                .counts();
            let common = counts.into_iter().sorted_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
            write!(
                f,
                "\n  In all: {}.",
                common.map(|(family, n)| format!("{n} {family}")).join(", ")
            )?;
        }
        if let Some(floor) = self.floor() {
            write!(f, "\n  No return is below {}.", short(floor))?;
        }
        let (mut skewed, mut notes) = (0, Vec::new());
        for column in 0..dim {
            let name = label(column).quoted();
            if let Some((of, mirrored)) = twins.and_then(|twins| twins.original_of(column)) {
                let how = if mirrored { "exactly against" } else { "exactly with" };
                notes.push(format!("{name} moves {how} {}.", label(of).quoted()));
            }
            let tried = estimation.map(|fitted| &fitted.margins[column]);
            match tried.and_then(|tried| tried.passed_over().into_iter().next()) {
                Some(line) if line.ends_with(NOT_SKEWED) => skewed += 1,
                Some(line) => notes.push(format!("For {name}, the best by AIC was {line}.")),
                None => {}
            }
        }
        let shown = if dim > text::MOST_LISTED { 3 } else { usize::MAX };
        notes.iter().take(shown).try_for_each(|note| write!(f, "\n  {note}"))?;
        if notes.len() > shown {
            write!(f, "\n  There are {} more such notes.", notes.len() - shown)?;
        }
        if skewed > 0 {
            write!(
                f,
                "\n  The assets are skewed alike, so skew_t replaces a symmetric family for {skewed}."
            )?;
        }
        if let Some(fitted) = estimation.filter(|fitted| fitted.history.has_gaps()) {
            f.write_str("\n\nSpans of the assets")?;
            let row = |(column, span): (usize, &Span)| {
                let [first, last] = span.ends.clone();
                [label(column).to_string(), first, last, span.count.to_string()]
            };
            let rows = fitted.history.spans.iter().enumerate().map(row);
            text::assets(f, &["asset", "first", "last", ">values"], rows)?;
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
