//! A correlation matrix that is B·Bᵀ off its diagonal, held as the d × k loadings B alone.

use itertools::Itertools;
use ndarray::Array2;

use super::linalg::{Cholesky, gram};
use super::simd::{dot, map, update};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Factors {
    /// A row for each variable, of a length below 1.
    loadings: Vec<Vec<f64>>,
    /// The share of each variable's variance that is its own.
    own: Vec<f64>,
}

/// The inner product of short rows, for which [`dot`] is slow.
fn short_dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

impl Factors {
    /// The share of its variance that the `loadings` leave to a variable.
    pub(crate) fn left_by(loadings: &[f64]) -> f64 {
        (1.0 - loadings[0]) * (1.0 + loadings[0]) - short_dot(&loadings[1..], &loadings[1..])
    }

    pub(crate) fn new(loadings: Vec<Vec<f64>>) -> Self {
        let own = loadings.iter().map(|row| Self::left_by(row).max(0.25 * f64::EPSILON)).collect();
        Self { loadings, own }
    }

    pub(crate) fn dim(&self) -> usize {
        self.own.len()
    }

    /// The number of factors.
    pub(crate) fn count(&self) -> usize {
        self.loadings[0].len()
    }

    pub(crate) fn loadings(&self) -> &[Vec<f64>] {
        &self.loadings
    }

    pub(crate) fn own(&self) -> &[f64] {
        &self.own
    }

    /// Every variable's loading on one `factor`.
    pub(crate) fn column(&self, factor: usize) -> Vec<f64> {
        self.loadings.iter().map(|row| row[factor]).collect()
    }

    pub(crate) fn to_array(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.dim(), self.count()), |(j, k)| self.loadings[j][k])
    }

    pub(crate) fn correlation(&self, i: usize, j: usize) -> f64 {
        if i == j { 1.0 } else { short_dot(&self.loadings[i], &self.loadings[j]) }
    }

    pub(crate) fn matrix(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.dim(), self.dim()), |(i, j)| self.correlation(i, j))
    }

    pub(crate) fn select(&self, variables: &[usize]) -> Self {
        Self::new(variables.iter().map(|&j| self.loadings[j].clone()).collect())
    }

    /// Bᵀx.
    pub(crate) fn exposures(&self, x: &[f64]) -> Vec<f64> {
        (0..self.count()).map(|k| dot(&self.column(k), x)).collect()
    }

    /// The matrix times `x`.
    pub(crate) fn times(&self, x: &[f64]) -> Vec<f64> {
        let exposures = self.exposures(x);
        let entry = |j: usize| short_dot(&self.loadings[j], &exposures) + self.own[j] * x[j];
        (0..self.dim()).map(entry).collect()
    }

    /// The precision of the factors, given all the variables.
    pub(crate) fn precision(&self) -> Result<Array2<f64>> {
        let columns = (0..self.count()).map(|k| self.column(k)).collect_vec();
        let weights: Vec<f64> = map!(own in self.own => 1.0 / own);
        Ok(gram(&columns, Some(&weights))? + Array2::<f64>::eye(self.count()))
    }

    /// The mean of the factors, given the values `x` of all the variables.
    pub(crate) fn expected(&self, x: &[f64]) -> Result<Vec<f64>> {
        let pulls = self.exposures(&map!(x in x, own in self.own => x / own));
        Ok(root_of(&self.precision()?)?.solve(&pulls))
    }

    /// The inverse of the matrix, times `x`.
    pub(crate) fn solve(&self, x: &[f64]) -> Result<Vec<f64>> {
        let factors = self.expected(x)?;
        let entry = |j: usize| (x[j] - short_dot(&self.loadings[j], &factors)) / self.own[j];
        Ok((0..self.dim()).map(entry).collect())
    }
}

/// The Cholesky factor of a `precision` matrix of factors.
pub(crate) fn root_of(precision: &Array2<f64>) -> Result<Cholesky> {
    Cholesky::new(precision.view())
        .map_err(|_| Error::Numeric("the factors leave too little to the variables".to_owned()))
}

/// The Cholesky factor of such a matrix. Below its diagonal, entry (i, j) is the inner product of
/// the loadings of i with the gain of j, as in a Kalman filter of the factors.
#[derive(Debug)]
pub(crate) struct FactorRoot {
    pub factors: Factors,
    pub gains: Vec<Vec<f64>>,
    pub pivots: Vec<f64>,
}

impl FactorRoot {
    /// By Potter's update of a square root of the factors' covariance, which subtracts no squares.
    pub(crate) fn new(factors: Factors) -> Self {
        let count = factors.count();
        let unit = |k: usize| (0..count).map(|i| f64::from(i == k)).collect_vec();
        let mut root = (0..count).map(unit).collect_vec();
        let step = |(loadings, &own): (&Vec<f64>, &f64)| {
            let reach = root.iter().map(|column| short_dot(column, loadings)).collect_vec();
            let (pivot, mut gain) = ((own + short_dot(&reach, &reach)).sqrt(), vec![0.0; count]);
            for (column, weight) in root.iter().zip(reach.iter().map(|a| a / pivot)) {
                update!(gain in gain, x in column => gain + weight * x);
            }
            for (column, share) in root.iter_mut().zip(&reach) {
                let share = share / (pivot + own.sqrt());
                update!(x in column, gain in gain => x - share * gain);
            }
            (gain, pivot)
        };
        let (gains, pivots) = factors.loadings.iter().zip(&factors.own).map(step).unzip();
        Self { factors, gains, pivots }
    }
}
