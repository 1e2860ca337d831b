//! The covariance of estimates, by the method that made them, and standard errors from it.
//!
//! With known margins it is the inverse of the observed information H. Otherwise it is H⁻¹VH⁻¹,
//! where V is the variance of each row's score plus that row's effect on all the scores through
//! the margins. For ranks that is the form of Genest, Ghoudi and Rivest, and for fitted margins
//! it is Godambe's.

use itertools::Itertools;
use ndarray::{Array2, Axis, s};

use super::margin_error::with_margins;
use crate::fit::copula::estimator::{Coordinate, Estimator, scores};
use crate::fit::copula::observations::Origin;
use crate::fit::{Method, Observations, StandardErrors};
use crate::numeric::linalg::{Cholesky, gram};
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, sum, update};
use crate::numeric::{Column, parallel};
use crate::{Error, Param, Result, Spec};

/// Columns of one value for each row.
pub(crate) type Table = Vec<Vec<f64>>;

/// An estimate, and the coordinates in which its error is measured.
pub(crate) struct Local {
    coordinates: Vec<Coordinate>,
    /// Those that are off their bounds, and that the data say something about.
    pub live: Vec<usize>,
}

impl Local {
    pub(crate) fn new(coordinates: Vec<Coordinate>, scores: &[Vec<f64>]) -> Self {
        let live = |&k: &usize| {
            !coordinates[k].at_bound()
                && coordinates[k].step > 0.0
                && dot(&scores[k], &scores[k]) > 1e-12
        };
        Self { live: (0..coordinates.len()).filter(live).collect(), coordinates }
    }

    pub(crate) fn pick<T: Clone>(&self, all: &[T]) -> Vec<T> {
        self.live.iter().map(|&k| all[k].clone()).collect()
    }

    /// For each live coordinate, the derivative of the values that `f` gives at a point.
    pub(crate) fn differences(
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
    pub(crate) fn information(
        &self,
        scores: &(dyn Fn(&[f64]) -> Result<Table> + Sync),
    ) -> Result<Array2<f64>> {
        let rows = self.differences(&|x| Ok(self.pick(&totals(&scores(x)?))))?;
        Ok(Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| {
            -0.5 * (rows[i][j] + rows[j][i])
        }))
    }

    /// The standard errors of the estimates in `spec_at` of a point, by the delta method.
    pub(crate) fn report(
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
                if let (Param::Matrix(matrix), true) = (value, name.ends_with("corr")) {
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

pub(crate) fn totals(scores: &[Vec<f64>]) -> Vec<f64> {
    scores.iter().map(|score| sum(score)).collect()
}

pub(crate) fn invert(information: &Array2<f64>) -> Result<Array2<f64>> {
    let problem = "the likelihood is flat or not at a peak in some direction, so the data do not \
                   fix all the parameters";
    Ok(Cholesky::new(information.view()).map_err(|_| Error::fit("u", problem))?.inverse())
}

/// `matrix` times the rows' values in `columns`, each of `rows` long.
pub(crate) fn transform(matrix: &Array2<f64>, columns: &[Vec<f64>], rows: usize) -> Result<Table> {
    parallel::map(0..matrix.nrows(), |k| Ok(combine(&matrix.row(k).to_vec(), columns, rows)))
}

/// The standard errors of a maximum of a likelihood at `coordinates`, given the rows' `scores` and
/// the estimates at any point. The `robust` ones are the sandwich H⁻¹VH⁻¹.
pub(crate) fn of_maximum(
    coordinates: Vec<Coordinate>,
    scores: &(dyn Fn(&[f64]) -> Result<Table> + Sync),
    spec_at: &(dyn Fn(&[f64]) -> Result<Spec> + Sync),
    robust: bool,
) -> Result<StandardErrors> {
    let all = scores(&coordinates.iter().map(|c| c.value).collect_vec())?;
    let local = Local::new(coordinates, &all);
    let mut covariance = invert(&local.information(scores)?)?;
    if robust {
        covariance = gram(&transform(&covariance, &local.pick(&all), all[0].len())?, None)?;
    }
    local.report(&covariance, spec_at)
}

/// `estimator` at the point `x`.
pub(crate) fn moved(estimator: &dyn Estimator, x: &[f64]) -> Result<Box<dyn Estimator>> {
    let mut moved = estimator.boxed_clone();
    match moved.set(&mut x.iter().copied()) {
        true => Ok(moved),
        false => {
            Err(Error::fit("u", "the estimate lies on the edge of the values that it can take"))
        }
    }
}

pub(crate) fn of_copula(
    estimator: &dyn Estimator,
    data: &Observations,
    method: Method,
) -> Result<StandardErrors> {
    let (u, n, all) = (&data.columns, data.len(), scores(estimator, &data.columns)?);
    let local = Local::new(estimator.coordinates(), &all);
    if local.live.is_empty() {
        return Ok(StandardErrors::default());
    }
    // The leading coordinates may come from tau. The others solve their scores, given those.
    let weights = data.weights();
    let mut influence = match method {
        Method::TauInversion if weights.is_some() => {
            return Ok(StandardErrors::absent("tau has none under row_weights; use mpl"));
        }
        Method::TauInversion => estimator.tau_influence(u)?,
        _ => Vec::new(),
    };
    influence = local.live.iter().filter_map(|&k| influence.get(k).cloned()).collect();
    let (spec_at, first) = (|x: &[f64]| Ok(moved(estimator, x)?.copula()?.spec()), influence.len());
    if first < local.live.len() {
        let weighted = |x: &[f64]| Ok(data.rows().weigh(scores(&*moved(estimator, x)?, u)?));
        let information = local.information(&weighted)? * data.unit;
        let rest = (first..local.live.len()).collect_vec();
        let inverse = invert(&information.select(Axis(0), &rest).select(Axis(1), &rest))?;
        if data.origins.iter().all(|origin| matches!(origin, Origin::Known)) {
            return local.report(&inverse, &spec_at);
        }
        let solved = |u: &[Column]| Ok(local.pick(&scores(estimator, u)?).split_off(first));
        let mut terms = with_margins(solved(u)?, data, &*estimator.copula()?, &solved)?;
        let through_tau =
            transform(&information.slice(s![first.., ..first]).to_owned(), &influence, n)?;
        for (term, other) in terms.iter_mut().zip(through_tau) {
            update!(term in term, other in other => term - other);
        }
        influence.extend(transform(&inverse, &terms, terms[0].len())?);
    }
    // Rows past those of the data stand for what jumps add.
    let weights =
        weights.map(|own| own.into_iter().pad_using(influence[0].len(), |_| 1.0).collect_vec());
    local.report(&gram(&influence, weights.as_deref())?, &spec_at)
}
