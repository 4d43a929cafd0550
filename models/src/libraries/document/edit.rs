//! What a user does to a document, and what that should mean.

use std::fmt::{self, Debug};

use crdtcheck::{Seen, expect_value};

use super::{Node, Slot};
use crate::libraries::Sent;
use crate::specifications::same_order;

/// What is done to one container. A node that is put in is a number, a text, or an empty container.
#[derive(Clone)]
pub enum Action {
    /// Writes a key of a map, or overwrites an item of a list.
    Set(Slot, Node),
    /// Removes a key of a map.
    Unset(&'static str),
    /// Inserts at this index of a list, a text or a branch.
    Insert(usize, Node),
    /// From this index, removes this many.
    Remove(usize, usize),
    /// Adds to a counter.
    Add(f64),
    /// Takes the child at this index, and puts it under the branch with this label, at this index.
    Move(usize, i64, usize),
}

/// An action, and the way from the root to its container.
#[derive(Clone)]
pub struct Change {
    /// Empty for the root.
    pub path: Vec<Slot>,
    /// What is done there.
    pub action: Action,
}

/// One step of a user.
#[derive(Clone)]
pub enum Edit {
    /// One transaction, and whether it changes what its author reads.
    Changes(Vec<Change>, bool),
    /// The library's undo.
    Undo,
    /// The library's redo.
    Redo,
}

impl Edit {
    /// Whether the library's undo takes back just this edit. Undo managers pass over an edit that
    /// changed nothing, and have no undo of an undo once other edits follow.
    pub fn is_undoable(&self) -> bool {
        matches!(self, Self::Changes(_, true))
    }
}

impl Change {
    /// What the change does to a document that nobody else edits. `None`: it does not fit `root`.
    pub(super) fn apply_to(&self, root: &mut Node) -> Option<()> {
        let target = self.path.iter().try_fold(&mut *root, Node::child)?;
        if let (Node::Conflict(values), Action::Add(amount)) = (&mut *target, &self.action) {
            // Each counter in a conflict is raised, and any other value is overwritten.
            values.retain_mut(|value| {
                if let Node::Counter(count) = value {
                    *count += amount;
                    true
                } else {
                    false
                }
            });
            if let [only] = &values[..] {
                *target = only.clone();
            }
            return Some(());
        }
        match (target.winner(), self.action.clone()) {
            (Node::Map(entries), Action::Set(Slot::Key(key), value)) => _ = entries.insert(key.to_owned(), value),
            (Node::Map(entries), Action::Unset(key)) => _ = entries.remove(key)?,
            (Node::List(items), Action::Set(Slot::Index(index), value)) => *items.get_mut(index)? = value,
            (Node::List(items) | Node::Branch(_, items), Action::Insert(index, value)) => items.insert(index, value),
            (Node::List(items) | Node::Branch(_, items), Action::Remove(index, count)) => {
                _ = items.drain(index..index + count)
            }
            (Node::Text(text), Action::Insert(index, Node::Text(new))) => *text = spliced(text, index, 0, &new),
            (Node::Text(text), Action::Remove(index, count)) => *text = spliced(text, index, count, ""),
            (Node::Counter(count), Action::Add(amount)) => *count += amount,
            (Node::Branch(_, children), Action::Move(index, parent, place)) => {
                let moved = children.remove(index);
                root.children_of(parent)?.insert(place, moved);
            }
            _ => return None,
        }
        Some(())
    }
}

fn spliced(text: &str, index: usize, removed: usize, new: &str) -> String {
    text.chars().take(index).chain(new.chars()).chain(text.chars().skip(index + removed)).collect()
}

/// An edit that nothing is concurrent with does just what was asked, so an insert lands where it was
/// asked for. And unless an undo brings something back, two items of a root list or text never change order.
/// An undo loses no key and no letter that it had no cause to take.
pub fn specification<Wire>(seen: &Seen<'_, Sent<Edit, Wire>, Node>, value: &Node) -> Result<(), String> {
    let has_undo = seen.ops().any(|op| !matches!(op.deed, Edit::Changes(..)));
    for op in seen.iter() {
        let Edit::Changes(changes, _) = &op.op().deed else { continue };
        let mut asked = op.read_before().clone();
        changes.iter().try_for_each(|change| change.apply_to(&mut asked)).ok_or("an edit did not fit what was read")?;
        let numbers = |items: &[Node]| -> Vec<Node> {
            items.iter().filter(|item| matches!(item, Node::Number(_))).cloned().collect()
        };
        match (&asked, value) {
            _ if seen.iter().all(|other| other.id() == op.id() || op.saw(other)) && !seen.has_gaps() => {
                expect_value(value, asked)?
            }
            _ if has_undo => {}
            (Node::List(asked), Node::List(value)) => same_order(&numbers(asked), value)?,
            (Node::Text(asked), Node::Text(value)) => {
                same_order(&Vec::from_iter(asked.chars()), &Vec::from_iter(value.chars()))?
            }
            _ => {}
        }
    }
    if has_undo { super::undo::specification(seen, value) } else { Ok(()) }
}

impl Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.iter().try_for_each(|slot| write!(f, "in {slot:?} "))?;
        match &self.action {
            Action::Set(slot, value) => write!(f, "set {slot:?} = {value:?}"),
            Action::Unset(key) => write!(f, "remove {key}"),
            Action::Insert(index, value) => write!(f, "insert {value:?} at {index}"),
            Action::Remove(index, count) => write!(f, "remove {index}..{}", index + count),
            Action::Add(amount) => write!(f, "add {amount}"),
            Action::Move(index, parent, place) => write!(f, "move [{index}] under n{parent} at {place}"),
        }
    }
}

impl Debug for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Changes(changes, _) => {
                f.write_str(&changes.iter().map(|change| format!("{change:?}")).collect::<Vec<_>>().join("; "))
            }
            Self::Undo => f.write_str("undo"),
            Self::Redo => f.write_str("redo"),
        }
    }
}
