use std::sync::atomic::{AtomicUsize, Ordering};

use automerge::transaction::Transactable;
use automerge::{ActorId, AutoCommit, ObjId, ObjType, ROOT, ReadDoc};
use crdtcheck::{Checker, Choices, Counterexample, Law, Live, Refused, Replica, Subject};
use crdtcheck_adapters::App;

use crate::{COLUMNS, assert_duplicates, assert_passes, at_most_once};

fn column(doc: &AutoCommit, name: &str) -> ObjId {
    doc.get(ROOT, name).unwrap().unwrap().1
}

fn start_lists(doc: &mut AutoCommit) {
    let [todo, _] = COLUMNS.map(|name| doc.put_object(ROOT, name, ObjType::List).unwrap());
    doc.insert(todo, 0, "card").unwrap();
}

fn move_card(doc: &mut AutoCommit, choices: &mut Choices) -> Option<String> {
    let [from, to] = if choices.flip() { ["done", "todo"] } else { COLUMNS };
    let (source, target) = (column(doc, from), column(doc, to));
    doc.delete(&source, doc.length(&source).checked_sub(1)?).unwrap();
    doc.insert(target, 0, "card").unwrap();
    Some(format!("move to {to}"))
}

fn cards(doc: &AutoCommit) -> [usize; 2] {
    COLUMNS.map(|name| doc.length(column(doc, name)))
}

fn board_of_lists() -> App<AutoCommit> {
    App::<AutoCommit>::new(start_lists, move_card).invariant(|doc| at_most_once(cards(doc).iter().sum()))
}

/// The same board without the adapter, and so without its reloads, merges and compactions.
struct PlainBoard(AutoCommit);

impl Replica for PlainBoard {
    type Op = (String, Vec<u8>);
    type Value = [usize; 2];

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        Some((move_card(&mut self.0, choices)?, self.0.get_last_local_change()?.raw_bytes().to_vec()))
    }

    fn apply(&mut self, (_, change): &Self::Op) -> Result<(), Refused> {
        self.0.load_incremental(change).unwrap();
        Ok(())
    }

    fn value(&self) -> [usize; 2] {
        cards(&self.0)
    }

    fn invariant(&self) -> Result<(), String> {
        at_most_once(self.value().iter().sum())
    }
}

#[test]
fn a_list_for_each_column_duplicates_the_card() {
    assert_duplicates(board_of_lists());
}

#[test]
fn a_counted_check_makes_few_replicas_once_it_has_failed() {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    fn made(checker: Checker<impl Subject>, seed: u64) -> usize {
        let error = checker.without_files().threads(1).seed(seed).histories(60).try_check().unwrap_err();
        assert_eq!(error.counterexample().map(Counterexample::op_count), Some(2), "{error}");
        MADE.swap(0, Ordering::Relaxed)
    }
    let mut start = AutoCommit::new().with_actor(ActorId::from("start".as_bytes()));
    start_lists(&mut start);
    let saved = start.save();
    for seed in 1..=3 {
        let plain = Live::new(|id| {
            MADE.fetch_add(1, Ordering::Relaxed);
            PlainBoard(AutoCommit::load(&saved).unwrap().with_actor(ActorId::from(id.to_be_bytes())))
        });
        let app = board_of_lists().view(|_| {
            MADE.fetch_add(1, Ordering::Relaxed);
            |_: &mut AutoCommit| Ok(())
        });
        let counts = (made(Checker::new(plain), seed), made(app.checker(), seed));
        assert!(counts.0 <= 1_500 && counts.1 <= 3_500, "{counts:?} replicas from seed {seed}");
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
    assert!(search(board().with_known_bugs()).counterexample(Law::Convergence).is_some());
    let report = search(board());
    assert!(report.counterexample(Law::Convergence).is_none() && report.ignored(Law::Convergence) > 0, "{report}");
}
