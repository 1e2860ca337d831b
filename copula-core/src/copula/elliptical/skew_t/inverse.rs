//! A variable's conditional quantiles, by polynomials in two arguments.
//!
//! The conditional law depends on the earlier variables through one number, their scale. So the
//! quantile's angle is a smooth function of the scale's logarithm and of the probability's normal
//! score. A strip of tiles is built when a scale first falls in it, and a value never depends on
//! what else was asked for.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::numeric::Prob;
use crate::numeric::hyperbolic::Hyperbolic;
use crate::numeric::simd::vectorize;
use crate::numeric::student::Student;

/// The terms of a tile in the scale, and in the score.
const ROWS: usize = 12;
const COLUMNS: usize = 16;
/// The strips, each of which is ½ wide in the logarithm of the scale.
const STRIPS: usize = 48;
/// The tiles of a strip, each 1 wide, cover the scores from minus this to this.
const REACH: f64 = 7.0;

/// Chebyshev coefficients.
type Tile = [[f64; COLUMNS]; ROWS];
/// `None` stands where no polynomial is good enough.
type Strip = Vec<Option<Tile>>;
/// The conditional law at the logarithm of a scale.
type Law<'a> = &'a dyn Fn(f64) -> Hyperbolic;

#[derive(Debug, Default)]
pub(super) struct Table(OnceLock<Box<[OnceLock<Strip>]>>);

impl Table {
    /// The angle of each row's quantile at `w`.
    pub(super) fn angles(&self, law: Law, ln_scales: &[f64], w: &[Prob]) -> Vec<f64> {
        let strips = self.0.get_or_init(|| (0..STRIPS).map(|_| OnceLock::new()).collect());
        let (scores, mut angles) = (Student::normal().ppf(w), vec![0.0; w.len()]);
        vectorize(
            #[inline(always)]
            || {
                for (angle, &ln_scale, z, &w) in itertools::izip!(&mut angles, ln_scales, scores, w)
                {
                    let (x, y) = (2.0 * ln_scale, z + REACH);
                    let (i, j) = (x as usize, y as usize);
                    let strip = strips.get(i).filter(|_| y >= 0.0);
                    *angle = match strip.and_then(|own| own.get_or_init(|| build(law, i)).get(j)) {
                        Some(Some(tile)) => evaluate(tile, x - i as f64, y - j as f64),
                        _ => law(ln_scale).quantiles([w])[0],
                    };
                }
            },
        );
        angles
    }
}

/// The first Chebyshev polynomials at the share `x` of the way from −1 to 1.
#[inline(always)]
fn chebyshev<const N: usize>(x: f64) -> [f64; N] {
    let mut t = [1.0; N];
    t[1] = 2.0 * x - 1.0;
    for k in 2..N {
        t[k] = 2.0 * t[k / 2] * t[k - k / 2] - t[k % 2];
    }
    t
}

#[inline(always)]
fn evaluate(tile: &Tile, x: f64, y: f64) -> f64 {
    let mut sums = [0.0; COLUMNS];
    for (row, t) in tile.iter().zip(chebyshev::<ROWS>(x)).rev() {
        sums.iter_mut().zip(row).for_each(|(sum, c)| *sum += t * c);
    }
    sums.iter().zip(chebyshev::<COLUMNS>(y)).rev().map(|(sum, t)| sum * t).sum()
}

/// Chebyshev's nodes in (0, 1), and what the value at each adds to each coefficient.
fn basis<const N: usize>() -> ([f64; N], [[f64; N]; N]) {
    let cos =
        |k: usize, j: usize| libm::cos(PI * (k * (2 * j + 1) % (4 * N)) as f64 / (2 * N) as f64);
    let weight = |k, j| if k == 0 { 1.0 } else { 2.0 * cos(k, j) } / N as f64;
    (from_fn(|j| 0.5 + 0.5 * cos(1, j)), from_fn(|k| from_fn(|j| weight(k, j))))
}

#[cold]
#[inline(never)]
fn build(law: Law, number: usize) -> Strip {
    let ((xs, by_x), (ys, by_y)) = (basis::<ROWS>(), basis::<COLUMNS>());
    let laws = xs.map(|x| law(0.5 * (number as f64 + x)));
    let width = laws.iter().map(|law| law.bulk()[1]).fold(1.0, f64::min);
    let tile = |place: usize| {
        let w = Student::normal().cdf(&ys.map(|y| place as f64 - REACH + y));
        let values: Tile = from_fn(|i| laws[i].quantiles(from_fn(|j| w[j])));
        // Taking out one value keeps the rounding of the sums relative to the variation.
        let level = values[ROWS / 2][COLUMNS / 2];
        let half: Tile = from_fn(|i| {
            from_fn(|k| values[i].iter().zip(by_y[k]).map(|(v, t)| (v - level) * t).sum())
        });
        let mut tile: Tile =
            from_fn(|k| from_fn(|j| half.iter().zip(by_x[k]).map(|(row, t)| row[j] * t).sum()));
        tile[0][0] += level;
        let last = tile.iter().map(|row| &row[COLUMNS - 1]).chain(&tile[ROWS - 1]);
        let error: f64 = last.map(|c| c.abs()).sum();
        (error <= 1e-10 * width + 4e-15 * level.abs()).then_some(tile)
    };
    (0..2 * REACH as usize).map(tile).collect()
}
