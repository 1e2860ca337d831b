//! Measures of dependence for any copula.

use ndarray::Array2;

use super::{Copula, Rotation};
use crate::numeric::quadrature::integrate_probability;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, checkpoint, linalg};
use crate::{Error, Result, check};

pub(super) const NO_TAIL_LIMIT: &str =
    "this copula does not state the limit of its tail dependence; ask for it at a level";

/// The chance that one variable is extreme given that another is, in each tail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TailDependence<T = f64> {
    /// Both low: for returns, joint losses.
    pub lower: T,
    /// Both high.
    pub upper: T,
}

/// `of_pair` for a pair, and `measure` of the first two variables for an exchangeable copula.
pub(super) fn of_the_pair<C: Copula + ?Sized, T>(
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

pub(super) fn no_common_value(dim: usize) -> Error {
    Error::Unsupported(format!(
        "this copula of {dim} variable(s) has no one value for all pairs; ask for the matrix"
    ))
}

/// The matrix of `measure` over all pairs, with 1 on the diagonal.
pub(super) fn matrix<C: Copula + ?Sized>(
    copula: &C,
    measure: impl Fn(&dyn Copula) -> Result<f64> + Sync,
) -> Result<Array2<f64>> {
    let dim = copula.dim();
    let of = |i, j| measure(&*copula.subset(&[j, i])?);
    let common = (dim > 1 && copula.is_exchangeable()).then(|| of(1, 0)).transpose()?;
    linalg::symmetric(dim, if common.is_some() { 1 } else { 10_000 }, |i, j| match common {
        _ if i == j => Ok(1.0),
        Some(value) => Ok(value),
        None => checkpoint().and_then(|()| of(i, j)),
    })
}

/// Tail dependence of a pair, in the corner that `rotation` brings to the origin.
pub(super) fn tail<C: Copula + ?Sized>(
    pair: &C,
    rotation: Rotation,
    level: Option<f64>,
) -> Result<f64> {
    let Some(level) = level else {
        return pair.tail_limit(rotation);
    };
    let rule = "the size of the tail, from 1e-150 to 0.5 (0.01 is the outer 1%)";
    check::number("level", level, (1e-150..=0.5).contains(&level), rule)?;
    let point = vec![vec![Prob::new(level)]; 2];
    Ok((pair.rotated_cdf_block(rotation, &point)?[0].value / level).min(1.0))
}

pub(super) fn tail_dependence<C: Copula + ?Sized>(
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

/// 4 E[C(U, V)] − 1.
pub(super) fn tau_by_quadrature<C: Copula + ?Sized>(pair: &C) -> Result<f64> {
    let cdf = |u: &[Column]| Ok(map!(c in pair.cdf_block(u)? => c.value));
    Ok((4.0 * expectation(pair, cdf)? - 1.0).clamp(-1.0, 1.0))
}

/// 12 Cov(U, V).
pub(super) fn rho_by_quadrature<C: Copula + ?Sized>(pair: &C) -> Result<f64> {
    let product =
        |u: &[Column]| Ok(map!(u in u[0], v in u[1] => (u.value() - 0.5) * (v.value() - 0.5)));
    Ok((12.0 * expectation(pair, product)?).clamp(-1.0, 1.0))
}
