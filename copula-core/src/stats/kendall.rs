//! Kendall's tau in O(n log n) for each pair of columns.

use std::iter::successors;

use ndarray::{Array2, ArrayView1, ArrayView2};

use super::correlation::check_sample;
use super::ranks::Order;
use crate::Result;
use crate::numeric::alloc;
use crate::numeric::simd::vectorize;
use crate::numeric::{checkpoint, linalg, parallel};

/// The matrix of Kendall's tau between the columns of `x`. With ties it is tau-b.
///
/// # Errors
///
/// [`Error::Input`](crate::Error::Input) if `x` has no columns, fewer than 2 rows, a constant
/// column or a non-finite value. [`Error::TooLarge`](crate::Error::TooLarge) if it has more than
/// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
///
/// # Examples
///
/// ```
/// let x = ndarray::array![[1.0, 1.0], [2.0, 3.0], [3.0, 2.0]];
/// assert_eq!(cotail::stats::kendall_tau(x.view())?[[0, 1]], 1.0 / 3.0);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn kendall_tau(x: ArrayView2<f64>) -> Result<Array2<f64>> {
    weighted_matrix(x, None)
}

pub(crate) fn weighted_matrix(x: ArrayView2<f64>, weights: Option<&[f64]>) -> Result<Array2<f64>> {
    check_sample(x)?;
    let columns = parallel::map(0..x.ncols(), |j| Ok(Ranked::new(x.column(j))))?;
    linalg::symmetric(x.ncols(), 20 * x.nrows(), &|i, j| {
        checkpoint()?;
        Ok(if i == j { 1.0 } else { weighted_tau(&columns[i], &columns[j], weights) })
    })
}

/// A column, ready to be compared with others.
pub(crate) struct Ranked {
    order: Order,
    /// For each row, how many values are below its value.
    below: Vec<usize>,
    /// Pairs of rows with different values.
    untied_pairs: u64,
}

fn pairs(count: usize) -> u64 {
    count as u64 * (count as u64 - 1) / 2
}

impl Ranked {
    pub(crate) fn new(x: ArrayView1<f64>) -> Self {
        let order = Order::new(x);
        let mut below = alloc::collect(std::iter::repeat_n(0, x.len()));
        let mut untied_pairs = pairs(x.len());
        for (places, rows) in order.runs() {
            untied_pairs -= pairs(places.len());
            rows.for_each(|row| below[row] = places.start);
        }
        Self { order, below, untied_pairs }
    }
}

pub(crate) fn tau(x: &Ranked, y: &Ranked) -> f64 {
    // With rows sorted by x and then y, the discordant pairs are the inversions of y.
    let mut sorted = alloc::collect(x.order.rows().map(|row| y.below[row]));
    let mut tied_in_both = 0;
    for (places, _) in x.order.runs() {
        if places.len() > 1 {
            let run = &mut sorted[places];
            run.sort_unstable();
            tied_in_both += run.chunk_by(usize::eq).map(|tie| pairs(tie.len())).sum::<u64>();
        }
    }
    let tied_in_neither = x.untied_pairs + y.untied_pairs + tied_in_both - pairs(sorted.len());
    let balance = tied_in_neither as i64 - 2 * inversions(&sorted, y) as i64;
    (balance as f64 / (x.untied_pairs as f64 * y.untied_pairs as f64).sqrt()).clamp(-1.0, 1.0)
}

/// [`tau`] of rows that count by their `weights`, if they have any.
pub(crate) fn weighted_tau(x: &Ranked, y: &Ranked, weights: Option<&[f64]>) -> f64 {
    let Some(weights) = weights else { return tau(x, y) };
    let untied = |column: &Ranked| {
        let runs = column.order.runs().map(|(_, rows)| rows.map(|row| weights[row]).sum::<f64>());
        runs.fold([0.0; 2], |[pairs, passed], run| [pairs + passed * run, passed + run])[0]
    };
    // Fenwick's tree of the weight that has passed at each rank of y.
    let (mut tree, mut passed, mut balance) = (vec![0.0; weights.len() + 1], 0.0, 0.0);
    let below = |tree: &[f64], end: usize| -> f64 {
        successors(Some(end), |&k| (k > 0).then(|| k & (k - 1))).map(|k| tree[k]).sum()
    };
    for (_, rows) in x.order.runs() {
        let rows: Vec<usize> = rows.collect();
        for &row in &rows {
            let rank = y.below[row];
            balance += weights[row] * (below(&tree, rank) + below(&tree, rank + 1) - passed);
        }
        for &row in &rows {
            let places = successors(Some(y.below[row] + 1), |k| Some(k + (k & k.wrapping_neg())));
            places.take_while(|&k| k <= weights.len()).for_each(|k| tree[k] += weights[row]);
            passed += weights[row];
        }
    }
    (balance / (untied(x) * untied(y)).sqrt()).clamp(-1.0, 1.0)
}

/// The children of a node in the tree of counts.
const FAN: usize = 8;

/// For each child, a 1 at the children after it.
const LATER: [[u64; FAN]; FAN] = {
    let (mut later, mut k) = ([[0; FAN]; FAN], 0);
    while k < FAN * FAN {
        later[k / FAN][k % FAN] = (k % FAN > k / FAN) as u64;
        k += 1;
    }
    later
};

/// The pairs in which the earlier of `ranks`, which are those of `column`, is strictly larger.
fn inversions(ranks: &[usize], column: &Ranked) -> u64 {
    // A bit for each place that is taken, and a tree over whole words. A node holds the count
    // before each of its children, so that a row takes one step on each level and no branch.
    let mut words = vec![0_u64; ranks.len().div_ceil(64)];
    let sizes = successors(Some(words.len()), |&n| (n > 1).then(|| n.div_ceil(FAN)));
    let mut levels: Vec<Vec<[u64; FAN]>> = sizes.skip(1).map(|n| vec![[0; FAN]; n]).collect();
    // Equal ranks take successive places, so that they count as in order.
    let has_ties = column.untied_pairs < pairs(ranks.len());
    let mut taken = vec![0; if has_ties { ranks.len() } else { 0 }];
    let in_order = vectorize(
        #[inline(always)]
        || {
            let mut in_order = 0;
            for &rank in ranks {
                let place = rank + taken.get_mut(rank).map_or(0, |n| std::mem::replace(n, *n + 1));
                let (mut child, bit) = (place / 64, 1_u64 << (place % 64));
                in_order += u64::from((words[child] & (bit - 1)).count_ones());
                words[child] |= bit;
                for level in &mut levels {
                    let (node, later) = (&mut level[child / FAN], LATER[child % FAN]);
                    in_order += node[child % FAN];
                    *node = std::array::from_fn(|k| node[k] + later[k]);
                    child /= FAN;
                }
            }
            in_order
        },
    );
    pairs(ranks.len()) - in_order
}
