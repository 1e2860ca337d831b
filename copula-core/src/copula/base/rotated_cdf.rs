//! The cdf of a rotated copula, from the copula's own cdf and conditional cdf.

use crate::copula::{Copula, Rotation};
use crate::numeric::quadrature::integrate_probability;
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, checkpoint};
use crate::{Error, Result};

/// A difference below this share of its terms has lost too many digits.
pub(crate) const CANCELLED: f64 = 1e-3;
/// The most variables whose 2^d corners are summed.
const MAX_SUMMED: usize = 16;

pub(super) fn of_any<C: Copula + ?Sized>(
    copula: &C,
    rotation: Rotation,
    u: &[Column],
) -> Result<Vec<Estimate>> {
    rotation.check(copula.dim())?;
    match (rotation, copula.dim()) {
        (Rotation::Deg0, _) => copula.cdf_block(u),
        (_, 2) => of_pair(copula, rotation, u),
        _ => by_inclusion_exclusion(copula, u),
    }
}

fn of_pair<C: Copula + ?Sized>(
    copula: &C,
    rotation: Rotation,
    u: &[Column],
) -> Result<Vec<Estimate>> {
    let opposite = copula.cdf_block(&rotation.apply(u))?;
    let orders = [copula.subset(&[0, 1])?, copula.subset(&[1, 0])?];
    let corner = |(&u, &v, opposite): (&Prob, &Prob, Estimate)| {
        let value = match rotation {
            Rotation::Deg90 => v.value() - opposite.value,
            Rotation::Deg270 => u.value() - opposite.value,
            _ => u.minus(v.flip()) + opposite.value,
        };
        if value >= CANCELLED * opposite.value && value > 0.0 {
            Ok(Estimate { value, ..opposite })
        } else if u.minus(v) <= 0.0 {
            by_quadrature(&*orders[0], rotation, u, v)
        } else {
            by_quadrature(&*orders[1], rotation.swapped(), v, u)
        }
    };
    itertools::izip!(&u[0], &u[1], opposite).map(corner).collect()
}

/// ∫ P(V ≤ v | U = s) ds from 0 to u, for the rotated pair. Nothing in it is subtracted.
fn by_quadrature(pair: &dyn Copula, rotation: Rotation, u: Prob, v: Prob) -> Result<Estimate> {
    let flipped = rotation.flips(1);
    let conditional = |s: &[Prob]| {
        let w = pair.rosenblatt_block(&rotation.apply(&[s.to_vec(), vec![v; s.len()]]))?;
        Ok(map!(w in w[1] => w.flip_if(flipped).value()))
    };
    integrate_probability(&conditional, u, 0.0)
}

/// The cdf at 180°, as the signed sum of the cdf over the corners of a box.
pub(crate) fn by_inclusion_exclusion<C: Copula + ?Sized>(
    copula: &C,
    u: &[Column],
) -> Result<Vec<Estimate>> {
    if u.len() > MAX_SUMMED {
        return Err(Error::Unsupported(format!(
            "{} has no rotated cdf of its own, and the general one stops at {MAX_SUMMED} variables",
            copula.spec().family()
        )));
    }
    let (flipped, rows) = (Rotation::Deg180.apply(u), u[0].len());
    let ones = vec![Prob::new(1.0).interior(); rows];
    let mut totals = vec![Estimate::exact(1.0); rows];
    for chosen in 1_u32..1 << u.len() {
        checkpoint()?;
        let column = |j: usize| if chosen >> j & 1 == 1 { &flipped[j] } else { &ones };
        let corner: Vec<Column> = (0..u.len()).map(column).cloned().collect();
        let sign = if chosen.count_ones() % 2 == 0 { 1.0 } else { -1.0 };
        for (total, term) in totals.iter_mut().zip(copula.cdf_block(&corner)?) {
            total.value += sign * term.value;
            total.error += term.error + 4.0 * f64::EPSILON * term.value;
        }
    }
    Ok(totals)
}
