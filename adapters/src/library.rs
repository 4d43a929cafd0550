//! What an adapter needs of a library.

use crdtcheck::{Refused, ReplicaId};

use crate::value::Value;

/// A library's own document type: `yrs::Doc`, `loro::LoroDoc` or `automerge::AutoCommit`.
pub trait Document: Opens {}

/// The id under which the starting document is made. No replica has it.
pub const FOUNDER: ReplicaId = 64;

pub trait Opens: Sized + 'static {
    type Peer: Peer<Document = Self>;
}

/// A document, with all that the library keeps beside it. Ids and time are fixed, so that a history can be played again.
pub trait Peer: Sized {
    type Document;
    /// What every replica starts from.
    type Start: Send + Sync;

    /// Whether the library has an undo.
    const UNDOES: bool;

    fn found(start: impl FnOnce(&mut Self::Document)) -> Self::Start;
    /// A replica with a saved state, or else a new one.
    fn open(start: &Self::Start, id: ReplicaId, saved: Option<&[u8]>) -> Self;
    fn document(&self) -> &Self::Document;
    /// Makes one step of the undo stack. `None`: nothing changed.
    fn change(&mut self, edit: impl FnOnce(&mut Self::Document)) -> Option<Vec<u8>>;
    /// Gives the update that the library made in answer, if any.
    fn receive(&mut self, updates: &[&[u8]]) -> Result<Option<Vec<u8>>, Refused>;
    fn save(&self) -> Vec<u8>;
    fn read(&self) -> Value;

    /// `None`: that stack is empty. Else the update, if the step made one.
    fn travel(&mut self, _: Direction) -> Option<Option<Vec<u8>>> {
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}
