//! The laws of positive amounts, such as claims: the lognormal, gamma, Weibull and Pareto.

use std::sync::Arc;

use statrs::function::gamma::digamma;

use super::gpd::Gpd;
use super::gumbel;
use crate::marginal::family::{Domain, Estimated, Parametric, SCALE};
use crate::marginal::{Marginal, Normal};
use crate::numeric::gamma::{GammaQuantiles, incomplete_gamma, ln_poisson};
use crate::numeric::math::{exp, ln, ln_1p, max};
use crate::numeric::parameter::Parameter;
use crate::numeric::search::{self, Scale};
use crate::numeric::simd::{map, mean};
use crate::numeric::{Column, Prob};
use crate::stats::moments::mean_and_sd;
use crate::{Param, Result, Spec, check};

const SHAPE: Parameter = Parameter::new("shape", 1e-4, 1e12).logarithmic();
/// With this shape a Pareto law is as good as exponential.
const LIGHTEST: f64 = 1e4;

pub(crate) const LOGNORMAL: Parametric = Parametric {
    name: "lognormal",
    parameters: &[
        Parameter::new("mu", -700.0, 700.0).on(Scale::Plain),
        Parameter::new("sigma", 1e-12, 1e3).logarithmic(),
    ],
    member: |x| Ok(Arc::new(LogNormal::new(x[0], x[1])?)),
    domain: Domain::Positive,
    in_default_list: false,
    estimate: |x| {
        let (mu, sigma) = mean_and_sd(&logarithms(x));
        Ok(Estimated::new(LogNormal::new(mu, sigma)?, true))
    },
};

pub(crate) const GAMMA: Parametric = Parametric {
    name: "gamma",
    parameters: &[SHAPE, SCALE],
    member: |x| Ok(Arc::new(Gamma::new(x[0], x[1])?)),
    domain: Domain::Positive,
    in_default_list: false,
    estimate: |x| {
        // The shape k solves ln k − ψ(k) = gap, and that difference lies between 1/2k and 1/k.
        let centre = mean(x);
        let gap = mean(&map!(x in x => (x / centre - 1.0) - ln(x / centre))).max(1e-12);
        let excess = |k: f64| match k {
            ..1e3 => libm::log(k) - digamma(k),
            _ => (0.5 + (1.0 / 12.0 - 1.0 / (120.0 * k * k)) / k) / k,
        };
        let shape = search::root(&mut |k| Ok(excess(k) - gap), 0.49 / gap, 1.0 / gap, 1e-14 / gap)?;
        Ok(Estimated::new(Gamma::new(shape, centre / shape)?, true))
    },
};

pub(crate) const WEIBULL: Parametric = Parametric {
    name: "weibull",
    parameters: &[SHAPE, SCALE],
    member: |x| Ok(Arc::new(Weibull::new(x[0], x[1])?)),
    domain: Domain::Positive,
    in_default_list: false,
    estimate: |x| {
        let found = gumbel::fit_with_slopes(&map!(x in x => -ln(x)))?.0;
        Ok(Estimated::new(Weibull::new(1.0 / found.scale, exp(-found.loc))?, true))
    },
};

pub(crate) const PARETO: Parametric = Parametric {
    name: "pareto",
    parameters: &[Parameter::new("shape", 0.01, LIGHTEST).logarithmic(), SCALE],
    member: |x| Ok(Arc::new(Pareto::new(x[0], x[1])?)),
    domain: Domain::NotNegative,
    in_default_list: false,
    estimate: |x| {
        let found = Gpd::fit_from(x, 0.0)?;
        Ok(match 1.0 / found.xi() {
            shape @ 0.0..LIGHTEST => {
                Estimated::new(Pareto::new(shape, shape * found.scale())?, true)
            }
            _ => Estimated::new(Pareto::new(LIGHTEST, LIGHTEST * mean(x))?, true).bounded("shape"),
        })
    },
};

/// The logarithm of each value, and −∞ for one that is not positive.
fn logarithms(x: &[f64]) -> Vec<f64> {
    map!(x in x => ln(max(x, 0.0)))
}

/// A shape and a scale, both above 0.
#[derive(Debug, Clone, Copy)]
struct Shaped {
    shape: f64,
    scale: f64,
}

impl Shaped {
    fn new(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            shape: check::positive("shape", shape)?,
            scale: check::positive("scale", scale)?,
        })
    }

    fn spec(self, family: &str) -> Spec {
        Spec::new(family)
            .with("shape", Param::Number(self.shape))
            .with("scale", Param::Number(self.scale))
    }

    fn standardize(self, x: &[f64]) -> Vec<f64> {
        map!(x in x => max(x / self.scale, 0.0))
    }

    /// The log-density of a law that starts as x^(shape − 1), given its values `inside` the support.
    fn with_ends(self, x: &[f64], inside: Vec<f64>) -> Vec<f64> {
        let steep = (1.0 - self.shape) * f64::INFINITY;
        let at_zero = if self.shape == 1.0 { -ln(self.scale) } else { steep };
        map!(x in x, ln_f in inside => match x {
            0.0 => at_zero,
            _ if x < 0.0 || ln_f.is_nan() => f64::NEG_INFINITY,
            _ => ln_f,
        })
    }
}

/// The lognormal distribution, whose logarithm is normal.
///
/// ```text
/// F(x) = Φ((ln x − mu)/sigma),  x > 0
/// ```
///
/// `mu` is any real number, and `sigma` > 0. The median is e^mu.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{LogNormal, Marginal};
///
/// assert_eq!(LogNormal::new(0.0, 2.0)?.ppf(ndarray::array![0.5].view())?[0], 1.0);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct LogNormal {
    mu: f64,
    sigma: f64,
    logarithm: Normal,
}

