//! How much of what can go wrong in a network has happened.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Exercised {
    pub messages: u64,
    /// On links that stayed up.
    pub losses: u64,
    pub cuts: u64,
    pub stalls: u64,
    pub disk_errors: u64,
    pub crashes: u64,
    /// The saves and shutdowns that promised.
    pub saves: u64,
    pub writes: u64,
    /// How often a peer has asked for a real folder.
    pub folders: u64,
    /// The steps that split or joined the bytes of a stream.
    pub pieces: u64,
    pub tokens: u64,
}

impl Exercised {
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.messages += other.messages;
        self.losses += other.losses;
        self.cuts += other.cuts;
        self.stalls += other.stalls;
        self.disk_errors += other.disk_errors;
        self.crashes += other.crashes;
        self.saves += other.saves;
        self.writes += other.writes;
        self.folders += other.folders;
        self.pieces += other.pieces;
        self.tokens += other.tokens;
    }
}
