//! How the matrix Q of a DCC copula follows the scores, and the likelihood of a series under it.

use std::f64::consts::{FRAC_PI_2, TAU};

use itertools::Itertools;
use ndarray::{Array2, Axis};

use super::lanes::{Factors, triangle};
use super::scores::{Series, decay};
use crate::copula::{Elliptical, Projection};
use crate::numeric::checkpoint;
use crate::numeric::linalg::{Cholesky, to_correlation};
use crate::numeric::math::{ln, max, min};
use crate::numeric::recurrence::accumulate;
use crate::numeric::simd::{dot, largest_size, map, update};
use crate::{Error, Result};

/// The mean of nnᵀ, where n holds the negative parts of scores with the correlations `corr`.
pub(crate) fn mean_falls(corr: &Array2<f64>) -> Array2<f64> {
    corr.mapv(|rho| (rho * (FRAC_PI_2 + libm::asin(rho)) + (1.0 - rho * rho).sqrt()) / TAU)
}

/// The weights of the last shocks, of the last Q and of the last falls in the next Q.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Weights {
    pub alpha: f64,
    pub beta: f64,
    pub gamma: f64,
}

impl Weights {
    /// What the shocks `a` and `b` of two variables add to their entry.
    #[inline(always)]
    pub(super) fn news(self, a: f64, b: f64) -> f64 {
        self.alpha * a * b + self.gamma * min(a, 0.0) * min(b, 0.0)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Recursion {
    /// Where Q starts, and its mean in the long run.
    pub corr: Array2<f64>,
    pub weights: Weights,
    pub(super) intercept: Array2<f64>,
}

impl Recursion {
    pub(crate) fn new(corr: Array2<f64>, weights: Weights) -> Self {
        let Weights { alpha, beta, gamma } = weights;
        let intercept = &corr * (1.0 - alpha - beta) - mean_falls(&corr) * gamma;
        Self { corr, weights, intercept }
    }

    /// The entry `at` of Q before each of the `periods`. It takes `q` on to the period after them.
    pub(super) fn run(
        &self,
        series: &Series,
        at: [usize; 2],
        periods: std::ops::Range<usize>,
        q: &mut f64,
    ) -> Vec<f64> {
        let ([a, b], weights) = (at.map(|j| &series.shocks[j][periods.clone()]), self.weights);
        let intercept = self.intercept[at];
        let news: Vec<f64> = map!(a in a, b in b => intercept + weights.news(a, b));
        let mut path = accumulate(*q, &news, weights.beta);
        *q = path.pop().unwrap_or(*q);
        path
    }

    /// Q after `series`, from `q` before it.
    pub(crate) fn after(&self, series: &Series, mut q: Array2<f64>) -> Result<Array2<f64>> {
        for [i, j] in triangle(q.nrows()) {
            checkpoint()?;
            self.run(series, [i, j], 0..series.len(), &mut q[[i, j]]);
            q[[j, i]] = q[[i, j]];
        }
        Ok(q)
    }

    /// The entry `at` of Q before each period of a whole series.
    pub(super) fn entry(&self, series: &Series, at: [usize; 2]) -> Vec<f64> {
        self.run(series, at, 0..series.len(), &mut self.corr[at].clone())
    }

    /// One over the root of each diagonal entry of Q, before each period of a whole series.
    pub(super) fn scales(&self, series: &Series) -> Vec<Vec<f64>> {
        let scale = |j| map!(q in self.entry(series, [j, j]) => 1.0 / q.sqrt());
        (0..self.corr.nrows()).map(scale).collect()
    }

    /// The log-density of each period of a whole series, given those before it.
    pub(crate) fn ln_densities(&self, series: &Series) -> Result<Vec<f64>> {
        let (dim, len, mut q) = (self.corr.nrows(), series.len(), self.corr.clone());
        // As many periods at a time as stay in the processor's cache.
        let lanes = (100_000 / (dim * dim)).clamp(64, 512).next_multiple_of(64);
        let (peak, mut found) = (Elliptical::ln_normalizer(series.law.df(), dim), Vec::new());
        for periods in (0..len).step_by(lanes).map(|from| from..len.min(from + lanes)) {
            let entries = triangle(dim).map(|at| self.run(series, at, periods.clone(), &mut q[at]));
            let x = series.x.iter().map(|x| x[periods.clone()].to_vec()).collect_vec();
            let factors = Factors::new(dim, entries.collect())?;
            let fallen = match series.law.skew() {
                Some(skew) => skew.decay(dim, &factors.project(x, skew)),
                None => decay(series.law.df(), dim, &factors.distances(x)),
            };
            let ln_dets = factors.ln_dets();
            found.extend(map!(fallen in fallen, ln_det in ln_dets => peak - 0.5 * ln_det - fallen));
        }
        series.alone.iter().for_each(|alone| update!(total in found, x in alone => total + x));
        Ok(found)
    }

    /// The log-likelihood of the values that are `observed` in a whole series.
    pub(crate) fn loglik_with_gaps(&self, series: &Series, observed: &[Vec<bool>]) -> Result<f64> {
        let (mut q, mut total, df) = (self.corr.clone(), 0.0, series.law.df());
        let peaks =
            (0..=observed.len()).map(|dim| Elliptical::ln_normalizer(df, dim)).collect_vec();
        for t in 0..series.len() {
            checkpoint()?;
            let seen = observed.iter().positions(|seen| seen[t]).collect_vec();
            let corr = to_correlation(&q.select(Axis(0), &seen).select(Axis(1), &seen));
            let singular = |_| Error::Numeric("the correlations have become singular".to_owned());
            let root = Cholesky::new(corr.view()).map_err(singular)?;
            let x = seen.iter().map(|&j| series.x[j][t]).collect_vec();
            let solved = root.solve(&x);
            let squares = [dot(&x, &solved)];
            let fallen = match series.law.skew().filter(|_| !x.is_empty()) {
                Some(skew) => {
                    let b = seen.iter().map(|&j| skew.direction[j]).collect_vec();
                    let (product, length) = ([dot(&b, &solved)], [dot(&b, &root.solve(&b))]);
                    let row = Projection::of_forms(&squares, &product, &length, skew.size);
                    skew.decay(x.len(), &row)[0]
                }
                None => decay(df, x.len(), &squares)[0],
            };
            let alone: f64 = seen.iter().map(|&j| series.alone[j][t]).sum();
            total += peaks[x.len()] - 0.5 * root.ln_det() - fallen + alone;
            let shocks = series.shocks.iter().map(|shocks| shocks[t]).collect_vec();
            for ((i, j), q) in q.indexed_iter_mut() {
                let news = self.weights.news(shocks[i], shocks[j]);
                *q = self.intercept[[i, j]] + news + self.weights.beta * *q;
            }
        }
        Ok(total)
    }

    /// For each period of a whole series, the sum of the log-densities of these `pairs`. With a
    /// table of what is `observed`, a pair counts only where both of its values are.
    pub(crate) fn composite(
        &self,
        series: &Series,
        pairs: &[[usize; 2]],
        observed: &[Vec<bool>],
    ) -> Result<Vec<f64>> {
        let (scales, peak) = (self.scales(series), Elliptical::ln_normalizer(series.law.df(), 2));
        let mut totals = vec![peak * pairs.len() as f64; series.len()];
        let moderate = series.x.iter().all(|x| largest_size(x) < 1e15);
        if observed.is_empty() && series.law.skew().is_none() && moderate {
            for group in pairs.chunks(8) {
                checkpoint()?;
                self.add_symmetric(series, &scales, group, &mut totals);
            }
            for (j, alone) in series.alone.iter().enumerate() {
                let count = pairs.iter().filter(|pair| pair.contains(&j)).count() as f64;
                update!(total in totals, alone in alone => total + count * alone);
            }
            return Ok(totals);
        }
        for &[i, j] in pairs {
            checkpoint()?;
            let mut rho = self.entry(series, [i, j]);
            update!(q in rho, a in scales[i], b in scales[j] => q * a * b);
            let dets: Vec<f64> = map!(rho in rho => max((1.0 - rho) * (1.0 + rho), 1e-16));
            let fallen = pair_decay(series, [i, j], &rho, &dets);
            let [a, b] = [i, j].map(|k| &series.alone[k]);
            if let (Some(first), Some(second)) = (observed.get(i), observed.get(j)) {
                update!(total in totals, det in dets, fallen in fallen, a in a, b in b, x in first, y in second =>
                    total + if x && y { a + b - fallen - 0.5 * ln(det) } else { -peak });
            } else {
                update!(total in totals, det in dets, fallen in fallen, a in a, b in b =>
                    total + (a + b - fallen - 0.5 * ln(det)));
            }
        }
        Ok(totals)
    }

    /// Adds the joint normal or t log-densities of a few `pairs` to `totals`, but for their peaks. The
    /// factors are multiplied first, which saves most of the logarithms.
    fn add_symmetric(
        &self,
        series: &Series,
        scales: &[Vec<f64>],
        pairs: &[[usize; 2]],
        totals: &mut [f64],
    ) {
        let (df, mut dets) = (series.law.df(), vec![1.0; totals.len()]);
        let (inverse, mut kernels) = (1.0 / df, dets.clone());
        let det = |rho: f64| max((1.0 - rho) * (1.0 + rho), 1e-16);
        for &[i, j] in pairs {
            let mut rho = self.entry(series, [i, j]);
            update!(q in rho, a in scales[i], b in scales[j] => q * a * b);
            update!(product in dets, rho in rho => product * det(rho));
            let [x, y] = [i, j].map(|k| &series.x[k]);
            match df.is_finite() {
                // This is det·(1 + distance/df).
                true => update!(product in kernels, x in x, y in y, rho in rho =>
                    product * (det(rho) + inverse * (x * x * det(rho) + (y - rho * x).powi(2)))),
                false => update!(total in totals, x in x, y in y, rho in rho =>
                    total - 0.5 * (x * x + (y - rho * x).powi(2) / det(rho))),
            }
        }
        let power = if df.is_finite() { 0.5 * (df + 2.0) } else { 0.0 };
        update!(total in totals, det in dets, kernel in kernels => total - power * ln(kernel / det) - 0.5 * ln(det));
    }
}

/// The decay of two variables of `series`, whose correlations `rho` have the determinants `dets`.
fn pair_decay(series: &Series, pair: [usize; 2], rho: &[f64], dets: &[f64]) -> Vec<f64> {
    let [x, y] = pair.map(|j| &series.x[j]);
    let Some(skew) = series.law.skew() else {
        let distances = map!(x in x, y in y, rho in rho, det in dets =>
            x * x + (y - rho * x) * (y - rho * x) / det);
        return decay(series.law.df(), 2, &distances);
    };
    let ([a, b], size) = (pair.map(|j| skew.direction[j]), skew.size);
    // These are 1/√(det·bᵀR⁻¹b) and 1/√det. A fit's direction has no entry of 0.
    let units: Vec<f64> =
        map!(rho in rho, det in dets => 1.0 / (a * a * det + (b - rho * a) * (b - rho * a)).sqrt());
    let scales: Vec<f64> = map!(det in dets => 1.0 / det.sqrt());
    let rows = Projection {
        along: map!(x in x, y in y, rho in rho, unit in units, scale in scales =>
            ((a - rho * b) * x + (b - rho * a) * y) * unit * scale),
        across: map!(x in x, y in y, unit in units => (a * y - b * x) * (a * y - b * x) * unit * unit),
        length: map!(unit in units, scale in scales => size * scale / unit),
    };
    skew.decay(2, &rows)
}
