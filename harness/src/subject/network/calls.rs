//! A call to a peer, and what comes of it, as values.

use std::fmt::Debug;

use super::conditions::Conditions;
use crate::subject::{Choices, Method, Methods, OpRef, ReplicaId};

/// What only a peer is asked. Edits, reads and its invariant are the calls that a replica has too.
#[derive(Clone, Copy, Debug)]
pub enum PeerCall<Message = OpRef> {
    /// `poll`
    Poll(ReplicaId),
    /// `receive`
    Receive(ReplicaId, Message),
    /// Some bytes of a message on a byte stream arrive.
    ReceivePiece(ReplicaId, Message, Piece),
    /// `connected`
    Connected(ReplicaId),
    /// `disconnected`
    Disconnected(ReplicaId),
    /// `disconnected`, for a peer that learns of a cut only as that link comes up again.
    Superseded(ReplicaId),
    /// The connection of this message has broken, so it never arrives. Both its ends are told.
    Reset(Message),
    /// `tick`
    Tick,
    /// `save`
    Save,
    /// `shutdown`
    Shutdown,
    /// The peer crashes, and starts again on a disk that has this many of its first writes.
    Restart(usize),
    /// The call at this place among those that its disk has pending finishes.
    FinishDiskCall(usize),
    /// That call fails.
    FailDiskCall(usize),
    /// From now on the wall clock of this asynchronous peer is so many milliseconds ahead.
    SetClock(i64),
    /// Virtual time passes for all peers: up to this millisecond, or until there is something to notice.
    Wait(u64),
    /// Virtual time jumps to this millisecond for all peers, and each timer that is due by then fires once.
    Suspend(u64),
}

/// Which bytes of a message arrive.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The first.
    pub start: usize,
    /// The one after the last.
    pub end: usize,
    /// More bytes come at the same moment, before the peer can read.
    pub has_more: bool,
}

impl<Message> PeerCall<Message> {
    /// The user's method that it runs.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Poll(_) => "`poll`",
            Self::Receive(..) | Self::ReceivePiece(..) => "`receive`",
            Self::Connected(_) => "`connected`",
            Self::Disconnected(_) | Self::Superseded(_) => "`disconnected`",
            Self::Reset(_) => "what follows a failed request",
            Self::Tick => "`tick`",
            Self::Save => "`save`",
            Self::Shutdown => "`shutdown`",
            Self::Restart(_) => "the restart",
            Self::FinishDiskCall(_) | Self::FailDiskCall(_) => "what follows a disk call",
            Self::SetClock(_) | Self::Wait(_) | Self::Suspend(_) => "a timer",
        }
    }

    pub(super) fn with_message<Other>(self, convert: impl FnOnce(Message) -> Other) -> PeerCall<Other> {
        match self {
            Self::Poll(to) => PeerCall::Poll(to),
            Self::Receive(from, message) => PeerCall::Receive(from, convert(message)),
            Self::ReceivePiece(from, message, piece) => PeerCall::ReceivePiece(from, convert(message), piece),
            Self::Connected(to) => PeerCall::Connected(to),
            Self::Disconnected(to) => PeerCall::Disconnected(to),
            Self::Superseded(to) => PeerCall::Superseded(to),
            Self::Reset(message) => PeerCall::Reset(convert(message)),
            Self::Tick => PeerCall::Tick,
            Self::Save => PeerCall::Save,
            Self::Shutdown => PeerCall::Shutdown,
            Self::FailDiskCall(place) => PeerCall::FailDiskCall(place),
            Self::Restart(kept) => PeerCall::Restart(kept),
            Self::FinishDiskCall(place) => PeerCall::FinishDiskCall(place),
            Self::SetClock(offset) => PeerCall::SetClock(offset),
            Self::Wait(until) => PeerCall::Wait(until),
            Self::Suspend(until) => PeerCall::Suspend(until),
        }
    }
}

/// A call that is about to be made.
#[derive(Clone, Copy, Debug)]
pub enum Planned<Message = OpRef> {
    /// `value`
    Read,
    /// `invariant`
    Invariant,
    /// Any other but an edit.
    Call(PeerCall<Message>),
}

