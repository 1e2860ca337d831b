//! The correlation matrix and degrees of freedom of a Gaussian or t copula.

use std::f64::consts::PI;
use std::sync::{Arc, LazyLock};

use ndarray::Array2;

use super::{Coordinate, Effort, Estimator, Rows, quotient, relative};
use crate::copula::dynamic::dcc::decay;
use crate::copula::{self, Copula, correlation_from_tau};
use crate::fit::Observations;
use crate::fit::copula::correlation::{Scores, clear_factor};
use crate::fit::copula::observations::tau_influence;
use crate::numeric::Column;
use crate::numeric::linalg::to_correlation;
use crate::numeric::parabolas::Parabolas;
use crate::numeric::search::{self, Ending, Scale};
use crate::numeric::simd::{dot, map, sum, update};
use crate::numeric::student::Student;
use crate::stats::incomplete::{Gaps, Target};
use crate::{Error, Result};

pub(super) const FIRST_DF: f64 = 6.0;

/// The steps of [`LADDER`] in each doubling of the df.
const RUNGS: f64 = 6.0;

/// Laws at dfs from ¼ to 1024. Making a law's tables costs more than a likelihood does, so the
/// searches of all pairs share these.
static LADDER: LazyLock<Vec<Arc<Student>>> = LazyLock::new(|| {
    (0..=12 * RUNGS as u32).map(|k| Student::new(0.25 * libm::exp2(f64::from(k) / RUNGS))).collect()
});

/// The law of [`LADDER`] that is nearest to 1/df = `heaviness`.
fn rung(heaviness: f64) -> &'static Arc<Student> {
    &LADDER[((RUNGS * libm::log2(4.0 / heaviness)).round() as usize).min(LADDER.len() - 1)]
}

#[derive(Clone)]
pub(super) struct EllipticalEstimator {
    pub corr: Array2<f64>,
    /// The scores' distribution, which holds the df.
    pub law: Arc<Student>,
    /// The name of the correlations, if they are free.
    pub free_corr: Option<Arc<str>>,
    /// The name and the bounds of the df, if it is free.
    pub free_df: Option<(Arc<str>, [f64; 2])>,
}

impl EllipticalEstimator {
    /// The places of the free correlations.
    fn pairs(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let dim = if self.free_corr.is_some() { self.corr.nrows() } else { 0 };
        (0..dim).flat_map(|i| (0..i).map(move |j| [i, j]))
    }

    /// The df as a coordinate, with its bounds, if it is free.
    fn df(&self) -> Option<(Coordinate, [f64; 2])> {
        let (name, bounds) = self.free_df.clone()?;
        let value = Scale::Log.coordinate(self.law.df().clamp(bounds[0], bounds[1]));
        Some((
            Coordinate {
                name,
                value,
                bounds: bounds.map(|x| Scale::Log.coordinate(x)),
                step: 5e-3,
            },
            bounds,
        ))
    }

    fn set_df(&mut self, df: f64) {
        if df != self.law.df() {
            self.law = Student::new(df);
        }
    }

    /// Takes up to `steps` toward the best correlations at the current df, and says if it got
    /// there.
    fn climb_corr(&mut self, rows: Rows, steps: usize) -> Result<bool> {
        if self.free_corr.is_none() || steps == 0 {
            return Ok(true);
        }
        Scores::new(rows, &self.law).map_or(Ok(false), |scores| scores.climb(&mut self.corr, steps))
    }

    /// Moves next to the best df, by a search in 1/df that tries only the laws of [`LADDER`].
    fn approach_df(&mut self, rows: Rows) -> Result<Ending> {
        let Some((_, [least, most])) = self.df() else { return Ok(Ending::Converged) };
        let mut profile = |heaviness: f64| {
            self.law = rung(heaviness).clone();
            self.climb_corr(rows, 3)?;
            rows.loglik(&*self.copula()?)
        };
        let (bounds, snap) = ([1.0 / most, 1.0 / least], &|x| 1.0 / rung(x).df());
        match (Parabolas { bounds, stride: 0.06, settled: 1e-3, deepest: 1.0, snap })
            .maximize(&mut profile, 0.1)?
        {
            Some(heaviness) => self.set_df((1.0 / heaviness).clamp(least, most)),
            None => return self.climb_df(rows, 500, 1e-3),
        }
        Ok(Ending::Converged)
    }

    /// Moves to the best df, with up to `steps` for the correlations at each one tried.
    fn climb_df(&mut self, rows: Rows, steps: usize, tolerance: f64) -> Result<Ending> {
        let Some((df, bounds)) = self.df() else { return Ok(Ending::Converged) };
        let mut profile = |x: f64| {
            self.set_df(Scale::Log.value(x, bounds));
            self.climb_corr(rows, steps)?;
            rows.loglik(&*self.copula()?)
        };
        let (x, ending) = search::maximize(&mut profile, df.value, df.bounds, 0.5, tolerance)?;
        self.set_df(Scale::Log.value(x, bounds));
        Ok(ending)
    }
}

