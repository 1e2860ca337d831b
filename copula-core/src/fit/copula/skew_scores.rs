//! The likelihood of a skew-t copula at a given df and skew: its best correlations, and its slopes.
//!
//! Given the mixing variable W′, the scores v are normal with the mean ζ·W′ and the covariance
//! W′·R. By Fisher's identity, a slope of the likelihood is the mean of the normal's slope given v,
//! which takes only δ = E[1/W′ | v] and η = E[W′ | v].

use itertools::{Itertools, izip};
use ndarray::Array2;

use super::correlation::{Trial, clear_factor, climb, scoring_step};
use super::estimator::rate;
use super::observations::Rows;
use crate::Result;
use crate::copula::{Elliptical, Projection, SkewMargins};
use crate::numeric::block::BLOCK_ROWS;
use crate::numeric::checkpoint;
use crate::numeric::linalg::{Cholesky, gram};
use crate::numeric::math::{exp, exp_m1};
use crate::numeric::score::{Score, combine};
use crate::numeric::simd::{dot, map, update};

/// The data as skew-t scores.
pub(super) struct SkewScores<'a> {
    pub rows: Rows<'a>,
    pub margins: &'a SkewMargins,
    columns: Vec<Vec<f64>>,
    /// The sum of the scores' own log-densities in each row.
    alone: Vec<f64>,
}

impl<'a> SkewScores<'a> {
    /// `None` if the scores are too large to square.
    pub(super) fn new(rows: Rows<'a>, margins: &'a SkewMargins) -> Option<Self> {
        let (columns, alone) = margins.scores(rows.columns)?;
        Some(Self { rows, margins, columns, alone })
    }

    fn project(&self, factor: &Cholesky) -> Result<Projection<f64>> {
        let mut all = Projection { along: Vec::new(), across: Vec::new(), length: Vec::new() };
        for from in (0..self.alone.len()).step_by(BLOCK_ROWS) {
            checkpoint()?;
            let to = self.alone.len().min(from + BLOCK_ROWS);
            let block = self.columns.iter().map(|v| &v[from..to]).collect_vec();
            let own = Projection::of(factor, self.margins.zeta(), &block);
            all.along.extend(own.along);
            all.across.extend(own.across);
            all.length.extend(own.length);
        }
        Ok(all)
    }

    /// Each row's log-density under the correlations with this `factor`.
    pub(super) fn ln_densities(&self, factor: &Cholesky) -> Result<Vec<f64>> {
        let dim = self.columns.len();
        let peak = Elliptical::ln_normalizer(self.margins.df(), dim) - 0.5 * factor.ln_det();
        let joint = self.project(factor)?.ln_kernel(self.margins.bessel(dim));
        Ok(map!(joint in joint, alone in self.alone => peak + joint - alone))
    }

    /// δ and η for each row. They are tied by (1 + |y|²)·δ − |g|²·η = df + d.
    fn mixing_means(&self, rows: &Projection<f64>) -> [Vec<f64>; 2] {
        let ([ln_chi, ln_z], dim) = (rows.logarithms(), self.columns.len());
        let [own, next] = [dim, dim + 2].map(|k| self.margins.bessel(k).ln_scaled(&ln_z));
        let count = self.margins.df() + dim as f64;
        let delta =
            map!(own in own, next in next, ln_chi in ln_chi => count * exp(next - own - ln_chi));
        // Under so slight a skew η has lost its digits, and nothing depends on it.
        let eta = map!(own in own, next in next, n in rows.length =>
            if n < 1e-7 { 0.0 } else { count * exp_m1(next - own) / (n * n) });
        [delta, eta]
    }

