//! What the tests by simulation share.

use crate::numeric::parallel;
use crate::{Error, Result, limits};

pub(crate) fn check_size(n_boot: usize) -> Result<()> {
    let problem = format!("must be 1 to {} replicates, got {n_boot}", limits::MAX_REPLICATES);
    match n_boot {
        1..=limits::MAX_REPLICATES => Ok(()),
        _ => Err(Error::input("n_boot", problem)),
    }
}

/// The replicates that could be fitted, and a warning if any could not. If most could not, the
/// error gives the `cause`.
pub(crate) fn run<T: Send>(
    n_boot: usize,
    replicate: &(dyn Fn(usize) -> Result<T> + Sync),
    argument: &str,
    cause: &str,
) -> Result<(Vec<T>, Option<String>)> {
    let attempt = |number| match replicate(number) {
        Err(Error::Input { .. } | Error::Fit { .. }) => Ok(None),
        found => found.map(Some),
    };
    let replicates: Vec<T> = parallel::map(0..n_boot, attempt)?.into_iter().flatten().collect();
    let lost = format!("{} of {n_boot} replicates could not be fitted", n_boot - replicates.len());
    if 2 * replicates.len() < n_boot {
        return Err(Error::fit(argument, format!("{lost}; {cause}")));
    }
    let warning = (replicates.len() < n_boot).then(|| format!("{lost}, and were left out"));
    Ok((replicates, warning))
}

/// The bootstrap p-value, (1 + k)/(1 + n), where k of the n replicates reach the statistic. A small
/// value is evidence against the family.
pub(crate) fn pvalue(statistic: f64, replicates: impl ExactSizeIterator<Item = f64>) -> f64 {
    let total = replicates.len();
    (1 + replicates.filter(|&x| x >= statistic * (1.0 - 1e-12)).count()) as f64 / (1 + total) as f64
}