impl Estimator for EllipticalEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        Ok(Arc::new(copula::Elliptical::new(self.corr.view(), self.law.clone())?))
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        let entry = |(at, name): ([usize; 2], &Arc<str>)| {
            let (name, value) = (name.clone(), self.corr[at]);
            Coordinate { name, value, bounds: [-1.0, 1.0], step: 1e-5 * (1.0 - value * value) }
        };
        let entries = self.pairs().zip(self.free_corr.iter().cycle()).map(entry);
        entries.chain(self.df().map(|(df, _)| df)).collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        for ([i, j], x) in self.pairs().zip(&mut *x) {
            (self.corr[[i, j]], self.corr[[j, i]]) = (x, x);
        }
        for ((df, bounds), x) in self.df().into_iter().zip(x) {
            if x != df.value {
                self.set_df(Scale::Log.value(x, bounds));
            }
        }
        self.free_corr.is_none() || clear_factor(&self.corr).is_some()
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let mut slopes = Vec::new();
        if self.free_corr.is_some() {
            slopes = Scores::new(Rows::all(u), &self.law)
                .and_then(|scores| scores.by_entry(&self.corr))
                .ok_or_else(|| {
                    Error::fit("u", "the correlations or the df are too extreme to fit")
                })?;
        }
        if let Some((df, bounds)) = self.df() {
            let law = |x: f64| Student::new(Scale::Log.value(x, bounds));
            slopes.push(quotient(&df, &|x| {
                copula::Elliptical::new(self.corr.view(), law(x))?.logpdf_block(u)
            })?);
        }
        let density = relative(&self.copula()?.logpdf_block(u)?, ln_scale);
        for slope in &mut slopes {
            update!(score in slope, f in density => score * f);
        }
        Ok(slopes)
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        if self.free_corr.is_some() && clear_factor(score_corr).is_some() {
            self.corr.assign(score_corr);
        }
        if self.free_df.is_some() {
            self.set_df(FIRST_DF);
        }
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        let (steps, ending) = match effort {
            Effort::Step => (1, self.climb_df(rows, 0, 1e-2)?),
            Effort::Near => (500, self.approach_df(rows)?),
            Effort::Full => (500, self.climb_df(rows, 500, 1e-5)?),
        };
        Ok(if self.climb_corr(rows, steps)? { ending } else { Ending::Unfinished })
    }

    fn solve_with_gaps(&mut self, data: &Observations) -> Result<Option<(f64, Ending)>> {
        if self.free_corr.is_none() {
            return Ok(None);
        }
        let gaps = Gaps::of(&data.partial.scores(&data.columns, Student::normal()))
            .weighted(data.rows().weights);
        // EM is run to the last digits only where that costs next to nothing.
        let fine = (1e-10 * (data.len() * data.dim().pow(2)) as f64).clamp(1e-9, 2e-4);
        // From here, two variables that never overlap are related only through the others.
        let mut scatter = gaps.scatter(&Array2::eye(data.dim()))?;
        let mut fit_at = |law: &Student, tolerance: f64| -> Result<_> {
            let (x, df) = (data.partial.scores(&data.columns, law), law.df());
            let target = Target { df, centred: true, shrunk: false };
            let (found, settled) = gaps.fit(&x, target, Some(scatter.clone()), tolerance)?;
            let corr = to_correlation(&gaps.moments(&found)?.1);
            scatter = found;
            let joint =
                gaps.add_up(&x, &gaps.scatter(&corr)?, |dim, ln_det, distances, weights| {
                    let peak = copula::Elliptical::ln_normalizer(df, dim) - 0.5 * ln_det;
                    sum(weights) * peak - dot(weights, &decay(df, dim, distances))
                })?;
            let squares =
                |x: &Vec<f64>| -> Vec<f64> { map!(x in x => if x.is_nan() { 0.0 } else { x * x }) };
            let alone: f64 = x.iter().map(|x| data.rows().add_up(&decay(df, 1, &squares(x)))).sum();
            Ok((corr, joint + alone, settled))
        };
        let mut ending = Ending::Converged;
        if let Some((df, bounds)) = self.df() {
            let law = |x: f64| Student::new(Scale::Log.value(x, bounds));
            let mut profile = |x: f64| Ok(fit_at(&law(x), 10.0 * fine)?.1);
            let best = search::maximize(&mut profile, df.value, df.bounds, 0.5, 1e-2)?;
            (self.law, ending) = (law(best.0), best.1);
        }
        let (corr, loglik, settled) = fit_at(&self.law, fine)?;
        self.corr = corr;
        Ok(Some((loglik, if settled { ending } else { Ending::Unfinished })))
    }

    fn is_degenerate(&self) -> bool {
        let thin = |factor: crate::numeric::linalg::Cholesky| {
            (0..self.corr.nrows()).any(|k| factor.row(k)[k] < 1e-3)
        };
        self.free_corr.is_some() && clear_factor(&self.corr).is_none_or(thin)
    }

    fn match_tau(&mut self, rows: Rows) -> Result<Option<String>> {
        let mut warning = None;
        if self.free_corr.is_some() {
            let repaired = correlation_from_tau(rows.kendall_tau()?.view())?;
            (warning, self.corr) = (repaired.warning(), repaired.value);
        }
        self.climb_df(rows, 0, 1e-5)?;
        Ok(warning)
    }

    fn tau_influence(&self, u: &[Column]) -> Result<Vec<Vec<f64>>> {
        let of_pair = |[i, j]: [usize; 2]| {
            let slope = 0.5 * PI * (1.0 - self.corr[[i, j]].powi(2)).sqrt();
            Ok(map!(x in tau_influence(&u[i], &u[j])? => slope * x))
        };
        self.pairs().map(of_pair).collect()
    }
}
