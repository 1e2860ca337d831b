//! The likelihood of a skew-t copula at a given df and skew: its best correlations, and its slopes.
//!
//! Given the mixing variable W′, the scores v are normal with the mean ζ·W′ and the covariance
//! W′·R. By Fisher's identity, a slope of the likelihood is the mean of the normal's slope given v,
//! which takes only δ = E[1/W′ | v] and η = E[W′ | v].
//!
//! Under a strong skew, W′ hides the part of Z that lies along the skew. The likelihood is then
//! nearly flat in that part's variance, and may rise all the way to a singular R. So a search that
//! is free in the skew and the correlations pays a penalty past [`STRONGEST`], and none before it.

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
use crate::numeric::root::Root;
use crate::numeric::score::{Score, combine};
use crate::numeric::simd::{dot, map, update};

/// The largest skewᵀR⁻¹skew/((df + d)/2) that has no penalty. It is about the ratio of the variance
/// along the skew that comes from W to that which comes from Z. Returns have 0.1 or less.
const STRONGEST: f64 = 25.0;
/// Each row's penalty is half of this, times the squared [`excess`].
const STIFFNESS: f64 = 0.005;

/// The logarithm of the factor by which a skew is past [`STRONGEST`], or 0 if it is not.
pub(super) fn excess(margins: &SkewMargins, factor: &Cholesky) -> f64 {
    let (zeta, df) = (margins.zeta(), margins.df());
    let most = STRONGEST * df * 0.5 * (df + zeta.len() as f64);
    libm::log(dot(zeta, &factor.solve(zeta)) / most).max(0.0)
}

/// The data as skew-t scores.
pub(super) struct SkewScores<'a> {
    pub rows: Rows<'a>,
    pub margins: &'a SkewMargins,
    columns: Vec<Vec<f64>>,
    /// The sum of the scores' own log-densities in each row.
    alone: Vec<f64>,
    /// [`STIFFNESS`] if the penalty applies, or else 0.
    stiffness: f64,
}

impl<'a> SkewScores<'a> {
    /// `None` if the scores are too large to square.
    pub(super) fn new(rows: Rows<'a>, margins: &'a SkewMargins) -> Option<Self> {
        let (columns, alone) = margins.scores(rows.columns)?;
        Some(Self { rows, margins, columns, alone, stiffness: 0.0 })
    }

    /// The same with the penalty on too strong a skew, if it is `wanted`.
    pub(super) fn penalised(self, wanted: bool) -> Self {
        Self { stiffness: if wanted { STIFFNESS } else { 0.0 }, ..self }
    }

    /// The penalty of each row.
    pub(super) fn penalty(&self, factor: &Cholesky) -> f64 {
        0.5 * self.stiffness * excess(self.margins, factor).powi(2)
    }

    /// Its derivative by the [`excess`].
    fn penalty_slope(&self, factor: &Cholesky) -> f64 {
        self.stiffness * excess(self.margins, factor)
    }

