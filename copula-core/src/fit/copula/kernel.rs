//! A smooth nonparametric pair, by local likelihood on the normal scores (Geenens, Charpentier and
//! Paindaveine, 2017).
//!
//! Around each knot, the log-density of the scores is taken to be quadratic. Under a Gaussian kernel
//! the estimate then has a formula, in the weighted mean and covariance of the rows near the knot.

use std::sync::Arc;

use nalgebra::{Matrix2, Vector2};
use ndarray::Array2;

use super::estimator::Held;
use super::plan::SearchResult;
use crate::copula::{Copula, KernelCopula, Knots};
use crate::fit::{CopulaFitOptions, Method, Observations};
use crate::numeric::checkpoint;
use crate::numeric::linalg::{gram, to_correlation};
use crate::numeric::math::{exp, ln_1p, max, min};
use crate::numeric::search::Ending;
use crate::numeric::simd::{dot, map, sum, sums};
use crate::numeric::student::Student;
use crate::{Error, Result};

const KNOTS: usize = 30;
/// The kernel's covariance is the scores' correlation matrix times n^(−1/5), times the one of these that
/// AIC prefers. They are tried from the widest, for as long as it falls.
const WIDTHS: [f64; 5] = [6.0, 3.0, 1.5, 0.75, 0.375];
/// Where rows are few, the local shape is drawn toward the Gaussian copula's, as if by so many rows.
const PRIOR_ROWS: f64 = 2.0;
/// The grid cannot follow a stronger correlation.
const STRONGEST: f64 = 0.98;

/// What a row's log-density loses when the row is left out, if it has this `influence` on its density.
/// A lone row keeps only the even share that every point gets.
#[inline(always)]
fn left_out(influence: f64) -> f64 {
    -ln_1p(-min(influence, 0.95))
}

/// The density of the copula at each knot, and what a row there gains from its own presence.
fn smooth(
    [x, y, weights]: [&[f64]; 3],
    rho: f64,
    width: f64,
    knots: &Knots,
) -> Result<[Array2<f64>; 2]> {
    let (n, corr) = (sum(weights), Matrix2::new(1.0, rho, rho, 1.0));
    let (across, unit) = ((1.0 - rho * rho).sqrt(), -0.5 / width);
    let prior = corr * (width / (1.0 + width));
    let mut tables = [0; 2].map(|_| Array2::zeros((KNOTS, KNOTS)));
    for (i, &a) in knots.scores.iter().enumerate() {
        checkpoint()?;
        let dx: Vec<f64> = map!(x in x => x - a);
        let sheared: Vec<f64> = map!(dx in dx, y in y => (y - rho * dx) / across);
        let along: Vec<f64> = map!(dx in dx, w in weights => w * exp(max(unit * dx * dx, -300.0)));
        for (j, &b) in knots.scores.iter().enumerate() {
            let centre = b / across;
            let dy: Vec<f64> = map!(sheared in sheared => sheared - centre);
            let near: Vec<f64> = map!(dy in dy, w in along => w * exp(max(unit * dy * dy, -300.0)));
            let pulls: Vec<f64> = map!(w in near, dy in dy => w * dy);
            let [mass, first, xx] = sums(&near, &dx, |w, dx| [w, w * dx, w * dx * dx]);
            let ([second, xy], yy) = (sums(&pulls, &dx, |w, dx| [w, w * dx]), dot(&pulls, &dy));
            let (shear, total) = (Matrix2::new(1.0, 0.0, rho, across), mass + PRIOR_ROWS);
            let pull = Vector2::new(a, b) * (-width / (1.0 + width));
            let mean = (shear * Vector2::new(first, second) + pull * PRIOR_ROWS) / total;
            let squares = shear * Matrix2::new(xx, xy, xy, yy) * shear.transpose()
                + (prior + pull * pull.transpose()) * PRIOR_ROWS;
            let spread = squares / total - mean * mean.transpose();
            let singular = || Error::fit("u", "the scores lie on one line");
            let distance = mean.dot(&(spread.try_inverse().ok_or_else(singular)? * mean));
            let ratio = exp(0.5 * (a * a + b * b - distance)) / spread.determinant().sqrt();
            // One more row is spread evenly, so that no point is impossible.
            tables[0][[i, j]] = (mass * ratio + 1.0) / (n + 1.0);
            tables[1][[i, j]] = left_out(1.0 / mass + (1.0 + 0.5 * distance * distance) / total);
        }
    }
    Ok(tables)
}

/// The degrees of freedom that the same smoother has on one margin, whose normal scores are `x`.
fn marginal_freedom(x: &[f64], weights: &[f64], width: f64) -> f64 {
    let share = width / (1.0 + width);
    let peak = sum(weights) * share.sqrt();
    let influence: Vec<f64> = map!(x in x => {
        let (mass, distance) = (peak * exp(-0.5 * x * x / (1.0 + width)), share * x * x);
        left_out(1.0 / mass + 0.5 * (1.0 + distance * distance) / (mass + PRIOR_ROWS))
    });
    dot(weights, &influence)
}

/// The estimate for a pair. Its effective degrees of freedom count as parameters.
pub(super) fn search(data: &Observations, options: &CopulaFitOptions) -> Result<SearchResult> {
    if options.method == Method::TauInversion {
        return Err(Error::input("method", "itau does not fit a kernel copula; use mpl"));
    } else if !options.fixed.is_empty() {
        return Err(Error::input("fixed", "a kernel copula has no parameters to hold"));
    }
    data.check_distinct()?;
    let (knots, [u, v]) = (Knots::new(KNOTS), [0, 1].map(|k| &data.columns[k]));
    let [x, y] = [u, v].map(|u| Student::normal().ppf(u));
    let weights = data.weights().unwrap_or_else(|| vec![1.0; x.len()]);
    let products = gram(&[x.clone(), y.clone()], Some(&weights))?;
    let rho = to_correlation(&products)[[0, 1]].clamp(-STRONGEST, STRONGEST);
    let fit = |width: f64| -> Result<(Arc<dyn Copula>, f64, f64)> {
        let width = width * libm::pow(data.total(), -0.2);
        let [density, influence] = smooth([&x, &y, &weights], rho, width, &knots)?;
        let copula = Arc::new(KernelCopula::new(density.view())?);
        let loglik = data.unit * data.rows().loglik(&*copula)?;
        // The margins are made uniform afterward, which takes their degrees of freedom back.
        let margins = marginal_freedom(&x, &weights, width) + marginal_freedom(&y, &weights, width);
        let freedom = dot(&weights, &knots.interpolate(&influence, u, v)) - margins + 1.0;
        Ok((copula, loglik, freedom.max(2.0)))
    };
    let mut best = fit(WIDTHS[0])?;
    for &width in &WIDTHS[1..] {
        match fit(width)? {
            next if next.1 - next.2 > best.1 - best.2 => best = next,
            _ => break,
        }
    }
    let (copula, loglik, freedom) = best;
    Ok(SearchResult {
        estimator: Box::new(Held(copula)),
        ending: Ending::Converged,
        loglik,
        profiled: freedom.ceil() as usize,
        warning: None,
        sequential: false,
    })
}
