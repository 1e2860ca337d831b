//! What is computed straight from data: ranks, correlation matrices and the empirical copula.
//!
//! A table has one row for each period and one column for each variable.

mod correlation;
pub(crate) mod empirical;
mod kendall;
mod missing;
pub(crate) mod moments;
mod nearest;
mod ranks;

pub(crate) use correlation::correlation_of;
pub use correlation::{blomqvist_beta, gini_gamma, pearson, spearman_rho};
pub use empirical::{TailDependence, empirical_copula, kendall_function, tail_dependence};
pub use kendall::kendall_tau;
pub use missing::{Missing, by_column};
pub(crate) use nearest::check_unit_matrix;
pub use nearest::{Repaired, nearest_correlation};
pub use ranks::{Ties, pseudo_obs};
