//! Tests any operation-based CRDT.

mod checker;
mod corpus;
mod engines;
mod history;
mod laws;
mod report;
mod search;
mod subject;
mod theorem;

pub use checker::{Checker, SettingsError, check, check_undoable};
pub use corpus::{FileError, Saved};
/// The insta that the snapshot macros expand to.
#[cfg(feature = "insta")]
pub use insta;
pub use laws::Law;
pub use report::{Counterexample, DeliveryReport, Report, Verdict};
pub use search::Scenario;
pub use subject::{
    Choices, Delivery, FiniteOps, Live, Model, OpId, Refused, Replica, ReplicaId, Seen, SeenOp, Subject, expect_value,
};
pub use theorem::{Classifier, ClassifyError, Equivalence, Group, NotEquivalent, TradeOff, classify, equivalent};
