//! Archimedean copulas of any dimension: C(u) = ψ(t₁ + … + t_d), with tⱼ = ψ⁻¹(uⱼ). Each family has
//! a file, and this one holds what they share above two variables.
//!
//! A strong parameter takes t far outside the range of an `f64`, so everything here is in ln t.

pub(crate) mod clayton;
pub(crate) mod frank;
pub(crate) mod gumbel;
pub(crate) mod joe;
mod likelihood;
pub(crate) mod nested;

use std::sync::{Arc, OnceLock};

use super::base::evaluate::check_variables;
use super::base::rotated_cdf::{self, CANCELLED};
use super::{Copula, Independence, PairCopula, Rotation};
use crate::numeric::math::{exp, ln, ln_1p, ln_add_exp, max, min, one_minus_exp};
use crate::numeric::quadrature::{Integrand, integrate};
use crate::numeric::simd::{map, sum, update};
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint, parallel, search};
use crate::{Param, Result, Spec, check, limits};

/// The logarithms of the three factors that make up the derivatives of ψ, for k from 1:
///
/// |ψ⁽ᵏ⁾(t)| = lead(t) · Σⱼ c(k, j) · y(t)ʲ · z(t)ᵏ⁻ʲ.
///
/// No coefficient c is negative, so nothing cancels in any dimension.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Factors {
    pub lead: f64,
    pub y: f64,
    pub z: f64,
}

impl Factors {
    /// The logarithm of yʲ zᵏ⁻ʲ.
    #[inline(always)]
    fn power(self, j: f64, k: f64) -> f64 {
        j * self.y + (k - j) * self.z
    }
}

/// The generator ψ of a family, which is the Laplace transform of a positive frailty V.
pub(super) trait Generator: PairCopula + Copy {
    /// ψ(t).
    fn psi(&self, ln_t: f64) -> Prob;

    /// ln ψ⁻¹(u).
    fn ln_psi_inverse(&self, u: Prob) -> f64;

    fn factors(&self, ln_t: f64) -> Factors;

    /// The factors at t + s less those at t, with all their digits when s is small.
    fn change(&self, ln_t: f64, ln_s: f64) -> Factors;

    /// c(1, 0) and c(1, 1).
    fn first_coefficients(&self) -> [f64; 2];

    /// The a and b of c(k + 1, j) = a·c(k, j) + b·c(k, j − 1).
    fn recurrence(&self, k: f64, j: f64) -> [f64; 2];

    /// The logarithms of draws of V.
    fn ln_frailties(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>>;

    /// The mean of `f`(ln V), where `f` rises from 0, and is 1 beyond `top`.
    fn frailty_mean(&self, f: Integrand<f64>, top: f64) -> Result<Estimate>;
}

/// A [`Generator`] of any family, over whole columns.
trait AnyGenerator: std::fmt::Debug + Send + Sync {
    /// ψ(t).
    fn values(&self, ln_t: &[f64]) -> Column;

    /// ln ψ⁻¹(u).
    fn ln_inverses(&self, u: &[Prob]) -> Vec<f64>;

    /// The logarithms of draws of the frailty.
    fn draws(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>>;
}

impl<G: Generator> AnyGenerator for G {
    fn values(&self, ln_t: &[f64]) -> Column {
        let generator = *self;
        map!(ln_t in ln_t => generator.psi(ln_t))
    }

    fn ln_inverses(&self, u: &[Prob]) -> Vec<f64> {
        let generator = *self;
        map!(u in u => generator.ln_psi_inverse(u))
    }

