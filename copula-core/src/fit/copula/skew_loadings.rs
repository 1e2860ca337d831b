//! How one parameter of a fit sets the skews of all the variables.
//!
//! Equal skews pull every variable down in a crash, even a hedge that rises in one. Skews in
//! proportion to the loadings on the first principal component pull each variable the way that it
//! moves with the market, and a variable that is reversed gets the reversed skew.

use itertools::Itertools;
use ndarray::Array2;

use crate::Param;
use crate::numeric::simd::{dot, largest_size, map};

/// The steps of the power method.
const STEPS: usize = 100;
/// Loadings are rounded to multiples of one over this, which is about their sampling error. So
/// variables share the tables of a few laws.
const LEVELS: f64 = 20.0;

#[derive(Debug, Clone)]
pub(crate) enum Loadings {
    Equal,
    /// None of them is 0, and the largest in size is 1.
    Market(Vec<f64>),
}

impl Loadings {
    /// Those on the first principal component of `corr`.
    pub(crate) fn market(corr: &Array2<f64>) -> Self {
        let rows = corr.outer_iter().map(|row| row.to_vec()).collect_vec();
        let longest = rows.iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
        let mut component = longest.cloned().unwrap_or_default();
        for _ in 0..STEPS {
            let next = rows.iter().map(|row| dot(row, &component)).collect_vec();
            let size = largest_size(&next);
            let unit = if next.contains(&size) { size } else { -size };
            component = map!(x in next => x / unit);
        }
        Self::along(&component)
    }

    /// Those in proportion to `component`.
    pub(crate) fn along(component: &[f64]) -> Self {
        let size = largest_size(component);
        if size == 0.0 {
            return Self::Equal;
        }
        let unit = if component.contains(&size) { size } else { -size };
        let component: Vec<f64> = map!(x in component => x / unit);
        let rounded = |x: &f64| ((LEVELS * x.abs()).round().max(1.0) / LEVELS).copysign(*x);
        Self::Market(component.iter().map(rounded).collect())
    }

    pub(crate) fn of(&self, variable: usize) -> f64 {
        match self {
            Self::Equal => 1.0,
            Self::Market(loadings) => loadings[variable],
        }
    }

    /// The first variable whose skew is the parameter itself.
    pub(crate) fn leader(&self) -> usize {
        match self {
            Self::Equal => 0,
            Self::Market(loadings) => loadings.iter().position(|&x| x == 1.0).unwrap_or(0),
        }
    }

    /// The copula's skew at this value of the `parameter`.
    pub(crate) fn skew(&self, parameter: f64) -> Param {
        match self {
            Self::Equal => Param::Number(parameter),
            Self::Market(loadings) => Param::Vector(map!(x in loadings => parameter * x)),
        }
    }
}
