//! Verdicts and counterexamples, and all the ways in which they are shown.

mod argument;
mod counterexample;
mod coverage;
mod diagram;
mod difference;
mod evidence;
mod explain;
mod hints;
mod html;
mod likeness;
mod network;
#[cfg(feature = "insta")]
pub(crate) mod pinned;
mod sentences;
mod structure;
mod summary;
mod survey;
mod svg;
mod svg_network;
mod svg_shapes;
mod terminal;
mod text;
mod theorem;
mod undo;
mod verdicts;
mod words;

pub use counterexample::Counterexample;
pub use coverage::Coverage;
pub use structure::{FailureKind, ReportedStep};
pub use survey::DeliveryReport;
pub(crate) use terminal::BRIEF_INDENT;
pub(crate) use text::{clean, count, paragraph};
pub use undo::UndoReport;
pub(crate) use undo::has_double_undo;
pub(crate) use verdicts::{Context, Entry};
pub use verdicts::{Report, Verdict};
