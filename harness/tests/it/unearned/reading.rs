//! Subjects that change when they are read.

use std::cell::{Cell, RefCell};

use crdtcheck::{Checker, Choices, Law, Live, Model, OpId, Refused, Replica, Saved, Subject, Verdict};

use crate::toys::{Parts, add, assert_says, done, panic_of, quick};

/// A count, and what was read last.
type Cached = (i64, Cell<Option<i64>>);

fn add_and_clear((count, cache): &mut Cached, amount: &i64) -> Result<(), Refused> {
    *count += amount;
    done(cache.take())
}

fn through_cache((count, cache): &Cached) -> i64 {
    cache.set(cache.get().or(Some(*count)));
    cache.get().unwrap()
}

/// It has nothing but edits and deliveries, as the fastest search needs.
struct Bare<State>(Parts<State, i64, i64>, State);

impl<State> Replica for Bare<State> {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<i64> {
        (self.0.edit)(&mut self.1, 0, choices)
    }
    fn apply(&mut self, op: &i64) -> Result<(), Refused> {
        (self.0.apply)(&mut self.1, op)
    }
    fn value(&self) -> i64 {
        (self.0.value)(&self.1)
    }
}

/// Each search alone and both, on a replica with the fewest methods and on one with more.
fn checkers<State: Default + 'static>(parts: Parts<State, i64, i64>) -> Vec<Checker<Box<dyn Subject>>> {
    let subjects = || -> [Box<dyn Subject>; 2] {
        [Box::new(Live::new(move |_| Bare(parts, State::default()))), Box::new(parts.live())]
    };
    let new = |subject| Checker::new(subject).laws(Law::EXPECTED.to_vec()).seed(1).without_files();
    let searches = [
        subjects().map(new),
        subjects().map(|subject| new(subject).exhaustive(0)),
        subjects().map(|subject| new(subject).histories(0).exhaustive(3)),
    ];
    searches.into_iter().flatten().collect()
}

fn assert_fails_in<State: Default + 'static>(parts: Parts<State, i64, i64>, ops: usize) {
    for checker in checkers(parts) {
        let report = checker.run();
        let found = report.counterexample(Law::Convergence).unwrap_or_else(|| panic!("{report}"));
        assert!(found.op_count() == ops && report.is_deterministic(), "{report}");
        let file = Saved::from_bytes(checker.saved(found).to_string().as_bytes()).unwrap();
        assert!(checker.replay(&file).unwrap().is_some_and(|again| again.is_deterministic()), "{file}");
    }
}

fn assert_holds<State: Default + 'static>(parts: Parts<State, i64, i64>) {
    for report in checkers(parts).iter().map(Checker::run) {
        assert_eq!(report.verdict(Law::Convergence), Verdict::Holds, "{report}");
    }
}

const CACHED: Parts<Cached, i64, i64> =
    Parts::new(|state, _, _| add_and_clear(state, &1).ok().map(|()| 1), add_and_clear, through_cache);

#[test]
fn a_cache_that_apply_forgets_to_clear_is_seen() {
    assert_holds(CACHED);
    let keeps_cache = |state: &mut Cached, amount: &i64| add(&mut state.0, amount);
    assert_fails_in(Parts { apply: keeps_cache, ..CACHED }, 1);
    let only_the_third = |state: &mut Cached, amount: &i64| {
        if state.0 == 2 { done(std::mem::replace(&mut state.0, 3)) } else { add_and_clear(state, amount) }
    };
    assert_fails_in(Parts { apply: only_the_third, ..CACHED }, 3);
}

/// A count, and the amounts that a read will add to it.
type Queued = RefCell<(i64, Vec<i64>)>;

fn flush(state: &Queued) -> i64 {
    let (count, queue) = &mut *state.borrow_mut();
    *count += queue.drain(..).sum::<i64>();
    *count
}

const QUEUED: Parts<Queued, i64, i64> = Parts::new(
    |state, _, _| {
        state.get_mut().0 += 1;
        Some(1)
    },
    |state, amount| {
        state.get_mut().1.push(*amount);
        Ok(())
    },
    flush,
);

#[test]
fn an_op_that_is_lost_between_two_reads_is_found_and_replays() {
    assert_holds(QUEUED);
    let overwriting = Parts {
        apply: |state: &mut Queued, amount| done(std::mem::replace(&mut state.get_mut().1, vec![*amount])),
        ..QUEUED
    };
    assert_fails_in(overwriting, 2);
    let flushed_by_invariant =
        Parts { invariant: |state| done(flush(state)).map_err(|_| String::new()), ..overwriting };
    assert_says(panic_of(|| quick(flushed_by_invariant.live()).check()), "so reading changes the replica");
    assert_eq!(quick(overwriting.live()).run().complete_up_to(Law::ConcurrentCommutativity), None);
}

#[test]
fn an_op_that_comes_before_the_first_read_is_tried() {
    let opens_late = |(count, opened): &Cached| {
        opened.set(opened.get().or(Some(*count)));
        count - opened.get().unwrap()
    };
    let edit = |state: &mut Cached, _, _: &mut Choices| {
        state.1.set(state.1.get().or(Some(state.0)));
        state.0 += 1;
        Some(1)
    };
    assert_fails_in(Parts::new(edit, |state: &mut Cached, amount| add(&mut state.0, amount), opens_late), 1);
}

/// A model whose cache is left out of `==`, and is cleared only by an increment.
struct CachedModel {
    clears_always: bool,
}

#[derive(Clone, Debug, Default)]
struct Count(Cached);

impl PartialEq for Count {
    fn eq(&self, other: &Self) -> bool {
        self.0.0 == other.0.0
    }
}

impl Model for CachedModel {
    type State = Count;
    type Op = i64;
    type Value = i64;

    fn initial(&self) -> Count {
        Count::default()
    }
    fn prepare(&self, _: &Count, _: OpId, choices: &mut Choices) -> Option<i64> {
        choices.pick(&[1, -1]).copied()
    }
    fn apply(&self, Count(state): &mut Count, amount: &i64) -> Result<(), Refused> {
        if self.clears_always || *amount > 0 || state.0 == 0 {
            return add_and_clear(state, amount);
        }
        state.0 += amount;
        Ok(())
    }
    fn value(&self, state: &Count) -> i64 {
        through_cache(&state.0)
    }
}

#[test]
fn a_models_cache_is_seen_too() {
    let report = |clears_always| {
        Checker::new(CachedModel { clears_always }).laws([Law::Convergence]).histories(0).exhaustive(3).run()
    };
    assert_eq!(report(false).counterexample(Law::Convergence).unwrap().op_count(), 2);
    assert_eq!(report(true).complete_up_to(Law::Convergence), Some(3));
}
