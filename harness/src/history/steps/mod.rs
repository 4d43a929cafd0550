//! The kinds of step, a file each: when one is possible, and how it is played, told and saved.
//!
//! Other modules may name a kind, but they learn how it behaves from its [`Rules`].

mod clock;
mod compact;
mod edit;
mod join;
mod merge;
mod network;
mod receive;
mod redo;
mod reload;
mod reply;
mod undo;

use std::fmt::{self, Display};

pub(crate) use network::{NETWORK_FORMAT, WORLD_FORMAT};

use super::{Event, Outcome, Row, Run, Setting, Step, Story};
use crate::subject::{Call, Capabilities, Conditions, Decisions, Machine, ReplicaId, StateRef};

/// A kind of thing that a replica does, or from `Send` on a peer of a network. It prints as its key in a saved file.
// Their order breaks ties between counterexamples, so a new one goes last.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize, strum::VariantArray,
)]
#[non_exhaustive]
pub enum Kind {
    /// The replica makes an edit, or tries one that makes no op.
    Edit,
    /// The replica takes an edit back.
    Undo,
    /// The replica gets ops: one, a batch, or one that it has had before.
    Receive,
    /// The replica merges another replica's state.
    Merge,
    /// The replica is saved and loaded.
    Reload,
    /// The replica makes ops by itself, in answer to the step before.
    Reply,
    /// The replica starts from another replica's state.
    Join,
    /// The replica is told which ops are stable.
    Compact,
    /// The replica's clock is changed.
    Clock,
    /// The replica brings back the edit that it undid last.
    Redo,
    /// The peer is polled, and its message is then in flight.
    Send,
    /// The peer gets one message.
    Deliver,
    /// The peer gets a copy of a message that stays in flight.
    Repeat,
    /// A message on its way to it is lost.
    Lose,
    /// One of its links comes up.
    Connect,
    /// One of its links goes down.
    Cut,
    /// The peer's timers fire.
    Tick,
    /// The peer is asked to save.
    Save,
    /// The peer's disk finishes a call. Only asynchronous peers have this step.
    Disk,
    /// The peer crashes and restarts.
    Crash,
    /// Virtual time passes for all. Only asynchronous peers have this step.
    Wait,
    /// Everything arrives, on all links that are up.
    Settle,
    /// Faults stop, all links come up, and everything arrives until the peers agree.
    Heal,
    /// One of its links goes down, and the peer at the other end is not told yet.
    HalfCut,
    /// The peer is told of a link that went down earlier.
    Notice,
    /// One of its links carries nothing for a while. Only asynchronous peers have this step.
    Stall,
    /// The oldest call of its disk takes a while. Only asynchronous peers have this step.
    StallDisk,
    /// The oldest call of its disk fails. Only asynchronous peers have this step.
    FailDisk,
    /// The peer stops in good order. Once it has, it restarts.
    Shutdown,
    /// A long time passes for all, in which nobody edits and everything arrives.
    Silence,
    /// The peer gets so many bytes of a stream at once, however they were written. Only peers on tokio have this step.
    Piece,
}

impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.rules().key)
    }
}

impl Kind {
    /// The kinds of replicas, in the order in which reports name them.
    pub(crate) const OF_REPLICAS: [Self; 10] = [
        Self::Edit,
        Self::Undo,
        Self::Receive,
        Self::Reload,
        Self::Merge,
        Self::Reply,
        Self::Join,
        Self::Compact,
        Self::Clock,
        Self::Redo,
    ];

    /// The kinds of networks.
    pub(crate) const OF_NETWORKS: [Self; 23] = [
        Self::Send,
        Self::Deliver,
        Self::Repeat,
        Self::Lose,
        Self::Connect,
        Self::Cut,
        Self::Tick,
        Self::Save,
        Self::Disk,
        Self::Crash,
        Self::Wait,
        Self::Settle,
        Self::Heal,
        Self::HalfCut,
        Self::Notice,
        Self::Stall,
        Self::StallDisk,
        Self::FailDisk,
        Self::Shutdown,
        Self::Silence,
        Self::Piece,
        Self::Clock,
        Self::Edit,
    ];

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        <Self as strum::VariantArray>::VARIANTS.iter().copied()
    }

    /// Whether it is a step of all peers, and not of one.
    pub(crate) fn is_of_a_whole_network(self) -> bool {
        self >= Self::Send && self.rules().role == Role::WithEveryone
    }

    #[inline]
    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Self::Edit => &edit::RULES,
            Self::Undo => &undo::RULES,
            Self::Receive => &receive::RULES,
            Self::Merge => &merge::RULES,
            Self::Reload => &reload::RULES,
            Self::Redo => &redo::RULES,
            Self::Clock => &clock::RULES,
            Self::Compact => &compact::RULES,
            Self::Join => &join::RULES,
            Self::Reply => &reply::RULES,
            Self::Send => &network::send::RULES,
            Self::Deliver => &network::deliver::RULES,
            Self::Repeat => &network::repeat::RULES,
            Self::Lose => &network::lose::RULES,
            Self::Connect => &network::connect::RULES,
            Self::Cut => &network::cut::RULES,
            Self::Tick => &network::tick::RULES,
            Self::Save => &network::save::RULES,
            Self::Disk => &network::disk::RULES,
            Self::Crash => &network::crash::RULES,
            Self::Wait => &network::wait::RULES,
            Self::Settle => &network::settle::RULES,
            Self::Heal => &network::heal::RULES,
            Self::HalfCut => &network::half_cut::RULES,
            Self::Notice => &network::notice::RULES,
            Self::Stall => &network::stall::OF_A_LINK,
            Self::StallDisk => &network::stall::OF_A_DISK,
            Self::FailDisk => &network::fail_disk::RULES,
            Self::Shutdown => &network::shutdown::RULES,
            Self::Silence => &network::silence::RULES,
            Self::Piece => &network::piece::RULES,
        }
    }

    /// The kinds that the subject offers beside edits and deliveries, which all do.
    pub(crate) fn optional(capabilities: &Capabilities) -> impl Iterator<Item = Self> + '_ {
        let is_optional = |kind: &Self| !matches!(kind, Self::Edit | Self::Receive);
        Self::OF_REPLICAS.into_iter().filter(is_optional).filter(|kind| (kind.rules().is_offered)(capabilities))
    }

    /// Whether it neither makes ops nor delivers them.
    pub(crate) fn is_side_step(self) -> bool {
        self != Self::Receive && self.rules().role != Role::MakesOps
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    MakesOps,
    /// What it does depends on its own replica alone.
    Local,
    /// The step also depends on the state of `Step::peer`.
    WithPeer,
    /// The step depends on every replica, or is a step of a whole network.
    WithEveryone,
}

