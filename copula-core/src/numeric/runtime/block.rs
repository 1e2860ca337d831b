//! Moves tables between `ndarray` and the cache-sized blocks of columns that kernels work on.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};

use super::alloc;
use crate::numeric::simd::{all, map, update};
use crate::numeric::{Prob, parallel};
use crate::{Error, Result};

/// One variable's values in a block of rows.
pub type Column = Vec<Prob>;

/// Rows in a block. Seeded draws depend on it, so it cannot change.
pub(crate) const BLOCK_ROWS: usize = 512;

/// Rows that are worth a thread: a whole number of blocks.
pub(crate) fn rows_per_task(width: usize) -> usize {
    BLOCK_ROWS * (32 / width).max(1)
}

/// The columns of `x`, whatever its memory order.
pub(crate) fn read(x: ArrayView2<f64>) -> Vec<Vec<f64>> {
    if let (Some(values), 2) = (x.as_slice(), x.ncols()) {
        let (pairs, _) = values.as_chunks::<2>();
        return vec![map!([u, _] in pairs => u), map!([_, v] in pairs => v)];
    }
    x.columns().into_iter().map(|column: ArrayView1<f64>| column.to_vec()).collect()
}

/// What a kernel's columns hold.
pub(crate) trait Value: Copy {
    fn is_undefined(self) -> bool;

    /// The number that stands for it in a table.
    fn number(self) -> f64;
}

impl Value for f64 {
    #[inline(always)]
    fn is_undefined(self) -> bool {
        self.is_nan()
    }

    #[inline(always)]
    fn number(self) -> f64 {
        self
    }
}

/// As a draw, which lies strictly inside (0, 1).
impl Value for Prob {
    #[inline(always)]
    fn is_undefined(self) -> bool {
        self.tail().is_nan()
    }

    #[inline(always)]
    fn number(self) -> f64 {
        self.open_value()
    }
}

/// Writes `rows` of `columns` to `out`, row after row, each value as `slot` makes it.
#[inline(always)]
pub(crate) fn write<V: Value, T: Copy>(
    columns: &[Vec<V>],
    rows: Range<usize>,
    out: &mut [T],
    slot: impl Fn(f64) -> T + Copy,
) {
    let slot = move |value: V| slot(value.number());
    match columns {
        [x] => update!(_ in out, x in x[rows.clone()] => slot(x)),
        [u, v] => {
            let (pairs, _) = out.as_chunks_mut::<2>();
            update!(_ in pairs, u in u[rows.clone()], v in v[rows.clone()] => [slot(u), slot(v)]);
        }
        _ => {
            // In a loop of its own, the choice of a probability's side takes no branch.
            let numbers = |x: &Vec<V>| -> Vec<T> { map!(x in x[rows.clone()] => slot(x)) };
            let (width, columns): (_, Vec<_>) =
                (columns.len(), columns.iter().map(numbers).collect());
            // Eight rows use up a cache line of each column.
            for (out, first) in out.chunks_mut(8 * width).zip((0..).step_by(8)) {
                let count = out.len() / width;
                for (j, column) in columns.iter().enumerate() {
                    column[first..first + count]
                        .iter()
                        .enumerate()
                        .for_each(|(k, &x)| out[k * width + j] = x);
                }
            }
        }
    }
}

/// Checks that a kernel, which may be a user's, gave `width` columns of `rows` values.
pub(crate) fn check_shape<T>(columns: &[Vec<T>], rows: usize, width: usize) -> Result<()> {
    if columns.len() == width && columns.iter().all(|column| column.len() == rows) {
        return Ok(());
    }
    let problem = format!("a block method must return {width} column(s) of {rows} values");
    Err(Error::Numeric(problem))
}

/// Checks the shape of a kernel's result, and that none of it is NaN.
pub(crate) fn check_result<V: Value>(columns: &[Vec<V>], rows: usize, width: usize) -> Result<()> {
    check_shape(columns, rows, width)?;
    if columns.iter().all(|column| all(column, |value| !value.is_undefined())) {
        return Ok(());
    }
    let problem = "the result is not a number: a parameter or a value is too extreme for \
                   floating-point arithmetic";
    Err(Error::Numeric(problem.to_owned()))
}

/// Runs `kernel` over the blocks of `x`, on all threads. It gets the number of the block's first
/// row and the block's columns, and returns `width` columns.
pub(crate) fn map_table(
    x: ArrayView2<f64>,
    width: usize,
    kernel: impl Fn(usize, Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>> + Sync,
) -> Result<Array2<f64>> {
    map_blocks(x, width, &kernel)
}

type Kernel<'a> = dyn Fn(usize, Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>> + Sync + 'a;

/// Not being generic, this is compiled once and not for every method of every family.
fn map_blocks(x: ArrayView2<f64>, width: usize, kernel: &Kernel) -> Result<Array2<f64>> {
    let task_rows = rows_per_task(x.ncols());
    alloc::matrix(x.nrows(), width, |out| {
        parallel::map(out.chunks_mut(task_rows * width).enumerate(), |(task, out)| {
            for (block, out) in out.chunks_mut(BLOCK_ROWS * width).enumerate() {
                let (first, rows) = (task * task_rows + block * BLOCK_ROWS, out.len() / width);
                let result = kernel(first, read(x.slice(s![first..first + rows, ..])))?;
                check_result(&result, rows, width)?;
                write(&result, 0..rows, out, |x| x);
            }
            Ok(())
        })
        .map(drop)
    })
}

/// [`map_table`] for a kernel that gives one value a row.
pub(crate) fn map_rows(
    x: ArrayView2<f64>,
    kernel: impl Fn(usize, Vec<Vec<f64>>) -> Result<Vec<f64>> + Sync,
) -> Result<Array1<f64>> {
    let table = map_table(x, 1, |first, columns| Ok(vec![kernel(first, columns)?]))?;
    Ok(table.remove_axis(ndarray::Axis(1)))
}

/// Fails with `error` at the first value of a block that is not `valid`; the error gets the value
/// and its column, and then the row.
#[inline(always)]
pub(crate) fn check_values(
    first_row: usize,
    columns: &[Vec<f64>],
    valid: impl Fn(f64) -> bool + Copy,
    error: impl Fn(f64, usize) -> Error,
) -> Result<()> {
    if columns.iter().all(|column| all(column, valid)) {
        return Ok(());
    }
    let cells = itertools::iproduct!(0..columns[0].len(), 0..columns.len());
    match cells.into_iter().find(|&(i, j)| !valid(columns[j][i])) {
        Some((i, j)) => Err(error(columns[j][i], j).in_row(first_row + i)),
        None => Ok(()),
    }
}

/// Whether `p` lies in [0, 1].
#[inline(always)]
pub(crate) fn is_probability(p: f64) -> bool {
    (0.0..=1.0).contains(&p)
}
