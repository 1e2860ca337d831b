//! What a family of copulas tells the rest of the crate. The list of them is in
//! `copula/registry.rs`.

use std::sync::Arc;

use super::interface::Copula;
use super::rotated::Rotation;
use crate::numeric::Prob;
use crate::numeric::jet::Jet;
use crate::numeric::parameter::Parameter;
use crate::numeric::search;
use crate::text::short;
use crate::{Param, Result, Spec, check};

/// A parametric family of copulas, with a fixed number of scalar parameters.
///
/// Once [registered](crate::copula::register), it goes by its name in fits, selections, mixtures,
/// vines, regimes and saved documents. `examples/own_copula.rs` shows one.
pub trait Family: Send + Sync + 'static {
    /// Its name, which is also the family of each member's [`spec`](Copula::spec).
    fn name(&self) -> &str;

    /// Its parameters in `dim` variables. A member's spec holds them in this order, and then an
    /// integer `dim` unless the family is for [pairs only](Self::pairs_only).
    fn parameters(&self, dim: usize) -> Vec<Parameter>;

    /// The copula of `dim` variables with one of `values` for each parameter.
    ///
    /// # Errors
    ///
    /// An implementation returns [`Error::Input`](crate::Error::Input) if `values` lie outside the
    /// family's domain, or if the family has no member of dimension `dim`.
    fn member(&self, values: &[f64], dim: usize) -> Result<Arc<dyn Copula>>;

    /// Rough values for data with Kendall's `tau`, from which a fit starts. By default each is
    /// midway between its bounds.
    fn guess(&self, tau: f64, dim: usize) -> Vec<f64> {
        let _ = tau;
        self.parameters(dim).iter().map(Parameter::middle).collect()
    }

    /// Whether it has no members of more than two variables, as is the default.
    fn pairs_only(&self) -> bool {
        true
    }

    /// The rotations other than 0° that give new copulas, and that a default list then includes.
    fn rotations(&self, dim: usize) -> &[Rotation] {
        let _ = dim;
        &[]
    }

    /// For a family of one parameter: its value at Kendall's `tau`, where a formula gives it.
    /// Without one it is found by a search.
    fn invert_tau(&self, tau: f64, dim: usize) -> Option<Result<f64>> {
        let _ = (tau, dim);
        None
    }

    /// Where it is tried without being named; by default, nowhere.
    fn default_lists(&self) -> &[DefaultList] {
        &[]
    }

    /// The log-likelihood of a pair around `theta`, for Newton's method. Only this crate overrides
    /// it.
    #[doc(hidden)]
    fn smooth_likelihood(&self, u: [&[Prob]; 2], theta: f64) -> Option<SmoothLikelihood> {
        let _ = (u, theta);
        None
    }
}

/// A list of the families that are tried when none is named.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefaultList {
    /// The default candidates of [`select_copula`](crate::fit::select_copula).
    Selection,
    /// The default candidates of [`Model::fit`](crate::model::Model::fit).
    Model,
    /// The default candidates for each pair in [`fit_vine`](crate::fit::fit_vine).
    Vine,
}

impl DefaultList {
    pub(crate) const ALL: &[Self] = &[Self::Selection, Self::Model, Self::Vine];
    pub(crate) const NO_VINE: &[Self] = &[Self::Selection, Self::Model];
}

/// The log-likelihood of a pair in one parameter, with two derivatives from each pass.
pub struct SmoothLikelihood {
    /// As a function of |θ|.
    pub(crate) at: Box<dyn Fn(f64) -> Jet>,
    /// The θ of independence, next to which the sums lose their digits.
    pub(crate) independent: f64,
}

impl SmoothLikelihood {
    /// The least distance of |θ| from independence.
    pub(crate) const CLEAR: f64 = 2e-3;
}

/// The spec of the member of `family` whose parameters have these `values`.
pub(crate) fn spec_of(family: &dyn Family, values: &[f64], dim: usize) -> Spec {
    let add = |spec: Spec, (own, &x): (Parameter, &f64)| spec.with(own.name, Param::Number(x));
    let spec = family.parameters(dim).into_iter().zip(values).fold(Spec::new(family.name()), add);
    if family.pairs_only() { spec } else { spec.with("dim", Param::Integer(dim)) }
}

/// Whether `family` has parameters, and leaves negative dependence to its rotations.
pub(crate) fn is_one_sided(family: &dyn Family) -> bool {
    !family.parameters(2).is_empty() && family.rotations(2).contains(&Rotation::Deg90)
}

/// The value of `parameter` at which `tau_at`, which rises with it, is `tau`.
pub(crate) fn matching_tau(
    parameter: Parameter,
    tau: f64,
    tau_at: &dyn Fn(f64) -> Result<f64>,
) -> Result<f64> {
    let Parameter { bounds, scale, .. } = parameter;
    let (least, most) = (tau_at(bounds[0])?, tau_at(bounds[1])?);
    let rule = format!("from {} to {} here", short(least), short(most));
    check::number("tau", tau, (least - 1e-13..=most).contains(&tau), &rule)?;
    if tau <= least {
        return Ok(bounds[0]);
    }
    let [from, to] = bounds.map(|bound| scale.coordinate(bound));
    let mut miss = |x: f64| Ok(tau_at(scale.value(x, bounds))? - tau);
    Ok(scale.value(search::root(&mut miss, from, to, 1e-13)?, bounds))
}

