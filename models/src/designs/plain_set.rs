//! A set that just adds and removes, and the U-Set. Neither converges.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Model, OpId, Refused};

use crate::Element;
use crate::paper::pn_set::Op;

type Set = BTreeSet<Element>;

/// An ordinary set, replicated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlainSet {
    /// Any op at any time.
    Unguarded,
    /// The U-Set: add only what is absent, and remove only what is present. It is right only if no
    /// element is added twice, which two replicas cannot promise.
    Guarded,
}

impl Model for PlainSet {
    type State = Set;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> Set {
        Set::new()
    }

    fn prepare(&self, set: &Set, _: OpId, choices: &mut Choices) -> Option<Op> {
        let element = Element::pick(choices);
        let removes = if *self == Self::Guarded { set.contains(&element) } else { choices.flip() };
        Some(if removes { Op::Remove(element) } else { Op::Add(element) })
    }

    fn apply(&self, set: &mut Set, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Add(element) => set.insert(*element),
            Op::Remove(element) => set.remove(element),
        };
        Ok(())
    }

    fn value(&self, set: &Set) -> Set {
        set.clone()
    }
}
