//! The joint distribution of returns.

use std::sync::Arc;

use ndarray::{Array1, ArrayView2};

use super::Estimation;
use super::asset::AssetModel;
use crate::copula::Copula;
use crate::fit::{intervals_of, ln_mean_densities};
use crate::marginal::Marginal;
use crate::numeric::block;
use crate::numeric::simd::{map, update};
use crate::series::dates::Calendar;
use crate::series::{CommonVolatility, Garch};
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
    assets: Vec<AssetModel>,
    common: Option<CommonVolatility>,
    views: Views,
    names: Option<Vec<Label>>,
    losses: bool,
    pub(super) calendar: Calendar,
    pub(super) estimation: Option<Arc<Estimation>>,
}

/// What the assets' models come to, in the form that a [`Model`] lends out.
#[derive(Debug, Clone)]
struct Views {
    margins: Vec<Arc<dyn Marginal>>,
    innovations: Vec<Arc<dyn Marginal>>,
    garch: Vec<Option<Garch>>,
}

impl Views {
    fn of(assets: &[AssetModel]) -> Result<Self> {
        Ok(Self {
            margins: assets.iter().map(AssetModel::margin).collect::<Result<_>>()?,
            innovations: assets.iter().map(|asset| asset.law.clone()).collect(),
            garch: assets.iter().map(|asset| Garch::of(&asset.dynamics)).collect(),
        })
    }
}

fn check_sizes(dim: usize, found: usize) -> Result<()> {
    limits::check_factor_dim(dim, 1)?;
    let problem = || format!("the copula has {dim} variables, but there are {found} margins");
    if found == dim { Ok(()) } else { Err(Error::input("margins", problem())) }
}

impl Model {
    /// Joins `margins`, one for each variable of `copula`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there is one margin per variable of `copula`.
    pub fn new(copula: Arc<dyn Copula>, margins: Vec<Arc<dyn Marginal>>) -> Result<Self> {
        Self::of(copula, margins.into_iter().map(AssetModel::new).collect())
    }

    pub(super) fn of(copula: Arc<dyn Copula>, assets: Vec<AssetModel>) -> Result<Self> {
        check_sizes(copula.dim(), assets.len())?;
        let (views, calendar) = (Views::of(&assets)?, Calendar::default());
        Ok(Self {
            copula,
            assets,
            common: None,
            views,
            names: None,
            losses: false,
            calendar,
            estimation: None,
        })
    }

    pub(super) fn assets(&self) -> &[AssetModel] {
        &self.assets
    }

    /// The same with another model for each of its assets.
    pub(super) fn with_assets(mut self, assets: Vec<AssetModel>) -> Result<Self> {
        let common = self.common.take();
        self.with_state(assets, common)
    }

    /// The same with another common volatility, or none.
    pub(super) fn with_common(mut self, common: Option<CommonVolatility>) -> Result<Self> {
        let assets = std::mem::take(&mut self.assets);
        self.with_state(assets, common)
    }

    /// The same with both.
    pub(super) fn with_state(
        self,
        mut assets: Vec<AssetModel>,
        common: Option<CommonVolatility>,
    ) -> Result<Self> {
        let level = common.as_ref().map_or(1.0, |common| common.level);
        for asset in &mut assets {
            asset.common = if asset.dynamics.has_state() { level } else { 1.0 };
        }
        Ok(Self { views: Views::of(&assets)?, assets, common, ..self })
    }

    pub(super) fn common(&self) -> Option<&CommonVolatility> {
        self.common.as_ref()
    }

    /// The factor on the next volatility of each asset's [GARCH model](Self::garch), if the model is
    /// a [forecast](super::FitOptions::forecast) that found one. It is about 1 in usual times.
    pub fn common_volatility(&self) -> Option<f64> {
        self.common().map(|common| common.level.sqrt())
    }

    /// The same model with a distinct name for each asset.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there is one distinct name per asset.
    pub fn with_names(mut self, names: impl IntoIterator<Item: Into<Label>>) -> Result<Self> {
        let names: Vec<Label> = names.into_iter().map(Into::into).collect();
        check::names(&names, self.dim())?;
        self.names = Some(names);
        Ok(self)
    }

