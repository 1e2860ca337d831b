//! The maximum of a log-likelihood of several parameters, each within bounds.
//!
//! It is a projected BFGS search, which starts from the outer product of the rows' scores.

use ndarray::{Array1, Array2, Axis};

use crate::Result;
use crate::numeric::checkpoint;
use crate::numeric::linalg::{Cholesky, gram};
use crate::numeric::simd::{dot, sum};

/// A smaller expected gain in log-likelihood ends the search.
const SETTLED: f64 = 1e-9;
/// If no step gains, the search still counts as finished when it expected less than this.
const NOISE: f64 = 1e-5;
const MAX_STEPS: usize = 400;

/// A log-likelihood, in coordinates for which 1 is a long step.
pub(crate) trait Objective {
    /// Its value at `x`; −∞ where `x` is not allowed.
    fn height(&mut self, x: &[f64]) -> Result<f64>;

    /// At the last point given to `height`: for each coordinate, the derivative of each row's term.
    fn scores(&mut self) -> Result<Vec<Vec<f64>>>;

    /// The sums of the [`scores`](Self::scores), if there is a quicker way to them.
    fn slope(&mut self) -> Option<Vec<f64>> {
        None
    }

    /// A smaller expected gain ends the search.
    fn settled(&self) -> f64 {
        SETTLED
    }
}

/// Newton's direction among the coordinates that no bound holds back.
fn direction(
    bend: &Array2<f64>,
    slope: &Array1<f64>,
    x: &[f64],
    bounds: &[[f64; 2]],
) -> Array1<f64> {
    let blocked =
        |k: usize, way: f64| if way < 0.0 { x[k] <= bounds[k][0] } else { x[k] >= bounds[k][1] };
    let mut free: Vec<usize> =
        (0..x.len()).filter(|&k| bend[[k, k]] > 1e-12 && !blocked(k, slope[k])).collect();
    let mut ridge = 1e-10;
    while !free.is_empty() && ridge < 1e3 {
        let mut reduced = bend.select(Axis(0), &free).select(Axis(1), &free);
        reduced.diag_mut().mapv_inplace(|x| x * (1.0 + ridge));
        let Ok(factor) = Cholesky::new(reduced.view()) else {
            ridge *= 100.0;
            continue;
        };
        let mut step = Array1::zeros(x.len());
        let solved = factor.solve(&slope.select(Axis(0), &free).to_vec());
        free.iter().zip(solved).for_each(|(&k, x)| step[k] = x);
        if free.iter().all(|&k| !blocked(k, step[k])) {
            return step;
        }
        free.retain(|&k| !blocked(k, step[k]));
    }
    Array1::zeros(x.len())
}

/// Climbs from `x` and leaves the objective at the best point found. Says whether that is a
/// maximum.
pub(crate) fn ascend(
    objective: &mut dyn Objective,
    x: Vec<f64>,
    bounds: &[[f64; 2]],
) -> Result<bool> {
    Ok(climb(objective, x, bounds)?.converged)
}

/// Where a climb ended.
#[derive(Clone)]
pub(crate) struct Maximum {
    pub x: Vec<f64>,
    pub height: f64,
    pub converged: bool,
}

fn totals(scores: &[Vec<f64>]) -> Array1<f64> {
    scores.iter().map(|score| sum(score)).collect()
}

/// The slope at the last point, and the scores if it took them.
fn slope_of(objective: &mut dyn Objective) -> Result<(Array1<f64>, Vec<Vec<f64>>)> {
    match objective.slope() {
        Some(slope) => Ok((slope.into(), Vec::new())),
        None => objective.scores().map(|scores| (totals(&scores), scores)),
    }
}

/// [`ascend`], and then [`Maximum::polish`].
pub(crate) fn maximum(
    objective: &mut dyn Objective,
    x: Vec<f64>,
    bounds: &[[f64; 2]],
) -> Result<Maximum> {
    climb(objective, x, bounds)?.polish(objective, bounds)
}

