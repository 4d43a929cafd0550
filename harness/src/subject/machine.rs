//! One interface to every kind of subject.
//!
//! A machine keeps the subject's states, ops and values on stacks and hands out indices. So the
//! searches and laws are compiled once rather than once a model, and nothing needs to be `Send`.

use std::sync::Arc;

use super::method::Methods;
use super::{
    Ancestry, Answer, Call, Choices, Conditions, Delivery, Effect, Journal, Method, OpId, OpRef, PeerCall, Planned,
    Refused, ReplicaId, Reversal, StateRef, UndoScope, ValueRef,
};

/// What can be checked: any [`Model`](crate::Model), a [`Replica`](crate::Replica) inside
/// [`Live`](crate::Live), a [`Network`](crate::network::Network), or any of them as a `Box<dyn Subject>`.
///
/// You do not implement it. Name it to share settings among tests:
///
/// ```
/// use crdtcheck::{Checker, Subject};
///
/// fn check_thoroughly(subject: impl Subject) {
///     Checker::new(subject).replicas(5).histories(100_000).check();
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `Model` nor a `Live` replica",
    note = "implement `crdtcheck::Model` for it; or pass `Live::new(|id| ...)` for a `Replica`, or `Network::new(|boot| ...)` for a `Peer`"
)]
pub trait Subject: Sealed {}

pub trait Sealed: Sync {
    /// A machine that tells `journal` of each call.
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_>;

    fn declared(&self) -> Declared;

    /// The part of a subject that lives in another process.
    fn remote(&self) -> Option<&dyn Remote> {
        None
    }
}

/// What the harness leaves to a subject for which each call costs a round trip.
pub trait Remote {
    /// May play the present random history, `0`, and those after it on guessed answers, as often as it likes. It is
    /// told each time whether that ended without a panic, and says whether its last play stands as the present history.
    fn speculate(&self, play: &mut dyn FnMut(u64) -> bool) -> bool;

    /// Calls `work`, perhaps several times on guessed answers, and last on true ones. It may call only replicas that it
    /// makes itself, and must begin anew each time.
    fn batch(&self, work: &mut dyn FnMut());

    /// Told before each history.
    fn set_terms(&self, terms: Terms);
}

/// What a client has to know of the search that calls it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    /// A call gets the user's whole hang limit even after one has hung.
    pub has_full_limits: bool,
    /// Tokens are counted, so it matters whether an edit discards.
    pub counts_tokens: bool,
}

/// What an edit sends to the other replicas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sends {
    #[default]
    Ops,
    /// Each brings all that its author had.
    States,
    Deltas,
}

/// What a subject says of itself.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs, reason = "only the engine of the clients sees it")]
pub struct Declared {
    /// The type whose methods are called, and the one that its user wrote.
    pub type_name: &'static str,
    pub shown_type: &'static str,
    pub sends: Sends,
    pub delivery: Delivery,
    /// What the counted budgets are divided by.
    pub slowness: u32,
    /// The subject keeps an op that comes too early, rather than refusing it.
    pub buffers: bool,
    /// The subject asks for the paper's laws by observation.
    pub is_observed: bool,
    /// The subject is forked by `Clone`, rather than by replay.
    pub is_cloned: bool,
    /// The methods that it has only in name.
    pub lacks: Methods,
    /// The lacking methods that its user could not give it, so that a pass does not miss them.
    pub cannot_have: Methods,
    pub undo_scope: UndoScope,
    /// The subject is a network of peers, and not a set of replicas.
    pub network: Option<Conditions>,
    pub language: Language,
}

/// The language that a subject is written in, whose words its reports use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Also that of a client which names none.
    #[default]
    Rust,
    /// Or TypeScript.
    JavaScript,
    /// Python 3.
    Python,
}

impl Declared {
    /// What a subject is unless it says more.
    pub fn new(type_name: &'static str, delivery: Delivery, undo_scope: UndoScope) -> Self {
        Self { type_name, shown_type: type_name, delivery, slowness: 1, undo_scope, ..Self::default() }
    }

    pub(super) fn of_network(type_name: &'static str, conditions: Conditions) -> Self {
        Self { network: Some(conditions), ..Self::new(type_name, Delivery::CAUSAL, UndoScope::default()) }
    }

    /// The methods that it may or may not have.
    pub(super) fn optional_methods(self) -> impl Iterator<Item = Method> {
        let all: &[Method] = if self.network.is_some() { &Method::OF_PEERS } else { &Method::ALL };
        all.iter().copied().filter(move |&method| !self.lacks.contains(method))
    }
}

