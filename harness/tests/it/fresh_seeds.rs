//! The seeds that a search draws for itself begin with broad histories, which have every kind of step.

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

#[test]
fn a_search_without_a_seed_draws_a_fresh_one() {
    // The variable would take the place of a drawn seed.
    if std::env::var_os("CRDTCHECK_SEED").is_none() {
        assert_eq!(one_history().run().seed().map(|seed| seed >> 32), Some(1));
    }
}
