//! Tests a CRDT, or the code that syncs and stores one. Describe it, call [`check`] in a test, and get the smallest
//! concurrent history in which replicas disagree or an edit is lost, explained.
//!
//! What you test is the *subject*. A *replica* is one copy of its data, an *op* is what an edit sends to the other
//! replicas, and a *history* is a sequence of edits and deliveries. A [`Law`] is something that must hold in every history.
//!
//! ```
//! use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Verdict};
//!
//! /// A flag that takes whatever op comes last, which is no CRDT.
//! struct Flag;
//!
//! impl Model for Flag {
//!     type State = bool;
//!     type Op = bool;
//!     type Value = bool;
//!
//!     fn initial(&self) -> bool {
//!         false
//!     }
//!     fn prepare(&self, _: &bool, _: OpId, choices: &mut Choices) -> Option<bool> {
//!         Some(choices.flip())
//!     }
//!     fn apply(&self, flag: &mut bool, op: &bool) -> Result<(), Refused> {
//!         *flag = *op;
//!         Ok(())
//!     }
//!     fn value(&self, flag: &bool) -> bool {
//!         *flag
//!     }
//! }
//!
//! // `crdtcheck::check(Flag)` would panic with this counterexample.
//! let report = Checker::new(Flag).laws([Law::Convergence]).run();
//! assert_eq!(report.verdict(Law::Convergence), Verdict::Fails);
//! assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 2);
//! ```
//!
//! | To | Use |
//! |---|---|
//! | describe a CRDT as values | [`Model`] |
//! | describe one that owns its id and edits in place | [`Replica`] in [`Live`] |
//! | describe one that sends states or deltas | [`StateBased`] in [`state_based`] |
//! | test your own sync protocol and storage | [`network`] |
//! | make an op that is bytes readable | [`Labelled`] |
//! | read the wall clock | [`now`] |
//! | say what an undo or a text should give | [`specifications`] |
//! | learn what kind of undo it has | [`Checker::survey_undo`] |
//! | say which edits can happen | [`Choices`] |
//! | find lost and duplicated edits, and removals that do not last | [`Choices::token`], [`excuse`] |
//! | recognise a failure | [`Counterexample::kind`], [`Counterexample::steps`], [`Checker::ignore`] |
//! | fail a test | [`check`], [`check_undoable`] |
//! | pick laws and budgets, and read the verdicts | [`Checker`], [`Law`], [`Report`] |
//! | let another engine generate the cases | [`Scenario`], and the feature `proptest`, `quickcheck`, `arbitrary` or `bolero` |
//! | pin a known failure | the macros of the feature `insta` |
//! | learn which tuple of counters an undoable CRDT is | [`FiniteOps`], [`classify`], [`equivalent`] |
//!
//! "The paper" is Stephen Dolan's *The Only Undoable CRDTs are Counters*.

mod checker;
mod corpus;
mod engines;
mod history;
mod isolation;
mod laws;
mod report;
mod search;
pub mod specifications;
mod subject;
mod test_files;
mod theorem;
mod triage;

pub use checker::{CheckError, Checker, SettingsError, check, check_undoable};
#[doc(hidden)]
pub use checker::{parse_hang_limit, parse_time};
pub use corpus::{FileError, Saved};
pub use history::Kind as StepKind;
/// The insta that the snapshot macros expand to.
#[cfg(feature = "insta")]
pub use insta;
pub use laws::Law;
pub use report::{
    Counterexample, Coverage, DeliveryReport, FailureKind, Report, ReportedStep as Step, UndoReport, Verdict,
};
pub use search::Scenario;
pub use subject::clock::now;
pub use subject::network;
#[doc(hidden)]
pub use subject::remote;
pub use subject::{
    Choices, Delivery, FiniteOps, Labelled, Live, Method, Model, OpId, Refused, Replica, ReplicaId, Seen, SeenOp,
    Splice, StateBased, Subject, UndoScope, excuse, expect_value, sometimes, state_based,
};
#[doc(hidden)]
pub use test_files::{folder_name, is_folder_of_test};
pub use theorem::{Classifier, ClassifyError, Equivalence, Group, NotEquivalent, TradeOff, classify, equivalent};
