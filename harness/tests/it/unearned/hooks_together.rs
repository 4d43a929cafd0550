//! Faults that show only where two optional methods meet, or where one gives up.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Checker, Law, Refused, Verdict};

use crate::toys::{Parts, assert_says, done, failing_ops, panic_of, quick, run};

/// For each author, what it has added and what it has taken back.
type Totals = BTreeMap<u32, (i64, i64)>;

fn take(totals: &mut Totals, &(author, up, down): &(u32, i64, i64)) -> Result<(), Refused> {
    let known = totals.entry(author).or_default();
    *known = (known.0.max(up), known.1.max(down));
    Ok(())
}

fn count(totals: &mut Totals, id: u32, up: i64, down: i64) -> (u32, i64, i64) {
    let own = totals.entry(id).or_default();
    *own = (own.0 + up, own.1 + down);
    (id, own.0, own.1)
}

const COUNTER: Parts<Totals, (u32, i64, i64), i64> = Parts {
    undo: |totals, id, _| Some(vec![count(totals, id, 0, 1)]),
    reload: |totals| Some(totals.clone()),
    merge: |mine, theirs| theirs.iter().all(|(&author, &(up, down))| take(mine, &(author, up, down)).is_ok()),
    join: |totals| Some(totals.clone()),
    ..Parts::new(
        |totals, id, _| Some(count(totals, id, 1, 0)),
        take,
        |totals| totals.values().map(|(up, down)| up - down).sum(),
    )
};

fn without_decrements(totals: &Totals) -> Option<Totals> {
    Some(totals.iter().map(|(&author, &(up, _))| (author, (up, 0))).collect())
}

#[test]
fn an_undo_meets_a_merge_a_reload_and_a_join() {
    quick(COUNTER.live()).check();
    let merge = |mine: &mut Totals, theirs: &Totals| (COUNTER.merge)(mine, &without_decrements(theirs).unwrap());
    assert_eq!(failing_ops(Parts { merge, ..COUNTER }.live(), Law::Merge), Some(2));
    assert_eq!(failing_ops(Parts { merge, ..COUNTER }.live(), Law::Convergence), Some(2));
    assert_eq!(failing_ops(Parts { reload: without_decrements, ..COUNTER }.live(), Law::Reload), Some(2));
    assert_eq!(failing_ops(Parts { join: without_decrements, ..COUNTER }.live(), Law::Join), Some(2));
}

#[test]
fn a_step_that_stops_working_fails_its_law() {
    let only_empty = |totals: &Totals| totals.is_empty().then(Totals::new);
    let cases = [
        (Parts { reload: only_empty, ..COUNTER }, Law::Reload, "saving stopped working"),
        (Parts { join: only_empty, ..COUNTER }, Law::Join, "joining stopped working"),
        (Parts { merge: |_, theirs| theirs.is_empty(), ..COUNTER }, Law::Merge, "merging stopped working"),
    ];
    for (parts, law, words) in cases {
        assert_eq!(failing_ops(parts.live(), law), Some(1));
        assert_says(panic_of(|| quick(parts.live()).check()), words);
    }
}

/// The tags added, and those removed.
type Tags = (BTreeSet<(u32, usize)>, BTreeSet<(u32, usize)>);

fn mark(tags: &mut Tags, &(tag, adds): &((u32, usize), bool)) -> Result<(), Refused> {
    done(if adds { tags.0.insert(tag) } else { tags.1.insert(tag) })
}

const SET: Parts<Tags, ((u32, usize), bool), usize> = Parts {
    reload: |tags| Some(tags.clone()),
    merge: |mine, theirs| {
        *mine = (&mine.0 | &theirs.0, &mine.1 | &theirs.1);
        true
    },
    ..Parts::new(
        |tags, id, _| {
            let op = tags.0.difference(&tags.1).next().map_or(((id, tags.0.len()), true), |&tag| (tag, false));
            mark(tags, &op).ok().map(|()| op)
        },
        mark,
        |tags| tags.0.difference(&tags.1).count(),
    )
};

