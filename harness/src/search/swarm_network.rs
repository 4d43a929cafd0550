//! The swarm configuration of one random history of a network.
//!
//! Each history has only some kinds of step, each with a weight of its own.

use smallvec::SmallVec;

use crate::history::Kind;
use crate::laws::Setup;
use crate::subject::{Bias, Decisions, Rng};

/// What histories of one sort are like. Chances are in percent, and of each list a history takes one.
struct Profile {
    /// A kind of step, the chance that a history has it, and its weights.
    kinds: &'static [(Kind, usize, &'static [usize])],
    /// The chance that it has a kind which is not listed.
    other_kinds: usize,
    /// That a history has all the peers. With fewer, no third peer makes up for what two get wrong.
    everyone: usize,
    begins_in_sync: usize,
    /// That a step is of another kind than the one before.
    variety: usize,
    localities: &'static [usize],
    isolations: &'static [usize],
    turnovers: &'static [usize],
    straddles: &'static [usize],
    crashes_after_writes: &'static [usize],
    episodes: &'static [usize],
    last_kind: Option<Kind>,
}

/// Anything may happen anywhere.
const MIXED: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[6, 10, 16]),
        (Kind::Deliver, 90, &[6, 12, 24]),
        (Kind::Send, 55, &[4, 8, 12]),
        (Kind::Settle, 55, &[1, 3, 8]),
        (Kind::Connect, 85, &[6, 16]),
        (Kind::Cut, 45, &[1, 3, 6]),
        (Kind::Lose, 65, &[2, 4, 8]),
        (Kind::Repeat, 35, &[2, 5]),
        (Kind::Crash, 55, &[1, 3, 6]),
        (Kind::Heal, 0, &[]),
        (Kind::Tick, 60, &[2, 5, 10]),
        (Kind::Disk, 80, &[4, 10, 20]),
        (Kind::Wait, 70, &[1, 3, 6]),
        (Kind::Clock, 30, &[1, 3]),
        (Kind::HalfCut, 25, &[1, 3]),
        (Kind::Stall, 10, &[1, 3]),
        (Kind::StallDisk, 10, &[1, 3]),
        (Kind::FailDisk, 15, &[2, 5]),
        (Kind::Shutdown, 40, &[1, 3]),
        (Kind::Silence, 20, &[1, 3]),
        (Kind::Piece, 40, &[4, 10]),
    ],
    other_kinds: 60,
    everyone: 75,
    begins_in_sync: 65,
    variety: 0,
    localities: &[0, 50, 75, 90],
    isolations: &[0, 0, 0, 0, 0, 70],
    turnovers: &[0],
    straddles: &[0],
    crashes_after_writes: &[0, 0, 0, 10],
    episodes: &[3, 4, 6, 8, 12, 24, 60],
    last_kind: None,
};

/// One peer works offline and crashes. No other has its edits then, so its storage is all that keeps them.
const OFFLINE: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[6, 10]),
        (Kind::Save, 100, &[4, 8, 12]),
        (Kind::Tick, 80, &[3, 8]),
        (Kind::Disk, 100, &[2, 6, 12, 24]),
        (Kind::Settle, 40, &[1, 3]),
        (Kind::Wait, 50, &[1, 3]),
        (Kind::Crash, 25, &[1]),
        (Kind::FailDisk, 35, &[3, 8]),
        (Kind::Shutdown, 50, &[2, 4]),
    ],
    other_kinds: 0,
    variety: 60,
    localities: &[100],
    isolations: &[100],
    crashes_after_writes: &[0, 10, 30],
    episodes: &[6, 8, 12, 16, 24],
    last_kind: Some(Kind::Crash),
    ..MIXED
};

/// The clock jumps between writes, which a store that orders them by their times gets wrong.
const UNSTEADY: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[10]),
        (Kind::Clock, 100, &[4, 8]),
        (Kind::Save, 100, &[3, 6]),
        (Kind::Disk, 100, &[12]),
    ],
    ..OFFLINE
};

