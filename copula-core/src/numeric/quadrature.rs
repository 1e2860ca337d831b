//! Adaptive quadrature of functions that are evaluated a batch at a time.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use itertools::Itertools;

use super::simd::{dot, map};
use super::{Column, Prob, checkpoint};
use crate::{Error, Result};

/// A computed value with a bound on its error.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// An estimated bound on the absolute error of the method; 0 if it errs by rounding alone.
    pub error: f64,
}

impl Estimate {
    /// A value that errs by rounding alone.
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
}

const INTERVALS: usize = 32;
const MAX_PANELS: usize = 300;
/// The relative gap between the two rules that ends the refinement. It is the coarse rule's error;
/// the fine rule, whose value is returned, is better by several digits.
const TOLERANCE: f64 = 1e-10;

/// Clenshaw-Curtis rules on [0, 1]. Their nodes include both ends, so unlike Gauss's they cannot
/// miss a step that lies at the edge of a panel.
struct Rule {
    nodes: [f64; INTERVALS + 1],
    fine: [f64; INTERVALS + 1],
    /// The rule on every second node.
    coarse: [f64; INTERVALS + 1],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let weight = |k: usize, n: usize| {
        let term = |j: usize| {
            let share = if 2 * j == n { 1.0 } else { 2.0 };
            share * libm::cos(PI * (2 * j * k) as f64 / n as f64) / (4 * j * j - 1) as f64
        };
        let share = if k == 0 || k == n { 0.5 } else { 1.0 };
        share * (1.0 - (1..=n / 2).map(term).sum::<f64>()) / n as f64
    };
    Rule {
        nodes: from_fn(|k| 0.5 - 0.5 * libm::cos(PI * k as f64 / INTERVALS as f64)),
        fine: from_fn(|k| weight(k, INTERVALS)),
        coarse: from_fn(|k| if k % 2 == 0 { weight(k / 2, INTERVALS / 2) } else { 0.0 }),
    }
});

/// A function from a batch of points to its values there.
pub(crate) type Integrand<'a, T> = &'a dyn Fn(&[T]) -> Result<Vec<f64>>;

/// The integral of `f` from the first of the rising `breaks` to the last. It is refined to a
/// relative tolerance, or until its error is below `negligible`.
pub(crate) fn integrate(f: Integrand<f64>, breaks: &[f64], negligible: f64) -> Result<Estimate> {
    checkpoint()?;
    let rule = &*RULE;
    let panel = |(from, to): (f64, f64)| -> Result<(f64, f64, Estimate)> {
        let y = f(&rule.nodes.map(|x| from + (to - from) * x))?;
        let value = (to - from) * dot(&y, &rule.fine);
        let error = (value - (to - from) * dot(&y, &rule.coarse)).abs();
        Ok((from, to, Estimate { value, error }))
    };
    let spans = breaks.iter().copied().tuple_windows().filter(|(from, to)| from < to);
    let mut panels: Vec<_> = spans.map(panel).try_collect()?;
    loop {
        let value: f64 = panels.iter().map(|panel| panel.2.value).sum();
        let error: f64 = panels.iter().map(|panel| panel.2.error).sum();
        if !value.is_finite() {
            return Err(Error::Numeric("an integral is not finite".to_owned()));
        }
        let done = error <= (TOLERANCE * value.abs()).max(negligible).max(Prob::MIN_TAIL);
        let worst = panels.iter().position_max_by(|a, b| a.2.error.total_cmp(&b.2.error));
        let Some(worst) = worst.filter(|_| !done && panels.len() < MAX_PANELS) else {
            return Ok(Estimate { value, error });
        };
        let (from, to, _) = panels[worst];
        panels[worst] = panel((from, 0.5 * (from + to)))?;
        panels.push(panel((0.5 * (from + to), to))?);
    }
}

/// `f` as an integrand over the logits of its probabilities.
fn over_logits(f: Integrand<Prob>, logits: &[f64]) -> Result<Vec<f64>> {
    let p: Column = map!(logit in logits => Prob::from_logit(logit).interior());
    Ok(map!(p in p, y in f(&p)? => y * p.value() * p.complement()))
}

/// A share e^−`DEPTH` of a range is too small to matter.
pub(crate) const DEPTH: f64 = 36.0;

/// The integral of a bounded `f` over the probabilities whose logits lie between `from`, which is
/// far below 0, and `to`. The logit resolves what happens at any distance from 0 or 1.
pub(crate) fn integrate_logit(
    f: Integrand<Prob>,
    [from, to]: [f64; 2],
    negligible: f64,
) -> Result<Estimate> {
    let centre = to.min(0.0);
    integrate(
        &|logits| over_logits(f, logits),
        &[from, centre - 5.0, centre, to.min(5.0), to],
        negligible,
    )
}

/// The integral of a bounded `f` over probabilities from 0 to `end`.
pub(crate) fn integrate_probability(
    f: Integrand<Prob>,
    end: Prob,
    negligible: f64,
) -> Result<Estimate> {
    let to = end.logit().min(DEPTH);
    integrate_logit(f, [to.min(0.0) - DEPTH, to], negligible)
}

/// The integral of a bounded `f` over all probabilities, where it may jump at the `breaks`. It is
/// good to about 1e-10.
pub(crate) fn integrate_pieces(f: Integrand<Prob>, breaks: &[Prob]) -> Result<f64> {
    const REACH: f64 = 26.0;
    let own = breaks.iter().map(|p| p.logit().clamp(-REACH, REACH));
    let ends = own.chain([-REACH, -12.0, -4.0, 0.0, 4.0, 12.0, REACH]).sorted_by(f64::total_cmp);
    // The rule has nodes at its ends, and each must be on its own side of a jump.
    let piece = |(from, to): (f64, f64)| {
        Ok(integrate(&|logits| over_logits(f, logits), &[from + 1e-12, to - 1e-12], 1e-9)?.value)
    };
    ends.tuple_windows().map(piece).sum()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn finds_a_step_at_the_edge_of_a_wide_panel() {
        let step = |x: &[f64]| Ok(x.iter().map(|x| 1.0 / (1.0 + (-1e4 * x).exp())).collect());
        let found = integrate(&step, &[-100.0, 0.01], 0.0).unwrap();
        assert_relative_eq!(found.value, 0.01, max_relative = 1e-11);
    }

    #[test]
    fn keeps_its_relative_accuracy_next_to_zero() {
        let root = |p: &[Prob]| Ok(p.iter().map(|p| p.value().sqrt()).collect());
        let found = integrate_probability(&root, Prob::new(1e-40), 0.0).unwrap();
        assert_relative_eq!(found.value, 1e-60 / 1.5, epsilon = 0.0, max_relative = 1e-12);
    }
}
