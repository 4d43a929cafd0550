//! The ready specifications of undo, each on a design that meets it and on one that does not.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::specifications::{counter_undo, keys_survive_undo, others_text_survives_undo};
use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Seen, UndoScope, Verdict};

#[derive(Clone, Debug)]
enum Op {
    Write(OpId, char),
    Cancel(Vec<OpId>),
}

#[derive(Clone, Copy, Debug)]
enum ReadAs {
    Counter,
    Map,
    Text,
}

/// Writes under two keys. An undo cancels its own write, or if it is greedy all that it sees under that key.
struct Writes {
    read_as: ReadAs,
    is_greedy: bool,
}

type Standing = BTreeMap<OpId, char>;

impl Model for Writes {
    type State = Standing;
    type Op = Op;
    type Value = Standing;

    fn initial(&self) -> Standing {
        Standing::new()
    }

    fn prepare(&self, _: &Standing, id: OpId, choices: &mut Choices) -> Option<Op> {
        Some(Op::Write(id, *choices.pick(&['a', 'b'])?))
    }

    fn apply(&self, standing: &mut Standing, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Write(id, key) => _ = standing.insert(*id, *key),
            Op::Cancel(ids) => standing.retain(|id, _| !ids.contains(id)),
        }
        Ok(())
    }

    fn value(&self, standing: &Standing) -> Standing {
        standing.clone()
    }

    fn undo(&self, standing: &Standing, _: OpId, op: &Op, _: &Standing) -> Option<Vec<Op>> {
        let Op::Write(own, key) = op else { return None };
        let goes = |id: &OpId| id == own || self.is_greedy && standing[id] == *key;
        Some(vec![Op::Cancel(standing.keys().copied().filter(goes).collect())])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn specification(&self, seen: &Seen<'_, Op, Standing>, value: &Standing) -> Result<(), String> {
        let keys = |value: &Standing| Vec::from_iter(value.values().copied().collect::<BTreeSet<_>>());
        let writes = |op: &Op, key: &char| matches!(op, Op::Write(_, written) if written == key);
        let typed = |op: &Op| if let Op::Write(id, _) = op { vec![*id] } else { Vec::new() };
        let text = Vec::from_iter(value.keys().copied());
        match self.read_as {
            ReadAs::Counter => counter_undo(seen, value.len() as i64, |_| 1),
            ReadAs::Map => keys_survive_undo(seen, value, keys, writes, |_, _| false),
            ReadAs::Text => others_text_survives_undo(seen, &text, typed, |_, _| Vec::new()),
        }
    }
}

#[test]
fn each_tells_an_undo_that_takes_too_much_from_one_that_does_not() {
    for read_as in [ReadAs::Counter, ReadAs::Map, ReadAs::Text] {
        let run = |is_greedy: bool| {
            let checker = Checker::new(Writes { read_as, is_greedy }).laws([Law::Specification]);
            checker.pinned_seed(0).exhaustive(3).histories(500).run()
        };
        let (right, wrong) = (run(false), run(true));
        assert_eq!(right.verdict(Law::Specification), Verdict::Holds, "{read_as:?}: {right}");
        assert_eq!(wrong.counterexample(Law::Specification).map(|found| found.op_count()), Some(3), "{wrong}");
    }
}
