//! Every bundled model, by name.

use std::fmt::Debug;

use crdtcheck::{Checker, FiniteOps, Live, Subject};

use crate::AnyFinite;
use crate::designs::clocked_register::ClockedRegister;
use crate::designs::counted_set::CountedSet;
use crate::designs::flag::EnableWinsFlag;
use crate::designs::g_counter::GCounter;
use crate::designs::graphs::{OrSetGraph, TwoPhaseGraph};
use crate::designs::lean_or_set::LeanOrSet;
use crate::designs::lww_map::LwwMap;
use crate::designs::naive_undo::NaiveUndo;
use crate::designs::plain_set::PlainSet;
use crate::designs::registers::{LwwRegister, MvRegister};
use crate::designs::remove_wins_set::RemoveWinsSet;
use crate::designs::rga::Rga;
use crate::designs::riak_set::RiakSet;
use crate::designs::spliced_text::SplicedText;
use crate::designs::two_phase_set::TwoPhaseSet;
use crate::paper::counter::Counter;
use crate::paper::g_set::GSet;
use crate::paper::generic_undo::{UndoByMaximum, UndoByParity};
use crate::paper::logoot_undo::LogootUndo;
use crate::paper::modulo::Modulo;
use crate::paper::non_negative::NonNegative;
use crate::paper::or_set::OrSet;
use crate::paper::pn_set::{PnCounters, PnLog};
use crate::paper::t_set::TSet;
use crate::paper::tuple::Tuple;
use crate::planted::MagicRegister;

mod field;
mod libraries;
mod life;
mod protocols;
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
mod wide;

pub use protocols::protocols;

/// A model of this crate.
pub struct Bundled {
    /// In kebab case.
    pub name: &'static str,
    /// What it is, in a line.
    pub about: &'static str,
    subject: Box<dyn Subject>,
    finite: Option<AnyFinite>,
}

impl Bundled {
    /// The model with this name, if its cargo feature is on.
    pub fn named(name: &str) -> Option<Self> {
        // Only a fuzzer finds its bug, so it is here to be replayed, and has no row among the verdicts.
        let magic = plain("magic-register", "a register with a bug behind a magic value", MagicRegister);
        let unlisted = [
            magic,
            #[cfg(feature = "loro")]
            wide::loro_diffs(),
        ];
        catalog()
            .into_iter()
            .flat_map(|(_, models)| models)
            .chain(protocols())
            .chain(unlisted)
            .find(|model| model.name == name)
    }

    /// A checker for it, with the default settings.
    pub fn checker(self) -> Checker<Box<dyn Subject>> {
        Checker::new(self.subject).name(self.name)
    }

    /// Its finite set of ops, if it has one.
    pub fn finite(&self) -> Option<&AnyFinite> {
        self.finite.as_ref()
    }
}

fn plain(name: &'static str, about: &'static str, subject: impl Subject + 'static) -> Bundled {
    Bundled { name, about, subject: Box::new(subject), finite: None }
}

fn finite<M>(name: &'static str, about: &'static str, model: M) -> Bundled
where
    M: FiniteOps<Key: Debug, Op: Send + Sync> + Clone + Send + 'static,
{
    Bundled { finite: Some(AnyFinite::new(model.clone())), ..plain(name, about, model) }
}

/// The models whose cargo features are on, under headings. Networks are listed by [`protocols`].
pub fn catalog() -> Vec<(&'static str, Vec<Bundled>)> {
    let mut shelves =
        vec![("The paper's", paper()), ("Published designs", designs()), ("A replica's life", life::shelf())];
    shelves.extend(libraries::shelves());
    shelves
}

