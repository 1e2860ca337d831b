//! Seeded and conditional draws from any copula.

use std::sync::Arc;

use ndarray::Array2;

use super::Copula;
use super::evaluate::check_variables;
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, Stream, random};
use crate::text::short;
use crate::{Result, check};

/// Which draws to make: the seed, the first row, and the values of any given variables.
///
/// A seed names one endless sample, the same on any number of threads, so separate calls can make
/// separate ranges of its rows.
#[derive(Debug, Clone)]
pub struct SampleOptions {
    pub(crate) seed: u64,
    pub(crate) offset: u64,
    pub(crate) given: Vec<(usize, f64)>,
}

impl SampleOptions {
    /// The sample that `seed` names, from its first row, with nothing given.
    pub fn new(seed: u64) -> Self {
        Self { seed, offset: 0, given: Vec::new() }
    }

    /// Starts at row `offset`.
    #[must_use]
    pub fn offset(mut self, offset: u64) -> Self {
        self.offset = offset;
        self
    }

    /// Conditions on `variable` having `value`: a probability for a copula, a return for a model.
    #[must_use]
    pub fn given(mut self, variable: usize, value: f64) -> Self {
        self.given.push((variable, value));
        self
    }
}

/// What to tell the user of draws that have this [`Copula::conditional_error`], if anything.
pub fn inexact_warning(error: f64) -> Option<String> {
    (error > 0.0).then(|| {
        format!(
            "the vine cannot take the given variables first, so the draws are approximate: any \
             probability is within {} of the truth; a vine fitted with these as `given` is exact",
            short(error)
        )
    })
}

/// Checks that the variables of `given` are distinct ones of `dim`.
pub(crate) fn check_given(given: &[(usize, f64)], dim: usize) -> Result<()> {
    let variables: Vec<usize> = given.iter().map(|&(variable, _)| variable).collect();
    check_variables("given", &variables, dim)
}

/// Draws blocks from a copula, given the values of some of its variables.
pub(crate) struct Sampler<'a, C: ?Sized> {
    copula: &'a C,
    /// If anything is given: the copula with those variables first, and the order of all.
    reordered: Option<(Arc<dyn Copula>, Vec<usize>)>,
    values: Vec<Prob>,
}

impl<'a, C: Copula + ?Sized> Sampler<'a, C> {
    /// The variables of `given` must have passed [`check_given`].
    pub(crate) fn new(copula: &'a C, given: Vec<(usize, Prob)>) -> Result<Self> {
        let (first, values) = in_order(given);
        let mut reordered = None;
        if !first.is_empty() {
            let free = (0..copula.dim()).filter(|variable| !first.contains(variable));
            let order: Vec<usize> = first.iter().copied().chain(free).collect();
            reordered = Some((copula.subset(&order)?, order));
        }
        Ok(Self { copula, reordered, values: values.into_iter().map(Prob::interior).collect() })
    }

    /// See [`Copula::conditional_error`].
    pub(crate) fn error(&self) -> Result<f64> {
        match &self.reordered {
            Some((copula, _)) if self.values.len() > 1 => Ok(copula.condition(&self.values)?.error),
            _ => Ok(0.0),
        }
    }

    /// The whole block of rows that `stream` gives.
    pub(crate) fn block(&self, stream: &mut Stream) -> Result<Vec<Column>> {
        let dim = self.copula.dim();
        let columns = match &self.reordered {
            None => self.copula.sample_block(stream, BLOCK_ROWS)?,
            Some((reordered, order)) => {
                let drawn = reordered.sample_given_block(stream, BLOCK_ROWS, &self.values)?;
                let mut columns = vec![Vec::new(); dim];
                order.iter().zip(drawn).for_each(|(&variable, u)| columns[variable] = u);
                columns
            }
        };
        block::check_shape(&columns, BLOCK_ROWS, dim)?;
        Ok(columns)
    }
}

fn in_order(mut given: Vec<(usize, Prob)>) -> (Vec<usize>, Vec<Prob>) {
    given.sort_by_key(|&(variable, _)| variable);
    given.into_iter().unzip()
}

pub(super) fn open_values(columns: &[Column]) -> Vec<Vec<f64>> {
    columns.iter().map(|u| map!(u in u => u.open_value())).collect()
}

/// `dim` columns: each of the `given` values repeated, and then uniforms.
pub(super) fn given_and_uniforms(
    stream: &mut Stream,
    rows: usize,
    given: &[Prob],
    dim: usize,
) -> Vec<Column> {
    (0..dim)
        .map(|k| given.get(k).map_or_else(|| stream.uniforms(rows), |&u| vec![u; rows]))
        .collect()
}

pub(super) fn by_inversion<C: Copula + ?Sized>(
    copula: &C,
    stream: &mut Stream,
    rows: usize,
) -> Result<Vec<Column>> {
    copula.inverse_rosenblatt_block(&given_and_uniforms(stream, rows, &[], copula.dim()), 1)
}

pub(super) fn sampler<'a, C: Copula + ?Sized>(
    copula: &'a C,
    options: &SampleOptions,
) -> Result<Sampler<'a, C>> {
    check_given(&options.given, copula.dim())?;
    let probability = |&(variable, u): &(usize, f64)| {
        check::number("given", u, u > 0.0 && u < 1.0, "strictly between 0 and 1")
            .map(|u| (variable, Prob::new(u)))
            .map_err(|error| error.in_column(variable))
    };
    Sampler::new(copula, options.given.iter().map(probability).collect::<Result<_>>()?)
}

pub(super) fn sample<C: Copula + ?Sized>(
    copula: &C,
    n: usize,
    options: &SampleOptions,
) -> Result<Array2<f64>> {
    if let Some(moving) = copula.moving().filter(|_| options.given.is_empty()) {
        return moving.path(n, options.seed, options.offset);
    }
    let sampler = sampler(copula, options)?;
    random::rows((n, copula.dim()), options.seed, options.offset, |stream| {
        Ok(open_values(&sampler.block(stream)?))
    })
}
