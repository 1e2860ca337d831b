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
use crate::numeric::math::{min, sum_of_ln};
use crate::numeric::recurrence::{accumulate, accumulate_backward};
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
        return accumulate(x[0], &x[1..], -weight);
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
    /// The mean of the innovations' [depths](Hansen::depths).
    depth: f64,
}

impl<'a> Likelihood<'a> {
    pub(crate) fn new(variant: Variant, returns: &'a [f64]) -> Self {
        let [at, shocks, variances, precisions, z] = Default::default();
        Self { variant, returns, factors: &[], at, shocks, variances, precisions, z, depth: 0.0 }
    }

    /// The same with each return's variance that of the recursion times its one of `factors`.
    pub(super) fn times(self, factors: &'a [f64]) -> Self {
        Self { factors, ..self }
    }

    fn scaled(&self, x: Vec<f64>) -> Vec<f64> {
        if self.factors.is_empty() { x } else { product(&x, self.factors) }
    }

    fn deviations(&self, mu: f64) -> Vec<f64> {
        map!(x in self.returns => x - mu)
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
        let negated = |x: Vec<f64>| recursive(map!(x in x => -x), &params.ma);
        std::iter::once(by_mu).chain(by_ar).chain(by_ma).map(negated).collect()
    }

    /// The derivatives of each row's term by its shock, its variance, df and the skew, where the
    /// innovations have these `depths`.
    fn direct_slopes(
        &self,
        params: &GarchParams,
        depths: impl Fn(Hansen) -> Vec<f64>,
    ) -> [Vec<f64>; 4] {
        let [by_z, by_df, by_skew] =
            match params.df.map(|df| Hansen::new(df, params.skew.unwrap_or(0.0))) {
                Some(law) => law.slopes(&self.z, &depths(law)),
                None => [map!(z in self.z => -z), vec![], vec![]],
            };
        let by_variance = self.scaled(
            map!(g in by_z, z in self.z, p in self.precisions => -0.5 * (1.0 + g * z) * p * p),
        );
        [product(&by_z, &self.precisions), by_variance, by_df, by_skew]
    }

    /// The sums of the [`natural_scores`](Self::natural_scores), by one pass back through time.
    fn natural_slope(&self, params: &GarchParams) -> Vec<f64> {
        let (e, n, gamma) = (&self.shocks, self.shocks.len(), params.gamma.unwrap_or(0.0));
        let [by_shock, by_variance, by_df, by_skew] =
            self.direct_slopes(params, |_| vec![self.depth; n]);
        // What each variance is worth, through its own row and all the later ones.
        let mut worth = accumulate_backward(by_variance, params.beta);
        worth.push(0.0);
        let (first, next, alpha) = (worth[0], &worth[1..], params.alpha);
        let level = first * (alpha + 0.5 * gamma + params.beta) / n as f64;
        let mut by_shock: Vec<f64> = map!(g in by_shock, e in e, next in next =>
            g + 2.0 * e * (level + next * (alpha + if e < 0.0 { gamma } else { 0.0 })));
        if !params.ma.is_empty() {
            by_shock.reverse();
            by_shock = recursive(by_shock, &params.ma);
            by_shock.reverse();
        }
        let lagged = |x: &[f64], lag: usize| -dot(&by_shock[lag..], &x[..n - lag]);
        let of_lags = (1..).zip(&params.ar).map(|(lag, weight)| weight * sum(&by_shock[lag..]));
        let mut slope = vec![of_lags.sum::<f64>() - sum(&by_shock)];
        slope.extend((1..=params.ar.len()).map(|lag| lagged(&self.deviations(params.mu), lag)));
        slope.extend((1..=params.ma.len()).map(|lag| lagged(e, lag)));
        let (start, weighed) = (first * dot(e, e) / n as f64, product(e, next));
        slope.extend([sum(&worth), start + dot(&weighed, e)]);
        slope.extend(
            params.gamma.map(|_| 0.5 * start + dot(&weighed, &map!(e in e => min(e, 0.0)))),
        );
        slope.push(start + dot(next, &self.variances));
        slope.extend(
            params.df.map(|_| sum(&by_df)).into_iter().chain(params.skew.map(|_| sum(&by_skew))),
        );
        slope
    }

