//! Copulas and portfolio tail risk: take a table of returns, fit margins and a copula, simulate,
//! and say what the portfolio can lose.
//!
//! ```
//! use cotail::model::{FitOptions, Model, RiskOptions, simulated_funds};
//!
//! let funds = simulated_funds()?;
//! let model = Model::fit(funds.returns.view(), &FitOptions::default().names(funds.names))?;
//! let risk = model.risk(0.99, &RiskOptions::new(1))?;
//! println!("{model}\n\n{risk}");
//! assert!(0.0 < risk.var && risk.var < risk.es);
//! # Ok::<(), cotail::Error>(())
//! ```
//!
//! Tables are [`ndarray`] views in any memory order, with one row for each period and one column
//! for each asset. Each module uses only those above it:
//!
//! | module | its job |
//! |---|---|
//! | [`numeric`] | vector maths, probabilities, random streams, threads |
//! | [`stats`] | ranks, correlations, moments, regressions, tests |
//! | [`marginal`] | the distribution of one asset |
//! | [`copula`] | the dependence among several |
//! | [`fit`] | estimation, standard errors, selection and tests |
//! | [`series`] | GARCH, covariances that follow the times, unsmoothing |
//! | [`risk`] | VaR and ES of a sample, their sources, ratios, tests, and fits of its tail |
//! | [`model`] | margins joined by a copula: fit, simulate, measure risk, backtest, save |
//! | [`portfolio`] | weights from scenarios |
//!
//! # Errors
//!
//! Each fallible function lists the conditions under which it returns an [`Error`]. Besides those,
//! any long computation returns [`Error::Interrupted`] if a [monitor](numeric::with_monitor) stops
//! it, [`Error::TooLarge`] past the [`limits`], and [`Error::Numeric`] if a numerical method cannot
//! reach a reliable value. Errors from a family of your own are passed on.

#![warn(clippy::missing_errors_doc, clippy::missing_panics_doc)]

mod check;
pub mod copula;
mod error;
pub mod fit;
mod label;
pub mod limits;
pub mod marginal;
pub mod model;
pub mod numeric;
pub mod portfolio;
pub mod risk;
pub mod series;
mod spec;
pub mod stats;
mod text;

pub use error::{Error, Place, Result};
pub use label::Label;
pub use ndarray;
pub use numeric::parallel::{set_threads, threads};
pub use spec::{Param, Spec};
