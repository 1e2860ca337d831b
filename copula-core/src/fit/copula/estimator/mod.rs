//! A copula while it is being fitted: its structure, its current values, and which are free.

mod build;
mod cube;
mod elliptical;
mod held;
mod mixture;
mod nested;
mod nested_archimedean;
mod newton;
mod parametric;
mod rotated;
mod simplex;
pub(super) mod skew_t;
mod vine;

use std::sync::Arc;

pub(super) use build::{Builder, structure_named};
pub(super) use held::Held;
pub(super) use mixture::{Allotment, FEW, MANY, divided, level_and_scatter};
use ndarray::Array2;

use super::observations::{Observations, Rows};
use crate::copula::Copula;
use crate::numeric::Column;
use crate::numeric::ascent::{Objective, ascend};
use crate::numeric::math::{exp, min};
use crate::numeric::search::Ending;
use crate::numeric::simd::map;
use crate::{Error, Result};

/// One direction in which an estimate is free.
#[derive(Debug, Clone)]
pub(crate) struct Coordinate {
    /// The parameter that it belongs to.
    pub name: Arc<str>,
    pub value: f64,
    pub bounds: [f64; 2],
    /// A change over which the scores are close to linear.
    pub step: f64,
}

impl Coordinate {
    pub(crate) fn at_bound(&self) -> bool {
        self.value <= self.bounds[0] || self.value >= self.bounds[1]
    }

    /// The values `step` below and above, as far as the bounds allow.
    pub(crate) fn beside(&self, step: f64) -> [f64; 2] {
        [-step, step].map(|step| (self.value + step).clamp(self.bounds[0], self.bounds[1]))
    }
}

/// How far [`Estimator::improve`] goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Uphill, as one round of a mixture's search needs.
    Step,
    /// So near the maximum that the likelihood is as good as there, as each pair of a vine needs.
    Near,
    /// To the maximum.
    Full,
}

pub(crate) trait Estimator: Send + Sync {
    fn boxed_clone(&self) -> Box<dyn Estimator>;

    /// The copula at the current values.
    fn copula(&self) -> Result<Arc<dyn Copula>>;

    fn coordinates(&self) -> Vec<Coordinate>;

    /// Takes one value for each coordinate from `x`, and says whether they are allowed.
    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool;

    /// Chooses the coordinates that suit the current values.
    fn recentre(&mut self) {}

    /// For each coordinate, the derivative of each row's density over e^`ln_scale`. With the
    /// log-density as `ln_scale`, these are the scores.
    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>>;

    /// Sets the free values roughly, from the correlations of the normal scores.
    fn start(&mut self, score_corr: &Array2<f64>);

    /// Raises the likelihood of `rows`.
    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending>;

    /// Goes straight to the maximum for the unweighted rows `u`, if it has a quick way that works
    /// on them, and gives the log-likelihood. Otherwise nothing changes.
    fn solve_directly(&mut self, u: &[Column]) -> Result<Option<f64>> {
        let _ = u;
        Ok(None)
    }

    /// Goes to the maximum for `data` with gaps, if it has a way of its own, and gives the
    /// log-likelihood. Otherwise nothing changes.
    fn solve_with_gaps(&mut self, data: &Observations) -> Result<Option<(f64, Ending)>> {
        let _ = data;
        Ok(None)
    }

    /// Whether it has shrunk onto a line, where a mixture's likelihood grows without meaning.
    fn is_degenerate(&self) -> bool {
        false
    }

    /// Why its likelihood is not smooth in its coordinates, if that is so.
    fn roughness(&self) -> Option<&'static str> {
        None
    }

    /// Sets the free values to match Kendall's tau of `rows`, and gives any warning.
    fn match_tau(&mut self, rows: Rows) -> Result<Option<String>> {
        let _ = rows;
        Err(no_tau_inversion())
    }

    /// After [`match_tau`](Self::match_tau): each row's influence on the leading coordinates,
    /// which are those that tau set.
    fn tau_influence(&self, u: &[Column]) -> Result<Vec<Vec<f64>>> {
        let _ = u;
        Err(no_tau_inversion())
    }

    /// What a user should know about how `rows` bear on the estimate.
    fn warnings(&self, rows: Rows) -> Vec<String> {
        let _ = rows;
        Vec::new()
    }
}

