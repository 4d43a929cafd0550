//! A family of outlines. Each keeps all its ops, and reads a function of them, so each converges under any delivery.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::Choices;
use serde::{Deserialize, Serialize};

/// What a delete means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Deletes {
    /// The node is gone for good, with whatever is or comes to be inside it.
    #[default]
    ForGood,
    /// The node is in the trash until it is restored. The later of the two wins.
    ToTrash,
    /// It is a move out of the tree, so a later move brings the node back.
    AsMoves,
    /// It yields to any edit in the node that it had not seen.
    UnlessUpdated,
    /// It takes the nodes that it saw, and what others put into those goes to the top.
    OnlyWhatItSaw,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// A delete replaces the node's list with a copy, which lacks what others have added meanwhile.
    CopiesList,
    /// A list goes with what seems to be its last item.
    DropsEmptyList,
    /// A second delete takes the first back.
    Toggles,
    /// An undo takes back the latest op, whoever made it.
    UndoesLatest,
    /// A peer that deletes a node drops the op that made it, and leaves no tombstone.
    NoTombstones,
    /// Once a delete has been sent, it takes the node that was made before its own too.
    TakesNeighbour,
    /// An edit waits for its echo, and is sent only once.
    SendsOnce,
    SaveForgetsTicks,
    SaveForgetsDeletes,
    /// A save leaves out a node that is deleted, and the ops before it too.
    PurgesTooMuch,
    /// A save leaves the writing to the next tick.
    SavesLate,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Design {
    pub deletes: Deletes,
    /// Nodes hold nodes.
    pub nests: bool,
    /// Some nodes have no token of their own.
    pub has_plain_folders: bool,
    pub moves: bool,
    /// A node may be moved into one that is hidden, such as an archive.
    pub moves_out_of_sight: bool,
    /// A node may refer to another, and is then deleted with it.
    pub cascades: bool,
    /// Each node has a last-writer-wins field.
    pub has_fields: bool,
    pub ticks: bool,
    /// An edit picks its node among the newest first.
    pub lists_newest_first: bool,
    /// Every delete calls `discards`, and not only one that removes no token.
    pub deletes_discard: bool,
    pub fault: Option<Fault>,
}

impl Design {
    pub fn any(choices: &mut Choices) -> Self {
        use Deletes::*;
        Self {
            deletes: *choices.pick(&[ForGood, ToTrash, AsMoves, UnlessUpdated, OnlyWhatItSaw]).unwrap(),
            nests: choices.flip() || choices.flip(),
            has_plain_folders: choices.flip(),
            moves: choices.flip(),
            moves_out_of_sight: choices.flip(),
            cascades: choices.flip() && choices.flip(),
            has_fields: choices.flip() && choices.flip(),
            ticks: choices.flip() && choices.flip(),
            lists_newest_first: choices.flip(),
            deletes_discard: choices.flip() && choices.flip(),
            fault: None,
        }
    }

    pub fn with(self, fault: Fault) -> Self {
        Self { fault: Some(fault), ..self }
    }
}

/// A Lamport time, and its author.
pub type Id = (u32, u32);
const ROOT: Id = (0, 0);
const NOWHERE: Id = (0, 1);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Edit {
    Add {
        parent: Id,
        name: Option<char>,
        refers_to: Option<Id>,
    },
    /// It names the ops that it saw.
    Delete(Id, BTreeSet<Id>),
    Restore(Id),
    Move(Id, Id),
    Write(Id, Option<char>),
    Tick(Id),
    /// Takes an op back, or makes it count again.
    Toggle(Id),
}

pub type Ops = BTreeMap<Id, Edit>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    name: Option<char>,
    field: Option<char>,
    ticks: u32,
    children: Vec<Node>,
}

#[derive(Default)]
struct Row {
    parent: Id,
    refers_to: Option<Id>,
    is_deleted: bool,
    /// The ops that have changed it, or anything in it.
    updates: Vec<Id>,
    shown: Node,
}

struct Table(BTreeMap<Id, Row>);

