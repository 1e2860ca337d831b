//! Regimes while they are being fitted: their likelihood, its scores, and rounds of EM.

use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, Axis};

use crate::copula::base::evaluate::ln_densities;
use crate::copula::dynamic::markov::{Chain, Filter};
use crate::copula::{Copula, RegimeSwitching, ln_sum};
use crate::fit::copula::estimator::{
    Allotment, Coordinate, Effort, Estimator, climb_anew, relative,
};
use crate::fit::copula::observations::Rows;
use crate::fit::inference::covariance::{Local, Table, invert, transform};
use crate::fit::inference::margin_error::with_margins;
use crate::fit::{Observations, Origin, StandardErrors};
use crate::numeric::Column;
use crate::numeric::ascent::Objective;
use crate::numeric::linalg::gram;
use crate::numeric::math::ln;
use crate::numeric::simd::{map, sum};
use crate::{Error, Result};

/// The largest logarithm of the odds of a move against staying, either way.
const MAX_ODDS: f64 = 14.0;

#[derive(Clone)]
pub(super) struct Switching {
    pub data: Arc<Observations>,
    pub parts: Vec<Box<dyn Estimator>>,
    /// The logarithm of each move's chance over that of staying.
    pub odds: Array2<f64>,
}

fn chain_of(odds: &Array2<f64>) -> Chain {
    let weights = odds.mapv(libm::exp);
    Chain::of(&weights / &weights.sum_axis(Axis(1)).insert_axis(Axis(1)))
}

impl Switching {
    /// Regimes that each last about ten periods.
    pub(super) fn new(data: Arc<Observations>, parts: Vec<Box<dyn Estimator>>) -> Self {
        let (size, leave) = (parts.len(), -ln(9.0 * (parts.len() - 1) as f64));
        let odds = Array2::from_shape_fn((size, size), |(i, j)| if i == j { 0.0 } else { leave });
        Self { data, parts, odds }
    }

    /// The places of the moves from one regime to another.
    fn moves(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let all = 0..self.parts.len();
        all.clone().cartesian_product(all).filter(|(i, j)| i != j).map(|(i, j)| [i, j])
    }

    pub(super) fn coordinates(&self) -> Vec<Coordinate> {
        let of_part = |(k, part): (usize, &dyn Estimator)| {
            let own = part.coordinates().into_iter();
            own.map(move |c| Coordinate { name: format!("{k}.{}", c.name).into(), ..c })
        };
        let (name, bounds) = (Arc::<str>::from("transition"), [-MAX_ODDS, MAX_ODDS]);
        let of_move =
            |at| Coordinate { name: name.clone(), value: self.odds[at], bounds, step: 1e-3 };
        let parts = self.parts.iter().map(|part| &**part).enumerate().flat_map(of_part);
        parts.chain(self.moves().map(of_move)).collect()
    }

    fn set(&mut self, x: &[f64]) -> bool {
        let mut x = x.iter().copied();
        let allowed = self.parts.iter_mut().all(|part| part.set(&mut x));
        self.moves().zip(x).for_each(|(at, x)| self.odds[at] = x);
        allowed
    }

    fn at(&self, x: &[f64]) -> Result<Self> {
        let (mut moved, problem) = (self.clone(), "the estimate lies on the edge of its values");
        if moved.set(x) { Ok(moved) } else { Err(Error::fit("u", problem)) }
    }

    pub(super) fn copulas(&self) -> Result<Vec<Arc<dyn Copula>>> {
        self.parts.iter().map(|part| part.copula()).collect()
    }

    /// The regimes, in their long-run state.
    pub(super) fn model(&self) -> Result<RegimeSwitching> {
        RegimeSwitching::new(self.copulas()?, chain_of(&self.odds).transition.view())
    }

    fn ln_densities(&self, u: &[Column]) -> Result<Table> {
        self.copulas()?.iter().map(|copula| ln_densities(&**copula, u)).collect()
    }

    /// The chain, each regime's log-densities, and the filter over them.
    fn filter(&self) -> Result<(Chain, Table, Filter)> {
        let (chain, ln_f) = (chain_of(&self.odds), self.ln_densities(&self.data.columns)?);
        let filter = chain.filter(&chain.stationary, &ln_f).map_err(|error| match error {
            Error::Input { place, problem } => Error::Fit { place, problem },
            other => other,
        })?;
        Ok((chain, ln_f, filter))
    }

    /// The log-likelihood, each period's chance to be in each regime, and the expected moves.
    pub(super) fn allot(&self) -> Result<(f64, Allotment, Array2<f64>)> {
        let (chain, _, filter) = self.filter()?;
        let (smoothed, moves) = chain.smooth(&filter);
        let shares = smoothed.columns().into_iter().map(|shares| shares.to_vec()).collect();
        Ok((sum(&filter.ln_densities), shares, moves))
    }

    /// Fits each regime to the periods allotted to it.
    pub(super) fn refit(&mut self, allotment: &Allotment) -> Result<()> {
        for (part, shares) in self.parts.iter_mut().zip(allotment) {
            if sum(shares) > 1e-6 {
                part.improve(Rows { weights: Some(shares), ..self.data.rows() }, Effort::Step)?;
            }
        }
        Ok(())
    }