    fn draws(&self, stream: &mut Stream, rows: usize) -> Result<Vec<f64>> {
        self.ln_frailties(stream, rows)
    }
}

/// Within this of its value at independence, a parameter changes no digit of any result.
pub(super) const INDEPENDENT: f64 = 1e-30;

/// The copula of `dim` variables with this generator, or with none for independence.
pub(super) fn build<G: Generator>(generator: Option<G>, dim: usize) -> Result<Arc<dyn Copula>> {
    limits::check_dim(dim, 2)?;
    Ok(match generator {
        None => Arc::new(Independence::new(dim)?),
        Some(pair) if dim == 2 => Arc::new(pair),
        Some(generator) => Arc::new(Archimedean { generator, dim, terms: OnceLock::new() }),
    })
}

/// Checks a Kendall's tau for a family whose pairs alone can have a negative one.
pub(super) fn check_tau(tau: f64, negative_allowed: bool) -> Result<f64> {
    match negative_allowed {
        true => check::number("tau", tau, tau.abs() < 1.0, "strictly between -1 and 1"),
        false => check::number("tau", tau, (0.0..1.0).contains(&tau), "at least 0 and below 1"),
    }
}

/// −ln u.
pub(crate) fn depth(u: &[Prob]) -> Vec<f64> {
    map!(u in u => -u.ln())
}

/// The larger and the smaller of two depths. With the larger factored out, nothing overflows.
pub(crate) fn ordered(x: &[f64], mut y: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
    let larger = map!(x in x, y in y => max(x, y));
    update!(y in y, x in x => min(x, y));
    (larger, y)
}

/// The logarithms of draws of k ≥ 1 with P(V > k) = e^(−k·rate), one for each rate.
pub(super) fn ln_geometrics(stream: &mut Stream, ln_rates: &[f64]) -> Vec<f64> {
    map!(ln_e in stream.ln_exponentials(ln_rates.len()), ln_rate in ln_rates => {
        let ln_v = ln_e - ln_rate;
        if ln_v < 36.0 { ln((1.0 + exp(ln_v)).floor()) } else { ln_v }
    })
}

/// The sum of `f`(ln k)·P(V = k) over the whole k up to e^`end`, where `ln_weight`(ln k) is the
/// logarithm of k·P(V = k). The terms change most after e^`bend`.
pub(super) fn discrete_mean(
    f: Integrand<f64>,
    ln_weight: &dyn Fn(f64) -> f64,
    [bend, end]: [f64; 2],
) -> Result<Estimate> {
    // Past the first terms the sum is its integral, with Euler and Maclaurin's correction.
    const SUMMED: usize = 2_048;
    let weighted = |ln_k: &[f64]| -> Result<Vec<f64>> {
        Ok(f(ln_k)?.iter().zip(ln_k).map(|(f, &ln_k)| f * exp(ln_weight(ln_k))).collect())
    };
    let k: Vec<f64> = (1..=SUMMED + 1).map(|k| k as f64).collect();
    let terms: Vec<f64> = map!(term in weighted(&map!(k in k => ln(k)))?, k in k => term / k);
    let head = sum(&terms[..SUMMED]) + (terms[SUMMED] - terms[SUMMED - 1]) / 24.0;
    let from = ln(SUMMED as f64 + 0.5);
    let rest = integrate(&weighted, &[from, from.max(bend), from.max(end)], 1e-12 * head)?;
    Ok(Estimate { value: head + rest.value, error: rest.error })
}

/// A term of a derivative of ψ: j and ln c(k, j).
type Term = (f64, f64);

#[derive(Debug)]
struct Archimedean<G> {
    generator: G,
    dim: usize,
    /// The terms that are not zero, of the derivatives of order 1 to `dim`.
    terms: OnceLock<Vec<Vec<Term>>>,
}

/// The derivative of order k of ψ, at each t of a column.
struct Derivative<'a, G> {
    generator: G,
    k: f64,
    ln_t: &'a [f64],
    /// The logarithm of its size.
    ln_size: Vec<f64>,
    /// Each term's j, and its share of the sum.
    shares: Vec<(f64, Vec<f64>)>,
}

impl<G: Generator> Derivative<'_, G> {
    /// ln(ψ⁽ᵏ⁾(t + s) / ψ⁽ᵏ⁾(t)): the log of the cdf of one variable, given k others.
    fn ln_ratio(&self, ln_s: &[f64]) -> Vec<f64> {
        let (generator, k) = (self.generator, self.k);
        let change: Vec<Factors> =
            map!(ln_t in self.ln_t, ln_s in ln_s => generator.change(ln_t, ln_s));
        // What the sum keeps and what it loses are added up apart, so that each has its digits.
        let (mut kept, mut lost) = (vec![0.0; ln_s.len()], vec![0.0; ln_s.len()]);
        for (j, shares) in &self.shares {
            let j = *j;
            update!(sum in kept, w in shares, c in change => sum + w * exp(c.power(j, k)));
            update!(sum in lost, w in shares, c in change =>
                sum + w * one_minus_exp(-c.power(j, k)));
        }
        map!(c in change, kept in kept, lost in lost => {
            let (near_one, small) = (ln_1p(-lost), ln(kept));
            c.lead + if lost < 0.5 { near_one } else { small }
        })
    }
}

