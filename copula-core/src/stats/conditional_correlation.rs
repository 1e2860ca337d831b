//! The correlation of two series in some of their periods.
//!
//! Choosing periods by their returns changes a correlation even when the dependence is Gaussian
//! throughout. So each figure stands beside what a Gaussian with the data's correlation would show.

use ndarray::{Array1, ArrayView1};

use super::moments::{mean_and_sd, quantile, sorted, standardized};
use crate::numeric::quadrature::integrate;
use crate::numeric::simd::dot;
use crate::numeric::student::Student;
use crate::numeric::{Prob, checkpoint};
use crate::{Error, Result, check};

/// The fewest periods that a correlation is taken over.
const MIN_ROWS: usize = 5;

/// The correlation over the periods that meet a condition.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ConditionalCorrelation {
    /// The number that sets the condition.
    pub level: f64,
    /// The number of periods that meet it.
    pub count: usize,
    /// Pearson's correlation over those.
    pub correlation: f64,
    /// The correlation, under the same condition, of a bivariate normal with the full-sample
    /// correlation.
    pub gaussian: f64,
}

/// `None` if either series is constant.
fn correlation(x: &[f64], y: &[f64]) -> Option<f64> {
    let varies = |x: &[f64]| x.iter().any(|&value| value != x[0]);
    let found = || dot(&standardized(x), &standardized(y)) / x.len() as f64;
    (varies(x) && varies(y)).then(|| found().clamp(-1.0, 1.0))
}

struct Pair {
    x: Vec<f64>,
    y: Vec<f64>,
    rho: f64,
}

impl Pair {
    fn new(x: ArrayView1<f64>, y: ArrayView1<f64>, second: &str) -> Result<Self> {
        check::paired(second, y.len(), "x", x.len())?;
        check::series("x", x, MIN_ROWS, "a correlation")?;
        check::series(second, y, MIN_ROWS, "a correlation")?;
        let (x, y) = (x.to_vec(), y.to_vec());
        let problem = "it is a multiple of x, so their correlation is the same in every period";
        match correlation(&x, &y).filter(|rho| rho.abs() < 1.0 - 1e-12) {
            Some(rho) => Ok(Self { x, y, rho }),
            None => Err(Error::input(second, problem)),
        }
    }

    /// The correlation over the rows that are `kept`, at the `level` of `argument`.
    fn among(
        &self,
        (argument, level): (&str, f64),
        kept: &dyn Fn(usize) -> bool,
        gaussian: &dyn Fn() -> Result<f64>,
    ) -> Result<ConditionalCorrelation> {
        checkpoint()?;
        let rows = (0..self.x.len()).filter(|&row| kept(row));
        let (x, y): (Vec<f64>, Vec<f64>) = rows.map(|row| (self.x[row], self.y[row])).unzip();
        let (count, found) = (x.len(), correlation(&x, &y));
        let Some(correlation) = found.filter(|_| count >= MIN_ROWS) else {
            let problem = format!(
                "too few exceedances at {level}: a correlation needs {MIN_ROWS} periods whose \
                 returns differ, and there are {count} in all; use a less extreme value"
            );
            return Err(Error::input(argument, problem));
        };
        Ok(ConditionalCorrelation { level, count, correlation, gaussian: gaussian()? })
    }
}

type Row<'a> = &'a dyn Fn(f64) -> Result<ConditionalCorrelation>;

/// The rows at the `given` levels, or else at those of the `usual` ones that the data reach.
fn at_levels(
    given: Option<&[f64]>,
    usual: Vec<f64>,
    row: Row,
) -> Result<Vec<ConditionalCorrelation>> {
    let mut rows: Vec<_> = given.unwrap_or(&usual).iter().map(|&level| row(level)).collect();
    if given.is_none() && rows.iter().any(Result::is_ok) {
        rows.retain(|row| !matches!(row, Err(Error::Input { .. })));
    }
    rows.into_iter().collect()
}

/// The inverse of Mills's ratio, φ(z)/Φ(z).
fn hazard(z: f64) -> f64 {
    let normal = Student::normal();
    libm::exp(normal.logpdf(&[z])[0] - normal.cdf(&[z])[0].ln())
}

/// The correlation of a standard Gaussian pair, given that both are below `h`.
fn gaussian_below(rho: f64, h: f64) -> Result<f64> {
    let (normal, rest) = (Student::normal(), (1.0 - rho * rho).sqrt());
    // X is h − s. Given that, Y is normal, and its mean distance below h has a closed form.
    let moment = |power: i32, joint: bool| {
        let term = |&s: &f64| {
            let k = (h - rho * (h - s)) / rest;
            let (mass, density) = (normal.cdf(&[k])[0].value(), libm::exp(normal.logpdf(&[k])[0]));
            let inner = if joint { rest * (k * mass + density) } else { mass };
            s.powi(power) * libm::exp(h * s - 0.5 * s * s) * inner
        };
        let breaks = [0.0, 1e-4, 1e-3, 0.01, 0.1, 0.5, 1.0, 2.0, 4.0, 10.0];
        Ok(integrate(&|s| Ok(s.iter().map(term).collect()), &breaks, 0.0)?.value)
    };
    let mass = moment(0, false)?;
    let mean = moment(1, false)? / mass;
    let found = (moment(1, true)? / mass - mean * mean) / (moment(2, false)? / mass - mean * mean);
    let problem = format!("a Gaussian pair with a correlation of {rho} is never so low together");
    if found.is_finite() { Ok(found) } else { Err(Error::input("levels", problem)) }
}

