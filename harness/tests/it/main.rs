//! The harness, tested through its public API on models that are written here.

mod bad_input;
mod claims;
mod classification;
mod clocked;
mod cloning;
mod crashes;
mod failing_check;
mod hooks;
mod idle_undo;
mod ignoring;
mod interleavings;
mod layout;
mod live;
mod networks;
mod saved_files;
mod soundness;
mod splitting;
mod stability;
mod structure;
mod text_specifications;
mod tokens;
mod toys;
mod undo_specifications;
mod undoing;
mod unearned;
