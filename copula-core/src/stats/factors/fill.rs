//! Values for the gaps of a table, from each column's regression on the factors.
//!
//! The factors are drawn given each row's values, and a gap gets its regression's value plus noise.
//! That is stochastic EM with the same random numbers in every round. A regression takes only the rows
//! that its column has, so a late start does not slow the rounds down.

use itertools::Itertools;
use ndarray::{Array2, Array3, Axis, s};

use super::{Analysis, Posterior};
use crate::Result;
use crate::numeric::factors::{Factors, root_of};
use crate::numeric::score::combine;
use crate::numeric::simd::{dot, map, sum, update};
use crate::numeric::{Stream, parallel};

/// The sums of the factors' products are kept up to every so many rows.
const STRIDE: usize = 16;

/// The factors in each row, and a constant after them if the regressions have one.
pub(crate) struct Drawn<'a> {
    analysis: &'a Analysis<'a>,
    columns: Vec<Vec<f64>>,
    /// The sums of their products over the rows before each multiple of [`STRIDE`].
    running: Array3<f64>,
    /// The mean square of the loadings on each factor, which is their variance in a ridge's prior.
    priors: Vec<f64>,
}

/// A column's regression on the factors.
pub(crate) struct Regression {
    /// Its value in every row.
    pub fitted: Vec<f64>,
    /// The standard deviation of what it leaves.
    pub sd: f64,
}

fn add_products(sums: &mut Array2<f64>, columns: &[Vec<f64>], row: usize) {
    let values: ndarray::Array1<f64> = columns.iter().map(|f| f[row]).collect();
    sums.outer_iter_mut().zip(&values).for_each(|(mut sums, &f)| sums.scaled_add(f, &values));
}

fn mean_square(factors: &Factors, k: usize) -> f64 {
    let column = factors.column(k);
    (dot(&column, &column) / column.len() as f64).max(1e-12)
}

impl Analysis<'_> {
    /// A draw of the factors given the values of `z`, for regressions with or without an `intercept`.
    pub(crate) fn drawn(&self, z: &[Vec<f64>], intercept: bool) -> Result<Drawn<'_>> {
        let (count, mut stream) = (self.factors.count(), Stream::new(1, 16));
        let posterior = Posterior::new(&self.factors, self.seen, self.rows)?;
        let scaled = |j: usize| {
            let unit = 1.0 / self.scales[j];
            (vec![map!(z in z[j] => unit * z)], Vec::new())
        };
        let noise = (0..count).map(|_| stream.normals(self.rows)).collect();
        let mut columns = posterior.draw(&posterior.sums(&scaled)?, noise);
        columns.extend(intercept.then(|| vec![1.0; self.rows]));
        let size = columns.len();
        let mut running = Array3::zeros((self.rows / STRIDE + 1, size, size));
        let mut sums = Array2::zeros((size, size));
        for row in 0..self.rows / STRIDE * STRIDE {
            add_products(&mut sums, &columns, row);
            if (row + 1) % STRIDE == 0 {
                running.index_axis_mut(Axis(0), (row + 1) / STRIDE).assign(&sums);
            }
        }
        let priors = (0..count).map(|k| mean_square(&self.factors, k)).collect();
        Ok(Drawn { analysis: self, columns, running, priors })
    }

    /// Draws the gaps of `z` anew, while the analysis [is open](Self::is_open).
    pub(crate) fn fill(&self, z: &mut [Vec<f64>], intercept: bool) -> Result<()> {
        if self.seen.is_empty() || self.rounds == 0 || !self.is_open() {
            return Ok(());
        }
        let drawn = self.drawn(z, intercept)?;
        let with_gaps =
            z.iter_mut().zip(self.seen).enumerate().filter(|own| own.1.1.contains(&false));
        parallel::map(with_gaps.collect_vec().into_iter(), |(j, (z, seen))| {
            let Regression { fitted, sd } = drawn.regress(j, z)?;
            let noise = Stream::new(16, j as u64).normals(z.len());
            update!(z in z, seen in seen, mean in fitted, e in noise => if seen { z } else { mean + sd * e });
            Ok(())
        })
        .map(drop)
    }
}

impl Drawn<'_> {
    /// The sums of the factors' products over all the rows but those in the gaps of `seen`.
    fn products(&self, seen: &[bool]) -> Array2<f64> {
        let (size, whole) = (self.columns.len(), self.running.len_of(Axis(0)) - 1);
        let mut sums = self.running.index_axis(Axis(0), whole).to_owned();
        let mut missed = Array2::zeros((size, size));
        for (k, seen) in seen.chunks(STRIDE).enumerate() {
            let rows = |wanted: bool| seen.iter().positions(move |&own| own == wanted);
            if k == whole {
                rows(true).for_each(|row| add_products(&mut sums, &self.columns, k * STRIDE + row));
            } else if seen.contains(&true) {
                rows(false)
                    .for_each(|row| add_products(&mut missed, &self.columns, k * STRIDE + row));
            } else {
                missed += &self.running.slice(s![k + 1, .., ..]);
                missed -= &self.running.slice(s![k, .., ..]);
            }
        }
        sums - missed
    }

    /// The ridge regression of column `j`, whose values are `z`, over the rows that it has.
    pub(crate) fn regress(&self, j: usize, z: &[f64]) -> Result<Regression> {
        let (all, own) = (vec![true; z.len()], self.analysis.factors.own()[j]);
        let seen = self.analysis.seen.get(j).unwrap_or(&all);
        let count = sum(&map!(seen in seen => f64::from(seen)));
        let (mut matrix, mut spent) = (self.products(seen), self.columns.len() as f64);
        for (k, ridge) in self.priors.iter().map(|prior| own / prior).enumerate() {
            matrix[[k, k]] += ridge;
            spent -= ridge / matrix[[k, k]];
        }
        let known: Vec<f64> = map!(z in z, seen in seen => if seen { z } else { 0.0 });
        let pulls = self.columns.iter().map(|f| dot(f, &known)).collect_vec();
        let fitted = combine(&root_of(&matrix)?.solve(&pulls), &self.columns, z.len());
        let left: Vec<f64> =
            map!(z in z, mean in fitted, seen in seen => if seen { z - mean } else { 0.0 });
        let sd = (dot(&left, &left) / (count - spent).max(0.25 * count)).sqrt();
        Ok(Regression { fitted, sd: sd.max(1e-150) })
    }
}
