//! A distribution as plain data: its family's name and its parameters.

use std::fmt;

use ndarray::Array2;

use crate::text::short;
use crate::{Error, Result};

/// The value of one parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Param {
    /// A real number, such as `theta`.
    Number(f64),
    /// A whole number that fixes the structure, such as `dim`.
    Integer(usize),
    /// A list of numbers, such as an empirical margin's `data`.
    Vector(Vec<f64>),
    /// A matrix, such as `corr`.
    Matrix(Array2<f64>),
    /// Another distribution, such as the `copula` that is rotated.
    Nested(Spec),
    /// Several distributions, such as the `copulas` of a mixture.
    List(Vec<Spec>),
    /// A word that fixes the structure, such as `corner`.
    Text(String),
    /// Variables by their numbers, such as a vine's `order`.
    Indices(Vec<usize>),
    /// Pairs of variables, such as a vine's `edges`.
    Edges(Vec<[usize; 2]>),
    /// Words, such as the `names` of a vine's variables.
    Words(Vec<String>),
}

impl Param {
    /// The real numbers in it, a matrix's row by row.
    pub(crate) fn entries(&self) -> Vec<f64> {
        match self {
            Self::Number(value) => vec![*value],
            Self::Vector(values) => values.clone(),
            Self::Matrix(values) => values.iter().copied().collect(),
            _ => Vec::new(),
        }
    }
}

fn whole(x: f64) -> Option<usize> {
    (x >= 0.0 && x.fract() == 0.0).then_some(x as usize)
}

/// The family and parameters of a copula or a margin, keyed as its constructor's arguments.
///
/// ```
/// use cotail::copula::{Clayton, Copula};
///
/// let spec = Clayton::new(2.0, 3)?.spec();
/// assert_eq!((spec.family(), spec.number("theta")?), ("clayton", 2.0));
/// assert_eq!(spec.to_string(), "clayton(theta=2, dim=3)");
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Spec {
    family: String,
    params: Vec<(String, Param)>,
}

impl Spec {
    /// The parameter that holds what a copula remembers of past periods. It is no estimate.
    pub(crate) const STATE: &str = "state";

    /// A family with no parameters yet.
    pub fn new(family: impl Into<String>) -> Self {
        Self { family: family.into(), params: Vec::new() }
    }

