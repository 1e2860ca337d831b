//! The empirical beta copula of Segers, Sibuya and Tsukahara (2017).
//!
//! Each of n rows of ranks r stands for independent Beta(r, n + 1 − r) variables, which are the laws of
//! those order statistics. The margins are exactly uniform, and every point costs O(n·d).

use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2};

use super::base::evaluate::check_variables;
use super::base::family::{Structure, Structured};
use super::base::sequential::{Sequential, invert};
use super::{Copula, Independence, Rotation};
use crate::numeric::math::{exp, ln};
use crate::numeric::simd::{dot, map, sum, update};
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint};
use crate::stats::moments::extremes;
use crate::{Error, Param, Result, Spec, check, limits};

pub(crate) const NAME: &str = "empirical";
pub(crate) const FAMILY: Structured = Structured::new(NAME, Structure::Empirical, |spec, _| {
    Ok(Arc::new(EmpiricalCopula::new(spec.matrix("ranks")?.view())?))
});

/// The empirical beta copula of a table of ranks, as the `"empirical"` fit returns.
///
/// ```text
/// C(u) = (1/n)·Σᵢ Πⱼ F(uⱼ; rᵢⱼ, n + 1 − rᵢⱼ)
/// ```
///
/// F is the beta cdf, and each column of the ranks r is a permutation of 1, …, n. The copula is
/// smooth and has no tuning parameter, but has no tail dependence beyond its most extreme rows.
///
/// # Examples
///
/// ```
/// use cotail::copula::{Copula, EmpiricalCopula};
/// use ndarray::array;
///
/// let copula = EmpiricalCopula::new(array![[1.0, 1.0], [2.0, 2.0]].view())?;
/// assert!((copula.cdf(array![[0.5, 0.5]].view())?[0] - 0.3125).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct EmpiricalCopula {
    /// For each variable, the rank of each row, counted from 0.
    ranks: Vec<Vec<usize>>,
    /// The logarithms of the binomial coefficients of n, and each one's place.
    ln_choices: Vec<f64>,
    places: Vec<f64>,
}

/// The largest of `ln_terms`, and the terms over it.
fn scaled(ln_terms: &[f64]) -> (f64, Vec<f64>) {
    let top = extremes(ln_terms)[1];
    (top, map!(x in ln_terms => exp(x - top)))
}

fn ln_mean(ln_terms: &[f64]) -> f64 {
    let (top, terms) = scaled(ln_terms);
    top + ln(sum(&terms) / terms.len() as f64)
}

impl EmpiricalCopula {
    /// The copula of `ranks`, each of whose columns holds the numbers from 1 to n in some order.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `ranks` has no rows, fewer than 2 columns, or a column that is not a
    /// permutation of 1, …, n. [`Error::TooLarge`] if it has more than
    /// [`MAX_DIM`](crate::limits::MAX_DIM) columns.
    pub fn new(ranks: ArrayView2<f64>) -> Result<Self> {
        limits::check_dim(ranks.ncols(), 2)?;
        check::rows("ranks", ranks.nrows(), 1, "an empirical copula")?;
        let column = |(j, column): (usize, ndarray::ArrayView1<f64>)| {
            let rising = column.iter().copied().sorted_by(f64::total_cmp);
            let problem = "must hold each whole number from 1 to the number of rows, with no ties";
            match rising.eq((1..=column.len()).map(|rank| rank as f64)) {
                true => Ok(column.iter().map(|&rank| rank as usize - 1).collect()),
                false => Err(Error::input("ranks", problem).in_column(j)),
            }
        };
        Ok(Self::of(ranks.columns().into_iter().enumerate().map(column).try_collect()?))
    }

    pub(crate) fn of(ranks: Vec<Vec<usize>>) -> Self {
        let (n, ln_factorial) = (ranks[0].len() as f64, |k: f64| libm::lgamma(k + 1.0));
        let places = (0..=ranks[0].len()).map(|k| k as f64).collect_vec();
        let choice = |&k: &f64| ln_factorial(n) - (ln_factorial(k) + ln_factorial(n - k));
        Self { ln_choices: places.iter().map(choice).collect(), places, ranks }
    }

    fn len(&self) -> usize {
        self.ranks[0].len()
    }

    /// The logarithm of the chance that so many of n uniforms are below `u`, for each number.
    fn ln_binomial(&self, u: Prob) -> Vec<f64> {
        let (n, below, above) = (self.len() as f64, u.ln(), u.flip().ln());
        map!(k in self.places, ln_choice in self.ln_choices => ln_choice + k * below + (n - k) * above)
    }

