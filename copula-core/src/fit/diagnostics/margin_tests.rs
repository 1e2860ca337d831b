//! Tests of whether a series follows a margin, by how uniform its probability transform is.
//!
//! Every p-value is from simulation, so it holds at any length, and for fitted parameters too.

use ndarray::ArrayView1;

use crate::fit::fit_margin;
use crate::fit::inference::bootstrap;
use crate::fit::margin::estimate;
use crate::marginal::Marginal;
use crate::marginal::registry::Entry;
use crate::numeric::{Column, Prob, Stream};
use crate::stats::{Test, Tests};
use crate::{Error, Result, check};

const MIN_ROWS: usize = 5;
const NAMES: [&str; 6] = ["ks", "kuiper", "cvm", "watson", "ad", "chi_square"];

/// Options of [`margin_tests`]. By default it takes 1,000 replicates.
#[derive(Debug, Clone)]
pub struct MarginTestOptions {
    seed: u64,
    n_boot: usize,
    bins: Option<usize>,
}

impl MarginTestOptions {
    /// Default options, with `seed` for the bootstrap replicates.
    pub fn new(seed: u64) -> Self {
        Self { seed, n_boot: 1_000, bins: None }
    }

    /// Uses `n_boot` replicates. No p-value is below 1/(`n_boot` + 1).
    #[must_use]
    pub fn n_boot(mut self, n_boot: usize) -> Self {
        self.n_boot = n_boot;
        self
    }

    /// Gives the chi-square test this many equally likely bins. By default it has 2n^(2/5), or as
    /// many as expect 5 values each.
    #[must_use]
    pub fn bins(mut self, bins: usize) -> Self {
        self.bins = Some(bins);
        self
    }
}

/// The statistics of [`NAMES`].
fn statistics(mut u: Column, bins: usize) -> [f64; 6] {
    let key =
        |u: &Prob| if u.is_upper() { (1, !u.tail().to_bits()) } else { (0, u.tail().to_bits()) };
    u.sort_unstable_by_key(key);
    let (n, mut counts) = (u.len() as f64, vec![0.0; bins]);
    let [mut above, mut below, mut squares, mut total, mut logs] = [0.0_f64; 5];
    for (place, u) in u.iter().map(|u| u.interior()).enumerate() {
        let middle = (place as f64 + 0.5) / n;
        let gap = u.value() - middle;
        (above, below) = (above.max(0.5 / n + gap), below.max(0.5 / n - gap));
        (squares, total) = (squares + gap * gap, total + gap);
        logs += middle * u.ln() + (1.0 - middle) * u.flip().ln();
        counts[((u.value() * bins as f64) as usize).min(bins - 1)] += 1.0;
    }
    let (cvm, expected) = (squares + 1.0 / (12.0 * n), n / bins as f64);
    let chi_square = counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
    [above.max(below), above + below, cvm, cvm - total * total / n, -n - 2.0 * logs, chi_square]
}

/// The tests of the transforms `u`. `replicate` draws as many from the hypothesis.
pub(crate) fn simulated_tests(
    subject: &str,
    u: Column,
    replicate: &(dyn Fn(&mut Stream) -> Result<Column> + Sync),
    options: &MarginTestOptions,
) -> Result<Tests> {
    let (n, MarginTestOptions { seed, n_boot, bins }) = (u.len(), options.clone());
    check::rows("x", n, MIN_ROWS, "a test of a margin")?;
    bootstrap::check_size(n_boot)?;
    let usual = ((2.0 * libm::pow(n as f64, 0.4)).ceil() as usize).min(n / 5).max(2);
    let bins = check::count("bins", bins.unwrap_or(usual), 2..=n)?;
    let observed = statistics(u, bins);
    let draw = |k: usize| Ok(statistics(replicate(&mut Stream::new(seed, k as u64))?, bins));
    let (replicates, lost) = bootstrap::run(n_boot, &draw, "x", "the rows are too few")?;
    let test = |(k, name): (usize, &str)| {
        let pvalue = bootstrap::pvalue(observed[k], replicates.iter().map(|found| found[k]));
        Test::new(name, observed[k], pvalue, None)
    };
    let title = format!("{n} rows against {subject}, from {} replicates", replicates.len());
    let tests = NAMES.into_iter().enumerate().map(test).collect();
    Ok(Tests { title, tests, warnings: Vec::from_iter(lost) })
}

