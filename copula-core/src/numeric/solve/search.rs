//! Roots and maxima of functions of one variable.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, IterState, Solver, State, TerminationReason};
use argmin::solver::brent::{BrentOpt, BrentRoot};

use crate::numeric::checkpoint;
use crate::numeric::math::{max, min};
use crate::numeric::simd::{all, update};
use crate::{Error, Result};

const MAX_STEPS: u64 = 200;

pub(crate) type Function<'a> = &'a mut dyn FnMut(f64) -> Result<f64>;

struct Cost<'a>(RefCell<Function<'a>>);

impl CostFunction for Cost<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> std::result::Result<f64, argmin::core::Error> {
        checkpoint()?;
        Ok((self.0.borrow_mut())(*x)?)
    }
}

type Progress = IterState<f64, (), (), (), (), f64>;

/// Runs one of Brent's methods, and gives its last point and whether it converged.
fn run<'a>(f: Function<'a>, solver: impl Solver<Cost<'a>, Progress>) -> Result<(f64, bool)> {
    let state = Executor::new(Cost(RefCell::new(f)), solver)
        .configure(|state| state.max_iters(MAX_STEPS))
        .run()
        .map_err(|e| e.downcast().unwrap_or_else(|e| Error::Numeric(e.to_string())))?
        .state;
    let converged = state.get_termination_reason() == Some(&TerminationReason::SolverConverged);
    let x = state.param.ok_or_else(|| Error::Numeric("a search gave no point".to_owned()))?;
    Ok((x, converged))
}

/// A root of `f`, which has opposite signs at `from` and `to`.
pub(crate) fn root(f: Function, from: f64, to: f64, tolerance: f64) -> Result<f64> {
    match run(f, BrentRoot::new(from, to, tolerance))? {
        (x, true) => Ok(x),
        _ => Err(Error::Numeric("the search for a root did not converge".to_owned())),
    }
}

/// The nearest root of `f` from `start` in the direction of `stride`, or `None` if `f` keeps its
/// sign up to `limit`.
pub(crate) fn root_from(f: Function, start: f64, stride: f64, limit: f64) -> Result<Option<f64>> {
    let (mut from, mut stride, above) = (start, stride, f(start)? > 0.0);
    while from != limit {
        let to = if stride > 0.0 { limit.min(from + stride) } else { limit.max(from + stride) };
        if (f(to)? > 0.0) != above {
            return root(f, from.min(to), from.max(to), 1e-12).map(Some);
        }
        (from, stride) = (to, 2.0 * stride);
    }
    Ok(None)
}

/// The scale on which a parameter is searched.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Scale {
    /// The value itself next to 0, and its logarithm far from it.
    Asinh,
    Log,
    Plain,
    /// For a probability.
    Logit,
    /// For a df above 2: minus the logarithm of the t's variance, which is near −2/df when small.
    Variance,
    /// For a tail dependence λ: `Asinh` of the θ of the Clayton copula that has it.
    Tail,
}

impl Scale {
    pub(crate) fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Asinh => libm::asinh(value),
            Self::Log => libm::log(value),
            Self::Plain => value,
            Self::Logit => libm::log(value / (1.0 - value)),
            Self::Variance => libm::log1p(-2.0 / value),
            Self::Tail => libm::asinh(-1.0 / libm::log2(value)),
        }
    }

    /// The value at the coordinate `x`: exactly one of `bounds` at or past that bound's coordinate.
    pub(crate) fn value(self, x: f64, [least, most]: [f64; 2]) -> f64 {
        let value = match self {
            _ if x <= self.coordinate(least) => least,
            _ if x >= self.coordinate(most) => most,
            Self::Asinh => libm::sinh(x),
            Self::Log => libm::exp(x),
            Self::Plain => x,
            Self::Logit => 1.0 / (1.0 + libm::exp(-x)),
            Self::Variance => -2.0 / libm::expm1(x),
            Self::Tail => libm::exp2(-1.0 / libm::sinh(x)),
        };
        value.clamp(least, most)
    }
}

/// Where a search for a maximum ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// At a peak inside the range.
    Converged,
    /// At an end of the range.
    Bound,
    /// Still rising, at the edge of where the function is finite.
    Unbounded,
    /// Out of steps.
    Unfinished,
}