/// The links stay up and lose much. A message can be lost only while it is in flight, so time passes in small steps.
const FLAKY: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[6, 10]),
        (Kind::Lose, 100, &[12, 24]),
        (Kind::Deliver, 80, &[4, 12]),
        (Kind::Send, 100, &[4, 8]),
        (Kind::Tick, 100, &[6, 12]),
        (Kind::Disk, 100, &[10, 20]),
        (Kind::Wait, 100, &[4, 8]),
        (Kind::Repeat, 35, &[2, 5]),
    ],
    localities: &[0, 50, 75],
    episodes: &[12, 24, 60],
    ..CALM
};

const CALM: Profile = Profile { other_kinds: 0, isolations: &[0], crashes_after_writes: &[0], ..MIXED };

/// Nothing fails, but peers edit in the middle of an exchange. Each episode is one short race.
const RACING: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[10]),
        (Kind::Deliver, 100, &[10]),
        (Kind::Send, 20, &[4]),
        (Kind::Disk, 50, &[4]),
        (Kind::Wait, 20, &[2]),
    ],
    everyone: 20,
    begins_in_sync: 100,
    variety: 85,
    localities: &[90, 100],
    episodes: &[2, 3, 4],
    last_kind: Some(Kind::Edit),
    ..CALM
};

/// Links come and go, so most handshakes are cut off halfway.
const FLAPPING: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[6, 10]),
        (Kind::Connect, 100, &[8, 16]),
        (Kind::Cut, 100, &[4, 8]),
        (Kind::HalfCut, 55, &[4, 8]),
        (Kind::Notice, 40, &[4]),
        (Kind::Deliver, 100, &[12, 24]),
        (Kind::Piece, 40, &[8, 16]),
        (Kind::Send, 50, &[4, 8]),
        (Kind::Disk, 100, &[10, 20]),
    ],
    everyone: 20,
    begins_in_sync: 30,
    localities: &[75, 90],
    episodes: &[12, 24, 60],
    ..CALM
};

/// Links and disks are slow, so time-outs fire while what they wait for is still on its way.
const SLOW: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[10]),
        (Kind::Stall, 70, &[4, 8]),
        (Kind::StallDisk, 70, &[10, 20]),
        (Kind::Wait, 100, &[3, 6]),
        (Kind::Deliver, 60, &[6, 12]),
        (Kind::Disk, 60, &[4, 10]),
        (Kind::Settle, 60, &[3, 6]),
        (Kind::Save, 30, &[3]),
        (Kind::Connect, 100, &[8]),
        (Kind::Cut, 30, &[3]),
        (Kind::Crash, 30, &[3]),
    ],
    begins_in_sync: 85,
    turnovers: &[0, 70],
    episodes: &[4, 8, 16],
    ..CALM
};

/// Bytes arrive in any pieces, and other things happen at the reader between two of them.
const FRAGMENTED: Profile = Profile {
    kinds: &[
        (Kind::Edit, 100, &[10]),
        (Kind::Piece, 100, &[10, 20]),
        (Kind::Deliver, 40, &[4]),
        (Kind::Wait, 60, &[3, 6]),
        (Kind::Connect, 100, &[10]),
        (Kind::Stall, 20, &[3]),
    ],
    everyone: 30,
    begins_in_sync: 80,
    variety: 50,
    straddles: &[0, 70],
    episodes: &[3, 4, 8, 12],
    ..CALM
};

/// The chances of the profiles, each among the histories that those before it leave. The rest are mixed.
const CHANCE_OF_UNSTEADY: usize = 35;
const CHANCE_OF_FRAGMENTS: usize = 25;
const CHANCE_OF_RACING: usize = 30;
const CHANCE_OF_FLAPPING: usize = 12;
const CHANCE_OF_SLOW: usize = 20;
const CHANCE_OF_OFFLINE: usize = 50;
const CHANCE_OF_FLAKY: usize = 45;
const OTHER_WEIGHTS: &[usize] = &[2, 5];
/// That messages and disk calls overtake where they may.
const CHANCE_OF_REORDERING: usize = 50;
/// That clocks are off from the start.
const CHANCE_OF_SKEW: usize = 40;
/// That in the end some peers save and all crash.
const CHANCE_OF_BLACKOUT: usize = 20;
/// In milliseconds. Most histories go without long waits, in which heartbeats cost far more than all the steps.
const LONGEST_WAITS: [i64; 3] = [1_000, 2_500, i64::MAX];

