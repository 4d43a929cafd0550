//! When a search by the clock must stop.

use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    /// For counted budgets, which never look at a clock.
    pub const NEVER: Self = Self(None);

    pub fn after(time: Option<Duration>) -> Self {
        Self(time.and_then(|time| Instant::now().checked_add(time)))
    }

    pub fn at(moment: Instant) -> Self {
        Self(Some(moment))
    }

    pub fn now() -> Self {
        Self::at(Instant::now())
    }

    /// When this share of the time that is left is over.
    pub fn share(self, share: f64) -> Self {
        Self::after(self.time_left().map(|left| left.mul_f64(share)))
    }

    #[inline]
    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// `None`: it never comes.
    pub fn time_left(self) -> Option<Duration> {
        self.0.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn leaves(self, time: Duration) -> bool {
        self.time_left().is_none_or(|left| left >= time)
    }
}
