//! Data on the copula's scale, checked and transformed once for all the families fitted to them.

use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView2};

use super::correlation::first_dependent;
use super::factor;
use super::partial::{Intervals, MOST_SIMULATED, Partial};
use crate::copula::Copula;
use crate::fit::{MarginData, row_weights};
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::parallel::get_or_try;
use crate::numeric::simd::{map, sum, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, parallel};
use crate::stats::empirical::Sample;
use crate::stats::factors::needs_factors;
use crate::stats::{correlation_of, kendall};
use crate::{Error, Result, check, limits};

const MIN_ROWS: usize = 5;
/// The median pair is sought among at most so many columns.
const MOST_PAIRED: usize = 100;

/// How a column came to the copula's scale, which decides how sure an estimate is.
#[derive(Clone)]
pub(crate) enum Origin {
    /// By its true cdf.
    Known,
    Ranks,
    /// By the cdf of a margin that was fitted to it.
    Fitted(Arc<MarginData>),
}

pub(crate) struct Observations {
    pub(crate) columns: Vec<Column>,
    pub(crate) origins: Vec<Origin>,
    score_corr: OnceLock<Array2<f64>>,
    /// What the fits of factors and of a shrunk matrix share, when they hold nothing.
    pub(super) factor_estimate: OnceLock<factor::Estimate>,
    /// Which of the values are only drawn points, in place of a tie or a gap.
    pub(super) partial: Partial,
    /// The weights of the rows, if they have any, over their mean; and that mean.
    weights: Option<Vec<f64>>,
    pub(crate) unit: f64,
}

/// What is known of some observations besides their values. An empty list says nothing.
#[derive(Default)]
pub(crate) struct Known {
    /// For each column, whether each row has a value.
    pub observed: Vec<Vec<bool>>,
    /// For each column, the intervals of its counts or of its censored values.
    pub intervals: Vec<Intervals>,
    pub weights: Option<Vec<f64>>,
}

/// The columns of a table of values strictly inside (0, 1).
pub(crate) fn checked_columns(u: ArrayView2<f64>) -> Result<Vec<Column>> {
    check::table("u", u, MIN_ROWS, "fitting a copula")?;
    if u.ncols() < 2 {
        return Err(Error::input("u", "must have at least 2 columns, got 1"));
    }
    let outside = |value: f64| {
        Error::input(
            "u",
            format!("{value:?} is outside (0, 1); pseudo_obs puts data on that scale"),
        )
    };
    check::cells(u, |u| u > 0.0 && u < 1.0, outside)?;
    Ok(block::read(u).iter().map(|u| map!(u in u => Prob::new(u).interior())).collect())
}

pub(super) fn normal_score_corr(columns: &[Column]) -> Result<Array2<f64>> {
    correlation_of(columns.iter().map(|u| Student::normal().ppf(u)).collect())
}

impl Observations {
    /// Columns of one `origin`, with no gaps.
    pub(crate) fn alike(columns: Vec<Column>, origin: Origin) -> Result<Arc<Self>> {
        Self::new(columns.into_iter().map(|u| (u, origin.clone())).collect(), Known::default())
    }

    /// The rows of `u` that count under any `weights`.
    pub(super) fn of_table(
        u: ArrayView2<f64>,
        origin: Origin,
        weights: Option<&[f64]>,
    ) -> Result<Arc<Self>> {
        let columns = checked_columns(u)?;
        let Some(weights) = weights else { return Self::alike(columns, origin) };
        let rows = row_weights::counted(weights, "u", u.nrows())?;
        check::rows("row_weights", rows.len(), MIN_ROWS, "of rows with weight, fitting a copula")?;
        let kept = |u: &Column| (rows.iter().map(|&row| u[row]).collect(), origin.clone());
        let weights = Some(rows.iter().map(|&row| weights[row]).collect());
        Self::new(columns.iter().map(kept).collect(), Known { weights, ..Known::default() })
    }

    /// The same with every value taken as a point, tied or not.
    pub(crate) fn of_points(columns: Vec<Column>, origin: Origin) -> Result<Arc<Self>> {
        let origins = vec![origin; columns.len()];
        Self::of(columns, origins, Partial::default()).map(Arc::new)
    }

    pub(crate) fn new(columns: Vec<(Column, Origin)>, known: Known) -> Result<Arc<Self>> {
        let (columns, origins): (Vec<Column>, _) = columns.into_iter().unzip();
        let partial = Partial::new(&columns, known.observed, known.intervals);
        let mut data = Self::of(columns, origins, partial)?.weighted(known.weights, 1.0);
        // Drawn points would hide that a column is a copy, which each fit refuses.
        let is_distinct = || needs_factors(data.dim(), data.len()) || data.check_distinct().is_ok();
        if data.partial.has_gaps() || (data.partial.has_ties() && is_distinct()) {
            data.partial.complete(&mut data.columns)?;
            data.score_corr = OnceLock::new();
        }
        Ok(Arc::new(data))
    }

