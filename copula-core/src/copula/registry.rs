//! The list of copula families, and all that goes by a family's name. No family imports it.

use std::sync::{Arc, PoisonError, RwLock};

use itertools::Itertools;

use super::archimedean::{self, clayton, frank, gumbel, joe};
use super::base::family::{DefaultList, Family, Structure, Structured, matching_tau, spec_of};
use super::base::{embedded, independence, rotated};
use super::cube::{self, gaussian as cube_gaussian, nested};
use super::dynamic::{dcc, regimes};
use super::elliptical::{factor, gaussian, skew_t, student_t};
use super::{Copula, Rotated, Rotation, bivariate, empirical, mixture, vine};
use crate::{Error, Result, Spec, check, limits};

const BUILT_IN: &[Entry] = &[
    Entry::Parametric(&independence::FAMILY),
    Entry::Structured(&gaussian::FAMILY),
    Entry::Structured(&student_t::FAMILY),
    Entry::Structured(&skew_t::FAMILY),
    Entry::Structured(&factor::FAMILY),
    Entry::Parametric(&clayton::FAMILY),
    Entry::Parametric(&gumbel::FAMILY),
    Entry::Parametric(&frank::FAMILY),
    Entry::Parametric(&joe::FAMILY),
    Entry::Parametric(&bivariate::plackett::FAMILY),
    Entry::Parametric(&bivariate::bb1::FAMILY),
    Entry::Parametric(&bivariate::bb6::FAMILY),
    Entry::Parametric(&bivariate::bb7::FAMILY),
    Entry::Parametric(&bivariate::bb8::FAMILY),
    Entry::Parametric(&bivariate::tawn::FAMILY),
    Entry::Parametric(&bivariate::sjc::FAMILY),
    Entry::Structured(&cube::FAMILY),
    Entry::Structured(&cube_gaussian::FAMILY),
    Entry::Structured(&bivariate::kernel::FAMILY),
    Entry::Structured(&empirical::FAMILY),
    Entry::Structured(&rotated::FAMILY),
    Entry::Structured(&mixture::FAMILY),
    Entry::Structured(&nested::FAMILY),
    Entry::Structured(&archimedean::nested::FAMILY),
    Entry::Structured(&vine::FAMILY),
    Entry::Structured(&regimes::FAMILY),
    Entry::Structured(&dcc::FAMILY),
    Entry::Structured(&embedded::FAMILY),
];

/// Names of fits that are no family's own, each with the family that makes it.
const FITS: [(&str, &str); 6] = [
    (skew_t::MARKET, skew_t::NAME),
    (factor::SHRUNK, factor::NAME),
    ("nested_clayton", archimedean::nested::NAME),
    ("nested_gumbel", archimedean::nested::NAME),
    ("nested_frank", archimedean::nested::NAME),
    ("nested_joe", archimedean::nested::NAME),
];

static REGISTERED: RwLock<Vec<Entry>> = RwLock::new(Vec::new());

#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Parametric(&'static dyn Family),
    Structured(&'static Structured),
}

fn entries() -> Vec<Entry> {
    [BUILT_IN, &REGISTERED.read().unwrap_or_else(PoisonError::into_inner)].concat()
}

