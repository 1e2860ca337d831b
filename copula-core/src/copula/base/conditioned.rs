//! Draws in which some variables have given values, and others lie within limits.
//!
//! The copula is put in that order. The first limited variable is drawn within its limits by
//! inversion, and a row is kept if the other limited ones are within theirs.

use std::sync::Arc;

use itertools::Itertools;

use super::evaluate::check_variables;
use super::sampling::given_and_uniforms;
use super::sequential::impossible;
use crate::copula::{Copula, SampleOptions, Sampling};
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, Stream, between, checkpoint, sobol};
use crate::{Error, Result, check};

/// A pilot must keep this many rows out of so many blocks.
const PILOT: [usize; 2] = [32, 256];

type Subset<'a> = &'a dyn Fn(&[usize]) -> Result<Arc<dyn Copula>>;

pub(crate) struct Conditioned {
    /// The copula of the variables in `order`.
    copula: Arc<dyn Copula>,
    order: Vec<usize>,
    values: Column,
    /// From the tightest.
    limits: Vec<[Prob; 2]>,
    /// For draws by inversion: the copula of enough leading variables to test the limits, and the
    /// conditional cdf at the limits of the first.
    head: Option<(Arc<dyn Copula>, [Prob; 2])>,
    sobol_seed: Option<u64>,
    /// The share of the rows that are kept.
    kept: f64,
}

/// `None` in place of [`Error::Unsupported`].
fn if_supported<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(Error::Unsupported(_)) => Ok(None),
        found => found.map(Some),
    }
}

/// A variable's lowest values with this chance, or its highest if `upper`.
pub(crate) fn worst((variable, chance): (usize, f64), upper: bool) -> Result<(usize, [Prob; 2])> {
    let rule = "a chance from 1e-100 to 1, such as 0.05 for the worst 5%";
    check::number("below", chance, (1e-100..=1.0).contains(&chance), rule)
        .map_err(|error| error.in_column(variable))?;
    let [edge, end] = [0.0, chance].map(|p| Prob::new(p).flip_if(upper));
    Ok((variable, if upper { [end, edge] } else { [edge, end] }))
}

impl Conditioned {
    pub(crate) fn new(
        dim: usize,
        subset: Subset,
        mut given: Vec<(usize, Prob)>,
        options: &SampleOptions,
    ) -> Result<Self> {
        let below = options.below.iter().map(|&own| worst(own, false));
        let below: Vec<_> = below.chain(options.within.iter().copied().map(Ok)).try_collect()?;
        given.sort_by_key(|&(variable, _)| variable);
        let width = |[low, high]: [Prob; 2]| high.minus(low);
        let below =
            below.iter().sorted_by(|a, b| width(a.1).total_cmp(&width(b.1)).then(a.0.cmp(&b.0)));
        let first =
            given.iter().map(|own| own.0).chain(below.clone().map(|own| own.0)).collect_vec();
        check_variables("below", &first, dim)?;
        let order = first.into_iter().chain(0..dim).unique().collect_vec();
        let mut draws = Self {
            copula: subset(&order)?,
            order,
            values: given.iter().map(|(_, u)| u.interior()).collect(),
            limits: below.map(|own| own.1).collect(),
            head: None,
            sobol_seed: (options.sampling == Sampling::Sobol).then_some(options.seed),
            kept: 1.0,
        };
        if draws.sobol_seed.is_some() && draws.limits.len() > 1 {
            return Err(Error::input("sampling", "sobol takes only one variable in below"));
        } else if options.sampling != Sampling::Random || !draws.limits.is_empty() {
            draws.head = if_supported(draws.head())?;
        }
        if draws.head.is_none() && options.sampling != Sampling::Random {
            let problem = "needs the inverse Rosenblatt transform with the given variables first, \
                           and this copula's vines do not allow that; use random";
            return Err(Error::input("sampling", problem));
        }
        draws.kept = if draws.rejects() { draws.pilot()? } else { 1.0 };
        Ok(draws)
    }

    fn leading(&self, count: usize) -> Result<Arc<dyn Copula>> {
        self.copula.subset(&Vec::from_iter(0..count))
    }

