//! Verdicts and counterexamples, and all the ways in which they are shown.

mod argument;
mod census;
mod counterexample;
mod coverage;
mod diagram;
mod difference;
mod evidence;
mod explain;
mod hints;
mod html;
mod html_stretches;
mod network;
mod sentences;
mod stretch;
mod structure;
mod summary;
mod survey;
mod svg;
mod svg_network;
mod svg_shapes;
mod terminal;
mod text;
mod theorem;
mod tokens;
mod trail;
mod undo;
mod verdicts;
mod words;

use crate::theorem::{ClassifyError, Group, NotEquivalent};
pub use counterexample::Counterexample;
pub use coverage::Coverage;
pub use structure::{FailureKind, ReportedStep};
pub use survey::DeliveryReport;
pub(crate) use terminal::{BRIEF_INDENT, WARNING_MARK, warn};
pub(crate) use text::{clean, count, paragraph};
#[cfg(feature = "insta")]
pub(crate) use text::{head, width};
pub use undo::UndoReport;
pub(crate) use undo::has_double_undo;
pub(crate) use verdicts::{Context, Entry};
pub use verdicts::{Report, Verdict};

/// `unwrap` and `?` in `main` print with `Debug`, and should show the explanation too.
macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.to_string())
            }
        }
    )*};
}
debug_as_display!(Report, Counterexample, ReportedStep<'_>, Group, ClassifyError, NotEquivalent);
