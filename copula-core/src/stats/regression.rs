//! A fund's returns as a linear function of factors.

use std::f64::consts::TAU;
use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::correlation_of;
use super::least_squares::{COLLINEAR, LeastSquares};
use crate::label::label_of;
use crate::limits::{self, MAX_SUBSETS};
use crate::numeric::simd::dot;
use crate::numeric::student::Student;
use crate::numeric::{block, checkpoint};
use crate::text::{self, short};
use crate::{Error, Label, Result, check};

/// Options of [`regress`]. By default it takes every factor, no lag, and classic standard errors.
#[derive(Debug, Clone, Default)]
pub struct RegressionOptions {
    best: Option<usize>,
    lagged: bool,
    newey_west: Option<usize>,
    names: Option<Vec<Label>>,
}

impl RegressionOptions {
    /// Takes the `k` factors with the highest R², out of every subset. The standard errors do not
    /// allow for that choice.
    #[must_use]
    pub fn best(mut self, k: usize) -> Self {
        self.best = Some(k);
        self
    }

    /// Adds the fund's own last return, as one more factor after the others. It costs the first
    /// row.
    #[must_use]
    pub fn lagged(mut self, lagged: bool) -> Self {
        self.lagged = lagged;
        self
    }

    /// Takes Newey and West's standard errors, which allow for a changing variance, and for
    /// autocorrelation up to `lags`.
    #[must_use]
    pub fn newey_west(mut self, lags: usize) -> Self {
        self.newey_west = Some(lags);
        self
    }

    /// Names the factors.
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item: Into<Label>>) -> Self {
        self.names = Some(names.into_iter().map(Into::into).collect());
        self
    }
}

/// One estimate of a [`Regression`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// The estimate.
    pub value: f64,
    /// Its standard error.
    pub stderr: f64,
    /// The two-sided p-value of its being 0, by Student's t.
    pub pvalue: f64,
}

/// fund = alpha + Σ beta·factor + residual. It displays as a summary.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Regression {
    /// The return that the factors do not explain, in one period.
    pub alpha: Coefficient,
    /// The loading on each factor used.
    pub betas: Vec<Coefficient>,
    /// The column of each factor used; the lagged return counts as the one after the last.
    pub columns: Vec<usize>,
    /// The name of each factor used, or else its column. The lagged return is `lagged`.
    pub names: Vec<Label>,
    /// The values of the factors used, in the rows used.
    pub factors: Array2<f64>,
    /// The fund's return less the fitted one, in each row used.
    pub residuals: Array1<f64>,
    /// The residuals' standard deviation, allowing for the estimates.
    pub residual_sd: f64,
    /// The share of the fund's variance that is explained.
    pub r_squared: f64,
    /// R² adjusted for the number of factors.
    pub adjusted_r_squared: f64,
    /// Akaike's criterion under normal residuals, counting alpha and the betas.
    pub aic: f64,
    /// The Bayesian criterion under normal residuals, counting alpha and the betas.
    pub bic: f64,
}

/// Regresses `fund` on the columns of `factors` and a constant, by least squares.
///
/// # Errors
///
/// [`Error::Input`] if the rows do not match, a value is not finite, there are no factors or too
/// few rows for them, the fund is constant, the factors are collinear, or an option is out of
/// range. [`Error::TooLarge`] if the search exceeds [`MAX_SUBSETS`] subsets.
///
/// # Examples
///
/// ```
/// use cotail::stats::{RegressionOptions, regress};
///
/// let funds = cotail::model::simulated_funds()?.returns;
/// let (fund, others) = (funds.column(1), funds.slice(ndarray::s![.., 2..]));
/// let found = regress(fund, others, &RegressionOptions::default().best(2))?;
/// assert_eq!(found.columns, [0, 1]);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn regress(
    fund: ArrayView1<f64>,
    factors: ArrayView2<f64>,
    options: &RegressionOptions,
) -> Result<Regression> {
    let (given, first) = (options.names.as_deref(), usize::from(options.lagged));
    let mut names: Vec<Label> = match given {
        Some(names) => check::names(names, factors.ncols()).map(|()| names.to_vec())?,
        None => (0..factors.ncols()).map(|j| label_of(None, j)).collect(),
    };
    names.extend(options.lagged.then(|| "lagged".into()));
    check::names(&names, names.len())?;
    check::paired("factors", factors.nrows(), "the fund", fund.len())?;
    if names.is_empty() {
        return Err(Error::input("factors", "the table has no columns"));
    }
    limits::check_dim(names.len(), 1)?;
    let k = check::count("k", options.best.unwrap_or(names.len()), 1..=names.len())?;
    check::series("fund", fund, k + 2 + first, &format!("a regression on {k} factors"))?;
    check::varies("fund", fund.slice(s![first..]))?;
    check::finite_table("factors", factors).map_err(|error| error.with_names(given))?;

    let y = fund.slice(s![first..]).to_vec();
    let mut candidates = block::read(factors.slice(s![first.., ..]));
    candidates.extend(options.lagged.then(|| fund.slice(s![..-1]).to_vec()));
    let named = |error: Error| error.with_names(Some(&names));
    let columns = match k < names.len() {
        true => best_subset(&y, &candidates, k).map_err(named)?,
        false => (0..k).collect(),
    };
    let chosen: Vec<&[f64]> = columns.iter().map(|&j| &candidates[j][..]).collect();
    let found = LeastSquares::new(&y, &chosen).map_err(named)?;

    let (n, free) = (y.len() as f64, (y.len() - k - 1) as f64);
    let residual_sd = found.residual_size() * (n / free).sqrt();
    let lags = options.newey_west.map(|lags| check::count("newey_west", lags, 0..=y.len() - 1));
    let (lags, law) = (lags.transpose()?, Student::new(free));
    let coefficient = |(&value, weights): (&f64, Vec<f64>)| {
        let stderr = match lags {
            Some(lags) => newey_west(&weights, &found.residuals, lags),
            None => residual_sd * dot(&weights, &weights).sqrt(),
        };
        let t = if value == 0.0 { 0.0 } else { value / stderr };
        Coefficient { value, stderr, pvalue: 2.0 * law.cdf(&[t])[0].tail() }
    };
    let mut betas: Vec<_> =
        found.coefficients.iter().zip(found.weights()).map(coefficient).collect();
    let deviance = n * (libm::log(TAU) + 2.0 * libm::log(found.residual_size()) + 1.0);
    Ok(Regression {
        alpha: betas.remove(0),
        betas,
        names: columns.iter().map(|&j| names[j].clone()).collect(),
        factors: Array2::from_shape_fn((y.len(), k), |(row, j)| chosen[j][row]),
        columns,
        residual_sd,
        r_squared: found.r_squared(),
        adjusted_r_squared: 1.0 - (1.0 - found.r_squared()) * (n - 1.0) / free,
        aic: deviance + 2.0 * (k + 1) as f64,
        bic: deviance + libm::log(n) * (k + 1) as f64,
        residuals: found.residuals.into(),
    })
}

