//! All that happened within the steps of one run, as text: each call, message, disk call, log and change of a value.

use std::fmt::{self, Display};

use crate::subject::{OutputKind, ReplicaId};

/// A message is named by its number in the run, from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Happening {
    /// A step is about to be played.
    Step,
    /// The replica is called, or has answered.
    Call,
    Restarts,
    DiskFinishes,
    /// This call of the disk has failed, or a crash has kept it from finishing or has taken it back.
    DiskDrops {
        is_an_error: bool,
    },
    Sends {
        message: usize,
        to: ReplicaId,
    },
    Gets {
        message: usize,
        from: ReplicaId,
    },
    /// A message was on its way to this peer.
    Misses {
        message: usize,
        from: ReplicaId,
    },
    /// The peer sent something over a link that is down.
    SendsInVain {
        to: ReplicaId,
    },
    Output(OutputKind),
    /// The value has changed, and had none `before` if this is the first. The line at the place `cause` led to that.
    Reads {
        before: Option<String>,
        cause: usize,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// The number of its step, from 1. It is 0 while the replicas start.
    pub step: usize,
    /// In virtual milliseconds, on a network.
    pub time: Option<u64>,
    pub replica: ReplicaId,
    pub happening: Happening,
    /// The subject's text, or the words of a step or a call.
    pub text: String,
}

impl Line {
    /// What happens, without the subject's text: "r1 gets m3 from r0".
    pub fn heading(&self) -> String {
        let (replica, text) = (self.replica, &self.text);
        match self.happening {
            Happening::Step => text.clone(),
            Happening::Restarts => format!("r{replica} starts again"),
            Happening::DiskDrops { is_an_error: true } => format!("r{replica} has its disk fail {text}"),
            Happening::DiskDrops { .. } => format!("r{replica} loses {text} in the crash"),
            Happening::DiskFinishes => format!("r{replica} has its disk finish {text}"),
            Happening::Call => format!("r{replica} {text}"),
            Happening::Sends { message, to } => format!("r{replica} sends m{} to r{to}", message + 1),
            Happening::Gets { message, from } => format!("r{replica} gets m{} from r{from}", message + 1),
            Happening::Misses { message, from } => format!("m{} from r{from} to r{replica} is lost", message + 1),
            Happening::SendsInVain { to } => format!("r{replica} sends to r{to} while their link is down"),
            Happening::Output(OutputKind::Log) => format!("r{replica} logs"),
            Happening::Output(OutputKind::Read | OutputKind::Write) => format!("the disk of r{replica}"),
            Happening::Output(OutputKind::Timer | OutputKind::Panic) => format!("r{replica} {text}"),
            Happening::Reads { .. } => format!("r{replica} now reads"),
        }
    }

    /// The subject's text, unless the heading has it.
    pub fn contents(&self) -> Option<&str> {
        use {Happening::*, OutputKind::*};
        (!matches!(self.happening, Step | Call | Restarts | DiskFinishes | DiskDrops { .. } | Output(Timer | Panic)))
            .then_some(&self.text)
    }

    /// "in step 4".
    pub fn when(&self) -> String {
        if self.step == 0 { "at the start".to_owned() } else { format!("in step {}", self.step) }
    }

    /// Whether it is about a disk or a timer, and so about no exchange of messages.
    pub fn is_local(&self) -> bool {
        use {Happening::*, OutputKind::*};
        matches!(self.happening, DiskFinishes | Output(Read | Write | Timer))
    }

    /// Whether the replica is given something to react to.
    pub fn is_a_cause(&self) -> bool {
        use Happening::*;
        matches!(
            self.happening,
            Step | Call
                | Restarts
                | DiskFinishes
                | DiskDrops { is_an_error: true }
                | Gets { .. }
                | Output(OutputKind::Timer)
        )
    }
}

impl Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.heading())?;
        self.contents().map_or(Ok(()), |contents| write!(f, ": {contents}"))
    }
}
