//! Where a portfolio's VaR and ES come from.
//!
//! An asset's marginal VaR is its mean loss given that the portfolio's is at VaR, and its marginal
//! ES the same beyond VaR. Times the weights, each set adds up to its total.

use itertools::{Itertools, izip};
use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::window::{TailEstimate, TailWindow};
use crate::numeric::block;
use crate::numeric::score::combine;
use crate::numeric::simd::all;
use crate::stats::Missing;
use crate::{Error, Result, check};

/// Scenarios with one loss of the portfolio.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Group {
    pub loss: f64,
    pub count: u64,
    /// The sum of each asset's losses, and of their squares unless there is one scenario.
    sums: Vec<f64>,
    squares: Vec<f64>,
}

impl Group {
    pub(super) fn empty(loss: f64, assets: usize) -> Self {
        Self { loss, count: 0, sums: vec![0.0; assets], squares: vec![0.0; assets] }
    }

    pub(super) fn of(loss: f64, own: Vec<f64>) -> Self {
        Self { loss, count: 1, sums: own, squares: Vec::new() }
    }

    fn square(&self, asset: usize) -> f64 {
        self.squares.get(asset).copied().unwrap_or(self.sums[asset] * self.sums[asset])
    }

    pub(super) fn join(&mut self, other: &Self) {
        self.squares = (0..self.sums.len()).map(|j| self.square(j) + other.square(j)).collect();
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| *sum += more);
        self.count += other.count;
    }

    /// The sum of the squared distances of an asset's losses from `centre`.
    fn scatter(&self, asset: usize, centre: f64) -> f64 {
        (self.square(asset) - centre * (2.0 * self.sums[asset] - self.count as f64 * centre))
            .max(0.0)
    }
}

/// A figure for each asset, with its standard error.
pub(super) struct Marginals {
    pub values: Vec<f64>,
    pub errors: Vec<f64>,
}

impl Marginals {
    /// Regresses each asset's loss on the portfolio's, with Epanechnikov's weights on the `width`
    /// places to each side of VaR's `place` among the `groups`, and reads the line at VaR.
    pub(super) fn at_var(
        groups: &[Group],
        place: u64,
        width: u64,
        [var, stderr]: [f64; 2],
    ) -> Self {
        // A loss that many scenarios share needs no neighbours.
        let alone = groups.iter().any(|group| group.loss == var && group.count >= width);
        let (mut before, mut near) = (0, Vec::new());
        for group in groups {
            let distance = (before as f64 + 0.5 * (group.count - 1) as f64 - place as f64)
                / (width + 1) as f64;
            let kernel = if group.loss == var {
                1.0
            } else {
                f64::from(!alone) * (1.0 - distance * distance)
            };
            near.extend((kernel > 0.0).then_some((group, kernel, group.loss - var)));
            before += group.count;
        }
        let total = |term: &dyn Fn(f64) -> f64| {
            near.iter().map(|(g, k, x)| g.count as f64 * k * term(*x)).sum::<f64>()
        };
        let mass = total(&|_| 1.0);
        let centre = total(&|x| x) / mass;
        let spread = total(&|x| (x - centre) * (x - centre));
        let tilt = |x: f64| if spread > 0.0 { (x - centre) / spread } else { 0.0 };
        let share = |kernel: f64, x: f64| kernel * (1.0 / mass - centre * tilt(x));
        let of_asset = |j: usize| {
            let value: f64 = near.iter().map(|&(g, k, x)| share(k, x) * g.sums[j]).sum();
            let slope: f64 = near.iter().map(|&(g, k, x)| k * tilt(x) * g.sums[j]).sum();
            let noise =
                near.iter().map(|&(g, k, x)| share(k, x).powi(2) * g.scatter(j, value + slope * x));
            (value, (noise.sum::<f64>() + (slope * stderr).powi(2)).sqrt())
        };
        let (values, errors) = (0..groups[0].sums.len()).map(of_asset).unzip();
        Self { values, errors }
    }

    /// From those at VaR, the means over the `tail` of `n` scenarios, of which `above` pass VaR.
    pub(super) fn in_tail(&self, above: &Group, n: f64, tail: f64) -> Self {
        let of_asset = |(j, &edge): (usize, &f64)| {
            let excess = above.sums[j] - above.count as f64 * edge;
            (
                edge + excess / tail,
                (above.scatter(j, edge) - excess * excess / n).max(0.0).sqrt() / tail,
            )
        };
        let (values, errors) = self.values.iter().enumerate().map(of_asset).unzip();
        Self { values, errors }
    }
}

/// The Euler allocation of one risk measure to the assets.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Contributions {
    /// The marginal contributions: the derivative of the measure with respect to each weight.
    pub marginal: Vec<f64>,
    /// The component contributions: each marginal contribution times its weight. They sum to the
    /// measure.
    pub component: Vec<f64>,
    /// The standard error of each component, from the number of scenarios.
    pub stderr: Vec<f64>,
}

