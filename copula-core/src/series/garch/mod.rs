//! The ARMA-GARCH(1,1) model, with Glosten, Jagannathan and Runkle's term for falls:
//!
//! r(t) = μ + Σ ar(i)·(r(t − i) − μ) + Σ ma(j)·e(t − j) + e(t), where e(t) = σ(t)·z(t), and
//! σ²(t + 1) = ω + (α + γ·[e(t) < 0])·e²(t) + β·σ²(t).
//!
//! The innovations z are independent, with mean 0 and variance 1.

pub(crate) mod fit;
mod likelihood;
pub(crate) mod paths;
pub(crate) mod pooled;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::Dynamics;
use super::mean::Arma;
use super::volatility::{GarchTerms, Gjr, Volatility};
use crate::fit::Fitted;
use crate::limits::MAX_ORDER;
use crate::marginal::{Marginal, Normal, SkewT, StudentT};
use crate::numeric::hansen::Hansen;
use crate::{Error, Param, Result, Spec, check};

/// The law of a GARCH model's innovations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Innovations {
    /// `"normal"`.
    #[default]
    Normal,
    /// `"student_t"`, with `df`.
    StudentT,
    /// `"skew_t"`: Hansen's, with `df` and `skew`.
    SkewT,
}

impl Innovations {
    pub(super) const ALL: [Self; 3] = [Self::Normal, Self::StudentT, Self::SkewT];
}

impl fmt::Display for Innovations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Normal => "normal",
            Self::StudentT => "student_t",
            Self::SkewT => "skew_t",
        })
    }
}

impl FromStr for Innovations {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("innovations", name, Self::ALL)
    }
}

/// The parameters of a [`Garch`], and where it stands today.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GarchParams {
    /// The long-run mean return.
    pub mu: f64,
    /// The AR coefficients, on each lagged return less `mu`, the latest first.
    pub ar: Vec<f64>,
    /// The MA coefficients, on each lagged shock, the latest first.
    pub ma: Vec<f64>,
    /// The constant in the variance.
    pub omega: f64,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// The GJR leverage term, which is added to `alpha` after a negative shock.
    pub gamma: Option<f64>,
    /// The weight of the last variance.
    pub beta: f64,
    /// The degrees of freedom of the innovations, above 2. Without them they are normal.
    pub df: Option<f64>,
    /// The skew of the innovations, which needs `df`.
    pub skew: Option<f64>,
    /// The variance of the next period's shock; by default the long-run one.
    pub variance: Option<f64>,
    /// One return for each of `ar`, the latest first; by default `mu`.
    pub last_returns: Option<Vec<f64>>,
    /// One shock for each of `ma`, the latest first; by default 0.
    pub last_shocks: Option<Vec<f64>>,
}

impl GarchParams {
    /// A mean of 0 and normal innovations, at the long-run variance.
    pub fn new(omega: f64, alpha: f64, beta: f64) -> Self {
        Self {
            mu: 0.0,
            ar: Vec::new(),
            ma: Vec::new(),
            omega,
            alpha,
            gamma: None,
            beta,
            df: None,
            skew: None,
            variance: None,
            last_returns: None,
            last_shocks: None,
        }
    }

    pub(crate) fn recursion(&self) -> Gjr {
        Gjr { omega: self.omega, alpha: self.alpha, gamma: self.gamma, beta: self.beta }
    }

    /// The variance of the first of some shocks, whose mean square is `mean_square`.
    pub(crate) fn first_variance(&self, mean_square: f64) -> f64 {
        self.omega + (self.alpha + 0.5 * self.gamma.unwrap_or(0.0) + self.beta) * mean_square
    }

    /// The parameters that a fit estimates.
    pub(super) fn spec(&self) -> Spec {
        let (number, list) = (|x: f64| Some(Param::Number(x)), listed);
        let values = [
            ("mu", number(self.mu)),
            ("ar", list(&self.ar)),
            ("ma", list(&self.ma)),
            ("omega", number(self.omega)),
            ("alpha", number(self.alpha)),
            ("gamma", self.gamma.and_then(number)),
            ("beta", number(self.beta)),
            ("df", self.df.and_then(number)),
            ("skew", self.skew.and_then(number)),
        ];
        values.into_iter().fold(Spec::new(FAMILY), with_any)
    }
}

