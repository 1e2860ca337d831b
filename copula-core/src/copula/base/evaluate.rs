//! From a caller's table to a copula's block methods and back: checks, and the edges of the cube.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::copula::Copula;
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, checkpoint};
use crate::{Error, Result, check};

/// Checks that `variables` are some of `dim` variables, each at most once.
pub(crate) fn check_variables(argument: &str, variables: &[usize], dim: usize) -> Result<()> {
    let mut seen = vec![false; dim];
    for &variable in variables {
        let problem = match seen.get_mut(variable).map(|seen| std::mem::replace(seen, true)) {
            Some(false) => continue,
            Some(true) => format!("variable {variable} stands twice"),
            None => format!("there is no variable {variable}; they run from 0 to {}", dim - 1),
        };
        return Err(Error::input(argument, problem));
    }
    Ok(())
}

/// The block of probabilities for raw `columns` that start at row `first`.
fn probabilities(argument: &str, first: usize, columns: &[Vec<f64>]) -> Result<Vec<Column>> {
    let error = |value, column| check::not_probability(argument, value).in_column(column);
    block::check_values(first, columns, block::is_probability, error)?;
    Ok(columns.iter().map(|column| map!(u in column => Prob::new(u).interior())).collect())
}

pub(super) fn by_row(
    dim: usize,
    u: ArrayView2<f64>,
    kernel: &(dyn Fn(&[Column]) -> Result<Vec<f64>> + Sync),
) -> Result<Array1<f64>> {
    check::width("u", u, dim)?;
    block::map_rows(u, |first, columns| kernel(&probabilities("u", first, &columns)?))
}

/// The log-density of columns of any length.
pub(crate) fn ln_densities(copula: &dyn Copula, u: &[Column]) -> Result<Vec<f64>> {
    let (len, mut found) = (u[0].len(), Vec::with_capacity(u[0].len()));
    for from in (0..len).step_by(BLOCK_ROWS) {
        checkpoint()?;
        let rows = from..len.min(from + BLOCK_ROWS);
        let block: Vec<Column> = u.iter().map(|u| u[rows.clone()].to_vec()).collect();
        let ln_f = [copula.logpdf_block(&block)?];
        block::check_result(&ln_f, rows.len(), 1)?;
        found.extend(&ln_f[0]);
    }
    Ok(found)
}

pub(crate) fn cdf<C: Copula + ?Sized>(copula: &C, u: ArrayView2<f64>) -> Result<Array1<Estimate>> {
    check::width("u", u, copula.dim())?;
    let table = block::map_table(u, 2, |first, columns| {
        let found = copula.cdf_block(&probabilities("u", first, &columns)?)?;
        Ok(vec![map!(found in found => found.value), map!(found in found => found.error)])
    })?;
    Ok(within_bounds(table.view(), u))
}

/// Every copula lies between the Fréchet bounds, and on the edges of the cube they meet.
fn within_bounds(table: ArrayView2<f64>, u: ArrayView2<f64>) -> Array1<Estimate> {
    let bounded = |(found, u): (ArrayView1<f64>, ArrayView1<f64>)| {
        let (upper, shortfall) = u.fold((1.0, 0.0), |(least, shortfall): (f64, f64), &u| {
            (least.min(u), shortfall + (1.0 - least.max(u)))
        });
        let lower = (upper - shortfall).max(0.0);
        Estimate { value: found[0].clamp(lower, upper), error: found[1].min(upper - lower) }
    };
    table.outer_iter().zip(u.outer_iter()).map(bounded).collect()
}

/// A conditional cdf or quantile as `f64`. Whatever the condition, it takes 0 to 0 and 1 to 1.
fn keeping_edges(argument: &[f64], result: &[Prob]) -> Vec<f64> {
    map!(x in argument, p in result => if x == 0.0 || x == 1.0 { x.abs() } else { p.value() })
}

type Transform<'a> = dyn Fn(&[Column]) -> Result<Vec<Column>> + Sync + 'a;

pub(crate) fn transform(
    argument: &str,
    dim: usize,
    u: ArrayView2<f64>,
    kernel: &Transform,
) -> Result<Array2<f64>> {
    check::width(argument, u, dim)?;
    block::map_table(u, dim, |first, columns| {
        let result = kernel(&probabilities(argument, first, &columns)?)?;
        block::check_shape(&result, columns[0].len(), dim)?;
        Ok(columns.iter().zip(&result).map(|(x, p)| keeping_edges(x, p)).collect())
    })
}

/// The second column of `kernel`, run on the pair with variable `given` put first.
pub(crate) fn conditional<C: Copula + ?Sized>(
    copula: &C,
    u: ArrayView2<f64>,
    given: usize,
    kernel: fn(&dyn Copula, &[Column]) -> Result<Vec<Column>>,
) -> Result<Array1<f64>> {
    if copula.dim() != 2 {
        return Err(Error::Unsupported(format!(
            "cond_cdf and cond_ppf are for pairs, and this copula has {} variables; use \
             rosenblatt or inverse_rosenblatt",
            copula.dim()
        )));
    }
    check_variables("given", &[given], 2)?;
    check::width("u", u, 2)?;
    let pair = copula.subset(&[given, 1 - given])?;
    second_column(u, given, &|u| kernel(&*pair, u))
}

fn second_column(u: ArrayView2<f64>, given: usize, kernel: &Transform) -> Result<Array1<f64>> {
    block::map_rows(u, |first, columns| {
        let mut ordered = probabilities("u", first, &columns)?;
        ordered.swap(0, given);
        let result = kernel(&ordered)?;
        block::check_shape(&result, columns[0].len(), 2)?;
        Ok(keeping_edges(&columns[1 - given], &result[1]))
    })
}
