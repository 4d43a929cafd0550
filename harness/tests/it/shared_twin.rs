//! One twin serves the laws of reloads, merges and compactions.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Report, Verdict};

const LAWS: [Law; 3] = [Law::Reload, Law::Merge, Law::Compaction];

/// A set that only grows. The method that `fault` is about loses its largest number, once there are five.
#[derive(Clone)]
struct Numbers {
    numbers: BTreeSet<usize>,
    fault: Option<Law>,
    edits: Arc<AtomicUsize>,
}

impl Numbers {
    fn suffer(&mut self, law: Law) {
        if self.fault == Some(law) && self.numbers.len() >= 5 {
            self.numbers.pop_last();
        }
    }
}

impl Replica for Numbers {
    type Op = usize;
    type Value = BTreeSet<usize>;

    fn edit(&mut self, choices: &mut Choices) -> Option<usize> {
        self.edits.fetch_add(1, Ordering::Relaxed);
        choices.below(100).inspect(|&number| _ = self.numbers.insert(number))
    }

    fn apply(&mut self, number: &usize) -> Result<(), Refused> {
        self.numbers.insert(*number);
        Ok(())
    }

    fn value(&self) -> BTreeSet<usize> {
        self.numbers.clone()
    }

    fn reload(&self) -> Option<Self> {
        let mut loaded = self.clone();
        loaded.suffer(Law::Reload);
        Some(loaded)
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.numbers.extend(&other.numbers);
        self.suffer(Law::Merge);
        true
    }

    fn compact(&mut self, _: &[usize]) {
        self.suffer(Law::Compaction);
    }
}

/// Also gives how many edits the search made.
fn search(fault: Option<Law>, laws: &[Law], seed: u64) -> (Report, usize) {
    let first = Numbers { numbers: BTreeSet::new(), fault, edits: Arc::default() };
    let checker = Checker::new(Live::new(|_| first.clone())).laws(laws.iter().copied());
    let report = checker.exhaustive(0).histories(100).threads(1).pinned_seed(seed).run();
    (report, first.edits.load(Ordering::Relaxed))
}

#[test]
fn three_laws_cost_little_more_than_one() {
    let (all, edits_for_all) = search(None, &LAWS, 0);
    let (_, edits_for_one) = search(None, &[Law::Merge], 0);
    assert!(edits_for_all < edits_for_one * 5 / 4, "{edits_for_all} and {edits_for_one}");
    for law in LAWS {
        assert_eq!(all.verdict(law), Verdict::Holds, "{all}");
        assert!(all.cases(law) > 100, "{all}");
    }
}

#[test]
fn a_fault_is_laid_to_the_law_of_its_own_method() {
    for (faulty, seed) in LAWS.into_iter().flat_map(|law| (0..5).map(move |seed| (law, seed))) {
        let (report, _) = search(Some(faulty), &LAWS, seed);
        assert_eq!(report.counterexample(faulty).map(|found| found.op_count()), Some(5), "{report}");
    }
}
