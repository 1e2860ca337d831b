//! The [`Copula`] and [`PairCopula`] traits, the families, and rotation.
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
mod clayton;
mod corners;
mod elliptical;
mod elliptical_cdf;
mod evaluate;
pub(crate) mod family;
mod frank;
mod gaussian;
mod gumbel;
mod independence;
mod interface;
mod measures;
mod pair;
mod rotated;
pub(crate) mod sampling;
mod student_t;

pub use clayton::Clayton;
pub(crate) use elliptical::{Elliptical, correlation_from_tau};
pub use family::{families, from_spec, from_tau};
pub use frank::Frank;
pub use gaussian::Gaussian;
pub use gumbel::Gumbel;
pub use independence::Independence;
pub use interface::Copula;
pub use measures::TailDependence;
pub use pair::PairCopula;
pub use rotated::{Rotated, Rotation};
pub use sampling::SampleOptions;
pub use student_t::StudentT;
