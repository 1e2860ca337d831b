//! The covariance of estimates, by the method that made them, and standard errors from it.
//!
//! With known margins it is the inverse of the observed information H. Otherwise it is H⁻¹VH⁻¹,
//! where V is the variance of each row's score plus that row's effect on all the scores through
//! the margins. For ranks that is the form of Genest, Ghoudi and Rivest, and for fitted margins
//! it is Godambe's.

use itertools::Itertools;
use ndarray::{Array2, Axis, s};

use super::observations::{Origin, sample_of};
use super::shape::{Coordinate, Shape, scores};
use super::{Method, Observations, StandardErrors};
use crate::numeric::linalg::{Cholesky, gram};
use crate::numeric::math::min;
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, mean, sum, update};
use crate::numeric::{Column, Prob, checkpoint, parallel};
use crate::{Error, Param, Result, Spec};

/// Columns of one value for each row.
pub(super) type Table = Vec<Vec<f64>>;

/// An estimate, and the coordinates in which its error is measured.
pub(super) struct Local {
    coordinates: Vec<Coordinate>,
    /// Those that are off their bounds, and that the data say something about.
    pub live: Vec<usize>,
}

impl Local {
    pub(super) fn new(coordinates: Vec<Coordinate>, scores: &[Vec<f64>]) -> Self {
        let live = |&k: &usize| {
            !coordinates[k].at_bound()
                && coordinates[k].step > 0.0
                && dot(&scores[k], &scores[k]) > 1e-12
        };
        Self { live: (0..coordinates.len()).filter(live).collect(), coordinates }
    }

    pub(super) fn pick<T: Clone>(&self, all: &[T]) -> Vec<T> {
        self.live.iter().map(|&k| all[k].clone()).collect()
    }

    /// For each live coordinate, the derivative of the values that `f` gives at a point.
    pub(super) fn differences(
        &self,
        f: &(dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync),
    ) -> Result<Table> {
        parallel::map(self.live.iter(), |&k| {
            let mut x: Vec<f64> = self.coordinates.iter().map(|c| c.value).collect();
            let [below, above] = self.coordinates[k].beside(self.coordinates[k].step);
            let mut at = |value: f64| {
                x[k] = value;
                f(&x)
            };
            Ok(map!(low in at(below)?, high in at(above)? => (high - low) / (above - below)))
        })
    }

    /// Minus the second derivatives of the log-likelihood, given the rows' `scores` at any point.
    pub(super) fn information(
        &self,
        scores: &(dyn Fn(&[f64]) -> Result<Table> + Sync),
    ) -> Result<Array2<f64>> {
        let rows = self.differences(&|x| Ok(self.pick(&totals(&scores(x)?))))?;
        Ok(Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| {
            -0.5 * (rows[i][j] + rows[j][i])
        }))
    }

    /// The standard errors of the estimates in `spec_at` of a point, by the delta method.
    pub(super) fn report(
        &self,
        covariance: &Array2<f64>,
        spec_at: &(dyn Fn(&[f64]) -> Result<Spec> + Sync),
    ) -> Result<StandardErrors> {
        let spec = spec_at(&self.coordinates.iter().map(|c| c.value).collect_vec())?;
        let flat =
            |spec: Spec| spec.estimates().iter().flat_map(|(_, value)| value.entries()).collect();
        let slopes = self.differences(&|x| spec_at(x).map(flat))?;
        let (mut place, mut values) = (0, Vec::new());
        for (name, value) in spec.estimates() {
            let error = |entry: usize| {
                let rates = slopes.iter().map(|slope| slope[place + entry]).enumerate();
                let rates = rates.filter(|&(_, rate)| rate != 0.0).collect_vec();
                let terms = rates.iter().cartesian_product(&rates);
                let variance: f64 =
                    terms.map(|(&(i, x), &(j, y))| x * y * covariance[[i, j]]).sum();
                Some(variance.sqrt()).filter(|error| !rates.is_empty() && error.is_finite())
            };
            let mut entries = (0..value.entries().len()).map(error).collect_vec();
            place += entries.len();
            if entries.iter().any(Option::is_some) {
                if let Param::Matrix(matrix) = value {
                    entries
                        .iter_mut()
                        .step_by(matrix.nrows() + 1)
                        .for_each(|entry| *entry = Some(0.0));
                }
                values.push((name, entries));
            }
        }
        Ok(StandardErrors { values, note: None })
    }
}

pub(super) fn totals(scores: &[Vec<f64>]) -> Vec<f64> {
    scores.iter().map(|score| sum(score)).collect()
}

pub(super) fn invert(information: &Array2<f64>) -> Result<Array2<f64>> {
    let problem = "the likelihood is flat or not at a peak in some direction, so the data do not \
                   fix all the parameters";
    Ok(Cholesky::new(information.view()).map_err(|_| Error::fit("u", problem))?.inverse())
}

/// `matrix` times the rows' values in `columns`, each of `rows` long.
pub(super) fn transform(matrix: &Array2<f64>, columns: &[Vec<f64>], rows: usize) -> Result<Table> {
    parallel::map(0..matrix.nrows(), |k| Ok(combine(&matrix.row(k).to_vec(), columns, rows)))
}

