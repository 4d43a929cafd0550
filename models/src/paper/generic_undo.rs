//! The generic undo of Yu, Elvinger and Ignat: each edit carries an undo length, which is odd while
//! it is undone. An edit is just its id here, and a replica reads the edits that are in effect.

use std::collections::BTreeMap;

use crdtcheck::{Choices, Delivery, FiniteOps, Model, OpId, Refused, UndoScope};

type Lengths = BTreeMap<OpId, u32>;
type InEffect = BTreeMap<OpId, bool>;

const FIXED_EDITS: [OpId; 3] = [OpId { replica: 0, seq: 1 }, OpId { replica: 0, seq: 2 }, OpId { replica: 0, seq: 3 }];

/// A new edit, or a known one to undo or redo.
fn any_edit<T>(known: &BTreeMap<OpId, T>, new: OpId, choices: &mut Choices) -> Option<OpId> {
    [new].iter().chain(known.keys()).nth(choices.below(known.len() + 1)?).copied()
}

/// Gives an edit this undo length. 0 makes the edit.
#[derive(Clone, Copy, Debug)]
pub struct Length(pub OpId, pub u32);

/// As published: lengths merge by maximum, so concurrent undos count once.
#[derive(Clone, Copy, Debug)]
pub struct UndoByMaximum;

impl Model for UndoByMaximum {
    type State = Lengths;
    type Op = Length;
    type Value = Vec<OpId>;

    fn initial(&self) -> Lengths {
        Lengths::new()
    }

    fn prepare(&self, lengths: &Lengths, id: OpId, choices: &mut Choices) -> Option<Length> {
        let edit = any_edit(lengths, id, choices)?;
        Some(Length(edit, lengths.get(&edit).map_or(0, |length| length + 1)))
    }

    fn apply(&self, lengths: &mut Lengths, &Length(edit, length): &Length) -> Result<(), Refused> {
        let known = lengths.entry(edit).or_default();
        *known = length.max(*known);
        Ok(())
    }

    fn value(&self, lengths: &Lengths) -> Vec<OpId> {
        lengths.iter().filter(|(_, length)| **length % 2 == 0).map(|(edit, _)| *edit).collect()
    }

    fn undo(&self, lengths: &Lengths, _: OpId, &Length(edit, made): &Length, _: &Lengths) -> Option<Vec<Length>> {
        // If someone else has flipped it back already, there is nothing left to do.
        let now = *lengths.get(&edit)?;
        Some(if now % 2 == made % 2 { vec![Length(edit, now + 1)] } else { Vec::new() })
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn delivery(&self) -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }
}

impl FiniteOps for UndoByMaximum {
    type Key = Lengths;

    fn operations(&self) -> Vec<Length> {
        FIXED_EDITS.into_iter().flat_map(|edit| (0..3).map(move |length| Length(edit, length))).collect()
    }

    fn key(&self, lengths: &Lengths) -> Lengths {
        lengths.clone()
    }
}

/// Makes, undoes or redoes an edit.
#[derive(Clone, Copy, Debug)]
pub struct Flip(pub OpId);

/// As the paper reads it: only the parity is kept, and each undo toggles it. Over k edits it is ℤ₂ᵏ.
#[derive(Clone, Copy, Debug)]
pub struct UndoByParity;

impl Model for UndoByParity {
    type State = InEffect;
    type Op = Flip;
    type Value = Vec<OpId>;

    fn initial(&self) -> InEffect {
        InEffect::new()
    }

    fn prepare(&self, edits: &InEffect, id: OpId, choices: &mut Choices) -> Option<Flip> {
        any_edit(edits, id, choices).map(Flip)
    }

    fn apply(&self, edits: &mut InEffect, Flip(edit): &Flip) -> Result<(), Refused> {
        *edits.entry(*edit).or_default() ^= true;
        Ok(())
    }

    fn value(&self, edits: &InEffect) -> Vec<OpId> {
        edits.iter().filter(|(_, in_effect)| **in_effect).map(|(edit, _)| *edit).collect()
    }

    fn undo(&self, _: &InEffect, _: OpId, op: &Flip, _: &InEffect) -> Option<Vec<Flip>> {
        Some(vec![*op])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    /// An edit that is undone is kept only so that it can be redone.
    fn same(&self, a: &InEffect, b: &InEffect) -> bool {
        self.value(a) == self.value(b)
    }

    fn delivery(&self) -> Delivery {
        Delivery::UNORDERED
    }
}

impl FiniteOps for UndoByParity {
    type Key = Vec<OpId>;

    fn operations(&self) -> Vec<Flip> {
        FIXED_EDITS.map(Flip).to_vec()
    }

    fn key(&self, edits: &InEffect) -> Vec<OpId> {
        self.value(edits)
    }
}
