//! Saving to JSON, and loading from it.

mod fit_record;
mod options_record;
mod record;
mod risk_record;
mod spec_json;

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Model, Risk};
use crate::copula::Copula;
use crate::fit::{Fit, Selection};
use crate::marginal::Marginal;
use crate::risk::Tail;
use crate::series::Garch;
use crate::{Error, Result, limits};
use record::Record;

const FORMAT: &str = "cotail";
const VERSION: u64 = 1;

/// Anything that can be saved as JSON. A loaded object gives the same bits as the one saved.
///
/// ```
/// use std::sync::Arc;
/// use cotail::copula::Clayton;
/// use cotail::model::Saved;
///
/// let text = Saved::Copula(Arc::new(Clayton::new(2.0, 3)?)).to_json()?;
/// let Saved::Copula(copula) = Saved::from_json(&text)? else { panic!("not a copula") };
/// assert_eq!(copula.dim(), 3);
/// # Ok::<(), cotail::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Saved {
    /// A copula.
    Copula(Arc<dyn Copula>),
    /// A margin.
    Margin(Arc<dyn Marginal>),
    /// A model, with how it was fitted.
    Model(Model),
    /// The fit of a copula.
    CopulaFit(Fit<Arc<dyn Copula>>),
    /// The fit of a margin.
    MarginFit(Fit<Arc<dyn Marginal>>),
    /// A selection among copulas.
    CopulaSelection(Selection<Arc<dyn Copula>>),
    /// A selection among margins.
    MarginSelection(Selection<Arc<dyn Marginal>>),
    /// The result of a risk run.
    Risk(Box<Risk>),
    /// A GARCH model, with its state.
    Garch(Box<Garch>),
    /// The fit of a GARCH model.
    GarchFit(Box<Fit<Garch>>),
    /// A selection among GARCH models.
    GarchSelection(Selection<Garch>),
    /// A tail over a threshold.
    Tail(Tail),
    /// The fit of a tail.
    TailFit(Fit<Tail>),
}

fn damaged(error: impl ToString) -> Error {
    Error::Format(error.to_string())
}

/// A mixture takes two levels of JSON for each of its own, which is more than serde allows by
/// itself.
fn parse(text: &str) -> Result<Value> {
    let (mut depth, mut quoted, mut escaped) = (0_usize, false, false);
    for byte in text.bytes() {
        match byte {
            b'"' if !escaped => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
        limits::check_depth(depth.saturating_sub(10) / 2)
            .map_err(|e| damaged(format!("it is damaged, or its {e}")))?;
    }
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let parsed = Value::deserialize(&mut reader).and_then(|value| reader.end().map(|()| value));
    parsed.map_err(|error| damaged(format!("it is damaged: {error}")))
}

impl Saved {
    /// The JSON document.
    ///
    /// # Errors
    ///
    /// Fails if a copula or margin is of a family that is not registered, since the document could
    /// not be loaded.
    pub fn to_json(&self) -> Result<String> {
        let mut document = Map::new();
        document.insert("format".to_owned(), FORMAT.into());
        document.insert("version".to_owned(), VERSION.into());
        if let Value::Object(body) = serde_json::to_value(Record::of(self)?).map_err(damaged)? {
            document.extend(body);
        }
        Ok(Value::Object(document).to_string())
    }

    /// Loads a document, and validates it as the constructors would.
    ///
    /// # Errors
    ///
    /// [`Error::Format`] if `text` is not valid JSON, is not a cotail document of a supported
    /// format version, or holds values that the constructors reject.
    pub fn from_json(text: &str) -> Result<Self> {
        let Value::Object(mut document) = parse(text)? else {
            return Err(damaged("it is not a cotail document, which is a JSON object"));
        };
        if document.shift_remove("format") != Some(FORMAT.into()) {
            return Err(damaged(r#"it is not a cotail document: "format": "cotail" is missing"#));
        }
        match document.shift_remove("version") {
            Some(version) if version == VERSION => {}
            None => return Err(damaged("its format version is missing")),
            Some(version) => {
                return Err(damaged(format!(
                    "its format version is {version}, and this release reads version {VERSION}; \
                     a later release may read it"
                )));
            }
        }
        let record: Record = serde_json::from_value(document.into()).map_err(damaged)?;
        record.load().map_err(damaged)
    }
}

impl Model {
    /// The model as a JSON document; see [`Saved::to_json`].
    ///
    /// # Errors
    ///
    /// Fails if a copula or margin is of a family that is not registered, since the document could
    /// not be loaded.
    pub fn to_json(&self) -> Result<String> {
        Saved::Model(self.clone()).to_json()
    }

    /// Loads a JSON document that holds a model.
    ///
    /// # Errors
    ///
    /// [`Error::Format`] if [`Saved::from_json`] rejects `text`, or the document does not hold a
    /// model.
    pub fn from_json(text: &str) -> Result<Self> {
        match Saved::from_json(text)? {
            Saved::Model(model) => Ok(model),
            _ => Err(damaged("it holds something other than a model; use Saved::from_json")),
        }
    }
}
