//! Which values of a column are tied, and the interval of u that each tie stands for.

use itertools::Itertools;

use crate::numeric::Prob;
use crate::numeric::simd::map;
use crate::stats::moments::{may_occur, may_repeat};

/// The lowest and the highest u that a value may have.
pub(crate) type Interval = [Prob; 2];

/// A tie of a smaller share of the rows is as good as a point.
const NARROW: f64 = 0.005;

/// The tied rows among those `observed`, with their intervals. There are none unless some value
/// occurs more than √n times, since a narrower tie is within the error of the ranks.
pub(super) fn intervals(u: &[Prob], observed: Option<&Vec<bool>>) -> Vec<(usize, Interval)> {
    let rows = || (0..u.len()).filter(|&row| observed.is_none_or(|seen| seen[row]));
    let most = u.len().isqrt();
    if observed.is_none()
        && !(may_repeat(u, most, Prob::value) && may_occur(&map!(u in u => u.value()), most + 1))
    {
        return Vec::new();
    }
    let mut rising = rows().map(|row| (u[row].logit(), row)).collect_vec();
    rising.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (groups, n) = (rising.chunk_by(|a, b| a.0 == b.0).collect_vec(), rising.len() as f64);
    if groups.iter().all(|group| group.len() as f64 <= n.sqrt().max(2.0)) {
        return Vec::new();
    }
    let value = |k: usize| u[groups[k][0].1].value();
    let (mut tied, mut below) = (Vec::new(), 0);
    for (k, group) in groups.iter().enumerate() {
        let share = group.len() as f64 / n;
        // Average ranks, and a margin with an atom, give the middle of the interval. A value that
        // cannot be the middle comes from another rule, and then the counts say where it lies.
        let reach = 0.5 * group.len() as f64 / (n + 1.0);
        let clear = if observed.is_some() { 0.0 } else { reach };
        let room = [
            k.checked_sub(1).map_or(0.0, value),
            if k + 1 < groups.len() { value(k + 1) } else { 1.0 },
        ];
        let ends = match room[0] <= value(k) - clear && value(k) + clear <= room[1] {
            true => [(value(k) - 0.5 * share).max(room[0]), (value(k) + 0.5 * share).min(room[1])],
            false => [below as f64 / n, (below + group.len()) as f64 / n],
        };
        below += group.len();
        if group.len() > 1 && (share >= NARROW || group.len() as f64 > n.sqrt()) {
            tied.extend(group.iter().map(|&(_, row)| (row, ends.map(Prob::new))));
        }
    }
    tied
}
