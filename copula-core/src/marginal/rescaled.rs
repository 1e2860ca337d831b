//! Any margin, moved and stretched.

use std::sync::Arc;

use super::Marginal;
use super::family::Placement;
use super::registry::Entry;
use crate::numeric::parameter::{Parameter, Role};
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
    /// A family with a location and a scale holds the moved law too.
    fn spec(&self) -> Spec {
        let (own, Placement { loc, scale }) = (self.standard.spec(), self.placement);
        let entry = Entry::named(own.family()).ok();
        let parameters = entry.map_or(Vec::new(), Entry::parameters);
        let stretches = parameters.iter().any(|known| known.role == Role::Scale)
            || entry.and_then(Entry::parametric).is_none();
        if !(stretches && parameters.iter().any(Parameter::is_location)) {
            return self.placement.add_to(Spec::new("rescaled").with("margin", Param::Nested(own)));
        }
        own.params().fold(Spec::new(own.family()), |spec, (name, value)| {
            let moved = |x: f64| match parameters.iter().find(|known| known.name == name) {
                Some(known) if known.is_location() => loc + scale * x,
                Some(known) if known.role == Role::Scale => scale * x,
                _ => x,
            };
            spec.with(
                name,
                match value {
                    Param::Number(x) => Param::Number(moved(*x)),
                    Param::Vector(x) => Param::Vector(x.iter().copied().map(moved).collect()),
                    _ => value.clone(),
                },
            )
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

    fn support(&self) -> Result<[f64; 2]> {
        let ends = self.placement.restore(&self.standard.support()?);
        Ok([ends[0], ends[1]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Uniform on (0, 1), with a stated support that its quantiles do not give.
    #[derive(Debug)]
    struct Stated;

    impl Marginal for Stated {
        fn spec(&self) -> Spec {
            Spec::new("stated")
        }

        fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
            Ok(vec![0.0; x.len()])
        }

        fn cdf_block(&self, x: &[f64]) -> Result<Column> {
            Ok(x.iter().map(|x| Prob::new(x.clamp(0.0, 1.0))).collect())
        }

        fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
            Ok(p.iter().map(|p| p.value()).collect())
        }

        fn support(&self) -> Result<[f64; 2]> {
            Ok([-1.0, f64::INFINITY])
        }
    }

    #[test]
    fn a_stated_support_is_moved_and_stretched() -> Result<()> {
        assert_eq!(Rescaled::new(Arc::new(Stated), 5.0, 2.0)?.support()?, [3.0, f64::INFINITY]);
        Ok(())
    }
}
