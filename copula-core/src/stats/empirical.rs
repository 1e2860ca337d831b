//! The empirical copula, and what follows from it: Kendall's function and tail dependence.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::correlation::check_sample;
use super::{Ties, pseudo_obs};
use crate::numeric::simd::{map, sum, update};
use crate::numeric::{block, checkpoint, linalg};
use crate::{Error, Result, check};

/// Lower and upper tail dependence: the probability that one variable is extreme, given that
/// another is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TailDependence<T = f64> {
    /// Both low: for returns, joint losses.
    pub lower: T,
    /// Both high.
    pub upper: T,
}

/// Rows that one bit set covers.
const CHUNK: usize = 512;

/// Points, held as each column's values in rising order, with their rows.
pub(crate) struct Sample(pub Vec<Vec<(f64, usize)>>);

impl Sample {
    pub(crate) fn new(columns: &[impl AsRef<[f64]>]) -> Self {
        let sorted = |column: &[f64]| {
            let mut values: Vec<(f64, usize)> = column.iter().copied().zip(0..).collect();
            values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            values
        };
        Self(columns.iter().map(|column| sorted(column.as_ref())).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0[0].len()
    }

    /// For each of `points`, how many of these points are at or below it in every column.
    pub(crate) fn counts(&self, points: &Self) -> Result<Vec<f64>> {
        if self.0.len() == 2 {
            return Ok(self.counts_of_pair(points));
        }
        let mut counts = vec![0.0; points.len()];
        let mut chunks = vec![vec![Vec::new(); self.0.len()]; self.len().div_ceil(CHUNK)];
        for (j, column) in self.0.iter().enumerate() {
            column.iter().for_each(|&(x, row)| chunks[row / CHUNK][j].push((x, row % CHUNK)));
        }
        // Each point keeps a bit for each row of the chunk that is below it in the columns so far.
        for chunk in chunks {
            checkpoint()?;
            let mut sets = vec![[u64::MAX; CHUNK / 64]; points.len()];
            for (column, points) in chunk.iter().zip(&points.0) {
                let (mut below, mut rest) = ([0_u64; CHUNK / 64], column.iter().peekable());
                for &(limit, point) in points {
                    while let Some((_, row)) = rest.next_if(|(x, _)| *x <= limit) {
                        below[row / 64] |= 1 << (row % 64);
                    }
                    sets[point].iter_mut().zip(below).for_each(|(word, below)| *word &= below);
                }
            }
            update!(count in counts, set in sets =>
                count + f64::from(set.iter().map(|word| word.count_ones()).sum::<u32>()));
        }
        Ok(counts)
    }

    /// Sweeps along the first column, with a Fenwick tree over the places in the second.
    fn counts_of_pair(&self, points: &Self) -> Vec<f64> {
        let (mut places, mut reaches) = (vec![0; self.len()], vec![0; points.len()]);
        self.0[1].iter().enumerate().for_each(|(place, &(_, row))| places[row] = place);
        let mut reach = 0;
        for &(limit, point) in &points.0[1] {
            reach += self.0[1][reach..].iter().take_while(|(y, _)| *y <= limit).count();
            reaches[point] = reach;
        }
        let (mut tree, mut counts) = (vec![0_usize; self.len() + 1], vec![0.0; points.len()]);
        let mut rest = self.0[0].iter().peekable();
        for &(limit, point) in &points.0[0] {
            while let Some(&(_, row)) = rest.next_if(|(x, _)| *x <= limit) {
                let mut node = places[row] + 1;
                while node < tree.len() {
                    tree[node] += 1;
                    node += node & node.wrapping_neg();
                }
            }
            let (mut node, mut count) = (reaches[point], 0);
            while node > 0 {
                count += tree[node];
                node &= node - 1;
            }
            counts[point] = count as f64;
        }
        counts
    }

    /// For each point, the share of the others that are at or below it; in rising order.
    pub(crate) fn kendall_levels(&self) -> Result<Vec<f64>> {
        let others = (self.len() - 1) as f64;
        let mut levels: Vec<f64> = map!(count in self.counts(self)? => (count - 1.0) / others);
        levels.sort_unstable_by(f64::total_cmp);
        Ok(levels)
    }
}

/// The share of the `sorted` values that are at or below `limit`.
pub(crate) fn share_up_to(sorted: &[f64], limit: f64) -> f64 {
    sorted.partition_point(|&x| x <= limit) as f64 / sorted.len() as f64
}

fn ranked(x: ArrayView2<f64>) -> Result<Vec<Vec<f64>>> {
    check_sample(x)?;
    Ok(block::read(pseudo_obs(x, Ties::Average)?.view()))
}

/// The empirical copula of `x` at each row of `u`: the share of the
/// [pseudo-observations](pseudo_obs) that are at or below it in every column.
///
/// # Errors
///
/// [`Error::Input`] if `x` has no columns, fewer than 2 rows, a constant column or a non-finite
/// value, or if `u` does not have one column per variable, or holds NaN or a value outside [0, 1].
///
/// # Examples
///
/// ```
/// let x = ndarray::array![[1.0, 1.0], [2.0, 3.0], [3.0, 2.0]];
/// let shares = cotail::stats::empirical_copula(x.view(), ndarray::array![[0.5, 0.9]].view())?;
/// assert_eq!(shares[0], 2.0 / 3.0);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn empirical_copula(x: ArrayView2<f64>, u: ArrayView2<f64>) -> Result<Array1<f64>> {
    let sample = Sample::new(&ranked(x)?);
    check::width("u", u, x.ncols())?;
    check::cells(u, block::is_probability, |value| check::not_probability("u", value))?;
    Ok(Array1::from(sample.counts(&Sample::new(&block::read(u)))?) / x.nrows() as f64)
}

