//! Gaussian, t and skew-t copulas whose correlations come from a few factors. All that they do costs
//! O(d·k) a row, after O(d·k²) once.

mod motion;

use std::sync::Arc;

use itertools::Itertools;
pub(crate) use motion::Motion;
use ndarray::{Array2, ArrayView2};

use super::Elliptical;
use super::skew_t::{MaybeSkewed, SkewMargins};
use crate::copula::base::dynamic::periods;
use crate::copula::base::evaluate::check_variables;
use crate::copula::base::family::{Structure, Structured};
use crate::copula::base::forward::forward_copula;
use crate::copula::{Copula, Independence};
use crate::numeric::factors::Factors;
use crate::numeric::student::Student;
use crate::numeric::{Column, linalg};
use crate::{Error, Label, Param, Result, Spec, check, limits};

pub(crate) const NAME: &str = "factor";
/// The name of the fit of a dense matrix that is shrunk toward the factor copula's.
pub(crate) const SHRUNK: &str = "shrunk";
pub(crate) const FAMILY: Structured =
    Structured::new(NAME, Structure::Factor, |spec, _| Ok(Arc::new(FactorCopula::build(spec)?)));

/// A Gaussian, t or [skew-t](Self::with_skew) copula whose correlations come from a few factors.
///
/// ```text
/// R = B·Bᵀ + diag(1 − ‖bᵢ‖²)
/// ```
///
/// The loadings B have a row bᵢ for each variable and a column for each factor, with ‖bᵢ‖ < 1. Any
/// df is positive. It builds no d × d matrix unless [asked](Self::corr), and takes up to
/// [`MAX_FACTOR_DIM`](crate::limits::MAX_FACTOR_DIM) variables.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, FactorCopula};
///
/// let loadings = ndarray::Array2::from_elem((5_000, 1), 0.6);
/// let copula = FactorCopula::new(loadings.view(), Some(8.0))?;
/// assert_eq!(copula.sample(10, 1)?.dim(), (10, 5_000));
/// let tau = copula.subset(&[0, 4_999])?.kendall_tau()?;
/// assert!((tau - 0.36_f64.asin() / std::f64::consts::FRAC_PI_2).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct FactorCopula {
    /// In the long run, if they move.
    factors: Arc<Factors>,
    margins: Option<SkewMargins>,
    /// How the first factor's variance moves, and that variance in the next period.
    motion: Option<(Arc<Motion>, f64)>,
    names: Option<Arc<[String]>>,
    inner: MaybeSkewed,
}

/// The factors with these `loadings`, if they are valid.
pub(crate) fn checked_factors(loadings: ArrayView2<f64>) -> Result<Factors> {
    limits::check_factor_dim(loadings.nrows(), 2)
        .map_err(|error| error.renamed("dim", "the number of rows of loadings"))?;
    check::count("the number of columns of loadings", loadings.ncols(), 1..=limits::MAX_FACTORS)?;
    check::finite_table("loadings", loadings)?;
    let rows = loadings.outer_iter().map(|row| row.to_vec()).collect_vec();
    match rows.iter().map(|row| Factors::left_by(row)).find_position(|&own| own <= 0.0) {
        Some((row, own)) => {
            let problem = format!(
                "the squares of a variable's loadings must add up to less than 1, got {:?}; they \
                 are correlations with the factors",
                1.0 - own
            );
            Err(Error::input("loadings", problem).in_row(row))
        }
        None => Ok(Factors::new(rows)),
    }
}

impl FactorCopula {
    /// The Gaussian copula with these `loadings`, or the t copula if it has a `df`. The squares in
    /// each row must add up to less than 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `df` is not finite and positive, or `loadings` has fewer than 2 rows, no
    /// columns, more than [`MAX_FACTORS`](crate::limits::MAX_FACTORS) columns, a non-finite value,
    /// or a row whose squares sum to 1 or more. [`Error::TooLarge`] beyond
    /// [`MAX_FACTOR_DIM`](crate::limits::MAX_FACTOR_DIM) rows.
    pub fn new(loadings: ArrayView2<f64>, df: Option<f64>) -> Result<Self> {
        let df = df.map_or(Ok(f64::INFINITY), |df| check::positive("df", df))?;
        Ok(Self::of(checked_factors(loadings)?, df, None))
    }

    pub(crate) fn of(factors: Factors, df: f64, margins: Option<SkewMargins>) -> Self {
        let base = Elliptical::of_factors(factors.clone(), Student::new(df));
        let inner = MaybeSkewed::new(base, margins.clone());
        Self { factors: Arc::new(factors), margins, motion: None, names: None, inner }
    }

    /// The [skew-t copula](crate::copula::SkewT) with the same loadings. The `skew` is one number,
    /// or a vector with one for each variable. It needs a `df`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the copula has no `df`, or `skew` is neither one finite number nor one
    /// per variable.
    pub fn with_skew(self, skew: Param) -> Result<Self> {
        if self.df().is_infinite() {
            return Err(Error::input("skew", "needs a df, since a Gaussian has no skew"));
        }
        let skew = SkewMargins::skew_of(&Spec::new(NAME).with("skew", skew))?;
        let margins = Some(SkewMargins::new(self.df(), skew, self.dim())?);
        Ok(Self {
            inner: MaybeSkewed::new(self.inner.base().clone(), margins.clone()),
            margins,
            ..self
        })
    }

    /// This copula with a distinct name for each variable.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there is one distinct name per variable.
    pub fn with_names(self, names: impl IntoIterator<Item: Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check::names(&names.iter().cloned().map(Label::from).collect_vec(), self.dim())?;
        Ok(Self { names: Some(names.into()), ..self })
    }

