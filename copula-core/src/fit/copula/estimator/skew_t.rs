//! The correlations, degrees of freedom and skew of a skew-t copula.
//!
//! The df and the skews are searched on their profile likelihood. At its best correlations the
//! likelihood is flat in those, so the profile's slopes are the likelihood's own.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use ndarray::Array2;

use super::elliptical::EllipticalEstimator;
use super::{Coordinate, Effort, Estimator, Rows, relative};
use crate::copula::{Copula, Elliptical, SkewMargins, SkewT};
use crate::fit::Observations;
use crate::fit::copula::correlation::clear_factor;
use crate::fit::copula::partial;
use crate::fit::copula::skew_loadings::Loadings;
use crate::fit::copula::skew_scores::{SkewScores, excess};
use crate::numeric::Column;
use crate::numeric::ascent::{Objective, ascend};
use crate::numeric::parallel::get_or_try;
use crate::numeric::score::combine;
use crate::numeric::search::{Ending, Scale};
use crate::numeric::simd::update;
use crate::numeric::student::Student;
use crate::{Error, Param, Result};

pub(crate) const DF: [f64; 2] = [0.25, 1_000.0];
pub(crate) const SKEW: [f64; 2] = [-20.0, 20.0];
/// The step of a one-sided difference quotient, in ln df or in a skew.
const NUDGE: f64 = 1e-6;
const MAX_STEPS: usize = 100;

/// Margins, and those next to them in the df and in the skews. Making their tables costs
/// more than a likelihood does, so estimators that differ in their correlations share them.
struct Shape {
    margins: SkewMargins,
    by_df: OnceLock<SkewMargins>,
    by_skew: OnceLock<SkewMargins>,
}

impl Shape {
    fn new(margins: SkewMargins) -> Arc<Self> {
        Arc::new(Self { margins, by_df: OnceLock::new(), by_skew: OnceLock::new() })
    }

    fn with(&self, df: f64, skew: Param) -> Result<SkewMargins> {
        SkewMargins::new(df, skew, self.margins.zeta().len())
    }

    fn beside_in_df(&self) -> Result<&SkewMargins> {
        let df = self.margins.df() * libm::exp(NUDGE);
        get_or_try(&self.by_df, || self.with(df, self.margins.skew().clone()))
    }

    fn beside_in_skew(&self) -> Result<&SkewMargins> {
        let skew = match self.margins.skew() {
            Param::Number(common) => Param::Number(common + NUDGE),
            each => Param::Vector(each.entries().iter().map(|skew| skew + NUDGE).collect()),
        };
        get_or_try(&self.by_skew, || self.with(self.margins.df(), skew))
    }
}

#[derive(Clone)]
pub(super) struct SkewTEstimator {
    corr: Array2<f64>,
    shape: Arc<Shape>,
    /// The names of those parameters that are free.
    free_corr: Option<Arc<str>>,
    free_df: Option<Arc<str>>,
    free_skew: Option<Arc<str>>,
    /// How one parameter sets the skews, unless each variable has its own.
    loadings: Option<Loadings>,
}

fn too_extreme() -> Error {
    Error::fit("u", "the correlations or the df are too extreme to fit")
}

impl SkewTEstimator {
    /// `free` holds the names of the correlations, the df and the skew, where they are free.
    /// With `market`, [`start`](Estimator::start) finds the loadings that the skews follow.
    pub(super) fn new(
        corr: Array2<f64>,
        margins: SkewMargins,
        free: [Option<Arc<str>>; 3],
        market: bool,
    ) -> Self {
        let [free_corr, free_df, free_skew] = free;
        let loadings = match margins.skew() {
            _ if market => Some(Loadings::Market(vec![1.0; corr.nrows()])),
            Param::Number(_) => Some(Loadings::Equal),
            _ => None,
        };
        Self { corr, shape: Shape::new(margins), free_corr, free_df, free_skew, loadings }
    }

    /// The values of the skew's parameters.
    fn skews(&self) -> Vec<f64> {
        let each = self.shape.margins.skew().entries();
        match &self.loadings {
            Some(loadings) if each.len() > 1 => vec![each[loadings.leader()]],
            _ => each,
        }
    }

    /// The places of the free correlations.
    fn pairs(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let dim = if self.free_corr.is_some() { self.corr.nrows() } else { 0 };
        (0..dim).flat_map(|i| (0..i).map(move |j| [i, j]))
    }

