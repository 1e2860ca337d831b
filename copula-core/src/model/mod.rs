//! Margins joined by a copula: fit, simulate, measure risk, save.

mod demo;
mod estimate;
mod joint;
mod record;
mod risk;
mod saved;
mod spec_json;
mod summary;

pub use demo::{Panel, simulated_funds};
pub use estimate::{Estimation, FitOptions, Stages};
pub use joint::Model;
pub use risk::{Risk, RiskOptions};
pub use saved::Saved;
