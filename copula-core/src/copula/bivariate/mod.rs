//! Families that exist only for two variables, one to a file.

pub(crate) mod bb1;
pub(crate) mod bb6;
pub(crate) mod bb7;
pub(crate) mod bb8;
pub(crate) mod kernel;
pub(crate) mod plackett;
pub(crate) mod sjc;
pub(crate) mod tawn;
