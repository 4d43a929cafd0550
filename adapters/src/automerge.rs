//! automerge, which has no undo.

use automerge::iter::Span;
use automerge::transaction::{CommitOptions, Transactable};
use automerge::{
    ActorId, AutoCommit, AutomergeError, LoadOptions, ObjId, ObjType, Prop, ROOT, ReadDoc, ScalarValue, hydrate,
};
use crdtcheck::{Refused, ReplicaId};

use crate::known_bugs::{self, Recogniser};
use crate::library::{Document, FOUNDER, Opens, Peer, founder_for, library_id};
use crate::value::{EMBEDS, Marks, Value};

impl Document for AutoCommit {}

impl Opens for AutoCommit {
    type Peer = AutomergePeer;
}

/// A document of automerge.
pub struct AutomergePeer(AutoCommit);

pub struct Start {
    doc: AutoCommit,
    is_shared: bool,
    has_large_ids: bool,
}

impl Start {
    fn actor(&self, id: ReplicaId) -> ActorId {
        let bytes = library_id(id, self.has_large_ids).to_le_bytes();
        if self.has_large_ids { ActorId::from(bytes.repeat(2)) } else { ActorId::from([bytes[0]]) }
    }

    fn empty(&self) -> AutoCommit {
        AutoCommit::new_with_encoding(self.doc.text_encoding())
    }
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
            (text, marks.map(|(name, mark)| (name.to_owned(), scalar(mark))).collect())
        }
        Span::Block(block) => {
            ("\u{FFFC}".to_owned(), [(EMBEDS.to_owned(), copied(&hydrate::Value::Map(block)))].into())
        }
    }
}

fn scalar(scalar: &ScalarValue) -> Value {
    match scalar {
        ScalarValue::Counter(count) => Value::plain(i64::from(count)),
        // automerge prints 324 decimals.
        ScalarValue::F64(number) => Value::plain(number),
        other => Value::Plain(other.to_string()),
    }
}

/// A block's attributes come as a copy, and not as objects of the document.
fn copied(value: &hydrate::Value) -> Value {
    match value {
        hydrate::Value::Scalar(value) => scalar(value),
        hydrate::Value::Map(map) => {
            Value::Map(map.iter().map(|(key, item)| (key.clone(), copied(&item.value))).collect())
        }
        hydrate::Value::List(list) => Value::List(list.iter().map(|item| copied(&item.value)).collect()),
        hydrate::Value::Text(text) => Value::plain(text.to_string()),
    }
}

/// The value that wins.
fn read_slot(doc: &AutoCommit, object: &ObjId, slot: Prop) -> Result<Value, AutomergeError> {
    let Some((value, id)) = doc.get(object, slot)? else { return Ok(Value::Plain("nothing".to_owned())) };
    value.as_scalar().map_or_else(|| read(doc, &id), |value| Ok(scalar(value)))
}

/// Fills the empty object `target` like `original`, in an order that is the same in every run.
fn copy_into(
    doc: &mut AutoCommit,
    target: &ObjId,
    source: &AutoCommit,
    original: &ObjId,
) -> Result<(), AutomergeError> {
    let slots: Vec<Prop> = match source.object_type(original)? {
        ObjType::Text => return doc.update_spans(target, Default::default(), source.spans(original)?),
        ObjType::List => (0..source.length(original)).map(Prop::Seq).collect(),
        ObjType::Map | ObjType::Table => source.keys(original).map(Prop::Map).collect(),
    };
    for slot in slots {
        let Some((value, id)) = source.get(original, slot.clone())? else { continue };
        let made = match (value, slot) {
            (automerge::Value::Object(kind), Prop::Seq(index)) => Some(doc.insert_object(target, index, kind)?),
            (automerge::Value::Object(kind), key) => Some(doc.put_object(target, key, kind)?),
            (automerge::Value::Scalar(value), Prop::Seq(index)) => {
                doc.insert(target, index, value.into_owned()).map(|()| None)?
            }
            (automerge::Value::Scalar(value), key) => doc.put(target, key, value.into_owned()).map(|()| None)?,
        };
        made.map_or(Ok(()), |made| copy_into(doc, &made, source, &id))?;
    }
    Ok(())
}

impl Peer for AutomergePeer {
    type Document = AutoCommit;
    type Start = Start;

    const UNDOES: bool = false;
    const COMPACTS: bool = false;

    fn starting_state(start: impl FnOnce(&mut AutoCommit)) -> Start {
        let mut made = Start { doc: AutoCommit::new(), is_shared: true, has_large_ids: false };
        made.doc.set_actor(made.actor(FOUNDER));
        start(&mut made.doc);
        commit(&mut made.doc);
        made
    }

    fn open(start: &Start, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let doc = match saved {
            Some(saved) => {
                AutoCommit::load_with_options(saved, LoadOptions::new().text_encoding(start.doc.text_encoding()))
                    .expect("automerge refuses a document that it saved")
            }
            None if start.is_shared => start.doc.clone(),
            None => start.empty(),
        };
        Self(doc.with_actor(start.actor(id)))
    }

    fn share_no_start(start: &mut Start) {
        start.is_shared = false;
    }

    fn own_start(start: &Start, id: ReplicaId) -> Option<Vec<u8>> {
        let copy = |doc: &mut AutoCommit| {
            copy_into(doc, &ROOT, &start.doc, &ROOT).expect("automerge cannot copy its document")
        };
        Self(start.empty().with_actor(start.actor(founder_for(id)))).change(copy)
    }

    fn use_large_ids(start: &mut Start) {
        start.has_large_ids = true;
    }

    fn known_bugs(_: &Start) -> Option<Recogniser> {
        known_bugs::of("automerge", false)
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

    fn fork(&self, start: &Start, id: ReplicaId) -> Self {
        Self(self.0.clone().fork().with_actor(start.actor(id)))
    }

    fn save(&self) -> Vec<u8> {
        self.0.clone().save_nocompress()
    }

    fn read(&self) -> Value {
        read(&self.0, &ROOT).expect("automerge cannot read its document")
    }
}
