//! The wall clock that a subject reads.

use std::cell::Cell;

/// What every clock reads at the start of a history.
pub(crate) const EPOCH: u64 = 1_000_000;

thread_local! {
    static TIME: Cell<u64> = const { Cell::new(EPOCH) };
    static WAS_READ: Cell<bool> = const { Cell::new(false) };
}

/// The wall clock of the replica being driven, in milliseconds. Read it in place of the system's.
///
/// Time is then part of the history: two replicas may read the same time, one may run behind, and a clock
/// may stand still or step back. Call it on the thread that the replica's method was called on.
pub fn now() -> u64 {
    WAS_READ.set(true);
    TIME.get()
}

/// What [`now`] gives, without counting as a reading.
#[inline]
pub(crate) fn time() -> u64 {
    TIME.get()
}

#[inline]
pub(crate) fn set_time(time: u64) {
    TIME.set(time);
}

/// Whether [`now`] was called since this was last asked.
#[inline]
pub(crate) fn take_reading() -> bool {
    WAS_READ.replace(false)
}