#[test]
fn a_reload_meets_a_merge() {
    quick(SET.live()).check();
    let drops_tombstones = Parts { reload: |tags: &Tags| Some((&tags.0 - &tags.1, BTreeSet::new())), ..SET };
    let report = Checker::new(drops_tombstones.live())
        .laws([Law::Reload, Law::Convergence])
        .replicas(2)
        .exhaustive(2)
        .histories(0)
        .run();
    assert!(report.laws().all(|law| report.counterexample(law).is_some_and(|found| found.op_count() == 2)), "{report}");
}

/// A Lamport clock, and the last write: its time, its author and its text.
type Register = (u32, (u32, u32, char));

fn write(register: &mut Register, write: &(u32, u32, char)) -> Result<(), Refused> {
    *register = (register.0.max(write.0), register.1.max(*write));
    Ok(())
}

const REGISTER: Parts<Register, (u32, u32, char), char> = Parts {
    invariant: |(clock, last)| if *clock < last.0 { Err("the clock is behind".to_owned()) } else { Ok(()) },
    merge: |mine, theirs| write(mine, &theirs.1).is_ok(),
    ..Parts::new(
        |register, id, choices| {
            let op = (register.0 + 1, id, *choices.pick(&['x', 'y'])?);
            write(register, &op).ok().map(|()| op)
        },
        write,
        |register| register.1.2,
    )
};

#[test]
fn a_merge_that_leaves_the_clock_behind_breaks_the_invariant_and_loses_a_write() {
    quick(REGISTER.live()).check();
    let merge = |mine: &mut Register, theirs: &Register| {
        mine.1 = mine.1.max(theirs.1);
        true
    };
    assert_eq!(failing_ops(Parts { merge, ..REGISTER }.live(), Law::Invariant), Some(1));
    assert_eq!(failing_ops(Parts { merge, ..REGISTER }.live(), Law::Merge), Some(2));
}

#[test]
fn a_clock_that_counts_deliveries_is_no_fault_of_merge() {
    let apply = |register: &mut Register, op: &(u32, u32, char)| write(register, op).map(|()| register.0 += 1);
    quick(Parts { apply, ..REGISTER }.live()).check();
}

/// For each author, the number of its last op.
type Numbers = [u32; 3];

const NUMBERED: Parts<Numbers, (usize, u32), ()> = Parts::new(
    |numbers, id, choices| {
        numbers[id as usize] += 1;
        choices.flip().then_some((id as usize, numbers[id as usize]))
    },
    |numbers, &(author, number)| {
        if number != numbers[author] + 1 {
            return Err(Refused::new("there is a gap"));
        }
        done(std::mem::replace(&mut numbers[author], number))
    },
    |_| (),
);

#[test]
fn the_exhaustive_search_has_edits_and_undos_that_make_no_op() {
    let exhaustively = |checker: Checker<_>| checker.laws([Law::Convergence]).exhaustive(2).histories(0).run();
    let report = exhaustively(Checker::new(NUMBERED.live()));
    assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 1);
    assert_says(&report, "The edit of r0 that made no op drew 0 (of 2)");

    let undo = |totals: &mut Totals, id: u32, _: &(u32, i64, i64)| Some(count(totals, id, 0, 1)).and(None);
    let report =
        Checker::new(Parts { undo, ..COUNTER }.live()).laws([Law::Convergence]).exhaustive(1).histories(0).run();
    assert_says(report, "`undo` changed the replica and then returned `None`");
}

#[test]
fn a_claim_names_its_bounds() {
    let edit =
        |totals: &mut Totals, id, choices: &mut crdtcheck::Choices| choices.flip().then(|| count(totals, id, 1, 0));
    let report = Checker::new(Parts { edit, ..COUNTER }.live())
        .laws([Law::Convergence])
        .replicas(2)
        .exhaustive(1)
        .histories(0)
        .run();
    assert_eq!(report.verdict(Law::Convergence), Verdict::Holds);
    assert_says(
        report,
        "up to 1 op with at most 1 edit that makes no op, 1 reload, 2 merges and 2 joins (2 of those in all)",
    );
}

#[test]
fn a_refusal_is_quoted() {
    let apply = |totals: &mut Totals, op: &(u32, i64, i64)| take(totals, op).and(Err(Refused::new("no such parent")));
    assert_says(run(Parts { apply, ..COUNTER }.live(), Law::Convergence), "no such parent");
}