/// Chances are in percent.
pub(super) struct NetworkSwarm {
    weights: SmallVec<[(Kind, usize); Kind::OF_NETWORKS.len()]>,
    pub has_everyone: bool,
    pub begins_in_sync: bool,
    /// That a step is of another kind than the one before.
    pub variety: usize,
    /// In milliseconds.
    pub longest_wait: i64,
    /// That a step is near the one before, since a race is between a few steps at one peer.
    pub locality: usize,
    /// That an episode begins with one peer cut off from all.
    pub isolation: usize,
    /// That it begins with all who use a slow store leaving and returning.
    pub turnover: usize,
    /// That it begins with a frame whose pieces arrive on both sides of a usual time-out.
    pub straddle: usize,
    /// That a peer crashes right after a step, for each write of that step.
    pub crashes_after_writes: usize,
    /// The most steps of an episode.
    pub episode: usize,
    /// The step with which each episode ends, at the peer of the step before.
    pub last_kind: Option<Kind>,
    pub reorders: bool,
    pub begins_skewed: bool,
    pub ends_in_a_blackout: bool,
    pub bias: Bias,
}

impl NetworkSwarm {
    /// `has_crashes` says whether a history that is all about crashes is worth it.
    pub fn roll(rng: &mut Rng, setup: &Setup<'_>, has_crashes: bool) -> Self {
        let conditions = setup.declared.network.unwrap_or_default();
        let (has_links, has_clocks) = (setup.replicas > 1, setup.network_kinds().any(|kind| kind == Kind::Clock));
        let profile = if !has_links && has_clocks && has_crashes && rng.percent(CHANCE_OF_UNSTEADY) {
            &UNSTEADY
        } else if has_links && conditions.has_streams && rng.percent(CHANCE_OF_FRAGMENTS) {
            &FRAGMENTED
        } else if has_links && rng.percent(CHANCE_OF_RACING) {
            &RACING
        } else if has_links && rng.percent(CHANCE_OF_FLAPPING) {
            &FLAPPING
        } else if conditions.max_stall > 0 && rng.percent(CHANCE_OF_SLOW) {
            &SLOW
        } else if has_crashes && rng.percent(CHANCE_OF_OFFLINE) {
            &OFFLINE
        } else if conditions.is_lossy && rng.percent(CHANCE_OF_FLAKY) {
            &FLAKY
        } else {
            &MIXED
        };
        let mut weights = SmallVec::new();
        for kind in setup.network_kinds() {
            let listed = profile.kinds.iter().find(|(listed, ..)| *listed == kind);
            let (_, chance, choices) = listed.copied().unwrap_or((kind, profile.other_kinds, OTHER_WEIGHTS));
            if rng.percent(chance) {
                weights.push((kind, rng.pick(choices)));
            }
        }
        Self {
            weights,
            has_everyone: rng.percent(profile.everyone),
            begins_in_sync: rng.percent(profile.begins_in_sync),
            variety: profile.variety,
            longest_wait: rng.pick(&LONGEST_WAITS),
            locality: rng.pick(profile.localities),
            isolation: rng.pick(profile.isolations),
            turnover: rng.pick(profile.turnovers),
            straddle: if conditions.has_streams { rng.pick(profile.straddles) } else { 0 },
            crashes_after_writes: if conditions.allows_crashes() { rng.pick(profile.crashes_after_writes) } else { 0 },
            episode: rng.pick(profile.episodes),
            last_kind: profile.last_kind,
            reorders: rng.percent(CHANCE_OF_REORDERING),
            begins_skewed: has_clocks && rng.percent(CHANCE_OF_SKEW),
            ends_in_a_blackout: rng.percent(CHANCE_OF_BLACKOUT),
            bias: super::swarm::any_bias(rng),
        }
    }

    pub fn is_about_crashes(&self) -> bool {
        self.last_kind == Some(Kind::Crash)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.weights.iter().any(|(listed, _)| *listed == kind)
    }

    pub fn any_kind(&self, rng: &mut Rng) -> Kind {
        let mut place = rng.below(self.weights.iter().map(|(_, weight)| weight).sum());
        for &(kind, weight) in &self.weights {
            if place < weight {
                return kind;
            }
            place -= weight;
        }
        unreachable!("the place is below the sum of the weights")
    }
}