impl<G: Generator> Archimedean<G> {
    fn terms(&self, k: usize) -> &[Term] {
        let build = || {
            let mut row: Vec<f64> = self.generator.first_coefficients().map(ln).into();
            let mut terms = Vec::with_capacity(self.dim);
            for k in 1..=self.dim {
                let numbered = row.iter().enumerate().map(|(j, &ln_c)| (j as f64, ln_c));
                terms.push(numbered.filter(|(_, ln_c)| ln_c.is_finite()).collect());
                let next = |j: usize| {
                    let [a, b] = self.generator.recurrence(k as f64, j as f64);
                    let part = |factor: f64, j: usize| match row.get(j) {
                        Some(ln_c) if ln_c.is_finite() => ln(factor) + ln_c,
                        _ => f64::NEG_INFINITY,
                    };
                    ln_add_exp(part(a, j), part(b, j.wrapping_sub(1)))
                };
                row = (0..=k + 1).map(next).collect();
            }
            terms
        };
        &self.terms.get_or_init(build)[k - 1]
    }

    fn derivative<'a>(&self, k: usize, ln_t: &'a [f64]) -> Derivative<'a, G> {
        let (generator, terms, k) = (self.generator, self.terms(k), k as f64);
        let factors: Vec<Factors> = map!(ln_t in ln_t => generator.factors(ln_t));
        let ln_term = |&(j, ln_c): &Term| (j, map!(f in factors => ln_c + f.power(j, k)));
        let mut shares: Vec<(f64, Vec<f64>)> = terms.iter().map(ln_term).collect();
        let mut largest = vec![f64::NEG_INFINITY; ln_t.len()];
        for (_, ln_term) in &shares {
            update!(largest in largest, ln_term in ln_term => max(ln_term, largest));
        }
        let mut total = vec![0.0; ln_t.len()];
        for (_, share) in &mut shares {
            update!(ln_term in share, largest in largest => exp(ln_term - largest));
            update!(total in total, share in share => total + share);
        }
        let inverse: Vec<f64> = map!(total in total => 1.0 / total);
        for (_, share) in &mut shares {
            update!(share in share, inverse in inverse => share * inverse);
        }
        let ln_size =
            map!(f in factors, top in largest, total in total => f.lead + top + ln(total));
        Derivative { generator, k, ln_t, ln_size, shares }
    }

    fn ln_inverse(&self, u: &[Prob]) -> Vec<f64> {
        self.generator.ln_inverses(u)
    }

    fn psi(&self, ln_t: &[f64]) -> Column {
        self.generator.values(ln_t)
    }

    /// P(every variable is above the complement of its u) = E[Π (1 − e^(−V·tⱼ))]. Unlike the sum
    /// over corners, it subtracts nothing and takes no 2^d terms.
    fn survival(&self, u: &[Prob]) -> Result<Estimate> {
        let ln_t = self.ln_inverse(&map!(u in u => u.flip()));
        let product = |ln_v: &[f64]| {
            let mut product = vec![1.0; ln_v.len()];
            for &ln_t in &ln_t {
                update!(p in product, ln_v in ln_v => p * one_minus_exp(exp(ln_v + ln_t)));
            }
            Ok(product)
        };
        self.generator.frailty_mean(&product, 4.0 - ln_t.iter().copied().fold(f64::MAX, f64::min))
    }
}

fn add_logs(ln_total: &mut [f64], ln_part: &[f64]) {
    update!(total in ln_total, part in ln_part => ln_add_exp(total, part));
}