    /// Adds to each row's term the log-density of its law of `variable` at `u`.
    fn add_ln_densities(&self, variable: usize, u: Prob, terms: &mut [f64]) {
        let (n, above) = (self.len() as f64, u.flip().ln());
        let each: Vec<f64> =
            map!(ln_p in self.ln_binomial(u), k in self.places => ln_p + ln(n - k) - above);
        terms.iter_mut().zip(&self.ranks[variable]).for_each(|(term, &rank)| *term += each[rank]);
    }

    /// For each row, the chance that `variable` is below `u`, or above it if `upper`.
    fn tails(&self, variable: usize, u: Prob, upper: bool) -> Vec<f64> {
        let mut sums: Vec<f64> = map!(ln_p in self.ln_binomial(u.flip_if(!upper)) => exp(ln_p));
        (1..sums.len()).for_each(|k| sums[k] += sums[k - 1]);
        let of_row = |&rank: &usize| sums[if upper { rank } else { self.len() - 1 - rank }];
        self.ranks[variable].iter().map(of_row).collect()
    }

    fn ln_terms(&self, point: impl Iterator<Item = Prob>) -> Vec<f64> {
        let mut terms = vec![0.0; self.len()];
        point.enumerate().for_each(|(j, u)| self.add_ln_densities(j, u, &mut terms));
        terms
    }

    /// The log-likelihood of the rows `u` that it was made of: in all, and of each under the others.
    pub(crate) fn logliks(&self, u: &[Column]) -> Result<[f64; 2]> {
        let mut totals = [0.0; 2];
        for row in 0..self.len() {
            checkpoint()?;
            let mut terms = self.ln_terms(u.iter().map(|u| u[row]));
            totals[0] += ln_mean(&terms);
            terms.swap_remove(row);
            totals[1] += ln_mean(&terms);
        }
        Ok(totals)
    }

    /// Draws, with `weights` on the rows, of the variables from `first` on.
    fn draws(
        &self,
        stream: &mut Stream,
        rows: usize,
        weights: &[f64],
        first: usize,
    ) -> Result<Vec<Column>> {
        let mut running = weights.to_vec();
        (1..running.len()).for_each(|k| running[k] += running[k - 1]);
        let (n, total) = (self.len(), running[self.len() - 1]);
        let pick = |w: &Prob| running.partition_point(|&sum| sum < w.value() * total).min(n - 1);
        let picked = stream.uniforms(rows).iter().map(pick).collect_vec();
        let column = |ranks: &Vec<usize>| {
            let shapes: Vec<f64> = map!(row in picked => (ranks[row] + 1) as f64);
            let above = stream.ln_gammas_of(&map!(shape in shapes => (n + 1) as f64 - shape));
            Ok(
                map!(below in stream.ln_gammas_of(&shapes), above in above => Prob::from_logit(below - above)),
            )
        };
        self.ranks[first..].iter().map(column).collect()
    }
}

/// The variables one at a time, with the logarithm of each row's weight for each point.
struct Posterior<'a> {
    copula: &'a EmpiricalCopula,
    passed: usize,
    ln_weights: Vec<Vec<f64>>,
}

impl Sequential for Posterior<'_> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        let at = |(&u, ln_weights): (&Prob, &Vec<f64>)| {
            checkpoint()?;
            let weights = scaled(ln_weights).1;
            let tail =
                |upper| dot(&weights, &self.copula.tails(self.passed, u, upper)) / sum(&weights);
            Ok(match tail(false) {
                lower @ ..=0.5 => Prob::new(lower),
                _ => Prob::new(tail(true)).flip(),
            })
        };
        u.iter().zip(&self.ln_weights).map(at).collect()
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let (copula, variable) = (self.copula, self.passed);
        self.passed += 1;
        let at = |(&u, terms): (&Prob, &mut Vec<f64>)| {
            copula.add_ln_densities(variable, u.interior(), terms);
            let ln_density = ln_mean(terms);
            update!(term in terms => term - ln_density);
            ln_density
        };
        Ok(u.iter().zip(&mut self.ln_weights).map(at).collect())
    }
}

impl Copula for EmpiricalCopula {
    fn dim(&self) -> usize {
        self.ranks.len()
    }

