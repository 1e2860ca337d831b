//! Nested Archimedean copulas: groups of variables inside groups, each with a θ of its own.

mod derivatives;
mod tree;

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
pub use tree::Nest;
pub(crate) use tree::Tree;

use super::{AnyGenerator, add_logs, clayton, frank, gumbel, joe};
use crate::copula::base::evaluate::check_variables;
use crate::copula::base::family::{Structure, Structured};
use crate::copula::base::sampling::by_inversion;
use crate::copula::base::sequential::invert;
use crate::copula::{Copula, Family, Independence, Rotation};
use crate::numeric::math::{exp, ln, min};
use crate::numeric::simd::map;
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint};
use crate::{Error, Param, Result, Spec};

pub(crate) const NAME: &str = "nested_archimedean";
pub(crate) const FAMILY: Structured = Structured {
    rotations: |_| &[Rotation::Deg180],
    ..Structured::new(NAME, Structure::NestedArchimedean, |spec, _| {
        Ok(Arc::new(NestedArchimedean::from_spec(spec)?))
    })
};

/// Under a weaker root, Clayton's frailties are too large to be drawn in pieces.
const WEAKEST_DRAWN: f64 = 0.02;

/// The family of every group.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Clayton,
    Gumbel,
    Frank,
    Joe,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Clayton, Self::Gumbel, Self::Frank, Self::Joe];
    /// It stands for a θ of 0, at which the formulas have no value.
    const WEAKEST: f64 = 1e-13;

    pub(crate) fn family(self) -> &'static dyn Family {
        match self {
            Self::Clayton => &clayton::FAMILY,
            Self::Gumbel => &gumbel::FAMILY,
            Self::Frank => &frank::FAMILY,
            Self::Joe => &joe::FAMILY,
        }
    }

    /// The θ of independence.
    pub(crate) fn least(self) -> f64 {
        f64::from(matches!(self, Self::Gumbel | Self::Joe))
    }

    fn has_whole_frailty(self) -> bool {
        matches!(self, Self::Frank | Self::Joe)
    }

    fn generator(self, theta: f64) -> Result<Arc<dyn AnyGenerator>> {
        let theta = theta.max(Self::WEAKEST);
        Ok(match self {
            Self::Clayton => Arc::new(clayton::Formulas::new(theta)),
            Self::Gumbel => Arc::new(gumbel::Formulas::new(theta)),
            Self::Frank => Arc::new(frank::Formulas::new(theta)),
            Self::Joe => Arc::new(joe::Formulas::new(theta)?),
        })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.family().name())
    }
}

/// A nested (hierarchical) Archimedean copula, with one generator family ψ and a θ for each group.
///
/// ```text
/// C(u) = ψ_θ(Σₖ ψ_θ⁻¹(Cₖ))
/// ```
///
/// Each child Cₖ is a variable or a group of the same form. Every θ lies in the family's domain of
/// positive dependence, and no group has a smaller θ than its parent. Two variables have the
/// family's copula, with the θ of the smallest group that holds both.
///
/// The [spec](Copula::spec) has the `thetas` of the groups, from the root down, and the `holders`:
/// the parent group of each variable, and then of each group but the root.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, Nest, NestedArchimedean};
///
/// let pair = Nest::Group(3.0, vec![Nest::Variable(1), Nest::Variable(2)]);
/// let copula = NestedArchimedean::new("clayton", 1.0, &[Nest::Variable(0), pair])?;
/// let density = copula.pdf(ndarray::array![[0.3, 0.5, 0.7]].view())?[0];
/// assert!((density - 1.235_915_725_647_15).abs() < 1e-13);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NestedArchimedean {
    pub(crate) kind: Kind,
    pub(crate) tree: Tree,
    generators: Vec<Arc<dyn AnyGenerator>>,
}

impl NestedArchimedean {
    /// The copula whose root has this `theta` and these `children`. The `generator` is `"clayton"`,
    /// `"gumbel"`, `"frank"` or `"joe"`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the generator is unknown, a θ is outside the family's domain, a variable
    /// from 0 up is missing or repeated, a group has fewer than two children, or a group has a
    /// smaller θ than its parent.
    pub fn new(generator: &str, theta: f64, children: &[Nest]) -> Result<Self> {
        Self::of(Error::choose("generator", generator, Kind::ALL)?, Tree::of(theta, children)?)
    }

