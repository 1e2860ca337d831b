//! The trees of a regular vine, and the orders in which its variables can be drawn.

use std::collections::HashMap;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2};

use crate::copula::base::evaluate::check_variables;
use crate::{Error, Result, limits};

/// The edges of a regular vine, tree by tree.
///
/// An edge is written as the two variables that it joins. What they are conditioned on follows from
/// the trees below it. A vine with fewer than `dim` − 1 trees is truncated: the pairs of the other
/// trees are independent.
///
/// ```
/// use cotail::copula::VineStructure;
///
/// let structure = VineStructure::new(&[[0, 1], [1, 2], [0, 2]])?;
/// assert_eq!(structure.conditioning(2), [1]);
/// assert_eq!(structure.edges(), VineStructure::drawable(&[0, 1, 2], 2)?.edges());
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct VineStructure {
    edges: Vec<[usize; 2]>,
    /// The two slots that each edge reads. Slot v holds variable v, and an edge's
    /// [output](Self::output) one of its variables given all its others.
    inputs: Vec<[usize; 2]>,
    /// Where each tree's edges start, and where the last one's end.
    starts: Vec<usize>,
    order: Vec<usize>,
    /// For each variable of the order: its edge and its side, in each tree that joins it to the
    /// variables before it.
    chains: Vec<Vec<(usize, usize)>>,
}

/// Which nodes a forest has joined so far.
pub(crate) struct Forest(Vec<usize>);

impl Forest {
    pub(crate) fn new(nodes: usize) -> Self {
        Self((0..nodes).collect())
    }

    /// Joins two nodes, unless that would close a cycle.
    pub(crate) fn join(&mut self, nodes: [usize; 2]) -> bool {
        let [a, b] = nodes.map(|mut node| {
            while self.0[node] != node {
                self.0[node] = self.0[self.0[node]];
                node = self.0[node];
            }
            node
        });
        self.0[a] = b;
        a != b
    }
}

/// A slot as the next tree sees it. Two can be joined if they have the same `base`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Port {
    pub variable: usize,
    /// The node that it belongs to.
    pub node: usize,
    /// The node, one tree lower, whose variables it is conditioned on.
    pub base: usize,
}

impl Port {
    pub(crate) fn of_variables(dim: usize) -> Vec<Self> {
        (0..dim).map(|variable| Self { variable, node: variable, base: 0 }).collect()
    }

    /// The two ports of the edge that joins `a` and `b`, and becomes this `node`.
    pub(crate) fn of_edge(node: usize, [a, b]: [Self; 2]) -> [Self; 2] {
        [(a, b), (b, a)].map(|(own, other)| Self { variable: own.variable, node, base: other.node })
    }
}

/// The edges in the first `trees` of a vine of `dim` variables.
fn edge_count(dim: usize, trees: usize) -> usize {
    (1..dim).rev().take(trees).sum()
}

/// The number of trees that a vine of `dim` variables keeps when it is cut after `trees`.
pub(crate) fn check_trees(dim: usize, trees: usize) -> Result<usize> {
    limits::check_dim(dim, 2)?;
    if trees == 0 {
        return Err(Error::input("truncate", "a vine needs at least 1 tree, got 0"));
    }
    limits::check_pairs(edge_count(dim, trees)).map(|()| trees.min(dim - 1))
}

/// Checks that `order` holds each of `dim` variables once.
pub(crate) fn check_order(order: &[usize], dim: usize) -> Result<()> {
    check_variables("order", order, dim)?;
    let problem = format!("must hold each of the {dim} variables, got {}", order.len());
    if order.len() == dim { Ok(()) } else { Err(Error::input("order", problem)) }
}

impl VineStructure {
    /// The structure with these `edges`: those of the first tree, then of the second, and so on.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `edges` is empty, does not fill a whole number of trees, or has a tree
    /// that is not a spanning tree or breaks the proximity condition. [`Error::TooLarge`] beyond
    /// [`MAX_DIM`](crate::limits::MAX_DIM) variables or [`MAX_PAIRS`](crate::limits::MAX_PAIRS)
    /// edges.
    pub fn new(edges: &[[usize; 2]]) -> Result<Self> {
        let Some(last) = edges.iter().flatten().max() else {
            return Err(Error::input("edges", "a vine needs at least one edge"));
        };
        let dim = last.saturating_add(1).max(2);
        limits::check_dim(dim, 2)?;
        limits::check_pairs(edges.len())?;
        let (mut ports, mut inputs, mut starts) = (Port::of_variables(dim), Vec::new(), vec![0]);
        let mut first_slot = 0;
        for tree in 0..Self::trees_of("edges", dim, edges.len())? {
            let (from, to) = (inputs.len(), inputs.len() + dim - 1 - tree);
            let joined = Self::join(&ports, &edges[from..to], tree)?;
            inputs.extend(joined.iter().map(|places| places.map(|place| first_slot + place)));
            let of_edge =
                |(node, at): (usize, &[usize; 2])| Port::of_edge(node, at.map(|k| ports[k]));
            ports = joined.iter().enumerate().flat_map(of_edge).collect();
            first_slot = dim + 2 * from;
            starts.push(to);
        }
        let (edges, order) = (edges.to_vec(), (0..dim).collect_vec());
        Ok(Self { edges, inputs, starts, order: order.clone(), chains: Vec::new() }.nearest(&order))
    }

