//! The criteria that choose among models.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// What models are ranked by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Criterion {
    /// `"aic"`: Akaike's, 2k − 2·loglik for k parameters.
    #[default]
    Aic,
    /// `"bic"`: the Bayesian, k·ln n − 2·loglik.
    Bic,
    /// `"kendall"`, for copulas: ∫ (Kₙ − K)² dt, between Kendall's function of the data and of
    /// the fit. It does not charge for parameters.
    Kendall,
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Aic => "aic",
            Self::Bic => "bic",
            Self::Kendall => "kendall",
        })
    }
}

impl FromStr for Criterion {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("criterion", name, [Self::Aic, Self::Bic, Self::Kendall])
    }
}
