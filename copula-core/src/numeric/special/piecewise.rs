//! A piecewise polynomial that stands in for a dear function.
//!
//! Pieces divide each power of two equally, so the bits of the argument are the index of its
//! piece. A piece is built when an argument first falls in it. One point thus costs one piece, and
//! a value never depends on what else was asked for.

use std::array::from_fn;
use std::cell::OnceCell;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use once_cell::race::OnceBox;

use crate::Result;
use crate::numeric::simd::{all, map};

/// Coefficients of one piece.
const TERMS: usize = 12;
/// The largest size, relative to the function's, of a piece's last Chebyshev coefficient. The
/// piece's error is some ten times smaller.
const LAST_TERM: f64 = 1e-12;

/// Powers of x, for x running from −1 to 1 across the piece.
type Piece = [f64; TERMS];
/// Stands where no polynomial is good enough, and sends those arguments to the function itself.
const UNFIT: Piece = [f64::NAN; TERMS];

#[derive(Debug)]
pub(crate) struct Piecewise {
    /// The bits of an argument below those that number its piece.
    shift: u32,
    numbers: Range<u64>,
    /// Errors are relative to the function's size, or to this if it is larger.
    least_size: f64,
    /// Most are never built, and a model may hold thousands of tables.
    pieces: OnceLock<Box<[OnceBox<Piece>]>>,
}

impl Piecewise {
    /// Covers 2^`octaves.start` to 2^`octaves.end`, with 2^`split` pieces in each octave.
    pub(crate) fn new(octaves: Range<i32>, split: u32) -> Self {
        let number = |octave: i32| ((1023 + octave) as u64) << split;
        let numbers = number(octaves.start)..number(octaves.end);
        Self { shift: 52 - split, numbers, least_size: 0.0, pieces: OnceLock::new() }
    }

    /// The same for a function that may be 0: it is accurate relative to `size` where it is smaller.
    pub(crate) fn down_to(self, size: f64) -> Self {
        Self { least_size: size, ..self }
    }

    /// The values at `keys` of `exact`, which must be the same function in every call, and stay
    /// away from zero unless it has a [least size](Self::down_to).
    pub(super) fn evaluate(&self, keys: &[f64], exact: &dyn Fn(f64) -> f64) -> Vec<f64> {
        self.evaluate_with(keys, exact, &|nodes| nodes.map(exact))
    }

    /// The same, for a function that has a faster way to give its values `at_nodes` of one piece.
    pub(super) fn evaluate_with(
        &self,
        keys: &[f64],
        exact: &dyn Fn(f64) -> f64,
        at_nodes: &dyn Fn(Piece) -> Piece,
    ) -> Vec<f64> {
        let mut values = self.look_up(keys, &|ends| self.fit(at_nodes(nodes(ends))));
        if !all(&values, |value| !value.is_nan()) {
            for (value, &key) in values.iter_mut().zip(keys).filter(|(value, _)| value.is_nan()) {
                *value = exact(key);
            }
        }
        values
    }

