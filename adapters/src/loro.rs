//! loro.

mod read;

use crdtcheck::{Refused, ReplicaId};
use loro::{ExportMode, JsonSchema, LoroDoc, LoroError, LoroTreeError, UndoManager, VersionVector};

use crate::App;
use crate::known_bugs::{self, Recogniser};
use crate::library::{Direction, Document, FOUNDER, Opens, Peer, founder_for, library_id};
use crate::value::Value;

impl Document for LoroDoc {}

impl Opens for LoroDoc {
    type Peer = LoroPeer;
}

impl App<LoroDoc> {
    /// Keeps only so many steps on the undo stack. Without it there is no limit.
    pub fn undo_steps(mut self, steps: usize) -> Self {
        self.parts.start.undo_steps = steps;
        self
    }

    /// Commits whose origin begins with `prefix` cannot be undone. It may be given again.
    pub fn without_undo_of(mut self, prefix: impl Into<String>) -> Self {
        self.parts.start.untracked.push(prefix.into());
        self
    }
}

pub struct Start {
    /// `None`: it is empty.
    snapshot: Option<Vec<u8>>,
    version: VersionVector,
    is_shared: bool,
    has_large_ids: bool,
    undoes: bool,
    undo_steps: usize,
    /// How the origins begin that cannot be undone.
    untracked: Vec<String>,
}

/// A document of loro, with its undo manager.
pub struct LoroPeer {
    manager: Option<UndoManager>,
    doc: LoroDoc,
    id: ReplicaId,
    undo_steps: usize,
    untracked: Vec<String>,
    /// A batch empties the undo stack, and the manager then misses the next edit, unless a new one is taken.
    pub renews_manager: bool,
}

fn empty(id: u64) -> LoroDoc {
    let doc = LoroDoc::new();
    doc.set_peer_id(id).expect("the id is not reserved");
    doc
}

fn undo_manager(doc: &LoroDoc, steps: usize, untracked: &[String]) -> UndoManager {
    let mut manager = UndoManager::new(doc);
    manager.set_merge_interval(0);
    manager.set_max_undo_steps(steps);
    untracked.iter().for_each(|prefix| manager.add_exclude_origin_prefix(prefix));
    manager
}

fn export(doc: &LoroDoc, mode: ExportMode<'_>) -> Vec<u8> {
    doc.export(mode).expect("loro cannot export its document")
}

/// The details of an error hold the path of loro's source.
fn without_details(error: &LoroError) -> String {
    format!("{error:?}").chars().take_while(|letter| letter.is_alphanumeric()).collect()
}

/// Later releases of loro give a `Result` where earlier ones give the changes themselves.
trait Exported {
    fn exported(self) -> JsonSchema;
}

impl Exported for JsonSchema {
    fn exported(self) -> JsonSchema {
        self
    }
}

