//! A copula's mean density over each row's box: its intervals, beside the values that are points.
//!
//! For a pair that has a formula. With more variables it is simulated, by the method of Geweke,
//! Hajivassiliou and Keane: each interval is drawn from in turn, given the variables before it.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::{Interval, Intervals};
use crate::Result;
use crate::copula::base::family::Structure;
use crate::copula::base::sequential::invert;
use crate::copula::registry::{Candidate, Entry};
use crate::copula::vine::Link;
use crate::copula::{Copula, Elliptical, ln_sum, name_of};
use crate::fit::copula::estimator::{Estimator, scores};
use crate::fit::copula::observations::normal_score_corr;
use crate::fit::inference::covariance::Table;
use crate::numeric::math::ln;
use crate::numeric::simd::{map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Prob, Stream, between, parallel};

/// A difference of cdfs that is smaller has lost its digits, and the density stands in for it.
const LEAST_MASS: f64 = 1e-12;
/// The most variables whose boxes are simulated.
pub(crate) const MOST_SIMULATED: usize = 20;

/// For each of `len` rows, the interval of each variable that has one.
fn by_row(intervals: &[Intervals], len: usize) -> Vec<Vec<Option<Interval>>> {
    let mut ends = vec![vec![None; intervals.len()]; len];
    for (j, own) in intervals.iter().enumerate() {
        own.iter().for_each(|&(row, interval)| ends[row][j] = Some(interval));
    }
    ends
}

/// The cdf of a `pair` at `points`. Counts give the same few points again and again.
fn cdfs(pair: &dyn Copula, points: Vec<[f64; 2]>) -> Result<Vec<f64>> {
    let points = points.into_iter().map(|point| point.map(f64::to_bits)).collect_vec();
    let distinct = points.iter().copied().sorted_unstable().dedup().collect_vec();
    let table = Array2::from_shape_fn((distinct.len(), 2), |(k, j)| f64::from_bits(distinct[k][j]));
    let found = pair.cdf(table.view())?;
    Ok(points.iter().map(|point| found[distinct.partition_point(|own| own < point)]).collect())
}

/// For each row `u` of a pair, the log of the mean density over its `intervals`.
pub(crate) fn of_pair(
    pair: &dyn Copula,
    u: &[Column],
    intervals: &[Intervals],
) -> Result<Vec<f64>> {
    let mut ends = vec![[None; 2]; u[0].len()];
    for (j, own) in intervals.iter().enumerate() {
        own.iter().for_each(|&(row, interval)| ends[row][j] = Some(interval.map(Prob::value)));
    }
    let mut terms = pair.logpdf_block(u)?;
    let mut set = |row: usize, mass: f64, size: f64| {
        terms[row] = if mass > LEAST_MASS { libm::log(mass / size) } else { terms[row] };
    };
    for (tied, given) in [(0, 1), (1, 0)] {
        let alone =
            |row: usize| Some((row, ends[row][tied].filter(|_| ends[row][given].is_none())?));
        let rows = (0..ends.len()).filter_map(alone).collect_vec();
        let point = |(k, j): (usize, usize)| {
            let (row, interval) = rows[k / 2];
            if j == tied { interval[k % 2] } else { u[given][row].value() }
        };
        let cdf = pair.cond_cdf(Array2::from_shape_fn((2 * rows.len(), 2), point).view(), given)?;
        for (k, &(row, [low, high])) in rows.iter().enumerate() {
            set(row, cdf[2 * k + 1] - cdf[2 * k], high - low);
        }
    }
    let boxes =
        ends.iter().enumerate().filter_map(|(row, [a, b])| Some((row, (*a)?, (*b)?))).collect_vec();
    let corners = boxes.iter().flat_map(|(_, a, b)| [0, 1, 2, 3].map(|k| [a[k & 1], b[k >> 1]]));
    for (cdf, (row, a, b)) in cdfs(pair, corners.collect())?.chunks(4).zip(&boxes) {
        set(*row, (cdf[3] - cdf[2]) - (cdf[1] - cdf[0]), (a[1] - a[0]) * (b[1] - b[0]));
    }
    Ok(terms)
}