    /// The coordinates of the df and the skews.
    fn shape_coordinates(&self) -> Vec<Coordinate> {
        let coordinate = |name: &Arc<str>, value: f64, bounds: [f64; 2], scale: Scale| Coordinate {
            name: name.clone(),
            value: scale.coordinate(value.clamp(bounds[0], bounds[1])),
            bounds: bounds.map(|x| scale.coordinate(x)),
            step: 2e-3,
        };
        let margins = &self.shape.margins;
        let df = self.free_df.iter().map(|name| coordinate(name, margins.df(), DF, Scale::Log));
        let skews = self.free_skew.iter().cartesian_product(self.skews());
        df.chain(skews.map(|(name, skew)| coordinate(name, skew, SKEW, Scale::Asinh))).collect()
    }

    fn set_shape(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        let (own, margins) = (self.shape_coordinates(), &self.shape.margins);
        let x = x.take(own.len()).collect_vec();
        if own.iter().zip(&x).all(|(own, &x)| own.value == x && !own.at_bound()) {
            return true;
        }
        let (df, skew) = x.split_at(self.free_df.iter().len());
        let df = df.first().map_or(margins.df(), |&x| Scale::Log.value(x, DF));
        let skews = skew.iter().map(|&x| Scale::Asinh.value(x, SKEW)).collect_vec();
        let skew = match &self.loadings {
            _ if skews.is_empty() => margins.skew().clone(),
            Some(loadings) => loadings.skew(skews[0]),
            None => Param::Vector(skews),
        };
        self.shape.with(df, skew).map(|margins| self.shape = Shape::new(margins)).is_ok()
    }

    /// The derivative of each row's log-density by the df and the skews, and if `with_corr` by the
    /// correlations before those.
    fn scores(&self, at: &SkewScores, with_corr: bool) -> Result<Vec<Vec<f64>>> {
        let factor = clear_factor(&self.corr).ok_or_else(too_extreme)?;
        let gradient = at.gradient(&factor)?;
        let mut scores = if with_corr { gradient.by_corr() } else { Vec::new() };
        if self.free_df.is_some() {
            let beside = SkewScores::new(at.rows, self.shape.beside_in_df()?);
            scores.push(gradient.by_df(&beside.ok_or_else(too_extreme)?, NUDGE, &factor)?);
        }
        if self.free_skew.is_some() {
            let mut each = gradient.by_skew(self.shape.beside_in_skew()?, NUDGE);
            if let Some(loadings) = &self.loadings {
                let weights = (0..each.len()).map(|j| loadings.of(j)).collect_vec();
                each = vec![combine(&weights, &each, each[0].len())];
            }
            for (score, skew) in each.iter_mut().zip(self.skews()) {
                let by_coordinate = libm::hypot(1.0, skew);
                update!(score in score => score * by_coordinate);
            }
            scores.extend(each);
        }
        Ok(scores)
    }

    /// Whether a search could make the skew so strong that the correlations have no maximum.
    fn may_run_off(&self) -> bool {
        self.free_corr.is_some() && self.free_skew.is_some()
    }

    /// The scores that a search works with.
    fn penalised<'a>(&self, rows: Rows<'a>, shape: &'a Shape) -> Option<SkewScores<'a>> {
        Some(SkewScores::new(rows, &shape.margins)?.penalised(self.may_run_off()))
    }

    /// Takes up to `steps` toward the best correlations. Gives the log-likelihood less any penalty,
    /// and says whether it got there.
    fn climb_corr(&mut self, rows: Rows, steps: usize) -> Result<(f64, bool)> {
        let Some(scores) = self.penalised(rows, &self.shape) else {
            return Ok((f64::NEG_INFINITY, false));
        };
        let reached = self.free_corr.is_none() || scores.climb(&mut self.corr, steps)?;
        let Some(factor) = clear_factor(&self.corr) else { return Ok((f64::NEG_INFINITY, false)) };
        let penalty = rows.total_weight() * scores.penalty(&factor);
        Ok((rows.add_up(&scores.ln_densities(&factor)?) - penalty, reached))
    }
}

/// The likelihood of the df and the skews, at the best correlations for each.
struct Profile<'a> {
    estimator: &'a mut SkewTEstimator,
    rows: Rows<'a>,
    /// The highest value so far, and its correlations, from which each search of them starts.
    best: (f64, Array2<f64>),
    /// Whether the last search of the correlations reached their maximum.
    reached: bool,
}

