//! A Cube whose all-tail or no-tail corner holds another copula, shrunk to fit.
//!
//! The corner keeps its probability, so the density there is the Cube's times the inner copula's.

use std::sync::Arc;

use itertools::Itertools;

use super::corner::{Region, Shrunk};
use super::tail_counts::TailCounts;
use super::thresholds::check_threshold;
use crate::copula::base::evaluate::check_variables;
use crate::copula::base::family::{Load, Structure, Structured};
use crate::copula::base::sequential::Sequential;
use crate::copula::base::{independence, measures};
use crate::copula::mixture::weighted_sum::{Part, WeightedSum, weighted_sum_methods};
use crate::copula::{Copula, Corner, Cube, Independence, Mixture, Rotation, cube};
use crate::numeric::math::ln;
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Param, Result, Spec, limits};

pub(crate) const NAME: &str = "nested_cube";
pub(crate) const FAMILY: Structured = Structured::new(NAME, Structure::NestedCube, |spec, load| {
    Ok(Arc::new(NestedCube::build(spec, load)?))
});

/// A [`Cube`] with any copula inside a corner. Cubes inside Cubes set the tail dependence at
/// several levels.
///
/// ```text
/// c(u) = c_cube(u)·c_inner(v)  inside the corner, and c_cube(u) elsewhere
/// ```
///
/// Here v is u rescaled from the corner to the unit cube, so the corner keeps its probability. The
/// inner copula has the Cube's dimension, and the corner is the cell where all variables are in
/// their tails, or the one where none is.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, NestedCube};
///
/// let copula = NestedCube::from_tail_dependence(&[(0.05, 0.8), (0.01, 0.7)], 2)?;
/// assert!((copula.tail_dependence(Some(0.01))?.lower - 0.7).abs() < 1e-12);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NestedCube {
    outer: Cube,
    filled: Vec<Filled>,
    weighted: WeightedSum,
}

#[derive(Debug, Clone)]
struct Filled {
    corner: Corner,
    probability: f64,
    shrunk: Shrunk,
}

impl NestedCube {
    /// `outer` with `inner`, which has the same dimension, in `corner`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the dimensions differ. [`Error::TooLarge`] if the result exceeds
    /// [`MAX_DEPTH`](crate::limits::MAX_DEPTH) or [`MAX_PARTS`](crate::limits::MAX_PARTS).
    pub fn new(outer: Cube, inner: Arc<dyn Copula>, corner: Corner) -> Result<Self> {
        Self::of(outer, Vec::new()).with_corner(inner, corner)
    }

    /// This copula with `inner` nested in its other `corner` too.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the dimensions differ, or `corner` already holds a copula.
    /// [`Error::TooLarge`] if the result exceeds [`MAX_DEPTH`](crate::limits::MAX_DEPTH) or
    /// [`MAX_PARTS`](crate::limits::MAX_PARTS).
    pub fn with_corner(&self, inner: Arc<dyn Copula>, corner: Corner) -> Result<Self> {
        let (dim, found) = (self.dim(), inner.dim());
        if found != dim {
            let problem = format!("must have the outer Cube's dimension, {dim}, but has {found}");
            return Err(Error::input("inner", problem));
        }
        if self.filled.iter().any(|filled| filled.corner == corner) {
            let problem = format!(
                "the {corner} corner holds a copula already; to go deeper, nest inside that one"
            );
            return Err(Error::input("corner", problem));
        }
        let kept = self.filled.iter().map(|filled| (filled.corner, filled.shrunk.copula.clone()));
        let nested = Self::of(self.outer.clone(), kept.chain([(corner, inner)]).collect());
        limits::check_nesting(&nested.spec())?;
        Ok(nested)
    }

