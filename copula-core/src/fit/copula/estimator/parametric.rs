//! A family whose parameters are a few numbers.

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::Array2;

use super::{
    Coordinate, Effort, Estimator, Rows, climb, forward_quotient, newton, no_tau_inversion,
    quotient, relative,
};
use crate::Result;
use crate::copula::base::family::matching_tau;
use crate::copula::{Copula, Family, Parameter};
use crate::fit::copula::observations::tau_influence;
use crate::numeric::Column;
use crate::numeric::ascent::{Objective, ascend};
use crate::numeric::parabolas::Parabolas;
use crate::numeric::search::{self, Ending};
use crate::numeric::simd::{map, update};

#[derive(Clone)]
pub(super) struct ParametricEstimator {
    pub family: &'static dyn Family,
    pub dim: usize,
    /// The family's own, with bounds that may keep to positive dependence.
    pub parameters: Vec<Parameter>,
    pub values: Vec<f64>,
    /// The place in `values` and the name of each that is not held.
    pub free: Vec<(usize, Arc<str>)>,
}

fn mean_off_diagonal(matrix: &Array2<f64>) -> f64 {
    let dim = matrix.nrows() as f64;
    (matrix.sum() - dim) / (dim * (dim - 1.0))
}

impl ParametricEstimator {
    fn value_at(&self, k: usize, x: f64) -> f64 {
        self.parameters[k].scale.value(x, self.parameters[k].bounds)
    }

    /// The member with parameter `k` at `value`.
    fn with(&self, k: usize, value: f64) -> Result<Arc<dyn Copula>> {
        let mut values = self.values.clone();
        values[k] = value;
        self.family.member(&values, self.dim)
    }
}

/// The likelihood for a search that need only come near the maximum, with scores from one more density
/// for each parameter.
struct Near<'a> {
    estimator: &'a mut ParametricEstimator,
    rows: Rows<'a>,
    terms: Vec<f64>,
}

impl Objective for Near<'_> {
    fn height(&mut self, x: &[f64]) -> Result<f64> {
        self.estimator.set(&mut x.iter().copied());
        self.terms = self.estimator.copula()?.logpdf_block(self.rows.columns)?;
        Ok(self.rows.add_up(&self.terms).max(f64::NEG_INFINITY))
    }

    fn scores(&mut self) -> Result<Vec<Vec<f64>>> {
        let own = &*self.estimator;
        let score = |(&(k, _), coordinate): (&(usize, _), Coordinate)| {
            let terms = |x: f64| own.with(k, own.value_at(k, x))?.logpdf_block(self.rows.columns);
            forward_quotient(&coordinate, &self.terms, &terms)
        };
        Ok(self
            .rows
            .weigh(own.free.iter().zip(own.coordinates()).map(score).collect::<Result<_>>()?))
    }

    fn settled(&self) -> f64 {
        1e-3
    }
}

impl Estimator for ParametricEstimator {
    fn boxed_clone(&self) -> Box<dyn Estimator> {
        Box::new(self.clone())
    }

    fn copula(&self) -> Result<Arc<dyn Copula>> {
        self.family.member(&self.values, self.dim)
    }

    fn coordinates(&self) -> Vec<Coordinate> {
        let coordinate = |(k, name): &(usize, Arc<str>)| {
            let Parameter { scale, bounds, .. } = self.parameters[*k];
            let value = scale.coordinate(self.values[*k].clamp(bounds[0], bounds[1]));
            Coordinate {
                name: name.clone(),
                value,
                bounds: bounds.map(|x| scale.coordinate(x)),
                step: 5e-4,
            }
        };
        self.free.iter().map(coordinate).collect()
    }

    fn set(&mut self, x: &mut dyn Iterator<Item = f64>) -> bool {
        for (&(k, _), x) in self.free.iter().zip(x) {
            self.values[k] = self.value_at(k, x);
        }
        true
    }

    fn slopes(&self, u: &[Column], ln_scale: &[f64]) -> Result<Vec<Vec<f64>>> {
        let density = relative(&self.copula()?.logpdf_block(u)?, ln_scale);
        let slope = |(&(k, _), coordinate): (&(usize, _), Coordinate)| {
            let score =
                quotient(&coordinate, &|x| self.with(k, self.value_at(k, x))?.logpdf_block(u))?;
            Ok(map!(score in score, f in density => score * f))
        };
        self.free.iter().zip(self.coordinates()).map(slope).collect()
    }

