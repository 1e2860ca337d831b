//! A model against the record: backtests, and its risk beside that of simpler methods.

pub(crate) mod backtest;
pub(crate) mod compare;