/// Kendall's function K(t) = P(C(U) ≤ t) at each of `t`, estimated from `x`. At each row, C is the
/// share of the other rows that are at or below it in every column.
///
/// # Errors
///
/// [`Error::Input`] if `x` has no columns, fewer than 2 rows, a constant column or a non-finite
/// value, or if `t` holds NaN or a value outside [0, 1].
pub fn kendall_function(x: ArrayView2<f64>, t: ArrayView1<f64>) -> Result<Array1<f64>> {
    check_sample(x)?;
    check::probabilities("t", t)?;
    let levels = Sample::new(&block::read(x)).kendall_levels()?;
    Ok(t.mapv(|t| share_up_to(&levels, t)))
}

/// The empirical tail dependence of every two columns of `x`: the number of rows in which both are
/// in their tail of size `level`, over the mean of the two columns' own counts.
///
/// A tail holds the values whose [pseudo-observations](pseudo_obs) are within `level` of 0 or 1.
///
/// # Errors
///
/// [`Error::Input`] if `x` has no columns, fewer than 2 rows, a constant column or a non-finite
/// value, or if `level` is outside [1e-150, 0.5] or leaves a column's tail empty.
pub fn tail_dependence(x: ArrayView2<f64>, level: f64) -> Result<TailDependence<Array2<f64>>> {
    let (u, level) = (ranked(x)?, check::tail_level(level)?);
    let side = |upper: bool| {
        // The slack keeps a rank that is exactly on the level in both tails alike.
        let flags = |u: &Vec<f64>| -> Vec<f64> {
            map!(u in u => f64::from(if upper { 1.0 - u } else { u } <= level + 1e-14))
        };
        let flags: Vec<Vec<f64>> = u.iter().map(flags).collect();
        if let Some(column) = flags.iter().position(|flags| sum(flags) == 0.0) {
            let problem = format!(
                "of {} rows, none is in a tail of size {level}; use a larger level",
                x.nrows()
            );
            return Err(Error::input("x", problem).in_column(column));
        }
        let both = linalg::gram(&flags, None)?;
        Ok(Array2::from_shape_fn(both.dim(), |(i, j)| {
            2.0 * both[[i, j]] / (both[[i, i]] + both[[j, j]])
        }))
    };
    Ok(TailDependence { lower: side(false)?, upper: side(true)? })
}
