//! A loro text and counter that compact to a shallow snapshot, and are forked for a newcomer.
//!
//! It uses only what loro has had since 1.8, so that the crates under `releases/` can compile it too.

use crdtcheck::specifications::counter_undo;
use crdtcheck::{Choices, Labelled, Refused, Replica, ReplicaId, Seen};
use loro::{ExportMode, LoroDoc, UndoManager, VersionVector};

/// One transaction.
#[derive(Clone)]
pub struct Update {
    bytes: Vec<u8>,
    /// What its author had afterwards.
    version: VersionVector,
    amount: i64,
}

type Op = Labelled<Update>;

/// One replica. It reads its text and its count.
pub struct Shallow {
    manager: UndoManager,
    doc: LoroDoc,
    id: ReplicaId,
    waits_for_stability: bool,
}

impl Shallow {
    /// One that forgets only the history of stable ops.
    pub fn new(id: ReplicaId) -> Self {
        Self::around(LoroDoc::new(), id, true)
    }

    /// One that forgets all its history, and so must refuse an update that is concurrent with it.
    pub fn hasty(id: ReplicaId) -> Self {
        Self::around(LoroDoc::new(), id, false)
    }

    fn around(doc: LoroDoc, id: ReplicaId, waits_for_stability: bool) -> Self {
        doc.set_peer_id(u64::from(id) + 1).expect("the id is not reserved");
        let mut manager = UndoManager::new(&doc);
        manager.set_merge_interval(0);
        manager.set_max_undo_steps(usize::MAX);
        Self { manager, doc, id, waits_for_stability }
    }

    fn commit(&self, before: &VersionVector, label: String, amount: i64) -> Option<Op> {
        self.doc.commit();
        let version = self.doc.oplog_vv();
        let bytes = self.doc.export(ExportMode::updates(before)).expect("loro cannot export its updates");
        (version != *before).then(|| Labelled::new(label, Update { bytes, version, amount }))
    }
}

impl Replica for Shallow {
    type Op = Op;
    type Value = (String, i64);

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let (before, text) = (self.doc.oplog_vv(), self.doc.get_text("text"));
        let (outcome, label, amount) = match choices.below(3)? {
            0 => {
                let (index, letter) = (choices.below(text.len_unicode() + 1)?, choices.pick(&["a", "b"])?);
                (text.insert(index, letter), format!("insert {letter:?} at {index}"), 0)
            }
            1 => {
                let amount = *choices.pick(&[1, 10])?;
                (self.doc.get_counter("count").increment(amount as f64), format!("add {amount}"), amount)
            }
            _ => {
                let index = choices.below(text.len_unicode())?;
                (text.delete(index, 1), format!("remove {index}"), 0)
            }
        };
        outcome.expect("loro refuses an edit that fits its document");
        self.commit(&before, label, amount)
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.doc.import(&op.bytes).map(drop).map_err(Refused::new)
    }

    fn value(&self) -> (String, i64) {
        (self.doc.get_text("text").to_string(), self.doc.get_counter("count").get_value() as i64)
    }

    /// Only of an addition: loro passes over an edit of the text that others have made void, and undoes the one before.
    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        if op.amount == 0 || !self.manager.can_undo() {
            return None;
        }
        let before = self.doc.oplog_vv();
        self.manager.undo().expect("loro cannot undo an addition");
        Some(Vec::from_iter(self.commit(&before, "undo".to_owned(), 0)))
    }

    fn specification(seen: &Seen<'_, Op, (String, i64)>, value: &(String, i64)) -> Result<(), String> {
        counter_undo(seen, value.1, |op| op.amount)
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        Some(Self::around(self.doc.fork(), id, self.waits_for_stability))
    }

    fn compact(&mut self, stable: &[Op]) {
        let mut horizon = if self.waits_for_stability { VersionVector::new() } else { self.doc.oplog_vv() };
        stable.iter().for_each(|op| horizon.merge(&op.version));
        if horizon.is_empty() {
            return;
        }
        let snapshot = self.doc.export(ExportMode::shallow_snapshot(&self.doc.vv_to_frontiers(&horizon)));
        let doc = LoroDoc::new();
        doc.import(&snapshot.expect("loro cannot export a shallow snapshot")).expect("loro refuses its own snapshot");
        *self = Self::around(doc, self.id, self.waits_for_stability);
    }
}