    fn of(mut columns: Vec<Column>, origins: Vec<Origin>, partial: Partial) -> Result<Self> {
        limits::check_factor_dim(columns.len(), 1)?;
        columns.iter_mut().for_each(|u| update!(u in u => u.interior()));
        let (score_corr, factor_estimate) = Default::default();
        Ok(Self {
            columns,
            origins,
            score_corr,
            factor_estimate,
            partial,
            weights: None,
            unit: 1.0,
        })
    }

    /// The same with any `weights`, each times `unit`.
    fn weighted(self, weights: Option<Vec<f64>>, unit: f64) -> Self {
        let Some(weights) = weights else { return self };
        let mean = sum(&weights) / weights.len() as f64;
        Self { weights: Some(map!(w in weights => w / mean)), unit: unit * mean, ..self }
    }

    /// Other `columns` of the same rows, whose values are points but for their `intervals`.
    pub(super) fn with_columns(
        &self,
        columns: Vec<Column>,
        intervals: Vec<Intervals>,
    ) -> Result<Self> {
        let origins = vec![Origin::Known; columns.len()];
        let data = Self::of(columns, origins, Partial::stated(intervals))?;
        Ok(Self { weights: self.weights.clone(), unit: self.unit, ..data })
    }

    /// The number of rows, each by its weight.
    pub(crate) fn total(&self) -> f64 {
        self.unit * self.len() as f64
    }

    pub(super) fn n_obs(&self) -> usize {
        row_weights::n_obs(self.total())
    }

    /// The number of rows of equal weight that would say as much.
    pub(crate) fn worth(&self) -> f64 {
        self.weights.as_deref().map_or(self.len() as f64, row_weights::effective_size)
    }

    /// The weights as they were given.
    pub(crate) fn weights(&self) -> Option<Vec<f64>> {
        let unit = self.unit;
        self.weights.as_ref().map(|weights| map!(w in weights => unit * w))
    }

    /// The correlations of the normal scores, from which the search of a dense matrix starts.
    pub(super) fn score_corr(&self) -> Result<&Array2<f64>> {
        get_or_try(&self.score_corr, || normal_score_corr(&self.columns))
    }

    /// Up to `most` of the columns, evenly spread.
    pub(crate) fn spread_columns(&self, most: usize) -> Vec<usize> {
        let count = most.min(self.dim());
        (0..count).map(|k| k * self.dim() / count).collect()
    }

    /// The points of some `columns`, drawn or not.
    pub(crate) fn of_columns(&self, columns: &[usize]) -> Result<Arc<Self>> {
        self.with_columns(columns.iter().map(|&j| self.columns[j].clone()).collect(), Vec::new())
            .map(Arc::new)
    }

    /// For a pair with gaps, the rows that have both values: the others say nothing of a copula
    /// that stays the same. Any other data are passed on.
    pub(super) fn overlap_of_pair(self: &Arc<Self>) -> Result<Arc<Self>> {
        let [first, second] = &self.partial.observed[..] else { return Ok(self.clone()) };
        let rows: Vec<usize> = (0..self.len()).filter(|&row| first[row] && second[row]).collect();
        check::rows("u", rows.len(), MIN_ROWS, "the overlap of the two columns")?;
        let columns = self.columns.iter().map(|u| rows.iter().map(|&row| u[row]).collect());
        let weights = self.weights.as_ref().map(|own| rows.iter().map(|&row| own[row]).collect());
        let data = Self::of(columns.collect(), vec![Origin::Ranks; 2], self.partial.select(&rows))?;
        Ok(Arc::new(data.weighted(weights, self.unit)))
    }

    pub(crate) fn has_gaps(&self) -> bool {
        self.partial.has_gaps()
    }

    /// Whether a fit counts intervals as such, and not as their drawn points.
    pub(crate) fn counts_intervals(&self) -> bool {
        match self.dim() {
            2 => self.partial.has_ties(),
            dim => dim <= MOST_SIMULATED && self.partial.is_coarse && !self.has_gaps(),
        }
    }

    pub(crate) fn dim(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn len(&self) -> usize {
        self.columns[0].len()
    }

    /// The rows, whose weights have a mean of 1. A log-likelihood of them is in units of `unit`.
    pub(crate) fn rows(&self) -> Rows<'_> {
        Rows { columns: &self.columns, weights: self.weights.as_deref(), unit: self.unit }
    }

    /// Refuses two columns of which one fixes the other: no copula with a density fits them.
    pub(super) fn check_distinct(&self) -> Result<()> {
        match self.score_corr()?.indexed_iter().find(|&((i, j), r)| i < j && r.abs() > 1.0 - 1e-12)
        {
            Some(((i, j), _)) => Err(perfectly_dependent(i, j)),
            None => Ok(()),
        }
    }

    /// Refuses data on which the likelihood of a correlation matrix has no maximum.
    pub(super) fn check_full_rank(&self) -> Result<()> {
        let purpose = format!("the correlation matrix of {} columns", self.dim());
        if self.len() <= self.dim() {
            let problem = format!(
                "too few rows: {purpose} needs at least {}, got {}; a factor copula takes any number",
                self.dim() + 1,
                self.len()
            );
            return Err(Error::input("u", problem));
        }
        let problem = "this is a linear combination of the columns before it; leave it out";
        first_dependent(self.score_corr()?)
            .map_or(Ok(()), |j| Err(Error::input("u", problem).in_column(j)))
    }

