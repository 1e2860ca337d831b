//! The options under which a model is fitted again, to its own draws.

use itertools::Itertools;

use crate::copula::base::embedded::Embedded;
use crate::copula::{FACTOR, RegimeSwitching, Vine, name_of, vine};
use crate::fit::{Truncation, VineKind, VineOptions};
use crate::model::{Estimation, FitOptions};
use crate::series::GarchOptions;

impl Estimation {
    /// Its own options, with each choice among families held at what was chosen. So any other
    /// option carries over by itself.
    pub(crate) fn refit_options(&self) -> FitOptions {
        let mut options = self.options.clone().unwrap_or_default().method(self.method);
        // The draws are of unsmoothed returns already.
        options.unsmooth = None;
        options.own_margins =
            self.margin_fits.iter().map(|fit| fit.family.clone()).enumerate().collect();
        let terms =
            |j: usize| self.garch_of(j).map(|tried| GarchOptions::like(&tried.best().model));
        options.own_garch = (0..self.margin_fits.len()).map(terms).collect();
        options.garch = options.own_garch.iter().find_map(|&terms| terms);

        let (family, copula) = (&self.copula_fit.family, Embedded::inside(&self.copula_fit.model));
        let (vine, dynamic, regimes) =
            (options.vine.take(), options.dynamic.take(), options.regimes.take());
        options.copulas = None;
        if let Some(chosen) = copula.downcast_ref::<RegimeSwitching>() {
            options.own_regimes = chosen.copulas().to_vec();
            options.regimes([""; 0], regimes.unwrap_or_default().1.starts(0))
        } else if family == FACTOR && copula.dynamic().is_some() {
            options.copulas([family]).dynamic(Default::default())
        } else if let Some(held) = dynamic.unwrap_or_default().held_at(family) {
            options.dynamic(held)
        } else if let Some(chosen) = copula.downcast_ref::<Vine>() {
            let held = VineOptions {
                kind: VineKind::default(),
                order: Vec::new(),
                given: Vec::new(),
                truncation: Truncation::None,
                ..vine.unwrap_or_default()
            };
            let used = chosen.pairs().map(|pair| name_of(&pair.spec())).unique();
            let held = held.structure(chosen.structure().clone()).families(used);
            options.copulas([vine::NAME]).vine(held)
        } else {
            options.copulas([family])
        }
    }
}
