//! What is known of a subject: which optional methods it has, and what searches have seen it do.

use std::sync::Arc;

use super::defaults::reaches_default;
use super::method::Methods;
use super::{
    Ancestry, Answer, Bias, Call, Choices, Journal, Machine, Method, OpId, OpRef, Origin, PeerCall, Reversal, Rng,
    Sealed, StateRef, clock, guarded,
};

/// How many edits are tried for an op with which to call the methods that take one.
const EDITS_TRIED: u32 = 256;

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Capabilities {
    pub methods: Methods,
    /// The subject's machine is [`Copyable`](super::Copyable).
    pub copyable: bool,
    /// The subject's states are compared by observation.
    pub observed: bool,
    pub seen: Surprises,
}

/// What a subject has been seen to do, although searches begin by assuming that it never does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Surprises {
    pub read_clock: bool,
    pub took_token: bool,
    /// The subject answered otherwise when it was read less often.
    pub reading_mattered: bool,
}

impl Surprises {
    pub fn add(&mut self, other: Self) {
        self.read_clock |= other.read_clock;
        self.took_token |= other.took_token;
        self.reading_mattered |= other.reading_mattered;
    }

    /// Whether `capabilities` say otherwise, so that what was searched under them proves nothing.
    pub fn contradict(mut self, capabilities: &Capabilities) -> bool {
        self.add(capabilities.seen);
        self != capabilities.seen
    }
}

impl Capabilities {
    /// No optional method, which takes no call of the subject to say.
    pub fn none(subject: &dyn Sealed) -> Self {
        // No peer is without these, unless it says so when it starts.
        let methods = subject
            .declared()
            .optional_methods()
            .filter(|method| matches!(method, Method::Poll | Method::Edit | Method::Value));
        Self { methods: methods.collect(), copyable: subject.machine(None).copyable().is_some(), ..Self::default() }
    }

    /// Every method that the subject may have, which takes no call either. A default method does no harm to a given history.
    pub fn assumed(subject: &dyn Sealed) -> Self {
        let (declared, seen) = (subject.declared(), Surprises { took_token: true, ..Surprises::default() });
        Self {
            methods: declared.optional_methods().collect(),
            observed: declared.is_observed,
            seen,
            ..Self::none(subject)
        }
    }

    /// Calls each optional method once. A default `invariant` passes everything, and to report that as
    /// "holds" would be an empty claim.
    pub fn of(subject: &dyn Sealed, replicas: u32, journal: Option<&Arc<Journal>>) -> Self {
        let (probe, declared) = (Probe { subject, replicas, journal }, subject.declared());
        let mut capabilities = Self { observed: declared.is_observed, ..Self::none(subject) };
        clock::set_time(clock::EPOCH);
        for method in declared.optional_methods() {
            if (method != Method::Redo || capabilities.has(Method::Undo)) && probe.finds(method) {
                capabilities.methods.insert(method);
            }
        }
        capabilities
    }

    #[inline]
    pub fn has(&self, method: Method) -> bool {
        self.methods.contains(method)
    }
}

fn perform(machine: &mut dyn Machine, peer: StateRef, call: PeerCall) -> bool {
    machine.peers().map(|peers| peers.perform(peer, call)).is_some()
}

struct Probe<'a> {
    subject: &'a dyn Sealed,
    replicas: u32,
    journal: Option<&'a Arc<Journal>>,
}

