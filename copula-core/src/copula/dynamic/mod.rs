//! Copulas that change from one period to the next: DCC, and regime switching.

pub(crate) mod dcc;
pub(crate) mod markov;
pub(crate) mod regimes;
