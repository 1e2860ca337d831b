//! Fits of copulas, by likelihood and by tau inversion.

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};

use super::{Criterion, Fit, Method, Observations, Selection, elliptical};
use crate::copula::family::{Candidate, Family, Search, Theta};
use crate::copula::{self, Copula, Independence, Rotated, Rotation};
use crate::numeric::search::{self, Ending};
use crate::{Error, Param, Result, Spec};

/// How [`fit_copula`] works. By default it maximises the likelihood over every parameter.
#[derive(Debug, Clone, Default)]
pub struct CopulaFitOptions {
    method: Method,
    fixed: Vec<(String, Param)>,
}

impl CopulaFitOptions {
    /// Estimates by `method`.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Holds the parameter called `name` at `value`.
    #[must_use]
    pub fn fixed(mut self, name: impl Into<String>, value: Param) -> Self {
        let name = name.into();
        self.fixed.retain(|(held, _)| *held != name);
        self.fixed.push((name, value));
        self
    }
}

/// What the search of one family found.
pub(super) struct Found {
    pub copula: Arc<dyn Copula>,
    pub n_params: usize,
    /// The parameter that was searched along a line, and how that ended.
    pub ending: Option<(&'static str, Ending)>,
    pub warning: Option<String>,
}

impl Found {
    fn given(copula: Arc<dyn Copula>) -> Self {
        Self { copula, n_params: 0, ending: None, warning: None }
    }
}

/// Fits one of the [copula families](crate::copula::families) to `u`, whose values lie strictly
/// inside (0, 1).
///
/// ```
/// use cotail::copula::{Copula, StudentT};
/// use cotail::fit::{CopulaFitOptions, fit_copula};
/// use cotail::Param;
///
/// let u = StudentT::pair(0.6, 4.0)?.sample(2_000, 1)?;
/// let options = CopulaFitOptions::default().fixed("df", Param::Number(4.0));
/// let fit = fit_copula(u.view(), "student_t", &options)?;
/// assert!((fit.model.spec().matrix("corr")?[[0, 1]] - 0.6).abs() < 0.05);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_copula(
    u: ArrayView2<f64>,
    family: &str,
    options: &CopulaFitOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    fit(&Observations::from_table(u)?, family, options, false)
}

/// Fits each of `families` to `u` by likelihood, by default all in every rotation, and ranks them.
pub fn select_copula(
    u: ArrayView2<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Copula>>> {
    choose_copula(&Observations::from_table(u)?, families, criterion, Method::PseudoLikelihood)
}

pub(crate) fn choose_copula(
    data: &Observations,
    families: Option<&[&str]>,
    criterion: Criterion,
    method: Method,
) -> Result<Selection<Arc<dyn Copula>>> {
    let names = copula::families(data.dim());
    let all: Vec<&str> = names.iter().map(String::as_str).collect();
    let (families, options) =
        (families.unwrap_or(&all), CopulaFitOptions::default().method(method));
    Selection::run(families, criterion, |family| fit(data, family, &options, families.len() > 1))
}

/// `to_compare` refuses a fit whose likelihood has no maximum, since its value could beat any other.
fn fit(
    data: &Observations,
    name: &str,
    options: &CopulaFitOptions,
    to_compare: bool,
) -> Result<Fit<Arc<dyn Copula>>> {
    let Candidate { family, rotation } = Candidate::named(name, data.dim())?;
    let fixed = held(&family, options)?;
    let rotated = (rotation != Rotation::Deg0).then(|| data.rotated(rotation));
    let data = rotated.as_ref().unwrap_or(data);
    if !matches!(family.search, Search::Nothing) {
        data.check_distinct()?;
    }
    let found = match family.search {
        Search::Nothing => Found::given(Arc::new(Independence::new(data.dim())?)),
        Search::Elliptical(df_bounds) => elliptical::fit(data, df_bounds, &fixed, options.method)?,
        Search::Theta(_) if fixed.get("theta").is_some() => {
            Found::given(family.member(fixed.number("theta")?, data.dim())?)
        }
        Search::Theta(theta) => fit_theta(data, &family, theta, options.method)?,
    };
    let ended = |wanted: &[Ending]| found.ending.filter(|(_, ending)| wanted.contains(ending));
    if to_compare && ended(&[Ending::Cliff]).is_some() {
        let problem = "its likelihood has no maximum: it rises until a row leaves the support";
        return Err(Error::fit("u", problem));
    }
    let at_bound = ended(&[Ending::Bound, Ending::Cliff]).map(|(name, _)| name.to_owned());
    let fit = Fit {
        family: name.to_owned(),
        method: options.method,
        loglik: data.loglik(&*found.copula)?,
        n_obs: data.rows(),
        n_params: found.n_params,
        converged: ended(&[Ending::Unfinished]).is_none(),
        at_bound: Vec::from_iter(at_bound),
        fixed: options.fixed.iter().map(|(name, _)| name.clone()).collect(),
        warnings: Vec::from_iter(found.warning),
        model: Rotated::wrap(found.copula, rotation)?,
    };
    Ok(fit.with_warnings())
}

/// The parameters that `options` holds, once each is known to be one of the family's.
fn held(family: &Family, options: &CopulaFitOptions) -> Result<Spec> {
    let known: &[&str] = match family.search {
        Search::Nothing => &[],
        Search::Elliptical(None) => &["corr"],
        Search::Elliptical(Some(_)) => &["corr", "df"],
        Search::Theta(_) => &["theta"],
    };
    options.fixed.iter().try_fold(Spec::new(family.name), |spec, (name, value)| {
        if known.contains(&name.as_str()) {
            return Ok(spec.with(name, value.clone()));
        }
        let problem = format!("{} has no parameter '{name}'; it has {known:?}", family.name);
        Err(Error::input("fixed", problem))
    })
}

fn mean_off_diagonal(matrix: &Array2<f64>) -> f64 {
    let dim = matrix.nrows() as f64;
    (matrix.sum() - dim) / (dim * (dim - 1.0))
}

fn fit_theta(data: &Observations, family: &Family, theta: Theta, method: Method) -> Result<Found> {
    let (dim, [least, most]) = (data.dim(), (theta.bounds)(data.dim()));
    let matching = |tau: f64| match (theta.from_tau)(tau, dim) {
        Ok(value) => value.clamp(least, most),
        Err(_) if tau > 0.0 => most,
        Err(_) => least,
    };
    let (estimate, ending) = if method == Method::TauInversion {
        let value = matching(mean_off_diagonal(&data.kendall_tau()?));
        (value, if value == least || value == most { Ending::Bound } else { Ending::Peak })
    } else {
        // asinh θ is θ next to independence and its logarithm when the dependence is strong.
        let bounds = [least, most].map(f64::asinh);
        let value = |x: f64| match x {
            x if x <= bounds[0] => least,
            x if x >= bounds[1] => most,
            x => libm::sinh(x).clamp(least, most),
        };
        let mut loglik = |x: f64| data.loglik(&*family.member(value(x), dim)?);
        let mut start = matching(2.0 / PI * mean_off_diagonal(&data.score_corr).asin()).asinh();
        if start < 0.0 && !loglik(start)?.is_finite() {
            start = 0.0;
        }
        let (x, ending) = search::maximize(&mut loglik, start, bounds, 0.1, 1e-7)?;
        (value(x), ending)
    };
    let copula = family.member(estimate, dim)?;
    Ok(Found { copula, n_params: 1, ending: Some(("theta", ending)), warning: None })
}
