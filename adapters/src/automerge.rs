//! automerge, which has no undo.

use automerge::iter::Span;
use automerge::transaction::CommitOptions;
use automerge::{ActorId, AutoCommit, AutomergeError, ObjId, ObjType, Prop, ROOT, ReadDoc, ScalarValue};
use crdtcheck::{Refused, ReplicaId};

use crate::library::{Document, FOUNDER, Opens, Peer};
use crate::value::{Marks, Value};

impl Document for AutoCommit {}

impl Opens for AutoCommit {
    type Peer = AutomergePeer;
}

/// A document of automerge.
pub struct AutomergePeer(AutoCommit);

fn actor(id: ReplicaId) -> ActorId {
    ActorId::from([id as u8 + 1])
}

/// The time is part of a change's hash, so it is fixed.
fn commit(doc: &mut AutoCommit) {
    doc.commit_with(CommitOptions::default().with_time(0));
}

fn read(doc: &AutoCommit, object: &ObjId) -> Result<Value, AutomergeError> {
    Ok(match doc.object_type(object)? {
        ObjType::Text => Value::text(doc.spans(object)?.map(read_span)),
        ObjType::List => {
            let items = (0..doc.length(object)).map(|index| read_slot(doc, object, index.into()));
            Value::List(items.collect::<Result<_, _>>()?)
        }
        ObjType::Map | ObjType::Table => {
            let entry = |key: String| read_slot(doc, object, key.as_str().into()).map(|value| (key, value));
            Value::Map(doc.keys(object).map(entry).collect::<Result<_, _>>()?)
        }
    })
}

fn read_span(span: Span) -> (String, Marks) {
    match span {
        Span::Text { text, marks } => {
            let marks = marks.iter().flat_map(|marks| marks.iter()).filter(|(_, mark)| !mark.is_null());
            (text, marks.map(|(name, mark)| (name.to_owned(), Value::Plain(mark.to_string()))).collect())
        }
        Span::Block(_) => ("\u{FFFC}".to_owned(), Marks::new()),
    }
}

/// The value that wins.
fn read_slot(doc: &AutoCommit, object: &ObjId, slot: Prop) -> Result<Value, AutomergeError> {
    let Some((value, id)) = doc.get(object, slot)? else { return Ok(Value::Plain("nothing".to_owned())) };
    match value.as_scalar() {
        None => read(doc, &id),
        Some(ScalarValue::Counter(count)) => Ok(Value::plain(i64::from(count))),
        Some(scalar) => Ok(Value::Plain(scalar.to_string())),
    }
}

impl Peer for AutomergePeer {
    type Document = AutoCommit;
    type Start = AutoCommit;

    const UNDOES: bool = false;
    const COMPACTS: bool = false;
    const KNOWN_PANICS: &[&str] = &["exposed value must record the value it replaces"];

    fn starting_state(start: impl FnOnce(&mut AutoCommit)) -> AutoCommit {
        let mut doc = AutoCommit::new().with_actor(actor(FOUNDER));
        start(&mut doc);
        commit(&mut doc);
        doc
    }

    fn open(start: &AutoCommit, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let doc = saved.map_or_else(|| Ok(start.clone()), AutoCommit::load);
        Self(doc.expect("automerge refuses a document that it saved").with_actor(actor(id)))
    }

    fn document_mut(&mut self) -> &mut AutoCommit {
        &mut self.0
    }

    fn document(&self) -> &AutoCommit {
        &self.0
    }

    fn change(&mut self, edit: impl FnOnce(&mut AutoCommit)) -> Option<Vec<u8>> {
        let before = self.0.get_heads();
        edit(&mut self.0);
        commit(&mut self.0);
        (self.0.get_heads() != before).then(|| self.0.save_after(&before))
    }

    fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused> {
        self.0.load_incremental(&updates.concat()).map(drop).map_err(Refused::new)
    }

    fn merge(&mut self, other: &Self) -> Result<(), Refused> {
        self.0.merge(&mut other.0.clone()).map(drop).map_err(Refused::new)
    }

    fn fork(&self, _: &AutoCommit, id: ReplicaId) -> Self {
        Self(self.0.clone().fork().with_actor(actor(id)))
    }

    fn save(&self) -> Vec<u8> {
        self.0.clone().save_nocompress()
    }

    fn read(&self) -> Value {
        read(&self.0, &ROOT).expect("automerge cannot read its document")
    }
}
