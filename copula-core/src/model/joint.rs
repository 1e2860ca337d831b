//! The joint distribution of returns.

use std::sync::Arc;

use ndarray::{Array1, ArrayView2};

use super::Estimation;
use crate::copula::Copula;
use crate::marginal::Marginal;
use crate::numeric::block;
use crate::numeric::simd::{map, update};
use crate::series::{Filter, Garch};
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
    pub(super) copula: Arc<dyn Copula>,
    pub(super) margins: Vec<Arc<dyn Marginal>>,
    pub(super) innovations: Vec<Arc<dyn Marginal>>,
    pub(super) garch: Vec<Option<Garch>>,
    /// For each asset, if it was fitted to unsmoothed returns.
    pub(super) filters: Vec<Filter>,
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
        let (innovations, garch, filters) = (margins.clone(), vec![None; dim], Vec::new());
        Ok(Self { copula, margins, innovations, garch, filters, names: None, estimation: None })
    }

    /// The same model with a distinct name for each asset.
    pub fn with_names(mut self, names: impl IntoIterator<Item: Into<Label>>) -> Result<Self> {
        let names: Vec<Label> = names.into_iter().map(Into::into).collect();
        check::names(&names, self.dim())?;
        self.names = Some(names);
        Ok(self)
    }

    /// The same margins joined by another `copula`, with no [estimation](Self::estimation).
    pub fn with_copula(&self, copula: Arc<dyn Copula>) -> Result<Self> {
        let copula = Self::new(copula, self.margins.clone())?.copula;
        Ok(Self { copula, estimation: None, ..self.clone() })
    }

    /// The number of assets.
    pub fn dim(&self) -> usize {
        self.margins.len()
    }

    /// How the assets depend on each other.
    pub fn copula(&self) -> &Arc<dyn Copula> {
        &self.copula
    }

    /// The distribution of each asset's next return.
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
}
