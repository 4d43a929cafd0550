//! A replica that lets itself be cloned.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Report, Subject, Verdict};

#[derive(Clone, Copy, PartialEq)]
enum Shares {
    Nothing,
    ItsSum,
    ItsNextAmount,
}

/// Each edit adds more than the one before. Beyond `ceiling` the order of its ops shows.
struct Sum<'a> {
    sum: Rc<Cell<i64>>,
    next: Rc<Cell<i64>>,
    ceiling: i64,
    shares: Shares,
    calls: &'a AtomicU64,
}

impl<'a> Sum<'a> {
    fn new(ceiling: i64, shares: Shares, calls: &'a AtomicU64) -> Self {
        Self { sum: Rc::default(), next: Rc::default(), ceiling, shares, calls }
    }
}

impl Clone for Sum<'_> {
    fn clone(&self) -> Self {
        let copy =
            |cell: &Rc<Cell<i64>>, part| if self.shares == part { cell.clone() } else { Rc::new((**cell).clone()) };
        Self { sum: copy(&self.sum, Shares::ItsSum), next: copy(&self.next, Shares::ItsNextAmount), ..*self }
    }
}

impl Replica for Sum<'_> {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<i64> {
        self.next.set(self.next.get() + 1);
        let amount = self.next.get() * choices.pick(&[1, -1])?;
        self.apply(&amount).ok().map(|()| amount)
    }

    fn apply(&mut self, amount: &i64) -> Result<(), Refused> {
        self.calls.fetch_add(1, Ordering::Relaxed);
        self.sum.set((self.sum.get() + amount).min(self.ceiling));
        Ok(())
    }

    fn value(&self) -> i64 {
        self.sum.get()
    }
}

fn run(subject: impl Subject) -> Report {
    Checker::new(subject).laws([Law::Convergence]).pinned_seed(0).histories(50).exhaustive(3).run()
}

#[test]
fn clones_give_the_same_report_with_fewer_calls() {
    for (ceiling, verdict) in [(i64::MAX, Verdict::Holds), (1, Verdict::Fails)] {
        let (replayed_calls, cloned_calls) = (AtomicU64::new(0), AtomicU64::new(0));
        let replayed = run(Live::new(|_| Sum::new(ceiling, Shares::Nothing, &replayed_calls)));
        let cloned = run(Live::new(|_| Sum::new(ceiling, Shares::Nothing, &cloned_calls)).cloned());
        assert_eq!((cloned.verdict(Law::Convergence), cloned.to_string()), (verdict, replayed.to_string()));
        assert!(verdict == Verdict::Fails || cloned_calls.into_inner() < replayed_calls.into_inner());
    }
}

#[test]
fn a_clone_that_shares_state_is_named_and_earns_no_verdict() {
    for shares in [Shares::ItsSum, Shares::ItsNextAmount] {
        let calls = AtomicU64::new(0);
        let report = run(Live::new(|_| Sum::new(i64::MAX, shares, &calls)).cloned());
        assert_eq!(report.verdict(Law::Convergence), Verdict::Undecided, "{report}");
        assert!(report.problems()[0].contains("remove `cloned()`"), "{report}");
    }
}