    /// This copula with dynamic correlations, driven by a GJR-GARCH variance h of the first factor.
    ///
    /// With s the square of a period's estimate of that factor, the next h is
    /// 1 − α − β − γ/2 + (α + γ·[it fell])·s + β·h. Each variable is then scaled back to a
    /// variance of 1. As a [`Copula`] it is that of the next period, in which h is the `state`, except
    /// that a [sample](Copula::sample) with nothing given is one path through time.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a weight is negative, α + β + γ/2 ≥ 1, or `state` is not positive or
    /// exceeds the cap on the factor's variance.
    pub fn with_dynamics(self, alpha: f64, beta: f64, gamma: f64, state: f64) -> Result<Self> {
        let motion = Motion::new(&self.factors)?.with_weights([alpha, beta, gamma])?;
        Ok(self.at(Arc::new(motion), Motion::check_state(state)?))
    }

    fn at(&self, motion: Arc<Motion>, state: f64) -> Self {
        let base = self.inner.base().with_factors(Motion::factors_at(&self.factors, state));
        let inner = MaybeSkewed::new(base, self.margins.clone());
        Self { motion: Some((motion, state)), inner, ..self.clone() }
    }

    fn build(spec: &Spec) -> Result<Self> {
        let mut copula = Self::new(spec.matrix("loadings")?.view(), spec.optional("df")?)?;
        copula = spec.get("skew").cloned().into_iter().try_fold(copula, Self::with_skew)?;
        if spec.get("names").is_some() {
            copula = copula.with_names(spec.words("names")?)?;
        }
        if ["alpha", "beta", "gamma", Spec::STATE].iter().all(|name| spec.get(name).is_none()) {
            return Ok(copula);
        }
        let (gamma, state) = (spec.optional("gamma")?, spec.optional(Spec::STATE)?);
        let (alpha, beta) = (spec.number("alpha")?, spec.number("beta")?);
        copula.with_dynamics(alpha, beta, gamma.unwrap_or(0.0), state.unwrap_or(1.0))
    }

    fn describe(&self) -> Spec {
        let mut params = vec![("loadings", Param::Matrix(self.loadings()))];
        params.extend(self.df().is_finite().then(|| ("df", Param::Number(self.df()))));
        params.extend(self.margins.iter().map(|margins| ("skew", margins.skew().clone())));
        if let Some((motion, state)) = &self.motion {
            let values = motion.weights.into_iter().chain([*state]).map(Param::Number);
            params.extend(["alpha", "beta", "gamma", Spec::STATE].into_iter().zip(values));
        }
        params.extend(self.names().map(|names| ("names", Param::Words(names.to_vec()))));
        params.into_iter().fold(Spec::new(NAME), |spec, (name, value)| spec.with(name, value))
    }

    fn df(&self) -> f64 {
        self.inner.base().law(0).df()
    }

    /// Those of the next period.
    pub(crate) fn next_factors(&self) -> &Factors {
        self.inner.base().factors().unwrap_or(&self.factors)
    }

    /// The loadings, with a row for each variable; in the long run, if the correlations move.
    pub fn loadings(&self) -> Array2<f64> {
        self.factors.to_array()
    }

    /// The variables' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// Builds the d × d correlation matrix; that of the next period, if the correlations move.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the dimension exceeds
    /// [`MAX_MATRIX_DIM`](crate::limits::MAX_MATRIX_DIM).
    pub fn corr(&self) -> Result<Array2<f64>> {
        let factors = self.next_factors();
        limits::check_matrix(self.dim())?;
        linalg::symmetric(self.dim(), factors.count(), &|i, j| Ok(factors.correlation(i, j)))
    }

    /// The same copula after the new periods `u`, oldest first, if it has
    /// [dynamics](Self::with_dynamics).
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the copula has no dynamics. [`Error::Input`] if `u` does not have
    /// one column per variable, or holds NaN or a value outside [0, 1].
    pub fn update(&self, u: ArrayView2<f64>) -> Result<Self> {
        self.moved(&periods(u, self.dim())?)
    }

    fn motion(&self) -> Result<(&Arc<Motion>, f64)> {
        let problem = "this factor copula does not move; give it an alpha and a beta";
        let found = self.motion.as_ref().map(|(motion, state)| (motion, *state));
        found.ok_or_else(|| Error::Unsupported(problem.to_owned()))
    }

    pub(crate) fn moved(&self, u: &[Column]) -> Result<Self> {
        let (motion, state) = self.motion()?;
        Ok(self.at(motion.clone(), motion.follow(state, &Motion::scores(u)).1))
    }

    /// The next period's copula of some `variables`.
    fn select(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        if variables.len() < 2 {
            return Ok(Arc::new(Independence::new(variables.len())?));
        }
        let factors = self.next_factors().select(variables);
        let margins = self.margins.as_ref().map(|margins| margins.select(variables));
        Ok(Arc::new(Self {
            inner: MaybeSkewed::new(
                self.inner.base().with_factors(factors.clone()),
                margins.clone(),
            ),
            factors: Arc::new(factors),
            margins,
            motion: None,
            names: self.names().map(|names| variables.iter().map(|&j| names[j].clone()).collect()),
        }))
    }
}

forward_copula!(FactorCopula, {
    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        self.select(variables)
    }

    fn condition(&self, given: &[Prob]) -> Result<Condition> {
        if given.len() < 2 {
            return Ok(Condition::exact(0.0));
        }
        let point = given.iter().map(|&u| vec![u]).collect_vec();
        let leading = self.select(&Vec::from_iter(0..given.len()))?;
        Ok(Condition::exact(leading.logpdf_block(&point)?[0]))
    }

    fn dynamic(&self) -> Option<&dyn Dynamic> {
        self.motion.as_ref().map(|_| self as _)
    }
});
