//! A block of rows on its way through a vine, one variable at a time.

use std::sync::Arc;

use super::Vine;
use crate::Result;
use crate::copula::{Copula, Elliptical, Gaussian, StudentT};
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Prob, block, checkpoint};

/// The copula on an edge, in both orders of its variables.
#[derive(Debug, Clone)]
pub(crate) struct Link {
    /// Number k has the variable on side k first.
    given: [Arc<dyn Copula>; 2],
    pub independent: bool,
}

impl Link {
    pub(crate) fn new(pair: Arc<dyn Copula>) -> Result<Self> {
        let independent = pair.spec().family() == "independence";
        let swapped = pair.subset(&[1, 0])?;
        Ok(Self { given: [pair, swapped], independent })
    }

    pub(crate) fn pair(&self) -> &Arc<dyn Copula> {
        &self.given[0]
    }

    /// The copula with the variable on `side` first.
    pub(super) fn led_by(&self, side: usize) -> &Arc<dyn Copula> {
        &self.given[side]
    }

    /// The cdf of the variable on `side` at `own`, given the `other`.
    pub(crate) fn cdf(&self, side: usize, own: &[Prob], other: &[Prob]) -> Result<Column> {
        self.second(own, other, &|u| self.given[1 - side].rosenblatt_block(u))
    }

    /// The cdf of each of the two variables `u`, given the other.
    pub(crate) fn outputs(&self, u: &[Column; 2]) -> Result<[Column; 2]> {
        Ok([self.cdf(0, &u[0], &u[1])?, self.cdf(1, &u[1], &u[0])?])
    }

    /// The inverse of [`cdf`](Self::cdf).
    fn quantile(&self, side: usize, w: &[Prob], other: &[Prob]) -> Result<Column> {
        self.second(w, other, &|w| self.given[1 - side].inverse_rosenblatt_block(w, 1))
    }

    /// The [`quantile`](Self::quantile), and the cdf of the `other` given it, if the two share work.
    fn there_and_back(&self, w: &Column, other: &[Prob]) -> Option<[Column; 2]> {
        let pair = self.pair();
        let gaussian = || Some(&pair.downcast_ref::<Gaussian>()?.inner);
        let own = pair
            .downcast_ref::<StudentT>()
            .map(|own| &own.inner)
            .or_else(gaussian)
            .or_else(|| pair.downcast_ref::<Elliptical>())?;
        Some(own.there_and_back(other, w)?.map(|u| map!(u in u => u.interior())))
    }

    fn second(&self, own: &[Prob], other: &[Prob], transform: Transform) -> Result<Column> {
        if self.independent {
            return Ok(own.to_vec());
        }
        let mut found = transform(&[other.to_vec(), own.to_vec()])?;
        block::check_shape(&found, own.len(), 2)?;
        Ok(map!(u in found.swap_remove(1) => u.interior()))
    }
}

type Transform<'a> = &'a dyn Fn(&[Column]) -> Result<Vec<Column>>;

/// The first and the last place in a vine's order whose variable is conditioned on a slot.
pub(super) type Span = Option<[usize; 2]>;

/// The span of each slot.
pub(super) fn spans(structure: &super::VineStructure) -> Vec<Span> {
    let mut spans: Vec<Span> = vec![None; structure.slots()];
    for (place, chain) in structure.chains().iter().enumerate() {
        for &(edge, side) in chain {
            let span = &mut spans[structure.inputs()[edge][1 - side]];
            *span = Some([span.map_or(place, |[first, _]| first), place]);
        }
    }
    spans
}

