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
    /// Any edit that it has applied, whoever made it, unless it has also applied an undo of that edit which was not
    /// redone. Two replicas may undo one edit at the same time.
    Any,
}
