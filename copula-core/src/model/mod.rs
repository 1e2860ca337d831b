//! Margins joined by a copula: fit, simulate, measure risk, save.

mod asset;
mod checks;
mod demo;
mod fitting;
mod joint;
mod risk;
mod saving;
mod state;
mod summary;

pub use checks::backtest::{Backtest, BacktestOptions, Segment, Verdict, backtest};
pub use checks::check::{Check, Finding};
pub use checks::compare::{Comparison, Figures, compare};
pub use demo::{Panel, simulated_funds};
pub use fitting::Estimation;
pub use fitting::options::{FitOptions, Stages};
pub use joint::Model;
pub use risk::interval::{IntervalOptions, RiskInterval};
pub use risk::payoff::Payoff;
pub use risk::replicate::{Replication, ReplicationOptions, replicate};
pub use risk::run::{RiskPart, RiskRun};
pub use risk::scenarios::{Compounding, Horizon};
pub use risk::{Risk, RiskOptions};
pub use saving::Saved;