/// Climbs `f` from `start`, where it must be finite, to a maximum between `bounds`.
///
/// `stride` is about the distance expected, and the result is within `tolerance` of the maximum.
/// The function may be −∞ beyond some point.
pub(crate) fn maximize(
    f: Function,
    start: f64,
    bounds: [f64; 2],
    stride: f64,
    tolerance: f64,
) -> Result<(f64, Ending)> {
    let [mut low, mut high] = bounds;
    let (mut best, mut height) = (start, f(start)?);
    for direction in [1.0, -1.0] {
        let (mut stride, mut unbounded, mut moved) = (stride, None, false);
        loop {
            checkpoint()?;
            let next = match unbounded {
                Some(unbounded) => 0.5 * (best + unbounded),
                None => (best + direction * stride).clamp(bounds[0], bounds[1]),
            };
            if (next - best).abs() < 1e-3 * tolerance {
                // Against a bound or a cliff: it is the maximum if the function falls inward.
                if f(best - direction * tolerance)? <= height {
                    return Ok((
                        best,
                        if unbounded.is_some() { Ending::Unbounded } else { Ending::Bound },
                    ));
                }
                *(if direction > 0.0 { &mut high } else { &mut low }) = best;
                break;
            }
            let value = f(next)?;
            let (behind, ahead) =
                if direction > 0.0 { (&mut low, &mut high) } else { (&mut high, &mut low) };
            if !value.is_finite() {
                unbounded = Some(next);
            } else if value > height {
                (*behind, best, height, moved) = (best, next, value, true);
                stride *= 2.0;
            } else {
                *ahead = next;
                break;
            }
        }
        if moved {
            break;
        }
    }
    let solver = BrentOpt::new(low, high).set_tolerance(f64::EPSILON, 0.5 * tolerance);
    let (x, converged) = run(&mut |x| Ok(-f(x)?), solver)?;
    Ok((x, if converged { Ending::Converged } else { Ending::Unfinished }))
}

/// A function from a column to a column.
pub(crate) type Batch<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>>;

/// Halley's step, from the `value`, `slope` and `bend` of a rising function.
#[inline(always)]
pub(crate) fn halley(value: f64, slope: f64, bend: f64) -> f64 {
    let inverse = 1.0 / max(slope, f64::MIN_POSITIVE);
    let newton = value * inverse;
    newton / min(max(1.0 - 0.5 * newton * (bend * inverse), 0.7), 2.0)
}

/// The roots of many convex, rising functions, from `x` at or above them. `step` gives Newton's or
/// Halley's step of each. A search ends, whatever the others do, on a step within the `tolerance` at its point.
pub(crate) fn descend(
    step: &dyn Fn(&[f64]) -> Vec<f64>,
    mut x: Vec<f64>,
    tolerance: impl Fn(f64) -> f64 + Copy,
) -> Result<Vec<f64>> {
    let mut active = vec![1.0; x.len()];
    for _ in 0..MAX_STEPS {
        let steps = step(&x);
        update!(x in x, step in steps, active in active => if active > 0.0 { x - step } else { x });
        update!(active in active, step in steps, x in x =>
            if step.abs() > tolerance(x.abs()) + 1e-305 { active } else { 0.0 });
        if all(&active, |active| active == 0.0) {
            return Ok(x);
        }
    }
    Err(not_inverted())
}

fn not_inverted() -> Error {
    Error::Numeric("the inversion of a conditional cdf did not converge".to_owned())
}

/// One of the searches of [`solve_rising`].
struct Lane {
    below: f64,
    above: f64,
    last: Option<(f64, f64)>,
    /// The sizes of the last step and the one before it.
    steps: [f64; 2],
    done: bool,
}

impl Lane {
    /// The next point, given that the function is `y` at `x`: a secant step where it makes
    /// progress, and otherwise a bisection, or a longer stride while the root is not enclosed.
    fn advance(&mut self, x: f64, y: f64) -> f64 {
        *(if y < 0.0 { &mut self.below } else { &mut self.above }) = x;
        let resolution = 4.0 * f64::EPSILON * x.abs().max(1.0);
        if y.is_nan() || y.abs() < 1e-14 || self.above - self.below < resolution {
            self.done = true;
            return if y.is_nan() { y } else { x };
        }
        let slope = self.last.map_or(1.0, |(x0, y0)| (y - y0) / (x - x0));
        let secant = x - y / slope;
        if y.abs() < 1e-9 && (secant - x).abs() < 1e-9 {
            self.done = true;
            return secant;
        }
        let enclosed = (self.above - self.below).is_finite();
        let reach = if enclosed { 0.5 * self.steps[1] } else { 4.0 * self.steps[0].max(1.0) };
        let next = if self.below < secant && secant < self.above && (secant - x).abs() < reach {
            secant
        } else if enclosed {
            0.5 * (self.below + self.above)
        } else {
            x - reach.copysign(y)
        };
        (self.last, self.steps) = (Some((x, y)), [(next - x).abs(), self.steps[0]]);
        next
    }
}

/// The roots of many rising functions, which `f` evaluates together, starting from `x`.
///
/// Each function should be scaled so that 1e-14 counts as zero. A root does not depend on the
/// other functions of the batch.
pub(crate) fn solve_rising(f: Batch, mut x: Vec<f64>) -> Result<Vec<f64>> {
    let (below, above) = (f64::NEG_INFINITY, f64::INFINITY);
    let lane = |_| Lane { below, above, last: None, steps: [1.0, above], done: false };
    let mut lanes: Vec<Lane> = x.iter().map(lane).collect();
    for _ in 0..2 * MAX_STEPS {
        checkpoint()?;
        let y = f(&x)?;
        for (lane, x, y) in itertools::izip!(&mut lanes, &mut x, y).filter(|row| !row.0.done) {
            *x = lane.advance(*x, y);
        }
        if lanes.iter().all(|lane| lane.done) {
            return Ok(x);
        }
    }
    Err(not_inverted())
}
