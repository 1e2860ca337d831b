//! Gaussian, t and skew-t copulas whose correlations follow the returns: Engle's dynamic
//! conditional correlation, with the term for joint falls of Cappiello, Engle and Sheppard.

mod branches;
mod lanes;
mod paths;
mod recursion;
mod scores;

use ndarray::{Array2, Array3, ArrayView2, s};
pub(crate) use recursion::{Recursion, Weights, mean_falls};
pub(crate) use scores::{ScoreLaw, Series, decay};

use crate::copula::base::dynamic::periods;
use crate::copula::base::family::{Structure, Structured};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Elliptical, MaybeSkewed, SkewMargins};
use crate::numeric::alloc;
use crate::numeric::linalg::{Cholesky, to_correlation};
use crate::numeric::simd::{map, sum};
use crate::numeric::{Column, checkpoint};
use crate::{Error, Param, Result, Spec, check, limits};

pub(crate) const NAME: &str = "dcc";
pub(crate) const FAMILY: Structured =
    Structured::new(NAME, Structure::Dynamic, |spec, _| Ok(std::sync::Arc::new(Dcc::build(spec)?)));

/// The dynamic conditional correlation (DCC) copula: a Gaussian, t or [skew-t](Self::with_skew)
/// copula whose correlations change each period.
///
/// ```text
/// Q′ = (1 − α − β)·S − γ·N + α·zzᵀ + γ·nnᵀ + β·Q
/// ```
///
/// The correlation matrix is Q rescaled to a unit diagonal. z holds a period's scores, scaled to
/// variance 1, and n their negative parts. S is the long-run correlation matrix, and N is the mean
/// of nnᵀ under S. The weights are non-negative with α + β < 1, the intercept (1 − α − β)·S − γ·N
/// is positive definite, and any df is above 2.
///
/// The [state](Self::state) is the next period's Q. The [`Copula`] methods describe that period,
/// except that an unconditional [sample](Copula::sample) is one path through time.
///
/// # Examples
///
/// ```
/// use cotail::copula::Dcc;
/// use ndarray::array;
///
/// let calm = Dcc::new(array![[1.0, 0.3], [0.3, 1.0]].view(), 0.05, 0.9, 0.0, Some(6.0))?;
/// let after_a_crash = calm.update(array![[0.001, 0.001]].view())?;
/// assert!(after_a_crash.next_corr()[[0, 1]] > 0.6);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Dcc {
    recursion: Recursion,
    state: Array2<f64>,
    law: ScoreLaw,
    inner: MaybeSkewed,
}

pub(crate) fn check_dim(dim: usize) -> Result<()> {
    let most = limits::MAX_DYNAMIC_DIM;
    let problem = format!("{dim} variables are past the limit of {most} for moving correlations");
    if dim <= most { limits::check_dim(dim, 2) } else { Err(Error::TooLarge(problem)) }
}

impl Dcc {
    /// The copula with the long-run correlations `corr`, which are also where Q starts. It is a t
    /// copula if it has a `df`, which must be above 2.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `corr` is not a symmetric positive definite matrix of size 2 or more
    /// with a unit diagonal, a weight is negative, α + β ≥ 1, `df` is not finite and above 2, or γ
    /// is so large that (1 − α − β)·S − γ·N is not positive definite. [`Error::TooLarge`] beyond
    /// [`MAX_DYNAMIC_DIM`](crate::limits::MAX_DYNAMIC_DIM) variables.
    pub fn new(
        corr: ArrayView2<f64>,
        alpha: f64,
        beta: f64,
        gamma: f64,
        df: Option<f64>,
    ) -> Result<Self> {
        for (name, weight) in [("alpha", alpha), ("beta", beta), ("gamma", gamma)] {
            check::number(name, weight, weight >= 0.0, "finite and not negative")?;
        }
        let rule = "below 1, so that the correlations return to their long-run values";
        check::number("alpha + beta", alpha + beta, alpha + beta < 1.0, rule)?;
        let df =
            df.map(|df| check::number("df", df, df > 2.0, "finite and above 2")).transpose()?;
        let law = ScoreLaw::new(df.unwrap_or(f64::INFINITY));
        let base = Elliptical::new(corr, law.student().clone())?;
        check_dim(base.dim())?;
        let recursion = Recursion::new(base.corr().to_owned(), Weights { alpha, beta, gamma });
        if Cholesky::new(recursion.intercept.view()).is_err() {
            let problem = "is too large beside 1 - alpha - beta: the correlations would not stay \
                           positive definite";
            return Err(Error::input("gamma", problem));
        }
        let inner = MaybeSkewed::Symmetric(base);
        Ok(Self { state: recursion.corr.clone(), recursion, law, inner })
    }

