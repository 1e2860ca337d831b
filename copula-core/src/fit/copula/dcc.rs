//! The fit of a DCC copula. Its long-run correlations are those of the scores, and the likelihood
//! is maximised in the rest.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use ndarray::{Array2, ArrayView2};

use super::correlation::clear_factor;
use super::estimator::skew_t::SKEW;
use super::estimator::{forward_quotient, quotient};
use super::observations::checked_columns;
use super::skew_loadings::Loadings;
use crate::copula::dynamic::dcc::{self, Recursion, ScoreLaw, Series, Weights, mean_falls};
use crate::copula::{Copula, Dcc, SKEW_T_MARKET};
use crate::fit::inference::covariance::Table;
use crate::fit::{
    Coordinate, Criterion, Deferred, Fit, Method, Observations, Origin, Selection, of_maximum,
};
use crate::numeric::ascent::{self, Maximum, Objective};
use crate::numeric::linalg::{gram, largest_ratio, to_correlation};
use crate::numeric::search::Scale;
use crate::numeric::simd::{map, sum};
use crate::{Error, Param, Result, check};

/// Above this many variables the likelihood is composite, unless that is set.
const MOST_FOR_FULL: usize = 10;
/// About the most pairs in a composite likelihood.
const MOST_PAIRS: usize = 300;
const DF: [f64; 2] = [2.1, 1000.0];
/// Under a skew the shocks depend a little on the long-run correlations, so the two are found in
/// turn. A fixed number of rounds keeps the likelihood smooth.
const ROUNDS: usize = 4;
const GAUSSIAN: &str = "gaussian";
const STUDENT_T: &str = "student_t";
const SKEW_T: &str = "skew_t";
/// Each variant's name, its family, and whether it has the term for joint falls.
const VARIANTS: [(&str, &str, bool); 8] = [
    ("gaussian_dcc", GAUSSIAN, false),
    ("gaussian_adcc", GAUSSIAN, true),
    ("student_t_dcc", STUDENT_T, false),
    ("student_t_adcc", STUDENT_T, true),
    ("skew_t_dcc", SKEW_T, false),
    ("skew_t_adcc", SKEW_T, true),
    ("skew_t_market_dcc", SKEW_T_MARKET, false),
    ("skew_t_market_adcc", SKEW_T_MARKET, true),
];

/// Options of [`fit_dcc`]. AIC chooses the family and whether to include the asymmetric term,
/// unless they are set.
#[derive(Debug, Clone, Default)]
pub struct DccOptions {
    pub(crate) family: Option<String>,
    pub(crate) asymmetric: Option<bool>,
    pub(crate) composite: Option<bool>,
}

impl DccOptions {
    /// Fixes the family: `"gaussian"`, `"student_t"`, `"skew_t"` or `"skew_t_market"`. AIC chooses
    /// only between the first two.
    #[must_use]
    pub fn family(self, family: impl Into<String>) -> Self {
        Self { family: Some(family.into()), ..self }
    }

    /// Fixes whether joint falls raise the correlations more than joint rises do.
    #[must_use]
    pub fn asymmetric(self, asymmetric: bool) -> Self {
        Self { asymmetric: Some(asymmetric), ..self }
    }

    /// Sets whether the composite (pairwise) likelihood is maximised, as it is by default above 10
    /// variables. In high dimensions the full likelihood is slow and biases `alpha` toward 0.
    #[must_use]
    pub fn composite(self, composite: bool) -> Self {
        Self { composite: Some(composite), ..self }
    }

    /// The same, but for the one `variant` alone, if that is the name of one.
    pub(crate) fn held_at(self, variant: &str) -> Option<Self> {
        let (_, family, asymmetric) = VARIANTS.into_iter().find(|own| own.0 == variant)?;
        Some(self.family(family).asymmetric(asymmetric))
    }
}

