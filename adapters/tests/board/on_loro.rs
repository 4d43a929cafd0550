use crdtcheck::{Law, Verdict};
use crdtcheck_adapters::App;
use loro::LoroDoc;

use crate::{COLUMNS, assert_duplicates, assert_passes, at_most_once};

#[test]
fn a_list_for_each_column_duplicates_the_card() {
    let board = App::<LoroDoc>::new(
        |doc| doc.get_list("todo").push("card").unwrap(),
        |doc, choices| {
            let [from, to] = if choices.flip() { ["done", "todo"] } else { COLUMNS };
            doc.get_list(from).pop().unwrap()?;
            doc.get_list(to).push("card").unwrap();
            Some(format!("move to {to}"))
        },
    );
    assert_duplicates(board.invariant(|doc| at_most_once(COLUMNS.iter().map(|name| doc.get_list(*name).len()).sum())));
}

#[test]
fn a_column_for_each_card_does_not() {
    let board = App::<LoroDoc>::new(
        |doc| doc.get_map("columns").insert("card", "todo").unwrap(),
        |doc, choices| {
            let to = *choices.pick(&COLUMNS)?;
            doc.get_map("columns").insert("card", to).unwrap();
            Some(format!("move to {to}"))
        },
    );
    assert_passes(board.invariant(|doc| at_most_once(doc.get_map("columns").len())));
}

#[test]
fn a_board_that_keeps_its_history_is_not_compacted() {
    let board = || App::<LoroDoc>::new(|_| {}, |doc, _| doc.get_list("todo").push("card").ok().map(|()| "add".into()));
    let verdict = |board: App<LoroDoc>| {
        let checker = board.checker().laws([Law::Compaction]).pinned_seed(0).exhaustive(0).histories(50).max_ops(4);
        checker.run().verdict(Law::Compaction)
    };
    assert_eq!([verdict(board()), verdict(board().without_compaction())], [Verdict::Holds, Verdict::NotApplicable]);
}