    /// The number of trees that `count` edges of a vine of `dim` variables fill.
    pub(crate) fn trees_of(argument: &str, dim: usize, count: usize) -> Result<usize> {
        let trees = (1..dim).find(|&trees| edge_count(dim, trees) == count);
        trees.ok_or_else(|| {
            let sizes = (1..dim.min(5)).map(|trees| edge_count(dim, trees)).join(", ");
            let more = if dim > 5 { ", ..." } else { "" };
            let problem = format!(
                "must fill whole trees, which for {dim} variables takes {sizes}{more}; got {count}"
            );
            Error::input(argument, problem)
        })
    }

    /// The places among `ports` that each edge of one tree joins.
    pub(crate) fn join(
        ports: &[Port],
        edges: &[[usize; 2]],
        tree: usize,
    ) -> Result<Vec<[usize; 2]>> {
        let of_variable = (0..ports.len()).into_group_map_by(|&k| ports[k].variable);
        let place: HashMap<_, _> =
            (0..).zip(ports).map(|(k, p)| ((p.variable, p.base), k)).collect();
        let mut forest = Forest::new(edges.len() + 1);
        let join = |&[a, b]: &[usize; 2]| {
            let partner = |&k: &usize| Some([k, *place.get(&(b, ports[k].base))?]);
            let problem = match of_variable.get(&a).and_then(|own| own.iter().find_map(partner)) {
                _ if a == b => "joins a variable to itself".to_owned(),
                None => format!(
                    "breaks the proximity condition: tree {tree} must have an edge with {a} and \
                     an edge with {b} whose other variables are the same"
                ),
                Some(at) if forest.join(at.map(|k| ports[k].node)) => return Ok(at),
                Some(_) => "closes a cycle, so this is no tree".to_owned(),
            };
            Err(Error::input("edges", format!("({a}, {b}) in tree {} {problem}", tree + 1)))
        };
        edges.iter().map(join).collect()
    }

    /// The first `trees` of a canonical vine: tree k joins `order[k]` to each later variable.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `order` is not a permutation of d ≥ 2 variables, or `trees` is 0.
    /// [`Error::TooLarge`] beyond [`MAX_DIM`](crate::limits::MAX_DIM) variables or
    /// [`MAX_PAIRS`](crate::limits::MAX_PAIRS) edges.
    pub fn canonical(order: &[usize], trees: usize) -> Result<Self> {
        Self::by_places(order, trees, |tree, k| [tree, tree + 1 + k])
    }

    /// The first `trees` of a D-vine: tree k joins the variables that are k apart in `order`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `order` is not a permutation of d ≥ 2 variables, or `trees` is 0.
    /// [`Error::TooLarge`] beyond [`MAX_DIM`](crate::limits::MAX_DIM) variables or
    /// [`MAX_PAIRS`](crate::limits::MAX_PAIRS) edges.
    pub fn drawable(order: &[usize], trees: usize) -> Result<Self> {
        Self::by_places(order, trees, |tree, k| [k, tree + 1 + k])
    }

    fn by_places(
        order: &[usize],
        trees: usize,
        at: fn(usize, usize) -> [usize; 2],
    ) -> Result<Self> {
        let (dim, trees) = (order.len(), check_trees(order.len(), trees)?);
        check_order(order, dim)?;
        let tree = |tree| (0..dim - 1 - tree).map(move |k| at(tree, k).map(|place| order[place]));
        Self::new(&(0..trees).flat_map(tree).collect_vec())?.with_order(order)
    }

    /// The structure of a [`matrix`](Self::matrix).
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `matrix` is a valid R-vine matrix of size 2 or more, with variables
    /// counted from 1.
    pub fn from_matrix(matrix: ArrayView2<usize>) -> Result<Self> {
        let (dim, wrong) = (matrix.nrows(), |problem: &str| Error::input("matrix", problem));
        if dim < 2 || matrix.ncols() != dim {
            return Err(wrong("must be square, with at least 2 rows"));
        }
        let trees = (0..dim - 1).take_while(|&tree| matrix[[tree, 0]] != 0).count();
        let valid = |((i, j), &entry): ((usize, usize), &usize)| {
            let used = i + j == dim - 1 || (i + j < dim && i < trees);
            if used { (1..=dim).contains(&entry) } else { entry == 0 }
        };
        if !matrix.indexed_iter().all(valid) {
            return Err(wrong(&format!(
                "must hold variables from 1 to {dim} on its antidiagonal and in whole rows above \
                 it, and 0 elsewhere"
            )));
        }
        let own = |j: usize| matrix[[dim - 1 - j, j]] - 1;
        let tree = |i| (0..dim - 1 - i).map(move |j| [own(j), matrix[[i, j]] - 1]);
        Self::new(&(0..trees).flat_map(tree).collect_vec())
            .and_then(|structure| structure.with_order(&(0..dim).rev().map(own).collect_vec()))
            .map_err(|e| wrong(&format!("with variables counted from 0, {}", e.problem())))
    }

