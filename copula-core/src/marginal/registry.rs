//! The list of marginal families, and all that goes by a family's name. No family imports it.

use std::sync::{Arc, PoisonError, RwLock};

use super::families::{
    amounts, counts, empirical, gev, gpd, gumbel, kernel, logistic, normal, semiparametric, skew_t,
    student_t,
};
use super::family::{Domain, Family, Nonparametric, spec_of};
use super::{Constant, Floored, Marginal, ZeroInflated};
use crate::numeric::Column;
use crate::numeric::parameter::Parameter;
use crate::{Error, Result, Spec, check, limits};

const BUILT_IN: &[Entry] = &[
    Entry::Parametric(&normal::FAMILY),
    Entry::Parametric(&student_t::FAMILY),
    Entry::Parametric(&logistic::FAMILY),
    Entry::Parametric(&skew_t::FAMILY),
    Entry::Parametric(&gumbel::MAXIMA),
    Entry::Parametric(&gumbel::MINIMA),
    Entry::Parametric(&gev::FAMILY),
    Entry::Parametric(&gpd::FAMILY),
    Entry::Nonparametric(&empirical::FAMILY),
    Entry::Nonparametric(&kernel::FAMILY),
    Entry::Nonparametric(&kernel::GAUSSIAN),
    Entry::Nonparametric(&semiparametric::FAMILY),
    Entry::Parametric(&amounts::LOGNORMAL),
    Entry::Parametric(&amounts::GAMMA),
    Entry::Parametric(&amounts::WEIBULL),
    Entry::Parametric(&amounts::PARETO),
    Entry::Parametric(&counts::BERNOULLI),
    Entry::Parametric(&counts::POISSON),
    Entry::Parametric(&counts::NEGATIVE_BINOMIAL),
];

static REGISTERED: RwLock<Vec<Entry>> = RwLock::new(Vec::new());

#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Parametric(&'static dyn Family),
    Nonparametric(&'static Nonparametric),
}

fn entries() -> Vec<Entry> {
    [BUILT_IN, &REGISTERED.read().unwrap_or_else(PoisonError::into_inner)].concat()
}

impl Entry {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let found = entries().into_iter().find(|entry| entry.name() == name);
        found.ok_or_else(|| Error::unknown("family", name, families()))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Parametric(family) => family.name(),
            Self::Nonparametric(family) => family.name,
        }
    }

    pub(crate) fn parametric(self) -> Option<&'static dyn Family> {
        if let Self::Parametric(family) = self { Some(family) } else { None }
    }

    pub(crate) fn domain(self) -> Domain {
        self.parametric().map_or(Domain::Real, Family::domain)
    }

    /// Its parameters, or at least those that move with the variable's location or scale.
    pub(crate) fn parameters(self) -> Vec<Parameter> {
        match self {
            Self::Parametric(family) => family.parameters(),
            Self::Nonparametric(family) => family.placed.to_vec(),
        }
    }
}

/// The names of the families that have this `domain`.
pub(crate) fn with_domain(domain: Domain) -> impl Iterator<Item = &'static str> {
    entries().into_iter().filter(move |entry| entry.domain() == domain).map(Entry::name)
}

/// Whether `margin` is of a family of counts.
pub(crate) fn is_of_counts(margin: &dyn Marginal) -> bool {
    Entry::named(margin.spec().family()).is_ok_and(|entry| entry.domain().is_of_counts())
}

/// P(X < x), for a margin with a density or one of counts.
pub(crate) fn cdf_below(margin: &dyn Marginal, x: &[f64]) -> Result<Column> {
    match is_of_counts(margin) {
        true => counts::jumps(margin, x).map(|[below, _]| below),
        false => margin.cdf_block(x),
    }
}

/// The names of the families that a selection tries by default.
pub(crate) fn default_list() -> Vec<&'static str> {
    let parametric = entries().into_iter().filter_map(Entry::parametric);
    parametric.filter(|family| family.in_default_list()).map(|family| family.name()).collect()
}

/// The names of the marginal families.
pub fn families() -> Vec<&'static str> {
    entries().into_iter().map(Entry::name).collect()
}

/// Registers `family` under its name, for the rest of the process.
///
/// # Errors
///
/// [`Error::Input`] if the name is taken or has characters other than a to z, digits and `_`, or if
/// a parameter has a taken name or unusable bounds. Also if a member's spec is not what
/// [`Family::parameters`] describes, since it could then be neither fitted nor loaded.
pub fn register(family: impl Family) -> Result<()> {
    let (name, guess) = (family.name(), family.guess(&[0.1, 0.2, 0.4, 0.5, 0.9]));
    check::new_family(name, &family.parameters(), guess.len())?;
    check::described(&family.member(&guess)?.spec(), &spec_of(&family, &guess))?;
    let mut registered = REGISTERED.write().unwrap_or_else(PoisonError::into_inner);
    check::unused_name(name, [Constant::NAME, ZeroInflated::NAME, Floored::NAME].into_iter())?;
    check::unused_name(name, BUILT_IN.iter().chain(&*registered).map(|entry| entry.name()))?;
    registered.push(Entry::Parametric(Box::leak(Box::new(family))));
    Ok(())
}

/// The margin that `spec` describes, validated as its constructor would.
///
/// # Errors
///
/// [`Error::Input`] if the family is unknown, or a parameter is missing, unknown, of the wrong type
/// or outside its domain. [`Error::TooLarge`] if `spec` exceeds a [size limit](crate::limits).
pub fn from_spec(spec: &Spec) -> Result<Arc<dyn Marginal>> {
    limits::check_nesting(spec)?;
    let inner = || from_spec(spec.nested("margin")?);
    let margin: Arc<dyn Marginal> = match spec.family() {
        Constant::NAME => Arc::new(Constant::new(spec.number("value")?)?),
        ZeroInflated::NAME => Arc::new(ZeroInflated::new(inner()?, spec.number("share")?)?),
        Floored::NAME => Arc::new(Floored::new(inner()?, spec.number("floor")?)?),
        name => match Entry::named(name)? {
            Entry::Nonparametric(family) => (family.load)(spec)?,
            Entry::Parametric(family) => {
                let values = family.parameters().into_iter().map(|own| spec.number(own.name));
                family.member(&values.collect::<Result<Vec<_>>>()?)?
            }
        },
    };
    spec.check_all_used(&margin.spec())?;
    Ok(margin)
}