impl<G: Generator> Copula for Archimedean<G> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn spec(&self) -> Spec {
        let pair = self.generator.describe();
        pair.params().fold(Spec::new(pair.family()), |spec, (name, value)| match name {
            "dim" => spec.with(name, Param::Integer(self.dim)),
            _ => spec.with(name, value.clone()),
        })
    }

    fn subset(&self, variables: &[usize]) -> Result<Arc<dyn Copula>> {
        check_variables("variables", variables, self.dim)?;
        match variables.len() {
            1 => Ok(Arc::new(Independence::new(1)?)),
            dim => build(Some(self.generator), dim),
        }
    }

    /// ln |ψ⁽ᵈ⁾(Σ tⱼ)| − Σ ln |ψ′(tⱼ)|.
    fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
        let (generator, rows) = (self.generator, u[0].len());
        let (j, ln_c) = self.terms(1)[0];
        let (mut ln_total, mut slopes) = (vec![f64::NEG_INFINITY; rows], vec![0.0; rows]);
        for ln_t in u.iter().map(|u| self.ln_inverse(u)) {
            add_logs(&mut ln_total, &ln_t);
            update!(sum in slopes, ln_t in ln_t => {
                let factors = generator.factors(ln_t);
                sum + (factors.lead + ln_c + factors.power(j, 1.0))
            });
        }
        let joint = self.derivative(self.dim, &ln_total).ln_size;
        Ok(map!(joint in joint, slopes in slopes => joint - slopes))
    }

    fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
        let mut ln_total = self.ln_inverse(&u[0]);
        u[1..].iter().for_each(|u| add_logs(&mut ln_total, &self.ln_inverse(u)));
        Ok(self.psi(&ln_total).iter().map(|p| Estimate::exact(p.value())).collect())
    }

    fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
        let (mut w, mut ln_total) = (vec![u[0].clone()], self.ln_inverse(&u[0]));
        for (k, u) in u.iter().enumerate().skip(1) {
            checkpoint()?;
            let ln_s = self.ln_inverse(u);
            w.push(
                map!(ln_w in self.derivative(k, &ln_total).ln_ratio(&ln_s) => Prob::from_ln(ln_w)),
            );
            add_logs(&mut ln_total, &ln_s);
        }
        Ok(w)
    }

    fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let mut u = w[..known.max(1)].to_vec();
        let mut ln_total = self.ln_inverse(&u[0]);
        u[1..].iter().for_each(|u| add_logs(&mut ln_total, &self.ln_inverse(u)));
        for (k, w) in w.iter().enumerate().skip(u.len()) {
            // Against ln s, the logarithm of −ln(ratio) is close to a straight line.
            let derivative = self.derivative(k, &ln_total);
            let target: Vec<f64> = map!(w in w => ln(-w.ln()));
            let mut miss = |ln_s: &[f64]| {
                Ok(map!(ln_w in derivative.ln_ratio(ln_s), target in target => ln(-ln_w) - target))
            };
            let ln_k = ln(k as f64);
            let start = map!(ln_t in ln_total, target in target => ln_t + target - ln_k);
            let ln_s = search::solve_rising(&mut miss, start)?;
            u.push(self.psi(&ln_s));
            add_logs(&mut ln_total, &ln_s);
        }
        Ok(u)
    }

    /// Marshall and Olkin's method: uⱼ = ψ(Eⱼ / V), with standard exponential Eⱼ.
    fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
        let ln_v = self.generator.ln_frailties(stream, rows)?;
        let column =
            |_| self.psi(&map!(ln_e in stream.ln_exponentials(rows), ln_v in ln_v => ln_e - ln_v));
        Ok((0..self.dim).map(column).collect())
    }

    fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(self.dim)?;
        if rotation == Rotation::Deg0 {
            return self.cdf_block(u);
        }
        let summed = match self.dim {
            ..=8 => rotated_cdf::by_inclusion_exclusion(self, u)?,
            _ => vec![Estimate::default(); u[0].len()],
        };
        parallel::map(summed.into_iter().enumerate(), |(row, summed)| match summed.value {
            CANCELLED.. => Ok(summed),
            _ => self.survival(&u.iter().map(|u| u[row]).collect::<Column>()),
        })
    }

    fn is_exchangeable(&self) -> bool {
        true
    }

    /// Σ |ψ⁽ᵏ⁾(s)|·sᵏ/k! over k below d, at s = ψ⁻¹(t).
    fn kendall_block(&self, t: &[Prob]) -> Option<Vec<f64>> {
        let (ln_s, mut total): (_, Vec<f64>) = (self.ln_inverse(t), map!(t in t => t.value()));
        for k in 1..self.dim {
            let (ln_size, k) = (self.derivative(k, &ln_s).ln_size, k as f64);
            let ln_factorial = libm::lgamma(k + 1.0);
            update!(sum in total, ln_size in ln_size, ln_s in ln_s =>
                sum + exp(ln_size + k * ln_s - ln_factorial));
        }
        Some(total)
    }

    fn tail_limit(&self, rotation: Rotation) -> Result<f64> {
        self.generator.tail_limit(rotation)
    }
}