    /// This spec with one more parameter.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, value: Param) -> Self {
        self.params.push((name.into(), value));
        self
    }

    /// The family's name, such as `"student_t"`.
    pub fn family(&self) -> &str {
        &self.family
    }

    /// The parameters, in the constructor's order.
    pub fn params(&self) -> impl Iterator<Item = (&str, &Param)> {
        self.params.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The parameter called `name`, if there is one.
    pub fn get(&self, name: &str) -> Option<&Param> {
        self.params().find(|&(key, _)| key == name).map(|(_, value)| value)
    }

    /// The parameter called `name`, which must be a number.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn number(&self, name: &str) -> Result<f64> {
        match self.get(name) {
            Some(&Param::Number(value)) => Ok(value),
            Some(&Param::Integer(value)) => Ok(value as f64),
            _ => Err(self.wrong(name, "a number")),
        }
    }

    /// The parameter called `name`, which must be a whole number.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn integer(&self, name: &str) -> Result<usize> {
        match self.get(name) {
            Some(&Param::Integer(value)) => Ok(value),
            _ => Err(self.wrong(name, "a whole number, not negative")),
        }
    }

    /// The parameter called `name`, which must be a list of numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn vector(&self, name: &str) -> Result<&[f64]> {
        match self.get(name) {
            Some(Param::Vector(values)) => Ok(values),
            _ => Err(self.wrong(name, "a list of numbers")),
        }
    }

    /// The parameter called `name`, which must be a matrix.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn matrix(&self, name: &str) -> Result<&Array2<f64>> {
        match self.get(name) {
            Some(Param::Matrix(values)) => Ok(values),
            _ => Err(self.wrong(name, "a matrix")),
        }
    }

    /// The parameter called `name`, which must be another distribution.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn nested(&self, name: &str) -> Result<&Spec> {
        match self.get(name) {
            Some(Param::Nested(spec)) => Ok(spec),
            _ => Err(self.wrong(name, "a copula")),
        }
    }

    /// The parameter called `name`, which must be a list of distributions.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn list(&self, name: &str) -> Result<&[Spec]> {
        match self.get(name) {
            Some(Param::List(specs)) => Ok(specs),
            _ => Err(self.wrong(name, "a list of copulas")),
        }
    }

    /// The parameter called `name`, which must be a word.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn text(&self, name: &str) -> Result<&str> {
        match self.get(name) {
            Some(Param::Text(word)) => Ok(word),
            _ => Err(self.wrong(name, "a word")),
        }
    }

    /// The parameter called `name`, which must be a list of variables.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        let found = match self.get(name) {
            Some(Param::Indices(values)) => Some(values.clone()),
            Some(Param::Vector(values)) => values.iter().map(|&x| whole(x)).collect(),
            _ => None,
        };
        found.ok_or_else(|| self.wrong(name, "a list of whole numbers, not negative"))
    }

    /// The parameter called `name`, which must be a list of pairs of variables.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn edges(&self, name: &str) -> Result<Vec<[usize; 2]>> {
        let found = match self.get(name) {
            Some(Param::Edges(values)) => Some(values.clone()),
            Some(Param::Matrix(rows)) if rows.ncols() == 2 => {
                rows.outer_iter().map(|row| Some([whole(row[0])?, whole(row[1])?])).collect()
            }
            _ => None,
        };
        found.ok_or_else(|| self.wrong(name, "a list of pairs of whole numbers, not negative"))
    }

    /// The parameter called `name`, which must be a list of words.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the parameter is missing or of another type.
    pub fn words(&self, name: &str) -> Result<&[String]> {
        match self.get(name) {
            Some(Param::Words(words)) => Ok(words),
            _ => Err(self.wrong(name, "a list of words")),
        }
    }

    /// This spec with `value` for the parameter that [`estimates`](Self::estimates) calls `name`.
    /// One number for a `corr` sets every correlation.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the spec has no such parameter.
    pub fn replaced(&self, name: &str, value: &Param) -> Result<Self> {
        let mut spec = self.clone();
        if !spec.replace(name, value) {
            return Err(Error::unknown("parameter", name, self.estimates().iter().map(|e| &e.0)));
        }
        Ok(spec)
    }

    fn replace(&mut self, path: &str, value: &Param) -> bool {
        let (head, rest) = path.split_once('.').unwrap_or((path, ""));
        let is_law = |name: &str| ["q", "count_probs"].contains(&name);
        self.params.iter_mut().any(|(name, own)| match own {
            Param::Nested(spec) if name == "copula" => spec.replace(path, value),
            Param::Nested(spec) => name == head && spec.replace(rest, value),
            Param::List(specs) => {
                let part = head.parse().ok().and_then(|k: usize| specs.get_mut(k));
                part.is_some_and(|part| part.replace(rest, value))
            }
            Param::Number(_) | Param::Vector(_) | Param::Matrix(_)
                if name == path || (is_law(name) && is_law(path)) =>
            {
                *own = match (&*own, value) {
                    (Param::Matrix(corr), &Param::Number(x)) if path == "corr" => {
                        Param::Matrix(Array2::from_shape_fn(corr.dim(), |(i, j)| {
                            if i == j { 1.0 } else { x }
                        }))
                    }
                    _ => value.clone(),
                };
                path.clone_into(name);
                true
            }
            _ => false,
        })
    }

    /// The same without what it remembers of past periods.
    pub(crate) fn stateless(mut self) -> Self {
        self.params.retain(|(name, _)| name != Self::STATE);
        for (_, value) in &mut self.params {
            if let Param::Nested(inner) = value {
                *inner = inner.clone().stateless();
            }
        }
        self
    }

    /// The parameter called `name`, which must be a number if it is there.
    pub(crate) fn optional(&self, name: &str) -> Result<Option<f64>> {
        self.get(name).map(|_| self.number(name)).transpose()
    }

    /// The parameter called `name`, which must be one number or a list of them.
    pub(crate) fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.number(name).map(|x| vec![x]).or_else(|_| Ok(self.vector(name)?.to_vec()))
    }

    /// The distributions directly inside this one.
    pub(crate) fn inner(&self) -> impl Iterator<Item = &Spec> {
        self.params().flat_map(|(_, value)| match value {
            Param::Nested(spec) => std::slice::from_ref(spec),
            Param::List(specs) => specs,
            _ => &[],
        })
    }

    fn wrong(&self, name: &str, wanted: &str) -> Error {
        match self.get(name) {
            Some(value) => Error::input(name, format!("must be {wanted}, got {value}")),
            None => Error::input(name, format!("is missing; {} needs it", self.family)),
        }
    }

    /// Refuses a parameter that `built`, the spec of the object made from this one, has no use for.
    pub(crate) fn check_all_used(&self, built: &Spec) -> Result<()> {
        match self.params().find(|(name, _)| built.get(name).is_none()) {
            Some((name, _)) => {
                Err(Error::input(name, format!("is not a parameter of {}", self.family)))
            }
            None => Ok(()),
        }
    }

    /// The parameters that a fit estimates, with those of any distribution inside.
    ///
    /// Those of a mixture's parts, a vine's pairs and regimes are named as in `0.theta`, and those
    /// of a nested Cube as in `outer.q` and `inner.theta`. A rotation adds nothing to a name.
    pub fn estimates(&self) -> Vec<(String, &Param)> {
        let mut found = Vec::new();
        self.gather("", &mut found);
        found
    }

    fn gather<'a>(&'a self, path: &str, found: &mut Vec<(String, &'a Param)>) {
        for (name, value) in self.params() {
            match value {
                Param::Integer(_) | Param::Text(_) => {}
                Param::Indices(_) | Param::Edges(_) | Param::Words(_) => {}
                _ if name == Self::STATE => {}
                Param::Nested(spec) if ["copula", "margin"].contains(&name) => {
                    spec.gather(path, found)
                }
                Param::Nested(spec) => spec.gather(&format!("{path}{name}."), found),
                Param::List(specs) => {
                    (0..)
                        .zip(specs)
                        .for_each(|(k, spec)| spec.gather(&format!("{path}{k}."), found));
                }
                _ => found.push((format!("{path}{name}"), value)),
            }
        }
    }

    /// The [estimates](Self::estimates), as in `df=4.1, loc=0.005, scale=0.01`.
    pub(crate) fn estimates_text(&self) -> String {
        if let Ok(pairs) = self.list("pairs") {
            let dependent = pairs.iter().filter(|pair| pair.family() != "independence").count();
            return format!("{dependent} of {} pairs dependent", pairs.len());
        } else if let (Ok(parts), Some(_)) = (self.list("copulas"), self.get(Self::STATE)) {
            return itertools::join(parts.iter().map(Self::estimates_text), "; ");
        }
        let pairs = self.estimates().into_iter().map(|(name, value)| format!("{name}={value}"));
        itertools::join(pairs, ", ")
    }
}

