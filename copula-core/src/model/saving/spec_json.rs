//! A copula or a margin in a saved document: an object of its family and parameters.

use itertools::Itertools;
use ndarray::Array2;
use serde_json::{Map, Value};

use crate::{Error, Param, Result, Spec};

pub(super) fn spec_to_json(spec: &Spec) -> Value {
    let params = spec.params().map(|(name, value)| {
        let value = match value {
            Param::Number(number) => Value::from(*number),
            Param::Integer(number) => Value::from(*number),
            Param::Vector(values) => Value::from(values.as_slice()),
            Param::Matrix(matrix) => matrix.outer_iter().map(|row| row.to_vec()).collect(),
            Param::Nested(spec) => spec_to_json(spec),
            Param::List(specs) => specs.iter().map(spec_to_json).collect(),
            Param::Text(word) => word.as_str().into(),
            Param::Indices(values) => values.as_slice().into(),
            Param::Edges(edges) => edges.iter().map(|edge| edge.as_slice()).collect(),
            Param::Words(words) => words.as_slice().into(),
        };
        (name.to_owned(), value)
    });
    let family = ("family".to_owned(), spec.family().into());
    std::iter::once(family).chain(params).collect::<Map<_, _>>().into()
}

pub(super) fn spec_from_json(value: &Value) -> Result<Spec> {
    let (Some(object), Some(family)) = (value.as_object(), value["family"].as_str()) else {
        return Err(Error::input("family", "is missing from a copula or a margin"));
    };
    let numbers =
        |list: &Value| list.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>();
    let matrix = |list: &Value| {
        let rows: Vec<Vec<f64>> = list.as_array()?.iter().map(numbers).collect::<Option<_>>()?;
        let width = rows.iter().map(Vec::len).all_equal_value().ok()?;
        Array2::from_shape_vec((rows.len(), width), rows.concat()).ok()
    };
    let mut spec = Spec::new(family);
    for (name, value) in object.iter().filter(|(name, _)| *name != "family") {
        let param = match value {
            Value::Object(_) => Some(Param::Nested(spec_from_json(value)?)),
            Value::Array(list) if list.first().is_some_and(Value::is_object) => {
                Some(Param::List(list.iter().map(spec_from_json).try_collect()?))
            }
            Value::Array(list) if list.first().is_some_and(Value::is_string) => {
                let word = |value: &Value| value.as_str().map(str::to_owned);
                list.iter().map(word).collect::<Option<_>>().map(Param::Words)
            }
            Value::String(word) => Some(Param::Text(word.clone())),
            Value::Number(number) => match number.as_u64().and_then(|n| n.try_into().ok()) {
                Some(whole) => Some(Param::Integer(whole)),
                None => number.as_f64().map(Param::Number),
            },
            _ => numbers(value).map(Param::Vector).or_else(|| matrix(value).map(Param::Matrix)),
        };
        let problem = "must be a number, a list of numbers, or a matrix with rows of one length";
        spec = spec.with(name, param.ok_or_else(|| Error::input(name, problem))?);
    }
    Ok(spec)
}
