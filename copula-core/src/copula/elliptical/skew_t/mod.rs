//! The skew-t copula: that of X = skew·W + √W·Z, where Z is normal with the correlations R and W is
//! inverse gamma with shape and scale df/2. R is positive definite, df is above 0, and each
//! variable's skew is any number.
//!
//! The code works with the scores v = X/√df = ζ·W′ + √W′·Z, where ζ = skew·√df and 1/W′ is χ² with
//! df degrees of freedom. Given some of the scores, W′ is generalised inverse Gaussian, and the
//! next score is generalised hyperbolic.

mod cdf;
mod chain;
mod inverse;
mod margins;
mod measures;

use std::f64::consts::LN_2;
use std::ops::Deref;
use std::sync::Arc;

pub(crate) use chain::Projection;
use chain::{Chain, Step};
pub(crate) use margins::SkewMargins;
use ndarray::{ArrayView2, array};

use super::{Elliptical, with_scores};
use crate::copula::base::evaluate::check_variables;
use crate::copula::base::family::{DefaultList, Structure, Structured};
use crate::copula::base::forward::forward_copula;
use crate::copula::base::latent::{Direction, Latent, Scored};
use crate::copula::{Copula, Independence, Rotation};
use crate::numeric::root::Whitener;
use crate::numeric::score::Score;
use crate::numeric::simd::{largest_size, map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Estimate, Stream, checkpoint};
use crate::{Param, Result, Spec, check};

pub(crate) const NAME: &str = "skew_t";
/// The name of the fit in which the skews are one multiple of the variables' market loadings.
pub(crate) const MARKET: &str = "skew_t_market";
pub(crate) const FAMILY: Structured = Structured {
    default_lists: &[DefaultList::Model],
    ..Structured::new(NAME, Structure::SkewT, |spec, _| {
        let skew = SkewMargins::skew_of(spec)?;
        Ok(Arc::new(SkewT::build(spec.matrix("corr")?.view(), spec.number("df")?, skew)?))
    })
};

/// The generalised hyperbolic skew-t copula: that of the normal mean-variance mixture
///
/// ```text
/// X = skew·W + √W·Z,  Z ~ N(0, R),  W ~ inverse gamma(df/2, df/2)
/// ```
///
/// R is a positive definite correlation matrix, df > 0, and each variable's skew is any real
/// number. With a negative skew, variables fall together more often than they rise together. With a
/// skew of 0 it is the [t copula](crate::copula::StudentT).
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, SkewT};
///
/// let tails = SkewT::pair(0.5, 6.0, -0.4)?.tail_dependence(Some(0.01))?;
/// assert!(tails.lower > 2.0 * tails.upper);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SkewT {
    inner: MaybeSkewed,
    spec: Spec,
}

impl SkewT {
    /// The copula in which Z has the positive definite correlation matrix `corr`, with any `df`
    /// above 0 and one `skew` for all the variables.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `corr` is not a symmetric positive definite matrix
    /// of size 2 or more with a unit diagonal, `df` is not finite and positive, or `skew` is not
    /// finite.
    pub fn new(corr: ArrayView2<f64>, df: f64, skew: f64) -> Result<Self> {
        Self::build(corr, df, Param::Number(skew))
    }

    /// The same with one `skew` for each variable. A fit [like](crate::fit::Target::Like) this
    /// copula estimates each of them.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), and [`Error::Input`](crate::Error::Input) unless `skew` has one
    /// entry per variable.
    pub fn per_variable(corr: ArrayView2<f64>, df: f64, skew: &[f64]) -> Result<Self> {
        Self::build(corr, df, Param::Vector(skew.to_vec()))
    }

    /// The copula of two variables with correlation `corr`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `corr` is outside (−1, 1), `df` is not finite and
    /// positive, or `skew` is not finite.
    pub fn pair(corr: f64, df: f64, skew: f64) -> Result<Self> {
        Self::new(array![[1.0, corr], [corr, 1.0]].view(), df, skew)
    }

    fn build(corr: ArrayView2<f64>, df: f64, skew: Param) -> Result<Self> {
        let base = Elliptical::new(corr, Student::new(check::positive("df", df)?))?;
        let margins = SkewMargins::new(df, skew, base.dim())?;
        Ok(Self::of(base, margins))
    }

    /// The copula that adds the skew of `margins` to the t copula `base`, of the same df.
    pub(crate) fn of(base: Elliptical, margins: SkewMargins) -> Self {
        Self { spec: spec_of(&base, &margins), inner: MaybeSkewed::new(base, Some(margins)) }
    }

