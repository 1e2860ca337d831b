//! Elliptical copulas, and the skew-t that extends them. This file holds what the Gaussian and the
//! t share: the Gaussian is the t with infinite degrees of freedom.
//!
//! The scores are x = L·y, where L is the Cholesky factor of the correlations. Given k earlier
//! ones, yₖ is a t variable with df + k degrees of freedom, times √((df + Σ yⱼ²)/(df + k)).

mod cdf;
pub(crate) mod factor;
pub(crate) mod gaussian;
mod latent;
pub(crate) mod skew_t;
pub(crate) mod student_t;

use std::f64::consts::{LN_2, PI};
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView2, Axis};

use super::base::evaluate::check_variables;
use super::base::latent::{Direction, Latent};
use super::base::sequential::{BySubsets, Sequential};
use super::base::{measures, sampling};
use super::{Copula, Independence, Rotation};
use crate::numeric::factors::{FactorRoot, Factors};
use crate::numeric::linalg::Cholesky;
use crate::numeric::math::{ln, ln_1p};
use crate::numeric::root::{Root, Whitener};
use crate::numeric::score::Score;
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

/// A correlation matrix and its Cholesky factor. That of factors is built only when it is asked for.
#[derive(Debug)]
enum Correlations {
    Dense(Array2<f64>, Cholesky),
    Factor(OnceLock<Array2<f64>>, FactorRoot),
}

impl Correlations {
    fn root(&self) -> Root<'_> {
        match self {
            Self::Dense(_, root) => Root::Dense(root),
            Self::Factor(_, root) => Root::Factor(root),
        }
    }

    fn of_factors(factors: Factors) -> Self {
        Self::Factor(OnceLock::new(), FactorRoot::new(factors))
    }
}

/// `law`, and those with up to `dim` − 1 more degrees of freedom.
fn laws_from(law: Arc<Student>, dim: usize) -> Arc<[Arc<Student>]> {
    let df = law.df();
    std::iter::once(law).chain((1..dim).map(|k| Student::new(df + k as f64))).collect()
}

#[derive(Debug, Clone)]
pub(crate) struct Elliptical {
    dim: usize,
    correlations: Arc<Correlations>,
    /// The t distributions with df, df + 1, … degrees of freedom. Subsets share their tables.
    laws: Arc<[Arc<Student>]>,
    /// The log-density at the centre.
    ln_centre: f64,
}

impl Elliptical {
    /// The copula whose scores each follow `law`.
    pub(crate) fn new(corr: ArrayView2<f64>, law: Arc<Student>) -> Result<Self> {
        let corr = check_unit_matrix("corr", corr)?;
        let laws = laws_from(law, corr.nrows());
        Self::with_laws(corr, laws)
    }

    fn of_factors(factors: Factors, law: Arc<Student>) -> Self {
        let dim = factors.dim();
        Self::of(dim, Correlations::of_factors(factors), laws_from(law, dim))
    }

    /// The copula of the same df with the correlations of `factors`, and no more variables.
    fn with_factors(&self, factors: Factors) -> Self {
        Self::of(factors.dim(), Correlations::of_factors(factors), self.laws.clone())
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
        Ok(Self::of(corr.nrows(), Correlations::Dense(corr, factor), laws))
    }

    fn of(dim: usize, correlations: Correlations, laws: Arc<[Arc<Student>]>) -> Self {
        let ln_centre = Self::ln_normalizer(laws[0].df(), dim) - 0.5 * correlations.root().ln_det();
        Self { dim, correlations: Arc::new(correlations), laws, ln_centre }
    }

    /// The log-density at the centre with no correlation: 0 for the Gaussian.
    pub(crate) fn ln_normalizer(df: f64, dim: usize) -> f64 {
        Self::ln_normalizers(df).nth(dim).unwrap_or(0.0)
    }

    /// The same for each number of variables, from 0 up.
    pub(crate) fn ln_normalizers(df: f64) -> impl Iterator<Item = f64> {
        let step = move |k: f64| {
            ln_gamma_ratio(0.5 * (df + k)) - ln_gamma_ratio(0.5 * df) + 0.5 * ln_1p(k / df)
        };
        let later = (1_u32..).scan(0.0, move |total, k| {
            *total += if df.is_finite() { step(f64::from(k)) } else { 0.0 };
            Some(*total)
        });
        [0.0; 2].into_iter().chain(later)
    }

