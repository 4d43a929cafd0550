//! What a run knows of one replica.

use smallvec::SmallVec;

use super::{OpSet, Setting};
use crate::subject::{Refused, StateRef, ValueRef};

#[derive(Clone, Debug, Default)]
pub(crate) struct Lane {
    pub state: StateRef,
    /// The replica's own ops, and all that the network has handed to it.
    pub arrived: OpSet,
    pub applied: OpSet,
    pub authored: OpSet,
    /// Arrived but not applied, each with its latest refusal unless it was never offered.
    pub waiting: Vec<(usize, Option<Refused>)>,
    pub value: Option<ValueRef>,
    pub last_event: usize,
    /// The replica's last step was not to be followed by a read.
    pub(super) is_unread: bool,
    pub(super) arrived_count: usize,
    /// All that the applied ops follow. Left empty under causal delivery.
    pub(super) past: OpSet,
    pub(super) fingerprint: u64,
    pub(super) last_op: Option<usize>,
    pub(super) seq: u32,
    /// How many tokens it has taken.
    pub tokens: u32,
    /// The replica's edits not yet undone, the latest last.
    pub(super) undoable: SmallVec<[usize; 4]>,
    /// The edits that it has undone since its last edit, the latest last.
    pub(super) redoable: SmallVec<[usize; 2]>,
    /// The edits that it may not be asked to undo again.
    pub(super) spent: OpSet,
    pub(super) clock: Setting,
    pub(super) interruptions: u32,
}
