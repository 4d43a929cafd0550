//! What a document reads, in one form for every library.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

/// By name.
pub type Marks = BTreeMap<String, Value>;

/// It prints much like JSON.
#[derive(Clone, PartialEq)]
pub enum Value {
    /// As it prints, by which NaN equals itself.
    Plain(String),
    /// A list, an array or the children of a node.
    List(Vec<Value>),
    /// Sorted, so that hash order cannot show.
    Map(BTreeMap<String, Value>),
    /// No two neighbours have the same marks.
    Text(Vec<(String, Marks)>),
}

impl Value {
    /// A scalar.
    pub fn plain(scalar: impl Debug) -> Self {
        Self::Plain(format!("{scalar:?}"))
    }

    /// Where a library ends one run and begins the next is no part of what a user reads.
    pub fn text(runs: impl IntoIterator<Item = (String, Marks)>) -> Self {
        let mut joined: Vec<(String, Marks)> = Vec::new();
        for (letters, marks) in runs.into_iter().filter(|(letters, _)| !letters.is_empty()) {
            match joined.last_mut().filter(|(_, last)| *last == marks) {
                Some((last, _)) => last.push_str(&letters),
                None => joined.push((letters, marks)),
            }
        }
        Self::Text(joined)
    }
}

fn entries(map: &BTreeMap<String, Value>) -> String {
    let entries: Vec<String> = map.iter().map(|(key, value)| format!("{key}: {value:?}")).collect();
    format!("{{{}}}", entries.join(", "))
}

fn run((letters, marks): &(String, Marks)) -> String {
    if marks.is_empty() { format!("{letters:?}") } else { format!("{letters:?}{}", entries(marks)) }
}

impl Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(text) => f.write_str(text),
            Self::List(items) => write!(f, "{items:?}"),
            Self::Map(map) => f.write_str(&entries(map)),
            Self::Text(runs) if runs.is_empty() => f.write_str("\"\""),
            Self::Text(runs) => f.write_str(&Vec::from_iter(runs.iter().map(run)).join(" ")),
        }
    }
}
