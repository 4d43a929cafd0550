//! The list of laws, and what each needs.

use std::str::FromStr;

use super::{Anomaly, Checked, Evidence, Trial, paper};
use crate::history::{History, Keep, Kind};
use crate::subject::{Capabilities, Method};

/// Something that may be true of a CRDT. It prints and parses in kebab case: `undo-neutrality`.
///
/// In the paper's laws s is a state, a and b are sequences of ops, s·a is *ok* when `apply` accepts
/// all of a, and = is `same`. They need a [`Model`](crate::Model), or [`Live::observed`](crate::Live::observed).
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
    strum::Display,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Law {
    /// Replicas that have applied the same set of ops read the same value, and no op is refused for good.
    Convergence,
    /// Two concurrent ops leave the `same` state in either order.
    ConcurrentCommutativity,
    /// The subject's invariant is true of every state that a replica reaches.
    Invariant,
    /// While nothing arrives, each undo brings back the value from before its edit. In any case it takes away the
    /// tokens that its edit added, unless another op may have added them again.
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
    /// A replica that joins reads what its source reads.
    Join,
    /// A history reads the same at every step, with its compactions and without them.
    Compaction,
    /// Undos and then as many redos, while nothing arrives, bring back the value from before the undos.
    RedoRestores,
    /// A [token](crate::Choices::token) that its author saw is shown by every replica that has its op, unless a
    /// removal may rightly have taken it.
    NoLostEdit,
    /// No replica shows a token more often than its ops added it.
    NoDuplicate,
    /// If the peers of a [network](crate::network) agree, one of them saves and all crash, then in the end they read
    /// what they read before.
    Durability,
    /// A replica that has the op which removed a token's last copy does not show that token, unless another op may have
    /// brought it back on purpose.
    NoResurrection,
    /// Without edits, faults or ticks, the messages of a [network](crate::network) stop.
    Quiescence,
    /// A [splice](crate::Choices::splice) changes its sequence as it would a plain string, and nobody shows two tokens in
    /// the opposite order from one in which an author saw them.
    Intent,
}

/// Why a law does not apply to a subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    MissingMethod(Method),
    NeedsModel,
    NoTokens,
    NoRemovals,
    NoSplices,
    NoCrashes,
    NoSaves,
    NeedsNetwork,
    NeedsReplicas,
}

/// Which steps after the last op can matter to a law.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ending {
    None,
    /// Any that bring one replica to a set of ops that no shorter history has.
    OneReplica,
    /// Also those that bring a second replica to the same set.
    TwoReplicas,
    /// Also those that leave a replica without the latest ops.
    AnySet,
}

/// A law of this kind holds wherever each set of ops has one state, and these are its cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Provable {
    /// Two ways to one set of ops.
    Meetings,
    /// Two concurrent ops in either order.
    Swaps,
    /// Each state, provided that this method of the subject allows it.
    Method(Method),
    /// Each state, provided that the step which the law is about leaves it as it is.
    InertSteps,
}

