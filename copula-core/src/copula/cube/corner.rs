//! A copula shrunk into a corner of a Cube.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::tail_counts::Split;
use crate::copula::base::sequential::Sequential;
use crate::copula::mixture::weighted_sum::Part;
use crate::copula::{Copula, Rotation};
use crate::numeric::math::ln;
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Estimate, Prob, Stream};
use crate::{Error, Result};

/// A corner of a [`Cube`](crate::copula::Cube) that can hold another copula.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Corner {
    /// `"lower"`: every variable is in its tail.
    Lower,
    /// `"upper"`: none is.
    Upper,
}

impl fmt::Display for Corner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Lower { "lower" } else { "upper" })
    }
}

impl FromStr for Corner {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("corner", name, [Self::Lower, Self::Upper])
    }
}

impl Corner {
    /// How many of `dim` variables are in their tails there.
    pub(crate) fn count(self, dim: usize) -> usize {
        if self == Self::Lower { dim } else { 0 }
    }
}

/// The region of a corner, given the Cube's thresholds.
#[derive(Debug, Clone)]
pub(crate) struct Region {
    splits: Vec<Split>,
    tail: bool,
}

impl Region {
    pub(crate) fn new(corner: Corner, a: &[f64]) -> Self {
        Self {
            splits: a.iter().map(|&a| Split(Prob::new(a))).collect(),
            tail: corner == Corner::Lower,
        }
    }

    pub(crate) fn width(&self, variable: usize) -> f64 {
        self.splits[variable].0.flip_if(!self.tail).value()
    }

    fn shares(&self, variable: usize, u: &[Prob]) -> Column {
        let (split, tail) = (self.splits[variable], self.tail);
        map!(u in u => split.share(tail, u))
    }

    pub(crate) fn place(&self, variable: usize, shares: &[Prob]) -> Column {
        let (split, tail) = (self.splits[variable], self.tail);
        map!(share in shares => split.place(tail, share))
    }

    /// The rows of `u` that lie in the corner, and their places within it.
    pub(crate) fn select(&self, u: &[Column]) -> (Vec<usize>, Vec<Column>) {
        let (mut inside, tail) = (vec![1_u64; u[0].len()], self.tail);
        for (&split, u) in self.splits.iter().zip(u) {
            update!(inside in inside, u in u => inside & u64::from(split.in_tail(u) == tail));
        }
        let rows: Vec<usize> = (0..inside.len()).filter(|&row| inside[row] == 1).collect();
        let column = |(k, u): (usize, &Column)| {
            let kept: Column = rows.iter().map(|&row| u[row]).collect();
            interior(&self.shares(k, &kept))
        };
        let columns = u.iter().enumerate().map(column).collect();
        (rows, columns)
    }
}

fn interior(u: &[Prob]) -> Column {
    map!(u in u => u.interior())
}

#[derive(Debug, Clone)]
pub(super) struct Shrunk {
    pub copula: Arc<dyn Copula>,
    pub region: Region,
}

impl Part for Shrunk {
    fn ln_density(&self, u: &[Column]) -> Result<Vec<f64>> {
        let ln_volume: f64 = (0..u.len()).map(|k| ln(self.region.width(k))).sum();
        let (mut all, (rows, inside)) =
            (vec![f64::NEG_INFINITY; u[0].len()], self.region.select(u));
        if !rows.is_empty() {
            let found = self.copula.logpdf_block(&inside)?;
            rows.into_iter().zip(found).for_each(|(row, ln_c)| all[row] = ln_c - ln_volume);
        }
        Ok(all)
    }

    fn mass(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        let shares =
            rotation.apply(u).into_iter().enumerate().map(|(k, u)| self.region.shares(k, &u));
        let shares = rotation.apply(&shares.collect::<Vec<_>>());
        let reaches = |&row: &usize| shares.iter().all(|share| share[row].value() > 0.0);
        let rows: Vec<usize> = (0..u[0].len()).filter(reaches).collect();
        let mut all = vec![Estimate::default(); u[0].len()];
        if !rows.is_empty() {
            let column = |share: &Column| rows.iter().map(|&row| share[row].interior()).collect();
            let inside: Vec<Column> = shares.iter().map(column).collect();
            let found = self.copula.rotated_cdf_block(rotation, &inside)?;
            rows.into_iter().zip(found).for_each(|(row, mass)| all[row] = mass);
        }
        Ok(all)
    }

    fn sequential_law(&self, rows: usize) -> Box<dyn Sequential + '_> {
        Box::new(Inside { sequential: self.copula.sequential(rows), region: &self.region, next: 0 })
    }

    fn draw(&self, stream: &mut Stream, rows: usize, given: &[Prob]) -> Result<Vec<Column>> {
        let share = |(k, &u): (usize, &Prob)| self.region.shares(k, &[u])[0].interior();
        let shares: Column = given.iter().enumerate().map(share).collect();
        let column = |(k, u): (usize, Column)| match given.get(k) {
            Some(&value) => vec![value; rows],
            None => self.region.place(k, &u),
        };
        Ok(self.copula.draw(stream, rows, &shares)?.into_iter().enumerate().map(column).collect())
    }
}

struct Inside<'a> {
    sequential: Box<dyn Sequential + 'a>,
    region: &'a Region,
    next: usize,
}

impl Sequential for Inside<'_> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        let shares = self.region.shares(self.next, u);
        Ok(map!(w in self.sequential.cdf(&interior(&shares))?, share in shares =>
            if share.tail() == 0.0 { share } else { w }))
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let (k, region) = (self.next, self.region);
        self.next += 1;
        let (split, tail, ln_width) = (region.splits[k], region.tail, ln(region.width(k)));
        Ok(map!(ln_f in self.sequential.pass(&interior(&region.shares(k, u)))?, u in u =>
            if split.in_tail(u) == tail { ln_f - ln_width } else { f64::NEG_INFINITY }))
    }
}
