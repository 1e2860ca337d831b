//! What a fitted model remembers of its returns.

use itertools::Itertools;
use ndarray::{Array2, ArrayView2, s};
use serde::{Deserialize, Serialize};

use crate::numeric::simd::{dot, map};
use crate::series::Date;
use crate::stats::moments::{present, sorted, standardized};
use crate::{Error, Result};

/// It is saved as it stands here. A document that lacks it loads with the default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct History {
    /// The least return of any asset.
    pub lowest: Option<f64>,
    /// For each asset, the first autocorrelation that its model leaves.
    pub autocorrelations: Vec<f64>,
    /// For each asset, if the table had gaps.
    pub spans: Vec<Span>,
    /// For each asset, the share of its values that were censored, if the fit was told of any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub censored: Vec<f64>,
}

/// When an asset has values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Span {
    /// The dates, or the numbers, of the first and the last row with one.
    pub ends: [String; 2],
    pub count: usize,
    /// Where each run of gaps starts and ends, among the rows of the fit.
    gaps: Vec<[usize; 2]>,
}

/// A row as a sentence names it: by its date, or else its number.
pub(super) fn row_name(dates: Option<&[Date]>, row: usize) -> String {
    dates.map_or_else(|| format!("row {row}"), |dates| dates[row].to_string())
}

/// That of the values of `z`, with each held within three standard deviations, so that no two
/// crashes decide it.
pub(super) fn autocorrelation(z: &[f64]) -> f64 {
    let z = standardized(&map!(z in standardized(&present(z)) => z.clamp(-3.0, 3.0)));
    Some(dot(&z[1..], &z[..z.len() - 1]) / z.len() as f64)
        .filter(|rho| rho.is_finite())
        .unwrap_or(0.0)
}

impl Span {
    /// That of `column` of the `returns`, of which the fit had these `innovations`. Each of those
    /// `starts` at a place among the rows that their weights stand for.
    pub(super) fn new(
        returns: ArrayView2<f64>,
        column: usize,
        dates: Option<&[Date]>,
        innovations: &[f64],
        starts: &[f64],
    ) -> Self {
        let rows = returns.column(column).iter().positions(|x| !x.is_nan()).collect_vec();
        let ends =
            rows.iter().minmax_by_key(|&&row| (dates.map(|dates| dates[row]), row)).into_option();
        let runs = innovations
            .iter()
            .positions(|z| z.is_nan())
            .map(|row| [row, row + 1].map(|k| starts[k].round() as usize))
            .filter(|[from, to]| from < to);
        Self {
            ends: ends
                .map_or_else(Default::default, |(a, b)| [a, b].map(|&row| row_name(dates, row))),
            count: rows.len(),
            gaps: runs
                .coalesce(|a, b| if a[1] == b[0] { Ok([a[0], b[1]]) } else { Err((a, b)) })
                .collect(),
        }
    }
}

impl History {
    pub(crate) fn has_gaps(&self) -> bool {
        !self.spans.is_empty()
    }

    /// Makes the same gaps in `returns`, which have as many rows as the fit had.
    pub(crate) fn hide_gaps(&self, returns: &mut Array2<f64>) {
        for (column, span) in self.spans.iter().enumerate() {
            span.gaps
                .iter()
                .for_each(|&[from, to]| returns.slice_mut(s![from..to, column]).fill(f64::NAN));
        }
    }

    /// Caps the same share of each column of `returns` as was censored, and says which. Capping the
    /// largest values hides the most of a tail.
    pub(crate) fn censor(&self, returns: &mut Array2<f64>) -> Option<Array2<bool>> {
        let mut censored = Array2::from_elem(returns.dim(), false);
        for (j, share) in self.censored.iter().enumerate() {
            let rising = sorted(present(&returns.column(j).to_vec()));
            let kept = ((1.0 - share) * rising.len() as f64).round() as usize;
            let limit = rising.get(kept).copied().unwrap_or(f64::INFINITY);
            for (x, is_bound) in returns.column_mut(j).iter_mut().zip(censored.column_mut(j)) {
                (*x, *is_bound) = if *x >= limit { (limit, true) } else { (*x, false) };
            }
        }
        (!self.censored.is_empty()).then_some(censored)
    }

    /// Checks one that was loaded, for a fit to so many `rows` of `dim` assets.
    pub(crate) fn check(&self, rows: usize, dim: usize) -> Result<()> {
        let mut gaps = self.spans.iter().flat_map(|span| &span.gaps);
        let sizes = [self.spans.len(), self.autocorrelations.len(), self.censored.len()];
        match sizes.iter().all(|size| [0, dim].contains(size))
            && gaps.all(|&[from, to]| from < to && to <= rows)
        {
            true => Ok(()),
            false => Err(Error::input("history", "does not match the model's assets and rows")),
        }
    }
}
