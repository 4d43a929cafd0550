//! A shopping list on each library: right, and with each of five bugs that a check finds with no invariant.

#![cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]

mod list;
#[cfg(feature = "automerge")]
mod on_automerge;
#[cfg(feature = "loro")]
mod on_loro;
#[cfg(feature = "yrs")]
mod on_yrs;

use crdtcheck::Law;
use list::{Bug, Store, shopping_list};

/// Each with the law that it breaks. All take 3 ops.
const BUGS: [(Bug, Law); 5] = [
    (Bug::LazyTags, Law::NoLostEdit),
    (Bug::TickRewrites, Law::NoLostEdit),
    (Bug::StartOnEach, Law::NoLostEdit),
    (Bug::MoveReinserts, Law::NoDuplicate),
    (Bug::RemoveCopies, Law::NoLostEdit),
];

fn each_bug_is_found<D: Store>() {
    for (bug, law) in BUGS {
        let checker = shopping_list::<D>(Some(bug)).checker().laws([law]);
        let report = checker.pinned_seed(0).histories(400).max_ops(10).exhaustive(0).run();
        assert_eq!(report.counterexample(law).map(|found| found.op_count()), Some(3), "{bug:?}\n{report}");
    }
}

/// Its devices lose each other's items, and nothing else goes wrong.
fn a_list_that_each_device_starts_converges<D: Store>() {
    let checker = shopping_list::<D>(Some(Bug::StartOnEach)).checker().laws([Law::Convergence]);
    checker.pinned_seed(0).histories(100).max_ops(6).exhaustive(0).without_files().check();
}

fn the_right_list_passes<D: Store>() {
    let checker = shopping_list::<D>(None).checker();
    let line = checker.pinned_seed(0).histories(100).max_ops(12).exhaustive(1).without_files().try_check().unwrap();
    assert!(
        line.contains("no-lost-edit, no-duplicate and no-resurrection hold") && !line.contains("not exercised"),
        "{line}"
    );
}

/// Prints how often a check with the default settings finds each bug in up to 4 ops, and how often the right list passes.
/// The variable BUG names the bugs to count, if not all.
fn count_default_checks<D: Store>() {
    let runs = std::env::var("RUNS").map_or(20, |runs| runs.parse().unwrap());
    let library = std::any::type_name::<D>();
    let is_picked = |bug: &Bug| std::env::var("BUG").ok().is_none_or(|names| names.contains(&format!("{bug:?}")));
    for (bug, law) in BUGS.into_iter().filter(|(bug, _)| is_picked(bug)) {
        let finds = |_: &usize| {
            let error = shopping_list::<D>(Some(bug)).checker().without_files().try_check().err();
            let found = error.as_ref().and_then(|error| error.counterexample());
            let is_found = found.is_some_and(|found| found.law() == law && found.op_count() <= 4);
            if !is_found {
                println!("{bug:?} was missed: {found:?}");
            }
            is_found
        };
        let found = (0..runs).filter(finds).count();
        println!("{library}: {bug:?} is found in {found} of {runs}");
        assert!(20 * found >= 19 * runs);
    }
    (0..runs).for_each(|_| soak::<D>());
    println!("{library}: the right list passes {runs} of {runs}");
}

fn soak<D: Store>() {
    shopping_list::<D>(None).checker().without_files().check();
}

macro_rules! tests_on {
    ($document:ty) => {
        #[test]
        fn each_bug_is_found() {
            crate::each_bug_is_found::<$document>();
        }

        #[test]
        fn a_list_that_each_device_starts_converges() {
            crate::a_list_that_each_device_starts_converges::<$document>();
        }

        #[test]
        fn the_right_list_passes() {
            crate::the_right_list_passes::<$document>();
        }

        #[test]
        #[ignore = "it takes minutes"]
        fn count_default_checks() {
            crate::count_default_checks::<$document>();
        }

        #[test]
        #[ignore = "it runs for as long as CRDTCHECK_TIME says"]
        fn soak() {
            crate::soak::<$document>();
        }
    };
}
use tests_on;
