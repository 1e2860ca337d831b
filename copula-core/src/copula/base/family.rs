//! The list of copula families, and what each tells the rest of the crate.

use std::fmt;
use std::sync::Arc;

use super::{independence, rotated};
use crate::copula::archimedean::{clayton, frank, gumbel, joe};
use crate::copula::bivariate::{bb1, bb7, plackett, sjc};
use crate::copula::cube::{self, gaussian as cube_gaussian, nested};
use crate::copula::dynamic::{dcc, regimes};
use crate::copula::elliptical::{gaussian, student_t};
use crate::copula::{
    Copula, Dcc, Mixture, NestedCube, RegimeSwitching, Rotated, Rotation, Vine, mixture, vine,
};
use crate::numeric::search::{self, Scale};
use crate::text::short;
use crate::{Error, Param, Result, Spec, check, limits};

const FAMILIES: &[Family] = &[
    independence::FAMILY,
    gaussian::FAMILY,
    student_t::FAMILY,
    clayton::FAMILY,
    gumbel::FAMILY,
    frank::FAMILY,
    joe::FAMILY,
    plackett::FAMILY,
    bb1::FAMILY,
    bb7::FAMILY,
    sjc::FAMILY,
    cube::FAMILY,
    cube_gaussian::FAMILY,
];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Family {
    pub name: &'static str,
    pub build: fn(&Spec) -> Result<Arc<dyn Copula>>,
    pub search: Search,
    /// For a family of one parameter: its value at this Kendall's tau in this dimension, or an
    /// error naming the taus there are.
    pub from_tau: Option<fn(f64, usize) -> Result<f64>>,
    /// The rotations that a selection tries, in this dimension.
    pub rotations: fn(usize) -> &'static [Rotation],
    pub pairs_only: bool,
}

/// What a fit looks for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Search {
    Numbers(&'static [Number]),
    /// A correlation matrix, and degrees of freedom within these bounds if it has them.
    Elliptical(Option<[f64; 2]>),
    Cube,
    CubeGaussian,
}

/// A parameter that is one number.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Number {
    pub name: &'static str,
    /// The values that a fit searches, in this dimension.
    pub bounds: fn(usize) -> [f64; 2],
    /// The scale on which it searches them.
    pub scale: Scale,
    /// A rough value, from Kendall's tau and the share of the dependence that is in the lower tail.
    pub guess: fn(f64, f64) -> f64,
}

impl Number {
    /// The value within the bounds at which `tau_at` is `tau`.
    pub(crate) fn matching(
        &self,
        tau: f64,
        dim: usize,
        tau_at: &dyn Fn(f64) -> Result<f64>,
    ) -> Result<f64> {
        let bounds = (self.bounds)(dim);
        let (least, most) = (tau_at(bounds[0])?, tau_at(bounds[1])?);
        let rule = format!("from {} to {} here", short(least), short(most));
        check::number("tau", tau, (least - 1e-13..=most).contains(&tau), &rule)?;
        if tau <= least {
            return Ok(bounds[0]);
        }
        let [from, to] = bounds.map(|bound| self.scale.coordinate(bound));
        let mut miss = |x: f64| Ok(tau_at(self.scale.value(x, bounds))? - tau);
        Ok(self.scale.value(search::root(&mut miss, from, to, 1e-13)?, bounds))
    }
}

impl Family {
    pub(crate) fn named(name: &str) -> Option<Self> {
        FAMILIES.iter().find(|family| family.name == name).copied()
    }

    /// The parameters of a family whose search is [`Search::Numbers`].
    pub(crate) fn numbers(&self) -> &'static [Number] {
        if let Search::Numbers(numbers) = self.search { numbers } else { &[] }
    }

    /// Whether it is a family of a few numbers whose rotations give the negative dependence.
    pub(crate) fn is_one_sided(&self) -> bool {
        !self.numbers().is_empty() && (self.rotations)(2).contains(&Rotation::Deg90)
    }

    /// The member whose [`numbers`](Self::numbers) have these `values`.
    pub(crate) fn member(&self, values: &[f64], dim: usize) -> Result<Arc<dyn Copula>> {
        (self.build)(&self.numbers_spec(values, dim))
    }

    pub(crate) fn numbers_spec(&self, values: &[f64], dim: usize) -> Spec {
        let add =
            |spec: Spec, (number, &x): (&Number, &f64)| spec.with(number.name, Param::Number(x));
        let spec = self.numbers().iter().zip(values).fold(Spec::new(self.name), add);
        if self.pairs_only { spec } else { spec.with("dim", Param::Integer(dim)) }
    }
}

