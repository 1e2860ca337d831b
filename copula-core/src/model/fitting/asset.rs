//! The first stage of a model's fit: one asset's returns, from as reported to the copula's scale.

use std::sync::Arc;

use ndarray::{Array1, ArrayView1};

use crate::fit::{Criterion, Deferred, Fit, MarginData, Origin, Selection, select_margin};
use crate::marginal::{Empirical, Marginal};
use crate::model::{FitOptions, Stages};
use crate::numeric::Column;
use crate::numeric::simd::sum;
use crate::series::{Filter, Garch, Innovations, select_garch, unsmooth};
use crate::{Error, Result};

pub(super) struct Asset {
    pub filter: Option<Filter>,
    /// Those of the unsmoothing.
    pub warnings: Vec<String>,
    pub garch: Option<Selection<Garch>>,
    pub margin: Selection<Arc<dyn Marginal>>,
    pub column: (Column, Origin),
}

impl Asset {
    pub(crate) fn fit(x: ArrayView1<f64>, column: usize, options: &FitOptions) -> Result<Self> {
        let (mut x, mut filter, mut warnings) = (x.to_owned(), None, Vec::new());
        if let Some((method, order)) = options.unsmooth {
            let found = unsmooth(x.view(), method, order)?;
            (x, filter, warnings) = (found.returns, Some(found.filter), found.warnings);
        }
        let (families, mut garch, mut own_law) = (options.margin_families(column), None, None);
        if let Some(mut terms) = options.own_garch.get(column).copied().or(options.garch) {
            // A margin that is named as a law of innovations is fitted together with the rest.
            let named = families.as_deref().and_then(|names| match names {
                [name] => name.parse::<Innovations>().ok(),
                _ => None,
            });
            let together = families.is_none()
                || named.is_some_and(|law| terms.innovations.unwrap_or(law) == law);
            terms.innovations = terms.innovations.or(named);
            let tried = select_garch(x.view(), terms, Criterion::Bic)?;
            x = tried.best().model.filter(x.view())?.residuals;
            own_law = together.then(|| of_innovations(tried.best(), &x)).transpose()?;
            garch = Some(tried);
        }
        let margin = match own_law {
            Some(margin) => margin,
            None => select_margin(x.view(), families.as_deref(), Criterion::Aic)?,
        };
        let (law, values) = (&margin.best().model, x.to_vec());
        let data = MarginData::new(&**law, values.clone()).filter(|data| data.is_regular());
        let column = match data {
            None if options.method == Stages::Full => {
                let problem = format!(
                    "full needs a density with smooth parameters, and this margin is {}; use ifm \
                     or pseudo",
                    margin.best().family
                );
                return Err(Error::input("margins", problem).in_column(column));
            }
            Some(data) if options.method != Stages::Pseudo => {
                (law.transform_block(&values)?, Origin::Fitted(data))
            }
            _ => (Empirical::new(x.view())?.transform_block(&values)?, Origin::Ranks),
        };
        Ok(Self { filter, warnings, garch, margin, column })
    }
}

/// The law that a GARCH fit found for its `residuals`, as the one margin tried.
fn of_innovations(
    fit: &Fit<Garch>,
    residuals: &Array1<f64>,
) -> Result<Selection<Arc<dyn Marginal>>> {
    let (law, params) = (fit.model.innovations().clone(), fit.model.params());
    let (loglik, family) = (sum(&law.logpdf_block(&residuals.to_vec())?), law.spec());
    let sizes = [residuals.len(), params.df.iter().chain(&params.skew).count()];
    let errors =
        Deferred::absent("this law was estimated with the GARCH model, whose fit has them");
    let fit = Fit::by_likelihood(law, family.family(), loglik, sizes, errors);
    Selection::new(vec![(fit, None)], Vec::new(), Criterion::Aic)
}
