//! The fit of a factor copula, and of a dense matrix that is shrunk toward its correlations.

mod dynamics;
mod likelihood;
mod search;
mod shrunk;

use std::borrow::Cow;
use std::sync::Arc;

pub(super) use search::Estimate;
use search::{DF, SKEW};

use super::partial::NO_GAPS;
use crate::copula::{
    Copula, Elliptical, FACTOR, FactorCopula, SHRUNK, SkewMargins, SkewT, checked_factors,
    from_spec,
};
use crate::fit::{CopulaFitOptions, Deferred, Fit, Method, Observations};
use crate::numeric::factors::Factors;
use crate::numeric::parallel::get_or_try;
use crate::numeric::student::Student;
use crate::{Error, Param, Result, Spec, check, limits};

/// The fewest rows from which moving correlations are estimated.
const ROWS_TO_MOVE: usize = 30;
const NO_ERRORS: &str = "factors and shrinkage have no formula for them; a model's risk_interval \
                         allows for the error of their fit";

/// What a fit holds, and what it leaves to the data.
#[derive(Default)]
struct Wanted {
    count: Option<usize>,
    factors: Option<Factors>,
    /// Infinite for the Gaussian.
    df: Option<f64>,
    skew: Option<Param>,
    /// Whether a df and a skew that are free stay, however little they gain.
    keeps_shape: bool,
}

impl Wanted {
    /// That of a copula with the structure of `spec`, which may be a bare name.
    fn new(spec: &Spec, fixed: &[(String, Param)], [len, dim]: [usize; 2]) -> Result<Self> {
        let mut wanted = Self::default();
        if let Ok(loadings) = spec.matrix("loadings") {
            (wanted.count, wanted.keeps_shape) = (Some(loadings.ncols()), true);
            wanted.df = spec.get("df").is_none().then_some(f64::INFINITY);
            wanted.skew = spec.get("skew").is_none().then_some(Param::Number(0.0));
        }
        for (name, value) in fixed {
            let held = Spec::new(spec.family()).with(name, value.clone());
            match name.as_str() {
                "factors" => {
                    let count = held.number(name)?;
                    check::number(name, count, count.fract() == 0.0, "a whole number")?;
                    wanted.count = Some(count.max(0.0) as usize);
                }
                "loadings" => wanted.factors = Some(checked_factors(held.matrix(name)?.view())?),
                "df" if held.number(name)? == f64::INFINITY => wanted.df = Some(f64::INFINITY),
                "df" => wanted.df = Some(check::positive(name, held.number(name)?)?),
                "skew" => wanted.skew = Some(SkewMargins::skew_of(&held)?),
                _ => {
                    let known = r#"["factors", "loadings", "df", "skew"]"#;
                    let problem =
                        format!("{} cannot hold '{name}'; it takes {known}", spec.family());
                    return Err(Error::input("fixed", problem));
                }
            }
        }
        if let Some(factors) = &wanted.factors {
            check::paired("loadings", factors.dim(), "the transpose of u", dim)?;
            wanted.count = None;
        } else if let Some(count) = wanted.count {
            check::count("factors", count, 1..=(dim.min(len) - 1).min(limits::MAX_FACTORS))?;
        }
        let skews = wanted.skew.as_ref().map_or(Vec::new(), Param::entries);
        if wanted.df == Some(f64::INFINITY) && skews.iter().any(|&skew| skew != 0.0) {
            return Err(Error::input("skew", "needs a finite df, since a Gaussian has no skew"));
        }
        Ok(wanted)
    }

    /// The number of values that the `estimate` takes from the data.
    fn estimated(&self, Estimate { factors, law, skew, .. }: &Estimate) -> usize {
        let (dim, count) = (factors.dim(), factors.count());
        let loadings = (dim * count - count * (count - 1) / 2).min(dim * (dim - 1) / 2);
        let free = [self.df.is_none() && law.df().is_finite(), skew.is_some()];
        free.into_iter().map(usize::from).sum::<usize>()
            + if self.factors.is_some() { 0 } else { loadings }
    }
}

/// Whether the fit of `spec` is one of this module's.
pub(crate) fn is_own(spec: &Spec) -> bool {
    [FACTOR, SHRUNK].contains(&spec.family())
}

