//! Fits of GARCH models, the choice among their variants, and tests of their innovations.

use std::fmt;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use ndarray::ArrayView1;

use super::likelihood::{Likelihood, MOST_PERSISTENCE, Variant};
use super::{Garch, GarchParams, Innovations};
use crate::fit::{
    Coordinate, Criterion, Deferred, Fit, MarginTestOptions, Selection, of_maximum, simulated_tests,
};
use crate::limits::MAX_ORDER;
use crate::numeric::Stream;
use crate::numeric::ascent::{Maximum, Objective, climb};
use crate::numeric::search::Scale;
use crate::series::Paths;
use crate::stats::Tests;
use crate::stats::autocorrelation::{autocorrelations, yule_walker};
use crate::stats::moments::{mean_and_sd, standardized};
use crate::{Error, Result, check};

pub(crate) const MIN_ROWS: usize = 50;
/// The persistence, and the share of it that is not β, that searches start from.
const STARTS: [[f64; 2]; 4] = [[0.98, 0.07], [0.9, 0.15], [0.6, 0.5], [0.995, 0.01]];
/// A shorter series often has several peaks, so every start is climbed, and not just the best.
const LONG: usize = 1_000;

/// The terms of a GARCH model. [`fit_garch`] leaves out a term that is not set, and
/// [`select_garch`] tries it with and without.
#[derive(Debug, Clone, Copy, Default)]
pub struct GarchOptions {
    pub(crate) ar: Option<usize>,
    pub(crate) ma: Option<usize>,
    pub(crate) gjr: Option<bool>,
    pub(crate) innovations: Option<Innovations>,
}

impl GarchOptions {
    /// Sets the AR order: the number of lagged returns in the mean.
    #[must_use]
    pub fn ar(self, order: usize) -> Self {
        Self { ar: Some(order), ..self }
    }

    /// Sets the MA order: the number of lagged shocks in the mean.
    #[must_use]
    pub fn ma(self, order: usize) -> Self {
        Self { ma: Some(order), ..self }
    }

    /// Sets whether to include the GJR leverage term, by which a negative shock moves the variance
    /// more than a positive one.
    #[must_use]
    pub fn gjr(self, gjr: bool) -> Self {
        Self { gjr: Some(gjr), ..self }
    }

    /// Sets the law of the innovations.
    #[must_use]
    pub fn innovations(self, innovations: Innovations) -> Self {
        Self { innovations: Some(innovations), ..self }
    }

    /// The terms that `garch` has.
    pub(crate) fn like(garch: &Garch) -> Self {
        let GarchParams { ar, ma, gamma, df, skew, .. } = garch.params();
        let law = Innovations::ALL[df.iter().chain(skew).count()];
        Self::default().ar(ar.len()).ma(ma.len()).gjr(gamma.is_some()).innovations(law)
    }

    /// The variants that it allows, the simplest first.
    pub(super) fn variants(self) -> Result<Vec<Variant>> {
        let orders = |name: &str, order: Option<usize>| match order {
            Some(order) => check::count(name, order, 0..=MAX_ORDER).map(|order| vec![order]),
            None => Ok(vec![0, 1]),
        };
        let (ar, ma) = (orders("ar", self.ar)?, orders("ma", self.ma)?);
        let gjr = self.gjr.map_or(vec![false, true], |gjr| vec![gjr]);
        let laws = self.innovations.map_or(Innovations::ALL.to_vec(), |law| vec![law]);
        let variant = |(ma, ar, gjr, innovations)| Variant { ar, ma, gjr, innovations };
        Ok(iproduct!(ma, ar, gjr, laws).map(variant).collect())
    }
}

