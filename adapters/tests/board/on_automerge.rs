use std::sync::atomic::{AtomicUsize, Ordering};

use automerge::transaction::Transactable;
use automerge::{AutoCommit, ObjId, ObjType, ROOT, ReadDoc};
use crdtcheck::{Counterexample, Law};
use crdtcheck_adapters::App;

use crate::{COLUMNS, assert_duplicates, assert_passes, at_most_once};

fn column(doc: &AutoCommit, name: &str) -> ObjId {
    doc.get(ROOT, name).unwrap().unwrap().1
}

fn board_of_lists() -> App<AutoCommit> {
    let board = App::<AutoCommit>::new(
        |doc| {
            let [todo, _] = COLUMNS.map(|name| doc.put_object(ROOT, name, ObjType::List).unwrap());
            doc.insert(todo, 0, "card").unwrap();
        },
        |doc, choices| {
            let [from, to] = if choices.flip() { ["done", "todo"] } else { COLUMNS };
            let (source, target) = (column(doc, from), column(doc, to));
            doc.delete(&source, doc.length(&source).checked_sub(1)?).unwrap();
            doc.insert(target, 0, "card").unwrap();
            Some(format!("move to {to}"))
        },
    );
    board.invariant(|doc| at_most_once(COLUMNS.iter().map(|name| doc.length(column(doc, name))).sum()))
}

#[test]
fn a_list_for_each_column_duplicates_the_card() {
    assert_duplicates(board_of_lists());
}

#[test]
fn a_counted_check_makes_few_replicas_once_it_has_failed() {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    for seed in 1..=3 {
        let board = board_of_lists().view(|_| {
            MADE.fetch_add(1, Ordering::Relaxed);
            |_: &mut AutoCommit| Ok(())
        });
        let error = board.checker().without_files().threads(1).seed(seed).histories(60).try_check().unwrap_err();
        assert_eq!(error.counterexample().map(Counterexample::op_count), Some(2), "{error}");
        let made = MADE.swap(0, Ordering::Relaxed);
        assert!(made <= 1_500, "{made} replicas from seed {seed}");
    }
}

#[test]
fn a_column_for_each_card_does_not() {
    let board = App::<AutoCommit>::new(
        |doc| doc.put(ROOT, "card", "todo").unwrap(),
        |doc, choices| {
            let to = *choices.pick(&COLUMNS)?;
            doc.put(ROOT, "card", to).unwrap();
            Some(format!("move to {to}"))
        },
    );
    assert_passes(board.invariant(|doc| at_most_once(doc.length(ROOT))));
}

#[test]
fn the_known_panic_of_an_overwritten_title_can_be_set_aside() {
    let board = || {
        let board = App::<AutoCommit>::new(
            |doc| {
                let title = doc.put_object(ROOT, "title", ObjType::Text).unwrap();
                doc.splice_text(title, 0, 0, "x").unwrap();
            },
            |doc, choices| {
                let title = column(doc, "title");
                let (index, letter) = (choices.below(doc.length(&title))?, *choices.pick(&["a", "b", ""])?);
                if letter.is_empty() { doc.delete(title, index) } else { doc.put(title, index, letter) }.unwrap();
                Some(format!("write {letter:?} at {index}"))
            },
        );
        board.view(|_| {
            |doc: &mut AutoCommit| {
                doc.diff_incremental();
                Ok(())
            }
        })
    };
    let search = |board: App<AutoCommit>| {
        board.checker().laws([Law::Convergence]).pinned_seed(0).exhaustive(0).histories(100).max_ops(6).run()
    };
    assert!(search(board()).counterexample(Law::Convergence).is_some());
    let report = search(board().without_known_bugs());
    assert!(report.counterexample(Law::Convergence).is_none() && report.ignored(Law::Convergence) > 0, "{report}");
}