    /// Nested Cubes with the given lower tail dependence at several levels. `wanted` holds pairs
    /// (t, λ) in any order, where λ = P(Uᵢ ≤ t | Uⱼ ≤ t).
    ///
    /// What a level can have depends on the levels above it, and an error gives the range.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `wanted` is empty, a level is repeated or outside (0, 1), a probability
    /// is not attainable, or `dim` is below 2. [`Error::TooLarge`] beyond
    /// [`MAX_DEPTH`](crate::limits::MAX_DEPTH) levels or [`MAX_DIM`](crate::limits::MAX_DIM)
    /// variables.
    pub fn from_tail_dependence(wanted: &[(f64, f64)], dim: usize) -> Result<Self> {
        let wanted = wanted.iter().copied().sorted_by(|x, y| y.0.total_cmp(&x.0)).collect_vec();
        limits::check_dim(dim, 2)?;
        let thresholds = thresholds_of(&wanted.iter().map(|&(level, _)| level).collect_vec())?;
        // Below the last level, C(t, t) = reach·C′(t/level, t/level) + rest·t², for the next C′.
        let (mut cubes, mut reach, mut rest) = (Vec::new(), 1.0, 0.0);
        for (&(level, lower), a) in wanted.iter().zip(thresholds) {
            let (floor, gain) = (rest * level, reach * a / level);
            let least = Cube::least_tail_dependence(a, dim);
            let of =
                format!("at level {level}, which is what the levels above it leave attainable");
            let of = if cubes.is_empty() { format!("at level {level}") } else { of };
            let lower = cube::within("lower", lower, floor + gain * least..=floor + gain, &of)?;
            let own = if gain > 0.0 { ((lower - floor) / gain).clamp(least, 1.0) } else { a };
            let cube = Cube::from_tail_dependence(a, own, dim)?;
            let all = cube.count_probs()[dim];
            rest += if dim > 2 { reach * (a * own - all).max(0.0) / (level * level) } else { 0.0 };
            reach *= all;
            cubes.push(cube.spec());
        }
        Self::build(&chain(cubes, dim), load_link)
    }

    /// The copula of arguments that are known to be valid.
    pub(crate) fn of(outer: Cube, corners: Vec<(Corner, Arc<dyn Copula>)>) -> Self {
        let (mut law, mut ln_q) = (outer.count_probs(), outer.tail_counts.ln_q.clone());
        let fill = |(corner, copula): (Corner, _)| {
            let count = corner.count(outer.dim());
            ln_q[count] = f64::NEG_INFINITY;
            let shrunk = Shrunk { copula, region: Region::new(corner, outer.a()) };
            Filled { corner, probability: std::mem::take(&mut law[count]), shrunk }
        };
        let filled: Vec<Filled> = corners.into_iter().map(fill).collect();
        let left: f64 = law.iter().sum();
        let rest =
            TailCounts::new(outer.a().to_vec(), ln_q.iter().map(|ln_q| ln_q - ln(left)).collect());
        let mut parts: Vec<(f64, Arc<dyn Part>)> = vec![(left, Arc::new(rest))];
        parts.extend(filled.iter().map(|f| (f.probability, Arc::new(f.shrunk.clone()) as _)));
        Self { outer, filled, weighted: WeightedSum::new(parts) }
    }

    fn build(spec: &Spec, load: Load) -> Result<Self> {
        let outer = spec.nested("outer")?;
        let nested = match outer.family() {
            NAME => Self::build(outer, load)?,
            name if name == cube::FAMILY.name => Self::of(Cube::from_spec(outer)?, Vec::new()),
            name => return Err(Error::input("outer", format!("must be a Cube, got {name}"))),
        };
        outer.check_all_used(&nested.spec())?;
        nested.with_corner(load(spec.nested("inner")?)?, spec.text("corner")?.parse()?)
    }

    /// For a pair: the outer Cube's `measure`, plus each inner copula's times its `weight`.
    fn add_up(
        &self,
        measure: fn(&dyn Copula) -> Result<f64>,
        weight: fn(&Filled) -> f64,
    ) -> Result<f64> {
        let of_pair = |pair: &Self| {
            let inner = pair.filled.iter().map(|f| Ok(weight(f) * measure(&*f.shrunk.copula)?));
            Ok(measure(&pair.outer)? + inner.sum::<Result<f64>>()?)
        };
        measures::of_the_pair(self, of_pair, |pair| measure(pair as &dyn Copula))
    }
}

fn spec(outer: Spec, inner: Spec, corner: Corner) -> Spec {
    Spec::new(NAME)
        .with("outer", Param::Nested(outer))
        .with("inner", Param::Nested(inner))
        .with("corner", Param::Text(corner.to_string()))
}

