//! A copula as a weighted sum of laws on the unit cube. The laws are copulas in a mixture; in a
//! nested Cube they are its corners and the rest, whose margins are uniform only together.

use std::fmt::Debug;
use std::sync::Arc;

use itertools::Itertools;

use crate::Result;
use crate::copula::base::sequential::{self, Condition, Sequential, impossible};
use crate::copula::{Copula, Rotation};
use crate::numeric::math::{exp, ln, ln_add_exp};
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint};

/// A law on the unit cube. The methods are those of [`Copula`].
pub(crate) trait Part: Debug + Send + Sync {
    fn ln_density(&self, u: &[Column]) -> Result<Vec<f64>>;
    fn mass(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>>;
    fn sequential_law(&self, rows: usize) -> Box<dyn Sequential + '_>;
    fn draw(&self, stream: &mut Stream, rows: usize, given: &[Prob]) -> Result<Vec<Column>>;
    fn given(&self, given: &[Prob]) -> Result<Condition> {
        Condition::by_sequence(self.sequential_law(1), given)
    }
}

impl Part for Arc<dyn Copula> {
    fn given(&self, given: &[Prob]) -> Result<Condition> {
        if given.len() < 2 { Ok(Condition::exact(0.0)) } else { self.condition(given) }
    }

    fn ln_density(&self, u: &[Column]) -> Result<Vec<f64>> {
        self.logpdf_block(u)
    }

    fn mass(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        self.rotated_cdf_block(rotation, u)
    }

    fn sequential_law(&self, rows: usize) -> Box<dyn Sequential + '_> {
        self.sequential(rows)
    }

    fn draw(&self, stream: &mut Stream, rows: usize, given: &[Prob]) -> Result<Vec<Column>> {
        match given {
            [] => self.sample_block(stream, rows),
            _ => self.sample_given_block(stream, rows, given),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct WeightedSum {
    /// Each part with its weight, which is above 0.
    parts: Vec<(f64, Arc<dyn Part>)>,
}

impl WeightedSum {
    pub(crate) fn new(mut parts: Vec<(f64, Arc<dyn Part>)>) -> Self {
        parts.retain(|&(weight, _)| weight >= f64::MIN_POSITIVE);
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        parts.iter_mut().for_each(|(weight, _)| *weight /= total);
        Self { parts }
    }

    pub(crate) fn logpdf(&self, u: &[Column]) -> Result<Vec<f64>> {
        let term = |(weight, part): &(f64, Arc<dyn Part>)| {
            let ln_weight = ln(*weight);
            Ok(map!(ln_f in part.ln_density(u)? => ln_weight + ln_f))
        };
        Ok(ln_sum(&self.parts.iter().map(term).collect::<Result<Vec<_>>>()?))
    }

    pub(crate) fn cdf(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        rotation.check(u.len())?;
        let mut totals = vec![Estimate::default(); u[0].len()];
        for (weight, part) in &self.parts {
            for (total, term) in totals.iter_mut().zip(part.mass(rotation, u)?) {
                total.value += weight * term.value;
                total.error += weight * term.error;
            }
        }
        Ok(totals)
    }

    pub(crate) fn sequential(&self, rows: usize) -> WeightedSequential<'_> {
        WeightedSequential {
            parts: self.parts.iter().map(|(_, part)| part.sequential_law(rows)).collect(),
            ln_shares: self.parts.iter().map(|&(weight, _)| vec![ln(weight); rows]).collect(),
        }
    }

    pub(crate) fn rosenblatt(&self, u: &[Column]) -> Result<Vec<Column>> {
        let (mut sequential, mut w) = (self.sequential(u[0].len()), vec![u[0].clone()]);
        for k in 1..u.len() {
            sequential.pass(&u[k - 1])?;
            w.push(sequential.cdf(&u[k])?);
        }
        Ok(w)
    }

    pub(crate) fn inverse_rosenblatt(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
        let (mut sequential, mut u) = (self.sequential(w[0].len()), vec![w[0].clone()]);
        for (k, w) in w.iter().enumerate().skip(1) {
            sequential.pass(&map!(u in u[k - 1] => u.interior()))?;
            u.push(if k < known {
                w.clone()
            } else {
                sequential::invert(&mut |u| sequential.cdf(u), w)?
            });
        }
        Ok(u)
    }

    /// The chance of each part in the light of the `given` values, and what follows from those.
    pub(crate) fn weigh(&self, given: &[Prob]) -> Result<(Vec<f64>, Condition)> {
        let own: Vec<_> = self.parts.iter().map(|(_, part)| part.given(given)).try_collect()?;
        let terms = self.parts.iter().zip(&own).map(|((weight, _), c)| ln(*weight) + c.ln_density);
        let mut whole = Condition::exact(terms.clone().fold(f64::NEG_INFINITY, ln_add_exp));
        if whole.ln_density == f64::NEG_INFINITY {
            return Ok((Vec::new(), whole));
        }
        let shares = terms.map(|term| exp(term - whole.ln_density)).collect_vec();
        for (share, part) in shares.iter().zip(&own) {
            whole.error += share * (part.error + (1.0 - share) * part.doubt);
            whole.doubt += share * part.doubt;
        }
        Ok((shares, whole))
    }

    /// Each row comes from one part, chosen by its chance in the light of the `given` values.
    pub(crate) fn draw(
        &self,
        stream: &mut Stream,
        rows: usize,
        given: &[Prob],
    ) -> Result<Vec<Column>> {
        let (shares, _) = self.weigh(given)?;
        let last = shares.iter().rposition(|&share| share > 0.0).ok_or_else(impossible)?;
        let (picks, mut chosen, mut edge) = (stream.uniforms(rows), vec![0_usize; rows], 0.0);
        for share in &shares[..last] {
            edge += share;
            update!(part in chosen, pick in picks => part + usize::from(pick.value() >= edge));
        }
        // A part that cannot take the given values has no row, and another stands in for it.
        let part = |k: usize| &self.parts[if shares[k] > 0.0 { k } else { last }].1;
        interleave(chosen, last + 1, &mut |k, rows| part(k).draw(stream, rows, given))
    }
}

/// A row from the part `chosen` for it, among `parts`. `draw` makes so many rows of one part.
pub(crate) fn interleave(
    mut chosen: Vec<usize>,
    parts: usize,
    draw: &mut dyn FnMut(usize, usize) -> Result<Vec<Column>>,
) -> Result<Vec<Column>> {
    // The draws of the parts are laid end to end, and each row takes the next of its own.
    let (mut counts, mut next) = (vec![0; parts], vec![0; parts + 1]);
    chosen.iter().for_each(|&part| counts[part] += 1);
    let mut drawn: Vec<Column> = Vec::new();
    for (k, &count) in counts.iter().enumerate() {
        next[k + 1] = next[k] + count;
        let columns = draw(k, count.max(1))?;
        drawn.resize_with(columns.len(), || Vec::with_capacity(chosen.len()));
        drawn.iter_mut().zip(columns).for_each(|(all, u)| all.extend(u.iter().take(count)));
    }
    for part in &mut chosen {
        next[*part] += 1;
        *part = next[*part] - 1;
    }
    Ok(drawn.iter().map(|u| chosen.iter().map(|&row| u[row]).collect()).collect())
}

/// The logarithm of the sum of the exponentials of one or more columns.
pub(crate) fn ln_sum(terms: &[Vec<f64>]) -> Vec<f64> {
    let mut total = terms[0].clone();
    for term in &terms[1..] {
        update!(total in total, term in term => ln_add_exp(total, term));
    }
    total
}

/// The conditional laws of every part, with the chance that each row is from it.
pub(crate) struct WeightedSequential<'a> {
    parts: Vec<Box<dyn Sequential + 'a>>,
    ln_shares: Vec<Vec<f64>>,
}

impl Sequential for WeightedSequential<'_> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        let mut sums = vec![[0.0; 2]; u.len()];
        for (sequential, ln_shares) in self.parts.iter_mut().zip(&self.ln_shares) {
            let found = sequential.cdf(u)?;
            update!([below, above] in sums, w in found, ln_share in ln_shares => {
                let share = exp(ln_share);
                [below + share * w.value(), above + share * w.complement()]
            });
        }
        Ok(map!([below, above] in sums => Prob::from_parts(below, above)))
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        checkpoint()?;
        let mut terms = Vec::with_capacity(self.parts.len());
        for (sequential, ln_shares) in self.parts.iter_mut().zip(&self.ln_shares) {
            terms.push(map!(ln_f in sequential.pass(u)?, ln_share in ln_shares => ln_share + ln_f));
        }
        // A row that no part can give keeps its shares, so that nothing is undefined.
        let total = ln_sum(&terms);
        for (ln_shares, terms) in self.ln_shares.iter_mut().zip(terms) {
            update!(old in ln_shares, term in terms, total in total[..] =>
                if total == f64::NEG_INFINITY { old } else { term - total });
        }
        Ok(total)
    }
}

