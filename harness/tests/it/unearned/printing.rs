//! How an op prints decides no verdict.

use std::collections::{BTreeSet, HashSet};

use crdtcheck::{Checker, Delivery, Labelled, Law, Verdict};

use crate::toys::{Parts, Toy, add, assert_says, done, quick, run};

#[test]
fn a_hash_set_in_an_op_is_no_fault_whatever_stands_beside_it() {
    let toy = Toy {
        initial: 0,
        prepare: |_, _, choices| Some((*choices.pick(&['"', '(', '{'])?, (0..5).collect::<HashSet<i64>>())),
        apply: |count, (_, steps)| add(count, &steps.iter().sum()),
    };
    quick(toy).check();
}

#[test]
fn a_random_tag_that_nobody_reads_is_no_fault() {
    quick(Toy { initial: 0, prepare: |_, _, _| Some(fastrand::u64(..)), apply: |count, _| add(count, &1) }).check();
}

/// Items in the order in which they came, each its author and its number.
type Log = Vec<(u32, usize)>;

/// An item, and all that its author then had, in that order.
type Entry = ((u32, usize), Log);

/// A new item, or one that answers an item picked by its place.
fn edit(log: &mut Log, id: u32, choices: &mut crdtcheck::Choices) -> Option<Entry> {
    let answered = if choices.flip() { Some(choices.pick(log)?.0) } else { None };
    let item = (id, 10 * log.iter().filter(|item| item.0 == id).count() + answered.map_or(9, |author| author as usize));
    log.push(item);
    Some((item, log.clone()))
}

const LOG: Parts<Log, Entry, BTreeSet<(u32, usize)>> = Parts {
    reload: |log| Some(BTreeSet::from_iter(log.iter().copied()).into_iter().collect()),
    ..Parts::new(
        edit,
        |log, (item, _)| {
            log.push(*item);
            Ok(())
        },
        |log| log.iter().copied().collect(),
    )
};

#[test]
fn a_reload_may_change_how_ops_print_and_in_which_order_a_menu_lists_things() {
    assert_eq!(run(LOG.live(), Law::Reload).verdict(Law::Reload), Verdict::Holds);
}

#[test]
fn bytes_are_told_apart_and_a_label_is_offered() {
    fn bytes(author: u32) -> Vec<u8> {
        [vec![108; 40], vec![author as u8 + 7]].concat()
    }
    let unlabelled = Toy {
        initial: 0,
        prepare: |_, id, _| Some(bytes(id.replica)),
        apply: |last, op: &Vec<u8>| done(std::mem::replace(last, op[40])),
    };
    let report = run(unlabelled, Law::Convergence);
    assert_says(&report, "crdtcheck::Labelled");
    assert_says(&report, "108, 7] │");

    let labelled = Toy {
        initial: 0,
        prepare: |_, id, _| Some(Labelled::new(format!("write {}", id.replica), bytes(id.replica))),
        apply: |last, op| done(std::mem::replace(last, op[40])),
    };
    let text = run(labelled, Law::Convergence).to_string();
    assert!(text.contains("r1 makes #2 write 1") && !text.contains("crdtcheck::Labelled"), "{text}");
}

#[test]
fn nothing_is_said_twice() {
    let survey = Checker::new(crate::toys::REGISTER).seed(1).survey_delivery();
    assert_eq!(survey.verdict(Delivery::UNORDERED), Verdict::Fails);
    // One history fails wherever ops keep their order, and a smaller one where they do not.
    assert_eq!(survey.to_string().matches("convergence fails").count(), 2, "{survey}");

    let register = Parts::<u32, u32, u32>::new(
        |last, id, _| {
            *last = id + 1;
            Some(*last)
        },
        |last, op| done(std::mem::replace(last, *op)),
        |last| *last,
    );
    assert_eq!(Checker::new(register.live()).seed(1).run().to_string().matches("rebuilt by replay").count(), 1);
}
