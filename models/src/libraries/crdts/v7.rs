//! crdts 7.3.2.

#[path = "list.rs"]
mod list;
#[path = "maps.rs"]
mod maps;
#[path = "values.rs"]
mod values;

use ::crdts;
pub use list::List;
pub use maps::{Map, MapDeed};
pub use values::{Content, MvReg, Orswot, Root, Write};
