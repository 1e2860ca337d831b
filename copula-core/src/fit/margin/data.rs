//! A parametric margin with the values that it was fitted to, as a function of its parameters.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use crate::fit::StandardErrors;
use crate::fit::copula::estimator::{Coordinate, quotient};
use crate::fit::inference::covariance::{Local, Table, invert, transform};
use crate::marginal::families::shape_transform::IRREGULAR_XI;
use crate::marginal::family::Estimated;
use crate::marginal::registry::Entry;
use crate::marginal::{Family, Marginal};
use crate::numeric::ascent::{Objective, climb};
use crate::numeric::parallel::get_or_try;
use crate::numeric::parameter::{Parameter, Role};
use crate::numeric::search::Scale;
use crate::numeric::simd::{map, sum};
use crate::stats::moments::mean_and_sd;
use crate::{Error, Result, Spec, check};

/// Each parameter with its estimate.
type Values = Vec<(Parameter, f64)>;

/// A location is measured from its estimate in units of the estimated scale, and a scale in logs.
pub(crate) struct MarginData {
    pub(crate) x: Arc<[f64]>,
    family: &'static dyn Family,
    estimate: Values,
    unit: f64,
    influence: OnceLock<(Table, Table)>,
}

/// The family of a parametric `margin`, and each of its parameters with its value.
fn parameters_of(margin: &Spec) -> Option<(&'static dyn Family, Values)> {
    let family = Entry::named(margin.family()).ok()?.parametric()?;
    let with_value = |own: Parameter| Some((own, margin.number(own.name).ok()?));
    Some((family, family.parameters().into_iter().map(with_value).collect::<Option<_>>()?))
}

impl MarginData {
    /// `None` for a margin without parameters.
    pub(crate) fn new(margin: &dyn Marginal, x: impl Into<Arc<[f64]>>) -> Option<Arc<Self>> {
        let (family, estimate) = parameters_of(&margin.spec())?;
        Some(Arc::new(Self::at(family, estimate, x.into())))
    }

    fn at(family: &'static dyn Family, estimate: Values, x: Arc<[f64]>) -> Self {
        let scale = estimate.iter().find(|(own, _)| own.role == Role::Scale);
        let unit = scale.map_or_else(|| mean_and_sd(&x).1, |&(_, value)| value);
        Self { x, family, estimate, unit, influence: OnceLock::new() }
    }

    fn has(&self, role: Role) -> bool {
        self.estimate.iter().any(|(own, _)| own.role == role)
    }

    /// Whether the likelihood is smooth around the estimate, as AIC and a joint fit assume.
    pub(crate) fn is_regular(&self) -> bool {
        !self.has(Role::Start) && !ends_sharply(&self.estimate)
    }

    /// The coordinates at the point `at`, or else at the estimate.
    pub(crate) fn coordinates(&self, at: Option<&[f64]>) -> Vec<Coordinate> {
        let coordinate = |(k, &(parameter, value)): (usize, &(Parameter, f64))| {
            let Parameter { name, bounds, scale, role } = parameter;
            let (own, bounds) = match role {
                Role::Start => (0.0, [0.0; 2]),
                Role::Location => (0.0, bounds),
                _ => (scale.coordinate(value), bounds.map(|x| scale.coordinate(x))),
            };
            let value = at.map_or(own, |x| x[k]);
            let step = match scale {
                Scale::Variance => 2e-3 * value.abs().min(1.0),
                // Where the support has an end, a long step would carry it past a row.
                _ if self.has(Role::TailShape) => 1e-4,
                _ => 2e-3,
            };
            Coordinate { name: name.into(), value, bounds, step }
        };
        self.estimate.iter().enumerate().map(coordinate).collect()
    }

    pub(crate) fn point(&self) -> Vec<f64> {
        self.coordinates(None).iter().map(|c| c.value).collect()
    }

    pub(crate) fn margin(&self, at: &[f64]) -> Result<Arc<dyn Marginal>> {
        let value = |(&(own, estimate), &x): (&(Parameter, f64), &f64)| match own.is_location() {
            true => estimate + x * self.unit,
            false => own.scale.value(x, own.bounds),
        };
        self.family.member(&self.estimate.iter().zip(at).map(value).collect::<Vec<_>>())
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
        if ends_sharply(&self.estimate) {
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

fn ends_sharply(estimate: &[(Parameter, f64)]) -> bool {
    estimate.iter().any(|&(own, xi)| own.role == Role::TailShape && xi <= IRREGULAR_XI)
}

/// Whether it is a GEV or a GPD whose density meets the upper end of its support steeply.
pub(super) fn has_sharp_end(margin: &Spec) -> bool {
    parameters_of(margin).is_some_and(|(_, estimate)| ends_sharply(&estimate))
}

struct Likelihood<'a> {
    data: &'a MarginData,
    at: Vec<f64>,
}

impl Objective for Likelihood<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        self.at = x.to_vec();
        let loglik = sum(&self.data.margin(x)?.logpdf_block(&self.data.x)?);
        Ok(if loglik.is_nan() { f64::NEG_INFINITY } else { loglik })
    }

    fn scores(&mut self) -> Result<Table> {
        self.data.scores(&self.at)
    }
}

/// The maximum-likelihood estimate of any `family`, by a search from its guess.
pub(super) fn search(family: &'static dyn Family, x: &[f64]) -> Result<Estimated> {
    let (parameters, guess) = (family.parameters(), family.guess(x));
    check::each_parameter("guess", guess.len(), parameters.len())?;
    let within = |(own, x): (&Parameter, f64)| (*own, x.clamp(own.bounds[0], own.bounds[1]));
    let data = MarginData::at(family, parameters.iter().zip(guess).map(within).collect(), x.into());
    let mut likelihood = Likelihood { data: &data, at: Vec::new() };
    if !likelihood.height(&data.point())?.is_finite() {
        let start = data.margin(&data.point())?.spec();
        return Err(Error::fit("x", format!("the first guess, {start}, rules out some values")));
    }
    let bounds: Vec<_> = data.coordinates(None).iter().map(|c| c.bounds).collect();
    let top = climb(&mut likelihood, data.point(), &bounds)?;
    let ends = parameters.iter().zip(data.coordinates(Some(&top.x)));
    let at_bound = ends.filter(|(_, c)| c.at_bound()).map(|(own, _)| own.name).collect();
    Ok(Estimated { margin: data.margin(&top.x)?, converged: top.converged, at_bound })
}
