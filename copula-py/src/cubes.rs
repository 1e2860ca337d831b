//! What the Cube and the copulas built on it have beside their constructors.

use cotail::copula::{Cube, CubeGaussian, NestedCube};
use pyo3::prelude::*;

use crate::call::run;
use crate::convert::{Record, Table, record};
use crate::copula::{PyCopula, shared};

#[pyfunction]
pub fn cube_from_tail_dependence(
    py: Python<'_>,
    a: f64,
    lower: f64,
    dim: usize,
) -> PyResult<PyCopula> {
    run(py, || Cube::from_tail_dependence(a, lower, dim).map(shared))
}

#[pyfunction]
pub fn cube_from_tau(py: Python<'_>, tau: f64, a: f64, dim: usize) -> PyResult<PyCopula> {
    run(py, || Cube::from_tau(tau, a, dim).map(shared))
}

#[pyfunction]
pub fn cube_q_range(py: Python<'_>, a: f64, dim: usize, k: usize) -> PyResult<(f64, f64)> {
    run(py, || Cube::q_range(a, dim, k).map(|range| range.into_inner()))
}

/// The Cube's q, and the law of its count.
#[pyfunction]
pub fn cube_values<'py>(py: Python<'py>, cube: &PyCopula) -> Record<'py> {
    let (q, count_probs) =
        run(py, || Cube::from_spec(&cube.0.spec()).map(|cube| (cube.q(), cube.count_probs())))?;
    record!(py, q: q, count_probs: count_probs)
}

#[pyfunction]
pub fn nested_from_tail_dependence(
    py: Python<'_>,
    levels: Vec<f64>,
    lower: Vec<f64>,
    dim: usize,
) -> PyResult<PyCopula> {
    let wanted = Vec::from_iter(levels.into_iter().zip(lower));
    run(py, || NestedCube::from_tail_dependence(&wanted, dim).map(shared))
}

#[pyfunction]
pub fn cube_gaussian_from_rho(
    py: Python<'_>,
    cube: &PyCopula,
    rho: Table<'_>,
    weight: f64,
) -> PyResult<PyCopula> {
    let rho = rho.as_array();
    run(py, || CubeGaussian::from_rho(rho, Cube::from_spec(&cube.0.spec())?, weight).map(shared))
}
