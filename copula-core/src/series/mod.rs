//! What has a time order: dates, conditional means and volatilities, GARCH models, covariances
//! that follow the times, and unsmoothing.
//!
//! Rows run from the oldest period to the newest.

pub(crate) mod common;
mod covariance;
pub(crate) mod dates;
mod dynamics;
mod garch;
pub(crate) mod mean;
pub(crate) mod unsmooth;
pub(crate) mod volatility;

pub(crate) use common::CommonVolatility;
pub use covariance::{
    DAILY_DECAY, GarchCovariance, MONTHLY_DECAY, covariance, ewma_covariance, garch_covariance,
};
pub use dates::{Date, Frequency};
pub(crate) use dynamics::{Dynamics, Paths, check_horizon};
pub(crate) use garch::fit::MIN_ROWS as MIN_GARCH_ROWS;
pub use garch::fit::{GarchOptions, fit_garch, garch_tests, select_garch};
pub use garch::paths::{Filtered, Forecast};
pub(crate) use garch::pooled::{Estimates, Pool, unsure_drift};
pub use garch::{Garch, GarchParams, Innovations};
pub(crate) use unsmooth::Filter;
pub use unsmooth::{Unsmoothed, Unsmoothing, unsmooth};
