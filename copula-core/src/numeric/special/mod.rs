//! Special functions over whole columns: the elementary ones, and the normal, t and skewed t laws.

pub(crate) mod hansen;
pub(crate) mod math;
pub(crate) mod normal;
pub(crate) mod piecewise;
pub(crate) mod score;
pub(crate) mod student;
pub(crate) mod student_exact;
