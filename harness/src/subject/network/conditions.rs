//! The shape of a network, the faults that it has, and its limits.

use std::str::FromStr;

use crate::subject::{ReplicaId, named};

/// Which peers have a link. It prints and parses in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Topology {
    /// Every peer has a link to every other.
    #[default]
    Mesh,
    /// Every peer has a link to peer 0 alone, as clients have to a server.
    Star,
    /// Each peer has a link to the one before it and the one after it.
    Line,
}

impl Topology {
    pub(crate) fn links(self, a: ReplicaId, b: ReplicaId) -> bool {
        match self {
            Self::Mesh => a != b,
            Self::Star => (a == 0) != (b == 0),
            Self::Line => a.abs_diff(b) == 1,
        }
    }
}

impl FromStr for Topology {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        named(text, "topology", &[Self::Mesh, Self::Star, Self::Line])
    }
}

/// When peers crash. It is no promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Crashes {
    Never,
    /// In each history in which some peer can save, or has used its disk.
    IfStoring,
    Always,
}

/// The settings of a [`Network`](super::Network), which its methods explain. It is no promise.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Conditions {
    pub topology: Topology,
    pub is_lossy: bool,
    pub crashes: Crashes,
    pub has_backups: bool,
    pub message_limit: Option<usize>,
    pub round_limit: Option<usize>,
    pub message_size_limit: usize,
    pub disk_size_limit: usize,
    /// Only where peers are asynchronous: for how many virtual milliseconds a message or a disk call may be pending.
    pub max_delay: Option<u64>,
    /// The same for a link or a disk that stalls. 0: none does.
    pub max_stall: u64,
    /// By how many milliseconds a peer's clock may be off.
    pub clock_skew: u64,
    /// What a peer has shown for so many milliseconds survives a crash.
    pub autosave: Option<u64>,
    pub has_disk_errors: bool,
    /// Calls of a disk that overlap finish in any order.
    pub has_concurrent_disk: bool,
    /// Some peers are tabs of one device, and share its storage.
    pub has_tabs: bool,
    /// Links are byte streams.
    pub has_streams: bool,
}

impl Conditions {
    /// The defaults for peers that run on virtual time.
    pub fn asynchronous() -> Self {
        Self { max_delay: Some(200), max_stall: 30_000, ..Self::default() }
    }

    pub(crate) fn allows_crashes(&self) -> bool {
        self.crashes != Crashes::Never
    }

    pub(crate) fn is_asynchronous(&self) -> bool {
        self.max_delay.is_some()
    }
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            topology: Topology::Mesh,
            is_lossy: false,
            crashes: Crashes::IfStoring,
            has_backups: false,
            message_limit: None,
            round_limit: None,
            message_size_limit: 4 << 20,
            disk_size_limit: 64 << 20,
            max_delay: None,
            max_stall: 0,
            clock_skew: 30_000,
            autosave: None,
            has_disk_errors: false,
            has_concurrent_disk: false,
            has_tabs: false,
            has_streams: false,
        }
    }
}