/// The highest peak of the likelihood of the standardised returns `z`.
fn search(variant: Variant, z: &[f64]) -> Result<Maximum> {
    let mut mean = vec![0.0; variant.mean_size()];
    let partials = yule_walker(&autocorrelations(z, variant.ar)?)?.0;
    mean[1..].iter_mut().zip(partials).for_each(|(x, partial)| *x = partial.clamp(-0.9, 0.9));
    let (mut objective, mut starts) = (Likelihood::new(variant, z), Vec::new());
    for [persistence, share] in STARTS {
        let mut x = [&mean[..], &[1.0 - persistence, persistence, share]].concat();
        x.extend(variant.optional([0.0, Scale::Variance.coordinate(7.0), 0.0]));
        starts.push((objective.height(&x)?, x));
    }
    starts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let bounds = variant.ranges().iter().map(|range| range.0).collect_vec();
    let mut best = climb(&mut objective, starts[0].1.clone(), &bounds)?;
    for (_, x) in starts.into_iter().skip(1) {
        let stuck = best.x[variant.mean_size() + 1..][..2].iter().any(|&x| x == 0.0 || x == 1.0);
        if z.len() < LONG || stuck || !best.converged {
            let found = climb(&mut objective, x, &bounds)?;
            let lead = if found.converged && !best.converged { -1e-6 } else { 1e-6 };
            best = if found.height > best.height + lead { found } else { best };
        }
    }
    best.polish(&mut objective, &bounds)
}

fn fit_variant(x: ArrayView1<f64>, variant: Variant) -> Result<Fit<Garch>> {
    check::series("x", x, MIN_ROWS, "a GARCH model")?;
    let ((centre, sd), z) = (mean_and_sd(&x.to_vec()), Arc::new(standardized(&x.to_vec())));
    check::number("x", sd, (1e-140..1e140).contains(&sd), "of a size whose square is a number")?;
    let Maximum { x: at, height, converged } = search(variant, &z)?;
    let params_at = move |at: &[f64]| {
        let found = variant.params(at);
        let (mu, omega) = (centre + sd * found.mu, sd * sd * found.omega);
        GarchParams { mu, omega, variance: Some(sd * sd), ..found }
    };
    let (filtered, model) = Garch::new(params_at(&at))?.through(x)?;
    if filtered.volatility.iter().any(|&volatility| volatility < 2e-4 * sd) {
        let problem = "the likelihood has no maximum: it grows without end as the variance falls \
                       to 0 over returns that are equal; are the prices stale?";
        return Err(Error::fit("x", problem));
    }

    let ranges = variant.ranges();
    let coordinate = |(&value, &(bounds, names)): (&f64, &([f64; 2], [&str; 2]))| {
        let name = names[usize::from(value >= bounds[1])];
        let step = if ["omega", "df"].contains(&name) { 1e-4 * value.abs() } else { 1e-6 };
        Coordinate { name: name.into(), value, bounds, step }
    };
    let coordinates = at.iter().zip(&ranges).map(coordinate).collect_vec();
    let errors = |robust: bool| {
        let (z, coordinates) = (z.clone(), coordinates.clone());
        Deferred::new(at.len(), move || {
            let scores = |at: &[f64]| {
                let mut objective = Likelihood::new(variant, &z);
                objective.height(at).and_then(|_| objective.scores())
            };
            of_maximum(coordinates.clone(), &scores, &|at| Ok(params_at(at).spec()), robust)
        })
    };
    let stopped = coordinates.iter().filter(|c| c.at_bound()).map(|c| c.name.to_string()).unique();
    let lasting = (at[variant.mean_size() + 1] == MOST_PERSISTENCE).then(|| {
        format!("the persistence is at its limit of {MOST_PERSISTENCE}: volatility hardly reverts")
    });
    let (loglik, sizes) = (height - x.len() as f64 * libm::log(sd), [x.len(), at.len()]);
    let fit = Fit {
        converged,
        // The persistence goes by the name of beta, and has its own warning.
        at_bound: stopped.clone().filter(|name| lasting.is_none() || name != "beta").collect(),
        warnings: Vec::from_iter(lasting),
        robust_errors: Some(errors(true)),
        ..Fit::by_likelihood(model, &variant.name(), loglik, sizes, errors(false))
    };
    Ok(Fit { at_bound: stopped.collect(), ..fit.with_warnings() })
}

