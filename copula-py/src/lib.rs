//! The module `cotail._core`: conversion, release of the GIL and mapping of errors. The package's
//! Python layer is the public interface; nothing here is.

mod call;
mod convert;
mod copula;
mod fit;
mod functions;
mod margin;
mod model;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        copula::PyCopula,
        fit::{PyFit, PySelection},
        functions::{
            correlation, from_json, instruction_set, nearest_correlation, pseudo_obs, sample_risk,
            set_instruction_set, set_threads, simulated_funds, threads,
        },
        margin::PyMargin,
        model::{PyModel, PyRisk},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