/// A family in one rotation, which a name such as `gumbel180` stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    pub family: Family,
    pub rotation: Rotation,
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rotation.name(self.family.name))
    }
}

impl Candidate {
    pub(crate) fn named(name: &str, dim: usize) -> Result<Self> {
        let (base, rotation) = Rotation::split_name(name);
        let family = Family::named(base).ok_or_else(|| {
            let others = [nested::NAME, vine::NAME, "or several joined by + for a mixture"]
                .map(str::to_owned);
            Error::unknown("family", name, families(dim).into_iter().chain(others))
        })?;
        if family.pairs_only && dim != 2 {
            return Err(Error::input(
                "family",
                format!("{name} is for pairs, and there are {dim} variables"),
            ));
        }
        rotation.check(dim).map_err(|error| error.in_argument(name))?;
        Ok(Self { family, rotation })
    }
}

/// The names of the families of `dim` variables that a selection tries by default: all, in every
/// rotation that gives something new, but the Cube-Gaussian only unrotated.
///
/// ```
/// assert!(cotail::copula::families(2).contains(&"gumbel90".to_owned()));
/// assert!(!cotail::copula::families(3).contains(&"gumbel90".to_owned()));
/// ```
pub fn families(dim: usize) -> Vec<String> {
    let names = |family: &'static Family| {
        let rotations = [Rotation::Deg0].iter().chain((family.rotations)(dim));
        rotations.map(|rotation| rotation.name(family.name))
    };
    FAMILIES.iter().filter(|family| dim == 2 || !family.pairs_only).flat_map(names).collect()
}

/// The name of the structure of a copula's `spec`, such as `clayton+gumbel180`.
pub fn name_of(spec: &Spec) -> String {
    match (spec.list("copulas"), spec.nested("copula"), spec.integer("degrees")) {
        (Ok(parts), ..) if spec.family() == mixture::NAME => {
            itertools::join(parts.iter().map(name_of), "+")
        }
        (_, Ok(inner), Ok(degrees)) => format!("{}{degrees}", inner.family()),
        _ => spec.family().to_owned(),
    }
}

/// The copula that `spec` describes, validated as its constructor would.
pub fn from_spec(spec: &Spec) -> Result<Arc<dyn Copula>> {
    limits::check_nesting(spec)?;
    let copula: Arc<dyn Copula> = match (Family::named(spec.family()), spec.family()) {
        (Some(family), _) => (family.build)(spec)?,
        (_, rotated::NAME) => {
            let rotation = Rotation::from_degrees(spec.integer("degrees")?)?;
            Arc::new(Rotated::new(from_spec(spec.nested("copula")?)?, rotation)?)
        }
        (_, mixture::NAME) => Mixture::build(spec)?,
        (_, nested::NAME) => Arc::new(NestedCube::build(spec)?),
        (_, vine::NAME) => Arc::new(Vine::build(spec)?),
        (_, regimes::NAME) => Arc::new(RegimeSwitching::build(spec)?),
        (_, dcc::NAME) => Arc::new(Dcc::build(spec)?),
        (_, name) => {
            let built =
                [rotated::NAME, mixture::NAME, nested::NAME, vine::NAME, regimes::NAME, dcc::NAME];
            return Err(Error::unknown(
                "family",
                name,
                FAMILIES.iter().map(|f| f.name).chain(built),
            ));
        }
    };
    spec.check_all_used(&copula.spec())?;
    Ok(copula)
}

/// The member of a family with one parameter `theta`, in any rotation, that has Kendall's `tau`.
///
/// ```
/// let copula = cotail::copula::from_tau("clayton90", -0.5, 2)?;
/// assert_eq!(copula.spec().nested("copula")?.number("theta")?, 2.0);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn from_tau(family: &str, tau: f64, dim: usize) -> Result<Arc<dyn Copula>> {
    let Candidate { family, rotation } = Candidate::named(family, dim)?;
    let Some(from_tau) = family.from_tau else {
        let problem =
            format!("tau alone does not fix a {} copula; use its own from_tau", family.name);
        return Err(Error::input("family", problem));
    };
    let argument = if rotation.sign() > 0.0 { "tau" } else { "-tau" };
    let theta = from_tau(rotation.sign() * tau, dim).map_err(|e| e.in_argument(argument))?;
    Rotated::wrap(family.member(&[theta], dim)?, rotation)
}
