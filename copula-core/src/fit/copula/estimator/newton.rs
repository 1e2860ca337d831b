//! Newton's method for the θ of a pair whose family gives a [`SmoothLikelihood`].

use crate::Result;
use crate::copula::Family;
use crate::copula::base::family::SmoothLikelihood;
use crate::numeric::{Prob, checkpoint};

/// After a step of this share of that distance, θ is within about its square of the maximum.
const SETTLED: f64 = 1e-4;
const MAX_STEPS: usize = 12;

/// The θ of the maximum near `start`, and the log-likelihood there. It is `None` for any other
/// family, and if the steps do not settle between independence and a size of `most`.
pub(super) fn maximize(
    family: &dyn Family,
    u: [&[Prob]; 2],
    start: f64,
    most: f64,
) -> Result<Option<[f64; 2]>> {
    let Some(SmoothLikelihood { at: loglik, independent: least }) =
        family.smooth_likelihood(u, start)
    else {
        return Ok(None);
    };
    let (sign, mut theta) = (start.signum(), start.abs());
    for _ in 0..MAX_STEPS {
        checkpoint()?;
        // Far from 0 the log-likelihood is close to a·ln θ − b·θ, which this step solves exactly.
        let [height, slope, bend] = loglik(theta).0;
        let (plain, reach) = (-slope / bend, theta + 1.0 - least);
        let step = plain / (1.0 - plain / reach).max(0.5);
        theta += step;
        if !(bend < 0.0 && theta > least + SmoothLikelihood::CLEAR && theta < most) {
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
    use crate::copula::registry::Entry;
    use crate::numeric::Stream;
    use crate::numeric::simd::sum;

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
            let family = Entry::named(spec.family()).and_then(Entry::parametric).expect("listed");
            let smooth = family.smooth_likelihood([&u[0], &u[1]], theta).expect("in range");
            let (loglik, least, sign) = (smooth.at, smooth.independent, theta.signum());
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
