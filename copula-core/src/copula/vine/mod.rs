//! Regular vines: a copula of many variables, made of one pair copula for each edge of its trees.

mod given;
mod pass;
mod structure;
mod summary;

use std::sync::Arc;

use super::base::evaluate::check_variables;
use super::base::sequential::Condition;
use super::base::{lattice, measures};
use super::{Copula, Independence, Rotation};
use crate::copula::base::family::{Load, Structure, Structured};
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Estimate, Prob, Stream, parallel};
use crate::{Error, Label, Param, Result, Spec, check, limits};
use itertools::Itertools;
pub(crate) use pass::Link;
use pass::{Pass, Span};
pub use structure::VineStructure;
pub(crate) use structure::{Forest, Port, check_order, check_trees};

pub(crate) const NAME: &str = "vine";
pub(crate) const FAMILY: Structured =
    Structured::new(NAME, Structure::Vine, |spec, load| Ok(Arc::new(Vine::build(spec, load)?)));
/// A cdf takes at most about this many evaluations of a pair for each shift of its points.
const CDF_WORK: usize = 1 << 19;

/// A regular vine copula, whose density is a product of bivariate copula densities, one per edge.
///
/// ```text
/// c(u) = Π c_{ij|D}(F(uᵢ | u_D), F(uⱼ | u_D))
/// ```
///
/// An edge of the [structure](VineStructure) joins variables i and j given the set D, and may hold
/// any bivariate copula. The first argument of a pair copula is the first variable of its edge.
///
/// The [Rosenblatt transform](Copula::rosenblatt) takes the variables in the structure's
/// [order](VineStructure::order), and leaves each in its own column. A vine displays as a table of
/// its trees.
///
/// # Examples
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::{Clayton, Copula, Gaussian, Vine};
///
/// let crashes = Arc::new(Clayton::new(2.0, 2)?);
/// let rest = Arc::new(Gaussian::pair(0.1)?);
/// let vine = Vine::canonical(&[0, 1, 2], vec![crashes.clone(), crashes, rest])?;
/// assert_eq!(vine.kendall_tau_matrix()?[[0, 2]], 0.5);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Vine {
    structure: Arc<VineStructure>,
    links: Vec<Link>,
    spans: Vec<Span>,
    names: Option<Vec<String>>,
    plans: given::Plans,
}

impl Vine {
    /// The vine with one of `pairs` on each edge of `structure`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there is one bivariate copula per edge. [`Error::TooLarge`] if the
    /// result exceeds [`MAX_DEPTH`](crate::limits::MAX_DEPTH) or
    /// [`MAX_PARTS`](crate::limits::MAX_PARTS).
    pub fn new(structure: VineStructure, pairs: Vec<Arc<dyn Copula>>) -> Result<Self> {
        let (edges, found) = (structure.edges().len(), pairs.len());
        if found != edges {
            let problem = format!("must hold one copula for each of {edges} edges, got {found}");
            return Err(Error::input("pairs", problem));
        }
        if let Some(k) = pairs.iter().position(|pair| pair.dim() != 2) {
            let problem = format!("number {k} has {} variables, and not 2", pairs[k].dim());
            return Err(Error::input("pairs", problem));
        }
        let vine = Self::of(Arc::new(structure), pairs.into_iter().map(Link::new).try_collect()?);
        limits::check_nesting(&vine.spec()).map(|()| vine)
    }

    /// The vine of arguments that are known to be valid.
    pub(crate) fn of(structure: Arc<VineStructure>, links: Vec<Link>) -> Self {
        let spans = pass::spans(&structure);
        Self { structure, links, spans, names: None, plans: given::Plans::default() }
    }

    /// The [canonical](VineStructure::canonical) vine of as many trees as `pairs` fill. A tree's
    /// root is the first argument of its pairs.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `order` is not a permutation of two or more variables, or `pairs` are
    /// not bivariate copulas that fill a whole number of trees. [`Error::TooLarge`] beyond
    /// [`MAX_DIM`](crate::limits::MAX_DIM) variables or [`MAX_PAIRS`](crate::limits::MAX_PAIRS)
    /// pairs.
    pub fn canonical(order: &[usize], pairs: Vec<Arc<dyn Copula>>) -> Result<Self> {
        Self::new(VineStructure::canonical(order, Self::filled(order, pairs.len())?)?, pairs)
    }

