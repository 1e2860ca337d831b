//! The values that a margin is fitted to, with their weights, and which are only lower bounds.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::ArrayView1;

use crate::fit::row_weights;
use crate::marginal::{Empirical, Marginal};
use crate::numeric::simd::{map, sum, update};
use crate::numeric::{Column, Prob};
use crate::{Error, Result, check};

/// The fewest values that are known exactly.
const LEAST_EXACT: usize = 4;

/// How [`fit_margin_with`](super::fit_margin_with) and
/// [`select_margin_with`](crate::fit::select_margin_with) take their values. By default each is a
/// return that counts once.
#[derive(Debug, Clone, Default)]
pub struct MarginFitOptions {
    row_weights: Option<Vec<f64>>,
    censored: Option<Vec<bool>>,
    pub(super) losses: bool,
}

impl MarginFitOptions {
    /// Sets frequency weights: a weight of 2 counts the value twice, and 0 leaves it out.
    #[must_use]
    pub fn row_weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { row_weights: Some(weights.into_iter().collect()), ..self }
    }

    /// Marks each value that is right-censored: only a lower bound, such as a claim at its policy
    /// limit.
    #[must_use]
    pub fn censored(self, censored: impl IntoIterator<Item = bool>) -> Self {
        Self { censored: Some(censored.into_iter().collect()), ..self }
    }

    /// Sets whether the values are loss amounts. A selection then also tries the severity or count
    /// distributions, and checks the upper tail, not the lower, for values that a family rules out.
    #[must_use]
    pub fn losses(self, losses: bool) -> Self {
        Self { losses, ..self }
    }

    /// Runs `fit` on the values of `x` that count.
    pub(super) fn apply<T>(
        &self,
        x: ArrayView1<f64>,
        fit: impl FnOnce(&Sample) -> Result<T>,
    ) -> Result<T> {
        if let Some(censored) = &self.censored {
            check::paired("censored", censored.len(), "x", x.len())?;
        }
        let all = Sample::new(x.to_vec(), self.row_weights.clone(), self.censored.clone());
        let Some(weights) = &self.row_weights else { return fit(&all) };
        let rows = row_weights::counted(weights, "x", x.len())?;
        fit(&all.select(&rows)).map_err(|error| error.among_rows(&rows))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Sample {
    pub x: Arc<[f64]>,
    pub weights: Option<Arc<[f64]>>,
    /// `None` unless some value is only a lower bound.
    pub censored: Option<Arc<[bool]>>,
}

impl<T: Into<Arc<[f64]>>> From<T> for Sample {
    fn from(x: T) -> Self {
        Self { x: x.into(), weights: None, censored: None }
    }
}

impl Sample {
    pub(crate) fn new(x: Vec<f64>, weights: Option<Vec<f64>>, censored: Option<Vec<bool>>) -> Self {
        let censored = censored.filter(|censored| censored.contains(&true));
        Self { x: x.into(), weights: weights.map(Into::into), censored: censored.map(Into::into) }
    }

    /// Whether each value counts once, as it stands.
    pub(crate) fn is_plain(&self) -> bool {
        self.weights.is_none() && self.censored.is_none()
    }

    /// The number of values, each by its weight.
    pub(crate) fn total(&self) -> f64 {
        self.weights.as_deref().map_or(self.x.len() as f64, sum)
    }

    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        fn of<T: Copy>(all: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().map(|&row| all[row]).collect()
        }
        Self::new(
            of(&self.x, rows),
            self.weights.as_deref().map(|weights| of(weights, rows)),
            self.censored.as_deref().map(|censored| of(censored, rows)),
        )
    }

    /// The places of the values that are not NaN.
    pub(crate) fn present(&self) -> Vec<usize> {
        self.x.iter().positions(|x| !x.is_nan()).collect()
    }

    /// The same with `more` values, which share this `weight` if the others have weights.
    pub(crate) fn extended(&self, more: &[f64], weight: f64) -> Self {
        let each = vec![weight / more.len() as f64; more.len()];
        Self::new(
            [&self.x, more].concat(),
            self.weights.as_deref().map(|weights| [weights, &each].concat()),
            self.censored.as_deref().map(|censored| [censored, &vec![false; more.len()]].concat()),
        )
    }

    /// The values that are known exactly.
    pub(crate) fn exact(&self) -> Vec<f64> {
        let is_exact = |row: usize| self.censored.as_ref().is_none_or(|censored| !censored[row]);
        (0..self.x.len()).filter(|&row| is_exact(row)).map(|row| self.x[row]).collect()
    }

    /// Refuses values of which too few are known exactly.
    pub(crate) fn check_censoring(&self) -> Result<()> {
        let Some(censored) = &self.censored else { return Ok(()) };
        let problem = match self.exact().len() {
            0 => "this and every other value is censored".to_owned(),
            count @ ..LEAST_EXACT => format!("this and all but {count} values are censored"),
            _ => return Ok(()),
        };
        let problem = format!("{problem}; a margin needs {LEAST_EXACT} that are known exactly");
        Err(Error::input("x", problem).in_row(censored.iter().take_while(|&&own| !own).count()))
    }

    /// Values of equal weight that stand for these.
    pub(crate) fn resampled(&self) -> Arc<[f64]> {
        let Some(weights) = &self.weights else { return self.x.clone() };
        let rising = (0..self.x.len()).sorted_by(|&i, &j| self.x[i].total_cmp(&self.x[j]));
        self.select(&row_weights::resampled(weights, rising)).x
    }

    /// The average rank of each of `x` among these values, over one more than their number.
    pub(crate) fn ranks(&self, x: &[f64]) -> Result<Column> {
        let Some(weights) = &self.weights else {
            return Empirical::new(self.x[..].into())?.transform_block(x);
        };
        let rising =
            self.x.iter().zip(&**weights).sorted_by(|a, b| a.0.total_cmp(b.0)).collect_vec();
        let mut below = vec![0.0];
        rising.iter().for_each(|&(_, weight)| below.push(below[below.len() - 1] + weight));
        let (total, one) = (below[rising.len()], (self.total() / rising.len() as f64).min(1.0));
        let rank = |x: &f64| {
            let ends =
                [rising.partition_point(|own| own.0 < x), rising.partition_point(|own| own.0 <= x)];
            Prob::new(0.5 * (below[ends[0]] + below[ends[1]] + one) / (total + one))
        };
        Ok(x.iter().map(rank).collect())
    }

    /// The log-likelihood of each value under `margin`, before its weight.
    pub(crate) fn terms(&self, margin: &dyn Marginal) -> Result<Vec<f64>> {
        let mut terms = margin.logpdf_block(&self.x)?;
        if let Some(censored) = &self.censored {
            let rows = censored.iter().positions(|&own| own).collect_vec();
            let beyond = crate::marginal::cdf_below(margin, &self.select(&rows).x)?;
            rows.into_iter().zip(beyond).for_each(|(row, p)| terms[row] = p.flip().ln());
        }
        Ok(terms)
    }

    /// One of `terms` for each value, times its weight.
    pub(crate) fn weighted(&self, mut terms: Vec<f64>) -> Vec<f64> {
        if let Some(weights) = &self.weights {
            update!(term in terms, weight in weights => term * weight);
        }
        terms
    }

    pub(crate) fn loglik(&self, margin: &dyn Marginal) -> Result<f64> {
        Ok(sum(&self.weighted(self.terms(margin)?)))
    }

    /// The same with weights whose mean is 1, so that a search ends alike at any scale of theirs.
    pub(super) fn normalised(&self) -> Self {
        let unit = self.x.len() as f64 / self.total();
        let scaled = |weights: &[f64]| -> Vec<f64> { map!(weight in weights => unit * weight) };
        Self { weights: self.weights.as_deref().map(scaled).map(Into::into), ..self.clone() }
    }
}
