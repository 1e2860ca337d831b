//! Random streams, addressed by a seed and a block of rows.

use std::borrow::Cow;
use std::mem::MaybeUninit;

use ndarray::Array2;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Gamma};

use super::block::{BLOCK_ROWS, Value, check_result, rows_per_task, write};
use super::math::{ln, ln_unchecked, small_sin_pi};
use super::runtime::alloc;
use super::simd::{map, update};
use super::{Column, Prob, parallel};
use crate::{Error, Result};

/// The random numbers of one block of rows.
///
/// Every block of a sample has its own stream, fixed by the seed and the block's number, so any
/// thread or machine can make any block.
#[derive(Debug, Clone)]
pub struct Stream(Xoshiro256PlusPlus);

pub(super) const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

/// Each row's multiple of the stride, which is quicker to read than to compute.
static OFFSETS: [u64; BLOCK_ROWS] = {
    let (mut offsets, mut row) = ([0; BLOCK_ROWS], 0);
    while row < BLOCK_ROWS {
        offsets[row] = STRIDE.wrapping_mul(row as u64);
        row += 1;
    }
    offsets
};

fn offsets(rows: usize) -> Cow<'static, [u64]> {
    let computed = || (0..rows as u64).map(|row| row.wrapping_mul(STRIDE)).collect();
    OFFSETS.get(..rows).map_or_else(computed, Cow::Borrowed)
}