impl Entry {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let matches = |entry: &Self| entry.name() == name;
        BUILT_IN.iter().copied().find(matches).or_else(|| entries().into_iter().find(matches))
    }

    /// The family that makes the fit called `name`.
    pub(crate) fn fitted_as(name: &str) -> Option<Self> {
        Self::named(FITS.iter().find(|fit| fit.0 == name).map_or(name, |fit| fit.1))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Parametric(family) => family.name(),
            Self::Structured(family) => family.name,
        }
    }

    pub(crate) fn parametric(self) -> Option<&'static dyn Family> {
        if let Self::Parametric(family) = self { Some(family) } else { None }
    }

    /// Whether the name alone says enough for a fit in `dim` variables.
    fn is_fitted_by_name(self, dim: usize) -> bool {
        use Structure::{Dynamic, Embedded, Mixture, Rotated};
        match self {
            Self::Parametric(family) => dim == 2 || !family.pairs_only(),
            Self::Structured(family) if family.structure == Structure::Kernel => dim == 2,
            Self::Structured(family) => {
                ![Rotated, Mixture, Dynamic, Embedded].contains(&family.structure)
            }
        }
    }

    /// Its name in each rotation that gives something new in `dim` variables.
    fn names(self, dim: usize) -> Vec<String> {
        let rotations = match self {
            Self::Parametric(family) => family.rotations(dim),
            Self::Structured(family) => (family.rotations)(dim),
        };
        let possible = rotations.iter().filter(|rotation| rotation.check(dim).is_ok());
        let all = [Rotation::Deg0].iter().chain(possible).filter(|_| self.is_fitted_by_name(dim));
        all.map(|rotation| rotation.name(self.name())).unique().collect()
    }

    fn is_in(self, list: DefaultList) -> bool {
        match self {
            Self::Parametric(family) => family.default_lists().contains(&list),
            Self::Structured(family) => family.default_lists.contains(&list),
        }
    }

    fn load(self, spec: &Spec) -> Result<Arc<dyn Copula>> {
        match self {
            Self::Structured(family) => (family.load)(spec, from_spec),
            Self::Parametric(family) => {
                let dim = if family.pairs_only() { 2 } else { spec.integer("dim")? };
                let values = family.parameters(dim).into_iter().map(|own| spec.number(own.name));
                family.member(&values.collect::<Result<Vec<_>>>()?, dim)
            }
        }
    }
}

/// A family in one rotation, which a name such as `gumbel180` stands for.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub entry: Entry,
    pub rotation: Rotation,
}

impl Candidate {
    pub(crate) fn named(name: &str, dim: usize) -> Result<Self> {
        let (base, rotation) = Rotation::split_name(name);
        let entry = Entry::fitted_as(base).filter(|entry| entry.is_fitted_by_name(2));
        let entry = entry.ok_or_else(|| {
            let known = entries().into_iter().flat_map(|entry| entry.names(dim));
            let mixtures = "or several joined by + for a mixture".to_owned();
            Error::unknown(
                "family",
                name,
                known.chain(FITS.map(|fit| fit.0.to_owned())).chain([mixtures]),
            )
        })?;
        if !entry.is_fitted_by_name(dim) {
            let problem = format!("{name} is for pairs, and there are {dim} variables");
            return Err(Error::input("family", problem));
        }
        rotation.check(dim).map_err(|error| error.in_argument(name))?;
        Ok(Self { entry, rotation })
    }
}

/// The names in a default `list` for `dim` variables, with their rotations.
pub(crate) fn listed(list: DefaultList, dim: usize) -> Vec<String> {
    let members = entries().into_iter().filter(|entry| entry.is_in(list));
    members.flat_map(|entry| entry.names(dim)).collect()
}

/// The `names`, with `"all"` standing for the default `list`, every [`Family`] in each rotation, and
/// the kernel copula.
pub(crate) fn expanded(names: &[impl AsRef<str>], list: DefaultList, dim: usize) -> Vec<String> {
    let counts = |entry: &Entry| {
        entry.is_in(list) || entry.parametric().is_some() || entry.name() == bivariate::kernel::NAME
    };
    let meant = |name: &str| match name {
        "all" => entries().into_iter().filter(counts).flat_map(|entry| entry.names(dim)).collect(),
        name => vec![name.to_owned()],
    };
    names.iter().flat_map(|name| meant(name.as_ref())).unique().collect()
}

/// The names of the families of `dim` variables that a selection tries by default: those in
/// [`DefaultList::Selection`], in every rotation that gives something new, but the Cube-Gaussian
/// only unrotated.
///
/// ```
/// assert!(cotail::copula::families(2).contains(&"gumbel90".to_owned()));
/// assert!(!cotail::copula::families(3).contains(&"gumbel90".to_owned()));
/// ```
pub fn families(dim: usize) -> Vec<String> {
    listed(DefaultList::Selection, dim)
}

/// Every [`Family`] that is built in or registered.
///
/// ```
/// let all = cotail::copula::parametric_families();
/// let bb1 = all.iter().find(|family| family.name() == "bb1").unwrap();
/// assert_eq!(bb1.parameters(2)[1].name(), "delta");
/// ```
pub fn parametric_families() -> Vec<&'static dyn Family> {
    entries().into_iter().filter_map(Entry::parametric).collect()
}

