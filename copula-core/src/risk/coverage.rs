//! How forecasts of VaR and ES fared against the returns that followed.

use std::fmt;

use itertools::{Itertools, izip};
use ndarray::{Array1, ArrayView1};
use statrs::function::factorial::ln_binomial;
use statrs::function::gamma::checked_gamma_ur;

use crate::limits::MAX_HORIZON;
use crate::numeric::simd::mean;
use crate::stats::Test;
use crate::{Result, check};

/// The periods that the traffic light looks back over.
const BASEL_PERIODS: usize = 250;

/// Forecasts, and the tests of them. A small p-value is against the forecasts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The VaR that was forecast for each period.
    pub var: Array1<f64>,
    /// The ES that was forecast for each period, if any.
    pub es: Option<Array1<f64>>,
    /// Whether each period's loss was above its VaR.
    pub breaches: Vec<bool>,
    /// The share of the periods with a breach.
    pub breach_rate: f64,
    /// The mean pinball loss, which the true quantile minimises. It is in the returns' unit.
    pub pinball: f64,
    /// Kupiec's test that the rate of breaches is right.
    pub kupiec: Test,
    /// Christoffersen's test that a breach does not make the next one more or less likely.
    pub independence: Test,
    /// Christoffersen's conditional coverage test: the joint test of the breach rate and of
    /// independence.
    pub christoffersen: Test,
    /// The one-sided test that ES is not too low, on Acerbi and Székely's mean of
    /// (VaR + (loss − VaR)⁺/(1 − level))/ES − 1. The p-value is exact if a loss beyond VaR is
    /// exponential, and never rises with a loss. It needs each ES to be finite and above 0.
    pub es_test: Option<Test>,
    /// The mean FZ0 loss of Patton, Ziegel and Chen, which the true VaR and ES minimise together:
    /// (loss − VaR)⁺/((1 − level)·ES) + VaR/ES + ln ES − 1. Compare it by differences. It needs the
    /// same of each ES.
    pub fz0: Option<f64>,
    /// The Basel Committee's zone for the breaches of the last 250 periods.
    pub traffic_light: TrafficLight,
}

/// The Basel traffic-light zone of a number of VaR breaches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrafficLight {
    /// `"green"`: correct forecasts have more breaches in over 5% of samples. That is up to 4 in
    /// 250 periods at 99%.
    Green,
    /// `"yellow"`: correct forecasts have more breaches in over 0.01% of samples. That is up to 9
    /// in 250 periods at 99%.
    Yellow,
    /// `"red"`.
    Red,
}

impl fmt::Display for TrafficLight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        })
    }
}

impl TrafficLight {
    /// That of the last `breaches`, of which only each `horizon`-th counts.
    fn of(breaches: &[bool], tail: f64, horizon: usize) -> Self {
        let counted = breaches.iter().rev().take(BASEL_PERIODS).step_by(horizon);
        let (n, hits) = (counted.len(), counted.filter(|&&hit| hit).count());
        match (0..=hits).map(|k| binomial(n, k, tail)).sum() {
            // Among very few periods, even no breach at all is as likely as that.
            _ if hits == 0 => Self::Green,
            ..0.95 => Self::Green,
            ..0.9999 => Self::Yellow,
            _ => Self::Red,
        }
    }
}

/// The chance of `k` events in `n` periods, each with this `chance`.
fn binomial(n: usize, k: usize, chance: f64) -> f64 {
    let ways = ln_binomial(n as u64, k as u64);
    libm::exp(ways + bernoulli([(n - k) as f64, k as f64], Some(chance)))
}

/// The log-likelihood of `counts` of misses and hits, at the `chance` of a hit or else at its best.
fn bernoulli(counts: [f64; 2], chance: Option<f64>) -> f64 {
    let p = chance.unwrap_or(counts[1] / (counts[0] + counts[1]));
    izip!(counts, [1.0 - p, p]).filter(|(n, _)| *n > 0.0).map(|(n, p)| n * libm::log(p)).sum()
}

/// Kupiec's test, that of independence, and both at once.
fn breach_tests(breaches: &[bool], tail: f64) -> [Test; 3] {
    let (hits, mut moves) = (breaches.iter().filter(|&&hit| hit).count() as f64, [[0.0; 2]; 2]);
    breaches.windows(2).for_each(|two| moves[usize::from(two[0])][usize::from(two[1])] += 1.0);
    let counts = [breaches.len() as f64 - hits, hits];
    let pooled = [0, 1].map(|k| moves[0][k] + moves[1][k]);
    let rate = (2.0 * (bernoulli(counts, None) - bernoulli(counts, Some(tail)))).max(0.0);
    let apart = bernoulli(moves[0], None) + bernoulli(moves[1], None);
    let memory = (2.0 * (apart - bernoulli(pooled, None))).max(0.0);
    [
        Test::chi_square("kupiec", rate, 1),
        Test::chi_square("independence", memory, 1),
        Test::chi_square("christoffersen", rate + memory, 2),
    ]
}

/// Each of `periods` is a return, a VaR and an ES. Under the forecasts, the excesses over VaR add up
/// to a binomial number of exponential variables.
fn es_test(periods: &[[f64; 3]], tail: f64) -> Test {
    let n = periods.len();
    let excess: f64 = periods.iter().map(|[x, var, es]| (-x - var).max(0.0) / es).sum();
    let usual = mean(&periods.iter().map(|[_, var, es]| 1.0 - var / es).collect_vec());
    let (units, expected) = (excess / usual.max(1e-12), n as f64 * tail);
    let beyond = |k: usize| match binomial(n, k, tail) {
        0.0 => 0.0,
        chance => chance * checked_gamma_ur(k as f64, units).unwrap_or(0.0),
    };
    let pvalue = if units > 0.0 { (1..=n).map(beyond).sum::<f64>().min(1.0) } else { 1.0 };
    Test::new("es", (units - expected) / (expected * (2.0 - tail)).sqrt(), pvalue, None)
}