impl Clone for Box<dyn Estimator> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

fn no_tau_inversion() -> Error {
    let problem = "itau needs a family with correlations, or with one free parameter that \
                   tau fixes; use mpl, or hold the other parameters with fixed";
    Error::input("method", problem)
}

/// The derivative of each row's log-density by each coordinate.
pub(crate) fn scores(estimator: &dyn Estimator, u: &[Column]) -> Result<Vec<Vec<f64>>> {
    estimator.slopes(u, &estimator.copula()?.logpdf_block(u)?)
}

/// e^(`ln_f` − `ln_scale`), kept small enough to square.
pub(super) fn relative(ln_f: &[f64], ln_scale: &[f64]) -> Vec<f64> {
    map!(ln_f in ln_f, ln_scale in ln_scale =>
        if ln_f == f64::NEG_INFINITY { 0.0 } else { exp(min(ln_f - ln_scale, 200.0)) })
}

/// The difference quotient of each row's value of `f` along a coordinate.
pub(crate) fn quotient(
    coordinate: &Coordinate,
    f: &dyn Fn(f64) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let [below, above] = coordinate.beside(0.02 * coordinate.step);
    Ok(rate(&f(below)?, &f(above)?, above - below))
}

/// The same from one further value of `f`, which is `here` at the coordinate's own. The step is
/// short, so `f` must be good to nearly the last digits.
pub(crate) fn forward_quotient(
    coordinate: &Coordinate,
    here: &[f64],
    f: &dyn Fn(f64) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let step = 2e-4 * coordinate.step;
    let step = if coordinate.value + step <= coordinate.bounds[1] { step } else { -step };
    Ok(rate(here, &f(coordinate.value + step)?, step))
}

/// `high` − `low` over `span`; 0 where that is not finite.
pub(crate) fn rate(low: &[f64], high: &[f64], span: f64) -> Vec<f64> {
    map!(low in low, high in high => {
        let slope = (high - low) / span;
        if slope.is_finite() { slope } else { 0.0 }
    })
}

struct Likelihood<'a> {
    estimator: &'a mut dyn Estimator,
    rows: Rows<'a>,
}

impl Objective for Likelihood<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        match self.estimator.set(&mut x.iter().copied()) {
            true => self.rows.loglik(&*self.estimator.copula()?),
            false => Ok(f64::NEG_INFINITY),
        }
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        Ok(self.rows.weigh(scores(self.estimator, self.rows.columns)?))
    }
}

/// Climbs the likelihood of `rows` in all the coordinates at once.
fn climb(estimator: &mut dyn Estimator, rows: Rows) -> Result<Ending> {
    let recentre = |objective: &mut Likelihood| {
        objective.estimator.recentre();
        objective.estimator.coordinates()
    };
    let reached = climb_anew(&mut Likelihood { estimator, rows }, 5, recentre)?;
    Ok(if reached { Ending::Converged } else { Ending::Unfinished })
}

/// Climbs `objective` up to `rounds` times, each in the coordinates that `recentre` chooses, and
/// says whether it reached the top. A search can stall against a probability that is not a
/// coordinate. Then it becomes one.
pub(crate) fn climb_anew<S: Objective>(
    objective: &mut S,
    rounds: usize,
    recentre: impl Fn(&mut S) -> Vec<Coordinate>,
) -> Result<bool> {
    for _ in 0..rounds {
        let (x, bounds): (_, Vec<_>) =
            recentre(objective).iter().map(|c| (c.value, c.bounds)).unzip();
        if ascend(objective, x, &bounds)? {
            return Ok(true);
        }
    }
    Ok(false)
}
