//! Seeded and conditional draws from any copula.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ndarray::Array2;

use super::conditioned::Conditioned;
use super::evaluate::check_variables;
use crate::copula::Copula;
use crate::limits::MAX_DIM;
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::{Column, Prob, Stream, random};
use crate::text::short;
use crate::{Error, Result, check};

/// The sampling method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Sampling {
    /// `"random"`: each family's quickest method.
    #[default]
    Random,
    /// `"inversion"`: the inverse Rosenblatt transform of random uniforms. All copulas then share
    /// a seed's random numbers, so that their differences are not lost in noise.
    Inversion,
    /// `"sobol"`: the same transform of scrambled Sobol points, which fill the cube more evenly.
    /// The blocks of 512 rows belong in turn to 32 independent scramblings.
    Sobol,
    /// `"importance"`: importance sampling, which shifts the draws into a portfolio's tail and
    /// reweights them. It is only for a [risk run](crate::model::Model::risk), under an elliptical,
    /// skew-t or factor copula.
    Importance,
}

impl fmt::Display for Sampling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Random => "random",
            Self::Inversion => "inversion",
            Self::Sobol => "sobol",
            Self::Importance => "importance",
        })
    }
}

impl FromStr for Sampling {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose(
            "sampling",
            name,
            [Self::Random, Self::Inversion, Self::Sobol, Self::Importance],
        )
    }
}

/// Which draws to make: the seed, the first row, and any conditions.
///
/// A seed fixes one sequence of rows, the same on any number of threads. With an offset of k, n
/// draws are its rows k to k + n, so a large sample can be drawn in pieces.
#[derive(Debug, Clone)]
pub struct SampleOptions {
    pub(crate) seed: u64,
    pub(crate) offset: u64,
    pub(crate) given: Vec<(usize, f64)>,
    pub(crate) below: Vec<(usize, f64)>,
    pub(crate) between: Vec<(usize, [f64; 2])>,
    pub(crate) path: Option<Arc<Array2<f64>>>,
    /// Ranges of probability: those of `between`, and a model's counts and large losses.
    pub(crate) within: Vec<(usize, [Prob; 2])>,
    pub(crate) sampling: Sampling,
}

impl SampleOptions {
    /// Unconditional draws from the sequence that `seed` fixes, starting at its first row.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            offset: 0,
            given: Vec::new(),
            below: Vec::new(),
            between: Vec::new(),
            path: None,
            within: Vec::new(),
            sampling: Sampling::Random,
        }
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

    /// Conditions on `variable` being below its quantile at `chance`, such as 0.05. In a model of
    /// amounts lost, it is among that share of its largest values.
    #[must_use]
    pub fn below(mut self, variable: usize, chance: f64) -> Self {
        self.below.push((variable, chance));
        self
    }

    /// Conditions on `variable` lying from `low` to `high`, which are probabilities for a copula and
    /// returns for a model.
    #[must_use]
    pub fn between(mut self, variable: usize, low: f64, high: f64) -> Self {
        self.between.push((variable, [low, high]));
        self
    }

    /// Conditions a model on the `returns` of its first periods, a row for each. An asset whose return is
    /// NaN is drawn, given the rest of its row. A horizon of 1 stands for the whole path, compounded simply.
    #[must_use]
    pub fn given_path(self, returns: Array2<f64>) -> Self {
        Self { path: Some(Arc::new(returns)), ..self }
    }

    /// Whether it says nothing of the first period, but for any path.
    pub(crate) fn is_free(&self) -> bool {
        self.given.is_empty()
            && self.below.is_empty()
            && self.between.is_empty()
            && self.within.is_empty()
    }

    /// Refuses a way of sampling that cannot make draws of `dim` variables.
    pub(crate) fn check_sampling(&self, dim: usize) -> Result<()> {
        let problem = match self.sampling {
            Sampling::Importance => {
                "importance gives its draws weights, so it serves only a model's risk".to_owned()
            }
            Sampling::Sobol if dim > MAX_DIM => {
                format!("sobol takes at most {MAX_DIM} variables; use random")
            }
            _ => return Ok(()),
        };
        Err(Error::input("sampling", problem))
    }

    /// Sets the sampling method.
    #[must_use]
    pub fn sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }
}

/// The warning for conditional draws with this [`Copula::conditional_error`], or `None` if they are
/// exact.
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

/// Draws blocks from a copula, under any conditions.
pub(crate) struct Sampler<'a, C: ?Sized> {
    copula: &'a C,
    /// Unless the draws are plain.
    conditioned: Option<Conditioned>,
}

impl<'a, C: Copula + ?Sized> Sampler<'a, C> {
    /// `given` stands for that of the `options`, and must have passed [`check_given`].
    pub(crate) fn new(
        copula: &'a C,
        given: Vec<(usize, Prob)>,
        options: &SampleOptions,
    ) -> Result<Self> {
        options.check_sampling(copula.dim())?;
        let plain = given.is_empty() && options.is_free() && options.sampling == Sampling::Random;
        let conditioned =
            || Conditioned::new(copula.dim(), &|order| copula.subset(order), given, options);
        Ok(Self { copula, conditioned: (!plain).then(conditioned).transpose()? })
    }

    /// See [`Copula::conditional_error`].
    pub(crate) fn error(&self) -> Result<f64> {
        self.conditioned.as_ref().map_or(Ok(0.0), Conditioned::error)
    }

    /// The whole block of rows with this `number`, whose `stream` it is.
    pub(crate) fn block(&self, number: u64, stream: &mut Stream) -> Result<Vec<Column>> {
        let columns = match &self.conditioned {
            None => self.copula.sample_block(stream, BLOCK_ROWS)?,
            Some(conditioned) => conditioned.block(number, stream)?,
        };
        block::check_shape(&columns, BLOCK_ROWS, self.copula.dim())?;
        Ok(columns)
    }
}

/// `dim` columns: each of the `given` values repeated, and then uniforms.
pub(crate) fn given_and_uniforms(
    stream: &mut Stream,
    rows: usize,
    given: &[Prob],
    dim: usize,
) -> Vec<Column> {
    (0..dim)
        .map(|k| given.get(k).map_or_else(|| stream.uniforms(rows), |&u| vec![u; rows]))
        .collect()
}

pub(crate) fn by_inversion<C: Copula + ?Sized>(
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
    if options.path.is_some() {
        return Err(Error::input("given", "a path is for a model; a copula takes one period"));
    }
    let mut ranged = options.clone();
    for &(variable, [low, high]) in &options.between {
        let rule = "probabilities that rise from the low to the high";
        check::number("between", low, 0.0 <= low && low < high && high <= 1.0, rule)?;
        ranged.within.push((variable, [low, high].map(Prob::new)));
    }
    Sampler::new(copula, options.given.iter().map(probability).collect::<Result<_>>()?, &ranged)
}

pub(crate) fn sample<C: Copula + ?Sized>(
    copula: &C,
    n: usize,
    options: &SampleOptions,
) -> Result<Array2<f64>> {
    let free = options.is_free() && options.path.is_none();
    if let Some(dynamic) = copula.dynamic().filter(|_| free) {
        let problem = "a path through time is always random; draw from the next period's copula";
        return match options.sampling {
            Sampling::Random => dynamic.path(n, options.seed, options.offset),
            _ => Err(Error::input("sampling", problem)),
        };
    }
    let sampler = sampler(copula, options)?;
    random::numbered_rows((n, copula.dim()), options.seed, options.offset, &|number, stream| {
        sampler.block(number, stream)
    })
}
