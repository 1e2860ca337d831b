//! What a fit returns.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::{Deferred, ROUTINE, StandardErrors};
use crate::copula::{Copula, RegimeSwitching, Vine};
use crate::marginal::Marginal;
use crate::numeric::Prob;
use crate::numeric::student::Student;
use crate::text::{self, short};
use crate::{Error, Param, Result, Spec, check};

/// The most parameters at a bound that get a warning each.
const MOST_BOUNDS: usize = 4;
/// The most pairs of a vine that a fit's summary lists, beyond its first tree.
const MOST_PAIRS: usize = 30;

/// How parameters are estimated, which decides their standard errors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// `"mpl"`: maximum likelihood on pseudo-observations, which are ranks. The standard errors
    /// allow for that, as Genest, Ghoudi and Rivest showed how.
    #[default]
    PseudoLikelihood,
    /// `"ml"`: maximum likelihood on the values as they are. On the same values it gives the same
    /// estimate as `"mpl"`, but the standard errors are from the observed information.
    Likelihood,
    /// `"itau"`: the parameters that match Kendall's tau. A t copula's df comes from the
    /// likelihood.
    TauInversion,
    /// `"ifm"`: a model's copula, fitted to the cdfs of its fitted margins. The standard errors
    /// are Godambe's.
    TwoStage,
    /// `"full"`: a part of a model that was fitted as a whole. The standard errors are from the
    /// observed information of the whole.
    Full,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PseudoLikelihood => "mpl",
            Self::Likelihood => "ml",
            Self::TauInversion => "itau",
            Self::TwoStage => "ifm",
            Self::Full => "full",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose(
            "method",
            name,
            [
                Self::PseudoLikelihood,
                Self::Likelihood,
                Self::TauInversion,
                Self::TwoStage,
                Self::Full,
            ],
        )
    }
}

/// A type of model that a [`Fit`] can hold.
pub trait Fitted {
    /// The family's name and the parameters.
    fn fitted_spec(&self) -> Spec;

    /// Itself, if it is a copula.
    #[doc(hidden)]
    fn as_copula(&self) -> Option<&dyn Copula> {
        None
    }
}

impl Fitted for Arc<dyn Copula> {
    fn as_copula(&self) -> Option<&dyn Copula> {
        Some(&**self)
    }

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
    /// The parameters that were held fixed.
    pub fixed: Vec<String>,
    /// Warnings about the result.
    pub warnings: Vec<String>,
    pub(crate) errors: Deferred,
    pub(crate) robust_errors: Option<Deferred>,
}

impl<T> Fit<T> {
    /// A fit by plain likelihood that converged, with nothing to remark.
    pub(crate) fn by_likelihood(
        model: T,
        family: &str,
        loglik: f64,
        [n_obs, n_params]: [usize; 2],
        errors: Deferred,
    ) -> Self {
        Self {
            model,
            family: family.to_owned(),
            method: Method::Likelihood,
            loglik,
            n_obs,
            n_params,
            converged: true,
            at_bound: Vec::new(),
            fixed: Vec::new(),
            warnings: Vec::new(),
            errors,
            robust_errors: None,
        }
    }

    /// Bollerslev and Wooldridge's robust standard errors of a GARCH fit, which stay valid if the
    /// distribution of the innovations is misspecified.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless this is a GARCH fit; otherwise as [`stderr`](Self::stderr).
    pub fn robust_stderr(&self) -> Result<&StandardErrors> {
        let problem = "only a GARCH fit has robust standard errors; use stderr";
        self.robust_errors.as_ref().ok_or_else(|| Error::Unsupported(problem.to_owned()))?.get()
    }

