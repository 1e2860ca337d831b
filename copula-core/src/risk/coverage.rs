//! How forecasts of VaR and ES fared against the returns that followed.

use itertools::{Itertools, izip};
use ndarray::{Array1, ArrayView1};

use crate::numeric::simd::mean;
use crate::numeric::student::Student;
use crate::stats::Test;
use crate::stats::moments::mean_and_sd;
use crate::{Result, check};

/// Forecasts, and the tests of them. A small p-value is against the forecasts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The VaR that was forecast for each period.
    pub var: Array1<f64>,
    /// Likewise the ES, if it was.
    pub es: Option<Array1<f64>>,
    /// Whether each period's loss was above its VaR.
    pub breaches: Vec<bool>,
    /// The share of the periods in which it was.
    pub breach_rate: f64,
    /// The mean pinball loss, which the true quantile minimises. It is in the returns' unit.
    pub pinball: f64,
    /// Kupiec's test that the rate of breaches is right.
    pub kupiec: Test,
    /// Christoffersen's test that a breach does not make the next one more or less likely.
    pub independence: Test,
    /// His test of conditional coverage, which is of both at once.
    pub christoffersen: Test,
    /// Acerbi and Székely's one-sided test that ES is not too low: the t statistic of
    /// (VaR + (loss − VaR)⁺/(1 − level))/ES − 1. It needs each ES to be finite and above 0.
    pub es_test: Option<Test>,
}

/// The log-likelihood of `counts` of misses and hits, at the `chance` of a hit or else at its best.
fn bernoulli(counts: [f64; 2], chance: Option<f64>) -> f64 {
    let p = chance.unwrap_or(counts[1] / (counts[0] + counts[1]));
    izip!(counts, [1.0 - p, p]).filter(|(n, _)| *n > 0.0).map(|(n, p)| n * libm::log(p)).sum()
}

fn es_test(
    returns: ArrayView1<f64>,
    var: ArrayView1<f64>,
    es: ArrayView1<f64>,
    tail: f64,
) -> Option<Test> {
    es.iter().all(|es| es.is_finite() && *es > 0.0).then_some(())?;
    let miss = |(x, var, es): (&f64, &f64, &f64)| (var + (-x - var).max(0.0) / tail) / es - 1.0;
    let (mean, sd) = mean_and_sd(&izip!(returns, var, es).map(miss).collect_vec());
    // With no breach and the same forecasts throughout, nothing varies.
    let statistic = mean / sd.max(1e-6) * (returns.len() as f64 - 1.0).sqrt();
    Some(Test::new("es", statistic, Student::normal().cdf(&[-statistic])[0].value(), None))
}

/// Tests the forecasts `var` and any `es`, at `level`, against the `returns` that they were for.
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
    let (n, tail) = (returns.len(), 1.0 - check::level(level)?);
    check::rows("returns", n, 2, "a test of forecasts")?;
    check::paired("var", var.len(), "returns", n)?;
    check::finite_series("returns", returns).and_then(|()| check::finite_series("var", var))?;
    if let Some(es) = es {
        check::paired("es", es.len(), "returns", n)?;
        check::finite_series("es", es.mapv(|x| if x == f64::INFINITY { 0.0 } else { x }).view())?;
    }
    let gaps = izip!(returns, var).map(|(x, var)| x + var).collect_vec();
    let breaches = gaps.iter().map(|&gap| gap < 0.0).collect_vec();
    let (hits, mut moves) = (breaches.iter().filter(|&&hit| hit).count() as f64, [[0.0; 2]; 2]);
    breaches.windows(2).for_each(|two| moves[usize::from(two[0])][usize::from(two[1])] += 1.0);
    let (counts, pooled) = ([n as f64 - hits, hits], [0, 1].map(|k| moves[0][k] + moves[1][k]));
    let rate = (2.0 * (bernoulli(counts, None) - bernoulli(counts, Some(tail)))).max(0.0);
    let apart = bernoulli(moves[0], None) + bernoulli(moves[1], None);
    let memory = (2.0 * (apart - bernoulli(pooled, None))).max(0.0);
    Ok(Coverage {
        var: var.to_owned(),
        es: es.map(|es| es.to_owned()),
        breaches,
        breach_rate: hits / n as f64,
        pinball: mean(&gaps.iter().map(|&gap| (tail - f64::from(gap < 0.0)) * gap).collect_vec()),
        kupiec: Test::chi_square("kupiec", rate, 1),
        independence: Test::chi_square("independence", memory, 1),
        christoffersen: Test::chi_square("christoffersen", rate + memory, 2),
        es_test: es.and_then(|es| es_test(returns, var, es, tail)),
    })
}