impl Table {
    /// The node itself, and all that hold it.
    fn path(&self, id: Id) -> impl Iterator<Item = Id> + '_ {
        std::iter::successors(Some(id), |id| Some(self.0.get(id)?.parent))
    }

    fn is_shown(&self, id: Id) -> bool {
        let mut needed = vec![id];
        for place in 0.. {
            let Some(&id) = needed.get(place) else { break };
            match self.0.get(&id) {
                Some(row) if !row.is_deleted => {
                    let more = [Some(row.parent), row.refers_to].into_iter().flatten();
                    needed.extend(Vec::from_iter(more.filter(|id| *id != ROOT && !needed.contains(id))));
                }
                _ => return id == ROOT,
            }
        }
        true
    }

    fn children(&self, parent: Id) -> Vec<Node> {
        let rows = self.0.iter().filter(|(id, row)| row.parent == parent && self.is_shown(**id));
        rows.map(|(id, row)| Node { children: self.children(*id), ..row.shown.clone() }).collect()
    }

    fn shown(&self) -> Vec<Id> {
        self.0.keys().copied().filter(|&id| self.is_shown(id)).collect()
    }

    fn change(&mut self, op: Id, node: Id, change: impl FnOnce(&mut Row)) {
        self.0.get_mut(&node).map(change);
        for id in Vec::from_iter(self.path(node)) {
            self.0.entry(id).and_modify(|row| row.updates.push(op));
        }
    }
}

impl Design {
    fn table(&self, ops: &Ops) -> Table {
        let toggles = Vec::from_iter(ops.values().filter(|edit| matches!(edit, Edit::Toggle(_))));
        let counts = |id: &Id| toggles.iter().filter(|edit| ***edit == Edit::Toggle(*id)).count() % 2 == 0;
        let (mut table, mut deletes) = (Table(BTreeMap::new()), Vec::new());
        for (&op, edit) in ops.iter().filter(|(id, _)| counts(id)) {
            match *edit {
                Edit::Add { parent, name, refers_to } => {
                    table.0.insert(
                        op,
                        Row { parent, refers_to, shown: Node { name, ..Node::default() }, ..Row::default() },
                    );
                    table.change(op, op, |_| {});
                }
                Edit::Move(node, to) if table.path(to).all(|id| id != node) => {
                    table.change(op, node, |row| row.parent = to)
                }
                Edit::Write(node, field) => table.change(op, node, |row| row.shown.field = field),
                Edit::Tick(node) => table.change(op, node, |row| row.shown.ticks += 1),
                Edit::Restore(node) => table.change(op, node, |row| row.is_deleted = false),
                Edit::Delete(node, _) if self.deletes == Deletes::ToTrash => {
                    table.change(op, node, |row| row.is_deleted = true)
                }
                Edit::Delete(node, _) if self.deletes == Deletes::AsMoves => {
                    table.change(op, node, |row| row.parent = NOWHERE)
                }
                Edit::Delete(node, ref saw) => deletes.push((op, node, saw)),
                _ => {}
            }
        }
        deletes.into_iter().for_each(|(op, node, saw)| self.delete(&mut table, op, node, saw));
        if self.deletes == Deletes::OnlyWhatItSaw {
            let gone = Vec::from_iter(table.0.iter().filter(|(_, row)| row.is_deleted).map(|(id, _)| *id));
            table.0.values_mut().filter(|row| gone.contains(&row.parent)).for_each(|row| row.parent = ROOT);
        }
        table
    }

    fn delete(&self, table: &mut Table, op: Id, node: Id, saw: &BTreeSet<Id>) {
        let Some(parent) = table.0.get(&node).map(|row| row.parent) else { return };
        let siblings = Vec::from_iter(table.0.iter().filter(|(_, row)| row.parent == parent).map(|(id, _)| *id));
        let unseen = siblings.iter().copied().filter(|id| !saw.contains(id) && id.0 <= op.0);
        let was_last = siblings.iter().all(|id| *id == node || !saw.contains(id));
        let mut doomed = vec![node];
        match (self.deletes, self.fault) {
            (Deletes::UnlessUpdated, _) => doomed.retain(|_| table.0[&node].updates.iter().all(|id| saw.contains(id))),
            (Deletes::OnlyWhatItSaw, _) => doomed = Vec::from_iter(saw.iter().copied()),
            (_, Some(Fault::CopiesList)) => doomed.extend(unseen),
            (_, Some(Fault::DropsEmptyList)) => doomed.extend(unseen.filter(|_| was_last)),
            _ => {}
        }
        for id in doomed {
            table
                .0
                .entry(id)
                .and_modify(|row| row.is_deleted = !(row.is_deleted && self.fault == Some(Fault::Toggles)));
        }
    }