/// The block methods of [`Copula`], for a type with a [`WeightedSum`] in its field `weighted`.
macro_rules! weighted_sum_methods {
    () => {
        fn logpdf_block(&self, u: &[Column]) -> Result<Vec<f64>> {
            self.weighted.logpdf(u)
        }

        fn cdf_block(&self, u: &[Column]) -> Result<Vec<Estimate>> {
            self.weighted.cdf(Rotation::Deg0, u)
        }

        fn rotated_cdf_block(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
            self.weighted.cdf(rotation, u)
        }

        fn rosenblatt_block(&self, u: &[Column]) -> Result<Vec<Column>> {
            self.weighted.rosenblatt(u)
        }

        fn inverse_rosenblatt_block(&self, w: &[Column], known: usize) -> Result<Vec<Column>> {
            self.weighted.inverse_rosenblatt(w, known)
        }

        fn sample_block(&self, stream: &mut Stream, rows: usize) -> Result<Vec<Column>> {
            self.weighted.draw(stream, rows, &[])
        }

        fn sample_given_block(
            &self,
            stream: &mut Stream,
            rows: usize,
            given: &[Prob],
        ) -> Result<Vec<Column>> {
            self.weighted.draw(stream, rows, given)
        }

        fn condition(&self, given: &[Prob]) -> Result<$crate::copula::base::sequential::Condition> {
            Ok(self.weighted.weigh(given)?.1)
        }

        fn sequential(&self, rows: usize) -> Box<dyn Sequential + '_> {
            Box::new(self.weighted.sequential(rows))
        }
    };
}

pub(crate) use weighted_sum_methods;
