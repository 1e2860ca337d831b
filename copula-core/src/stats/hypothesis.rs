//! Tests of normality, of independence over time, and of whether two samples share a law.

use std::fmt;

use ndarray::ArrayView1;

use super::autocorrelation::{autocorrelations, check_lags};
use super::least_squares::LeastSquares;
use super::moments::{shape, sorted, standardized};
use crate::numeric::checkpoint;
use crate::text::{self, short};
use crate::{Error, Result, check};

/// The outcome of one test.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// The test's name, such as `"jarque_bera"`.
    pub name: String,
    /// The statistic.
    pub statistic: f64,
    /// The p-value: the probability, under the null hypothesis, of a statistic at least this large.
    pub pvalue: f64,
    /// The degrees of freedom, if the p-value is from a chi-square law.
    pub df: Option<usize>,
}

impl Test {
    pub(crate) fn new(name: &str, statistic: f64, pvalue: f64, df: Option<usize>) -> Self {
        Self { name: name.to_owned(), statistic, pvalue, df }
    }

    pub(crate) fn chi_square(name: &str, statistic: f64, df: usize) -> Self {
        let tail = statrs::function::gamma::checked_gamma_ur(0.5 * df as f64, 0.5 * statistic);
        // Only a statistic of 0 is outside that function's domain.
        Self::new(name, statistic, tail.unwrap_or(1.0), Some(df))
    }
}

/// Several tests of the same data. It displays as a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tests {
    /// What was tested.
    pub title: String,
    /// The outcomes.
    pub tests: Vec<Test>,
    /// Warnings about the result.
    pub warnings: Vec<String>,
}

impl Tests {
    /// The test called `name`.
    pub fn get(&self, name: &str) -> Option<&Test> {
        self.tests.iter().find(|test| test.name == name)
    }
}

impl fmt::Display for Tests {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title)?;
        let row = |test: &Test| [test.name.clone(), short(test.statistic), short(test.pvalue)];
        text::table(f, &["test", ">statistic", ">p"], self.tests.iter().map(row))?;
        text::warnings(f, &self.warnings)
    }
}

/// Jarque and Bera's test of normality, from the skewness and the kurtosis. Its chi-square p-value
/// is rough below a few hundred values.
///
/// # Errors
///
/// [`Error::Input`] if `x` has fewer than 4 values, is constant or has a non-finite value.
pub fn jarque_bera(x: ArrayView1<f64>) -> Result<Test> {
    check::series("x", x, 4, "the Jarque-Bera test")?;
    let [skewness, excess] = shape(&x.to_vec());
    let statistic = x.len() as f64 * (skewness * skewness / 6.0 + excess * excess / 24.0);
    Ok(Test::chi_square("jarque_bera", statistic, 2))
}

/// Ljung and Box's test that the first `lags` autocorrelations are 0. For the residuals of an ARMA
/// model, `fitted` is the number of its lagged terms.
///
/// # Errors
///
/// [`Error::Input`] unless `fitted` < `lags`, or if `x` has fewer than `lags` + 2 values, is
/// constant or has a non-finite value.
pub fn ljung_box(x: ArrayView1<f64>, lags: usize, fitted: usize) -> Result<Test> {
    check_lags(x, lags, 1)?;
    check::count("fitted", fitted, 0..=lags - 1)?;
    let (n, rho) = (x.len() as f64, autocorrelations(&x.to_vec(), lags)?);
    let total: f64 = (1..=lags).map(|lag| rho[lag] * rho[lag] / (n - lag as f64)).sum();
    Ok(Test::chi_square("ljung_box", n * (n + 2.0) * total, lags - fitted))
}

/// The Lagrange multiplier test that the last `lags` values do not predict the next: the R² of
/// that regression times its rows. On squared shocks it is Engle's test for ARCH.
///
/// # Errors
///
/// [`Error::Input`] if `lags` is 0, the lags are collinear, or `x` has fewer than 2·lags + 2
/// values, is constant or has a non-finite value.
pub fn lm_test(x: ArrayView1<f64>, lags: usize) -> Result<Test> {
    check_lags(x, lags, 2)?;
    let found = LeastSquares::on_lags(&x.to_vec(), lags, lags)?;
    Ok(Test::chi_square("lm", found.r_squared() * found.residuals.len() as f64, lags))
}

