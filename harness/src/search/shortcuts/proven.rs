//! What a shortcut has shown of all the histories of one size, and what that means for a law.

use crate::history::Kind;
use crate::laws::{Evidence, Law, Provable};
use crate::subject::{Capabilities, Methods, Surprises};

/// The methods of the subject that judge each state, as far as these laws ask them.
pub(crate) fn state_checks(laws: &[Law], capabilities: &Capabilities) -> Methods {
    let method =
        |law: &Law| if let Provable::Method(method) = law.definition().provable? { Some(method) } else { None };
    laws.iter().filter_map(method).filter(|&method| capabilities.has(method)).collect()
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::search) struct Proven {
    pub(super) histories: u64,
    /// Comparisons of two ways to one set of ops, and those of them in which two concurrent ops change places.
    pub(super) meetings: u64,
    pub(super) swaps: u64,
    pub(super) sampled: bool,
    pub(super) value_changed: bool,
    pub(super) surprises: Surprises,
    /// The kinds of side step that were tried in every state, and those of them that changed one, as bits.
    pub(super) tried: u32,
    pub(super) active: u32,
    /// The methods that objected to some state.
    pub(super) objections: Methods,
    /// Some edit made no op, and may have changed its replica.
    pub met_attempts: bool,
    pub work: u64,
}

impl Proven {
    /// With another part of the same size.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            histories: self.histories + other.histories,
            meetings: self.meetings + other.meetings,
            swaps: self.swaps + other.swaps,
            sampled: self.sampled | other.sampled,
            value_changed: self.value_changed | other.value_changed,
            tried: self.tried | other.tried,
            met_attempts: self.met_attempts | other.met_attempts,
            work: self.work + other.work,
            ..self.with_doubts_of(other)
        }
    }

    /// With all that went wrong in `other`, which it leans on.
    pub fn with_doubts_of(self, other: Self) -> Self {
        let objections = Methods(self.objections.0 | other.objections.0);
        let mut surprises = self.surprises;
        surprises.add(other.surprises);
        Self { objections, active: self.active | other.active, surprises, ..self }
    }

    /// A law that was objected to has failed at that size, and does not lean on it.
    pub fn without_objections(self) -> Self {
        Self { objections: Methods::default(), ..self }
    }

    pub fn has_doubts(&self) -> bool {
        self.active != 0 || self.objections.0 != 0
    }

    /// Whether such steps leave every state as it is, so that any number of them change nothing.
    pub fn is_inert(&self, kind: Kind) -> bool {
        (self.tried & !self.active) >> kind as u32 & 1 == 1
    }

    /// What this shows of `law` in the histories that it covers. `None`: the law needs them enumerated.
    pub fn evidence_for(&self, law: Law, capabilities: &Capabilities) -> Option<Evidence> {
        let definition = law.definition();
        // A live replica is proven only where its histories have nothing but edits and deliveries.
        let has_no_case = !capabilities.copyable && definition.about.is_some();
        let cases = match definition.provable {
            _ if has_no_case => 0,
            None => return None,
            Some(Provable::Method(method)) if self.objections.contains(method) => return None,
            Some(Provable::Method(_)) => self.histories,
            Some(Provable::Meetings) => self.meetings,
            Some(Provable::Swaps) => self.swaps,
            Some(Provable::InertSteps) if definition.about.is_some_and(|kind| self.is_inert(kind)) => self.histories,
            Some(Provable::InertSteps) => 0,
        };
        let mut evidence = Evidence {
            enumerated_histories: self.histories,
            sampled: self.sampled,
            made_ops: self.histories > 0,
            value_changed: self.value_changed,
            surprises: self.surprises,
            ..Evidence::default()
        };
        evidence.tally.cases = cases;
        Some(evidence)
    }
}
