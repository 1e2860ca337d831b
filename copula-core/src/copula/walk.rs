//! The variables of a copula taken one at a time, each given those before it.

use std::sync::Arc;

use super::{Copula, Rotation};
use crate::Result;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, search};

/// The law of the next variable, for a block of rows.
pub trait Walk {
    /// Its conditional cdf at `u`.
    fn cdf(&mut self, u: &[Prob]) -> Result<Column>;

    /// Gives it the values `u`, and returns its conditional log-density there.
    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>>;
}

/// A walk through any copula, by the copulas of its leading variables.
pub(super) struct BySubsets<'a, C: ?Sized> {
    copula: &'a C,
    passed: Vec<Column>,
    /// The copula of those passed and the next, where that is not all.
    leading: Option<Arc<dyn Copula>>,
    /// The log-density of those passed.
    ln_density: Vec<f64>,
}

impl<'a, C: Copula + ?Sized> BySubsets<'a, C> {
    pub(super) fn new(copula: &'a C, rows: usize) -> Self {
        Self { copula, passed: Vec::new(), leading: None, ln_density: vec![0.0; rows] }
    }
}

impl<C: Copula + ?Sized> Walk for BySubsets<'_, C> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        if self.passed.is_empty() {
            return Ok(u.to_vec());
        }
        self.passed.push(u.to_vec());
        let w = match &self.leading {
            Some(leading) => leading.rosenblatt_block(&self.passed),
            None => self.copula.rosenblatt_block(&self.passed),
        };
        self.passed.pop();
        Ok(w?.pop().unwrap_or_default())
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        self.passed.push(u.to_vec());
        let joint = match &self.leading {
            _ if self.passed.len() == 1 => vec![0.0; u.len()],
            Some(leading) => leading.logpdf_block(&self.passed)?,
            None => self.copula.logpdf_block(&self.passed)?,
        };
        let next = self.passed.len() + 1;
        let leading = || self.copula.subset(&Vec::from_iter(0..next));
        self.leading = (next < self.copula.dim()).then(leading).transpose()?;
        let before = std::mem::replace(&mut self.ln_density, joint);
        Ok(map!(before in before, joint in self.ln_density =>
            if before == f64::NEG_INFINITY { before } else { joint - before }))
    }
}

/// A walk through a rotated copula.
pub(super) struct Turned<'a> {
    pub walk: Box<dyn Walk + 'a>,
    pub rotation: Rotation,
    pub next: usize,
}

impl Walk for Turned<'_> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        let flip = self.rotation.flips(self.next);
        Ok(map!(w in self.walk.cdf(&map!(u in u => u.flip_if(flip)))? => w.flip_if(flip)))
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let flip = self.rotation.flips(self.next);
        self.next += 1;
        self.walk.pass(&map!(u in u => u.flip_if(flip)))
    }
}

/// The values at which a conditional `cdf` is `w`, by a search.
pub(super) fn invert(cdf: &mut dyn FnMut(&[Prob]) -> Result<Column>, w: &[Prob]) -> Result<Column> {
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