    fn start(&mut self, score_corr: &Array2<f64>) {
        let tau = 2.0 / PI * libm::asin(mean_off_diagonal(score_corr).clamp(-0.999_999, 0.999_999));
        let guess = self.family.guess(tau, self.dim);
        for &(k, _) in &self.free {
            let [least, most] = self.parameters[k].bounds;
            self.values[k] = guess[k].clamp(least, most);
        }
    }

    fn improve(&mut self, rows: Rows, effort: Effort) -> Result<Ending> {
        let [(k, _)] = self.free[..] else {
            let (x, bounds): (_, Vec<_>) =
                self.coordinates().iter().map(|c| (c.value, c.bounds)).unzip();
            let near = effort == Effort::Near
                && ascend(&mut Near { estimator: self, rows, terms: Vec::new() }, x, &bounds)?;
            return if near { Ok(Ending::Converged) } else { climb(self, rows) };
        };
        let Coordinate { value: mut start, bounds, .. } = self.coordinates()[0];
        let mut loglik = |x: f64| rows.loglik(&*self.with(k, self.value_at(k, x))?);
        // A negative dependence can leave rows outside the support.
        if start < 0.0 && !loglik(start)?.is_finite() {
            start = 0.0;
        }
        let quick = Parabolas { bounds, stride: 0.04, settled: 1e-4, deepest: 3.0, snap: &|x| x };
        let near = (effort == Effort::Near).then(|| quick.maximize(&mut loglik, start));
        let tolerance = if effort == Effort::Step { 1e-3 } else { 1e-7 };
        let (x, ending) = match near.transpose()?.flatten() {
            Some(x) => (x, Ending::Converged),
            None => search::maximize(&mut loglik, start, bounds, 0.1, tolerance)?,
        };
        self.values[k] = self.value_at(k, x);
        Ok(ending)
    }

    fn solve_directly(&mut self, u: &[Column]) -> Result<Option<f64>> {
        let ([u, v], [theta], [_]) = (u, &self.values[..], &self.free[..]) else { return Ok(None) };
        let [least, most] = self.parameters[0].bounds;
        let found = newton::maximize(self.family, [u, v], theta.clamp(least, most), most)?;
        Ok(found.map(|[theta, loglik]| {
            self.values[0] = theta;
            loglik
        }))
    }

    fn is_degenerate(&self) -> bool {
        self.coordinates().iter().any(|c| c.value.abs() > 6.0 && c.at_bound())
    }

    fn match_tau(&mut self, rows: Rows) -> Result<Option<String>> {
        let k = match self.free[..] {
            [] => return Ok(None),
            [(k, _)] => k,
            _ => return Err(no_tau_inversion()),
        };
        let (tau, [least, most]) =
            (mean_off_diagonal(&rows.kendall_tau()?), self.parameters[k].bounds);
        let tau_at = |value: f64| self.with(k, value)?.kendall_tau();
        self.values[k] = match self.family.invert_tau(tau, self.dim) {
            _ if tau <= tau_at(least)? => least,
            _ if tau >= tau_at(most)? => most,
            Some(value) => value?.clamp(least, most),
            None => matching_tau(self.parameters[k], tau, &tau_at)?,
        };
        Ok(None)
    }

    fn tau_influence(&self, u: &[Column]) -> Result<Vec<Vec<f64>>> {
        let [(k, _)] = self.free[..] else { return Ok(Vec::new()) };
        let tau_at = |x: f64| Ok(vec![self.with(k, self.value_at(k, x))?.kendall_tau()?]);
        let slope = quotient(&self.coordinates()[0], &tau_at)?[0];
        let scale = 2.0 / (slope * (self.dim * (self.dim - 1)) as f64);
        let mut total = vec![0.0; u[0].len()];
        for (i, j) in (0..self.dim).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let influence = tau_influence(&u[i], &u[j])?;
            update!(total in total, x in influence => total + scale * x);
        }
        Ok(vec![total])
    }
}
