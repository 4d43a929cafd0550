//! What is tested: the traits that users write, and the one machine that drives them all.

mod bias;
mod call;
mod call_log;
mod capabilities;
mod choices;
pub(crate) mod clock;
mod defaults;
mod delivery;
mod draw;
mod driver;
mod excuses;
mod journal;
mod labelled;
mod live;
mod live_machine;
mod machine;
mod memo;
mod method;
mod model;
mod model_machine;
pub mod network;
mod output;
mod panics;
mod position;
pub mod remote;
mod replica;
mod rng;
mod seen;
mod sometimes;
mod splice;
mod state_based;
mod store;
mod tokens;
mod undo_scope;
mod walk;

pub(crate) use bias::Bias;
pub(crate) use call::{Answer, Call, OpRef, Reversal, StateRef, ValueRef};
pub(crate) use capabilities::{Capabilities, Surprises, prints_by_chance};
pub(crate) use choices::Alternative;
pub use choices::Choices;
pub(crate) use clock::ClockWatch;
pub use delivery::Delivery;
pub(crate) use delivery::Order;
pub(crate) use draw::Draw;
pub use excuses::excuse;
pub(crate) use excuses::take_excused;
pub(crate) use journal::{DRAW, Journal, Journals};
pub use labelled::Labelled;
pub use live::Live;
pub use machine::Subject;
pub(crate) use machine::{Copyable, Declared, Language, Machine, Mark, Peers, Remote, Sealed, Sends, Terms};
pub(crate) use memo::Memo;
pub use method::Method;
pub(crate) use method::Methods;
pub use model::{FiniteOps, Model, OpId, Refused, ReplicaId};
pub(crate) use network::calls::{Effect, LocalEffect, PeerCall, Piece, Planned, Transport};
pub(crate) use network::{Conditions, Crashes, apart_from_any_runtime};
pub(crate) use output::{OutputKind, Transcription, print_in_client, take_output, transcribing};
pub(crate) use panics::{Panic, guarded, misuse};
pub(crate) use position::Position;
pub use replica::Replica;
pub(crate) use rng::{Decisions, EDIT_BYTES, FuzzBytes, Rng, digest, mix};
pub(crate) use seen::{Ancestry, NOT_KEPT, Origin};
pub use seen::{Seen, SeenOp, expect_value};
pub use sometimes::sometimes;
pub(crate) use sometimes::take_labels;
pub use splice::Splice;
pub(crate) use splice::{Spliced, parts_of_edit};
pub use state_based::{StateBased, state_based};
pub(crate) use tokens::{Tokens, has_enough_left};
pub use undo_scope::UndoScope;
pub(crate) use walk::Walk;

/// The stack of a thread that calls a subject. Subjects recurse, and a debug build's frames are large.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Finds the item that prints as `text`, whatever the letter case and the marks between words.
pub(crate) fn named<T: Copy + std::fmt::Display>(text: &str, kind: &str, all: &[T]) -> Result<T, String> {
    let letters = |name: &str| name.replace(['-', '_', ' '], "").to_lowercase();
    let found = all.iter().find(|item| letters(&item.to_string()) == letters(text));
    found.copied().ok_or_else(|| {
        let names: Vec<String> = all.iter().map(T::to_string).collect();
        format!("there is no {kind} named {text:?}; use one of {}", names.join(", "))
    })
}
