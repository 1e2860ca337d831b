//! The θ of each group of a nested Archimedean copula, and the search for its tree.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::Array2;

use super::{Coordinate, Effort, Estimator, Rows, climb, quotient, relative};
use crate::Result;
use crate::copula::{Copula, Kind, NestedArchimedean, Tree, from_tau};
use crate::numeric::Column;
use crate::numeric::search::{Ending, Scale};
use crate::numeric::simd::map;

/// Those of the amount by which a group's θ passes its parent's, or the root's that of independence.
const RISES: [f64; 2] = [0.0, 1_000.0];

#[derive(Clone)]
pub(super) struct NestedArchimedeanEstimator {
    pub kind: Kind,
    pub tree: Tree,
    /// The name of the thetas, unless they are held.
    pub free: Option<Arc<str>>,
    /// The families to choose among, if the tree is still to be found.
    pub open: Vec<Kind>,
}

/// The tree that joins the two groups with the highest mean `tau` between them, again and again. That
/// mean stands in the place of each θ.
fn by_average_linkage(tau: &Array2<f64>) -> Tree {
    let dim = tau.nrows();
    let mut tree =
        Tree { thetas: vec![0.0; dim - 1], homes: vec![0; dim], parents: vec![0; dim - 1] };
    // Each cluster goes by its first variable, and has a size and its group, if it is one.
    let (mut means, mut clusters) = (tau.clone(), vec![(1.0, None); dim]);
    let mut left = (0..dim).collect_vec();
    for group in (0..dim - 1).rev() {
        let pairs = left.iter().copied().array_combinations();
        let Some([a, b]) = pairs.max_by(|&x, &y| means[x].total_cmp(&means[y])) else { break };
        tree.thetas[group] = means[[a, b]];
        for own in [a, b] {
            *clusters[own]
                .1
                .map_or(&mut tree.homes[own], |inner: usize| &mut tree.parents[inner]) = group;
        }
        let sizes = [clusters[a].0, clusters[b].0];
        for &k in &left {
            means[[a, k]] =
                (sizes[0] * means[[a, k]] + sizes[1] * means[[b, k]]) / (sizes[0] + sizes[1]);
            means[[k, a]] = means[[a, k]];
        }
        clusters[a] = (sizes[0] + sizes[1], Some(group));
        left.retain(|&k| k != b);
    }
    tree
}

/// The mean `tau` of the pairs that each group joins.
fn mean_taus(tree: &Tree, tau: &Array2<f64>) -> Vec<f64> {
    let mut sums = vec![[0.0; 2]; tree.thetas.len()];
    for pair in (0..tau.nrows()).array_combinations() {
        let [total, count] = &mut sums[tree.joining(pair)];
        (*total, *count) = (*total + tau[pair], *count + 1.0);
    }
    sums.into_iter().map(|[total, count]| total / count).collect()
}

/// The group whose value is the least above its parent's, and by how much.
fn weakest(tree: &Tree, values: &[f64]) -> Option<(usize, f64)> {
    let gaps = (1..values.len()).map(|group| (group, values[group] - values[tree.parents[group]]));
    gaps.min_by(|a, b| a.1.total_cmp(&b.1))
}

impl NestedArchimedeanEstimator {
    fn floor_of(&self, group: usize) -> f64 {
        if group == 0 { self.kind.least() } else { self.tree.thetas[self.tree.parents[group]] }
    }

    /// Gives each group the θ of the mean `tau` of its pairs, or its parent's if that is more.
    fn follow(&mut self, tau: &Array2<f64>) -> Result<()> {
        for (group, tau) in mean_taus(&self.tree, tau).into_iter().enumerate() {
            let pair = from_tau(self.kind.family().name(), tau.clamp(0.0, 0.99), 2)?;
            self.tree.thetas[group] = pair.spec().number("theta")?.max(self.floor_of(group));
        }
        Ok(())
    }

    /// The likeliest of the open families, on the tree of `tau` less the groups that are within its
    /// error. With `by_likelihood` their thetas are then fitted, and groups go for as long as BIC falls.
    fn search(&mut self, rows: Rows, by_likelihood: bool) -> Result<Ending> {
        let (tau, n) = (rows.kendall_tau()?, rows.unit * rows.total_weight());
        let mut tree = by_average_linkage(&tau);
        while let Some((group, _)) =
            weakest(&tree, &mean_taus(&tree, &tau)).filter(|own| own.1 < 0.5 / n.sqrt())
        {
            tree = tree.without(group);
        }
        let fit = |kind: Kind, tree: Tree| -> Result<(f64, Ending, Self)> {
            let mut own = Self { kind, tree, free: self.free.clone(), open: Vec::new() };
            own.follow(&tau)?;
            let ending = if by_likelihood { climb(&mut own, rows)? } else { Ending::Converged };
            let price = 0.5 * n.max(2.0).ln() * own.tree.thetas.len() as f64;
            Ok((rows.unit * rows.loglik(&*own.copula()?)? - price, ending, own))
        };
        let mut best = fit(self.open[0], tree.clone())?;
        for &kind in &self.open[1..] {
            best = std::cmp::max_by(best, fit(kind, tree.clone())?, |a, b| a.0.total_cmp(&b.0));
        }
        loop {
            let Self { kind, tree, .. } = &best.2;
            let tau_at = |&theta: &f64| kind.family().member(&[theta], 2)?.kendall_tau();
            let group = weakest(tree, &tree.thetas.iter().map(tau_at).collect::<Result<Vec<_>>>()?);
            match group.map(|(group, _)| fit(*kind, tree.without(group))).transpose()? {
                Some(next) if next.0 >= best.0 => best = next,
                _ => break,
            }
        }
        *self = best.2;
        Ok(best.1)
    }
}

impl Estimator for NestedArchimedeanEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(NestedArchimedean::of(self.kind, self.tree.clone())?))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        let coordinate = |(group, name): (usize, &Arc<str>)| Coordinate {
            name: name.clone(),
            value: libm::asinh((self.tree.thetas[group] - self.floor_of(group)).min(RISES[1])),
            bounds: RISES.map(libm::asinh),
            step: 5e-4,
        };
        (0..self.tree.thetas.len()).zip(self.free.iter().cycle()).map(coordinate).collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        for (group, x) in (0..self.coordinates().len()).zip(x) {
            self.tree.thetas[group] = self.floor_of(group) + Scale::Asinh.value(x, RISES);
        }
        true
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (density, coordinates) =
            (relative(&self.copula()?.logpdf_block(u)?, ln_scale), self.coordinates());
        let slope = |(k, coordinate): (usize, &Coordinate)| {
            let score = quotient(coordinate, &|x| {
                let mut moved = self.clone();
                let values = coordinates.iter().enumerate();
                moved.set(&mut values.map(|(j, own)| if j == k { x } else { own.value }));
                moved.copula()?.logpdf_block(u)
            })?;
            Ok(map!(score in score, f in density => score * f))
        };
        coordinates.iter().enumerate().map(slope).collect()
    }

    fn start(&mut self, _: &Array2<f64>) {}

    fn improve(&mut self, rows: Rows, _: Effort) -> Result<Ending> {
        if self.open.is_empty() { climb(self, rows) } else { self.search(rows, true) }
    }

    fn match_tau(&mut self, rows: Rows) -> Result<Option<String>> {
        match self.open.is_empty() {
            true => self.follow(&rows.kendall_tau()?)?,
            false => drop(self.search(rows, false)?),
        }
        Ok(None)
    }
}