    fn spec(&self) -> Spec {
        let rank = |(row, j): (usize, usize)| (self.ranks[j][row] + 1) as f64;
        Spec::new(NAME)
            .with("ranks", Param::Matrix(Array2::from_shape_fn((self.len(), self.dim()), rank)))
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim())?;
        Ok(match variables.len() {
            dim @ ..2 => Arc::new(Independence::new(dim)?),
            _ => Arc::new(Self {
                ranks: variables.iter().map(|&j| self.ranks[j].clone()).collect(),
                ln_choices: self.ln_choices.clone(),
                places: self.places.clone(),
            }),
        })
    }

    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        let at =
            |row: usize| checkpoint().map(|()| ln_mean(&self.ln_terms(u.iter().map(|u| u[row]))));
        (0..u[0].len()).map(at).collect()
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        self.rotated_cdf_block(Rotation::Deg0, u)
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim())?;
        let at = |row: usize| {
            checkpoint()?;
            let mut products = vec![1.0; self.len()];
            for (j, flip) in (0..self.dim()).map(|j| (j, rotation.flips(j))) {
                let tails = self.tails(j, u[j][row].flip_if(flip), flip);
                update!(product in products, tail in tails => product * tail);
            }
            Ok(Estimate::exact(sum(&products) / self.len() as f64))
        };
        (0..u[0].len()).map(at).collect()
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        let (mut posterior, mut w) = (self.sequential(u[0].len()), vec![u[0].clone()]);
        for pair in u.windows(2) {
            posterior.pass(&pair[0])?;
            w.push(posterior.cdf(&pair[1])?);
        }
        Ok(w)
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let (mut posterior, mut u) = (self.sequential(w[0].len()), w.to_vec());
        for k in 1..self.dim() {
            posterior.pass(&u[k - 1])?;
            if k >= known {
                u[k] = invert(&mut |v| posterior.cdf(v), &w[k])?;
            }
        }
        Ok(u)
    }

    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        self.draws(stream, rows, &vec![1.0; self.len()], 0)
    }

    fn sample_given_block(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        let weights = scaled(&self.ln_terms(given.iter().copied())).1;
        let known = given.iter().map(|&u| vec![u; rows]);
        Ok(known.chain(self.draws(stream, rows, &weights, given.len())?).collect())
    }

    fn sequential(&self, rows: usize) -> Box<dyn Sequential + '_> {
        Box::new(Posterior {
            copula: self,
            passed: 0,
            ln_weights: vec![vec![0.0; self.len()]; rows],
        })
    }

    fn tail_limit(&self, _: Rotation) -> Result<f64> {
        self.pair().map(|_| 0.0)
    }

    /// The mean over every two rows of the product, over the variables, of how much likelier it is that
    /// the first one's is the larger.
    fn kendall_tau(&self) -> Result<f64> {
        let ([first, second], n) = (self.pair()?, self.len());
        let ln_wide = (0..2 * n).map(|k| libm::lgamma(k as f64 + 1.0)).collect_vec();
        let ln_choose =
            |all: usize, some: usize| ln_wide[all] - ln_wide[some] - ln_wide[all - some];
        let ln_orders = ln_choose(2 * n - 1, n) + std::f64::consts::LN_2;
        // For each rank s: P(B_rank > B_s) − P(B_rank < B_s). The chance that just k of the other
        // sample come before the order statistic is negative hypergeometric.
        let leads = |rank: usize| {
            let chance = |k: usize| {
                ln_choose(rank + k, k) + ln_choose(2 * n - 1 - rank - k, n - k) - ln_orders
            };
            let running =
                |below: &mut f64, k| (*below += exp(chance(k)), Some(1.0 - 2.0 * *below)).1;
            (0..n).scan(0.0, running).collect_vec()
        };
        let of_row = |row: usize| {
            checkpoint()?;
            let (x, y) = (leads(first[row]), leads(second[row]));
            Ok(first.iter().zip(second).map(|(&r, &s)| x[r] * y[s]).sum::<f64>())
        };
        Ok((0..n).map(of_row).sum::<Result<f64>>()? / (n * n) as f64)
    }

    fn spearman_rho(&self) -> Result<f64> {
        let ([first, second], n) = (self.pair()?, self.len() as f64);
        let centred = |&rank: &usize| (rank as f64 + 1.0) / (n + 1.0) - 0.5;
        Ok(12.0 / n * first.iter().zip(second).map(|(r, s)| centred(r) * centred(s)).sum::<f64>())
    }
}

impl EmpiricalCopula {
    fn pair(&self) -> Result<[&[usize]; 2]> {
        match &self.ranks[..] {
            [first, second] => Ok([first, second]),
            _ => Err(super::base::measures::no_common_value(self.dim())),
        }
    }
}
