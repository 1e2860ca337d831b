//! What the GEV and the GPD share. With y = ln(1 + ξz)/ξ, the first is a Gumbel law of y and the
//! second an exponential one. So each fit is a search in one number: the rate θ = ξ/scale of that
//! transform, with the simple law fitted to the transformed values at each.

use crate::marginal::family::Placement;
use crate::numeric::math::{exp_m1, ln_1p, max};
use crate::numeric::parameter::{Parameter, Role};
use crate::numeric::search;
use crate::numeric::simd::{map, sum};
use crate::{Error, Result};

/// The shapes that a fit searches. Below −1 the likelihood grows without end.
pub(super) const XI_BOUNDS: [f64; 2] = [-1.0, 20.0];
pub(super) const XI: Parameter =
    Parameter::new("xi", XI_BOUNDS[0], XI_BOUNDS[1]).role(Role::TailShape);
/// At or below this shape the estimate is not normal in large samples (Smith, 1985), so neither
/// standard errors nor AIC hold.
pub(crate) const IRREGULAR_XI: f64 = -0.5;
/// A smaller shape is 0 to every digit, and its products could underflow.
const TINY: f64 = 1e-150;

/// The reduced variate ln(1 + ξz)/ξ, which is infinite at the end of the support and past it.
#[inline(always)]
pub(crate) fn reduced(xi: f64, z: f64) -> f64 {
    if xi.abs() < TINY { z } else { ln_1p(max(xi * z, -1.0)) / xi }
}

/// The z whose [`reduced`] variate is `y`.
#[inline(always)]
pub(crate) fn from_reduced(xi: f64, y: f64) -> f64 {
    if xi.abs() < TINY { y } else { exp_m1(xi * y) / xi }
}

/// ln(e⁻ʸ dy/dz) at `z`, whose reduced variate is `y`.
#[inline(always)]
pub(super) fn ln_decay(xi: f64, z: f64, y: f64) -> f64 {
    let inside = if xi == -1.0 { 0.0 } else { -(1.0 + xi) * y };
    if xi * z < -1.0 || y == f64::NEG_INFINITY { f64::NEG_INFINITY } else { inside }
}

/// From transformed values to the simple law's estimate, and its log-density's slope at each value.
pub(super) type Simple = fn(&[f64]) -> Result<(Placement, Vec<f64>)>;

/// The derivative of the profile log-likelihood by θ, and the simple law there.
fn slope(x: &[f64], theta: f64, simple: Simple) -> Result<(f64, Placement)> {
    let y: Vec<f64> = map!(x in x => reduced(theta, x));
    let (placement, pulls) = simple(&y)?;
    let terms: Vec<f64> = map!(x in x, y in y, pull in pulls => {
        let (a, flat) = (theta * x, x / (1.0 + theta * x));
        let series = x * x * (-0.5 + a * (2.0 / 3.0 + a * (-0.75 + a * 0.8)));
        pull * if a.abs() < 1e-3 { series } else { (flat - y) / theta } - flat
    });
    Ok((sum(&terms), placement))
}

/// The shape and placement at the peak of the likelihood that is nearest to ξ = 0, or `None` if it
/// rises all the way to ξ = −1. The values are of size 1, and the largest is above 0.
pub(crate) fn search(x: &[f64], simple: Simple) -> Result<Option<(f64, Placement)>> {
    let rising = slope(x, 0.0, simple)?.0 > 0.0;
    let edge = x.iter().copied().fold(0.0, if rising { f64::min } else { f64::max });
    // As the depth grows, the end of the support closes in on the outermost value.
    let rate = |depth: f64| if edge == 0.0 { exp_m1(depth) } else { exp_m1(-depth) / edge };
    let mut depth = 0.0;
    while depth < 28.0 {
        let next = 1.125 * depth + 0.25;
        let (found, law) = slope(x, rate(next), simple)?;
        if (found > 0.0) != rising {
            let at = &mut |depth| Ok(slope(x, rate(depth), simple)?.0);
            let theta = rate(search::root(at, depth, next, 1e-12)?);
            let Placement { loc, scale } = slope(x, theta, simple)?.1;
            let placement =
                Placement::new(from_reduced(theta, loc), scale * libm::exp(theta * loc))?;
            return Ok((theta * scale > XI_BOUNDS[0]).then_some((theta * scale, placement)));
        }
        if !(XI_BOUNDS[0]..XI_BOUNDS[1]).contains(&(rate(next) * law.scale)) {
            break;
        }
        depth = next;
    }
    let problem = "the likelihood has no maximum: it grows without end as the density piles up on \
                   the lowest value; are many values equal to it?";
    if rising { Err(Error::fit("x", problem)) } else { Ok(None) }
}