/// Fits a [`Dcc`] to the series `u`, oldest first. The model is in its state after the last period.
///
/// The log-likelihood that it reports is always the full one. The standard errors are the sandwich
/// form, and take the margins and the long-run correlations as known.
///
/// # Errors
///
/// [`Error::Input`] if `u` has fewer than 30 rows or 2 columns, a constant column or a value
/// outside (0, 1), or if the family has no DCC form. [`Error::TooLarge`] beyond
/// [`MAX_DYNAMIC_DIM`](crate::limits::MAX_DYNAMIC_DIM) columns. It also fails if the columns are
/// linearly dependent.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Dcc};
/// use cotail::fit::{DccOptions, fit_dcc};
///
/// let corr = ndarray::array![[1.0, 0.4], [0.4, 1.0]];
/// let u = Dcc::new(corr.view(), 0.06, 0.9, 0.0, None)?.sample(5_000, 1)?;
/// let fit = fit_dcc(u.view(), &DccOptions::default().family("gaussian").asymmetric(false))?;
/// assert!((fit.model.spec().number("alpha")? - 0.06).abs() < 0.02);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_dcc(u: ArrayView2<f64>, options: &DccOptions) -> Result<Fit<Arc<dyn Copula>>> {
    let data = Observations::alike(checked_columns(u)?, Origin::Ranks)?;
    Ok(choose_dcc(&data, None, options, Method::PseudoLikelihood)?.best().clone())
}

/// Fits each variant that the `options` allow, of the `families` if any are named.
pub(crate) fn choose_dcc(
    data: &Arc<Observations>,
    families: Option<&[&str]>,
    options: &DccOptions,
    method: Method,
) -> Result<Selection<Arc<dyn Copula>>> {
    let (dim, known) = (data.dim(), [GAUSSIAN, STUDENT_T, SKEW_T, SKEW_T_MARKET]);
    let own = options.family.as_deref().map(|name| [name]);
    let named = [families, own.as_ref().map(|own| &own[..])].into_iter().flatten().collect_vec();
    if let Some(name) = named.iter().copied().flatten().find(|name| !known.contains(name)) {
        let problem =
            format!("the correlations of '{name}' cannot move; use one of {}", known.join(", "));
        return Err(Error::input("family", problem));
    }
    dcc::check_dim(dim)?;
    check::rows("u", data.len(), 30, "a fit of moving correlations")?;
    data.check_distinct().and_then(|()| data.check_full_rank())?;
    let allowed = |&&(_, family, asymmetric): &&(&str, &str, bool)| {
        named.iter().all(|names| names.contains(&family))
            && ([GAUSSIAN, STUDENT_T].contains(&family) || !named.is_empty())
            && options.asymmetric.is_none_or(|wanted| wanted == asymmetric)
    };
    let composite = options.composite.unwrap_or(dim > MOST_FOR_FULL || data.has_gaps());
    if data.has_gaps() && !composite {
        let problem =
            "the full likelihood cannot be maximised where there are gaps; leave this out";
        return Err(Error::input("composite", problem));
    }
    let pairs = composite.then(|| pairs_of(dim));
    let peaks = Arc::<Peaks>::default();
    let fit = |name: &str| {
        let (_, family, asymmetric) =
            VARIANTS.into_iter().find(|v| v.0 == name).unwrap_or_default();
        let loadings = match family {
            SKEW_T => Some(Loadings::Equal),
            SKEW_T_MARKET => Some(Loadings::market(data.score_corr()?)),
            _ => None,
        };
        let (data, pairs, student) = (data.clone(), pairs.clone(), family != GAUSSIAN);
        let (at, here, peaks) = (Vec::new(), Vec::new(), peaks.clone());
        Likelihood {
            data,
            pairs,
            student,
            loadings,
            asymmetric,
            peaks,
            central: false,
            at,
            here,
            base: None,
        }
        .fit(name, method)
    };
    let names = VARIANTS.iter().filter(allowed).map(|variant| variant.0).collect_vec();
    let mut selection = Selection::run(&names, Criterion::Aic, fit, None)?;
    selection.pair = data.median_pair()?;
    Ok(selection)
}

/// All pairs, or if those are too many, each variable with the next few around a circle.
fn pairs_of(dim: usize) -> Vec<[usize; 2]> {
    match dim * (dim - 1) / 2 {
        ..=MOST_PAIRS => (0..dim).array_combinations().collect(),
        _ => {
            let gaps = 1..=(MOST_PAIRS / dim).max(1);
            (0..dim).cartesian_product(gaps).map(|(i, gap)| [i, (i + gap) % dim]).collect()
        }
    }
}

/// The maxima found so far without a skew, by whether they have a df and the term for falls.
type Peaks = [[OnceLock<Maximum>; 2]; 2];

/// What depends on the df and the skew alone.
struct Base {
    df: f64,
    skew: Option<Param>,
    series: Series,
    corr: Array2<f64>,
    /// What a unit of γ takes from 1 − α − β, in keeping the intercept positive definite.
    cost_of_falls: f64,
}

