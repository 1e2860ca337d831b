//! What is computed straight from data: ranks and correlation matrices.
//!
//! A table has one row for each period and one column for each variable.

mod correlation;
mod kendall;
mod missing;
pub(crate) mod moments;
mod nearest;
mod ranks;

pub(crate) use correlation::correlation_of;
pub use correlation::{pearson, spearman_rho};
pub use kendall::kendall_tau;
pub use missing::{Missing, by_column};
pub(crate) use nearest::check_unit_matrix;
pub use nearest::{Repaired, nearest_correlation};
pub use ranks::{Ties, pseudo_obs};
