//! The choices in the selection of a vine.

use std::fmt;
use std::str::FromStr;

use crate::copula::VineStructure;
use crate::copula::base::evaluate::check_variables;
use crate::copula::vine::{check_order, check_trees};
use crate::fit::Criterion;
use crate::{Error, Result, check};

/// The kind of trees that are chosen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum VineKind {
    /// `"regular"`: each tree has the largest sum of |tau| that the one below allows, as in
    /// Dissmann, Brechmann, Czado and Kurowicka.
    #[default]
    Regular,
    /// `"canonical"`: each tree is a star, around the variable with the largest sum of |tau|.
    Canonical,
    /// `"drawable"`: a D-vine. The first tree is a path, grown from the most dependent pair.
    Drawable,
}

impl fmt::Display for VineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Regular => "regular",
            Self::Canonical => "canonical",
            Self::Drawable => "drawable",
        })
    }
}

impl FromStr for VineKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("structure", name, [Self::Regular, Self::Canonical, Self::Drawable])
    }
}

/// How many trees a vine gets. The pairs of the others are independent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Truncation {
    /// All of them.
    #[default]
    None,
    /// At most this many trees.
    After(usize),
    /// The first, and each next one as long as it lowers the BIC.
    Chosen,
}

/// Options of [`fit_vine`](crate::fit::fit_vine). By default it chooses a whole regular vine, and
/// each pair by AIC among independence, Gaussian, t, Frank, and Clayton and Gumbel in every
/// rotation.
#[derive(Debug, Clone, Default)]
pub struct VineOptions {
    pub(crate) kind: VineKind,
    pub(crate) structure: Option<VineStructure>,
    pub(crate) order: Vec<usize>,
    pub(crate) given: Vec<usize>,
    pub(crate) families: Option<Vec<String>>,
    pub(crate) criterion: Criterion,
    pub(crate) truncation: Truncation,
    pub(crate) independence_test: Option<f64>,
    pub(crate) refine: bool,
    pub(crate) names: Option<Vec<String>>,
}

impl VineOptions {
    /// Chooses trees of this `kind`.
    #[must_use]
    pub fn kind(self, kind: VineKind) -> Self {
        Self { kind, ..self }
    }

    /// Keeps this `structure`, and chooses only the pairs.
    #[must_use]
    pub fn structure(self, structure: VineStructure) -> Self {
        Self { structure: Some(structure), ..self }
    }

    /// Fixes the first roots of a canonical vine, or the whole path of a D-vine.
    #[must_use]
    pub fn order(self, order: impl IntoIterator<Item = usize>) -> Self {
        Self { order: order.into_iter().collect(), ..self }
    }

    /// Chooses a structure whose draws are exact when all these `variables` are given.
    #[must_use]
    pub fn given(self, variables: impl IntoIterator<Item = usize>) -> Self {
        Self { given: variables.into_iter().collect(), ..self }
    }

    /// Chooses each pair among `families`: any [names](crate::fit::Target::Named) of pair copulas.
    /// Each rotation has a name of its own, and a Clayton's `theta` is not negative. `"all"` stands
    /// for the default ones, every other family with a few parameters, and `"kernel"`.
    #[must_use]
    pub fn families(self, families: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { families: Some(families.into_iter().map(Into::into).collect()), ..self }
    }

    /// Chooses each pair by AIC or by BIC.
    #[must_use]
    pub fn criterion(self, criterion: Criterion) -> Self {
        Self { criterion, ..self }
    }

    /// Sets how many trees there are.
    #[must_use]
    pub fn truncate(self, truncation: Truncation) -> Self {
        Self { truncation, ..self }
    }

    /// Makes a pair independent unless a test of its Kendall's tau rejects that at this `level`,
    /// such as 0.05.
    #[must_use]
    pub fn independence_test(self, level: f64) -> Self {
        Self { independence_test: Some(level), ..self }
    }

    /// Afterward maximises the likelihood in all parameters at once, which gives standard errors.
    #[must_use]
    pub fn refine(self, refine: bool) -> Self {
        Self { refine, ..self }
    }

    /// Names the variables, for the vine's summary.
    #[must_use]
    pub fn names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Checks them for `dim` variables, and gives the most trees that there can be.
    pub(super) fn check(&self, dim: usize) -> Result<usize> {
        check_variables("order", &self.order, dim)?;
        check_variables("given", &self.given, dim)?;
        self.independence_test.map(|p| check::share("independence_test", p, 0.05)).transpose()?;
        let (ordered, given) = (!self.order.is_empty(), !self.given.is_empty());
        let conflict = match (&self.structure, self.kind) {
            _ if self.criterion == Criterion::Kendall => {
                Some(("criterion", "the pairs of a vine are chosen by aic or bic"))
            }
            (Some(held), _) if held.dim() != dim => {
                Some(("structure", "has another number of variables than the data"))
            }
            (Some(_), kind) if ordered || given || kind != VineKind::Regular => {
                Some(("structure", "is held, so no kind, order or given variables can shape it"))
            }
            (None, VineKind::Regular) if ordered => {
                Some(("order", "is for a canonical or a drawable structure; name one of those"))
            }
            _ if ordered && given => {
                Some(("given", "cannot stand beside order; put them first in it"))
            }
            (None, VineKind::Drawable) if ordered => {
                check_order(&self.order, dim).map(|()| None)?
            }
            _ => None,
        };
        if let Some((argument, problem)) = conflict {
            return Err(Error::input(argument, problem));
        }
        let most = self.structure.as_ref().map_or(dim, VineStructure::trees);
        match self.truncation {
            Truncation::After(trees) => check_trees(dim, trees.min(most)),
            Truncation::None => check_trees(dim, most),
            Truncation::Chosen => check_trees(dim, 1).map(|_| most.min(dim - 1)),
        }
    }
}
