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
pub(crate) mod diagnostics;
pub(crate) mod inference;
pub(crate) mod margin;
mod result;
pub(crate) mod row_weights;
mod selection;

pub(crate) use copula::choose_copula;
pub(crate) use copula::dcc::choose_dcc;
pub use copula::dcc::{DccOptions, fit_dcc};
pub(crate) use copula::estimator::Coordinate;
pub(crate) use copula::factor::fit_moving;
pub(crate) use copula::joint::refine;
pub(crate) use copula::observations::{Known, Observations, Origin};
pub(crate) use copula::partial::{
    Intervals, MOST_SIMULATED, NO_GAPS, intervals_of, ln_mean_densities,
};
pub(crate) use copula::plan::{FitPlan, check_takes_gaps};
pub(crate) use copula::regimes::regimes_of;
pub use copula::regimes::{RegimeOptions, fit_regimes};
pub use copula::vine::{Truncation, VineKind, VineOptions, fit_vine};
pub use copula::{CopulaFitOptions, Target, fit_copula, select_copula, select_copula_with};
pub use diagnostics::goodness::{GofOptions, GofTest, Statistic, gof_test};
pub(crate) use diagnostics::margin_tests::simulated_tests;
pub use diagnostics::margin_tests::{
    MarginTestOptions, margin_tests, margin_tests_of_family, uniformity_tests,
};
pub use diagnostics::vuong::{VuongOptions, VuongTest, vuong_test};
pub(crate) use inference::covariance::of_maximum;
pub use inference::stderr::StandardErrors;
pub(crate) use inference::stderr::{Deferred, ERRORS_WITH_GAPS, ROUTINE};
pub use margin::choice::{select_margin, select_margin_with};
pub(crate) use margin::data::MarginData;
pub use margin::sample::MarginFitOptions;
pub(crate) use margin::sample::Sample;
pub use margin::{fit_margin, fit_margin_with};
pub use result::{Fit, Fitted, Method};
pub(crate) use selection::PASSED_OVER;
pub use selection::{Dependence, Selection, Skipped};

pub use crate::stats::Criterion;
