//! Logoot-Undo, of Weiss, Urso and Molli: a sequence whose edits each carry a count. Over k edits it is ℤᵏ.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, UndoScope};

/// Lines sort by position. The last id in it is that of the line.
type Position = Vec<(i32, OpId)>;
/// How many times each edit is in effect.
type Counts = BTreeMap<Edit, i64>;

/// A change to the sequence.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Edit {
    /// A new line.
    Insert(Position),
    /// One deletion of a line.
    Delete(Position, OpId),
}

/// A step of an edit's count.
#[derive(Clone, Debug)]
pub enum Op {
    /// +1: makes the edit, or redoes it.
    Do(Edit),
    /// −1.
    Undo(Edit),
}

/// Any replica may undo an edit that is in effect, and redo one that is not.
#[derive(Clone, Debug)]
pub struct LogootUndo {
    /// The counts that the invariant allows.
    expected: RangeInclusive<i64>,
}

impl LogootUndo {
    /// With the invariant that no count is negative, which two concurrent undos break.
    pub const NEVER_NEGATIVE: Self = Self { expected: 0..=i64::MAX };
    /// With the invariant that no count exceeds 1, which two concurrent redos break.
    pub const AT_MOST_ONCE: Self = Self { expected: i64::MIN..=1 };
}

fn visible(counts: &Counts) -> Vec<&Position> {
    let mut degrees: BTreeMap<&Position, i64> = BTreeMap::new();
    for (edit, count) in counts {
        match edit {
            Edit::Insert(line) => *degrees.entry(line).or_default() += count,
            Edit::Delete(line, _) => *degrees.entry(line).or_default() -= count,
        }
    }
    degrees.into_iter().filter(|(_, degree)| *degree > 0).map(|(line, _)| line).collect()
}

fn between(lines: &[&Position], index: usize, id: OpId) -> Position {
    let left: &[(i32, OpId)] = if index == 0 { &[] } else { lines[index - 1] };
    let below = lines.get(index).and_then(|right| right.strip_prefix(left)).map_or(0, |rest| rest[0].0 - 1);
    [left, &[(below, id)]].concat()
}

impl Model for LogootUndo {
    type State = Counts;
    type Op = Op;
    type Value = Vec<OpId>;

    fn initial(&self) -> Counts {
        Counts::new()
    }

    fn prepare(&self, counts: &Counts, id: OpId, choices: &mut Choices) -> Option<Op> {
        let lines = visible(counts);
        Some(match choices.below(3)? {
            0 => Op::Do(Edit::Insert(between(&lines, choices.below(lines.len() + 1)?, id))),
            1 => Op::Do(Edit::Delete(choices.pick(&lines)?.to_vec(), id)),
            _ => {
                let (edit, count) = counts.iter().nth(choices.below(counts.len())?)?;
                if *count > 0 { Op::Undo(edit.clone()) } else { Op::Do(edit.clone()) }
            }
        })
    }

    fn apply(&self, counts: &mut Counts, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Do(edit) => *counts.entry(edit.clone()).or_default() += 1,
            Op::Undo(edit) => *counts.entry(edit.clone()).or_default() -= 1,
        }
        Ok(())
    }

    fn value(&self, counts: &Counts) -> Vec<OpId> {
        visible(counts).into_iter().filter_map(|line| line.last()).map(|last| last.1).collect()
    }

    fn undo(&self, _: &Counts, _: OpId, op: &Op, _: &Counts) -> Option<Vec<Op>> {
        Some(vec![match op.clone() {
            Op::Do(edit) => Op::Undo(edit),
            Op::Undo(edit) => Op::Do(edit),
        }])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    /// An edit with a count of 0 is kept only so that it can be redone.
    fn same(&self, a: &Counts, b: &Counts) -> bool {
        let counts = |(_, count): &(&Edit, &i64)| **count != 0;
        a.iter().filter(counts).eq(b.iter().filter(counts))
    }

    fn invariant(&self, counts: &Counts) -> Result<(), String> {
        let odd = counts.iter().find(|(_, count)| !self.expected.contains(count));
        odd.map_or(Ok(()), |(edit, count)| Err(format!("{edit:?} is in effect {count} times")))
    }
}

impl FiniteOps for LogootUndo {
    type Key = Counts;

    /// Three fixed edits: two lines, and a deletion of the first.
    fn operations(&self) -> Vec<Op> {
        let id = |seq: u32| OpId { replica: 0, seq };
        let line = |seq: u32| vec![(0, id(seq))];
        let edits = [Edit::Insert(line(1)), Edit::Insert(line(2)), Edit::Delete(line(1), id(3))];
        edits.into_iter().flat_map(|edit| [Op::Do(edit.clone()), Op::Undo(edit)]).collect()
    }

    fn key(&self, counts: &Counts) -> Counts {
        counts.clone().into_iter().filter(|(_, count)| *count != 0).collect()
    }
}
