//! Measures of dependence from fixed draws, for variables whose copula has no formula.

use itertools::Itertools;
use ndarray::{Array2, ArrayView2};

use crate::copula::{Copula, Rotation};
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::{Prob, Stream, checkpoint, parallel, random};
use crate::{Error, Result, check};

/// The draws behind a matrix of correlations.
const DRAWS: usize = 1 << 16;
/// The equal slices of a tail, each of which gets a block of draws.
const SLICES: usize = 32;

/// `n` independent draws, which for a copula that moves are all of the next period.
pub(crate) fn draws<C: Copula + ?Sized>(copula: &C, n: usize) -> Result<Array2<f64>> {
    random::rows((n, copula.dim()), 0, 0, |stream| copula.sample_block(stream, BLOCK_ROWS))
}

pub(crate) fn matrix<C: Copula + ?Sized>(
    copula: &C,
    measure: fn(ArrayView2<f64>) -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    measure(draws(copula, DRAWS)?.view())
}

/// The chance that each variable is in its tail of size `level`, given that `variable` is.
pub(crate) fn tails_given<C: Copula + ?Sized>(
    copula: &C,
    variable: usize,
    upper: bool,
    level: f64,
) -> Result<Vec<f64>> {
    let order = (0..copula.dim()).sorted_by_key(|&j| j != variable).collect_vec();
    let (led, mut shares) = (copula.subset(&order)?, vec![0.0; order.len()]);
    for slice in 0..SLICES {
        checkpoint()?;
        let given = Prob::new(level * (slice as f64 + 0.5) / SLICES as f64).flip_if(upper);
        let mut stream = Stream::new(variable as u64, slice as u64);
        for (&j, u) in
            order.iter().zip(led.sample_given_block(&mut stream, BLOCK_ROWS, &[given])?)
        {
            let inside = u.iter().filter(|u| u.flip_if(upper).value() <= level).count();
            shares[j] += inside as f64 / (SLICES * BLOCK_ROWS) as f64;
        }
    }
    Ok(shares)
}

pub(super) fn tail_matrix<C: Copula + ?Sized>(
    copula: &C,
    rotation: Rotation,
    level: Option<f64>,
) -> Result<Array2<f64>> {
    let problem = "the limit of tail dependence is known only for the pairs in a vine's first \
                   tree; ask for it at a level, such as 0.01";
    let level = check::tail_level(level.ok_or_else(|| Error::Unsupported(problem.to_owned()))?)?;
    let (dim, upper) = (copula.dim(), rotation == Rotation::Deg180);
    let rows = parallel::map(0..dim, |variable| tails_given(copula, variable, upper, level))?;
    Ok(Array2::from_shape_fn((dim, dim), |(i, j)| 0.5 * (rows[i][j] + rows[j][i])))
}
