//! The [`Copula`] and [`PairCopula`] traits, the families, their rotations, mixtures, nestings and
//! vines, and copulas that change with time.
//!
//! ```
//! use cotail::copula::{Clayton, Copula, SampleOptions};
//! use ndarray::array;
//!
//! let copula = Clayton::from_tau(0.5, 2)?;
//! let both_low = copula.cdf(array![[0.01, 0.01]].view())?[0];
//! assert!((both_low - 0.00707).abs() < 1e-5);
//!
//! let stressed = copula.sample_with(1_000, &SampleOptions::new(7).given(0, 0.01))?;
//! assert!(stressed.column(1).mean().unwrap() < 0.05);
//! # Ok::<(), cotail::Error>(())
//! ```

mod archimedean;
pub(crate) mod base;
mod bivariate;
pub(crate) mod cube;
pub(crate) mod dynamic;
mod elliptical;
mod empirical;
pub(crate) mod mixture;
pub(crate) mod registry;
pub(crate) mod vine;

pub use archimedean::clayton::Clayton;
pub use archimedean::frank::Frank;
pub use archimedean::gumbel::Gumbel;
pub use archimedean::joe::Joe;
pub(crate) use archimedean::nested::{Kind, Tree};
pub use archimedean::nested::{Nest, NestedArchimedean};
pub(crate) use base::dynamic::Branches;
pub use base::family::{DefaultList, Family, name_of};
pub use base::independence::Independence;
pub use base::interface::Copula;
pub use base::pair::PairCopula;
pub use base::rotated::{Rotated, Rotation};
pub use base::sampling::{SampleOptions, Sampling, inexact_warning};
pub use bivariate::bb1::Bb1;
pub use bivariate::bb6::Bb6;
pub use bivariate::bb7::Bb7;
pub use bivariate::bb8::Bb8;
pub use bivariate::kernel::KernelCopula;
pub(crate) use bivariate::kernel::{Knots, NAME as KERNEL};
pub use bivariate::plackett::Plackett;
pub use bivariate::sjc::Sjc;
pub use bivariate::tawn::Tawn;
pub use cube::Cube;
pub use cube::corner::Corner;
pub(crate) use cube::corner::Region;
pub use cube::gaussian::CubeGaussian;
pub use cube::nested::NestedCube;
pub(crate) use cube::tail_counts::tail_counts;
pub use dynamic::dcc::Dcc;
pub use dynamic::regimes::RegimeSwitching;
pub use elliptical::factor::FactorCopula;
pub(crate) use elliptical::factor::{Motion, NAME as FACTOR, SHRUNK, checked_factors};
pub use elliptical::gaussian::Gaussian;
pub(crate) use elliptical::skew_t::MARKET as SKEW_T_MARKET;
pub use elliptical::skew_t::SkewT;
pub(crate) use elliptical::skew_t::{MaybeSkewed, Projection, SkewMargins};
pub use elliptical::student_t::StudentT;
pub(crate) use elliptical::{Elliptical, correlation_from_tau};
pub use empirical::EmpiricalCopula;
pub(crate) use empirical::NAME as EMPIRICAL;
pub use mixture::Mixture;
pub(crate) use mixture::weighted_sum::ln_sum;
pub use registry::{families, from_spec, from_tau, parametric_families, register};
pub use vine::{Vine, VineStructure};

pub use crate::numeric::parameter::Parameter;
pub use crate::stats::TailDependence;
