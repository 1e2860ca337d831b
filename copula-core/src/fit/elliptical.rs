//! The correlation matrix and degrees of freedom of a Gaussian or t copula.
//!
//! The correlations are the true maximum of the likelihood among matrices with a unit diagonal. A
//! rescaled covariance of the scores, the usual short cut, is only where the search starts.

use std::sync::Arc;

use ndarray::Array2;

use super::copula::Found;
use super::{Method, Observations};
use crate::copula::{Elliptical, correlation_from_tau};
use crate::numeric::checkpoint;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::math::ln_1p;
use crate::numeric::search::{self, Ending};
use crate::numeric::simd::{all, dot, map, sum, update};
use crate::numeric::student::Student;
use crate::{Error, Result, Spec, check};

/// A smaller gain in log-likelihood ends the search of the correlations.
const SETTLED: f64 = 1e-9;
const FIRST_DF: f64 = 6.0;

pub(super) fn fit(
    data: &Observations,
    df_bounds: Option<[f64; 2]>,
    fixed: &Spec,
    method: Method,
) -> Result<Found> {
    let (dim, corr_fixed) = (data.dim(), fixed.get("corr").is_some());
    let climbs = !corr_fixed && method != Method::TauInversion;
    let (mut corr, warning) = if corr_fixed {
        let corr = fixed.matrix("corr")?;
        check::width("corr", corr.view(), dim)?;
        (corr.clone(), None)
    } else if climbs {
        (first_corr(data)?, None)
    } else {
        let repaired = correlation_from_tau(data.kendall_tau()?.view())?;
        (repaired.value.clone(), repaired.warning())
    };
    // The best copula with this df, and whether its correlations settled.
    let mut best_at = |df: f64| -> Result<(Elliptical, bool)> {
        let law = Student::new(df);
        let settled =
            !climbs || Scores::new(data, &law).map_or(Ok(false), |s| s.climb(&mut corr))?;
        Ok((Elliptical::new(corr.view(), law)?, settled))
    };
    let (df, ending) = match df_bounds {
        None => (f64::INFINITY, None),
        Some(_) if fixed.get("df").is_some() => (check::positive("df", fixed.number("df")?)?, None),
        Some([least, most]) => {
            let mut profile = |ln_df: f64| data.loglik(&best_at(ln_df.exp())?.0);
            let bounds = [least, most].map(f64::ln);
            let (ln_df, ending) = search::maximize(&mut profile, FIRST_DF.ln(), bounds, 0.5, 1e-5)?;
            let bound = if ln_df < FIRST_DF.ln() { least } else { most };
            (if ending == Ending::Bound { bound } else { ln_df.exp() }, Some(("df", ending)))
        }
    };
    let (copula, settled) = best_at(df)?;
    Ok(Found {
        copula: Arc::new(copula),
        n_params: usize::from(ending.is_some()) + if corr_fixed { 0 } else { dim * (dim - 1) / 2 },
        ending: if settled { ending } else { Some(("corr", Ending::Unfinished)) },
        warning,
    })
}

fn first_corr(data: &Observations) -> Result<Array2<f64>> {
    let purpose = format!("the correlation matrix of {} columns", data.dim());
    check::rows("u", data.rows(), data.dim() + 1, &purpose)?;
    let collinear = match Cholesky::new(data.score_corr.view()) {
        Ok(factor) => factor.first_nearly_dependent(),
        Err(column) => Some(column),
    };
    let problem = "this is a linear combination of the columns before it; leave it out";
    match collinear {
        Some(column) => Err(Error::input("u", problem).in_column(column)),
        None => Ok(data.score_corr.clone()),
    }
}

/// The data as t scores x, for one df.
struct Scores {
    columns: Vec<Vec<f64>>,
    /// 1/df, which is 0 for the Gaussian.
    heaviness: f64,
}

/// A correlation matrix R, and how it fits.
struct Trial {
    corr: Array2<f64>,
    /// xᵀR⁻¹x for each row.
    distances: Vec<f64>,
    /// The part of the log-likelihood that depends on R.
    loglik: f64,
}

