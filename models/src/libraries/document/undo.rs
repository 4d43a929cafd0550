//! What people expect of a document's undo, in the terms of the ready specifications.

use crdtcheck::Seen;
use crdtcheck::specifications::{keys_survive_undo, others_text_survives_undo};

use super::{Action, Change, Edit, Node, Slot};
use crate::libraries::Sent;

/// The way from the root to an entry of a map.
type Key = Vec<String>;

/// No undo or redo loses a key of a root map, or of a map in it, or the letters that others typed in a root text.
pub(super) fn specification<Wire>(seen: &Seen<'_, Sent<Edit, Wire>, Node>, value: &Node) -> Result<(), String> {
    // An undo that the menu made does not say which edit it takes back.
    let is_untold = seen.iter().any(|op| changes(op.op()).is_empty() && op.undoes().or(op.redoes()).is_none());
    match value {
        _ if is_untold => Ok(()),
        Node::Map(_) => keys_survive_undo(seen, value, keys, writes, removes),
        Node::Text(text) => others_text_survives_undo(seen, &Vec::from_iter(text.chars()), typed, erased),
        _ => Ok(()),
    }
}

fn changes<Wire>(op: &Sent<Edit, Wire>) -> &[Change] {
    if let Edit::Changes(changes, _) = &op.deed { changes } else { &[] }
}

fn keys(node: &Node) -> Vec<Key> {
    let Node::Map(entries) = node else { return Vec::new() };
    let mut found = Vec::new();
    for (name, child) in entries {
        found.push(vec![name.clone()]);
        found.extend(keys(child).into_iter().map(|rest| [vec![name.clone()], rest].concat()));
    }
    found
}

/// The key that `change` sets or unsets.
fn target(change: &Change) -> Option<Key> {
    let (Action::Set(Slot::Key(name), _) | Action::Unset(name)) = change.action else { return None };
    Some(change.path.iter().map(|slot| format!("{slot:?}")).chain([name.to_owned()]).collect())
}

fn sets(change: &Change, key: &Key) -> bool {
    matches!(change.action, Action::Set(..)) && target(change).as_ref() == Some(key)
}

fn writes<Wire>(op: &Sent<Edit, Wire>, key: &Key) -> bool {
    changes(op).iter().any(|change| sets(change, key))
}

/// Whether the last change to the key, or to a map above it, leaves it absent.
fn removes<Wire>(op: &Sent<Edit, Wire>, key: &Key) -> bool {
    let last = changes(op).iter().rfind(|change| target(change).is_some_and(|target| key.starts_with(&target)));
    last.is_some_and(|change| !sets(change, key))
}

fn typed<Wire>(op: &Sent<Edit, Wire>) -> Vec<char> {
    let mut letters = Vec::new();
    for change in changes(op) {
        if let Action::Insert(_, Node::Text(new)) = &change.action {
            letters.extend(new.chars());
        }
    }
    letters
}

fn erased<Wire>(op: &Sent<Edit, Wire>, before: &Node) -> Vec<char> {
    let mut after = before.clone();
    changes(op).iter().for_each(|change| _ = change.apply_to(&mut after));
    let (Node::Text(before), Node::Text(after)) = (before, after) else { return Vec::new() };
    before.chars().chain(typed(op)).filter(|&letter| !after.contains(letter)).collect()
}
