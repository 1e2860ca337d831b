//! How sure an estimate is: its covariance, its standard errors, and the bootstrap.

pub(crate) mod bootstrap;
pub(crate) mod covariance;
pub(crate) mod margin_error;
pub(crate) mod stderr;