    fn describe(&self) -> Spec {
        self.spec.clone()
    }
}

forward_copula!(SkewT);

fn spec_of(base: &Elliptical, margins: &SkewMargins) -> Spec {
    Spec::new(NAME)
        .with("corr", Param::Matrix(base.corr().to_owned()))
        .with("df", Param::Number(margins.df()))
        .with("skew", margins.skew().clone())
}

/// A skew-t copula, or the faster elliptical one where there is no skew.
#[derive(Debug, Clone)]
pub(crate) enum MaybeSkewed {
    Symmetric(Elliptical),
    Skewed(Arc<Skewed>),
}

impl MaybeSkewed {
    pub(crate) fn new(base: Elliptical, margins: Option<SkewMargins>) -> Self {
        match margins.filter(|margins| !margins.is_symmetric()) {
            Some(margins) => Self::Skewed(Arc::new(Skewed::new(base, margins))),
            None => Self::Symmetric(base),
        }
    }

    /// The copula of the same correlations and df, without the skew.
    pub(crate) fn base(&self) -> &Elliptical {
        match self {
            Self::Symmetric(base) => base,
            Self::Skewed(skewed) => &skewed.base,
        }
    }

    /// The copula's draws from correlated `normals`, and from the logarithm of each row's gamma
    /// variable.
    pub(super) fn mixed(&self, normals: Vec<Vec<f64>>, ln_gammas: &[f64]) -> Result<Vec<Column>> {
        match self {
            Self::Symmetric(base) => base.mixed(normals, ln_gammas),
            Self::Skewed(skewed) => skewed.mixed(&normals, ln_gammas),
        }
    }
}

impl Deref for MaybeSkewed {
    type Target = dyn Copula;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Symmetric(base) => base,
            Self::Skewed(skewed) => &**skewed,
        }
    }
}

/// A skew-t copula in which some skew is not 0.
#[derive(Debug)]
pub(crate) struct Skewed {
    base: Elliptical,
    margins: SkewMargins,
    steps: Vec<Step>,
    /// The conditional quantiles of each variable.
    inverses: Vec<inverse::Table>,
}

impl Skewed {
    fn new(base: Elliptical, margins: SkewMargins) -> Self {
        let steps = Step::all(base.root(), margins.zeta());
        let inverses = steps.iter().map(|_| inverse::Table::default()).collect();
        Self { base, margins, steps, inverses }
    }

    fn select(&self, variables: &[usize]) -> Result<(Elliptical, SkewMargins)> {
        Ok((self.base.select(variables)?, self.margins.select(variables)))
    }

    fn log_density<S: Score>(&self, u: &[Column]) -> Option<Vec<f64>> {
        let (scores, alone) = self.margins.scores::<S>(u)?;
        let scores: Vec<&[S]> = scores.iter().map(Vec::as_slice).collect();
        let joint = Projection::of(self.base.root(), self.margins.zeta(), &scores)
            .ln_kernel(self.margins.bessel(u.len()));
        let ln_centre = self.base.ln_centre;
        Some(map!(joint in joint, alone in alone => ln_centre + joint - alone))
    }

    fn to_independent<S: Score>(&self, u: &[Column]) -> Option<Result<Vec<Column>>> {
        let (scores, zeta) = (self.margins.scores::<S>(u)?.0, self.margins.zeta());
        // Only an earlier variable can be the reference, and a much smaller skew makes a poor one.
        let leads = zeta.iter().all(|other| other.abs() <= 100.0 * zeta[0].abs());
        let reference = leads.then_some((zeta[0], &scores[0][..]));
        let mut chain = Chain::new(self.base.root(), zeta, &self.steps, reference, u[0].len());
        let column = |(k, v): (usize, &Vec<S>)| {
            checkpoint()?;
            let before = chain.projection();
            let residuals = chain.push(v);
            let along = chain.projection().along;
            Ok(match k {
                0 => u[0].clone(),
                _ => before.conditional_cdf(&self.margins, k, self.steps[k], &residuals, &along),
            })
        };
        Some(scores.iter().enumerate().map(column).collect())
    }

