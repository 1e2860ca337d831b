//! The fit of a skew-t copula with one skew parameter to rows with gaps.
//!
//! The t copula's EM gives the correlations R₀. With skews in proportion to the loadings b, the term
//! skew·W adds about c·bbᵀ to the covariances. So the skew-t's correlations are sought among those
//! of R₀ − c·bbᵀ, and the likelihood of the values seen is maximised in c, the df and the skew.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use crate::copula::{Elliptical, Projection, SkewMargins};
use crate::fit::Observations;
use crate::fit::copula::correlation::clear_factor;
use crate::fit::copula::estimator::skew_t::{DF, SKEW};
use crate::fit::copula::estimator::{Coordinate, forward_quotient};
use crate::fit::copula::skew_loadings::Loadings;
use crate::numeric::ascent::{self, Objective};
use crate::numeric::linalg::to_correlation;
use crate::numeric::score::Score;
use crate::numeric::search::Scale;
use crate::numeric::simd::{all, dot, map, update};
use crate::stats::incomplete::{Gaps, Scatter};
use crate::{Error, Result};

/// Inner products come from differences of squares, which a larger square leaves without digits.
const LARGEST_SQUARE: f64 = 1e20;

/// The estimate, with the log-likelihood of the values seen.
pub(crate) struct SkewFit {
    pub corr: Array2<f64>,
    pub margins: SkewMargins,
    pub loglik: f64,
    pub converged: bool,
}

/// What depends on the coordinates of the df and the skew alone.
struct Shape {
    at: [f64; 2],
    margins: SkewMargins,
    /// The ζ of a loading of 1.
    zeta: f64,
    /// The scores, with NaN in the gaps, and the sum of their own log-densities in each row.
    scores: Vec<Vec<f64>>,
    alone: Vec<f64>,
}

/// What depends on the coordinate of c alone.
struct Correlations {
    at: f64,
    corr: Array2<f64>,
    scatter: Scatter,
    /// For each row, over the variables seen: bᵀR⁻¹b and ln det R.
    lengths: Vec<f64>,
    ln_dets: Vec<f64>,
}

/// The coordinates are ln df, asinh skew, and −ln(1 − c·bᵀR₀⁻¹b), which keeps the correlations
/// positive definite.
struct Likelihood<'a> {
    data: &'a Observations,
    loadings: &'a Loadings,
    /// Each variable's loading in each row, with NaN in the gaps.
    table: Vec<Vec<f64>>,
    gaps: Gaps,
    /// R₀, and bᵀR₀⁻¹b.
    start: &'a Array2<f64>,
    length: f64,
    /// The rows that have each number of values, from 2 up.
    by_count: Vec<(usize, Vec<usize>)>,
    /// The last point, with its parts and its terms.
    shape: Option<Arc<Shape>>,
    correlations: Option<Arc<Correlations>>,
    at: Vec<f64>,
    here: Vec<f64>,
}

fn bounds() -> [[f64; 2]; 3] {
    [DF.map(libm::log), SKEW.map(libm::asinh), [-3.0, 6.0]]
}

/// Fits `data`, starting from the t copula that fits them, with the correlations `start` and `df`.
pub(crate) fn fit(
    data: &Observations,
    start: &Array2<f64>,
    df: f64,
    loadings: &Loadings,
) -> Result<SkewFit> {
    let singular = || Error::fit("u", "the correlations of the scores are singular");
    let (observed, b) = (&data.partial.observed, (0..data.dim()).map(|j| loadings.of(j)));
    let b = b.collect_vec();
    let mask = |(seen, &b): (&Vec<bool>, _)| map!(seen in seen => if seen { b } else { f64::NAN });
    let table = observed.iter().zip(&b).map(mask).collect_vec();
    let count = |&row: &usize| observed.iter().filter(|seen| seen[row]).count();
    let by_count = (0..data.len()).into_group_map_by(count);
    let mut own = Likelihood {
        data,
        loadings,
        gaps: Gaps::of(&table),
        table,
        start,
        length: dot(&b, &clear_factor(start).ok_or_else(singular)?.solve(&b)),
        by_count: by_count.into_iter().filter(|(count, _)| *count > 1).collect(),
        shape: None,
        correlations: None,
        at: Vec::new(),
        here: Vec::new(),
    };
    let best = ascent::climb(&mut own, vec![Scale::Log.coordinate(df), 0.0, 0.0], &bounds())?;
    Ok(SkewFit {
        corr: own.correlations_at(best.x[2])?.corr.clone(),
        margins: own.shape_at([best.x[0], best.x[1]])?.margins.clone(),
        loglik: best.height,
        converged: best.converged,
    })
}

