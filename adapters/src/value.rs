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

/// Prints a value. A mark that may hold a token is printed in full once, so that the token counts once however many runs
/// of letters the mark covers.
#[derive(Default)]
struct Printer {
    marks: Vec<String>,
}

impl Printer {
    fn value(&mut self, value: &Value) -> String {
        match value {
            Value::Plain(text) => text.clone(),
            Value::List(items) => format!("[{}]", Vec::from_iter(items.iter().map(|item| self.value(item))).join(", ")),
            Value::Map(map) => braced(map.iter().map(|(key, item)| self.entry(key, item))),
            Value::Text(runs) if runs.is_empty() => "\"\"".to_owned(),
            Value::Text(runs) => Vec::from_iter(runs.iter().map(|(letters, marks)| self.run(letters, marks))).join(" "),
        }
    }

    fn entry(&mut self, key: &str, item: &Value) -> String {
        format!("{key}: {}", self.value(item))
    }

    fn run(&mut self, letters: &str, marks: &Marks) -> String {
        if marks.is_empty() {
            return format!("{letters:?}");
        }
        format!("{letters:?}{}", braced(marks.iter().map(|(name, mark)| self.mark(name, mark))))
    }

    fn mark(&mut self, name: &str, mark: &Value) -> String {
        let text = self.entry(name, mark);
        if name == EMBEDS || text.is_ascii() {
            return text;
        }
        if let Some(place) = self.marks.iter().position(|earlier| *earlier == text) {
            return format!("mark {} again", place + 1);
        }
        self.marks.push(text.clone());
        text
    }
}

fn braced(entries: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", Vec::from_iter(entries).join(", "))
}

impl Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::default().value(self))
    }
}
