//! A loro document with its undo manager.

use std::sync::LazyLock;

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen};
use crdtcheck_adapters::peers::{Direction, LoroPeer, Peer};
use loro::{Container, LoroCounter, LoroList, LoroMap, LoroResult, LoroText, LoroTree};
use loro::{LoroValue, TreeParentId, ValueOrContainer};

use super::Sent;
use super::document::{self, Action, Change, Edit, Kind, Menu, Node, Slot};

type Op = Sent<Edit, Vec<u8>>;

static EMPTY: LazyLock<<LoroPeer as Peer>::Start> = LazyLock::new(|| LoroPeer::starting_state(|_| {}));

/// One replica of a loro document.
pub struct Loro {
    root: Container,
    peer: LoroPeer,
    id: ReplicaId,
    menu: Menu,
    failed_undo: Option<String>,
    /// An edit has moved along the undo stack and made no op, so the stack's top is not what the harness takes it for.
    is_out_of_step: bool,
}

impl Loro {
    /// An empty document of the kind that `menu` says.
    pub fn new(id: ReplicaId, menu: Menu) -> Self {
        Self::around(LoroPeer::open(&EMPTY, id, None), id, menu.of(id))
    }

    /// After `import_batch` loro's undo manager misses the next edit. The adapter takes a new manager then,
    /// and this one does not.
    pub(crate) fn with_one_manager(id: ReplicaId, menu: Menu) -> Self {
        let mut replica = Self::new(id, menu);
        replica.peer.renews_manager = false;
        replica
    }

    fn around(peer: LoroPeer, id: ReplicaId, menu: Menu) -> Self {
        let doc = peer.document();
        let root = match menu.root {
            Kind::Map => Container::Map(doc.get_map("root")),
            Kind::List => Container::List(doc.get_list("root")),
            Kind::Text => Container::Text(doc.get_text("root")),
            Kind::Counter => Container::Counter(doc.get_counter("root")),
            Kind::Tree => Container::Tree(doc.get_tree("root")),
        };
        Self { root, peer, id, menu, failed_undo: None, is_out_of_step: false }
    }

    /// `None`: that stack is empty.
    fn undo_or_redo(&mut self, direction: Direction) -> Option<Vec<Op>> {
        let deed = if direction == Direction::Undo { Edit::Undo } else { Edit::Redo };
        match self.peer.undo_or_redo(direction)? {
            Ok(wire) => Some(Vec::from_iter(wire.map(|wire| Sent { deed, wire }))),
            Err(error) => {
                self.failed_undo = Some(format!("{deed:?} fails with {error}"));
                Some(Vec::new())
            }
        }
    }

    fn travel_as_edit(&mut self, direction: Direction) -> Option<Op> {
        let op = self.undo_or_redo(direction)?.pop();
        self.is_out_of_step |= op.is_none();
        op
    }
}

fn change_in(root: &Container, Change { path, action }: &Change) -> LoroResult<()> {
    if let Container::Tree(tree) = root {
        return change_tree(tree, path, action);
    }
    let target = path.iter().try_fold(root.clone(), |parent, slot| match (parent, slot) {
        (Container::Map(map), Slot::Key(key)) => map.get(key)?.into_container().ok(),
        (Container::List(list), Slot::Index(index)) => list.get(*index)?.into_container().ok(),
        _ => None,
    });
    match (target.expect("the path was read from the document"), action) {
        (Container::Map(map), Action::Set(Slot::Key(key), Node::Number(number))) => map.insert(key, *number),
        (Container::Map(map), Action::Set(Slot::Key(key), empty)) => {
            map.insert_container(key, container(empty)).map(drop)
        }
        (Container::Map(map), Action::Unset(key)) => map.delete(key),
        (Container::List(list), Action::Insert(index, Node::Number(number))) => list.insert(*index, *number),
        (Container::List(list), Action::Insert(index, empty)) => {
            list.insert_container(*index, container(empty)).map(drop)
        }
        (Container::List(list), &Action::Remove(index, count)) => list.delete(index, count),
        (Container::Text(text), Action::Insert(index, Node::Text(new))) => text.insert(*index, new),
        (Container::Text(text), &Action::Remove(index, count)) => text.delete(index, count),
        (Container::Counter(counter), Action::Add(amount)) => counter.increment(*amount),
        _ => panic!("the menu offers a change that loro does not have"),
    }
}

fn container(empty: &Node) -> Container {
    match empty {
        Node::List(_) => Container::List(LoroList::new()),
        Node::Text(_) => Container::Text(LoroText::new()),
        Node::Counter(_) => Container::Counter(LoroCounter::new()),
        _ => Container::Map(LoroMap::new()),
    }
}

