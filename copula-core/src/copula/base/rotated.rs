//! Rotation of any copula. The density is c(1 − u, v) at 90°, c(1 − u₁, …, 1 − u_d) at 180°, and
//! c(u, 1 − v) at 270°.

use std::sync::Arc;

use super::dynamic::Dynamic;
use super::sequential::{Condition, RotatedSequential, Sequential};
use crate::copula::Copula;
use crate::copula::base::family::{Structure, Structured};
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Param, Result, Spec, limits};

pub(crate) const NAME: &str = "rotated";
pub(crate) const FAMILY: Structured = Structured::new(NAME, Structure::Rotated, |spec, load| {
    let rotation = Rotation::from_degrees(spec.integer("degrees")?)?;
    Ok(Arc::new(Rotated::new(load(spec.nested("copula")?)?, rotation)?))
});

pub(crate) fn spec(copula: Spec, rotation: Rotation) -> Spec {
    Spec::new(NAME)
        .with("copula", Param::Nested(copula))
        .with("degrees", Param::Integer(rotation.degrees()))
}

/// Which variables of a copula are replaced by their complements.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rotation {
    /// None.
    Deg0,
    /// The first of two.
    Deg90,
    /// All: the survival copula, in which the tails change places.
    Deg180,
    /// The second of two.
    Deg270,
}

impl Rotation {
    pub(crate) const ALL: [Self; 4] = [Self::Deg0, Self::Deg90, Self::Deg180, Self::Deg270];

    /// The rotation by 0, 90, 180 or 270 degrees.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for any other angle.
    pub fn from_degrees(degrees: usize) -> Result<Self> {
        Self::ALL.into_iter().find(|rotation| rotation.degrees() == degrees).ok_or_else(|| {
            Error::input("degrees", format!("must be 0, 90, 180 or 270, got {degrees}"))
        })
    }

    /// The angle in degrees.
    pub fn degrees(self) -> usize {
        90 * self as usize
    }

    /// The rotations other than 0° that `dim` variables can have.
    pub(crate) fn turns(dim: usize) -> &'static [Self] {
        if dim == 2 { &Self::ALL[1..] } else { &[Self::Deg180] }
    }

    /// The name of `family` in this rotation, such as `gumbel180`.
    pub(crate) fn name(self, family: &str) -> String {
        if self == Self::Deg0 { family.to_owned() } else { format!("{family}{}", self.degrees()) }
    }

    /// The family and the rotation of such a name.
    pub(crate) fn split_name(name: &str) -> (&str, Self) {
        let split = |&rotation: &Self| Some((name.strip_suffix(&rotation.name(""))?, rotation));
        Self::ALL[1..].iter().find_map(split).unwrap_or((name, Self::Deg0))
    }

    /// Whether `variable` is replaced by its complement.
    pub fn flips(self, variable: usize) -> bool {
        match self {
            Self::Deg0 => false,
            Self::Deg90 => variable == 0,
            Self::Deg180 => true,
            Self::Deg270 => variable == 1,
        }
    }

    pub(super) fn from_flips(first: bool, second: bool) -> Self {
        match (first, second) {
            (false, false) => Self::Deg0,
            (true, false) => Self::Deg90,
            (true, true) => Self::Deg180,
            (false, true) => Self::Deg270,
        }
    }

    /// This rotation followed by `other`. Flips compose, not angles: 90° twice is no rotation.
    fn then(self, other: Self) -> Self {
        Self::from_flips(self.flips(0) != other.flips(0), self.flips(1) != other.flips(1))
    }

    /// The same flips, for the two variables in the other order.
    pub(crate) fn swapped(self) -> Self {
        Self::from_flips(self.flips(1), self.flips(0))
    }

    /// The factor by which it changes a correlation.
    pub(crate) fn sign(self) -> f64 {
        if self.flips(0) == self.flips(1) { 1.0 } else { -1.0 }
    }

    pub(crate) fn check(self, dim: usize) -> Result<()> {
        if dim == 2 || self.sign() > 0.0 {
            return Ok(());
        }
        let degrees = self.degrees();
        let problem = format!("{degrees} is for pairs; {dim} variables can be rotated by 180 only");
        Err(Error::input("degrees", problem))
    }

    fn of_point(self, u: &[Prob]) -> Column {
        (0..).zip(u).map(|(k, u)| u.flip_if(self.flips(k))).collect()
    }

    pub(crate) fn apply(self, u: &[Column]) -> Vec<Column> {
        let column = |(variable, u): (usize, &Column)| {
            let flip = self.flips(variable);
            map!(u in u => u.flip_if(flip))
        };
        u.iter().enumerate().map(column).collect()
    }
}

