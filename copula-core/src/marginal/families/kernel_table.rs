//! The lower half of a kernel estimate, as polynomials that are quick to evaluate and to invert.
//!
//! Epanechnikov's cdf is exactly a cubic between the ends of its bumps. The Gaussian one is a
//! Taylor series over short cells, and a sum over the data wherever that would lose digits.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::kernel::KernelShape;
use crate::Result;
use crate::numeric::math::exp;
use crate::numeric::piecewise::Piecewise;
use crate::numeric::simd::{map, sum};
use crate::numeric::student::Student;
use crate::numeric::{Prob, checkpoint};

/// Bandwidths beyond which a Gaussian bump is nothing beside a nearer one.
const REACH: f64 = 9.5;
/// Bandwidths from the nearest value within which a Gaussian cell keeps 12 digits.
const NEAR: f64 = 4.0;
/// The length of a Gaussian cell, in bandwidths, and the terms of its series.
const CELL: f64 = 0.125;
const TERMS: usize = 14;

#[derive(Debug)]
pub(super) struct Table {
    shape: KernelShape,
    /// The values, rising, in units of a bump's half-width or standard deviation.
    data: Vec<f64>,
    /// Where each piece starts and ends, and n times the cdf at its start.
    spans: Vec<[f64; 2]>,
    counts: Vec<f64>,
    /// For each piece, the series of n times the cdf in the distance from its start.
    series: Vec<f64>,
    /// The Gaussian kernel's quantiles.
    quantiles: Piecewise,
}

impl Table {
    pub(crate) fn new(shape: KernelShape, data: Vec<f64>) -> Result<Self> {
        let quantiles = Piecewise::new(-12..-1, 4).down_to(1.0);
        let mut table =
            Self { shape, data, spans: vec![], counts: vec![], series: vec![], quantiles };
        match shape {
            KernelShape::Epanechnikov => table.add_cubics()?,
            KernelShape::Gaussian => table.add_cells()?,
        }
        Ok(table)
    }

    /// Adds a piece, and says whether the table must go on to pass the median.
    fn add(&mut self, span: [f64; 2], series: &[f64]) -> bool {
        self.spans.push(span);
        self.counts.push(series[0].max(self.counts.last().copied().unwrap_or(0.0)));
        self.series.extend(series);
        series[0] <= 0.5 * self.data.len() as f64 + 0.25
    }

    fn add_cubics(&mut self) -> Result<()> {
        let starts = self.data.iter().map(|x| x - 1.0).collect_vec();
        let knots =
            starts.iter().map(|&x| (x, true)).merge(starts.iter().map(|x| (x + 2.0, false)));
        let (mut open, mut cubic, mut stale, mut last) = (0..0, [0.0; 4], 0, starts[0]);
        for ((from, begins), (to, _)) in knots.tuple_windows() {
            *(if begins { &mut open.end } else { &mut open.start }) += 1;
            stale += 1;
            if 8 * stale >= open.len() {
                // Summing afresh now and then keeps rounding from building up, at linear cost.
                checkpoint()?;
                (cubic, stale) = ([open.start as f64, 0.0, 0.0, 0.0], 0);
                for v in starts[open.clone()].iter().map(|start| from - start) {
                    let bump = [0.25 * v * v * (3.0 - v), 0.75 * v * (2.0 - v), 0.75 * (1.0 - v)];
                    cubic.iter_mut().zip(bump).for_each(|(total, term)| *total += term);
                }
            } else {
                let (t, [c0, c1, c2, c3]) = (from - last, cubic);
                let slope = c1 + t * (2.0 * c2 + 3.0 * t * c3);
                cubic = [c0 + t * (c1 + t * (c2 + t * c3)), slope, c2 + 3.0 * t * c3 + 0.75, c3];
            }
            (cubic[3], last) = (-0.25 * open.len() as f64, from);
            if from < to && !self.add([from, to], &cubic) {
                break;
            }
        }
        Ok(())
    }

    fn add_cells(&mut self) -> Result<()> {
        let mut from = self.data[0] - NEAR;
        loop {
            checkpoint()?;
            let (below, z) = self.distances(from, REACH);
            let mut series = [below as f64 + normal_mass(&z); TERMS];
            // The kth derivative of Φ is (−1)^(k − 1) He(k − 1) φ, with Hermite's polynomials.
            let (mut older, mut newer) = (vec![0.0; z.len()], bells(&z, 0.0));
            let mut factor = 1.0 / TAU.sqrt();
            for (k, term) in series.iter_mut().enumerate().skip(1) {
                factor /= k as f64;
                *term = factor * sum(&newer);
                let order = (k - 1) as f64;
                let next = map!(z in z, old in older, new in newer => -z * new - order * old);
                (older, newer) = (newer, next);
            }
            let to = (from + CELL).max(from.next_up());
            if !self.add([from, to], &series) || below == self.data.len() {
                return Ok(());
            }
            // In a gap between the values the cdf is flat, and needs no cells.
            let next = self.data.get(self.data.partition_point(|&x| x < to - REACH));
            from = next.map_or(to, |next| to.max(next - REACH));
        }
    }

    /// The number of values more than `reach` below `x`, and how far `x` is above those within it.
    fn distances(&self, x: f64, reach: f64) -> (usize, Vec<f64>) {
        let [from, to] = [-reach, reach].map(|end| self.data.partition_point(|&v| v - x < end));
        (from, self.data[from..to].iter().map(|value| x - value).collect())
    }

