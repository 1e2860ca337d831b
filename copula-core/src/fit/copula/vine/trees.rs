//! Which pairs one tree of a vine joins.

use itertools::Itertools;
use ndarray::Array2;

use crate::Result;
use crate::copula::vine::{Forest, Port};
use crate::fit::Intervals;
use crate::numeric::simd::map;
use crate::numeric::{Column, checkpoint, linalg, parallel};
use crate::stats::kendall::{self, Ranked};

/// The conditional cdfs that the trees so far give to the next one.
pub(super) struct Level<'a> {
    pub ports: Vec<Port>,
    pub columns: Vec<Column>,
    /// Those rows of each that are intervals.
    pub intervals: Vec<Intervals>,
    weights: Option<&'a [f64]>,
    /// Whether each involves only variables that will be given.
    pub inside: Vec<bool>,
    ranks: Vec<Ranked>,
}

impl<'a> Level<'a> {
    pub(super) fn new(
        ports: Vec<Port>,
        (columns, intervals): (Vec<Column>, Vec<Intervals>),
        inside: Vec<bool>,
        weights: Option<&'a [f64]>,
    ) -> Result<Self> {
        let ranked = |u: &Column| Ok(Ranked::new(ndarray::aview1(&map!(u in u => u.logit()))));
        Ok(Self {
            ranks: parallel::map(columns.iter(), ranked)?,
            ports,
            columns,
            intervals,
            weights,
            inside,
        })
    }

    /// Kendall's tau of two ports; 0 if one of them is constant.
    pub(super) fn tau(&self, [a, b]: [usize; 2]) -> f64 {
        Some(kendall::weighted_tau(&self.ranks[a], &self.ranks[b], self.weights))
            .filter(|tau| !tau.is_nan())
            .unwrap_or(0.0)
    }

    /// |tau| of every two of the ports at `places`.
    fn strengths(&self, places: &[usize]) -> Result<Array2<f64>> {
        linalg::symmetric(places.len(), 20 * self.columns[0].len(), &|i, j| {
            checkpoint()?;
            Ok(if i == j { 0.0 } else { self.tau([places[j], places[i]]).abs() })
        })
    }

    /// The maximum spanning tree, by Kruskal's method. Pairs of given variables go first, and of
    /// two equally strong ones the earlier.
    pub(super) fn spanning(&self) -> Result<Vec<[usize; 2]>> {
        let by_base = (0..self.ports.len()).sorted_by_key(|&k| self.ports[k].base).collect_vec();
        let groups = by_base.chunk_by(|&a, &b| self.ports[a].base == self.ports[b].base);
        let pairs =
            groups.flat_map(|group| group.iter().copied().array_combinations()).collect_vec();
        let strengths = parallel::map(pairs.chunks(8), |pairs| {
            Ok(pairs.iter().map(|&pair| self.tau(pair).abs()).collect_vec())
        })?;
        let merit = |&([a, b], strength): &([usize; 2], f64)| {
            strength + 2.0 * f64::from(self.inside[a] && self.inside[b])
        };
        let mut forest = Forest::new(self.ports.len());
        let best_first = pairs
            .into_iter()
            .zip(strengths.concat())
            .sorted_by(|a, b| merit(b).total_cmp(&merit(a)));
        let joins = |pair: &[usize; 2]| forest.join(pair.map(|k| self.ports[k].node));
        Ok(best_first.map(|(pair, _)| pair).filter(joins).sorted().collect())
    }

    /// The star around the variable `root`, or else around the most dependent one. Above the
    /// `first` tree, the ports in play are the second of each edge.
    pub(super) fn star(&self, first: bool, root: Option<usize>) -> Result<Vec<[usize; 2]>> {
        let places = (0..self.ports.len()).filter(|k| first || k % 2 == 1).collect_vec();
        let root = match places.iter().position(|&k| Some(self.ports[k].variable) == root) {
            Some(root) => root,
            None => {
                let strengths = self.strengths(&places)?;
                let merit = |k: usize| (self.inside[places[k]], strengths.row(k).sum());
                best(0..places.len(), merit).unwrap_or(0)
            }
        };
        Ok(places.iter().filter(|&&k| k != places[root]).map(|&k| [places[root], k]).collect())
    }

    /// A path through the variables, grown at the end where it gains most; the given ones first.
    pub(super) fn path(&self) -> Result<Vec<usize>> {
        let mut left = (0..self.ports.len()).collect_vec();
        let strengths = self.strengths(&left)?;
        let pairs = left.iter().copied().cartesian_product(left.clone());
        let merit = |(a, b)| ((self.inside[a], self.inside[b] && a != b), strengths[[a, b]]);
        let mut path = vec![best(pairs, merit).map_or(0, |(first, _)| first)];
        loop {
            left.retain(|variable| !path.contains(variable));
            let steps = left.iter().copied().cartesian_product([path.len() - 1, 0]);
            match best(steps, |(next, end)| (self.inside[next], strengths[[next, path[end]]])) {
                Some((next, 0)) if path.len() > 1 => path.insert(0, next),
                Some((next, _)) => path.push(next),
                None => return Ok(path),
            }
        }
    }
}

/// The first of the `choices` with the highest `merit`.
fn best<T: Copy, M: PartialOrd>(
    choices: impl Iterator<Item = T>,
    merit: impl Fn(T) -> M,
) -> Option<T> {
    choices.reduce(|best, next| if merit(next) > merit(best) { next } else { best })
}
