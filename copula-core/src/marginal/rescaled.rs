//! Any margin, moved and stretched.

use std::sync::Arc;

use super::family::Placement;
use super::{Family, Marginal};
use crate::numeric::{Column, Prob};
use crate::{Param, Result, Spec};

/// The law of loc + scale·Z. It shares any tables that the law of Z has built.
#[derive(Debug, Clone)]
pub(crate) struct Rescaled {
    standard: Arc<dyn Marginal>,
    placement: Placement,
}

impl Rescaled {
    pub(crate) fn new(standard: Arc<dyn Marginal>, loc: f64, scale: f64) -> Result<Self> {
        Ok(Self { standard, placement: Placement::new(loc, scale)? })
    }
}

impl Marginal for Rescaled {
    /// Each family of this crate holds the moved law too.
    fn spec(&self) -> Spec {
        let (own, Placement { loc, scale }) = (self.standard.spec(), self.placement);
        if Family::named(own.family()).is_err() {
            return self.placement.add_to(Spec::new("rescaled").with("margin", Param::Nested(own)));
        }
        own.params().fold(Spec::new(own.family()), |spec, (name, value)| {
            let moved = match (name, value) {
                ("loc", Param::Number(x)) => Param::Number(loc + scale * x),
                (_, Param::Number(x)) if name.ends_with("scale") || name == "bandwidth" => {
                    Param::Number(scale * x)
                }
                (_, Param::Vector(x)) => Param::Vector(x.iter().map(|x| loc + scale * x).collect()),
                _ => value.clone(),
            };
            spec.with(name, moved)
        })
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let ln_f = self.standard.logpdf_block(&self.placement.standardize(x))?;
        let ln_scale = libm::log(self.placement.scale);
        Ok(ln_f.into_iter().map(|ln_f| ln_f - ln_scale).collect())
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        self.standard.cdf_block(&self.placement.standardize(x))
    }

    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        self.standard.transform_block(&self.placement.standardize(x))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(self.placement.restore(&self.standard.ppf_block(p)?))
    }

    fn tail_index(&self) -> f64 {
        self.standard.tail_index()
    }

    fn tail_indices(&self) -> [f64; 2] {
        self.standard.tail_indices()
    }
}
