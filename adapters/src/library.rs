//! What an adapter needs of a library.

use crdtcheck::{Refused, ReplicaId};

use crate::known_bugs::Recogniser;
use crate::value::Value;

/// A library's own document type: `yrs::Doc`, `loro::LoroDoc` or `automerge::AutoCommit`.
///
/// You do not implement it. Name it to share settings among apps:
///
/// ```
/// use crdtcheck_adapters::{App, Document};
///
/// fn check_without_undo<D: Document>(app: App<D>) {
///     app.without_undo().check();
/// }
/// ```
pub trait Document: Opens {}

/// The id under which the starting document is made. No replica has it.
pub const FOUNDER: ReplicaId = 64;

/// The id under which a replica makes a starting document of its own.
pub fn founder_for(id: ReplicaId) -> ReplicaId {
    FOUNDER + 1 + id
}

/// The id that a library gets for a replica. A large one is as the library would draw it, but the same every time.
pub fn library_id(id: ReplicaId, is_large: bool) -> u64 {
    const SCATTERS_BITS: u64 = 0x9E37_79B9_7F4A_7C15;
    (u64::from(id) + 1).wrapping_mul(if is_large { SCATTERS_BITS } else { 1 })
}

pub trait Opens: Sized + 'static {
    type Peer: Peer<Document = Self>;
}

/// A document, with all that the library keeps beside it. Ids and time are fixed, so that a history can be played again.
pub trait Peer: Sized {
    /// The library's own type.
    type Document;
    /// What every replica starts from.
    type Start: Send + Sync;

    /// Whether the library has an undo.
    const UNDOES: bool;
    /// Whether it can forget what only stable updates needed.
    const COMPACTS: bool;

    /// Makes the starting document.
    fn starting_state(start: impl FnOnce(&mut Self::Document)) -> Self::Start;
    /// A replica with a saved state, or else a new one.
    fn open(start: &Self::Start, id: ReplicaId, saved: Option<&[u8]>) -> Self;
    /// For reading.
    fn document(&self) -> &Self::Document;
    /// For what reads the document through `&mut`. An edit goes through `change`.
    fn document_mut(&mut self) -> &mut Self::Document;
    /// Makes one step of the undo stack. `None`: nothing changed.
    fn change(&mut self, edit: impl FnOnce(&mut Self::Document)) -> Option<Vec<u8>>;
    /// Others' updates, in one call.
    fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused>;
    /// The whole state.
    fn save(&self) -> Vec<u8>;
    /// What its user sees.
    fn read(&self) -> Value;

    /// Replicas then open empty, and each has to get the update of [`own_start`](Self::own_start).
    fn share_no_start(start: &mut Self::Start);
    /// An update that makes what the starting document has, as if this replica had run `start` itself. `None`: it is empty.
    fn own_start(start: &Self::Start, id: ReplicaId) -> Option<Vec<u8>>;
    /// Replicas then get ids as large as those that the library draws.
    fn use_large_ids(start: &mut Self::Start);
    /// What recognises the library's own bugs.
    fn known_bugs(start: &Self::Start) -> Option<Recogniser>;

    /// How many steps the undo stack has. `None`: every edit is put on it.
    fn undo_depth(&self) -> Option<usize> {
        None
    }

    /// Replicas then get no undo manager, which would change what their documents keep.
    fn forgo_undo(_: &mut Self::Start) {}

    /// The updates that the library has made by itself, on receiving or on being opened, since it was last asked.
    fn clean_ups(&mut self) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// Takes in the whole state of `other`.
    fn merge(&mut self, other: &Self) -> Result<(), Refused> {
        self.receive(&[&other.save()])
    }

    /// The same, by asking `other` only for what this one lacks, as a provider does when it connects.
    fn catch_up(&mut self, other: &Self) -> Result<(), Refused> {
        self.merge(other)
    }

    /// A replica with another id and this one's state.
    fn fork(&self, start: &Self::Start, id: ReplicaId) -> Self {
        Self::open(start, id, Some(&self.save()))
    }

    /// Gives another replica if it takes a new document to forget.
    fn compact(&mut self, _: &Self::Start, _stable: &[&[u8]]) -> Option<Self> {
        None
    }

    /// `None`: that stack is empty. Else the update, if the step made one, or the name of the library's error.
    fn undo_or_redo(&mut self, _: Direction) -> Option<Result<Option<Vec<u8>>, String>> {
        None
    }
}

/// Along the undo stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Back.
    Undo,
    /// Forth.
    Redo,
}