    fn head(&self) -> Result<(Arc<dyn Copula>, [Prob; 2])> {
        let (known, trial) = (self.values.len(), &mut Stream::new(0, 0));
        let w = given_and_uniforms(trial, 1, &self.values, self.order.len());
        self.copula.inverse_rosenblatt_block(&w, known.max(1))?;
        if known > 1 && self.copula.condition(&self.values)?.ln_density == f64::NEG_INFINITY {
            return Err(impossible());
        }
        let mut ends = self.limits.first().copied().unwrap_or([0.0, 1.0].map(Prob::new));
        for end in ends.iter_mut().filter(|end| known > 0 && end.tail() > 0.0) {
            let point = [&w[..known], &[vec![end.interior()]]].concat();
            *end = self.leading(known + 1)?.rosenblatt_block(&point)?[known][0];
        }
        if ends[1].minus(ends[0]) < 1e-250 {
            return Err(Error::input("below", "this never happens beside the given values"));
        }
        let tested = (self.limits.len() > 1).then(|| self.leading(known + self.limits.len()));
        Ok((
            if_supported(tested.transpose())?.flatten().unwrap_or_else(|| self.copula.clone()),
            ends,
        ))
    }

    fn rejects(&self) -> bool {
        self.limits.len() > usize::from(self.head.is_some())
    }

    /// A block that meets the conditions, but for the limits that are tested afterward.
    fn propose(&self, number: u64, stream: &mut Stream) -> Result<Vec<Column>> {
        let known = self.values.len();
        let Some((head, [low, high])) = &self.head else {
            return self.copula.sample_given_block(stream, BLOCK_ROWS, &self.values);
        };
        let mut w = given_and_uniforms(stream, BLOCK_ROWS, &self.values, head.dim());
        if let Some(seed) = self.sobol_seed {
            w.splice(known.., sobol::columns(seed, number, head.dim() - known));
        }
        if low.value() > 0.0 {
            w[known] = map!(w in w[known] => between(*low, *high, w));
        } else if high.value() < 1.0 {
            w[known] = map!(w in w[known] => Prob::new(high.value() * w.value()).interior());
        }
        head.inverse_rosenblatt_block(&w, known.max(1))
    }

    /// The rows of the next proposal that are within all the limits.
    fn passing(&self, stream: &mut Stream) -> Result<Vec<Column>> {
        checkpoint()?;
        let u = self.propose(0, stream)?;
        block::check_shape(&u, BLOCK_ROWS, u.len().max(self.values.len() + self.limits.len()))?;
        let limited = u[self.values.len()..].iter().zip(&self.limits);
        let passes = |&row: &usize| {
            limited
                .clone()
                .all(|(u, &[low, high])| u[row].minus(low) >= 0.0 && u[row].minus(high) <= 0.0)
        };
        let rows = (0..BLOCK_ROWS).filter(passes).collect_vec();
        Ok(u.iter().map(|u| rows.iter().map(|&row| u[row].interior()).collect()).collect())
    }

    fn pilot(&self) -> Result<f64> {
        let (mut stream, mut kept) = (Stream::new(0, 0), 0);
        for blocks in 1..=PILOT[1] {
            kept += self.passing(&mut stream)?[0].len();
            if kept >= PILOT[0] {
                return Ok(kept as f64 / (blocks * BLOCK_ROWS) as f64);
            }
        }
        let problem = "the copula puts these within their limits together too seldom to draw \
                       (under 1 try in 4,000); raise the limits, or give values instead";
        Err(Error::input("below", problem))
    }

    pub(crate) fn error(&self) -> Result<f64> {
        match self.values.len() {
            ..2 => Ok(0.0),
            _ => Ok((self.copula.condition(&self.values)?.error / self.kept).min(1.0)),
        }
    }

    fn by_rejection(&self, stream: &mut Stream) -> Result<Vec<Column>> {
        let mut u = self.passing(stream)?;
        while u[0].len() < BLOCK_ROWS {
            u.iter_mut().zip(self.passing(stream)?).for_each(|(u, more)| u.extend(more));
        }
        u.iter_mut().for_each(|u| u.truncate(BLOCK_ROWS));
        let known = u.len();
        u.resize_with(self.order.len(), || stream.uniforms(BLOCK_ROWS));
        if known < u.len() { self.copula.inverse_rosenblatt_block(&u, known) } else { Ok(u) }
    }

    pub(crate) fn block(&self, number: u64, stream: &mut Stream) -> Result<Vec<Column>> {
        let drawn =
            if self.rejects() { self.by_rejection(stream)? } else { self.propose(number, stream)? };
        let mut columns = vec![Vec::new(); self.order.len()];
        self.order.iter().zip(drawn).for_each(|(&variable, u)| columns[variable] = u);
        Ok(columns)
    }
}
