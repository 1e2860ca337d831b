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

pub(crate) mod bootstrap;
mod copula;
mod correlation;
mod covariance;
mod dcc;
mod goodness;
mod joint;
mod margin;
mod margin_data;
mod margin_error;
mod margin_tests;
mod observations;
mod recipe;
mod regimes;
mod result;
mod selection;
mod shape;
mod stderr;
mod vine;
mod vuong;

pub(crate) use copula::choose_copula;
pub use copula::{CopulaFitOptions, Target, fit_copula, select_copula};
pub(crate) use covariance::of_maximum;
pub(crate) use dcc::choose_dcc;
pub use dcc::{DccOptions, fit_dcc};
pub use goodness::{GofOptions, GofTest, Statistic, gof_test};
pub(crate) use joint::refine;
pub use margin::{fit_margin, select_margin};
pub(crate) use margin_data::MarginData;
pub(crate) use margin_tests::simulated_tests;
pub use margin_tests::{MarginTestOptions, margin_tests, margin_tests_of_family, uniformity_tests};
pub(crate) use observations::{Observations, Origin};
pub(crate) use regimes::regimes_of;
pub use regimes::{RegimeOptions, fit_regimes};
pub use result::{Fit, Fitted, Method};
pub use selection::{Dependence, Selection, Skipped};
pub(crate) use shape::Coordinate;
pub use stderr::StandardErrors;
pub(crate) use stderr::{Deferred, ROUTINE};
pub use vine::{Truncation, VineKind, VineOptions, fit_vine};
pub use vuong::{VuongOptions, VuongTest, vuong_test};

pub use crate::stats::Criterion;
