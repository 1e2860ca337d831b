//! What the values in each row say of its factors, and with that the inner products under the inverse
//! of their correlations, by Woodbury's identity.

use std::ops::Range;

use itertools::Itertools;

use crate::Result;
use crate::numeric::factors::{Factors, root_of};
use crate::numeric::linalg::Cholesky;
use crate::numeric::product::combinations;
use crate::numeric::simd::{map, update};
use crate::numeric::{checkpoint, parallel};

type Table = Vec<Vec<f64>>;

/// Consecutive rows with the same gaps.
pub(crate) struct Run {
    pub rows: Range<usize>,
    /// The number of values in each, and the logarithm of the determinant of their correlations.
    pub count: usize,
    pub ln_det: f64,
    /// That of the factors' precision, given those values.
    root: Cholesky,
}

pub(crate) struct Posterior<'a> {
    factors: &'a Factors,
    seen: &'a [Vec<bool>],
    len: usize,
    pub runs: Vec<Run>,
}

/// Sums over the values in each row of some tables.
pub(crate) struct Sums {
    /// At [a][b], for b up to a: xᵀR⁻¹y for the rows x and y of those two tables.
    pub inner: Vec<Table>,
    /// That of the terms.
    pub terms: Vec<f64>,
    /// For each table, BᵀΨ⁻¹x, and in the end that whitened by the precision.
    pulls: Vec<Table>,
}

/// Gives one column of each table, and a term for each row or else none.
type Columns<'a> = &'a (dyn Fn(usize) -> (Table, Vec<f64>) + Sync);

impl<'a> Posterior<'a> {
    /// `seen` says for each column which of the `len` rows have a value, and is empty if all have.
    pub(crate) fn new(factors: &'a Factors, seen: &'a [Vec<bool>], len: usize) -> Result<Self> {
        let mut changes = vec![Vec::new(); if seen.is_empty() { 1 } else { len }];
        for (j, seen) in seen.iter().enumerate() {
            let turns = (0..len).filter(|&row| seen[row] != (row == 0 || seen[row - 1]));
            turns.for_each(|row| changes[row].push(j));
        }
        let (mut precision, mut count) = (factors.precision()?, factors.dim());
        let mut ln_own: f64 = factors.own().iter().map(|&own| libm::log(own)).sum();
        let starts = (0..changes.len()).filter(|&row| row == 0 || !changes[row].is_empty());
        let mut runs = Vec::new();
        for (from, to) in starts.chain([len]).tuple_windows() {
            checkpoint()?;
            for &j in &changes[from] {
                let (sign, own) = (if seen[j][from] { 1.0 } else { -1.0 }, factors.own()[j]);
                let loadings = ndarray::aview1(&factors.loadings()[j]);
                for (mut row, b) in precision.outer_iter_mut().zip(loadings) {
                    row.scaled_add(sign * b / own, &loadings);
                }
                (count, ln_own) =
                    (count.wrapping_add_signed(sign as isize), ln_own + sign * libm::log(own));
            }
            let root = root_of(&precision)?;
            runs.push(Run { rows: from..to, count, ln_det: ln_own + root.ln_det(), root });
        }
        Ok(Self { factors, seen, len, runs })
    }

    /// The sums over these `variables`, as if there were no factors.
    fn part(&self, variables: Range<usize>, columns: Columns) -> Sums {
        let (mut tables, mut inner) = (Vec::<Table>::new(), Vec::<Table>::new());
        let mut terms = vec![0.0; self.len];
        for j in variables.clone() {
            let ((mut own, mut term), weight) = (columns(j), 1.0 / self.factors.own()[j]);
            for (x, seen) in own.iter_mut().chain([&mut term]).zip(self.seen.get(j).iter().cycle())
            {
                update!(x in x, seen in seen => if seen { x } else { 0.0 });
            }
            update!(total in terms, term in term => total + term);
            inner.extend((inner.len()..own.len()).map(|a| vec![vec![0.0; self.len]; a + 1]));
            for (sums, x) in inner.iter_mut().zip(&own) {
                for (sums, y) in sums.iter_mut().zip(&own) {
                    update!(total in sums, x in x, y in y => total + weight * x * y);
                }
            }
            tables.resize(own.len(), Vec::new());
            tables.iter_mut().zip(own).for_each(|(table, x)| table.push(x));
        }
        let (loadings, own) = (self.factors.loadings(), self.factors.own());
        let weights = |k: usize| variables.clone().map(|j| loadings[j][k] / own[j]).collect_vec();
        let weights = (0..self.factors.count()).map(weights).collect_vec();
        let pulls = tables.iter().map(|table| combinations(&weights, table, self.len)).collect();
        Sums { inner, terms, pulls }
    }

    fn whiten(&self, pulls: &mut [Vec<f64>]) {
        for Run { rows, root, .. } in &self.runs {
            let mut white = Vec::new();
            for pull in pulls.iter_mut().map(|pull| &mut pull[rows.clone()]) {
                let own = root.whiten(&white, pull);
                pull.copy_from_slice(&own);
                white.push(own);
            }
        }
    }

    /// The sums for the tables whose `columns` these are. What they hold in the gaps is ignored.
    pub(crate) fn sums(&self, columns: Columns) -> Result<Sums> {
        let dim = self.factors.dim();
        let width = (dim / 32).max(65_536 / self.len).max(32);
        let part =
            |from: usize| checkpoint().map(|()| self.part(from..dim.min(from + width), columns));
        let mut parts = parallel::map((0..dim).step_by(width), part)?;
        let mut all = parts.remove(0);
        for part in parts {
            let sums = all.inner.iter_mut().chain(&mut all.pulls).flatten().chain([&mut all.terms]);
            let more = part.inner.iter().chain(&part.pulls).flatten().chain([&part.terms]);
            sums.zip(more).for_each(|(sums, more)| update!(x in sums, y in more => x + y));
        }
        all.pulls.iter_mut().for_each(|pulls| self.whiten(pulls));
        for (a, sums) in all.inner.iter_mut().enumerate() {
            for (b, sums) in sums.iter_mut().enumerate() {
                for (x, y) in all.pulls[a].iter().zip(&all.pulls[b]) {
                    update!(total in sums, x in x, y in y => total - x * y);
                }
            }
            sums[a] = map!(square in sums[a] => square.abs());
        }
        Ok(all)
    }

    /// A draw of the factors in each row, given the first table of the `sums`, from standard normal
    /// `noise` for each factor.
    pub(super) fn draw(&self, sums: &Sums, mut noise: Table) -> Table {
        for Run { rows, root, .. } in &self.runs {
            for row in rows.clone() {
                let white = sums.pulls[0].iter().zip(&noise).map(|(pull, e)| pull[row] + e[row]);
                let drawn = root.solve_transposed(white.collect());
                noise.iter_mut().zip(drawn).for_each(|(column, f)| column[row] = f);
            }
        }
        noise
    }
}
