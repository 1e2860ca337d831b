//! The fit of a skew-t copula with one skew to rows with gaps.
//!
//! The t copula's EM gives the correlations R₀. A common skew·W adds about the same amount c to
//! every covariance, so the skew-t's correlations are sought among (R₀ − c·11ᵀ)/(1 − c). The
//! likelihood of the values seen is then exact in c, the df and the skew, and by the formula of
//! Sherman and Morrison it needs only each row's quadratic forms under R₀.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use crate::copula::{Elliptical, Projection, SkewMargins};
use crate::fit::Observations;
use crate::fit::copula::correlation::clear_factor;
use crate::fit::copula::estimator::skew_t::{DF, SKEW};
use crate::fit::copula::estimator::{Coordinate, quotient};
use crate::numeric::ascent::{self, Objective};
use crate::numeric::linalg::to_correlation;
use crate::numeric::math::ln;
use crate::numeric::score::Score;
use crate::numeric::search::Scale;
use crate::numeric::simd::{map, sum, update};
use crate::stats::incomplete::{Gaps, Scatter};
use crate::{Error, Param, Result};

/// The estimate, with the log-likelihood of the values seen.
pub(crate) struct SkewFit {
    pub corr: Array2<f64>,
    pub margins: SkewMargins,
    pub loglik: f64,
    pub converged: bool,
}

/// What depends on the df and the skew alone. For each row it holds vᵀR₀⁻¹v and 1ᵀR₀⁻¹v over the
/// scores v that were seen, and the sum of their own log-densities.
struct Forms {
    shape: [f64; 2],
    margins: SkewMargins,
    squares: Vec<f64>,
    sums: Vec<f64>,
    alone: Vec<f64>,
}

/// The coordinates are ln df, asinh skew, and −ln(1 − c·1ᵀR₀⁻¹1), which keeps the correlations
/// positive definite.
struct Likelihood<'a> {
    data: &'a Observations,
    gaps: Gaps,
    scatter: Scatter,
    /// 1ᵀR₀⁻¹1 over all the variables.
    all_ones: f64,
    /// For each row, over the variables seen: 1ᵀR₀⁻¹1 and ln det R₀.
    ones: Vec<f64>,
    ln_dets: Vec<f64>,
    /// The rows that have each number of values, from 2 up.
    by_count: Vec<(usize, Vec<usize>)>,
    /// The last point, and its forms.
    at: Vec<f64>,
    forms: Option<Arc<Forms>>,
}

fn bounds() -> [[f64; 2]; 3] {
    [DF.map(libm::log), SKEW.map(libm::asinh), [-3.0, 10.0]]
}

/// Fits `data`, starting from the t copula that fits them, with `corr` and `df`.
pub(crate) fn fit(data: &Observations, corr: &Array2<f64>, df: f64) -> Result<SkewFit> {
    let singular = || Error::fit("u", "the correlations of the scores are singular");
    let all_ones = sum(&clear_factor(corr).ok_or_else(singular)?.solve(&vec![1.0; data.dim()]));
    let observed = &data.partial.observed;
    let mask = |seen: &Vec<bool>| map!(seen in seen => if seen { 1.0 } else { f64::NAN });
    let table = observed.iter().map(mask).collect_vec();
    let gaps = Gaps::of(&table);
    let scatter = gaps.scatter(corr)?;
    let [ones, ln_dets] = gaps.by_row(&table, &scatter)?;
    let count = |&row: &usize| observed.iter().filter(|seen| seen[row]).count();
    let by_count = (0..data.len()).into_group_map_by(count);
    let by_count = by_count.into_iter().filter(|(count, _)| *count > 1).collect();
    let (at, forms) = (Vec::new(), None);
    let mut own = Likelihood { data, gaps, scatter, all_ones, ones, ln_dets, by_count, at, forms };
    let best = ascent::climb(&mut own, vec![Scale::Log.coordinate(df), 0.0, 0.0], &bounds())?;
    Ok(SkewFit {
        corr: to_correlation(&(corr - own.shift(best.x[2]))),
        margins: own.forms_at(&best.x)?.margins.clone(),
        loglik: best.height,
        converged: best.converged,
    })
}

