//! A CRDT that sends states or deltas, as a replica whose ops are those.

use super::defaults::{note_default, reaches_default};
use super::{Choices, Delivery, Labelled, Live, Refused, Replica, ReplicaId, Sends, Subject, guarded};

/// A state-based or delta CRDT. Hand it to a check through [`state_based`].
///
/// What it sends may be late, repeated and out of order. A clone must share nothing with its original.
///
/// ```
/// use crdtcheck::{Checker, Choices, StateBased, state_based};
///
/// /// A set of up to three members, as bits.
/// #[derive(Clone)]
/// struct Bits(u8);
///
/// impl StateBased for Bits {
///     type Value = u8;
///
///     fn edit(&mut self, choices: &mut Choices) -> Option<String> {
///         let member = choices.below(3)?;
///         self.0 |= 1 << member;
///         Some(format!("add {member}"))
///     }
///     fn merge(&mut self, other: &Self) { self.0 |= other.0 }
///     fn value(&self) -> u8 { self.0 }
/// }
///
/// Checker::new(state_based(|_| Bits(0))).histories(100).exhaustive(1).check();
/// ```
#[allow(unused_variables)]
pub trait StateBased: Clone {
    /// What a user of the CRDT reads.
    type Value: PartialEq + std::fmt::Debug;

    /// Edits this replica, and says in a few words what it did. `None`: no edit was made.
    fn edit(&mut self, choices: &mut Choices) -> Option<String>;

    /// Takes in another replica's state, or a delta.
    fn merge(&mut self, other: &Self);

    /// What this replica reads.
    fn value(&self) -> Self::Value;

    /// What to send for the edit that has just turned `before` into this. Without it, whole states are sent.
    fn delta(&self, before: &Self) -> Self {
        note_default::<Merging<Self>>("delta");
        self.clone()
    }

    /// What must be true of this replica at every moment.
    fn invariant(&self) -> Result<(), String> {
        note_default::<Merging<Self>>("invariant");
        Ok(())
    }
}

/// Makes a [`StateBased`] CRDT a subject. `make` builds an empty replica with the given id.
pub fn state_based<S: StateBased>(make: impl Fn(ReplicaId) -> S + Sync) -> impl Subject {
    let try_delta = || _ = guarded(|| make(0).delta(&make(0)));
    let sends_states = reaches_default(std::any::type_name::<Merging<S>>(), "delta", try_delta);
    let sends = if sends_states { Sends::States } else { Sends::Deltas };
    let mut live = Live::new(move |id| Merging(make(id)));
    (live.declared.sends, live.declared.shown_type) = (sends, std::any::type_name::<S>());
    live
}

struct Merging<S>(S);

impl<S: StateBased> Replica for Merging<S> {
    type Op = Labelled<S>;
    type Value = S::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Labelled<S>> {
        let before = self.0.clone();
        let label = self.0.edit(choices)?;
        Some(Labelled::new(label, self.0.delta(&before)))
    }

    fn apply(&mut self, sent: &Labelled<S>) -> Result<(), Refused> {
        self.0.merge(sent);
        Ok(())
    }

    fn value(&self) -> S::Value {
        self.0.value()
    }

    fn invariant(&self) -> Result<(), String> {
        self.0.invariant()
    }

    fn delivery() -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.0.merge(&other.0);
        true
    }
}
