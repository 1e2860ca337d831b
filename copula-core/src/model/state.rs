//! What a model remembers of the past: GARCH models, its copula's state, and the filters that
//! unsmooth.

use std::sync::Arc;

use ndarray::ArrayView2;

use super::Model;
use crate::marginal::{Marginal, Rescaled};
use crate::numeric::block;
use crate::numeric::simd::map;
use crate::series::Garch;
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
    pub fn with_garch(mut self, garch: Vec<Option<Garch>>) -> Result<Self> {
        if garch.len() != self.dim() {
            let problem =
                format!("must hold one for each of {} assets, got {}", self.dim(), garch.len());
            return Err(Error::input("garch", problem));
        }
        let next = |(law, garch): (&Arc<dyn Marginal>, &Option<Garch>)| match garch {
            Some(garch) => Rescaled::new(law.clone(), garch.mean(), garch.variance().sqrt())
                .map(|margin| Arc::new(margin) as Arc<dyn Marginal>),
            None => Ok(law.clone()),
        };
        self.margins = self.innovations.iter().zip(&garch).map(next).collect::<Result<_>>()?;
        self.garch = garch;
        Ok(self)
    }

    /// Each asset's GARCH model as it stands today, if it has one.
    pub fn garch(&self) -> &[Option<Garch>] {
        &self.garch
    }

    /// The law of each asset's standardised residual; without a GARCH model, that of its return.
    pub fn innovations(&self) -> &[Arc<dyn Marginal>] {
        &self.innovations
    }

    /// The model after new rows of `returns`, oldest first, with every parameter as it was. Its
    /// GARCH models move on, and so do its regimes or its moving correlations. If it
    /// was fitted to unsmoothed returns, the new ones are unsmoothed in the same way.
    pub fn update(&self, returns: ArrayView2<f64>) -> Result<Self> {
        let moving = self.copula().dynamic();
        if self.garch.iter().all(Option::is_none) && moving.is_none() {
            let problem = "this model has no state to update; fit it with garch, dynamic or regimes, \
                           or fit it again";
            return Err(Error::Unsupported(problem.to_owned()));
        }
        check::width("returns", returns, self.dim())?;
        check::finite_table("returns", returns).map_err(|error| error.with_names(self.names()))?;
        let (mut model, mut garch, mut u) = (self.clone(), Vec::new(), Vec::new());
        for (asset, column) in returns.columns().into_iter().enumerate() {
            let mut x = column.to_vec();
            if let Some(filter) = model.filters.get_mut(asset) {
                x = filter.apply(&x);
            }
            let moved = self.garch[asset].as_ref().map(|garch| garch.update(x.as_slice().into()));
            let locate =
                |e: Error| e.in_argument("returns").in_column(asset).with_names(self.names());
            garch.push(moved.transpose().map_err(locate)?);
            if moving.is_some() {
                let z = self.garch[asset].as_ref().map(|garch| garch.residuals_ahead(&x));
                let found = self.innovations[asset].transform_block(z.as_ref().unwrap_or(&x))?;
                u.push(map!(u in found => u.interior()));
            }
        }
        if let Some(moving) = moving {
            block::check_shape(&u, returns.nrows(), self.dim())?;
            model.copula = moving.after(&u).map_err(|error| error.renamed("u", "returns"))?;
        }
        model.with_garch(garch)
    }
}
