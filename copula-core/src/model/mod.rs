//! Margins joined by a copula: fit, simulate, measure risk, save.

mod asset;
mod backtest;
mod compare;
mod demo;
mod dependence;
mod estimate;
mod fit_record;
mod interval;
mod joint;
mod memory;
mod options;
mod record;
mod replicate;
mod risk;
mod risk_record;
mod run;
mod saved;
mod scenarios;
mod spec_json;
mod summary;

pub use backtest::{Backtest, BacktestOptions, Segment, backtest};
pub use compare::{Comparison, Figures, compare};
pub use demo::{Panel, simulated_funds};
pub use estimate::Estimation;
pub use interval::{IntervalOptions, RiskInterval};
pub use joint::Model;
pub use options::{FitOptions, Stages};
pub use replicate::{Replication, ReplicationOptions, replicate};
pub use risk::{Risk, RiskOptions};
pub use run::{RiskPart, RiskRun};
pub use saved::Saved;
pub use scenarios::{Compounding, Horizon};