    /// The structure as vinecopulib writes it, with variables counted from 1. Column j has a
    /// variable on the antidiagonal, and in row k the one that tree k + 1 joins it to.
    pub fn matrix(&self) -> Array2<usize> {
        let (dim, mut matrix) = (self.dim(), Array2::zeros((self.dim(), self.dim())));
        for (place, chain) in self.chains.iter().enumerate() {
            matrix[[place, dim - 1 - place]] = self.order[place] + 1;
            for (tree, &(edge, side)) in chain.iter().enumerate() {
                matrix[[tree, dim - 1 - place]] = self.edges[edge][1 - side] + 1;
            }
        }
        matrix
    }

    /// The same edges with another [`order`](Self::order), which the trees must allow.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `order` is not a permutation of the variables, or is not a sampling
    /// order of these trees.
    pub fn with_order(self, order: &[usize]) -> Result<Self> {
        check_order(order, self.dim())?;
        let found = self.nearest(order);
        match order.iter().zip(&found.order).rfind(|(wanted, found)| wanted != found) {
            None => Ok(found),
            Some((wanted, _)) => Err(Error::input(
                "order",
                format!(
                    "variable {wanted} cannot come so late: the edges of those before it are \
                     conditioned on it"
                ),
            )),
        }
    }

    /// The same edges in the order nearest to `wanted`. Any start of `wanted` that makes a vine by
    /// itself is a start of the result.
    ///
    /// A variable can come last if each tree has just one edge with it. So they are taken off from
    /// the end, each time the latest that can be.
    pub(crate) fn nearest(mut self, wanted: &[usize]) -> Self {
        let mut remaining = vec![Vec::new(); wanted.len()];
        for (edge, ends) in self.edges.iter().enumerate() {
            (0..2).for_each(|side| remaining[ends[side]].push((edge, side)));
        }
        let (mut left, mut order, mut chains) = (wanted.to_vec(), Vec::new(), Vec::new());
        while !left.is_empty() {
            let trees = self.trees().min(left.len() - 1);
            let once_in_each = |&variable: &usize| {
                remaining[variable].iter().map(|&(edge, _)| self.tree_of(edge)).eq(0..trees)
            };
            let variable = left.remove(left.iter().rposition(once_in_each).unwrap_or(0));
            let chain = std::mem::take(&mut remaining[variable]);
            for &(edge, side) in &chain {
                remaining[self.edges[edge][1 - side]].retain(|own| own.0 != edge);
            }
            order.push(variable);
            chains.push(chain);
        }
        order.reverse();
        chains.reverse();
        (self.order, self.chains) = (order, chains);
        self
    }

    /// The number of variables.
    pub fn dim(&self) -> usize {
        self.order.len()
    }

    /// The number of trees.
    pub fn trees(&self) -> usize {
        self.starts.len() - 1
    }

    /// The two variables of each edge, tree after tree.
    pub fn edges(&self) -> &[[usize; 2]] {
        &self.edges
    }

    /// The order in which the variables are drawn, each given those before it.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The tree that holds `edge`, counted from 0.
    pub fn tree_of(&self, edge: usize) -> usize {
        self.starts.partition_point(|&start| start <= edge) - 1
    }

    /// The conditioning set of `edge`, in increasing order.
    pub fn conditioning(&self, edge: usize) -> Vec<usize> {
        let (mut slot, mut found) = (self.inputs.get(edge).map_or(0, |slots| slots[0]), Vec::new());
        while let Some(output) = slot.checked_sub(self.dim()) {
            found.push(self.edges[output / 2][1 - output % 2]);
            slot = self.inputs[output / 2][output % 2];
        }
        found.sort_unstable();
        found
    }

    /// The numbers of the edges in `tree`.
    pub(crate) fn edges_of(&self, tree: usize) -> std::ops::Range<usize> {
        self.starts[tree]..self.starts[tree + 1]
    }

    pub(crate) fn inputs(&self) -> &[[usize; 2]] {
        &self.inputs
    }

    /// The slot of the variable on one `side` of `edge`, given the other and the conditioning ones.
    pub(crate) fn output(&self, edge: usize, side: usize) -> usize {
        self.dim() + 2 * edge + side
    }

    pub(crate) fn slots(&self) -> usize {
        self.output(self.edges.len(), 0)
    }

    pub(super) fn chains(&self) -> &[Vec<(usize, usize)>] {
        &self.chains
    }

    /// How many variables of the order it takes to reach all that are `wanted`.
    pub(super) fn reach(&self, wanted: impl Fn(usize) -> bool) -> usize {
        self.order.iter().rposition(|&variable| wanted(variable)).map_or(0, |place| place + 1)
    }
}
