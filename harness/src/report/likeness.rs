//! Whether two failures look like one bug. No test can be sure of that, so these go by what the two have in common.

use std::collections::BTreeSet;

use super::{Counterexample, FailureKind};
use crate::history::{Kind, Outcome, Row};
use crate::laws::Law;

impl Counterexample {
    /// Whether it looks like the same bug as `other`: the same law fails in the same way, and this history has
    /// every sort of step that `other` has. Edits are of one sort if their ops begin with the same word.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_same_failure = self.law() == other.law() && self.fails_like(other);
        is_same_failure && (self.is_panic() || other.sorts_of_step().is_subset(&self.sorts_of_step()))
    }

    /// For two that are shrunk. Every step of each is then needed, so a side step that only one has sets them apart.
    pub(crate) fn is_same_bug(&self, other: &Self) -> bool {
        if self.known_bug().is_some() && other.known_bug().is_some() {
            return self.known_bug() == other.known_bug();
        }
        let is_same_law = self.law() == other.law() && self.known_bug() == other.known_bug();
        // One law may tell a difference in several ways.
        let are_differences = [self, other].iter().all(|found| found.kind() == FailureKind::Difference);
        let is_alike = is_same_law && self.has_steps_like(other);
        (self.fails_like(other) && (self.is_panic() || is_alike)) || (are_differences && is_alike)
    }

    /// Whether it is the same bug under the same law, in fewer ops.
    pub(crate) fn is_smaller_form_of(&self, other: &Self) -> bool {
        self.law() == other.law() && self.op_count() < other.op_count() && self.is_same_bug(other)
    }

    /// The order of bugs in a report: known ones last, and otherwise the smallest first.
    pub(crate) fn place(&self) -> (bool, usize) {
        (self.known_bug().is_some(), self.op_count())
    }

    /// Whether shrinking this one could end at `small`.
    pub(crate) fn may_contain(&self, small: &Self) -> bool {
        let has_its_ops = self.law() == small.law() && small.sorts_of_op().is_subset(&self.sorts_of_op());
        self.fails_like(small) && (self.is_panic() || has_its_ops)
    }

    /// One has every sort of op that the other has.
    pub(crate) fn has_ops_like(&self, other: &Self) -> bool {
        let (mine, theirs) = (self.sorts_of_op(), other.sorts_of_op());
        mine.is_subset(&theirs) || theirs.is_subset(&mine)
    }

    /// They have like ops, and both need the same side steps.
    pub(crate) fn has_steps_like(&self, other: &Self) -> bool {
        // To its own law, a merge or a join is also just a way to get ops.
        let is_a_delivery = |kind: &Kind| {
            let is_its_law = |found: &Self| found.law().definition().about == Some(*kind);
            matches!(kind, Kind::Merge | Kind::Join) && is_its_law(self) != is_its_law(other)
        };
        let has_same_side_steps = self.side_steps().symmetric_difference(&other.side_steps()).all(is_a_delivery);
        has_same_side_steps && self.has_ops_like(other)
    }

    /// Whether it has the side step that `law` is about. A faulty one breaks other laws too.
    pub(crate) fn may_come_of(&self, law: Law) -> bool {
        law.definition().about.is_some_and(|kind| kind.is_side_step() && self.0.history.has(kind))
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
        let text = row.made.first().map_or("", |&op| &self.0.story.ops[op].1);
        text.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default()
    }

    fn sorts_of_step(&self) -> BTreeSet<(Option<Kind>, bool, &str)> {
        let sort = |row: &Row| (row.kind, row.arrivals().len() > 1 || row.outcome == Outcome::Repeat, self.verb(row));
        self.0.story.rows.iter().filter(|row| row.kind.is_some()).map(sort).collect()
    }

    /// An undo is of one sort whatever it takes back, since its edit is there too.
    fn sorts_of_op(&self) -> BTreeSet<(Option<Kind>, &str)> {
        let makers = self.0.story.rows.iter().filter(|row| row.kind.is_some() && !row.made.is_empty());
        makers.map(|row| (row.kind, if row.is(Kind::Edit) { self.verb(row) } else { "" })).collect()
    }

    /// In a network one bug has many ways to show, as after a cut or after a crash, so there no step counts.
    fn side_steps(&self) -> BTreeSet<Kind> {
        let kinds = self.0.history.steps.iter().map(|step| step.kind);
        kinds.filter(|kind| kind.is_side_step() && self.0.story.network.is_none()).collect()
    }
}