/// Registers `family` under its name, for the rest of the process.
///
/// # Errors
///
/// [`Error::Input`] if the name is taken, reads as a rotation or has characters other than a to z,
/// digits and `_`, or if a parameter has a taken name or unusable bounds. Also if a member's spec
/// is not what [`Family::parameters`] describes, since it could then be neither fitted nor loaded,
/// or if swapping its variables changes a member but not its spec.
pub fn register(family: impl Family) -> Result<()> {
    let (name, guess) = (family.name(), family.guess(0.1, 2));
    check::new_family(name, &family.parameters(2), guess.len())?;
    if Rotation::split_name(name).1 != Rotation::Deg0 {
        return Err(Error::input("family", format!("'{name}' would be read as a rotation")));
    }
    let member = family.member(&guess, 2)?;
    check::described(&member.spec(), &spec_of(&family, &guess, 2))?;
    check_swapped(&*member)?;
    let mut registered = REGISTERED.write().unwrap_or_else(PoisonError::into_inner);
    let taken = BUILT_IN.iter().chain(&*registered).map(|entry| entry.name());
    check::unused_name(name, taken.chain(FITS.map(|fit| fit.0)).chain(["all"]))?;
    registered.push(Entry::Parametric(Box::leak(Box::new(family))));
    Ok(())
}

/// A vine swaps the variables of its pairs, and is saved by their specs.
fn check_swapped(pair: &dyn Copula) -> Result<()> {
    let (swapped, at) = (pair.subset(&[1, 0])?, ndarray::array![[0.3, 0.6]]);
    let gap = pair.logpdf(at.view())?[0] - swapped.logpdf(at.view())?[0];
    if swapped.spec() == pair.spec() && gap.abs() > 1e-6 {
        let problem = format!(
            "{} has another density with its variables swapped, but the same spec; give it a \
             parameter that tells the two apart",
            pair.spec()
        );
        return Err(Error::input("family", problem));
    }
    Ok(())
}

/// The copula that `spec` describes, validated as its constructor would.
///
/// # Errors
///
/// [`Error::Input`] if the family is unknown, or a parameter is missing, unknown, of the wrong type
/// or outside its domain. [`Error::TooLarge`] if `spec` exceeds a [size limit](crate::limits).
pub fn from_spec(spec: &Spec) -> Result<Arc<dyn Copula>> {
    limits::check_nesting(spec)?;
    let unknown =
        || Error::unknown("family", spec.family(), entries().into_iter().map(Entry::name));
    let copula = Entry::named(spec.family()).ok_or_else(unknown)?.load(spec)?;
    spec.check_all_used(&copula.spec())?;
    Ok(copula)
}

/// The member of a family with one parameter `theta`, in any rotation, that has Kendall's `tau`.
///
/// # Errors
///
/// [`Error::Input`] if the family is unknown, does not have exactly one parameter, has no member of
/// dimension `dim`, or cannot attain `tau`.
///
/// # Examples
///
/// ```
/// let copula = cotail::copula::from_tau("clayton90", -0.5, 2)?;
/// assert_eq!(copula.spec().nested("copula")?.number("theta")?, 2.0);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn from_tau(family: &str, tau: f64, dim: usize) -> Result<Arc<dyn Copula>> {
    let Candidate { entry, rotation } = Candidate::named(family, dim)?;
    let Some(family) = entry.parametric().filter(|family| family.parameters(dim).len() == 1) else {
        let problem =
            format!("tau alone does not fix a {} copula; use its own from_tau", entry.name());
        return Err(Error::input("family", problem));
    };
    let (tau, argument) = if rotation.sign() > 0.0 { (tau, "tau") } else { (-tau, "-tau") };
    let tau_at = |theta: f64| family.member(&[theta], dim)?.kendall_tau();
    let theta = family
        .invert_tau(tau, dim)
        .unwrap_or_else(|| matching_tau(family.parameters(dim)[0], tau, &tau_at))
        .map_err(|error| error.in_argument(argument))?;
    Rotated::wrap(family.member(&[theta], dim)?, rotation)
}
