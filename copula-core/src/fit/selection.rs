//! Several families fitted to the same data, and ranked.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::{Fit, Fitted};
use crate::numeric::parallel;
use crate::{Error, Result, text};

/// What families are ranked by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Criterion {
    /// `"aic"`: [`Fit::aic`].
    #[default]
    Aic,
    /// `"bic"`: [`Fit::bic`].
    Bic,
}

impl Criterion {
    pub(crate) fn of<T>(self, fit: &Fit<T>) -> f64 {
        match self {
            Self::Aic => fit.aic(),
            Self::Bic => fit.bic(),
        }
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Aic { "aic" } else { "bic" })
    }
}

impl FromStr for Criterion {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("criterion", name, [Self::Aic, Self::Bic])
    }
}

/// A family that has no estimate on the data.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// The family's name.
    pub family: String,
    /// Why it has none.
    pub reason: String,
}

/// The fits of several families, best first. It displays as a table.
#[derive(Debug, Clone)]
pub struct Selection<T> {
    fits: Vec<Fit<T>>,
    skipped: Vec<Skipped>,
    criterion: Criterion,
}

impl<T> Selection<T> {
    pub(crate) fn new(
        mut fits: Vec<Fit<T>>,
        skipped: Vec<Skipped>,
        criterion: Criterion,
    ) -> Result<Self> {
        if fits.is_empty() {
            return Err(Error::input("families", "must name at least one family"));
        }
        fits.sort_by(|a, b| criterion.of(a).total_cmp(&criterion.of(b)));
        Ok(Self { fits, skipped, criterion })
    }

    /// Fits each of `families`. One with no estimate is skipped, unless all are so.
    pub(super) fn run(
        families: &[&str],
        criterion: Criterion,
        fit: impl Fn(&str) -> Result<Fit<T>> + Sync,
    ) -> Result<Self>
    where
        T: Send,
    {
        let families: Vec<&str> = families.iter().copied().unique().collect();
        let attempts = parallel::map(families.iter(), |family| match fit(family) {
            Err(error) if !matches!(error, Error::Fit { .. }) => Err(error),
            attempt => Ok(attempt.map_err(|error| (family, error))),
        })?;
        let (fits, failures): (Vec<_>, Vec<_>) = attempts.into_iter().partition_result();
        if let (true, Some((_, error))) = (fits.is_empty(), failures.first()) {
            return Err(error.clone());
        }
        let skip = |(family, error): (&&str, Error)| Skipped {
            family: (*family).to_owned(),
            reason: error.problem(),
        };
        Self::new(fits, failures.into_iter().map(skip).collect(), criterion)
    }

    /// The fit with the lowest criterion.
    pub fn best(&self) -> &Fit<T> {
        &self.fits[0]
    }

    /// All the fits, best first.
    pub fn fits(&self) -> &[Fit<T>] {
        &self.fits
    }

    /// The families that could not be fitted.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// What the fits are ranked by.
    pub fn criterion(&self) -> Criterion {
        self.criterion
    }

    /// The best fit's warnings, and one for each family that was skipped or did not converge.
    pub fn warnings(&self) -> Vec<String> {
        let unfinished = self.fits[1..].iter().filter(|fit| !fit.converged).map(|fit| {
            format!("the {} fit did not converge, so it may be ranked too low", fit.family)
        });
        let skipped =
            self.skipped.iter().map(|s| format!("{} was skipped: {}", s.family, s.reason));
        self.best().warnings.iter().cloned().chain(unfinished).chain(skipped).collect()
    }
}

impl<T: Fitted> Selection<T> {
    pub(crate) fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |fit: &Fit<T>| {
            let [loglik, aic, bic] = [fit.loglik, fit.aic(), fit.bic()].map(|x| format!("{x:.1}"));
            let note = if fit.at_bound.is_empty() { "" } else { " (at a bound)" };
            [fit.family.clone(), loglik, aic, bic, fit.estimates() + note]
        };
        let header = ["family", ">loglik", ">AIC", ">BIC", "parameters"];
        text::table(f, header, self.fits.iter().map(row))
    }
}

impl<T: Fitted> fmt::Display for Selection<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (best, criterion) = (self.best(), self.criterion.to_string().to_uppercase());
        write!(f, "{} has the lowest {criterion} on {} rows", best.family, best.n_obs)?;
        self.write_table(f)?;
        text::warnings(f, &self.warnings())
    }
}
