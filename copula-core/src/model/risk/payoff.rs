//! From the assets' returns to the profits of a book's positions, and to its loss.

use std::fmt::Debug;
use std::sync::Arc;

use super::RiskOptions;
use crate::model::Model;
use crate::numeric::simd::{all, update};
use crate::risk::{checked_weights, losses_of};
use crate::text::short;
use crate::{Error, Label, Result};

/// The positions of a book, such as options, whose profits are any function of the assets' returns.
///
/// ```
/// use std::sync::Arc;
/// use cotail::model::{Model, Payoff, RiskOptions};
/// use cotail::{copula::Independence, marginal::Normal};
///
/// /// A put at the money, sold for 2% of the spot.
/// #[derive(Debug)]
/// struct SoldPut;
///
/// impl Payoff for SoldPut {
///     fn profits(&self, returns: Vec<Vec<f64>>) -> cotail::Result<Vec<Vec<f64>>> {
///         Ok(vec![returns[0].iter().map(|x| 0.02 + x.min(0.0)).collect()])
///     }
/// }
///
/// let model = Model::new(Arc::new(Independence::new(1)?), vec![Arc::new(Normal::new(0.0, 0.05)?)])?;
/// let risk = model.risk(0.99, &RiskOptions::new(1).payoff(Arc::new(SoldPut)))?;
/// assert!((risk.var - (2.326 * 0.05 - 0.02)).abs() < 4.0 * risk.var_stderr);
/// # Ok::<(), cotail::Error>(())
/// ```
pub trait Payoff: Debug + Send + Sync {
    /// A column of profits for each position, from a column of returns over the horizon for each asset.
    /// It gets a few hundred scenarios at a time, on any thread. A scenario's profit must be finite, and
    /// depend on that scenario alone.
    ///
    /// # Errors
    ///
    /// Whatever the implementation returns. An error stops the risk run and is passed to its
    /// caller.
    fn profits(&self, returns: Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>>;

    /// The names of the positions. They are asked for after some [profits](Self::profits).
    fn names(&self) -> Option<Vec<Label>> {
        None
    }
}

/// A unit of each asset.
#[derive(Debug)]
struct Assets {
    are_losses: bool,
}

impl Payoff for Assets {
    fn profits(&self, mut returns: Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>> {
        if self.are_losses {
            returns.iter_mut().for_each(|x| update!(x in x => -x));
        }
        Ok(returns)
    }
}

/// Positions, and how much of each is held.
pub(super) struct Book {
    payoff: Arc<dyn Payoff>,
    /// If the positions are the assets themselves. Any others are each held once.
    pub weights: Option<Vec<f64>>,
}

/// A block of scenarios as a book sees them.
pub(super) struct Outcomes {
    pub losses: Vec<f64>,
    /// For each position, of one unit.
    pub profits: Vec<Vec<f64>>,
}

impl Book {
    pub(super) fn new(model: &Model, options: &RiskOptions) -> Result<Self> {
        match (&options.payoff, options.weights.as_deref()) {
            (Some(_), Some(_)) => {
                Err(Error::input("payoff", "cannot stand beside weights; put the sizes into it"))
            }
            (Some(payoff), None) => Ok(Self { payoff: payoff.0.clone(), weights: None }),
            (None, weights) => {
                let are_losses = model.is_of_losses();
                let whole = are_losses.then(|| vec![1.0; model.dim()]);
                let weights = checked_weights(weights.or(whole.as_deref()), model.dim())
                    .map_err(|error| error.with_names(model.names()))?;
                Ok(Self { payoff: Arc::new(Assets { are_losses }), weights: Some(weights) })
            }
        }
    }

    /// The labels of `count` positions, unless they are the assets.
    pub(super) fn positions(&self, count: usize) -> Result<Option<Vec<Label>>> {
        let numbers = || (0..count as i64).map(Label::Integer).collect();
        let names = self.weights.is_none().then(|| self.payoff.names().unwrap_or_else(numbers));
        names
            .iter()
            .try_for_each(|own| crate::check::names(own, count))
            .map_err(|e| e.in_argument("payoff"))?;
        Ok(names)
    }

    /// Those of the first `rows` of the `returns`.
    pub(super) fn outcomes(&self, mut returns: Vec<Vec<f64>>, rows: usize) -> Result<Outcomes> {
        returns.iter_mut().for_each(|x| x.truncate(rows));
        if let Some(weights) = &self.weights {
            let profits = self.payoff.profits(returns)?;
            return Ok(Outcomes { losses: losses_of(weights, &profits, rows)?, profits });
        }
        let profits = self.payoff.profits(returns.clone())?;
        if profits.is_empty() || profits.iter().any(|own| own.len() != rows) {
            let problem = format!(
                "must give a profit for each of {rows} scenarios, for one position or more"
            );
            return Err(Error::input("payoff", problem));
        }
        if let Some(position) = profits.iter().position(|own| !all(own, f64::is_finite)) {
            let row = profits[position].iter().take_while(|x| x.is_finite()).count();
            let shown = itertools::join(returns.iter().take(8).map(|x| short(x[row])), ", ");
            let problem = format!(
                "gave {} for position {} at the returns [{shown}{}]; every profit must be finite",
                profits[position][row],
                self.positions(profits.len())?.unwrap_or_default()[position].quoted(),
                if returns.len() > 8 { ", ..." } else { "" },
            );
            return Err(Error::input("payoff", problem));
        }
        let losses = losses_of(&vec![1.0; profits.len()], &profits, rows);
        Ok(Outcomes {
            losses: losses.map_err(|e| e.renamed("weights", "the payoff's profits"))?,
            profits,
        })
    }
}