/// The `horizon` series in `x` whose periods do not overlap.
fn interleaved<T: Copy>(x: &[T], horizon: usize) -> impl Iterator<Item = Vec<T>> {
    (0..horizon).map(move |first| x[first..].iter().copied().step_by(horizon).collect())
}

/// One verdict from the same test of several series, by Simes's rule, with the statistic of the
/// series that decides it.
fn combined(tests: impl Iterator<Item = Test>) -> Test {
    let mut rising = tests.sorted_by(|a, b| a.pvalue.total_cmp(&b.pvalue)).collect_vec();
    let count = rising.len() as f64;
    rising.iter_mut().zip(1..).for_each(|(test, rank)| test.pvalue *= count / f64::from(rank));
    rising.sort_by(|a, b| a.pvalue.total_cmp(&b.pvalue));
    rising.swap_remove(0)
}

/// The pinball loss of each period.
pub(crate) fn pinball_losses(
    returns: ArrayView1<f64>,
    var: ArrayView1<f64>,
    level: f64,
) -> Vec<f64> {
    let gaps = izip!(returns, var).map(|(x, var)| x + var);
    gaps.map(|gap| (1.0 - level - f64::from(gap < 0.0)) * gap).collect()
}

/// Likewise the FZ0 loss, if each ES is finite and above 0.
pub(crate) fn fz0_losses(
    returns: ArrayView1<f64>,
    var: ArrayView1<f64>,
    es: ArrayView1<f64>,
    level: f64,
) -> Option<Vec<f64>> {
    let loss = |(x, var, &es): (&f64, &f64, &f64)| {
        (es.is_finite() && es > 0.0)
            .then(|| (var + (-x - var).max(0.0) / (1.0 - level)) / es + libm::log(es) - 1.0)
    };
    izip!(returns, var, es).map(loss).collect()
}

/// Tests the forecasts `var` and any `es`, at `level`, against the `returns` that they were for.
///
/// # Errors
///
/// [`Error::Input`](crate::Error::Input) if `level` is outside (0, 1), or the series differ in
/// length, have fewer than 2 values or hold a non-finite one. An ES of +∞ is allowed.
///
/// # Examples
///
/// ```
/// let returns = ndarray::array![0.01, -0.03, 0.0, 0.02];
/// let found = cotail::risk::coverage(returns.view(), ndarray::aview1(&[0.02; 4]), None, 0.75)?;
/// assert_eq!((found.breach_rate, found.kupiec.pvalue), (0.25, 1.0));
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn coverage(
    returns: ArrayView1<f64>,
    var: ArrayView1<f64>,
    es: Option<ArrayView1<f64>>,
    level: f64,
) -> Result<Coverage> {
    coverage_over(returns, var, es, level, 1)
}

/// [`coverage`] for forecasts of `horizon` periods that are made in each period, and so overlap.
///
/// Each test is made on the `horizon` series that do not overlap, and Simes's rule joins their
/// p-values. The traffic light is that of the series which ends last.
///
/// # Errors
///
/// Those of [`coverage`], and [`Error::Input`](crate::Error::Input) if `horizon` is 0, exceeds
/// [`MAX_HORIZON`] or is over half the series' length.
pub fn coverage_over(
    returns: ArrayView1<f64>,
    var: ArrayView1<f64>,
    es: Option<ArrayView1<f64>>,
    level: f64,
    horizon: usize,
) -> Result<Coverage> {
    let (n, tail) = (returns.len(), 1.0 - check::level(level)?);
    check::count("horizon", horizon, 1..=MAX_HORIZON)?;
    check::rows("returns", n, 2 * horizon, "a test of forecasts")?;
    check::paired("var", var.len(), "returns", n)?;
    check::finite_series("returns", returns).and_then(|()| check::finite_series("var", var))?;
    if let Some(es) = es {
        check::paired("es", es.len(), "returns", n)?;
        check::finite_series("es", es.mapv(|x| if x == f64::INFINITY { 0.0 } else { x }).view())?;
    }
    let breaches = izip!(returns, var).map(|(x, var)| x + var < 0.0).collect_vec();
    let tests = interleaved(&breaches, horizon).map(|own| breach_tests(&own, tail)).collect_vec();
    let [kupiec, independence, christoffersen] =
        [0, 1, 2].map(|k| combined(tests.iter().map(|own| own[k].clone())));
    let fz0 = es.and_then(|es| fz0_losses(returns, var, es, level));
    let of_es = |es: ArrayView1<f64>| {
        let periods = izip!(returns, var, es).map(|(&x, &var, &es)| [x, var, es]).collect_vec();
        combined(interleaved(&periods, horizon).map(|own| es_test(&own, tail)))
    };
    Ok(Coverage {
        var: var.to_owned(),
        es: es.map(|es| es.to_owned()),
        breach_rate: breaches.iter().filter(|&&hit| hit).count() as f64 / n as f64,
        pinball: mean(&pinball_losses(returns, var, level)),
        kupiec,
        independence,
        christoffersen,
        es_test: es.filter(|_| fz0.is_some()).map(of_es),
        fz0: fz0.map(|losses| mean(&losses)),
        traffic_light: TrafficLight::of(&breaches, tail, horizon),
        breaches,
    })
}
