//! The cdf of a skew-t copula: quadratures for a pair, and quasi-Monte Carlo above.
//!
//! Reversing a variable changes the signs of its score, its skew and its correlations, so every
//! rotation is computed directly.

use std::f64::consts::PI;

use itertools::Itertools;

use super::{Projection, SkewMargins, SkewT, Skewed};
use crate::Result;
use crate::copula::base::lattice;
use crate::copula::{Copula, Rotation};
use crate::numeric::math::{exp, exp_m1, ln, ln_add_exp, max, min};
use crate::numeric::quadrature::{DEPTH, integrate};
use crate::numeric::root::Whitener;
use crate::numeric::score::{Score, Wide};
use crate::numeric::simd::{map, update};
use crate::numeric::student::Student;
use crate::numeric::{Column, Estimate, Prob, parallel};

/// The upper limit v on one score, whose skew is ζ.
#[derive(Clone, Copy)]
struct Limit {
    angle: f64,
    zeta: f64,
}

impl Limit {
    fn all(margins: &SkewMargins, k: usize, rotation: Rotation, u: &[Prob]) -> Vec<Self> {
        let flip = rotation.flips(k);
        let (sign, zeta) = (if flip { -1.0 } else { 1.0 }, margins.zeta()[k]);
        let angles = margins.law(k).angles(&map!(u in u => u.flip_if(flip)));
        angles.into_iter().map(|angle| Self { angle: sign * angle, zeta: sign * zeta }).collect()
    }

    fn score(self) -> Wide {
        Wide::sinh(self.angle)
    }

    /// The limit v/√W′ − ζ·√W′ on Z, at each of `t` = ln W′.
    fn on_normal(self, t: &[f64]) -> Vec<f64> {
        let (ln_v, ln_zeta) = (self.score().ln_abs().max(-1e300), ln(self.zeta.abs()));
        let (of_v, of_zeta) = (self.angle.signum(), self.zeta.signum());
        map!(t in t => {
            let (first, second) = (ln_v - 0.5 * t, ln_zeta + 0.5 * t);
            // Past e¹⁰⁰ only the sign counts.
            let excess = max(max(first, second) - 100.0, 0.0);
            of_v * exp(first - excess) - of_zeta * exp(second - excess)
        })
    }

    /// The likeliest ln W′, given that the score is at this limit.
    fn likeliest(self, df: f64) -> f64 {
        let (v, ln_a) = (self.score(), ln(0.5 * (df + 1.0)));
        let ln_chi = (v * v).ln_1p();
        let ln_root = 0.5 * ln_add_exp(2.0 * ln_a, ln_chi + 2.0 * ln(self.zeta.abs()));
        ln_chi - ln_add_exp(ln_a, ln_root)
    }
}

/// The density of ln W′ at each of `t`.
fn mixing_density(margins: &SkewMargins, t: &[f64]) -> Vec<f64> {
    let (ln_df, a, ln_peak) =
        (ln(margins.df()), 0.5 * margins.df(), margins.bessel(0).ln_gamma_peak());
    map!(t in t => exp(ln_peak - a * (t + ln_df + exp_m1(-t - ln_df))))
}

/// Integrates the derivative of the cdf by the correlation up from −1. The margins do not depend on
/// the correlation, so Plackett's identity holds. Every term is positive, and a tiny probability
/// keeps its digits.
pub(super) fn of_pair(copula: &Skewed, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
    let (margins, rho) = (&copula.margins, rotation.sign() * copula.base.corr()[[0, 1]]);
    let end = libm::atanh(rho);
    let breaks = [end.min(0.0) - DEPTH, end.min(0.0) - 4.0, end.min(0.0), end];
    let point = |(&u, &v, x, y): (&Prob, &Prob, Limit, Limit)| {
        let least = u.minus(v.flip()).max(0.0);
        let slope = |s: &[f64]| match x.angle.abs().max(y.angle.abs()) < 100.0 {
            true => Ok(by_correlation::<f64>(margins, [x, y], s)),
            false => Ok(by_correlation::<Wide>(margins, [x, y], s)),
        };
        let gain = integrate(&slope, &breaks, 1e-12 * least)?;
        let start = at_minus_one(margins, [x, y], least, 1e-12 * gain.value)?;
        Ok(Estimate { value: start.value + gain.value, error: start.error + gain.error })
    };
    let [x, y] = [0, 1].map(|k| Limit::all(margins, k, rotation, &u[k]));
    itertools::izip!(&u[0], &u[1], x, y).map(point).collect()
}

