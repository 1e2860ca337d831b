//! Values that occur too often for a density, and the fit of a margin with an atom at 0.

use std::sync::Arc;

use itertools::Itertools;

use crate::Result;
use crate::fit::{Deferred, Fit, row_weights};
use crate::marginal::{Marginal, ZeroInflated};
use crate::stats::moments::{may_repeat, sorted};
use crate::text::short;

/// What a family's name starts with when it stands beside an atom at 0.
pub(crate) const ZERO_INFLATED: &str = "zero_inflated_";

/// Fewer zeros, as a count or as a share, hardly move the fit of a density.
const LEAST_ZEROS: (usize, f64) = (5, 0.05);
/// No density describes data in which one value has this share; or half of it, if it stands out.
const CROWDED: f64 = 0.4;
/// The fewest other values to which a law is fitted beside the zeros.
const LEAST_OTHERS: usize = 10;

/// A value with a probability of its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Atom {
    value: f64,
    share: f64,
    /// Whether it is 0, and a density suits all the other values.
    pub(super) is_stale_price: bool,
}

/// The commonest value of `x`, its count, and whether that is twice any other's.
fn commonest(x: &[f64]) -> (f64, usize, bool) {
    let rising = sorted(x.to_vec());
    let groups = rising.chunk_by(f64::eq).k_largest_by_key(2, |group| group.len()).collect_vec();
    let next = groups.get(1).map_or(0, |group| group.len());
    (groups[0][0], groups[0].len(), groups[0].len() >= 2 * next)
}

fn is_crowded(x: &[f64]) -> bool {
    let (_, count, stands_out) = commonest(x);
    count >= LEAST_ZEROS.0
        && count as f64 >= x.len() as f64 * CROWDED / if stands_out { 2.0 } else { 1.0 }
}

pub(crate) fn without_zeros(x: &[f64]) -> Vec<f64> {
    x.iter().copied().filter(|&x| x != 0.0).collect()
}

impl Atom {
    /// That of the finite values `x`, if they have one.
    pub(crate) fn of(x: &[f64]) -> Option<Self> {
        let least = LEAST_ZEROS.0.max((LEAST_ZEROS.1 * x.len() as f64).ceil() as usize);
        if !may_repeat(x, least, |x| x) {
            return None;
        }
        let (value, count, stands_out) = commonest(x);
        let others = without_zeros(x);
        let zeros = value == 0.0 && count >= least && stands_out;
        let is_stale_price = zeros && others.len() >= LEAST_OTHERS && !is_crowded(&others);
        let atom =
            Self { value: value + 0.0, share: count as f64 / x.len() as f64, is_stale_price };
        (is_stale_price || is_crowded(x)).then_some(atom)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.value == 0.0
    }

    pub(super) fn describe(self) -> String {
        format!("{:.0}% of the values are exactly {}", 100.0 * self.share, short(self.value))
    }

    /// The warning for a fit of `family` that leaves it out.
    pub(super) fn ignored_by(self, family: &str) -> String {
        let instead = match self.is_stale_price {
            true => format!("{ZERO_INFLATED}{family}"),
            false => "empirical".to_owned(),
        };
        format!(
            "{}, which a {family} cannot describe, so its tails may be far off; use {instead}, or \
             let the family be chosen",
            self.describe()
        )
    }
}

/// The fit to so many `zeros`, and to so many `others` as the fit of the `rest` had.
pub(crate) fn with_zeros(
    rest: Fit<Arc<dyn Marginal>>,
    [zeros, others]: [f64; 2],
) -> Result<Fit<Arc<dyn Marginal>>> {
    if zeros == 0.0 {
        return Ok(rest);
    }
    let (total, n_params) = (others + zeros, rest.n_params + 1);
    let (share, known) = (zeros / total, rest.errors.clone());
    let errors = Deferred::new(n_params, move || {
        let mut errors = known.get()?.clone();
        let error = (share * (1.0 - share) / total).sqrt();
        errors
            .values
            .extend(errors.note.is_none().then(|| ("share".to_owned(), vec![Some(error)])));
        Ok(errors)
    });
    Ok(Fit {
        model: Arc::new(ZeroInflated::new(rest.model.clone(), share)?),
        family: format!("{ZERO_INFLATED}{}", rest.family),
        loglik: rest.loglik + zeros * libm::log(share) + others * libm::log1p(-share),
        n_obs: row_weights::n_obs(total),
        n_params,
        errors,
        ..rest
    })
}