/// Tests whether the probabilities `u` are uniform, where no parameter was fitted to them.
///
/// # Errors
///
/// [`Error::Input`] if `u` has fewer than 5 values, NaN or a value outside [0, 1], or if `n_boot`
/// or `bins` is out of range.
pub fn uniformity_tests(u: ArrayView1<f64>, options: &MarginTestOptions) -> Result<Tests> {
    check::probabilities("x", u)?;
    let (n, u) = (u.len(), u.iter().map(|&u| Prob::new(u)).collect());
    simulated_tests("the uniform", u, &|stream| Ok(stream.uniforms(n)), options)
}

/// Tests whether `x` follows `margin`, which was not fitted to it: by Kolmogorov-Smirnov (`ks`),
/// Kuiper, Cramér-von Mises (`cvm`), Watson, Anderson-Darling (`ad`) and `chi_square`.
///
/// # Errors
///
/// [`Error::Input`] if `x` has fewer than 5 values or a non-finite one, or if `n_boot` or `bins` is
/// out of range.
pub fn margin_tests(
    x: ArrayView1<f64>,
    margin: &dyn Marginal,
    options: &MarginTestOptions,
) -> Result<Tests> {
    check::finite_series("x", x)?;
    let (n, u) = (x.len(), margin.cdf_block(&x.to_vec())?);
    // Going through the margin gives a discrete one its ties.
    let replicate = |stream: &mut Stream| margin.cdf_block(&margin.ppf_block(&stream.uniforms(n))?);
    simulated_tests(&margin.spec().to_string(), u, &replicate, options)
}

/// The [same tests](margin_tests) of whether `x` follows any member of a parametric `family`. Each
/// replicate is drawn from the fit and fitted afresh, so the p-values allow for the fit.
///
/// # Errors
///
/// Those of [`margin_tests`] and [`fit_margin`], and [`Error::Input`] if the family is
/// nonparametric or discrete. [`Error::Fit`] if most replicates cannot be fitted.
///
/// # Examples
///
/// ```
/// use cotail::fit::{MarginTestOptions, margin_tests_of_family};
/// use cotail::marginal::{Marginal, StudentT};
///
/// let x = StudentT::new(3.0, 0.0, 0.01)?.sample(300, 1)?;
/// let tests = margin_tests_of_family(x.view(), "normal", &MarginTestOptions::new(1))?;
/// assert!(tests.get("ad").is_some_and(|test| test.pvalue < 0.01));
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn margin_tests_of_family(
    x: ArrayView1<f64>,
    family: &str,
    options: &MarginTestOptions,
) -> Result<Tests> {
    let named = Entry::named(family)?;
    if named.parametric().is_none() {
        let problem = format!("{family} follows the data, so it cannot be tested against them");
        return Err(Error::input("family", problem));
    }
    if named.domain().is_of_counts() {
        let problem =
            format!("these tests are for a law with a density, and {family} is of counts");
        return Err(Error::input("family", problem));
    }
    let fit = fit_margin(x, family)?;
    let replicate = |stream: &mut Stream| {
        let drawn = fit.model.ppf_block(&stream.uniforms(x.len()))?;
        check::series("x", drawn.as_slice().into(), 2, "a replicate")?;
        estimate(named, &drawn)?.margin.cdf_block(&drawn)
    };
    let (subject, u) =
        (format!("the fitted {}", fit.model.spec()), fit.model.cdf_block(&x.to_vec())?);
    let mut tests = simulated_tests(&subject, u, &replicate, options)?;
    tests.warnings.extend(fit.warnings.iter().cloned());
    Ok(tests)
}
