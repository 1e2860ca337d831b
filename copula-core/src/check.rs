//! Checks of arguments that several modules share.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use ndarray::{ArrayView1, ArrayView2};

use crate::numeric::parameter::Parameter;
use crate::numeric::simd;
use crate::{Error, Label, Result, Spec};

/// Passes `value` on if it is finite and `valid`; `rule` completes "must be".
pub(crate) fn number(argument: &str, value: f64, valid: bool, rule: &str) -> Result<f64> {
    if valid && value.is_finite() {
        return Ok(value);
    }
    Err(Error::input(argument, format!("must be {rule}, got {value:?}")))
}

pub(crate) fn finite_number(argument: &str, value: f64) -> Result<f64> {
    number(argument, value, true, "a finite number")
}

pub(crate) fn positive(argument: &str, value: f64) -> Result<f64> {
    number(argument, value, value > 0.0, "finite and above 0")
}

/// A confidence level of VaR or ES.
pub(crate) fn level(level: f64) -> Result<f64> {
    let rule = "strictly between 0 and 1 (0.99 is the worst 1%)";
    number("level", level, level > 0.0 && level < 1.0, rule)
}

/// The size of a tail.
pub(crate) fn tail_level(level: f64) -> Result<f64> {
    let rule = "the size of the tail, from 1e-150 to 0.5 (0.01 is the outer 1%)";
    number("level", level, (1e-150..=0.5).contains(&level), rule)
}

pub(crate) fn probabilities(argument: &str, p: ArrayView1<f64>) -> Result<()> {
    match p.iter().position(|p| !(0.0..=1.0).contains(p)) {
        Some(row) => Err(not_probability(argument, p[row]).in_row(row)),
        None => Ok(()),
    }
}

/// The error for a value that should have been finite.
pub(crate) fn not_finite(argument: &str, value: f64) -> Error {
    let problem = if value.is_nan() {
        "the value is missing (NaN); fill it or drop the row".to_owned()
    } else {
        format!("the value is infinite ({value}); correct it or drop the row")
    };
    Error::input(argument, problem)
}

/// The error for a value that should have been a probability.
pub(crate) fn not_probability(argument: &str, value: f64) -> Error {
    if value.is_nan() {
        return not_finite(argument, value);
    }
    Error::input(argument, format!("{value:?} is outside [0, 1]"))
}

pub(crate) fn finite_series(argument: &str, x: ArrayView1<f64>) -> Result<()> {
    match x.iter().position(|value| !value.is_finite()) {
        Some(row) => Err(not_finite(argument, x[row]).in_row(row)),
        None => Ok(()),
    }
}

/// Fails with `error` at the first cell that is not `valid`.
pub(crate) fn cells(
    x: ArrayView2<f64>,
    valid: impl Fn(f64) -> bool,
    error: impl Fn(f64) -> Error,
) -> Result<()> {
    let scattered = || x.fold(true, |all, &value| all & valid(value));
    if x.as_slice_memory_order().map_or_else(scattered, |x| simd::all(x, &valid)) {
        return Ok(());
    }
    match x.indexed_iter().find(|&(_, &value)| !valid(value)) {
        Some(((row, column), &value)) => Err(error(value).in_row(row).in_column(column)),
        None => Ok(()),
    }
}

pub(crate) fn finite_table(argument: &str, x: ArrayView2<f64>) -> Result<()> {
    cells(x, f64::is_finite, |value| not_finite(argument, value))
}

pub(crate) fn rows(argument: &str, found: usize, least: usize, purpose: &str) -> Result<()> {
    if found >= least {
        return Ok(());
    }
    let problem = format!("too few rows: {purpose} needs at least {least}, got {found}");
    Err(Error::input(argument, problem))
}

pub(crate) fn width(argument: &str, x: ArrayView2<f64>, dim: usize) -> Result<()> {
    let (rows, columns) = x.dim();
    if columns == dim {
        return Ok(());
    }
    let problem =
        format!("must have {dim} columns, one for each variable, got shape ({rows}, {columns})");
    Err(Error::input(argument, problem))
}

pub(crate) fn varies(argument: &str, x: ArrayView1<f64>) -> Result<()> {
    match x.first() {
        Some(first) if x.iter().all(|value| value == first) => {
            let problem = format!("the series is constant (always {first:?}); leave it out");
            Err(Error::input(argument, problem))
        }
        _ => Ok(()),
    }
}

/// Checks that a series has at least `least` values, all finite and not all equal.
pub(crate) fn series(
    argument: &str,
    x: ArrayView1<f64>,
    least: usize,
    purpose: &str,
) -> Result<()> {
    rows(argument, x.len(), least, purpose)?;
    finite_series(argument, x)?;
    varies(argument, x)
}