impl Probe<'_> {
    /// A method that panics is there, and its law will report the panic.
    fn finds(&self, method: Method) -> bool {
        let mut is_taken = true;
        let is_default = reaches_default(self.subject.declared().type_name, method.name(), || {
            let mut machine = self.subject.machine(self.journal.cloned());
            is_taken = guarded(|| self.try_out(&mut *machine, method)).unwrap_or(true);
        });
        is_taken && !is_default
    }

    /// `false`: a new replica declines a step that it has to take, or there is no op to call the method with.
    fn try_out(&self, machine: &mut dyn Machine, method: Method) -> bool {
        if self.subject.declared().network.is_some_and(|conditions| conditions.is_asynchronous()) {
            // Each of its peers says what it has, once it is up.
            return true;
        }
        let (state, other_id) = (machine.spawn(0), 1.min(self.replicas - 1));
        let call = match method {
            Method::ApplyBatch | Method::Undo | Method::Redo => return self.try_with_an_op(machine, method),
            Method::Specification => {
                let value = machine.read(state);
                let _ = machine.specification(&NothingSeen, &[], value);
                return true;
            }
            Method::Tick => return perform(machine, state, PeerCall::Tick),
            Method::Save => return perform(machine, state, PeerCall::Save),
            Method::Shutdown => return perform(machine, state, PeerCall::Shutdown),
            Method::Poll | Method::Edit | Method::Value => return true,
            Method::Invariant => Call::Invariant,
            Method::Reload => Call::Reload,
            Method::Merge => Call::Merge(machine.spawn(other_id)),
            Method::Join => Call::Join(other_id),
            Method::Compact => Call::Compact(Box::default()),
            Method::Replies => Call::Replies,
        };
        !matches!(machine.call(state, call, None), Answer::Declined)
    }

    fn try_with_an_op(&self, machine: &mut dyn Machine, method: Method) -> bool {
        let Some((state, id, edit)) = self.first_op(machine) else { return false };
        if method == Method::ApplyBatch {
            let other = machine.spawn(u32::from(id.replica == 0));
            machine.call(other, Call::ApplyBatch([edit].into()), None);
            return true;
        }
        let before = Some(machine.spawn(id.replica));
        let reversal = |seq: u32| Reversal { edit, before, id: OpId { seq, ..id } };
        // An undo that panics says nothing of `redo`.
        let _ = guarded(|| machine.call(state, Call::Undo(reversal(2)), None));
        if method == Method::Redo {
            machine.call(state, Call::Redo(reversal(3)), None);
        }
        true
    }

    fn first_op(&self, machine: &mut dyn Machine) -> Option<(StateRef, OpId, OpRef)> {
        let (mut choices, mut rng) = (Choices::default(), Rng::new(0));
        (0..EDITS_TRIED).find_map(|attempt| {
            let id = OpId { replica: attempt % self.replicas, seq: 1 };
            let state = machine.spawn(id.replica);
            choices.roll(Bias::UNIFORM, &mut rng);
            match guarded(|| machine.edit(state, id, &mut choices)) {
                Ok(Answer::Op(op)) => Some((state, id, op)),
                _ => None,
            }
        })
    }
}

/// Whether the same edits leave states that print differently, as those with a hash map in them do.
pub(crate) fn prints_by_chance(subject: &dyn Sealed, journal: Option<&Arc<Journal>>) -> bool {
    let texts = |seed: u64| -> Option<Vec<String>> {
        let mut machine = subject.machine(journal.cloned());
        let machine = machine.copyable()?;
        let (state, mut choices, mut rng) = (machine.spawn(0), Choices::default(), Rng::new(seed));
        let after_edit = |turn: u32| {
            choices.roll(Bias::UNIFORM, &mut rng);
            machine.edit(state, OpId { replica: turn % 2, seq: 1 + turn / 2 }, &mut choices);
            machine.state_text(state)
        };
        Some((0..6).map(after_edit).collect())
    };
    (0..16).any(|seed| guarded(|| texts(seed) != texts(seed)).unwrap_or(false))
}

struct NothingSeen;

impl Ancestry for NothingSeen {
    fn origin(&self, _: usize) -> Origin {
        Origin { id: OpId { replica: 0, seq: 0 }, op: OpRef::default(), read_before: None, undoes: None, redoes: None }
    }

    fn saw(&self, _: usize, _: usize) -> bool {
        false
    }

    fn follows(&self, _: usize, _: usize) -> bool {
        false
    }
}