/// The correlation of `x` and `y` when both are at or below their quantiles at each of `levels`,
/// or, for a level above 0.5, both above them. By default the levels are those of 0.05, 0.1, …,
/// 0.95 with at least five such periods.
///
/// # Errors
///
/// [`Error::Input`] if the series differ in length, are constant or perfectly correlated, or hold a
/// non-finite value, or if a level is outside (0, 1) or leaves fewer than 5 periods.
pub fn exceedance_correlation(
    x: ArrayView1<f64>,
    y: ArrayView1<f64>,
    levels: Option<&[f64]>,
) -> Result<Vec<ConditionalCorrelation>> {
    let pair = Pair::new(x, y, "y")?;
    let rising = [&pair.x, &pair.y].map(|x| sorted(x.clone()));
    at_levels(levels, (1..20).map(|k| f64::from(k) / 20.0).collect(), &|level| {
        let p = Prob::new(check::share("levels", level, 0.1)?);
        let [a, b] = [0, 1].map(|k| quantile(&rising[k], level));
        let kept = |i: usize| (pair.x[i] > a, pair.y[i] > b) == (p.is_upper(), p.is_upper());
        let gaussian = || gaussian_below(pair.rho, -Student::normal().ppf(&[p])[0].abs());
        pair.among(("levels", level), &kept, &gaussian)
    })
}

/// The correlation of `x` with `market` when that is below `threshold`, and when it is not.
///
/// # Errors
///
/// [`Error::Input`] if the series differ in length, are constant or perfectly correlated, or hold a
/// non-finite value, or if `threshold` is not finite or leaves fewer than 5 periods on a side.
pub fn market_correlation(
    x: ArrayView1<f64>,
    market: ArrayView1<f64>,
    threshold: f64,
) -> Result<[ConditionalCorrelation; 2]> {
    let pair = Pair::new(x, market, "market")?;
    let (mean, sd) = mean_and_sd(&pair.y);
    let z = (check::finite_number("threshold", threshold)? - mean) / sd;
    let side = |down: bool| {
        let z = if down { z } else { -z };
        // The market's variance on that side, as a share of its whole.
        let variance =
            if z < -30.0 { 1.0 / (z * z + 6.0) } else { 1.0 - hazard(z) * (z + hazard(z)) };
        let gaussian = pair.rho / (pair.rho.powi(2) + (1.0 - pair.rho.powi(2)) / variance).sqrt();
        pair.among(("threshold", threshold), &|i| (pair.y[i] < threshold) == down, &|| Ok(gaussian))
    };
    Ok([side(true)?, side(false)?])
}

/// The correlation of `x` and `y` outside the Mahalanobis ellipse that holds each share of
/// `levels` of the periods; by default those of 0, 0.05, …, 0.95 that leave five. For a Gaussian,
/// or any elliptical law, it is the same outside every ellipse.
///
/// # Errors
///
/// [`Error::Input`] if the series differ in length, are constant or perfectly correlated, or hold a
/// non-finite value, or if a level is outside [0, 1) or leaves fewer than 5 periods.
pub fn ellipse_correlation(
    x: ArrayView1<f64>,
    y: ArrayView1<f64>,
    levels: Option<&[f64]>,
) -> Result<Vec<ConditionalCorrelation>> {
    let pair = Pair::new(x, y, "y")?;
    let points = standardized(&pair.x).into_iter().zip(standardized(&pair.y));
    let distances: Vec<f64> = points.map(|(x, y)| x * x - 2.0 * pair.rho * x * y + y * y).collect();
    let rising = sorted(distances.clone());
    at_levels(levels, (0..20).map(|k| f64::from(k) / 20.0).collect(), &|level| {
        check::number("levels", level, (0.0..1.0).contains(&level), "at least 0 and below 1")?;
        let edge = quantile(&rising, level);
        pair.among(("levels", level), &|i| distances[i] >= edge, &|| Ok(pair.rho))
    })
}

/// The correlation of `x` and `y` over each `window` of periods. The first is of the window that
/// ends in row `window` − 1.
///
/// # Errors
///
/// [`Error::Input`] if the series differ in length or hold a non-finite value, `window` is not from
/// 3 to their length, or either is constant over a window.
pub fn rolling_correlation(
    x: ArrayView1<f64>,
    y: ArrayView1<f64>,
    window: usize,
) -> Result<Array1<f64>> {
    check::paired("y", y.len(), "x", x.len())?;
    check::series("x", x, 3, "a rolling correlation")?;
    check::series("y", y, 3, "a rolling correlation")?;
    check::count("window", window, 3..=x.len())?;
    let (x, y) = (x.to_vec(), y.to_vec());
    let of_window = |(first, (x, y)): (usize, (&[f64], &[f64]))| {
        checkpoint()?;
        correlation(x, y).ok_or_else(|| {
            let argument = if x.iter().all(|&value| value == x[0]) { "x" } else { "y" };
            let problem = "it is constant over the window that ends here; use a longer window";
            Error::input(argument, problem).in_row(first + window - 1)
        })
    };
    x.windows(window).zip(y.windows(window)).enumerate().map(of_window).collect()
}
