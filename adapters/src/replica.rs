//! An app as a replica, for any library.

use std::sync::Arc;

use crdtcheck::{Choices, Delivery, Labelled, Refused, Replica, ReplicaId};

use crate::App;
use crate::library::{Direction, Document, Peer};
use crate::value::Value;

#[derive(Clone)]
pub struct Update {
    bytes: Vec<u8>,
    /// Undo managers pass over an edit that changed nothing, and take back the one before.
    is_undoable: bool,
}

type Op = Labelled<Update>;

pub struct AppReplica<D: Document> {
    peer: D::Peer,
    id: ReplicaId,
    app: Arc<App<D>>,
    replies: Vec<Op>,
}

fn plain(label: &str, bytes: Vec<u8>) -> Op {
    Labelled::new(label, Update { bytes, is_undoable: false })
}

impl<D: Document> AppReplica<D> {
    pub fn open(app: &Arc<App<D>>, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        Self { peer: D::Peer::open(&app.start, id, saved), id, app: Arc::clone(app), replies: Vec::new() }
    }

    fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused> {
        let reply = self.peer.receive(updates)?;
        self.replies.extend(reply.map(|bytes| plain("the library's clean-up", bytes)));
        Ok(())
    }

    fn travel(&mut self, direction: Direction, label: &str) -> Option<Vec<Op>> {
        Some(Vec::from_iter(self.peer.travel(direction)?.map(|bytes| plain(label, bytes))))
    }
}

impl<D: Document> Replica for AppReplica<D> {
    type Op = Op;
    type Value = Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let (before, mut words) = (self.app.undoes.then(|| self.peer.read()), None);
        let bytes = self.peer.change(|document| words = (self.app.edit)(document, choices))?;
        let words = words.expect("an edit changed the document and then gave `None`; draw before you change it");
        let is_undoable = before.is_some_and(|before| before != self.peer.read());
        Some(Labelled::new(words, Update { bytes, is_undoable }))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.receive(&[&op.bytes])
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.receive(&Vec::from_iter(ops.iter().map(|op| &op.bytes[..])))
    }

    fn value(&self) -> Value {
        self.peer.read()
    }

    fn invariant(&self) -> Result<(), String> {
        self.app.invariant.as_ref().map_or(Ok(()), |invariant| invariant(self.peer.document()))
    }

    fn delivery() -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn reload(&self) -> Option<Self> {
        self.join(self.id)
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.receive(&[&other.peer.save()]).expect("the library refuses a state that it saved");
        true
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        Some(Self::open(&self.app, id, Some(&self.peer.save())))
    }

    fn replies(&mut self) -> Vec<Op> {
        std::mem::take(&mut self.replies)
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        op.is_undoable.then(|| self.travel(Direction::Undo, "undo"))?
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.travel(Direction::Redo, "redo")
    }
}
