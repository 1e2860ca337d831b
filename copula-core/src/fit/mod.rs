//! Fits of margins and copulas, their standard errors, selection among families, and tests.
//!
//! ```
//! use cotail::copula::{Copula, StudentT};
//! use cotail::fit::{Criterion, select_copula};
//! use cotail::stats::{Ties, pseudo_obs};
//!
//! let draws = StudentT::pair(0.6, 3.0)?.sample(1_000, 1)?;
//! let u = pseudo_obs(draws.view(), Ties::Average)?;
//! let selection = select_copula(u.view(), None, Criterion::Bic)?;
//! assert_eq!(selection.best().family, "student_t");
//! # Ok::<(), cotail::Error>(())
//! ```

mod copula;
mod correlation;
mod covariance;
mod goodness;
mod joint;
mod margin;
mod margin_data;
mod margin_error;
mod observations;
mod result;
mod selection;
mod shape;
mod stderr;
mod vuong;

pub(crate) use copula::choose_copula;
pub use copula::{CopulaFitOptions, Target, fit_copula, select_copula};
pub(crate) use covariance::of_maximum;
pub(crate) use margin_tests::simulated_tests;
pub use margin_tests::{MarginTestOptions, margin_tests, margin_tests_of_family, uniformity_tests};
pub(crate) use shape::Coordinate;
mod bootstrap;
mod margin_tests;
pub use goodness::{GofOptions, GofTest, Statistic, gof_test};
pub(crate) use joint::refine;
pub use margin::{fit_margin, select_margin};
pub(crate) use margin_data::MarginData;
pub(crate) use observations::{Observations, Origin};
pub use result::{Fit, Fitted, Method};
pub use selection::{Criterion, Dependence, Selection, Skipped};
pub use stderr::StandardErrors;
pub(crate) use stderr::{Deferred, ROUTINE};
pub use vuong::{VuongOptions, VuongTest, vuong_test};