    /// Up to `rounds` of EM, and whether the last one gained less than `tolerance`.
    pub(super) fn iterate(&mut self, rounds: usize, tolerance: f64) -> Result<bool> {
        let mut last = f64::NEG_INFINITY;
        for _ in 0..rounds {
            let (loglik, allotment, moves) = self.allot()?;
            if loglik - last < tolerance + 1e-14 * loglik.abs() {
                return Ok(true);
            }
            last = loglik;
            for [i, j] in self.moves() {
                let odds = (moves[[i, j]] + 1e-12) / (moves[[i, i]] + 1e-12);
                self.odds[[i, j]] = ln(odds).clamp(-MAX_ODDS, MAX_ODDS);
            }
            self.refit(&allotment)?;
        }
        Ok(false)
    }

    /// Climbs the likelihood in all the coordinates at once, and says whether it reached the top.
    pub(super) fn climb(&mut self) -> Result<bool> {
        climb_anew(self, 3, |this| {
            this.parts.iter_mut().for_each(|part| part.recentre());
            this.coordinates()
        })
    }

    /// Each period's log-density as its own values alone move to `u`, up to a constant.
    fn each_alone(&self, u: &[Column]) -> Result<Vec<f64>> {
        let (chain, ln_f, filter) = self.filter()?;
        let (smoothed, moved) = (chain.smooth(&filter).0, self.ln_densities(u)?);
        let term = |k: usize| {
            map!(share in smoothed.column(k).to_vec(), before in ln_f[k], after in moved[k] =>
                if share > 0.0 { ln(share) + (after - before) } else { f64::NEG_INFINITY })
        };
        Ok(ln_sum(&(0..self.parts.len()).map(term).collect_vec()))
    }

    /// From the observed information, and with estimated margins from its sandwich.
    pub(super) fn standard_errors(&self) -> Result<StandardErrors> {
        let all = self.clone().scores()?;
        let local = Local::new(self.coordinates(), &all);
        let mut covariance = invert(&local.information(&|x| self.at(x)?.scores())?)?;
        if !self.data.origins.iter().all(|origin| matches!(origin, Origin::Known)) {
            let moved = |u: &[Column]| local.differences(&|x| self.at(x)?.each_alone(u));
            let terms = with_margins(local.pick(&all), &self.data, &self.model()?, &moved)?;
            covariance = gram(&transform(&covariance, &terms, terms[0].len())?, None)?;
        }
        local.report(&covariance, &|x| Ok(self.at(x)?.model()?.spec()))
    }
}

/// How one coordinate moves what the filter takes in.
struct Push<'a> {
    /// A regime, and the derivative of its density in each period over that of the whole.
    density: Option<(usize, &'a [f64])>,
    /// The derivatives of the transition matrix and of the long-run shares.
    chain: &'a Chain,
}

/// The derivative of each period's log-density, carried through the `filter`. The `ratios` are each
/// regime's density over that of the whole.
fn carry(chain: &Chain, filter: &Filter, ratios: &Table, push: &Push) -> Vec<f64> {
    let (size, mut predicted) = (chain.len(), push.chain.stationary.to_vec());
    let mut filtered = vec![0.0; size];
    let period = |t: usize| {
        (0..size).for_each(|k| filtered[k] = predicted[k] * ratios[k][t]);
        if let Some((k, slopes)) = push.density {
            filtered[k] += filter.predicted[[t, k]] * slopes[t];
        }
        let score: f64 = filtered.iter().sum();
        (0..size).for_each(|k| filtered[k] -= filter.filtered[[t, k]] * score);
        for (k, predicted) in predicted.iter_mut().enumerate() {
            *predicted =
                chain.next(|i| filtered[i], k) + push.chain.next(|i| filter.filtered[[t, i]], k);
        }
        score
    };
    (0..filter.ln_densities.len()).map(period).collect()
}

impl Objective for Switching {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        match self.set(x).then(|| self.filter()) {
            None | Some(Err(Error::Fit { .. })) => Ok(f64::NEG_INFINITY),
            Some(found) => Ok(sum(&found?.2.ln_densities)),
        }
    }

    fn scores(&mut self) -> Result<Table> {
        let (chain, ln_f, filter) = self.filter()?;
        let ratios = ln_f.iter().map(|ln_f| relative(ln_f, &filter.ln_densities)).collect();
        let rate = |low: &Chain, high: &Chain, span: f64| Chain {
            transition: (&high.transition - &low.transition) / span,
            stationary: (&high.stationary - &low.stationary) / span,
        };
        let (still, mut scores) = (rate(&chain, &chain, 1.0), Vec::new());
        for (k, part) in self.parts.iter().enumerate() {
            for slopes in part.slopes(&self.data.columns, &filter.ln_densities)? {
                let push = Push { density: Some((k, &slopes)), chain: &still };
                scores.push(carry(&chain, &filter, &ratios, &push));
            }
        }
        for at in self.moves() {
            let [low, high] = [-1e-4, 1e-4].map(|step| {
                let mut odds = self.odds.clone();
                odds[at] += step;
                chain_of(&odds)
            });
            let push = Push { density: None, chain: &rate(&low, &high, 2e-4) };
            scores.push(carry(&chain, &filter, &ratios, &push));
        }
        Ok(scores)
    }
}
