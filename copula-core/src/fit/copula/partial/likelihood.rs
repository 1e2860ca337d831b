//! The likelihood of what was seen: of a pair with intervals, or of any copula with gaps.

use std::collections::BTreeMap;

use itertools::Itertools;
use ndarray::Array2;

use crate::Result;
use crate::copula::Copula;
use crate::fit::copula::estimator::{Estimator, climb_anew, quotient, scores};
use crate::fit::inference::covariance::{Table, moved, of_maximum};
use crate::fit::{Observations, StandardErrors};
use crate::numeric::ascent::Objective;
use crate::numeric::search::Ending;
use crate::numeric::simd::sum;
use crate::numeric::{Column, Prob};

/// A difference of cdfs that is smaller has lost its digits, and the density stands in for it.
const LEAST_MASS: f64 = 1e-12;

/// A copula's likelihood, as a function of an estimator's coordinates.
pub(crate) struct Likelihood<'a> {
    data: &'a Observations,
    estimator: Box<dyn Estimator>,
}

impl<'a> Likelihood<'a> {
    /// It needs a pair, or else `data` with gaps, whose ties then count as their drawn points.
    pub(crate) fn new(data: &'a Observations, estimator: Box<dyn Estimator>) -> Self {
        Self { data, estimator }
    }

    pub(crate) fn value(&self) -> Result<f64> {
        Ok(sum(&self.terms(&*self.estimator)?))
    }

    /// The estimator at the maximum.
    pub(crate) fn climb(mut self) -> Result<(Box<dyn Estimator>, Ending)> {
        let recentre = |own: &mut Self| {
            own.estimator.recentre();
            own.estimator.coordinates()
        };
        let reached = climb_anew(&mut self, 5, recentre)?;
        Ok((self.estimator, if reached { Ending::Converged } else { Ending::Unfinished }))
    }

    /// Widens the standard `errors` of the drawn points by the information that the intervals lack.
    pub(crate) fn widen(&self, mut errors: StandardErrors) -> Result<StandardErrors> {
        let at = |x: &[f64]| moved(&*self.estimator, x);
        let spec_at = |x: &[f64]| Ok(at(x)?.copula()?.spec());
        let seen = |x: &[f64]| Self::new(self.data, at(x)?).scores();
        let drawn = |x: &[f64]| scores(&*at(x)?, &self.data.columns);
        let seen = of_maximum(self.estimator.coordinates(), &seen, &spec_at, false)?;
        let drawn = of_maximum(self.estimator.coordinates(), &drawn, &spec_at, false)?;
        for (name, entries) in &mut errors.values {
            let square =
                |errors: &StandardErrors, k: usize| Some((*errors.entries(name)?.get(k)?)?.powi(2));
            for (k, entry) in entries.iter_mut().enumerate() {
                let lost = square(&seen, k).zip(square(&drawn, k)).map_or(0.0, |(a, b)| a - b);
                *entry = entry.map(|error| error.hypot(lost.max(0.0).sqrt()));
            }
        }
        Ok(errors)
    }

    fn terms(&self, estimator: &dyn Estimator) -> Result<Vec<f64>> {
        let copula = estimator.copula()?;
        match self.data.partial.has_gaps() {
            true => of_subsets(self.data, &*copula),
            false => of_intervals(self.data, &*copula),
        }
    }
}

impl Objective for Likelihood<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        match self.estimator.set(&mut x.iter().copied()) {
            true => {
                self.value().map(|height| if height.is_nan() { f64::NEG_INFINITY } else { height })
            }
            false => Ok(f64::NEG_INFINITY),
        }
    }

    fn scores(&mut self) -> Result<Table> {
        let coordinates = self.estimator.coordinates();
        let score = |k: usize| {
            quotient(&coordinates[k], &|value| {
                let mut x = coordinates.iter().map(|own| own.value).collect_vec();
                x[k] = value;
                match moved(&*self.estimator, &x) {
                    Ok(estimator) => self.terms(&*estimator),
                    Err(_) => Ok(vec![f64::NAN; self.data.len()]),
                }
            })
        };
        (0..coordinates.len()).map(score).collect()
    }
}

/// The log-density of the values that each row has, with the rows in some fixed order.
fn of_subsets(data: &Observations, copula: &dyn Copula) -> Result<Vec<f64>> {
    let mut alike = BTreeMap::<Vec<usize>, Vec<Column>>::new();
    let (mut seen, exchangeable) = (Vec::new(), copula.is_exchangeable());
    for row in 0..data.len() {
        seen.clear();
        seen.extend((0..data.dim()).filter(|&j| data.partial.observed[j][row]));
        let key = if exchangeable { (0..seen.len()).collect() } else { seen.clone() };
        let columns = alike.entry(key).or_insert_with(|| vec![Vec::new(); seen.len()]);
        columns.iter_mut().zip(&seen).for_each(|(u, &j)| u.push(data.columns[j][row]));
    }
    let mut terms = Vec::new();
    for (variables, u) in alike.iter().filter(|(variables, _)| variables.len() > 1) {
        terms.extend(copula.subset(variables)?.logpdf_block(u)?);
    }
    terms.resize(data.len(), 0.0);
    Ok(terms)
}

/// For each row of a pair, the log of the mean density over its intervals.
fn of_intervals(data: &Observations, copula: &dyn Copula) -> Result<Vec<f64>> {
    let mut ends = vec![[None; 2]; data.len()];
    for (j, tied) in data.partial.intervals.iter().enumerate() {
        tied.iter().for_each(|&(row, interval)| ends[row][j] = Some(interval.map(Prob::value)));
    }
    let mut terms = copula.logpdf_block(&data.columns)?;
    let mut set = |row: usize, mass: f64, size: f64| {
        terms[row] = if mass > LEAST_MASS { libm::log(mass / size) } else { terms[row] };
    };
    for (tied, given) in [(0, 1), (1, 0)] {
        let alone =
            |row: usize| Some((row, ends[row][tied].filter(|_| ends[row][given].is_none())?));
        let rows = (0..data.len()).filter_map(alone).collect_vec();
        let point = |(k, j): (usize, usize)| {
            let (row, interval) = rows[k / 2];
            if j == tied { interval[k % 2] } else { data.columns[given][row].value() }
        };
        let cdf =
            copula.cond_cdf(Array2::from_shape_fn((2 * rows.len(), 2), point).view(), given)?;
        for (k, &(row, [low, high])) in rows.iter().enumerate() {
            set(row, cdf[2 * k + 1] - cdf[2 * k], high - low);
        }
    }
    let mut boxes = BTreeMap::<[[u64; 2]; 2], Vec<usize>>::new();
    for (row, ends) in ends.iter().enumerate() {
        if let [Some(a), Some(b)] = ends {
            boxes.entry([a, b].map(|ends| ends.map(f64::to_bits))).or_default().push(row);
        }
    }
    let sides = boxes.keys().map(|sides| sides.map(|ends| ends.map(f64::from_bits))).collect_vec();
    let corner = |(k, j): (usize, usize)| sides[k / 4][j][(k >> j) & 1];
    let cdf = copula.cdf(Array2::from_shape_fn((4 * sides.len(), 2), corner).view())?;
    for (k, ([a, b], rows)) in sides.iter().zip(boxes.values()).enumerate() {
        let mass = (cdf[4 * k + 3] - cdf[4 * k + 2]) - (cdf[4 * k + 1] - cdf[4 * k]);
        rows.iter().for_each(|&row| set(row, mass, (a[1] - a[0]) * (b[1] - b[0])));
    }
    Ok(terms)
}