    /// The distance from `x` to the nearest value.
    fn gap(&self, x: f64) -> f64 {
        let above = self.data.partition_point(|&value| value < x);
        let beside = &self.data[above.saturating_sub(1)..self.data.len().min(above + 1)];
        beside.iter().fold(f64::INFINITY, |least, value| least.min((x - value).abs()))
    }

    /// n times the cdf and the density, at the distance `t` into `piece`.
    fn on_piece(&self, piece: usize, t: f64) -> (f64, f64) {
        let terms = self.series.len() / self.spans.len();
        let series = self.series[piece * terms..][..terms].iter().rev();
        series.fold((0.0, 0.0), |(value, slope), c| (value * t + c, slope * t + value))
    }

    /// The same at `x`, unless that is before the first piece.
    fn tabled(&self, x: f64) -> Option<(f64, f64)> {
        let piece = self.spans.partition_point(|span| span[0] <= x).checked_sub(1)?;
        let [from, to] = self.spans[piece];
        Some(self.on_piece(piece, x.min(to) - from))
    }

    /// The cdf at `x`, which is at most the median.
    pub(crate) fn cdf(&self, x: f64) -> f64 {
        let count = match (self.tabled(x), self.shape) {
            (Some((count, _)), _) => count,
            (None, KernelShape::Gaussian) if x > self.data[0] - 40.0 => {
                normal_mass(&self.distances(x, self.gap(x) + REACH).1)
            }
            _ => 0.0,
        };
        count / self.data.len() as f64
    }

    /// The log-density at `x`, which is at most the median.
    pub(crate) fn logpdf(&self, x: f64) -> f64 {
        let (gap, n) = (self.gap(x), self.data.len() as f64);
        match self.shape {
            KernelShape::Epanechnikov if gap >= 1.0 => f64::NEG_INFINITY,
            KernelShape::Gaussian if gap > 1e8 => -0.5 * gap * gap,
            KernelShape::Gaussian if gap > NEAR - CELL => {
                let total = sum(&bells(&self.distances(x, gap + REACH).1, gap));
                libm::log(total / (n * TAU.sqrt())) - 0.5 * gap * gap
            }
            _ => libm::log(self.tabled(x).map_or(0.0, |(_, slope)| slope.max(0.0)) / n),
        }
    }

    /// The [quantile](Self::ppf) of each of `p`.
    pub(crate) fn quantiles(&self, p: &[f64]) -> Result<Vec<f64>> {
        let each = |p: &[f64]| Ok(p.iter().map(|&p| self.ppf(p)).collect());
        match self.shape {
            KernelShape::Gaussian => self.quantiles.evaluate_monotone(p, &each),
            KernelShape::Epanechnikov => each(p),
        }
    }

    /// The smallest x whose cdf reaches `p`, which is at most ½.
    pub(crate) fn ppf(&self, p: f64) -> f64 {
        let count = p * self.data.len() as f64;
        let Some(piece) = self.counts.partition_point(|&c| c < count).checked_sub(1) else {
            return match self.shape {
                KernelShape::Epanechnikov => self.spans[0][0],
                KernelShape::Gaussian => self.far_quantile(p),
            };
        };
        let [from, to] = self.spans[piece];
        let rise = self.counts.get(piece + 1).map_or(1.0, |next| next - self.counts[piece]);
        let (mut low, mut high) = (0.0, to - from);
        let mut t = high * ((count - self.counts[piece]) / rise).min(1.0).sqrt().min(1.0);
        if piece > 0 {
            t *= t / high;
        }
        for _ in 0..100 {
            let (value, slope) = self.on_piece(piece, t);
            *(if value < count { &mut low } else { &mut high }) = t;
            let step = (count - value) / slope;
            let inside = (low..=high).contains(&(t + step));
            t = if inside { t + step } else { 0.5 * (low + high) };
            if inside && step.abs() < 1e-8 * t || high - low < 1e-15 {
                break;
            }
        }
        from + t
    }

    /// Newton's method on the logarithm of the cdf, before the first Gaussian cell.
    fn far_quantile(&self, p: f64) -> f64 {
        if p == 0.0 {
            return f64::NEG_INFINITY;
        }
        // The lowest bump alone would reach p here, so this is above the quantile.
        let alone = Prob::new((p * self.data.len() as f64).min(0.5)).interior();
        let mut x = self.data[0] + Student::normal().ppf(&[alone])[0].min(-NEAR);
        for _ in 0..50 {
            let ln_cdf = libm::log(self.cdf(x));
            let step = (libm::log(p) - ln_cdf) * libm::exp(ln_cdf - self.logpdf(x));
            x += if step.is_finite() { step } else { 0.0 };
            if step.is_nan() || step.abs() < 1e-9 {
                break;
            }
        }
        x
    }
}

/// e^(−z²/2) over its value at `nearest`.
fn bells(z: &[f64], nearest: f64) -> Vec<f64> {
    map!(z in z => exp(0.5 * (nearest - z) * (nearest + z)))
}

fn normal_mass(z: &[f64]) -> f64 {
    Student::normal().cdf(z).iter().map(|p| p.value()).sum()
}
