//! The optional methods of a replica, by name.

/// An optional method of [`Replica`](crate::Replica), for [`Live::without`](crate::Live::without).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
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
    /// `tick`, of a [`Peer`](crate::network::Peer)
    Tick,
    /// `save`, of a [`Peer`](crate::network::Peer)
    Save,
    /// `shutdown`, of a [`Peer`](crate::network::Peer)
    Shutdown,
    /// `poll`, which only a peer in JavaScript may lack
    #[doc(hidden)]
    Poll,
    /// `edit`, likewise
    #[doc(hidden)]
    Edit,
    /// `value`, which a relay lacks
    #[doc(hidden)]
    Value,
}

impl Method {
    /// The methods that some peers lack.
    #[doc(hidden)]
    pub const OF_PEERS: [Self; 7] =
        [Self::Invariant, Self::Tick, Self::Save, Self::Shutdown, Self::Poll, Self::Edit, Self::Value];

    /// Every optional method of a replica.
    #[doc(hidden)]
    pub const ALL: [Self; Self::Tick as usize] = *<Self as strum::VariantArray>::VARIANTS.first_chunk().unwrap();

    /// The method's name in the traits.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A set of methods.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Methods(pub(crate) u16);

impl Methods {
    pub(crate) fn insert(&mut self, method: Method) {
        self.0 |= 1 << method as u16;
    }

    pub(crate) fn shared_with(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(crate) fn without(self, method: Method) -> Self {
        Self(self.0 & !(1 << method as u16))
    }

    /// Whether `method` is one of them.
    #[inline]
    pub fn contains(self, method: Method) -> bool {
        self.0 >> method as u16 & 1 == 1
    }
}

impl FromIterator<Method> for Methods {
    fn from_iter<I: IntoIterator<Item = Method>>(methods: I) -> Self {
        Self(methods.into_iter().fold(0, |bits, method| bits | 1 << method as u16))
    }
}
