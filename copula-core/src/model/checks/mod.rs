//! A model against the record: backtests, and its risk beside that of simpler methods.

pub(crate) mod backtest;
pub(super) mod check;
pub(crate) mod compare;
mod evidence;
mod replay;
