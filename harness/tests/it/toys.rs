//! Small subjects that many tests share.

use std::fmt::Debug;

use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Report, Subject};

/// A model made of functions, with no optional method. Its value is its state.
#[derive(Clone)]
pub struct Toy<State, Op> {
    pub initial: State,
    pub prepare: fn(&State, OpId, &mut Choices) -> Option<Op>,
    pub apply: fn(&mut State, &Op) -> Result<(), Refused>,
}

impl<State: Clone + PartialEq + Debug + Sync, Op: Clone + Debug> Model for Toy<State, Op> {
    type State = State;
    type Op = Op;
    type Value = State;

    fn initial(&self) -> State {
        self.initial.clone()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        (self.prepare)(state, id, choices)
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        (self.apply)(state, op)
    }

    fn value(&self, state: &State) -> State {
        state.clone()
    }
}

/// What `apply` returns when it has done `_change`.
pub fn done(_change: impl Sized) -> Result<(), Refused> {
    Ok(())
}

pub fn add(count: &mut i64, step: &i64) -> Result<(), Refused> {
    *count += step;
    Ok(())
}

pub const COUNTER: Toy<i64, i64> =
    Toy { initial: 0, prepare: |_, _, choices| choices.pick(&[1, -1]).copied(), apply: add };

/// The last write to arrive wins, so two concurrent ones diverge.
pub const REGISTER: Toy<char, char> = Toy {
    initial: '-',
    prepare: |_, _, choices| choices.pick(&['x', 'y']).copied(),
    apply: |letter, op| done(std::mem::replace(letter, *op)),
};

pub fn run(subject: impl Subject, law: Law) -> Report {
    Checker::new(subject).laws([law]).seed(1).run()
}

/// The message with which `call` panics.
pub fn panic_of(call: impl FnOnce()) -> String {
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(call)).expect_err("it should panic");
    *payload.downcast::<String>().expect("the message is formatted")
}

/// Asserts that `text` has `part`, wherever its lines were broken.
#[track_caller]
pub fn assert_says(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").contains(part), "{part:?} is not in:\n{text}");
}
