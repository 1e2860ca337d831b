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
mod bb1;
mod bb7;
mod blend;
mod cells;
mod clayton;
mod conditioned;
mod corner;
pub(crate) mod cube;
mod cube_gaussian;
pub(crate) mod dcc;
mod elliptical;
mod elliptical_cdf;
pub(crate) mod evaluate;
pub(crate) mod family;
mod frank;
mod gaussian;
mod gumbel;
mod independence;
mod interface;
mod joe;
pub(crate) mod kendall;
mod lattice;
pub(crate) mod markov;
mod measures;
pub(crate) mod mixture;
mod moving;
pub(crate) mod nested;
mod pair;
mod plackett;
pub(crate) mod regimes;
pub(crate) mod rotated;
mod rotated_cdf;
pub(crate) mod sampling;
pub(crate) mod simulated;
mod sjc;
mod student_t;
mod thresholds;
pub(crate) mod vine;
mod walk;

pub(crate) use archimedean::{depth, ordered};
pub use bb1::Bb1;
pub use bb7::Bb7;
pub(crate) use blend::ln_sum;
pub(crate) use cells::tail_counts;
pub use clayton::Clayton;
pub use corner::Corner;
pub(crate) use corner::Region;
pub use cube::Cube;
pub use cube_gaussian::CubeGaussian;
pub use dcc::Dcc;
pub(crate) use elliptical::{Elliptical, correlation_from_tau};
pub use family::{families, from_spec, from_tau, name_of};
pub use frank::Frank;
pub use gaussian::Gaussian;
pub use gumbel::Gumbel;
pub use independence::Independence;
pub use interface::Copula;
pub use joe::Joe;
pub use mixture::Mixture;
pub(crate) use moving::Branches;
pub use nested::NestedCube;
pub use pair::PairCopula;
pub use plackett::Plackett;
pub use regimes::RegimeSwitching;
pub use rotated::{Rotated, Rotation};
pub use sampling::{SampleOptions, Sampling, inexact_warning};
pub use sjc::Sjc;
pub use student_t::StudentT;
pub use vine::{Vine, VineStructure};

pub use crate::stats::TailDependence;
