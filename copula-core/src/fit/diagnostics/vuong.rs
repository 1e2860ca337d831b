//! Vuong's test of which of two fitted copulas is nearer the truth.

use std::fmt;
use std::sync::Arc;

use ndarray::ArrayView2;

use crate::copula::{Copula, Mixture};
use crate::fit::copula::observations::{Origin, checked_columns};
use crate::fit::inference::margin_error::with_margins;
use crate::fit::{Criterion, Fit, Method, Observations};
use crate::numeric::Column;
use crate::numeric::simd::{dot, map, sum};
use crate::numeric::student::Student;
use crate::text::short;
use crate::{Error, Result, check};

/// Options of [`vuong_test`]. By default it charges nothing for parameters, and allows for ranks
/// unless both fits are by [`Method::Likelihood`].
#[derive(Debug, Clone, Default)]
pub struct VuongOptions {
    correction: Option<Criterion>,
    ranks: Option<bool>,
}

impl VuongOptions {
    /// Penalises each fit for its number of parameters, as AIC or BIC does.
    #[must_use]
    pub fn correction(mut self, criterion: Criterion) -> Self {
        self.correction = Some(criterion);
        self
    }

    /// Whether the variance allows for the values being ranks, as Chen and Fan's does. Without
    /// that it is Vuong's own statistic, which on ranks can reject too often.
    #[must_use]
    pub fn ranks(mut self, ranks: bool) -> Self {
        self.ranks = Some(ranks);
        self
    }
}

/// The result of [`vuong_test`]. It displays as a summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct VuongTest {
    /// The gain in log-likelihood of the first fit over the second, in standard errors.
    pub statistic: f64,
    /// The two-sided p-value, for the hypothesis that both are equally near the truth.
    pub pvalue: f64,
    /// The two families.
    pub families: [String; 2],
}

impl VuongTest {
    /// The family that is nearer the truth at the 5% level, if either is.
    pub fn preferred(&self) -> Option<&str> {
        (self.pvalue < 0.05).then(|| self.families[usize::from(self.statistic < 0.0)].as_str())
    }
}

/// Compares two copulas that were both fitted to `u`. Neither need be the true one, but neither
/// may be a special case of the other, as the Gaussian is of the t.
///
/// # Errors
///
/// [`Error::Input`] if either copula was not fitted to `u` or has zero density at a row, if the two
/// have the same density, or if the correction is neither AIC nor BIC.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Clayton, Copula};
/// use cotail::fit::{fit_copula, vuong_test};
///
/// let u = Clayton::new(2.0, 2)?.sample(500, 1)?;
/// let [a, b] = ["frank", "gumbel180"].map(|name| fit_copula(u.view(), name, &Default::default()));
/// let test = vuong_test(u.view(), &a?, &b?, &Default::default())?;
/// assert_eq!(test.preferred(), Some("gumbel180"));
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn vuong_test(
    u: ArrayView2<f64>,
    first: &Fit<Arc<dyn Copula>>,
    second: &Fit<Arc<dyn Copula>>,
    options: &VuongOptions,
) -> Result<VuongTest> {
    let known = first.method == Method::Likelihood && second.method == Method::Likelihood;
    let data = Observations::alike(
        checked_columns(u)?,
        if options.ranks.unwrap_or(!known) { Origin::Ranks } else { Origin::Known },
    )?;
    for (name, fit) in [("first", first), ("second", second)] {
        check::width("u", u, fit.model.dim())?;
        let loglik = data.rows().loglik(&*fit.model)?;
        if !loglik.is_finite() {
            return Err(Error::input(
                name,
                "gives some rows no density at all, so it cannot be compared",
            ));
        } else if fit.n_obs != data.len()
            || (loglik - fit.loglik).abs() > 1e-6 * (1.0 + loglik.abs())
        {
            return Err(Error::input(name, "was not fitted to these values of u"));
        }
    }
    let ratios = |u: &[Column]| {
        Ok(vec![
            map!(a in first.model.logpdf_block(u)?, b in second.model.logpdf_block(u)? => a - b),
        ])
    };
    let own = ratios(&data.columns)?;
    let either = Mixture::of(vec![first.model.clone(), second.model.clone()], vec![0.5, 0.5]);
    let gain = match options.correction {
        None => sum(&own[0]),
        Some(Criterion::Aic) => 0.5 * (second.aic() - first.aic()),
        Some(Criterion::Bic) => 0.5 * (second.bic() - first.bic()),
        Some(other) => {
            return Err(Error::unknown("correction", &other.to_string(), ["aic", "bic"]));
        }
    };
    let terms = with_margins(own, &data, &either, &ratios)?.swap_remove(0);
    let spread = dot(&terms, &terms).sqrt();
    if spread < 1e-6 {
        return Err(Error::input(
            "second",
            "has the same density as the first, so there is nothing to compare",
        ));
    }
    let statistic = gain / spread;
    let pvalue = 2.0 * Student::normal().cdf(&[statistic])[0].tail();
    Ok(VuongTest { statistic, pvalue, families: [first.family.clone(), second.family.clone()] })
}

impl fmt::Display for VuongTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([first, second], z, p) = (&self.families, short(self.statistic), short(self.pvalue));
        write!(f, "Vuong's test of {first} against {second}: z = {z}, p = {p}")?;
        write!(
            f,
            "\n  {} is nearer the truth, at the 5% level",
            self.preferred().unwrap_or("neither")
        )
    }
}
