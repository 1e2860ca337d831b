//! What has a time order: GARCH models, covariances that follow the times, and unsmoothing.
//!
//! Rows run from the oldest period to the newest.

mod covariance;
mod garch;
pub(crate) mod unsmooth;

pub use covariance::{
    DAILY_DECAY, GarchCovariance, MONTHLY_DECAY, covariance, ewma_covariance, garch_covariance,
};
pub use garch::fit::{GarchOptions, fit_garch, garch_tests, select_garch};
pub use garch::paths::{Filtered, Forecast};
pub(crate) use garch::paths::{Paths, check_horizon};
pub use garch::{Garch, GarchParams, Innovations};
pub(crate) use unsmooth::Filter;
pub use unsmooth::{Unsmoothed, Unsmoothing, unsmooth};
