//! Which edits a replica may undo.

/// Which edits `undo` may be asked to take back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UndoScope {
    /// The replica's own latest edit not yet undone, as an undo stack has it.
    #[default]
    LatestOwn,
    /// Any of its own edits not yet undone.
    AnyOwn,
    /// Once, any edit that it has applied and whose undo it has not. Two replicas may do so at the same time.
    Any,
}
