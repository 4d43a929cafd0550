//! The numbers under which the client keeps its replicas, ops and values.

use std::sync::{Arc, Mutex, PoisonError};

/// Random histories count from 0, and all else from here, so that a later history's numbers can be foretold.
const FIRST_OUTSIDE_HISTORIES: u64 = 1 << 40;

type Dropped = Arc<Mutex<Vec<u64>>>;

/// The number of something that the client keeps, until this is dropped.
pub struct Handle {
    pub number: u64,
    /// `None` in a speculative play, whose numbers are given out again.
    dropped: Option<Dropped>,
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Some(dropped) = &self.dropped {
            dropped.lock().unwrap_or_else(PoisonError::into_inner).push(self.number);
        }
    }
}

pub struct Handles {
    /// The number that the next one will have.
    pub next: u64,
    /// The same in the range that is not in use.
    next_in_other_range: u64,
    /// Where the numbers of a speculative play began.
    speculated_from: Option<u64>,
    dropped: Dropped,
}

impl Handles {
    pub fn new() -> Self {
        Self {
            next: FIRST_OUTSIDE_HISTORIES,
            next_in_other_range: 0,
            speculated_from: None,
            dropped: Dropped::default(),
        }
    }

    pub fn take(&mut self) -> Handle {
        self.next += 1;
        Handle { number: self.next - 1, dropped: self.speculated_from.is_none().then(|| Arc::clone(&self.dropped)) }
    }

    /// As a random history begins, and as it ends.
    pub fn switch_range(&mut self) {
        std::mem::swap(&mut self.next, &mut self.next_in_other_range);
    }

    pub fn begin_speculation(&mut self) {
        self.speculated_from = Some(self.next);
    }

    /// Takes back the numbers that were given out since it began.
    pub fn end_speculation(&mut self) {
        self.next = self.speculated_from.take().unwrap_or(self.next);
    }

    /// The handles that were dropped since this was last asked.
    pub fn take_dropped(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.dropped.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
