//! Value at risk and expected shortfall of a sample of returns, their sources, ratios built on
//! them, tests of their forecasts, and the tail by extreme value theory.
//!
//! A loss is positive, and a level of 0.99 means the worst 1%.
//!
//! ```
//! use cotail::risk::{Method, es, var};
//!
//! let mut returns = ndarray::Array1::from_elem(20, 0.01);
//! returns.slice_mut(ndarray::s![..3]).assign(&ndarray::array![-0.10, -0.05, -0.02]);
//! assert_eq!(var(returns.view(), 0.9, Method::Historical)?, 0.02);
//! assert!((es(returns.view(), 0.9, Method::Historical)? - 0.075).abs() < 1e-15);
//! # Ok::<(), cotail::Error>(())
//! ```

mod bounds;
mod contributions;
mod cornish_fisher;
mod coverage;
mod drawdown;
mod gaussian;
mod performance;
mod sample;
mod tail;
mod thresholds;
mod weighted;
mod window;

pub use bounds::{VarBounds, var_bounds};
pub use contributions::{Attribution, Contributions, contributions};
pub(crate) use contributions::{checked_weights, losses_of, portfolio_returns};
pub use coverage::{Coverage, TrafficLight, coverage, coverage_over};
pub(crate) use coverage::{fz0_losses, pinball_losses};
pub use drawdown::Drawdown;
pub(crate) use drawdown::{Drawdowns, Peaks};
pub use gaussian::{factor_covariance, gaussian};
pub use performance::{cumulative_return, drawdown, omega, return_on_es, return_on_var, sharpe};
pub use sample::{Measured, Method, es, measure, var};
pub(crate) use sample::{historical, tail_among, tail_size};
pub use tail::{Tail, fit_tail};
pub use thresholds::{OverThreshold, hill, mean_excess, tail_stability};
pub(crate) use weighted::WeightedTail;
pub(crate) use window::{TailEstimate, TailWindow};