impl Likelihood<'_> {
    fn shape_at(&self, at: [f64; 2]) -> Result<Arc<Shape>> {
        if let Some(shape) = self.shape.as_ref().filter(|shape| shape.at == at) {
            return Ok(shape.clone());
        }
        let (df, skew) = (Scale::Log.value(at[0], DF), Scale::Asinh.value(at[1], SKEW));
        let margins = SkewMargins::new(df, self.loadings.skew(skew), self.data.dim())?;
        let (mut scores, mut alone) = (Vec::new(), vec![0.0; self.data.len()]);
        for (j, (u, seen)) in self.data.columns.iter().zip(&self.data.partial.observed).enumerate()
        {
            let angles = margins.law(j).angles(u);
            let own = margins.law(j).ln_density(&angles);
            update!(sum in alone, own in own, seen in seen => if seen { sum + own } else { sum });
            scores.push(
                map!(x in angles, seen in seen => if seen { Score::sinh(x) } else { f64::NAN }),
            );
        }
        let zeta = margins.zeta()[self.loadings.leader()];
        Ok(Arc::new(Shape { at, margins, zeta, scores, alone }))
    }

    fn correlations_at(&self, at: f64) -> Result<Arc<Correlations>> {
        if let Some(known) = self.correlations.as_ref().filter(|known| known.at == at) {
            return Ok(known.clone());
        }
        let c = -libm::expm1(-at) / self.length;
        let entry = |(i, j)| self.start[[i, j]] - c * (self.loadings.of(i) * self.loadings.of(j));
        let corr = to_correlation(&Array2::from_shape_fn(self.start.dim(), entry));
        let scatter = self.gaps.scatter(&corr)?;
        let [lengths, ln_dets] = self.gaps.by_row(&self.table, &scatter)?;
        Ok(Arc::new(Correlations { at, corr, scatter, lengths, ln_dets }))
    }

    /// The log-density of each row's values.
    fn terms(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (shape, matrix) = (self.shape_at([x[0], x[1]])?, self.correlations_at(x[2])?);
        let [squares, _] = self.gaps.by_row(&shape.scores, &matrix.scatter)?;
        if !all(&squares, |square| square < LARGEST_SQUARE) {
            return Ok(vec![f64::NEG_INFINITY; self.data.len()]);
        }
        let shift = |(v, b): (&Vec<f64>, &Vec<f64>)| map!(v in v, b in b => v + b);
        let shifted = shape.scores.iter().zip(&self.table).map(shift).collect_vec();
        let [both, _] = self.gaps.by_row(&shifted, &matrix.scatter)?;
        let products =
            map!(both in both, q in squares, n in matrix.lengths => 0.5 * (both - q - n));
        let mut terms = vec![0.0; self.data.len()];
        for &(count, ref rows) in &self.by_count {
            let [squares, products, lengths] = [&squares, &products, &matrix.lengths]
                .map(|all| rows.iter().map(|&row| all[row]).collect_vec());
            let joint = Projection::of_forms(&squares, &products, &lengths, shape.zeta)
                .ln_kernel(shape.margins.bessel(count));
            let peak = Elliptical::ln_normalizer(shape.margins.df(), count);
            for (&row, joint) in rows.iter().zip(joint) {
                terms[row] = peak + joint - 0.5 * matrix.ln_dets[row] - shape.alone[row];
            }
        }
        Ok(terms)
    }
}

impl Objective for Likelihood<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        self.shape = Some(self.shape_at([x[0], x[1]])?);
        (self.correlations, self.at) = (Some(self.correlations_at(x[2])?), x.to_vec());
        self.here = self.terms(x)?;
        let height = self.data.rows().add_up(&self.here);
        Ok(if height.is_nan() { f64::NEG_INFINITY } else { height })
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let score = |(k, bounds): (usize, [f64; 2])| {
            let coordinate = Coordinate { name: "".into(), value: self.at[k], bounds, step: 5e-3 };
            forward_quotient(&coordinate, &self.here, &|value| {
                let mut x = self.at.clone();
                x[k] = value;
                self.terms(&x)
            })
        };
        Ok(self.data.rows().weigh(bounds().into_iter().enumerate().map(score).try_collect()?))
    }
}
