//! The standard normal cdf and quantile over whole columns, by polynomials.

use std::f64::consts::SQRT_2;

use crate::numeric::Prob;
use crate::numeric::math::{exp, ln_unchecked, min, polynomial};
use crate::numeric::simd::{all, map, update};

/// The Chebyshev interpolant of P(Z > x)^⅛ for x from 0 to [`BODY`], by rising powers of the
/// distance from the middle of that range.
const BODY_SERIES: [f64; 24] = [
    0.576638674512635,
    -0.18714826480121127,
    -0.0020448026539540537,
    0.006629636932399648,
    -0.00023477878534046388,
    -0.00017265931872265808,
    1.5780991958170045e-05,
    2.1746951882916394e-06,
    -3.330589721185617e-07,
    -9.436883849478983e-09,
    1.9413185486964697e-09,
    4.6269366239397717e-10,
    -7.434925819467544e-11,
    -2.8986711588455646e-12,
    2.1831192902508498e-12,
    -4.569583622519615e-13,
    7.298060081116429e-14,
    -8.340506772548982e-15,
    5.749272744464808e-16,
    2.0335712917232183e-16,
    -1.5924860285635616e-16,
    3.180089943698078e-17,
    1.3893394908334532e-18,
    -7.541350265898825e-19,
];
const BODY: f64 = 4.5;
/// The Chebyshev interpolant of (x + 5)·e^(x²/2)·P(Z > x) for x from 0 to 39, by rising powers of
/// (x − 5)/(x + 5).
const TAIL_SERIES: [f64; 20] = [
    0.7691930497500633,
    -0.665382502890051,
    0.49530561596988265,
    -0.31353315667186776,
    0.16502036617409105,
    -0.06911863868987718,
    0.020795066745481636,
    -0.0029933769900937937,
    -0.0007978690251832338,
    0.0005449006565543404,
    -5.937694704824562e-05,
    -4.976956498793654e-05,
    1.6682346868327044e-05,
    3.998011209426297e-06,
    -2.7650052750077355e-06,
    -3.617233546363933e-07,
    4.1864825573240814e-07,
    6.100501202727516e-08,
    -4.868643968711721e-08,
    -1.317184693038586e-08,
];
/// The Chebyshev interpolant of |x|/√w for w = −ln(4p(1 − p)) up to [`REACH`], by rising powers of
/// (w − 8)/(w + 8).
const QUANTILE_SERIES: [f64; 24] = [
    1.330496098768148,
    0.08369733667187378,
    -0.006531882425140074,
    -0.006671324017480662,
    0.012591431596450528,
    -0.00037351836192912614,
    -0.007974770481291445,
    0.005454860890487586,
    0.006592769930868173,
    -0.005683789806386378,
    -0.004241369882178727,
    0.005047647630329296,
    0.0028303323043924462,
    -0.002356280322906224,
    9.402370283616006e-05,
    0.0006910855087494889,
    -0.0034993478854909547,
    -0.0020911470912770027,
    0.004345571005226044,
    0.00583661067095599,
    0.0020597510138429943,
    -0.0005788683433603695,
    -0.0005978197834448728,
    -0.00012196288034216254,
];
/// A tail of 4e-9.
const REACH: f64 = 18.0;

pub(crate) fn cdf(x: &[f64]) -> Vec<Prob> {
    let mut p: Vec<Prob> = map!(x in x => {
        let root = polynomial(BODY_SERIES, x.abs() - 0.5 * BODY);
        let fourth = (root * root) * (root * root);
        Prob::from_tail(if x == 0.0 { 0.5 } else { min(fourth * fourth, 0.5) }, x > 0.0)
    });
    if !all(x, |x| x.abs() <= BODY) {
        let far = far_cdf(x);
        update!(p in p, x in x, far in far => if x.abs() <= BODY { p } else { far });
    }
    p
}

fn far_cdf(x: &[f64]) -> Vec<Prob> {
    let ratio: Vec<f64> = map!(x in x => {
        let inverse = 1.0 / (min(x.abs(), 39.0) + 5.0);
        inverse * polynomial(TAIL_SERIES, 1.0 - 10.0 * inverse)
    });
    map!(x in x, ratio in ratio => Prob::from_tail(ratio * exp(-0.5 * x * x), x > 0.0))
}

pub(super) fn ppf(p: &[Prob]) -> Vec<f64> {
    let w: Vec<f64> = map!(p in p => {
        let (product, gap) = (4.0 * p.tail() * (1.0 - p.tail()), 1.0 - 2.0 * p.tail());
        // Next to the median, the digits that the product loses are in the gap.
        let rest = if product > 0.5 { (1.0 - product) - gap * gap } else { 0.0 };
        ln_unchecked(product, Some(rest)).abs()
    });
    let mut x: Vec<f64> = map!(w in w, p in p => {
        let size = w.sqrt() * polynomial(QUANTILE_SERIES, (w - 8.0) / (w + 8.0));
        if p.is_upper() { size } else { 0.0 - size }
    });
    if !all(&w, |w| w <= REACH) {
        for (x, p, _) in itertools::izip!(&mut x, p, w).filter(|&(_, _, w)| w > REACH) {
            *x = if p.is_upper() { quantile(p.tail()) } else { -quantile(p.tail()) };
        }
    }
    x
}

/// The x at which the upper tail is `tail`.
pub(super) fn quantile(tail: f64) -> f64 {
    SQRT_2 * statrs::function::erf::erfc_inv(2.0 * tail)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_polynomials_agree_with_statrs_and_libm() {
        for tail in (1..4_000).map(|k| 0.5 * (-(0.006 * f64::from(k)).powi(2)).exp()) {
            let x = quantile(tail);
            assert_relative_eq!(
                ppf(&[Prob::new(tail)])[0],
                -x,
                epsilon = 0.0,
                max_relative = 1e-14
            );
            let (wanted, tolerance) = (0.5 * libm::erfc(x / SQRT_2), 1e-15 * (3.0 + x * x));
            assert_relative_eq!(
                cdf(&[-x])[0].value(),
                wanted,
                epsilon = 0.0,
                max_relative = tolerance
            );
        }
    }
}