pub(super) type Check = fn(&mut Trial<'_>) -> Checked;

/// All that the rest of the crate knows of a law.
pub(crate) struct Definition {
    /// What it says, as a clause.
    pub statement: &'static str,
    /// What its failure means, where a right CRDT may fail it.
    pub consequence: Option<&'static str>,
    /// The subject's method that it needs, if that is missing.
    pub lacks: fn(&Capabilities) -> Option<Unfit>,
    /// What the subject never did in a whole search, so that the law does not apply after all.
    pub had_no_occasion: fn(&Evidence) -> Option<Unfit>,
    /// A history without a step of this kind has no case.
    pub about: Option<Kind>,
    pub ending: fn(&Capabilities) -> Ending,
    pub keep: fn(&Capabilities) -> Keep,
    /// The law compares values, and so shows nothing if they never change.
    pub compares_values: bool,
    /// How a shortcut of the exhaustive search proves it. `None`: its histories must be enumerated.
    pub provable: Option<Provable>,
    /// The same failing history, with its steps in the order that shows this law best.
    pub arrange: fn(History, &Anomaly) -> History,
    /// `None`: it does not apply to replicas.
    pub(super) check: Option<Check>,
    /// `None`: it does not apply to a network.
    pub on_networks: Option<OnNetworks>,
}

/// What a law says of a network, and how that is checked.
#[derive(Clone, Copy)]
pub(crate) struct OnNetworks {
    pub statement: &'static str,
    pub(super) check: Check,
}

impl Definition {
    /// What a law has unless it says otherwise.
    pub(super) const PLAIN: Self = Self {
        statement: "",
        consequence: None,
        lacks: |_| None,
        had_no_occasion: |_| None,
        about: None,
        ending: |_| Ending::OneReplica,
        keep: |_| Keep::VALUES,
        compares_values: true,
        provable: None,
        arrange: |history, _| history,
        check: None,
        on_networks: None,
    };
}

impl Unfit {
    pub(super) fn unless(capabilities: &Capabilities, method: Method) -> Option<Self> {
        (!capabilities.has(method)).then_some(Self::MissingMethod(method))
    }
}

impl Law {
    /// Every law, in the order of reports.
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    /// The laws that every right CRDT keeps, which are those of [`check`](crate::check).
    pub const EXPECTED: &[Self] = &[
        Self::Convergence,
        Self::ConcurrentCommutativity,
        Self::Invariant,
        Self::UndoRestores,
        Self::Specification,
        Self::Reload,
        Self::Merge,
        Self::Join,
        Self::Compaction,
        Self::RedoRestores,
        Self::NoLostEdit,
        Self::NoDuplicate,
        Self::Durability,
        Self::NoResurrection,
        Self::Quiescence,
        Self::Intent,
    ];

    pub(crate) fn is_from_paper(self) -> bool {
        (Self::Commutativity..=Self::NegativeStates).contains(&self)
    }

    /// Few subjects have what these laws are about, so reports do not list them as not exercised.
    pub(crate) fn is_shown_only_where_it_applies(self) -> bool {
        self > Self::NegativeStates
    }

    pub(crate) fn definition(self) -> &'static Definition {
        match self {
            Self::Convergence => &super::convergence::LAW,
            Self::ConcurrentCommutativity => &super::concurrent_commutativity::LAW,
            Self::Invariant => &super::invariant::LAW,
            Self::UndoRestores => &super::undo_restores::LAW,
            Self::UndoNeutrality => &super::undo_neutrality::LAW,
            Self::Specification => &super::specification::LAW,
            Self::Reload => &super::reload::LAW,
            Self::Merge => &super::merge::LAW,
            Self::Join => &super::join::LAW,
            Self::Compaction => &super::compaction::LAW,
            Self::RedoRestores => &super::redo_restores::LAW,
            Self::NoLostEdit => &super::no_lost_edit::LAW,
            Self::NoDuplicate => &super::no_duplicate::LAW,
            Self::Durability => &super::network::durability::LAW,
            Self::NoResurrection => &super::no_resurrection::LAW,
            Self::Quiescence => &super::network::quiescence::LAW,
            Self::Intent => &super::intent::LAW,
            Self::Commutativity => &paper::commutativity::LAW,
            Self::Undoability => &paper::undoability::LAW,
            Self::Closure => &paper::closure::LAW,
            Self::DoTwice => &paper::do_twice::LAW,
            Self::DoubleUndo => &paper::double_undo::LAW,
            Self::UndoBeforeDo => &paper::undo_before_do::LAW,
            Self::Inverse => &paper::inverse::LAW,
            Self::LaterNow => &paper::later_now::LAW,
            Self::AlwaysValid => &paper::always_valid::LAW,
            Self::NegativeStates => &paper::negative_states::LAW,
        }
    }
}

/// Letter case does not matter.
impl FromStr for Law {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        crate::subject::named(text, "law", Self::ALL)
    }
}
