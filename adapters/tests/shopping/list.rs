//! A shopping list, written once for any library. Each item has a name, a tick, tags and a place in the list.

use crdtcheck::Choices;
use crdtcheck_adapters::{App, Document};

/// What can be stored under a key.
pub enum Node {
    Map,
    List,
    Text,
    Number(i64),
}

/// The few things that the list asks of a document. A path leads from the root through maps.
pub trait Store: Document {
    /// The sorted keys of a map, the items of a list or the letters of a text.
    fn entries(&self, path: &[&str]) -> Vec<String>;
    fn put(&mut self, path: &[&str], key: &str, node: Node);
    /// Inserts at the start of a list or a text.
    fn prepend(&mut self, path: &[&str], entry: &str);
    /// Removes one of the `entries` of a map or a list.
    fn remove(&mut self, path: &[&str], index: usize);
}

/// An ordinary mistake, with which every replica still agrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    /// An item's `tags` map is created on first use.
    LazyTags,
    /// To tick an item writes the whole item again.
    TickRewrites,
    /// Each device creates the map of items for itself.
    StartOnEach,
    /// The order is a list of ids, and a move deletes and inserts.
    MoveReinserts,
    /// To remove an item puts a copy of the map of items without it.
    RemoveCopies,
}

pub fn shopping_list<D: Store>(bug: Option<Bug>) -> App<D> {
    let start = |doc: &mut D| {
        doc.put(&[], "items", Node::Map);
        if bug == Some(Bug::MoveReinserts) {
            doc.put(&[], "order", Node::List);
        }
    };
    let app = App::new(start, move |doc, choices| edit(doc, choices, bug));
    if bug == Some(Bug::StartOnEach) { app.start_on_each() } else { app }
}

fn create(doc: &mut impl Store, id: &str, bug: Option<Bug>) {
    doc.put(&["items"], id, Node::Map);
    doc.put(&["items", id], "name", Node::Text);
    doc.put(&["items", id], "done", Node::Number(0));
    if bug != Some(Bug::LazyTags) {
        doc.put(&["items", id], "tags", Node::Map);
    }
}

/// An item's name and its tags.
fn parts(doc: &impl Store, id: &str) -> [Vec<String>; 2] {
    ["name", "tags"].map(|part| doc.entries(&["items", id, part]))
}

/// Writes the item anew.
fn write(doc: &mut impl Store, id: &str, [name, tags]: [Vec<String>; 2]) {
    create(doc, id, None);
    name.iter().rev().for_each(|letter| doc.prepend(&["items", id, "name"], letter));
    tags.iter().for_each(|tag| doc.put(&["items", id, "tags"], tag, Node::Number(1)));
}

fn edit(doc: &mut impl Store, choices: &mut Choices, bug: Option<Bug>) -> Option<String> {
    let ids = doc.entries(&["items"]);
    let kind = choices.below(if ids.is_empty() { 1 } else { 6 })?;
    if kind == 0 {
        let id = choices.token().to_string();
        create(doc, &id, bug);
        if bug == Some(Bug::MoveReinserts) {
            doc.prepend(&["order"], &id);
        }
        return Some(format!("add {id}"));
    }
    let index = choices.below(ids.len())?;
    let id = ids[index].as_str();
    Some(match kind {
        1 => {
            let letter = choices.token().to_string();
            doc.prepend(&["items", id, "name"], &letter);
            format!("type {letter} in {id}")
        }
        2 => tag(doc, id, &choices.token().to_string()),
        3 => tick(doc, id, bug),
        4 => move_to_top(doc, id, bug),
        _ if bug == Some(Bug::RemoveCopies) => {
            let others =
                Vec::from_iter(ids.iter().filter(|other| *other != id).map(|other| (other, parts(doc, other))));
            doc.put(&[], "items", Node::Map);
            others.into_iter().for_each(|(other, parts)| write(doc, other, parts));
            format!("remove {id}")
        }
        _ => {
            doc.remove(&["items"], index);
            format!("remove {id}")
        }
    })
}

fn tag(doc: &mut impl Store, id: &str, tag: &str) -> String {
    if !doc.entries(&["items", id]).iter().any(|key| key == "tags") {
        doc.put(&["items", id], "tags", Node::Map);
    }
    doc.put(&["items", id, "tags"], tag, Node::Number(1));
    format!("tag {id} with {tag}")
}

fn tick(doc: &mut impl Store, id: &str, bug: Option<Bug>) -> String {
    if bug == Some(Bug::TickRewrites) {
        let parts = parts(doc, id);
        write(doc, id, parts);
    }
    doc.put(&["items", id], "done", Node::Number(1));
    format!("tick {id}")
}

fn move_to_top(doc: &mut impl Store, id: &str, bug: Option<Bug>) -> String {
    if bug == Some(Bug::MoveReinserts) {
        if let Some(place) = doc.entries(&["order"]).iter().position(|other| other == id) {
            doc.remove(&["order"], place);
        }
        doc.prepend(&["order"], id);
    } else {
        let rank = doc.entries(&["items"]).len() as i64;
        doc.put(&["items", id], "rank", Node::Number(rank));
    }
    format!("move {id} to the top")
}
