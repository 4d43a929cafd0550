//! A folder of notes that can be pinned. Every version converges, and two of them lose or double a note.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, Model, OpId, Refused};

/// How it is modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notebook {
    /// The folder is there from the start, and a pin is a flag.
    Right,
    /// Whoever adds a first note creates the folder, and of two folders one wins. That takes 2 ops.
    LazyFolder,
    /// To pin a note removes it and adds a pinned copy. That takes 3 ops: a note, and two pins.
    PinsByCopy,
}

/// An edit of the notebook.
#[derive(Clone, Debug)]
pub enum Op {
    /// A new note.
    Add(OpId, Note),
    /// Pins the note with this id.
    Pin(OpId),
    /// Removes the first id, and adds a pinned note under the second.
    Replace(OpId, OpId, Note),
}

/// Its text is a token.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    folder: Option<OpId>,
    text: char,
}

/// All the notes that were ever added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    all: BTreeMap<OpId, Note>,
    pinned: BTreeSet<OpId>,
    removed: BTreeSet<OpId>,
}

impl Notes {
    fn folder(&self) -> Option<OpId> {
        self.all.values().filter_map(|note| note.folder).max()
    }

    fn shown(&self) -> impl Iterator<Item = (OpId, Note)> {
        let folder = self.folder();
        let is_shown = move |(id, note): &(OpId, Note)| note.folder == folder && !self.removed.contains(id);
        self.all.iter().map(|(id, note)| (*id, *note)).filter(is_shown)
    }
}

impl Model for Notebook {
    type State = Notes;
    type Op = Op;
    /// Each note's text, and whether it is pinned.
    type Value = Vec<(char, bool)>;

    fn initial(&self) -> Notes {
        Notes::default()
    }

    fn prepare(&self, notes: &Notes, id: OpId, choices: &mut Choices) -> Option<Op> {
        if !choices.flip() {
            let folder = notes.folder().or((*self == Self::LazyFolder).then_some(id));
            return Some(Op::Add(id, Note { folder, text: choices.token() }));
        }
        let &(old, note) = choices.pick(&Vec::from_iter(notes.shown()))?;
        Some(if *self == Self::PinsByCopy { Op::Replace(old, id, note) } else { Op::Pin(old) })
    }

    fn apply(&self, notes: &mut Notes, op: &Op) -> Result<(), Refused> {
        match *op {
            Op::Add(id, note) => _ = notes.all.insert(id, note),
            Op::Pin(id) => _ = notes.pinned.insert(id),
            Op::Replace(old, new, note) => {
                notes.removed.insert(old);
                notes.all.insert(new, note);
                notes.pinned.insert(new);
            }
        }
        Ok(())
    }

    fn value(&self, notes: &Notes) -> Self::Value {
        notes.shown().map(|(id, note)| (note.text, notes.pinned.contains(&id))).collect()
    }
}
