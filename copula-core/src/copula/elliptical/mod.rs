//! Elliptical copulas, and the skew-t that extends them. This file holds what the Gaussian and the
//! t share: the Gaussian is the t with infinite degrees of freedom.
//!
//! The scores are x = L·y, where L is the Cholesky factor of the correlations. Given k earlier
//! ones, yₖ is a t variable with df + k degrees of freedom, times √((df + Σ yⱼ²)/(df + k)).

mod cdf;
pub(crate) mod gaussian;
pub(crate) mod skew_t;
pub(crate) mod student_t;

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};

use super::base::evaluate::check_variables;
use super::base::sequential::{BySubsets, Sequential};
use super::base::{measures, sampling};
use super::{Copula, Independence, Rotation};
use crate::numeric::linalg::Cholesky;
use crate::numeric::math::{exponentials, ln, ln_1p};
use crate::numeric::score::{Score, combine};
use crate::numeric::simd::{map, update};
use crate::numeric::student::{Student, ln_gamma_ratio};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::stats::{Repaired, check_unit_matrix, nearest_correlation};
use crate::{Error, Param, Result, Spec};

const GAUSSIAN: &str = "gaussian";
const STUDENT_T: &str = "student_t";

/// Runs a method that is generic over [`Score`] on `f64`, and on wide numbers if that overflows.
macro_rules! with_scores {
    ($copula:ident.$method:ident($($argument:expr),*)) => {
        $copula
            .$method::<f64>($($argument),*)
            .or_else(|| $copula.$method::<$crate::numeric::score::Wide>($($argument),*))
            .ok_or_else(|| $crate::Error::Numeric("the t scores overflow".to_owned()))
    };
}

pub(super) use with_scores;

/// The correlation matrix that gives these Kendall's taus, or the nearest valid one.
pub(crate) fn correlation_from_tau(tau: ArrayView2<f64>) -> Result<Repaired<Array2<f64>>> {
    let corr = check_unit_matrix("tau", tau)?.mapv(|tau| libm::sin(0.5 * PI * tau));
    nearest_correlation(corr.view())
}

#[derive(Debug, Clone)]
pub(crate) struct Elliptical {
    corr: Array2<f64>,
    factor: Cholesky,
    /// The t distributions with df, df + 1, … degrees of freedom. Subsets share their tables.
    laws: Arc<[Arc<Student>]>,
    /// The log-density at the centre.
    ln_centre: f64,
}

impl Elliptical {
    /// The copula whose scores each follow `law`.
    pub(crate) fn new(corr: ArrayView2<f64>, law: Arc<Student>) -> Result<Self> {
        let corr = check_unit_matrix("corr", corr)?;
        let df = law.df();
        let later = (1..corr.nrows()).map(|k| Student::new(df + k as f64));
        Self::with_laws(corr, std::iter::once(law).chain(later).collect())
    }

    /// The copula of the same df and size with other correlations, which make a unit matrix.
    pub(super) fn with_corr(&self, corr: Array2<f64>) -> Result<Self> {
        Self::with_laws(corr, self.laws.clone())
    }

    fn with_laws(corr: Array2<f64>, laws: Arc<[Arc<Student>]>) -> Result<Self> {
        let factor = Cholesky::new(corr.view()).map_err(|row| {
            let problem = "the matrix is not positive definite: this variable's correlations \
                           cannot hold beside those before it; nearest_correlation repairs it";
            Error::input("corr", problem).in_column(row)
        })?;
        let ln_centre = Self::ln_normalizer(laws[0].df(), corr.nrows()) - 0.5 * factor.ln_det();
        Ok(Self { corr, factor, laws, ln_centre })
    }

    /// The log-density at the centre with no correlation: 0 for the Gaussian.
    pub(crate) fn ln_normalizer(df: f64, dim: usize) -> f64 {
        let step = |k: f64| {
            ln_gamma_ratio(0.5 * (df + k)) - ln_gamma_ratio(0.5 * df) + 0.5 * ln_1p(k / df)
        };
        if df.is_finite() { (1..dim).map(|k| step(k as f64)).sum() } else { 0.0 }
    }