fn change_tree(tree: &LoroTree, path: &[Slot], action: &Action) -> LoroResult<()> {
    let child = |parent: TreeParentId, index: usize| tree.children(parent).expect("the parent was read")[index];
    let parent = path.iter().fold(TreeParentId::Root, |parent, slot| match slot {
        Slot::Index(index) => child(parent, *index).into(),
        Slot::Key(_) => panic!("a tree has no keys"),
    });
    match *action {
        Action::Insert(index, Node::Branch(label, _)) => {
            tree.get_meta(tree.create_at(parent, index)?)?.insert("label", label)
        }
        Action::Remove(index, _) => tree.delete(child(parent, index)),
        Action::Move(index, to, place) => {
            let new_parent =
                tree.get_nodes(false).into_iter().map(|node| node.id).find(|&id| label(tree, id.into()) == to);
            tree.mov_to(child(parent, index), new_parent.filter(|_| to != 0), place)
        }
        _ => panic!("the menu offers a change that a tree does not have"),
    }
}

/// 0 for the root, and −1 for a node that has lost its label.
fn label(tree: &LoroTree, node: TreeParentId) -> i64 {
    let TreeParentId::Node(id) = node else { return 0 };
    let value = tree.get_meta(id).ok().and_then(|meta| meta.get("label")?.into_value().ok());
    value.and_then(|value| value.into_i64().ok()).unwrap_or(-1)
}

fn read_branch(tree: &LoroTree, node: TreeParentId) -> Node {
    let children = tree.children(node).unwrap_or_default();
    Node::Branch(label(tree, node), children.into_iter().map(|child| read_branch(tree, child.into())).collect())
}

fn read(value: ValueOrContainer) -> Node {
    match value {
        ValueOrContainer::Value(LoroValue::I64(number)) => Node::Number(number),
        ValueOrContainer::Container(Container::Map(map)) => {
            Node::Map(map.keys().filter_map(|key| Some((key.to_string(), read(map.get(&key)?)))).collect())
        }
        ValueOrContainer::Container(Container::List(list)) => {
            Node::List((0..list.len()).filter_map(|index| list.get(index)).map(read).collect())
        }
        ValueOrContainer::Container(Container::Text(text)) => Node::Text(text.to_string()),
        ValueOrContainer::Container(Container::Counter(counter)) => Node::Counter(counter.get()),
        ValueOrContainer::Container(Container::Tree(tree)) => read_branch(&tree, TreeParentId::Root),
        other => panic!("loro holds {other:?}, which nobody wrote"),
    }
}

impl Replica for Loro {
    type Op = Op;
    type Value = Node;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.menu.edit(&self.value(), choices)?;
        let changes = match &deed {
            Edit::Changes(changes, _) => changes,
            Edit::Undo => return self.travel_as_edit(Direction::Undo),
            Edit::Redo => return self.travel_as_edit(Direction::Redo),
        };
        let wire = self.peer.change(|_| {
            let changed = changes.iter().try_for_each(|change| change_in(&self.root, change));
            changed.expect("loro refuses an edit that fits its document");
        })?;
        Some(Sent { deed, wire })
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.peer.receive(&[&op.wire])
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.peer.receive(&Vec::from_iter(ops.iter().map(|op| &op.wire[..])))
    }

    fn value(&self) -> Node {
        read(ValueOrContainer::Container(self.root.clone()))
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        // A new manager has rightly forgotten. An old one that says so has lost a step.
        let nothing = (!self.peer.renews_manager).then(Vec::new);
        (op.deed.is_undoable() && !self.is_out_of_step).then(|| self.undo_or_redo(Direction::Undo).or(nothing))?
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        (!self.is_out_of_step).then(|| self.undo_or_redo(Direction::Redo))?
    }

    fn invariant(&self) -> Result<(), String> {
        self.failed_undo.clone().map_or(Ok(()), Err)
    }

    fn delivery() -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn buffers_early_ops() -> bool {
        true
    }

    fn specification(seen: &Seen<'_, Op, Node>, value: &Node) -> Result<(), String> {
        document::specification(seen, value)
    }

    /// An undo manager is not saved, so this is only for a menu without undo.
    fn reload(&self) -> Option<Self> {
        let mut loaded = (!self.menu.undoes).then(|| LoroPeer::open(&EMPTY, self.id, Some(&self.peer.save())))?;
        // A snapshot leaves out the updates that still wait for others.
        let waiting = self.peer.document().export_pending_updates().expect("loro cannot export its pending updates");
        if let Some(waiting) = waiting {
            loaded.receive(&[&waiting]).expect("loro refuses its own pending updates");
        }
        Some(Self::around(loaded, self.id, self.menu))
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let mut joiner = self.peer.fork(&EMPTY, id);
        joiner.renews_manager = self.peer.renews_manager;
        Some(Self::around(joiner, id, self.menu.of(id)))
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.peer.merge(&other.peer).expect("loro refuses another replica's state");
        true
    }
}
