//! Every public item of commit 35be22f. Written by `generate.py`: never edit it to make a change pass.

#![allow(dead_code, deprecated, non_snake_case, unused_imports, unused_variables, clippy::all)]
#![allow(mismatched_lifetime_syntaxes)]

use cotail::{ndarray::*, *};
use serde::{Deserialize, Serialize};
use std::ops::{Range, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{any::Any, fmt::Debug, fmt::Display, hash::Hash, str::FromStr, sync::Arc};
use cotail::ndarray as _;
fn Error_Input_literal(place: Place, problem: String) -> Error { Error::Input { place, problem } }
fn Error_Fit_literal(place: Place, problem: String) -> Error { Error::Fit { place, problem } }
fn Error_TooLarge_literal(_0: String) -> Error { Error::TooLarge(_0) }
fn Error_Format_literal(_0: String) -> Error { Error::Format(_0) }
fn Error_Unsupported_literal(_0: String) -> Error { Error::Unsupported(_0) }
fn Error_Numeric_literal(_0: String) -> Error { Error::Numeric(_0) }
fn Error_Interrupted_literal() -> Error { Error::Interrupted }
fn Label_Text_literal(_0: String) -> Label { Label::Text(_0) }
fn Label_Integer_literal(_0: i64) -> Label { Label::Integer(_0) }
fn Param_Number_literal(_0: f64) -> Param { Param::Number(_0) }
fn Param_Integer_literal(_0: usize) -> Param { Param::Integer(_0) }
fn Param_Vector_literal(_0: Vec<f64>) -> Param { Param::Vector(_0) }
fn Param_Matrix_literal(_0: Array2<f64>) -> Param { Param::Matrix(_0) }
fn Param_Nested_literal(_0: Spec) -> Param { Param::Nested(_0) }
fn Param_List_literal(_0: Vec<Spec>) -> Param { Param::List(_0) }
fn Param_Text_literal(_0: String) -> Param { Param::Text(_0) }
fn Param_Indices_literal(_0: Vec<usize>) -> Param { Param::Indices(_0) }
fn Param_Edges_literal(_0: Vec<[usize; 2]>) -> Param { Param::Edges(_0) }
fn Param_Words_literal(_0: Vec<String>) -> Param { Param::Words(_0) }
fn Place_fields(x: Place) -> (String, Option<usize>, Vec<usize>, Vec<Label>) { match x { Place { argument, row, columns, column_names, .. } => (argument, row, columns, column_names) } }
fn Result_is<T>(x: Result<T>) -> std::result::Result<T, Error> { x }
fn Copula_dim<S: copula::Copula + ?Sized>() -> fn(&S) -> usize { <S as copula::Copula>::dim }
fn Copula_spec<S: copula::Copula + ?Sized>() -> fn(&S) -> Spec { <S as copula::Copula>::spec }
fn Copula_subset<S: copula::Copula + ?Sized>() -> fn(&S, &[usize]) -> Result<Arc<dyn copula::Copula>> { <S as copula::Copula>::subset }
fn Copula_logpdf_block<S: copula::Copula + ?Sized>() -> fn(&S, &[numeric::Column]) -> Result<Vec<f64>> { <S as copula::Copula>::logpdf_block }
fn Copula_cdf_block<S: copula::Copula + ?Sized>() -> fn(&S, &[numeric::Column]) -> Result<Vec<numeric::Estimate>> { <S as copula::Copula>::cdf_block }
fn Copula_rosenblatt_block<S: copula::Copula + ?Sized>() -> fn(&S, &[numeric::Column]) -> Result<Vec<numeric::Column>> { <S as copula::Copula>::rosenblatt_block }
fn Copula_inverse_rosenblatt_block<S: copula::Copula + ?Sized>() -> fn(&S, &[numeric::Column], usize) -> Result<Vec<numeric::Column>> { <S as copula::Copula>::inverse_rosenblatt_block }
fn Copula_sample_block<S: copula::Copula + ?Sized>() -> fn(&S, &mut numeric::Stream, usize) -> Result<Vec<numeric::Column>> { <S as copula::Copula>::sample_block }
fn Copula_sample_given_block<S: copula::Copula + ?Sized>() -> fn(&S, &mut numeric::Stream, usize, &[numeric::Prob]) -> Result<Vec<numeric::Column>> { <S as copula::Copula>::sample_given_block }
fn Copula_kendall_block<S: copula::Copula + ?Sized>() -> fn(&S, &[numeric::Prob]) -> Option<Vec<f64>> { <S as copula::Copula>::kendall_block }
fn Copula_jumps<S: copula::Copula + ?Sized>() -> fn(&S, usize) -> Vec<numeric::Prob> { <S as copula::Copula>::jumps }
fn Copula_rotated_cdf_block<S: copula::Copula + ?Sized>() -> fn(&S, copula::Rotation, &[numeric::Column]) -> Result<Vec<numeric::Estimate>> { <S as copula::Copula>::rotated_cdf_block }
fn Copula_is_exchangeable<S: copula::Copula + ?Sized>() -> fn(&S) -> bool { <S as copula::Copula>::is_exchangeable }
fn Copula_tail_limit<S: copula::Copula + ?Sized>() -> fn(&S, copula::Rotation) -> Result<f64> { <S as copula::Copula>::tail_limit }
fn Copula_kendall_tau<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<f64> { <S as copula::Copula>::kendall_tau }
fn Copula_spearman_rho<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<f64> { <S as copula::Copula>::spearman_rho }
fn Copula_blomqvist_beta<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<f64> { <S as copula::Copula>::blomqvist_beta }
fn Copula_gini_gamma<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<f64> { <S as copula::Copula>::gini_gamma }
fn Copula_tail_dependence<S: copula::Copula + ?Sized>() -> fn(&S, Option<f64>) -> Result<copula::TailDependence> { <S as copula::Copula>::tail_dependence }
fn Copula_kendall_tau_matrix<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<Array2<f64>> { <S as copula::Copula>::kendall_tau_matrix }
fn Copula_spearman_rho_matrix<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<Array2<f64>> { <S as copula::Copula>::spearman_rho_matrix }
fn Copula_blomqvist_beta_matrix<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<Array2<f64>> { <S as copula::Copula>::blomqvist_beta_matrix }
fn Copula_gini_gamma_matrix<S: copula::Copula + ?Sized>() -> fn(&S) -> Result<Array2<f64>> { <S as copula::Copula>::gini_gamma_matrix }
fn Copula_kendall_function<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView1<'_, f64>) -> Result<Array1<numeric::Estimate>> { <S as copula::Copula>::kendall_function }
fn Copula_tail_dependence_matrix<S: copula::Copula + ?Sized>() -> fn(&S, Option<f64>) -> Result<copula::TailDependence<Array2<f64>>> { <S as copula::Copula>::tail_dependence_matrix }
fn Copula_logpdf<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>) -> Result<Array1<f64>> { <S as copula::Copula>::logpdf }
fn Copula_pdf<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>) -> Result<Array1<f64>> { <S as copula::Copula>::pdf }
fn Copula_cdf<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>) -> Result<Array1<f64>> { <S as copula::Copula>::cdf }
fn Copula_cdf_with_error<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>) -> Result<Array1<numeric::Estimate>> { <S as copula::Copula>::cdf_with_error }
fn Copula_rosenblatt<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>) -> Result<Array2<f64>> { <S as copula::Copula>::rosenblatt }
fn Copula_inverse_rosenblatt<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>) -> Result<Array2<f64>> { <S as copula::Copula>::inverse_rosenblatt }
fn Copula_cond_cdf<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>, usize) -> Result<Array1<f64>> { <S as copula::Copula>::cond_cdf }
fn Copula_cond_ppf<S: copula::Copula + ?Sized>() -> fn(&S, ArrayView2<'_, f64>, usize) -> Result<Array1<f64>> { <S as copula::Copula>::cond_ppf }
fn Copula_sample<S: copula::Copula + ?Sized>() -> fn(&S, usize, u64) -> Result<Array2<f64>> { <S as copula::Copula>::sample }
fn Copula_sample_with<S: copula::Copula + ?Sized>() -> fn(&S, usize, &copula::SampleOptions) -> Result<Array2<f64>> { <S as copula::Copula>::sample_with }
fn Copula_conditional_error<S: copula::Copula + ?Sized>() -> fn(&S, &copula::SampleOptions) -> Result<f64> { <S as copula::Copula>::conditional_error }
fn Copula_is(x: impl copula::Copula) -> impl Any + Debug + Send + Sync { x }
fn Copula_dyn(x: &dyn copula::Copula) {  }
#[derive(Debug)] struct OwnCopula;
impl copula::Copula for OwnCopula {
    fn dim(self: &Self) -> usize { panic!() }
    fn spec(self: &Self) -> Spec { panic!() }
    fn subset(self: &Self, variables: &[usize]) -> Result<Arc<dyn copula::Copula>> { panic!() }
    fn logpdf_block(self: &Self, u: &[numeric::Column]) -> Result<Vec<f64>> { panic!() }
    fn cdf_block(self: &Self, u: &[numeric::Column]) -> Result<Vec<numeric::Estimate>> { panic!() }
    fn rosenblatt_block(self: &Self, u: &[numeric::Column]) -> Result<Vec<numeric::Column>> { panic!() }
    fn inverse_rosenblatt_block(self: &Self, w: &[numeric::Column], known: usize) -> Result<Vec<numeric::Column>> { panic!() }
}
fn Corner_Lower_literal() -> copula::Corner { copula::Corner::Lower }
fn Corner_Upper_literal() -> copula::Corner { copula::Corner::Upper }
fn Corner_exhaustive(x: copula::Corner) { match x { copula::Corner::Lower { .. } | copula::Corner::Upper { .. } => () } }
fn PairCopula_describe<S: copula::PairCopula + ?Sized>() -> fn(&S) -> Spec { <S as copula::PairCopula>::describe }
fn PairCopula_swapped<S: copula::PairCopula + ?Sized>(x: &S) -> S where S: Sized { <S as copula::PairCopula>::swapped(x) }
fn PairCopula_logpdf_pair<S: copula::PairCopula + ?Sized>() -> fn(&S, &[numeric::Prob], &[numeric::Prob]) -> Vec<f64> { <S as copula::PairCopula>::logpdf_pair }
fn PairCopula_cdf_pair<S: copula::PairCopula + ?Sized>() -> fn(&S, &[numeric::Prob], &[numeric::Prob]) -> Vec<f64> { <S as copula::PairCopula>::cdf_pair }
fn PairCopula_cond_cdf_pair<S: copula::PairCopula + ?Sized>() -> fn(&S, &[numeric::Prob], &[numeric::Prob]) -> numeric::Column { <S as copula::PairCopula>::cond_cdf_pair }
fn PairCopula_cond_ppf_pair<S: copula::PairCopula + ?Sized>() -> fn(&S, &[numeric::Prob], &[numeric::Prob]) -> Result<numeric::Column> { <S as copula::PairCopula>::cond_ppf_pair }
fn PairCopula_sample_pair<S: copula::PairCopula + ?Sized>() -> fn(&S, &mut numeric::Stream, usize) -> Result<[numeric::Column; 2]> { <S as copula::PairCopula>::sample_pair }
fn PairCopula_tau_formula<S: copula::PairCopula + ?Sized>() -> fn(&S) -> Option<f64> { <S as copula::PairCopula>::tau_formula }
fn PairCopula_kendall_formula<S: copula::PairCopula + ?Sized>() -> fn(&S, &[numeric::Prob]) -> Option<Vec<f64>> { <S as copula::PairCopula>::kendall_formula }
fn PairCopula_tail_formula<S: copula::PairCopula + ?Sized>() -> fn(&S, copula::Rotation) -> Option<f64> { <S as copula::PairCopula>::tail_formula }
fn PairCopula_is(x: impl copula::PairCopula) -> impl Debug + Send + Sync + 'static { x }
fn PairCopula_dyn(x: &dyn copula::PairCopula) {  }
#[derive(Debug)] struct OwnPairCopula;
impl copula::PairCopula for OwnPairCopula {
    fn describe(self: &Self) -> Spec { panic!() }
    fn swapped(self: &Self) -> Self { panic!() }
    fn logpdf_pair(self: &Self, u: &[numeric::Prob], v: &[numeric::Prob]) -> Vec<f64> { panic!() }
    fn cdf_pair(self: &Self, u: &[numeric::Prob], v: &[numeric::Prob]) -> Vec<f64> { panic!() }
    fn cond_cdf_pair(self: &Self, u: &[numeric::Prob], v: &[numeric::Prob]) -> numeric::Column { panic!() }
}
fn Rotation_Deg0_literal() -> copula::Rotation { copula::Rotation::Deg0 }
fn Rotation_Deg90_literal() -> copula::Rotation { copula::Rotation::Deg90 }
fn Rotation_Deg180_literal() -> copula::Rotation { copula::Rotation::Deg180 }
fn Rotation_Deg270_literal() -> copula::Rotation { copula::Rotation::Deg270 }
fn Rotation_exhaustive(x: copula::Rotation) { match x { copula::Rotation::Deg0 { .. } | copula::Rotation::Deg90 { .. } | copula::Rotation::Deg180 { .. } | copula::Rotation::Deg270 { .. } => () } }
fn Sampling_Random_literal() -> copula::Sampling { copula::Sampling::Random }
fn Sampling_Inversion_literal() -> copula::Sampling { copula::Sampling::Inversion }
fn Sampling_Sobol_literal() -> copula::Sampling { copula::Sampling::Sobol }
fn TailDependence_is<T>(x: copula::TailDependence<T>) -> stats::TailDependence<T> { x }
fn TailDependence_default(x: copula::TailDependence) -> copula::TailDependence<f64> { x }
fn TailDependence_literal<T>(lower: T, upper: T) -> copula::TailDependence<T> { copula::TailDependence { lower, upper } }
fn cotail_copula_families() -> fn(usize) -> Vec<String> { copula::families }
fn cotail_copula_from_spec() -> fn(&Spec) -> Result<Arc<dyn copula::Copula>> { copula::from_spec }
fn cotail_copula_from_tau() -> fn(&str, f64, usize) -> Result<Arc<dyn copula::Copula>> { copula::from_tau }
fn cotail_copula_inexact_warning() -> fn(f64) -> Option<String> { copula::inexact_warning }
fn cotail_copula_name_of() -> fn(&Spec) -> String { copula::name_of }
fn Criterion_is(x: fit::Criterion) -> stats::Criterion { x }
fn Criterion_Aic_literal() -> fit::Criterion { fit::Criterion::Aic }
fn Criterion_Bic_literal() -> fit::Criterion { fit::Criterion::Bic }
fn Criterion_Kendall_literal() -> fit::Criterion { fit::Criterion::Kendall }
fn Dependence_fields(x: fit::Dependence) -> (f64, Option<copula::TailDependence>, copula::TailDependence) { match x { fit::Dependence { tau, limit, at_5_percent, .. } => (tau, limit, at_5_percent) } }
fn Fit_fields<T>(x: fit::Fit<T>) -> (T, String, fit::Method, f64, usize, usize, bool, Vec<String>, Vec<String>, Vec<String>) { match x { fit::Fit { model, family, method, loglik, n_obs, n_params, converged, at_bound, fixed, warnings, .. } => (model, family, method, loglik, n_obs, n_params, converged, at_bound, fixed, warnings) } }
fn Fitted_fitted_spec<S: fit::Fitted + ?Sized>() -> fn(&S) -> Spec { <S as fit::Fitted>::fitted_spec }
fn Fitted_dyn(x: &dyn fit::Fitted) {  }
#[derive(Debug)] struct OwnFitted;
impl fit::Fitted for OwnFitted {
    fn fitted_spec(self: &Self) -> Spec { panic!() }
}
fn GofTest_fields(x: fit::GofTest) -> (fit::Statistic, f64, f64, Vec<f64>, fit::Fit<Arc<dyn copula::Copula>>, u64, Vec<String>) { match x { fit::GofTest { kind, statistic, pvalue, replicates, fit, seed, warnings, .. } => (kind, statistic, pvalue, replicates, fit, seed, warnings) } }
fn Method_PseudoLikelihood_literal() -> fit::Method { fit::Method::PseudoLikelihood }
fn Method_Likelihood_literal() -> fit::Method { fit::Method::Likelihood }
fn Method_TauInversion_literal() -> fit::Method { fit::Method::TauInversion }
fn Method_TwoStage_literal() -> fit::Method { fit::Method::TwoStage }
fn Method_Full_literal() -> fit::Method { fit::Method::Full }
fn Skipped_fields(x: fit::Skipped) -> (String, String) { match x { fit::Skipped { family, reason, .. } => (family, reason) } }
fn Statistic_CramerVonMises_literal() -> fit::Statistic { fit::Statistic::CramerVonMises }
fn Statistic_KendallSn_literal() -> fit::Statistic { fit::Statistic::KendallSn }
fn Statistic_KendallTn_literal() -> fit::Statistic { fit::Statistic::KendallTn }
fn Target_Named_literal<'a>(_0: &'a str) -> fit::Target<'a> { fit::Target::Named(_0) }
fn Target_Like_literal<'a>(_0: &'a dyn copula::Copula) -> fit::Target<'a> { fit::Target::Like(_0) }
fn Truncation_None_literal() -> fit::Truncation { fit::Truncation::None }
fn Truncation_After_literal(_0: usize) -> fit::Truncation { fit::Truncation::After(_0) }
fn Truncation_Chosen_literal() -> fit::Truncation { fit::Truncation::Chosen }
fn VineKind_Regular_literal() -> fit::VineKind { fit::VineKind::Regular }
fn VineKind_Canonical_literal() -> fit::VineKind { fit::VineKind::Canonical }
fn VineKind_Drawable_literal() -> fit::VineKind { fit::VineKind::Drawable }
fn VuongTest_fields(x: fit::VuongTest) -> (f64, f64, [String; 2]) { match x { fit::VuongTest { statistic, pvalue, families, .. } => (statistic, pvalue, families) } }
fn cotail_fit_fit_copula<'a>(u: ArrayView2<'_, f64>, family: impl Into<fit::Target<'a>>, options: &fit::CopulaFitOptions) -> Result<fit::Fit<Arc<dyn copula::Copula>>> { fit::fit_copula(u, family, options) }
fn cotail_fit_fit_dcc() -> fn(ArrayView2<'_, f64>, &fit::DccOptions) -> Result<fit::Fit<Arc<dyn copula::Copula>>> { fit::fit_dcc }
fn cotail_fit_fit_margin() -> fn(ArrayView1<'_, f64>, &str) -> Result<fit::Fit<Arc<dyn marginal::Marginal>>> { fit::fit_margin }
fn cotail_fit_fit_regimes<'a>(u: ArrayView2<'_, f64>, families: impl IntoIterator<Item: Into<fit::Target<'a>>>, options: &fit::RegimeOptions) -> Result<fit::Fit<Arc<dyn copula::Copula>>> { fit::fit_regimes(u, families, options) }
fn cotail_fit_fit_vine() -> fn(ArrayView2<'_, f64>, &fit::VineOptions) -> Result<fit::Fit<Arc<dyn copula::Copula>>> { fit::fit_vine }
fn cotail_fit_gof_test<'a>(u: ArrayView2<'_, f64>, family: impl Into<fit::Target<'a>>, options: &fit::GofOptions) -> Result<fit::GofTest> { fit::gof_test(u, family, options) }
fn cotail_fit_margin_tests() -> fn(ArrayView1<'_, f64>, &dyn marginal::Marginal, &fit::MarginTestOptions) -> Result<stats::Tests> { fit::margin_tests }
fn cotail_fit_margin_tests_of_family() -> fn(ArrayView1<'_, f64>, &str, &fit::MarginTestOptions) -> Result<stats::Tests> { fit::margin_tests_of_family }
fn cotail_fit_select_copula() -> fn(ArrayView2<'_, f64>, Option<&[&str]>, fit::Criterion) -> Result<fit::Selection<Arc<dyn copula::Copula>>> { fit::select_copula }
fn cotail_fit_select_margin() -> fn(ArrayView1<'_, f64>, Option<&[&str]>, fit::Criterion) -> Result<fit::Selection<Arc<dyn marginal::Marginal>>> { fit::select_margin }
fn cotail_fit_uniformity_tests() -> fn(ArrayView1<'_, f64>, &fit::MarginTestOptions) -> Result<stats::Tests> { fit::uniformity_tests }
fn cotail_fit_vuong_test() -> fn(ArrayView2<'_, f64>, &fit::Fit<Arc<dyn copula::Copula>>, &fit::Fit<Arc<dyn copula::Copula>>, &fit::VuongOptions) -> Result<fit::VuongTest> { fit::vuong_test }
const fn cotail_limits_MAX_DEPTH() -> usize { limits::MAX_DEPTH }
const fn cotail_limits_MAX_DIM() -> usize { limits::MAX_DIM }
const fn cotail_limits_MAX_DYNAMIC_DIM() -> usize { limits::MAX_DYNAMIC_DIM }
const fn cotail_limits_MAX_ESTIMATES() -> usize { limits::MAX_ESTIMATES }
const fn cotail_limits_MAX_HORIZON() -> usize { limits::MAX_HORIZON }
const fn cotail_limits_MAX_ORDER() -> usize { limits::MAX_ORDER }
const fn cotail_limits_MAX_PAIRS() -> usize { limits::MAX_PAIRS }
const fn cotail_limits_MAX_PARTS() -> usize { limits::MAX_PARTS }
const fn cotail_limits_MAX_REGIMES() -> usize { limits::MAX_REGIMES }
const fn cotail_limits_MAX_REPLICATES() -> usize { limits::MAX_REPLICATES }
const fn cotail_limits_MAX_RESULT_BYTES() -> u64 { limits::MAX_RESULT_BYTES }
const fn cotail_limits_MAX_SCENARIOS() -> u64 { limits::MAX_SCENARIOS }
const fn cotail_limits_MAX_SUBSETS() -> u64 { limits::MAX_SUBSETS }
const fn cotail_limits_MAX_THREADS() -> usize { limits::MAX_THREADS }
fn KernelShape_Epanechnikov_literal() -> marginal::KernelShape { marginal::KernelShape::Epanechnikov }
fn KernelShape_Gaussian_literal() -> marginal::KernelShape { marginal::KernelShape::Gaussian }
fn Marginal_spec<S: marginal::Marginal + ?Sized>() -> fn(&S) -> Spec { <S as marginal::Marginal>::spec }
fn Marginal_logpdf_block<S: marginal::Marginal + ?Sized>() -> fn(&S, &[f64]) -> Result<Vec<f64>> { <S as marginal::Marginal>::logpdf_block }
fn Marginal_cdf_block<S: marginal::Marginal + ?Sized>() -> fn(&S, &[f64]) -> Result<numeric::Column> { <S as marginal::Marginal>::cdf_block }
fn Marginal_ppf_block<S: marginal::Marginal + ?Sized>() -> fn(&S, &[numeric::Prob]) -> Result<Vec<f64>> { <S as marginal::Marginal>::ppf_block }
fn Marginal_transform_block<S: marginal::Marginal + ?Sized>() -> fn(&S, &[f64]) -> Result<numeric::Column> { <S as marginal::Marginal>::transform_block }
fn Marginal_tail_index<S: marginal::Marginal + ?Sized>() -> fn(&S) -> f64 { <S as marginal::Marginal>::tail_index }
fn Marginal_tail_indices<S: marginal::Marginal + ?Sized>() -> fn(&S) -> [f64; 2] { <S as marginal::Marginal>::tail_indices }
fn Marginal_support<S: marginal::Marginal + ?Sized>() -> fn(&S) -> Result<[f64; 2]> { <S as marginal::Marginal>::support }
fn Marginal_logpdf<S: marginal::Marginal + ?Sized>() -> fn(&S, ArrayView1<'_, f64>) -> Result<Array1<f64>> { <S as marginal::Marginal>::logpdf }
fn Marginal_pdf<S: marginal::Marginal + ?Sized>() -> fn(&S, ArrayView1<'_, f64>) -> Result<Array1<f64>> { <S as marginal::Marginal>::pdf }
fn Marginal_cdf<S: marginal::Marginal + ?Sized>() -> fn(&S, ArrayView1<'_, f64>) -> Result<Array1<f64>> { <S as marginal::Marginal>::cdf }
fn Marginal_sf<S: marginal::Marginal + ?Sized>() -> fn(&S, ArrayView1<'_, f64>) -> Result<Array1<f64>> { <S as marginal::Marginal>::sf }
fn Marginal_ppf<S: marginal::Marginal + ?Sized>() -> fn(&S, ArrayView1<'_, f64>) -> Result<Array1<f64>> { <S as marginal::Marginal>::ppf }
fn Marginal_sample<S: marginal::Marginal + ?Sized>() -> fn(&S, usize, u64) -> Result<Array1<f64>> { <S as marginal::Marginal>::sample }
fn Marginal_sample_from<S: marginal::Marginal + ?Sized>() -> fn(&S, usize, u64, u64) -> Result<Array1<f64>> { <S as marginal::Marginal>::sample_from }
fn Marginal_is(x: impl marginal::Marginal) -> impl Debug + Send + Sync { x }
fn Marginal_dyn(x: &dyn marginal::Marginal) {  }
#[derive(Debug)] struct OwnMarginal;
impl marginal::Marginal for OwnMarginal {
    fn spec(self: &Self) -> Spec { panic!() }
    fn logpdf_block(self: &Self, x: &[f64]) -> Result<Vec<f64>> { panic!() }
    fn cdf_block(self: &Self, x: &[f64]) -> Result<numeric::Column> { panic!() }
    fn ppf_block(self: &Self, p: &[numeric::Prob]) -> Result<Vec<f64>> { panic!() }
}
fn cotail_marginal_families() -> fn() -> Vec<&'static str> { marginal::families }
fn cotail_marginal_from_spec() -> fn(&Spec) -> Result<Arc<dyn marginal::Marginal>> { marginal::from_spec }
fn Backtest_fields(x: model::Backtest) -> (Array1<f64>, risk::Coverage, risk::Coverage, risk::Coverage, risk::Coverage, f64, Vec<String>) { match x { model::Backtest { returns, model, historical, gaussian, filtered, level, warnings, .. } => (returns, model, historical, gaussian, filtered, level, warnings) } }
fn Comparison_fields(x: model::Comparison) -> (Vec<model::Figures>, f64, Vec<String>) { match x { model::Comparison { figures, sigma, warnings, .. } => (figures, sigma, warnings) } }
fn Compounding_Simple_literal() -> model::Compounding { model::Compounding::Simple }
fn Compounding_Sum_literal() -> model::Compounding { model::Compounding::Sum }
fn Estimation_fields(x: model::Estimation) -> (Vec<fit::Selection<Arc<dyn marginal::Marginal>>>, fit::Selection<Arc<dyn copula::Copula>>, Vec<fit::Fit<Arc<dyn marginal::Marginal>>>, fit::Fit<Arc<dyn copula::Copula>>, model::Stages, usize, usize, Vec<fit::Selection<series::Garch>>, Option<(series::Unsmoothing, usize)>) { match x { model::Estimation { margins, copula, margin_fits, copula_fit, method, n_obs, n_dropped, garch, unsmoothing, .. } => (margins, copula, margin_fits, copula_fit, method, n_obs, n_dropped, garch, unsmoothing) } }
fn Figures_fields(x: model::Figures) -> (String, f64, f64, f64, Option<[f64; 2]>) { match x { model::Figures { method, level, var, es, stderr, .. } => (method, level, var, es, stderr) } }
fn Horizon_fields(x: model::Horizon) -> (usize, model::Compounding) { match x { model::Horizon { periods, compounding, .. } => (periods, compounding) } }
fn Panel_fields(x: model::Panel) -> (Array2<f64>, Vec<String>) { match x { model::Panel { returns, names, .. } => (returns, names) } }
fn Replication_fields(x: model::Replication) -> (model::Model, f64, Array1<f64>, stats::Test, f64, [f64; 2], [f64; 2], Vec<String>) { match x { model::Replication { model, alpha, simulated, test, level, var, es, warnings, .. } => (model, alpha, simulated, test, level, var, es, warnings) } }
fn Risk_fields(x: model::Risk) -> (f64, f64, f64, f64, Option<risk::Contributions>, Option<risk::Contributions>, f64, model::Horizon, u64, u64, Vec<f64>, Option<Vec<Label>>, Vec<(usize, f64)>, Vec<(usize, f64)>, copula::Sampling, Vec<String>) { match x { model::Risk { var, es, var_stderr, es_stderr, to_var, to_es, level, horizon, n, seed, weights, names, given, below, sampling, warnings, .. } => (var, es, var_stderr, es_stderr, to_var, to_es, level, horizon, n, seed, weights, names, given, below, sampling, warnings) } }
fn RiskInterval_fields(x: model::RiskInterval) -> (model::Risk, [f64; 2], [f64; 2], f64, Vec<[f64; 2]>, Vec<String>) { match x { model::RiskInterval { risk, var, es, confidence, replicates, warnings, .. } => (risk, var, es, confidence, replicates, warnings) } }
fn Saved_Copula_literal(_0: Arc<dyn copula::Copula>) -> model::Saved { model::Saved::Copula(_0) }
fn Saved_Margin_literal(_0: Arc<dyn marginal::Marginal>) -> model::Saved { model::Saved::Margin(_0) }
fn Saved_Model_literal(_0: model::Model) -> model::Saved { model::Saved::Model(_0) }
fn Saved_CopulaFit_literal(_0: fit::Fit<Arc<dyn copula::Copula>>) -> model::Saved { model::Saved::CopulaFit(_0) }
fn Saved_MarginFit_literal(_0: fit::Fit<Arc<dyn marginal::Marginal>>) -> model::Saved { model::Saved::MarginFit(_0) }
fn Saved_CopulaSelection_literal(_0: fit::Selection<Arc<dyn copula::Copula>>) -> model::Saved { model::Saved::CopulaSelection(_0) }
fn Saved_MarginSelection_literal(_0: fit::Selection<Arc<dyn marginal::Marginal>>) -> model::Saved { model::Saved::MarginSelection(_0) }
fn Saved_Risk_literal(_0: Box<model::Risk>) -> model::Saved { model::Saved::Risk(_0) }
fn Saved_Garch_literal(_0: Box<series::Garch>) -> model::Saved { model::Saved::Garch(_0) }
fn Saved_GarchFit_literal(_0: Box<fit::Fit<series::Garch>>) -> model::Saved { model::Saved::GarchFit(_0) }
fn Saved_GarchSelection_literal(_0: fit::Selection<series::Garch>) -> model::Saved { model::Saved::GarchSelection(_0) }
fn Saved_Tail_literal(_0: risk::Tail) -> model::Saved { model::Saved::Tail(_0) }
fn Saved_TailFit_literal(_0: fit::Fit<risk::Tail>) -> model::Saved { model::Saved::TailFit(_0) }
fn Segment_literal(forecasts: Vec<[f64; 2]>, warnings: Vec<String>) -> model::Segment { model::Segment { forecasts, warnings } }
fn Stages_Ifm_literal() -> model::Stages { model::Stages::Ifm }
fn Stages_Pseudo_literal() -> model::Stages { model::Stages::Pseudo }
fn Stages_Full_literal() -> model::Stages { model::Stages::Full }
fn cotail_model_backtest() -> fn(ArrayView2<'_, f64>, &model::BacktestOptions) -> Result<model::Backtest> { model::backtest }
fn cotail_model_compare() -> fn(ArrayView2<'_, f64>, Option<&model::Model>, &[f64], &model::RiskOptions) -> Result<model::Comparison> { model::compare }
fn cotail_model_replicate() -> fn(ArrayView1<'_, f64>, &stats::Regression, &model::ReplicationOptions) -> Result<model::Replication> { model::replicate }
fn cotail_model_simulated_funds() -> fn() -> Result<model::Panel> { model::simulated_funds }
fn Column_is(x: numeric::Column) -> Vec<numeric::Prob> { x }
fn Estimate_literal(value: f64, error: f64) -> numeric::Estimate { numeric::Estimate { value, error } }
fn InstructionSet_Plain_literal() -> numeric::InstructionSet { numeric::InstructionSet::Plain }
fn InstructionSet_Avx2_literal() -> numeric::InstructionSet { numeric::InstructionSet::Avx2 }
fn InstructionSet_Avx512_literal() -> numeric::InstructionSet { numeric::InstructionSet::Avx512 }
fn cotail_numeric_checkpoint() -> fn() -> Result<()> { numeric::checkpoint }
fn cotail_numeric_instruction_set() -> fn() -> numeric::InstructionSet { numeric::instruction_set }
fn cotail_numeric_set_instruction_set() -> fn(numeric::InstructionSet) -> Result<()> { numeric::set_instruction_set }
fn cotail_numeric_with_monitor<T>(proceed: impl FnMut(Option<f64>) -> bool + 'static, work: impl FnOnce() -> T) -> T { numeric::with_monitor(proceed, work) }
fn Objective_MinVariance_literal() -> portfolio::Objective { portfolio::Objective::MinVariance }
fn Objective_MinEs_literal() -> portfolio::Objective { portfolio::Objective::MinEs }
fn Objective_MaxSharpe_literal() -> portfolio::Objective { portfolio::Objective::MaxSharpe }
fn Objective_MaxReturnOnEs_literal() -> portfolio::Objective { portfolio::Objective::MaxReturnOnEs }
fn Objective_MaxReturnOnVar_literal() -> portfolio::Objective { portfolio::Objective::MaxReturnOnVar }
fn Objective_MaxOmega_literal() -> portfolio::Objective { portfolio::Objective::MaxOmega }
fn Portfolio_fields(x: portfolio::Portfolio) -> (Vec<f64>, portfolio::Objective, f64, Option<f64>, f64, f64, f64, f64, f64, Option<Vec<Label>>, Vec<String>) { match x { portfolio::Portfolio { weights, objective, value, gap, mean, sd, var, es, level, names, warnings, .. } => (weights, objective, value, gap, mean, sd, var, es, level, names, warnings) } }
fn cotail_portfolio_frontier() -> fn(ArrayView2<'_, f64>, usize, &portfolio::OptimizeOptions) -> Result<Vec<portfolio::Portfolio>> { portfolio::frontier }
fn cotail_portfolio_optimize() -> fn(ArrayView2<'_, f64>, portfolio::Objective, &portfolio::OptimizeOptions) -> Result<portfolio::Portfolio> { portfolio::optimize }
fn Attribution_fields(x: risk::Attribution) -> (f64, f64, risk::Contributions, risk::Contributions) { match x { risk::Attribution { var, es, to_var, to_es, .. } => (var, es, to_var, to_es) } }
fn Contributions_fields(x: risk::Contributions) -> (Vec<f64>, Vec<f64>, Vec<f64>) { match x { risk::Contributions { marginal, component, stderr, .. } => (marginal, component, stderr) } }
fn Coverage_fields(x: risk::Coverage) -> (Array1<f64>, Option<Array1<f64>>, Vec<bool>, f64, f64, stats::Test, stats::Test, stats::Test, Option<stats::Test>) { match x { risk::Coverage { var, es, breaches, breach_rate, pinball, kupiec, independence, christoffersen, es_test, .. } => (var, es, breaches, breach_rate, pinball, kupiec, independence, christoffersen, es_test) } }
fn Measured_fields(x: risk::Measured) -> (f64, f64, Vec<String>) { match x { risk::Measured { var, es, warnings, .. } => (var, es, warnings) } }
fn Method_Historical_literal() -> risk::Method { risk::Method::Historical }
fn Method_HistoricalLinear_literal() -> risk::Method { risk::Method::HistoricalLinear }
fn Method_Gaussian_literal() -> risk::Method { risk::Method::Gaussian }
fn Method_CornishFisher_literal() -> risk::Method { risk::Method::CornishFisher }
fn Method_Gpd_literal() -> risk::Method { risk::Method::Gpd }
fn OverThreshold_fields(x: risk::OverThreshold) -> (f64, usize, f64, Option<f64>) { match x { risk::OverThreshold { threshold, count, value, stderr, .. } => (threshold, count, value, stderr) } }
fn cotail_risk_contributions() -> fn(ArrayView2<'_, f64>, Option<&[f64]>, f64) -> Result<risk::Attribution> { risk::contributions }
fn cotail_risk_coverage() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>, Option<ArrayView1<'_, f64>>, f64) -> Result<risk::Coverage> { risk::coverage }
fn cotail_risk_cumulative_return() -> fn(ArrayView1<'_, f64>) -> Result<Array1<f64>> { risk::cumulative_return }
fn cotail_risk_drawdown() -> fn(ArrayView1<'_, f64>) -> Result<Array1<f64>> { risk::drawdown }
fn cotail_risk_es() -> fn(ArrayView1<'_, f64>, f64, risk::Method) -> Result<f64> { risk::es }
fn cotail_risk_factor_covariance() -> fn(ArrayView2<'_, f64>, ArrayView2<'_, f64>, &[f64]) -> Result<Array2<f64>> { risk::factor_covariance }
fn cotail_risk_fit_tail() -> fn(ArrayView1<'_, f64>, f64) -> Result<fit::Fit<risk::Tail>> { risk::fit_tail }
fn cotail_risk_gaussian() -> fn(ArrayView2<'_, f64>, Option<&[f64]>, f64, Option<&[f64]>) -> Result<risk::Attribution> { risk::gaussian }
fn cotail_risk_hill() -> fn(ArrayView1<'_, f64>, Option<&[usize]>) -> Result<Vec<risk::OverThreshold>> { risk::hill }
fn cotail_risk_mean_excess() -> fn(ArrayView1<'_, f64>, Option<&[f64]>) -> Result<Vec<risk::OverThreshold>> { risk::mean_excess }
fn cotail_risk_measure() -> fn(ArrayView1<'_, f64>, f64, risk::Method) -> Result<risk::Measured> { risk::measure }
fn cotail_risk_omega() -> fn(ArrayView1<'_, f64>, f64) -> Result<f64> { risk::omega }
fn cotail_risk_return_on_es() -> fn(ArrayView1<'_, f64>, f64, risk::Method, f64) -> Result<(f64, Vec<String>)> { risk::return_on_es }
fn cotail_risk_return_on_var() -> fn(ArrayView1<'_, f64>, f64, risk::Method, f64) -> Result<(f64, Vec<String>)> { risk::return_on_var }
fn cotail_risk_sharpe() -> fn(ArrayView1<'_, f64>, f64) -> Result<f64> { risk::sharpe }
fn cotail_risk_tail_stability() -> fn(ArrayView1<'_, f64>, Option<&[f64]>) -> Result<Vec<[risk::OverThreshold; 2]>> { risk::tail_stability }
fn cotail_risk_var() -> fn(ArrayView1<'_, f64>, f64, risk::Method) -> Result<f64> { risk::var }
const fn cotail_series_DAILY_DECAY() -> f64 { series::DAILY_DECAY }
fn Filtered_fields(x: series::Filtered) -> (Array1<f64>, Array1<f64>, Array1<f64>) { match x { series::Filtered { mean, volatility, residuals, .. } => (mean, volatility, residuals) } }
fn Forecast_fields(x: series::Forecast) -> (Array1<f64>, Array1<f64>, Array1<f64>) { match x { series::Forecast { mean, variance, shock_variance, .. } => (mean, variance, shock_variance) } }
fn GarchCovariance_fields(x: series::GarchCovariance) -> (Array2<f64>, Vec<(usize, String)>) { match x { series::GarchCovariance { matrix, warnings, .. } => (matrix, warnings) } }
fn GarchParams_fields(x: series::GarchParams) -> (f64, Vec<f64>, Vec<f64>, f64, f64, Option<f64>, f64, Option<f64>, Option<f64>, Option<f64>, Option<Vec<f64>>, Option<Vec<f64>>) { match x { series::GarchParams { mu, ar, ma, omega, alpha, gamma, beta, df, skew, variance, last_returns, last_shocks, .. } => (mu, ar, ma, omega, alpha, gamma, beta, df, skew, variance, last_returns, last_shocks) } }
fn Innovations_Normal_literal() -> series::Innovations { series::Innovations::Normal }
fn Innovations_StudentT_literal() -> series::Innovations { series::Innovations::StudentT }
fn Innovations_SkewT_literal() -> series::Innovations { series::Innovations::SkewT }
const fn cotail_series_MONTHLY_DECAY() -> f64 { series::MONTHLY_DECAY }
fn Unsmoothed_fields(x: series::Unsmoothed) -> (Array1<f64>, Vec<String>) { match x { series::Unsmoothed { returns, warnings, .. } => (returns, warnings) } }
fn Unsmoothing_Geltner_literal() -> series::Unsmoothing { series::Unsmoothing::Geltner }
fn Unsmoothing_OkunevWhite_literal() -> series::Unsmoothing { series::Unsmoothing::OkunevWhite }
fn cotail_series_covariance() -> fn(ArrayView2<'_, f64>) -> Result<Array2<f64>> { series::covariance }
fn cotail_series_ewma_covariance() -> fn(ArrayView2<'_, f64>, f64) -> Result<Array2<f64>> { series::ewma_covariance }
fn cotail_series_fit_garch() -> fn(ArrayView1<'_, f64>, series::GarchOptions) -> Result<fit::Fit<series::Garch>> { series::fit_garch }
fn cotail_series_garch_covariance() -> fn(ArrayView2<'_, f64>, series::GarchOptions, Option<ArrayView2<'_, f64>>) -> Result<series::GarchCovariance> { series::garch_covariance }
fn cotail_series_garch_tests() -> fn(ArrayView1<'_, f64>, &series::Garch, &fit::MarginTestOptions) -> Result<stats::Tests> { series::garch_tests }
fn cotail_series_select_garch() -> fn(ArrayView1<'_, f64>, series::GarchOptions, fit::Criterion) -> Result<fit::Selection<series::Garch>> { series::select_garch }
fn cotail_series_unsmooth() -> fn(ArrayView1<'_, f64>, series::Unsmoothing, usize) -> Result<series::Unsmoothed> { series::unsmooth }
fn cotail_set_threads() -> fn(usize) -> Result<()> { set_threads }
fn Coefficient_fields(x: stats::Coefficient) -> (f64, f64, f64) { match x { stats::Coefficient { value, stderr, pvalue, .. } => (value, stderr, pvalue) } }
fn ConditionalCorrelation_fields(x: stats::ConditionalCorrelation) -> (f64, usize, f64, f64) { match x { stats::ConditionalCorrelation { level, count, correlation, gaussian, .. } => (level, count, correlation, gaussian) } }
fn Description_fields(x: stats::Description) -> (usize, f64, f64, f64, f64, f64, f64, f64, f64, f64, f64, f64, stats::Test, f64) { match x { stats::Description { count, mean, sd, skewness, excess_kurtosis, sd_corrected, skewness_corrected, excess_kurtosis_corrected, min, median, max, negative_share, jarque_bera, autocorrelation, .. } => (count, mean, sd, skewness, excess_kurtosis, sd_corrected, skewness_corrected, excess_kurtosis_corrected, min, median, max, negative_share, jarque_bera, autocorrelation) } }
fn Missing_Raise_literal() -> stats::Missing { stats::Missing::Raise }
fn Missing_Drop_literal() -> stats::Missing { stats::Missing::Drop }
fn QuantileInterval_fields(x: stats::QuantileInterval) -> (f64, f64, [usize; 2], f64) { match x { stats::QuantileInterval { lower, upper, ranks, coverage, .. } => (lower, upper, ranks, coverage) } }
fn Regression_fields(x: stats::Regression) -> (stats::Coefficient, Vec<stats::Coefficient>, Vec<usize>, Vec<Label>, Array2<f64>, Array1<f64>, f64, f64, f64, f64, f64) { match x { stats::Regression { alpha, betas, columns, names, factors, residuals, residual_sd, r_squared, adjusted_r_squared, aic, bic, .. } => (alpha, betas, columns, names, factors, residuals, residual_sd, r_squared, adjusted_r_squared, aic, bic) } }
fn Repaired_fields<T>(x: stats::Repaired<T>) -> (T, f64) { match x { stats::Repaired { value, change, .. } => (value, change) } }
fn Test_fields(x: stats::Test) -> (String, f64, f64, Option<usize>) { match x { stats::Test { name, statistic, pvalue, df, .. } => (name, statistic, pvalue, df) } }
fn Tests_fields(x: stats::Tests) -> (String, Vec<stats::Test>, Vec<String>) { match x { stats::Tests { title, tests, warnings, .. } => (title, tests, warnings) } }
fn Ties_Average_literal() -> stats::Ties { stats::Ties::Average }
fn Ties_Min_literal() -> stats::Ties { stats::Ties::Min }
fn Ties_Max_literal() -> stats::Ties { stats::Ties::Max }
fn cotail_stats_acf() -> fn(ArrayView1<'_, f64>, usize, Option<f64>) -> Result<Array1<f64>> { stats::acf }
fn cotail_stats_ar_order() -> fn(ArrayView1<'_, f64>, usize, fit::Criterion) -> Result<usize> { stats::ar_order }
fn cotail_stats_blomqvist_beta() -> fn(ArrayView2<'_, f64>) -> Result<Array2<f64>> { stats::blomqvist_beta }
fn cotail_stats_by_column<T>(x_: ArrayView2<'_, f64>, missing: stats::Missing, measure: impl Fn(ArrayView1<'_, f64>) -> Result<T>) -> Result<Vec<T>> { stats::by_column(x_, missing, measure) }
fn cotail_stats_describe() -> fn(ArrayView1<'_, f64>) -> Result<stats::Description> { stats::describe }
fn cotail_stats_ellipse_correlation() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>, Option<&[f64]>) -> Result<Vec<stats::ConditionalCorrelation>> { stats::ellipse_correlation }
fn cotail_stats_empirical_copula() -> fn(ArrayView2<'_, f64>, ArrayView2<'_, f64>) -> Result<Array1<f64>> { stats::empirical_copula }
fn cotail_stats_exceedance_correlation() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>, Option<&[f64]>) -> Result<Vec<stats::ConditionalCorrelation>> { stats::exceedance_correlation }
fn cotail_stats_gini_gamma() -> fn(ArrayView2<'_, f64>) -> Result<Array2<f64>> { stats::gini_gamma }
fn cotail_stats_jarque_bera() -> fn(ArrayView1<'_, f64>) -> Result<stats::Test> { stats::jarque_bera }
fn cotail_stats_jensen() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>, ArrayView1<'_, f64>, Option<usize>) -> Result<stats::Regression> { stats::jensen }
fn cotail_stats_kendall_function() -> fn(ArrayView2<'_, f64>, ArrayView1<'_, f64>) -> Result<Array1<f64>> { stats::kendall_function }
fn cotail_stats_kendall_tau() -> fn(ArrayView2<'_, f64>) -> Result<Array2<f64>> { stats::kendall_tau }
fn cotail_stats_ks_two_sample() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>) -> Result<stats::Test> { stats::ks_two_sample }
fn cotail_stats_ljung_box() -> fn(ArrayView1<'_, f64>, usize, usize) -> Result<stats::Test> { stats::ljung_box }
fn cotail_stats_lm_test() -> fn(ArrayView1<'_, f64>, usize) -> Result<stats::Test> { stats::lm_test }
fn cotail_stats_market_correlation() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>, f64) -> Result<[stats::ConditionalCorrelation; 2]> { stats::market_correlation }
fn cotail_stats_nearest_correlation() -> fn(ArrayView2<'_, f64>) -> Result<stats::Repaired<Array2<f64>>> { stats::nearest_correlation }
fn cotail_stats_pacf() -> fn(ArrayView1<'_, f64>, usize, Option<f64>) -> Result<Array1<f64>> { stats::pacf }
fn cotail_stats_pearson() -> fn(ArrayView2<'_, f64>) -> Result<Array2<f64>> { stats::pearson }
fn cotail_stats_pseudo_obs() -> fn(ArrayView2<'_, f64>, stats::Ties) -> Result<Array2<f64>> { stats::pseudo_obs }
fn cotail_stats_quantile_interval() -> fn(ArrayView1<'_, f64>, f64, f64) -> Result<stats::QuantileInterval> { stats::quantile_interval }
fn cotail_stats_regress() -> fn(ArrayView1<'_, f64>, ArrayView2<'_, f64>, &stats::RegressionOptions) -> Result<stats::Regression> { stats::regress }
fn cotail_stats_rolling_correlation() -> fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>, usize) -> Result<Array1<f64>> { stats::rolling_correlation }
fn cotail_stats_serial_tests() -> fn(ArrayView1<'_, f64>, usize) -> Result<stats::Tests> { stats::serial_tests }
fn cotail_stats_spearman_rho() -> fn(ArrayView2<'_, f64>) -> Result<Array2<f64>> { stats::spearman_rho }
fn cotail_stats_tail_dependence() -> fn(ArrayView2<'_, f64>, f64) -> Result<copula::TailDependence<Array2<f64>>> { stats::tail_dependence }
fn cotail_threads() -> fn() -> usize { threads }
const fn Prob_MIN_TAIL() -> f64 { <numeric::Prob>::MIN_TAIL }
fn Arc_traits(x: Arc<dyn copula::Copula>) -> impl fit::Fitted { x }
fn Arc_traits_2(x: Arc<dyn marginal::Marginal>) -> impl fit::Fitted { x }
fn Attribution_traits(x: risk::Attribution) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn BacktestOptions_finish() -> fn(&model::BacktestOptions, ArrayView2<'_, f64>, &[model::Segment]) -> Result<model::Backtest> { <model::BacktestOptions>::finish }
fn BacktestOptions_level() -> fn(model::BacktestOptions, f64) -> model::BacktestOptions { <model::BacktestOptions>::level }
fn BacktestOptions_n() -> fn(model::BacktestOptions, u64) -> model::BacktestOptions { <model::BacktestOptions>::n }
fn BacktestOptions_new() -> fn(model::FitOptions, u64) -> model::BacktestOptions { <model::BacktestOptions>::new }
fn BacktestOptions_refit() -> fn(model::BacktestOptions, usize) -> model::BacktestOptions { <model::BacktestOptions>::refit }
fn BacktestOptions_segment() -> fn(&model::BacktestOptions, ArrayView2<'_, f64>, usize) -> Result<model::Segment> { <model::BacktestOptions>::segment }
fn BacktestOptions_segments() -> fn(&model::BacktestOptions, ArrayView2<'_, f64>) -> Result<Vec<Range<usize>>> { <model::BacktestOptions>::segments }
fn BacktestOptions_traits(x: model::BacktestOptions) -> impl Clone + Debug + Send + Sync + Unpin { x }
fn BacktestOptions_weights(x: model::BacktestOptions, weights: impl IntoIterator<Item = f64>) -> model::BacktestOptions { <model::BacktestOptions>::weights(x, weights) }
fn BacktestOptions_window() -> fn(model::BacktestOptions, usize) -> model::BacktestOptions { <model::BacktestOptions>::window }
fn Backtest_traits(x: model::Backtest) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Bb1_from_tau() -> fn(f64, f64) -> Result<copula::Bb1> { <copula::Bb1>::from_tau }
fn Bb1_new() -> fn(f64, f64) -> Result<copula::Bb1> { <copula::Bb1>::new }
fn Bb1_traits(x: copula::Bb1) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn Bb7_from_tau() -> fn(f64, f64) -> Result<copula::Bb7> { <copula::Bb7>::from_tau }
fn Bb7_new() -> fn(f64, f64) -> Result<copula::Bb7> { <copula::Bb7>::new }
fn Bb7_traits(x: copula::Bb7) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn Clayton_from_tau() -> fn(f64, usize) -> Result<copula::Clayton> { <copula::Clayton>::from_tau }
fn Clayton_new() -> fn(f64, usize) -> Result<copula::Clayton> { <copula::Clayton>::new }
fn Clayton_traits(x: copula::Clayton) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn Coefficient_traits(x: stats::Coefficient) -> impl Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Comparison_traits(x: model::Comparison) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Compounding_traits(x: model::Compounding) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn ConditionalCorrelation_traits(x: stats::ConditionalCorrelation) -> impl Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Constraints_bounds() -> fn(portfolio::Constraints, f64, f64) -> portfolio::Constraints { <portfolio::Constraints>::bounds }
fn Constraints_bounds_of() -> fn(portfolio::Constraints, usize, f64, f64) -> portfolio::Constraints { <portfolio::Constraints>::bounds_of }
fn Constraints_group(x: portfolio::Constraints, name: impl Into<String>, loadings: Vec<f64>, least: f64, most: f64) -> portfolio::Constraints { <portfolio::Constraints>::group(x, name, loadings, least, most) }
fn Constraints_target_return() -> fn(portfolio::Constraints, f64) -> portfolio::Constraints { <portfolio::Constraints>::target_return }
fn Constraints_traits(x: portfolio::Constraints) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Contributions_traits(x: risk::Contributions) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn CopulaFitOptions_fixed(x: fit::CopulaFitOptions, name: impl Into<String>, value: Param) -> fit::CopulaFitOptions { <fit::CopulaFitOptions>::fixed(x, name, value) }
fn CopulaFitOptions_method() -> fn(fit::CopulaFitOptions, fit::Method) -> fit::CopulaFitOptions { <fit::CopulaFitOptions>::method }
fn CopulaFitOptions_traits(x: fit::CopulaFitOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn CopulaFitOptions_vine() -> fn(fit::CopulaFitOptions, fit::VineOptions) -> fit::CopulaFitOptions { <fit::CopulaFitOptions>::vine }
fn Corner_traits(x: copula::Corner) -> impl Clone + Copy + Debug + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Coverage_traits(x: risk::Coverage) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Criterion_traits(x: fit::Criterion) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn CubeGaussian_cube<'s>(x: &'s copula::CubeGaussian) -> &'s copula::Cube { <copula::CubeGaussian>::cube(x) }
fn CubeGaussian_from_rho() -> fn(ArrayView2<'_, f64>, copula::Cube, f64) -> Result<copula::CubeGaussian> { <copula::CubeGaussian>::from_rho }
fn CubeGaussian_gaussian<'s>(x: &'s copula::CubeGaussian) -> &'s copula::Gaussian { <copula::CubeGaussian>::gaussian(x) }
fn CubeGaussian_new() -> fn(copula::Cube, copula::Gaussian, f64) -> Result<copula::CubeGaussian> { <copula::CubeGaussian>::new }
fn CubeGaussian_traits(x: copula::CubeGaussian) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn CubeGaussian_weight() -> fn(&copula::CubeGaussian) -> f64 { <copula::CubeGaussian>::weight }
fn CubeGaussian_with_tail() -> fn(&copula::CubeGaussian, copula::Cube, f64) -> Result<copula::CubeGaussian> { <copula::CubeGaussian>::with_tail }
fn Cube_a<'s>(x: &'s copula::Cube) -> &'s [f64] { <copula::Cube>::a(x) }
fn Cube_count_probs() -> fn(&copula::Cube) -> Vec<f64> { <copula::Cube>::count_probs }
fn Cube_from_count_probs() -> fn(&[f64], &[f64]) -> Result<copula::Cube> { <copula::Cube>::from_count_probs }
fn Cube_from_spec() -> fn(&Spec) -> Result<copula::Cube> { <copula::Cube>::from_spec }
fn Cube_from_tail_dependence() -> fn(f64, f64, usize) -> Result<copula::Cube> { <copula::Cube>::from_tail_dependence }
fn Cube_from_tau() -> fn(f64, f64, usize) -> Result<copula::Cube> { <copula::Cube>::from_tau }
fn Cube_new() -> fn(&[f64], &[f64]) -> Result<copula::Cube> { <copula::Cube>::new }
fn Cube_pair() -> fn(f64, f64) -> Result<copula::Cube> { <copula::Cube>::pair }
fn Cube_q() -> fn(&copula::Cube) -> Vec<f64> { <copula::Cube>::q }
fn Cube_q_range() -> fn(f64, usize, usize) -> Result<RangeInclusive<f64>> { <copula::Cube>::q_range }
fn Cube_traits(x: copula::Cube) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + copula::Copula { x }
fn DccOptions_asymmetric() -> fn(fit::DccOptions, bool) -> fit::DccOptions { <fit::DccOptions>::asymmetric }
fn DccOptions_composite() -> fn(fit::DccOptions, bool) -> fit::DccOptions { <fit::DccOptions>::composite }
fn DccOptions_family(x: fit::DccOptions, family: impl Into<String>) -> fit::DccOptions { <fit::DccOptions>::family(x, family) }
fn DccOptions_traits(x: fit::DccOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Dcc_correlations() -> fn(&copula::Dcc, ArrayView2<'_, f64>) -> Result<Array3<f64>> { <copula::Dcc>::correlations }
fn Dcc_loglik() -> fn(&copula::Dcc, ArrayView2<'_, f64>) -> Result<f64> { <copula::Dcc>::loglik }
fn Dcc_new() -> fn(ArrayView2<'_, f64>, f64, f64, f64, Option<f64>) -> Result<copula::Dcc> { <copula::Dcc>::new }
fn Dcc_next_corr<'s>(x: &'s copula::Dcc) -> ArrayView2<'s, f64> { <copula::Dcc>::next_corr(x) }
fn Dcc_state<'s>(x: &'s copula::Dcc) -> ArrayView2<'s, f64> { <copula::Dcc>::state(x) }
fn Dcc_traits(x: copula::Dcc) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + copula::Copula { x }
fn Dcc_update() -> fn(&copula::Dcc, ArrayView2<'_, f64>) -> Result<copula::Dcc> { <copula::Dcc>::update }
fn Dcc_with_state() -> fn(copula::Dcc, ArrayView2<'_, f64>) -> Result<copula::Dcc> { <copula::Dcc>::with_state }
fn Dependence_traits(x: fit::Dependence) -> impl Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Description_traits(x: stats::Description) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Empirical_new() -> fn(ArrayView1<'_, f64>) -> Result<marginal::Empirical> { <marginal::Empirical>::new }
fn Empirical_traits(x: marginal::Empirical) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn Error_input(argument: &str, problem: impl Into<String>) -> Error { <Error>::input(argument, problem) }
fn Error_traits(x: Error) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { x }
fn Estimate_exact() -> fn(f64) -> numeric::Estimate { <numeric::Estimate>::exact }
fn Estimate_traits(x: numeric::Estimate) -> impl Clone + Copy + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Estimation_traits(x: model::Estimation) -> impl Clone + Debug + Send + Sync + Unpin { x }
fn Figures_traits(x: model::Figures) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Filtered_traits(x: series::Filtered) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn FitOptions_copulas(x: model::FitOptions, families: impl IntoIterator<Item: Into<String>>) -> model::FitOptions { <model::FitOptions>::copulas(x, families) }
fn FitOptions_dynamic() -> fn(model::FitOptions, fit::DccOptions) -> model::FitOptions { <model::FitOptions>::dynamic }
fn FitOptions_garch() -> fn(model::FitOptions, series::GarchOptions) -> model::FitOptions { <model::FitOptions>::garch }
fn FitOptions_margin_of(x: model::FitOptions, column: usize, family: impl Into<String>) -> model::FitOptions { <model::FitOptions>::margin_of(x, column, family) }
fn FitOptions_margins(x: model::FitOptions, families: impl IntoIterator<Item: Into<String>>) -> model::FitOptions { <model::FitOptions>::margins(x, families) }
fn FitOptions_method() -> fn(model::FitOptions, model::Stages) -> model::FitOptions { <model::FitOptions>::method }
fn FitOptions_missing() -> fn(model::FitOptions, stats::Missing) -> model::FitOptions { <model::FitOptions>::missing }
fn FitOptions_names(x: model::FitOptions, names: impl IntoIterator<Item: Into<Label>>) -> model::FitOptions { <model::FitOptions>::names(x, names) }
fn FitOptions_regimes(x: model::FitOptions, families: impl IntoIterator<Item: Into<String>>, options: fit::RegimeOptions) -> model::FitOptions { <model::FitOptions>::regimes(x, families, options) }
fn FitOptions_traits(x: model::FitOptions) -> impl Clone + Debug + Default + Send + Sync + Unpin { x }
fn FitOptions_unsmooth() -> fn(model::FitOptions, series::Unsmoothing, usize) -> model::FitOptions { <model::FitOptions>::unsmooth }
fn FitOptions_vine() -> fn(model::FitOptions, fit::VineOptions) -> model::FitOptions { <model::FitOptions>::vine }
fn Fit_aic<T>() -> fn(&fit::Fit<T>) -> f64 { <fit::Fit<T>>::aic }
fn Fit_bic<T>() -> fn(&fit::Fit<T>) -> f64 { <fit::Fit<T>>::bic }
fn Fit_confint<T: fit::Fitted>() -> fn(&fit::Fit<T>, &str, f64) -> Result<Vec<Option<[f64; 2]>>> { <fit::Fit<T>>::confint }
fn Fit_robust_stderr<'s, T>(x: &'s fit::Fit<T>) -> Result<&'s fit::StandardErrors> { <fit::Fit<T>>::robust_stderr(x) }
fn Fit_stderr<'s, T>(x: &'s fit::Fit<T>) -> Result<&'s fit::StandardErrors> { <fit::Fit<T>>::stderr(x) }
fn Fit_traits<T: Clone>(x: fit::Fit<T>) -> impl Clone { x }
fn Fit_traits_2<T: Debug>(x: fit::Fit<T>) -> impl Debug { x }
fn Fit_traits_3<T: fit::Fitted>(x: fit::Fit<T>) -> impl Display { x }
fn Fit_traits_4<T>(x: fit::Fit<T>) -> impl Send where T: Send { x }
fn Fit_traits_5<T>(x: fit::Fit<T>) -> impl Sync where T: Sync { x }
fn Fit_traits_6<T>(x: fit::Fit<T>) -> impl Unpin where T: Unpin { x }
fn Forecast_traits(x: series::Forecast) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Frank_from_tau() -> fn(f64, usize) -> Result<copula::Frank> { <copula::Frank>::from_tau }
fn Frank_new() -> fn(f64, usize) -> Result<copula::Frank> { <copula::Frank>::new }
fn Frank_traits(x: copula::Frank) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn GarchCovariance_traits(x: series::GarchCovariance) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn GarchOptions_ar() -> fn(series::GarchOptions, usize) -> series::GarchOptions { <series::GarchOptions>::ar }
fn GarchOptions_gjr() -> fn(series::GarchOptions, bool) -> series::GarchOptions { <series::GarchOptions>::gjr }
fn GarchOptions_innovations() -> fn(series::GarchOptions, series::Innovations) -> series::GarchOptions { <series::GarchOptions>::innovations }
fn GarchOptions_ma() -> fn(series::GarchOptions, usize) -> series::GarchOptions { <series::GarchOptions>::ma }
fn GarchOptions_traits(x: series::GarchOptions) -> impl Clone + Copy + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn GarchParams_new() -> fn(f64, f64, f64) -> series::GarchParams { <series::GarchParams>::new }
fn GarchParams_traits(x: series::GarchParams) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Garch_filter() -> fn(&series::Garch, ArrayView1<'_, f64>) -> Result<series::Filtered> { <series::Garch>::filter }
fn Garch_forecast() -> fn(&series::Garch, usize) -> Result<series::Forecast> { <series::Garch>::forecast }
fn Garch_from_spec() -> fn(&Spec) -> Result<series::Garch> { <series::Garch>::from_spec }
fn Garch_innovations<'s>(x: &'s series::Garch) -> &'s Arc<dyn marginal::Marginal> { <series::Garch>::innovations(x) }
fn Garch_mean() -> fn(&series::Garch) -> f64 { <series::Garch>::mean }
fn Garch_new() -> fn(series::GarchParams) -> Result<series::Garch> { <series::Garch>::new }
fn Garch_params<'s>(x: &'s series::Garch) -> &'s series::GarchParams { <series::Garch>::params(x) }
fn Garch_persistence() -> fn(&series::Garch) -> f64 { <series::Garch>::persistence }
fn Garch_simulate() -> fn(&series::Garch, usize, u64, usize, u64) -> Result<Array2<f64>> { <series::Garch>::simulate }
fn Garch_spec() -> fn(&series::Garch) -> Spec { <series::Garch>::spec }
fn Garch_traits(x: series::Garch) -> impl Clone + Debug + Send + Sync + Unpin + fit::Fitted { x }
fn Garch_update() -> fn(&series::Garch, ArrayView1<'_, f64>) -> Result<series::Garch> { <series::Garch>::update }
fn Garch_variance() -> fn(&series::Garch) -> f64 { <series::Garch>::variance }
fn Gaussian_corr<'s>(x: &'s copula::Gaussian) -> ArrayView2<'s, f64> { <copula::Gaussian>::corr(x) }
fn Gaussian_from_rho() -> fn(ArrayView2<'_, f64>) -> Result<stats::Repaired<copula::Gaussian>> { <copula::Gaussian>::from_rho }
fn Gaussian_from_tau() -> fn(ArrayView2<'_, f64>) -> Result<stats::Repaired<copula::Gaussian>> { <copula::Gaussian>::from_tau }
fn Gaussian_new() -> fn(ArrayView2<'_, f64>) -> Result<copula::Gaussian> { <copula::Gaussian>::new }
fn Gaussian_pair() -> fn(f64) -> Result<copula::Gaussian> { <copula::Gaussian>::pair }
fn Gaussian_traits(x: copula::Gaussian) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + copula::Copula { x }
fn Gev_new() -> fn(f64, f64, f64) -> Result<marginal::Gev> { <marginal::Gev>::new }
fn Gev_traits(x: marginal::Gev) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn GofOptions_fit() -> fn(fit::GofOptions, fit::CopulaFitOptions) -> fit::GofOptions { <fit::GofOptions>::fit }
fn GofOptions_n_boot() -> fn(fit::GofOptions, usize) -> fit::GofOptions { <fit::GofOptions>::n_boot }
fn GofOptions_new() -> fn(u64) -> fit::GofOptions { <fit::GofOptions>::new }
fn GofOptions_statistic() -> fn(fit::GofOptions, fit::Statistic) -> fit::GofOptions { <fit::GofOptions>::statistic }
fn GofOptions_traits(x: fit::GofOptions) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn GofTest_traits(x: fit::GofTest) -> impl Clone + Debug + Display + Send + Sync + Unpin { x }
fn Gpd_new() -> fn(f64, f64, f64) -> Result<marginal::Gpd> { <marginal::Gpd>::new }
fn Gpd_traits(x: marginal::Gpd) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn GumbelMax_new() -> fn(f64, f64) -> Result<marginal::GumbelMax> { <marginal::GumbelMax>::new }
fn GumbelMax_traits(x: marginal::GumbelMax) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn GumbelMin_new() -> fn(f64, f64) -> Result<marginal::GumbelMin> { <marginal::GumbelMin>::new }
fn GumbelMin_traits(x: marginal::GumbelMin) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn Gumbel_from_tau() -> fn(f64, usize) -> Result<copula::Gumbel> { <copula::Gumbel>::from_tau }
fn Gumbel_new() -> fn(f64, usize) -> Result<copula::Gumbel> { <copula::Gumbel>::new }
fn Gumbel_traits(x: copula::Gumbel) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn Horizon_new() -> fn(usize, model::Compounding) -> model::Horizon { <model::Horizon>::new }
fn Horizon_traits(x: model::Horizon) -> impl Clone + Copy + Debug + Eq + From<usize> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Independence_new() -> fn(usize) -> Result<copula::Independence> { <copula::Independence>::new }
fn Independence_traits(x: copula::Independence) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + copula::Copula { x }
fn Innovations_traits(x: series::Innovations) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn InstructionSet_traits(x: numeric::InstructionSet) -> impl Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn IntervalOptions_confidence<'a>() -> fn(model::IntervalOptions<'a>, f64) -> model::IntervalOptions<'a> { <model::IntervalOptions<'a>>::confidence }
fn IntervalOptions_n_boot<'a>() -> fn(model::IntervalOptions<'a>, usize) -> model::IntervalOptions<'a> { <model::IntervalOptions<'a>>::n_boot }
fn IntervalOptions_returns<'a>() -> fn(model::IntervalOptions<'a>, ArrayView2<'a, f64>) -> model::IntervalOptions<'a> { <model::IntervalOptions<'a>>::returns }
fn IntervalOptions_traits(x: model::IntervalOptions<'_>) -> impl Default { x }
fn IntervalOptions_traits_2<'a>(x: model::IntervalOptions<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Joe_from_tau() -> fn(f64, usize) -> Result<copula::Joe> { <copula::Joe>::from_tau }
fn Joe_new() -> fn(f64, usize) -> Result<copula::Joe> { <copula::Joe>::new }
fn Joe_traits(x: copula::Joe) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn KernelShape_traits(x: marginal::KernelShape) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Kernel_new() -> fn(ArrayView1<'_, f64>, marginal::KernelShape, Option<f64>) -> Result<marginal::Kernel> { <marginal::Kernel>::new }
fn Kernel_traits(x: marginal::Kernel) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn Label_traits(x: Label) -> impl Clone + Debug + Display + Eq + From<String> + From<i64> + Hash + PartialEq + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe + for<'any> From<&'any str> { x }
fn Label_traits_2<'de>(x: Label) -> impl Deserialize<'de> { x }
fn Logistic_new() -> fn(f64, f64) -> Result<marginal::Logistic> { <marginal::Logistic>::new }
fn Logistic_traits(x: marginal::Logistic) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn MarginTestOptions_bins() -> fn(fit::MarginTestOptions, usize) -> fit::MarginTestOptions { <fit::MarginTestOptions>::bins }
fn MarginTestOptions_n_boot() -> fn(fit::MarginTestOptions, usize) -> fit::MarginTestOptions { <fit::MarginTestOptions>::n_boot }
fn MarginTestOptions_new() -> fn(u64) -> fit::MarginTestOptions { <fit::MarginTestOptions>::new }
fn MarginTestOptions_traits(x: fit::MarginTestOptions) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Measured_traits(x: risk::Measured) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Method_traits(x: fit::Method) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Method_traits_2(x: risk::Method) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Missing_traits(x: stats::Missing) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Mixture_new() -> fn(Vec<Arc<dyn copula::Copula>>, Vec<f64>) -> Result<copula::Mixture> { <copula::Mixture>::new }
fn Mixture_traits(x: copula::Mixture) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn Model_conditional_error() -> fn(&model::Model, &copula::SampleOptions) -> Result<f64> { <model::Model>::conditional_error }
fn Model_copula<'s>(x: &'s model::Model) -> &'s Arc<dyn copula::Copula> { <model::Model>::copula(x) }
fn Model_dim() -> fn(&model::Model) -> usize { <model::Model>::dim }
fn Model_estimation<'s>(x: &'s model::Model) -> Option<&'s model::Estimation> { <model::Model>::estimation(x) }
fn Model_fit() -> fn(ArrayView2<'_, f64>, &model::FitOptions) -> Result<model::Model> { <model::Model>::fit }
fn Model_from_json() -> fn(&str) -> Result<model::Model> { <model::Model>::from_json }
fn Model_garch<'s>(x: &'s model::Model) -> &'s [Option<series::Garch>] { <model::Model>::garch(x) }
fn Model_innovations<'s>(x: &'s model::Model) -> &'s [Arc<dyn marginal::Marginal>] { <model::Model>::innovations(x) }
fn Model_logpdf() -> fn(&model::Model, ArrayView2<'_, f64>) -> Result<Array1<f64>> { <model::Model>::logpdf }
fn Model_margins<'s>(x: &'s model::Model) -> &'s [Arc<dyn marginal::Marginal>] { <model::Model>::margins(x) }
fn Model_names<'s>(x: &'s model::Model) -> Option<&'s [Label]> { <model::Model>::names(x) }
fn Model_new() -> fn(Arc<dyn copula::Copula>, Vec<Arc<dyn marginal::Marginal>>) -> Result<model::Model> { <model::Model>::new }
fn Model_paths() -> fn(&model::Model, usize, &copula::SampleOptions, usize) -> Result<Array3<f64>> { <model::Model>::paths }
fn Model_risk() -> fn(&model::Model, f64, &model::RiskOptions) -> Result<model::Risk> { <model::Model>::risk }
fn Model_risk_interval() -> fn(&model::Model, f64, &model::RiskOptions, &model::IntervalOptions<'_>) -> Result<model::RiskInterval> { <model::Model>::risk_interval }
fn Model_simulate() -> fn(&model::Model, usize, u64) -> Result<Array2<f64>> { <model::Model>::simulate }
fn Model_simulate_over() -> fn(&model::Model, usize, &copula::SampleOptions, model::Horizon) -> Result<Array2<f64>> { <model::Model>::simulate_over }
fn Model_simulate_with() -> fn(&model::Model, usize, &copula::SampleOptions) -> Result<Array2<f64>> { <model::Model>::simulate_with }
fn Model_sweep() -> fn(&model::Model, &str, &[Param], f64, &model::RiskOptions) -> Result<Vec<model::Risk>> { <model::Model>::sweep }
fn Model_to_json() -> fn(&model::Model) -> Result<String> { <model::Model>::to_json }
fn Model_traits(x: model::Model) -> impl Clone + Debug + Display + Send + Sync + Unpin { x }
fn Model_update() -> fn(&model::Model, ArrayView2<'_, f64>) -> Result<model::Model> { <model::Model>::update }
fn Model_warnings() -> fn(&model::Model) -> Vec<String> { <model::Model>::warnings }
fn Model_with_copula() -> fn(&model::Model, Arc<dyn copula::Copula>) -> Result<model::Model> { <model::Model>::with_copula }
fn Model_with_garch() -> fn(model::Model, Vec<Option<series::Garch>>) -> Result<model::Model> { <model::Model>::with_garch }
fn Model_with_names(x: model::Model, names: impl IntoIterator<Item: Into<Label>>) -> Result<model::Model> { <model::Model>::with_names(x, names) }
fn NestedCube_from_tail_dependence() -> fn(&[(f64, f64)], usize) -> Result<copula::NestedCube> { <copula::NestedCube>::from_tail_dependence }
fn NestedCube_new() -> fn(copula::Cube, Arc<dyn copula::Copula>, copula::Corner) -> Result<copula::NestedCube> { <copula::NestedCube>::new }
fn NestedCube_traits(x: copula::NestedCube) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn NestedCube_with_corner() -> fn(&copula::NestedCube, Arc<dyn copula::Copula>, copula::Corner) -> Result<copula::NestedCube> { <copula::NestedCube>::with_corner }
fn Normal_new() -> fn(f64, f64) -> Result<marginal::Normal> { <marginal::Normal>::new }
fn Normal_traits(x: marginal::Normal) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn Objective_traits(x: portfolio::Objective) -> impl Clone + Copy + Debug + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn OptimizeOptions_constraints() -> fn(portfolio::OptimizeOptions, portfolio::Constraints) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::constraints }
fn OptimizeOptions_level() -> fn(portfolio::OptimizeOptions, f64) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::level }
fn OptimizeOptions_names(x: portfolio::OptimizeOptions, names: impl IntoIterator<Item: Into<Label>>) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::names(x, names) }
fn OptimizeOptions_risk_free() -> fn(portfolio::OptimizeOptions, f64) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::risk_free }
fn OptimizeOptions_seed() -> fn(portfolio::OptimizeOptions, u64) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::seed }
fn OptimizeOptions_starts() -> fn(portfolio::OptimizeOptions, usize) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::starts }
fn OptimizeOptions_threshold() -> fn(portfolio::OptimizeOptions, f64) -> portfolio::OptimizeOptions { <portfolio::OptimizeOptions>::threshold }
fn OptimizeOptions_traits(x: portfolio::OptimizeOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn OverThreshold_traits(x: risk::OverThreshold) -> impl Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn P_traits<P: copula::PairCopula>(x: P) -> impl copula::Copula { x }
fn Panel_traits(x: model::Panel) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Param_traits(x: Param) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Place_traits(x: Place) -> impl Clone + Debug + Default + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Plackett_from_tau() -> fn(f64) -> Result<copula::Plackett> { <copula::Plackett>::from_tau }
fn Plackett_new() -> fn(f64) -> Result<copula::Plackett> { <copula::Plackett>::new }
fn Plackett_traits(x: copula::Plackett) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + copula::Copula { x }
fn Portfolio_traits(x: portfolio::Portfolio) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Prob_complement() -> fn(numeric::Prob) -> f64 { <numeric::Prob>::complement }
fn Prob_flip() -> fn(numeric::Prob) -> numeric::Prob { <numeric::Prob>::flip }
fn Prob_from_ln() -> fn(f64) -> numeric::Prob { <numeric::Prob>::from_ln }
fn Prob_from_logit() -> fn(f64) -> numeric::Prob { <numeric::Prob>::from_logit }
fn Prob_from_tail() -> fn(f64, bool) -> numeric::Prob { <numeric::Prob>::from_tail }
fn Prob_is_upper() -> fn(numeric::Prob) -> bool { <numeric::Prob>::is_upper }
fn Prob_ln() -> fn(numeric::Prob) -> f64 { <numeric::Prob>::ln }
fn Prob_logit() -> fn(numeric::Prob) -> f64 { <numeric::Prob>::logit }
fn Prob_new() -> fn(f64) -> numeric::Prob { <numeric::Prob>::new }
fn Prob_tail() -> fn(numeric::Prob) -> f64 { <numeric::Prob>::tail }
fn Prob_traits(x: numeric::Prob) -> impl Clone + Copy + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Prob_value() -> fn(numeric::Prob) -> f64 { <numeric::Prob>::value }
fn QuantileInterval_traits(x: stats::QuantileInterval) -> impl Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn RegimeOptions_method() -> fn(fit::RegimeOptions, fit::Method) -> fit::RegimeOptions { <fit::RegimeOptions>::method }
fn RegimeOptions_names(x: fit::RegimeOptions, names: impl IntoIterator<Item: Into<String>>) -> fit::RegimeOptions { <fit::RegimeOptions>::names(x, names) }
fn RegimeOptions_order(x: fit::RegimeOptions, order: impl IntoIterator<Item = usize>) -> fit::RegimeOptions { <fit::RegimeOptions>::order(x, order) }
fn RegimeOptions_seed() -> fn(fit::RegimeOptions, u64) -> fit::RegimeOptions { <fit::RegimeOptions>::seed }
fn RegimeOptions_starts() -> fn(fit::RegimeOptions, usize) -> fit::RegimeOptions { <fit::RegimeOptions>::starts }
fn RegimeOptions_traits(x: fit::RegimeOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn RegimeSwitching_copulas<'s>(x: &'s copula::RegimeSwitching) -> &'s [Arc<dyn copula::Copula>] { <copula::RegimeSwitching>::copulas(x) }
fn RegimeSwitching_durations() -> fn(&copula::RegimeSwitching) -> Array1<f64> { <copula::RegimeSwitching>::durations }
fn RegimeSwitching_filtered() -> fn(&copula::RegimeSwitching, ArrayView2<'_, f64>) -> Result<Array2<f64>> { <copula::RegimeSwitching>::filtered }
fn RegimeSwitching_forecast() -> fn(&copula::RegimeSwitching, usize) -> Result<copula::Mixture> { <copula::RegimeSwitching>::forecast }
fn RegimeSwitching_loglik() -> fn(&copula::RegimeSwitching, ArrayView2<'_, f64>) -> Result<f64> { <copula::RegimeSwitching>::loglik }
fn RegimeSwitching_new() -> fn(Vec<Arc<dyn copula::Copula>>, ArrayView2<'_, f64>) -> Result<copula::RegimeSwitching> { <copula::RegimeSwitching>::new }
fn RegimeSwitching_sample_regimes() -> fn(&copula::RegimeSwitching, usize, u64, u64) -> Result<Vec<usize>> { <copula::RegimeSwitching>::sample_regimes }
fn RegimeSwitching_smoothed() -> fn(&copula::RegimeSwitching, ArrayView2<'_, f64>) -> Result<Array2<f64>> { <copula::RegimeSwitching>::smoothed }
fn RegimeSwitching_state<'s>(x: &'s copula::RegimeSwitching) -> ArrayView1<'s, f64> { <copula::RegimeSwitching>::state(x) }
fn RegimeSwitching_stationary<'s>(x: &'s copula::RegimeSwitching) -> ArrayView1<'s, f64> { <copula::RegimeSwitching>::stationary(x) }
fn RegimeSwitching_traits(x: copula::RegimeSwitching) -> impl Clone + Debug + Display + Send + Sync + Unpin + copula::Copula { x }
fn RegimeSwitching_transition<'s>(x: &'s copula::RegimeSwitching) -> ArrayView2<'s, f64> { <copula::RegimeSwitching>::transition(x) }
fn RegimeSwitching_update() -> fn(&copula::RegimeSwitching, ArrayView2<'_, f64>) -> Result<copula::RegimeSwitching> { <copula::RegimeSwitching>::update }
fn RegimeSwitching_with_state() -> fn(copula::RegimeSwitching, &[f64]) -> Result<copula::RegimeSwitching> { <copula::RegimeSwitching>::with_state }
fn RegressionOptions_best() -> fn(stats::RegressionOptions, usize) -> stats::RegressionOptions { <stats::RegressionOptions>::best }
fn RegressionOptions_lagged() -> fn(stats::RegressionOptions, bool) -> stats::RegressionOptions { <stats::RegressionOptions>::lagged }
fn RegressionOptions_names(x: stats::RegressionOptions, names: impl IntoIterator<Item: Into<Label>>) -> stats::RegressionOptions { <stats::RegressionOptions>::names(x, names) }
fn RegressionOptions_newey_west() -> fn(stats::RegressionOptions, usize) -> stats::RegressionOptions { <stats::RegressionOptions>::newey_west }
fn RegressionOptions_traits(x: stats::RegressionOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Regression_traits(x: stats::Regression) -> impl Clone + Debug + Display + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Repaired_traits<T: Clone>(x: stats::Repaired<T>) -> impl Clone { x }
fn Repaired_traits_2<T: Debug>(x: stats::Repaired<T>) -> impl Debug { x }
fn Repaired_traits_3<T>(x: stats::Repaired<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { x }
fn Repaired_traits_4<T>(x: stats::Repaired<T>) -> impl Send where T: Send { x }
fn Repaired_traits_5<T>(x: stats::Repaired<T>) -> impl Sync where T: Sync { x }
fn Repaired_traits_6<T>(x: stats::Repaired<T>) -> impl Unpin where T: Unpin { x }
fn Repaired_traits_7<T>(x: stats::Repaired<T>) -> impl UnwindSafe where T: UnwindSafe { x }
fn Repaired_warning<T>() -> fn(&stats::Repaired<T>) -> Option<String> { <stats::Repaired<T>>::warning }
fn ReplicationOptions_alpha_below() -> fn(model::ReplicationOptions, f64) -> model::ReplicationOptions { <model::ReplicationOptions>::alpha_below }
fn ReplicationOptions_fit() -> fn(model::ReplicationOptions, model::FitOptions) -> model::ReplicationOptions { <model::ReplicationOptions>::fit }
fn ReplicationOptions_level() -> fn(model::ReplicationOptions, f64) -> model::ReplicationOptions { <model::ReplicationOptions>::level }
fn ReplicationOptions_n() -> fn(model::ReplicationOptions, usize) -> model::ReplicationOptions { <model::ReplicationOptions>::n }
fn ReplicationOptions_new() -> fn(u64) -> model::ReplicationOptions { <model::ReplicationOptions>::new }
fn ReplicationOptions_noise() -> fn(model::ReplicationOptions, bool) -> model::ReplicationOptions { <model::ReplicationOptions>::noise }
fn ReplicationOptions_traits(x: model::ReplicationOptions) -> impl Clone + Debug + Send + Sync + Unpin { x }
fn Replication_traits(x: model::Replication) -> impl Clone + Debug + Display + Send + Sync + Unpin { x }
fn RiskInterval_traits(x: model::RiskInterval) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn RiskOptions_below() -> fn(model::RiskOptions, usize, f64) -> model::RiskOptions { <model::RiskOptions>::below }
fn RiskOptions_from_draws() -> fn(copula::SampleOptions) -> model::RiskOptions { <model::RiskOptions>::from_draws }
fn RiskOptions_given() -> fn(model::RiskOptions, usize, f64) -> model::RiskOptions { <model::RiskOptions>::given }
fn RiskOptions_horizon(x: model::RiskOptions, horizon: impl Into<model::Horizon>) -> model::RiskOptions { <model::RiskOptions>::horizon(x, horizon) }
fn RiskOptions_n() -> fn(model::RiskOptions, u64) -> model::RiskOptions { <model::RiskOptions>::n }
fn RiskOptions_new() -> fn(u64) -> model::RiskOptions { <model::RiskOptions>::new }
fn RiskOptions_sampling() -> fn(model::RiskOptions, copula::Sampling) -> model::RiskOptions { <model::RiskOptions>::sampling }
fn RiskOptions_traits(x: model::RiskOptions) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn RiskOptions_weights(x: model::RiskOptions, weights: impl IntoIterator<Item = f64>) -> model::RiskOptions { <model::RiskOptions>::weights(x, weights) }
fn RiskPart_merge() -> fn(&mut model::RiskPart, model::RiskPart) -> Result<()> { <model::RiskPart>::merge }
fn RiskPart_traits(x: model::RiskPart) -> impl Clone + Debug + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe { x }
fn RiskPart_traits_2<'de>(x: model::RiskPart) -> impl Deserialize<'de> { x }
fn RiskRun_finish<'a>() -> fn(&model::RiskRun<'a>, model::RiskPart) -> Result<model::Risk> { <model::RiskRun<'a>>::finish }
fn RiskRun_new<'a>() -> fn(&'a model::Model, f64, &'a model::RiskOptions) -> Result<model::RiskRun<'a>> { <model::RiskRun<'a>>::new }
fn RiskRun_part<'a>() -> fn(&model::RiskRun<'a>, usize) -> Result<model::RiskPart> { <model::RiskRun<'a>>::part }
fn RiskRun_parts<'a>() -> fn(&model::RiskRun<'a>) -> usize { <model::RiskRun<'a>>::parts }
fn RiskRun_traits<'a>(x: model::RiskRun<'a>) -> impl Send + Sync + Unpin { x }
fn Risk_traits(x: model::Risk) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Rotated_new() -> fn(Arc<dyn copula::Copula>, copula::Rotation) -> Result<copula::Rotated> { <copula::Rotated>::new }
fn Rotated_traits(x: copula::Rotated) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn Rotation_degrees() -> fn(copula::Rotation) -> usize { <copula::Rotation>::degrees }
fn Rotation_flips() -> fn(copula::Rotation, usize) -> bool { <copula::Rotation>::flips }
fn Rotation_from_degrees() -> fn(usize) -> Result<copula::Rotation> { <copula::Rotation>::from_degrees }
fn Rotation_traits(x: copula::Rotation) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn SampleOptions_below() -> fn(copula::SampleOptions, usize, f64) -> copula::SampleOptions { <copula::SampleOptions>::below }
fn SampleOptions_given() -> fn(copula::SampleOptions, usize, f64) -> copula::SampleOptions { <copula::SampleOptions>::given }
fn SampleOptions_new() -> fn(u64) -> copula::SampleOptions { <copula::SampleOptions>::new }
fn SampleOptions_offset() -> fn(copula::SampleOptions, u64) -> copula::SampleOptions { <copula::SampleOptions>::offset }
fn SampleOptions_sampling() -> fn(copula::SampleOptions, copula::Sampling) -> copula::SampleOptions { <copula::SampleOptions>::sampling }
fn SampleOptions_traits(x: copula::SampleOptions) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Sampling_traits(x: copula::Sampling) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Saved_from_json() -> fn(&str) -> Result<model::Saved> { <model::Saved>::from_json }
fn Saved_to_json() -> fn(&model::Saved) -> Result<String> { <model::Saved>::to_json }
fn Saved_traits(x: model::Saved) -> impl Clone + Debug + Send + Sync + Unpin { x }
fn Segment_traits(x: model::Segment) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Selection_best<'s, T>(x: &'s fit::Selection<T>) -> &'s fit::Fit<T> { <fit::Selection<T>>::best(x) }
fn Selection_criterion<T>() -> fn(&fit::Selection<T>) -> fit::Criterion { <fit::Selection<T>>::criterion }
fn Selection_dependence() -> fn(&fit::Selection<Arc<dyn copula::Copula>>) -> Result<Vec<fit::Dependence>> { <fit::Selection<Arc<dyn copula::Copula>>>::dependence }
fn Selection_fits<'s, T>(x: &'s fit::Selection<T>) -> &'s [fit::Fit<T>] { <fit::Selection<T>>::fits(x) }
fn Selection_pair() -> fn(&fit::Selection<Arc<dyn copula::Copula>>) -> Option<[usize; 2]> { <fit::Selection<Arc<dyn copula::Copula>>>::pair }
fn Selection_skipped<'s, T>(x: &'s fit::Selection<T>) -> &'s [fit::Skipped] { <fit::Selection<T>>::skipped(x) }
fn Selection_traits<T: Clone>(x: fit::Selection<T>) -> impl Clone { x }
fn Selection_traits_2<T: Debug>(x: fit::Selection<T>) -> impl Debug { x }
fn Selection_traits_3<T>(x: fit::Selection<T>) -> impl Send where T: Send { x }
fn Selection_traits_4<T>(x: fit::Selection<T>) -> impl Sync where T: Sync { x }
fn Selection_traits_5<T>(x: fit::Selection<T>) -> impl Unpin where T: Unpin { x }
fn Selection_traits_6(x: fit::Selection<Arc<dyn copula::Copula>>) -> impl Display { x }
fn Selection_traits_7(x: fit::Selection<Arc<dyn marginal::Marginal>>) -> impl Display { x }
fn Selection_traits_8(x: fit::Selection<series::Garch>) -> impl Display { x }
fn Selection_values<'s, T>(x: &'s fit::Selection<T>) -> &'s [f64] { <fit::Selection<T>>::values(x) }
fn Selection_warnings<T>() -> fn(&fit::Selection<T>) -> Vec<String> { <fit::Selection<T>>::warnings }
fn SemiParametric_new() -> fn(ArrayView1<'_, f64>, f64) -> Result<marginal::SemiParametric> { <marginal::SemiParametric>::new }
fn SemiParametric_traits(x: marginal::SemiParametric) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn Sjc_from_tau() -> fn(f64) -> Result<copula::Sjc> { <copula::Sjc>::from_tau }
fn Sjc_new() -> fn(f64, f64) -> Result<copula::Sjc> { <copula::Sjc>::new }
fn Sjc_traits(x: copula::Sjc) -> impl Clone + Debug + Send + Sync + Unpin + copula::Copula { x }
fn SkewT_new() -> fn(f64, f64, f64, f64) -> Result<marginal::SkewT> { <marginal::SkewT>::new }
fn SkewT_traits(x: marginal::SkewT) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn Skipped_traits(x: fit::Skipped) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Spec_edges() -> fn(&Spec, &str) -> Result<Vec<[usize; 2]>> { <Spec>::edges }
fn Spec_estimates<'s>(x: &'s Spec) -> Vec<(String, &'s Param)> { <Spec>::estimates(x) }
fn Spec_family<'s>(x: &'s Spec) -> &'s str { <Spec>::family(x) }
fn Spec_get<'s>(x: &'s Spec, name: &str) -> Option<&'s Param> { <Spec>::get(x, name) }
fn Spec_indices() -> fn(&Spec, &str) -> Result<Vec<usize>> { <Spec>::indices }
fn Spec_integer() -> fn(&Spec, &str) -> Result<usize> { <Spec>::integer }
fn Spec_list<'s>(x: &'s Spec, name: &str) -> Result<&'s [Spec]> { <Spec>::list(x, name) }
fn Spec_matrix<'s>(x: &'s Spec, name: &str) -> Result<&'s Array2<f64>> { <Spec>::matrix(x, name) }
fn Spec_nested<'s>(x: &'s Spec, name: &str) -> Result<&'s Spec> { <Spec>::nested(x, name) }
fn Spec_new(family: impl Into<String>) -> Spec { <Spec>::new(family) }
fn Spec_number() -> fn(&Spec, &str) -> Result<f64> { <Spec>::number }
fn Spec_params<'s>(x: &'s Spec) -> impl Iterator<Item = (&'s str, &'s Param)> { <Spec>::params(x) }
fn Spec_replaced() -> fn(&Spec, &str, &Param) -> Result<Spec> { <Spec>::replaced }
fn Spec_text<'s>(x: &'s Spec, name: &str) -> Result<&'s str> { <Spec>::text(x, name) }
fn Spec_traits(x: Spec) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Spec_vector<'s>(x: &'s Spec, name: &str) -> Result<&'s [f64]> { <Spec>::vector(x, name) }
fn Spec_with(x: Spec, name: impl Into<String>, value: Param) -> Spec { <Spec>::with(x, name, value) }
fn Spec_words<'s>(x: &'s Spec, name: &str) -> Result<&'s [String]> { <Spec>::words(x, name) }
fn Stages_traits(x: model::Stages) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn StandardErrors_entries<'s>(x: &'s fit::StandardErrors, name: &str) -> Option<&'s [Option<f64>]> { <fit::StandardErrors>::entries(x, name) }
fn StandardErrors_note<'s>(x: &'s fit::StandardErrors) -> Option<&'s str> { <fit::StandardErrors>::note(x) }
fn StandardErrors_number() -> fn(&fit::StandardErrors, &str) -> Option<f64> { <fit::StandardErrors>::number }
fn StandardErrors_traits(x: fit::StandardErrors) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Statistic_traits(x: fit::Statistic) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Stream_new() -> fn(u64, u64) -> numeric::Stream { <numeric::Stream>::new }
fn Stream_traits(x: numeric::Stream) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Stream_uniforms() -> fn(&mut numeric::Stream, usize) -> numeric::Column { <numeric::Stream>::uniforms }
fn StudentT_from_tau() -> fn(ArrayView2<'_, f64>, f64) -> Result<stats::Repaired<copula::StudentT>> { <copula::StudentT>::from_tau }
fn StudentT_new() -> fn(f64, f64, f64) -> Result<marginal::StudentT> { <marginal::StudentT>::new }
fn StudentT_new_2() -> fn(ArrayView2<'_, f64>, f64) -> Result<copula::StudentT> { <copula::StudentT>::new }
fn StudentT_pair() -> fn(f64, f64) -> Result<copula::StudentT> { <copula::StudentT>::pair }
fn StudentT_traits(x: marginal::StudentT) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + marginal::Marginal { x }
fn StudentT_traits_2(x: copula::StudentT) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + copula::Copula { x }
fn TailDependence_traits<T: Clone>(x: copula::TailDependence<T>) -> impl Clone { x }
fn TailDependence_traits_2<T: Copy>(x: copula::TailDependence<T>) -> impl Copy { x }
fn TailDependence_traits_3<T: Debug>(x: copula::TailDependence<T>) -> impl Debug { x }
fn TailDependence_traits_4<T: PartialEq>(x: copula::TailDependence<T>) -> impl PartialEq { x }
fn TailDependence_traits_5<T>(x: copula::TailDependence<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { x }
fn TailDependence_traits_6<T>(x: copula::TailDependence<T>) -> impl Send where T: Send { x }
fn TailDependence_traits_7<T>(x: copula::TailDependence<T>) -> impl Sync where T: Sync { x }
fn TailDependence_traits_8<T>(x: copula::TailDependence<T>) -> impl Unpin where T: Unpin { x }
fn TailDependence_traits_9<T>(x: copula::TailDependence<T>) -> impl UnwindSafe where T: UnwindSafe { x }
fn Tail_es() -> fn(&risk::Tail, f64) -> Result<f64> { <risk::Tail>::es }
fn Tail_es_interval() -> fn(&risk::Tail, f64, f64) -> Result<[f64; 2]> { <risk::Tail>::es_interval }
fn Tail_es_warning() -> fn(&risk::Tail) -> Option<String> { <risk::Tail>::es_warning }
fn Tail_excess_law<'s>(x: &'s risk::Tail) -> &'s marginal::Gpd { <risk::Tail>::excess_law(x) }
fn Tail_scale() -> fn(&risk::Tail) -> f64 { <risk::Tail>::scale }
fn Tail_sf() -> fn(&risk::Tail, ArrayView1<'_, f64>) -> Result<Array1<f64>> { <risk::Tail>::sf }
fn Tail_share() -> fn(&risk::Tail) -> f64 { <risk::Tail>::share }
fn Tail_spec() -> fn(&risk::Tail) -> Spec { <risk::Tail>::spec }
fn Tail_threshold() -> fn(&risk::Tail) -> f64 { <risk::Tail>::threshold }
fn Tail_traits(x: risk::Tail) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + fit::Fitted { x }
fn Tail_var() -> fn(&risk::Tail, f64) -> Result<f64> { <risk::Tail>::var }
fn Tail_var_interval() -> fn(&risk::Tail, f64, f64) -> Result<[f64; 2]> { <risk::Tail>::var_interval }
fn Tail_xi() -> fn(&risk::Tail) -> f64 { <risk::Tail>::xi }
fn Tail_xi_interval() -> fn(&risk::Tail, f64) -> Result<[f64; 2]> { <risk::Tail>::xi_interval }
fn Target_traits<'a>(x: fit::Target<'a>) -> impl Clone + Copy + Debug + From<&'a String> + From<&'a str> + Send + Sync + Unpin { x }
fn Test_traits(x: stats::Test) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Tests_get<'s>(x: &'s stats::Tests, name: &str) -> Option<&'s stats::Test> { <stats::Tests>::get(x, name) }
fn Tests_traits(x: stats::Tests) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Ties_traits(x: stats::Ties) -> impl Clone + Copy + Debug + Default + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Truncation_traits(x: fit::Truncation) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Unsmoothed_traits(x: series::Unsmoothed) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn Unsmoothing_traits(x: series::Unsmoothing) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn VineKind_traits(x: fit::VineKind) -> impl Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn VineOptions_criterion() -> fn(fit::VineOptions, fit::Criterion) -> fit::VineOptions { <fit::VineOptions>::criterion }
fn VineOptions_families(x: fit::VineOptions, families: impl IntoIterator<Item: Into<String>>) -> fit::VineOptions { <fit::VineOptions>::families(x, families) }
fn VineOptions_given(x: fit::VineOptions, variables: impl IntoIterator<Item = usize>) -> fit::VineOptions { <fit::VineOptions>::given(x, variables) }
fn VineOptions_independence_test() -> fn(fit::VineOptions, f64) -> fit::VineOptions { <fit::VineOptions>::independence_test }
fn VineOptions_kind() -> fn(fit::VineOptions, fit::VineKind) -> fit::VineOptions { <fit::VineOptions>::kind }
fn VineOptions_names(x: fit::VineOptions, names: impl IntoIterator<Item: Into<String>>) -> fit::VineOptions { <fit::VineOptions>::names(x, names) }
fn VineOptions_order(x: fit::VineOptions, order: impl IntoIterator<Item = usize>) -> fit::VineOptions { <fit::VineOptions>::order(x, order) }
fn VineOptions_refine() -> fn(fit::VineOptions, bool) -> fit::VineOptions { <fit::VineOptions>::refine }
fn VineOptions_structure() -> fn(fit::VineOptions, copula::VineStructure) -> fit::VineOptions { <fit::VineOptions>::structure }
fn VineOptions_traits(x: fit::VineOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn VineOptions_truncate() -> fn(fit::VineOptions, fit::Truncation) -> fit::VineOptions { <fit::VineOptions>::truncate }
fn VineStructure_canonical() -> fn(&[usize], usize) -> Result<copula::VineStructure> { <copula::VineStructure>::canonical }
fn VineStructure_conditioning() -> fn(&copula::VineStructure, usize) -> Vec<usize> { <copula::VineStructure>::conditioning }
fn VineStructure_dim() -> fn(&copula::VineStructure) -> usize { <copula::VineStructure>::dim }
fn VineStructure_drawable() -> fn(&[usize], usize) -> Result<copula::VineStructure> { <copula::VineStructure>::drawable }
fn VineStructure_edges<'s>(x: &'s copula::VineStructure) -> &'s [[usize; 2]] { <copula::VineStructure>::edges(x) }
fn VineStructure_from_matrix() -> fn(ArrayView2<'_, usize>) -> Result<copula::VineStructure> { <copula::VineStructure>::from_matrix }
fn VineStructure_matrix() -> fn(&copula::VineStructure) -> Array2<usize> { <copula::VineStructure>::matrix }
fn VineStructure_new() -> fn(&[[usize; 2]]) -> Result<copula::VineStructure> { <copula::VineStructure>::new }
fn VineStructure_order<'s>(x: &'s copula::VineStructure) -> &'s [usize] { <copula::VineStructure>::order(x) }
fn VineStructure_traits(x: copula::VineStructure) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn VineStructure_tree_of() -> fn(&copula::VineStructure, usize) -> usize { <copula::VineStructure>::tree_of }
fn VineStructure_trees() -> fn(&copula::VineStructure) -> usize { <copula::VineStructure>::trees }
fn VineStructure_with_order() -> fn(copula::VineStructure, &[usize]) -> Result<copula::VineStructure> { <copula::VineStructure>::with_order }
fn Vine_canonical() -> fn(&[usize], Vec<Arc<dyn copula::Copula>>) -> Result<copula::Vine> { <copula::Vine>::canonical }
fn Vine_drawable() -> fn(&[usize], Vec<Arc<dyn copula::Copula>>) -> Result<copula::Vine> { <copula::Vine>::drawable }
fn Vine_names<'s>(x: &'s copula::Vine) -> Option<&'s [String]> { <copula::Vine>::names(x) }
fn Vine_new() -> fn(copula::VineStructure, Vec<Arc<dyn copula::Copula>>) -> Result<copula::Vine> { <copula::Vine>::new }
fn Vine_pairs<'s>(x: &'s copula::Vine) -> impl ExactSizeIterator<Item = &'s Arc<dyn copula::Copula>> { <copula::Vine>::pairs(x) }
fn Vine_structure<'s>(x: &'s copula::Vine) -> &'s copula::VineStructure { <copula::Vine>::structure(x) }
fn Vine_traits(x: copula::Vine) -> impl Clone + Debug + Display + Send + Sync + Unpin + copula::Copula { x }
fn Vine_with_names(x: copula::Vine, names: impl IntoIterator<Item: Into<String>>) -> Result<copula::Vine> { <copula::Vine>::with_names(x, names) }
fn VuongOptions_correction() -> fn(fit::VuongOptions, fit::Criterion) -> fit::VuongOptions { <fit::VuongOptions>::correction }
fn VuongOptions_ranks() -> fn(fit::VuongOptions, bool) -> fit::VuongOptions { <fit::VuongOptions>::ranks }
fn VuongOptions_traits(x: fit::VuongOptions) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
fn VuongTest_preferred<'s>(x: &'s fit::VuongTest) -> Option<&'s str> { <fit::VuongTest>::preferred(x) }
fn VuongTest_traits(x: fit::VuongTest) -> impl Clone + Debug + Display + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { x }
