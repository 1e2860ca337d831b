//! How work runs: vector instructions, blocks of rows, threads and allocation. All `unsafe` code
//! is here.

pub(crate) mod alloc;
pub(crate) mod block;
pub(crate) mod parallel;
pub(crate) mod simd;
