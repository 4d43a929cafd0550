//! What a document reads, in one form for every library.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

/// The mark that holds what is embedded in a text, at a letter that stands for it.
pub const EMBEDS: &str = "embeds";

/// By name.
pub type Marks = BTreeMap<String, Value>;

/// What a document reads. It prints much like JSON.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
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

    /// Whether something has gone that others may have built on: a key, an item, or a letter, which a mark may cover.
    pub(crate) fn has_less_than(&self, before: &Self) -> bool {
        self.size() < before.size() || self.plain_letters() < before.plain_letters()
    }

    /// How many letters of its texts are no tokens. The harness counts those itself.
    fn plain_letters(&self) -> usize {
        match self {
            Self::Plain(_) => 0,
            Self::List(items) => items.iter().map(Self::plain_letters).sum(),
            Self::Map(entries) => entries.values().map(Self::plain_letters).sum(),
            Self::Text(runs) => runs.iter().flat_map(|(letters, _)| letters.bytes()).filter(u8::is_ascii).count(),
        }
    }

    /// How many keys and items it has, at any depth.
    fn size(&self) -> usize {
        match self {
            Self::Plain(_) => 0,
            Self::List(items) => items.iter().map(|item| 1 + item.size()).sum(),
            Self::Map(entries) => entries.values().map(|item| 1 + item.size()).sum(),
            Self::Text(runs) => {
                runs.iter().filter_map(|(_, marks)| marks.get(EMBEDS)).map(|item| 1 + item.size()).sum()
            }
        }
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
