//! The product of two matrices, with its sums in a fixed order.

use std::array::from_fn;

use super::simd::vectorize;

/// The results and the rows of one tile, whose sums stay in registers.
const RESULTS: usize = 4;
const ROWS: usize = 8;

type Tile = [[f64; ROWS]; RESULTS];

#[inline(always)]
fn tile(weights: &[[f64; RESULTS]], panel: &[[f64; ROWS]]) -> Tile {
    let [mut a, mut b, mut c, mut d] = [[0.0; ROWS]; RESULTS];
    for (w, x) in weights.iter().zip(panel) {
        a = from_fn(|i| a[i] + w[0] * x[i]);
        b = from_fn(|i| b[i] + w[1] * x[i]);
        c = from_fn(|i| c[i] + w[2] * x[i]);
        d = from_fn(|i| d[i] + w[3] * x[i]);
    }
    [a, b, c, d]
}

/// What [`combine`](super::score::combine) gives for each of `weights`, to the bit, and several
/// times as fast. Weights and finite `columns` that end early go on as zeros.
pub(crate) fn combinations(
    weights: &[impl AsRef<[f64]>],
    columns: &[impl AsRef<[f64]>],
    rows: usize,
) -> Vec<Vec<f64>> {
    let weights: Vec<&[f64]> = weights.iter().map(AsRef::as_ref).collect();
    product(&weights, &columns.iter().map(AsRef::as_ref).collect::<Vec<_>>(), rows)
}

fn product(weights: &[&[f64]], columns: &[&[f64]], rows: usize) -> Vec<Vec<f64>> {
    let interleaved = |group: &[&[f64]]| -> Vec<[f64; RESULTS]> {
        let entry = |i: usize, k: usize| group.get(i).and_then(|w| w.get(k)).map_or(0.0, |&w| w);
        let depth = group.iter().map(|w| w.len()).max().unwrap_or(0);
        (0..depth).map(|k| from_fn(|i| entry(i, k))).collect()
    };
    let groups: Vec<_> = weights.chunks(RESULTS).map(interleaved).collect();
    let mut results: Vec<Vec<f64>> = weights.iter().map(|_| Vec::with_capacity(rows)).collect();
    let mut panel = vec![[0.0; ROWS]; columns.len()];
    for from in (0..rows).step_by(ROWS) {
        for (slot, column) in panel.iter_mut().zip(columns) {
            let rest = column.get(from..).unwrap_or(&[]);
            let padded = || from_fn(|i| rest.get(i).map_or(0.0, |&x| x));
            *slot = rest.first_chunk().copied().unwrap_or_else(padded);
        }
        for (group, results) in groups.iter().zip(results.chunks_mut(RESULTS)) {
            let sums = vectorize(
                #[inline(always)]
                || tile(group, &panel),
            );
            for (result, sums) in results.iter_mut().zip(&sums) {
                match rows - from {
                    ROWS.. => result.extend_from_slice(sums),
                    last => result.extend_from_slice(&sums[..last]),
                }
            }
        }
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Stream;
    use crate::numeric::score::combine;

    #[test]
    fn has_the_bits_of_one_combination_at_a_time() {
        let mut stream = Stream::new(1, 0);
        for rows in [1, 16, 37] {
            let columns: Vec<_> = (0..11).map(|_| stream.normals(rows)).collect();
            let weights: Vec<_> = (1..=11).map(|len| stream.normals(len)).collect();
            let each: Vec<_> = weights.iter().map(|w| combine(w, &columns, rows)).collect();
            assert_eq!(combinations(&weights, &columns, rows), each);
        }
    }
}
