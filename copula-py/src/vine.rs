//! What a vine has beside the methods of every copula, and the options of its selection.

use cotail::copula::{Vine, VineStructure};
use cotail::fit::{Truncation, VineOptions};
use cotail::model::Saved;
use cotail::ndarray::Array2;
use pyo3::prelude::*;

use crate::call::{exception, run};
use crate::convert::{Record, Records, record};
use crate::copula::{PyCopula, shared};

/// The keyword arguments of `fit_vine`, where a vine's JSON stands for its structure.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct VineArgs {
    kind: String,
    held: Option<String>,
    order: Vec<usize>,
    given: Vec<usize>,
    families: Option<Vec<String>>,
    criterion: String,
    trees: Option<usize>,
    choose_trees: bool,
    independence_test: Option<f64>,
    refine: bool,
}

impl VineArgs {
    pub fn read(self) -> PyResult<VineOptions> {
        let unless_set = if self.choose_trees { Truncation::Chosen } else { Truncation::None };
        let mut options = VineOptions::default()
            .kind(self.kind.parse().map_err(exception)?)
            .criterion(self.criterion.parse().map_err(exception)?)
            .truncate(self.trees.map_or(unless_set, Truncation::After))
            .order(self.order)
            .given(self.given)
            .refine(self.refine);
        let held = self.held.map(|text| Saved::from_json(&text)).transpose().map_err(exception)?;
        if let Some(Saved::Copula(held)) = held {
            options = options.structure(PyCopula(held).as_a::<Vine>()?.structure().clone());
        }
        options = self.families.into_iter().fold(options, VineOptions::families);
        Ok(self.independence_test.into_iter().fold(options, VineOptions::independence_test))
    }
}

#[pyfunction]
pub fn vine_of_order(
    order: Vec<usize>,
    pairs: Vec<PyRef<'_, PyCopula>>,
    canonical: bool,
    names: Option<Vec<String>>,
) -> PyResult<PyCopula> {
    let build = if canonical { Vine::canonical } else { Vine::drawable };
    named(build(&order, pairs.iter().map(|pair| pair.0.clone()).collect()), names)
}

/// The matrix must be square.
#[pyfunction]
pub fn vine_of_matrix(
    matrix: Vec<Vec<usize>>,
    pairs: Vec<PyRef<'_, PyCopula>>,
    names: Option<Vec<String>>,
) -> PyResult<PyCopula> {
    let matrix = Array2::from_shape_fn((matrix.len(), matrix.len()), |(i, j)| matrix[i][j]);
    let pairs = pairs.iter().map(|pair| pair.0.clone()).collect();
    named(VineStructure::from_matrix(matrix.view()).and_then(|s| Vine::new(s, pairs)), names)
}

fn named(vine: cotail::Result<Vine>, names: Option<Vec<String>>) -> PyResult<PyCopula> {
    vine.and_then(|vine| names.into_iter().try_fold(vine, Vine::with_names))
        .map(shared)
        .map_err(exception)
}

#[pyfunction]
pub fn vine_matrix(vine: &PyCopula) -> PyResult<Vec<Vec<usize>>> {
    Ok(vine.as_a::<Vine>()?.structure().matrix().outer_iter().map(|row| row.to_vec()).collect())
}

#[pyfunction]
pub fn vine_edges<'py>(py: Python<'py>, vine: &PyCopula) -> Records<'py> {
    let vine = vine.as_a::<Vine>()?;
    let edges = vine.structure().edges().iter().zip(vine.pairs()).enumerate();
    let records = edges.map(|(edge, (&[first, second], pair))| {
        record!(py,
            first: first,
            second: second,
            given: vine.structure().conditioning(edge),
            family: cotail::copula::name_of(&pair.spec()),
            copula: PyCopula(pair.clone()),
        )
    });
    records.collect()
}

#[pyfunction]
pub fn vine_summary(py: Python<'_>, vine: &PyCopula) -> PyResult<String> {
    let vine = vine.as_a::<Vine>()?;
    run(py, || Ok(vine.to_string()))
}

/// The order of the variables, and their names.
#[pyfunction]
pub fn vine_variables<'py>(py: Python<'py>, vine: &PyCopula) -> Record<'py> {
    let vine = vine.as_a::<Vine>()?;
    record!(py, order: vine.structure().order(), names: vine.names())
}
