//! The list of copula families, and what each tells the rest of the crate.

use std::fmt;
use std::sync::Arc;

use super::{Copula, Rotated, Rotation, clayton, frank, gaussian, gumbel};
use super::{independence, rotated, student_t};
use crate::{Error, Param, Result, Spec};

const FAMILIES: &[Family] = &[
    independence::FAMILY,
    gaussian::FAMILY,
    student_t::FAMILY,
    clayton::FAMILY,
    gumbel::FAMILY,
    frank::FAMILY,
];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Family {
    pub name: &'static str,
    pub build: fn(&Spec) -> Result<Arc<dyn Copula>>,
    pub search: Search,
    /// Whether, in this dimension, every rotation of a member is a member again.
    pub symmetric: fn(usize) -> bool,
}

/// What a fit looks for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Search {
    Nothing,
    /// A correlation matrix, and degrees of freedom within these bounds if it has them.
    Elliptical(Option<[f64; 2]>),
    Theta(Theta),
}

/// A family whose parameters are `theta` and `dim`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Theta {
    /// The values that a fit searches, in this dimension.
    pub bounds: fn(usize) -> [f64; 2],
    /// The theta with this Kendall's tau in this dimension, or an error naming the taus there are.
    pub from_tau: fn(f64, usize) -> Result<f64>,
}

impl Family {
    /// The member with this `theta`, of a family whose search is [`Search::Theta`].
    pub(crate) fn member(&self, theta: f64, dim: usize) -> Result<Arc<dyn Copula>> {
        (self.build)(&self.theta_spec(theta, dim))
    }

    pub(super) fn theta_spec(&self, theta: f64, dim: usize) -> Spec {
        Spec::new(self.name).with("theta", Param::Number(theta)).with("dim", Param::Integer(dim))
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
        match self.rotation {
            Rotation::Deg0 => f.write_str(self.family.name),
            rotation => write!(f, "{}{}", self.family.name, rotation.degrees()),
        }
    }
}

impl Candidate {
    fn all() -> impl Iterator<Item = Self> {
        FAMILIES.iter().flat_map(|&family| Rotation::ALL.map(|rotation| Self { family, rotation }))
    }

    pub(crate) fn named(name: &str, dim: usize) -> Result<Self> {
        let found = Self::all()
            .find(|known| name.starts_with(known.family.name) && known.to_string() == name)
            .ok_or_else(|| Error::unknown("family", name, families(dim)))?;
        found.rotation.check(dim).map_err(|error| error.in_argument(name))?;
        Ok(found)
    }
}

/// The names of the families of `dim` variables, in every rotation that gives something new.
///
/// ```
/// assert!(cotail::copula::families(2).contains(&"gumbel90".to_owned()));
/// assert!(!cotail::copula::families(3).contains(&"gumbel90".to_owned()));
/// ```
pub fn families(dim: usize) -> Vec<String> {
    let new = |Candidate { family, rotation }: &Candidate| {
        *rotation == Rotation::Deg0 || (!(family.symmetric)(dim) && rotation.check(dim).is_ok())
    };
    Candidate::all().filter(new).map(|candidate| candidate.to_string()).collect()
}

/// The copula that `spec` describes, validated as its constructor would.
pub fn from_spec(spec: &Spec) -> Result<Arc<dyn Copula>> {
    let copula = match FAMILIES.iter().find(|family| family.name == spec.family()) {
        Some(family) => (family.build)(spec)?,
        None if spec.family() == rotated::NAME => {
            let rotation = Rotation::from_degrees(spec.integer("degrees")?)?;
            Arc::new(Rotated::new(from_spec(spec.nested("copula")?)?, rotation)?)
        }
        None => {
            let known = FAMILIES.iter().map(|family| family.name).chain([rotated::NAME]);
            return Err(Error::unknown("family", spec.family(), known));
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
    let Search::Theta(theta) = family.search else {
        let problem = format!("{} has no parameter theta; use its own constructor", family.name);
        return Err(Error::input("family", problem));
    };
    let argument = if rotation.sign() > 0.0 { "tau" } else { "-tau" };
    let theta =
        (theta.from_tau)(rotation.sign() * tau, dim).map_err(|e| e.in_argument(argument))?;
    Rotated::wrap(family.member(theta, dim)?, rotation)
}
