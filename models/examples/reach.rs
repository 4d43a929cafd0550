//! The benchmark's rows on what a plain `check` completes. `cargo bench` runs it in a debug build, as `cargo test` would.

#[allow(dead_code)]
#[path = "../benches/compare/live.rs"]
mod live;
#[allow(dead_code)]
#[path = "../benches/compare/work.rs"]
mod work;

use crdtcheck::{Checker, Law, Live, Subject};
use crdtcheck_models::Bundled;

fn row(title: &str, checker: Checker<impl Subject>) {
    let line = checker.without_files().try_check().unwrap_or_else(|error| format!("a failure: {error}"));
    let searched = line.split_once(" in ").map_or(&*line, |(_, searched)| searched);
    let searched = searched.split([';', '\n']).next().unwrap_or_default();
    println!("| A default check in a debug build, {title} | | {searched} | |");
}

fn main() {
    let or_set = Live::new(|id| live::Owned::<_, false>::new(work::OrSet, id));
    row("OR-Set as a `Replica`", Checker::new(or_set));
    // Their undo and their early ops have known bugs, at which a check would stop.
    for name in ["yrs-text", "loro-text", "automerge-text"] {
        if let Some(model) = Bundled::named(name) {
            row(&format!("`{name}`"), model.checker().laws([Law::Convergence]).delivery(crdtcheck::Delivery::CAUSAL));
        }
    }
}
