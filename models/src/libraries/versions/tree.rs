//! A document's content as plain data, which patches can change.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

#[derive(Clone, PartialEq, Eq)]
pub enum Tree {
    Leaf(String),
    Map(BTreeMap<String, Tree>),
    List(Vec<Tree>),
}

impl Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leaf(text) => f.write_str(text),
            Self::Map(entries) => entries.fmt(f),
            Self::List(items) => items.fmt(f),
        }
    }
}
