//! loro.

use crdtcheck::{Refused, ReplicaId};
use loro::{ExportMode, LoroDoc, LoroError, LoroTreeError, LoroValue, UndoManager, VersionVector};

use crate::library::{Direction, Document, FOUNDER, Opens, Peer};
use crate::value::Value;

impl Document for LoroDoc {}

impl Opens for LoroDoc {
    type Peer = LoroPeer;
}

pub struct LoroPeer {
    manager: UndoManager,
    doc: LoroDoc,
}

fn empty(id: ReplicaId) -> LoroDoc {
    let doc = LoroDoc::new();
    doc.set_peer_id(u64::from(id) + 1).expect("the id is not reserved");
    // Else a root shows once this replica has asked for it, which others cannot know.
    doc.set_hide_empty_root_containers(true);
    doc
}

fn undo_manager(doc: &LoroDoc) -> UndoManager {
    let mut manager = UndoManager::new(doc);
    manager.set_merge_interval(0);
    manager.set_max_undo_steps(usize::MAX);
    manager
}

fn export(doc: &LoroDoc, mode: ExportMode<'_>) -> Vec<u8> {
    doc.export(mode).expect("loro cannot export its document")
}

fn read(value: &LoroValue) -> Value {
    match value {
        LoroValue::List(items) => Value::List(items.iter().map(read).collect()),
        LoroValue::Map(entries) => Value::Map(entries.iter().map(|(key, value)| (key.clone(), read(value))).collect()),
        LoroValue::String(text) => Value::plain(text.as_str()),
        LoroValue::I64(number) => Value::plain(number),
        LoroValue::Double(number) => Value::plain(number),
        LoroValue::Bool(flag) => Value::plain(flag),
        other => Value::plain(other),
    }
}

impl LoroPeer {
    fn update_since(&self, before: &VersionVector) -> Option<Vec<u8>> {
        self.doc.commit();
        (self.doc.oplog_vv() != *before).then(|| export(&self.doc, ExportMode::updates(before)))
    }
}

impl Peer for LoroPeer {
    type Document = LoroDoc;
    type Start = Vec<u8>;

    const UNDOES: bool = true;

    fn found(start: impl FnOnce(&mut LoroDoc)) -> Vec<u8> {
        let mut doc = empty(FOUNDER);
        start(&mut doc);
        export(&doc, ExportMode::Snapshot)
    }

    fn open(start: &Vec<u8>, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let doc = empty(id);
        doc.import(saved.unwrap_or(start)).expect("loro refuses a state that it saved");
        Self { manager: undo_manager(&doc), doc }
    }

    fn document(&self) -> &LoroDoc {
        &self.doc
    }

    fn change(&mut self, edit: impl FnOnce(&mut LoroDoc)) -> Option<Vec<u8>> {
        let before = self.doc.oplog_vv();
        self.manager.group_start().expect("no group is open");
        edit(&mut self.doc);
        let update = self.update_since(&before);
        self.manager.group_end();
        update
    }

    fn receive(&mut self, updates: &[&[u8]]) -> Result<Option<Vec<u8>>, Refused> {
        if let [update] = updates {
            return self.doc.import(update).map(|_| None).map_err(Refused::new);
        }
        self.doc.import_batch(&Vec::from_iter(updates.iter().map(|update| update.to_vec()))).map_err(Refused::new)?;
        // A batch empties the undo stack, and the manager would then miss the next edit.
        self.manager = undo_manager(&self.doc);
        Ok(None)
    }

    fn save(&self) -> Vec<u8> {
        export(&self.doc, ExportMode::Snapshot)
    }

    fn read(&self) -> Value {
        read(&self.doc.get_deep_value())
    }

    fn travel(&mut self, direction: Direction) -> Option<Option<Vec<u8>>> {
        let before = self.doc.oplog_vv();
        let outcome = match direction {
            Direction::Undo => self.manager.can_undo().then(|| self.manager.undo())?,
            Direction::Redo => self.manager.can_redo().then(|| self.manager.redo())?,
        };
        match outcome {
            // Others' moves may have made it impossible to move a node back.
            Ok(_) | Err(LoroError::TreeError(LoroTreeError::CyclicMoveError)) => Some(self.update_since(&before)),
            Err(error) => panic!("loro's {direction:?} fails: {error}"),
        }
    }
}
