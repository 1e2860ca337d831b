//! A piecewise polynomial that stands in for a dear function.
//!
//! Pieces divide each power of two equally, so the bits of the argument are the index of its
//! piece. A piece is built when an argument first falls in it. One point thus costs one piece, and
//! a value never depends on what else was asked for.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use once_cell::race::OnceBox;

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
pub(super) struct Piecewise {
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
    pub(super) fn down_to(self, size: f64) -> Self {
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
                Some(piece) => piece.get_or_init(|| self.build(number, at_nodes)),
                None => &UNFIT,
            };
            from_fn(|k| c[k] + x4 * (c[k + 4] + x4 * c[k + 8]))
        });
        let mut values: Vec<f64> =
            map!(c in cubics, x in x => c[0] + x * (c[1] + x * (c[2] + x * c[3])));
        if !all(&values, |value| !value.is_nan()) {
            for (value, &key) in values.iter_mut().zip(keys).filter(|(value, _)| value.is_nan()) {
                *value = exact(key);
            }
        }
        values
    }

    /// Interpolates the function at the Chebyshev nodes of one piece.
    #[cold]
    fn build(&self, number: u64, at_nodes: &dyn Fn(Piece) -> Piece) -> Box<Piece> {
        let [from, to] = [number, number + 1].map(|n| f64::from_bits(n << self.shift));
        let basis = &*CHEBYSHEV;
        let values = at_nodes(basis.at_nodes[1].map(|x| from + 0.5 * (to - from) * (1.0 + x)));
        // Taking out one value keeps the rounding of the sums relative to the variation.
        let level = values[TERMS / 2];
        let series: Piece = from_fn(|k| {
            let terms = values.iter().zip(basis.at_nodes[k]).map(|(v, t)| (v - level) * t);
            terms.sum::<f64>() * if k == 0 { 1.0 } else { 2.0 } / TERMS as f64
        });
        let size = values[0].abs().min(values[TERMS - 1].abs()).max(self.least_size);
        let last = series[TERMS - 1].abs() + series[TERMS - 2].abs() / 16.0;
        if !last.is_finite() || last > LAST_TERM * size {
            return Box::new(UNFIT);
        }
        let mut piece: Piece =
            from_fn(|power| (0..TERMS).rev().map(|k| series[k] * basis.powers[k][power]).sum());
        piece[0] += level;
        Box::new(piece)
    }
}

/// The first Chebyshev polynomials, by their values at the nodes and by their coefficients.
struct Chebyshev {
    at_nodes: [Piece; TERMS],
    powers: [Piece; TERMS],
}

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(|| {
    let angle = |k: usize, node: usize| PI * (k * (2 * node + 1) % (4 * TERMS)) as f64;
    let at_nodes = from_fn(|k| from_fn(|node| libm::cos(angle(k, node) / (2 * TERMS) as f64)));
    let mut powers = [[0.0; TERMS]; TERMS];
    (powers[0][0], powers[1][1]) = (1.0, 1.0);
    for k in 2..TERMS {
        let raised = |p: usize| if p == 0 { 0.0 } else { 2.0 * powers[k - 1][p - 1] };
        powers[k] = from_fn(|p| raised(p) - powers[k - 2][p]);
    }
    Chebyshev { at_nodes, powers }
});