    /// The two columns whose dependence is the median of all pairs', or of those of many.
    pub(crate) fn median_pair(&self) -> Result<Option<[usize; 2]>> {
        if self.dim() > MOST_PAIRED {
            let some = self.spread_columns(MOST_PAIRED);
            return Ok(self.of_columns(&some)?.median_pair()?.map(|pair| pair.map(|k| some[k])));
        }
        let corr = self.score_corr()?;
        let mut pairs: Vec<_> = (0..self.dim()).flat_map(|j| (0..j).map(move |i| [i, j])).collect();
        pairs.sort_by(|&a, &b| corr[a].total_cmp(&corr[b]));
        Ok(pairs.get(pairs.len() / 2).copied())
    }
}

/// Rows of observations, each with a weight if they have any.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub columns: &'a [Column],
    pub weights: Option<&'a [f64]>,
    /// The number of observations that a weight of 1 stands for.
    pub unit: f64,
}

impl<'a> Rows<'a> {
    pub(crate) fn all(columns: &'a [Column]) -> Self {
        Self { columns, weights: None, unit: 1.0 }
    }

    pub(super) fn total_weight(self) -> f64 {
        self.weights.map_or(self.columns[0].len() as f64, sum)
    }

    /// The weighted sum of one term for each row. A row without weight adds nothing, even −∞.
    pub(crate) fn add_up(self, terms: &[f64]) -> f64 {
        match self.weights {
            Some(weights) => {
                sum(&map!(x in terms, w in weights => if w > 1e-9 { w * x } else { 0.0 }))
            }
            None => sum(terms),
        }
    }

    /// Each of the `columns`, times the weights.
    pub(crate) fn weigh(self, mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for (column, weights) in columns.iter_mut().zip(self.weights.iter().cycle()) {
            update!(x in column, weight in weights => x * weight);
        }
        columns
    }

    pub(crate) fn loglik(self, copula: &dyn Copula) -> Result<f64> {
        let (len, task_rows) = (self.columns[0].len(), block::rows_per_task(self.columns.len()));
        let of_block = |from: usize| {
            let rows = from..len.min(from + BLOCK_ROWS);
            let columns: Vec<Column> =
                self.columns.iter().map(|u| u[rows.clone()].to_vec()).collect();
            let block = Rows {
                columns: &columns,
                weights: self.weights.map(|weights| &weights[rows]),
                ..self
            };
            Ok(block.add_up(&copula.logpdf_block(&columns)?))
        };
        let of_task =
            |from: usize| (from..len.min(from + task_rows)).step_by(BLOCK_ROWS).map(of_block).sum();
        let total: f64 = parallel::map((0..len).step_by(task_rows), of_task)?.iter().sum();
        if total.is_nan() {
            return Err(Error::fit(
                "u",
                format!("the likelihood of {} is undefined", copula.spec()),
            ));
        }
        Ok(total)
    }

    pub(crate) fn kendall_tau(self) -> Result<Array2<f64>> {
        let shape = (self.columns[0].len(), self.columns.len());
        let logits = Array2::from_shape_fn(shape, |(i, j)| self.columns[j][i].logit());
        let tau = kendall::weighted_matrix(logits.view(), self.weights)?;
        match tau.indexed_iter().find(|&((i, j), tau)| i < j && tau.abs() == 1.0) {
            Some(((i, j), _)) => Err(perfectly_dependent(i, j)),
            None => Ok(tau),
        }
    }
}

/// The order of the points in `columns`.
pub(crate) fn sample_of(columns: &[impl AsRef<[Prob]>]) -> Sample {
    let values = |u: &[Prob]| -> Vec<f64> { map!(u in u => u.value()) };
    Sample::new(&columns.iter().map(|u| values(u.as_ref())).collect::<Vec<_>>())
}

/// Each row's share of the error of Kendall's tau: 2/n times its centred concordance with the
/// others.
pub(crate) fn tau_influence(u: &[Prob], v: &[Prob]) -> Result<Vec<f64>> {
    let n = u.len() as f64;
    let mut balance = vec![0.0; u.len()];
    // Rows tied in a column are counted in two of these quadrants, with opposite signs.
    for (flip_u, flip_v) in itertools::iproduct!([false, true], [false, true]) {
        let sample =
            sample_of(&[map!(u in u => u.flip_if(flip_u)), map!(v in v => v.flip_if(flip_v))]);
        let sign = if flip_u == flip_v { 1.0 } else { -1.0 };
        balance = map!(sum in balance, count in sample.counts(&sample)? => sum + sign * count);
    }
    let mean = sum(&balance) / n;
    Ok(map!(balance in balance => 2.0 * (balance - mean) / (n * (n - 1.0))))
}

fn perfectly_dependent(first: usize, second: usize) -> Error {
    let problem = "these are perfectly dependent: one is a copy or a mirror of the other; leave \
                   one out";
    Error::input("u", problem).in_column(first).in_column(second)
}
