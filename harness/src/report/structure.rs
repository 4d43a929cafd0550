//! A counterexample as data, for a program that has to recognise one.

use std::fmt::{self, Display};

use super::Counterexample;
use crate::history::{Kind, Row, Story};
use crate::laws::Anomaly;
use crate::subject::ReplicaId;

/// The way in which a law is broken. It prints in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum FailureKind {
    /// The subject panicked, or threw in a client.
    Panic,
    /// The subject's process died.
    Crash,
    /// A call did not return, or replies or messages did not die down.
    Hang,
    /// The subject refused an op or declined a step that it had to take.
    Refusal,
    /// The subject's `invariant` or `specification` objected.
    Objection,
    /// Two values or states differ that should be the same.
    Difference,
    /// No sequence of ops leads to a state that the law needs.
    Unreachable,
}

/// One line of a counterexample's history. It prints as that line does: `r0 gets #2`.
#[derive(Clone, Copy)]
pub struct ReportedStep<'a> {
    story: &'a Story,
    row: &'a Row,
    kind: Kind,
}

impl<'a> ReportedStep<'a> {
    /// The replica that takes it. It is 0 for a step of a whole network.
    pub fn replica(self) -> ReplicaId {
        self.row.replica
    }

    /// What sort of step it is.
    pub fn kind(self) -> Kind {
        self.kind
    }

    /// The ops that it makes, as they print. Ops are numbered from 1, in the order in which steps make them.
    pub fn made(self) -> Vec<&'a str> {
        self.row.made.iter().map(|&op| self.story.ops[op].1.as_str()).collect()
    }

    /// The numbers of the ops that arrive, that are stable, or that are undone or redone.
    pub fn about(self) -> Vec<usize> {
        self.row.about.iter().map(|op| op + 1).collect()
    }

    /// The replica whose state is merged or joined from, or the peer at the other end of a link.
    pub fn peer(self) -> Option<ReplicaId> {
        self.row.peer
    }

    /// What its replica reads after it, as that prints. `None`: it was not read, or the step did not return.
    pub fn value(self) -> Option<&'a str> {
        self.row.value()
    }

    /// Whether this is where the law is broken.
    pub fn is_marked(self) -> bool {
        self.row.marked
    }
}

impl Display for ReportedStep<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.story.line(self.row))
    }
}

impl Counterexample {
    /// The way in which it fails.
    pub fn kind(&self) -> FailureKind {
        match &self.0.finding.anomaly {
            Anomaly::Panicked(panic) if panic.is_timeout => FailureKind::Hang,
            Anomaly::Panicked(_) => FailureKind::Panic,
            Anomaly::Crashed(_) => FailureKind::Crash,
            Anomaly::Hangs(_) | Anomaly::EndlessReplies { .. } | Anomaly::NeverRests { .. } => FailureKind::Hang,
            Anomaly::Stuck { .. } | Anomaly::UndoRefused { .. } | Anomaly::StoppedWorking(_) | Anomaly::NotOk => {
                FailureKind::Refusal
            }
            Anomaly::InvariantBroken(_) | Anomaly::WrongMeaning(_) => FailureKind::Objection,
            Anomaly::Unreachable { .. } | Anomaly::Forgets => FailureKind::Unreachable,
            _ => FailureKind::Difference,
        }
    }

    /// The subject's own words, whole: the message of its panic, its objection or its refusal. For a crash, how the
    /// process ended.
    pub fn message(&self) -> Option<&str> {
        self.0.finding.anomaly.message()
    }

    /// Where the subject panicked, as a file's name and a line: `tree.rs:41`.
    pub fn origin(&self) -> Option<&str> {
        let Anomaly::Panicked(panic) = &self.0.finding.anomaly else { return None };
        Some(panic.site.as_str()).filter(|site| !site.is_empty())
    }

    /// The counterexample's history, line by line.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = ReportedStep<'_>> + Clone {
        let story = &self.0.story;
        story.rows.iter().filter_map(move |row| Some(ReportedStep { story, row, kind: row.kind? }))
    }
}