/// Each of `cubes` inside the lower corner of the one before it. A single one holds independence.
pub(crate) fn chain(mut cubes: Vec<Spec>, dim: usize) -> Spec {
    let last = (cubes.len() > 1).then(|| cubes.pop()).flatten();
    let last = last.unwrap_or_else(|| independence::FAMILY.spec(&[], dim));
    cubes.into_iter().rfold(last, |inner, outer| spec(outer, inner, Corner::Lower))
}

/// What a [`chain`] holds in a corner: the rest of it, its last Cube, or independence.
fn load_link(spec: &Spec) -> Result<Arc<dyn Copula>> {
    Ok(match spec.family() {
        NAME => Arc::new(NestedCube::build(spec, load_link)?),
        name if name == cube::FAMILY.name => Arc::new(Cube::from_spec(spec)?),
        _ => Arc::new(Independence::new(spec.integer("dim")?)?),
    })
}

/// The threshold of each Cube of a chain, whose corners end at the falling `levels`.
pub(crate) fn thresholds_of(levels: &[f64]) -> Result<Vec<f64>> {
    limits::check_depth(levels.len())?;
    if levels.is_empty() {
        return Err(Error::input("levels", "must hold at least one level"));
    }
    let threshold = |(above, level): (f64, f64)| match check_threshold("levels", level)? < above {
        true => Ok(level / above),
        false => Err(Error::input("levels", format!("must fall, but {level} follows {above}"))),
    };
    std::iter::once(1.0).chain(levels.iter().copied()).tuple_windows().map(threshold).collect()
}

impl Copula for NestedCube {
    fn dim(&self) -> usize {
        self.outer.dim()
    }

    fn spec(&self) -> Spec {
        self.filled
            .iter()
            .fold(self.outer.spec(), |outer, f| spec(outer, f.shrunk.copula.spec(), f.corner))
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        let independent: Arc<dyn Copula> = Arc::new(Independence::new(variables.len())?);
        if variables.len() == 1 {
            return Ok(independent);
        }
        // The corner of fewer variables is also reached from cells where they are independent.
        let outer = self.outer.select(variables)?;
        let law = outer.count_probs();
        let corner = |filled: &Filled| -> Result<(Corner, Arc<dyn Copula>)> {
            let inner = filled.shrunk.copula.subset(variables)?;
            let share = filled.probability / law[filled.corner.count(variables.len())];
            if variables.len() == self.dim() || share >= 1.0 || share.is_nan() {
                return Ok((filled.corner, inner));
            }
            let mixture = Mixture::of(vec![inner, independent.clone()], vec![share, 1.0 - share]);
            Ok((filled.corner, Arc::new(mixture)))
        };
        let corners = self.filled.iter().map(corner).try_collect()?;
        Ok(Arc::new(Self::of(outer, corners)))
    }

    weighted_sum_methods!();

    fn is_exchangeable(&self) -> bool {
        self.outer.is_exchangeable()
            && self.filled.iter().all(|f| f.shrunk.copula.is_exchangeable())
    }

    fn jumps(&self, variable: usize) -> Vec<Prob> {
        let inner = |Filled { shrunk, .. }: &Filled| {
            shrunk.region.place(variable, &shrunk.copula.jumps(variable))
        };
        self.filled.iter().flat_map(inner).chain(self.outer.jumps(variable)).collect()
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        let at_origin = |filled: &&Filled| match filled.corner {
            Corner::Lower => rotation == Rotation::Deg0,
            Corner::Upper => rotation == Rotation::Deg180,
        };
        let Some(Filled { probability, shrunk, .. }) = self.filled.iter().find(at_origin) else {
            return Ok(0.0);
        };
        let limit = shrunk.copula.tail_limit(rotation)?;
        if limit > 0.0 && !self.outer.is_exchangeable() {
            return Err(Error::Unsupported(measures::NO_TAIL_LIMIT.to_owned()));
        }
        Ok(limit * probability / shrunk.region.width(0))
    }

    fn kendall_tau(&self) -> Result<f64> {
        self.add_up(|copula| copula.kendall_tau(), |f| f.probability * f.probability)
    }

    fn spearman_rho(&self) -> Result<f64> {
        let weight =
            |f: &Filled| f.probability * f.shrunk.region.width(0) * f.shrunk.region.width(1);
        self.add_up(|copula| copula.spearman_rho(), weight)
    }
}
