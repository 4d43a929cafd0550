//! What a run records.

use std::ops::Range;

use super::{Kind, OpSet};
use crate::subject::{OpId, OpRef, Panic, Refused, ReplicaId, Spliced, StateRef, Tokens, ValueRef};

/// An op of the run. Ops are numbered in the order in which they were made.
#[derive(Debug)]
pub(crate) struct Op {
    pub id: OpId,
    pub handle: OpRef,
    /// What its author had applied.
    pub saw: OpSet,
    /// All that it follows, at any remove. Left empty under causal delivery, where it is `saw`.
    pub(super) past: OpSet,
    /// The op that its author made before it.
    pub(super) previous: Option<usize>,
    pub event: usize,
    pub read_before: Option<ValueRef>,
    /// The state in which an edit was made, where the run keeps it.
    pub before: Option<StateRef>,
    pub tokens: Tokens,
    pub splices: Vec<Spliced>,
}

/// How the subject answered a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The subject has not answered yet, or has panicked.
    #[default]
    Unfinished,
    Done,
    /// The subject gave `None` or `false`.
    Declined,
    /// The subject refused an op that it had just made.
    Refused,
    /// The op that arrived was refused, or must follow one that was.
    Waits,
    /// The replica had that op already.
    Repeat,
    /// An op that waited is accepted. That is no step, but follows from one.
    Retried,
    /// The step before has called this peer too. That is no step either.
    Affected,
}

/// One thing that happened at one replica, and how that left it.
#[derive(Debug, Default)]
pub(crate) struct Event {
    pub replica: ReplicaId,
    /// `None` for the replica's start.
    pub kind: Option<Kind>,
    pub outcome: Outcome,
    pub peer: Option<ReplicaId>,
    /// The draws of an edit in the log of choices; else the ops that it is about, in `Run::mentioned`.
    pub(super) details: Range<u32>,
    pub(super) made: Range<u32>,
    pub(super) reply_count: u32,
    /// The step undoes another edit than its replica's own latest.
    pub is_out_of_turn: bool,
    /// How many times ops had arrived at the replica by then.
    pub interruptions: u32,
    pub(super) previous: u32,
    /// The same for equal sets of applied ops.
    pub fingerprint: u64,
    pub value: Option<ValueRef>,
    /// The step's replica was left unread, which a replay has to repeat.
    pub(super) is_unread: bool,
    /// The first event after which a replica had applied the same set of ops.
    pub(super) met: Option<u32>,
    /// `false` while the replica keeps an op that came too early.
    pub settled: bool,
}

pub(super) fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Event {
    /// Whether it is a step of the history, rather than something that follows from one.
    pub fn is_step(&self) -> bool {
        self.kind.is_some() && !self.follows_from_a_step()
    }

    #[inline]
    pub(super) fn follows_from_a_step(&self) -> bool {
        matches!(self.outcome, Outcome::Retried | Outcome::Affected)
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.kind == Some(kind)
    }

    /// The ops that the step itself made.
    pub fn made(&self) -> Range<usize> {
        widen(&self.made)
    }

    /// The ops that its replica made by itself in answer.
    pub fn replies(&self) -> Range<usize> {
        self.made().end..self.made().end + self.reply_count as usize
    }

    pub fn met(&self) -> Option<usize> {
        self.met.map(|met| met as usize)
    }

    /// The event before it at the same replica, or itself if it is the replica's start.
    pub fn previous(&self) -> usize {
        self.previous as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occasion {
    /// The op of this number arrived.
    Arrival(usize),
    /// The op of this number was offered once more, when every op had arrived.
    LastOffer(usize),
    OwnEdit,
    OwnUndo,
}

#[derive(Debug)]
pub(crate) struct Refusal {
    pub event: usize,
    pub occasion: Occasion,
    pub op: OpRef,
    pub reason: Refused,
}

/// What a subject's `invariant` answered, where that was not `Ok`.
#[derive(Debug)]
pub(crate) enum Objection {
    Says(String),
    Panics(Panic),
}

impl Objection {
    pub(super) fn of(answer: Result<Result<(), Refused>, Panic>) -> Option<Self> {
        match answer {
            Ok(verdict) => verdict.err().map(|message| Self::Says(message.to_string())),
            Err(panic) => Some(Self::Panics(panic)),
        }
    }
}
