//! First-order linear recurrences, such as those of GARCH and DCC, in vectorised loops.

use std::array::from_fn;

use super::simd::vectorize;

/// A value is found from the one this many places before it, so this many go side by side.
const STRIDE: usize = 8;

/// Each of `now` plus `weight` times the value `LAG` places before it, which may lie in `before`.
#[inline(always)]
fn doubled<const LAG: usize>(
    now: [f64; STRIDE],
    before: [f64; STRIDE],
    weight: f64,
) -> [f64; STRIDE] {
    from_fn(|k| now[k] + weight * if k < LAG { before[k + STRIDE - LAG] } else { now[k - LAG] })
}

/// y(0) = `first` and y(t + 1) = `x`(t) + `weight`·y(t), so one value more than `x` has.
pub(crate) fn accumulate(first: f64, x: &[f64], weight: f64) -> Vec<f64> {
    let mut y = Vec::with_capacity(x.len() + STRIDE);
    y.push(first);
    y.extend_from_slice(x);
    y.resize(y.len().next_multiple_of(STRIDE), 0.0);
    let (groups, square) = (y.as_chunks_mut::<STRIDE>().0, weight * weight);
    let (fourth, eighth) = (square * square, (square * square) * (square * square));
    vectorize(
        #[inline(always)]
        move || {
            let mut last = [[0.0; STRIDE]; 4];
            for group in groups {
                let twos = doubled::<1>(*group, last[0], weight);
                let fours = doubled::<2>(twos, last[1], square);
                let eights = doubled::<4>(fours, last[2], fourth);
                last = [*group, twos, fours, doubled::<8>(eights, last[3], eighth)];
                *group = last[3];
            }
        },
    );
    y.truncate(x.len() + 1);
    y
}

/// y(t) = `x`(t) + `weight`·y(t + 1), from the end back.
pub(crate) fn accumulate_backward(mut x: Vec<f64>, weight: f64) -> Vec<f64> {
    x.reverse();
    let Some((&last, earlier)) = x.split_first() else { return x };
    let mut y = accumulate(last, earlier, weight);
    y.reverse();
    y
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::Stream;

    #[test]
    fn agrees_with_one_step_at_a_time() {
        for (len, weight) in itertools::iproduct!([0, 1, 7, 8, 9, 500], [-0.99, 0.0, 0.9999]) {
            let x = Stream::new(1, 0).normals(len);
            let mut plain = vec![3.0];
            x.iter().for_each(|x| plain.push(x + weight * plain[plain.len() - 1]));
            assert_abs_diff_eq!(accumulate(3.0, &x, weight)[..], plain[..], epsilon = 1e-12);
            plain.reverse();
            let backward = x.iter().rev().copied().chain([3.0]).collect();
            assert_abs_diff_eq!(
                accumulate_backward(backward, weight)[..],
                plain[..],
                epsilon = 1e-12
            );
        }
    }
}
