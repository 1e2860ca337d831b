//! Integrals over the unit cube by quasi-Monte Carlo: Richtmyer's points i·√prime, with the tent
//! map.

use crate::Result;
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::simd::{map, sum};
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint};
use crate::stats::moments::mean_and_sd;

/// Randomly shifted copies of the point set, whose spread gives the error.
const SHIFTS: usize = 12;
/// Standard errors in the stated bound: 99.5% confidence, with 12 shifts.
const CONFIDENCE: f64 = 3.5;
const MAX_POINTS: usize = 1 << 16;

/// Whether an estimate is good enough to stop at.
fn settled(estimate: Estimate) -> bool {
    estimate.error <= f64::min(1e-5, 1e-4 * estimate.value)
}

/// From the columns of a block of points to the integrand at each.
type Integrand<'a> = &'a dyn Fn(&[Vec<f64>]) -> Result<Vec<f64>>;

/// The mean of `f` in `dim` dimensions, from about `most` points in each shift or fewer.
pub(crate) fn integrate(dim: usize, most: usize, f: Integrand) -> Result<Estimate> {
    crate::limits::check_dim(dim, 0)?;
    let prime = |n: &u32| (2..).take_while(|k| k * k <= *n).all(|k| !n.is_multiple_of(k));
    let steps: Vec<f64> =
        (2..).filter(prime).take(dim).map(|p| f64::from(p).sqrt().fract()).collect();
    let mut stream = Stream::new(0, 0);
    let shifts: Vec<Column> = (0..SHIFTS).map(|_| stream.uniforms(steps.len())).collect();
    let (mut totals, mut done) = ([0.0; SHIFTS], 0);
    loop {
        let index: Vec<f64> = (done..done + BLOCK_ROWS).map(|i| i as f64).collect();
        for (total, shift) in totals.iter_mut().zip(&shifts) {
            checkpoint()?;
            let column = |(&step, &shift): (&f64, &Prob)| {
                map!(i in index => {
                    let x = i * step + shift.value();
                    (2.0 * (x - x.floor()) - 1.0).abs()
                })
            };
            *total += sum(&f(&steps.iter().zip(shift).map(column).collect::<Vec<_>>())?);
        }
        done += BLOCK_ROWS;
        let (mean, sd) = mean_and_sd(&totals.map(|total| total / done as f64));
        let error = CONFIDENCE * sd / (SHIFTS as f64 - 1.0).sqrt();
        let estimate = Estimate { value: mean, error };
        if done.is_power_of_two() && (settled(estimate) || done >= most.min(MAX_POINTS)) {
            return Ok(estimate);
        }
    }
}
