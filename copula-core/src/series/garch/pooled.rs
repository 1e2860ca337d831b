//! GARCH models of several assets that learn from one another.
//!
//! One set of parameters is fitted to all the assets at once, and each asset's own are shrunk toward
//! it by a normal prior. The priors have the same spreads for every table, so they matter where rows
//! are few and fade where they are many.
//!
//! The coordinates are those of [`Likelihood`], but for three in which a prior can be normal: the
//! logs of the long-run variance, of 1 less the persistence, and of df − 2.

use std::f64::consts::SQRT_2;

use itertools::Itertools;
use libm::exp;

use super::fit::GarchOptions;
use super::likelihood::{Likelihood, Variant};
use super::{Garch, GarchParams, Innovations};
use crate::fit::{Deferred, Fit};
use crate::numeric::ascent::{Maximum, Objective, climb};
use crate::numeric::parallel;
use crate::numeric::simd::{dot, map, mean, update};
use crate::stats::moments::{mean_and_sd, standardized};
use crate::{Result, check};

/// The assets move together, so all of them are taken to hold the evidence of at most this many.
const EFFECTIVE_ASSETS: f64 = 3.0;
/// The most assets to which the shared parameters are fitted.
const MOST_POOLED: usize = 40;
/// A mean return counts only as far as it exceeds this many standard errors.
const SURE_DRIFT: f64 = 2.0;

/// One coordinate's bounds; its usual value; the spread about that of the shared value; and the
/// spread of each asset's own about the shared one.
#[derive(Clone, Copy)]
struct Prior {
    bounds: [f64; 2],
    usual: f64,
    shared: f64,
    own: f64,
}

const MEAN: Prior = Prior { bounds: [-10.0, 10.0], usual: 0.0, shared: 1.0, own: 10.0 };
const LAG: Prior = Prior { bounds: [-0.995, 0.995], usual: 0.0, shared: 1.0, own: 0.15 };
const LEVEL: Prior = Prior { bounds: [-8.0, 5.0], usual: 0.0, shared: 1.0, own: 1.0 };
const REVERSION: Prior = Prior { bounds: [-7.0, 0.0], usual: -2.6, shared: 1.2, own: 0.5 };
const SHARE: Prior = Prior { bounds: [0.0, 1.0], usual: 0.12, shared: 0.1, own: 0.04 };
const LEAN: Prior = Prior { bounds: [-1.0, 1.0], usual: 0.3, shared: 0.6, own: 0.3 };
const TAIL: Prior = Prior { bounds: [-1.0, 5.0], usual: 1.6, shared: 0.7, own: 0.5 };
const SKEW: Prior = Prior { bounds: [-0.9, 0.9], usual: 0.0, shared: 0.2, own: 0.1 };

fn priors(variant: Variant) -> Vec<Prior> {
    let lags = vec![LAG; variant.ar + variant.ma];
    [
        vec![MEAN],
        lags,
        vec![LEVEL, REVERSION, SHARE],
        variant.optional([LEAN, TAIL, SKEW]).collect(),
    ]
    .concat()
}

/// The place of the coordinate of df, if there is one.
fn tail_place(variant: Variant) -> Option<usize> {
    (variant.innovations != Innovations::Normal)
        .then_some(variant.mean_size() + 3 + usize::from(variant.gjr))
}

/// The coordinates of [`Likelihood`] at the point `y`.
fn unlogged(variant: Variant, y: &[f64]) -> Vec<f64> {
    let (mut x, level) = (y.to_vec(), variant.mean_size());
    (x[level], x[level + 1]) = (exp(y[level] + y[level + 1]), 1.0 - exp(y[level + 1]));
    if let Some(tail) = tail_place(variant) {
        x[tail] = -libm::log1p(2.0 * exp(-y[tail]));
    }
    x
}

/// The weighted likelihood of some series under one set of parameters, times a normal prior.
struct Posterior<'a> {
    variant: Variant,
    likelihoods: Vec<Likelihood<'a>>,
    weight: f64,
    /// The centre and the spread of each coordinate.
    prior: Vec<[f64; 2]>,
    at: Vec<f64>,
}

impl Posterior<'_> {
    fn ln_prior(&self, y: &[f64]) -> f64 {
        y.iter().zip(&self.prior).map(|(y, [centre, sd])| -0.5 * ((y - centre) / sd).powi(2)).sum()
    }

    fn peak(&mut self, start: Vec<f64>) -> Result<Maximum> {
        let bounds = priors(self.variant).iter().map(|prior| prior.bounds).collect_vec();
        climb(self, start, &bounds)
    }
}

