//! The full likelihood: the margins and the copula estimated together.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use ndarray::{Array2, s};

use super::estimator::{Builder, Coordinate, Estimator, climb_anew, quotient, scores};
use super::observations::Rows;
use super::partial::boxes;
use crate::copula::{Copula, vine};
use crate::fit::inference::covariance::{Local, Table, invert, moved, totals};
use crate::fit::inference::margin_error::by_logit;
use crate::fit::inference::stderr::Deferred;
use crate::fit::margin::{ENDS, warnings_of};
use crate::fit::{Fit, MarginData, Method};
use crate::limits::MAX_ESTIMATES;
use crate::marginal::Marginal;
use crate::numeric::ascent::Objective;
use crate::numeric::parallel::{self, get_or_try};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob};
use crate::{Error, Result};

/// The fits of the margins, and that of the copula.
pub(crate) type Fits = (Vec<Fit<Arc<dyn Marginal>>>, Fit<Arc<dyn Copula>>);

/// One margin at a point.
#[derive(Clone)]
struct Side {
    data: Arc<MarginData>,
    at: Vec<f64>,
    u: Column,
    loglik: f64,
    /// Its scores and its shifts there, once they are needed.
    slopes: Arc<OnceLock<(Table, Table)>>,
}

impl Side {
    fn new(data: &Arc<MarginData>, at: Vec<f64>) -> Result<Self> {
        let margin = data.margin(&at)?;
        let (u, loglik) = (
            map!(u in margin.cdf_block(&data.sample.x)? => u.interior()),
            data.sample.loglik(&*margin)?,
        );
        Ok(Self { data: data.clone(), at, u, loglik, slopes: Arc::default() })
    }

    fn slopes(&self) -> Result<&(Table, Table)> {
        get_or_try(&self.slopes, || Ok((self.data.scores(&self.at)?, self.data.shifts(&self.at)?)))
    }
}

/// The coordinates are each margin's in turn, and then the copula's.
#[derive(Clone)]
struct Joint {
    sides: Vec<Side>,
    estimator: Box<dyn Estimator>,
}

impl Joint {
    fn parts(&self) -> Vec<Vec<Coordinate>> {
        let margins = self.sides.iter().map(|side| side.data.coordinates(Some(&side.at)));
        margins.chain([self.estimator.coordinates()]).collect()
    }

    fn columns(&self) -> Vec<Column> {
        self.sides.iter().map(|side| side.u.clone()).collect()
    }

    fn rows<'a>(&'a self, u: &'a [Column]) -> Rows<'a> {
        Rows { weights: self.sides[0].data.sample.weights.as_deref(), ..Rows::all(u) }
    }

    fn is_censored(&self) -> bool {
        self.sides.iter().any(|side| side.data.sample.censored.is_some())
    }

    /// The copula's term of each row `u`. Only a pair can be censored.
    fn terms(&self, copula: &dyn Copula, u: &[Column]) -> Result<Vec<f64>> {
        let beyond = |(side, u): (&Side, &Column)| {
            let rows =
                side.data.sample.censored.iter().flat_map(|own| own.iter().positions(|&x| x));
            rows.map(|row| (row, [u[row], Prob::new(1.0)])).collect()
        };
        match self.is_censored() {
            true => boxes::of_pair(copula, u, &self.sides.iter().zip(u).map(beyond).collect_vec()),
            false => copula.logpdf_block(u),
        }
    }

    /// The sum of those.
    fn copula_loglik(&self) -> Result<f64> {
        let (u, copula) = (self.columns(), self.estimator.copula()?);
        match self.is_censored() {
            true => Ok(self.rows(&u).add_up(&self.terms(&*copula, &u)?)),
            false => self.rows(&u).loglik(&*copula),
        }
    }

    /// The scores of the coordinates of `estimator`, times the weights.
    fn copula_scores(&self, estimator: &dyn Estimator, u: &[Column]) -> Result<Table> {
        let own = estimator.coordinates();
        let score = |k: usize| {
            quotient(&own[k], &|value| {
                let mut x = own.iter().map(|c| c.value).collect_vec();
                x[k] = value;
                self.terms(&*moved(estimator, &x)?.copula()?, u)
            })
        };
        let found = if self.is_censored() {
            (0..own.len()).map(score).collect()
        } else {
            scores(estimator, u)
        };
        Ok(self.rows(u).weigh(found?))
    }

    fn set(&mut self, x: &[f64]) -> Result<bool> {
        let mut x = x.iter().copied();
        for side in &mut self.sides {
            let at = x.by_ref().take(side.at.len()).collect_vec();
            if at != side.at {
                *side = Side::new(&side.data, at)?;
            }
        }
        Ok(self.estimator.set(&mut x))
    }

