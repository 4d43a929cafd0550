//! An app as a replica, for any library.

use std::any::Any;
use std::fmt::{self, Debug};
use std::sync::{Arc, OnceLock};

use crdtcheck::{Choices, Delivery, Labelled, Refused, Replica, ReplicaId, Seen};

use crate::library::{Direction, Document, Peer};
use crate::value::Value;

type Edit<D> = dyn Fn(&mut D, &mut Choices) -> Option<String> + Send + Sync;
type Invariant<D> = dyn Fn(&D) -> Result<(), String> + Send + Sync;
type View<D> = Box<dyn FnMut(&mut D) -> Result<(), String>>;
type MakeView<D> = dyn Fn(&mut D) -> View<D> + Send + Sync;

type Setup<D> = dyn Fn(&mut D) -> Box<dyn Any> + Send + Sync;
type Judge = dyn Fn(&Seen<'_, Op, Value>, &Value) -> Result<(), String> + Send + Sync;

#[derive(Clone)]
pub struct Specification(pub Arc<Judge>);

/// What every replica of an app shares.
pub struct Parts<D: Document> {
    pub start: <D::Peer as Peer>::Start,
    pub edit: Box<Edit<D>>,
    pub setups: Vec<Box<Setup<D>>>,
    /// By replica, where each runs `start` itself. Each is made once, since a library may copy a map in any order.
    pub own_starts: Option<Vec<OnceLock<Option<Vec<u8>>>>>,
    pub invariant: Option<Box<Invariant<D>>>,
    pub specification: Option<Specification>,
    pub views: Vec<Box<MakeView<D>>>,
    pub undoes: bool,
}

/// What one step of an app sends to the other replicas.
#[derive(Clone)]
pub struct Update {
    bytes: Vec<u8>,
    /// Undo managers pass over an edit that changed nothing, and take back the one before.
    is_undoable: bool,
    /// `Replica::specification` has no replica to ask for it.
    specification: Option<Specification>,
}

impl Debug for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an update of {} bytes", self.bytes.len())
    }
}

/// How far a replica has come, where each runs `start` itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// The replica's document is empty, which no part of the app expects.
    Blank,
    /// The replica has others' content, and has yet to send its own start.
    Filled,
    Started,
}

type Op = Labelled<Update>;

pub struct AppReplica<D: Document> {
    // Fields are dropped in order, and a view may refer to the document.
    views: Vec<View<D>>,
    kept: Vec<Box<dyn Any>>,
    stage: Stage,
    /// What the views said after the last step.
    verdict: Result<(), String>,
    peer: D::Peer,
    id: ReplicaId,
    app: Arc<Parts<D>>,
}

impl<D: Document> AppReplica<D> {
    pub fn new(app: &Arc<Parts<D>>, id: ReplicaId) -> Self {
        let stage = if app.own_starts.is_some() { Stage::Blank } else { Stage::Started };
        Self::around(app, id, D::Peer::open(&app.start, id, None), stage)
    }

    fn around(app: &Arc<Parts<D>>, id: ReplicaId, peer: D::Peer, stage: Stage) -> Self {
        let (views, kept, app) = (Vec::new(), Vec::new(), Arc::clone(app));
        let mut replica = Self { views, kept, stage: Stage::Blank, verdict: Ok(()), peer, id, app };
        replica.advance_to(stage);
        replica
    }

    /// The app is set up as soon as the document has content.
    fn advance_to(&mut self, stage: Stage) {
        if self.stage == Stage::Blank && stage != Stage::Blank {
            self.kept = self.app.setups.iter().map(|setup| setup(self.peer.document_mut())).collect();
            self.views = self.app.views.iter().map(|open| open(self.peer.document_mut())).collect();
        }
        self.stage = self.stage.max(stage);
        self.refresh();
    }

    fn refresh(&mut self) {
        self.verdict = self.views.iter_mut().try_for_each(|view| view(self.peer.document_mut()));
    }

    fn op(&self, label: impl Into<String>, bytes: Vec<u8>, is_undoable: bool) -> Op {
        Labelled::new(label.into(), Update { bytes, is_undoable, specification: self.app.specification.clone() })
    }