impl Contributions {
    pub(crate) fn new(weights: &[f64], marginal: &[f64], errors: &[f64]) -> Self {
        let times = |w: f64, x: f64| if w == 0.0 { 0.0 } else { w * x };
        Self {
            marginal: marginal.to_vec(),
            component: izip!(weights, marginal).map(|(&w, &x)| times(w, x)).collect(),
            stderr: izip!(weights, errors).map(|(&w, &x)| times(w.abs(), x)).collect(),
        }
    }

    /// Those to VaR and to ES.
    pub(crate) fn of(weights: &[f64], found: &TailEstimate) -> [Self; 2] {
        [(&found.var, &found.var_stderr), (&found.es, &found.es_stderr)]
            .map(|(values, errors)| Self::new(weights, &values[1..], &errors[1..]))
    }
}

/// A portfolio's VaR and ES, with each asset's contribution.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Attribution {
    /// The value at risk.
    pub var: f64,
    /// The expected shortfall.
    pub es: f64,
    /// Each asset's contribution to VaR.
    pub to_var: Contributions,
    /// Each asset's contribution to ES.
    pub to_es: Contributions,
}

/// `weights` for `dim` assets, which are equal if there are none.
pub(crate) fn checked_weights(weights: Option<&[f64]>, dim: usize) -> Result<Vec<f64>> {
    let Some(weights) = weights else { return Ok(vec![1.0 / dim as f64; dim]) };
    check::each_asset("weights", weights, dim)?;
    if weights.iter().all(|&weight| weight == 0.0) {
        return Err(Error::input("weights", "are all zero, so there is no portfolio"));
    }
    Ok(weights.to_vec())
}

/// The portfolio's loss in each of the first `rows` of the assets' `returns`.
pub(crate) fn losses_of(weights: &[f64], returns: &[Vec<f64>], rows: usize) -> Result<Vec<f64>> {
    let mut losses = combine(&weights.iter().map(|w| -w).collect_vec(), returns, rows);
    losses.truncate(rows);
    match all(&losses, f64::is_finite) {
        true => Ok(losses),
        false => Err(Error::input("weights", "are so large that a loss overflows")),
    }
}

/// The weights, and the columns of a finite table of at least two rows.
pub(crate) fn holdings(
    returns: ArrayView2<f64>,
    weights: Option<&[f64]>,
) -> Result<(Vec<f64>, Vec<Vec<f64>>)> {
    crate::limits::check_factor_dim(returns.ncols(), 1)
        .map_err(|e| e.renamed("dim", "the number of assets"))?;
    check::rows("returns", returns.nrows(), 2, "a portfolio's risk")?;
    check::finite_table("returns", returns)?;
    Ok((checked_weights(weights, returns.ncols())?, block::read(returns)))
}

/// A portfolio's return in each row. It is NaN where an asset that is held has none, if `missing`
/// allows that.
pub(crate) fn portfolio_returns(
    returns: ArrayView2<f64>,
    weights: Option<&[f64]>,
    missing: Missing,
) -> Result<Vec<f64>> {
    missing.check("returns", returns)?;
    let (weights, columns) =
        holdings(returns.mapv(|x| if x.is_nan() { 0.0 } else { x }).view(), weights)?;
    let losses = losses_of(&weights, &columns, returns.nrows())?;
    let known =
        |row: ArrayView1<f64>| row.iter().zip(&weights).all(|(x, &w)| w == 0.0 || !x.is_nan());
    Ok(returns
        .outer_iter()
        .zip(losses)
        .map(|(row, loss)| if known(row) { -loss } else { f64::NAN })
        .collect())
}

/// The historical VaR and ES of a portfolio over the rows of `returns`, with each asset's part. The
/// parts of VaR are smoothed over the rows around it.
///
/// # Errors
///
/// [`Error::Input`] if `returns` has no columns, fewer than 2 rows or a non-finite value, if
/// `level` is outside (0, 1), or if `weights` are not one finite number per asset, or are all zero.
///
/// # Examples
///
/// ```
/// let funds = cotail::model::simulated_funds()?;
/// let found = cotail::risk::contributions(funds.returns.view(), None, 0.95)?;
/// assert!((found.to_var.component.iter().sum::<f64>() - found.var).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn contributions(
    returns: ArrayView2<f64>,
    weights: Option<&[f64]>,
    level: f64,
) -> Result<Attribution> {
    let (weights, columns) = holdings(returns, weights)?;
    let mut window = TailWindow::new(check::level(level)?, weights.len());
    window.extend(&losses_of(&weights, &columns, returns.nrows())?, &columns);
    let found = window.finish()?;
    let [to_var, to_es] = Contributions::of(&weights, &found);
    Ok(Attribution { var: found.var[0], es: found.es[0], to_var, to_es })
}
