//! The cdf of Gaussian and t copulas: a quadrature for pairs, and quasi-Monte Carlo above.

use std::f64::consts::PI;

use super::{Chain, Elliptical, with_scores};
use crate::Result;
use crate::copula::base::lattice;
use crate::numeric::math::{exp, ln_1p};
use crate::numeric::quadrature::{DEPTH, integrate};
use crate::numeric::score::{Score, Wide};
use crate::numeric::simd::{map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Estimate, Prob, parallel};

/// Integrates the derivative of the cdf by the correlation (Plackett's identity, which holds for
/// any df) up from −1, where the cdf is max(u + v − 1, 0). Every term is positive, so a tiny
/// probability keeps its digits.
pub(crate) fn of_pair(law: &Student, rho: f64, u: &[Column]) -> Result<Vec<Estimate>> {
    let (df, normal, end) = (law.df(), law.is_normal(), libm::atanh(rho));
    let breaks = [end.min(0.0) - DEPTH, end.min(0.0) - 4.0, end.min(0.0), end];
    let point = |(&u, &v, x, y): (&Prob, &Prob, Wide, Wide)| {
        // Beyond e¹⁰⁰ the kernel is a pure power, so a common factor can come out of the scores.
        let excess = (x.ln_abs().max(y.ln_abs()) - 100.0).max(0.0);
        let (x, y) = (x.scaled(excess), y.scaled(excess));
        let (a, b) = (0.25 * (x + y) * (x + y), 0.25 * (x - y) * (x - y));
        // The correlation runs over tanh s.
        let integrand = |s: &[f64]| {
            let up: Vec<f64> = map!(s in s => exp(s));
            let q: Vec<f64> = map!(up in up => a * (1.0 + 1.0 / (up * up)) + b * (1.0 + up * up));
            let ln_kernel: Vec<f64> = match normal {
                true => map!(q in q => -0.5 * q),
                false => map!(q in q => -df * (excess + 0.5 * ln_1p(q / df))),
            };
            Ok(map!(ln_k in ln_kernel, up in up => exp(ln_k) * up / (PI * (1.0 + up * up))))
        };
        let least = u.minus(v.flip()).max(0.0);
        let gain = integrate(&integrand, &breaks, 1e-12 * least)?;
        Ok(Estimate { value: least + gain.value, ..gain })
    };
    let (x, y) = (Wide::quantiles(law, &u[0]), Wide::quantiles(law, &u[1]));
    itertools::izip!(&u[0], &u[1], x, y).map(point).collect()
}

pub(super) fn of_many(copula: &Elliptical, u: &[Column]) -> Result<Vec<Estimate>> {
    parallel::map(0..u[0].len(), |row| {
        // Variables at 1 drop out. The tightest limit goes first, where it is integrated exactly.
        let mut order: Vec<usize> = (0..u.len()).collect();
        order.sort_by(|&i, &j| u[i][row].logit().total_cmp(&u[j][row].logit()));
        let binding = order.partition_point(|&j| u[j][row].complement() > Prob::MIN_TAIL);
        order.truncate(binding.max(2));
        let copula = copula.select(&order)?;
        match *order.iter().map(|&j| u[j][row]).collect::<Column>() {
            [u, v] => Ok(of_pair(copula.law(0), copula.corr()[[0, 1]], &[vec![u], vec![v]])?[0]),
            ref limits => by_lattice(&copula, limits),
        }
    })
}

/// Genz's separation of variables.
fn by_lattice(copula: &Elliptical, limits: &[Prob]) -> Result<Estimate> {
    let weights = |points: &[Vec<f64>]| with_scores!(copula.box_weights(limits, points));
    lattice::integrate(limits.len() - 1, usize::MAX, &weights)
}

impl Elliptical {
    /// For each point, the product of the chances that each variable stays under its limit, given
    /// earlier variables that the point draws from under theirs.
    fn box_weights<S: Score>(&self, limits: &[Prob], points: &[Vec<f64>]) -> Option<Vec<f64>> {
        let rows = points[0].len();
        let (mut chain, mut weights) = (Chain::<S>::new(self, rows), vec![1.0; rows]);
        for (k, limit) in S::ppf(self.law(0), limits)?.into_iter().enumerate() {
            let inside = chain.probability(&chain.innovation(&vec![limit; rows]))?;
            update!(weight in weights, p in inside => weight * p.value());
            if let Some(w) = points.get(k) {
                let drawn = map!(w in w, p in inside => Prob::new(w * p.value()).interior());
                chain.push(chain.quantile(&drawn)?);
            }
        }
        Some(weights)
    }
}
