//! Newton's method for the θ of a Clayton, Gumbel or Frank pair.
//!
//! The data are transformed once, and each pass gives the log-likelihood with two derivatives. The
//! sums lose digits next to independence, which is left to the general search.

use crate::Result;
use crate::copula::{depth, ordered};
use crate::numeric::jet::Jet;
use crate::numeric::math::{ln, max, min};
use crate::numeric::simd::{map, sum, sums};
use crate::numeric::{Prob, checkpoint};

/// The least distance of θ from independence.
const CLEAR: f64 = 2e-3;
/// After a step of this share of that distance, θ is within about its square of the maximum.
const SETTLED: f64 = 1e-4;
const MAX_STEPS: usize = 12;

type Loglik = Box<dyn Fn(f64) -> Jet>;

/// The sum over rows of a formula's jets.
macro_rules! total {
    ($x:ident in $xs:expr, $y:ident in $ys:expr => $formula:expr) => {
        Jet(sums(
            &$xs,
            &$ys,
            #[inline(always)]
            move |$x, $y| $formula.0,
        ))
    };
}

fn clayton(u: &[Prob], v: &[Prob]) -> Loglik {
    let (x, y) = ordered(&depth(u), depth(v));
    let (n, x_sum, y_sum) = (x.len() as f64, sum(&x), sum(&y));
    Box::new(move |theta| {
        let excess = total!(x in x, y in y =>
            (Jet::growth(y - x, theta) - Jet::growth(-x, theta) + 1.0).ln());
        let theta = Jet::variable(theta);
        (theta + 1.0).ln() * n + theta * (y_sum - x_sum) + y_sum - (theta.recip() + 2.0) * excess
    })
}

fn gumbel(u: &[Prob], v: &[Prob]) -> Loglik {
    let (x, y) = ordered(&depth(u), depth(v));
    let ln_ratio: Vec<f64> = map!(x in x, y in y => ln(y / x));
    let (ratio_sum, constant) = (sum(&ln_ratio), sum(&map!(x in x, y in y => x + y - ln(x))));
    Box::new(move |at| {
        let theta = Jet::variable(at);
        let (alpha, strength, power) = (theta.recip(), theta + -1.0, theta * 2.0 + -1.0);
        let rest = total!(x in x, ln_ratio in ln_ratio => {
            let growth = (Jet::growth(ln_ratio, at) + 1.0).ln() * alpha;
            let z = growth.exp() * x;
            (z + strength).ln() - z - power * growth
        });
        rest + strength * ratio_sum + constant
    })
}

/// In |θ|.
fn frank(u: &[Prob], v: &[Prob], negative: bool) -> Loglik {
    let low: Vec<f64> = map!(u in u, v in v => min(u.value(), v.flip_if(negative).value()));
    let high: Vec<f64> = map!(u in u, v in v => max(u.value(), v.flip_if(negative).value()));
    let (n, gaps) = (low.len() as f64, sum(&high) - sum(&low));
    Box::new(move |at| {
        let denominators = total!(a in low, b in high =>
            (Jet::growth(a - b, at) - Jet::growth(-b, at) - Jet::growth(a - 1.0, at) + 1.0).ln());
        let theta = Jet::variable(at);
        (theta - theta * Jet::growth(-1.0, at)).ln() * n - theta * gaps - denominators * 2.0
    })
}

/// The log-likelihood, the θ of independence, and the sign that turns its argument into θ.
fn prepare(family: &str, u: &[Prob], v: &[Prob], theta: f64) -> Option<(Loglik, f64, f64)> {
    match family {
        "clayton" if theta > CLEAR => Some((clayton(u, v), 0.0, 1.0)),
        "gumbel" if theta > 1.0 + CLEAR => Some((gumbel(u, v), 1.0, 1.0)),
        "frank" if theta.abs() > CLEAR => Some((frank(u, v, theta < 0.0), 0.0, theta.signum())),
        _ => None,
    }
}

/// The θ of the maximum near `start`, and the log-likelihood there. It is `None` for any other
/// family, and if the steps do not settle between independence and a size of `most`.
pub(super) fn maximize(
    family: &str,
    [u, v]: [&[Prob]; 2],
    start: f64,
    most: f64,
) -> Result<Option<[f64; 2]>> {
    let Some((loglik, least, sign)) = prepare(family, u, v, start) else { return Ok(None) };
    let mut theta = sign * start;
    for _ in 0..MAX_STEPS {
        checkpoint()?;
        // Far from 0 the log-likelihood is close to a·ln θ − b·θ, which this step solves exactly.
        let [height, slope, bend] = loglik(theta).0;
        let (plain, reach) = (-slope / bend, theta + 1.0 - least);
        let step = plain / (1.0 - plain / reach).max(0.5);
        theta += step;
        if !(bend < 0.0 && theta > least + CLEAR && theta < most) {
            break;
        } else if step.abs() < SETTLED * (theta - least) {
            return Ok(Some([sign * theta, height + step * (slope + 0.5 * step * bend)]));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::copula::from_tau;
    use crate::numeric::Stream;

    #[test]
    fn the_sums_are_the_log_likelihood_and_its_derivatives() -> Result<()> {
        let taus = [0.003, 0.05, 0.5, 0.9, 0.995];
        let cases = itertools::iproduct!(["clayton", "gumbel", "frank"], taus);
        for (family, tau) in cases.chain([("frank", -0.4)]) {
            let copula = from_tau(family, tau, 2)?;
            let (theta, spec) = (copula.spec().number("theta")?, copula.spec());
            let mut u = copula.sample_block(&mut Stream::new(1, 0), 300)?;
            (u[0][0], u[1][0]) = (Prob::new(1e-12).flip(), Prob::new(1e-9).flip());
            (u[0][1], u[1][1]) = (Prob::new(1e-300), Prob::new(1e-200));
            let (loglik, least, sign) = prepare(family, &u[0], &u[1], theta).expect("in range");
            let family = crate::copula::base::family::Family::named(spec.family()).expect("listed");
            let exact = |x: f64| Ok(sum(&family.member(&[sign * x], 2)?.logpdf_block(&u)?));
            let (at, h) = (sign * theta, 1e-3 * (sign * theta - least));
            let [below, middle, above]: [f64; 3] = [exact(at - h)?, exact(at)?, exact(at + h)?];
            let [height, slope, bend] = loglik(at).0;
            assert_relative_eq!(height, middle, epsilon = 1e-11, max_relative = 1e-11);
            let (near, far) = (above - below, exact(at + 2.0 * h)? - exact(at - 2.0 * h)?);
            assert_relative_eq!(slope, (8.0 * near - far) / (12.0 * h), max_relative = 1e-4);
            assert_relative_eq!(
                bend,
                (above - 2.0 * middle + below) / (h * h),
                max_relative = 1e-3
            );
        }
        Ok(())
    }
}
