//! What every copula shares: the traits, evaluation, sampling, measures of dependence and
//! rotation. The only family here is independence, which the others reduce to.

pub(crate) mod conditioned;
pub(crate) mod dynamic;
pub(crate) mod embedded;
pub(crate) mod evaluate;
pub(crate) mod family;
pub(crate) mod forward;
pub(crate) mod independence;
pub(crate) mod interface;
pub(crate) mod kendall;
pub(crate) mod latent;
pub(crate) mod lattice;
pub(crate) mod measures;
pub(crate) mod pair;
pub(crate) mod rotated;
pub(crate) mod rotated_cdf;
pub(crate) mod sampling;
pub(crate) mod sequential;
pub(crate) mod simulated;
