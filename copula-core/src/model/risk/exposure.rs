//! How a portfolio is exposed to the normal variables behind its copula, and its ES by factor.

use std::sync::Arc;

use itertools::Itertools;

use super::Risk;
use crate::copula::base::embedded::{Embedded, Link};
use crate::copula::{FactorCopula, name_of};
use crate::marginal::Marginal;
use crate::model::Model;
use crate::numeric::parallel;
use crate::numeric::simd::{dot, map};
use crate::numeric::student::Student;
use crate::{Error, Result};

/// The normal scores of the quadrature are so many steps of this size to each side.
const STEPS: i32 = 60;
const STEP: f64 = 0.1;

/// The slope of each asset's next return on its own normal score.
pub(super) fn slopes(model: &Model) -> Result<Vec<f64>> {
    let z = (-STEPS..=STEPS).map(|k| STEP * f64::from(k)).collect_vec();
    let normal = Student::normal();
    let weights: Vec<f64> = map!(z in z, ln_f in normal.logpdf(&z) => STEP * z * libm::exp(ln_f));
    let u = normal.cdf(&z);
    let of_margins = |margins: &[Arc<dyn Marginal>]| {
        let slope = |x: Vec<f64>| {
            let median = x[STEPS as usize];
            dot(&weights, &map!(x in x => x - median))
        };
        margins.iter().map(|margin| margin.ppf_block(&u).map(slope)).collect::<Result<Vec<_>>>()
    };
    let slopes = parallel::map(model.margins().chunks(64), of_margins)?.concat();
    match slopes.iter().position(|slope| !slope.is_finite()) {
        Some(j) => {
            let error = Error::input("margins", "the tail is too heavy to simulate");
            Err(error.in_column(j).with_names(model.names()))
        }
        None => Ok(slopes),
    }
}

impl Model {
    /// The part of each factor in the ES of `risk`, and last the rest, which is specific to the assets.
    /// They add up to the ES. The model must have a [`FactorCopula`], and `risk` must be its own.
    ///
    /// Each return counts by its slope on its own normal score. A factor's part is the portfolio's
    /// exposure to it, times the mean loss in the tail of the portfolio that best tracks it.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the model has a factor copula. [`Error::Input`] if `risk` is
    /// of other assets or of a payoff, has an infinite ES, or was saved without contributions.
    ///
    /// # Examples
    ///
    /// ```
    /// use std::sync::Arc;
    /// use cotail::model::{Model, RiskOptions};
    /// use cotail::{copula::FactorCopula, marginal::Normal};
    ///
    /// let copula = FactorCopula::new(ndarray::Array2::from_elem((9, 1), 0.5).view(), None)?;
    /// let model = Model::new(Arc::new(copula), vec![Arc::new(Normal::new(0.0, 0.01)?); 9])?;
    /// let risk = model.risk(0.99, &RiskOptions::new(1))?;
    /// assert!((model.es_by_factor(&risk)?[0] / risk.es - 0.75).abs() < 1e-6);
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn es_by_factor(&self, risk: &Risk) -> Result<Vec<f64>> {
        let inner = Embedded::inside(self.copula());
        let Some(factors) = inner.downcast_ref::<FactorCopula>().map(FactorCopula::next_factors)
        else {
            return Err(Error::Unsupported(format!(
                "ES by factor needs a factor copula, and this one is {}; fit with copula=\"factor\"",
                name_of(&inner.spec())
            )));
        };
        let marginal = match &risk.to_es {
            _ if risk.weights.len() != self.dim() || risk.names.as_deref() != self.names() => {
                Err("is of other assets than this model's")
            }
            _ if risk.positions.is_some() => {
                Err("is of a payoff, which has no weights of the assets")
            }
            _ if risk.es.is_infinite() => Err("has an infinite ES, which has no parts"),
            Some(parts) => Ok(&parts.marginal),
            None => Err("was saved without contributions; run it again"),
        };
        let marginal = marginal.map_err(|problem| Error::input("risk", problem))?;
        let (mut exposures, mut scores) = (vec![0.0; factors.dim()], vec![0.0; factors.dim()]);
        let each =
            Embedded::links_of(self.copula()).into_iter().zip(slopes(self)?).enumerate().rev();
        for (j, (Link { source, mirrored }, slope)) in each {
            if source < factors.dim() && slope > 0.0 {
                let slope = if mirrored { -slope } else { slope };
                exposures[source] += risk.weights[j] * slope;
                scores[source] = marginal[j] / slope;
            }
        }
        let mut parts: Vec<f64> =
            map!(x in factors.exposures(&exposures), f in factors.expected(&scores)? => x * f);
        parts.push(risk.es - parts.iter().sum::<f64>());
        Ok(parts)
    }
}