    /// The same for a monotone function of whole columns, which may have kinks and jumps.
    pub(crate) fn evaluate_monotone(
        &self,
        keys: &[f64],
        exact: &dyn Fn(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let failure = OnceCell::new();
        let mut values = self.look_up(keys, &|[from, to]| {
            let found = match exact(&[&nodes([from, to])[..], &[from, to.next_down()]].concat()) {
                Ok(found) => found,
                Err(error) => {
                    failure.get_or_init(|| error);
                    return UNFIT;
                }
            };
            // A kink between the last node and an end leaves no trace at the nodes.
            let piece = self.fit(from_fn(|k| found[k]));
            let meets = |x: f64, end: f64| {
                let value = piece.iter().rev().fold(0.0, |sum, c| sum * x + c);
                (value - end).abs() <= LAST_TERM * end.abs().max(self.least_size)
            };
            if meets(-1.0, found[TERMS]) && meets(1.0, found[TERMS + 1]) { piece } else { UNFIT }
        });
        failure.into_inner().map_or(Ok(()), Err)?;
        if !all(&values, |value| !value.is_nan()) {
            let (mut rows, mut count) = (vec![0; keys.len()], 0);
            for (row, value) in values.iter().enumerate() {
                rows[count] = row;
                count += usize::from(value.is_nan());
            }
            let found = exact(&rows[..count].iter().map(|&row| keys[row]).collect::<Vec<_>>())?;
            rows.into_iter().zip(found).for_each(|(row, value)| values[row] = value);
        }
        Ok(values)
    }

    /// The polynomials at `keys`, and NaN where there is none. `build` makes a piece from its ends.
    fn look_up(&self, keys: &[f64], build: &dyn Fn([f64; 2]) -> Piece) -> Vec<f64> {
        let pieces =
            self.pieces.get_or_init(|| self.numbers.clone().map(|_| OnceBox::new()).collect());
        let (shift, first) = (self.shift, self.numbers.start);
        let x: Vec<f64> = map!(key in keys => {
            let within = key.to_bits() << (64 - shift) >> 12;
            f64::from_bits(within | 2.0_f64.to_bits()) - 3.0
        });
        // Neighbouring keys lie in different pieces, and gathering coefficients across them is
        // slow. So the vector runs along each piece instead, reducing it to a cubic.
        let fourth_powers: Vec<f64> = map!(x in x => (x * x) * (x * x));
        let cubics: Vec<[f64; 4]> = map!(key in keys, x4 in fourth_powers => {
            let number = key.to_bits() >> shift;
            let c: &Piece = match pieces.get(number.wrapping_sub(first) as usize) {
                Some(piece) => piece.get_or_init(|| self.build(number, build)),
                None => &UNFIT,
            };
            from_fn(|k| c[k] + x4 * (c[k + 4] + x4 * c[k + 8]))
        });
        map!(c in cubics, x in x => c[0] + x * (c[1] + x * (c[2] + x * c[3])))
    }

    #[cold]
    fn build(&self, number: u64, build: &dyn Fn([f64; 2]) -> Piece) -> Box<Piece> {
        Box::new(build([number, number + 1].map(|n| f64::from_bits(n << self.shift))))
    }

    /// Interpolates the `values` at the [`nodes`] of one piece.
    fn fit(&self, values: Piece) -> Piece {
        let basis = &*CHEBYSHEV;
        // Taking out one value keeps the rounding of the sums relative to the variation.
        let level = values[TERMS / 2];
        let mut series = [0.0; TERMS];
        for (value, weights) in values.iter().zip(&basis.by_node) {
            series = from_fn(|k| series[k] + (value - level) * weights[k]);
        }
        let size = values[0].abs().min(values[TERMS - 1].abs()).max(self.least_size);
        let last = series[TERMS - 1].abs() + series[TERMS - 2].abs() / 16.0;
        if !last.is_finite() || last > LAST_TERM * size {
            return UNFIT;
        }
        let mut piece = [0.0; TERMS];
        for (term, powers) in series.iter().zip(&basis.powers).rev() {
            piece = from_fn(|k| piece[k] + term * powers[k]);
        }
        piece[0] += level;
        piece
    }
}

/// The Chebyshev nodes of a piece.
fn nodes([from, to]: [f64; 2]) -> Piece {
    CHEBYSHEV.nodes.map(|x| from + 0.5 * (to - from) * (1.0 + x))
}

/// The first Chebyshev polynomials: their nodes, each node's weight in each, and their coefficients.
struct Chebyshev {
    nodes: Piece,
    by_node: [Piece; TERMS],
    powers: [Piece; TERMS],
}

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(|| {
    let angle = |k: usize, node: usize| PI * (k * (2 * node + 1) % (4 * TERMS)) as f64;
    let at = |k: usize, node: usize| libm::cos(angle(k, node) / (2 * TERMS) as f64);
    let by_node =
        from_fn(|node| from_fn(|k| at(k, node) * if k == 0 { 1.0 } else { 2.0 } / TERMS as f64));
    let mut powers = [[0.0; TERMS]; TERMS];
    (powers[0][0], powers[1][1]) = (1.0, 1.0);
    for k in 2..TERMS {
        let raised = |p: usize| if p == 0 { 0.0 } else { 2.0 * powers[k - 1][p - 1] };
        powers[k] = from_fn(|p| raised(p) - powers[k - 2][p]);
    }
    Chebyshev { nodes: from_fn(|node| at(1, node)), by_node, powers }
});
