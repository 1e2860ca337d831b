//! A parametric margin with the values that it was fitted to, as a function of its parameters.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use crate::fit::copula::estimator::{Coordinate, quotient};
use crate::fit::inference::covariance::{Local, Table, invert, transform};
use crate::fit::{Sample, StandardErrors};
use crate::marginal::families::shape_transform::IRREGULAR_XI;
use crate::marginal::family::Estimated;
use crate::marginal::registry::Entry;
use crate::marginal::{Family, Marginal};
use crate::numeric::ascent::{Objective, maximum};
use crate::numeric::parallel::get_or_try;
use crate::numeric::parameter::{Parameter, Role};
use crate::numeric::search::Scale;
use crate::numeric::simd::map;
use crate::stats::moments::mean_and_sd;
use crate::{Error, Result, Spec, check};

/// Each parameter with its estimate.
type Values = Vec<(Parameter, f64)>;

/// A location is measured from its estimate in units of the estimated scale, and a scale in logs.
pub(crate) struct MarginData {
    pub(crate) sample: Sample,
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
    pub(crate) fn new(margin: &dyn Marginal, sample: impl Into<Sample>) -> Option<Arc<Self>> {
        let (family, estimate) = parameters_of(&margin.spec())?;
        Some(Arc::new(Self::at(family, estimate, sample.into())))
    }

    fn at(family: &'static dyn Family, estimate: Values, sample: Sample) -> Self {
        let scale = estimate.iter().find(|(own, _)| own.role == Role::Scale);
        let unit = scale.map_or_else(|| mean_and_sd(&sample.x).1, |&(_, value)| value);
        Self { sample, family, estimate, unit, influence: OnceLock::new() }
    }

    fn has(&self, role: Role) -> bool {
        self.estimate.iter().any(|(own, _)| own.role == role)
    }

    /// Whether the likelihood is smooth around the estimate, as AIC and a joint fit assume.
    pub(crate) fn is_regular(&self) -> bool {
        !self.has(Role::Start)
            && !self.family.domain().is_of_counts()
            && !ends_sharply(&self.estimate)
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

    /// Those of each row, times its weight.
    pub(crate) fn scores(&self, at: &[f64]) -> Result<Table> {
        self.slopes(at, &|margin| Ok(self.sample.weighted(self.sample.terms(margin)?)))
    }

    /// How each row's logit on the copula's scale moves with each coordinate.
    pub(crate) fn shifts(&self, at: &[f64]) -> Result<Table> {
        self.slopes(at, &|margin| {
            Ok(map!(u in margin.cdf_block(&self.sample.x)? => u.interior().logit()))
        })
    }

    /// The live coordinates, and the inverse of their information.
    fn covariance(&self) -> Result<(Local, Array2<f64>)> {
        let local = Local::new(self.coordinates(None), &self.scores(&self.point())?);
        let inverse = invert(&local.information(&|x| self.scores(x))?)?;
        Ok((local, inverse))
    }

    pub(crate) fn stderr(&self) -> Result<StandardErrors> {
        if ends_sharply(&self.estimate) {
            let reason = format!("they do not hold for a xi of {IRREGULAR_XI} or below");
            return Ok(StandardErrors::absent(reason));
        }
        let (local, inverse) = self.covariance()?;
        local.report(&inverse, &|x| Ok(self.margin(x)?.spec()))
    }

    /// For each live coordinate: each row's influence on its estimate, for a weight of 1, and its
    /// [`shifts`](Self::shifts).
    pub(crate) fn influence(&self) -> Result<&(Table, Table)> {
        get_or_try(&self.influence, || {
            let (local, inverse) = self.covariance()?;
            let scores =
                local.pick(&self.slopes(&self.point(), &|margin| self.sample.terms(margin))?);
            let shifts = local.pick(&self.shifts(&self.point())?);
            Ok((transform(&inverse, &scores, self.sample.x.len())?, shifts))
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
        let loglik = self.data.sample.loglik(&*self.data.margin(x)?)?;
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
    climb_from(family, guess, x.into())
}

/// The estimate for a `sample` with weights or censored values, by a search from the `plain` one.
pub(super) fn search_from(
    family: &'static dyn Family,
    plain: &dyn Marginal,
    sample: &Sample,
) -> Result<Estimated> {
    let (spec, sample) = (plain.spec(), sample.normalised());
    // A support that ends at the last value would hold the search there.
    let start = |own: &Parameter| {
        spec.number(own.name).map(|x| if own.role == Role::TailShape { x.max(0.0) } else { x })
    };
    let first = climb_from(
        family,
        family.parameters().iter().map(start).collect::<Result<_>>()?,
        sample.clone(),
    )?;
    // Toward the law in a family's limit, its likelihood is too flat for a search to come back.
    let has_start = family.parameters().iter().any(|own| own.role == Role::Start);
    match (!has_start).then(|| climb_from(family, family.guess(&sample.x), sample.clone())) {
        Some(Err(Error::Interrupted)) => Err(Error::Interrupted),
        Some(Ok(second))
            if sample.loglik(&*second.margin)? > sample.loglik(&*first.margin)? + 1e-6 =>
        {
            Ok(second)
        }
        _ => Ok(first),
    }
}

fn climb_from(family: &'static dyn Family, guess: Vec<f64>, sample: Sample) -> Result<Estimated> {
    let parameters = family.parameters();
    let within = |(own, x): (&Parameter, f64)| (*own, x.clamp(own.bounds[0], own.bounds[1]));
    let data = MarginData::at(family, parameters.iter().zip(guess).map(within).collect(), sample);
    let mut likelihood = Likelihood { data: &data, at: Vec::new() };
    if !likelihood.height(&data.point())?.is_finite() {
        let start = data.margin(&data.point())?.spec();
        return Err(Error::fit("x", format!("the first guess, {start}, rules out some values")));
    }
    let bounds: Vec<_> = data.coordinates(None).iter().map(|c| c.bounds).collect();
    let top = maximum(&mut likelihood, data.point(), &bounds)?;
    let ends = parameters.iter().zip(data.coordinates(Some(&top.x)));
    let at_bound = ends
        .filter(|(own, c)| own.role != Role::Start && c.at_bound())
        .map(|(own, _)| own.name)
        .collect();
    Ok(Estimated { margin: data.margin(&top.x)?, converged: top.converged, at_bound })
}