/// SplitMix64's mixing of bits.
#[inline(always)]
pub(crate) fn hash(z: u64) -> u64 {
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

#[inline(always)]
fn mix(z: u64) -> Prob {
    let bits = hash(z);
    let half_to_one = f64::from_bits(0.5_f64.to_bits() | (bits >> 12));
    Prob::from_tail(half_to_one - 0.5 + f64::EPSILON / 4.0, bits & (1 << 11) != 0)
}

impl Stream {
    /// The stream of block number `block` under `seed`.
    pub fn new(seed: u64, block: u64) -> Self {
        // Each half of the address fills half of the state, so no two addresses share a stream.
        let mut state = [0; 32];
        let mut first = Xoshiro256PlusPlus::seed_from_u64(seed);
        first.fill_bytes(&mut state[..16]);
        Xoshiro256PlusPlus::seed_from_u64(first.next_u64() ^ block).fill_bytes(&mut state[16..]);
        Self(Xoshiro256PlusPlus::from_seed(state))
    }

    /// Another stream, independent of what this one gives from here on.
    pub(crate) fn fork(&mut self) -> Self {
        Self::new(self.0.next_u64(), self.0.next_u64())
    }

    /// A column of independent uniforms, none of them 0 or 1.
    pub fn uniforms(&mut self, rows: usize) -> Column {
        // SplitMix64 from a random start: each value depends on its row alone, so it vectorises.
        let start = self.0.next_u64();
        map!(offset in offsets(rows) => mix(start.wrapping_add(offset)))
    }

    /// Standard normal draws, two from each radius and angle, by Box and Muller's method.
    pub(crate) fn normals(&mut self, rows: usize) -> Vec<f64> {
        let (offsets, first, second) =
            (offsets(rows.div_ceil(2)), self.0.next_u64(), self.0.next_u64());
        let mut radius: Vec<f64> =
            map!(offset in offsets => mix(first.wrapping_add(offset)).value());
        update!(u in radius => (-2.0 * ln_unchecked(u, None)).abs().sqrt());
        let pairs: Vec<[f64; 2]> = map!(offset in offsets, r in radius => {
            let turn = mix(second.wrapping_add(offset));
            // The sine of half the angle gives the point on half the circle.
            let (sin, r) = (small_sin_pi(turn.tail() - 0.25), if turn.is_upper() { -r } else { r });
            [r * (1.0 - 2.0 * (sin * sin)), (r + r) * sin * (1.0 - sin * sin).sqrt()]
        });
        let mut draws = pairs.into_flattened();
        draws.truncate(rows);
        draws
    }

    /// The logarithms of standard exponential draws.
    pub(crate) fn ln_exponentials(&mut self, rows: usize) -> Vec<f64> {
        map!(u in self.uniforms(rows) => ln(-u.ln()))
    }

    /// The logarithms of gamma draws, one for each of `shapes`, which are 1 or more. It is Marsaglia and
    /// Tsang's method, in rounds.
    pub(crate) fn ln_gammas_of(&mut self, shapes: &[f64]) -> Vec<f64> {
        let (normals, uniforms) = (self.normals(shapes.len()), self.uniforms(shapes.len()));
        let mut draws: Vec<f64> = map!(shape in shapes, z in normals, u in uniforms => {
            let (d, root) = (shape - 1.0 / 3.0, 1.0 + z / (9.0 * shape - 3.0).sqrt());
            let ln_v = 3.0 * ln(root);
            if u.ln() < 0.5 * z * z + d * (1.0 - root * root * root + ln_v) { ln(d) + ln_v } else { f64::NAN }
        });
        let refused: Vec<usize> = (0..shapes.len()).filter(|&row| draws[row].is_nan()).collect();
        if !refused.is_empty() {
            let again = self.ln_gammas_of(&map!(row in refused => shapes[row]));
            refused.into_iter().zip(again).for_each(|(row, draw)| draws[row] = draw);
        }
        draws
    }

    /// The logarithms of gamma draws of scale 1; at a small shape the draws themselves underflow.
    pub(crate) fn ln_gammas(&mut self, shape: f64, rows: usize) -> Result<Vec<f64>> {
        let small = shape <= 1.0;
        let gamma = Gamma::new(if small { shape + 1.0 } else { shape }, 1.0)
            .map_err(|error| Error::Numeric(format!("gamma draws of shape {shape}: {error}")))?;
        let mut draws: Vec<f64> = (0..rows).map(|_| gamma.sample(&mut self.0)).collect();
        update!(draw in draws => ln(draw));
        if small {
            let uniforms = self.uniforms(rows);
            update!(draw in draws, u in uniforms => draw + u.ln() / shape);
        }
        Ok(draws)
    }
}

/// `n` rows of `width` values of the sequence that `seed` fixes, from row `offset` on.
///
/// `draw` makes the columns of a whole block from its stream.
pub(crate) fn rows<T: Value>(
    shape: (usize, usize),
    seed: u64,
    offset: u64,
    draw: impl Fn(&mut Stream) -> Result<Vec<Vec<T>>> + Sync,
) -> Result<Array2<f64>> {
    numbered_rows(shape, seed, offset, &|_, stream| draw(stream))
}

/// The row after `n` rows from `offset`.
pub(crate) fn end_of(n: usize, offset: u64) -> Result<u64> {
    let wrong = || Error::input("offset", "offset + n must be below 2^64");
    offset.checked_add(n as u64).ok_or_else(wrong)
}

/// How many rows of the block with this `number` come before row `end`.
pub(crate) fn rows_before(end: u64, number: u64) -> usize {
    end.saturating_sub(number.saturating_mul(BLOCK_ROWS as u64)).min(BLOCK_ROWS as u64) as usize
}

type Draw<'a, T> = dyn Fn(u64, &mut Stream) -> Result<Vec<Vec<T>>> + Sync + 'a;

/// [`rows`] where `draw` gets the block's number too, and may leave out the rows after the last. It takes a reference, so that it is not
/// compiled for every family.
#[allow(unsafe_code)]
pub(crate) fn numbered_rows<T: Value>(
    (n, width): (usize, usize),
    seed: u64,
    offset: u64,
    draw: &Draw<T>,
) -> Result<Array2<f64>> {
    let mut values = alloc::allocate(n, width, alloc::room)?;
    end_of(n, offset)?;
    let mut blocks = Vec::new();
    let (mut rest, mut row) = (&mut values.spare_capacity_mut()[..n * width], offset);
    while !rest.is_empty() {
        let first = (row % BLOCK_ROWS as u64) as usize;
        let rows = (BLOCK_ROWS - first).min(rest.len() / width);
        let (part, later) = rest.split_at_mut(rows * width);
        blocks.push((row / BLOCK_ROWS as u64, first..first + rows, part));
        (rest, row) = (later, row + rows as u64);
    }
    parallel::map(blocks.chunks_mut(rows_per_task(width) / BLOCK_ROWS), |blocks| {
        blocks.iter_mut().try_for_each(|(block, rows, part)| {
            let columns = draw(*block, &mut Stream::new(seed, *block))?;
            let drawn = columns.first().map_or(0, Vec::len).clamp(rows.end, BLOCK_ROWS);
            check_result(&columns, drawn, width)?;
            write(&columns, rows.clone(), part, MaybeUninit::new);
            Ok(())
        })
    })?;
    // SAFETY: the parts cover the first n·width slots. Every task succeeded, so each part was
    // written whole, from columns whose shape was checked.
    unsafe { values.set_len(n * width) };
    Array2::from_shape_vec((n, width), values).map_err(|e| Error::TooLarge(e.to_string()))
}