/// The coordinates are α; −ln(1 − b), where β is the share b of what α and γ leave; then γ times
/// its cost, ln df and asinh skew, where the variant has them. So every point within the bounds is
/// valid.
#[derive(Clone)]
struct Likelihood {
    data: Arc<Observations>,
    /// Those of a composite likelihood.
    pairs: Option<Vec<[usize; 2]>>,
    student: bool,
    /// Those of a skew-t.
    loadings: Option<Loadings>,
    asymmetric: bool,
    peaks: Arc<Peaks>,
    /// Whether scores are central differences, which cost twice as much and are less noisy.
    central: bool,
    /// The last point, its terms and its base.
    at: Vec<f64>,
    here: Vec<f64>,
    base: Option<Arc<Base>>,
}

impl Likelihood {
    fn coordinates(&self, x: &[f64]) -> Vec<Coordinate> {
        let own = [
            (true, "alpha", [0.0, 0.5], 5e-5),
            (true, "beta", [0.0, 9.0], 2e-3),
            (self.asymmetric, "gamma", [0.0, 0.49], 5e-5),
            (self.student, "df", DF.map(libm::log), 5e-3),
            (self.loadings.is_some(), "skew", SKEW.map(libm::asinh), 5e-3),
        ];
        let coordinate = |((_, name, bounds, step), &value): ((bool, &str, _, _), _)| Coordinate {
            name: name.into(),
            value,
            bounds,
            step,
        };
        own.into_iter().filter(|own| own.0).zip(x).map(coordinate).collect()
    }

    fn base_at(&self, x: &[f64]) -> Result<Arc<Base>> {
        let shape = &x[2 + usize::from(self.asymmetric)..];
        let df = shape.first().map_or(f64::INFINITY, |&x| Scale::Log.value(x, DF));
        let skew = self.loadings.as_ref().map(|own| own.skew(Scale::Asinh.value(shape[1], SKEW)));
        if let Some(base) = self.base.as_ref().filter(|base| base.df == df && base.skew == skew) {
            return Ok(base.clone());
        }
        let singular = || Error::fit("u", "the correlations of the scores are singular");
        let (law, mut corr) = (ScoreLaw::new(df), self.data.score_corr()?.clone());
        let law = skew.iter().cloned().try_fold(law, |law, skew| law.skewed(skew, &corr))?;
        let mut series = Series::new(&law, &self.data.columns);
        for _ in 0..if skew.is_some() { ROUNDS } else { 1 } {
            corr = to_correlation(&gram(&series.shocks, None)?);
            series.retarget(&corr)?;
        }
        let factor = clear_factor(&corr).ok_or_else(singular)?;
        let cost_of_falls =
            if self.asymmetric { largest_ratio(&mean_falls(&corr), &factor) } else { 1.0 };
        Ok(Arc::new(Base { df, skew, series, corr, cost_of_falls }))
    }

    fn recursion(&self, x: &[f64], base: &Base) -> Recursion {
        let (alpha, falls) = (x[0], if self.asymmetric { x[2] } else { 0.0 });
        let beta = -libm::expm1(-x[1]) * (1.0 - alpha - falls);
        Recursion::new(
            base.corr.clone(),
            Weights { alpha, beta, gamma: falls / base.cost_of_falls },
        )
    }

    /// Each period's term. A composite one is scaled to about the size of a full one.
    fn terms(&self, x: &[f64]) -> Result<Vec<f64>> {
        let base = self.base_at(x)?;
        let recursion = self.recursion(x, &base);
        let Some(pairs) = &self.pairs else { return recursion.ln_densities(&base.series) };
        let scale = 0.5 * self.data.dim() as f64 / pairs.len() as f64;
        Ok(
            map!(term in recursion.composite(&base.series, pairs, &self.data.partial.observed)? => scale * term),
        )
    }

    /// Each period's scores at the last point, by a `quotient` of the terms along each coordinate.
    fn differences(
        &self,
        quotient: impl Fn(&Coordinate, &dyn Fn(f64) -> Result<Vec<f64>>) -> Result<Vec<f64>>,
    ) -> Result<Table> {
        let score = |(k, coordinate): (usize, &Coordinate)| {
            quotient(coordinate, &|value| {
                let mut x = self.at.clone();
                x[k] = value;
                self.terms(&x)
            })
        };
        self.coordinates(&self.at).iter().enumerate().map(score).collect()
    }

    fn model(&self, x: &[f64]) -> Result<Dcc> {
        let base = self.base_at(x)?;
        let Weights { alpha, beta, gamma } = self.recursion(x, &base).weights;
        let df = base.df.is_finite().then_some(base.df);
        let symmetric = Dcc::new(base.corr.view(), alpha, beta, gamma, df)?;
        base.skew.iter().cloned().try_fold(symmetric, Dcc::with_skew)
    }

