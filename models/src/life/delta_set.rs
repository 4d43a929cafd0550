//! An add-wins set that sends deltas.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, ReplicaId, StateBased};

use crate::Element;

/// The name of an add: its author, and that author's count.
type Dot = (ReplicaId, usize);

/// The adds that are in force, and the causal context: every add that it has heard of.
#[derive(Clone, Debug)]
pub struct DeltaSet {
    id: ReplicaId,
    adds: BTreeMap<Dot, Element>,
    context: BTreeSet<Dot>,
    sends_context: bool,
}

impl DeltaSet {
    /// One whose delta names the adds that an edit removed.
    pub fn new(id: ReplicaId) -> Self {
        Self { id, adds: BTreeMap::new(), context: BTreeSet::new(), sends_context: true }
    }

    /// One whose delta leaves them out, so that a remove never travels. That takes 2 ops: an add, and its remove.
    pub fn without_context(id: ReplicaId) -> Self {
        Self { sends_context: false, ..Self::new(id) }
    }
}

impl StateBased for DeltaSet {
    type Value = BTreeSet<Element>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let element = Element::pick(choices);
        if self.value().contains(&element) && choices.flip() {
            self.adds.retain(|_, added| *added != element);
            return Some(format!("remove {element:?}"));
        }
        let dot = (self.id, self.context.iter().filter(|dot| dot.0 == self.id).count());
        self.adds.insert(dot, element);
        self.context.insert(dot);
        Some(format!("add {element:?}"))
    }

    fn merge(&mut self, other: &Self) {
        self.adds.retain(|dot, _| other.adds.contains_key(dot) || !other.context.contains(dot));
        self.adds.extend(other.adds.iter().filter(|(dot, _)| !self.context.contains(dot)));
        self.context.extend(&other.context);
    }

    fn value(&self) -> BTreeSet<Element> {
        self.adds.values().copied().collect()
    }

    fn delta(&self, before: &Self) -> Self {
        let mut delta = Self { context: &self.context - &before.context, ..self.clone() };
        delta.adds.retain(|dot, _| !before.context.contains(dot));
        if self.sends_context {
            delta.context.extend(before.adds.keys().filter(|dot| !self.adds.contains_key(dot)));
        }
        delta
    }
}