const FAMILY: &str = "garch";

fn listed(values: &[f64]) -> Option<Param> {
    (!values.is_empty()).then(|| Param::Vector(values.to_vec()))
}

fn with_any(spec: Spec, (name, value): (&str, Option<Param>)) -> Spec {
    value.into_iter().fold(spec, |spec, value| spec.with(name, value))
}

/// An ARMA-GJR-GARCH(1, 1) model of one asset's returns, with its current state.
///
/// ```text
/// r(t) = μ + Σ ar(i)·(r(t − i) − μ) + Σ ma(j)·e(t − j) + e(t),  e(t) = σ(t)·z(t)
/// σ²(t + 1) = ω + (α + γ·1{e(t) < 0})·e²(t) + β·σ²(t)
/// ```
///
/// The innovations z are independent, with mean 0 and variance 1. Each of ω, α, β and α + γ is
/// non-negative.
///
/// # Examples
///
/// ```
/// use cotail::series::{Garch, GarchParams};
///
/// let mut params = GarchParams::new(1e-6, 0.1, 0.85);
/// params.variance = Some(1e-4);
/// let tomorrow = Garch::new(params)?.update(ndarray::array![-0.02].view())?;
/// assert!((tomorrow.variance() - 1.26e-4).abs() < 1e-18);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Garch {
    params: GarchParams,
    terms: Arc<GarchTerms>,
    dynamics: Dynamics,
}

impl Garch {
    /// Validates `params`. A variance that does not revert, with a
    /// [persistence](Self::persistence) of 1 or more, must be given.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a value is not finite, ω, α, β or α + γ is negative, `df` ≤ 2, `skew` is
    /// outside (−1, 1) or has no `df`, an order exceeds [`MAX_ORDER`], or the lagged values do not
    /// match the orders. Also if `variance` is not positive, or is absent when there is no long-run
    /// variance.
    pub fn new(params: GarchParams) -> Result<Self> {
        let GarchParams { mu, omega, alpha, beta, df, skew, .. } = params;
        let gamma = params.gamma.unwrap_or(0.0);
        check::finite_number("mu", mu)?;
        for (name, value) in [("omega", omega), ("alpha", alpha), ("beta", beta)] {
            check::number(name, value, value >= 0.0, "finite and not below 0")?;
        }
        check::number("gamma", gamma, alpha + gamma >= 0.0, "finite and at least -alpha")?;
        let rule = "finite and above 2, so that there is a variance";
        let law: Arc<dyn Marginal> = match (df, skew) {
            (None, None) => Arc::new(Normal::new(0.0, 1.0)?),
            (None, Some(_)) => return Err(Error::input("skew", "needs df beside it")),
            (Some(df), Some(skew)) => Arc::new(SkewT::new(df, skew, 0.0, 1.0)?),
            (Some(df), None) => {
                let scale = (1.0 - 2.0 / check::number("df", df, df > 2.0, rule)?).sqrt();
                Arc::new(StudentT::new(df, 0.0, scale)?)
            }
        };
        let downside = df.zip(skew).map_or(0.5, |(df, skew)| Hansen::new(df, skew).downside());
        let persistence = alpha + gamma * downside + beta;
        let variance = match params.variance {
            Some(variance) => check::positive("variance", variance)?,
            None if persistence < 1.0 && omega > 0.0 => omega / (1.0 - persistence),
            None => {
                let problem = "must be given: with omega at 0 or a persistence of 1 or more, \
                               there is no long-run variance to start from";
                return Err(Error::input("variance", problem));
            }
        };
        let terms =
            Arc::new(GarchTerms { recursion: params.recursion(), df, skew, law, persistence });
        let arma = Arma { mu, ar: params.ar.clone(), ma: params.ma.clone() };
        let mut dynamics = Dynamics::at_rest(arma, Volatility::Garch(terms.clone()), variance);
        let lags = &mut dynamics.state.lags;
        for (names, weights, last, slots) in [
            (["ar", "last_returns"], &params.ar, &params.last_returns, &mut lags.returns),
            (["ma", "last_shocks"], &params.ma, &params.last_shocks, &mut lags.shocks),
        ] {
            if weights.len() > MAX_ORDER {
                return Err(Error::input(names[0], format!("takes at most {MAX_ORDER} lags")));
            }
            weights.iter().try_for_each(|&x| check::finite_number(names[0], x).map(drop))?;
            for last in last.iter() {
                if last.len() != weights.len() {
                    let problem = format!("must hold one value for each of {}", names[0]);
                    return Err(Error::input(names[1], problem));
                }
                check::finite_series(names[1], last.as_slice().into())?;
                slots[..last.len()].copy_from_slice(last);
            }
        }
        Ok(Self::in_state(terms, dynamics.checked()?))
    }

