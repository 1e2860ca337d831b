//! The empirical beta copula of some data.

use std::sync::Arc;

use itertools::Itertools;

use super::estimator::Held;
use super::plan::SearchResult;
use crate::copula::EmpiricalCopula;
use crate::fit::row_weights::resampled;
use crate::fit::{CopulaFitOptions, Method, Observations};
use crate::numeric::search::Ending;
use crate::numeric::{Column, Stream};
use crate::{Error, Result};

/// Every row is close to its own law, so its parameters count as what the likelihood loses when each
/// row is left out of its own density.
pub(super) fn search(data: &Observations, options: &CopulaFitOptions) -> Result<SearchResult> {
    if options.method == Method::TauInversion {
        return Err(Error::input("method", "itau does not fit an empirical copula; use mpl"));
    } else if !options.fixed.is_empty() {
        return Err(Error::input("fixed", "an empirical copula has no parameters to hold"));
    }
    let mut stream = Stream::new(0, 17);
    let rows = data
        .weights()
        .map_or_else(|| (0..data.len()).collect(), |own| resampled(&own, 0..own.len()));
    let columns =
        data.columns.iter().map(|u| rows.iter().map(|&row| u[row]).collect()).collect_vec();
    let ranks_of = |u: &Column| {
        // Ties are broken at random, since the order of the rows would make them dependent.
        let (lots, mut ranks) = (stream.normals(u.len()), vec![0; u.len()]);
        let order = |&i: &usize, &j: &usize| {
            u[i].minus(u[j])
                .partial_cmp(&0.0)
                .into_iter()
                .fold(lots[i].total_cmp(&lots[j]), |lot, own| own.then(lot))
        };
        (0..u.len()).sorted_by(order).enumerate().for_each(|(rank, row)| ranks[row] = rank);
        ranks
    };
    let copula = EmpiricalCopula::of(columns.iter().map(ranks_of).collect());
    let [loglik, left_out] =
        copula.logliks(&columns)?.map(|x| x * data.total() / rows.len() as f64);
    Ok(SearchResult {
        estimator: Box::new(Held(Arc::new(copula))),
        ending: Ending::Converged,
        loglik,
        profiled: (loglik - left_out).ceil() as usize,
        warning: None,
        sequential: false,
    })
}
