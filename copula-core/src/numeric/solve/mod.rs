//! Solvers: roots, maxima of log-likelihoods, and convex programs. None knows what it solves for.

pub(crate) mod ascent;
pub(crate) mod convex;
pub(crate) mod jet;
pub(crate) mod parabolas;
pub(crate) mod parameter;
pub(crate) mod polytope;
pub(crate) mod search;