/// Checks that `argument` has one row for each of the `rows` of `other`.
pub(crate) fn paired(argument: &str, found: usize, other: &str, rows: usize) -> Result<()> {
    let problem = format!("has {found} rows and {other} has {rows}; they must line up, row by row");
    if found == rows { Ok(()) } else { Err(Error::input(argument, problem)) }
}

/// Checks that `values` holds a finite number for each of `dim` assets.
pub(crate) fn each_asset(argument: &str, values: &[f64], dim: usize) -> Result<()> {
    if values.len() != dim {
        let problem = format!("must hold one for each of {dim} assets, got {}", values.len());
        return Err(Error::input(argument, problem));
    }
    let finite = |(j, &x): (usize, &f64)| finite_number(argument, x).map_err(|e| e.in_column(j));
    values.iter().enumerate().map(finite).try_for_each(|found| found.map(drop))
}

/// Passes on a whole number that lies in `range`.
pub(crate) fn count(argument: &str, value: usize, range: RangeInclusive<usize>) -> Result<usize> {
    let problem = format!("must be {} to {}, got {value}", range.start(), range.end());
    if range.contains(&value) { Ok(value) } else { Err(Error::input(argument, problem)) }
}

/// A probability that is neither 0 nor 1; `example` is a usual one.
pub(crate) fn share(argument: &str, value: f64, example: f64) -> Result<f64> {
    let rule = format!("strictly between 0 and 1, such as {example}");
    number(argument, value, value > 0.0 && value < 1.0, &rule)
}

/// Checks that `names` holds one distinct name for each of `dim` columns.
pub(crate) fn names(names: &[Label], dim: usize) -> Result<()> {
    if names.len() != dim {
        let problem = format!("must hold one name for each of {dim} columns, got {}", names.len());
        return Err(Error::input("names", problem));
    }
    let mut seen = HashSet::new();
    match names.iter().find(|&name| !seen.insert(name)) {
        Some(name) => {
            let problem = format!("{} stands twice; give each column its own name", name.quoted());
            Err(Error::input("names", problem))
        }
        None => Ok(()),
    }
}

/// Checks that a table has columns, at least `least` rows, finite values and no constant column.
pub(crate) fn table(argument: &str, x: ArrayView2<f64>, least: usize, purpose: &str) -> Result<()> {
    if x.ncols() == 0 {
        return Err(Error::input(argument, "the table has no columns"));
    }
    rows(argument, x.nrows(), least, purpose)?;
    finite_table(argument, x)?;
    (0..x.ncols()).try_for_each(|j| varies(argument, x.column(j)).map_err(|e| e.in_column(j)))
}

/// Refuses a family to be registered whose `name` or `parameters` cannot be used, or whose first
/// guess has another number of `values`.
pub(crate) fn new_family(name: &str, parameters: &[Parameter], values: usize) -> Result<()> {
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    // A saved spec keeps the family's name and the dimension beside the parameters.
    let mut taken = HashSet::from(["family", "dim"]);
    if let Some(own) = parameters.iter().find(|own| !taken.insert(own.name)) {
        let problem = format!("the parameter name '{}' is taken; choose another", own.name);
        return Err(Error::input("family", problem));
    }
    let problem = match parameters.iter().find(|own| !own.is_searchable()) {
        _ if name.is_empty() || !name.chars().all(plain) => {
            format!("'{name}' must be made of a to z, digits and _")
        }
        Some(own) => format!("{} cannot be searched within {:?}", own.name, own.bounds),
        None => return each_parameter("guess", values, parameters.len()),
    };
    Err(Error::input("family", problem))
}

/// Refuses a family whose member has the spec `found`, where its parameters promise `wanted`.
pub(crate) fn described(found: &Spec, wanted: &Spec) -> Result<()> {
    let problem = format!("the member {wanted} describes itself as {found}; make the two agree");
    if found == wanted { Ok(()) } else { Err(Error::input("family", problem)) }
}

/// Refuses a family's `name` that is among those `taken`.
pub(crate) fn unused_name<'a>(name: &str, mut taken: impl Iterator<Item = &'a str>) -> Result<()> {
    match taken.any(|other| other == name) {
        true => Err(Error::input("family", format!("'{name}' is taken; choose another name"))),
        false => Ok(()),
    }
}

/// Refuses a list of `found` values for a family that has so many `parameters`.
pub(crate) fn each_parameter(argument: &str, found: usize, parameters: usize) -> Result<()> {
    let problem =
        || format!("must hold one value for each of {parameters} parameters, got {found}");
    if found == parameters { Ok(()) } else { Err(Error::input(argument, problem())) }
}
