//! Where a model stands in time, and how new returns move it on.

use ndarray::ArrayView2;

use super::Model;
use super::asset::AssetModel;
use crate::numeric::block;
use crate::numeric::simd::map;
use crate::series::{Date, Dynamics, Frequency, Garch};
use crate::{Error, Result, check};

impl Model {
    /// The same model with a GARCH model, or none, for each asset.
    ///
    /// The margin that an asset was made with becomes the law of its innovations. That is usually
    /// the GARCH model's [own](Garch::innovations), but it can be any.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use cotail::series::{Garch, GarchParams};
    ///
    /// let garch = Garch::new(GarchParams::new(1e-6, 0.1, 0.89))?;
    /// let copula = Arc::new(cotail::copula::Gaussian::pair(0.5)?);
    /// let model = cotail::model::Model::new(copula, vec![garch.innovations().clone(); 2])?
    ///     .with_garch(vec![Some(garch); 2])?;
    /// assert!((model.margins()[0].spec().number("scale")? - 0.01).abs() < 1e-15);
    /// # Ok::<(), cotail::Error>(())
    /// ```
    pub fn with_garch(self, garch: Vec<Option<Garch>>) -> Result<Self> {
        if garch.len() != self.dim() {
            let problem =
                format!("must hold one for each of {} assets, got {}", self.dim(), garch.len());
            return Err(Error::input("garch", problem));
        }
        let joined = |(asset, garch): (&AssetModel, Option<Garch>)| AssetModel {
            dynamics: garch.map_or_else(Dynamics::none, |garch| garch.dynamics().clone()),
            ..asset.clone()
        };
        let assets = self.assets().iter().zip(garch).map(joined).collect();
        self.with_assets(assets)
    }

    /// The date of the last row that the model has seen, if its rows had
    /// [dates](super::FitOptions::dates).
    pub fn last_date(&self) -> Option<Date> {
        self.calendar.last
    }

    /// How far apart those rows were, if that is a usual step.
    pub fn frequency(&self) -> Option<Frequency> {
        self.calendar.frequency
    }

    /// Whether what it foresees depends on the last returns.
    pub(super) fn has_state(&self) -> bool {
        self.assets().iter().any(|asset| asset.dynamics.has_state())
            || self.copula().dynamic().is_some()
    }

    /// The model after new rows of `returns`, oldest first, with every parameter as it was. Its
    /// GARCH models move on, and so do its regimes or its moving correlations. If it was fitted to
    /// unsmoothed returns, the new ones are unsmoothed in the same way.
    ///
    /// The result has no [last date](Self::last_date); [`update_dated`](Self::update_dated) keeps
    /// one.
    pub fn update(&self, returns: ArrayView2<f64>) -> Result<Self> {
        if !self.has_state() {
            let problem = "this model has no state to update; fit it with garch, dynamic or \
                           regimes, or fit it again";
            return Err(Error::Unsupported(problem.to_owned()));
        }
        check::width("returns", returns, self.dim())?;
        check::finite_table("returns", returns).map_err(|error| error.with_names(self.names()))?;
        let (mut model, mut assets, mut u) = (self.clone(), Vec::new(), Vec::new());
        let dynamic = self.copula().dynamic();
        for (column, asset) in self.assets().iter().enumerate() {
            let locate =
                |e: Error| e.in_argument("returns").in_column(column).with_names(self.names());
            let (moved, z) = asset.after(returns.column(column).to_vec()).map_err(locate)?;
            assets.push(moved);
            if dynamic.is_some() {
                u.push(map!(u in asset.law.transform_block(&z)? => u.interior()));
            }
        }
        if let Some(dynamic) = dynamic {
            block::check_shape(&u, returns.nrows(), self.dim())?;
            model.copula = dynamic.after(&u).map_err(|error| error.renamed("u", "returns"))?;
        }
        model.calendar.last = self.last_date().filter(|_| returns.is_empty());
        model.with_assets(assets)
    }

    /// [`update`](Self::update) with one of `dates` for each row. It refuses rows that are not in a
    /// later period than the [last date](Self::last_date), or that are of another frequency.
    pub fn update_dated(&self, returns: ArrayView2<f64>, dates: &[Date]) -> Result<Self> {
        check::paired("dates", dates.len(), "returns", returns.nrows())?;
        let mut model = self.update(returns)?;
        model.calendar = self.calendar.after(dates)?;
        Ok(model)
    }
}
