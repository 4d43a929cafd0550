//! The parser of saved counterexamples: no bytes make it panic, and what it reads it can write and replay.

#![no_main]

use std::sync::LazyLock;

use crdtcheck::{Checker, Law, Saved};
use crdtcheck_models::paper::or_set::OrSet;

static CHECKER: LazyLock<Checker<OrSet>> = LazyLock::new(|| Checker::new(OrSet));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(saved) = Saved::from_bytes(bytes) else { return };
    let text = saved.to_string();
    assert_eq!(Saved::from_bytes(text.as_bytes()).expect("it reads what it writes").to_string(), text);
    let found = CHECKER.replay(&saved).ok().flatten();
    assert!(found.is_none() || saved.law() != Law::Convergence, "a false alarm: {found:?}");
});
