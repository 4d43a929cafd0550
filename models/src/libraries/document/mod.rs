//! What the document libraries share: a value to read, and one general menu of edits to it.

mod edit;
mod menu;
mod node;
mod undo;

pub use edit::{Action, Change, Edit, specification};
pub use menu::{Kind, Menu};
pub use node::{Node, Slot};
