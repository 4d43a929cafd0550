//! The value of a document, in one form for every library.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

/// A document, or a part of one. It prints much like JSON.
#[derive(Clone, PartialEq)]
pub enum Node {
    /// A plain value.
    Number(i64),
    /// A number that edits add to.
    Counter(f64),
    /// A text, indexed by letter.
    Text(String),
    /// A list.
    List(Vec<Node>),
    /// A map, sorted so that hash order cannot show.
    Map(BTreeMap<String, Node>),
    /// A node of a tree: its label, and its children.
    Branch(i64, Vec<Node>),
    /// Concurrent values of one slot. The last one wins.
    Conflict(Vec<Node>),
}

/// A place in a container.
#[derive(Clone, PartialEq, Eq)]
pub enum Slot {
    /// In a map.
    Key(&'static str),
    /// In a list, a text or a branch.
    Index(usize),
}

impl Node {
    /// The value that wins, if this is a conflict.
    pub(super) fn winner(&mut self) -> &mut Self {
        match self {
            Self::Conflict(values) => values.last_mut().expect("a conflict has values"),
            other => other,
        }
    }

    pub(super) fn child(&mut self, slot: &Slot) -> Option<&mut Self> {
        match (self.winner(), slot) {
            (Self::Map(entries), Slot::Key(key)) => entries.get_mut(*key),
            (Self::List(items) | Self::Branch(_, items), Slot::Index(index)) => items.get_mut(*index),
            _ => None,
        }
    }

    /// The label of each branch from here down, with how many children it has.
    pub(super) fn branches(&self) -> Vec<(i64, usize)> {
        let Self::Branch(label, children) = self else { return Vec::new() };
        [(*label, children.len())].into_iter().chain(children.iter().flat_map(Self::branches)).collect()
    }

    pub(super) fn children_of(&mut self, wanted: i64) -> Option<&mut Vec<Self>> {
        let Self::Branch(label, children) = self else { return None };
        if *label == wanted { Some(children) } else { children.iter_mut().find_map(|child| child.children_of(wanted)) }
    }
}

impl Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Counter(count) => write!(f, "counter({count})"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::List(items) => write!(f, "{items:?}"),
            Self::Map(entries) => {
                let entries: Vec<String> = entries.iter().map(|(key, value)| format!("{key}: {value:?}")).collect();
                write!(f, "{{{}}}", entries.join(", "))
            }
            Self::Branch(label, children) if children.is_empty() => write!(f, "n{label}"),
            Self::Branch(label, children) => write!(f, "n{label}{children:?}"),
            Self::Conflict(values) => write!(f, "conflict{values:?}"),
        }
    }
}

impl Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => f.write_str(key),
            Self::Index(index) => write!(f, "[{index}]"),
        }
    }
}
