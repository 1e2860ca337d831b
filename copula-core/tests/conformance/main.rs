//! The checks that every copula and every margin must pass.
//!
//! They run over the cases of `../reference`, whose values come from mpmath. A new family needs
//! cases there and nothing here.

mod calculus;
mod draws;
mod fits;
mod margins;
mod random_parameters;
mod support;
mod values;
mod vines;
