//! The paper's theorem, run: which tuple of counters an undoable CRDT is.
//!
//! With k primitive ops, the group is ℤᵏ divided by the relations among them. `explore` finds
//! relations where two words reach one state, `quotient` divides, and `diagnose` says which axiom
//! fails when the states do not behave as a group's do.

mod classify;
mod cone;
mod diagnose;
mod equivalence;
mod error;
mod explore;
mod group;
mod lattice;
mod quotient;
mod trade_off;
mod word;

pub use classify::{Classifier, classify};
pub(crate) use equivalence::Obstacle;
pub use equivalence::{Equivalence, NotEquivalent, equivalent};
pub use error::ClassifyError;
pub(crate) use error::{Fault, Place};
pub use group::Group;
pub use trade_off::TradeOff;
pub(crate) use trade_off::undoable_trade_off;
pub(crate) use word::Word;
