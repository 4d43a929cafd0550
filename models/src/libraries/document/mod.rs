//! What the document libraries share: a value to read, and one general menu of edits to it.

mod edit;
mod menu;
mod node;
mod undo;

pub use edit::{Action, Change, Edit, specification};
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
pub(crate) use menu::letter;
pub use menu::{Kind, Menu};
pub use node::{Node, Slot};
