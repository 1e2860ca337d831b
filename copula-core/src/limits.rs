//! The sizes past which the crate refuses at once.

use crate::{Error, Result, Spec};

/// The most variables in a copula of any other family than those of [`MAX_FACTOR_DIM`], in a matrix
/// that is estimated from data, and in a Sobol point.
pub const MAX_DIM: usize = 2_000;

/// The most variables in a factor copula, in the independence copula, and in a model.
pub const MAX_FACTOR_DIM: usize = 100_000;

/// The most factors in a factor copula.
pub const MAX_FACTORS: usize = 500;

/// The most variables of a factor copula whose whole matrix can be asked for. That takes 3.2 GB.
pub const MAX_MATRIX_DIM: usize = 20_000;

/// The greatest depth to which copulas can be nested.
pub const MAX_DEPTH: usize = 64;

/// The most copulas in all that one mixture or nesting can hold.
pub const MAX_PARTS: usize = 10_000;

/// The most pairs in a vine. One that is not truncated reaches it at 317 variables.
pub const MAX_PAIRS: usize = 50_000;
/// The most regimes that a copula switches among.
pub const MAX_REGIMES: usize = 16;
/// The most variables in a DCC copula.
pub const MAX_DYNAMIC_DIM: usize = 300;
/// The most replicates in one bootstrap.
pub const MAX_REPLICATES: usize = 10_000_000;

/// The most estimates whose covariance is computed, or that one joint search moves.
pub const MAX_ESTIMATES: usize = 2_000;

/// The highest AR order, and the highest MA order, in the mean of a GARCH model.
pub const MAX_ORDER: usize = 8;

/// The most periods in one simulated path or forecast.
pub const MAX_HORIZON: usize = 100_000;

/// The most subsets that one search among factors compares.
pub const MAX_SUBSETS: u64 = 100_000_000;

/// The most scenarios in one risk run.
pub const MAX_SCENARIOS: u64 = 1_000_000_000_000;

/// The most threads that [`set_threads`](crate::set_threads) takes.
pub const MAX_THREADS: usize = 4_096;

/// The most bytes in one result. Some systems grant any request for memory and end the process
/// when it is used, so a successful allocation alone proves nothing.
pub const MAX_RESULT_BYTES: u64 = 1 << 40;

/// Checks that `dim` lies between `least` and [`MAX_DIM`].
pub(crate) fn check_dim(dim: usize, least: usize) -> Result<()> {
    check_between(dim, least, MAX_DIM)
}

/// Checks that `dim` lies between `least` and [`MAX_FACTOR_DIM`].
pub(crate) fn check_factor_dim(dim: usize, least: usize) -> Result<()> {
    check_between(dim, least, MAX_FACTOR_DIM)
}

pub(crate) fn check_matrix(dim: usize) -> Result<()> {
    let problem = format!(
        "a matrix of {dim} variables is past the limit of {MAX_MATRIX_DIM}; take a subset of them"
    );
    if dim <= MAX_MATRIX_DIM { Ok(()) } else { Err(Error::TooLarge(problem)) }
}

fn check_between(dim: usize, least: usize, most: usize) -> Result<()> {
    if dim < least {
        return Err(Error::input("dim", format!("must be at least {least}, got {dim}")));
    }
    if dim > most {
        return Err(Error::TooLarge(format!("dimension {dim} is past the limit of {most}")));
    }
    Ok(())
}

pub(crate) fn check_pairs(pairs: usize) -> Result<()> {
    let problem = format!("a vine of {pairs} pairs is past the limit of {MAX_PAIRS}; truncate it");
    if pairs <= MAX_PAIRS { Ok(()) } else { Err(Error::TooLarge(problem)) }
}

pub(crate) fn check_depth(depth: usize) -> Result<()> {
    match depth {
        ..=MAX_DEPTH => Ok(()),
        _ => Err(Error::TooLarge(format!("nesting is past the depth limit of {MAX_DEPTH}"))),
    }
}

/// Checks the depth of the copulas in `spec`, and their number.
pub(crate) fn check_nesting(spec: &Spec) -> Result<()> {
    let (mut layer, mut depth, mut parts, mut pairs) = (vec![spec], 0, 0, 0);
    while !layer.is_empty() {
        (depth, parts) = (depth + 1, parts + layer.len());
        check_depth(depth)?;
        // Each pair of a vine may be a few copulas, as a rotation or a mixture is.
        if parts > MAX_PARTS + 8 * pairs {
            return Err(Error::TooLarge(format!(
                "the copula is past the limit of {MAX_PARTS} parts"
            )));
        }
        let own = layer.iter().filter_map(|spec| spec.get("pairs").map(|_| spec.inner().count()));
        pairs = (pairs + own.sum::<usize>()).min(MAX_PAIRS);
        layer = layer.into_iter().flat_map(Spec::inner).collect();
    }
    Ok(())
}
