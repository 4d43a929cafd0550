//! What a law says when it is broken: facts, which `report` puts into words.

use std::time::Duration;

use crate::history::{Endless, Kind, Run, Story};
use crate::subject::{Machine, OpRef, Panic, ReplicaId};

pub(super) type Checked = Result<(), Box<Finding>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Anomaly {
    Panicked(Panic),
    /// The two marked events have the same ops and different values.
    Diverged,
    /// `op` is still refused although every op has been offered.
    Stuck {
        op: usize,
        reason: String,
    },
    OrderMatters {
        values_agree: bool,
    },
    InvariantBroken(String),
    /// The two marked events, before an edit and after its undo, have different values.
    UndoMisses,
    UndoRefused {
        op: String,
        reason: String,
    },
    UndoLeavesTrace {
        edit: usize,
    },
    WrongMeaning(String),
    /// The subject gave `None` or `false` for a step that a new replica takes.
    StoppedWorking(Kind),
    ReloadChangesValue,
    MergeUnlikeDelivery {
        values_agree: bool,
    },
    MergeOrderMatters,
    /// The two sides read differently, at once or after a continuation.
    ToldApart {
        by_continuation: bool,
    },
    /// The process ended, as this says.
    Crashed(String),
    /// A call had not returned after this long.
    Hangs(Duration),
    /// The two marked events, before an undo and after its redo, have different values.
    RedoMisses,
    CompactionShows,
    /// The two marked events are a source and its joiner.
    JoinerDiffers,
    /// Replies still called for replies after this many rounds of deliveries.
    EndlessReplies {
        rounds: usize,
        replies: usize,
    },
    /// `op` made the token. The marked events are the one that made it, and the first that lacks it.
    TokenLost {
        token: char,
        op: usize,
    },
    /// As `TokenLost`, where `removal` is to blame: it removed the tokens `removed`, and would have spared this one.
    TokenTakenAlong {
        token: char,
        op: usize,
        removal: usize,
        removed: String,
    },
    /// The last marked event shows a token, although `removal` took its last copy.
    TokenBack {
        token: char,
        removal: usize,
    },
    /// The marked events are the edit `op` and its undo.
    TokenOutlivesUndo {
        token: char,
        op: usize,
    },
    TokenDoubled {
        token: char,
        op: usize,
        shown: u16,
        added: u16,
    },
    /// The splice of `op` has left the tokens of its sequence as `shown`.
    SpliceMissed {
        op: usize,
        before: String,
        expected: String,
        shown: String,
    },
    /// The author of `op` saw `first` in front of `second`, and the other marked event shows them the other way round.
    TokensSwapped {
        op: usize,
        first: char,
        second: char,
    },
    /// The two marked events are peers after a heal.
    NeverAgree,
    /// The network went on past `limit`. `cycle` is the exchange that repeats, exactly or with other contents.
    NeverRests {
        endless: Endless,
        limit: usize,
        cycle: Vec<String>,
        is_exact: bool,
    },
    /// The last marked peer lacks a token that `witness` owes. `spared_by` is a removal that left the token in place at
    /// its author, beside the tokens that it did remove.
    TokenNotKept {
        token: char,
        op: usize,
        witness: ReplicaId,
        debt: Debt,
        spared_by: Option<(usize, String)>,
    },
    /// The two marked events are one peer before `saver` saved and all crashed, and afterwards.
    NotDurable {
        saver: ReplicaId,
    },
    /// The last side is refused.
    NotOk,
    /// The two sides end in different states.
    Unequal,
    /// All that can be reached is this many states, and the one wanted is not among them.
    Unreachable {
        states: usize,
    },
    /// The op takes two states that read differently to one.
    Forgets,
}

/// What a peer has done, so that a token must reach everyone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Debt {
    Showed,
    Saved,
    Autosaved,
    /// It made the edit, which changed nothing that it could see.
    TookOn,
}

impl Anomaly {
    pub fn is_panic(&self) -> bool {
        matches!(self, Self::Panicked(_))
    }

    /// Whether the replicas may all agree, and yet not on what the subject's users meant.
    pub fn is_about_meaning(&self) -> bool {
        use Anomaly::*;
        matches!(
            self,
            InvariantBroken(_)
                | WrongMeaning(_)
                | TokenLost { .. }
                | TokenTakenAlong { .. }
                | TokenDoubled { .. }
                | TokenBack { .. }
                | SpliceMissed { .. }
                | TokensSwapped { .. }
        )
    }

