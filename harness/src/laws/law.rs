//! The list of laws, and what each needs.

use std::fmt::{self, Display};
use std::str::FromStr;

use super::{Checked, Setup, Trial, concurrent, network, paper, twins};
use crate::history::{Ending, Family, Keep};

/// Something that may be true of a CRDT. It prints and parses in kebab case: `undo-neutrality`.
///
/// In the paper's laws s is a state, a and b are sequences of ops, s·a is *ok* when `apply` accepts
/// all of a, and = is `same`. They need a [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Law {
    /// Replicas that have applied the same set of ops read the same value, and no op is refused for good.
    Convergence,
    /// Two concurrent ops leave the `same` state in either order.
    ConcurrentCommutativity,
    /// The subject's invariant is true of every state that a replica reaches.
    Invariant,
    /// While nothing arrives, each undo brings back the value from before its edit.
    UndoRestores,
    /// An edit and its undo, on which no other op depends, change no value: the paper's figure 1.
    UndoNeutrality,
    /// Every value that a replica reads passes the subject's `specification`.
    Specification,
    /// A replica that is saved and loaded reads and behaves the same from then on.
    Reload,
    /// Merging a state equals having received its ops, in any order and any number of times.
    Merge,
    /// Axiom 1: if s·a and s·b are ok, s·ab and s·ba are ok and equal.
    Commutativity,
    /// Axiom 2: if s·a is ok, some sequence a⁻¹ has s·aa⁻¹ = s.
    Undoability,
    /// Fact 1: a₁ ≡ₛ b₁ and a₂ ≡ₛ b₂ give a₁a₂ ≡ₛ b₁b₂.
    Closure,
    /// Fact 2: if s·a is ok, so is s·aa.
    DoTwice,
    /// Fact 3: s·aa⁻¹a⁻¹ is ok.
    DoubleUndo,
    /// Fact 4: s·a⁻¹ is ok.
    UndoBeforeDo,
    /// Fact 5: s·a⁻¹a = s·aa⁻¹ = s.
    Inverse,
    /// Fact 6: if s·ab is ok, so is s·b.
    LaterNow,
    /// Every op applies in every state.
    AlwaysValid,
    /// For each a, some state s has s·a = s₀.
    NegativeStates,
}

/// Why a law does not apply to a subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    MissingMethod(&'static str),
    NeedsModel,
}

/// What a search must give to a law.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    pub family: Family,
    pub ending: Ending,
    pub keep: Keep,
    /// It holds wherever all orders of each set of ops give one state, and that state is valid.
    pub follows_from_confluence: bool,
    /// It compares two runs, so orders that agree in one may still differ in the other.
    pub every_order: bool,
}

impl Law {
    /// Every law, in the order of reports.
    pub const ALL: &[Self] = &[
        Self::Convergence,
        Self::ConcurrentCommutativity,
        Self::Invariant,
        Self::UndoRestores,
        Self::UndoNeutrality,
        Self::Specification,
        Self::Reload,
        Self::Merge,
        Self::Commutativity,
        Self::Undoability,
        Self::Closure,
        Self::DoTwice,
        Self::DoubleUndo,
        Self::UndoBeforeDo,
        Self::Inverse,
        Self::LaterNow,
        Self::AlwaysValid,
        Self::NegativeStates,
    ];

    /// The laws that every right CRDT keeps, which are those of [`check`](crate::check).
    pub const EXPECTED: &[Self] = &[
        Self::Convergence,
        Self::ConcurrentCommutativity,
        Self::Invariant,
        Self::UndoRestores,
        Self::Specification,
        Self::Reload,
        Self::Merge,
    ];

    pub(crate) fn is_from_paper(self) -> bool {
        self >= Self::Commutativity
    }

    pub(crate) fn unfit(self, setup: &Setup<'_>) -> Option<Unfit> {
        let (method, present) = match self {
            Self::Invariant => ("invariant", setup.hooks.invariant),
            Self::UndoRestores | Self::UndoNeutrality => ("undo", setup.hooks.undo),
            Self::Specification => ("specification", setup.hooks.specification),
            Self::Reload => ("reload", setup.hooks.reload),
            Self::Merge => ("merge", setup.hooks.merge),
            _ => return (setup.live && self.is_from_paper()).then_some(Unfit::NeedsModel),
        };
        (!present).then_some(Unfit::MissingMethod(method))
    }

    pub(crate) fn needs(self, live: bool) -> Needs {
        let nothing = Keep::default();
        let values = Keep { values: true, ..nothing };
        let views = Keep { sets: true, ..values };
        let pool = Keep { sets: true, states: true, ..nothing };
        let (family, ending, keep) = match self {
            Self::Convergence => (Family::Ordinary, Ending::TwoReplicas, nothing),
            Self::ConcurrentCommutativity if live => (Family::Ordinary, Ending::TwoReplicas, nothing),
            Self::ConcurrentCommutativity => (Family::Ordinary, Ending::None, pool),
            Self::Invariant => (Family::Ordinary, Ending::OneReplica, Keep { invariant: true, ..nothing }),
            Self::UndoRestores => (Family::Undoing, Ending::None, values),
            Self::UndoNeutrality => (Family::UndoPair, Ending::OneReplica, views),
            Self::Specification => (Family::Ordinary, Ending::OneReplica, views),
            Self::Reload => (Family::Reloads, Ending::OneReplica, values),
            Self::Merge => (Family::Merges, Ending::TwoReplicas, Keep { states: true, ..views }),
            _ => (Family::Ordinary, Ending::None, Keep { befores: true, ..pool }),
        };
        Needs {
            family,
            ending,
            keep,
            follows_from_confluence: self <= Self::Invariant,
            every_order: !family.is_plain(),
        }
    }

    pub(super) fn function(self) -> fn(&mut Trial<'_>) -> Checked {
        match self {
            Self::Convergence => network::convergence,
            Self::ConcurrentCommutativity => concurrent::commutativity,
            Self::Invariant => network::invariant,
            Self::UndoRestores => network::undo_restores,
            Self::UndoNeutrality => twins::undo_neutrality,
            Self::Specification => network::specification,
            Self::Reload => twins::reload,
            Self::Merge => twins::merge,
            Self::Commutativity => paper::commutativity,
            Self::Undoability => paper::undoability,
            Self::Closure => paper::closure,
            Self::DoTwice => paper::do_twice,
            Self::DoubleUndo => paper::double_undo,
            Self::UndoBeforeDo => paper::undo_before_do,
            Self::Inverse => paper::inverse,
            Self::LaterNow => paper::later_now,
            Self::AlwaysValid => paper::always_valid,
            Self::NegativeStates => paper::negative_states,
        }
    }
}

impl Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name = String::new();
        for letter in format!("{self:?}").chars() {
            if letter.is_uppercase() && !name.is_empty() {
                name.push('-');
            }
            name.push(letter.to_ascii_lowercase());
        }
        f.pad(&name)
    }
}

/// Letter case does not matter.
impl FromStr for Law {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        crate::subject::named(text, "law", Self::ALL)
    }
}
