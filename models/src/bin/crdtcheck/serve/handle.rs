//! The numbers under which the client keeps its replicas, ops and values.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// Random histories count from 0, and all else from far beyond, so that a later history's numbers can be foretold.
static NEXT: AtomicU64 = AtomicU64::new(1 << 40);
static NEXT_IN_RANDOM_HISTORY: AtomicU64 = AtomicU64::new(0);
static ARE_STAND_INS: AtomicBool = AtomicBool::new(false);
static DROPPED: Mutex<Vec<u64>> = Mutex::new(Vec::new());

/// The number of something that the client keeps, until this is dropped.
pub struct Handle {
    pub number: u64,
    /// Its number will be given out again, so nothing is forgotten with it.
    is_stand_in: bool,
}

impl Handle {
    pub fn new() -> Self {
        Self { number: NEXT.fetch_add(1, Ordering::Relaxed), is_stand_in: ARE_STAND_INS.load(Ordering::Relaxed) }
    }

    /// The number that the next one will have.
    pub fn next() -> u64 {
        NEXT.load(Ordering::Relaxed)
    }

    pub fn in_random_history<T>(body: impl FnOnce() -> T) -> T {
        let outside = NEXT.swap(NEXT_IN_RANDOM_HISTORY.load(Ordering::Relaxed), Ordering::Relaxed);
        let result = body();
        NEXT_IN_RANDOM_HISTORY.store(NEXT.swap(outside, Ordering::Relaxed), Ordering::Relaxed);
        result
    }

    /// Runs `body`, and takes back the numbers that it was given.
    pub fn with_stand_ins(body: impl FnOnce()) {
        let first = Self::next();
        ARE_STAND_INS.store(true, Ordering::Relaxed);
        body();
        ARE_STAND_INS.store(false, Ordering::Relaxed);
        NEXT.store(first, Ordering::Relaxed);
    }

    /// Those that were dropped since this was last asked.
    pub fn take_dropped() -> Vec<u64> {
        std::mem::take(&mut DROPPED.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if !self.is_stand_in {
            DROPPED.lock().unwrap_or_else(PoisonError::into_inner).push(self.number);
        }
    }
}
