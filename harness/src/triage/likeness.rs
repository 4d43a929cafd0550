//! Whether two failures look like one bug. No test can be sure of that, so these go by what the two have in common.

use std::collections::BTreeSet;

use crate::history::{History, Kind, Outcome, Row};
use crate::laws::{Depth, Executor, Law, Setup, kind_of_edit};
use crate::report::{Counterexample, FailureKind};
use crate::subject::parts_of_edit;

impl Counterexample {
    /// Whether it looks like the same bug as `other`: the same law fails in the same way, and this history has
    /// every sort of step that `other` has. Edits are of one sort if their ops begin with the same word.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_same_failure = self.law() == other.law() && self.fails_like(other);
        is_same_failure && (self.is_panic() || other.sorts_of_step().is_subset(&self.sorts_of_step()))
    }

    /// For two that are shrunk. Every step of each is then needed, so a side step that only one has sets them apart.
    pub(super) fn is_same_bug(&self, other: &Self) -> bool {
        if self.known_bug().is_some() && other.known_bug().is_some() {
            return self.known_bug() == other.known_bug();
        }
        let is_same_law = self.law() == other.law() && self.known_bug() == other.known_bug();
        // One law may tell a difference in several ways.
        let are_differences = [self, other].iter().all(|found| found.kind() == FailureKind::Difference);
        let is_alike = is_same_law && self.has_steps_like(other);
        let has_own_words = self.is_panic() || self.kind() == FailureKind::Refusal;
        (self.fails_like(other) && (has_own_words || is_alike)) || (are_differences && is_alike)
    }

    /// Whether it shows a bug better than `other`, which is a form of the same. A faulty side step breaks other laws
    /// too, and its own says best what is wrong. Else the earlier law does, and then the fewer ops.
    pub(super) fn precedes(&self, other: &Self) -> bool {
        (self.may_come_of(other.law()), self.law(), self.op_count())
            < (other.may_come_of(self.law()), other.law(), other.op_count())
    }

    /// Whether shrinking this one could end at `small`.
    pub(super) fn may_contain(&self, small: &Self) -> bool {
        // Another law would tell the same bug in other words.
        let may_fail_alike = self.law() != small.law() || self.fails_like(small);
        may_fail_alike && small.sorts_of_op().is_subset(&self.sorts_of_op())
    }

    /// This failure's ops of one sort that `small` has. `turn` picks the sort.
    pub(super) fn ops_needed_for(&self, small: &Self, turn: usize) -> Vec<usize> {
        let sorts = small.sorts_of_op();
        let sort = sorts.iter().nth(turn % sorts.len().max(1)).copied();
        let rows = self.0.story.rows.iter().filter(|row| self.sorts_made_by(row).any(|made| Some(made) == sort));
        rows.flat_map(|row| row.made.clone()).collect()
    }

    /// One has every sort of op that the other has.
    fn has_ops_like(&self, other: &Self) -> bool {
        let (mine, theirs) = (self.sorts_of_op(), other.sorts_of_op());
        mine.is_subset(&theirs) || theirs.is_subset(&mine)
    }

    /// The two have like ops, and both need the same side steps.
    fn has_steps_like(&self, other: &Self) -> bool {
        // To its own law, a merge or a join is also just a way to get ops.
        let is_a_delivery = |kind: &Kind| {
            let is_its_law = |found: &Self| found.law().definition().about == Some(*kind);
            matches!(kind, Kind::Merge | Kind::Join) && is_its_law(self) != is_its_law(other)
        };
        let has_same_side_steps = self.side_steps().symmetric_difference(&other.side_steps()).all(is_a_delivery);
        has_same_side_steps && self.has_ops_like(other)
    }

    /// Whether it has the side step that `law` is about.
    fn may_come_of(&self, law: Law) -> bool {
        law.definition().about.is_some_and(|kind| kind.is_side_step() && self.0.history.has(kind))
    }

    /// One fault of a store breaks one law about content for an add, another for a removal, and a third for the rest.
    fn is_spoilt_by_a_crash(&self) -> bool {
        let is_about_content =
            matches!(self.law(), Law::NoLostEdit | Law::NoDuplicate | Law::NoResurrection | Law::Durability);
        is_about_content && self.0.history.has(Kind::Crash)
    }

    fn is_panic(&self) -> bool {
        self.0.finding.anomaly.is_panic()
    }

    fn fails_like(&self, other: &Self) -> bool {
        let (mine, theirs) = (&self.0.finding.anomaly, &other.0.finding.anomaly);
        mine.is_like(theirs) && mine.says_like(theirs)
    }

    /// The first word of the op that a row makes.
    fn verb(&self, row: &Row) -> &str {
        kind_of_edit(row.made.first().map_or("", |&op| &self.0.story.ops[op].1))
    }

    fn sorts_of_step(&self) -> BTreeSet<(Option<Kind>, bool, &str)> {
        let sort = |row: &Row| (row.kind, row.arrivals().len() > 1 || row.outcome == Outcome::Repeat, self.verb(row));
        self.0.story.rows.iter().filter(|row| row.kind.is_some()).map(sort).collect()
    }

    /// An undo is of one sort whatever it takes back, since its edit is there too.
    fn sorts_made_by<'a>(&'a self, row: &Row) -> impl Iterator<Item = (Kind, &'a str)> + use<'a> {
        let kind = row.kind.filter(|_| !row.made.is_empty());
        let parts = parts_of_edit(if row.is(Kind::Edit) { self.verb(row) } else { "" });
        parts.into_iter().filter_map(move |part| Some((kind?, part)))
    }

    fn sorts_of_op(&self) -> BTreeSet<(Kind, &str)> {
        self.0.story.rows.iter().flat_map(|row| self.sorts_made_by(row)).collect()
    }

    /// In a network one bug has many ways to show, as after a cut or after a crash, so there no step counts.
    fn side_steps(&self) -> BTreeSet<Kind> {
        let kinds = self.0.history.steps.iter().map(|step| step.kind);
        kinds.filter(|kind| kind.is_side_step() && self.0.story.network.is_none()).collect()
    }
}

