//! Tests of a fitted copula or margin: goodness of fit, and which of two fits is better.

pub(crate) mod goodness;
pub(crate) mod margin_tests;
pub(crate) mod vuong;
