//! Specifications of what people expect, ready to be called from a subject's own.

mod marks;
mod runs;
mod undo;

pub use marks::{MarkedEdit, marks_keep_intent};
pub use runs::{backward_runs_stay_whole, forward_runs_stay_whole};
pub use undo::{counter_undo, keys_survive_undo, others_text_survives_undo};
