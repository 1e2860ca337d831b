//! Goodness of fit of a copula, by parametric bootstrap.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::ArrayView2;

use crate::copula::Copula;
use crate::copula::base::kendall;
use crate::fit::copula::observations::{Origin, checked_columns, sample_of};
use crate::fit::copula::plan::FitPlan;
use crate::fit::inference::bootstrap;
use crate::fit::{CopulaFitOptions, Fit, Method, Observations, Target};
use crate::numeric::simd::{dot, map};
use crate::numeric::{Column, Stream};
use crate::stats::empirical::share_up_to;
use crate::stats::{Ties, pseudo_obs};
use crate::text::{self, short};
use crate::{Error, Result, Spec};

/// The goodness-of-fit statistic: a distance between the data and the fitted copula.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Statistic {
    /// `"cvm"`: Σ (Cₙ − C)² over the rows, for the empirical copula Cₙ.
    #[default]
    CramerVonMises,
    /// `"kendall_sn"`: n ∫ (Kₙ − K)² dK, for Kendall's function K and the empirical one Kₙ.
    KendallSn,
    /// `"kendall_tn"`: √n · sup |Kₙ − K|.
    KendallTn,
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CramerVonMises => "cvm",
            Self::KendallSn => "kendall_sn",
            Self::KendallTn => "kendall_tn",
        })
    }
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("statistic", name, [Self::CramerVonMises, Self::KendallSn, Self::KendallTn])
    }
}

/// Options of [`gof_test`]. By default it takes Cramér and von Mises's statistic and 1,000
/// replicates.
#[derive(Debug, Clone)]
pub struct GofOptions {
    seed: u64,
    n_boot: usize,
    statistic: Statistic,
    fit: CopulaFitOptions,
}

impl GofOptions {
    /// Default options, with `seed` for the bootstrap replicates.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            n_boot: 1_000,
            statistic: Statistic::default(),
            fit: CopulaFitOptions::default(),
        }
    }

    /// Draws `n_boot` replicates.
    #[must_use]
    pub fn n_boot(mut self, n_boot: usize) -> Self {
        self.n_boot = n_boot;
        self
    }

    /// Measures the distance by `statistic`.
    #[must_use]
    pub fn statistic(mut self, statistic: Statistic) -> Self {
        self.statistic = statistic;
        self
    }

    /// Fits the data and every replicate with these `options`.
    #[must_use]
    pub fn fit(mut self, options: CopulaFitOptions) -> Self {
        self.fit = options;
        self
    }
}

/// The result of [`gof_test`]. It displays as a summary.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GofTest {
    /// Which statistic was used.
    pub kind: Statistic,
    /// Its value on the data.
    pub statistic: f64,
    /// The bootstrap p-value, (1 + k)/(1 + n), where k of the n replicates reach the statistic. A
    /// small value is evidence against the family.
    pub pvalue: f64,
    /// Its value on each replicate that could be fitted.
    pub replicates: Vec<f64>,
    /// The fit to the data.
    pub fit: Fit<Arc<dyn Copula>>,
    /// The seed of the replicates.
    pub seed: u64,
    /// Warnings about the result.
    pub warnings: Vec<String>,
}

/// Draws that stand in for a function with no quick formula, beside `n` rows of data.
fn stand_ins(n: usize) -> usize {
    (10 * n).min(20_000).max(n).max(2_048)
}

/// Whether the cdf of more than two variables needs an integral.
fn is_integrated(spec: &Spec) -> bool {
    spec.get("corr").is_some() || spec.get("degrees").is_some() || spec.inner().any(is_integrated)
}

/// Kₙ and K at the n values that a row's share of the others can take.
fn kendall_steps(
    u: &[Column],
    copula: &dyn Copula,
    stream: &mut Stream,
    draws: usize,
) -> Result<[Vec<f64>; 2]> {
    let (levels, last) = (sample_of(u).kendall_levels()?, u[0].len() - 1);
    let grid = (0..=last).map(|j| j as f64 / last as f64).collect_vec();
    let model = map!(k in kendall::evaluate(copula, &grid, stream, draws)? => k.value);
    Ok([grid.iter().map(|&t| share_up_to(&levels, t)).collect(), model])
}

/// Over each step of Kₙ: Kₙ − K at its start and at its end.
fn gaps([empirical, model]: &[Vec<f64>; 2]) -> impl Iterator<Item = (f64, f64)> {
    empirical.iter().zip(model.windows(2)).map(|(step, k)| (step - k[0], step - k[1]))
}

/// ∫ (Kₙ − K)² dt, with K taken as straight across each step of Kₙ.
pub(crate) fn kendall_distance(data: &Observations, copula: &dyn Copula) -> Result<f64> {
    let draws = stand_ins(data.len()).max(if data.dim() == 2 { 1 << 16 } else { 1 << 14 });
    let steps = kendall_steps(&data.columns, copula, &mut Stream::new(0, 0), draws)?;
    Ok(gaps(&steps).map(|(a, b)| a * a + a * b + b * b).sum::<f64>()
        / (3 * (data.len() - 1)) as f64)
}

