//! Draws any edit that fits a document. It knows nothing of any library, nor of any bug.

use crdtcheck::{Choices, ReplicaId};

use super::{Action, Change, Edit, Node, Slot};

const KEYS: [&str; 2] = ["a", "b"];
const ALPHABETS: [&str; 3] = ["abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "αβγδεζηθικλμνξπρστυφχψω"];

/// A kind of container.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With two keys.
    Map,
    /// A list or array.
    List,
    /// A text.
    Text,
    /// A counter.
    Counter,
    /// A tree whose nodes can move.
    Tree,
}

/// The edits that one replica may make. Each value that it writes is new, so that no two are mistaken.
#[derive(Clone, Copy, Debug)]
pub struct Menu {
    /// The document itself.
    pub root: Kind,
    /// What a map or list may hold beside numbers.
    pub nested: &'static [Kind],
    /// What may be added to a counter.
    pub amounts: &'static [f64],
    /// Whether undo and redo are among the edits.
    pub undoes: bool,
    /// Whether an item of a list can be overwritten.
    pub overwrites: bool,
    replica: ReplicaId,
    written: u32,
}

impl Menu {
    /// A document of this kind, which holds these kinds. Undo and redo are among its edits.
    pub const fn new(root: Kind, nested: &'static [Kind]) -> Self {
        Self { root, nested, amounts: &[1.0, -1.0, 2.0], undoes: true, overwrites: false, replica: 0, written: 0 }
    }

    /// The menu of one replica.
    #[must_use]
    pub fn of(self, replica: ReplicaId) -> Self {
        Self { replica, ..self }
    }

    /// One change, two in one transaction, an undo or a redo, for a replica that reads `value`.
    pub fn edit(&mut self, value: &Node, choices: &mut Choices) -> Option<Edit> {
        let count = match choices.below(if self.undoes { 4 } else { 2 })? {
            2 => return Some(Edit::Undo),
            3 => return Some(Edit::Redo),
            more => 1 + more,
        };
        // An edit that turns out impossible uses up no values.
        let (mut menu, mut after, mut changes) = (*self, value.clone(), Vec::new());
        for _ in 0..count {
            let change = menu.change(&mut after, choices)?;
            change.apply_to(&mut after)?;
            changes.push(change);
        }
        *self = menu;
        Some(Edit::Changes(changes, after != *value))
    }

    fn change(&mut self, root: &mut Node, choices: &mut Choices) -> Option<Change> {
        let mut paths = Vec::new();
        containers(root, &mut Vec::new(), &mut paths);
        let path = choices.pick(&paths)?.clone();
        let branches = root.branches();
        let target = path.iter().try_fold(root, Node::child)?;
        let has_counter =
            matches!(target, Node::Conflict(values) if values.iter().any(|value| matches!(value, Node::Counter(_))));
        let action = match target.winner() {
            Node::Map(entries) => {
                let key = *choices.pick(&KEYS)?;
                if entries.contains_key(key) && choices.flip() {
                    Action::Unset(key)
                } else {
                    Action::Set(Slot::Key(key), self.item(choices)?)
                }
            }
            Node::List(items) => match choices.below(2 + usize::from(self.overwrites))? {
                0 => Action::Insert(choices.below(items.len() + 1)?, self.item(choices)?),
                1 => removal(items.len(), choices)?,
                _ => Action::Set(Slot::Index(choices.below(items.len())?), self.item(choices)?),
            },
            Node::Text(text) if choices.flip() => removal(text.chars().count(), choices)?,
            Node::Text(text) => {
                let index = choices.below(text.chars().count() + 1)?;
                Action::Insert(
                    index,
                    Node::Text((0..=choices.below(2)?).map(|_| self.letter()).collect::<Option<_>>()?),
                )
            }
            Node::Branch(label, children) => match choices.below(3)? {
                0 => Action::Insert(choices.below(children.len() + 1)?, Node::Branch(self.number(), Vec::new())),
                1 => Action::Remove(choices.below(children.len())?, 1),
                _ => {
                    let index = choices.below(children.len())?;
                    let below = children[index].branches();
                    // An undo may bring a node back as a copy, whose label then names two.
                    let is_unique = |label: i64| branches.iter().filter(|branch| branch.0 == label).count() == 1;
                    let parents: Vec<_> =
                        branches.iter().filter(|branch| !below.contains(branch) && is_unique(branch.0)).collect();
                    let &(parent, count) = *choices.pick(&parents)?;
                    Action::Move(index, parent, choices.below(count + usize::from(parent != *label))?)
                }
            },
            Node::Number(_) if !has_counter => return None,
            _ => Action::Add(*choices.pick(self.amounts)?),
        };
        Some(Change { path, action })
    }

    fn item(&mut self, choices: &mut Choices) -> Option<Node> {
        Some(match choices.below(self.nested.len() + 1)?.checked_sub(1).map(|kind| self.nested[kind]) {
            None => Node::Number(self.number()),
            Some(Kind::Map) => Node::Map([].into()),
            Some(Kind::List) => Node::List(Vec::new()),
            Some(Kind::Text) => Node::Text(String::new()),
            Some(Kind::Counter) => Node::Counter(0.0),
            Some(Kind::Tree) => return None,
        })
    }

    /// 1, 2, 3 at r0, and 101, 102, 103 at r1.
    fn number(&mut self) -> i64 {
        self.written += 1;
        i64::from(self.written / 100 * 10_000 + self.replica * 100 + self.written % 100)
    }

    fn letter(&mut self) -> Option<char> {
        self.written += 1;
        letter(self.replica, self.written - 1)
    }
}

/// A replica's own letter of this number, from 0. Each is one UTF-16 unit, so every library counts them alike.
/// `None` once they run out.
pub(crate) fn letter(replica: ReplicaId, number: u32) -> Option<char> {
    let own = ALPHABETS.get(replica as usize).and_then(|letters| letters.chars().nth(number as usize));
    own.or_else(|| char::from_u32(0x4E00 + (number + 1) * 64 + replica).filter(|&letter| letter < '\u{A000}'))
}

fn removal(length: usize, choices: &mut Choices) -> Option<Action> {
    let index = choices.below(length)?;
    Some(Action::Remove(index, 1 + choices.below((length - index).min(2))?))
}

/// The path of each thing that can be edited, the root first.
fn containers(node: &mut Node, path: &mut Vec<Slot>, paths: &mut Vec<Vec<Slot>>) {
    if matches!(node, Node::Number(_)) {
        return;
    }
    paths.push(path.clone());
    let slots: Vec<Slot> = match node.winner() {
        Node::Map(_) => KEYS.map(Slot::Key).to_vec(),
        Node::List(items) | Node::Branch(_, items) => (0..items.len()).map(Slot::Index).collect(),
        _ => Vec::new(),
    };
    for slot in slots {
        if let Some(child) = node.child(&slot) {
            path.push(slot);
            containers(child, path, paths);
            path.pop();
        }
    }
}