/// What an edge of a vine hands to the next tree: for each of its two variables, the points and the
/// intervals of its cdf given the other's point or interval (Panagiotelis, Czado and Joe, 2012).
pub(crate) fn outputs(
    link: &Link,
    u: &[Column; 2],
    intervals: &[Intervals; 2],
) -> Result<[(Column, Intervals); 2]> {
    let [first, second] = link.outputs(u)?;
    let mut found = [(first, intervals[0].clone()), (second, intervals[1].clone())];
    if link.independent || intervals.iter().all(Vec::is_empty) {
        return Ok(found);
    }
    let ends = by_row(intervals, u[0].len());
    for (side, (points, own)) in found.iter_mut().enumerate() {
        let given = |&(row, _): &(usize, Prob)| {
            ends[row][1 - side].filter(|[low, high]| high.minus(*low) > LEAST_MASS)
        };
        // Each end of an interval, and each point that is given an interval.
        let alone = intervals[1 - side].iter().filter(|own| ends[own.0][side].is_none());
        let alone = alone.map(|&(row, _)| (row, u[side][row])).collect_vec();
        let at = own
            .iter()
            .flat_map(|&(row, ends)| ends.map(|end| (row, end)))
            .chain(alone)
            .collect_vec();
        let (inner, others): (Column, Column) =
            at.iter().map(|&(row, x)| (x.interior(), u[1 - side][row])).unzip();
        let mut moved = link.cdf(side, &inner, &others)?;
        let wide =
            at.iter().enumerate().filter_map(|(k, own)| Some((k, given(own)?))).collect_vec();
        let point = |x: Prob, y: Prob| if side == 0 { [x, y] } else { [y, x] }.map(Prob::value);
        let corners = wide.iter().flat_map(|(k, other)| other.map(|end| point(at[*k].1, end)));
        for (cdf, (k, [low, high])) in cdfs(&**link.pair(), corners.collect())?.chunks(2).zip(&wide)
        {
            moved[*k] = Prob::new(((cdf[1] - cdf[0]) / high.minus(*low)).clamp(1e-15, 1.0 - 1e-15));
        }
        for (k, (&(row, x), p)) in at.iter().zip(moved).enumerate() {
            match own.get_mut(k / 2) {
                Some((_, ends)) => ends[k % 2] = if x.tail() == 0.0 { x } else { p },
                None => points[row] = p,
            }
        }
    }
    Ok(found)
}

/// Points in the boxes of the rows that have one, and weights that make their mean density the box's.
pub(crate) struct Draws {
    rows: Vec<usize>,
    /// For each draw, its points and the logarithms of their weights.
    each: Vec<(Vec<Column>, Vec<f64>)>,
}

/// The copula to draw from for `copula`: itself if that is quick, or else a t copula like it.
fn proposal(copula: &Arc<dyn Copula>) -> Result<Arc<dyn Copula>> {
    let is_quick = |own: Candidate| match own.entry {
        Entry::Parametric(_) => true,
        Entry::Structured(family) => matches!(family.structure, Structure::Elliptical(_)),
    };
    if Candidate::named(&name_of(&copula.spec()), copula.dim()).is_ok_and(is_quick) {
        return Ok(copula.clone());
    }
    let mut u = copula.sample_block(&mut Stream::new(0, 17), 4_096)?;
    u.iter_mut().for_each(|u| update!(u in u => u.interior()));
    let corr = normal_score_corr(&u)? * 0.97 + Array2::<f64>::eye(u.len()) * 0.03;
    Ok(Arc::new(Elliptical::new(corr.view(), Student::new(6.0))?))
}

