//! The seeds that a search draws for itself have plots that other seeds lack.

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

#[test]
fn a_plain_bug_mostly_falls_to_the_first_history_of_a_fresh_seed() {
    let finds = |first_seed: u64| {
        let fails = |&seed: &u64| one_history().pinned_seed(seed).run().verdict(Law::Merge) == Verdict::Fails;
        (first_seed..first_seed + 100).filter(fails).count()
    };
    let (given, fresh) = (finds(0), finds(1 << 32));
    assert!(given < 50 && fresh > 75, "{given} and {fresh} of 100");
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
fn a_fresh_seed_soon_has_undos_with_the_edits_of_another_between_them() {
    let finds = |first_seed: u64| {
        let checker = || Checker::new(Live::new(|_| Answered::default())).laws([Law::Convergence]).exhaustive(0);
        let report = |seed: u64| checker().histories(40).threads(1).without_shrinking().pinned_seed(seed).run();
        (first_seed..first_seed + 100).filter(|&seed| report(seed).verdict(Law::Convergence) == Verdict::Fails).count()
    };
    let (given, fresh) = (finds(0), finds(1 << 32));
    assert!(given < 30 && fresh > 65, "{given} and {fresh} of 100");
}

#[test]
fn a_search_without_a_seed_draws_a_fresh_one() {
    // The variable would take the place of a drawn seed.
    if std::env::var_os("CRDTCHECK_SEED").is_none() {
        assert_eq!(one_history().run().seed().map(|seed| seed >> 32), Some(1));
    }
}
