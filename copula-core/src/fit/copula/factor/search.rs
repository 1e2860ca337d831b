//! The search for a factor copula's loadings, df and skew, each in turn given the others.

use itertools::Itertools;

use super::Wanted;
use super::likelihood::{Law, Likelihood};
use crate::copula::SkewMargins;
use crate::fit::Observations;
use crate::fit::copula::skew_loadings::Loadings;
use crate::numeric::factors::Factors;
use crate::numeric::parabolas::Parabolas;
use crate::numeric::search::{self, Scale};
use crate::numeric::simd::map;
use crate::numeric::student::Student;
use crate::stats::factors::{Analysis, OPEN_ROUNDS};
use crate::{Param, Result};

pub(super) const DF: [f64; 2] = [1.0, 1_000.0];
pub(super) const SKEW: [f64; 2] = [-5.0, 5.0];
const FIRST_DF: f64 = 8.0;
/// With a larger df, a skew would only stand in for one more factor.
const MOST_SKEWED: f64 = 100.0;
/// The log-likelihood that one more parameter must gain, as under AIC.
const WORTH: f64 = 1.0;
/// The errors of the margins all lean one way when the market had a few large days, which looks like a
/// skew. So a skew must gain one unit more for every so many variables, which is twice what that gives.
const VARIABLES_A_UNIT: f64 = 40.0;
/// The most rounds of the analysis at one law, and the most turns between those and the law.
const MOST_ROUNDS: usize = 300;
const MOST_TURNS: usize = 12;
/// Where one variable's own variance creeps toward 0, rounds end at changes of about this size.
const CREEP: f64 = 0.01;

/// Where the search ended.
#[derive(Clone)]
pub(crate) struct Estimate {
    pub(super) factors: Factors,
    pub(super) law: Law,
    /// The number that scales the skews, if it was estimated.
    pub(super) skew: Option<f64>,
    pub(super) converged: bool,
}

impl Estimate {
    pub(super) fn loglik(&self, data: &Observations) -> Result<f64> {
        loglik(&Likelihood::new(data, &self.factors)?, &self.law)
    }
}

/// The maximum of `f` near `start`, to a small part of a unit of log-likelihood.
pub(super) fn peak(f: search::Function, start: f64, bounds: [f64; 2], stride: f64) -> Result<f64> {
    let parabolas = Parabolas { bounds, stride, settled: 0.01, deepest: 200.0, snap: &|x| x };
    match parabolas.maximize(f, start)? {
        Some(x) => Ok(x),
        None => Ok(search::maximize(f, start, bounds, stride, 0.01 * stride)?.0),
    }
}

fn loglik(likelihood: &Likelihood, law: &Law) -> Result<f64> {
    let total =
        likelihood.data.unit * likelihood.data.rows().add_up(&likelihood.terms(law, None, None)?);
    Ok(if total.is_nan() { f64::NEG_INFINITY } else { total })
}

struct Search<'a> {
    data: &'a Observations,
    wanted: &'a Wanted,
    analysis: Analysis<'a>,
    /// The normal variables behind the scores.
    z: Vec<Vec<f64>>,
    df: f64,
    /// The number that scales the skews, and what it scales.
    skew: Option<(f64, Loadings)>,
    /// The change in the last round.
    change: f64,
}

