//! What a run records beyond its history.

/// Each costs time, so laws ask for what they read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Keep {
    /// The value after every event, rather than only where two replicas may meet.
    pub values: bool,
    /// The set of applied ops after every event.
    pub sets: bool,
    /// A copy of the state after every event.
    pub states: bool,
    /// A copy of the state before every edit.
    pub befores: bool,
    /// What `invariant` says after every event.
    pub invariant: bool,
    /// Ever fewer events are looked at as the sets of ops grow, since their values grow too.
    pub sparse: bool,
    /// No event is looked at, whatever else is asked for.
    pub unread: bool,
    /// The chance, in percent, that a step leaves its replica unread.
    pub skipped_reads: u8,
    /// Decides which steps those are.
    pub skip_seed: u16,
    /// No replica is read before its first step.
    pub starts_unread: bool,
}

impl Keep {
    pub const NOTHING: Self = Self {
        values: false,
        sets: false,
        states: false,
        befores: false,
        invariant: false,
        sparse: false,
        unread: false,
        skipped_reads: 0,
        skip_seed: 0,
        starts_unread: false,
    };
    pub const VALUES: Self = Self { values: true, ..Self::NOTHING };

    pub fn and(self, other: Self) -> Self {
        Self {
            values: self.values | other.values,
            sets: self.sets | other.sets,
            states: self.states | other.states,
            befores: self.befores | other.befores,
            invariant: self.invariant | other.invariant,
            sparse: self.sparse | other.sparse,
            unread: self.unread | other.unread,
            skipped_reads: self.skipped_reads.max(other.skipped_reads),
            skip_seed: self.skip_seed | other.skip_seed,
            starts_unread: self.starts_unread | other.starts_unread,
        }
    }
}