impl Likelihood<'_> {
    /// The c of the third coordinate.
    fn shift(&self, coordinate: f64) -> f64 {
        -libm::expm1(-coordinate) / self.all_ones
    }

    fn forms_at(&self, x: &[f64]) -> Result<Arc<Forms>> {
        let shape = [Scale::Log.value(x[0], DF), Scale::Asinh.value(x[1], SKEW)];
        if let Some(forms) = self.forms.as_ref().filter(|forms| forms.shape == shape) {
            return Ok(forms.clone());
        }
        let margins = SkewMargins::new(shape[0], Param::Number(shape[1]), self.data.dim())?;
        let (mut scores, mut alone) = (Vec::<Vec<f64>>::new(), vec![0.0; self.data.len()]);
        for (u, seen) in self.data.columns.iter().zip(&self.data.partial.observed) {
            let angles = margins.law(0).angles(u);
            let own = margins.law(0).ln_density(&angles);
            update!(total in alone, own in own, seen in seen => if seen { total + own } else { total });
            scores.push(
                map!(x in angles, seen in seen => if seen { Score::sinh(x) } else { f64::NAN }),
            );
        }
        let [squares, _] = self.gaps.by_row(&scores, &self.scatter)?;
        scores.iter_mut().for_each(|v| update!(v in v => v + 1.0));
        let [shifted, _] = self.gaps.by_row(&scores, &self.scatter)?;
        let sums = map!(all in shifted, q in squares, ones in self.ones => 0.5 * (all - q - ones));
        Ok(Arc::new(Forms { shape, margins, squares, sums, alone }))
    }

    /// The log-density of each row's values.
    fn terms(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (forms, c) = (self.forms_at(x)?, self.shift(x[2]));
        let (margins, mut terms) = (&forms.margins, vec![0.0; self.data.len()]);
        for &(count, ref rows) in &self.by_count {
            let [squares, sums, ones] = [&forms.squares, &forms.sums, &self.ones]
                .map(|all| rows.iter().map(|&row| all[row]).collect_vec());
            let left: Vec<f64> = map!(ones in ones => 1.0 - c * ones);
            let projection = Projection::of_forms(
                &map!(q in squares, p in sums, left in left => (1.0 - c) * (q + c * p * p / left)),
                &map!(p in sums, left in left => (1.0 - c) * p / left),
                &map!(ones in ones, left in left => (1.0 - c) * ones / left),
                margins.zeta()[0],
            );
            let peak =
                Elliptical::ln_normalizer(margins.df(), count) + 0.5 * count as f64 * ln(1.0 - c);
            let mut joint = projection.ln_kernel(margins.bessel(count));
            update!(joint in joint, left in left => peak + joint - 0.5 * ln(left));
            for (&row, joint) in rows.iter().zip(joint) {
                terms[row] = joint - 0.5 * self.ln_dets[row] - forms.alone[row];
            }
        }
        Ok(terms)
    }
}

impl Objective for Likelihood<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        let forms = self.forms_at(x)?;
        // Beside a larger score, the 1 that is added to find the sums would be lost to rounding.
        let moderate = forms.squares.iter().all(|&q| q < 1e20);
        (self.at, self.forms) = (x.to_vec(), Some(forms));
        let height = sum(&self.terms(x)?);
        Ok(if moderate && !height.is_nan() { height } else { f64::NEG_INFINITY })
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let score = |(k, bounds): (usize, [f64; 2])| {
            let coordinate = Coordinate { name: "".into(), value: self.at[k], bounds, step: 5e-3 };
            quotient(&coordinate, &|value| {
                let mut x = self.at.clone();
                x[k] = value;
                self.terms(&x)
            })
        };
        bounds().into_iter().enumerate().map(score).collect()
    }
}
