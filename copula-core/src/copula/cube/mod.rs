//! The Cube copula of Holman and Ritter: its density is qₖ where exactly k variables are at or
//! below their thresholds.
//!
//! q is not negative and must give uniform margins. With m distinct thresholds in d dimensions,
//! that leaves it d − m free directions. With one threshold a, a Cube is any law of the number K
//! of variables in their tails whose mean is d·a.

pub(crate) mod corner;
pub(crate) mod gaussian;
pub(crate) mod nested;
pub(crate) mod tail_counts;
mod thresholds;

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::base::evaluate::check_variables;
use super::base::family::{DefaultList, Structure, Structured};
use super::base::measures;
use super::base::sequential::Sequential;
use super::mixture::weighted_sum::Part;
use super::{Copula, Independence, Rotation};
use crate::numeric::math::{exp, ln, ln_add_exp};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Param, Result, Spec, check};
use tail_counts::{TailCounts, integrate_out};
use thresholds::{Thresholds, check_threshold};

pub(crate) const FAMILY: Structured = Structured {
    rotations: Rotation::turns,
    // A model does not try it unasked. On weakly dependent data it would often win by chance, with
    // a cell that no row fell in, and then say that those joint losses never happen.
    default_lists: &[DefaultList::Selection],
    ..Structured::new("cube", Structure::Cube, |spec, _| Ok(Arc::new(Cube::from_spec(spec)?)))
};

