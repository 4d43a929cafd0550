//! The catalog's twins for replies, joins, compaction, clocks, deltas, redo and tokens.

use crdtcheck::{Live, Subject, state_based};

use super::{Bundled, plain};
use crate::life::acknowledger::Acknowledger;
use crate::life::checklist::Checklist;
use crate::life::delta_set::DeltaSet;
use crate::life::notebook::Notebook;
use crate::life::slot_counter::{Handover, SlotCounter};
use crate::life::stack_counter::StackCounter;
use crate::life::tombstone_set::TombstoneSet;
use crate::life::wall_clock_register::WallClockRegister;

fn slot_counter(handover: Handover) -> impl Subject {
    Live::new(move |id| SlotCounter::new(id, handover))
}

pub(super) fn shelf() -> Vec<Bundled> {
    vec![
        plain("tombstone-set-wrong", "a set that drops its tombstones at any compaction", TombstoneSet::Hasty),
        plain("tombstone-set", "the same, once they are stable", TombstoneSet::Patient),
        plain("slot-counter-wrong", "a counter whose joiner takes its source's slot", slot_counter(Handover::SameSlot)),
        plain("slot-counter-partial", "the same, whose joiner lacks that slot", slot_counter(Handover::OthersOnly)),
        plain("slot-counter", "the same, whose joiner gets all and a new slot", slot_counter(Handover::Right)),
        plain("wall-clock-wrong", "a register that trusts the wall clock", WallClockRegister::Trusting),
        plain("wall-clock", "the same, with a hybrid clock", WallClockRegister::Hybrid),
        plain("acknowledger-wrong", "a counter that answers every message", Live::new(|_| Acknowledger::endless())),
        plain("acknowledger", "the same, answering only increments", Live::new(|_| Acknowledger::new())),
        plain("delta-set-wrong", "a set whose deltas lack their context", state_based(DeltaSet::without_context)),
        plain("delta-set", "the same, with it", state_based(DeltaSet::new)),
        plain("stack-counter-wrong", "a counter whose redo repeats the undo", Live::new(|_| StackCounter::confused())),
        plain("stack-counter", "the same, repeating the edit", Live::new(|_| StackCounter::new()).observed()),
        plain("notebook-lazy", "notes in a folder that is made on first use", Notebook::LazyFolder),
        plain("notebook-copying", "notes that are pinned by a remove and an add", Notebook::PinsByCopy),
        plain("notebook", "the same, with a fixed folder and a flag", Notebook::Right),
        plain("checklist-copied", "a list that is copied to remove an item", Checklist::RemovesByCopy),
        plain("checklist-toggled", "the same, whose removal flips a flag", Checklist::RemovalToggles),
        plain("checklist", "the same, with tombstones", Checklist::Right),
    ]
}