impl Search<'_> {
    fn factors(&self) -> &Factors {
        self.wanted.factors.as_ref().unwrap_or(self.analysis.factors())
    }

    fn likelihood(&self) -> Result<Likelihood<'_>> {
        Likelihood::new(self.data, self.factors())
    }

    fn law_at(&self, df: f64, skew: Option<Param>) -> Result<Law> {
        let skew = skew.or_else(|| self.wanted.skew.clone());
        Ok(match skew.filter(|skew| skew.entries().iter().any(|&x| x != 0.0)) {
            Some(skew) => Law::Skewed(SkewMargins::new(df, skew, self.data.dim())?),
            None => Law::Symmetric(Student::new(df)),
        })
    }

    fn law(&self, df: f64) -> Result<Law> {
        self.law_at(df, self.skew.as_ref().map(|(size, loadings)| loadings.skew(*size)))
    }

    /// Takes up to `most` rounds of the analysis.
    fn rounds(&mut self, most: usize) -> Result<()> {
        if self.wanted.factors.is_some() {
            return Ok(());
        }
        let (law, seen) = (self.law(self.df)?, &self.data.partial.observed);
        let scores = law.all_scores(self.data)?;
        // The loadings go to the last digits only where that costs next to nothing.
        let fine = (3e-8 * (self.data.len() * self.data.dim()) as f64).clamp(1e-5, 2e-3);
        // Factors that are held may be weak, and then each round moves them little.
        let fine = if self.wanted.count.is_some() { 0.05 * fine } else { fine };
        for _ in 0..most {
            let mixing = self.likelihood()?.mixing(&law, &scores)?;
            mixing.unmix(&law, &scores, seen, &mut self.z);
            self.analysis.fill(&mut self.z, false)?;
            self.z.iter_mut().enumerate().for_each(|(j, z)| z.push(mixing.leftover(&law, j)));
            self.change = match self.data.rows().weights {
                Some(weights) => {
                    let roots: Vec<f64> = weights.iter().map(|w| w.sqrt()).chain([1.0]).collect();
                    let scaled = |z: &Vec<f64>| map!(z in z, root in roots => z * root);
                    self.analysis.step(&self.z.iter().map(scaled).collect_vec())?
                }
                None => self.analysis.step(&self.z)?,
            };
            self.z.iter_mut().for_each(|z| z.truncate(self.data.len()));
            if self.change < fine && !self.analysis.is_open() {
                break;
            }
        }
        Ok(())
    }

    /// Moves to the best df if that is free, by a search in 1/df.
    fn climb_df(&mut self) -> Result<()> {
        if self.wanted.df.is_none() && self.df.is_finite() {
            let likelihood = self.likelihood()?;
            let mut height = |x: f64| loglik(&likelihood, &self.law(1.0 / x)?);
            let (start, bounds) = (1.0 / self.df, [1.0 / DF[1], 1.0 / DF[0]]);
            self.df = 1.0 / peak(&mut height, start, bounds, (0.1 * start).max(0.002))?;
        }
        Ok(())
    }

    fn climb_skew(&mut self) -> Result<()> {
        if let Some((size, loadings)) = self.skew.clone() {
            let (likelihood, value) = (self.likelihood()?, |x| Scale::Asinh.value(x, SKEW));
            let mut height =
                |x: f64| loglik(&likelihood, &self.law_at(self.df, Some(loadings.skew(value(x))))?);
            let best = peak(&mut height, libm::asinh(size), SKEW.map(libm::asinh), 0.1)?;
            self.skew = Some((value(best), loadings));
        }
        Ok(())
    }

    fn height(&self, df: f64) -> Result<f64> {
        loglik(&self.likelihood()?, &self.law(df)?)
    }

    /// Takes turns until they gain next to nothing, and gives the log-likelihood.
    fn settle(&mut self) -> Result<f64> {
        let mut height = f64::NEG_INFINITY;
        for turn in 0..MOST_TURNS {
            let before = (self.df, self.skew.as_ref().map_or(0.0, |skew| skew.0));
            if turn > 0 {
                self.climb_skew()?;
            }
            self.climb_df()?;
            self.rounds(if turn == 0 { MOST_ROUNDS } else { OPEN_ROUNDS })?;
            let last = std::mem::replace(&mut height, self.height(self.df)?);
            let skew = self.skew.as_ref().map_or(0.0, |skew| skew.0);
            let moved = (before.0 / self.df - 1.0).abs().max((before.1 - skew).abs());
            if turn > 0 && (moved < 0.02 || (height - last).abs() < 0.1) {
                break;
            }
        }
        Ok(height)
    }

    fn estimate(&self) -> Result<Estimate> {
        Ok(Estimate {
            factors: self.factors().clone(),
            law: self.law(self.df)?,
            skew: self.skew.as_ref().map(|skew| skew.0),
            converged: self.change < CREEP,
        })
    }
}

/// The estimate for `data`. Unless they are held, a df and then a skew are kept if AIC is for them.
pub(super) fn estimate(data: &Observations, wanted: &Wanted) -> Result<Estimate> {
    let (len, dim) = (data.len(), data.dim());
    let mut search = Search {
        data,
        wanted,
        analysis: Analysis::new([len, dim], &data.partial.observed, wanted.count),
        z: (0..dim).map(|_| [0.0].repeat(len + 1)).update(|z| z.truncate(len)).collect(),
        df: wanted.df.unwrap_or(FIRST_DF),
        skew: None,
        change: 0.0,
    };
    search.analysis.worth = data.worth();
    search.rounds(OPEN_ROUNDS / 3)?;
    let symmetric = search.settle()?;
    let may_be_normal =
        wanted.df.is_none() && !wanted.keeps_shape && search.law(FIRST_DF)?.margins().is_none();
    if may_be_normal && search.height(f64::INFINITY)? > symmetric - WORTH {
        search.df = f64::INFINITY;
        search.rounds(MOST_ROUNDS)?;
    }
    let plain = search.estimate()?;
    if wanted.skew.is_some() || search.df > if wanted.keeps_shape { f64::MAX } else { MOST_SKEWED }
    {
        return Ok(plain);
    }
    search.skew = Some((0.0, Loadings::along(&plain.factors.column(0))));
    search.climb_skew()?;
    if !wanted.keeps_shape
        && search.height(search.df)? < symmetric + WORTH + dim as f64 / VARIABLES_A_UNIT
    {
        return Ok(plain);
    }
    search.settle()?;
    search.estimate()
}
