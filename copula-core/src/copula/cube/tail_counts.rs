//! A density that depends only on how many variables lie at or below their thresholds.
//!
//! Given that c of the variables before it are in their tails, a variable is in its own with a
//! chance that a table holds. So nothing costs more than d², though there are 2^d cells.

use std::sync::OnceLock;

use crate::Result;
use crate::copula::Rotation;
use crate::copula::base::sequential::{Sequential, impossible};
use crate::copula::mixture::weighted_sum::Part;
use crate::numeric::math::{ln, ln_add_exp, max};
use crate::numeric::simd::{map, update};
use crate::numeric::{Column, Estimate, Prob, Stream, checkpoint};

/// A threshold, and the maps between (0, 1) and each side of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Split(pub Prob);

impl Split {
    #[inline(always)]
    pub(super) fn in_tail(self, u: Prob) -> bool {
        u.minus(self.0) <= 0.0
    }

    /// Where `u` lies within one side, as a share of that side; 0 or 1 beyond it.
    #[inline(always)]
    pub(crate) fn share(self, tail: bool, u: Prob) -> Prob {
        let (a, u) = (self.0.flip_if(!tail), u.flip_if(!tail));
        let scale = 1.0 / a.value();
        Prob::from_parts(u.value() * scale, max(a.minus(u), 0.0) * scale).flip_if(!tail)
    }

    /// The inverse of [`share`](Self::share).
    #[inline(always)]
    pub(crate) fn place(self, tail: bool, share: Prob) -> Prob {
        let (a, share) = (self.0.flip_if(!tail), share.flip_if(!tail));
        let beyond = a.complement() + a.value() * share.complement();
        Prob::from_parts(a.value() * share.value(), beyond).flip_if(!tail)
    }

    /// The point that lies in the sides of `other` as `u` lies in these.
    #[inline(always)]
    fn carry(self, other: Self, u: Prob) -> Prob {
        // A side of no width holds no point.
        let tail = self.in_tail(u) | (self.0.complement() == 0.0);
        other.place(tail, self.share(tail, u))
    }
}

/// The law whose log-density is `ln_q[k]` where k variables are in their tails.
#[derive(Debug)]
pub(crate) struct TailCounts {
    pub a: Vec<f64>,
    pub ln_q: Vec<f64>,
    /// For each variable, and each count of earlier ones in their tails: its chance to be in its
    /// own.
    chances: OnceLock<Vec<Vec<Prob>>>,
}

/// The log-densities by count once a variable with threshold `a` is integrated out.
pub(super) fn integrate_out(ln_q: &[f64], a: f64) -> Vec<f64> {
    let (ln_a, ln_rest) = (ln(a), Prob::new(a).flip().ln());
    map!(out in ln_q, within in ln_q[1..] => ln_add_exp(ln_rest + out, ln_a + within))
}

impl TailCounts {
    pub(crate) fn new(a: Vec<f64>, ln_q: Vec<f64>) -> Self {
        Self { a, ln_q, chances: OnceLock::new() }
    }

    pub(crate) fn split(&self, variable: usize) -> Split {
        Split(Prob::new(self.a[variable]))
    }

    fn chances(&self) -> &[Vec<Prob>] {
        self.chances.get_or_init(|| {
            let (mut ln_q, mut table) = (self.ln_q.clone(), Vec::with_capacity(self.a.len()));
            for &a in self.a.iter().rev() {
                let prior = Prob::new(a).logit();
                table.push(map!(out in ln_q, within in ln_q[1..] =>
                    Prob::from_logit(if out == within { prior } else { prior + (within - out) })));
                ln_q = integrate_out(&ln_q, a);
            }
            table.reverse();
            table
        })
    }

    pub(crate) fn steps(&self, rows: usize) -> CubeSequential<'_> {
        CubeSequential { tail_counts: self, counts: vec![0; rows], next: 0 }
    }

    pub(crate) fn to_independent(&self, u: &[Column]) -> Result<Vec<Column>> {
        let mut steps = self.steps(u[0].len());
        let column = |u: &Column| {
            let w = if steps.next == 0 { u.clone() } else { steps.cdf(u)? };
            steps.count(u);
            Ok(w)
        };
        u.iter().map(column).collect()
    }

    pub(crate) fn to_dependent(&self, w: &[Column], known: usize) -> Vec<Column> {
        let mut steps = self.steps(w[0].len());
        let column = |w: &Column| {
            let u = if steps.next < known { w.clone() } else { steps.quantile(w) };
            steps.count(&u);
            u
        };
        w.iter().map(column).collect()
    }
}

