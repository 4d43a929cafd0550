//! Small subjects that many tests share.

use std::fmt::Debug;
use std::path::Path;
use std::process::Command;

use crdtcheck::{Checker, Choices, Law, Live, Model, OpId, Refused, Replica, ReplicaId, Report, Subject};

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

/// A replica made of functions. Its `reload`, `merge` and `join` are there only if they answer for a new one.
pub struct Parts<State, Op, Value> {
    pub edit: fn(&mut State, ReplicaId, &mut Choices) -> Option<Op>,
    pub apply: fn(&mut State, &Op) -> Result<(), Refused>,
    pub value: fn(&State) -> Value,
    pub undo: fn(&mut State, ReplicaId, &Op) -> Option<Vec<Op>>,
    pub invariant: fn(&State) -> Result<(), String>,
    pub reload: fn(&State) -> Option<State>,
    pub merge: fn(&mut State, &State) -> bool,
    pub join: fn(&State) -> Option<State>,
}

impl<State, Op, Value> Clone for Parts<State, Op, Value> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<State, Op, Value> Copy for Parts<State, Op, Value> {}

impl<State: Default, Op: Clone + Debug, Value: PartialEq + Debug> Parts<State, Op, Value> {
    pub const fn new(
        edit: fn(&mut State, ReplicaId, &mut Choices) -> Option<Op>,
        apply: fn(&mut State, &Op) -> Result<(), Refused>,
        value: fn(&State) -> Value,
    ) -> Self {
        Self {
            edit,
            apply,
            value,
            undo: |_, _, _| None,
            invariant: |_| Ok(()),
            reload: |_| None,
            merge: |_, _| false,
            join: |_| None,
        }
    }

    pub fn live(self) -> impl Subject {
        Live::new(move |id| Assembled { parts: self, id, state: State::default() })
    }
}

struct Assembled<State, Op, Value> {
    parts: Parts<State, Op, Value>,
    id: ReplicaId,
    state: State,
}

impl<State, Op: Clone + Debug, Value: PartialEq + Debug> Replica for Assembled<State, Op, Value> {
    type Op = Op;
    type Value = Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        (self.parts.edit)(&mut self.state, self.id, choices)
    }
    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        (self.parts.apply)(&mut self.state, op)
    }
    fn value(&self) -> Value {
        (self.parts.value)(&self.state)
    }
    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        (self.parts.undo)(&mut self.state, self.id, op)
    }
    fn invariant(&self) -> Result<(), String> {
        (self.parts.invariant)(&self.state)
    }
    fn reload(&self) -> Option<Self> {
        Some(Self { state: (self.parts.reload)(&self.state)?, parts: self.parts, id: self.id })
    }
    fn merge(&mut self, other: &Self) -> bool {
        (self.parts.merge)(&mut self.state, &other.state)
    }
    fn join(&self, id: ReplicaId) -> Option<Self> {
        Some(Self { state: (self.parts.join)(&self.state)?, parts: self.parts, id })
    }
}

/// The ops of the counterexample to `law`, if there is one.
pub fn failing_ops(subject: impl Subject, law: Law) -> Option<usize> {
    run(subject, law).counterexample(law).map(|found| found.op_count())
}

/// A `check` with counted budgets and no files.
pub fn quick(subject: impl Subject) -> Checker<impl Subject> {
    Checker::new(subject).seed(1).without_files()
}

/// Runs the ignored test `child` in a process of its own, as if in the crate at `root`. It gives whether that passes,
/// and all that it prints.
pub fn run_child(child: &str, root: &Path, subject: &str, variables: &[(&str, &str)]) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--ignored", "--exact", child]).env_clear();
    command.env("CARGO_MANIFEST_DIR", root).env("CHILD_SUBJECT", subject).envs(variables.iter().copied());
    let output = command.output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}
