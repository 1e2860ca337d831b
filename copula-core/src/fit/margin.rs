//! Maximum-likelihood fits of margins.

use std::sync::Arc;

use ndarray::ArrayView1;

use super::{Criterion, Deferred, Fit, MarginData, Method, Selection};
use crate::marginal::{FAMILIES, Family, Marginal};
use crate::numeric::simd::sum;
use crate::stats::moments::tie_counts;
use crate::{Error, Result, check};

const MIN_ROWS: usize = 4;

/// The maximum-likelihood fit to `x` of one of the [marginal families](crate::marginal::families).
///
/// ```
/// let x = ndarray::array![-0.02, 0.00, 0.01, 0.05];
/// let fit = cotail::fit::fit_margin(x.view(), "normal")?;
/// assert!((fit.model.spec().number("loc")? - 0.01).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn fit_margin(x: ArrayView1<f64>, family: &str) -> Result<Fit<Arc<dyn Marginal>>> {
    let family = Family::named(family)?;
    check::rows("x", x.len(), MIN_ROWS, "fitting a margin")?;
    check::finite_series("x", x)?;
    check::varies("x", x)?;
    let (values, n_obs) = (x.to_vec(), x.len());
    let estimated = (family.estimate)(&values)?;
    let margin = estimated.margin;
    let (loglik, n_params) = if family.parametric {
        (sum(&margin.logpdf_block(&values)?), margin.spec().params().count())
    } else {
        let counts = tie_counts(&values);
        let ln_mass = |&count: &usize| count as f64 * (count as f64 / n_obs as f64).ln();
        (counts.iter().map(ln_mass).sum(), counts.len() - 1)
    };
    let errors = match MarginData::new(&*margin, values) {
        Some(data) => Deferred::new(n_params, move || data.stderr()),
        None => Deferred::absent("an empirical margin has no parameters"),
    };
    let fit = Fit {
        errors,
        family: family.name.to_owned(),
        method: Method::Likelihood,
        loglik,
        n_obs,
        n_params,
        converged: estimated.converged,
        at_bound: estimated.at_bound.into_iter().map(str::to_owned).collect(),
        fixed: Vec::new(),
        warnings: warnings_of(&*margin),
        model: margin,
    };
    Ok(fit.with_warnings())
}

pub(super) fn warnings_of(margin: &dyn Marginal) -> Vec<String> {
    let spec = margin.spec();
    let no_mean = format!("the fitted {} has no finite mean, so its ES is infinite", spec.family());
    Vec::from_iter((margin.tail_index() <= 1.0).then_some(no_mean))
}

/// Fits each of `families` to `x`, by default all the parametric ones, and ranks them.
pub fn select_margin(
    x: ArrayView1<f64>,
    families: Option<&[&str]>,
    criterion: Criterion,
) -> Result<Selection<Arc<dyn Marginal>>> {
    let parametric = FAMILIES.iter().filter(|family| family.parametric);
    let all: Vec<&str> = parametric.map(|family| family.name).collect();
    let families = families.unwrap_or(&all);
    for name in families {
        if !Family::named(name)?.parametric && families.len() > 1 {
            let problem = format!("{name} has no density to compare with the others; fit it alone");
            return Err(Error::input("families", problem));
        }
    }
    Selection::run(families, criterion, |family| fit_margin(x, family), None)
}
