//! Location, spread and shape of one finite series.

use crate::numeric::random::hash;
use crate::numeric::simd::{dot, largest_size, map, mean};

/// The mean, and the standard deviation with divisor n.
pub(crate) fn mean_and_sd(x: &[f64]) -> (f64, f64) {
    // In units of the largest value, no square overflows or underflows.
    let unit = largest_size(x).max(f64::MIN_POSITIVE);
    let scaled: Vec<f64> = map!(x in x => x / unit);
    let centre = mean(&scaled);
    let centred: Vec<f64> = map!(x in scaled => x - centre);
    (unit * centre, unit * (dot(&centred, &centred) / x.len() as f64).sqrt())
}

/// The middle value, or the mean of the two middle ones.
pub(crate) fn median(mut x: Vec<f64>) -> f64 {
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
    sorted(x.to_vec()).chunk_by(f64::eq).map(<[f64]>::len).collect()
}

/// The values in rising order.
pub(crate) fn sorted(mut x: Vec<f64>) -> Vec<f64> {
    x.sort_unstable_by(f64::total_cmp);
    x
}

/// The least value and the largest.
pub(crate) fn extremes(x: &[f64]) -> [f64; 2] {
    x.iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], &x| [least.min(x), most.max(x)])
}

/// The quantile of `sorted` values that interpolates between two, as NumPy's does by default.
pub(crate) fn quantile(sorted: &[f64], p: f64) -> f64 {
    let place = p * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

/// Values that vary, less their mean and over their standard deviation with divisor n.
pub(crate) fn standardized(x: &[f64]) -> Vec<f64> {
    let (mean, sd) = mean_and_sd(x);
    map!(x in x => (x - mean) / sd)
}

/// The skewness and the excess kurtosis of values that vary, with divisor n.
pub(crate) fn shape(x: &[f64]) -> [f64; 2] {
    let z = standardized(x);
    let (squares, n) = (z.iter().map(|z| z * z).collect::<Vec<f64>>(), z.len() as f64);
    [dot(&squares, &z) / n, dot(&squares, &squares) / n - 3.0]
}

/// A quick look for a value that occurs `count` times or more in `x`, in a sample that would hold
/// about 16 of them. It may say yes where there is none.
pub(crate) fn may_repeat<T: Copy>(x: &[T], count: usize, value: impl Fn(T) -> f64) -> bool {
    let stride = (count / 16).max(1);
    let pick = |(k, chunk): (usize, &[T])| {
        value(chunk[(((hash(k as u64) >> 32) * chunk.len() as u64) >> 32) as usize])
    };
    may_occur(&x.chunks(stride).enumerate().map(pick).collect::<Vec<_>>(), 3)
}

/// Whether a value occurs `times` times or more in `x`. It may say yes where none does, but seldom.
pub(crate) fn may_occur(x: &[f64], times: usize) -> bool {
    // Values that share a counter go on to another round, with other counters.
    let (last, mut rest) = ((4 * x.len()).next_power_of_two() as u64 - 1, x.to_vec());
    for round in 1..=3 {
        let slots: Vec<u64> = map!(x in rest => hash((x + 0.0).to_bits() ^ round) & last);
        let mut counts = vec![0_u32; last as usize + 1];
        slots.iter().for_each(|&slot| counts[slot as usize] += 1);
        let crowded = rest.iter().zip(slots).filter(|own| counts[own.1 as usize] as usize >= times);
        rest = crowded.map(|own| *own.0).collect();
        if rest.is_empty() {
            return false;
        }
    }
    true
}

/// The values of `x` that are not missing.
pub(crate) fn present(x: &[f64]) -> Vec<f64> {
    x.iter().copied().filter(|x| !x.is_nan()).collect()
}
