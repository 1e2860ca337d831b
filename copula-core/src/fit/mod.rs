//! Likelihood fits of margins and copulas, and selection among families.
//!
//! ```
//! use cotail::copula::{Clayton, Copula};
//! use cotail::fit::{Criterion, select_copula};
//! use cotail::stats::{Ties, pseudo_obs};
//!
//! let draws = Clayton::new(2.0, 2)?.sample(1_000, 1)?;
//! let u = pseudo_obs(draws.view(), Ties::Average)?;
//! let selection = select_copula(u.view(), None, Criterion::Aic)?;
//! assert_eq!(selection.best().family, "clayton");
//! # Ok::<(), cotail::Error>(())
//! ```

mod copula;
mod elliptical;
mod margin;
mod observations;
mod result;
mod selection;

pub(crate) use copula::choose_copula;
pub use copula::{CopulaFitOptions, fit_copula, select_copula};
pub use margin::{fit_margin, select_margin};
pub(crate) use observations::Observations;
pub use result::{Fit, Fitted, Method};
pub use selection::{Criterion, Selection, Skipped};