impl fmt::Display for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => f.write_str(&short(*value)),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Vector(values) if values.len() <= 5 => {
                write!(f, "[{}]", itertools::join(values.iter().map(|&x| short(x)), ", "))
            }
            Self::Vector(values) => write!(f, "<{} values>", values.len()),
            Self::Matrix(m) if m.dim() == (2, 2) && m.diag().iter().all(|&x| x == 1.0) => {
                f.write_str(&short(m[[0, 1]]))
            }
            Self::Matrix(m) if m.dim() == (2, 2) => {
                let rows = m.outer_iter().map(|row| Self::Vector(row.to_vec()));
                write!(f, "[{}]", itertools::join(rows, ", "))
            }
            Self::Matrix(m) => write!(f, "<{} x {} matrix>", m.nrows(), m.ncols()),
            Self::Nested(spec) => spec.fmt(f),
            Self::List(specs) if specs.len() > 10 => write!(f, "<{} copulas>", specs.len()),
            Self::List(specs) => write!(f, "[{}]", itertools::join(specs, ", ")),
            Self::Indices(values) if values.len() > 10 => write!(f, "<{} variables>", values.len()),
            Self::Indices(values) => write!(f, "{values:?}"),
            Self::Edges(edges) if edges.len() > 10 => write!(f, "<{} edges>", edges.len()),
            Self::Edges(edges) => write!(f, "{edges:?}"),
            Self::Words(words) if words.len() > 10 => write!(f, "<{} names>", words.len()),
            Self::Words(words) => write!(f, "{words:?}"),
            Self::Text(word) => f.write_str(word),
        }
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let params = self.params().map(|(name, value)| format!("{name}={value}"));
        write!(f, "{}({})", self.family, itertools::join(params, ", "))
    }
}