impl Objective for Posterior<'_> {
    fn height(&mut self, y: &[f64]) -> Result<f64> {
        let x = unlogged(self.variant, y);
        self.at = y.to_vec();
        let total: f64 =
            self.likelihoods.iter_mut().map(|own| own.height(&x)).sum::<Result<_>>()?;
        Ok(self.weight * total + self.ln_prior(y))
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let (y, level, weight) = (&self.at, self.variant.mean_size(), self.weight);
        let mut scores = vec![Vec::new(); y.len()];
        for likelihood in &mut self.likelihoods {
            for (all, own) in scores.iter_mut().zip(likelihood.scores()?) {
                all.resize(all.len().max(own.len()), 0.0);
                update!(total in all[..own.len()], own in own => total + weight * own);
            }
        }
        let (omega, reversion) = (exp(y[level] + y[level + 1]), exp(y[level + 1]));
        scores[level] = map!(score in scores[level] => omega * score);
        scores[level + 1] = map!(by_level in scores[level], own in scores[level + 1] =>
            by_level - reversion * own);
        if let Some(tail) = tail_place(self.variant) {
            let rate = 2.0 / (2.0 + exp(y[tail]));
            update!(score in scores[tail] => rate * score);
        }
        // Two more rows for each coordinate have the prior's slope as their sum, and its curvature
        // as the sum of their squares at the centre.
        let rows = scores[0].len();
        for (k, (score, [centre, sd])) in scores.iter_mut().zip(&self.prior).enumerate() {
            let (half, apart) = (0.5 * (centre - y[k]) / (sd * sd), 1.0 / (SQRT_2 * sd));
            score.resize(rows + 2 * y.len(), 0.0);
            score[rows + 2 * k..][..2].copy_from_slice(&[half + apart, half - apart]);
        }
        Ok(scores)
    }
}

/// One asset's returns, as the fit takes them.
struct Member {
    z: Vec<f64>,
    autocorrelation: f64,
    /// What its first lag leaves of `z`, standardised.
    shocks: Vec<f64>,
    /// The log of the variance that it leaves.
    level: f64,
}

impl Member {
    fn new(variant: Variant, x: &[f64]) -> Result<Self> {
        let sd = mean_and_sd(x).1;
        check::number(
            "x",
            sd,
            (1e-140..1e140).contains(&sd),
            "of a size whose square is a number",
        )?;
        let z = standardized(x);
        let rho = if variant.ar > 0 { dot(&z[1..], &z[..z.len() - 1]) / dot(&z, &z) } else { 0.0 };
        let before = std::iter::once(&0.0).chain(&z);
        let left = z.iter().zip(before).map(|(z, before)| z - rho * before).collect_vec();
        let level = (2.0 * libm::log(mean_and_sd(&left).1)).max(LEVEL.bounds[0]);
        Ok(Self { autocorrelation: rho.clamp(-0.99, 0.99), shocks: standardized(&left), level, z })
    }
}

/// The series of a table, each without its gaps.
pub(crate) struct Pool {
    variant: Variant,
    members: Vec<Member>,
}

/// The estimates for each series of a [`Pool`].
pub(crate) struct Estimates {
    variant: Variant,
    shared: Vec<f64>,
    own: Vec<Maximum>,
    /// The log-posterior, on the scale of the evidence that the series hold together.
    pub height: f64,
}

impl Pool {
    /// By default each model is an ARMA(1, 1) with GJR's volatility and skewed t innovations.
    pub(crate) fn new(series: &[Vec<f64>], terms: GarchOptions) -> Result<Self> {
        let variant = GarchOptions {
            ar: terms.ar.or(Some(1)),
            ma: terms.ma.or(Some(1)),
            gjr: terms.gjr.or(Some(true)),
            innovations: terms.innovations.or(Some(Innovations::SkewT)),
        }
        .variants()?[0];
        let members = series.iter().map(|x| Member::new(variant, x)).try_collect()?;
        Ok(Self { variant, members })
    }

