//! Live replicas: batches, refusals, and ops that are kept until their time.

use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use crdtcheck::{Checker, Choices, Delivery, Law, Live, Refused, Replica, ReplicaId, Verdict};

use crate::toys::{Toy, add, assert_says, run};

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    RefusesEarlyOps,
    DropsThirdOfBatch,
    ShowsEarlyOps,
    LosesEarlyOps,
    NeverAcceptsEarlyOps,
}

/// Counts ops, and wants each author's in order. It is neither `Clone` nor `Send`.
struct Tally<const BUFFERS: bool> {
    id: Rc<usize>,
    manner: Manner,
    counts: [u32; 3],
    early: Vec<(usize, u32)>,
    glimpsed: bool,
}

fn checker<const BUFFERS: bool>(manner: Manner) -> Checker<impl crdtcheck::Subject> {
    let new = move |id: ReplicaId| Tally::<BUFFERS> {
        id: Rc::new(id as usize),
        manner,
        counts: [0; 3],
        early: Vec::new(),
        glimpsed: false,
    };
    Checker::new(Live::new(new)).seed(1)
}

impl<const BUFFERS: bool> Replica for Tally<BUFFERS> {
    type Op = (usize, u32);
    type Value = (u32, bool);

    fn edit(&mut self, _: &mut Choices) -> Option<Self::Op> {
        self.counts[*self.id] += 1;
        Some((*self.id, self.counts[*self.id]))
    }

    fn apply(&mut self, &op: &Self::Op) -> Result<(), Refused> {
        let is_early = op.1 > self.counts[op.0] + 1;
        match self.manner {
            Manner::NeverAcceptsEarlyOps if self.early.contains(&op) => return Err(Refused::new("once early")),
            Manner::NeverAcceptsEarlyOps if is_early => self.early.push(op),
            Manner::LosesEarlyOps if is_early => return Ok(()),
            Manner::ShowsEarlyOps => {
                self.early.push(op);
                while let Some(next) = self.early.iter().position(|op| op.1 == self.counts[op.0] + 1) {
                    self.counts[self.early.remove(next).0] += 1;
                }
                self.glimpsed = is_early;
                return Ok(());
            }
            _ => {}
        }
        self.counts[op.0] += u32::from(!is_early);
        if is_early { Err(Refused::new("too early")) } else { Ok(()) }
    }

    fn apply_batch(&mut self, ops: &[Self::Op]) -> Result<(), Refused> {
        let most = if self.manner == Manner::DropsThirdOfBatch { 2 } else { ops.len() };
        ops.iter().take(most).try_for_each(|op| self.apply(op))
    }

    fn value(&self) -> (u32, bool) {
        (self.counts.iter().sum(), self.glimpsed)
    }

    fn delivery() -> Delivery {
        Delivery::UNORDERED
    }

    fn buffers_early_ops() -> bool {
        BUFFERS
    }
}

#[test]
fn a_refused_op_waits_even_in_the_middle_of_a_batch() {
    let report = checker::<false>(Manner::RefusesEarlyOps).run();
    assert_eq!(report.verdict(Law::Convergence), Verdict::Holds, "{report}");
    assert_eq!(report.verdict(Law::ConcurrentCommutativity), Verdict::Holds);
    assert_eq!(report.verdict(Law::Commutativity), Verdict::NotApplicable);
    assert_says(report, "rebuilt by replay and compared by value");
}

#[test]
fn a_bug_of_batches_alone_is_found_by_both_searches() {
    let new = || checker::<false>(Manner::DropsThirdOfBatch).laws([Law::Convergence]);
    for report in [new().exhaustive(0).run(), new().histories(0).exhaustive(3).run()] {
        assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 3);
        assert_says(report, "in one batch");
    }
}

#[test]
fn an_op_that_is_refused_for_good_fails_convergence() {
    assert_says(checker::<false>(Manner::NeverAcceptsEarlyOps).run(), "still refuses #2 (0, 2): \"once early\"");
}

#[test]
fn what_is_read_while_ops_are_buffered_is_judged_only_if_it_was_not_declared() {
    let verdict = |report: crdtcheck::Report| report.verdict(Law::Convergence);
    assert_eq!(verdict(checker::<false>(Manner::ShowsEarlyOps).run()), Verdict::Fails);
    assert_eq!(verdict(checker::<true>(Manner::ShowsEarlyOps).run()), Verdict::Holds);
    assert_eq!(verdict(checker::<true>(Manner::LosesEarlyOps).run()), Verdict::Fails);
}

#[test]
fn the_survey_names_the_weakest_network() {
    let survey = checker::<false>(Manner::LosesEarlyOps).survey_delivery();
    let holding: Vec<Delivery> =
        Delivery::ALL.iter().copied().filter(|&mode| survey.verdict(mode) == Verdict::Holds).collect();
    assert_eq!(holding, [Delivery::CAUSAL, Delivery::FIFO]);
    assert_eq!(survey.counterexample(Delivery::FIFO.at_least_once()).unwrap().op_count(), 1);
}

/// A counter whose `edit` has a slip: it applies nothing, or it applies a step and sends nothing.
struct Slip(i64, bool);

impl Replica for Slip {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<i64> {
        self.0 += i64::from(self.1);
        (!self.1 || choices.flip()).then_some(1)
    }

    fn apply(&mut self, step: &i64) -> Result<(), Refused> {
        add(&mut self.0, step)
    }

    fn value(&self) -> i64 {
        self.0
    }
}

#[test]
fn a_slip_in_describing_the_crdt_is_named() {
    assert_says(run(Live::new(|_| Slip(0, false)), Law::Convergence), "it makes the op and applies it");
    assert_says(run(Live::new(|_| Slip(0, true)), Law::Convergence), "and then returned `None`");
    let changes_first = Toy::<i64, i64> {
        initial: 0,
        prepare: |count, _, _| Some(*count),
        apply: |count, made_at| {
            *count += 1;
            if *made_at < *count { Ok(()) } else { Err(Refused::new("too early")) }
        },
    };
    let report = Checker::new(changes_first).laws([Law::Convergence]).delivery(Delivery::UNORDERED).run();
    assert_says(report, "A refused op must leave the state as it was");
}

#[test]
fn a_lone_replica_is_never_given_an_op_of_its_own_id() {
    static HAS_GOT_ITS_OWN: AtomicBool = AtomicBool::new(false);
    struct Lone(ReplicaId);

    impl Replica for Lone {
        type Op = ReplicaId;
        type Value = ();

        fn edit(&mut self, _: &mut Choices) -> Option<ReplicaId> {
            Some(self.0)
        }
        fn apply(&mut self, author: &ReplicaId) -> Result<(), Refused> {
            HAS_GOT_ITS_OWN.fetch_or(*author == self.0, Ordering::Relaxed);
            Ok(())
        }
        fn value(&self) {}
    }
    let _ = Checker::new(Live::new(Lone)).replicas(1).seed(1).histories(20).run();
    assert!(!HAS_GOT_ITS_OWN.load(Ordering::Relaxed));
}