impl Objective for Profile<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        if !self.estimator.set_shape(&mut x.iter().copied()) {
            return Ok(f64::NEG_INFINITY);
        }
        self.estimator.corr.assign(&self.best.1);
        let (height, reached) = self.estimator.climb_corr(self.rows, MAX_STEPS)?;
        if height > self.best.0 {
            self.best = (height, self.estimator.corr.clone());
        }
        self.reached = reached;
        Ok(if height.is_nan() { f64::NEG_INFINITY } else { height })
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let at = self.estimator.penalised(self.rows, &self.estimator.shape);
        let mut scores = self.estimator.scores(&at.ok_or_else(too_extreme)?, false)?;
        for (score, weights) in scores.iter_mut().zip(self.rows.weights.iter().cycle()) {
            update!(score in score, weight in weights => score * weight);
        }
        Ok(scores)
    }
}

impl Estimator for SkewTEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        let margins = self.shape.margins.clone();
        let base = Elliptical::new(self.corr.view(), Student::new(margins.df()))?;
        Ok(Arc::new(SkewT::of(base, margins)))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        let entry = |(at, name): ([usize; 2], &Arc<str>)| {
            let (name, value) = (name.clone(), self.corr[at]);
            Coordinate { name, value, bounds: [-1.0, 1.0], step: 1e-5 * (1.0 - value * value) }
        };
        let entries = self.pairs().zip(self.free_corr.iter().cycle()).map(entry);
        entries.chain(self.shape_coordinates()).collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        for ([i, j], x) in self.pairs().zip(&mut *x) {
            (self.corr[[i, j]], self.corr[[j, i]]) = (x, x);
        }
        self.set_shape(x) && (self.free_corr.is_none() || clear_factor(&self.corr).is_some())
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let at = SkewScores::new(Rows::all(u), &self.shape.margins).ok_or_else(too_extreme)?;
        let mut slopes = self.scores(&at, self.free_corr.is_some())?;
        let factor = clear_factor(&self.corr).ok_or_else(too_extreme)?;
        let density = relative(&at.ln_densities(&factor)?, ln_scale);
        for slope in &mut slopes {
            update!(score in slope, f in density => score * f);
        }
        Ok(slopes)
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        if self.free_corr.is_some() && clear_factor(score_corr).is_some() {
            self.corr.assign(score_corr);
        }
        if let Some(loadings @ Loadings::Market(_)) = &mut self.loadings {
            *loadings = Loadings::market(score_corr);
            // Skews of 0 are always valid, and have the form of every later estimate.
            if let Ok(margins) = self.shape.with(self.shape.margins.df(), loadings.skew(0.0)) {
                self.shape = Shape::new(margins);
            }
        }
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        if effort == Effort::Step {
            return self.climb_corr(rows, 1).map(|_| Ending::Unfinished);
        }
        let (x, bounds): (_, Vec<_>) =
            self.shape_coordinates().iter().map(|c| (c.value, c.bounds)).unzip();
        let best = (f64::NEG_INFINITY, self.corr.clone());
        let mut profile = Profile { estimator: self, rows, best, reached: false };
        let reached = ascend(&mut profile, x, &bounds)? && profile.reached;
        Ok(if reached { Ending::Converged } else { Ending::Unfinished })
    }

    fn solve_with_gaps(&mut self, data: &Observations) -> Result<Option<(f64, Ending)>> {
        let margins = &self.shape.margins;
        let (Some(df), Some(_), Some(loadings)) = (&self.free_df, &self.free_skew, &self.loadings)
        else {
            return Ok(None);
        };
        let mut symmetric = EllipticalEstimator {
            corr: self.corr.clone(),
            law: Student::new(margins.df()),
            free_corr: self.free_corr.clone(),
            free_df: Some((df.clone(), DF)),
        };
        let Some((_, ending)) = symmetric.solve_with_gaps(data)? else { return Ok(None) };
        let found = partial::skew_t::fit(data, &symmetric.corr, symmetric.law.df(), loadings)?;
        (self.corr, self.shape) = (found.corr, Shape::new(found.margins));
        Ok(Some((found.loglik, if found.converged { ending } else { Ending::Unfinished })))
    }

    fn is_degenerate(&self) -> bool {
        let thin = |factor: crate::numeric::linalg::Cholesky| {
            (0..self.corr.nrows()).any(|k| factor.row(k)[k] < 1e-3)
        };
        self.free_corr.is_some() && clear_factor(&self.corr).is_none_or(thin)
    }

    fn roughness(&self) -> Option<&'static str> {
        let factor = clear_factor(&self.corr).filter(|_| self.may_run_off())?;
        (excess(&self.shape.margins, &factor) > 0.0)
            .then_some("the skew is so strong that it hides the correlations, and was held back")
    }

    fn match_tau(&mut self, _: Rows) -> Result<Option<String>> {
        let problem = "itau does not fit a skew_t, whose tau depends on its skew and df as well as \
                       its correlations; use mpl";
        Err(Error::input("method", problem))
    }
}