/// The derivative of each row's values of `f` by the logit of variable `j`.
///
/// Where the density `jumps`, it is taken across twice the standard error of a rank.
pub(super) fn by_logit(
    u: &[Column],
    j: usize,
    jumps: bool,
    f: &dyn Fn(&[Column]) -> Result<Table>,
) -> Result<Table> {
    checkpoint()?;
    let n = u[j].len() as f64;
    let steps: Vec<f64> = map!(u in u[j] => if jumps { min(2.0 / (n * u.value() * u.complement()).sqrt(), 1.0) } else { 1e-4 });
    let at = |sign: f64| {
        let mut moved = u.to_vec();
        update!(u in moved[j], step in steps => Prob::from_logit(u.logit() + sign * step).interior());
        f(&moved)
    };
    let slope = |(low, high): (Vec<f64>, Vec<f64>)| {
        map!(low in low, high in high, step in steps => {
            let slope = (high - low) / (2.0 * step);
            if slope.is_finite() { slope } else { 0.0 }
        })
    };
    Ok(at(-1.0)?.into_iter().zip(at(1.0)?).map(slope).collect())
}

/// `terms`, the values of `f` at each row, plus that row's effect on the sum of all through the
/// estimate of each margin; centred.
pub(super) fn with_margins(
    mut terms: Table,
    data: &Observations,
    jumps: bool,
    f: &dyn Fn(&[Column]) -> Result<Table>,
) -> Result<Table> {
    let (u, n) = (&data.columns, data.len());
    for (j, origin) in data.origins.iter().enumerate() {
        match origin {
            Origin::Known => {}
            // A row raises the rank of every row above it by 1/n, and of those tied with it by half that.
            Origin::Ranks => {
                let order = sample_of(&u[j..=j]).0.swap_remove(0);
                for (term, slope) in terms.iter_mut().zip(by_logit(u, j, jumps, f)?) {
                    let gain: Vec<f64> = map!(slope in slope, u in u[j] => slope / (n as f64 * u.value() * u.complement()));
                    let mut above = 0.0;
                    for tied in order.chunk_by(|a, b| a.0 == b.0).rev() {
                        let own: f64 = tied.iter().map(|&(_, row)| gain[row]).sum();
                        tied.iter().for_each(|&(_, row)| term[row] += above + 0.5 * own);
                        above += own;
                    }
                }
            }
            Origin::Fitted(margin) => {
                let (influence, shifts) = margin.influence()?;
                for (term, slope) in terms.iter_mut().zip(by_logit(u, j, jumps, f)?) {
                    let rates = shifts.iter().map(|shift| dot(&slope, shift)).collect_vec();
                    let effect = combine(&rates, influence, n);
                    update!(term in term, effect in effect => term + effect);
                }
            }
        }
    }
    for term in &mut terms {
        let centre = mean(term);
        update!(term in term => term - centre);
    }
    Ok(terms)
}

/// `shape` at the point `x`.
pub(super) fn moved(shape: &dyn Shape, x: &[f64]) -> Result<Box<dyn Shape>> {
    let mut moved = shape.duplicate();
    match moved.set(&mut x.iter().copied()) {
        true => Ok(moved),
        false => {
            Err(Error::fit("u", "the estimate lies on the edge of the values that it can take"))
        }
    }
}

pub(super) fn of_copula(
    shape: &dyn Shape,
    data: &Observations,
    method: Method,
) -> Result<StandardErrors> {
    let (u, n, all) = (&data.columns, data.len(), scores(shape, &data.columns)?);
    let local = Local::new(shape.coordinates(), &all);
    if local.live.is_empty() {
        return Ok(StandardErrors::default());
    }
    // The leading coordinates may come from tau. The others solve their scores, given those.
    let mut influence = match method {
        Method::TauInversion => shape.tau_influence(u)?,
        _ => Vec::new(),
    };
    influence = local.live.iter().filter_map(|&k| influence.get(k).cloned()).collect();
    let (spec_at, first) = (|x: &[f64]| Ok(moved(shape, x)?.copula()?.spec()), influence.len());
    if first < local.live.len() {
        let information = local.information(&|x| scores(&*moved(shape, x)?, u))?;
        let rest = (first..local.live.len()).collect_vec();
        let inverse = invert(&information.select(Axis(0), &rest).select(Axis(1), &rest))?;
        if data.origins.iter().all(|origin| matches!(origin, Origin::Known)) {
            return local.report(&inverse, &spec_at);
        }
        let solved = |u: &[Column]| Ok(local.pick(&scores(shape, u)?).split_off(first));
        let mut terms = with_margins(solved(u)?, data, has_jumps(&*shape.copula()?), &solved)?;
        let through_tau =
            transform(&information.slice(s![first.., ..first]).to_owned(), &influence, n)?;
        for (term, other) in terms.iter_mut().zip(through_tau) {
            update!(term in term, other in other => term - other);
        }
        influence.extend(transform(&inverse, &terms, n)?);
    }
    local.report(&gram(&influence, None)?, &spec_at)
}

pub(super) fn has_jumps(copula: &dyn crate::copula::Copula) -> bool {
    !copula.jumps(0).is_empty()
}