    fn project(&self, factor: &Cholesky) -> Result<Projection<f64>> {
        let mut all = Projection { along: Vec::new(), across: Vec::new(), length: Vec::new() };
        for from in (0..self.alone.len()).step_by(BLOCK_ROWS) {
            checkpoint()?;
            let to = self.alone.len().min(from + BLOCK_ROWS);
            let block = self.columns.iter().map(|v| &v[from..to]).collect_vec();
            let own = Projection::of(Root::Dense(factor), self.margins.zeta(), &block);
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

    /// The t copula's scoring step, from the mean of ZZᵀ given the scores. The scores hold less
    /// information than Z would, about as much as a t copula has at R + τ·ζζᵀ, so the step is that
    /// matrix's.
    fn step(&self, trial: &Trial<(Projection<f64>, Cholesky)>) -> Result<Option<Array2<f64>>> {
        let ((rows, factor), zeta, n) =
            (&trial.rows, self.margins.zeta(), self.rows.total_weight());
        let [delta, eta] = rows.mixing_means(self.margins, self.columns.len());
        let mean = |terms: &[f64]| self.rows.add_up(terms) / n;
        let mut weights: Vec<f64> = map!(delta in delta => delta / n);
        if let Some(own) = self.rows.weights {
            update!(weight in weights, own in own => weight * own);
        }
        let (squared, pull) =
            ((rows.length[0] * rows.length[0]).max(1e-14), self.penalty_slope(factor));
        let order = 0.5 * (self.margins.df() + zeta.len() as f64);
        let visible = mean(&map!(eta in eta => order / (order + squared * eta)));
        let visible = libm::hypot(visible, if pull > 0.0 { (2.0 * STIFFNESS).sqrt() } else { 0.0 });
        let tau = (1.0 / visible - 1.0).max(0.0) / squared;

        let centre = self.columns.iter().map(|v| mean(v)).collect_vec();
        let eta = mean(&eta) + 2.0 * pull / squared;
        let mut gap = gram(&self.columns, Some(&weights))? - &trial.corr;
        for ((i, j), entry) in gap.indexed_iter_mut() {
            *entry += eta * (zeta[i] * zeta[j]) - (zeta[i] * centre[j] + centre[i] * zeta[j]);
        }
        // The gap E between that mean and R becomes A·E·Aᵀ, where A = 1 + τ·ζhᵀ and h = R⁻¹ζ.
        let h = factor.solve(zeta);
        let e = gap.outer_iter().map(|row| dot(&row.to_vec(), &h)).collect_vec();
        let along = tau * dot(&e, &h);
        let distances: Vec<f64> = map!(p in rows.along, q in rows.across => q + p * p);
        let trace = dot(&weights, &distances) + eta * squared - 2.0 * dot(&h, &centre) + along;
        let spreads: Vec<f64> = map!(zeta in zeta => (1.0 + tau * zeta * zeta).sqrt());
        let table = |entry: &dyn Fn(usize, usize) -> f64| {
            Array2::from_shape_fn(gap.dim(), |(i, j)| entry(i, j) / (spreads[i] * spreads[j]))
        };
        let wider = table(&|i, j| trial.corr[[i, j]] + tau * (zeta[i] * zeta[j]));
        let scatter = table(&|i, j| {
            gap[[i, j]] + tau * (zeta[i] * e[j] + e[i] * zeta[j] + along * (zeta[i] * zeta[j]))
        }) + &wider;
        let step = scoring_step(&wider, scatter, trace, 1.0 / self.margins.df())?;
        Ok(step.map(|step| step / table(&|_, _| 1.0)))
    }

    /// Takes `corr` up to `steps` toward the maximum of the likelihood, and says whether it got
    /// there.
    pub(super) fn climb(&self, corr: &mut Array2<f64>, steps: usize) -> Result<bool> {
        let try_out = |corr: Array2<f64>| {
            let Some(factor) = clear_factor(&corr) else { return Ok(None) };
            let rows = self.project(&factor)?;
            let joint = self.rows.add_up(&rows.ln_kernel(self.margins.bessel(corr.nrows())));
            let cost = 0.5 * factor.ln_det() + self.penalty(&factor);
            let loglik = joint - self.rows.total_weight() * cost;
            Ok(Some(Trial { corr, rows: (rows, factor), loglik }))
        };
        climb(corr, steps, &try_out, &|trial| self.step(trial))
    }

    pub(super) fn gradient(&self, factor: &Cholesky) -> Result<Gradient<'_>> {
        let ([delta, eta], inverse) = (
            self.project(factor)?.mixing_means(self.margins, self.columns.len()),
            factor.inverse(),
        );
        let solved = |row: ndarray::ArrayView1<f64>| {
            checkpoint().map(|()| combine(&row.to_vec(), &self.columns, delta.len()))
        };
        let z = inverse.outer_iter().map(solved).try_collect()?;
        let pull = self.penalty_slope(factor);
        Ok(Gradient {
            at: self,
            pull,
            h: factor.solve(self.margins.zeta()),
            z,
            inverse,
            delta,
            eta,
        })
    }
}

/// What the slopes of each row's log-density are made of.
pub(super) struct Gradient<'a> {
    at: &'a SkewScores<'a>,
    /// The derivative of the penalty by the [`excess`].
    pull: f64,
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

    /// The slopes in ln df, from the scores `beside` at a df that is larger by this `step`.
    pub(super) fn by_df(
        &self,
        beside: &SkewScores,
        step: f64,
        factor: &Cholesky,
    ) -> Result<Vec<f64>> {
        let df = self.at.margins.df();
        let relief = self.pull * df / (df + self.h.len() as f64);
        let slopes = rate(&self.at.ln_densities(factor)?, &beside.ln_densities(factor)?, step);
        Ok(map!(slope in slopes => slope + relief))
    }

    /// The slopes in each variable's skew. A skew moves only its own variable's scores, so one set
    /// of margins serves them all: that `beside`, in which every skew is larger by `step`.
    pub(super) fn by_skew(&self, beside: &SkewMargins, step: f64) -> Vec<Vec<f64>> {
        let (margins, root) = (self.at.margins, self.at.margins.df().sqrt());
        let pull =
            if self.pull > 0.0 { 2.0 * self.pull / dot(margins.zeta(), &self.h) } else { 0.0 };
        let slope = |(k, u, z, &h): (usize, &Vec<_>, &Vec<f64>, &f64)| {
            let [here, there] = [margins, beside].map(|own| {
                let angles = own.law(k).angles(u);
                (map!(x in angles => Score::sinh(x)), own.law(k).ln_density(&angles))
            });
            let (shift, own) = (rate(&here.0, &there.0, step), rate(&here.1, &there.1, step));
            map!(z in z, delta in self.delta, eta in self.eta, shift in shift, own in own =>
                root * (z - (eta + pull) * h) + (h - delta * z) * shift - own)
        };
        izip!(0.., self.at.rows.columns, &self.z, &self.h).map(slope).collect()
    }
}
