//! The wall clock that a subject reads.

use std::cell::Cell;

/// What every clock reads at the start of a history.
pub(crate) const EPOCH: u64 = 1_000_000;

thread_local! {
    static TIME: Cell<u64> = const { Cell::new(EPOCH) };
    static READINGS: Cell<u64> = const { Cell::new(0) };
}

/// The wall clock of the replica being driven, in milliseconds. Read it in place of the system's.
///
/// Time is then part of the history: two replicas may read the same time, one may run behind, and a clock
/// may stand still or step back. Call it on the thread that the replica's method was called on.
pub fn now() -> u64 {
    READINGS.set(READINGS.get() + 1);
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

/// Tells whether [`now`] is called on this thread from here on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ClockWatch(u64);

impl ClockWatch {
    #[inline]
    pub fn start() -> Self {
        Self(READINGS.get())
    }

    #[inline]
    pub fn saw_a_reading(self) -> bool {
        READINGS.get() != self.0
    }
}