    /// Whether no process that plays the history gets to its end.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Crashed(_) | Self::Hangs(_))
    }

    /// The subject's own words, or how its process ended.
    pub fn message(&self) -> Option<&str> {
        match self {
            Self::Panicked(Panic { message: words, .. })
            | Self::Crashed(words)
            | Self::InvariantBroken(words)
            | Self::WrongMeaning(words)
            | Self::Stuck { reason: words, .. }
            | Self::UndoRefused { reason: words, .. } => Some(words),
            _ => None,
        }
    }

    /// Whether the subject's own words begin alike in both. What follows is mostly values.
    pub fn says_like(&self, other: &Self) -> bool {
        fn opening(message: &str) -> Option<&str> {
            // A name before a bracket is a value, such as `Insert(3)`.
            let words = message.split(|letter: char| !letter.is_alphabetic() && letter != ' ').next();
            words.filter(|words| words.contains(' ') || !message[words.len()..].starts_with('('))
        }
        // What a specification says is nearly all values.
        let is_worded = matches!(self, Self::Panicked(_) | Self::InvariantBroken(_) | Self::Stuck { .. });
        !is_worded || self.message().and_then(opening) == other.message().and_then(opening)
    }

    /// Whether shrinking from one to the other keeps the same failure.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Panicked(a), Self::Panicked(b)) => {
                (&a.site, a.is_timeout, a.is_misuse) == (&b.site, b.is_timeout, b.is_misuse)
                    && (!a.is_misuse || self.says_like(other))
            }
            (Self::NeverRests { endless: a, .. }, Self::NeverRests { endless: b, .. }) => {
                std::mem::discriminant(a) == std::mem::discriminant(b)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// An op's text, and its number if the history made it.
#[derive(Clone, Debug)]
pub(crate) struct Cited {
    pub number: Option<usize>,
    pub text: String,
}

pub(super) fn cite(run: &Run, machine: &dyn Machine, ops: &[OpRef]) -> Vec<Cited> {
    let number = |handle: OpRef| run.ops.iter().position(|op| op.handle == handle);
    ops.iter().map(|&op| Cited { number: number(op), text: machine.op_text(op) }).collect()
}

/// A letter of the law, and what it stands for here.
#[derive(Clone, Debug)]
pub(crate) enum Given {
    /// `after`: the ops that lead to it, where it is a state of the history.
    State {
        name: &'static str,
        after: Option<Vec<usize>>,
        text: String,
        value: String,
    },
    Action {
        name: &'static str,
        ops: Vec<Cited>,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum SideEnd {
    State {
        text: String,
        value: String,
    },
    /// All that can be known of a state that can only be read.
    Reads(String),
    Refuses {
        op: Cited,
        reason: String,
    },
}

impl SideEnd {
    pub fn text(&self) -> &str {
        match self {
            Self::State { text, .. } | Self::Reads(text) | Self::Refuses { reason: text, .. } => text,
        }
    }
}

/// One of the outcomes that a counterexample sets side by side.
#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub title: String,
    pub ops: Vec<Cited>,
    pub end: SideEnd,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub anomaly: Anomaly,
    /// The events at which the law is broken.
    pub marks: Vec<usize>,
    pub given: Vec<Given>,
    /// Empty where the marked events are the sides.
    pub sides: Vec<Side>,
    /// The second run, for a law that compares two.
    pub twin: Option<Story>,
    /// The law gave up on an excuse before it had tried them all.
    pub is_provisional: bool,
}

impl Finding {
    pub fn at(anomaly: Anomaly, marks: &[usize]) -> Box<Self> {
        Box::new(Self {
            anomaly,
            marks: marks.to_vec(),
            given: Vec::new(),
            sides: Vec::new(),
            twin: None,
            is_provisional: false,
        })
    }

    pub fn provisional_if(mut self: Box<Self>, is_provisional: bool) -> Box<Self> {
        self.is_provisional = is_provisional;
        self
    }

    pub fn is_timeout(&self) -> bool {
        matches!(&self.anomaly, Anomaly::Panicked(panic) if panic.is_timeout)
    }
}
