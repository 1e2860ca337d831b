//! Vector maths, probabilities, random streams, quadrature and linear algebra. Special functions
//! are in `special`, roots and maxima in `solve`, and threads and vector instructions in `runtime`.
//!
//! The public items are those that a [`Copula`](crate::copula::Copula) or a
//! [`Marginal`](crate::marginal::Marginal) written outside this crate needs, and the controls of
//! how work runs.

pub(crate) mod factors;
pub(crate) mod linalg;
mod prob;
pub(crate) mod product;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod recurrence;
pub(crate) mod root;
mod runtime;
pub(crate) mod sobol;
mod solve;
mod special;

pub use block::Column;
pub use parallel::{checkpoint, with_monitor};
pub use prob::Prob;
pub(crate) use prob::between;
pub use quadrature::Estimate;
pub use random::Stream;
pub(crate) use runtime::{alloc, block, parallel, simd};
pub use simd::{InstructionSet, instruction_set, set_instruction_set};
pub(crate) use solve::{ascent, convex, jet, parabolas, parameter, polytope, search};
pub(crate) use special::{bessel, gamma, hansen, hyperbolic, math, piecewise, score, student};
