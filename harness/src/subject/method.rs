//! The optional methods of a replica, by name.

/// An optional method of [`Replica`](crate::Replica), for [`Live::without`](crate::Live::without).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// `apply_batch`
    ApplyBatch,
    /// `undo`
    Undo,
    /// `redo`
    Redo,
    /// `invariant`
    Invariant,
    /// `specification`
    Specification,
    /// `reload`
    Reload,
    /// `merge`
    Merge,
    /// `join`
    Join,
    /// `compact`
    Compact,
    /// `replies`
    Replies,
}

/// A set of methods.
#[derive(Clone, Copy, Debug, Default)]
pub struct Methods(u16);

impl Methods {
    pub fn insert(&mut self, method: Method) {
        self.0 |= 1 << method as u16;
    }

    pub fn contains(self, method: Method) -> bool {
        self.0 >> method as u16 & 1 == 1
    }
}
