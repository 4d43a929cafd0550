//! What a document reads, in one form for every library.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

/// It prints much like JSON.
#[derive(PartialEq)]
pub enum Value {
    /// As it prints, by which NaN equals itself.
    Plain(String),
    List(Vec<Value>),
    Map(BTreeMap<String, Value>),
}

impl Value {
    pub fn plain(scalar: impl Debug) -> Self {
        Self::Plain(format!("{scalar:?}"))
    }
}

impl Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(text) => f.write_str(text),
            Self::List(items) => write!(f, "{items:?}"),
            Self::Map(entries) => {
                let entries: Vec<String> = entries.iter().map(|(key, value)| format!("{key}: {value:?}")).collect();
                write!(f, "{{{}}}", entries.join(", "))
            }
        }
    }
}