/// For each row of `u`, how many variables are at or below their thresholds `a`.
pub(crate) fn tail_counts(a: &[f64], u: &[Column]) -> Vec<usize> {
    let mut counts = vec![0; u[0].len()];
    for (&a, u) in a.iter().zip(u) {
        let split = Split(Prob::new(a));
        update!(count in counts, u in u => count + usize::from(split.in_tail(u)));
    }
    counts
}

impl Part for TailCounts {
    fn ln_density(&self, u: &[Column]) -> Result<Vec<f64>> {
        Ok(tail_counts(&self.a, u).into_iter().map(|count| self.ln_q[count]).collect())
    }

    fn mass(&self, rotation: Rotation, u: &[Column]) -> Result<Vec<Estimate>> {
        // The chance that the variables so far are all in the box, with c of them in their tails.
        let mut inside = vec![vec![1.0; u[0].len()]];
        for (k, (u, chances)) in u.iter().zip(self.chances()).enumerate() {
            checkpoint()?;
            let (split, flip) = (self.split(k), rotation.flips(k));
            let [within, out] = [true, false].map(|tail| -> Vec<f64> {
                map!(u in u => split.share(tail, u.flip_if(flip)).flip_if(flip).value())
            });
            inside.push(vec![0.0; u.len()]);
            for (c, chance) in chances.iter().enumerate().rev() {
                let (lower, higher) = inside.split_at_mut(c + 1);
                let (enters, stays) = (chance.value(), chance.complement());
                update!(sum in higher[0], p in lower[c], x in within => sum + p * (enters * x));
                update!(p in lower[c], x in out => p * (stays * x));
            }
        }
        Ok((0..u[0].len()).map(|i| Estimate::exact(inside.iter().map(|p| p[i]).sum())).collect())
    }

    fn sequential_law(&self, rows: usize) -> Box<dyn Sequential + '_> {
        Box::new(self.steps(rows))
    }

    fn draw(&self, stream: &mut Stream, rows: usize, given: &[Prob]) -> Result<Vec<Column>> {
        let mut steps = self.steps(1);
        for &u in given {
            if steps.pass(&[u])?[0] == f64::NEG_INFINITY {
                return Err(impossible());
            }
        }
        let w =
            crate::copula::base::sampling::given_and_uniforms(stream, rows, given, self.a.len());
        Ok(self.to_dependent(&w, given.len()))
    }
}

pub(crate) struct CubeSequential<'a> {
    tail_counts: &'a TailCounts,
    counts: Vec<usize>,
    next: usize,
}

impl CubeSequential<'_> {
    /// The next variable's threshold, and for each row its chance to be below it.
    fn law(&self) -> (Split, Vec<Split>) {
        let chances = &self.tail_counts.chances()[self.next];
        (
            self.tail_counts.split(self.next),
            self.counts.iter().map(|&c| Split(chances[c])).collect(),
        )
    }

    fn quantile(&self, w: &[Prob]) -> Column {
        let (split, chances) = self.law();
        map!(w in w, chance in chances => chance.carry(split, w))
    }

    fn count(&mut self, u: &[Prob]) {
        let split = self.tail_counts.split(self.next);
        update!(count in self.counts, u in u => count + usize::from(split.in_tail(u)));
        self.next += 1;
    }
}

impl Sequential for CubeSequential<'_> {
    fn cdf(&mut self, u: &[Prob]) -> Result<Column> {
        let (split, chances) = self.law();
        Ok(map!(u in u, chance in chances => split.carry(chance, u)))
    }

    fn pass(&mut self, u: &[Prob]) -> Result<Vec<f64>> {
        let (split, chances) = self.law();
        self.count(u);
        Ok(map!(u in u, chance in chances => {
            let out = !split.in_tail(u);
            ln(chance.0.flip_if(out).value() / split.0.flip_if(out).value())
        }))
    }
}