impl LogNormal {
    /// The law whose logarithm has the mean `mu` and the standard deviation `sigma`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `mu` is finite and `sigma` is finite and
    /// positive.
    pub fn new(mu: f64, sigma: f64) -> Result<Self> {
        let (mu, sigma) = (check::finite_number("mu", mu)?, check::positive("sigma", sigma)?);
        Ok(Self { mu, sigma, logarithm: Normal::new(mu, sigma)? })
    }
}

impl Marginal for LogNormal {
    fn spec(&self) -> Spec {
        Spec::new(LOGNORMAL.name)
            .with("mu", Param::Number(self.mu))
            .with("sigma", Param::Number(self.sigma))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let y = logarithms(x);
        Ok(map!(y in y, ln_f in self.logarithm.logpdf_block(&y)? =>
            if y.is_finite() { ln_f - y } else { f64::NEG_INFINITY }))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        self.logarithm.cdf_block(&logarithms(x))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        Ok(map!(y in self.logarithm.ppf_block(p)? => exp(y)))
    }
}

/// The gamma distribution.
///
/// ```text
/// f(x) = x^(shape − 1)·e^(−x/scale) / (Γ(shape)·scale^shape),  x > 0
/// ```
///
/// The shape and the scale are positive. The mean is their product.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Gamma, Marginal};
///
/// let beyond = Gamma::new(2.0, 1.0)?.sf(ndarray::array![1.0].view())?[0];
/// assert!((beyond - 2.0 / std::f64::consts::E).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Gamma(Shaped, Arc<GammaQuantiles>);

impl Gamma {
    /// The law with the mean `shape`·`scale`. Both must be above 0.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `shape` and `scale` are finite and positive.
    pub fn new(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self(Shaped::new(shape, scale)?, Arc::new(GammaQuantiles::new(shape))))
    }
}

impl Marginal for Gamma {
    fn spec(&self) -> Spec {
        self.0.spec(GAMMA.name)
    }

    /// It is measured from its value at the mean, so that a large shape loses no digits.
    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let Shaped { shape, scale } = self.0;
        let (at_mean, centre) = (ln_poisson(shape, shape) - ln(scale), shape * scale);
        let inside = map!(x in x => {
            let gap = (x - centre) / centre;
            let ln_ratio = if gap > -0.5 { ln_1p(gap) } else { ln(max(x, 0.0) / centre) };
            at_mean + shape * (ln_ratio - gap) - ln_ratio
        });
        Ok(self.0.with_ends(x, inside))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        Ok(self.0.standardize(x).into_iter().map(|z| incomplete_gamma(self.0.shape, z)).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let scale = self.0.scale;
        Ok(map!(z in self.1.at(p) => scale * z))
    }
}

/// The Weibull distribution.
///
/// ```text
/// P(X > x) = exp(−(x/scale)^shape),  x ≥ 0
/// ```
///
/// The shape and the scale are positive. A shape below 1 gives a tail heavier than the exponential.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, Weibull};
///
/// let beyond = Weibull::new(0.5, 1.0)?.sf(ndarray::array![4.0].view())?[0];
/// assert!((beyond.ln() + 2.0).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Weibull(Shaped);

impl Weibull {
    /// The law with a `shape` and a `scale` above 0. A shape below 1 gives a long tail.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `shape` and `scale` are finite and positive.
    pub fn new(shape: f64, scale: f64) -> Result<Self> {
        Shaped::new(shape, scale).map(Self)
    }
}

impl Marginal for Weibull {
    fn spec(&self) -> Spec {
        self.0.spec(WEIBULL.name)
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (shape, level) = (self.0.shape, ln(self.0.shape) - ln(self.0.scale));
        let y = logarithms(&self.0.standardize(x));
        Ok(self.0.with_ends(x, map!(y in y => level + (shape - 1.0) * y - exp(shape * y))))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let shape = self.0.shape;
        Ok(map!(y in logarithms(&self.0.standardize(x)) => Prob::from_ln(-exp(shape * y)).flip()))
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let (power, scale) = (1.0 / self.0.shape, self.0.scale);
        let y = logarithms(&map!(p in p => -p.flip().ln()));
        Ok(map!(y in y => scale * exp(power * y)))
    }
}

/// The Pareto distribution of the second kind, or Lomax distribution.
///
/// ```text
/// P(X > x) = (1 + x/scale)^(−shape),  x ≥ 0
/// ```
///
/// The shape and the scale are positive. Only the moments of order below the shape are finite.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Marginal, Pareto};
///
/// assert!((Pareto::new(2.0, 1.0)?.ppf(ndarray::array![0.99].view())?[0] - 9.0).abs() < 1e-12);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pareto(Shaped, Gpd);

impl Pareto {
    /// The law with a `shape` and a `scale` above 0. It has a mean if the shape is above 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless `shape` and `scale` are finite and positive.
    pub fn new(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self(Shaped::new(shape, scale)?, Gpd::new(1.0 / shape, 0.0, scale / shape)?))
    }
}

impl Marginal for Pareto {
    fn spec(&self) -> Spec {
        self.0.spec(PARETO.name)
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.1.logpdf_block(x)
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        self.1.cdf_block(x)
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        self.1.ppf_block(p)
    }

    fn tail_index(&self) -> f64 {
        self.0.shape
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY, self.0.shape]
    }
}