    /// The parameters that suit all the series at once, which have no lags in the mean.
    fn shared(&self, factors: &[Vec<f64>], start: Option<Vec<f64>>) -> Result<Vec<f64>> {
        let variant = Variant { ar: 0, ma: 0, ..self.variant };
        let each = self.members.iter().zip(factors).step_by(factors.len().div_ceil(MOST_POOLED));
        let likelihoods =
            each.map(|(own, c)| Likelihood::new(variant, &own.shocks).times(c)).collect_vec();
        let prior = priors(variant).iter().map(|prior| [prior.usual, prior.shared]).collect_vec();
        let start = start.unwrap_or_else(|| prior.iter().map(|prior| prior[0]).collect());
        let weight = (EFFECTIVE_ASSETS / likelihoods.len() as f64).min(1.0);
        Ok(Posterior { variant, likelihoods, weight, prior, at: Vec::new() }.peak(start)?.x)
    }

    /// The estimates when each variance is multiplied by its known one of `factors`.
    pub(crate) fn fit(&self, factors: &[Vec<f64>], near: Option<&Estimates>) -> Result<Estimates> {
        let (variant, level) = (self.variant, self.variant.mean_size());
        let shared = self.shared(factors, near.map(|near| near.shared.clone()))?;
        let mut centre = [&vec![0.0; level][..], &shared[1..]].concat();
        if variant.ar > 0 {
            centre[1] = mean(&self.members.iter().map(|own| own.autocorrelation).collect_vec());
        }
        let fit = |(k, member): (usize, &Member)| {
            let mut start = centre.clone();
            start[level] = (start[level] + member.level).max(LEVEL.bounds[0]);
            let prior = start.iter().zip(priors(variant)).map(|(&x, own)| [x, own.own]).collect();
            if variant.ar > 0 {
                start[1] = member.autocorrelation;
            }
            let likelihoods = vec![Likelihood::new(variant, &member.z).times(&factors[k])];
            let mut posterior = Posterior { variant, likelihoods, weight: 1.0, prior, at: vec![] };
            posterior.peak(near.map_or(start, |near| near.own[k].x.clone()))
        };
        let own = parallel::map(self.members.iter().enumerate(), fit)?;
        let weight = (EFFECTIVE_ASSETS / own.len() as f64).min(1.0);
        let height = weight * own.iter().map(|peak| peak.height).sum::<f64>();
        Ok(Estimates { variant, shared, own, height })
    }
}

impl Estimates {
    /// The model of series `k`, in the unit of `x` and after its last value, and the shocks of `x`
    /// over their volatilities. `x` is that series or a copy, which may be `mirrored`.
    pub(crate) fn model(&self, k: usize, x: &[f64], mirrored: bool) -> Result<(Garch, Vec<f64>)> {
        let (variant, (centre, sd)) = (self.variant, mean_and_sd(x));
        let mut at = unlogged(variant, &self.own[k].x);
        if mirrored {
            let optional = at.iter_mut().skip(variant.mean_size() + 3);
            optional.zip(variant.optional([-1.0, 1.0, -1.0])).for_each(|(x, sign)| *x *= sign);
            at[0] = -at[0];
        }
        let found = variant.params(&at);
        let (mu, omega) = (centre + sd * found.mu, sd * sd * found.omega);
        let params = GarchParams { mu, omega, variance: Some(sd * sd), ..found };
        let (filtered, model) = Garch::new(params)?.through(x.into())?;
        Ok((model, filtered.residuals.to_vec()))
    }

    /// The fit of series `k`, given its `model` and its log-likelihood over so many `rows`.
    pub(crate) fn fit(&self, k: usize, model: Garch, loglik: f64, rows: usize) -> Fit<Garch> {
        let errors =
            || Deferred::absent("the estimates are shrunk toward those of the other assets");
        let (name, sizes) = (self.variant.name(), [rows, self.own[k].x.len()]);
        let fit = Fit::by_likelihood(model, &name, loglik, sizes, errors());
        Fit { converged: self.own[k].converged, robust_errors: Some(errors()), ..fit }
            .with_warnings()
    }
}

/// What to take from the mean of `garch`, which was fitted to `x`, to leave only as much as is sure.
///
/// A past mean says little of the next ones, and over a long horizon it would hide the risk.
pub(crate) fn unsure_drift(garch: &Garch, x: &[f64]) -> Result<f64> {
    let (params, means) = (garch.params(), garch.filter(x.into())?.mean.to_vec());
    let shocks: Vec<f64> = map!(x in x, mean in means => x - mean);
    let echo = (1.0 + params.ma.iter().sum::<f64>()) / (1.0 - params.ar.iter().sum::<f64>());
    let doubt = SURE_DRIFT * echo.abs() * dot(&shocks, &shocks).sqrt() / x.len() as f64;
    Ok(params.mu.clamp(-doubt, doubt))
}
