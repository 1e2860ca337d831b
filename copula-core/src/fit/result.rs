//! What a fit returns.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::copula::Copula;
use crate::marginal::Marginal;
use crate::{Error, Result, Spec, text};

/// How parameters are estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// `"mpl"`: maximum likelihood on pseudo-observations, which are ranks.
    #[default]
    PseudoLikelihood,
    /// `"ml"`: maximum likelihood on the values as they are. On the same values it gives the same
    /// estimate as `"mpl"`.
    Likelihood,
    /// `"itau"`: the parameters that match Kendall's tau. A t copula's df comes from the likelihood.
    TauInversion,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PseudoLikelihood => "mpl",
            Self::Likelihood => "ml",
            Self::TauInversion => "itau",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose(
            "method",
            name,
            [Self::PseudoLikelihood, Self::Likelihood, Self::TauInversion],
        )
    }
}

/// What a [`Fit`] can hold.
pub trait Fitted {
    /// The family's name and the parameters.
    fn fitted_spec(&self) -> Spec;
}

impl Fitted for Arc<dyn Copula> {
    fn fitted_spec(&self) -> Spec {
        self.spec()
    }
}

impl Fitted for Arc<dyn Marginal> {
    fn fitted_spec(&self) -> Spec {
        self.spec()
    }
}

/// A fitted distribution, with how well it fits and how the search ended. It displays as a summary.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit<T> {
    /// The distribution at the estimate.
    pub model: T,
    /// The family's name, with any rotation, such as `gumbel180`.
    pub family: String,
    /// How it was estimated.
    pub method: Method,
    /// The log-likelihood at the estimate. An empirical margin's is of masses and not of
    /// densities, so it compares with no other family's.
    pub loglik: f64,
    /// The number of observations.
    pub n_obs: usize,
    /// The number of values estimated.
    pub n_params: usize,
    /// Whether the search reached a maximum.
    pub converged: bool,
    /// The parameters that stopped at a bound of the search.
    pub at_bound: Vec<String>,
    /// The parameters that were held.
    pub fixed: Vec<String>,
    /// Anything that a user of the estimate should know.
    pub warnings: Vec<String>,
}

impl<T> Fit<T> {
    /// Akaike's criterion, 2k − 2·loglik. Lower is better.
    pub fn aic(&self) -> f64 {
        2.0 * self.n_params as f64 - 2.0 * self.loglik
    }

    /// The Bayesian criterion, k·ln n − 2·loglik. Lower is better.
    pub fn bic(&self) -> f64 {
        self.n_params as f64 * (self.n_obs as f64).ln() - 2.0 * self.loglik
    }
}

impl<T: Fitted> Fit<T> {
    /// The estimates, as in `df=4.1, loc=0.005, scale=0.01`.
    pub(crate) fn estimates(&self) -> String {
        self.model.fitted_spec().estimates_text()
    }

    /// The same, with a warning for each thing that its other fields show to be amiss.
    pub(super) fn with_warnings(mut self) -> Self {
        let (family, spec) = (&self.family, self.model.fitted_spec());
        for (name, value) in spec.estimates() {
            if self.at_bound.iter().any(|bound| bound == name) {
                self.warnings
                    .push(format!("the {family} fit stopped at a bound, {name} = {value}"));
            }
        }
        if !self.converged {
            self.warnings.push(format!("the {family} fit did not converge"));
        }
        if self.loglik == f64::NEG_INFINITY {
            self.warnings.push(format!("the fitted {family} gives some rows no density at all"));
        }
        self
    }
}

impl<T: Fitted> fmt::Display for Fit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fitted by {} to {} rows", self.family, self.method, self.n_obs)?;
        for (name, value) in self.model.fitted_spec().estimates() {
            let held = if self.fixed.iter().any(|fixed| fixed == name) { " (fixed)" } else { "" };
            write!(f, "\n  {name} = {value}{held}")?;
        }
        write!(f, "\n  loglik {:.2}, AIC {:.2}, BIC {:.2}", self.loglik, self.aic(), self.bic())?;
        text::warnings(f, &self.warnings)
    }
}
