//! The kinds of history that a law can ask a search for.

/// Which steps a history has, beside edits and deliveries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Now and then an undo.
    Ordinary,
    /// Many undos, and few deliveries.
    Undoing,
    /// Ends in an edit and its undo, which no other op has seen.
    UndoPair,
    /// Reloads, and no undo: a restart may rightly forget what there is to undo.
    Reloads,
    Merges,
}

impl Family {
    pub const ALL: [Self; 5] = [Self::Ordinary, Self::Undoing, Self::UndoPair, Self::Reloads, Self::Merges];

    /// Whether it may have undos and batches.
    pub fn is_plain(self) -> bool {
        !matches!(self, Self::Reloads | Self::Merges)
    }
}

/// Which deliveries after the last op can matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ending {
    None,
    /// Any that one replica can get.
    OneReplica,
    /// Also those that bring a second replica to the same set of ops.
    TwoReplicas,
}

/// Counts of the steps that could go on without end however few the ops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extras {
    pub repeats: u8,
    pub reloads: u8,
    pub merges: u8,
}
