//! Ranks, with ties.

use std::ops::Range;
use std::str::FromStr;

use ndarray::{Array2, ArrayView1, ArrayView2};

use crate::numeric::alloc;
use crate::numeric::parallel;
use crate::{Error, Result, check};

/// The rank that equal values share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Ties {
    /// The mean of the ranks that they cover.
    #[default]
    Average,
    /// The lowest of them.
    Min,
    /// The highest of them.
    Max,
}

impl FromStr for Ties {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "average" => Ok(Self::Average),
            "min" => Ok(Self::Min),
            "max" => Ok(Self::Max),
            _ => Err(Error::unknown("ties", name, ["average", "min", "max"])),
        }
    }
}

/// The rows of a finite series in rising order of their values.
pub(super) struct Order(Vec<u64>);

/// Marks a row whose value equals that of the row before it.
const TIED: u64 = 1 << 63;

impl Order {
    pub(super) fn new(x: ArrayView1<f64>) -> Self {
        // Whole numbers that sort as the values do; adding 0 makes −0 tie with 0.
        let key = |value: f64| {
            let bits = (value + 0.0).to_bits() as i64;
            (bits ^ ((bits >> 63) | i64::MIN)) as u64
        };
        // One word sorts faster than two. So the row takes the last bits of its key, and the few
        // keys that differ only there are put in order afterwards.
        let row_bits = x.len().next_power_of_two() as u64 - 1;
        let mut rows = alloc::collect((0..x.len()).map(|row| key(x[row]) & !row_bits | row as u64));
        rows.sort_unstable();
        let whole_key = |row: u64| key(x[(row & row_bits) as usize]);
        for close in rows.chunk_by_mut(|a, b| a ^ b <= row_bits) {
            close.iter_mut().for_each(|row| *row &= row_bits);
            if close.len() > 1 {
                close.sort_unstable_by_key(|&row| whole_key(row));
                for k in 1..close.len() {
                    close[k] |= TIED * u64::from(whole_key(close[k - 1]) == whole_key(close[k]));
                }
            }
        }
        Self(rows)
    }

    /// Each run of equal values: the places that it covers, counted from 0, and its rows.
    pub(super) fn runs(&self) -> impl Iterator<Item = (Range<usize>, impl Iterator<Item = usize>)> {
        let mut end = 0;
        self.0.chunk_by(|_, next| next & TIED != 0).map(move |run| {
            end += run.len();
            (end - run.len()..end, run.iter().map(|row| (row & !TIED) as usize))
        })
    }

    pub(super) fn rows(&self) -> impl ExactSizeIterator<Item = usize> {
        self.0.iter().map(|row| (row & !TIED) as usize)
    }
}

/// The ranks of each column of a finite table, counted from 1.
pub(super) fn ranks(x: ArrayView2<f64>, ties: Ties) -> Result<Vec<Vec<f64>>> {
    parallel::map(0..x.ncols(), |column| {
        let mut ranks = vec![0.0; x.nrows()];
        for (places, rows) in Order::new(x.column(column)).runs() {
            let rank = match ties {
                Ties::Average => 0.5 * (places.start + 1 + places.end) as f64,
                Ties::Min => (places.start + 1) as f64,
                Ties::Max => places.end as f64,
            };
            rows.for_each(|row| ranks[row] = rank);
        }
        Ok(ranks)
    })
}

/// Pseudo-observations: each column's ranks divided by n + 1.
///
/// # Errors
///
/// [`Error::Input`] if `x` has no columns, fewer than 2 rows, a constant column or a non-finite
/// value.
///
/// # Examples
///
/// ```
/// use cotail::stats::{Ties, pseudo_obs};
/// use ndarray::array;
///
/// let u = pseudo_obs(array![[0.3], [-0.1], [-0.1]].view(), Ties::Average)?;
/// assert_eq!(u, array![[0.75], [0.375], [0.375]]);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn pseudo_obs(x: ArrayView2<f64>, ties: Ties) -> Result<Array2<f64>> {
    check::table("x", x, 2, "ranking")?;
    let mut columns = ranks(x, ties)?;
    columns.iter_mut().flatten().for_each(|rank| *rank /= (x.nrows() + 1) as f64);
    alloc::matrix(x.nrows(), x.ncols(), |out| {
        crate::numeric::block::write(&columns, 0..x.nrows(), out, |x| x);
        Ok(())
    })
}