    /// The best of a few usual points. A skew-t starts from the t's maximum, which is cheaper to
    /// find.
    fn start(&mut self) -> Result<Vec<f64>> {
        if self.loadings.is_some() {
            return Ok([Self { loadings: None, ..self.clone() }.climb()?.x, vec![0.0]].concat());
        }
        let mut best = (f64::NEG_INFINITY, Vec::new());
        for (alpha, memory) in [(0.02, 3.5), (0.005, 4.5), (0.06, 3.0), (0.05, 1.0), (0.002, 3.0)] {
            let mut x = vec![alpha, memory];
            x.extend(self.asymmetric.then_some(0.2 * alpha));
            x.extend(self.student.then_some(2.0));
            let height = self.height(&x)?;
            best = if height > best.0 || best.1.is_empty() { (height, x) } else { best };
        }
        Ok(best.1)
    }

    fn climb(&mut self) -> Result<Maximum> {
        let (peaks, plain) = (self.peaks.clone(), self.loadings.is_none());
        let known = &peaks[usize::from(self.student)][usize::from(self.asymmetric)];
        if let Some(known) = known.get().filter(|_| plain) {
            return Ok(known.clone());
        }
        let start = self.start()?;
        let bounds = self.coordinates(&start).iter().map(|c| c.bounds).collect_vec();
        let mut found = ascent::climb(self, start, &bounds)?;
        if !found.converged {
            found = ascent::climb(&mut Self { central: true, ..self.clone() }, found.x, &bounds)?;
        }
        Ok(if plain { known.get_or_init(|| found).clone() } else { found })
    }

    fn fit(mut self, name: &str, method: Method) -> Result<Fit<Arc<dyn Copula>>> {
        let maximum = self.climb()?;
        let (mut x, dim) = (maximum.x, self.data.dim());
        // With no weight on the shocks, Q never moves and β means nothing.
        let still = x[0] == 0.0 && (!self.asymmetric || x[2] == 0.0);
        x[1] = if still { 0.0 } else { x[1] };
        let (base, coordinates) = (self.base_at(&x)?, self.coordinates(&x));
        let recursion = self.recursion(&x, &base);
        let loglik = match self.data.has_gaps() {
            true => recursion.loglik_with_gaps(&base.series, &self.data.partial.observed)?,
            false => sum(&recursion.ln_densities(&base.series)?),
        };
        let model: Arc<dyn Copula> = Arc::new(self.model(&x)?.moved(&self.data.columns)?);
        let at_bound = coordinates.iter().filter(|c| c.at_bound() && !(still && c.value == 0.0));
        let at_bound = at_bound.map(|c| c.name.to_string()).collect();
        let fixed = Vec::from_iter((!self.asymmetric).then(|| "gamma".to_owned()));
        let warnings =
            Vec::from_iter(still.then(|| "the correlations show no sign of moving".into()));
        let sizes = [self.data.len(), x.len() + dim * (dim - 1) / 2];
        let errors = Deferred::new(x.len(), move || {
            let scores = |x: &[f64]| {
                Self { at: x.to_vec(), base: Some(self.base_at(x)?), central: true, ..self.clone() }
                    .scores()
            };
            let mut errors =
                of_maximum(coordinates.clone(), &scores, &|x| Ok(self.model(x)?.spec()), true)?;
            errors.values.retain(|(name, _)| name != "corr");
            Ok(errors)
        });
        let fit = Fit::by_likelihood(model, name, loglik, sizes, errors);
        Ok(Fit { method, converged: maximum.converged, at_bound, fixed, warnings, ..fit }
            .with_warnings())
    }
}

impl Objective for Likelihood {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        let terms = self.base_at(x).and_then(|base| {
            (self.at, self.base) = (x.to_vec(), Some(base));
            self.terms(x)
        });
        match terms {
            Err(Error::Numeric(_)) => Ok(f64::NEG_INFINITY),
            terms => {
                self.here = terms?;
                Ok(sum(&self.here))
            }
        }
    }

    fn scores(&mut self) -> Result<Table> {
        if self.central {
            return self.differences(|coordinate, moved| quotient(coordinate, moved));
        }
        self.differences(|coordinate, moved| {
            let near = Coordinate { step: coordinate.step / 1_000.0, ..coordinate.clone() };
            forward_quotient(&near, &self.here, moved)
        })
    }

    fn settled(&self) -> f64 {
        1e-7
    }
}
