//! A parametric margin with the values that it was fitted to, as a function of its parameters.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use super::StandardErrors;
use super::covariance::{Local, Table, invert, transform};
use super::shape::{Coordinate, quotient};
use crate::marginal::{self, Family, Marginal};
use crate::numeric::search::Scale;
use crate::numeric::simd::map;
use crate::{Param, Result, Spec};

/// A location is measured in units of the estimated scale, and every other parameter in logs.
pub(crate) struct MarginData {
    pub(super) x: Vec<f64>,
    estimate: Spec,
    family: Family,
    unit: f64,
    influence: OnceLock<(Table, Table)>,
}

impl MarginData {
    /// `None` for a margin without parameters.
    pub(crate) fn new(margin: &dyn Marginal, x: Vec<f64>) -> Option<Arc<Self>> {
        let estimate = margin.spec();
        let family = Family::named(estimate.family()).ok().filter(|family| family.parametric)?;
        let unit = estimate.number("scale").ok()?;
        Some(Arc::new(Self { x, estimate, family, unit, influence: OnceLock::new() }))
    }

    fn bounds(&self, name: &str) -> [f64; 2] {
        let listed = self.family.bounds.iter().find(|(known, _)| *known == name);
        listed.map_or([f64::MIN_POSITIVE, f64::MAX], |&(_, bounds)| bounds)
    }

    /// The coordinates at the point `at`, or else at the estimate.
    pub(super) fn coordinates(&self, at: Option<&[f64]>) -> Vec<Coordinate> {
        let coordinate = |(k, (name, value)): (usize, (&str, &Param))| {
            let (own, bounds) = match (name, value.entries()[0]) {
                ("loc", loc) => (loc / self.unit, [f64::MIN, f64::MAX]),
                (_, value) => (
                    Scale::Log.coordinate(value),
                    self.bounds(name).map(|x| Scale::Log.coordinate(x)),
                ),
            };
            Coordinate { name: name.into(), value: at.map_or(own, |x| x[k]), bounds, step: 2e-3 }
        };
        self.estimate.params().enumerate().map(coordinate).collect()
    }

    pub(super) fn point(&self) -> Vec<f64> {
        self.coordinates(None).iter().map(|c| c.value).collect()
    }

    pub(super) fn margin(&self, at: &[f64]) -> Result<Arc<dyn Marginal>> {
        let add = |spec: Spec, ((name, _), &x): ((&str, &Param), &f64)| {
            let value =
                if name == "loc" { x * self.unit } else { Scale::Log.value(x, self.bounds(name)) };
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

    pub(super) fn scores(&self, at: &[f64]) -> Result<Table> {
        self.slopes(at, &|margin| margin.logpdf_block(&self.x))
    }

    /// How each row's logit on the copula's scale moves with each coordinate.
    pub(super) fn shifts(&self, at: &[f64]) -> Result<Table> {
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

    pub(super) fn stderr(&self) -> Result<StandardErrors> {
        let (local, _, inverse) = self.covariance()?;
        local.report(&inverse, &|x| Ok(self.margin(x)?.spec()))
    }

    /// For each live coordinate: each row's influence on its estimate, and its
    /// [`shifts`](Self::shifts).
    pub(super) fn influence(&self) -> Result<&(Table, Table)> {
        if let Some(found) = self.influence.get() {
            return Ok(found);
        }
        let (local, scores, inverse) = self.covariance()?;
        let found =
            (transform(&inverse, &scores, self.x.len())?, local.pick(&self.shifts(&self.point())?));
        Ok(self.influence.get_or_init(|| found))
    }
}
