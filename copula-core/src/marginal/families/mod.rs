//! The marginal families, one to a file, and the formulas that several of them share.

pub(crate) mod amounts;
pub(crate) mod counts;
pub(crate) mod empirical;
pub(crate) mod gev;
pub(crate) mod gpd;
pub(crate) mod gumbel;
pub(crate) mod kernel;
mod kernel_table;
pub(crate) mod logistic;
pub(crate) mod normal;
pub(crate) mod semiparametric;
pub(crate) mod shape_transform;
pub(crate) mod skew_t;
pub(crate) mod student_t;
