//! Every seed gets the same search.

use std::collections::BTreeSet;

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Subject, Verdict};

/// A set whose merge forgets what it had.
#[derive(Default)]
struct Overwritten(BTreeSet<usize>);

impl Replica for Overwritten {
    type Op = usize;
    type Value = BTreeSet<usize>;

    fn edit(&mut self, choices: &mut Choices) -> Option<usize> {
        choices.below(20).inspect(|&number| _ = self.0.insert(number))
    }

    fn apply(&mut self, number: &usize) -> Result<(), Refused> {
        self.0.insert(*number);
        Ok(())
    }

    fn value(&self) -> BTreeSet<usize> {
        self.0.clone()
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.0.clone_from(&other.0);
        true
    }
}

fn one_history() -> Checker<impl Subject> {
    let checker = Checker::new(Live::new(|_| Overwritten::default())).laws([Law::Merge]);
    checker.exhaustive(0).histories(1).threads(1).without_shrinking()
}

/// Small seeds, those that a check draws for itself, and those that a CI service gives its runs.
const FIRST_SEEDS: [u64; 3] = [0, 1 << 31, 20_000_000_000];

#[test]
fn a_plain_bug_mostly_falls_to_the_first_history_of_any_seed() {
    let fails = |&seed: &u64| one_history().pinned_seed(seed).run().verdict(Law::Merge) == Verdict::Fails;
    for first in FIRST_SEEDS {
        let finds = (first..first + 100).filter(fails).count();
        assert!(finds > 70, "{finds} of the 100 seeds from {first}");
    }
}

/// A counter whose undo does nothing at home, if each of its last two was followed by one op of another.
#[derive(Default)]
struct Answered {
    count: i64,
    /// `u` for an undo of its own, `e` for an edit of its own, and `a` for another's op.
    log: String,
}

impl Replica for Answered {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, _: &mut Choices) -> Option<i64> {
        self.count += 1;
        self.log.push('e');
        Some(1)
    }

    fn apply(&mut self, step: &i64) -> Result<(), Refused> {
        self.count += step;
        self.log.push('a');
        Ok(())
    }

    fn value(&self) -> i64 {
        self.count
    }

    fn undo(&mut self, step: &i64) -> Option<Vec<i64>> {
        self.count -= if self.log.ends_with("uaua") { 0 } else { *step };
        self.log.push('u');
        Some(vec![-step])
    }
}

#[test]
fn any_seed_soon_has_undos_with_the_edits_of_another_between_them() {
    let checker = || Checker::new(Live::new(|_| Answered::default())).laws([Law::Convergence]).exhaustive(0);
    let report = |seed: u64| checker().histories(100).threads(1).without_shrinking().pinned_seed(seed).run();
    for first in FIRST_SEEDS {
        let finds =
            (first..first + 20).filter(|&seed| report(seed).verdict(Law::Convergence) == Verdict::Fails).count();
        assert!(finds >= 19, "{finds} of the 20 seeds from {first}");
    }
}
