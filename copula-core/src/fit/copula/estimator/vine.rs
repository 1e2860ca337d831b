//! A vine of fixed structure and families.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, array};

use super::{Coordinate, Effort, Estimator, Rows, climb, quotient, relative};
use crate::Result;
use crate::copula::vine::Link;
use crate::copula::{Copula, Vine, VineStructure};
use crate::fit::inference::covariance::moved;
use crate::fit::inference::margin_error::by_logit;
use crate::numeric::search::Ending;
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, checkpoint, parallel};

#[derive(Clone)]
pub(super) struct VineEstimator {
    pub structure: Arc<VineStructure>,
    pub pairs: Vec<Box<dyn Estimator>>,
    pub names: Option<Vec<String>>,
}

/// The coordinates of a pair. Its scores in a vine are differences, which need longer steps than
/// the formula for a correlation's does.
fn coordinates_of(pair: &dyn Estimator) -> Vec<Coordinate> {
    let longer = |c: Coordinate| match c.name.ends_with("corr") {
        true => Coordinate { step: 50.0 * c.step, ..c },
        false => c,
    };
    pair.coordinates().into_iter().map(longer).collect()
}

/// The derivative of the later trees' log-density by the logit of a slot, if they read it.
type Pull = Option<Vec<f64>>;

/// What an edge adds to each row's log-density: its own, and to first order that of the later
/// trees, through the `pulls` on its two outputs.
fn effect(link: &Link, u: &[Column], pulls: &[Pull]) -> Result<Vec<f64>> {
    let mut total = link.pair().logpdf_block(u)?;
    for (side, pull) in pulls.iter().enumerate() {
        if let Some(pull) = pull {
            let output = link.cdf(side, &u[side], &u[1 - side])?;
            update!(total in total, w in output, pull in pull => total + pull * w.logit());
        }
    }
    Ok(total)
}

impl VineEstimator {
    /// The two columns that `edge` reads from the `slots`.
    fn read(&self, edge: usize, slots: &[Column]) -> [Column; 2] {
        self.structure.inputs()[edge].map(|slot| slots[slot].clone())
    }

    /// Every slot's column, from the variables `u`.
    fn slots(&self, links: &[Link], u: &[Column]) -> Result<Vec<Column>> {
        let mut slots = u.to_vec();
        for (edge, link) in links.iter().enumerate() {
            checkpoint()?;
            slots.extend(link.outputs(&self.read(edge, &slots))?);
        }
        Ok(slots)
    }

    fn links(&self) -> Result<Vec<Link>> {
        self.pairs.iter().map(|pair| Link::new(pair.copula()?)).collect()
    }

    /// Improves one pair after another, each on what the trees below it give.
    fn in_turn(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        let (mut slots, mut ending) = (rows.columns.to_vec(), Ending::Converged);
        for edge in 0..self.pairs.len() {
            let (u, pair) = (self.read(edge, &slots), &mut self.pairs[edge]);
            if pair.improve(Rows { columns: &u, ..rows }, effort)? == Ending::Unfinished {
                ending = Ending::Unfinished;
            }
            slots.extend(Link::new(pair.copula()?)?.outputs(&u)?);
        }
        Ok(ending)
    }

    /// The scores of the coordinates of `edge`, and its pull on each input that is an output too.
    fn back_through(
        &self,
        edge: usize,
        link: &Link,
        u: &[Column],
        pulls: &[Pull],
    ) -> Result<(Vec<Vec<f64>>, Vec<Pull>)> {
        if link.independent {
            return Ok((Vec::new(), pulls.to_vec()));
        }
        let (pair, own) = (&*self.pairs[edge], coordinates_of(&*self.pairs[edge]));
        let score = |(k, coordinate): (usize, &Coordinate)| {
            quotient(coordinate, &|value| {
                let mut x = own.iter().map(|c| c.value).collect_vec();
                x[k] = value;
                effect(&Link::new(moved(pair, &x)?.copula()?)?, u, pulls)
            })
        };
        let pull = |side: usize| {
            let whole = |u: &[Column]| Ok(vec![effect(link, u, pulls)?]);
            Ok(by_logit(u, side, &link.pair().jumps(side), &whole)?.pop())
        };
        let sides = if self.structure.tree_of(edge) > 0 { 0..2 } else { 0..0 };
        Ok((
            own.iter().enumerate().map(score).try_collect()?,
            sides.map(pull).collect::<Result<_>>()?,
        ))
    }
}

impl Estimator for VineEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(Vine::of(self.structure.clone(), self.links()?).named(self.names.clone())?))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        self.pairs.iter().flat_map(|pair| coordinates_of(&**pair)).collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        self.pairs.iter_mut().all(|pair| pair.set(x))
    }

    fn recentre(&mut self) {
        self.pairs.iter_mut().for_each(|pair| pair.recentre());
    }

    /// From the top tree down, so that all the scores together cost a few densities.
    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (structure, links) = (&self.structure, self.links()?);
        let slots = self.slots(&links, u)?;
        let density = Vine::of(structure.clone(), links.clone()).logpdf_block(u)?;
        let density = relative(&density, ln_scale);
        let (mut pulls, mut slopes) =
            (vec![None; structure.slots()], vec![Vec::new(); links.len()]);
        for edges in (0..structure.trees()).rev().map(|tree| structure.edges_of(tree)) {
            let found = parallel::map(edges.clone(), |edge| {
                let own = &pulls[structure.output(edge, 0)..][..2];
                self.back_through(edge, &links[edge], &self.read(edge, &slots), own)
            })?;
            for (edge, (scores, own)) in edges.zip(found) {
                slopes[edge] = scores.iter().map(|s| map!(s in s, f in density => s * f)).collect();
                for (slot, pull) in structure.inputs()[edge].into_iter().zip(own) {
                    pulls[slot] = [pulls[slot].take(), pull]
                        .into_iter()
                        .flatten()
                        .reduce(|a: Vec<f64>, b| map!(a in a, b in b => a + b));
                }
            }
        }
        Ok(slopes.concat())
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        for (edge, pair) in self.pairs.iter_mut().enumerate() {
            let first = self.structure.tree_of(edge) == 0;
            let rho = if first { score_corr[self.structure.edges()[edge]] } else { 0.0 };
            pair.start(&array![[1.0, rho], [rho, 1.0]]);
        }
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        match effort {
            Effort::Full => self.in_turn(rows, Effort::Near).and_then(|_| climb(self, rows)),
            _ => self.in_turn(rows, effort),
        }
    }

    fn is_degenerate(&self) -> bool {
        self.pairs.iter().any(|pair| pair.is_degenerate())
    }

    fn roughness(&self) -> Option<&'static str> {
        let mut upper = self.pairs[self.structure.dim() - 1..].iter();
        upper.any(|pair| pair.copula().is_ok_and(|pair| !pair.jumps(0).is_empty())).then_some(
            "the likelihood jumps as the lower trees move rows across the thresholds of a Cube",
        )
    }
}
