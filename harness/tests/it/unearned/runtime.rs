//! Subjects that use threads, panic as they are dropped, or grow large.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

use crdtcheck::{Checker, Choices, Law, Live, OpId, Refused, Replica, Saved, Verdict};
use rayon::prelude::*;

use crate::toys::{COUNTER, Parts, Toy, add, assert_says, done, panic_of, quick};

#[test]
fn a_subject_may_wait_on_a_thread_pool_while_it_holds_a_thread_local() {
    thread_local!(static SCRATCH: RefCell<i64> = const { RefCell::new(0) });
    let apply = |count: &mut i64, step: &i64| {
        SCRATCH.with_borrow_mut(|sum| {
            *sum = (0..4).into_par_iter().map(|_| *step).sum();
            add(count, sum)
        })
    };
    quick(Toy { apply, ..COUNTER }).threads(4).histories(100).exhaustive(2).check();
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Brittle<const LIMIT: i64>(i64);

impl<const LIMIT: i64> Drop for Brittle<LIMIT> {
    fn drop(&mut self) {
        assert!(self.0 < LIMIT, "dropped while full");
    }
}

fn brittle<const LIMIT: i64>() -> Parts<Brittle<LIMIT>, i64, i64> {
    Parts::new(
        |state, _, _| add(&mut state.0, &1).ok().map(|()| 1),
        |state, step| add(&mut state.0, step),
        |state| state.0,
    )
}

#[test]
fn a_panic_in_drop_is_a_failure_however_many_there_are() {
    assert_says(panic_of(|| quick(brittle::<0>().live()).check()), "dropped while full");
    for checker in [quick(brittle::<2>().live()).exhaustive(0), quick(brittle::<2>().live()).exhaustive(3).histories(0)]
    {
        assert_eq!(checker.run().counterexample(Law::Convergence).map(|found| found.op_count()), Some(2));
    }
    quick(brittle::<{ i64::MAX }>().live()).check();
}

/// Its log overflows unless it is compacted, and that poisons it, as a panic does a mutex.
#[derive(Default)]
struct Poisonable {
    count: i64,
    log: u32,
}

impl Drop for Poisonable {
    fn drop(&mut self) {
        assert!(self.log < 6 || std::thread::panicking(), "poisoned");
    }
}

impl Replica for Poisonable {
    type Op = ();
    type Value = i64;

    fn edit(&mut self, _: &mut Choices) -> Option<()> {
        self.apply(&()).ok()
    }
    fn apply(&mut self, (): &()) -> Result<(), Refused> {
        self.log += 1;
        assert!(self.log < 6, "the log overflows");
        add(&mut self.count, &1)
    }
    fn value(&self) -> i64 {
        self.count
    }
    fn compact(&mut self, _: &[()]) {
        self.log = 0;
    }
}

#[test]
fn a_replica_that_one_law_has_poisoned_fails_no_other() {
    for seed in 0..20 {
        let checker = Checker::new(Live::new(|_| Poisonable::default())).laws([Law::Convergence, Law::Compaction]);
        let report = checker.seed(seed).exhaustive(0).histories(100).run();
        assert!(report.counterexample(Law::Convergence).is_some_and(|found| found.is_deterministic()), "{report}");
    }
}

#[test]
fn a_replica_may_hide_a_timestamp_in_its_ops() {
    // Each op names its author's last one by a stamp that is different on every replay.
    type Stamps = (BTreeSet<u64>, u64);
    let stamped = Parts::<Stamps, (u64, u64), usize>::new(
        |(known, last), _, _| {
            let op = (fastrand::u64(1..), *last);
            *last = op.0;
            known.insert(op.0).then_some(op)
        },
        |(known, _), (stamp, parent)| done((*parent == 0 || known.contains(parent)) && known.insert(*stamp)),
        |(known, _)| known.len(),
    );
    let report = Checker::new(stamped.live()).laws([Law::Convergence]).exhaustive(3).histories(0).run();
    assert_eq!(report.complete_up_to(Law::Convergence), Some(3), "{report}");
}

static ALIVE: AtomicI64 = AtomicI64::new(0);
static MOST_ALIVE: AtomicI64 = AtomicI64::new(0);

/// Stands for a value of this many items, which it counts while it lives.
#[derive(Debug, PartialEq)]
struct Items(i64);

impl Drop for Items {
    fn drop(&mut self) {
        ALIVE.fetch_sub(self.0, Relaxed);
    }
}

#[test]
fn the_values_kept_grow_in_step_with_the_history() {
    let value = |count: &i64| {
        MOST_ALIVE.fetch_max(ALIVE.fetch_add(*count, Relaxed) + count, Relaxed);
        Items(*count)
    };
    let subject = Parts::<i64, i64, Items>::new(|count, _, _| add(count, &1).ok().map(|()| 1), add, value).live();
    let report = Checker::new(subject).seed(1).max_ops(10_000).histories(40).exhaustive(0).threads(1).run();
    assert_eq!(report.verdict(Law::Convergence), Verdict::Holds);
    // To keep each would be 150 million.
    assert!(MOST_ALIVE.load(Relaxed) < 2_000_000, "{MOST_ALIVE:?}");
}

#[test]
fn a_long_file_is_replayed_in_step_with_its_length() {
    static APPLIED: AtomicU64 = AtomicU64::new(0);
    let toy = Toy {
        initial: 0,
        prepare: |_, id: OpId, _| Some(id.seq),
        apply: |count, _| {
            APPLIED.fetch_add(1, Relaxed);
            add(count, &1)
        },
    };
    let steps = (1..=2_000)
        .map(|op| format!("[[step]]\nreplica = 0\nedit = \"{op}\"\n[[step]]\nreplica = 1\nreceive = [{op}]\n"));
    let file = format!("format = 1\nlaw = \"convergence\"\nreplicas = 2\n{}", steps.collect::<String>());
    assert!(Checker::new(toy).replay(&Saved::from_bytes(file.as_bytes()).unwrap()).unwrap().is_none());
    assert!(APPLIED.load(Relaxed) < 20_000, "{APPLIED:?}");
}
