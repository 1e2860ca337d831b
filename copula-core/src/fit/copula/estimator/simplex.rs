//! Probabilities that are being fitted: a mixture's weights, or the law of a Cube's count.

use std::sync::Arc;

use super::Coordinate;
use crate::numeric::polytope::{Basis, Constraint};
use crate::numeric::simd::update;

#[derive(Clone)]
pub(super) struct Simplex {
    pub p: Vec<f64>,
    pub basis: Basis,
    constraints: Arc<[Constraint]>,
    /// The parameter's name, if it is free.
    pub name: Option<Arc<str>>,
}

impl Simplex {
    pub(super) fn new(p: Vec<f64>, constraints: Vec<Constraint>, name: Option<Arc<str>>) -> Self {
        Self { basis: Basis::new(&constraints, &p), p, constraints: constraints.into(), name }
    }

    fn free(&self) -> Vec<usize> {
        (0..self.p.len()).filter(|&k| self.name.is_some() && self.basis.is_free(k)).collect()
    }

    pub(super) fn coordinates(&self) -> Vec<Coordinate> {
        let coordinate = |(k, name): (usize, &Arc<str>)| {
            // No entry that moves with this one may come near 0.
            let room =
                self.basis.along(k).map(|(j, rate)| self.p[j] / rate.abs()).fold(1.0, f64::min);
            Coordinate {
                name: name.clone(),
                value: self.p[k],
                bounds: [0.0, 1.0],
                step: 1e-4 * room,
            }
        };
        self.free().into_iter().zip(self.name.iter().cycle()).map(coordinate).collect()
    }

    pub(super) fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        self.free().into_iter().zip(x).for_each(|(k, x)| self.p[k] = x);
        self.name.is_none() || self.settle()
    }

    fn settle(&mut self) -> bool {
        self.basis.settle(&mut self.p);
        let allowed = self.p.iter().all(|&p| p > -1e-12);
        self.p.iter_mut().filter(|p| **p < 1e-15).for_each(|p| *p = 0.0);
        allowed
    }

    /// Moves to `p`, which meets the constraints to rounding, unless the probabilities are held.
    pub(super) fn move_to(&mut self, p: Vec<f64>) {
        if self.name.is_some() {
            let (before, basis) = (std::mem::replace(&mut self.p, p), self.basis.clone());
            self.basis = Basis::new(&self.constraints, &self.p);
            if !self.settle() {
                (self.p, self.basis) = (before, basis);
            }
        }
    }

    /// Makes the smallest entries the coordinates, and those that are next to nothing 0.
    pub(super) fn recentre(&mut self) {
        self.move_to(self.p.iter().map(|&p| if p < 1e-8 { 0.0 } else { p }).collect());
    }

    /// The slopes along the coordinates, from the slopes `by_entry`.
    pub(super) fn slopes(&self, by_entry: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let slope = |k: usize| {
            let mut total = vec![0.0; by_entry[0].len()];
            for (j, rate) in self.basis.along(k) {
                update!(total in total, slope in by_entry[j] => total + rate * slope);
            }
            total
        };
        self.free().into_iter().map(slope).collect()
    }
}
