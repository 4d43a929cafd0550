//! Two directed graphs, as Nagar and Jagannathan encode them (CAV 2019). An op checks its premise again where it lands.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Model, OpId, Refused};

use crate::Element;

/// What a graph is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// A vertex.
    Vertex(Element),
    /// From one vertex to another, or to itself.
    Edge(Element, Element),
}

type Parts = BTreeSet<Part>;

impl Part {
    fn ends(self) -> Vec<Self> {
        if let Self::Edge(from, to) = self { vec![Self::Vertex(from), Self::Vertex(to)] } else { Vec::new() }
    }

    /// An edge needs its vertices.
    fn fits(self, graph: &Parts) -> bool {
        self.ends().iter().all(|end| graph.contains(end))
    }

    /// A vertex with an edge must stay.
    fn is_free(self, graph: &Parts) -> bool {
        graph.iter().all(|part| !part.ends().contains(&self))
    }

    /// A part, and whether it is to be added, for any edit that `graph` allows.
    fn pick(graph: &Parts, choices: &mut Choices) -> Option<(Self, bool)> {
        let from = Element::pick(choices);
        let part = if choices.flip() { Self::Edge(from, Element::pick(choices)) } else { Self::Vertex(from) };
        let adds = !(graph.contains(&part) && choices.flip());
        let is_allowed = if adds { part.fits(graph) } else { part.is_free(graph) };
        is_allowed.then_some((part, adds))
    }
}

/// An op of the [`TwoPhaseGraph`].
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// Adds the part.
    Add(Part),
    /// Removes it for good.
    Remove(Part),
}

/// Vertices and edges are each a 2P-Set. It needs causal delivery.
#[derive(Clone, Copy, Debug)]
pub struct TwoPhaseGraph;

impl Model for TwoPhaseGraph {
    /// All that was added, and all that was removed.
    type State = (Parts, Parts);
    type Op = Op;
    type Value = Parts;

    fn initial(&self) -> Self::State {
        Default::default()
    }

    fn prepare(&self, state: &Self::State, _: OpId, choices: &mut Choices) -> Option<Op> {
        Part::pick(&self.value(state), choices).map(|(part, adds)| if adds { Op::Add(part) } else { Op::Remove(part) })
    }

    fn apply(&self, (added, removed): &mut Self::State, op: &Op) -> Result<(), Refused> {
        match *op {
            Op::Add(part) if part.fits(added) => _ = added.insert(part),
            Op::Remove(part) if added.contains(&part) => _ = removed.insert(part),
            _ => {}
        }
        Ok(())
    }

    fn value(&self, (added, removed): &Self::State) -> Parts {
        let standing = added - removed;
        standing.iter().copied().filter(|part| part.fits(&standing)).collect()
    }
}

/// An op of the [`OrSetGraph`].
#[derive(Clone, Debug)]
pub enum TaggedOp {
    /// Adds the part under a fresh id.
    Add(Part, OpId),
    /// Drops the adds that its author had.
    Remove(Part, Vec<OpId>),
}

/// Vertices and edges are each an OR-Set. Of a new edge and the concurrent removal of its vertex, the first to come wins.
#[derive(Clone, Copy, Debug)]
pub struct OrSetGraph;

impl Model for OrSetGraph {
    type State = BTreeSet<(Part, OpId)>;
    type Op = TaggedOp;
    type Value = Parts;

    fn initial(&self) -> Self::State {
        BTreeSet::new()
    }

    fn prepare(&self, adds: &Self::State, id: OpId, choices: &mut Choices) -> Option<TaggedOp> {
        let (part, is_added) = Part::pick(&self.value(adds), choices)?;
        let tags = || adds.iter().filter(|add| add.0 == part).map(|add| add.1).collect();
        Some(if is_added { TaggedOp::Add(part, id) } else { TaggedOp::Remove(part, tags()) })
    }

    fn apply(&self, adds: &mut Self::State, op: &TaggedOp) -> Result<(), Refused> {
        let graph = self.value(adds);
        match op {
            TaggedOp::Add(part, id) if part.fits(&graph) => _ = adds.insert((*part, *id)),
            TaggedOp::Remove(part, ids) if part.is_free(&graph) => adds.retain(|add| !ids.contains(&add.1)),
            _ => {}
        }
        Ok(())
    }

    fn value(&self, adds: &Self::State) -> Parts {
        adds.iter().map(|add| add.0).collect()
    }
}