    /// The [D-vine](VineStructure::drawable) of as many trees as `pairs` fill.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `order` is not a permutation of two or more variables, or `pairs` are
    /// not bivariate copulas that fill a whole number of trees. [`Error::TooLarge`] beyond
    /// [`MAX_DIM`](crate::limits::MAX_DIM) variables or [`MAX_PAIRS`](crate::limits::MAX_PAIRS)
    /// pairs.
    pub fn drawable(order: &[usize], pairs: Vec<Arc<dyn Copula>>) -> Result<Self> {
        Self::new(VineStructure::drawable(order, Self::filled(order, pairs.len())?)?, pairs)
    }

    fn filled(order: &[usize], pairs: usize) -> Result<usize> {
        limits::check_dim(order.len(), 2).map_err(|error| error.renamed("dim", "len(order)"))?;
        VineStructure::trees_of("pairs", order.len(), pairs)
    }

    /// The same vine with a distinct name for each variable, for its summary.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there is one distinct name per variable.
    pub fn with_names(mut self, names: impl IntoIterator<Item: Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check::names(&names.iter().cloned().map(Label::from).collect_vec(), self.dim())?;
        self.names = Some(names);
        Ok(self)
    }

    fn build(spec: &Spec, load: Load) -> Result<Self> {
        let pairs = spec.list("pairs")?.iter().map(load).try_collect()?;
        Self::new(Self::structure_of(spec)?, pairs)?.named(Self::names_of(spec)?)
    }

    pub(crate) fn structure_of(spec: &Spec) -> Result<VineStructure> {
        let structure = VineStructure::new(&spec.edges("edges")?)?;
        match spec.get("order") {
            Some(_) => structure.with_order(&spec.indices("order")?),
            None => Ok(structure),
        }
    }

    pub(crate) fn names_of(spec: &Spec) -> Result<Option<Vec<String>>> {
        spec.get("names").map(|_| spec.words("names").map(<[String]>::to_vec)).transpose()
    }

    /// The same, with these `names` if there are any.
    pub(crate) fn named(self, names: Option<Vec<String>>) -> Result<Self> {
        names.into_iter().try_fold(self, Self::with_names)
    }

    /// Its edges and its order.
    pub fn structure(&self) -> &VineStructure {
        &self.structure
    }

    /// The copula on each edge.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = &Arc<dyn Copula>> {
        self.links.iter().map(Link::pair)
    }

    /// The variables' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// Each variable's column of `step`, which takes them in the vine's order.
    fn by_variable(
        &self,
        step: &mut dyn FnMut(&mut Pass, usize) -> Result<Column>,
    ) -> Result<Vec<Column>> {
        let (mut pass, mut columns) = (Pass::new(self, self.dim()), vec![Vec::new(); self.dim()]);
        for &variable in self.structure.order() {
            columns[variable] = step(&mut pass, variable)?;
        }
        Ok(columns)
    }

    /// The chance that each variable is below its limit, or with `upper` above the complement.
    fn mass(&self, limits: &[Prob], upper: bool) -> Result<Estimate> {
        // The tightest limits go first, where they are integrated best. Those at 1 may drop out.
        let tightest = |&i: &usize, &j: &usize| limits[i].logit().total_cmp(&limits[j].logit());
        let wanted = (0..self.dim()).sorted_by(tightest).collect_vec();
        let structure = VineStructure::clone(&self.structure).nearest(&wanted);
        let reach = structure.reach(|j| limits[j].complement() > Prob::MIN_TAIL).max(2);
        let vine = Self::of(Arc::new(structure), self.links.clone());
        let edges: usize = vine.structure.chains()[..reach].iter().map(Vec::len).sum();
        lattice::integrate(reach - 1, CDF_WORK / edges, &|points| {
            let rows = points[0].len();
            let (mut pass, mut weights) = (Pass::new(&vine, reach), vec![1.0; rows]);
            for (k, &variable) in vine.structure.order()[..reach].iter().enumerate() {
                let inside = pass.cdf(vec![limits[variable].flip_if(upper); rows])?;
                update!(weight in weights, p in inside => weight * p.flip_if(upper).value());
                if let Some(w) = points.get(k) {
                    pass.draw(map!(w in w, p in inside =>
                        Prob::new(w * p.flip_if(upper).value()).flip_if(upper).interior()))?;
                }
            }
            Ok(weights)
        })
    }

    /// The copula of a vine of two variables.
    fn only_pair(&self) -> Result<&Arc<dyn Copula>> {
        match self.dim() {
            2 => Ok(self.links[0].led_by(self.structure.edges()[0][0])),
            dim => Err(measures::no_common_value(dim)),
        }
    }
}