impl Draws {
    /// `count` draws for each row of `u` that has `intervals`, which suit `copula` and those near it. A
    /// row's draws are a lattice with a random shift, folded so that its error falls faster, and are the same every time.
    pub(crate) fn new(
        copula: &Arc<dyn Copula>,
        u: &[Column],
        intervals: &[Intervals],
        count: usize,
    ) -> Result<Self> {
        let (dim, ends, proposal) = (u.len(), by_row(intervals, u[0].len()), proposal(copula)?);
        let mut alike = BTreeMap::<(Vec<bool>, Option<usize>), Vec<usize>>::new();
        for (row, own) in ends.iter().enumerate().filter(|(_, own)| own.iter().any(Option::is_some))
        {
            let widths = own.iter().map(|ends| ends.map_or(2.0, |[low, high]| high.minus(low)));
            let narrowest = widths.position_min_by(f64::total_cmp);
            alike
                .entry((own.iter().map(Option::is_some).collect(), narrowest))
                .or_default()
                .push(row);
        }
        let primes = (2..).filter(|&n: &u32| (2..n).all(|k| n % k != 0));
        let strides = std::iter::once(1.0 / count as f64)
            .chain(primes.map(|n| f64::from(n).sqrt()))
            .take(dim)
            .collect_vec();
        let (mut stream, mut parts) = (Stream::new(0, 18), Vec::new());
        for ((is_wide, narrowest), rows) in &alike {
            // What says the most comes first: the points, and then the narrowest interval.
            let order =
                (0..dim).sorted_by_key(|&j| (is_wide[j], Some(j) != *narrowest)).collect_vec();
            let shifts = (0..dim).map(|_| stream.uniforms(rows.len())).collect_vec();
            parts.push((proposal.subset(&order)?, order, is_wide, rows, shifts));
        }
        let draw = |k: usize| {
            let (mut points, mut ln_weights) = (vec![Vec::new(); dim], Vec::new());
            for (ordered, order, is_wide, rows, shifts) in &parts {
                let (mut next, mut strides) = (ordered.sequential(rows.len()), strides.iter());
                let mut own = vec![-ln(count as f64); rows.len()];
                for &j in order {
                    let mut x = rows.iter().map(|&row| u[j][row]).collect_vec();
                    let Some(stride) = is_wide[j].then(|| strides.next()).flatten() else {
                        next.pass(&x)?;
                        points[j].extend(x);
                        continue;
                    };
                    let [low, high] = [0, 1].map(|side| {
                        rows.iter()
                            .filter_map(|&row| Some(ends[row][j]?[side].interior()))
                            .collect_vec()
                    });
                    let (from, to) = (next.cdf(&low)?, next.cdf(&high)?);
                    let w: Column = map!(from in from, to in to, shift in shifts[j] =>
                        between(from, to, Prob::new((2.0 * (shift.value() + k as f64 * stride).fract() - 1.0).abs())));
                    x = map!(x in invert(&mut |x| next.cdf(x), &w)?, low in low, high in high =>
                        if x.minus(low) < 0.0 { low } else if x.minus(high) > 0.0 { high } else { x.interior() });
                    let ln_f = next.pass(&x)?;
                    for (row, total) in own.iter_mut().enumerate() {
                        let share = to[row].minus(from[row]) / high[row].minus(low[row]);
                        // Where the conditional law has no digits left, the draw stands for an even one.
                        *total +=
                            Some(ln(share) - ln_f[row]).filter(|x| x.is_finite()).unwrap_or(0.0);
                    }
                    points[j].extend(x);
                }
                ln_weights.extend(own);
            }
            Ok((points, ln_weights))
        };
        let each = parallel::map(0..if alike.is_empty() { 0 } else { count }, draw)?;
        Ok(Self { rows: alike.into_values().flatten().collect(), each })
    }

    fn ln_means(&self, copula: &dyn Copula) -> Result<Vec<f64>> {
        let each = parallel::map(self.each.iter(), |(points, ln_weights)| {
            Ok(map!(ln_c in copula.logpdf_block(points)?, ln_w in ln_weights => ln_c + ln_w))
        })?;
        Ok(if each.is_empty() { Vec::new() } else { ln_sum(&each) })
    }

    /// For each of the rows `u`, the log of the mean density over its box.
    pub(crate) fn terms(&self, copula: &dyn Copula, u: &[Column]) -> Result<Vec<f64>> {
        let mut terms = copula.logpdf_block(u)?;
        self.rows.iter().zip(self.ln_means(copula)?).for_each(|(&row, term)| terms[row] = term);
        Ok(terms)
    }

    /// The derivatives of those by each coordinate.
    pub(super) fn scores(&self, estimator: &dyn Estimator, u: &[Column]) -> Result<Table> {
        let (mut all, terms) = (scores(estimator, u)?, self.ln_means(&*estimator.copula()?)?);
        all.iter_mut().for_each(|own| self.rows.iter().for_each(|&row| own[row] = 0.0));
        for some in self.each.chunks(8) {
            let slopes = parallel::map(some.iter(), |(points, ln_weights)| {
                estimator.slopes(points, &map!(term in terms, ln_w in ln_weights => term - ln_w))
            })?;
            for (own, slopes) in slopes.iter().flat_map(|slopes| slopes.iter().enumerate()) {
                self.rows.iter().zip(slopes).for_each(|(&row, slope)| all[own][row] += slope);
            }
        }
        Ok(all)
    }
}
