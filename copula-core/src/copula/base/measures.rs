//! Measures of dependence for any copula.

use ndarray::Array2;

use crate::copula::{Copula, Rotation, TailDependence};
use crate::numeric::quadrature::{integrate_pieces, integrate_probability};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, checkpoint, linalg};
use crate::{Error, Result, check};

pub(crate) const NO_TAIL_LIMIT: &str =
    "this copula does not state the limit of its tail dependence; ask for it at a level";

/// `of_pair` for a pair, and `measure` of the first two variables for an exchangeable copula.
pub(crate) fn of_the_pair<C: Copula + ?Sized, T>(
    copula: &C,
    of_pair: impl FnOnce(&C) -> Result<T>,
    measure: impl FnOnce(&(dyn Copula + 'static)) -> Result<T>,
) -> Result<T> {
    match copula.dim() {
        2 => of_pair(copula),
        3.. if copula.is_exchangeable() => measure(&*copula.subset(&[0, 1])?),
        dim => Err(no_common_value(dim)),
    }
}

pub(crate) fn no_common_value(dim: usize) -> Error {
    Error::Unsupported(format!(
        "this copula of {dim} variable(s) has no one value for all pairs; ask for the matrix"
    ))
}

/// The matrix of `measure` over all pairs, with 1 on the diagonal. A pair with no formula takes its
/// entry from the matrix that is `drawn`.
pub(crate) fn matrix<C: Copula + ?Sized>(
    copula: &C,
    measure: impl Fn(&dyn Copula) -> Result<f64> + Sync,
    drawn: &dyn Fn() -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    let of = |i, j| match copula.subset(&[j, i]) {
        Err(Error::Unsupported(_)) => Ok(None),
        pair => measure(&*pair?).map(Some),
    };
    of_pairs(copula.dim(), copula.is_exchangeable(), &of, drawn)
}

fn of_pairs(
    dim: usize,
    exchangeable: bool,
    of: &(dyn Fn(usize, usize) -> Result<Option<f64>> + Sync),
    drawn: &dyn Fn() -> Result<Array2<f64>>,
) -> Result<Array2<f64>> {
    crate::limits::check_matrix(dim)?;
    // No measure is infinite, so that marks the entries still to be filled.
    let of = |i, j| Ok(of(i, j)?.unwrap_or(f64::INFINITY));
    let common = (dim > 1 && exchangeable).then(|| of(1, 0)).transpose()?;
    let cost = if common.is_some() { 1 } else { 10_000 };
    let mut matrix = linalg::symmetric(dim, cost, &|i, j| match common {
        _ if i == j => Ok(1.0),
        Some(value) => Ok(value),
        None => checkpoint().and_then(|()| of(i, j)),
    })?;
    if matrix.iter().any(|x| x.is_infinite()) {
        matrix.zip_mut_with(&drawn()?, |x, &drawn| *x = if x.is_infinite() { drawn } else { *x });
    }
    Ok(matrix)
}

/// Tail dependence of a pair, in the corner that `rotation` brings to the origin.
pub(crate) fn tail<C: Copula + ?Sized>(
    pair: &C,
    rotation: Rotation,
    level: Option<f64>,
) -> Result<f64> {
    let Some(level) = level else {
        return pair.tail_limit(rotation);
    };
    check::tail_level(level)?;
    let point = vec![vec![Prob::new(level)]; 2];
    Ok((pair.rotated_cdf_block(rotation, &point)?[0].value / level).min(1.0))
}

pub(crate) fn tail_dependence<C: Copula + ?Sized>(
    copula: &C,
    level: Option<f64>,
) -> Result<TailDependence> {
    let of_pair = |pair: &C| {
        let corner = |rotation| tail(pair, rotation, level);
        Ok(TailDependence { lower: corner(Rotation::Deg0)?, upper: corner(Rotation::Deg180)? })
    };
    of_the_pair(copula, of_pair, |pair| pair.tail_dependence(level))
}

/// The mean of `f`(U, V) under a pair.
///
/// It is integrated over U and the conditional probability of V, which stays smooth however
/// closely the mass hugs a diagonal.
fn expectation<C: Copula + ?Sized>(
    pair: &C,
    f: impl Fn(&[Column]) -> Result<Vec<f64>>,
) -> Result<f64> {
    let one = Prob::new(1.0);
    let given = |&u: &Prob| {
        let inner = |w: &[Prob]| {
            let mut point = pair.inverse_rosenblatt_block(&[vec![u; w.len()], w.to_vec()], 1)?;
            point[1] = map!(v in point[1] => v.interior());
            f(&point)
        };
        Ok(integrate_probability(&inner, one, 1e-11 / u.tail().sqrt())?.value)
    };
    Ok(integrate_probability(&|u| u.iter().map(given).collect(), one, 1e-10)?.value)
}

/// 4 E[C(U, V)] − 1, which is 1 − 4∫ K(t) − t dt if Kendall's function K has a formula.
pub(super) fn tau_by_quadrature<C: Copula + ?Sized>(pair: &C) -> Result<f64> {
    if pair.kendall_block(&[Prob::new(0.5)]).is_some() {
        let excess = |t: &[Prob]| {
            Ok(map!(k in pair.kendall_block(t).unwrap_or_default(), t in t => k - t.value()))
        };
        return Ok(1.0 - 4.0 * integrate_probability(&excess, Prob::new(1.0), 1e-14)?.value);
    }
    let cdf = |u: &[Column]| Ok(map!(c in pair.cdf_block(u)? => c.value));
    Ok((4.0 * expectation(pair, cdf)? - 1.0).clamp(-1.0, 1.0))
}

/// 12 Cov(U, V).
pub(crate) fn rho_by_quadrature<C: Copula + ?Sized>(pair: &C) -> Result<f64> {
    let product =
        |u: &[Column]| Ok(map!(u in u[0], v in u[1] => (u.value() - 0.5) * (v.value() - 0.5)));
    Ok((12.0 * expectation(pair, product)?).clamp(-1.0, 1.0))
}

/// 1 − 4∬ P(V ≤ v | u)·P(U ≤ u | v) du dv, which needs neither the cdf nor an inverse.
pub(crate) fn tau_by_conditionals(pair: &dyn Copula) -> Result<f64> {
    let (swapped, jumps) = (pair.subset(&[1, 0])?, pair.jumps(1));
    let across = |&u: &Prob| {
        let product = |v: &[Prob]| {
            let mut point = [vec![u; v.len()], v.to_vec()];
            let first = pair.rosenblatt_block(&point)?;
            point.swap(0, 1);
            let second = swapped.rosenblatt_block(&point)?;
            Ok(map!(a in first[1], b in second[1] => a.value() * b.value()))
        };
        integrate_pieces(&product, &[&jumps[..], &[u, u.flip()]].concat())
    };
    let breaks = [pair.jumps(0), diagonal_breaks(pair)].concat();
    Ok(1.0 - 4.0 * integrate_pieces(&|u| u.iter().map(across).collect(), &breaks)?)
}

/// Where the two diagonals of a pair meet a jump of its second variable.
fn diagonal_breaks<C: Copula + ?Sized>(pair: &C) -> Vec<Prob> {
    pair.jumps(1).into_iter().flat_map(|v| [v, v.flip()]).collect()
}

pub(crate) fn beta<C: Copula + ?Sized>(pair: &C) -> Result<f64> {
    Ok(4.0 * pair.cdf_block(&vec![vec![Prob::new(0.5)]; 2])?[0].value - 1.0)
}

/// 4∫ C(u, u) + C(u, 1 − u) du − 2.
pub(crate) fn gamma<C: Copula + ?Sized>(pair: &C) -> Result<f64> {
    let diagonals = |u: &[Prob]| {
        let along = |flip: bool| pair.cdf_block(&[u.to_vec(), map!(u in u => u.flip_if(flip))]);
        Ok(map!(a in along(false)?, b in along(true)?, u in u => a.value + b.value - u.value()))
    };
    Ok(4.0 * integrate_pieces(&diagonals, &[pair.jumps(0), diagonal_breaks(pair)].concat())?)
}