    pub(super) fn corr(&self) -> ArrayView2<'_, f64> {
        self.corr.view()
    }

    /// The distribution of a standardised score, given `earlier` ones.
    pub(super) fn law(&self, earlier: usize) -> &Student {
        &self.laws[earlier]
    }

    /// The copula of two or more distinct `variables`.
    pub(super) fn select(&self, variables: &[usize]) -> Result<Self> {
        let corr = self.corr.select(Axis(0), variables).select(Axis(1), variables);
        Self::with_laws(corr, self.laws.clone())
    }

    fn log_density<S: Score>(&self, u: &[Column]) -> Option<Vec<f64>> {
        let (law, rows) = (self.law(0), u[0].len());
        let (df, inverse_df) = (law.df(), S::from(1.0 / law.df()));
        let (mut chain, mut alone) = (Chain::<S>::new(self, rows), vec![0.0; rows]);
        for u in u {
            let x = S::ppf(law, u)?;
            match law.is_normal() {
                true => update!(sum in alone, x in x => sum + (x * x).ordinary()),
                false => update!(sum in alone, x in x => sum + (x * x * inverse_df).ln_1p()),
            }
            chain.push(chain.innovation(&x));
        }
        let (ln_centre, dim) = (self.ln_centre, u.len() as f64);
        Some(match law.is_normal() {
            true => {
                map!(alone in alone, q in chain.squares => ln_centre + 0.5 * (alone - q.ordinary()))
            }
            false => map!(alone in alone, q in chain.squares =>
                ln_centre + 0.5 * ((df + 1.0) * alone - (df + dim) * (q * inverse_df).ln_1p())),
        })
    }

    fn to_independent<S: Score>(&self, u: &[Column]) -> Option<Vec<Column>> {
        let mut chain = Chain::<S>::new(self, u[0].len());
        let mut w = Vec::with_capacity(u.len());
        for u in u {
            let y = chain.innovation(&S::ppf(self.law(0), u)?);
            w.push(if w.is_empty() { u.clone() } else { chain.probability(&y)? });
            chain.push(y);
        }
        Some(w)
    }

    fn to_dependent<S: Score>(&self, w: &[Column], known: usize) -> Option<Vec<Column>> {
        let mut chain = Chain::<S>::new(self, w[0].len());
        let mut u = w[..known.max(1)].to_vec();
        for u in &u {
            chain.push(chain.innovation(&S::ppf(self.law(0), u)?));
        }
        for w in &w[u.len()..] {
            chain.push(chain.quantile(w)?);
            let x = combine(self.factor.row(u.len()), &chain.innovations, w.len());
            u.push(S::cdf(self.law(0), &x)?);
        }
        Some(u)
    }

    /// The copula's draws from correlated normal `scores`, each row times exp(`ln_radius`).
    fn stretch<S: Score>(&self, scores: &[Vec<f64>], ln_radius: &[f64]) -> Option<Vec<Column>> {
        let radius: Vec<S> = map!(ln_r in ln_radius => S::exp(ln_r));
        let column =
            |z: &Vec<f64>| S::cdf(self.law(0), &map!(z in z, r in radius => S::from(z) * r));
        scores.iter().map(column).collect()
    }

    fn correlated_normals(&self, stream: &mut Stream, rows: usize) -> Vec<Vec<f64>> {
        let mut scores: Vec<Vec<f64>> = (0..self.dim()).map(|_| stream.normals(rows)).collect();
        // From the last, so that each takes the place of a column that no other needs. The first
        // is right as it is.
        for k in (1..self.dim()).rev() {
            scores[k] = combine(self.factor.row(k), &scores, rows);
        }
        scores
    }

    /// The logarithms of the factors that make normal scores into t scores.
    fn ln_radii(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        // The radius is √(df/χ²), and χ² is twice a gamma variable of shape df/2.
        let (df, ln_shape) = (self.law(0).df(), ln(self.law(0).df()) - LN_2);
        Ok(map!(ln_g in stream.ln_gammas(0.5 * df, rows)? => 0.5 * (ln_shape - ln_g)))
    }

    /// Scores with no correlation, and the factor √W of each row, for a df at which they cannot
    /// overflow.
    pub(super) fn spherical(
        &self,
        stream: &mut Stream,
        rows: usize,
    ) -> Result<(Vec<Vec<f64>>, Vec<f64>)> {
        let mut scores: Vec<Vec<f64>> = (0..self.dim()).map(|_| stream.normals(rows)).collect();
        if self.law(0).is_normal() {
            return Ok((scores, vec![1.0; rows]));
        }
        let radii = exponentials(&self.ln_radii(stream, rows)?);
        scores.iter_mut().for_each(|z| update!(z in z, r in radii => z * r));
        Ok((scores, radii))
    }

    fn only_correlation(&self) -> Result<f64> {
        match self.dim() {
            2 => Ok(self.corr[[0, 1]]),
            dim => Err(measures::no_common_value(dim)),
        }
    }
}

/// Walks through the variables in order, holding the innovations y of those passed.
pub(super) struct Chain<'a, S> {
    copula: &'a Elliptical,
    innovations: Vec<Vec<S>>,
    /// Σ yⱼ².
    squares: Vec<S>,
}

