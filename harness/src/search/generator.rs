//! What is asked of one random history, in either world.

use super::Deadline;
use crate::history::Keep;
use crate::laws::Setup;
use crate::subject::{Decisions, Rng};

/// The chance, in percent, that a history of replicas which is not about undo is a broad one.
pub(super) const USUAL_BROAD_SHARE: usize = 18;
/// The chances, in percent, that a step goes unread in a history that skips reads.
const SKIPPED_READS: [u8; 4] = [100, 100, 80, 50];

/// How many histories in a hundred test the assumption that reading changes nothing, or do without it.
pub(crate) fn unread_share(setup: &Setup<'_>) -> usize {
    if setup.capabilities.seen.reading_mattered { 50 } else { 12 }
}

pub(super) struct Generator<'a> {
    pub setup: &'a Setup<'a>,
    pub keep: Keep,
    pub max_ops: usize,
    /// The history has nearly `max_ops` ops, rather than any number up to that.
    pub is_long: bool,
    pub broad_share: usize,
    /// The chance, in percent, that the history leaves replicas unread between steps.
    pub unread_share: usize,
    /// A history that outlasts this is cut short, and must then not be judged.
    pub deadline: Deadline,
}

impl<'a> Generator<'a> {
    /// For histories that are read after every step, and not cut short.
    pub fn new(setup: &'a Setup<'a>, keep: Keep, max_ops: usize) -> Self {
        let (broad_share, deadline) = (USUAL_BROAD_SHARE, Deadline::NEVER);
        Self { setup, keep, max_ops, is_long: false, broad_share, unread_share: 0, deadline }
    }

    /// What the run keeps, and which reads it skips. Those have an RNG of their own, so that they change no step.
    pub fn keep_for(&self, seed: u64) -> Keep {
        let mut rng = Rng::new(!seed);
        if !rng.percent(self.unread_share) {
            return self.keep;
        }
        let (skipped_reads, starts_unread) = (rng.pick(&SKIPPED_READS), rng.percent(50));
        self.keep.and(Keep { skipped_reads, starts_unread, skip_seed: seed as u16, ..Keep::VALUES })
    }
}