/// A rotation of any copula, which replaces some variables u by 1 − u. With c the original density:
///
/// ```text
///  90°: c(1 − u, v)
/// 180°: c(1 − u₁, …, 1 − u_d)
/// 270°: c(u, 1 − v)
/// ```
///
/// The rotation by 180° is the survival copula, and exists in any dimension. The other two need a
/// pair, and reverse the sign of Kendall's tau.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::{Copula, Gumbel, Rotated, Rotation};
///
/// let crashes = Rotated::new(Arc::new(Gumbel::new(2.0, 2)?), Rotation::Deg180)?;
/// let tails = crashes.tail_dependence(None)?;
/// assert!(tails.lower > 0.58 && tails.upper == 0.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Rotated {
    copula: Arc<dyn Copula>,
    rotation: Rotation,
}

impl Rotated {
    /// `copula` rotated by `rotation`; 90° and 270° need two variables.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for 90° or 270° unless the copula is bivariate. [`Error::TooLarge`] if the
    /// result exceeds [`MAX_DEPTH`](crate::limits::MAX_DEPTH) or
    /// [`MAX_PARTS`](crate::limits::MAX_PARTS).
    pub fn new(copula: Arc<dyn Copula>, rotation: Rotation) -> Result<Self> {
        rotation.check(copula.dim())?;
        limits::check_nesting(&spec(copula.spec(), rotation))?;
        Ok(Self { copula, rotation })
    }

    /// `copula` turned by `rotation`, or itself at 0°.
    pub(crate) fn wrap(copula: Arc<dyn Copula>, rotation: Rotation) -> Result<Arc<dyn Copula>> {
        match rotation {
            Rotation::Deg0 => Ok(copula),
            _ => rotation.check(copula.dim()).map(|()| Arc::new(Self { copula, rotation }) as _),
        }
    }
}

impl Copula for Rotated {
    fn dim(&self) -> usize {
        self.copula.dim()
    }

    fn spec(&self) -> Spec {
        spec(self.copula.spec(), self.rotation)
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        let copula = self.copula.subset(variables)?;
        let rotation = match *variables {
            [i, j, ..] => Rotation::from_flips(self.rotation.flips(i), self.rotation.flips(j)),
            _ => Rotation::Deg0,
        };
        Self::wrap(copula, rotation)
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        self.copula.logpdf_block(&self.rotation.apply(u))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        self.copula.rotated_cdf_block(self.rotation, u)
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        Ok(self.rotation.apply(&self.copula.rosenblatt_block(&self.rotation.apply(u))?))
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let u = self.copula.inverse_rosenblatt_block(&self.rotation.apply(w), known)?;
        Ok(self.rotation.apply(&u))
    }

    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        Ok(self.rotation.apply(&self.copula.sample_block(stream, rows)?))
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        self.copula.rotated_cdf_block(self.rotation.then(rotation), u)
    }

    fn sample_given_block(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        let given = self.rotation.of_point(given);
        Ok(self.rotation.apply(&self.copula.sample_given_block(stream, rows, &given)?))
    }

    fn condition(&self, given: &[Prob]) -> Result<Condition> {
        self.copula.condition(&self.rotation.of_point(given))
    }

    fn sequential(&self, rows: usize) -> Box<dyn Sequential + '_> {
        Box::new(RotatedSequential {
            sequential: self.copula.sequential(rows),
            rotation: self.rotation,
            next: 0,
        })
    }

    /// A rotation of a copula that changes with time is that of its next period, and stays so.
    fn dynamic(&self) -> Option<&dyn Dynamic> {
        None
    }

    fn kendall_block(&self, t: &[Prob]) -> Option<Vec<f64>> {
        self.copula.kendall_block(t).filter(|_| self.rotation == Rotation::Deg0)
    }

    fn jumps(&self, variable: usize) -> Vec<Prob> {
        self.copula
            .jumps(variable)
            .iter()
            .map(|u| u.flip_if(self.rotation.flips(variable)))
            .collect()
    }

    fn is_exchangeable(&self) -> bool {
        self.rotation.sign() > 0.0 && self.copula.is_exchangeable()
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        self.copula.tail_limit(self.rotation.then(rotation))
    }

    fn kendall_tau(&self) -> Result<f64> {
        Ok(self.rotation.sign() * self.copula.kendall_tau()?)
    }

    fn spearman_rho(&self) -> Result<f64> {
        Ok(self.rotation.sign() * self.copula.spearman_rho()?)
    }
}
