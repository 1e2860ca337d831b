//! The least and the most VaR that any copula could give a sum of losses, by the rearrangement algorithm
//! of Embrechts, Puccetti and Rüschendorf (2013).

use std::sync::Arc;

use itertools::Itertools;

use crate::marginal::Marginal;
use crate::numeric::simd::{all, map, update};
use crate::numeric::{Prob, Stream, checkpoint, parallel};
use crate::stats::moments::extremes;
use crate::{Error, Result, check, limits};

/// The values in the table of quantiles, and the fewest and the most for each loss.
const VALUES: usize = 1 << 22;
const POINTS: [usize; 2] = [1 << 14, 1 << 17];
/// The search ends after a sweep that gains less than this share of what it has gained in all.
const SETTLED: f64 = 1e-6;
const MOST_SWEEPS: usize = 200;

/// Bounds on the VaR of a sum of losses with known margins and unknown dependence.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct VarBounds {
    /// The least VaR under any copula.
    pub best: f64,
    /// The VaR when the losses are comonotone, which is the sum of their own VaRs.
    pub comonotone: f64,
    /// The most VaR under any copula.
    pub worst: f64,
}

/// The highest that the least row sum of the rising `columns` gets, as each is put in turn in the
/// opposite order to the sum of the others.
fn rearranged(columns: &[Vec<f64>]) -> Result<f64> {
    let (len, mut stream) = (columns[0].len(), Stream::new(0, 17));
    let order_of = |keys: Vec<f64>| {
        let mut keyed = keys.into_iter().zip(0_u32..).collect_vec();
        keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        keyed.into_iter().map(|own| own.1).collect_vec()
    };
    // For each column, the row that each of its values stands in.
    let mut rows = columns.iter().map(|_| order_of(stream.normals(len))).collect_vec();
    let add = |sums: &mut [f64], x: &[f64], rows: &[u32], sign: f64| {
        rows.iter().zip(x).for_each(|(&row, x)| sums[row as usize] += sign * x);
    };
    let mut heights = Vec::<f64>::new();
    loop {
        let mut sums = vec![0.0; len];
        columns.iter().zip(&rows).for_each(|(x, rows)| add(&mut sums, x, rows, 1.0));
        let least = extremes(&sums)[0];
        if let [first, .., before, _] = heights[..]
            && (least - before <= SETTLED * (least - first) || heights.len() == MOST_SWEEPS)
        {
            return Ok(least);
        }
        heights.push(least);
        for (x, rows) in columns.iter().zip(&mut rows) {
            checkpoint()?;
            add(&mut sums, x, rows, -1.0);
            *rows = order_of(sums.clone());
            add(&mut sums, x, rows, 1.0);
        }
    }
}

/// The best-case and worst-case VaR at `level` of the sum of losses with these `margins`, over all
/// copulas.
///
/// Some copula reaches each figure, so the true bounds lie a little further out: by about 1e-4 of the
/// range for a few losses, and by more for hundreds with heavy tails.
///
/// # Errors
///
/// [`Error::Input`] if `level` is outside (0, 1), `margins` is empty, or a quantile is not finite.
/// [`Error::TooLarge`] beyond [`MAX_DIM`](crate::limits::MAX_DIM) margins.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::marginal::{Gpd, Marginal};
///
/// let pareto: Arc<dyn Marginal> = Arc::new(Gpd::new(0.5, 0.0, 0.5)?);
/// let bounds = cotail::risk::var_bounds(&vec![pareto; 8], 0.99)?;
/// assert!((bounds.comonotone - 72.0).abs() < 1e-10 && (bounds.worst - 141.67).abs() < 0.02);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn var_bounds(margins: &[Arc<dyn Marginal>], level: f64) -> Result<VarBounds> {
    let level = check::level(level)?;
    limits::check_dim(margins.len(), 1).map_err(|e| e.renamed("dim", "the number of margins"))?;
    let len = (VALUES / margins.len()).clamp(POINTS[0], POINTS[1]);
    let shares = (0..len).map(|k| k as f64 / len as f64).collect_vec();
    let side = |sign: f64| {
        // From the level outward. The best VaR is minus the worst one of the gains.
        let p = match sign > 0.0 {
            true => {
                map!(s in shares => Prob::from_parts(level + (1.0 - level) * s, (1.0 - level) * (1.0 - s)))
            }
            false => {
                map!(s in shares => Prob::from_parts(level * (1.0 - s), (1.0 - level) + level * s))
            }
        };
        let column = |(j, margin): (usize, &Arc<dyn Marginal>)| {
            checkpoint()?;
            let mut x = margin.ppf_block(&p)?;
            update!(x in x => sign * x);
            let heavy = || Error::input("margins", "a quantile is not finite").in_column(j);
            if x.len() == len && all(&x, |x| x.abs() < 1e300) { Ok(x) } else { Err(heavy()) }
        };
        let columns: Vec<_> = margins.iter().enumerate().map(column).try_collect()?;
        Ok([columns.iter().map(|x| x[0]).sum::<f64>(), rearranged(&columns)?]
            .map(|x| sign * x + 0.0))
    };
    let found = parallel::map([-1.0, 1.0].into_iter(), side)?;
    Ok(VarBounds { best: found[0][1], comonotone: found[1][0], worst: found[1][1] })
}
