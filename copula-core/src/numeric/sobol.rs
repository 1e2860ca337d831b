//! Scrambled Sobol points, addressed by a seed and a block of rows.

use std::sync::OnceLock;

use sobol::params::JoeKuoD6;

use super::block::BLOCK_ROWS;
use super::random::{STRIDE, hash};
use super::simd::map;
use super::{Column, Prob};

/// The blocks of a sample belong in turn to so many independent scramblings of the sequence.
pub(crate) const SCRAMBLINGS: u64 = 32;

/// Joe and Kuo's direction numbers for at least `dim` dimensions.
fn directions(dim: usize) -> &'static [Vec<u32>] {
    static TABLES: [OnceLock<Vec<Vec<u32>>>; 2] = [const { OnceLock::new() }; 2];
    let (table, size, params): (_, _, fn() -> JoeKuoD6) = match dim {
        ..=1_000 => (&TABLES[0], 1_000, JoeKuoD6::standard),
        _ => (&TABLES[1], crate::limits::MAX_DIM, JoeKuoD6::extended),
    };
    table.get_or_init(|| sobol::Sobol::<u32>::init_direction_vals(size, 32, &params()))
}

/// Owen's scrambling: each digit flips by a random choice that depends on the digits before it. One
/// hash decides six digits. Past the first 24, the digits are random.
#[inline(always)]
fn scramble(x: u32, key: u64) -> Prob {
    let (x, mut digits) = (u64::from(x), 0);
    for group in 0..4 {
        let (before, own) = ((x | 1 << 32) >> (32 - 6 * group), (x >> (26 - 6 * group)) & 63);
        let (choices, mut flips) = (hash(key.wrapping_add(before.wrapping_mul(STRIDE))), 0);
        for depth in 0..6 {
            flips = flips << 1 | (choices >> ((own | 64) >> (6 - depth))) & 1;
        }
        digits = digits << 6 | (own ^ flips);
    }
    let bits = digits << 40 | hash(!key.wrapping_add(x.wrapping_mul(STRIDE))) >> 24;
    let upper = bits >> 63 == 1;
    let distance = if upper { !bits } else { bits };
    let half_to_one = f64::from_bits(0.5_f64.to_bits() | (distance >> 11));
    Prob::from_tail(half_to_one - 0.5 + f64::EPSILON / 4.0, upper)
}

/// The `dim` columns of block number `block` under `seed`.
pub(crate) fn columns(seed: u64, block: u64, dim: usize) -> Vec<Column> {
    let first = block / SCRAMBLINGS * BLOCK_ROWS as u64;
    // After its 2³² points, a sequence starts again with another scrambling.
    let key = hash(hash(seed ^ STRIDE) ^ (block % SCRAMBLINGS + SCRAMBLINGS * (first >> 32)));
    let column = |(variable, steps): (u64, &Vec<u32>)| {
        let ones = (0..32).filter(|bit| first >> bit & 1 == 1);
        let mut points = vec![ones.fold(0, |x, bit| x ^ steps[bit])];
        for step in &steps[..BLOCK_ROWS.ilog2() as usize] {
            points.extend(map!(x in points => x ^ step));
        }
        let key = hash(key.wrapping_add(variable.wrapping_mul(STRIDE)));
        map!(x in points => scramble(x, key))
    };
    (0..).zip(&directions(dim)[..dim]).map(column).collect()
}
