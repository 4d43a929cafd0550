//! An app as a replica, for any library.

use std::sync::Arc;

use crdtcheck::{Choices, Delivery, Labelled, Refused, Replica, ReplicaId};

use crate::library::{Direction, Document, Peer};
use crate::value::Value;

type Edit<D> = dyn Fn(&mut D, &mut Choices) -> Option<String> + Send + Sync;
type Invariant<D> = dyn Fn(&D) -> Result<(), String> + Send + Sync;
type View<D> = Box<dyn FnMut(&mut D) -> Result<(), String>>;
type MakeView<D> = dyn Fn(&mut D) -> View<D> + Send + Sync;

/// What every replica of an app shares.
pub struct Parts<D: Document> {
    pub start: <D::Peer as Peer>::Start,
    pub edit: Box<Edit<D>>,
    pub invariant: Option<Box<Invariant<D>>>,
    pub views: Vec<Box<MakeView<D>>>,
    pub undoes: bool,
}

#[derive(Clone)]
pub struct Update {
    bytes: Vec<u8>,
    /// Undo managers pass over an edit that changed nothing, and take back the one before.
    is_undoable: bool,
}

type Op = Labelled<Update>;

pub struct AppReplica<D: Document> {
    // Fields are dropped in order, and a view may refer to the document.
    views: Vec<View<D>>,
    /// What the views said after the last step.
    verdict: Result<(), String>,
    peer: D::Peer,
    id: ReplicaId,
    app: Arc<Parts<D>>,
}

fn plain(label: &str, bytes: Vec<u8>) -> Op {
    Labelled::new(label, Update { bytes, is_undoable: false })
}

impl<D: Document> AppReplica<D> {
    pub fn new(app: &Arc<Parts<D>>, id: ReplicaId) -> Self {
        Self::around(app, id, D::Peer::open(&app.start, id, None))
    }

    fn around(app: &Arc<Parts<D>>, id: ReplicaId, mut peer: D::Peer) -> Self {
        let views = app.views.iter().map(|open| open(peer.document_mut())).collect();
        let mut replica = Self { views, verdict: Ok(()), peer, id, app: Arc::clone(app) };
        replica.refresh();
        replica
    }

    fn refresh(&mut self) {
        self.verdict = self.views.iter_mut().try_for_each(|view| view(self.peer.document_mut()));
    }

    fn undo_or_redo(&mut self, direction: Direction, label: &str) -> Option<Vec<Op>> {
        let update =
            self.peer.undo_or_redo(direction)?.unwrap_or_else(|error| panic!("the {label} fails with {error}"));
        self.refresh();
        Some(Vec::from_iter(update.map(|bytes| plain(label, bytes))))
    }
}

fn updates(ops: &[Op]) -> Vec<&[u8]> {
    ops.iter().map(|op| &op.bytes[..]).collect()
}

impl<D: Document> Replica for AppReplica<D> {
    type Op = Op;
    type Value = Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let (before, mut words) = (self.app.undoes.then(|| self.peer.read()), None);
        let bytes = self.peer.change(|document| words = (self.app.edit)(document, choices))?;
        let words = words.expect("an edit changed the document and then gave `None`; draw before you change it");
        let is_undoable = before.is_some_and(|before| before != self.peer.read());
        self.refresh();
        Some(Labelled::new(words, Update { bytes, is_undoable }))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.apply_batch(std::slice::from_ref(op))
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.peer.receive(&updates(ops))?;
        self.refresh();
        Ok(())
    }

    fn value(&self) -> Value {
        self.peer.read()
    }

    fn invariant(&self) -> Result<(), String> {
        self.verdict.clone()?;
        self.app.invariant.as_ref().map_or(Ok(()), |invariant| invariant(self.peer.document()))
    }

    fn delivery() -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn reload(&self) -> Option<Self> {
        let loaded = D::Peer::open(&self.app.start, self.id, Some(&self.peer.save()));
        Some(Self::around(&self.app, self.id, loaded))
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.peer.merge(&other.peer).expect("the library refuses another replica's state");
        self.refresh();
        true
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        Some(Self::around(&self.app, id, self.peer.fork(&self.app.start, id)))
    }

    fn compact(&mut self, stable: &[Op]) {
        match self.peer.compact(&self.app.start, &updates(stable)) {
            Some(peer) => *self = Self::around(&self.app, self.id, peer),
            None => self.refresh(),
        }
    }

    fn replies(&mut self) -> Vec<Op> {
        self.peer.clean_ups().into_iter().map(|bytes| plain("the library's clean-up", bytes)).collect()
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        op.is_undoable.then(|| self.undo_or_redo(Direction::Undo, "undo"))?
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.undo_or_redo(Direction::Redo, "redo")
    }
}
