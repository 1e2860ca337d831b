//! Which copulas are worth fitting to many assets, or to few rows for each.
//!
//! A correlation for every pair then fits noise, by more than AIC charges for, so a factor copula and
//! a shrunk matrix stand in for the dense families. Any other family is first tried on a few assets.

use std::sync::Arc;

use itertools::Itertools;

use super::options::borrowed;
use crate::Result;
use crate::copula::registry::Candidate;
use crate::copula::{FACTOR, SHRUNK, vine};
use crate::fit::{CopulaFitOptions, Criterion, Observations, PASSED_OVER, Skipped, choose_copula};
use crate::limits::MAX_DIM;

/// With more assets, or from [`LEAST_WIDE`] on with fewer rows for each, a table is wide.
const MOST_NARROW: usize = 30;
const LEAST_WIDE: usize = 8;
const ROWS_EACH: usize = 5;
/// The most assets with a shrunk matrix, whose fit and draws cost O(d²) a row.
const MOST_SHRUNK: usize = 500;
/// The dense t is tried up to so many assets, if each has so many rows.
const DENSE: [usize; 2] = [100, 15];
/// The number of assets on which a family must beat the t.
const TRIAL: usize = 6;
/// A vine must do so by this share of the log-likelihood. It gains less from chance and from a skew,
/// which the factor copula has too, and its many pairs would lose that.
const VINE_LEAD: f64 = 0.1;
const STUDENT_T: &str = "student_t";
const INDEPENDENCE: &str = "independence";

pub(super) fn is_wide(dim: usize, rows: usize) -> bool {
    dim > MOST_NARROW || (dim >= LEAST_WIDE && rows < ROWS_EACH * dim)
}

/// Whether a forecast takes a factor copula in place of a DCC copula.
pub(super) fn outgrows_dcc(dim: usize, rows: usize) -> bool {
    dim > MOST_NARROW || (dim >= LEAST_WIDE && rows < 2 * dim)
}

/// Those of the `rivals` that beat the t on a few of the assets.
fn promising(data: &Observations, rivals: &[String]) -> Result<Vec<String>> {
    let names = [rivals, &[STUDENT_T.to_owned()]].concat();
    let few = data.of_columns(&data.spread_columns(TRIAL))?;
    let plain = CopulaFitOptions::default();
    let tried = match choose_copula(&few, borrowed(Some(&names)).as_deref(), Criterion::Aic, &plain)
    {
        Err(error @ crate::Error::Interrupted) => return Err(error),
        Err(_) => return Ok(Vec::new()),
        Ok(tried) => tried,
    };
    let Some(t) = tried.fits().iter().find(|fit| fit.family == STUDENT_T) else {
        return Ok(Vec::new());
    };
    let lead = |name: &str| if name == vine::NAME { 2.0 * VINE_LEAD * t.loglik } else { 0.0 };
    let dependent = tried.fits().iter().any(|fit| fit.aic() < -2.0 * TRIAL as f64);
    let ahead =
        tried.fits().iter().filter(|fit| dependent && fit.aic() + lead(&fit.family) < t.aic());
    Ok(ahead.map(|fit| fit.family.clone()).collect())
}

/// The families to fit to wide `data` in place of the `usual` ones, and those of them that are passed
/// over. A vine stays if it was `asked` for.
pub(super) fn shortlist(
    data: &Arc<Observations>,
    usual: Vec<String>,
    asked: bool,
) -> Result<(Vec<String>, Vec<Skipped>)> {
    let (dim, mut names) = (data.dim(), vec![FACTOR.to_owned(), INDEPENDENCE.to_owned()]);
    names.extend((dim <= MOST_SHRUNK && data.rows().weights.is_none()).then(|| SHRUNK.to_owned()));
    names.extend(
        (dim <= DENSE[0] && data.worth() as usize >= DENSE[1] * dim).then(|| STUDENT_T.to_owned()),
    );
    names.extend(asked.then(|| vine::NAME.to_owned()));
    let is_sparse = |name: &String| {
        name == vine::NAME
            || Candidate::named(name, dim).is_ok_and(|own| own.entry.parametric().is_some())
    };
    let (rivals, dense): (Vec<_>, Vec<_>) =
        usual.into_iter().filter(|name| !names.contains(name)).partition(is_sparse);
    let (ahead, why) = match dim {
        ..=MAX_DIM => {
            (promising(data, &rivals)?, format!("has no lead over the t on {TRIAL} of the assets"))
        }
        _ => (Vec::new(), format!("takes at most {MAX_DIM} assets")),
    };
    let skip = |family, why: &str| Skipped { family, reason: format!("{PASSED_OVER} {why}") };
    let behind =
        rivals.into_iter().filter(|name| !ahead.contains(name)).map(|name| skip(name, &why));
    let noisy = dense.into_iter().map(|name| skip(name, "would fit noise in so many correlations"));
    let skipped = noisy.chain(behind).collect_vec();
    Ok(([names, ahead].concat(), skipped))
}
