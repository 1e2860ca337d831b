//! What is computed straight from data: ranks, correlations, moments, regressions and tests.
//!
//! A table has one row for each period and one column for each variable.

pub(crate) mod autocorrelation;
mod conditional_correlation;
mod correlation;
mod criterion;
mod describe;
pub(crate) mod empirical;
pub(crate) mod factors;
mod hypothesis;
pub(crate) mod incomplete;
pub(crate) mod kendall;
mod least_squares;
mod missing;
pub(crate) mod moments;
mod nearest;
mod plausibility;
mod ranks;
mod regression;

pub use autocorrelation::{acf, ar_order, pacf};
pub use conditional_correlation::{
    ConditionalCorrelation, ellipse_correlation, exceedance_correlation, market_correlation,
    rolling_correlation,
};
pub(crate) use correlation::correlation_of;
pub use correlation::{blomqvist_beta, gini_gamma, pearson, spearman_rho};
pub use criterion::Criterion;
pub use describe::{Description, QuantileInterval, describe, quantile_interval};
pub use empirical::{TailDependence, empirical_copula, kendall_function, tail_dependence};
pub use hypothesis::{Test, Tests, jarque_bera, ks_two_sample, ljung_box, lm_test, serial_tests};
pub use kendall::kendall_tau;
pub use missing::{Missing, by_column};
pub(crate) use nearest::check_unit_matrix;
pub use nearest::{Repaired, nearest_correlation};
// The bindings check their inputs with these.
#[doc(hidden)]
pub use plausibility::{given_returns_warning, new_returns_warning, not_returns_warning};
pub use ranks::{Ties, pseudo_obs};
pub use regression::{Coefficient, Regression, RegressionOptions, jensen, regress};