    fn start(&mut self) -> Option<Op> {
        let made = &self.app.own_starts.as_ref()?[self.id as usize];
        let bytes = made.get_or_init(|| D::Peer::own_start(&self.app.start, self.id)).clone()?;
        self.peer.receive(&[&bytes]).expect("the library refuses a copy of the starting document");
        self.advance_to(Stage::Started);
        Some(self.op("start", bytes, false))
    }

    fn undo_or_redo(&mut self, direction: Direction, label: &str) -> Option<Vec<Op>> {
        let update =
            self.peer.undo_or_redo(direction)?.unwrap_or_else(|error| panic!("the {label} fails with {error}"));
        self.refresh();
        Some(Vec::from_iter(update.map(|bytes| self.op(label, bytes, false))))
    }
}

fn updates(ops: &[Op]) -> Vec<&[u8]> {
    ops.iter().map(|op| &op.bytes[..]).collect()
}

impl<D: Document> Replica for AppReplica<D> {
    type Op = Op;
    type Value = Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        if self.stage != Stage::Started {
            return self.start();
        }
        let before = (self.app.undoes || choices.are_tokens_counted()).then(|| self.peer.read());
        let (depth, mut words) = (self.peer.undo_depth(), None);
        let bytes = self.peer.change(|document| words = (self.app.edit)(document, choices))?;
        let words = words.expect("an edit changed the document and then gave `None`; draw before you change it");
        let values = before.map(|before| (before, self.peer.read()));
        if values.as_ref().is_some_and(|(before, after)| after.has_less_than(before)) {
            choices.note_removal();
        }
        let is_tracked = depth.is_none() || self.peer.undo_depth() != depth;
        let is_undoable = is_tracked && values.is_some_and(|(before, after)| before != after);
        self.refresh();
        Some(self.op(words, bytes, is_undoable))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.apply_batch(std::slice::from_ref(op))
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.peer.receive(&updates(ops))?;
        self.advance_to(Stage::Filled);
        Ok(())
    }

    fn value(&self) -> Value {
        self.peer.read()
    }

    fn invariant(&self) -> Result<(), String> {
        self.verdict.clone()?;
        let invariant = self.app.invariant.as_ref().filter(|_| self.stage != Stage::Blank);
        invariant.map_or(Ok(()), |invariant| invariant(self.peer.document()))
    }

    fn specification(seen: &Seen<'_, Op, Value>, value: &Value) -> Result<(), String> {
        let specification = seen.ops().find_map(|op| op.specification.as_ref());
        specification.map_or(Ok(()), |Specification(judge)| judge(seen, value))
    }

    fn delivery() -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn reload(&self) -> Option<Self> {
        let loaded = D::Peer::open(&self.app.start, self.id, Some(&self.peer.save()));
        Some(Self::around(&self.app, self.id, loaded, self.stage))
    }

    fn merge(&mut self, other: &Self) -> bool {
        let merged = if self.id > other.id { self.peer.catch_up(&other.peer) } else { self.peer.merge(&other.peer) };
        merged.expect("the library refuses another replica's state");
        self.advance_to(other.stage.min(Stage::Filled));
        true
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        // A device that is handed a document does not make one.
        let stage = if self.stage == Stage::Blank { Stage::Blank } else { Stage::Started };
        Some(Self::around(&self.app, id, self.peer.fork(&self.app.start, id), stage))
    }

    fn compact(&mut self, stable: &[Op]) {
        match self.peer.compact(&self.app.start, &updates(stable)) {
            Some(peer) => *self = Self::around(&self.app, self.id, peer, self.stage),
            None => self.refresh(),
        }
    }

    fn replies(&mut self) -> Vec<Op> {
        self.peer.clean_ups().into_iter().map(|bytes| self.op("the library's clean-up", bytes, false)).collect()
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        op.is_undoable.then(|| self.undo_or_redo(Direction::Undo, "undo"))?
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.undo_or_redo(Direction::Redo, "redo")
    }
}
