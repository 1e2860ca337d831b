//! Special functions over whole columns: the elementary ones, Bessel's, and the gamma, normal,
//! t, skewed t and generalised hyperbolic laws.

pub(crate) mod bessel;
pub(crate) mod gamma;
pub(crate) mod hansen;
pub(crate) mod hyperbolic;
pub(crate) mod math;
pub(crate) mod normal;
mod panels;
pub(crate) mod piecewise;
pub(crate) mod score;
pub(crate) mod student;
pub(crate) mod student_exact;
