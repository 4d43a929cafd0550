//! What each law says, and what its failure means.

use crate::laws::Law;

pub(super) fn statement(law: Law) -> &'static str {
    match law {
        Law::Convergence => {
            "replicas that have applied the same ops read the same value, and no op is refused for good"
        }
        Law::ConcurrentCommutativity => "two concurrent ops leave the same state in either order",
        Law::Invariant => "the invariant is true of every state that a replica reaches",
        Law::UndoRestores => "while nothing arrives, an undo brings back the value from before its edit",
        Law::UndoNeutrality => "an edit and its undo, on which no other op depends, change no value",
        Law::Specification => "every value that a replica reads is one that the specification allows",
        Law::Reload => "a replica that is saved and loaded reads and behaves the same from then on",
        Law::Merge => "merging a state equals having received its ops, in any order and any number of times",
        Law::Commutativity => "if a and b each apply in a state, both orders apply and end in the same state (Axiom 1)",
        Law::Undoability => "after any op, some sequence of ops leads back to the state before it (Axiom 2)",
        Law::Closure => "if a₁ does what b₁ does, and a₂ what b₂ does, then a₁a₂ does what b₁b₂ does (Fact 1)",
        Law::DoTwice => "what can be done once can be done twice (Fact 2)",
        Law::DoubleUndo => "what can be undone once can be undone twice (Fact 3)",
        Law::UndoBeforeDo => "an undo applies even before the op that it undoes (Fact 4)",
        Law::Inverse => "an op and its undo, in either order, leave the state as it was (Fact 5)",
        Law::LaterNow => "what can be done later can be done now (Fact 6)",
        Law::AlwaysValid => "every op applies in every state",
        Law::NegativeStates => "for each op there is a state from which it leads to the initial state",
    }
}

/// For the laws that a right CRDT may fail.
pub(super) fn consequence(law: Law) -> Option<&'static str> {
    match law {
        Law::UndoNeutrality => Some(
            "Most right CRDTs fail this law: only counters can undo without a trace. For your users it means \
             that an edit which they undid can still override what someone else did at the same time.",
        ),
        Law::Commutativity => Some(
            "A right CRDT that relies on causal delivery may fail this law, which lets an op meet itself or \
             overtake one that it depends on. Whether yours is safe on its own network is what convergence says.",
        ),
        Law::Undoability => Some(
            "A right CRDT may fail this law: only counters pass it. An undo can bring back what users read, \
             but never the state, so concurrent edits can tell that something was undone.",
        ),
        _ => law.is_from_paper().then_some(
            "A right CRDT may fail this law. The paper derives it from its two axioms, so either this CRDT \
             is no tuple of counters, or its `undo` is not an exact inverse.",
        ),
    }
}

pub(super) const NOTATION: &str =
    "Here s·a is the state s with the ops of a applied in turn, and no network is involved.";

pub(super) const BY_VALUE: &str = "A live replica's states are rebuilt by replay and compared by value.";

pub(super) const CAUSES: &str = "Likely causes: the iteration order of a HashMap or HashSet (sort what comes out of it, or use a \
     BTreeMap), a clock, random ids, NaN, or state that replicas or runs share through a static or an Arc.";

pub(super) const SAME_IS_THE_CURE: &str = "The values agree. If the two states are logically one, implement `same` to say so. If \
     they are not, a later op may bring the difference to light.";