fn paper() -> Vec<Bundled> {
    vec![
        finite("counter", "increment and decrement", Counter::PLAIN),
        finite("counter-twice", "a counter that also has \"increment twice\"", Counter::WITH_TWICE),
        finite("counter-mod-6", "a counter modulo 6, increment only", Modulo(6)),
        finite("counter-mod-12", "a counter modulo 12, increment only", Modulo(12)),
        finite("tuple-mod-2-mod-3", "a tuple of counters modulo 2 and modulo 3", Tuple(Modulo(2), Modulo(3))),
        finite("non-negative-counter", "a counter that refuses to go below 0", NonNegative),
        finite("g-set", "the grow-only set", GSet),
        finite("or-set", "the observed-remove set, with tombstones", OrSet),
        finite("pn-set", "the PN-Set, as a counter for each element", PnCounters),
        finite("pn-set-log", "the PN-Set, as a log of ops", PnLog),
        finite("t-set", "the set whose one op toggles", TSet),
        finite("logoot-undo", "Logoot-Undo, held to \"no count is negative\"", LogootUndo::NEVER_NEGATIVE),
        finite("logoot-undo-once", "Logoot-Undo, held to \"no count exceeds 1\"", LogootUndo::AT_MOST_ONCE),
        finite("generic-undo-max", "undo lengths that merge by maximum", UndoByMaximum),
        finite("generic-undo-parity", "undo lengths as a parity that toggles", UndoByParity),
    ]
}

fn designs() -> Vec<Bundled> {
    vec![
        plain("plain-set", "a set that just adds and removes", PlainSet::Unguarded),
        plain("u-set", "add only if absent, remove only if present", PlainSet::Guarded),
        plain("or-set-no-tombstones", "the observed-remove set, without tombstones", LeanOrSet),
        plain("or-set-naive-undo", "the observed-remove set, whose undo of an add retracts one id", NaiveUndo),
        plain("rga", "the replicated growable array", Rga::WithTombstones),
        plain("rga-no-tombstones", "the same, without tombstones", Rga::WithoutTombstones),
        plain("text", "a text that is edited with `splice`", SplicedText::Right),
        plain("text-counts-removed", "the same, whose index counts removed letters", SplicedText::CountsRemoved),
        plain("text-misses-the-end", "the same, which types in front of its last letter", SplicedText::MissesTheEnd),
        plain("text-backwards", "the same, which reverses an insert", SplicedText::Backwards),
        plain("text-by-index", "the same, which sends an insert by its index", SplicedText::ByIndex),
        plain(
            "text-loses-its-place",
            "the same, which cannot insert after a removed letter",
            SplicedText::LosesItsPlace,
        ),
        plain("2p2p-graph", "a graph of two 2P-Sets", TwoPhaseGraph),
        plain("or-set-graph", "a graph of two OR-Sets", OrSetGraph),
        plain("lww-map-wrong", "Kleppmann's map that drops a key's timestamp on delete", LwwMap::Wrong),
        plain("lww-map", "the same, keeping the timestamp", LwwMap::Mended),
        plain("counted-set-wrong", "the Molli-Weiss-Skaf set, whose remove assigns the count", CountedSet::Wrong),
        plain("counted-set", "the same, subtracting one", CountedSet::Mended),
        plain("riak-set-wrong", "Riak's OR-Set, with the merge from before riak_dt pull 82", RiakSet::Wrong),
        plain("riak-set", "the same, with the mended merge", RiakSet::Mended),
        plain("remove-wins-as-add-wins", "a remove-wins set, held to the add-wins meaning", RemoveWinsSet::AsAddWins),
        plain("remove-wins-set", "the same, held to its own", RemoveWinsSet::AsRemoveWins),
        plain(
            "forgetful-register",
            "a live register that forgets its clock on reload",
            Live::new(ClockedRegister::forgetful),
        ),
        plain("clocked-register", "the same, saving its clock", Live::new(ClockedRegister::new)),
        plain("lww-register", "the last-writer-wins register", LwwRegister),
        plain("mv-register", "the multi-value register", MvRegister),
        plain("2p-set", "the set in which a removed element never comes back", TwoPhaseSet),
        plain("enable-wins-flag", "a flag in which an enable beats a concurrent disable", EnableWinsFlag),
        finite("g-counter", "the grow-only counter", GCounter),
    ]
}