/// Jensen's alpha and beta: the regression of `fund` on `market`, each less the `risk_free` return
/// of its period.
///
/// # Errors
///
/// [`Error::Input`] if the series differ in length, have fewer than 3 values or a non-finite one,
/// either excess return is constant, or `newey_west` is not below their length.
pub fn jensen(
    fund: ArrayView1<f64>,
    market: ArrayView1<f64>,
    risk_free: ArrayView1<f64>,
    newey_west: Option<usize>,
) -> Result<Regression> {
    for (argument, x) in [("fund", fund), ("market", market), ("risk_free", risk_free)] {
        check::paired(argument, x.len(), "the fund", fund.len())?;
        check::finite_series(argument, x)?;
    }
    let options = RegressionOptions { newey_west, ..Default::default() }.names(["market"]);
    let market = (&market - &risk_free).insert_axis(Axis(1));
    regress((&fund - &risk_free).view(), market.view(), &options)
        .map_err(|error| error.renamed("factors", "market"))
}

fn newey_west(weights: &[f64], residuals: &[f64], lags: usize) -> f64 {
    let effects: Vec<f64> = weights.iter().zip(residuals).map(|(w, e)| w * e).collect();
    let term = |lag: usize| {
        let taper = if lag == 0 { 1.0 } else { 2.0 - 2.0 * lag as f64 / (lags + 1) as f64 };
        taper * dot(&effects[lag..], &effects[..effects.len() - lag])
    };
    (0..=lags).map(term).sum::<f64>().max(0.0).sqrt()
}

/// The `k` of the `candidates` that explain most of `y`.
fn best_subset(y: &[f64], candidates: &[Vec<f64>], k: usize) -> Result<Vec<usize>> {
    let size = candidates.len();
    let subsets = statrs::function::factorial::ln_binomial(size as u64, k as u64).exp();
    if subsets > MAX_SUBSETS as f64 {
        return Err(Error::TooLarge(format!(
            "{size} factors have {} subsets of {k}, past the limit of {MAX_SUBSETS}; offer fewer",
            short(subsets)
        )));
    }
    for (j, x) in candidates.iter().enumerate() {
        check::varies("factors", x.as_slice().into()).map_err(|error| error.in_column(j))?;
    }
    let corr = correlation_of(candidates.iter().cloned().chain([y.to_vec()]).collect())?;
    let mut best = (f64::INFINITY, Vec::new());
    extend(corr.view(), 0, k, &mut Vec::new(), &mut best)?;
    let problem = format!("every {k} of them are collinear; use a smaller k");
    if best.1.is_empty() { Err(Error::input("factors", problem)) } else { Ok(best.1) }
}

/// Tries every way to add `more` factors from the one numbered `first` on. `partial` is the
/// covariance of those and of y, given the ones `chosen`.
fn extend(
    partial: ArrayView2<f64>,
    first: usize,
    more: usize,
    chosen: &mut Vec<usize>,
    best: &mut (f64, Vec<usize>),
) -> Result<()> {
    checkpoint()?;
    let last = partial.nrows() - 1;
    // A variance by differences is lost to rounding at about the size that marks a length so.
    for j in (0..=last - more).filter(|&j| partial[[j, j]] > 1e-5 * COLLINEAR) {
        let given = |a: usize, b: usize| {
            partial[[a, b]] - partial[[a, j]] * partial[[j, b]] / partial[[j, j]]
        };
        chosen.push(first + j);
        if more > 1 {
            let rest = Array2::from_shape_fn([last - j; 2], |(a, b)| given(j + 1 + a, j + 1 + b));
            extend(rest.view(), first + j + 1, more - 1, chosen, best)?;
        } else if given(last, last) < best.0 - 1e-14 {
            *best = (given(last, last), chosen.clone());
        }
        chosen.pop();
    }
    Ok(())
}

impl fmt::Display for Regression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (n, r2) = (self.residuals.len(), self.r_squared);
        write!(f, "Regression on {n} rows: R² {r2:.3}, adjusted {:.3}", self.adjusted_r_squared)?;
        let row = |name: String, c: &Coefficient| {
            [name, short(c.value), short(c.stderr), short(c.pvalue)]
        };
        let betas = self.names.iter().zip(&self.betas).map(|(name, c)| row(name.to_string(), c));
        let rows = std::iter::once(row("alpha".to_owned(), &self.alpha)).chain(betas);
        text::table(f, &["", ">estimate", ">standard error", ">p"], rows)
    }
}
