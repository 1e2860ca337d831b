//! A portfolio's VaR and ES by every method, side by side.

use itertools::Itertools;
use ndarray::{Array1, ArrayView2};

use crate::model::{Model, RiskOptions};
use crate::risk::{Method, measure, portfolio_returns, tail_size};
use crate::stats::Missing;
use crate::stats::moments::{mean_and_sd, present};
use crate::{Error, Result, check};

/// VaR and ES at one level by one method.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// `"model"`, or the name of a [`Method`].
    pub method: String,
    /// The level.
    pub level: f64,
    /// The value at risk.
    pub var: f64,
    /// The expected shortfall.
    pub es: f64,
    /// For the model: the Monte Carlo standard errors of the two.
    pub stderr: Option<[f64; 2]>,
}

/// The result of [`compare`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Each method at the first level, then each at the second, and so on.
    pub figures: Vec<Figures>,
    /// The standard deviation of the portfolio's returns, with divisor n.
    pub sigma: f64,
    /// Anything that a user of the figures should know, such as a method that was left out.
    pub warnings: Vec<String>,
}

/// The VaR and ES at each of `levels` by any `model`, and from the `returns` themselves by the
/// historical, Gaussian, Cornish-Fisher and GPD methods. The portfolio is that of the `options`,
/// which must be of one period with no stress. The `returns` may have gaps if those of the model's
/// fit had.
///
/// # Errors
///
/// [`Error::Input`] if the options have a horizon, a stress or a payoff, a level is outside (0, 1),
/// `returns` does not match the model or the weights, or the portfolio has fewer than 2 returns or
/// constant ones. Also those of [`Model::risk`]. A sample method that fails is left out with a
/// warning.
pub fn compare(
    returns: ArrayView2<f64>,
    model: Option<&Model>,
    levels: &[f64],
    options: &RiskOptions,
) -> Result<Comparison> {
    if options.horizon.periods > 1
        || !options.draws.is_free()
        || options.draws.path.is_some()
        || options.payoff.is_some()
    {
        return Err(Error::input(
            "options",
            "only the model takes a horizon, a stress or a payoff",
        ));
    }
    model.map_or(Ok(()), |model| check::width("returns", returns, model.dim()))?;
    let missing = model.map_or(Missing::Raise, Model::missing);
    // Amounts lost are each held once, and count as negative returns.
    let lost = |own: &[f64]| own.iter().map(|weight| -weight).collect::<Vec<_>>();
    let weights = match model.is_some_and(Model::is_of_losses) {
        true => Some(lost(options.weights.as_deref().unwrap_or(&vec![1.0; returns.ncols()]))),
        false => options.weights.clone(),
    };
    let history = Array1::from(present(&portfolio_returns(returns, weights.as_deref(), missing)?));
    check::rows("returns", history.len(), 2, "with a return for each asset held, a comparison")?;
    check::varies("the portfolio's returns", history.view())?;
    let (mut figures, mut warnings) = (Vec::new(), Vec::new());
    warnings.extend((history.len() < returns.nrows()).then(|| {
        format!(
            "the methods other than the model see only the {} of {} rows in which each asset held \
             has a return",
            history.len(),
            returns.nrows()
        )
    }));
    for &level in levels {
        check::level(level)?;
        if let Some(risk) = model.map(|model| model.risk(level, options)).transpose()? {
            let (method, stderr) = ("model".to_owned(), Some([risk.var_stderr, risk.es_stderr]));
            figures.push(Figures { method, level, var: risk.var, es: risk.es, stderr });
            warnings.extend(risk.warnings);
        }
        for method in [Method::Historical, Method::Gaussian, Method::CornishFisher, Method::Gpd] {
            match measure(history.view(), level, method) {
                Ok(found) => {
                    let (var, es) = (found.var, found.es);
                    figures.push(Figures {
                        method: method.to_string(),
                        level,
                        var,
                        es,
                        stderr: None,
                    });
                    warnings.extend(found.warnings);
                }
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(error) => warnings.push(format!("{method} is left out: {}", error.problem())),
            }
        }
        warnings.extend((tail_size(history.len() as u64, level) < 1.0).then(|| {
            format!(
                "{} rows do not reach level {level}, so its historical VaR and ES are both the \
                 worst loss seen",
                history.len()
            )
        }));
    }
    let (sigma, warnings) =
        (mean_and_sd(&history.to_vec()).1, warnings.into_iter().unique().collect());
    Ok(Comparison { figures, sigma, warnings })
}