    /// The covariance of each part's live coordinates, from the observed information of all.
    fn covariances(&self) -> Result<Vec<(Local, Array2<f64>)>> {
        let (parts, all, u) = (self.parts(), self.clone().scores()?, self.columns());
        let (mut locals, mut start) = (Vec::<(Local, Range<usize>)>::new(), 0);
        for part in &parts {
            let local = Local::new(part.clone(), &all[start..start + part.len()]);
            let from = locals.last().map_or(0, |(_, places)| places.end);
            let places = from..from + local.live.len();
            locals.push((local, places));
            start += part.len();
        }
        // The copula's own block needs no margin moved, and symmetry gives the rest of its rows.
        let whole = Local::new(parts.concat(), &all);
        let (copula, own) = &locals[self.sides.len()];
        let margins = Local::new(parts[..self.sides.len()].concat(), &all);
        let rest = self.estimator.coordinates().iter().map(|c| c.value).collect_vec();
        let rows = margins.differences(&|x| {
            let mut joint = self.clone();
            joint.set(&[x, &rest].concat())?;
            Ok(whole.pick(&totals(&joint.scores()?)))
        })?;
        let mut information = Array2::from_shape_fn((own.end, own.end), |(i, j)| {
            rows.get(i.min(j)).map_or(0.0, |row| -row[i.max(j)])
        });
        let block =
            copula.information(&|x| self.copula_scores(&*moved(&*self.estimator, x)?, &u))?;
        information.slice_mut(s![own.clone(), own.clone()]).assign(&block);
        let inverse = invert(&information)?;
        let part = |(local, places): (Local, Range<usize>)| {
            (local, inverse.slice(s![places.clone(), places]).to_owned())
        };
        Ok(locals.into_iter().map(part).collect())
    }
}

impl Objective for Joint {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        if !self.set(x)? {
            return Ok(f64::NEG_INFINITY);
        }
        let margins: f64 = self.sides.iter().map(|side| side.loglik).sum();
        Ok(margins + self.copula_loglik()?)
    }

    fn scores(&mut self) -> Result<Table> {
        let (u, copula) = (self.columns(), self.estimator.copula()?);
        let of_margins = parallel::map(self.sides.iter().enumerate(), |(j, side)| {
            let pull = by_logit(&u, j, &copula.jumps(j), &|u| Ok(vec![self.terms(&*copula, u)?]))?;
            let pull = self.rows(&u).weigh(pull).swap_remove(0);
            let (own, shifts) = side.slopes()?;
            let score = |k: usize| map!(s in own[k], x in shifts[k], p in pull => s + x * p);
            Ok((0..own.len()).map(score).collect::<Table>())
        })?;
        Ok([of_margins.concat(), self.copula_scores(&*self.estimator, &u)?].concat())
    }
}

/// `fit` at its joint estimate.
fn refined<T: Clone>(
    fit: &Fit<T>,
    model: T,
    loglik: f64,
    coordinates: &[Coordinate],
    errors: Deferred,
) -> Fit<T> {
    let at_bound =
        coordinates.iter().filter(|c| c.at_bound()).map(|c| c.name.to_string()).dedup().collect();
    let (method, converged, warnings) = (Method::Full, true, Vec::new());
    Fit { model, method, loglik, converged, at_bound, warnings, errors, ..fit.clone() }
}

/// Climbs the joint likelihood from the two-stage `fits`, whose margins were fitted to `data`, which
/// are returns or `losses`.
pub(crate) fn refine(
    (margins, copula): &Fits,
    data: &[Arc<MarginData>],
    losses: bool,
) -> Result<Fits> {
    let sides = data.iter().map(|data| Side::new(data, data.point())).try_collect()?;
    let estimator = Builder::new(data.len(), &[], f64::NAN).build(&copula.model.spec())?;
    let mut joint = Joint { sides, estimator };
    let size = joint.parts().iter().map(Vec::len).sum();
    if size > MAX_ESTIMATES {
        let problem = format!(
            "full would search {size} values at once, past the limit of {MAX_ESTIMATES}; use ifm"
        );
        return Err(Error::input("method", problem));
    }
    let converged = climb_anew(&mut joint, 3, |joint| {
        joint.estimator.recentre();
        joint.parts().concat()
    })?;

    let (model, parts, joint) = (joint.estimator.copula()?, joint.parts(), Arc::new(joint));
    let smooth =
        (0..data.len()).all(|j| model.jumps(j).is_empty()) && joint.estimator.roughness().is_none();
    let (shared, dear) = (Arc::new(OnceLock::new()), copula.family.contains(vine::NAME));
    let errors = |k: usize| {
        let (joint, shared) = (joint.clone(), shared.clone());
        let source = move || {
            let (local, covariance): &(Local, _) = &get_or_try(&shared, || joint.covariances())?[k];
            local.report(covariance, &|x| match joint.sides.get(k) {
                Some(side) => Ok(side.data.margin(x)?.spec()),
                None => Ok(moved(&*joint.estimator, x)?.copula()?.spec()),
            })
        };
        if smooth { Deferred::new(size, source).dear_if(dear) } else { Deferred::absent(ROUGH) }
    };
    let margin = |(k, side): (usize, &Side)| {
        let model = side.data.margin(&side.at)?;
        let chosen = margins[k].warnings.iter().any(|warning| warning.contains(ENDS));
        let warnings = warnings_of(&*model, chosen.then_some(losses.into()))?;
        let fit = refined(&margins[k], model, side.loglik, &parts[k], errors(k));
        Ok(Fit { warnings, ..fit }.with_warnings())
    };
    let margins = joint.sides.iter().enumerate().map(margin).try_collect()?;
    let loglik = joint.copula_loglik()?;
    let mut copula = refined(copula, model, loglik, &parts[data.len()], errors(data.len()));
    copula.converged = converged;
    copula
        .warnings
        .extend((!smooth).then(|| format!("{ROUGH}, so this is at best a local maximum")));
    Ok((margins, copula.with_warnings()))
}

const ROUGH: &str =
    "a Cube's joint likelihood jumps as the margins move rows across its thresholds";
