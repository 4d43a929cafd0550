//! Specifications of what people expect, ready to be called from a subject's own.

mod undo;

pub use undo::{counter_undo, keys_survive_undo, others_text_survives_undo};