    /// The same margins joined by another `copula`, with no [estimation](Self::estimation).
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `copula` has one variable per asset.
    pub fn with_copula(&self, copula: Arc<dyn Copula>) -> Result<Self> {
        check_sizes(copula.dim(), self.dim())?;
        Ok(Self { copula, estimation: None, ..self.clone() })
    }

    /// The same model with no return below `floor`, such as −1 for simple returns as decimals. What
    /// a margin has below the floor moves onto it.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `floor` is not finite.
    pub fn with_floor(self, floor: f64) -> Result<Self> {
        let floor = Some(check::finite_number("floor", floor)?);
        let assets =
            self.assets.iter().map(|asset| AssetModel { floor, ..asset.clone() }).collect();
        self.with_assets(assets)
    }

    /// The least return of any asset in one period, if one was [set](Self::with_floor).
    pub fn floor(&self) -> Option<f64> {
        self.assets[0].floor
    }

    /// The same model, whose margins are of amounts lost and not of returns. In its
    /// [risk](Self::risk) each weight is then 1 by default, and the periods of a horizon add up.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use cotail::model::{Model, RiskOptions};
    /// use cotail::{copula::Independence, marginal::Bernoulli};
    ///
    /// let loans = vec![Arc::new(Bernoulli::new(0.1)?) as _; 3];
    /// let book = Model::new(Arc::new(Independence::new(3)?), loans)?.of_losses();
    /// assert_eq!(book.risk(0.99, &RiskOptions::new(1))?.var, 2.0);
    /// # Ok::<(), cotail::Error>(())
    /// ```
    #[must_use]
    pub fn of_losses(self) -> Self {
        Self { losses: true, ..self }
    }

    /// Whether its margins are [of amounts lost](Self::of_losses).
    pub fn is_of_losses(&self) -> bool {
        self.losses
    }

    /// The number of assets.
    pub fn dim(&self) -> usize {
        self.assets.len()
    }

    /// How the assets depend on each other.
    pub fn copula(&self) -> &Arc<dyn Copula> {
        &self.copula
    }

    /// The distribution of each asset's next return.
    pub fn margins(&self) -> &[Arc<dyn Marginal>] {
        &self.views.margins
    }

    /// Each asset's GARCH model as it stands today, if it has one.
    pub fn garch(&self) -> &[Option<Garch>] {
        &self.views.garch
    }

    /// The distribution of each asset's standardised residual, or of its return if it has no GARCH
    /// model.
    pub fn innovations(&self) -> &[Arc<dyn Marginal>] {
        &self.views.innovations
    }

    /// The assets' names, if they have any.
    pub fn names(&self) -> Option<&[Label]> {
        self.names.as_deref()
    }

    /// How the model was chosen, if it came from [`Model::fit`].
    pub fn estimation(&self) -> Option<&Estimation> {
        self.estimation.as_deref()
    }

    /// The joint log-density at each row of the returns `x`. Counts enter by their probability, which is
    /// simulated if there are more than two assets.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `x` does not have one column per asset, or has a non-finite value.
    /// [`Error::Unsupported`] if a margin has no density.
    pub fn logpdf(&self, x: ArrayView2<f64>) -> Result<Array1<f64>> {
        check::width("x", x, self.dim())?;
        check::finite_table("x", x).map_err(|error| error.with_names(self.names()))?;
        block::map_rows(x, |_, columns| {
            let (mut u, mut intervals) = (Vec::new(), Vec::new());
            let mut alone = vec![0.0; columns[0].len()];
            for (margin, x) in self.margins().iter().zip(&columns) {
                let ln_f = margin.logpdf_block(x)?;
                update!(total in alone, ln_f in ln_f => total + ln_f);
                u.push(map!(u in margin.transform_block(x)? => u.interior()));
                intervals.push(intervals_of(&**margin, x, None)?);
            }
            block::check_shape(&u, alone.len(), self.dim())?;
            Ok(
                map!(ln_c in ln_mean_densities(&self.copula, &u, &intervals)?, alone in alone => ln_c + alone),
            )
        })
    }
}
