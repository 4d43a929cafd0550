//! Finds out which optional methods a subject has. A default `invariant` passes everything, and
//! to report that as "holds" would be an empty claim.

use std::cell::Cell;

use super::{
    Ancestry, Choices, Dice, Journal, Machine, Made, Method, OpId, OpRef, Origin, Sealed, StateRef, Taste, clock,
    guarded,
};

thread_local! {
    static LAST_DEFAULT: Cell<&'static str> = const { Cell::new("") };
}

/// Default methods sign with their type, so that a wrapper which calls one still counts as having its own.
pub(super) fn note_default<T: ?Sized>() {
    LAST_DEFAULT.set(std::any::type_name::<T>());
}

/// Whether `call` gets by without a default method that signs as `T`. One that panics is not the default.
pub(super) fn is_overridden<T>(call: impl FnOnce()) -> bool {
    LAST_DEFAULT.set("");
    guarded(call).is_err() || LAST_DEFAULT.get() != std::any::type_name::<T>()
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hooks {
    /// Its machine is [`Copyable`](super::Copyable).
    pub copyable: bool,
    /// Its states are compared by observation.
    pub observed: bool,
    pub undo: bool,
    pub invariant: bool,
    pub batch: bool,
    pub specification: bool,
    pub reload: bool,
    pub merge: bool,
    pub redo: bool,
    /// It calls [`now`](crate::now).
    pub clock: bool,
    pub compact: bool,
    pub join: bool,
    pub replies: bool,
}

impl Hooks {
    /// No optional method, which takes no call of the subject to say.
    pub fn none(subject: &dyn Sealed) -> Self {
        Self { copyable: subject.machine().copyable().is_some(), ..Self::default() }
    }

    fn flags(&mut self) -> [&mut bool; 13] {
        let Self {
            copyable,
            observed,
            undo,
            invariant,
            batch,
            specification,
            reload,
            merge,
            redo,
            clock,
            compact,
            join,
            replies,
        } = self;
        [copyable, observed, undo, invariant, batch, specification, reload, merge, redo, clock, compact, join, replies]
    }

    /// For another process of the same program.
    pub fn to_bits(mut self) -> u64 {
        (0..).zip(self.flags()).map(|(place, flag)| u64::from(*flag) << place).sum()
    }

    pub fn from_bits(bits: u64) -> Self {
        let mut hooks = Self::default();
        (0..).zip(hooks.flags()).for_each(|(place, flag): (u32, _)| *flag = bits >> place & 1 == 1);
        hooks
    }

    /// Calls each optional method once. One that panics is there, and its law will report the panic.
    pub fn of(subject: &dyn Sealed, replicas: u32, journal: Option<&Journal>) -> Self {
        let probe = Probe { subject, replicas, journal };
        let copyable = subject.machine().copyable().is_some();
        clock::set_time(clock::EPOCH);
        clock::take_reading();
        let may_have = |method: Method| !subject.declared().lacks.contains(method);
        let hooks = Self {
            copyable,
            redo: may_have(Method::Undo)
                && may_have(Method::Redo)
                && probe.is_overridden_for_ops(|machine, FirstOp { state, id, op }| {
                    let before = machine.spawn(id.replica);
                    // One that panics here says nothing of `redo`.
                    let _ = guarded(|| machine.undo(state, OpId { seq: 2, ..id }, op, Some(before)));
                    LAST_DEFAULT.set("");
                    machine.redo(state, OpId { seq: 3, ..id }, op, Some(before));
                }),
            observed: subject.declared().is_observed,
            clock: false,
            compact: may_have(Method::Compact) && probe.is_overridden(|machine, state| machine.compact(state, &[])),
            join: may_have(Method::Join)
                && probe.answers(|machine, state| machine.join(state, 1.min(replicas - 1)).is_some()),
            replies: !copyable
                && may_have(Method::Replies)
                && probe.is_overridden(|machine, state| drop(machine.replies(state))),
            undo: may_have(Method::Undo)
                && probe.is_overridden_for_ops(|machine, FirstOp { state, id, op }| {
                    let before = machine.spawn(id.replica);
                    machine.undo(state, OpId { seq: 2, ..id }, op, Some(before));
                }),
            invariant: may_have(Method::Invariant)
                && probe.is_overridden(|machine, state| drop(machine.invariant(state))),
            batch: !copyable
                && may_have(Method::ApplyBatch)
                && probe.is_overridden_for_ops(|machine, FirstOp { id, op, .. }| {
                    let other = machine.spawn(u32::from(id.replica == 0));
                    machine.apply_batch(other, &[op]);
                }),
            specification: may_have(Method::Specification)
                && probe.is_overridden(|machine, state| {
                    let value = machine.read(state);
                    let _ = machine.specification(&NothingSeen, &[], value);
                }),
            reload: may_have(Method::Reload) && probe.answers(|machine, state| machine.reload(state)),
            merge: may_have(Method::Merge)
                && probe.answers(|machine, state| {
                    let other = machine.spawn(1.min(replicas - 1));
                    machine.merge(state, other)
                }),
        };
        Self { clock: clock::take_reading() || probe.reads_clock(), ..hooks }
    }
}

struct Probe<'a> {
    subject: &'a dyn Sealed,
    replicas: u32,
    journal: Option<&'a Journal>,
}

