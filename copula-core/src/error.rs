//! The crate's one error type.

use std::fmt;

use crate::Label;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The error of every fallible function. Its message says what is wrong, where, and how to correct
/// it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument, or a value inside it, is not acceptable.
    #[error("{place}: {problem}")]
    Input {
        /// The argument, and the row and columns within it.
        place: Place,
        /// What is wrong there.
        problem: String,
    },
    /// The data are acceptable, but the family has no estimate on them.
    #[error("{place}: {problem}")]
    Fit {
        /// The data that could not be fitted.
        place: Place,
        /// Why not.
        problem: String,
    },
    /// A size is past one of the [`limits`](crate::limits), or past the machine's memory.
    #[error("{0}")]
    TooLarge(String),
    /// A saved document cannot be read.
    #[error("cannot load the JSON: {0}")]
    Format(String),
    /// The object does not have what was asked of it, such as the density of a discrete margin.
    #[error("{0}")]
    Unsupported(String),
    /// A computation could not reach a trustworthy value.
    #[error("{0}")]
    Numeric(String),
    /// The [monitor](crate::numeric::with_monitor) asked the computation to stop.
    #[error("interrupted")]
    Interrupted,
}

/// The part of an input that an error is about. Rows and columns count from 0.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Place {
    /// The name of the argument.
    pub argument: String,
    /// The row, if the fault lies in one.
    pub row: Option<usize>,
    /// The columns, if the fault lies in some.
    pub columns: Vec<usize>,
    /// The names of those columns, where they are known.
    pub column_names: Vec<Label>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.argument)?;
        if let Some(row) = self.row {
            write!(f, ", row {row}")?;
        }
        for (k, column) in self.columns.iter().enumerate() {
            f.write_str(match (k, self.columns.len()) {
                (0, 1) => ", column ",
                (0, _) => ", columns ",
                _ => " and ",
            })?;
            match self.column_names.get(k) {
                Some(name) => f.write_str(&name.quoted())?,
                None => write!(f, "{column}")?,
            }
        }
        Ok(())
    }
}

impl Place {
    fn of(argument: &str) -> Self {
        Self { argument: argument.to_owned(), ..Self::default() }
    }
}

impl Error {
    /// An [`Error::Input`] about `argument`.
    pub fn input(argument: &str, problem: impl Into<String>) -> Self {
        Self::Input { place: Place::of(argument), problem: problem.into() }
    }

    pub(crate) fn fit(argument: &str, problem: impl Into<String>) -> Self {
        Self::Fit { place: Place::of(argument), problem: problem.into() }
    }

    /// The error for a `name` that is none of the `known` ones.
    pub(crate) fn unknown(
        argument: &str,
        name: &str,
        known: impl IntoIterator<Item: fmt::Display>,
    ) -> Self {
        let known = itertools::join(known, ", ");
        Self::input(argument, format!("'{name}' is not known; choose from {known}"))
    }

    /// The one of `choices` that displays as `name`.
    pub(crate) fn choose<T: fmt::Display + Copy, const N: usize>(
        argument: &str,
        name: &str,
        choices: [T; N],
    ) -> Result<T> {
        let found = choices.into_iter().find(|choice| choice.to_string() == name);
        found.ok_or_else(|| Self::unknown(argument, name, choices))
    }

    /// The message without its place.
    pub(crate) fn problem(self) -> String {
        match self {
            Self::Input { problem, .. } | Self::Fit { problem, .. } => problem,
            other => other.to_string(),
        }
    }

    pub(crate) fn in_row(self, row: usize) -> Self {
        self.with_place(|place| place.row = Some(row))
    }

    pub(crate) fn in_column(self, column: usize) -> Self {
        self.with_place(|place| place.columns.push(column))
    }

    /// Names the column, if the error is about `argument` and not about some setting.
    pub(crate) fn in_column_of(self, argument: &str, column: usize) -> Self {
        self.with_place(|place| {
            place.columns.extend((place.argument == argument).then_some(column))
        })
    }

    pub(crate) fn in_argument(self, argument: &str) -> Self {
        self.with_place(|place| argument.clone_into(&mut place.argument))
    }

    /// Calls the argument `new`, if it is called `old`.
    pub(crate) fn renamed(self, old: &str, new: &str) -> Self {
        self.with_place(|place| {
            if place.argument == old {
                new.clone_into(&mut place.argument);
            }
        })
    }

    /// Names the columns, given the names of the whole table's.
    pub(crate) fn with_names(self, names: Option<&[Label]>) -> Self {
        self.with_place(|place| {
            let name = |&column: &usize| names?.get(column).cloned();
            place.column_names = place.columns.iter().filter_map(name).collect();
        })
    }

    /// Numbers the columns as the whole table does, of which the error saw only those `picked`.
    pub(crate) fn among(self, picked: &[usize]) -> Self {
        self.with_place(|place| {
            place.columns.iter_mut().for_each(|k| *k = picked.get(*k).copied().unwrap_or(*k));
        })
    }

    /// The same about a table of which the `picked` rows were taken.
    pub(crate) fn among_rows(self, picked: &[usize]) -> Self {
        self.with_place(|place| place.row = place.row.and_then(|row| picked.get(row).copied()))
    }

    fn with_place(mut self, change: impl FnOnce(&mut Place)) -> Self {
        if let Self::Input { place, .. } | Self::Fit { place, .. } = &mut self {
            change(place);
        }
        self
    }
}
