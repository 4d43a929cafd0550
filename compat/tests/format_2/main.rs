//! What a user's tests did with the second release: its steps, its files and its snapshots.

use std::collections::BTreeMap;

use crdtcheck::{Checker, Choices, Labelled, Law, Live, Method, Refused, Replica, ReplicaId, Saved, Subject};
use crdtcheck::{UndoScope, Verdict, assert_counterexample_snapshot, assert_verdicts_snapshot};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    JoinsEmpty,
    CompactsAll,
    RedoesTwice,
    RepliesLoudly,
    TrustsClock,
    UndoesOthersWrongly,
}

const FAULTS: [(Fault, Law); 6] = [
    (Fault::JoinsEmpty, Law::Join),
    (Fault::CompactsAll, Law::Compaction),
    (Fault::RedoesTwice, Law::RedoRestores),
    (Fault::RepliesLoudly, Law::Convergence),
    (Fault::TrustsClock, Law::Invariant),
    (Fault::UndoesOthersWrongly, Law::Convergence),
];

/// An entry's author and number, and its amount.
type Entry = Labelled<((ReplicaId, usize), i64)>;

/// A sum of entries, which acknowledges each entry of 2.
#[derive(Clone)]
struct Ledger {
    id: ReplicaId,
    fault: Fault,
    entries: BTreeMap<(ReplicaId, usize), i64>,
    made: usize,
    owes_reply: bool,
    /// When it last edited, and whether that was before the edit before.
    last_edit: (u64, bool),
}

impl Ledger {
    fn enter(&mut self, label: &str, here: i64, elsewhere: i64) -> Entry {
        self.made += 1;
        self.entries.insert((self.id, self.made), here);
        Labelled::new(format!("{label} {elsewhere}"), ((self.id, self.made), elsewhere))
    }
}

impl Replica for Ledger {
    type Op = Entry;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<Entry> {
        if self.fault == Fault::TrustsClock {
            self.last_edit = (crdtcheck::now(), crdtcheck::now() < self.last_edit.0);
        }
        let amount = *choices.pick(&[1, 2])?;
        Some(self.enter("add", amount, amount))
    }
    fn apply(&mut self, entry: &Entry) -> Result<(), Refused> {
        self.entries.insert(entry.0, entry.1);
        self.owes_reply |= entry.label() == "add 2";
        Ok(())
    }
    fn value(&self) -> i64 {
        self.entries.values().sum()
    }
    fn invariant(&self) -> Result<(), String> {
        if self.last_edit.1 { Err("time went back".to_owned()) } else { Ok(()) }
    }
    fn undo(&mut self, entry: &Entry) -> Option<Vec<Entry>> {
        let slips = self.fault == Fault::UndoesOthersWrongly && entry.0.0 != self.id;
        Some(vec![self.enter("undo", -entry.1 - i64::from(slips), -entry.1)])
    }
    fn redo(&mut self, entry: &Entry) -> Option<Vec<Entry>> {
        let amount = if self.fault == Fault::RedoesTwice { 2 * entry.1 } else { entry.1 };
        Some(vec![self.enter("redo", amount, amount)])
    }
    fn undo_scope() -> UndoScope {
        UndoScope::Any
    }
    fn join(&self, id: ReplicaId) -> Option<Self> {
        let entries = if self.fault == Fault::JoinsEmpty { BTreeMap::new() } else { self.entries.clone() };
        Some(Self { id, entries, made: 0, ..self.clone() })
    }
    fn compact(&mut self, stable: &[Entry]) {
        if self.fault == Fault::CompactsAll {
            stable.iter().for_each(|entry| _ = self.entries.remove(&entry.0));
        }
    }
    fn replies(&mut self) -> Vec<Entry> {
        let here = i64::from(self.fault == Fault::RepliesLoudly);
        Vec::from_iter(std::mem::take(&mut self.owes_reply).then(|| self.enter("acknowledge", here, 0)))
    }
}

fn ledger(fault: Fault) -> Checker<impl Subject> {
    let new =
        move |id| Ledger { id, fault, entries: BTreeMap::new(), made: 0, owes_reply: false, last_edit: (0, false) };
    Checker::new(Live::new(new).without(Method::ApplyBatch)).without_files()
}

#[test]
fn a_right_subject_passes() {
    assert!(ledger(Fault::None).seed(1).try_check().unwrap().contains("redo-restores"));
    assert_eq!(ledger(Fault::None).histories(100).exhaustive(1).survey_undo().redoes(), Verdict::Holds);
    assert_verdicts_snapshot!("right", ledger(Fault::None));
}

#[test]
fn snapshots() {
    for (fault, law) in FAULTS {
        assert_counterexample_snapshot!(format!("{fault:?}"), ledger(fault), law);
    }
}

#[test]
fn saved_files_replay() {
    for (fault, law) in FAULTS {
        let path = format!("{}/tests/format_2/saved/{fault:?}.toml", env!("CARGO_MANIFEST_DIR"));
        let saved = Saved::read(&path).unwrap();
        let found = ledger(fault).replay(&saved).unwrap().unwrap();
        assert_eq!(found.law(), law);
    }
}

#[test]
fn known_failures_are_set_aside() {
    let checker = || ledger(Fault::JoinsEmpty).laws([Law::Join]).seed(1).histories(50).exhaustive(0);
    let first = checker().try_check().unwrap_err().counterexample().unwrap().clone();
    assert!(checker().ignore(move |found| found.is_like(&first)).run().ignored(Law::Join) > 0);
}
