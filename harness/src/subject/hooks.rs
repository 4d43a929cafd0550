//! Finds out which optional methods a subject has. A default `invariant` passes everything, and
//! to report that as "holds" would be an empty claim.

use std::any::type_name;
use std::cell::Cell;

use super::{Ancestry, Choices, Dice, Machine, Made, OpId, OpRef, Origin, Sealed, StateRef, Taste, guarded};

thread_local! {
    static LAST_DEFAULT: Cell<&'static str> = const { Cell::new("") };
}

/// Default methods sign with their type, so that a wrapper which calls one still counts as having its own.
pub(super) fn note_default<T: ?Sized>() {
    LAST_DEFAULT.set(type_name::<T>());
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hooks {
    pub undo: bool,
    pub invariant: bool,
    pub batch: bool,
    pub specification: bool,
    pub reload: bool,
    pub merge: bool,
}

impl Hooks {
    /// Calls each optional method once. One that panics is there, and its law will report the panic.
    pub fn of(subject: &dyn Sealed, replicas: u32) -> Self {
        let answers = |probe: &dyn Fn(&mut dyn Machine, StateRef) -> bool| {
            let outcome = guarded(|| {
                let mut machine = subject.machine();
                let state = machine.spawn(0);
                probe(&mut *machine, state)
            });
            outcome.unwrap_or(true)
        };
        let overridden = |call: &dyn Fn(&mut dyn Machine, StateRef)| {
            LAST_DEFAULT.set("");
            answers(&|machine, state| {
                call(machine, state);
                LAST_DEFAULT.get() != subject.type_name().trim_start_matches('&')
            })
        };
        Self {
            undo: overridden(&|machine, _| {
                if let Some((state, id, op)) = first_op(machine, replicas) {
                    let before = machine.spawn(id.replica);
                    let _ = machine.undo(state, OpId { seq: 2, ..id }, op, Some(before));
                }
            }),
            invariant: overridden(&|machine, state| drop(machine.invariant(state))),
            batch: subject.is_live()
                && overridden(&|machine, _| {
                    if let Some((_, id, op)) = first_op(machine, replicas) {
                        let other = machine.spawn(u32::from(id.replica == 0));
                        let _ = machine.apply_batch(other, &[op]);
                    }
                }),
            specification: overridden(&|machine, state| {
                let value = machine.read(state);
                let _ = machine.specification(&NothingSeen, &[], value);
            }),
            reload: answers(&|machine, state| machine.reload(state)),
            merge: answers(&|machine, state| {
                let other = machine.spawn(1.min(replicas - 1));
                machine.merge(state, other)
            }),
        }
    }
}

fn first_op(machine: &mut dyn Machine, replicas: u32) -> Option<(StateRef, OpId, OpRef)> {
    let (mut choices, mut dice) = (Choices::new(), Dice::new(0));
    (0..256).find_map(|attempt| {
        let id = OpId { replica: attempt % replicas, seq: 1 };
        let state = machine.spawn(id.replica);
        choices.roll(Taste::UNIFORM, &mut dice);
        match guarded(|| machine.edit(state, id, &mut choices)) {
            Ok(Made::Op(op)) => Some((state, id, op)),
            _ => None,
        }
    })
}

struct NothingSeen;

impl Ancestry for NothingSeen {
    fn origin(&self, _: usize) -> Origin {
        unreachable!("there are no ops to ask about")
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
