//! One asset's model: its unsmoothing, its mean and volatility, and the law of its innovations.

use std::sync::Arc;

use crate::Result;
use crate::marginal::{Marginal, Rescaled};
use crate::series::{Dynamics, Filter};

/// All that a model knows of one asset by itself, as it stands today.
#[derive(Debug, Clone)]
pub(super) struct AssetModel {
    /// From reported returns to those that the rest describes.
    pub unsmoothing: Option<Filter>,
    pub dynamics: Dynamics,
    /// The law of the innovations, which are the returns if the dynamics have no state.
    pub law: Arc<dyn Marginal>,
}

impl AssetModel {
    /// An asset whose returns are independent draws from `law`.
    pub(super) fn new(law: Arc<dyn Marginal>) -> Self {
        Self { unsmoothing: None, dynamics: Dynamics::none(), law }
    }

    /// The law of the next return.
    pub(super) fn margin(&self) -> Result<Arc<dyn Marginal>> {
        if !self.dynamics.has_state() {
            return Ok(self.law.clone());
        }
        let (mean, volatility) = (self.dynamics.mean(), self.dynamics.variance().sqrt());
        Ok(Arc::new(Rescaled::new(self.law.clone(), mean, volatility)?))
    }

    /// The model after the `reported` returns, oldest first, and their innovations.
    pub(super) fn after(&self, reported: Vec<f64>) -> Result<(Self, Vec<f64>)> {
        let (mut moved, mut x) = (self.clone(), reported);
        if let Some(filter) = &mut moved.unsmoothing {
            x = filter.apply(&x);
        }
        for x in &mut x {
            let (mean, variance) = moved.dynamics.observe(*x);
            *x = (*x - mean) / variance.sqrt();
        }
        moved.dynamics = moved.dynamics.checked()?;
        Ok((moved, x))
    }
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