    /// The t copula's scoring step, from the mean of ZZᵀ given the scores.
    fn step(&self, trial: &Trial<Projection<f64>>) -> Result<Option<Array2<f64>>> {
        let (rows, zeta, n) = (&trial.rows, self.margins.zeta(), self.rows.total_weight());
        let [delta, eta] = self.mixing_means(rows);
        let mean = |terms: &[f64]| self.rows.add_up(terms) / n;
        let mut weights: Vec<f64> = map!(delta in delta => delta / n);
        if let Some(own) = self.rows.weights {
            update!(weight in weights, own in own => weight * own);
        }
        let (centre, eta) = (self.columns.iter().map(|v| mean(v)).collect_vec(), mean(&eta));
        let mut scatter = gram(&self.columns, Some(&weights))?;
        for ((i, j), entry) in scatter.indexed_iter_mut() {
            *entry += eta * (zeta[i] * zeta[j]) - (zeta[i] * centre[j] + centre[i] * zeta[j]);
        }
        let distances: Vec<f64> = map!(p in rows.along, q in rows.across => q + p * p);
        let length = rows.length[0];
        let trace = dot(&weights, &distances) + length * (eta * length - 2.0 * mean(&rows.along));
        scoring_step(&trial.corr, scatter, trace, 1.0 / self.margins.df())
    }

    /// Takes `corr` up to `steps` toward the maximum of the likelihood, and says whether it got
    /// there.
    pub(super) fn climb(&self, corr: &mut Array2<f64>, steps: usize) -> Result<bool> {
        let try_out = |corr: Array2<f64>| {
            let Some(factor) = clear_factor(&corr) else { return Ok(None) };
            let rows = self.project(&factor)?;
            let joint = self.rows.add_up(&rows.ln_kernel(self.margins.bessel(corr.nrows())));
            let loglik = joint - 0.5 * self.rows.total_weight() * factor.ln_det();
            Ok(Some(Trial { corr, rows, loglik }))
        };
        climb(corr, steps, &try_out, &|trial| self.step(trial))
    }

    pub(super) fn gradient(&self, factor: &Cholesky) -> Result<Gradient<'_>> {
        let ([delta, eta], inverse) = (self.mixing_means(&self.project(factor)?), factor.inverse());
        let solved = |row: ndarray::ArrayView1<f64>| {
            checkpoint().map(|()| combine(&row.to_vec(), &self.columns, delta.len()))
        };
        let z = inverse.outer_iter().map(solved).try_collect()?;
        Ok(Gradient { at: self, h: factor.solve(self.margins.zeta()), z, inverse, delta, eta })
    }
}

/// What the slopes of each row's log-density are made of.
pub(super) struct Gradient<'a> {
    at: &'a SkewScores<'a>,
    /// R⁻¹, R⁻¹v and R⁻¹ζ.
    inverse: Array2<f64>,
    z: Vec<Vec<f64>>,
    h: Vec<f64>,
    delta: Vec<f64>,
    eta: Vec<f64>,
}

impl Gradient<'_> {
    /// The slopes in each correlation below the diagonal, row by row.
    pub(super) fn by_corr(&self) -> Vec<Vec<f64>> {
        let entry = |(i, j): (usize, usize)| {
            let (own, f, g) = (self.inverse[[i, j]], self.h[i], self.h[j]);
            map!(delta in self.delta, eta in self.eta, a in self.z[i], b in self.z[j] =>
                delta * a * b - (a * g + f * b) + eta * f * g - own)
        };
        (0..self.h.len()).flat_map(|i| (0..i).map(move |j| (i, j))).map(entry).collect()
    }

    /// The slopes in each variable's skew. A skew moves only its own variable's scores, so two sets
    /// of margins serve them all: those `beside`, in which every skew differs by `span`.
    pub(super) fn by_skew(&self, beside: &[SkewMargins; 2], span: f64) -> Vec<Vec<f64>> {
        let root = self.at.margins.df().sqrt();
        let slope = |(k, u, z, &h): (usize, &Vec<_>, &Vec<f64>, &f64)| {
            let [below, above] = [0, 1].map(|side| {
                let angles = beside[side].law(k).angles(u);
                (map!(x in angles => Score::sinh(x)), beside[side].law(k).ln_density(&angles))
            });
            let (shift, own) = (rate(&below.0, &above.0, span), rate(&below.1, &above.1, span));
            map!(z in z, delta in self.delta, eta in self.eta, shift in shift, own in own =>
                root * (z - eta * h) + (h - delta * z) * shift - own)
        };
        izip!(0.., self.at.rows.columns, &self.z, &self.h).map(slope).collect()
    }
}