/// The dense copula with the `estimate`'s law, its log-likelihood, and its number of parameters past
/// the factors'. That number makes the gap in AIC between the two their gap on rows not seen.
fn dense(
    data: &Observations,
    estimate: &Estimate,
    wanted: &Wanted,
) -> Result<(Arc<dyn Copula>, f64, usize)> {
    let shrunk::Shrunk { corr, gain } = shrunk::fit(data, estimate, wanted)?;
    let base = Elliptical::new(corr.view(), Student::new(estimate.law.df()))?;
    let model: Arc<dyn Copula> = match estimate.law.margins() {
        Some(margins) => Arc::new(SkewT::of(base, margins.clone())),
        None => from_spec(&base.spec())?,
    };
    let loglik = data.rows().loglik(&*model)?;
    let optimism = loglik - estimate.loglik(data)? - gain;
    Ok((model, loglik, 1 + optimism.max(0.0).round() as usize))
}

/// Fits the copula called `"factor"` or `"shrunk"`, or one with the structure of a factor copula's
/// `spec`. Its correlations move if that has an `alpha`.
pub(crate) fn fit(
    data: &Observations,
    spec: &Spec,
    options: &CopulaFitOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    let (family, moves) = (spec.family(), spec.get("alpha").is_some());
    if options.method == Method::TauInversion {
        return Err(Error::input(
            "method",
            format!("itau does not fit a {family} copula; use mpl"),
        ));
    } else if family == SHRUNK && data.has_gaps() {
        return Err(Error::fit("family", format!("{NO_GAPS}: use {FACTOR}, or missing=\"drop\"")));
    } else if family == SHRUNK && data.rows().weights.is_some() {
        return Err(Error::fit(
            "row_weights",
            format!("a {SHRUNK} matrix takes none; use {FACTOR}"),
        ));
    } else if moves {
        check::rows("u", data.len(), ROWS_TO_MOVE, "a fit of moving correlations")?;
    }
    let wanted = Wanted::new(spec, &options.fixed, [data.len(), data.dim()])?;
    let search = || search::estimate(data, &wanted);
    let estimate = match options.fixed.is_empty() && !wanted.keeps_shape {
        true => Cow::Borrowed(get_or_try(&data.factor_estimate, search)?),
        false => Cow::Owned(search()?),
    };
    let (Estimate { factors, law, skew, converged }, mut warnings) = (&*estimate, Vec::new());
    let (model, loglik, more) = if family == SHRUNK {
        dense(data, &estimate, &wanted)?
    } else {
        let names = spec.words("names").ok().or(options.vine.names.as_deref());
        let mut copula = FactorCopula::of(factors.clone(), law.df(), law.margins().cloned());
        copula = names.into_iter().try_fold(copula, FactorCopula::with_names)?;
        if moves {
            let ([alpha, beta, gamma], loglik) = dynamics::fit(data, &estimate)?;
            let still = alpha + gamma == 0.0;
            warnings.extend(still.then(|| "the correlations show no sign of moving".to_owned()));
            let copula = copula.with_dynamics(alpha, beta, gamma, 1.0)?.moved(&data.columns)?;
            (Arc::new(copula) as _, loglik, 3)
        } else {
            (Arc::new(copula) as _, estimate.loglik(data)?, 0)
        }
    };
    let bounds = [
        ("df", wanted.df.is_none() && DF.iter().any(|end| (law.df() / end - 1.0).abs() < 1e-9)),
        ("skew", skew.is_some_and(|skew| SKEW.contains(&skew))),
    ];
    let sizes = [data.n_obs(), wanted.estimated(&estimate) + more];
    let fit = Fit {
        method: options.method,
        converged: *converged,
        at_bound: bounds.iter().filter(|own| own.1).map(|own| own.0.to_owned()).collect(),
        fixed: options.fixed.iter().map(|(name, _)| name.clone()).collect(),
        warnings,
        ..Fit::by_likelihood(model, family, loglik, sizes, Deferred::absent(NO_ERRORS))
    };
    Ok(fit.with_warnings())
}

/// Fits the factor copula whose correlations move.
pub(crate) fn fit_moving(
    data: &Observations,
    options: &CopulaFitOptions,
) -> Result<Fit<Arc<dyn Copula>>> {
    fit(data, &Spec::new(FACTOR).with("alpha", Param::Number(0.0)), options)
}
