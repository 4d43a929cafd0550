//! A task board with one card, on each library. To move it by a delete and an insert duplicates it.

#![cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]

#[cfg(feature = "automerge")]
mod on_automerge;
#[cfg(feature = "loro")]
mod on_loro;
#[cfg(feature = "yrs")]
mod on_yrs;

use crdtcheck::Law;
use crdtcheck_adapters::{App, Document};

const COLUMNS: [&str; 2] = ["todo", "done"];

fn at_most_once(count: usize) -> Result<(), String> {
    if count <= 1 { Ok(()) } else { Err(format!("the card is on the board {count} times")) }
}

fn assert_duplicates<D: Document>(board: App<D>) {
    let report = board.checker().laws([Law::Invariant]).pinned_seed(0).exhaustive(0).histories(200).run();
    let found = report.counterexample(Law::Invariant).unwrap_or_else(|| panic!("{report}"));
    let text = found.to_string();
    assert!(found.op_count() == 2 && text.contains("move to done") && text.contains(r#"["card", "card"]"#), "{text}");
}

/// From a fixed seed, since a long search also meets the libraries' own bugs.
fn assert_passes<D: Document>(board: App<D>) {
    board.checker().pinned_seed(0).histories(200).max_ops(12).exhaustive(1).without_files().check();
}
