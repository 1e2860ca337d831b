//! Value at risk and expected shortfall of a sample of returns, and its tail by extreme value
//! theory.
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

mod sample;
mod tail;
mod thresholds;
mod window;

pub(crate) use sample::tail_size;
pub use sample::{Method, es, var};
pub use tail::{Tail, fit_tail};
pub use thresholds::{OverThreshold, hill, mean_excess, tail_stability};
pub(crate) use window::TailWindow;