impl<'a, S: Score> Chain<'a, S> {
    pub(super) fn new(copula: &'a Elliptical, rows: usize) -> Self {
        Self { copula, innovations: Vec::new(), squares: vec![S::default(); rows] }
    }

    pub(super) fn push(&mut self, y: Vec<S>) {
        update!(sum in self.squares, y in y => sum + y * y);
        self.innovations.push(y);
    }

    /// The innovations that give the next variable the scores `x`.
    pub(super) fn innovation(&self, x: &[S]) -> Vec<S> {
        self.copula.factor.whiten(&self.innovations, x)
    }

    /// The next variable's law, and the scale of its innovation where that is not 1.
    fn next_law(&self) -> (&'a Student, Option<Vec<S>>) {
        let law = self.copula.law(self.innovations.len());
        let (df, inverse) = (S::from(self.copula.law(0).df()), S::from(1.0 / law.df()));
        let scaled = !law.is_normal() && !self.innovations.is_empty();
        (law, scaled.then(|| map!(q in self.squares => ((df + q) * inverse).sqrt())))
    }

    /// The conditional cdf of the next innovation.
    pub(super) fn probability(&self, y: &[S]) -> Option<Column> {
        match self.next_law() {
            (law, None) => S::cdf(law, y),
            (law, Some(scale)) => S::cdf(law, &map!(y in y, scale in scale => y / scale)),
        }
    }

    /// The conditional quantile of the next innovation.
    pub(super) fn quantile(&self, w: &Column) -> Option<Vec<S>> {
        let (law, scale) = self.next_law();
        let mut y = S::ppf(law, w)?;
        if let Some(scale) = scale {
            update!(y in y, scale in scale => y * scale);
        }
        Some(y)
    }
}

/// For the Gaussian only, whose scores cannot overflow.
impl Sequential for Chain<'_, f64> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        Ok(Student::normal().cdf(&self.innovation(&Student::normal().ppf(u))))
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let (k, x) = (self.innovations.len(), Student::normal().ppf(u));
        let (y, ln_scale) = (self.innovation(&x), ln(self.copula.factor.row(k)[k]));
        let ln_density = map!(x in x, y in y => 0.5 * (x - y) * (x + y) - ln_scale);
        self.push(y);
        Ok(ln_density)
    }
}

impl Copula for Elliptical {
    fn dim(&self) -> usize {
        self.corr.nrows()
    }

    fn spec(&self) -> Spec {
        let with_corr = |name| Spec::new(name).with("corr", Param::Matrix(self.corr.clone()));
        match self.law(0) {
            law if law.is_normal() => with_corr(GAUSSIAN),
            law => with_corr(STUDENT_T).with("df", Param::Number(law.df())),
        }
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        match variables.len() {
            dim @ ..2 => Ok(Arc::new(Independence::new(dim)?)),
            _ => Ok(Arc::new(self.select(variables)?)),
        }
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        with_scores!(self.log_density(u))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        self.rotated_cdf_block(Rotation::Deg0, u)
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        with_scores!(self.to_independent(u))
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        with_scores!(self.to_dependent(w, known))
    }

    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        let (law, dim) = (self.law(0), self.dim());
        if dim == 2 && !law.is_normal() {
            return sampling::by_inversion(self, stream, rows);
        }
        let scores = self.correlated_normals(stream, rows);
        if law.is_normal() {
            return Ok(scores.into_iter().map(|z| law.cdf(&z)).collect());
        }
        let ln_radius = self.ln_radii(stream, rows)?;
        with_scores!(self.stretch(&scores, &ln_radius))
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim())?;
        match self.dim() {
            2 => cdf::of_pair(self.law(0), rotation.sign() * self.corr[[0, 1]], u),
            _ => cdf::of_many(self, u),
        }
    }

    fn sequential(&self, rows: usize) -> Box<dyn Sequential + '_> {
        match self.law(0).is_normal() {
            true => Box::new(Chain::<f64>::new(self, rows)),
            false => Box::new(BySubsets::new(self, rows)),
        }
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let (rho, law) = (rotation.sign() * self.only_correlation()?, self.law(1));
        let x = -(law.df() * (1.0 - rho) / (1.0 + rho)).sqrt();
        Ok(2.0 * law.cdf(&[x])[0].value())
    }

    fn kendall_tau(&self) -> Result<f64> {
        Ok(2.0 / PI * libm::asin(self.only_correlation()?))
    }

    fn spearman_rho(&self) -> Result<f64> {
        let rho = self.only_correlation()?;
        match self.law(0).is_normal() || rho == 0.0 {
            true => Ok(6.0 / PI * libm::asin(0.5 * rho)),
            false => measures::rho_by_quadrature(self),
        }
    }
}
