//! The [`Marginal`] trait, and the distributions of one asset's returns.

mod atoms;
pub(crate) mod families;
pub(crate) mod family;
pub(crate) mod registry;
mod rescaled;

use std::fmt::Debug;

use ndarray::{Array1, ArrayView1, Axis};

pub use atoms::{Constant, Floored, ZeroInflated};
pub use families::amounts::{Gamma, LogNormal, Pareto, Weibull};
pub use families::counts::{Bernoulli, NegativeBinomial, Poisson};
pub use families::empirical::Empirical;
pub use families::gev::Gev;
pub use families::gpd::Gpd;
pub(crate) use families::gpd::MIN_EXCEEDANCES;
pub use families::gumbel::{GumbelMax, GumbelMin};
pub use families::kernel::{Kernel, KernelShape};
pub use families::logistic::Logistic;
pub use families::normal::Normal;
pub use families::semiparametric::SemiParametric;
pub use families::skew_t::SkewT;
pub use families::student_t::StudentT;
pub use family::Family;
pub(crate) use registry::{cdf_below, is_of_counts};
pub use registry::{families, from_spec, register};
pub(crate) use rescaled::Rescaled;

use crate::numeric::block::{self, BLOCK_ROWS};
use crate::numeric::math::exponentials;
pub use crate::numeric::parameter::Parameter;
use crate::numeric::simd::map;
use crate::numeric::{Column, Prob, Stream, random};
use crate::{Result, Spec, check};

/// The distribution of one variable.
///
/// A family implements the block methods, which get valid values, a few hundred at a time. The
/// methods on `ndarray` views come with the trait: they check the input and share the work among
/// threads.
///
/// ```
/// use cotail::marginal::{Marginal, StudentT};
/// use ndarray::array;
///
/// let margin = StudentT::new(1.0, 0.0, 0.02)?;
/// assert!((margin.ppf(array![0.25].view())?[0] + 0.02).abs() < 1e-15);
/// # Ok::<(), cotail::Error>(())
/// ```
pub trait Marginal: Debug + Send + Sync {
    /// The family's name and the parameters.
    fn spec(&self) -> Spec;

    /// The log-density at values that are not NaN.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) if the distribution has no density, like
    /// the empirical one.
    fn logpdf_block(&self, x: &[f64]) -> Result<Vec<f64>>;

    /// The cdf at values that are not NaN.
    ///
    /// # Errors
    ///
    /// The input is taken as valid. An implementation returns
    /// [`Error::Numeric`](crate::Error::Numeric) if a numerical method fails.
    fn cdf_block(&self, x: &[f64]) -> Result<Column>;

    /// The quantiles.
    ///
    /// # Errors
    ///
    /// The input is taken as valid. An implementation returns
    /// [`Error::Numeric`](crate::Error::Numeric) if a numerical method fails.
    fn ppf_block(&self, p: &[Prob]) -> Result<Vec<f64>>;

    /// Observed values on the copula's scale. It is the cdf, except for a discrete margin.
    ///
    /// # Errors
    ///
    /// The default returns those of [`cdf_block`](Self::cdf_block). The empirical margin returns
    /// [`Error::Input`](crate::Error::Input) for a value outside the range of its data.
    fn transform_block(&self, x: &[f64]) -> Result<Column> {
        self.cdf_block(x)
    }

    /// The order from which moments are infinite: at 1 or below there is no mean, and at 2 or
    /// below no variance.
    fn tail_index(&self) -> f64 {
        f64::INFINITY
    }

    /// The [tail index](Self::tail_index) of the lower tail alone, and of the upper.
    fn tail_indices(&self) -> [f64; 2] {
        [self.tail_index(); 2]
    }

    /// The lowest and the highest value that it can take; either may be infinite.
    ///
    /// # Errors
    ///
    /// The default returns those of [`ppf_block`](Self::ppf_block).
    fn support(&self) -> Result<[f64; 2]> {
        let ends = self.ppf(ndarray::aview1(&[0.0, 1.0]))?;
        Ok([ends[0], ends[1]])
    }

    /// The log-density.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `x` holds NaN.
    /// [`Error::Unsupported`](crate::Error::Unsupported) if the distribution has no density, like
    /// the empirical one.
    fn logpdf(&self, x: ArrayView1<f64>) -> Result<Array1<f64>> {
        over_values(x, &|x| self.logpdf_block(x))
    }

    /// The density.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `x` holds NaN.
    /// [`Error::Unsupported`](crate::Error::Unsupported) if the distribution has no density, like
    /// the empirical one.
    fn pdf(&self, x: ArrayView1<f64>) -> Result<Array1<f64>> {
        over_values(x, &|x| Ok(exponentials(&self.logpdf_block(x)?)))
    }

    /// P(X ≤ x).
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `x` holds NaN.
    fn cdf(&self, x: ArrayView1<f64>) -> Result<Array1<f64>> {
        over_values(x, &|x| Ok(values(&self.cdf_block(x)?, false)))
    }

    /// The survival function P(X > x), which keeps full precision far in the upper tail.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `x` holds NaN.
    fn sf(&self, x: ArrayView1<f64>) -> Result<Array1<f64>> {
        over_values(x, &|x| Ok(values(&self.cdf_block(x)?, true)))
    }

    /// The quantile: the smallest x whose cdf reaches `p`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `p` holds NaN or a value outside [0, 1].
    fn ppf(&self, p: ArrayView1<f64>) -> Result<Array1<f64>> {
        over_probabilities(p, &|p| self.ppf_block(p))
    }

    /// `n` draws: the first `n` values of the sequence that `seed` fixes.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`](crate::Error::TooLarge) if the sample does not fit in memory.
    fn sample(&self, n: usize, seed: u64) -> Result<Array1<f64>> {
        self.sample_from(n, seed, 0)
    }

    /// Values `offset` to `offset + n` of the sequence that `seed` fixes.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if `offset + n` overflows, and
    /// [`Error::TooLarge`](crate::Error::TooLarge) if the sample does not fit in memory.
    fn sample_from(&self, n: usize, seed: u64, offset: u64) -> Result<Array1<f64>> {
        let draw = |stream: &mut Stream| Ok(vec![self.ppf_block(&stream.uniforms(BLOCK_ROWS))?]);
        Ok(random::rows((n, 1), seed, offset, draw)?.remove_axis(Axis(1)))
    }
}

fn over_values(
    x: ArrayView1<f64>,
    kernel: &(dyn Fn(&[f64]) -> Result<Vec<f64>> + Sync),
) -> Result<Array1<f64>> {
    block::map_rows(x.insert_axis(Axis(1)), |first, columns| {
        let error = |value, _| check::not_finite("x", value);
        block::check_values(first, &columns, |x| !x.is_nan(), error)?;
        kernel(&columns[0])
    })
}

fn over_probabilities(
    p: ArrayView1<f64>,
    kernel: &(dyn Fn(&[Prob]) -> Result<Vec<f64>> + Sync),
) -> Result<Array1<f64>> {
    block::map_rows(p.insert_axis(Axis(1)), |first, columns| {
        let error = |value, _| check::not_probability("p", value);
        block::check_values(first, &columns, block::is_probability, error)?;
        kernel(&map!(p in columns[0] => Prob::new(p)))
    })
}

fn values(p: &[Prob], complements: bool) -> Vec<f64> {
    map!(p in p => p.flip_if(complements).value())
}