/// Takes the variables in the vine's order, and holds the conditional cdfs that later ones need.
pub(super) struct Pass<'a> {
    vine: &'a Vine,
    slots: Vec<Column>,
    place: usize,
    /// How many variables will be taken.
    reach: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn new(vine: &'a Vine, reach: usize) -> Self {
        Self { vine, slots: vec![Vec::new(); vine.spans.len()], place: 0, reach }
    }

    fn chain(&self) -> &'a [(usize, usize)] {
        &self.vine.structure.chains()[self.place]
    }

    /// The slot that an edge of the chain conditions the next variable on.
    fn partner(&self, (edge, side): (usize, usize)) -> usize {
        self.vine.structure.inputs()[edge][1 - side]
    }

    fn is_needed(&self, slot: usize) -> bool {
        self.vine.spans[slot].is_some_and(|[first, _]| first < self.reach)
    }

    /// The cdf of the next variable at `u` given none of those before it, given one, and so on
    /// through the first `trees`.
    fn rise(&self, u: Column, trees: usize) -> Result<Vec<Column>> {
        let mut levels = vec![u];
        for (tree, &(edge, side)) in self.chain().iter().enumerate().take(trees) {
            let other = &self.slots[self.partner((edge, side))];
            levels.push(self.vine.links[edge].cdf(side, &levels[tree], other)?);
        }
        Ok(levels)
    }

    /// Stores what follows from the `levels` of the next variable, and moves on.
    fn settle(&mut self, levels: Vec<Column>) -> Result<()> {
        let structure = &self.vine.structure;
        let mut own = vec![structure.order()[self.place]];
        for (&(edge, side), level) in self.chain().iter().zip(&levels) {
            let (partner, output) = (self.partner((edge, side)), structure.output(edge, 1 - side));
            if self.is_needed(output) && self.slots[output].is_empty() {
                self.slots[output] =
                    self.vine.links[edge].cdf(1 - side, &self.slots[partner], level)?;
            }
            if self.vine.spans[partner].is_some_and(|[_, last]| last == self.place) {
                self.slots[partner] = Vec::new();
            }
            own.push(structure.output(edge, side));
        }
        for (slot, level) in own.into_iter().zip(levels) {
            if self.is_needed(slot) {
                self.slots[slot] = level;
            }
        }
        self.place += 1;
        checkpoint()
    }

    /// The cdf of the next variable at `u`, given those before it.
    pub(super) fn cdf(&self, u: Column) -> Result<Column> {
        Ok(self.rise(u, usize::MAX)?.pop().unwrap_or_default())
    }

    /// Gives the next variable the values `u`, and returns its [`cdf`](Self::cdf) there.
    pub(super) fn fix(&mut self, u: Column) -> Result<Column> {
        let levels = self.rise(u, usize::MAX)?;
        let w = levels[levels.len() - 1].clone();
        self.settle(levels).map(|()| w)
    }

    /// Gives the next variable the values `u`, and adds its conditional log-density to `total`.
    pub(super) fn weigh(&mut self, u: Column, total: &mut [f64]) -> Result<()> {
        let needed =
            |&(edge, side): &(usize, usize)| self.is_needed(self.vine.structure.output(edge, side));
        let spared = self.chain().last().is_some_and(|top| !needed(top));
        let levels = self.rise(u, self.chain().len() - usize::from(spared))?;
        for (&(edge, side), level) in self.chain().iter().zip(&levels) {
            let (link, other) = (&self.vine.links[edge], &self.slots[self.partner((edge, side))]);
            if !link.independent {
                let ln_c = link.led_by(side).logpdf_block(&[level.clone(), other.clone()])?;
                update!(total in total, ln_c in ln_c => total + ln_c);
            }
        }
        self.settle(levels)
    }

    /// Gives the next variable the values at which its cdf is `w`, and returns them.
    pub(super) fn draw(&mut self, w: Column) -> Result<Column> {
        let mut levels = vec![w];
        for (done, &(edge, side)) in self.chain().iter().rev().enumerate() {
            let other = &self.slots[self.partner((edge, side))];
            let (link, output) =
                (&self.vine.links[edge], self.vine.structure.output(edge, 1 - side));
            match self
                .is_needed(output)
                .then(|| link.there_and_back(&levels[done], other))
                .flatten()
            {
                Some([own, back]) => {
                    levels.push(own);
                    self.slots[output] = back;
                }
                None => levels.push(link.quantile(side, &levels[done], other)?),
            }
        }
        levels.reverse();
        let u = levels[0].clone();
        self.settle(levels).map(|()| u)
    }
}
