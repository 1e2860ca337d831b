//! What a Cube's thresholds ask of the law of K, the number of variables in their tails.

use itertools::Itertools;

use crate::numeric::math::{exp, ln, ln_add_exp};
use crate::numeric::polytope::{Basis, Constraint};
use crate::numeric::simd::map;
use crate::numeric::{Prob, checkpoint};
use crate::text::short;
use crate::{Error, Result, check, limits};

/// Margins with a density this close to 1 are uniform.
const EXACT: f64 = 1e-9;
/// The largest relative change that counts as undoing the rounding of typed digits.
const ROUNDED: f64 = 1e-5;

/// The thresholds of a Cube, one for each variable.
#[derive(Debug, Clone)]
pub(crate) struct Thresholds {
    pub a: Vec<f64>,
    /// The logarithm of the volume where K = k, which is P(K = k) under independence.
    pub ln_volumes: Vec<f64>,
    /// Each distinct threshold, with `ln_volumes` of all the variables but one that has it.
    others: Vec<(f64, Vec<f64>)>,
}

/// The log-volumes once variables with the thresholds `a` are added.
fn widen(mut ln_volumes: Vec<f64>, a: &[f64]) -> Vec<f64> {
    for &a in a {
        let (ln_a, ln_rest) = (ln(a), Prob::new(a).flip().ln());
        let padded = [&[f64::NEG_INFINITY], &ln_volumes[..], &[f64::NEG_INFINITY]].concat();
        ln_volumes =
            map!(fewer in padded, same in padded[1..] => ln_add_exp(ln_a + fewer, ln_rest + same));
    }
    ln_volumes
}

/// For each of `a`: `base` widened by all the others. Halving shares the work among them.
fn leave_each_out(base: Vec<f64>, a: &[f64]) -> Result<Vec<(f64, Vec<f64>)>> {
    if let [only] = *a {
        return Ok(vec![(only, base)]);
    }
    checkpoint()?;
    let (left, right) = a.split_at(a.len() / 2);
    let first = leave_each_out(widen(base.clone(), right), left)?;
    Ok([first, leave_each_out(widen(base, left), right)?].concat())
}

pub(crate) fn check_threshold(argument: &str, a: f64) -> Result<f64> {
    check::number(
        argument,
        a,
        (1e-150..1.0).contains(&a),
        "above 0 and below 1 (0.05 is the lowest 5%)",
    )
}

impl Thresholds {
    /// The thresholds of `dim` variables, from one for all or one for each.
    pub(crate) fn new(a: &[f64], dim: usize) -> Result<Self> {
        limits::check_dim(dim, 2)?;
        if a.len() != 1 && a.len() != dim {
            let problem = format!(
                "must be one threshold, or one for each of {dim} variables, got {}",
                a.len()
            );
            return Err(Error::input("a", problem));
        }
        let a: Vec<f64> =
            a.iter().cycle().take(dim).map(|&a| check_threshold("a", a)).try_collect()?;
        let sorted = a.iter().copied().sorted_by(f64::total_cmp).collect_vec();
        let distinct = sorted.iter().copied().dedup().collect_vec();
        let repeats = sorted.windows(2).filter(|a| a[0] == a[1]).map(|a| a[0]).collect_vec();
        let others = leave_each_out(widen(vec![0.0], &repeats), &distinct)?;
        Ok(Self { a, ln_volumes: widen(others[0].1.clone(), &distinct[..1]), others })
    }

    /// The threshold of all, if they have one.
    pub(crate) fn common(&self) -> Option<f64> {
        (self.others.len() == 1).then(|| self.a[0])
    }

    /// The number of directions in which q is free.
    pub(crate) fn freedom(&self) -> usize {
        self.a.len() - self.others.len()
    }

