//! A parametric margin with the values that it was fitted to, as a function of its parameters.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use crate::fit::StandardErrors;
use crate::fit::copula::estimator::{Coordinate, quotient};
use crate::fit::inference::covariance::{Local, Table, invert, transform};
use crate::marginal::families::shape_transform::IRREGULAR_XI;
use crate::marginal::{self, Family, Marginal};
use crate::numeric::parallel::get_or_try;
use crate::numeric::search::Scale;
use crate::numeric::simd::map;
use crate::{Param, Result, Spec};

/// A location is measured from its estimate in units of the estimated scale, and a scale in logs.
pub(crate) struct MarginData {
    pub(crate) x: Vec<f64>,
    estimate: Spec,
    family: Family,
    loc: f64,
    unit: f64,
    influence: OnceLock<(Table, Table)>,
}

impl MarginData {
    /// `None` for a margin without parameters.
    pub(crate) fn new(margin: &dyn Marginal, x: Vec<f64>) -> Option<Arc<Self>> {
        let estimate = margin.spec();
        let family = Family::named(estimate.family()).ok().filter(|family| family.parametric)?;
        let [loc, unit] = [estimate.number("loc").ok()?, estimate.number("scale").ok()?];
        Some(Arc::new(Self { x, estimate, family, loc, unit, influence: OnceLock::new() }))
    }

    /// Whether the likelihood is smooth around the estimate, as AIC and a joint fit assume.
    pub(crate) fn is_regular(&self) -> bool {
        !self.starts_at_loc() && !has_sharp_end(&self.estimate)
    }

    /// Whether `loc` is the start of the support, and so is no smooth estimate.
    fn starts_at_loc(&self) -> bool {
        self.family.name == "gpd"
    }

    fn search(&self, name: &str) -> (Scale, [f64; 2]) {
        match self.family.bounds.iter().find(|(known, ..)| *known == name) {
            Some(&(_, scale, bounds)) => (scale, bounds),
            None => (Scale::Log, [f64::MIN_POSITIVE, f64::MAX]),
        }
    }

    /// The coordinates at the point `at`, or else at the estimate.
    pub(crate) fn coordinates(&self, at: Option<&[f64]>) -> Vec<Coordinate> {
        let coordinate = |(k, (name, value)): (usize, (&str, &Param))| {
            let (scale, bounds) = self.search(name);
            let (own, bounds) = match name {
                "loc" if self.starts_at_loc() => (0.0, [0.0; 2]),
                "loc" => (0.0, [f64::MIN, f64::MAX]),
                _ => (scale.coordinate(value.entries()[0]), bounds.map(|x| scale.coordinate(x))),
            };
            let value = at.map_or(own, |x| x[k]);
            let step = match scale {
                Scale::Variance => 2e-3 * value.abs().min(1.0),
                // Where the support has an end, a long step would carry it past a row.
                _ if self.estimate.get("xi").is_some() => 1e-4,
                _ => 2e-3,
            };
            Coordinate { name: name.into(), value, bounds, step }
        };
        self.estimate.params().enumerate().map(coordinate).collect()
    }

    pub(crate) fn point(&self) -> Vec<f64> {
        self.coordinates(None).iter().map(|c| c.value).collect()
    }

    pub(crate) fn margin(&self, at: &[f64]) -> Result<Arc<dyn Marginal>> {
        let add = |spec: Spec, ((name, _), &x): ((&str, &Param), &f64)| {
            let (scale, bounds) = self.search(name);
            let value =
                if name == "loc" { self.loc + x * self.unit } else { scale.value(x, bounds) };
            spec.with(name, Param::Number(value))
        };
        marginal::from_spec(&self.estimate.params().zip(at).fold(Spec::new(self.family.name), add))
    }

    /// For each coordinate, the derivative at `at` of each value of `f`.
    fn slopes(&self, at: &[f64], f: &dyn Fn(&dyn Marginal) -> Result<Vec<f64>>) -> Result<Table> {
        let slope = |(k, coordinate): (usize, Coordinate)| {
            quotient(&coordinate, &|x| {
                let mut moved = at.to_vec();
                moved[k] = x;
                f(&*self.margin(&moved)?)
            })
        };
        self.coordinates(Some(at)).into_iter().enumerate().map(slope).collect()
    }

    pub(crate) fn scores(&self, at: &[f64]) -> Result<Table> {
        self.slopes(at, &|margin| margin.logpdf_block(&self.x))
    }

    /// How each row's logit on the copula's scale moves with each coordinate.
    pub(crate) fn shifts(&self, at: &[f64]) -> Result<Table> {
        self.slopes(at, &|margin| Ok(map!(u in margin.cdf_block(&self.x)? => u.interior().logit())))
    }

    /// The live coordinates, their scores, and the inverse of their information.
    fn covariance(&self) -> Result<(Local, Table, Array2<f64>)> {
        let scores = self.scores(&self.point())?;
        let local = Local::new(self.coordinates(None), &scores);
        let (inverse, scores) =
            (invert(&local.information(&|x| self.scores(x))?)?, local.pick(&scores));
        Ok((local, scores, inverse))
    }

    pub(crate) fn stderr(&self) -> Result<StandardErrors> {
        if has_sharp_end(&self.estimate) {
            let reason = format!("they do not hold for a xi of {IRREGULAR_XI} or below");
            return Ok(StandardErrors::absent(reason));
        }
        let (local, _, inverse) = self.covariance()?;
        local.report(&inverse, &|x| Ok(self.margin(x)?.spec()))
    }

    /// For each live coordinate: each row's influence on its estimate, and its
    /// [`shifts`](Self::shifts).
    pub(crate) fn influence(&self) -> Result<&(Table, Table)> {
        get_or_try(&self.influence, || {
            let (local, scores, inverse) = self.covariance()?;
            let shifts = local.pick(&self.shifts(&self.point())?);
            Ok((transform(&inverse, &scores, self.x.len())?, shifts))
        })
    }
}

/// Whether it is a GEV or a GPD whose density meets the upper end of its support steeply.
pub(super) fn has_sharp_end(margin: &Spec) -> bool {
    margin.number("xi").is_ok_and(|xi| xi <= IRREGULAR_XI)
}
