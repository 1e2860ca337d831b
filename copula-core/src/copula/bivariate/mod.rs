//! Families that exist only for two variables, one to a file.

pub(crate) mod bb1;
pub(crate) mod bb7;
pub(crate) mod plackett;
pub(crate) mod sjc;