impl Subject for Box<dyn Subject + '_> {}

impl Sealed for Box<dyn Subject + '_> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        (**self).machine(journal)
    }

    fn remote(&self) -> Option<&dyn Remote> {
        (**self).remote()
    }
    fn declared(&self) -> Declared {
        (**self).declared()
    }
}

/// The heights of the stacks. The default is all empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub(super) states: usize,
    pub(super) ops: usize,
    pub(super) values: usize,
    pub(super) calls: usize,
}

/// What all machines do alike.
pub trait Stacks {
    fn mark(&self) -> Mark;
    /// Drops all that was made since `mark`. No older state may have been changed since.
    fn release(&mut self, mark: Mark);
    /// Whether it holds on to so much that all should be released.
    fn is_full(&self) -> bool {
        false
    }
    /// Drops every state, and keeps the ops and values.
    fn drop_states(&mut self);
    /// How many calls the subject has answered: the unit of every counted budget.
    fn work(&self) -> u64;
    /// Takes back the count of calls that were only guessed.
    fn set_work(&mut self, work: u64);
    fn equal_values(&self, a: ValueRef, b: ValueRef) -> bool;
    fn op_text(&self, op: OpRef) -> String;
    fn value_text(&self, value: ValueRef) -> String;
}

/// What every subject can do.
pub trait Machine: Stacks {
    fn spawn(&mut self, replica: ReplicaId) -> StateRef;
    /// A state to go on from, so that `state` can be come back to.
    fn fork(&mut self, state: StateRef) -> StateRef;
    /// Frees a state that nothing will ask for again.
    fn discard(&mut self, state: StateRef);

    /// Builds the replica of `state` now, if that has been put off.
    fn wake(&mut self, _state: StateRef) {}

    /// The one way to call a replica. Only an edit has `choices`. A refused batch leaves the state as it was.
    fn call(&mut self, state: StateRef, call: Call, choices: Option<&mut Choices>) -> Answer;

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String>;

    fn copyable(&mut self) -> Option<&mut dyn Copyable> {
        None
    }

    fn peers(&mut self) -> Option<&mut dyn Peers> {
        None
    }

    // The three calls that every subject has are the hot ones. Each machine gets a copy of these methods, in which
    // the compiler leaves nothing of `call` but the one case.

    fn edit(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Answer {
        self.call(state, Call::Edit(id), Some(choices))
    }

    #[inline]
    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        self.call(state, Call::Apply(op), None).refusal()
    }

    fn read(&mut self, state: StateRef) -> ValueRef {
        let Answer::Value(value) = self.call(state, Call::Read, None) else { unreachable!("a read gives a value") };
        value
    }
}

/// What only a subject can do whose states are plain values.
pub trait Copyable: Machine {
    fn copy(&mut self, state: StateRef) -> StateRef;
    /// Applies `op` to a copy.
    fn step(&mut self, state: StateRef, op: OpRef) -> Result<StateRef, Refused>;
    /// Makes an op without applying it.
    fn prepare(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Option<OpRef>;
    /// The same for the ops of an undo, and of a redo.
    fn prepare_undo(&mut self, state: StateRef, undone: Reversal) -> Option<Vec<OpRef>>;
    fn prepare_redo(&mut self, state: StateRef, redone: Reversal) -> Option<Vec<OpRef>>;
    /// `==` on states.
    fn identical(&mut self, a: StateRef, b: StateRef) -> bool;
    fn same(&mut self, a: StateRef, b: StateRef) -> bool;
    /// Whether `state` reads `value`.
    fn reads(&self, state: StateRef, value: ValueRef) -> bool;
    fn write_state(&self, state: StateRef, text: &mut String);

    fn state_text(&self, state: StateRef) -> String {
        let mut text = String::new();
        self.write_state(state, &mut text);
        text
    }
}

/// What only a network can do. Its states are its peers.
pub trait Peers: Machine {
    /// This call comes before the first peer of a history is spawned.
    fn begin(&mut self, seed: u32);
    /// Says which calls come next.
    fn plan(&mut self, calls: &[(ReplicaId, Planned)]);
    fn perform(&mut self, peer: StateRef, call: PeerCall);
    /// The oldest thing that a peer has done in any call, and that has not been taken yet.
    fn next_effect(&mut self) -> Option<(ReplicaId, Effect)>;
}
