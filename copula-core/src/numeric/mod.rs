//! Vector maths, normal and t functions, quadrature, roots, linear algebra, random streams and
//! threads.
//!
//! The public items are those that a [`Copula`](crate::copula::Copula) or a
//! [`Marginal`](crate::marginal::Marginal) written outside this crate needs, and the controls of
//! how work runs.

pub(crate) mod ascent;
pub(crate) mod block;
pub(crate) mod convex;
pub(crate) mod hansen;
pub(crate) mod jet;
pub(crate) mod linalg;
pub(crate) mod math;
pub(crate) mod memory;
mod normal;
pub(crate) mod parabolas;
pub(crate) mod parallel;
mod piecewise;
pub(crate) mod polytope;
mod prob;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod score;
pub(crate) mod search;
pub(crate) mod simd;
pub(crate) mod sobol;
pub(crate) mod student;
mod student_exact;

pub use block::Column;
pub use parallel::{checkpoint, with_monitor};
pub use prob::Prob;
pub use quadrature::Estimate;
pub use random::Stream;
pub use simd::{InstructionSet, instruction_set, set_instruction_set};
