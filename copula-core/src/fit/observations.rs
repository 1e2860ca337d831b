//! Data on the copula's scale, checked and transformed once for all the families fitted to them.

use ndarray::{Array2, ArrayView2};

use crate::copula::{Copula, Rotation};
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::simd::{map, sum};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, parallel};
use crate::stats::{correlation_of, kendall_tau};
use crate::{Error, Result, check, limits};

const MIN_ROWS: usize = 5;

pub(crate) struct Observations {
    blocks: Vec<Vec<Column>>,
    pub(super) columns: Vec<Column>,
    /// The correlations of the normal scores, from which every search starts.
    pub(super) score_corr: Array2<f64>,
}

impl Observations {
    pub(super) fn from_table(u: ArrayView2<f64>) -> Result<Self> {
        check::table("u", u, MIN_ROWS, "fitting a copula")?;
        if u.ncols() < 2 {
            return Err(Error::input("u", "must have at least 2 columns, got 1"));
        }
        let outside = |value: f64| {
            let problem =
                format!("{value:?} is outside (0, 1); pseudo_obs puts data on that scale");
            Error::input("u", problem)
        };
        check::cells(u, |u| u > 0.0 && u < 1.0, outside)?;
        Self::new(block::read(u).iter().map(|u| map!(u in u => Prob::new(u))).collect())
    }

    /// The observations in `columns`, each of which must vary.
    pub(crate) fn new(columns: Vec<Column>) -> Result<Self> {
        limits::check_dim(columns.len(), 1)?;
        let columns: Vec<Column> = columns.iter().map(|u| map!(u in u => u.interior())).collect();
        let score_corr =
            correlation_of(columns.iter().map(|u| Student::normal().ppf(u)).collect())?;
        Ok(Self::with_corr(columns, score_corr))
    }

    fn with_corr(columns: Vec<Column>, score_corr: Array2<f64>) -> Self {
        let rows = columns[0].len();
        let block = |from: usize| {
            columns.iter().map(|u| u[from..rows.min(from + BLOCK_ROWS)].to_vec()).collect()
        };
        Self { blocks: (0..rows).step_by(BLOCK_ROWS).map(block).collect(), columns, score_corr }
    }

    pub(super) fn rotated(&self, rotation: Rotation) -> Self {
        let mut corr = &self.score_corr * rotation.sign();
        corr.diag_mut().fill(1.0);
        Self::with_corr(rotation.apply(&self.columns), corr)
    }

    pub(super) fn dim(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn rows(&self) -> usize {
        self.columns[0].len()
    }

    /// Refuses two columns of which one fixes the other: no copula with a density fits them.
    pub(super) fn check_distinct(&self) -> Result<()> {
        match self.score_corr.indexed_iter().find(|&((i, j), r)| i < j && r.abs() > 1.0 - 1e-12) {
            Some(((i, j), _)) => Err(perfectly_dependent(i, j)),
            None => Ok(()),
        }
    }

    pub(super) fn loglik(&self, copula: &dyn Copula) -> Result<f64> {
        let tasks = self.blocks.chunks(block::rows_per_task(self.dim()) / BLOCK_ROWS);
        let of = |block: &Vec<Column>| Ok(sum(&copula.logpdf_block(block)?));
        let total: f64 = parallel::map(tasks, |blocks| blocks.iter().map(of).sum())?.iter().sum();
        if total.is_nan() {
            return Err(Error::fit(
                "u",
                format!("the likelihood of {} is undefined", copula.spec()),
            ));
        }
        Ok(total)
    }

    pub(super) fn kendall_tau(&self) -> Result<Array2<f64>> {
        let shape = (self.rows(), self.dim());
        let logits = Array2::from_shape_fn(shape, |(i, j)| self.columns[j][i].logit());
        let tau = kendall_tau(logits.view())?;
        match tau.indexed_iter().find(|&((i, j), tau)| i < j && tau.abs() == 1.0) {
            Some(((i, j), _)) => Err(perfectly_dependent(i, j)),
            None => Ok(tau),
        }
    }
}

fn perfectly_dependent(first: usize, second: usize) -> Error {
    let problem = "these are perfectly dependent: one is a copy or a mirror of the other; leave \
                   one out";
    Error::input("u", problem).in_column(first).in_column(second)
}