    /// The same with a [skew-t copula](crate::copula::SkewT) in each period. The `skew` is one
    /// number, or a vector with one for each variable. It needs a `df`.
    ///
    /// The scores that move Q are first cleared of their common term skew·W, so the correlations
    /// still return to their long-run values.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the copula has no `df`, or `skew` is neither one finite number nor one
    /// per variable.
    pub fn with_skew(self, skew: Param) -> Result<Self> {
        if self.law.df().is_infinite() {
            return Err(Error::input("skew", "needs a df above 2, since a Gaussian has no skew"));
        }
        let skew = SkewMargins::skew_of(&Spec::new(NAME).with("skew", skew))?;
        let law = self.law.skewed(skew, &self.recursion.corr)?;
        let inner = MaybeSkewed::new(self.inner.base().clone(), law.margins().cloned());
        Ok(Self { law, inner, ..self })
    }

    /// This copula with `state` as the next period's matrix Q.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `state` is a finite, symmetric, positive definite matrix of the
    /// copula's dimension.
    pub fn with_state(self, state: ArrayView2<f64>) -> Result<Self> {
        check::finite_table("state", state)?;
        if state.dim() != self.state.dim() || state != state.t() || Cholesky::new(state).is_err() {
            let problem =
                format!("must be symmetric and positive definite, of size {}", self.dim());
            return Err(Error::input("state", problem));
        }
        let state = state.to_owned();
        let base = self.inner.base().with_corr(to_correlation(&state));
        let base = base.map_err(|error| error.in_argument("state"))?;
        let inner = MaybeSkewed::new(base, self.law.margins().cloned());
        Ok(Self { state, inner, ..self })
    }

    fn build(spec: &Spec) -> Result<Self> {
        let (alpha, beta) = (spec.number("alpha")?, spec.number("beta")?);
        let gamma = spec.optional("gamma")?.unwrap_or(0.0);
        let dcc = Self::new(spec.matrix("corr")?.view(), alpha, beta, gamma, spec.optional("df")?)?;
        let dcc = spec.get("skew").cloned().into_iter().try_fold(dcc, Self::with_skew)?;
        match spec.get(Spec::STATE) {
            Some(_) => dcc.with_state(spec.matrix(Spec::STATE)?.view()),
            None => Ok(dcc),
        }
    }

    fn describe(&self) -> Spec {
        let Weights { alpha, beta, gamma } = self.recursion.weights;
        let numbers = [("alpha", alpha), ("beta", beta), ("gamma", gamma), ("df", self.law.df())];
        let spec = Spec::new(NAME).with("corr", Param::Matrix(self.recursion.corr.clone()));
        let finite = numbers.into_iter().filter(|(_, x)| x.is_finite());
        let params = finite.map(|(name, x)| (name, Param::Number(x)));
        params
            .chain(self.law.margins().map(|margins| ("skew", margins.skew().clone())))
            .fold(spec, |spec, (name, value)| spec.with(name, value))
            .with(Spec::STATE, Param::Matrix(self.state.clone()))
    }

    /// The matrix Q of the next period.
    pub fn state(&self) -> ArrayView2<'_, f64> {
        self.state.view()
    }

    /// The correlations of the next period.
    pub fn next_corr(&self) -> ArrayView2<'_, f64> {
        self.inner.base().corr()
    }

    fn series(&self, u: ArrayView2<f64>) -> Result<Series> {
        Ok(Series::new(&self.law, &periods(u, self.dim())?))
    }

    /// The log-likelihood of the series `u`, oldest first. Like
    /// [`correlations`](Self::correlations), it starts from the long-run correlations, whatever
    /// the state is.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn loglik(&self, u: ArrayView2<f64>) -> Result<f64> {
        Ok(sum(&self.recursion.ln_densities(&self.series(u)?)?))
    }

    /// The correlation matrix in each period of `u`, given the periods before it.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn correlations(&self, u: ArrayView2<f64>) -> Result<Array3<f64>> {
        let (series, dim) = (self.series(u)?, self.dim());
        let mut all = alloc::matrix(series.len(), dim * dim, |_| Ok(()))?
            .into_shape_with_order((series.len(), dim, dim))
            .map_err(|error| Error::TooLarge(error.to_string()))?;
        let scales = self.recursion.scales(&series);
        for [i, j] in lanes::triangle(dim) {
            checkpoint()?;
            let entry = self.recursion.entry(&series, [i, j]);
            let rho = map!(q in entry, a in scales[i], b in scales[j] =>
                if i == j { 1.0 } else { q * a * b });
            for (a, b) in [(i, j), (j, i)] {
                all.slice_mut(s![.., a, b]).assign(&ndarray::aview1(&rho));
            }
        }
        Ok(all)
    }

    /// This copula with its state advanced through the new observations `u`, oldest first.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `u` does not have one column per variable, or holds NaN or a value
    /// outside [0, 1].
    pub fn update(&self, u: ArrayView2<f64>) -> Result<Self> {
        self.moved(&periods(u, self.dim())?)
    }

    pub(crate) fn moved(&self, u: &[Column]) -> Result<Self> {
        let state = self.recursion.after(&Series::new(&self.law, u), self.state.clone())?;
        self.clone().with_state(state.view())
    }
}

forward_copula!(Dcc, dynamic);
