//! Least squares with a constant, by Gram and Schmidt's orthogonal columns.

use super::moments::mean_and_sd;
use crate::numeric::checkpoint;
use crate::numeric::simd::{dot, update};
use crate::{Error, Result};

/// A column is collinear with others if they leave less than this share of its length.
pub(super) const COLLINEAR: f64 = 1e-7;

/// Orthonormal columns that span the constant and the regressors added so far.
struct Basis {
    columns: Vec<Vec<f64>>,
    /// The coordinates of the constant and of each regressor: the columns of a triangular matrix.
    coordinates: Vec<Vec<f64>>,
}

impl Basis {
    /// Takes from `x` all that the columns explain, and gives its coordinates.
    fn project(&self, x: &mut [f64]) -> Vec<f64> {
        let mut found = vec![0.0; self.columns.len()];
        // The second pass takes out what the rounding of the first left.
        for k in (0..found.len()).chain(0..found.len()) {
            let share = dot(&self.columns[k], x);
            update!(x in x, q in self.columns[k] => x - share * q);
            found[k] += share;
        }
        found
    }

    /// The weights of the constant and the regressors that give these coordinates.
    fn solve(&self, mut weights: Vec<f64>) -> Vec<f64> {
        for (k, column) in self.coordinates.iter().enumerate().rev() {
            weights[k] /= column[k];
            (0..k).for_each(|i| weights[i] -= column[i] * weights[k]);
        }
        weights
    }
}

pub(crate) struct LeastSquares {
    basis: Basis,
    /// The constant, and then the slope of each regressor.
    pub coefficients: Vec<f64>,
    pub residuals: Vec<f64>,
    /// The standard deviation of what was explained, with divisor n.
    spread: f64,
}

impl LeastSquares {
    /// Regresses `y` on finite `regressors`. An error is about the columns of `factors`.
    pub(crate) fn new(y: &[f64], regressors: &[&[f64]]) -> Result<Self> {
        let root = (y.len() as f64).sqrt();
        let columns = vec![vec![1.0 / root; y.len()]];
        let mut basis = Basis { columns, coordinates: vec![vec![root]] };
        let spreads: Vec<f64> = regressors.iter().map(|x| mean_and_sd(x).1).collect();
        for (j, regressor) in regressors.iter().enumerate() {
            checkpoint()?;
            let mut rest = regressor.to_vec();
            let (mut coordinates, left) = (basis.project(&mut rest), mean_and_sd(&rest).1);
            if spreads[j] <= 1e-14 * regressor[0].abs() {
                let problem = "it is constant, so it is collinear with alpha; leave it out";
                return Err(Error::input("factors", problem).in_column(j));
            }
            if left <= COLLINEAR * spreads[j] {
                let weights = basis.solve(coordinates);
                let others =
                    (0..j).filter(|&i| (weights[i + 1] * spreads[i]).abs() > 1e-5 * spreads[j]);
                let problem = "these are collinear: one is a linear combination of the rest; leave \
                               one out";
                return Err(others
                    .chain([j])
                    .fold(Error::input("factors", problem), Error::in_column));
            }
            coordinates.push(left * root);
            basis.columns.push(rest.iter().map(|x| x / (left * root)).collect());
            basis.coordinates.push(coordinates);
        }
        let mut residuals = y.to_vec();
        let coefficients = basis.solve(basis.project(&mut residuals));
        Ok(Self { basis, coefficients, residuals, spread: mean_and_sd(y).1 })
    }

    /// Regresses `x`, from the row `first` on, on its own last `lags` values.
    pub(crate) fn on_lags(x: &[f64], lags: usize, first: usize) -> Result<Self> {
        let lagged: Vec<&[f64]> = (1..=lags).map(|lag| &x[first - lag..x.len() - lag]).collect();
        let fixed = "its earlier values fix it exactly, so it has no regression on them";
        match Self::new(&x[first..], &lagged) {
            Err(Error::Input { .. }) => Err(Error::input("x", fixed)),
            Ok(found) if found.spread == 0.0 => Err(Error::input("x", fixed)),
            found => found,
        }
    }

    /// The root of the mean squared residual.
    pub(crate) fn residual_size(&self) -> f64 {
        mean_and_sd(&self.residuals).1
    }

    pub(crate) fn r_squared(&self) -> f64 {
        (1.0 - (self.residual_size() / self.spread).powi(2)).max(0.0)
    }

    /// For each coefficient, the weight of each row of y in it.
    pub(crate) fn weights(&self) -> Vec<Vec<f64>> {
        let of_row =
            |row: usize| self.basis.solve(self.basis.columns.iter().map(|q| q[row]).collect());
        let rows: Vec<Vec<f64>> = (0..self.residuals.len()).map(of_row).collect();
        (0..self.coefficients.len()).map(|k| rows.iter().map(|row| row[k]).collect()).collect()
    }
}
