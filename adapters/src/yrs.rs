//! yrs.

use std::cell::RefCell;
use std::rc::Rc;

use crdtcheck::{Refused, ReplicaId};
use yrs::types::text::YChange;
use yrs::updates::decoder::Decode;
use yrs::{Any, Array, Doc, GetString, Map, Out, ReadTxn, StateVector, Text, Transact, UndoManager, Update, undo};

use crate::library::{Direction, Document, FOUNDER, Opens, Peer};
use crate::value::Value;

impl Document for Doc {}

impl Opens for Doc {
    type Peer = YrsPeer;
}

/// Gets a root of one type by its name. An update does not say which type a root has.
type Root = fn(&Doc, &str) -> Out;

pub struct Start {
    state: Vec<u8>,
    roots: Vec<(String, Root)>,
}

pub struct YrsPeer {
    // Fields are dropped in order, and the first two refer to the document.
    manager: UndoManager,
    roots: Vec<(String, Out)>,
    doc: Doc,
    /// The update of each transaction since this was last emptied.
    outbox: Rc<RefCell<Vec<Vec<u8>>>>,
}

fn root_like(root: &Out) -> Root {
    match root {
        Out::YText(_) => |doc, name| Out::YText(doc.get_or_insert_text(name)),
        Out::YArray(_) => |doc, name| Out::YArray(doc.get_or_insert_array(name)),
        Out::YXmlFragment(_) => |doc, name| Out::YXmlFragment(doc.get_or_insert_xml_fragment(name)),
        _ => |doc, name| Out::YMap(doc.get_or_insert_map(name)),
    }
}

fn whole_state(doc: &Doc) -> Vec<u8> {
    doc.transact().encode_state_as_update_v1(&StateVector::default())
}

fn read_any(value: &Any) -> Value {
    match value {
        Any::Array(items) => Value::List(items.iter().map(read_any).collect()),
        Any::Map(entries) => Value::Map(entries.iter().map(|(key, value)| (key.clone(), read_any(value))).collect()),
        Any::String(text) => Value::plain(text),
        other => Value::Plain(other.to_string()),
    }
}

/// A string, or a list of runs if it has marks.
fn read_text(txn: &impl ReadTxn, text: &(impl Text + GetString)) -> Value {
    let mut letters: Vec<(Value, Value)> = Vec::new();
    let runs = text.diff(txn, YChange::identity);
    if runs.iter().all(|run| run.attributes.is_none() && matches!(run.insert, Out::Any(Any::String(_)))) {
        return Value::plain(text.get_string(txn));
    }
    for run in runs {
        let marks = || {
            Value::Map(
                run.attributes
                    .iter()
                    .flat_map(|marks| marks.iter())
                    .map(|(key, mark)| (key.to_string(), read_any(mark)))
                    .collect(),
            )
        };
        // Where one run ends and the next begins is no part of what a user reads.
        match &run.insert {
            Out::Any(Any::String(part)) => letters.extend(part.chars().map(|letter| (Value::plain(letter), marks()))),
            embedded => letters.push((read(txn, embedded), marks())),
        }
    }
    Value::List(letters.into_iter().map(|(letter, marks)| Value::List(vec![letter, marks])).collect())
}

fn read(txn: &impl ReadTxn, value: &Out) -> Value {
    match value {
        Out::Any(any) => read_any(any),
        Out::YMap(map) => Value::Map(map.iter(txn).map(|(key, value)| (key.to_owned(), read(txn, &value))).collect()),
        Out::YArray(array) => Value::List(array.iter(txn).map(|value| read(txn, &value)).collect()),
        Out::YText(text) => read_text(txn, text),
        other => Value::Plain(other.clone().to_string(txn)),
    }
}

impl YrsPeer {
    fn take_update(&self) -> Option<Vec<u8>> {
        let updates = self.outbox.take();
        (!updates.is_empty()).then(|| yrs::merge_updates_v1(updates).expect("yrs cannot merge its own updates"))
    }
}

impl Peer for YrsPeer {
    type Document = Doc;
    type Start = Start;

    const UNDOES: bool = true;

    fn found(start: impl FnOnce(&mut Doc)) -> Start {
        let mut doc = Doc::with_client_id(u64::from(FOUNDER) + 1);
        start(&mut doc);
        let roots = doc.transact().root_refs().map(|(name, root)| (name.to_owned(), root_like(&root))).collect();
        Start { state: whole_state(&doc), roots }
    }

    fn open(start: &Start, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let doc = Doc::with_client_id(u64::from(id) + 1);
        let roots: Vec<(String, Out)> =
            start.roots.iter().map(|(name, root)| (name.clone(), root(&doc, name))).collect();
        // All the transactions of one edit are one step, which `reset` ends.
        let mut manager =
            UndoManager::with_options(undo::Options { capture_timeout_millis: u64::MAX, ..Default::default() });
        for (_, root) in &roots {
            match root {
                Out::YText(text) => manager.expand_scope(&doc, text),
                Out::YArray(array) => manager.expand_scope(&doc, array),
                Out::YXmlFragment(fragment) => manager.expand_scope(&doc, fragment),
                Out::YMap(map) => manager.expand_scope(&doc, map),
                _ => {}
            }
        }
        let outbox: Rc<RefCell<Vec<Vec<u8>>>> = Rc::default();
        let sender = Rc::clone(&outbox);
        doc.observe_update_v1("outbox", move |_, event| sender.borrow_mut().push(event.update.clone()))
            .expect("no transaction is open");
        let mut peer = Self { manager, roots, doc, outbox };
        peer.receive(&[saved.unwrap_or(&start.state)]).expect("yrs refuses a state that it saved");
        peer
    }

    fn document(&self) -> &Doc {
        &self.doc
    }

    fn change(&mut self, edit: impl FnOnce(&mut Doc)) -> Option<Vec<u8>> {
        edit(&mut self.doc);
        self.manager.reset();
        let txn = self.doc.transact();
        if let Some((name, _)) = txn.root_refs().find(|(name, _)| self.roots.iter().all(|(known, _)| known != name)) {
            panic!(
                "an edit uses the root {name:?}; get it in the starting document too, so that every replica knows its type"
            );
        }
        self.take_update()
    }

    fn receive(&mut self, updates: &[&[u8]]) -> Result<Option<Vec<u8>>, Refused> {
        let decoded: Result<Vec<Update>, _> = updates.iter().map(|update| Update::decode_v1(update)).collect();
        // Under an origin of its own, or the undo manager would take it for a local edit.
        let mut txn = self.doc.transact_mut_with("remote");
        for update in decoded.map_err(Refused::new)? {
            txn.apply_update(update).map_err(Refused::new)?;
        }
        txn.commit();
        let has_cleaned_up = !txn.cleanups().is_empty();
        drop(txn);
        let update = self.outbox.take().pop();
        Ok(update.filter(|_| has_cleaned_up))
    }

    fn save(&self) -> Vec<u8> {
        whole_state(&self.doc)
    }

    fn read(&self) -> Value {
        let txn = self.doc.transact();
        Value::Map(self.roots.iter().map(|(name, root)| (name.clone(), read(&txn, root))).collect())
    }

    fn travel(&mut self, direction: Direction) -> Option<Option<Vec<u8>>> {
        match direction {
            Direction::Undo => self.manager.can_undo().then(|| self.manager.undo_blocking())?,
            Direction::Redo => self.manager.can_redo().then(|| self.manager.redo_blocking())?,
        };
        self.manager.reset();
        Some(self.take_update())
    }
}