/// What stands after its key in a saved file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The text of the one op that it makes, with its draws.
    DrawnOp,
    /// The text of each op that it makes.
    MadeOps,
    /// The numbers of the ops that it is about.
    Numbers,
    Peer,
    True,
    /// A table of one number, whose key is one of these ways.
    Setting(&'static [&'static str]),
    /// The text of each op that it makes, as one more key of the step that it follows.
    BesideAnyStep,
}

/// How many such steps the exhaustive search allows, and what a report calls them.
pub(crate) struct Limit {
    pub most: u8,
    pub one: &'static str,
    pub many: &'static str,
}

type Roll = fn(&Run, ReplicaId, &mut dyn Decisions) -> Option<Step>;

pub(crate) struct Rules {
    /// The kind's key in a saved file.
    pub key: &'static str,
    /// The first format of saved files that has it.
    pub format: usize,
    pub form: Form,
    /// The key beside it that has the amount of its setting, unless that is 0, and the first format that has that key.
    pub amount: Option<(&'static str, usize)>,
    pub role: Role,
    /// The step is the first step of a replica that was not there at the start.
    pub brings_replica: bool,
    /// For steps that could go on for ever without making an op.
    pub limit: Option<Limit>,
    /// The chances in percent, of which a random history that has this kind takes one.
    pub chances: &'static [usize],
    pub is_offered: fn(&Capabilities) -> bool,
    /// Whether a network has such a step, with this setting.
    pub is_offered_by: fn(&Conditions, Setting) -> bool,
    /// Whether it is something that goes wrong in a network.
    pub is_fault: fn(&Step) -> bool,
    /// Pushes each such step that the replica may take now.
    pub options: fn(&Run, ReplicaId, &mut Vec<Step>),
    /// A random one, at or near the replica. Without it, any of the options.
    pub roll: Option<Roll>,
    /// What the shrinker may try in its place.
    pub simpler: fn(&Step) -> Vec<Step>,
    /// Leaves no event if the step is not possible.
    pub play: fn(&mut Run, &mut dyn Machine, &Step),
    /// The `Step::ops` that play this event again.
    pub named_ops: for<'a> fn(&'a Run, &Event) -> &'a [usize],
    /// Where the step is a function of states alone, which lets a search prove that it changes nothing.
    /// It gives the call, from the peer's state.
    pub on_states: Option<fn(StateRef) -> Call>,
    /// The headline of a failure in which the subject declines a step that a new replica takes.
    pub stopped: &'static str,
    /// What the replica did, after its name.
    pub tell: fn(&Story, &Row) -> String,
    /// The same in a word or two, where it has no ops to list.
    pub brief: fn(&Row) -> Option<String>,
}

impl Rules {
    pub fn depends_on_who_is_there(&self) -> bool {
        self.brings_replica || self.role == Role::WithEveryone
    }

    /// What a kind has unless it says otherwise.
    const PLAIN: Self = Self {
        key: "",
        format: 1,
        form: Form::True,
        amount: None,
        role: Role::Local,
        brings_replica: false,
        limit: None,
        chances: &[10, 25, 60],
        is_offered: |_| true,
        is_offered_by: |_, _| true,
        is_fault: |_| false,
        options: |_, _, _| {},
        roll: None,
        simpler: |_| Vec::new(),
        play: |_, _, _| {},
        named_ops: |_, _| &[],
        on_states: None,
        stopped: "a step stopped working",
        tell: |_, _| String::new(),
        brief: |_| None,
    };
}

impl Run {
    /// Some step of this kind, at or near `replica`, if one is possible. Every generator of histories comes here.
    pub fn choose(&self, kind: Kind, replica: ReplicaId, decisions: &mut dyn Decisions) -> Option<Step> {
        if let Some(roll) = kind.rules().roll {
            return roll(self, replica, decisions);
        }
        let mut options = Vec::new();
        (kind.rules().options)(self, replica, &mut options);
        (!options.is_empty()).then(|| options.swap_remove(decisions.below(options.len())))
    }

    /// Chooses such a step, and takes it. `false`: none was possible, or the subject declined it.
    pub fn take_any(&mut self, machine: &mut dyn Machine, kind: Kind, at: ReplicaId, by: &mut dyn Decisions) -> bool {
        let next_event = self.events.len();
        self.choose(kind, at, by).inspect(|step| self.take(machine, step));
        self.events.get(next_event).is_some_and(|event| event.outcome == Outcome::Done)
    }
}