/// Something that a peer did during a call. An asynchronous peer may do any of it in any call.
#[derive(Clone, Debug)]
pub enum Effect<Message = OpRef> {
    /// The peer sent a message to this peer.
    Sent(ReplicaId, Message, Transport),
    /// Anything else.
    Local(LocalEffect),
}

/// How a message travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// As its link carries all others.
    Link,
    /// As a request or a response does, on a connection of its own. It may overtake others, or be lost alone.
    OwnConnection,
    /// As so many bytes of a stream, which are never lost or repeated alone, and may arrive in any pieces.
    Bytes(usize),
}

/// What a peer does beside sending.
#[derive(Clone, Debug)]
pub enum LocalEffect {
    /// The peer has started, and may have these of the methods that some peers lack.
    Up(Methods),
    /// The peer's disk has now had so many writes, of which so many are synced.
    Wrote(usize, usize),
    /// The peer has turned out to have only the default of this method.
    Lacks(Method),
    /// The peer closes its link to this peer.
    HungUp(ReplicaId),
    /// The peer's restart has lost these writes.
    LostWrites(Vec<String>),
    /// The peer has asked for its real folder.
    UsesFolder,
    /// The peer's restart has found these files of its folder changed since it last started.
    ChangedFiles(Vec<String>),
    /// The peer has begun this call of its disk, which waits to be finished.
    CalledDisk(String),
    /// The present `save` has returned `true`, or the present `shutdown` has returned.
    Promised,
    /// The present edit, `save` or `shutdown` is not finished yet. Such tasks are numbered from 0 in each history.
    Pending,
    /// The task of this number is finished. An edit says what it did, and a `save` whether it promises.
    Finished(usize, Option<String>),
    /// The peer has not caught an error, after a call of its disk had failed. Nothing that it does counts any more.
    Failed,
    /// The peer has broken a rule of the simulation. The words name the cause and the cure.
    Misused(String),
    /// Code of the peer has run in a call of another, with which it shares a device.
    Woke,
    /// Virtual time has passed.
    Reached {
        /// The millisecond to which it has come.
        time: u64,
        /// The length of the longest timer that is pending, where that can be known.
        longest_timer: Option<u64>,
    },
}

/// What happened during a call, each beside the peer that did it.
pub type Effects<Message> = Vec<(ReplicaId, Effect<Message>)>;

/// Starts peers and calls them, wherever they live.
#[auto_impl::auto_impl(&)]
pub trait PeerDriver {
    /// One peer, through all its lives.
    type Host;
    /// What goes over a link.
    type Message: Debug;
    /// What a peer reads.
    type Value: PartialEq + Debug;

    /// The settings of the network.
    fn conditions(&self) -> Conditions;

    /// How many bytes a message has, where that is known without printing it.
    fn size_of(&self, _message: &Self::Message) -> Option<usize> {
        None
    }

    /// A history begins. No peer of an earlier one is called again.
    fn begin(&self) {}

    /// These calls come next, in this order, up to the first that fails or objects. A client makes them in one batch.
    fn plan(&self, _calls: &[(ReplicaId, Planned<&Self::Message>)]) {}

    /// Starts a peer on an empty disk. `seed` is that of the history.
    fn boot(&self, id: ReplicaId, seed: u32, effects: &mut Effects<Self::Message>) -> Self::Host;

    /// `edit`
    fn edit(
        &self,
        host: &mut Self::Host,
        choices: &mut Choices,
        effects: &mut Effects<Self::Message>,
    ) -> Option<String>;

    /// `value`
    fn value(&self, host: &mut Self::Host, effects: &mut Effects<Self::Message>) -> Self::Value;

    /// `invariant`
    fn invariant(&self, host: &mut Self::Host, effects: &mut Effects<Self::Message>) -> Result<(), String>;

    /// Any other call.
    fn perform(&self, host: &mut Self::Host, call: PeerCall<&Self::Message>, effects: &mut Effects<Self::Message>);
}