    /// The derivatives by the coordinates, from the `natural` ones by the parameters.
    fn by_coordinates(&self, params: &GarchParams, natural: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let flat = |params: GarchParams| -> Vec<f64> {
            let GarchParams { mu, ar, ma, omega, alpha, gamma, beta, .. } = params;
            [mu].into_iter()
                .chain(ar)
                .chain(ma)
                .chain([omega, alpha])
                .chain(gamma)
                .chain([beta])
                .collect()
        };
        let here = flat(params.clone());
        // These parameters are linear in each coordinate, so a difference is their exact slope.
        let by_coordinate = |k: usize| {
            let mut x = self.at[..here.len()].to_vec();
            x[k] += 1.0;
            let rates = flat(self.variant.params(&x)).into_iter().zip(&here).map(|(a, b)| a - b);
            let mut total = vec![0.0; natural[0].len()];
            for (rate, own) in rates.zip(&natural).filter(|term| term.0 != 0.0) {
                update!(total in total, own in own => total + rate * own);
            }
            total
        };
        let mut found: Vec<Vec<f64>> = (0..here.len()).map(by_coordinate).collect();
        found.extend(natural.into_iter().skip(here.len()));
        if let Some(df) = params.df {
            update!(slope in found[here.len()] => slope * (0.5 * df * (df - 2.0)));
        }
        found
    }

    /// Each row's scores by the parameters themselves, in the order of their spec.
    fn natural_scores(&self, params: &GarchParams) -> Vec<Vec<f64>> {
        let (e, n, gamma) = (&self.shocks, self.shocks.len(), params.gamma.unwrap_or(0.0));
        let [by_shock, by_variance, by_df, by_skew] =
            self.direct_slopes(params, |law| law.depths(&self.z));
        // What a parameter adds to each next variance, and to the first, lives on through β.
        let through_variance = |source: &[f64], first: f64| {
            product(&by_variance, &accumulate(first, &source[..n - 1], params.beta))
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
            let falls: Vec<f64> = map!(e in e => min(e, 0.0) * e);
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
            update!(e in shocks[lag..], d in deviations => e - weight * d);
        }
        (self.at, self.shocks) = (x.to_vec(), recursive(shocks, &params.ma));
        let (first, recursion) =
            (params.first_variance(dot(&self.shocks, &self.shocks) / n), params.recursion());
        let news: Vec<f64> =
            map!(e in self.shocks[..self.shocks.len() - 1] => recursion.next(e, 0.0));
        self.variances = accumulate(first, &news, params.beta);
        self.precisions = self.scaled(self.variances.clone());
        let ln_variances = sum_of_ln(&self.precisions);
        update!(x in self.precisions => 1.0 / x.sqrt());
        self.z = product(&self.shocks, &self.precisions);
        let of_innovations = match params.df {
            None => -0.5 * (n * libm::log(TAU) + dot(&self.z, &self.z)),
            Some(df) => {
                let law = Hansen::new(df, params.skew.unwrap_or(0.0));
                self.depth = law.mean_depth(&self.z);
                n * law.logpdf_at(self.depth)
            }
        };
        let height = of_innovations - 0.5 * ln_variances;
        Ok(if height.is_nan() { f64::NEG_INFINITY } else { height })
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let params = self.variant.params(&self.at);
        Ok(self.by_coordinates(&params, self.natural_scores(&params)))
    }

    fn slope(&mut self) -> Option<Vec<f64>> {
        let params = self.variant.params(&self.at);
        let natural = self.natural_slope(&params).into_iter().map(|slope| vec![slope]).collect();
        Some(self.by_coordinates(&params, natural).concat())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::Stream;

    #[test]
    fn the_slope_and_the_scores_are_the_derivatives_of_the_height() -> Result<()> {
        let (returns, factors) = (Stream::new(1, 0).normals(203), [0.8, 1.3, 1.0].repeat(68));
        for (ar, ma, gjr, innovations) in
            itertools::iproduct!(0..3, 0..3, [false, true], Innovations::ALL)
        {
            let variant = Variant { ar, ma, gjr, innovations };
            let mut x = [vec![0.2; variant.mean_size()], vec![0.1, 0.9, 0.2]].concat();
            x.extend(variant.optional([0.3, -0.3, 0.2]));
            let mut objective = Likelihood::new(variant, &returns).times(&factors[..203]);
            objective.height(&x)?;
            let (slope, scores) = (objective.slope().unwrap(), objective.scores()?);
            for k in 0..x.len() {
                let [up, down] = [1e-6, -1e-6].map(|step| {
                    let mut x = x.clone();
                    x[k] += step;
                    objective.height(&x).unwrap()
                });
                assert_abs_diff_eq!(slope[k], (up - down) / 2e-6, epsilon = 1e-5);
                assert_abs_diff_eq!(slope[k], sum(&scores[k]), epsilon = 1e-10);
            }
        }
        Ok(())
    }
}