impl Exported for Result<JsonSchema, LoroError> {
    fn exported(self) -> JsonSchema {
        self.expect("loro cannot export its document")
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
    type Start = Start;

    const UNDOES: bool = true;
    const COMPACTS: bool = true;

    fn starting_state(start: impl FnOnce(&mut LoroDoc)) -> Start {
        let mut doc = empty(library_id(FOUNDER, false));
        start(&mut doc);
        doc.commit();
        let version = doc.oplog_vv();
        let snapshot = (!version.is_empty()).then(|| export(&doc, ExportMode::Snapshot));
        let (undo_steps, untracked) = (usize::MAX, Vec::new());
        Start { snapshot, version, is_shared: true, has_large_ids: false, undoes: true, undo_steps, untracked }
    }

    fn open(start: &Start, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let doc = empty(library_id(id, start.has_large_ids));
        if let Some(snapshot) = saved.or(start.snapshot.as_deref().filter(|_| start.is_shared)) {
            doc.import(snapshot).expect("loro refuses a state that it saved");
        }
        Self {
            manager: start.undoes.then(|| undo_manager(&doc, start.undo_steps, &start.untracked)),
            doc,
            id,
            undo_steps: start.undo_steps,
            untracked: start.untracked.clone(),
            renews_manager: true,
        }
    }

    fn document_mut(&mut self) -> &mut LoroDoc {
        &mut self.doc
    }

    fn document(&self) -> &LoroDoc {
        &self.doc
    }

    fn change(&mut self, edit: impl FnOnce(&mut LoroDoc)) -> Option<Vec<u8>> {
        let before = self.doc.oplog_vv();
        if let Some(manager) = &mut self.manager {
            // A manager that a batch has left unready opens no group, and misses this edit.
            let _ = manager.group_start();
        }
        edit(&mut self.doc);
        let update = self.update_since(&before);
        if let Some(manager) = &mut self.manager {
            manager.group_end();
        }
        update
    }

    fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused> {
        if let [update] = updates {
            return self.doc.import(update).map(drop).map_err(Refused::new);
        }
        self.doc.import_batch(&Vec::from_iter(updates.iter().map(|update| update.to_vec()))).map_err(Refused::new)?;
        if self.renews_manager && self.manager.is_some() {
            self.manager = Some(undo_manager(&self.doc, self.undo_steps, &self.untracked));
        }
        Ok(())
    }

    fn catch_up(&mut self, other: &Self) -> Result<(), Refused> {
        self.receive(&[&export(&other.doc, ExportMode::updates(&self.doc.oplog_vv()))])
    }

    fn save(&self) -> Vec<u8> {
        export(&self.doc, ExportMode::Snapshot)
    }

    fn read(&self) -> Value {
        read::document(&self.doc)
    }

    fn share_no_start(start: &mut Start) {
        (start.is_shared, start.version) = (false, VersionVector::default());
    }

    fn own_start(start: &Start, id: ReplicaId) -> Option<Vec<u8>> {
        let (source, copy) = (LoroDoc::new(), LoroDoc::new());
        source.import(start.snapshot.as_ref()?).expect("loro refuses a state that it saved");
        // In this form each id names its peer by a place in one list.
        let mut changes = source.export_json_updates(&VersionVector::default(), &source.oplog_vv()).exported();
        let author = library_id(founder_for(id), start.has_large_ids);
        for (place, peer) in changes.peers.iter_mut().flatten().enumerate() {
            *peer = author.wrapping_add(place as u64 * u64::from(FOUNDER));
        }
        copy.import_json_updates(changes).expect("loro refuses its own changes");
        Some(export(&copy, ExportMode::all_updates()))
    }

    fn use_large_ids(start: &mut Start) {
        start.has_large_ids = true;
    }

    fn known_bugs(_: &Start) -> Option<Recogniser> {
        known_bugs::of("loro", true)
    }

    /// A full stack does not grow.
    fn undo_depth(&self) -> Option<usize> {
        let depth = self.manager.as_ref().filter(|_| !self.untracked.is_empty())?.undo_count();
        (depth < self.undo_steps).then_some(depth)
    }

    fn forgo_undo(start: &mut Start) {
        start.undoes = false;
    }

    /// To a shallow snapshot, which has no history from before the stable updates.
    fn compact(&mut self, start: &Start, stable: &[&[u8]]) -> Option<Self> {
        let mut horizon = start.version.clone();
        for update in stable {
            let described = LoroDoc::decode_import_blob_meta(update, false).expect("loro cannot read its own update");
            horizon.merge(&described.partial_end_vv);
        }
        // A joiner may have been made from a replica that had forgotten more.
        let has_more_to_forget = horizon.includes_vv(&self.doc.shallow_since_vv().to_vv());
        (!stable.is_empty() && has_more_to_forget).then(|| {
            let snapshot = export(&self.doc, ExportMode::shallow_snapshot(&self.doc.vv_to_frontiers(&horizon)));
            Self::open(start, self.id, Some(&snapshot))
        })
    }

    fn undo_or_redo(&mut self, direction: Direction) -> Option<Result<Option<Vec<u8>>, String>> {
        let (manager, before) = (self.manager.as_mut()?, self.doc.oplog_vv());
        let outcome = match direction {
            Direction::Undo => manager.can_undo().then(|| manager.undo())?,
            Direction::Redo => manager.can_redo().then(|| manager.redo())?,
        };
        match outcome {
            // Others' moves may have made it impossible to move a node back.
            Ok(_) | Err(LoroError::TreeError(LoroTreeError::CyclicMoveError)) => Some(Ok(self.update_since(&before))),
            Err(error) => Some(Err(without_details(&error))),
        }
    }
}