    pub fn read(&self, ops: &Ops) -> Vec<Node> {
        self.table(ops).children(ROOT)
    }

    /// An edit by `author`, who has `ops`.
    pub fn edit(&self, ops: &Ops, author: u32, choices: &mut Choices) -> Option<(Id, Edit)> {
        let table = self.table(ops);
        let (mut shown, id) = (table.shown(), next_id(ops, author));
        if self.lists_newest_first {
            shown.reverse();
        }
        let edit = self.choose(ops, &table, &shown, choices)?;
        let mut after = ops.clone();
        after.insert(id, edit.clone());
        let after = self.table(&after);
        let hidden = Vec::from_iter(shown.iter().filter(|&&id| !after.is_shown(id)).map(|id| &table.0[id].shown));
        let hides_no_token = !hidden.is_empty() && hidden.iter().all(|node| node.name.or(node.field).is_none());
        if hides_no_token || matches!(edit, Edit::Write(..)) || (self.deletes_discard && !hidden.is_empty()) {
            choices.discards();
        }
        Some((id, edit))
    }

    fn choose(&self, ops: &Ops, table: &Table, shown: &[Id], choices: &mut Choices) -> Option<Edit> {
        let places = Vec::from_iter([ROOT].into_iter().chain(shown.iter().copied().filter(|_| self.nests)));
        let menu = [
            ("add", true),
            ("delete", true),
            ("move", self.moves && self.nests),
            ("restore", self.deletes == Deletes::ToTrash),
            ("write", self.has_fields),
            ("tick", self.ticks),
        ];
        let menu = Vec::from_iter(menu.into_iter().filter(|(_, is_there)| *is_there).map(|(verb, _)| verb));
        Some(match *choices.pick(&menu)? {
            "add" => {
                let parent = *choices.pick(&places)?;
                let refers_to = if self.cascades && choices.flip() { Some(*choices.pick(shown)?) } else { None };
                let name = (!(self.has_plain_folders && choices.flip())).then(|| choices.token());
                Edit::Add { parent, name, refers_to }
            }
            "delete" => {
                let node = *choices.pick(shown)?;
                let is_named = |id: &Id| self.deletes != Deletes::OnlyWhatItSaw || table.path(*id).any(|id| id == node);
                Edit::Delete(node, ops.keys().copied().filter(is_named).collect())
            }
            "move" => {
                let all = Vec::from_iter([ROOT].into_iter().chain(table.0.keys().copied()));
                Edit::Move(*choices.pick(shown)?, *choices.pick(if self.moves_out_of_sight { &all } else { &places })?)
            }
            "restore" => {
                Edit::Restore(*choices.pick(&Vec::from_iter(table.0.iter().filter(|(_, row)| row.is_deleted)))?.0)
            }
            "write" => Edit::Write(*choices.pick(shown)?, (!choices.flip()).then(|| choices.token())),
            _ => Edit::Tick(*choices.pick(shown)?),
        })
    }

    /// The op that takes back `edit`, or brings it back.
    pub fn undo(&self, ops: &Ops, author: u32, edit: Id) -> (Id, Edit) {
        let edits = ops.iter().filter(|(_, edit)| !matches!(edit, Edit::Toggle(_)));
        let latest =
            edits.map(|(id, _)| *id).next_back().filter(|id| id.1 != author && self.fault == Some(Fault::UndoesLatest));
        (next_id(ops, author), Edit::Toggle(latest.unwrap_or(edit)))
    }
}

fn next_id(ops: &Ops, author: u32) -> Id {
    (ops.last_key_value().map_or(1, |(id, _)| id.0 + 1), author)
}