/// The Cube copula of Holman and Ritter, which sets the probability of joint losses beyond a
/// threshold and leaves the variables independent within each cell.
///
/// ```text
/// c(u) = qₖ,  where k is the number of j with uⱼ ≤ aⱼ
/// ```
///
/// Each threshold aⱼ lies in (0, 1). The densities q₀, …, q_d are non-negative and must give
/// uniform margins, which leaves d − m free parameters with m distinct thresholds. For a pair with
/// one threshold a, the lower tail dependence at level a is a·q₂.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Cube};
///
/// let cube = Cube::pair(0.05, 16.0)?;
/// assert!((cube.tail_dependence(Some(0.05))?.lower - 0.8).abs() < 1e-14);
///
/// let wide = Cube::from_tail_dependence(0.05, 0.5, 200)?;
/// assert_eq!(wide.sample(1_000, 1)?.dim(), (1_000, 200));
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Cube {
    pub(crate) thresholds: Arc<Thresholds>,
    pub(super) tail_counts: Arc<TailCounts>,
    /// `q` or `count_probs`, whichever it was made from.
    given: (&'static str, Vec<f64>),
}

fn check_values(argument: &str, values: &[f64]) -> Result<()> {
    if values.len() < 3 {
        let problem = format!(
            "must hold one value for each count from 0 to the dimension, so at least 3, got {}",
            values.len()
        );
        return Err(Error::input(argument, problem));
    }
    values.iter().try_for_each(|&x| {
        check::number(argument, x, x >= 0.0, "finite and not negative").map(drop)
    })
}

/// `value` if it lies in `range`, or the end that it passes by rounding alone.
pub(super) fn within(
    argument: &str,
    value: f64,
    range: RangeInclusive<f64>,
    of: &str,
) -> Result<f64> {
    let (low, high) = range.into_inner();
    let valid = low - 1e-12 * high <= value && value <= high * (1.0 + 1e-12);
    let [from, to] = [low, high].map(|end| format!("{end:.9e}").parse().unwrap_or(end) + 0.0);
    Ok(check::number(argument, value, valid, &format!("from {from} to {to} {of}"))?
        .clamp(low, high))
}

impl Cube {
    /// The Cube with the densities `q` = [q₀, …, q_d]. `a` holds one threshold for all variables,
    /// or one for each.
    ///
    /// Values that give uniform margins to 1e-5, as six typed digits do, are moved to give them
    /// exactly.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a threshold is outside (0, 1), the lengths of `a` and `q` disagree, or
    /// `q` has fewer than 3 entries, has a negative or non-finite one, or does not give uniform
    /// margins.
    pub fn new(a: &[f64], q: &[f64]) -> Result<Self> {
        check_values("q", q)?;
        let thresholds = Arc::new(Thresholds::new(a, q.len() - 1)?);
        let ln_q: Vec<f64> = q.iter().map(|&q| ln(q)).collect();
        Ok(match thresholds.check("q", &ln_q)? {
            Some(mended) => Self::from_logs(thresholds, &mended),
            None => Self::assemble(thresholds, ln_q, ("q", q.to_vec())),
        })
    }

    /// The Cube of two variables whose density is `q2` where both are at or below `a`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `a` is outside (0, 1), or `q2` is outside [`q_range`](Self::q_range).
    pub fn pair(a: f64, q2: f64) -> Result<Self> {
        let q2 = within("q", q2, Self::q_range(a, 2, 2)?, &format!("at a = {a}"))?;
        let q1 = ((1.0 - a * q2) / (1.0 - a)).max(0.0);
        Self::new(&[a], &[((1.0 - a * q1) / (1.0 - a)).max(0.0), q1, q2])
    }

    /// The Cube in which exactly k variables are in their tails with probability `count_probs[k]`.
    /// Unlike q, these probabilities cannot overflow in high dimensions.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a threshold is outside (0, 1), the lengths disagree, or `count_probs` is
    /// not a probability distribution on 0, …, d that gives uniform margins.
    pub fn from_count_probs(a: &[f64], count_probs: &[f64]) -> Result<Self> {
        check_values("count_probs", count_probs)?;
        let thresholds = Arc::new(Thresholds::new(a, count_probs.len() - 1)?);
        let law = match thresholds.check("count_probs", &thresholds.ln_densities(count_probs))? {
            Some(mended) => thresholds.law(&mended),
            None => count_probs.to_vec(),
        };
        Ok(Self::from_law(thresholds, law))
    }

    /// The Cube with lower tail dependence `lower` at level `a`: P(Uᵢ ≤ a | Uⱼ ≤ a) = `lower` for
    /// every pair.
    ///
    /// It mixes independence with the Cube in which all variables fall together or none does. For
    /// `lower` below `a`, it mixes it with the one in which the count varies least.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `a` is outside (0, 1) or `lower` is not attainable; the message gives
    /// the range. [`Error::Input`] if `dim` is below 2, and [`Error::TooLarge`] if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn from_tail_dependence(a: f64, lower: f64, dim: usize) -> Result<Self> {
        let thresholds = Arc::new(Thresholds::new(&[a], dim)?);
        let (mean, least) = (a * dim as f64, Self::least_tail_dependence(a, dim));
        let lower =
            within("lower", lower, least..=1.0, &format!("at a = {a} in {dim} dimensions"))?;
        let mut extreme = vec![0.0; dim + 1];
        let weight = if lower >= a {
            (extreme[0], extreme[dim]) = (1.0 - a, a);
            (lower - a) / (1.0 - a)
        } else {
            let floor = (mean as usize).min(dim - 1);
            (extreme[floor], extreme[floor + 1]) = (1.0 - mean.fract(), mean.fract());
            (a - lower) / (a - least)
        };
        let mixed = |ln_q: f64| ln_add_exp(ln(weight) + ln_q, ln(1.0 - weight));
        let ln_q: Vec<f64> = thresholds.ln_densities(&extreme).into_iter().map(mixed).collect();
        Ok(Self::from_logs(thresholds, &ln_q))
    }

    /// The Cube of [`from_tail_dependence`](Self::from_tail_dependence) in which every two
    /// variables have Kendall's `tau`, which is 2a(lower − a).
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `a` is outside (0, 1) or `tau` is not attainable; the message gives the
    /// range. [`Error::Input`] if `dim` is below 2, and [`Error::TooLarge`] if it exceeds
    /// [`MAX_DIM`](crate::limits::MAX_DIM).
    pub fn from_tau(tau: f64, a: f64, dim: usize) -> Result<Self> {
        let least = Self::least_tail_dependence(Thresholds::new(&[a], dim)?.a[0], dim);
        let range = 2.0 * a * (least - a)..=2.0 * a * (1.0 - a);
        let tau = within("tau", tau, range, &format!("at a = {a}"))?;
        Self::from_tail_dependence(a, (a + 0.5 * tau / a).max(least), dim)
    }

    /// E[K(K − 1)] / ((d − 1)·E[K]), where K takes only the whole numbers next to its mean.
    pub(super) fn least_tail_dependence(a: f64, dim: usize) -> f64 {
        let (mean, floor) = (a * dim as f64, (a * dim as f64).floor());
        floor * (2.0 * mean - floor - 1.0) / (mean * (dim - 1) as f64)
    }

    /// The values that qₖ can take in a Cube of `dim` variables with the one threshold `a`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `a` is outside (0, 1) or `k` exceeds `dim`. [`Error::Input`] if `dim` is
    /// below 2, and [`Error::TooLarge`] if it exceeds [`MAX_DIM`](crate::limits::MAX_DIM).
    ///
    /// # Examples
    ///
    /// ```
    /// assert_eq!(cotail::copula::Cube::q_range(0.25, 2, 2)?, 0.0..=4.0);
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn q_range(a: f64, dim: usize, k: usize) -> Result<RangeInclusive<f64>> {
        crate::limits::check_dim(dim, 2)?;
        let (a, d, count) = (check_threshold("a", a)?, dim as f64, k as f64);
        check::number("k", count, k <= dim, &format!("a count from 0 to {dim}"))?;
        let most = (a * d / count).min((1.0 - a) * d / (d - count));
        let least = match k {
            0 => 1.0 - a * d,
            _ if k == dim => 1.0 - (1.0 - a) * d,
            _ => 0.0,
        };
        // The volume is the binomial probability of k, divided out a factor at a time.
        let density = |p: f64| {
            let ordered = (0..k).fold(p, |q, j| q * (j + 1) as f64 / (a * (dim - j) as f64));
            (k..dim).fold(ordered, |q, _| q / (1.0 - a))
        };
        Ok(density(least.max(0.0))..=density(most))
    }

    /// The threshold of each variable.
    pub fn a(&self) -> &[f64] {
        &self.thresholds.a
    }

    /// The density where 0, 1, …, d variables are in their tails; infinite where it overflows.
    pub fn q(&self) -> Vec<f64> {
        match &self.given {
            ("q", q) => q.clone(),
            _ => self.tail_counts.ln_q.iter().map(|&ln_q| exp(ln_q)).collect(),
        }
    }

    /// The probability that exactly 0, 1, …, d variables are in their tails.
    pub fn count_probs(&self) -> Vec<f64> {
        match &self.given {
            ("q", _) => self.thresholds.law(&self.tail_counts.ln_q),
            (_, law) => law.clone(),
        }
    }

    fn assemble(
        thresholds: Arc<Thresholds>,
        ln_q: Vec<f64>,
        given: (&'static str, Vec<f64>),
    ) -> Self {
        Self {
            tail_counts: Arc::new(TailCounts::new(thresholds.a.clone(), ln_q)),
            thresholds,
            given,
        }
    }

    fn from_law(thresholds: Arc<Thresholds>, law: Vec<f64>) -> Self {
        let ln_q = thresholds.ln_densities(&law);
        Self::assemble(thresholds, ln_q, ("count_probs", law))
    }

    /// The Cube with valid log-densities, made from q unless that overflows.
    pub(crate) fn from_logs(thresholds: Arc<Thresholds>, ln_q: &[f64]) -> Self {
        if ln_q.iter().any(|&ln_q| ln_q > 700.0) {
            let law = thresholds.law(ln_q);
            return Self::from_law(thresholds, law);
        }
        let q: Vec<f64> = ln_q.iter().map(|&ln_q| exp(ln_q)).collect();
        Self::assemble(thresholds, q.iter().map(|&q| ln(q)).collect(), ("q", q))
    }

    /// The Cube that the parameters `a`, and `q` or `count_probs`, of `spec` describe. For a
    /// pair, `q` may be q₂ alone.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `a` is missing, if `spec` does not have exactly one of `q` and
    /// `count_probs`, or if the constructor rejects the values.
    pub fn from_spec(spec: &Spec) -> Result<Self> {
        let a = spec.numbers("a")?;
        match (spec.get("q"), spec.get("count_probs")) {
            (Some(_), Some(_)) => Err(Error::input("q", "give q or count_probs, not both")),
            (None, Some(_)) => Self::from_count_probs(&a, spec.vector("count_probs")?),
            (Some(Param::Vector(q)), _) => Self::new(&a, q),
            _ => {
                let (q2, thresholds) = (spec.number("q")?, Thresholds::new(&a, 2)?);
                thresholds
                    .common()
                    .map_or_else(|| Self::new(&a, &[1.0, 1.0, q2]), |a| Self::pair(a, q2))
            }
        }
    }

    pub(super) fn add_to(&self, spec: Spec) -> Spec {
        let a = self
            .thresholds
            .common()
            .map_or_else(|| Param::Vector(self.a().to_vec()), Param::Number);
        spec.with("a", a).with(self.given.0, Param::Vector(self.given.1.clone()))
    }

    /// The Cube of two or more distinct `variables`.
    pub(super) fn select(&self, variables: &[usize]) -> Result<Self> {
        let mut kept = vec![false; self.dim()];
        variables.iter().for_each(|&variable| kept[variable] = true);
        let left_out = self.a().iter().zip(kept).filter(|&(_, kept)| !kept);
        let ln_q =
            left_out.fold(self.tail_counts.ln_q.clone(), |ln_q, (&a, _)| integrate_out(&ln_q, a));
        let a: Vec<f64> = variables.iter().map(|&variable| self.a()[variable]).collect();
        match a == self.a() {
            true => Ok(self.clone()),
            false => Ok(Self::from_logs(Arc::new(Thresholds::new(&a, a.len())?), &ln_q)),
        }
    }
}

impl Copula for Cube {
    fn dim(&self) -> usize {
        self.a().len()
    }

    fn spec(&self) -> Spec {
        self.add_to(Spec::new(FAMILY.name))
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        match variables.len() {
            dim @ ..2 => Ok(Arc::new(Independence::new(dim)?)),
            _ => Ok(Arc::new(self.select(variables)?)),
        }
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        self.tail_counts.ln_density(u)
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        self.tail_counts.mass(Rotation::Deg0, u)
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim())?;
        self.tail_counts.mass(rotation, u)
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        self.tail_counts.to_independent(u)
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        Ok(self.tail_counts.to_dependent(w, known.max(1)))
    }

    fn sample_given_block(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        self.tail_counts.draw(stream, rows, given)
    }

    fn sequential(&self, rows: usize) -> Box<dyn Sequential + '_> {
        self.tail_counts.sequential_law(rows)
    }

    fn is_exchangeable(&self) -> bool {
        self.thresholds.common().is_some()
    }

    fn jumps(&self, variable: usize) -> Vec<Prob> {
        vec![Prob::new(self.a()[variable])]
    }

    fn tail_limit(&self, _: Rotation) -> Result<f64> {
        Ok(0.0)
    }

    fn kendall_tau(&self) -> Result<f64> {
        Ok(2.0 / 3.0 * self.spearman_rho()?)
    }

    fn spearman_rho(&self) -> Result<f64> {
        let of_pair = |pair: &Self| Ok(3.0 * pair.a()[0] * pair.a()[1] * (pair.q()[2] - 1.0));
        measures::of_the_pair(self, of_pair, Copula::spearman_rho)
    }
}