    pub(crate) fn of(kind: Kind, tree: Tree) -> Result<Self> {
        tree.check(kind.least())?;
        let generators = tree.thetas.iter().map(|&theta| kind.generator(theta)).try_collect()?;
        Ok(Self { kind, tree, generators })
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self> {
        let tree = Tree::from_holders(spec.numbers("thetas")?, &spec.indices("holders")?)?;
        Self::of(Error::choose("generator", spec.text("generator")?, Kind::ALL)?, tree)
    }

    /// The cdf of the last of `u` given the others, whose log-density is `before`.
    fn conditional(&self, u: &[Column], before: &[f64]) -> Result<Column> {
        let joint = self.derivative(u, u.len() - 1)?.1;
        Ok(map!(joint in joint, before in before => Prob::from_ln(min(joint - before, 0.0))))
    }

    /// The logarithms of a group's frailties, given those of its parent.
    fn ln_frailties(&self, group: usize, outer: &[f64], stream: &mut Stream) -> Result<Vec<f64>> {
        let ratio = self.tree.thetas[group] / self.tree.thetas[self.tree.parents[group]];
        if ratio == 1.0 {
            return Ok(outer.to_vec());
        }
        let stable = Kind::Gumbel.generator(ratio)?;
        if self.kind == Kind::Gumbel {
            return Ok(map!(v in outer, s in stable.draws(stream, outer.len())? => ratio * v + s));
        }
        // Clayton's is a tilted stable variable. It is drawn as a sum of so many that each is kept with
        // a chance of 1/e or more (Hofert, 2011).
        let mut left: Vec<f64> = map!(v in outer => exp(v).ceil().max(1.0));
        let scales: Vec<f64> = map!(v in outer, pieces in left => ratio * (v - ln(pieces)));
        let (mut totals, mut open) =
            (vec![f64::NEG_INFINITY; outer.len()], (0..outer.len()).collect_vec());
        while !open.is_empty() {
            checkpoint()?;
            let own = open.iter().map(|&row| scales[row]).collect_vec();
            let tried: Vec<f64> =
                map!(scale in own, s in stable.draws(stream, open.len())? => scale + s);
            let mut sums = open.iter().map(|&row| totals[row]).collect_vec();
            add_logs(&mut sums, &tried);
            let limits = stream.ln_exponentials(open.len());
            for (k, &row) in open.iter().enumerate().filter(|&(k, _)| tried[k] < limits[k]) {
                (totals[row], left[row]) = (sums[k], left[row] - 1.0);
            }
            open.retain(|&row| left[row] > 0.0);
        }
        Ok(totals)
    }
}

impl Copula for NestedArchimedean {
    fn dim(&self) -> usize {
        self.tree.homes.len()
    }

    fn spec(&self) -> Spec {
        Spec::new(NAME)
            .with("generator", Param::Text(self.kind.to_string()))
            .with("thetas", Param::Vector(self.tree.thetas.clone()))
            .with("holders", Param::Indices(self.tree.holders()))
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        if variables.len() < 2 {
            return Ok(Arc::new(Independence::new(variables.len())?));
        }
        match self.tree.subset(variables) {
            tree if tree.thetas.len() > 1 => Ok(Arc::new(Self::of(self.kind, tree)?)),
            tree => self.kind.family().member(&tree.thetas, variables.len()),
        }
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        Ok(self.derivative(u, u.len())?.1)
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        Ok(self.derivative(u, 0)?.0.iter().map(|c| Estimate::exact(c.value())).collect())
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        let later = |k: usize| self.conditional(&u[..=k], &self.derivative(&u[..k], k)?.1);
        self.subset(&[0, 1])?
            .rosenblatt_block(&u[..2])?
            .into_iter()
            .map(Ok)
            .chain((2..u.len()).map(later))
            .collect()
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let mut u = match known {
            ..2 => self.subset(&[0, 1])?.inverse_rosenblatt_block(&w[..2], 1)?,
            _ => w[..known].to_vec(),
        };
        for k in u.len()..w.len() {
            u[k - 1] = map!(u in u[k - 1] => u.interior());
            let before = self.derivative(&u, k)?.1;
            let mut cdf = |v: &[Prob]| self.conditional(&[&u[..], &[v.to_vec()]].concat(), &before);
            u.push(invert(&mut cdf, &w[k])?);
        }
        Ok(u)
    }

    /// McNeil's method, with a frailty for each group. Frank's and Joe's are sums of without limit many
    /// terms, so those copulas are drawn by inversion.
    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        let root = self.tree.thetas[0];
        if self.kind.has_whole_frailty() || root < WEAKEST_DRAWN {
            return by_inversion(self, stream, rows);
        }
        let is_free = root == self.kind.least();
        let mut ln_v =
            vec![if is_free { vec![0.0; rows] } else { self.generators[0].draws(stream, rows)? }];
        for (group, &parent) in self.tree.parents.iter().enumerate().skip(1) {
            ln_v.push(self.ln_frailties(group, &ln_v[parent], stream)?);
        }
        let column = |&home: &usize| {
            let ln_t =
                map!(ln_e in stream.ln_exponentials(rows), ln_v in ln_v[home] => ln_e - ln_v);
            self.generators[home].values(&ln_t)
        };
        Ok(self.tree.homes.iter().map(column).collect())
    }

    fn is_exchangeable(&self) -> bool {
        self.tree.thetas.iter().all_equal()
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        self.subset(&[0, 1])?.tail_limit(rotation)
    }
}