    fn to_dependent<S: Score>(&self, w: &[Column], known: usize) -> Option<Result<Vec<Column>>> {
        let (rows, mut u) = (w[0].len(), w[..known.max(1)].to_vec());
        let (mut whitener, mut squares) =
            (Whitener::new(self.base.root(), rows), vec![S::default(); rows]);
        for (k, w) in w.iter().enumerate() {
            if let Err(stop) = checkpoint() {
                return Some(Err(stop));
            }
            let y: Vec<S> = if k < u.len() {
                whitener.innovation(&map!(x in self.margins.law(k).angles(w) => S::sinh(x)))
            } else {
                let law = |ln_scale| self.margins.conditional(k, self.steps[k], ln_scale);
                let ln_scales: Vec<f64> = map!(q in squares => 0.5 * q.ln_1p());
                let angles = self.inverses[k].angles(&law, &ln_scales, w);
                map!(x in angles, q in squares => (S::from(1.0) + q).sqrt() * S::sinh(x))
            };
            S::fits(&y).then_some(())?;
            update!(q in squares, y in y => q + y * y);
            if k == u.len() {
                u.push(self.margins.law(k).cdf(&whitener.score(&y)));
            }
            whitener.push(y);
        }
        Some(Ok(u))
    }

    /// The copula's draws from correlated `normals`, and from ln √W′ for each row.
    fn mix<S: Score>(&self, normals: &[Vec<f64>], ln_roots: &[f64]) -> Option<Vec<Column>> {
        let roots: Vec<S> = map!(ln_root in ln_roots => S::exp(ln_root));
        let column = |(k, z): (usize, &Vec<f64>)| {
            let zeta = S::from(self.margins.zeta()[k]);
            let v: Vec<S> = map!(z in z, root in roots => root * (S::from(z) + zeta * root));
            S::fits(&v).then(|| self.margins.law(k).cdf(&v))
        };
        normals.iter().enumerate().map(column).collect()
    }

    fn mixed(&self, normals: &[Vec<f64>], ln_gammas: &[f64]) -> Result<Vec<Column>> {
        let ln_roots: Vec<f64> = map!(ln_g in ln_gammas => -0.5 * (LN_2 + ln_g));
        with_scores!(self.mix(normals, &ln_roots))
    }
}

impl Latent for Skewed {
    fn df(&self) -> f64 {
        self.margins.df()
    }

    fn direction(&self, weights: &[f64]) -> Direction {
        self.base.direction(weights)
    }

    fn draws(
        &self,
        stream: &mut Stream,
        direction: &Direction,
        along: &[f64],
        ln_gammas: &[f64],
    ) -> Result<Vec<Column>> {
        self.mixed(&self.base.steered(stream, direction, along), ln_gammas)
    }

    fn scored(&self) -> Option<&dyn Scored> {
        (self.df() >= 1.0 && largest_size(self.margins.zeta()) < 1e3).then_some(self)
    }
}

impl Scored for Skewed {
    fn scores(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Vec<f64>>> {
        let mut scores = self.base.correlated_normals(stream, rows);
        let unit = self.unit();
        let roots: Vec<f64> = map!(r in self.base.radii(stream, rows)? => r * unit);
        for (z, &zeta) in scores.iter_mut().zip(self.margins.zeta()) {
            update!(z in z, root in roots => root * (z + zeta * root));
        }
        Ok(scores)
    }

    fn score_cdf(&self, variable: usize, scores: &[f64]) -> Column {
        self.margins.law(variable).cdf(scores)
    }

    fn unit(&self) -> f64 {
        1.0 / self.df().sqrt()
    }
}

impl Copula for Skewed {
    fn dim(&self) -> usize {
        self.base.dim()
    }

    fn spec(&self) -> Spec {
        spec_of(&self.base, &self.margins)
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        match variables.len() {
            dim @ ..2 => Ok(Arc::new(Independence::new(dim)?)),
            _ => self.select(variables).map(|(base, own)| Arc::new(SkewT::of(base, own)) as _),
        }
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        with_scores!(self.log_density(u))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        self.rotated_cdf_block(Rotation::Deg0, u)
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        with_scores!(self.to_independent(u))?
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        with_scores!(self.to_dependent(w, known))?
    }

    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        self.mixed(&self.base.correlated_normals(stream, rows), &self.base.ln_gammas(stream, rows)?)
    }

    fn latent(&self) -> Option<&dyn Latent> {
        Some(self)
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim())?;
        match self.dim() {
            2 => cdf::of_pair(self, rotation, u),
            _ => cdf::of_many(self, rotation, u),
        }
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        self.base.only_correlation()?;
        measures::tail_limit(&self.margins, rotation)
    }

    fn kendall_tau(&self) -> Result<f64> {
        measures::kendall_tau(&self.margins, self.base.only_correlation()?)
    }

    fn spearman_rho(&self) -> Result<f64> {
        measures::spearman_rho(self, self.base.only_correlation()?)
    }
}
