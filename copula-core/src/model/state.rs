//! Where a model stands in time, and how new returns move it on.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use ndarray::{Array1, ArrayView2};

use super::Model;
use super::asset::{AssetModel, probabilities};
use super::fitting::table::check_floor;
use crate::copula::Copula;
use crate::copula::base::embedded::Embedded;
use crate::numeric::random::hash;
use crate::numeric::{Column, Stream, block};
use crate::series::{Date, Dynamics, Filtered, Frequency, Garch};
use crate::stats::Missing;
use crate::{Error, Result, check};

impl Model {
    /// The same model with a GARCH model, or none, for each asset.
    ///
    /// The margin that an asset was made with becomes the law of its innovations. That is usually
    /// the GARCH model's [own](Garch::innovations), but it can be any. A
    /// [common volatility](Self::common_volatility) goes with the GARCH models that it was made of.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless `garch` has one entry per asset.
    ///
    /// # Examples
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
        self.with_state(assets, None)
    }

    /// The date of the last row that the model has seen, if its rows had
    /// [dates](super::FitOptions::dates).
    pub fn last_date(&self) -> Option<Date> {
        self.calendar.last
    }

    /// The frequency of the dated rows that the model has seen, if it is a standard one.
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
    /// unsmoothed returns, the new ones are unsmoothed in the same way. If it was fitted to a
    /// table with gaps, the new rows may have gaps too.
    ///
    /// The result has no [last date](Self::last_date); [`update_dated`](Self::update_dated) keeps
    /// one.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the model has no state to update. [`Error::Input`] if `returns`
    /// does not have one column per asset, or has an infinite value or a gap that the model does
    /// not allow.
    pub fn update(&self, returns: ArrayView2<f64>) -> Result<Self> {
        self.advanced(returns, self.missing())
    }

    /// What a missing return leads to: only a model of a table with gaps takes more of them.
    pub(super) fn missing(&self) -> Missing {
        let kept = self.estimation().is_some_and(|fitted| fitted.history.has_gaps());
        if kept { Missing::Keep } else { Missing::Raise }
    }

    pub(super) fn advanced(&self, returns: ArrayView2<f64>, missing: Missing) -> Result<Self> {
        if !self.has_state() {
            let problem = "this model has no state to update; fit it with garch, dynamic or \
                           regimes, or fit it again";
            return Err(Error::Unsupported(problem.to_owned()));
        }
        let (mut model, seen) = self.assets_after(returns, missing)?;
        if self.copula().dynamic().is_some() {
            let innovations = seen.into_iter().map(|own| own.residuals.to_vec()).collect_vec();
            model.copula = self
                .copula_after(model.copula, &innovations)
                .map_err(|error| error.renamed("u", "returns"))?;
        }
        model.calendar.last = self.last_date().filter(|_| returns.is_empty());
        Ok(model)
    }

    /// The model with all but its copula moved on by the `returns`, and what each asset made of them.
    /// A missing return has a residual of NaN.
    pub(super) fn assets_after(
        &self,
        returns: ArrayView2<f64>,
        missing: Missing,
    ) -> Result<(Self, Vec<Filtered>)> {
        check::width("returns", returns, self.dim())?;
        let checked = match missing {
            Missing::Keep => missing.check("returns", returns),
            _ => check::finite_table("returns", returns),
        };
        let after = |(column, asset): (usize, &AssetModel)| {
            asset
                .after(returns.column(column).to_vec())
                .map_err(|e| e.in_argument("returns").in_column(column))
        };
        let (assets, mut seen): (Vec<AssetModel>, Vec<Filtered>) = checked
            .and_then(|()| check_floor(returns, self.floor()))
            .and_then(|()| self.assets().iter().enumerate().map(after).collect())
            .map_err(|error| error.with_names(self.names()))?;
        let mut common = self.common().cloned();
        if let Some(common) = &mut common {
            let shocks = seen.iter().map(|own| own.residuals.to_vec()).collect_vec();
            let factors = Array1::from(common.observe(&shocks)).sqrt();
            for (own, _) in seen.iter_mut().zip(&assets).filter(|own| own.1.dynamics.has_state()) {
                own.volatility *= &factors;
                own.residuals /= &factors;
            }
        }
        Ok((self.clone().with_state(assets, common)?, seen))
    }

    /// `copula` after these `innovations`. One that is missing is drawn given the rest of its
    /// row, in the same way every time.
    pub(super) fn copula_after(
        &self,
        mut copula: Arc<dyn Copula>,
        innovations: &[Vec<f64>],
    ) -> Result<Arc<dyn Copula>> {
        let column = |(asset, z): (&AssetModel, &Vec<f64>)| {
            probabilities(&|z| asset.law.transform_block(z), z)
        };
        let mut u: Vec<Column> = self.assets().iter().zip(innovations).map(column).try_collect()?;
        let (rows, mut done) = (innovations[0].len(), 0);
        block::check_shape(&u, rows, self.dim())?;
        let after = |copula: Arc<dyn Copula>, u: &[Column], rows: Range<usize>| {
            let periods = u.iter().map(|u| u[rows.clone()].to_vec()).collect_vec();
            copula
                .dynamic()
                .filter(|_| !rows.is_empty())
                .map_or(Ok(copula.clone()), |own| own.after(&periods))
        };
        let twins = copula.downcast_ref::<Embedded>().cloned();
        for row in 0..rows {
            let (gaps, seen): (Vec<_>, Vec<_>) =
                (0..self.dim()).partition(|&j| innovations[j][row].is_nan());
            if gaps.is_empty() {
                continue;
            }
            (copula, done) = (after(copula, &u, done..row)?, row);
            let original =
                |j: usize| twins.as_ref().and_then(|own| own.original_of(j)).map_or(j, |own| own.0);
            let given = seen.into_iter().unique_by(|&j| original(j)).collect_vec();
            let values = given.iter().map(|&j| u[j][row]).collect_vec();
            let seed = values.iter().fold(0, |seed, u| hash(seed ^ u.value().to_bits()));
            let (stream, ordered) =
                (&mut Stream::new(seed, 0), copula.subset(&[&given[..], &gaps].concat())?);
            let drawn = match values.is_empty() {
                true => ordered.sample_block(stream, 1)?,
                false => ordered.sample_given_block(stream, 1, &values)?,
            };
            gaps.iter()
                .zip(&drawn[given.len()..])
                .for_each(|(&j, drawn)| u[j][row] = drawn[0].interior());
        }
        after(copula, &u, done..rows)
    }

    /// [`update`](Self::update) with one of `dates` for each row. The result keeps the last of
    /// them.
    ///
    /// # Errors
    ///
    /// Those of [`update`](Self::update), and [`Error::Input`] if `dates` are not one per row in
    /// increasing order, do not follow the [last date](Self::last_date)'s period, or are of another
    /// frequency.
    pub fn update_dated(&self, returns: ArrayView2<f64>, dates: &[Date]) -> Result<Self> {
        check::paired("dates", dates.len(), "returns", returns.nrows())?;
        let mut model = self.update(returns)?;
        model.calendar = self.calendar.after(dates)?;
        Ok(model)
    }
}
