//! The likelihood of a GARCH model and each row's scores, in coordinates that fill a box.
//!
//! The coordinates are μ; the partial autocorrelations of the AR and the MA terms, which keep them
//! stationary and invertible; ω; the persistence α + γ/2 + β; the share of that which is not β;
//! the lean of that share toward falls; df on its [scale](Scale::Variance); and the skew.

use std::f64::consts::TAU;

use super::{GarchParams, Innovations};
use crate::Result;
use crate::numeric::ascent::Objective;
use crate::numeric::hansen::{DF_BOUNDS, Hansen, SKEW_BOUNDS};
use crate::numeric::math::ln;
use crate::numeric::score::combine;
use crate::numeric::search::Scale;
use crate::numeric::simd::{dot, map, mean, sum, update};
use crate::stats::autocorrelation::add_lag;

/// The most persistence that a fit searches.
pub(super) const MOST_PERSISTENCE: f64 = 0.9999;
const PARTIAL_BOUNDS: [f64; 2] = [-0.999, 0.999];

/// Which terms a model has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Variant {
    pub ar: usize,
    pub ma: usize,
    pub gjr: bool,
    pub innovations: Innovations,
}

/// One coordinate: its bounds, and the parameter that stops at each of them.
pub(super) type Range = ([f64; 2], [&'static str; 2]);

impl Variant {
    pub(crate) fn name(self) -> String {
        let mean = match (self.ar, self.ma) {
            (0, 0) => String::new(),
            (ar, 0) => format!("ar({ar})-"),
            (0, ma) => format!("ma({ma})-"),
            (ar, ma) => format!("arma({ar},{ma})-"),
        };
        format!("{mean}{}garch-{}", if self.gjr { "gjr-" } else { "" }, self.innovations)
    }

    /// The coordinates of the mean.
    pub(super) fn mean_size(self) -> usize {
        1 + self.ar + self.ma
    }

    /// Of the lean, df and skew: those that it has.
    pub(super) fn optional<T>(self, values: [T; 3]) -> impl Iterator<Item = T> {
        let (gjr, law) = (self.gjr, self.innovations);
        let present = [gjr, law != Innovations::Normal, law == Innovations::SkewT];
        values.into_iter().zip(present).filter_map(|(value, present)| present.then_some(value))
    }

    /// For returns with a standard deviation of 1.
    pub(super) fn ranges(self) -> Vec<Range> {
        let mut ranges = vec![([f64::MIN, f64::MAX], ["mu"; 2])];
        ranges.extend([(PARTIAL_BOUNDS, ["ar"; 2])].repeat(self.ar));
        ranges.extend([(PARTIAL_BOUNDS, ["ma"; 2])].repeat(self.ma));
        ranges.push(([1e-8, 1e3], ["omega"; 2]));
        ranges.push(([0.0, MOST_PERSISTENCE], ["alpha", "beta"]));
        ranges.push(([0.0, 1.0], ["alpha", "beta"]));
        ranges.extend(self.optional([
            ([-1.0, 1.0], ["gamma", "alpha"]),
            (DF_BOUNDS.map(|df| Scale::Variance.coordinate(df)), ["df"; 2]),
            (SKEW_BOUNDS, ["skew"; 2]),
        ]));
        ranges
    }

    pub(super) fn params(self, x: &[f64]) -> GarchParams {
        let lags = |partials: &[f64]| {
            let mut coefficients = Vec::new();
            partials.iter().for_each(|&partial| add_lag(&mut coefficients, partial));
            coefficients
        };
        let (mean, rest) = x.split_at(self.mean_size());
        let (news, mut last) = (rest[1] * rest[2], rest[3..].iter().copied());
        let lean = if self.gjr { last.next() } else { None };
        let alpha = news * (1.0 - lean.unwrap_or(0.0));
        GarchParams {
            mu: mean[0],
            ar: lags(&mean[1..=self.ar]),
            ma: lags(&mean[1 + self.ar..]).iter().map(|weight| -weight).collect(),
            gamma: lean.map(|lean| 2.0 * news * lean),
            df: last.next().map(|x| Scale::Variance.value(x, DF_BOUNDS)),
            skew: last.next(),
            ..GarchParams::new(rest[0], alpha, rest[1] - news)
        }
    }
}

/// `x` with each value less the `weights` times the results before it.
fn recursive(mut x: Vec<f64>, weights: &[f64]) -> Vec<f64> {
    if let &[weight] = weights {
        let mut last = 0.0;
        x.iter_mut().for_each(|x| (*x, last) = (*x - weight * last, *x - weight * last));
    } else if !weights.is_empty() {
        for t in 1..x.len() {
            x[t] -= weights.iter().zip(x[..t].iter().rev()).map(|(w, x)| w * x).sum::<f64>();
        }
    }
    x
}

/// `x`, later by `lag` periods, after `first` values.
fn delayed(x: &[f64], lag: usize, first: f64) -> Vec<f64> {
    [&vec![first; lag], &x[..x.len() - lag]].concat()
}

fn product(x: &[f64], y: &[f64]) -> Vec<f64> {
    map!(x in x, y in y => x * y)
}

/// The likelihood of returns with a standard deviation of 1, and what it was last computed from.
#[derive(Clone)]
pub(super) struct Likelihood<'a> {
    variant: Variant,
    returns: &'a [f64],
    /// A known factor on each variance, or none.
    factors: &'a [f64],
    at: Vec<f64>,
    shocks: Vec<f64>,
    variances: Vec<f64>,
    /// One over the volatility.
    precisions: Vec<f64>,
    z: Vec<f64>,
    depths: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    pub(crate) fn new(variant: Variant, returns: &'a [f64]) -> Self {
        let [at, shocks, variances, precisions, z, depths] = Default::default();
        Self { variant, returns, factors: &[], at, shocks, variances, precisions, z, depths }
    }

    /// The same with each return's variance that of the recursion times its one of `factors`.
    pub(super) fn times(self, factors: &'a [f64]) -> Self {
        Self { factors, ..self }
    }

    fn scaled(&self, x: Vec<f64>) -> Vec<f64> {
        if self.factors.is_empty() { x } else { product(&x, self.factors) }
    }

    fn deviations(&self, mu: f64) -> Vec<f64> {
        self.returns.iter().map(|x| x - mu).collect()
    }

    /// The derivatives of the shocks by μ, and by each AR and MA weight.
    fn shock_slopes(&self, params: &GarchParams) -> Vec<Vec<f64>> {
        let mut by_mu = vec![1.0; self.returns.len()];
        for (lag, weight) in (1..).zip(&params.ar) {
            by_mu[lag..].iter_mut().for_each(|slope| *slope -= weight);
        }
        let deviations = self.deviations(params.mu);
        let by_ar = (1..=params.ar.len()).map(|lag| delayed(&deviations, lag, 0.0));
        let by_ma = (1..=params.ma.len()).map(|lag| delayed(&self.shocks, lag, 0.0));
        let negated = |x: Vec<f64>| recursive(x.into_iter().map(|x| -x).collect(), &params.ma);
        std::iter::once(by_mu).chain(by_ar).chain(by_ma).map(negated).collect()
    }

    /// Each row's scores by the parameters themselves, in the order of their spec.
    fn natural_scores(&self, params: &GarchParams) -> Vec<Vec<f64>> {
        let (e, n, gamma) = (&self.shocks, self.shocks.len(), params.gamma.unwrap_or(0.0));
        let [by_z, by_df, by_skew] = match params.df {
            Some(df) => Hansen::new(df, params.skew.unwrap_or(0.0)).slopes(&self.z, &self.depths),
            None => [self.z.iter().map(|z| -z).collect(), vec![], vec![]],
        };
        let by_shock = product(&by_z, &self.precisions);
        let by_variance = self.scaled(
            map!(g in by_z, z in self.z, p in self.precisions => -0.5 * (1.0 + g * z) * p * p),
        );
        // What a parameter adds to each next variance, and to the first, lives on through β.
        let through_variance = |source: &[f64], first: f64| {
            product(&by_variance, &recursive(delayed(source, 1, first), &[-params.beta]))
        };
        let (alpha, persistence) = (params.alpha, params.alpha + 0.5 * gamma + params.beta);
        let news: Vec<f64> = map!(e in e => 2.0 * e * (alpha + if e < 0.0 { gamma } else { 0.0 }));
        let of_mean = |slope: Vec<f64>| {
            let first = 2.0 * persistence * dot(e, &slope) / n as f64;
            let indirect = through_variance(&product(&news, &slope), first);
            map!(indirect in indirect, g in by_shock, slope in slope => indirect + g * slope)
        };
        let mut scores: Vec<Vec<f64>> =
            self.shock_slopes(params).into_iter().map(of_mean).collect();
        let squares = product(e, e);
        let level = mean(&squares);
        scores.extend([through_variance(&vec![1.0; n], 1.0), through_variance(&squares, level)]);
        if params.gamma.is_some() {
            let falls: Vec<f64> = e.iter().map(|e| e.min(0.0) * e).collect();
            scores.push(through_variance(&falls, 0.5 * level));
        }
        scores.push(through_variance(&self.variances, level));
        scores.extend(params.df.map(|_| by_df).into_iter().chain(params.skew.map(|_| by_skew)));
        scores
    }
}

impl Objective for Likelihood<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        let (params, n) = (self.variant.params(x), self.returns.len() as f64);
        let deviations = self.deviations(params.mu);
        let mut shocks = deviations.clone();
        for (lag, weight) in (1..).zip(&params.ar) {
            shocks[lag..].iter_mut().zip(&deviations).for_each(|(e, d)| *e -= weight * d);
        }
        (self.at, self.shocks) = (x.to_vec(), recursive(shocks, &params.ma));
        let mut next = params.first_variance(dot(&self.shocks, &self.shocks) / n);
        let step = |&shock: &f64| {
            let variance = next;
            next = params.recursion().next(shock, variance);
            variance
        };
        self.variances = self.shocks.iter().map(step).collect();
        self.precisions = self.scaled(self.variances.clone());
        update!(x in self.precisions => 1.0 / x.sqrt());
        self.z = product(&self.shocks, &self.precisions);
        let of_innovations = match params.df {
            None => -0.5 * (n * libm::log(TAU) + dot(&self.z, &self.z)),
            Some(df) => {
                let law = Hansen::new(df, params.skew.unwrap_or(0.0));
                self.depths = law.depths(&self.z);
                n * law.logpdf_at(mean(&self.depths))
            }
        };
        let height = of_innovations + sum(&map!(precision in self.precisions => ln(precision)));
        Ok(if height.is_nan() { f64::NEG_INFINITY } else { height })
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let params = self.variant.params(&self.at);
        let natural = self.natural_scores(&params);
        let flat = |k: usize, step: f64| -> Vec<f64> {
            let mut x = self.at.clone();
            x[k] += step;
            let GarchParams { mu, ar, ma, omega, alpha, gamma, beta, .. } = self.variant.params(&x);
            [vec![mu], ar, ma, vec![omega, alpha], Vec::from_iter(gamma), vec![beta]].concat()
        };
        let (size, n) = (flat(0, 0.0).len(), self.returns.len());
        // These parameters are linear in each coordinate, so a difference is their exact slope.
        let by_coordinate = |k: usize| {
            let rates: Vec<f64> =
                flat(k, 1.0).iter().zip(flat(k, 0.0)).map(|(a, b)| a - b).collect();
            combine(&rates, &natural[..size], n)
        };
        let mut scores: Vec<Vec<f64>> = (0..size).map(by_coordinate).collect();
        scores.extend(natural.into_iter().skip(size));
        if let Some(df) = params.df {
            scores[size].iter_mut().for_each(|score| *score *= 0.5 * df * (df - 2.0));
        }
        Ok(scores)
    }
}
