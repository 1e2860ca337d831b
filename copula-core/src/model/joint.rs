//! The joint distribution of returns.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView2};

use super::Estimation;
use crate::copula::sampling::{Sampler, check_given};
use crate::copula::{Copula, SampleOptions};
use crate::marginal::Marginal;
use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::simd::{all, map, update};
use crate::numeric::{Prob, Stream, random};
use crate::{Error, Label, Result, check, limits};

/// One margin for each asset, joined by a copula. It displays as a summary.
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::{Clayton, SampleOptions};
/// use cotail::marginal::{Normal, StudentT};
/// use cotail::model::Model;
///
/// let model = Model::new(
///     Arc::new(Clayton::new(2.0, 2)?),
///     vec![Arc::new(Normal::new(0.005, 0.04)?), Arc::new(StudentT::new(4.0, 0.006, 0.01)?)],
/// )?
/// .with_names(["stocks", "fund"])?;
/// let crash = model.simulate_with(10_000, &SampleOptions::new(1).given(0, -0.10))?;
/// assert!(crash.column(1).mean().unwrap() < -0.03);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Model {
    copula: Arc<dyn Copula>,
    margins: Vec<Arc<dyn Marginal>>,
    names: Option<Vec<Label>>,
    pub(super) estimation: Option<Arc<Estimation>>,
}

impl Model {
    /// Joins `margins`, one for each variable of `copula`.
    pub fn new(copula: Arc<dyn Copula>, margins: Vec<Arc<dyn Marginal>>) -> Result<Self> {
        let (dim, found) = (copula.dim(), margins.len());
        limits::check_dim(dim, 1)?;
        if found != dim {
            let problem = format!("the copula has {dim} variables, but there are {found} margins");
            return Err(Error::input("margins", problem));
        }
        Ok(Self { copula, margins, names: None, estimation: None })
    }

    /// The same model with a distinct name for each asset.
    pub fn with_names(mut self, names: impl IntoIterator<Item: Into<Label>>) -> Result<Self> {
        let names: Vec<Label> = names.into_iter().map(Into::into).collect();
        check::names(&names, self.dim())?;
        self.names = Some(names);
        Ok(self)
    }

    /// The number of assets.
    pub fn dim(&self) -> usize {
        self.margins.len()
    }

    /// How the assets depend on each other.
    pub fn copula(&self) -> &Arc<dyn Copula> {
        &self.copula
    }

    /// The distribution of each asset's return.
    pub fn margins(&self) -> &[Arc<dyn Marginal>] {
        &self.margins
    }

    /// The assets' names, if they have any.
    pub fn names(&self) -> Option<&[Label]> {
        self.names.as_deref()
    }

    /// How the model was chosen, if it came from [`Model::fit`].
    pub fn estimation(&self) -> Option<&Estimation> {
        self.estimation.as_deref()
    }

    /// The joint log-density at each row of the returns `x`.
    pub fn logpdf(&self, x: ArrayView2<f64>) -> Result<Array1<f64>> {
        check::width("x", x, self.dim())?;
        check::finite_table("x", x).map_err(|error| error.with_names(self.names()))?;
        block::map_rows(x, |_, columns| {
            let (mut u, mut alone) = (Vec::new(), vec![0.0; columns[0].len()]);
            for (margin, x) in self.margins.iter().zip(&columns) {
                let ln_f = margin.logpdf_block(x)?;
                update!(total in alone, ln_f in ln_f => total + ln_f);
                u.push(map!(u in margin.cdf_block(x)? => u.interior()));
            }
            block::check_shape(&u, alone.len(), self.dim())?;
            Ok(map!(ln_c in self.copula.logpdf_block(&u)?, alone in alone => ln_c + alone))
        })
    }

    /// The first `n` scenarios of the endless sample that `seed` names, one row of returns each.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Array2<f64>> {
        self.simulate_with(n, &SampleOptions::new(seed))
    }

    /// `n` scenarios, from any row of the endless sample on and given the returns of any assets.
    pub fn simulate_with(&self, n: usize, options: &SampleOptions) -> Result<Array2<f64>> {
        let scenarios = Scenarios::new(self, &options.given)?;
        random::rows((n, self.dim()), options.seed, options.offset, |stream| {
            scenarios.block(stream, |_| true)
        })
    }
}

/// Draws blocks of returns from a model, given the returns of some assets.
pub(super) struct Scenarios<'a> {
    model: &'a Model,
    sampler: Sampler<'a, dyn Copula>,
    given: Vec<Option<f64>>,
}

impl<'a> Scenarios<'a> {
    pub(super) fn new(model: &'a Model, given: &[(usize, f64)]) -> Result<Self> {
        check_given(given, model.dim())?;
        let (mut returns, mut probabilities) = (vec![None; model.dim()], Vec::new());
        for &(asset, value) in given {
            let locate =
                |e: Error| e.in_argument("given").in_column(asset).with_names(model.names());
            let u = check::finite_number("given", value)
                .and_then(|value| Ok(model.margins[asset].transform_block(&[value])?[0]))
                .map_err(locate)?;
            let rule = "a return that the asset's margin allows (is it in the model's unit?)";
            check::number("given", value, u.tail() >= Prob::MIN_TAIL, rule).map_err(locate)?;
            returns[asset] = Some(value);
            probabilities.push((asset, u));
        }
        Ok(Self { model, sampler: Sampler::new(&*model.copula, probabilities)?, given: returns })
    }

    /// The returns of the `wanted` assets, in the block of rows that `stream` gives.
    pub(super) fn block(
        &self,
        stream: &mut Stream,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<Vec<Vec<f64>>> {
        let returns = |(asset, u): (usize, &Vec<Prob>)| {
            let x = match self.given[asset] {
                Some(value) => vec![value; BLOCK_ROWS],
                None => self.model.margins[asset].ppf_block(&map!(u in u => u.interior()))?,
            };
            if x.len() == BLOCK_ROWS && all(&x, f64::is_finite) {
                return Ok(x);
            }
            let problem = "a simulated return is not finite: the tail is too heavy to simulate";
            Err(Error::input("margins", problem).in_column(asset).with_names(self.model.names()))
        };
        let u = self.sampler.block(stream)?;
        u.iter().enumerate().filter(|&(asset, _)| wanted(asset)).map(returns).collect()
    }
}
