//! Standard errors, which are computed when they are first asked for.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::limits::MAX_ESTIMATES;
use crate::numeric::parallel::get_or_try;
use crate::{Error, Result};

/// Up to this many estimates, standard errors cost no more than a few fits, and are shown and
/// saved.
pub(crate) const ROUTINE: usize = 250;

/// The same, for estimates whose scores have no formula: those of vines and regimes.
const ROUTINE_IF_DEAR: usize = 40;

/// Why a fit to a table with gaps has none.
pub(crate) const ERRORS_WITH_GAPS: &str =
    "they have no formula where there are gaps; a model's risk_interval allows for those";

/// The standard errors of a fit's parameters.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct StandardErrors {
    pub(crate) values: Vec<(String, Vec<Option<f64>>)>,
    pub(crate) note: Option<String>,
}

impl StandardErrors {
    pub(crate) fn absent(reason: impl fmt::Display) -> Self {
        Self { values: Vec::new(), note: Some(format!("there are no standard errors: {reason}")) }
    }

    /// The standard error of a parameter that is one number, or the one correlation of a pair.
    ///
    /// A parameter has none if it was held, lies on a bound, or is a Cube's threshold.
    pub fn number(&self, name: &str) -> Option<f64> {
        match self.entries(name)? {
            [_, only, _, _] if name.ends_with("corr") => *only,
            [only] => *only,
            _ => None,
        }
    }

    /// The standard error of each entry of a parameter, a matrix's row by row.
    pub fn entries(&self, name: &str) -> Option<&[Option<f64>]> {
        self.values.iter().find(|(known, _)| known == name).map(|(_, entries)| &entries[..])
    }

    /// The reason why no standard errors are available, if none are.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }
}

type Source = dyn Fn() -> Result<StandardErrors> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Deferred {
    /// The number of estimates that the computation involves; `None` if they were not saved.
    size: Option<usize>,
    /// The most estimates for which they are shown and saved.
    routine: usize,
    found: Arc<OnceLock<StandardErrors>>,
    source: Arc<Source>,
}

impl Deferred {
    pub(crate) fn new(
        size: usize,
        source: impl Fn() -> Result<StandardErrors> + Send + Sync + 'static,
    ) -> Self {
        Self { size: Some(size), routine: ROUTINE, found: Arc::default(), source: Arc::new(source) }
    }

    pub(crate) fn dear_if(self, dear: bool) -> Self {
        Self { routine: if dear { ROUTINE_IF_DEAR } else { ROUTINE }, ..self }
    }

    pub(crate) fn known(errors: StandardErrors) -> Self {
        Self::new(0, move || Ok(errors.clone()))
    }

    pub(crate) fn absent(reason: &str) -> Self {
        Self::known(StandardErrors::absent(reason))
    }

    /// Stands for those of a loaded fit that were too dear to save.
    pub(crate) fn unsaved() -> Self {
        let reason = "they are dear to compute, so they were not saved with this fit; fit it again";
        Self { size: None, ..Self::absent(reason) }
    }

    pub(crate) fn get(&self) -> Result<&StandardErrors> {
        let computed = || match self.size {
            Some(size) if size > MAX_ESTIMATES => Err(Error::TooLarge(format!(
                "{size} estimates are past the limit of {MAX_ESTIMATES}"
            ))),
            _ => (self.source)(),
        };
        get_or_try(&self.found, || match computed() {
            Err(Error::Interrupted) => Err(Error::Interrupted),
            found => Ok(found.unwrap_or_else(|error| StandardErrors::absent(error.problem()))),
        })
    }

    /// The standard errors, unless they involve more than `most` estimates.
    pub(crate) fn up_to(&self, most: usize) -> Result<Option<&StandardErrors>> {
        self.size.is_some_and(|size| size <= most.min(self.routine)).then(|| self.get()).transpose()
    }
}

impl fmt::Debug for Deferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.found.fmt(f)
    }
}
