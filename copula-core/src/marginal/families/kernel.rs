//! The kernel estimate: the mean of one small bump around each of n observed values.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use ndarray::ArrayView1;

use super::kernel_table::Table;
use crate::marginal::Marginal;
use crate::marginal::family::{Estimated, Nonparametric, Placement};
use crate::numeric::parallel::get_or_try;
use crate::numeric::parameter::Parameter;
use crate::numeric::{Column, Prob};
use crate::stats::moments::{mean_and_sd, quantile, sorted};
use crate::{Error, Param, Result, Spec, check};

pub(crate) const FAMILY: Nonparametric = Nonparametric {
    name: "kernel",
    placed: &[Parameter::location("data"), Parameter::scale("bandwidth")],
    load: |spec| {
        let (data, shape) = (spec.vector("data")?.into(), spec.text("kernel")?.parse()?);
        Ok(Arc::new(Kernel::new(data, shape, spec.optional("bandwidth")?)?))
    },
    estimate: |x| Ok(Estimated::new(Kernel::new(x.into(), KernelShape::Epanechnikov, None)?, true)),
};

/// The name under which a fit takes Gaussian bumps.
pub(crate) const GAUSSIAN: Nonparametric = Nonparametric {
    name: "kernel_gaussian",
    estimate: |x| Ok(Estimated::new(Kernel::new(x.into(), KernelShape::Gaussian, None)?, true)),
    ..FAMILY
};

/// The bump that a [`Kernel`] puts on each value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum KernelShape {
    /// `"epanechnikov"`: a parabola, which ends √5 bandwidths from its centre.
    #[default]
    Epanechnikov,
    /// `"gaussian"`: a normal density.
    Gaussian,
}

impl fmt::Display for KernelShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Epanechnikov => "epanechnikov",
            Self::Gaussian => "gaussian",
        })
    }
}

impl FromStr for KernelShape {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Error::choose("kernel", name, [Self::Epanechnikov, Self::Gaussian])
    }
}

/// The kernel density estimate from n finite values, not all equal.
///
/// ```text
/// f(x) = Σ K((x − xᵢ)/h) / (n·h)
/// ```
///
/// The [kernel](KernelShape) K has variance 1, and the bandwidth h is positive. Losses reach only a
/// few bandwidths past the worst one observed; [`SemiParametric`](crate::marginal::SemiParametric)
/// extrapolates further.
///
/// # Examples
///
/// ```
/// use cotail::marginal::{Kernel, KernelShape, Marginal};
/// use ndarray::array;
///
/// let margin = Kernel::new(array![-0.02, 0.02].view(), KernelShape::Gaussian, Some(0.01))?;
/// // Half of the lower value's kernel lies below it, and almost none of the other's.
/// assert!((margin.cdf(array![-0.02].view())?[0] - 0.25).abs() < 1e-4);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Kernel {
    pub(super) sorted: Vec<f64>,
    shape: KernelShape,
    pub(crate) bandwidth: f64,
    /// To the units of the tables.
    placement: Placement,
    /// The tables of the data and of their mirror image, so that each tail keeps its digits.
    halves: Arc<OnceLock<([Table; 2], f64)>>,
}

/// Silverman's rule of thumb: 0.9·min(sd, IQR/1.34)·n^(−1/5).
fn silverman(sorted: &[f64]) -> f64 {
    let n = sorted.len() as f64;
    let sd = mean_and_sd(sorted).1 * (n / (n - 1.0)).sqrt();
    let robust = (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / 1.34;
    0.9 * if robust > 0.0 { sd.min(robust) } else { sd } * libm::pow(n, -0.2)
}

impl Kernel {
    /// The estimate from `data`. The `bandwidth` is a bump's standard deviation, and by default
    /// Silverman's 0.9·min(sd, IQR/1.34)·n^(−1/5).
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if `data` has fewer than 2 values, is constant or has a non-finite value,
    /// or if the bandwidth is not finite or is at most 1e-12 of the data's range.
    pub fn new(data: ArrayView1<f64>, shape: KernelShape, bandwidth: Option<f64>) -> Result<Self> {
        check::series("data", data, 2, "a kernel margin")?;
        let sorted = sorted(data.to_vec());
        let bandwidth =
            check::positive("bandwidth", bandwidth.unwrap_or_else(|| silverman(&sorted)))?;
        let range = sorted[sorted.len() - 1] - sorted[0];
        let rule = "at least 1e-12 of the range of the data";
        check::number("bandwidth", bandwidth, range < 1e12 * bandwidth, rule)?;
        let stretch = if shape == KernelShape::Gaussian { 1.0 } else { 5.0_f64.sqrt() };
        let placement = Placement::new(quantile(&sorted, 0.5), stretch * bandwidth)
            .map_err(|error| error.in_argument("bandwidth"))?;
        Ok(Self { sorted, shape, bandwidth, placement, halves: Arc::default() })
    }

    /// The two tables, and the median in their units.
    fn halves(&self) -> Result<&([Table; 2], f64)> {
        get_or_try(&self.halves, || {
            let z = self.placement.standardize(&self.sorted);
            let upper = Table::new(self.shape, z.iter().rev().map(|z| -z).collect())?;
            let lower = Table::new(self.shape, z)?;
            let median = lower.ppf(0.5);
            Ok(([lower, upper], median))
        })
    }
}

impl Marginal for Kernel {
    fn spec(&self) -> Spec {
        Spec::new(FAMILY.name)
            .with("data", Param::Vector(self.sorted.clone()))
            .with("kernel", Param::Text(self.shape.to_string()))
            .with("bandwidth", Param::Number(self.bandwidth))
    }

    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>> {
        let ([lower, upper], median) = self.halves()?;
        let at = |&z: &f64| if z <= *median { lower.logpdf(z) } else { upper.logpdf(-z) };
        Ok(self.placement.logpdf(x, |z| z.iter().map(at).collect()))
    }

    fn cdf_block(&self, x: &[f64]) -> Result<Column> {
        let ([lower, upper], median) = self.halves()?;
        let at = |z: f64| {
            let tail = if z <= *median { lower.cdf(z) } else { upper.cdf(-z) };
            Prob::from_tail(tail.clamp(0.0, 0.5), z > *median)
        };
        Ok(self.placement.standardize(x).into_iter().map(at).collect())
    }

    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>> {
        let ([lower, upper], _) = self.halves()?;
        let (mut tails, mut counts) = ([vec![0.0; p.len()], vec![0.0; p.len()]], [0; 2]);
        let place = |p: &Prob| {
            let side = usize::from(p.is_upper());
            tails[side][counts[side]] = p.tail();
            counts[side] += 1;
            (side, counts[side] - 1)
        };
        let places: Vec<_> = p.iter().map(place).collect();
        let found =
            [lower.quantiles(&tails[0][..counts[0]])?, upper.quantiles(&tails[1][..counts[1]])?];
        let at = |&(side, k): &(usize, usize)| [1.0, -1.0][side] * found[side][k];
        Ok(self.placement.ppf(p, |_| places.iter().map(at).collect()))
    }
}
