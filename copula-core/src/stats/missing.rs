//! Tables with gaps.

use std::fmt;
use std::str::FromStr;

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::{Error, Result, check};

/// How missing values (NaN) in a table are treated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Missing {
    /// Return an error that locates the missing value.
    #[default]
    Raise,
    /// Drop the missing value: with its whole row in a model, and alone in a measure of one column.
    Drop,
    /// Use every observed value: a model borrows information for a short series from the longer
    /// ones. For a measure of one column it is the same as `Drop`.
    Keep,
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Raise => "raise",
            Self::Drop => "drop",
            Self::Keep => "keep",
        })
    }
}

impl FromStr for Missing {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("missing", name, [Self::Raise, Self::Keep, Self::Drop])
    }
}

impl Missing {
    /// Refuses infinite values, and NaN too unless gaps are allowed.
    pub(crate) fn check(self, argument: &str, x: ArrayView2<f64>) -> Result<()> {
        let tolerated = |x: f64| x.is_finite() || (x.is_nan() && self != Self::Raise);
        let error = |x: f64| match x.is_nan() {
            true => Error::input(argument, GAP),
            false => check::not_finite(argument, x),
        };
        check::cells(x, tolerated, error)
    }
}

const GAP: &str = "the value is missing (NaN); use every value that is there with \
                   missing=\"keep\", or drop gaps with missing=\"drop\" (--missing drop)";

/// A `measure` of each column of `x`, with gaps treated alike for every measure.
///
/// # Errors
///
/// [`Error::Input`] if `x` has an infinite value, or NaN under [`Missing::Raise`]. Otherwise the
/// first error of `measure`.
///
/// # Examples
///
/// ```
/// use cotail::risk::{Method, var};
/// use cotail::stats::{Missing, by_column};
///
/// let x = ndarray::array![[-0.05, f64::NAN], [0.01, -0.02]];
/// let losses = by_column(x.view(), Missing::Drop, |x| var(x, 0.99, Method::Historical))?;
/// assert_eq!(losses, [0.05, 0.02]);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn by_column<T>(
    x: ArrayView2<f64>,
    missing: Missing,
    measure: impl Fn(ArrayView1<f64>) -> Result<T>,
) -> Result<Vec<T>> {
    missing.check("x", x)?;
    let of_column = |column: usize| {
        let present: Array1<f64> =
            x.column(column).iter().copied().filter(|x| !x.is_nan()).collect();
        measure(present.view()).map_err(|error| error.in_column_of("x", column))
    };
    (0..x.ncols()).map(of_column).collect()
}