impl Copula for Vine {
    fn dim(&self) -> usize {
        self.structure.dim()
    }

    fn spec(&self) -> Spec {
        let spec = Spec::new(NAME)
            .with("edges", Param::Edges(self.structure.edges().to_vec()))
            .with("pairs", Param::List(self.pairs().map(|pair| pair.spec()).collect()))
            .with("order", Param::Indices(self.structure.order().to_vec()));
        self.names.iter().fold(spec, |spec, names| spec.with("names", Param::Words(names.clone())))
    }

    /// Fails with [`Error::Unsupported`] unless the `variables` make a vine by themselves.
    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        let (count, mut place) = (variables.len(), vec![None; self.dim()]);
        if count < 2 {
            return Ok(Arc::new(Independence::new(count)?));
        }
        variables.iter().enumerate().for_each(|(k, &variable)| place[variable] = Some(k));
        let trees = self.structure.trees().min(count - 1);
        // An edge is inside if its variables are, and so are the edges that it reads.
        let mut inside = place.iter().map(Option::is_some).collect_vec();
        let (mut edges, mut links) = (Vec::new(), Vec::new());
        for (edge, inputs) in self.structure.inputs().iter().enumerate() {
            let kept = inputs.iter().all(|&slot| inside[slot]);
            inside.extend([kept; 2]);
            if kept {
                edges.push(self.structure.edges()[edge].map(|j| place[j].unwrap_or(0)));
                links.push(self.links[edge].clone());
            }
        }
        if edges.len() != (1..count).rev().take(trees).sum::<usize>() {
            return Err(Error::Unsupported(format!(
                "the variables {variables:?} do not make a vine by themselves, so their copula \
                 has no formula; draw from the whole vine"
            )));
        }
        match count {
            2 => Ok(links[0].led_by(edges[0][0]).clone()),
            _ => {
                let own = |names: &[String]| variables.iter().map(|&j| names[j].clone()).collect();
                let vine = Self::of(Arc::new(VineStructure::new(&edges)?), links);
                Ok(Arc::new(Self { names: self.names().map(own), ..vine }))
            }
        }
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        let (mut pass, mut total) = (Pass::new(self, self.dim()), vec![0.0; u[0].len()]);
        for &variable in self.structure.order() {
            pass.weigh(u[variable].clone(), &mut total)?;
        }
        Ok(total)
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        self.rotated_cdf_block(Rotation::Deg0, u)
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim())?;
        if let Ok(pair) = self.only_pair() {
            return pair.rotated_cdf_block(rotation, u);
        }
        parallel::map(0..u[0].len(), |row| {
            self.mass(&u.iter().map(|u| u[row]).collect_vec(), rotation == Rotation::Deg180)
        })
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        match self.only_pair() {
            Ok(pair) => pair.rosenblatt_block(u),
            Err(_) => self.by_variable(&mut |pass, variable| pass.fix(u[variable].clone())),
        }
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        if let Ok(pair) = self.only_pair() {
            return pair.inverse_rosenblatt_block(w, known);
        }
        let known = if known > 1 { known } else { 0 };
        if self.structure.reach(|variable| variable < known) > known {
            let problem = "the known variables are not the first in the vine's order";
            return Err(Error::Unsupported(problem.to_owned()));
        }
        self.by_variable(&mut |pass, variable| match variable < known {
            true => pass.fix(w[variable].clone()).map(|_| w[variable].clone()),
            false => pass.draw(w[variable].clone()),
        })
    }

    fn sample_given_block(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        self.draw_given(stream, rows, given)
    }

    fn condition(&self, given: &[Prob]) -> Result<Condition> {
        Ok(self.plan(given)?.condition)
    }

    fn jumps(&self, variable: usize) -> Vec<Prob> {
        let first_tree = self.structure.edges().iter().zip(self.pairs()).take(self.dim() - 1);
        let of_edge = |(ends, pair): (&[usize; 2], &Arc<dyn Copula>)| {
            ends.iter().position(|&end| end == variable).map(|side| pair.jumps(side))
        };
        first_tree.filter_map(of_edge).flatten().collect()
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        self.only_pair()?.tail_limit(rotation)
    }

    fn kendall_tau(&self) -> Result<f64> {
        self.only_pair()?.kendall_tau()
    }

    fn spearman_rho(&self) -> Result<f64> {
        self.only_pair()?.spearman_rho()
    }
}