    pub(super) fn corr(&self) -> ArrayView2<'_, f64> {
        match &*self.correlations {
            Correlations::Dense(corr, _) => corr.view(),
            Correlations::Factor(corr, root) => corr.get_or_init(|| root.factors.matrix()).view(),
        }
    }

    fn root(&self) -> Root<'_> {
        self.correlations.root()
    }

    fn factors(&self) -> Option<&Factors> {
        if let Root::Factor(root) = self.root() { Some(&root.factors) } else { None }
    }

    /// The distribution of a standardised score, given `earlier` ones.
    pub(super) fn law(&self, earlier: usize) -> &Student {
        &self.laws[earlier]
    }

    /// The copula of two or more distinct `variables`.
    pub(super) fn select(&self, variables: &[usize]) -> Result<Self> {
        if let Some(factors) = self.factors() {
            return Ok(self.with_factors(factors.select(variables)));
        }
        let corr = self.corr().select(Axis(0), variables).select(Axis(1), variables);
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
            let y = chain.quantile(w)?;
            u.push(S::cdf(self.law(0), &chain.whitener.score(&y))?);
            chain.push(y);
        }
        Some(u)
    }

    /// For a pair: the second variable's quantile at `w` given the `first`, and then the first one's cdf
    /// given that. It finds each score once, and gives `None` if one overflows.
    pub(crate) fn there_and_back(&self, first: &[Prob], w: &Column) -> Option<[Column; 2]> {
        let (x, rows) = (<f64 as Score>::ppf(self.law(0), first)?, w.len());
        let (mut there, mut back) = (Chain::<f64>::new(self, rows), Chain::<f64>::new(self, rows));
        there.push(x.clone());
        let y = there.whitener.score(&there.quantile(w)?);
        let second = <f64 as Score>::cdf(self.law(0), &y)?;
        back.push(y);
        Some([second, back.probability(&back.innovation(&x))?])
    }

    /// The copula's draws from correlated normal `scores`, each row times exp(`ln_radius`).
    fn stretch<S: Score>(&self, scores: &[Vec<f64>], ln_radius: &[f64]) -> Option<Vec<Column>> {
        let radius: Vec<S> = map!(ln_r in ln_radius => S::exp(ln_r));
        let column =
            |z: &Vec<f64>| S::cdf(self.law(0), &map!(z in z, r in radius => S::from(z) * r));
        scores.iter().map(column).collect()
    }

    fn correlated_normals(&self, stream: &mut Stream, rows: usize) -> Vec<Vec<f64>> {
        self.root().normals(self.dim, stream, rows)
    }

    /// The logarithms of draws of a gamma variable of shape df/2; none for the Gaussian.
    fn ln_gammas(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        let law = self.law(0);
        if law.is_normal() { Ok(Vec::new()) } else { stream.ln_gammas(0.5 * law.df(), rows) }
    }

    /// The logarithms of the factors that make normal scores into t scores.
    fn ln_radii(&self, ln_gammas: &[f64]) -> Vec<f64> {
        // The radius is √(df/χ²), and χ² is twice the gamma variable.
        let ln_shape = ln(self.law(0).df()) - LN_2;
        map!(ln_g in ln_gammas => 0.5 * (ln_shape - ln_g))
    }

    /// The copula's draws from correlated `normals` and from [`ln_gammas`](Self::ln_gammas).
    fn mixed(&self, normals: Vec<Vec<f64>>, ln_gammas: &[f64]) -> Result<Vec<Column>> {
        if self.law(0).is_normal() {
            return Ok(normals.into_iter().map(|z| self.law(0).cdf(&z)).collect());
        }
        with_scores!(self.stretch(&normals, &self.ln_radii(ln_gammas)))
    }

    /// Correlated normals, given their values `along` a `direction`.
    fn steered(&self, stream: &mut Stream, direction: &Direction, along: &[f64]) -> Vec<Vec<f64>> {
        let mut normals = self.correlated_normals(stream, along.len());
        direction.steer(&mut normals, along);
        normals
    }

    fn only_correlation(&self) -> Result<f64> {
        match self.dim() {
            2 => Ok(self.corr()[[0, 1]]),
            dim => Err(measures::no_common_value(dim)),
        }
    }
}

/// Walks through the variables in order, holding the innovations y of those passed.
pub(super) struct Chain<'a, S> {
    copula: &'a Elliptical,
    whitener: Whitener<'a, S>,
    /// Σ yⱼ².
    squares: Vec<S>,
}

impl<'a, S: Score> Chain<'a, S> {
    pub(super) fn new(copula: &'a Elliptical, rows: usize) -> Self {
        Self {
            copula,
            whitener: Whitener::new(copula.root(), rows),
            squares: vec![S::default(); rows],
        }
    }

    pub(super) fn push(&mut self, y: Vec<S>) {
        update!(sum in self.squares, y in y => sum + y * y);
        self.whitener.push(y);
    }

    /// The innovations that give the next variable the scores `x`.
    pub(super) fn innovation(&self, x: &[S]) -> Vec<S> {
        self.whitener.innovation(x)
    }

    /// The next variable's law, and the scale of its innovation where that is not 1.
    fn next_law(&self) -> (&'a Student, Option<Vec<S>>) {
        let law = self.copula.law(self.whitener.passed());
        let (df, inverse) = (S::from(self.copula.law(0).df()), S::from(1.0 / law.df()));
        let scaled = !law.is_normal() && self.whitener.passed() > 0;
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
        let (k, x) = (self.whitener.passed(), Student::normal().ppf(u));
        let (y, ln_scale) = (self.innovation(&x), ln(self.copula.root().pivot(k)));
        let ln_density = map!(x in x, y in y => 0.5 * (x - y) * (x + y) - ln_scale);
        self.push(y);
        Ok(ln_density)
    }
}

impl Copula for Elliptical {
    fn dim(&self) -> usize {
        self.dim
    }

    fn spec(&self) -> Spec {
        let with_corr = |name| Spec::new(name).with("corr", Param::Matrix(self.corr().to_owned()));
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
        self.mixed(self.correlated_normals(stream, rows), &self.ln_gammas(stream, rows)?)
    }

    fn latent(&self) -> Option<&dyn Latent> {
        Some(self)
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim())?;
        match self.dim() {
            2 => cdf::of_pair(self.law(0), rotation.sign() * self.corr()[[0, 1]], u),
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
