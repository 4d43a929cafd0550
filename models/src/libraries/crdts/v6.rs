//! crdts 6.2.0, whose list is from before pull 112.

#[path = "list.rs"]
mod list;

use ::crdts_6 as crdts;
pub use list::List;
