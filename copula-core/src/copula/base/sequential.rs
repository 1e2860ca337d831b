//! The variables of a copula taken one at a time, each given those before it.

use std::sync::Arc;

use crate::copula::{Copula, Rotation};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, search};
use crate::{Error, Result};

/// The law of the next variable, for a block of rows.
pub trait Sequential {
    /// Its conditional cdf at `u`.
    fn cdf(&mut self, u: &[Prob]) -> Result<Column>;

    /// Gives it the values `u`, and returns its conditional log-density there.
    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>>;
}

/// What follows from the values of a copula's first variables.
#[derive(Debug, Clone, Copy)]
pub struct Condition {
    /// The log-density of those values.
    pub(crate) ln_density: f64,
    /// A bound on the error of any probability under draws that are given them.
    pub(crate) error: f64,
    /// A bound on the error of `ln_density`.
    pub(crate) doubt: f64,
}

impl Condition {
    pub(crate) fn exact(ln_density: f64) -> Self {
        Self { ln_density, error: 0.0, doubt: 0.0 }
    }

    pub(crate) fn by_sequence(
        mut sequential: Box<dyn Sequential + '_>,
        given: &[Prob],
    ) -> Result<Self> {
        given.iter().map(|&u| Ok(sequential.pass(&[u])?[0])).sum::<Result<f64>>().map(Self::exact)
    }
}

/// The error for conditioning on values that the copula never takes together.
pub(crate) fn impossible() -> Error {
    Error::input(
        "given",
        "the copula never takes these values together, so nothing follows from them",
    )
}

/// The conditional laws of any copula, from the copulas of its leading variables.
pub(crate) struct BySubsets<'a, C: ?Sized> {
    copula: &'a C,
    passed: Vec<Column>,
    /// The copula of those passed and the next, once it has been needed.
    leading: Option<Arc<dyn Copula>>,
    /// The log-density of those passed.
    ln_density: Vec<f64>,
}

impl<'a, C: Copula + ?Sized> BySubsets<'a, C> {
    pub(crate) fn new(copula: &'a C, rows: usize) -> Self {
        Self { copula, passed: Vec::new(), leading: None, ln_density: vec![0.0; rows] }
    }

    fn take_leading(&mut self) -> Result<Arc<dyn Copula>> {
        let made = || self.copula.subset(&Vec::from_iter(0..=self.passed.len()));
        self.leading.take().map_or_else(made, Ok)
    }
}

impl<C: Copula + ?Sized> Sequential for BySubsets<'_, C> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        if self.passed.is_empty() {
            return Ok(u.to_vec());
        }
        let leading = self.take_leading()?;
        self.passed.push(u.to_vec());
        let w = self.leading.insert(leading).rosenblatt_block(&self.passed);
        self.passed.pop();
        Ok(w?.pop().unwrap_or_default())
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let leading = (!self.passed.is_empty()).then(|| self.take_leading()).transpose()?;
        self.passed.push(u.to_vec());
        let joint = match leading {
            Some(leading) => leading.logpdf_block(&self.passed)?,
            None => vec![0.0; u.len()],
        };
        let before = std::mem::replace(&mut self.ln_density, joint);
        Ok(map!(before in before, joint in self.ln_density =>
            if before == f64::NEG_INFINITY { before } else { joint - before }))
    }
}

/// The conditional laws of a rotated copula.
pub(super) struct RotatedSequential<'a> {
    pub sequential: Box<dyn Sequential + 'a>,
    pub rotation: Rotation,
    pub next: usize,
}

impl Sequential for RotatedSequential<'_> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        let flip = self.rotation.flips(self.next);
        Ok(map!(w in self.sequential.cdf(&map!(u in u => u.flip_if(flip)))? => w.flip_if(flip)))
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let flip = self.rotation.flips(self.next);
        self.next += 1;
        self.sequential.pass(&map!(u in u => u.flip_if(flip)))
    }
}

/// The values at which a conditional `cdf` is `w`, by a search.
pub(crate) fn invert(cdf: &mut dyn FnMut(&[Prob]) -> Result<Column>, w: &[Prob]) -> Result<Column> {
    let target: Vec<f64> = map!(w in w => w.logit());
    let mut miss = |logits: &[f64]| {
        let found = cdf(&map!(logit in logits => Prob::from_logit(logit).interior()))?;
        // The last term makes the miss cross zero even past the reach of a probability.
        Ok(map!(w in found, target in target, logit in logits =>
            w.interior().logit() - target + 1e6 * (logit - logit.clamp(-700.0, 700.0))))
    };
    let logits = search::solve_rising(&mut miss, target.clone())?;
    Ok(map!(logit in logits => Prob::from_logit(logit)))
}
