//! The likelihood of what was seen: of values with intervals, or with gaps.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::boxes::{self, Draws};
use crate::Result;
use crate::copula::Copula;
use crate::fit::copula::estimator::{Estimator, climb_anew, quotient, scores};
use crate::fit::inference::covariance::{Table, moved, of_maximum};
use crate::fit::{Observations, StandardErrors};
use crate::numeric::Column;
use crate::numeric::ascent::Objective;
use crate::numeric::search::Ending;

/// The draws in each row's box for a search and for its result, the most times that they are made anew, and the gain in log-likelihood
/// that calls for that.
const DRAWS: usize = 48;
const LAST_DRAWS: usize = 256;
const MOST_ROUNDS: usize = 4;
const MOVED: f64 = 1.0;

/// A copula's likelihood, as a function of an estimator's coordinates, in the data's own unit.
pub(crate) struct Likelihood<'a> {
    data: &'a Observations,
    estimator: Box<dyn Estimator>,
    /// For intervals among more than two variables.
    draws: Option<Arc<Draws>>,
}

impl<'a> Likelihood<'a> {
    /// It needs `data` whose intervals count, or else with gaps, whose ties then count as their drawn
    /// points.
    pub(crate) fn new(data: &'a Observations, estimator: Box<dyn Estimator>) -> Result<Self> {
        Self::with_draws(data, estimator, DRAWS)
    }

    /// Its value at an `estimator`, which is to be reported.
    pub(crate) fn at(data: &'a Observations, estimator: Box<dyn Estimator>) -> Result<f64> {
        Self::with_draws(data, estimator, LAST_DRAWS)?.value()
    }

    fn with_draws(
        data: &'a Observations,
        estimator: Box<dyn Estimator>,
        count: usize,
    ) -> Result<Self> {
        let draws =
            || Draws::new(&estimator.copula()?, &data.columns, &data.partial.intervals, count);
        let draws = (data.dim() > 2 && data.counts_intervals()).then(draws).transpose()?;
        Ok(Self { data, estimator, draws: draws.map(Arc::new) })
    }

    fn value(&self) -> Result<f64> {
        Ok(self.data.rows().add_up(&self.terms(&*self.estimator)?))
    }

    /// The estimator at the maximum. Draws suit the copula that they were made for, so they are made
    /// again after a long climb.
    pub(crate) fn climb(mut self) -> Result<(Box<dyn Estimator>, Ending)> {
        let recentre = |own: &mut Self| {
            own.estimator.recentre();
            own.estimator.coordinates()
        };
        let mut rounds = 1..MOST_ROUNDS;
        loop {
            let start = if self.draws.is_some() { self.value()? } else { f64::INFINITY };
            let reached = climb_anew(&mut self, 5, recentre)?;
            if self.draws.is_none() || self.value()? < start + MOVED || rounds.next().is_none() {
                return Ok((
                    self.estimator,
                    if reached { Ending::Converged } else { Ending::Unfinished },
                ));
            }
            self = Self::new(self.data, self.estimator)?;
        }
    }

    /// Widens the standard `errors` of the drawn points by the information that the intervals lack.
    pub(crate) fn widen(&self, mut errors: StandardErrors) -> Result<StandardErrors> {
        let at = |x: &[f64]| moved(&*self.estimator, x);
        let spec_at = |x: &[f64]| Ok(at(x)?.copula()?.spec());
        let seen =
            |x: &[f64]| Self { estimator: at(x)?, draws: self.draws.clone(), ..*self }.scores();
        let drawn = |x: &[f64]| Ok(self.data.rows().weigh(scores(&*at(x)?, &self.data.columns)?));
        let seen = of_maximum(self.estimator.coordinates(), &seen, &spec_at, false)?;
        let drawn = of_maximum(self.estimator.coordinates(), &drawn, &spec_at, false)?;
        for (name, entries) in &mut errors.values {
            let square =
                |errors: &StandardErrors, k: usize| Some((*errors.entries(name)?.get(k)?)?.powi(2));
            for (k, entry) in entries.iter_mut().enumerate() {
                let lost = square(&seen, k).zip(square(&drawn, k)).map_or(0.0, |(a, b)| a - b);
                *entry = entry.map(|error| error.hypot((lost.max(0.0) / self.data.unit).sqrt()));
            }
        }
        Ok(errors)
    }

    fn terms(&self, estimator: &dyn Estimator) -> Result<Vec<f64>> {
        let copula = estimator.copula()?;
        let Observations { columns, partial, .. } = self.data;
        match &self.draws {
            Some(draws) => draws.terms(&*copula, columns),
            None if partial.has_gaps() => of_subsets(self.data, &*copula),
            None => boxes::of_pair(&*copula, columns, &partial.intervals),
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
        if let Some(draws) = &self.draws {
            return Ok(self.data.rows().weigh(draws.scores(&*self.estimator, &self.data.columns)?));
        }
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
        Ok(self.data.rows().weigh((0..coordinates.len()).map(score).try_collect()?))
    }
}

/// The log-density of the values that each row has.
fn of_subsets(data: &Observations, copula: &dyn Copula) -> Result<Vec<f64>> {
    let mut alike = BTreeMap::<Vec<usize>, (Vec<usize>, Vec<Column>)>::new();
    let (mut seen, exchangeable) = (Vec::new(), copula.is_exchangeable());
    for row in 0..data.len() {
        seen.clear();
        seen.extend((0..data.dim()).filter(|&j| data.partial.observed[j][row]));
        let key = if exchangeable { (0..seen.len()).collect() } else { seen.clone() };
        let (rows, columns) =
            alike.entry(key).or_insert_with(|| (Vec::new(), vec![Vec::new(); seen.len()]));
        rows.push(row);
        columns.iter_mut().zip(&seen).for_each(|(u, &j)| u.push(data.columns[j][row]));
    }
    let mut terms = vec![0.0; data.len()];
    for (variables, (rows, u)) in alike.iter().filter(|(variables, _)| variables.len() > 1) {
        rows.iter()
            .zip(copula.subset(variables)?.logpdf_block(u)?)
            .for_each(|(&row, x)| terms[row] = x);
    }
    Ok(terms)
}
