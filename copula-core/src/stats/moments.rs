//! Location and spread of one finite series.

use crate::numeric::simd::{dot, map, mean};

/// The mean, and the standard deviation with divisor n.
pub(crate) fn mean_and_sd(x: &[f64]) -> (f64, f64) {
    // In units of the largest value, no square overflows or underflows.
    let unit = x.iter().fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
    let scaled: Vec<f64> = map!(x in x => x / unit);
    let centre = mean(&scaled);
    let centred: Vec<f64> = map!(x in scaled => x - centre);
    (unit * centre, unit * (dot(&centred, &centred) / x.len() as f64).sqrt())
}

/// The middle value, or the mean of the two middle ones.
fn median(mut x: Vec<f64>) -> f64 {
    let n = x.len();
    let upper = *x.select_nth_unstable_by(n / 2, f64::total_cmp).1;
    let lower = *x.select_nth_unstable_by((n - 1) / 2, f64::total_cmp).1;
    0.5 * lower + 0.5 * upper
}

/// The median, and a spread that outliers do not move: the median distance from it, or the mean
/// distance if half the values are equal.
pub(crate) fn median_and_spread(x: &[f64]) -> (f64, f64) {
    let centre = median(x.to_vec());
    let distances: Vec<f64> = map!(x in x => (x - centre).abs());
    let mean_distance = mean(&distances);
    match median(distances) {
        0.0 => (centre, mean_distance),
        spread => (centre, spread),
    }
}

/// How often each distinct value stands in `x`.
pub(crate) fn tie_counts(x: &[f64]) -> Vec<usize> {
    let mut sorted = x.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.chunk_by(f64::eq).map(<[f64]>::len).collect()
}