/// The derivative of the cdf by each of `s`, where the correlation is tanh s.
fn by_correlation<S: Score>(margins: &SkewMargins, [x, y]: [Limit; 2], s: &[f64]) -> Vec<f64> {
    // The sum and the difference of the two variables are uncorrelated.
    let unit = x.zeta.abs().max(y.zeta.abs());
    let (v, w, f, g) = (S::sinh(x.angle), S::sinh(y.angle), x.zeta / unit, y.zeta / unit);
    let (half, minus) = (S::from(0.5), S::from(-1.0));
    let (sum, difference) = (half * (v + w), half * (v + minus * w));
    let (of_sum, of_difference) = (0.5 * (f + g), 0.5 * (f - g));
    let cross = half * (S::from(f) * w + S::from(-g) * v);
    let up: Vec<f64> = map!(s in s => exp(2.0 * s));
    let lengths: Vec<f64> = map!(up in up =>
        (of_sum * of_sum * (1.0 + 1.0 / up) + of_difference * of_difference * (1.0 + up)).sqrt());
    let along = map!(up in up, n in lengths => S::from(of_sum * (1.0 + 1.0 / up) / n) * sum
        + S::from(of_difference * (1.0 + up) / n) * difference);
    let across = map!(up in up, n in lengths =>
        S::from((1.0 + up) * (1.0 + 1.0 / up) / (n * n)) * cross * cross);
    let rows = Projection { along, across, length: map!(n in lengths => n * unit) };
    map!(ln_k in rows.ln_kernel(margins.bessel(0)), up in up =>
        exp(ln_k) * up.sqrt() / (PI * (1.0 + up)))
}

/// The cdf at the correlation −1: the mean of max(Φ(a) + Φ(b) − 1, 0) over W′, for the limits a and
/// b on Z. It is `least` unless a + b changes sign.
fn at_minus_one(
    margins: &SkewMargins,
    [x, y]: [Limit; 2],
    least: f64,
    negligible: f64,
) -> Result<Estimate> {
    let (v, zeta, df) = (x.score() + y.score(), x.zeta + y.zeta, margins.df());
    let crossing = v.ln_abs() - ln(zeta.abs());
    if !crossing.is_finite() || v.sign() * zeta < 0.0 {
        return Ok(Estimate::exact(least));
    }
    // The integrand has its steps and peaks at these values of ln W′.
    let (marks, spread) = ([-ln(df), x.likeliest(df), y.likeliest(df)], (2.0 / df).sqrt());
    let first = marks.into_iter().fold(crossing, f64::min) - (10.0 * spread).min(10.0);
    let last = marks.into_iter().fold(crossing, f64::max) + 9.0 * spread + 2.0 * DEPTH / df;
    let [from, to] = if zeta > 0.0 { [first, crossing] } else { [crossing, last] };
    let around = [-8.0, 3.0].map(|k| marks[0] + k * spread.min(1.0));
    let breaks = marks.into_iter().chain(around).map(|t| t.clamp(from, to)).chain([from, to]);
    let between = |t: &[f64]| {
        let [a, b] = [x, y].map(|limit| Student::normal().cdf(&limit.on_normal(t)));
        Ok(map!(a in a, b in b, f in mixing_density(margins, t) => f * max(a.minus(b.flip()), 0.0)))
    };
    integrate(&between, &breaks.sorted_by(f64::total_cmp).collect_vec(), negligible)
}

pub(super) fn of_many(copula: &Skewed, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
    parallel::map(0..u[0].len(), |row| {
        // Variables at 1 drop out. The tightest limit goes first.
        let mut order: Vec<usize> = (0..u.len()).collect();
        order.sort_by(|&i, &j| u[i][row].logit().total_cmp(&u[j][row].logit()));
        let binding = order.partition_point(|&j| u[j][row].complement() > Prob::MIN_TAIL);
        order.truncate(binding.max(2));
        let (base, margins) = copula.select(&order)?;
        let point = order.iter().map(|&j| vec![u[j][row]]).collect_vec();
        match order.len() {
            2 => Ok(SkewT::of(base, margins).rotated_cdf_block(rotation, &point)?[0]),
            _ => by_lattice(&Skewed::new(base, margins), rotation, &point),
        }
    })
}

/// Genz's separation of variables for Z, given W′. The first coordinate draws ln W′ from a logistic
/// law around its likeliest value.
fn by_lattice(copula: &Skewed, rotation: Rotation, point: &[Column]) -> Result<Estimate> {
    let (margins, root, df) = (&copula.margins, copula.base.root(), copula.margins.df());
    let limit = |(k, u): (usize, &Column)| Limit::all(margins, k, rotation, u)[0];
    let limits = point.iter().enumerate().map(limit).collect_vec();
    let centre = if point[0][0].is_upper() { -ln(df) } else { limits[0].likeliest(df) };
    let scale = (2.0 / df).sqrt() + 3.0 / df;
    let weights = |points: &[Vec<f64>]| {
        let p: Column = map!(w in points[0] => Prob::new(min(max(w, 1e-16), 1.0 - 1e-16)));
        let t: Vec<f64> = map!(p in p => centre + scale * p.logit());
        let mut weights: Vec<f64> = map!(f in mixing_density(margins, &t), p in p => f * scale / (p.value() * p.complement()));
        let mut whitener = Whitener::new(root, t.len());
        for (k, limit) in limits.iter().enumerate() {
            let inside = Student::normal().cdf(&whitener.innovation(&limit.on_normal(&t)));
            update!(weight in weights, p in inside => weight * p.value());
            if let Some(w) = points.get(k + 1) {
                let drawn = map!(w in w, p in inside => Prob::new(w * p.value()).interior());
                whitener.push(Student::normal().ppf(&drawn));
            }
        }
        Ok(weights)
    };
    lattice::integrate(limits.len(), usize::MAX, &weights)
}