impl Maximum {
    /// Takes Newton's steps to where the scores sum to 0, and leaves the objective there. With
    /// exact scores that fixes about twice the digits that comparing heights can.
    pub(crate) fn polish(
        mut self,
        objective: &mut dyn Objective,
        bounds: &[[f64; 2]],
    ) -> Result<Self> {
        objective.height(&self.x)?;
        let (scores, size) = (objective.scores()?, self.x.len());
        let mut slope_at =
            |x: &[f64]| Ok::<_, crate::Error>((objective.height(x)?, slope_of(objective)?.0));
        let (mut slope, mut bend) = (totals(&scores), Array2::zeros((size, size)));
        for (k, score) in scores.iter().enumerate() {
            let (step, mut beside) = ((1e-4 / dot(score, score).sqrt()).min(1e-4), self.x.clone());
            beside[k] += step;
            if bounds[k][0] < self.x[k] && beside[k] < bounds[k][1] {
                bend.row_mut(k).assign(&((&slope - slope_at(&beside)?.1) / step));
            }
        }
        bend = (&bend + &bend.t()) / 2.0;
        for _ in 0..3 {
            let step = direction(&bend, &slope, &self.x, bounds);
            let next = (&step + &Array1::from(self.x.clone())).to_vec();
            let inside = next.iter().zip(bounds).all(|(x, ends)| (ends[0]..=ends[1]).contains(x));
            if !inside || slope.dot(&step) < 1e-20 {
                break;
            }
            let (height, there) = slope_at(&next)?;
            if height.is_nan() || height < self.height - 1e-13 * self.height.abs() {
                break;
            }
            (self.x, self.height, slope) = (next, height, there);
        }
        objective.height(&self.x)?;
        Ok(self)
    }
}

/// [`ascend`], with the point that it reaches.
pub(crate) fn climb(
    objective: &mut dyn Objective,
    mut x: Vec<f64>,
    bounds: &[[f64; 2]],
) -> Result<Maximum> {
    let mut height = objective.height(&x)?;
    if !height.is_finite() || x.is_empty() {
        return Ok(Maximum { x, height, converged: height.is_finite() });
    }
    let mut scores = objective.scores()?;
    let (mut slope, mut bend, mut fresh) = (totals(&scores), gram(&scores, None)?, true);
    for _ in 0..MAX_STEPS {
        let step = direction(&bend, &slope, &x, bounds);
        let expected = slope.dot(&step);
        let mut share = 1.0 / step.fold(1.0_f64, |most, x| most.max(x.abs()));
        let next = loop {
            checkpoint()?;
            if expected.is_nan() || share * expected < objective.settled() + 1e-14 * height.abs() {
                break None;
            }
            let moved = |k: usize| (x[k] + share * step[k]).clamp(bounds[k][0], bounds[k][1]);
            let next: Vec<f64> = (0..x.len()).map(moved).collect();
            match objective.height(&next)? {
                found if found > height => break Some((next, found)),
                _ => share *= 0.3,
            }
        };
        let Some((next, found)) = next else {
            objective.height(&x)?;
            if fresh {
                return Ok(Maximum {
                    x,
                    height,
                    converged: expected < NOISE.max(10.0 * objective.settled()),
                });
            }
            if scores.is_empty() {
                scores = objective.scores()?;
            }
            (bend, fresh) = (gram(&scores, None)?, true);
            continue;
        };
        let there;
        (there, scores) = slope_of(objective)?;
        let (moved, fall) = (Array1::from(next.clone()) - Array1::from(x), &slope - &there);
        // Powell's damping keeps the matrix positive definite where the objective is not concave.
        let foreseen = bend.dot(&moved);
        let (modelled, seen) = (moved.dot(&foreseen), moved.dot(&fall));
        let trust = if seen < 0.2 * modelled { 0.8 * modelled / (modelled - seen) } else { 1.0 };
        let fall = &fall * trust + &foreseen * (1.0 - trust);
        let seen = moved.dot(&fall);
        if seen > 0.0 && modelled > 0.0 {
            bend.indexed_iter_mut().for_each(|((i, j), entry)| {
                *entry += fall[i] * fall[j] / seen - foreseen[i] * foreseen[j] / modelled;
            });
        }
        (x, height, slope, fresh) = (next, found, there, false);
    }
    Ok(Maximum { x, height, converged: false })
}