/// [`ljung_box`] and [`lm_test`] on the first four powers of `x` about its mean, named as in
/// `ljung_box_2` and `lm_4`. If a model of a series is right, its probability transform passes all.
///
/// # Errors
///
/// Those of [`lm_test`], for `x` or any of the four powers.
pub fn serial_tests(x: ArrayView1<f64>, lags: usize) -> Result<Tests> {
    check_lags(x, lags, 2)?;
    let (z, mut tests) = (standardized(&x.to_vec()), Vec::new());
    for power in 1..=4 {
        let powers: ndarray::Array1<f64> = z.iter().map(|z| z.powi(power)).collect();
        let explain =
            |e: Error| Error::input("x", format!("raised to the power {power}, {}", e.problem()));
        for test in [ljung_box(powers.view(), lags, 0), lm_test(powers.view(), lags)] {
            let test = test.map_err(|e| if e == Error::Interrupted { e } else { explain(e) })?;
            tests.push(Test { name: format!("{}_{power}", test.name), ..test });
        }
    }
    let title =
        format!("Independence of the first four moments of {} rows, to lag {lags}", x.len());
    Ok(Tests { title, tests, warnings: Vec::new() })
}

/// The most steps in the exact p-value of two samples.
const EXACT_STEPS: u128 = 100_000_000;

/// Kolmogorov and Smirnov's two-sided test that `x` and `y` come from one law.
///
/// The p-value is exact for continuous laws, and errs on the high side with ties. If the two
/// lengths multiply to more than 10⁸, it is from the limiting law.
///
/// # Errors
///
/// [`Error::Input`] if either sample is empty or has a non-finite value.
pub fn ks_two_sample(x: ArrayView1<f64>, y: ArrayView1<f64>) -> Result<Test> {
    for (argument, values) in [("x", x), ("y", y)] {
        check::rows(argument, values.len(), 1, "a test of two samples")?;
        check::finite_series(argument, values)?;
    }
    let (x, y, n, m) = (sorted(x.to_vec()), sorted(y.to_vec()), x.len(), y.len());
    // The distance between the two cdfs after i and j values, times nm.
    let distance = |i: usize, j: usize| (i as u128 * m as u128).abs_diff(j as u128 * n as u128);
    let (mut i, mut j, mut most) = (0, 0, 0);
    while i < n && j < m {
        let next = x[i].min(y[j]);
        i += x[i..].iter().take_while(|&&x| x <= next).count();
        j += y[j..].iter().take_while(|&&y| y <= next).count();
        most = most.max(distance(i, j));
    }
    let statistic = most as f64 / (n as f64 * m as f64);
    if n as u128 * m as u128 > EXACT_STEPS {
        let root = (n as f64 * m as f64 / (n + m) as f64).sqrt();
        let x = statistic * root + 1.0 / (6.0 * root);
        let term =
            |k: i32| -2.0 * (-1.0_f64).powi(k) * libm::exp(-2.0 * (f64::from(k) * x).powi(2));
        let pvalue = if x < 0.15 { 1.0 } else { (1..40).map(term).sum::<f64>().min(1.0) };
        return Ok(Test::new("ks_two_sample", statistic, pvalue, None));
    }
    // The share of the orders of i and j values that have reached that distance on the way.
    let mut reached = vec![1.0; m + 1];
    for i in 0..=n {
        checkpoint()?;
        let from = ((i as u128 * m as u128).saturating_sub(most) / n as u128) as usize;
        reached[from.saturating_sub(m / n + 1)..from].fill(1.0);
        for j in from..=m.min(((i as u128 * m as u128 + most) / n as u128) as usize) {
            let left = if j > 0 { reached[j - 1] } else { 0.0 };
            let mixed = (i as f64 * reached[j] + j as f64 * left) / (i + j).max(1) as f64;
            reached[j] = if distance(i, j) >= most { 1.0 } else { mixed };
        }
    }
    Ok(Test::new("ks_two_sample", statistic, reached[m], None))
}
