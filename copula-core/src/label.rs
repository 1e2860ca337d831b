//! Names of assets.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The name of a column: text, or a whole number such as a security's identifier.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Label {
    /// A name such as `"SP500"`.
    Text(String),
    /// A number such as `10107`.
    Integer(i64),
}

impl Label {
    /// The label as it stands inside a sentence.
    pub(crate) fn quoted(&self) -> String {
        match self {
            Self::Text(text) => format!("'{text}'"),
            Self::Integer(number) => number.to_string(),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Integer(number) => number.fmt(f),
        }
    }
}

impl From<&str> for Label {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Label {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<i64> for Label {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

/// The label of a column: its name, or its position in a table without names.
pub(crate) fn label_of(names: Option<&[Label]>, column: usize) -> Label {
    names.map_or(Label::Integer(column as i64), |names| names[column].clone())
}
