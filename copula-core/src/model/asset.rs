//! One asset's model: its unsmoothing, its mean and volatility, and the law of its innovations.

use std::sync::Arc;

use crate::Result;
use crate::marginal::{self, Floored, Marginal, Rescaled, ZeroInflated};
use crate::numeric::{Column, Prob};
use crate::series::{Dynamics, Filter, Filtered, Paths};
use crate::stats::moments::present;

/// All that a model knows of one asset by itself, as it stands today.
#[derive(Debug, Clone)]
pub(super) struct AssetModel {
    /// From reported returns to those that the rest describes.
    pub unsmoothing: Option<Filter>,
    pub dynamics: Dynamics,
    /// What the common volatility multiplies the next variance by.
    pub common: f64,
    /// The law of the innovations, which are the returns if the dynamics have no state.
    pub law: Arc<dyn Marginal>,
    /// If that law has an atom at 0: the rest of it, and the atom's share. The atom stands for a
    /// stale price, whose return is 0 whatever the mean is, and which leaves the state alone.
    pub stale: Option<(Arc<dyn Marginal>, f64)>,
    /// No return is below this.
    pub floor: Option<f64>,
}

impl AssetModel {
    /// An asset whose returns are independent draws from `law`.
    pub(super) fn new(law: Arc<dyn Marginal>) -> Self {
        let spec = Some(law.spec()).filter(|spec| spec.family() == ZeroInflated::NAME);
        let stale = spec.and_then(|spec| {
            marginal::from_spec(spec.nested("margin").ok()?).ok().zip(spec.number("share").ok())
        });
        Self { unsmoothing: None, dynamics: Dynamics::none(), common: 1.0, law, stale, floor: None }
    }

    /// That of the next shock.
    pub(super) fn volatility(&self) -> f64 {
        (self.dynamics.variance() * self.common).sqrt()
    }

    /// The law of the next return, before any floor.
    pub(super) fn unbounded_margin(&self) -> Result<Arc<dyn Marginal>> {
        let (mean, volatility) = (self.dynamics.mean(), self.volatility());
        let moved =
            |law: &Arc<dyn Marginal>| Rescaled::new(law.clone(), mean, volatility).map(Arc::new);
        Ok(match &self.stale {
            _ if !self.dynamics.has_state() => self.law.clone(),
            Some((rest, share)) => Arc::new(ZeroInflated::new(moved(rest)?, *share)?),
            None => moved(&self.law)?,
        })
    }

    /// The law of the next return.
    pub(super) fn margin(&self) -> Result<Arc<dyn Marginal>> {
        let margin = self.unbounded_margin()?;
        match self.floor {
            Some(floor) if margin.support()?[0] < floor => {
                Ok(Arc::new(Floored::new(margin, floor)?))
            }
            _ => Ok(margin),
        }
    }

    /// `rows` paths from today.
    pub(super) fn paths(&self, rows: usize) -> Paths<'_> {
        let mut paths = Paths::new(&self.dynamics, rows);
        (paths.floor, paths.pauses) = (self.floor.unwrap_or(paths.floor), self.stale.is_some());
        paths
    }

    /// The innovation that makes `x` the next return.
    pub(super) fn innovation_of(&self, x: f64) -> f64 {
        let paused = x == 0.0 && self.stale.is_some();
        if paused { 0.0 } else { (x - self.dynamics.mean()) / self.volatility() }
    }

    /// The model after the `reported` returns, oldest first, and what it made of them by itself,
    /// with no common volatility.
    pub(super) fn after(&self, reported: Vec<f64>) -> Result<(Self, Filtered)> {
        let (mut moved, mut x) = (Self { common: 1.0, ..self.clone() }, reported);
        if let Some(filter) = &mut moved.unsmoothing {
            let unsmoothed = filter.apply(&present(&x));
            x.iter_mut().filter(|x| !x.is_nan()).zip(unsmoothed).for_each(|(x, new)| *x = new);
        }
        let step = |x: f64| {
            let (z, dynamics) = (moved.innovation_of(x), &mut moved.dynamics);
            let paused = x == 0.0 && self.stale.is_some();
            let (mean, variance) =
                if paused { (dynamics.mean(), dynamics.variance()) } else { dynamics.observe(x) };
            (mean, variance.sqrt(), z)
        };
        let (mean, volatility, z): (Vec<_>, Vec<_>, Vec<_>) =
            itertools::multiunzip(x.into_iter().map(step));
        moved.dynamics = moved.dynamics.checked()?;
        Ok((
            moved,
            Filtered { mean: mean.into(), volatility: volatility.into(), residuals: z.into() },
        ))
    }

    /// The return of the innovation `z`, in a period with this `mean` and `volatility`.
    pub(super) fn return_of(&self, z: f64, mean: f64, volatility: f64) -> f64 {
        let x = if z == 0.0 && self.stale.is_some() { 0.0 } else { mean + volatility * z };
        self.floor.map_or(x, |floor| x.max(floor))
    }
}

/// The values `z` on the copula's scale by `transform`, with ½ for each that is missing.
pub(super) fn probabilities(
    transform: &dyn Fn(&[f64]) -> Result<Column>,
    z: &[f64],
) -> Result<Column> {
    let mut u = transform(&present(z))?.into_iter();
    let next =
        |z: &f64| if z.is_nan() { Some(Prob::new(0.5)) } else { u.next().map(Prob::interior) };
    Ok(z.iter().filter_map(next).collect())
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::copula::{Independence, SampleOptions};
    use crate::marginal::Normal;
    use crate::model::{Compounding, Horizon, Model};
    use crate::series::mean::Arma;
    use crate::series::volatility::Volatility;

    #[test]
    fn a_mean_has_lags_without_a_garch_model() -> Result<()> {
        let arma = Arma { mu: 0.01, ar: vec![0.5], ma: Vec::new() };
        let dynamics = Dynamics::at_rest(arma, Volatility::Constant, 1.0);
        let asset = AssetModel { dynamics, ..AssetModel::new(Arc::new(Normal::new(0.0, 0.02)?)) };
        let model = Model::of(Arc::new(Independence::new(1)?), vec![asset])?;
        let model = model.update(ndarray::array![[-0.05]].view())?;
        assert!(model.garch()[0].is_none());
        assert_abs_diff_eq!(model.margins()[0].spec().number("loc")?, -0.02, epsilon = 1e-15);
        let two = Horizon::new(2, Compounding::Sum);
        let sums = model.simulate_over(100_000, &SampleOptions::new(1), two)?;
        assert_abs_diff_eq!(sums.mean().unwrap(), -0.02 - 0.005, epsilon = 4e-4);
        assert_abs_diff_eq!(sums.std(0.0), 0.02 * 1.5_f64.hypot(1.0), epsilon = 4e-4);
        Ok(())
    }
}