impl Statistic {
    fn of(self, u: &[Column], copula: &dyn Copula, stream: &mut Stream) -> Result<f64> {
        let (n, draws) = (u[0].len() as f64, stand_ins(u[0].len()));
        if self != Self::CramerVonMises {
            let steps = kendall_steps(u, copula, stream, draws)?;
            return Ok(match self {
                Self::KendallSn => {
                    n / 3.0 * gaps(&steps).map(|(a, b)| a.powi(3) - b.powi(3)).sum::<f64>()
                }
                _ => {
                    n.sqrt()
                        * gaps(&steps).fold(0.0_f64, |most, (a, b)| most.max(a.abs()).max(b.abs()))
                }
            });
        }
        let sample = sample_of(u);
        let model: Vec<f64> = if u.len() > 2 && is_integrated(&copula.spec()) {
            let drawn = kendall::draws(copula, stream, draws)?;
            let total = drawn.len() as f64;
            map!(count in drawn.counts(&sample)? => count / total)
        } else {
            map!(c in copula.cdf_block(u)? => c.value)
        };
        let gaps: Vec<f64> = map!(count in sample.counts(&sample)?, c in model => count / n - c);
        Ok(dot(&gaps, &gaps))
    }
}

/// Tests whether the copula of `u` belongs to `family`. Only the ranks of `u` are used.
///
/// Each replicate is drawn from the fitted copula, given the data's own ranks with their ties, and
/// fitted afresh. Where Kendall's function has no formula, or the cdf of more than two variables
/// is an integral, further draws stand in for it, in the data and in each replicate alike.
///
/// # Errors
///
/// Those of [`fit_copula`](crate::fit::fit_copula). [`Error::Input`] if `n_boot` is 0 or exceeds
/// [`MAX_REPLICATES`](crate::limits::MAX_REPLICATES), or if the fit options ask for row weights or
/// a method that is not rank-based. [`Error::Fit`] if most replicates cannot be fitted.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Clayton, Copula};
/// use cotail::fit::{GofOptions, gof_test};
///
/// let u = Clayton::new(2.0, 2)?.sample(200, 1)?;
/// assert!(gof_test(u.view(), "gumbel", &GofOptions::new(1).n_boot(200))?.pvalue < 0.01);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn gof_test<'a>(
    u: ArrayView2<f64>,
    family: impl Into<Target<'a>>,
    options: &GofOptions,
) -> Result<GofTest> {
    let GofOptions { seed, n_boot, statistic: kind, ref fit } = *options;
    bootstrap::check_size(n_boot)?;
    if fit.method == Method::Likelihood {
        return Err(Error::input("method", "the test works on ranks, so it takes mpl or itau"));
    }
    checked_columns(u)?;
    let ranks = checked_columns(pseudo_obs(u, Ties::Average)?.view())?;
    if fit.row_weights.is_some() {
        return Err(crate::Error::input("row_weights", "a test of fit takes none"));
    }
    let data = Observations::of_points(ranks, fit.origin()?)?;
    let plan = FitPlan::new(family.into(), data.dim(), fit)?;
    let fit = plan.fit(&data, false)?;
    let statistic = kind.of(&data.columns, &*fit.model, &mut Stream::new(seed, u64::MAX))?;

    let orders = sample_of(&data.columns).0;
    let replicate = |number: usize| {
        let mut stream = Stream::new(seed, number as u64);
        let mut columns = fit.model.sample_block(&mut stream, data.len())?;
        for (j, drawn) in sample_of(&columns).0.into_iter().enumerate() {
            drawn
                .iter()
                .zip(&orders[j])
                .for_each(|(to, from)| columns[j][to.1] = data.columns[j][from.1]);
        }
        let drawn = Observations::of_points(columns, Origin::Ranks)?;
        kind.of(&drawn.columns, &*plan.copula(&drawn)?, &mut stream)
    };
    let cause = "the rows are too few for so strong a dependence";
    let (replicates, lost) = bootstrap::run(n_boot, &replicate, "u", cause)?;
    let warnings = fit.warnings.iter().cloned().chain(lost).collect();
    let pvalue = bootstrap::pvalue(statistic, replicates.iter().copied());
    Ok(GofTest { kind, statistic, pvalue, replicates, fit, seed, warnings })
}

impl fmt::Display for GofTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fit { family, n_obs, .. } = &self.fit;
        write!(f, "Goodness of fit of {family} ({}) to {n_obs} rows", self.fit.estimates())?;
        let (statistic, pvalue) = (short(self.statistic), short(self.pvalue));
        write!(
            f,
            "\n  {} = {statistic}, p = {pvalue} from {} replicates",
            self.kind,
            self.replicates.len()
        )?;
        text::warnings(f, &self.warnings)
    }
}