/// The maximum-likelihood GARCH model of the returns `x`, as it stands after the last of them.
///
/// Every row counts, from the start that [`Garch::filter`] describes.
///
/// # Errors
///
/// [`Error::Input`] if `x` has fewer than 50 values, is constant or has a non-finite value, or if
/// an order exceeds [`MAX_ORDER`]. [`Error::Fit`] if the likelihood is unbounded, as it can be with
/// stale prices.
///
/// # Examples
///
/// ```
/// use cotail::series::{Garch, GarchOptions, GarchParams, fit_garch};
///
/// let x = Garch::new(GarchParams::new(1e-6, 0.1, 0.85))?.simulate(1, 1, 4_000, 0)?;
/// let fit = fit_garch(x.row(0), GarchOptions::default())?;
/// assert!((fit.model.params().alpha - 0.1).abs() < 0.03);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_garch(x: ArrayView1<f64>, options: GarchOptions) -> Result<Fit<Garch>> {
    fit_variant(x, options.variants()?[0])
}

/// Fits every variant that `options` leave open, and ranks them: an AR and an MA order of 0 or 1,
/// the GJR term or none, and each law of the innovations.
///
/// # Errors
///
/// The input errors of [`fit_garch`], and [`Error::Input`] for the Kendall criterion. A variant
/// with no estimate is skipped; [`Error::Fit`] if all are.
pub fn select_garch(
    x: ArrayView1<f64>,
    options: GarchOptions,
    criterion: Criterion,
) -> Result<Selection<Garch>> {
    let variants = options.variants()?;
    let names = variants.iter().map(|variant| variant.name()).collect_vec();
    let names = names.iter().map(String::as_str).collect_vec();
    let fit = |name: &str| {
        fit_variant(x, variants[names.iter().take_while(|&&known| known != name).count()])
    };
    Selection::run(&names, criterion, fit, None)
}

/// The [tests of a margin](crate::fit::margin_tests) on the innovations of the GARCH model with the
/// terms of `like` that fits `x` best. Each replicate is a path of that model, fitted afresh.
///
/// # Errors
///
/// Those of [`fit_garch`], and [`Error::Input`] if `n_boot` or `bins` is out of range.
/// [`Error::Fit`] if most replicates cannot be fitted.
pub fn garch_tests(x: ArrayView1<f64>, like: &Garch, options: &MarginTestOptions) -> Result<Tests> {
    let variant = GarchOptions::like(like).variants()?[0];
    let transform = |garch: &Garch, x: ArrayView1<f64>| {
        garch.innovations().cdf_block(&garch.filter(x)?.residuals.to_vec())
    };
    let fit = fit_variant(x, variant)?;
    let variance = Some(fit.model.filter(x)?.volatility[0].powi(2));
    let start = GarchParams {
        variance,
        last_returns: None,
        last_shocks: None,
        ..fit.model.params().clone()
    };
    let start = Garch::new(start)?;
    let replicate = |stream: &mut Stream| {
        let (mut path, mut drawn) = (Paths::new(start.dynamics(), 1), Vec::new());
        for z in start.innovations().ppf_block(&stream.uniforms(x.len()))? {
            drawn.extend(path.step(&[z])?);
        }
        let drawn = ndarray::aview1(&drawn);
        transform(&fit_variant(drawn, variant)?.model, drawn)
    };
    let subject = format!("the fitted {}", fit.family);
    let mut tests = simulated_tests(&subject, transform(&fit.model, x)?, &replicate, options)?;
    tests.warnings.extend(fit.warnings.iter().cloned());
    Ok(tests)
}

impl fmt::Display for Selection<Garch> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_plain(f)
    }
}