struct FirstOp {
    state: StateRef,
    id: OpId,
    op: OpRef,
}

impl Probe<'_> {
    /// Asks a new replica.
    fn answers(&self, question: impl FnOnce(&mut dyn Machine, StateRef) -> bool) -> bool {
        self.journal.inspect(|journal| journal.set_busy(true));
        let mut machine = self.subject.machine();
        let outcome = guarded(|| {
            let state = machine.spawn(0);
            question(&mut *machine, state)
        });
        outcome.unwrap_or(true)
    }

    fn is_overridden(&self, call: impl FnOnce(&mut dyn Machine, StateRef)) -> bool {
        self.answers(|machine, state| {
            LAST_DEFAULT.set("");
            call(machine, state);
            LAST_DEFAULT.get() != self.subject.declared().type_name.trim_start_matches('&')
        })
    }

    /// A method that takes an op is of no use to a subject that makes none.
    fn is_overridden_for_ops(&self, call: impl FnOnce(&mut dyn Machine, FirstOp)) -> bool {
        let mut has_op = true;
        let is_overridden = self.is_overridden(|machine, _| match self.first_op(machine) {
            Some(first) => call(machine, first),
            None => has_op = false,
        });
        is_overridden && has_op
    }

    /// Some edits may be all that read it, so a good many are made and exchanged.
    fn reads_clock(&self) -> bool {
        for seed in 0..6 {
            self.answers(|machine, first| {
                let second = machine.spawn(1.min(self.replicas - 1));
                let (mut choices, mut dice) = (Choices::new(), Dice::new(seed));
                for turn in 0..8 {
                    let (author, other) = if turn % 2 == 0 { (first, second) } else { (second, first) };
                    self.journal.inspect(|journal| journal.beat());
                    choices.roll(Taste::UNIFORM, &mut dice);
                    let id = OpId { replica: turn % 2 % self.replicas, seq: 1 + turn / 2 };
                    // With one replica the two have one id, and a library may not survive its own ops.
                    if let Made::Ops(op) = machine.edit(author, id, &mut choices)
                        && self.replicas > 1
                    {
                        let _ = machine.apply(other, op);
                    }
                }
                false
            });
        }
        clock::take_reading()
    }

    fn first_op(&self, machine: &mut dyn Machine) -> Option<FirstOp> {
        let (mut choices, mut dice) = (Choices::new(), Dice::new(0));
        (0..256).find_map(|attempt| {
            let id = OpId { replica: attempt % self.replicas, seq: 1 };
            self.journal.inspect(|journal| journal.beat());
            let state = machine.spawn(id.replica);
            choices.roll(Taste::UNIFORM, &mut dice);
            match guarded(|| machine.edit(state, id, &mut choices)) {
                Ok(Made::Ops(op)) => Some(FirstOp { state, id, op }),
                _ => None,
            }
        })
    }
}

/// Whether the same edits leave states that print differently, as those with a hash map in them do.
pub(crate) fn prints_by_chance(subject: &dyn Sealed) -> bool {
    let texts = |seed: u64| -> Option<Vec<String>> {
        let mut machine = subject.machine();
        let machine = machine.copyable()?;
        let (state, mut choices, mut dice) = (machine.spawn(0), Choices::new(), Dice::new(seed));
        let after_edit = |turn: u32| {
            choices.roll(Taste::UNIFORM, &mut dice);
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
    fn has_gaps(&self, _: &[usize]) -> bool {
        false
    }
}