    /// The standard errors that suit the [method](Method). They are computed at the first call.
    /// Estimated margins bias a Cube's q toward independence, and its errors include that bias.
    ///
    /// # Errors
    ///
    /// Only [`Error::Interrupted`]. Standard errors that cannot be computed are absent from the
    /// result, which gives the reason.
    ///
    /// # Examples
    ///
    /// ```
    /// use cotail::copula::{Copula, Gumbel};
    /// use cotail::stats::{Ties, pseudo_obs};
    ///
    /// let u = pseudo_obs(Gumbel::new(2.0, 2)?.sample(500, 1)?.view(), Ties::Average)?;
    /// let fit = cotail::fit::fit_copula(u.view(), "gumbel", &Default::default())?;
    /// assert!(fit.stderr()?.number("theta").is_some_and(|error| error < 0.12));
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn stderr(&self) -> Result<&StandardErrors> {
        self.errors.get()
    }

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
    /// The interval that holds each entry of the parameter `name` with this `confidence`, such as
    /// 0.95; `None` for an entry with no [standard error](Self::stderr).
    ///
    /// It is the normal interval on a scale where that works: the logarithm of a df, a scale or q,
    /// Fisher's z of a correlation, the logit of a transition's chance, and otherwise the
    /// parameter itself.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `confidence` is outside (0, 1), or the model has no parameter `name`.
    pub fn confint(&self, name: &str, confidence: f64) -> Result<Vec<Option<[f64; 2]>>> {
        check::share("confidence", confidence, 0.95)?;
        let (spec, z) = (
            self.model.fitted_spec(),
            Student::normal().ppf(&[Prob::from_tail(0.5 - 0.5 * confidence, true)])[0],
        );
        let estimates = spec.estimates();
        let Some((_, value)) = estimates.iter().find(|(known, _)| known == name) else {
            return Err(Error::unknown("name", name, estimates.iter().map(|(known, _)| known)));
        };
        let errors = self.stderr()?.entries(name).unwrap_or_default();
        let end = |x: f64, step: f64| match name.rsplit('.').next() {
            _ if step == 0.0 => x,
            Some(
                "df" | "scale" | "omega" | "lower_scale" | "upper_scale" | "q" | "count_probs",
            ) => x * libm::exp(step / x),
            Some("transition") => x / (x + (1.0 - x) * libm::exp(-step / (x * (1.0 - x)))),
            Some("corr") => libm::tanh(libm::atanh(x) + step / (1.0 - x * x)),
            _ => x + step,
        };
        let ends = |(k, x): (usize, f64)| {
            (*errors.get(k)?).map(|error| [-z, z].map(|z| end(x, z * error)))
        };
        Ok(value.entries().into_iter().enumerate().map(ends).collect())
    }

    /// The estimates, as in `df=4.1, loc=0.005, scale=0.01`.
    pub(crate) fn estimates(&self) -> String {
        self.model.fitted_spec().estimates_text()
    }

    /// The same, with a warning for each thing that its other fields show to be amiss.
    pub(crate) fn with_warnings(mut self) -> Self {
        let (family, spec) = (&self.family, self.model.fitted_spec());
        let alias = |name: &str| name.replace("count_probs", "q");
        let bounds: Vec<String> = self.at_bound.iter().map(|name| alias(name)).collect();
        let stopped =
            spec.estimates().into_iter().filter(|(name, _)| bounds.contains(&alias(name)));
        for (k, (name, value)) in stopped.enumerate().take(MOST_BOUNDS + 1) {
            self.warnings.push(match k {
                MOST_BOUNDS => format!("and at other bounds, {} in all", bounds.len()),
                _ => format!("the {family} fit stopped at a bound, {name} = {value}"),
            });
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
        let errors = self.errors.up_to(ROUTINE).ok().flatten();
        let (spec, copula) = (self.model.fitted_spec(), self.model.as_copula());
        let vine = copula.and_then(|copula| copula.downcast_ref::<Vine>());
        if let Some(vine) = vine {
            vine.write_trees(f, MOST_PAIRS, &|name| errors?.number(name))?;
        } else if let Some(regimes) = copula.and_then(|c| c.downcast_ref::<RegimeSwitching>()) {
            regimes.write_regimes(f)?;
        }
        for (name, value) in spec.estimates().into_iter().filter(|_| vine.is_none()) {
            write!(f, "\n  {name} = {value}")?;
            let shown = |error: &Option<f64>| error.map_or("none".to_owned(), short);
            match (value, errors.and_then(|errors| errors.entries(&name))) {
                _ if self.fixed.contains(&name) => f.write_str(" (fixed)")?,
                (Param::Matrix(_), Some([stay, _, _, other])) if name == "transition" => {
                    write!(f, " ± [{}, {}] by row", shown(stay), shown(other))?;
                }
                (Param::Number(_), Some([error])) | (Param::Matrix(_), Some([_, error, _, _])) => {
                    write!(f, " ± {}", shown(error))?;
                }
                (Param::Vector(_), Some(entries)) if entries.len() <= 5 => {
                    write!(f, " ± [{}]", itertools::join(entries.iter().map(shown), ", "))?;
                }
                _ => {}
            }
        }
        write!(f, "\n  loglik {:.2}, AIC {:.2}, BIC {:.2}", self.loglik, self.aic(), self.bic())?;
        errors.and_then(StandardErrors::note).map_or(Ok(()), |note| write!(f, "\n  {note}"))?;
        text::warnings(f, &self.warnings)
    }
}
