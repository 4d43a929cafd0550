//! Sentences that several reports share.

use super::words::Words;
use crate::subject::{Conditions, Language};

pub(super) const NOTATION: &str =
    "Here s·a is the state s with the ops of a applied in turn, and no network is involved.";

pub(super) const BY_VALUE: &str = "A live replica's states are rebuilt by replay and compared by value.";

pub(super) const SAME_IS_THE_CURE: &str = "The values agree. If the two states are logically one, implement `same` to say so. If \
     they are not, a later op may bring the difference to light.";

const IN_A_NODE_OF_JAVASCRIPT: [&str; 2] = [
    "Likely causes: a library that was imported before \"crdtcheck/network\" and has kept the real clock, or state that \
     outlives a node, such as a module's cache of documents or a counter.",
    "Import \"crdtcheck/network\" first, and make or clear all such state in the function that starts a node.",
];

const ON_TOKIO: [&str; 2] = [
    "Likely causes: `select!`, which picks among its ready branches at random, the order of a HashMap, or random ids.",
    "The failure is real all the same. To have it come every time, add `biased;` to `select!`, and make ids from `boot.seed()`.",
];

/// Why a subject may be non-deterministic, and what to do about it.
pub(super) fn likely_causes(network: Option<Conditions>, language: Language) -> [&'static str; 2] {
    match (network.filter(Conditions::is_asynchronous), language) {
        (Some(_), Language::JavaScript) => IN_A_NODE_OF_JAVASCRIPT,
        (Some(_), Language::Rust) => ON_TOKIO,
        _ => [Words::of(language).causes_of_chance, Words::of(language).cure_of_chance],
    }
}
