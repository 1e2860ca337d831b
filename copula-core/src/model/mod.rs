//! Margins joined by a copula: fit, simulate, measure risk, save.

mod asset;
mod demo;
mod dependence;
mod estimate;
mod fit_record;
mod joint;
mod memory;
mod options;
mod record;
mod replicate;
mod risk;
mod saved;
mod scenarios;
mod spec_json;
mod summary;

pub use demo::{Panel, simulated_funds};
pub use estimate::Estimation;
pub use joint::Model;
pub use options::{FitOptions, Stages};
pub use replicate::{Replication, ReplicationOptions, replicate};
pub use risk::{Risk, RiskOptions};
pub use saved::Saved;
pub use scenarios::{Compounding, Horizon};
