//! All of a skew-t copula that does not depend on its correlations: the laws of its scores.

use std::collections::HashMap;
use std::sync::Arc;

use super::chain::Step;
use crate::numeric::Column;
use crate::numeric::bessel::Bessel;
use crate::numeric::hyperbolic::{Hyperbolic, SkewStudent};
use crate::numeric::score::Score;
use crate::numeric::simd::{map, update};
use crate::{Error, Param, Result, Spec, check};

/// Clones and subsets share the tables.
#[derive(Debug, Clone)]
pub(crate) struct SkewMargins {
    df: f64,
    /// One number, or one for each variable.
    skew: Param,
    /// skew·√df for each variable.
    zeta: Vec<f64>,
    laws: Vec<Arc<SkewStudent>>,
    /// Those of the orders df/2, (df + 1)/2, …
    bessels: Arc<[Arc<Bessel>]>,
}

impl SkewMargins {
    /// The `skew` of `spec`, as a number or a vector.
    pub(crate) fn skew_of(spec: &Spec) -> Result<Param> {
        let each = |_| spec.numbers("skew").map(Param::Vector);
        spec.number("skew").map(Param::Number).or_else(each)
    }

    /// `df` must be finite and above 0.
    pub(crate) fn new(df: f64, skew: Param, dim: usize) -> Result<Self> {
        let each =
            if let Param::Number(common) = skew { vec![common; dim] } else { skew.entries() };
        if each.len() != dim {
            let problem = format!(
                "must be one number, or one for each of the {dim} variables; got {}",
                each.len()
            );
            return Err(Error::input("skew", problem));
        }
        let bessel = |k: usize| Arc::new(Bessel::new(0.5 * (df + k as f64)));
        let bessels: Arc<[_]> = (0..dim + 3).map(bessel).collect();
        let (mut zeta, mut laws) = (Vec::<f64>::new(), Vec::<Arc<SkewStudent>>::new());
        let mut known = HashMap::new();
        for skew in each {
            // Beside so large a df, the skew moves nothing by as much as rounding would.
            let size = check::number("skew", skew, true, "finite")?.abs();
            let lost = df > 1e6 && size * (1.0 + size) < 1e-13 * df;
            let own = if lost || size < f64::MIN_POSITIVE { 0.0 } else { skew * df.sqrt() };
            let new = || Arc::new(SkewStudent::new(df, own, Arc::clone(&bessels[1])));
            laws.push(known.entry(own.to_bits()).or_insert_with(new).clone());
            zeta.push(own);
        }
        Ok(Self { df, skew, zeta, laws, bessels })
    }

    pub(crate) fn select(&self, variables: &[usize]) -> Self {
        let pick = |all: &[f64]| variables.iter().map(|&k| all[k]).collect();
        let skew = match &self.skew {
            Param::Vector(each) => Param::Vector(pick(each)),
            common => common.clone(),
        };
        let laws = variables.iter().map(|&k| self.laws[k].clone()).collect();
        Self { df: self.df, skew, zeta: pick(&self.zeta), laws, bessels: self.bessels.clone() }
    }

    pub(crate) fn df(&self) -> f64 {
        self.df
    }

    pub(crate) fn skew(&self) -> &Param {
        &self.skew
    }

    pub(crate) fn zeta(&self) -> &[f64] {
        &self.zeta
    }

    pub(super) fn is_symmetric(&self) -> bool {
        self.zeta.iter().all(|&zeta| zeta == 0.0)
    }

    pub(crate) fn law(&self, variable: usize) -> &SkewStudent {
        &self.laws[variable]
    }

    /// The law of a score of the same df whose ζ is `zeta`.
    pub(crate) fn law_with(&self, zeta: f64) -> SkewStudent {
        SkewStudent::new(self.df, zeta, self.bessels[1].clone())
    }

    /// The Bessel function of the order (df + `k`)/2, for `k` up to 2 past the dimension.
    pub(crate) fn bessel(&self, k: usize) -> &Bessel {
        &self.bessels[k]
    }

    /// The law of the innovation of variable `k`, given earlier innovations y with
    /// ½·ln(1 + Σ y²) = `ln_scale`.
    pub(super) fn conditional(&self, k: usize, step: Step, ln_scale: f64) -> Hyperbolic {
        let (a, next) = (self.bessel(k).order(), self.bessels[k + 1].clone());
        Hyperbolic::new(a, next, ln_scale, step.before, step.skew)
    }

    /// The scores of `u`, and the sum of their own log-densities in each row, but for a constant.
    pub(crate) fn scores<S: Score>(&self, u: &[Column]) -> Option<(Vec<Vec<S>>, Vec<f64>)> {
        let (mut scores, mut alone) = (Vec::new(), vec![0.0; u[0].len()]);
        for (law, u) in self.laws.iter().zip(u) {
            let angles = law.angles(u);
            scores.push(Some(map!(x in angles => S::sinh(x))).filter(|v| S::fits(v))?);
            let own = law.ln_density(&angles);
            update!(total in alone, own in own => total + own);
        }
        Some((scores, alone))
    }
}