    /// The conditions on P(K = k) for uniform margins: a total of 1, and each variable in its
    /// tail as often as its threshold says.
    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        let in_tail = |(a, ln_others): &(f64, Vec<f64>)| {
            let ratios = ln_others.iter().zip(&self.ln_volumes[1..]).map(|(x, y)| a * exp(x - y));
            Constraint { weights: std::iter::once(0.0).chain(ratios).collect(), total: *a }
        };
        let whole = Constraint::simplex(self.ln_volumes.len());
        std::iter::once(whole).chain(self.others.iter().map(in_tail)).collect()
    }

    /// P(K = k), from the log-densities.
    pub(crate) fn law(&self, ln_q: &[f64]) -> Vec<f64> {
        map!(ln_q in ln_q, ln_v in self.ln_volumes => exp(ln_q + ln_v))
    }

    /// The log-densities, from P(K = k).
    pub(crate) fn ln_densities(&self, law: &[f64]) -> Vec<f64> {
        map!(p in law, ln_v in self.ln_volumes => ln(p) - ln_v)
    }

    /// The margin that is farthest from uniform: its threshold, the side of it, and its density.
    fn worst_margin(&self, ln_q: &[f64]) -> (f64, &'static str, f64) {
        let sides = self.others.iter().cartesian_product([(1, "below"), (0, "above")]);
        let density =
            |((a, ln_others), (shift, side)): (&(f64, Vec<f64>), (usize, &'static str))| {
                (
                    *a,
                    side,
                    ln_others.iter().zip(&ln_q[shift..]).map(|(v, q)| exp(v + q)).sum::<f64>(),
                )
            };
        let farther =
            |x: &(_, _, f64), y: &(_, _, f64)| (x.2 - 1.0).abs().total_cmp(&(y.2 - 1.0).abs());
        sides.map(density).max_by(farther).unwrap_or((0.0, "", 1.0))
    }

    /// Checks that the log-densities give uniform margins. If they do but for the rounding of
    /// typed digits, it returns the nearby ones that do exactly.
    pub(crate) fn check(&self, argument: &str, ln_q: &[f64]) -> Result<Option<Vec<f64>>> {
        let (a, side, density) = self.worst_margin(ln_q);
        if (density - 1.0).abs() <= EXACT {
            return Ok(None);
        }
        let law = self.law(ln_q);
        if (density - 1.0).abs() <= ROUNDED {
            let mut exact = law.clone();
            Basis::new(&self.constraints(), &law).settle(&mut exact);
            let moved = |((x, p), ln_q): ((&f64, &f64), &f64)| {
                if x == p { *ln_q } else { ln_q + ln(x / p) }
            };
            let mended: Vec<f64> = exact.iter().zip(&law).zip(ln_q).map(moved).collect();
            let near = exact.iter().zip(&law).all(|(x, p)| (x - p).abs() <= 10.0 * ROUNDED * p);
            if near && (self.worst_margin(&mended).2 - 1.0).abs() <= EXACT {
                return Ok(Some(mended));
            }
        }
        let (dim, distinct) = (self.a.len(), self.others.len());
        let way_out = match self.common() {
            _ if distinct == dim => format!(
                "{dim} different thresholds in {dim} dimensions leave only independence, \
                 with every q equal to 1"
            ),
            Some(_) if dim == 2 => "give q2 alone, and the others follow from it".to_owned(),
            Some(a) => format!(
                "the chances of 0 to {dim} variables in their tails must sum to 1 and have \
                 the mean {}, but sum to {} and have the mean {}; \
                 from_tail_dependence gives a valid Cube",
                short(a * dim as f64),
                short(law.iter().sum()),
                short(law.iter().enumerate().map(|(k, p)| k as f64 * p).sum())
            ),
            None => format!(
                "{distinct} different thresholds in {dim} dimensions leave q only {} free \
                 direction(s)",
                self.freedom()
            ),
        };
        let problem = format!(
            "does not give uniform margins: the density {side} the threshold {a} is \
             {density:.7}, not 1; {way_out}"
        );
        Err(Error::input(argument, problem))
    }
}