impl Scores {
    /// `None` if the scores are too large to square.
    fn new(data: &Observations, law: &Student) -> Option<Self> {
        let columns: Vec<Vec<f64>> = data.columns.iter().map(|u| law.ppf(u)).collect();
        let moderate = columns.iter().all(|x| all(x, |x| x.abs() < 1e140));
        moderate.then(|| Self { columns, heaviness: 1.0 / law.df() })
    }

    /// `None` if `corr` is not clearly positive definite.
    fn try_out(&self, corr: Array2<f64>) -> Result<Option<Trial>> {
        let factor = Cholesky::new(corr.view()).ok();
        let Some(factor) = factor.filter(|factor| factor.first_nearly_dependent().is_none()) else {
            return Ok(None);
        };
        let (mut white, mut distances) = (Vec::new(), vec![0.0; self.columns[0].len()]);
        for x in &self.columns {
            checkpoint()?;
            let y = factor.whiten(&white, x);
            update!(q in distances, y in y => q + y * y);
            white.push(y);
        }
        let (h, dim) = (self.heaviness, self.columns.len() as f64);
        let spread = match h {
            0.0 => sum(&distances),
            _ => (1.0 / h + dim) * sum(&map!(q in distances => ln_1p(h * q))),
        };
        let loglik = -0.5 * (distances.len() as f64 * factor.ln_det() + spread);
        Ok(Some(Trial { corr, distances, loglik }))
    }

    /// Fisher's scoring step Δ, which has a zero diagonal.
    ///
    /// With S the weighted mean of xxᵀ, it solves αΔ − βtR = S − R − RΛR, where t = tr(R⁻¹Δ),
    /// β = 1/(df + d + 2), α = 1 − 2β, and the diagonal Λ holds the Lagrange multipliers.
    fn step(&self, trial: &Trial) -> Result<Array2<f64>> {
        let (h, corr, dim) = (self.heaviness, &trial.corr, self.columns.len());
        let (d, n) = (dim as f64, trial.distances.len() as f64);
        let weights: Vec<f64> = map!(q in trial.distances => (1.0 + h * d) / (n * (1.0 + h * q)));
        let excess = linalg::gram(&self.columns, Some(&weights))? - corr;
        let beta = h / (1.0 + h * (d + 2.0));
        let alpha = 1.0 - 2.0 * beta;

        let squared = Cholesky::new((corr * corr).view())
            .map_err(|_| Error::fit("u", "the correlation matrix became singular"))?;
        let of_excess = squared.solve(&excess.diag().to_vec());
        let of_corr = squared.solve(&vec![1.0; dim]);
        let t = (dot(&weights, &trial.distances) - d - sum(&of_excess))
            / (alpha - beta * (d - sum(&of_corr)));
        let multipliers: Vec<f64> = map!(a in of_excess, b in of_corr => a + beta * t * b);
        let rows: Vec<Vec<f64>> = corr.outer_iter().map(|row| row.to_vec()).collect();
        let mut step =
            (excess + corr * (beta * t) - linalg::gram(&rows, Some(&multipliers))?) / alpha;
        step.diag_mut().fill(0.0);
        Ok(step)
    }

    /// Moves `corr` to the maximum of the likelihood, and says whether it got there.
    fn climb(&self, corr: &mut Array2<f64>) -> Result<bool> {
        let Some(mut trial) = self.try_out(corr.clone())? else { return Ok(false) };
        let (mut share, mut last_step) = (1.0_f64, None::<Array2<f64>>);
        for _ in 0..500 {
            let step = self.step(&trial)?;
            // Where the model is wrong, so is the step's length; the last two steps show by how much.
            if let Some(last) = last_step {
                let left = (&step * &last).sum() / (&last * &last).sum();
                share = if left < 0.9 { (share / (1.0 - left)).min(4.0) } else { 1.0 };
            }
            let (noise, mut blocked) = (SETTLED + 1e-14 * trial.loglik.abs(), false);
            let next = loop {
                match self.try_out(&trial.corr + &(&step * share))? {
                    Some(next) if next.loglik > trial.loglik - noise => break next,
                    _ if share < 1e-9 => return Ok(false),
                    next => (share, blocked) = (0.5 * share, next.is_none()),
                }
            };
            corr.assign(&next.corr);
            if next.loglik - trial.loglik < noise {
                return Ok(!blocked);
            }
            (trial, last_step) = (next, Some(step));
        }
        Ok(false)
    }
}