/// Whether two shrunk failures look like one bug. If they differ in their laws or side steps, the history of one must
/// show the other's failure too.
pub(crate) fn are_one_bug(setup: &Setup<'_>, one: &Counterexample, other: &Counterexample) -> bool {
    let may_be_one = one.known_bug() == other.known_bug() && one.has_ops_like(other);
    let are_of_one_store = one.is_spoilt_by_a_crash() && other.is_spoilt_by_a_crash();
    one.is_same_bug(other) || (may_be_one && (are_of_one_store || shows(setup, one, other) || shows(setup, other, one)))
}

/// Whether the history of `found` also fails as `like` does.
fn shows(setup: &Setup<'_>, found: &Counterexample, like: &Counterexample) -> bool {
    // What one replica breaks by itself is broken in most histories, so to meet it in another's says nothing.
    let is_broken_alone = like.law() == Law::Invariant && like.replica_count() == 1;
    if is_broken_alone && found.law() != like.law() && found.replica_count() > 1 {
        return false;
    }
    let breaks = |history: &History| {
        let finding = Executor::new(setup).retry(like.law(), history, Depth::Thorough);
        finding.is_some_and(|finding| finding.anomaly.is_like(&like.0.finding.anomaly))
    };
    let (history, side_steps) = (&found.0.history, found.side_steps());
    let is_seen_by_two_laws = found.law() != like.law() && found.has_steps_like(like);
    // A side step may only be where a bug of the ops comes to light.
    let of_its_ops = history.changed(|history| history.steps.retain(|step| !side_steps.contains(&step.kind)));
    (is_seen_by_two_laws && (breaks(history) || breaks(&setup.world().settled(history))))
        || (!side_steps.is_empty() && breaks(&setup.world().settled(&of_its_ops)))
}