type Member = fn(&[f64], usize) -> Result<Arc<dyn Copula>>;
type Likelihood = fn([&[Prob]; 2], f64) -> Option<SmoothLikelihood>;

/// A [`Family`] written as a table, as this crate's are.
pub(crate) struct Parametric {
    pub name: &'static str,
    pub parameters: fn(usize) -> Vec<Parameter>,
    pub member: Member,
    pub guess: fn(f64) -> Vec<f64>,
    pub pairs_only: bool,
    pub rotations: fn(usize) -> &'static [Rotation],
    pub invert_tau: Option<fn(f64, usize) -> Result<f64>>,
    pub default_lists: &'static [DefaultList],
    pub smooth_likelihood: Likelihood,
}

impl Parametric {
    /// A family of pairs with nothing else to say: no rotations, no shortcuts and no default list.
    pub(crate) const fn new(name: &'static str, member: Member) -> Self {
        Self {
            name,
            parameters: |_| Vec::new(),
            member,
            guess: |_| Vec::new(),
            pairs_only: true,
            rotations: |_| &[],
            invert_tau: None,
            default_lists: &[],
            smooth_likelihood: |_, _| None,
        }
    }

    pub(crate) fn spec(&self, values: &[f64], dim: usize) -> Spec {
        spec_of(self, values, dim)
    }
}

impl Family for Parametric {
    fn name(&self) -> &str {
        self.name
    }

    fn parameters(&self, dim: usize) -> Vec<Parameter> {
        (self.parameters)(dim)
    }

    fn member(&self, values: &[f64], dim: usize) -> Result<Arc<dyn Copula>> {
        check::each_parameter("values", values.len(), self.parameters(dim).len())?;
        (self.member)(values, dim)
    }

    fn guess(&self, tau: f64, _: usize) -> Vec<f64> {
        (self.guess)(tau)
    }

    fn pairs_only(&self) -> bool {
        self.pairs_only
    }

    fn rotations(&self, dim: usize) -> &[Rotation] {
        (self.rotations)(dim)
    }

    fn invert_tau(&self, tau: f64, dim: usize) -> Option<Result<f64>> {
        self.invert_tau.map(|invert| invert(tau, dim))
    }

    fn default_lists(&self) -> &[DefaultList] {
        self.default_lists
    }

    fn smooth_likelihood(&self, u: [&[Prob]; 2], theta: f64) -> Option<SmoothLikelihood> {
        (self.smooth_likelihood)(u, theta)
    }
}

/// Builds the copula of any spec. A composite is handed it, to load its parts.
pub(crate) type Load = fn(&Spec) -> Result<Arc<dyn Copula>>;

/// A family whose parameters are more than a few numbers, and that has an estimator of its own.
pub(crate) struct Structured {
    pub name: &'static str,
    pub structure: Structure,
    pub load: fn(&Spec, Load) -> Result<Arc<dyn Copula>>,
    pub rotations: fn(usize) -> &'static [Rotation],
    pub default_lists: &'static [DefaultList],
}

impl Structured {
    /// With no rotations and no default list.
    pub(crate) const fn new(
        name: &'static str,
        structure: Structure,
        load: fn(&Spec, Load) -> Result<Arc<dyn Copula>>,
    ) -> Self {
        Self { name, structure, load, rotations: |_| &[], default_lists: &[] }
    }
}

/// What the fit of a [`Structured`] family looks for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Structure {
    /// A correlation matrix, and degrees of freedom within these bounds if it has them.
    Elliptical(Option<[f64; 2]>),
    /// A correlation matrix, degrees of freedom, and one skew or one for each variable.
    SkewT,
    /// Loadings, or a matrix that is shrunk toward theirs, which no composite can fit.
    Factor,
    /// A density on a grid, for pairs.
    Kernel,
    /// The ranks themselves.
    Empirical,
    Cube,
    CubeGaussian,
    Rotated,
    Mixture,
    NestedCube,
    NestedArchimedean,
    Vine,
    /// A copula that changes with time.
    Dynamic,
    /// Copies and mirrors of another copula's variables, which a model finds for itself.
    Embedded,
}

/// The family of a mixture's spec.
pub(crate) const MIXTURE: &str = "mixture";

/// The name of the structure of a copula's `spec`, such as `clayton+gumbel180`.
pub fn name_of(spec: &Spec) -> String {
    match (spec.list("copulas"), spec.nested("copula"), spec.integer("degrees")) {
        (Ok(parts), ..) if spec.family() == MIXTURE => {
            itertools::join(parts.iter().map(name_of), "+")
        }
        (_, Ok(inner), Ok(degrees)) => format!("{}{degrees}", inner.family()),
        _ => spec.family().to_owned(),
    }
}