    /// The GARCH model that `dynamics` amount to, if their volatility is that of one.
    pub(crate) fn of(dynamics: &Dynamics) -> Option<Self> {
        match &dynamics.volatility {
            Volatility::Garch(terms) => Some(Self::in_state(terms.clone(), dynamics.clone())),
            Volatility::Constant => None,
        }
    }

    fn in_state(terms: Arc<GarchTerms>, dynamics: Dynamics) -> Self {
        let (Arma { mu, ar, ma }, lags) = (dynamics.arma.clone(), &dynamics.state.lags);
        let GarchTerms { recursion: Gjr { omega, alpha, gamma, beta }, df, skew, .. } = *terms;
        let params = GarchParams {
            variance: Some(dynamics.variance()),
            last_returns: Some(lags.returns[..ar.len()].to_vec()),
            last_shocks: Some(lags.shocks[..ma.len()].to_vec()),
            mu,
            ar,
            ma,
            omega,
            alpha,
            gamma,
            beta,
            df,
            skew,
        };
        Self { params, terms, dynamics }
    }

    pub(crate) fn dynamics(&self) -> &Dynamics {
        &self.dynamics
    }

    /// The model that `spec` describes, as [`spec`](Self::spec) gives it.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), and [`Error::Input`] if `spec` is of another family, or a
    /// parameter is missing, unknown or of the wrong type.
    pub fn from_spec(spec: &Spec) -> Result<Self> {
        if spec.family() != FAMILY {
            return Err(Error::unknown("family", spec.family(), [FAMILY]));
        }
        let list = |name: &str| spec.get(name).map(|_| spec.numbers(name)).transpose();
        let garch = Self::new(GarchParams {
            mu: spec.number("mu")?,
            ar: list("ar")?.unwrap_or_default(),
            ma: list("ma")?.unwrap_or_default(),
            gamma: spec.optional("gamma")?,
            df: spec.optional("df")?,
            skew: spec.optional("skew")?,
            variance: spec.optional("variance")?,
            last_returns: list("last_returns")?,
            last_shocks: list("last_shocks")?,
            ..GarchParams::new(spec.number("omega")?, spec.number("alpha")?, spec.number("beta")?)
        })?;
        spec.check_all_used(&garch.spec())?;
        Ok(garch)
    }

    /// The parameters and today's state, by name.
    pub fn spec(&self) -> Spec {
        let state = [
            ("variance", Some(Param::Number(self.variance()))),
            ("last_returns", self.params.last_returns.as_deref().and_then(listed)),
            ("last_shocks", self.params.last_shocks.as_deref().and_then(listed)),
        ];
        state.into_iter().fold(self.params.spec(), with_any)
    }

    /// The parameters and today's state.
    pub fn params(&self) -> &GarchParams {
        &self.params
    }

    /// The law of the innovations, which has mean 0 and variance 1.
    pub fn innovations(&self) -> &Arc<dyn Marginal> {
        &self.terms.law
    }

    /// The mean of the next period's return.
    pub fn mean(&self) -> f64 {
        self.dynamics.mean()
    }

    /// The variance of the next period's return.
    pub fn variance(&self) -> f64 {
        self.dynamics.variance()
    }

    /// The persistence, α + β + γ·E(z²; z < 0): the share of a rise in variance that is left, on
    /// average, one period later.
    pub fn persistence(&self) -> f64 {
        self.terms.persistence
    }
}

impl Fitted for Garch {
    fn fitted_spec(&self) -> Spec {
        self.params.spec()
    }
}
