//! The module `cotail._core`: conversion, release of the GIL and mapping of errors. The package's
//! Python layer is the public interface; nothing here is.
//!
//! Records cross the border as dicts, which `cotail._records` types: arguments as the `...Args` structs,
//! and results through `convert::record`.

mod backtest;
mod call;
mod convert;
mod copula;
mod cubes;
mod describe;
mod dynamic;
mod factors;
mod fit;
mod foreign;
mod functions;
mod hypothesis;
mod margin;
mod measures;
mod model;
mod payoff;
mod plausibility;
mod portfolio;
mod risk;
mod selection;
mod series;
mod tail;
mod vine;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        backtest::{backtest, backtest_rows, backtest_segment, coverage},
        copula::{PyCopula, inexact_warning},
        cubes::{
            cube_from_tail_dependence, cube_from_tau, cube_gaussian_from_rho, cube_q_range,
            cube_values, nested_from_tail_dependence,
        },
        describe::{
            ar_order, autocorrelations, conditional_correlation, description, quantile_interval,
            rolling_correlation,
        },
        dynamic::{
            dcc_correlations, dcc_next_corr, dynamic_loglik, dynamic_update, factor_corr,
            regime_figures, regime_forecast, regime_path, regime_probabilities, regime_summary,
        },
        factors::PyRegression,
        fit::PyFit,
        functions::{
            correlation, empirical_copula, from_json, instruction_set, kendall_function,
            nearest_correlation, pseudo_obs, set_instruction_set, set_threads, simulated_funds,
            tail_dependence, threads,
        },
        hypothesis::{
            gof_test, ks_two_sample, margin_tests, serial_tests, series_test, vuong_test,
        },
        margin::PyMargin,
        measures::{
            compare, factor_covariance, gaussian_attribution, historical_attribution, running,
            sample_risk, var_bounds,
        },
        model::PyModel,
        plausibility::not_returns_warning,
        portfolio::{frontier, optimize},
        risk::{PyRisk, count_parts, join_parts, make_part, risk_intervals},
        selection::PySelection,
        series::{PyGarch, covariance, garch_covariance, unsmooth},
        tail::{PyTail, hill, mean_excess, tail_stability},
        vine::{
            vine_edges, vine_matrix, vine_of_matrix, vine_of_order, vine_summary, vine_variables,
        },
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const DAILY_DECAY: f64 = cotail::series::DAILY_DECAY;

    #[pymodule_export]
    const MONTHLY_DECAY: f64 = cotail::series::MONTHLY_DECAY;
}
