//! The exhaustive search against a plain enumerator of interleavings.

use std::collections::BTreeSet;

use crdtcheck::{Checker, Delivery, Law, Live, Method, OpId, Subject};

use crate::interleavings::{LiveRandom, Random, State, smallest_failures};

const LAWS: [Law; 3] = [Law::Convergence, Law::Invariant, Law::UndoRestores];

/// `repeats` is the bound that the harness states for this kind of subject.
fn agree<S: Subject>(seeds: std::ops::Range<u64>, repeats: usize, make: impl Fn(&mut Random) -> S) {
    let mut outcomes = BTreeSet::new();
    let mut undoes = false;
    for seed in seeds {
        let mut model = Random::new(seed);
        let subject = make(&mut model);
        let most_ops = match (model.has_side_steps, model.replicas) {
            (true, 3) => 2,
            (true, _) if !model.is_model && seed % 16 != 0 => 2,
            (false, 2) if seed % 12 == 0 => 4,
            _ => 3,
        };
        undoes |= model.undoes;
        let checker = Checker::new(subject).laws(LAWS).replicas(model.replicas).delivery(model.delivery);
        let report = checker.exhaustive(most_ops).histories(0).threads(1).run();
        let expected = smallest_failures(&model, most_ops, repeats);
        for law in LAWS {
            let size = report.counterexample(law).map(|found| found.op_count());
            assert_eq!(size, expected.get(&law).copied(), "seed {seed}, {law}, {model:?}\n{report}");
            assert!(report.counterexample(law).is_none_or(|found| found.is_proven_smallest()));
            outcomes.insert((law, size));
        }
    }
    for size in [None, Some(2), Some(3)] {
        assert!(
            outcomes.contains(&(Law::Convergence, size)) && outcomes.contains(&(Law::Invariant, size)),
            "{outcomes:?}"
        );
    }
    assert_eq!(outcomes.iter().any(|(law, size)| *law == Law::UndoRestores && size.is_some()), undoes, "{outcomes:?}");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn models_get_the_verdicts_and_sizes_of_plain_enumeration() {
    agree(0..60, 2, |model| {
        model.is_model = true;
        *model
    });
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn live_replicas_get_the_verdicts_and_sizes_of_plain_enumeration() {
    agree(1000..1036, 1, |&mut model| {
        Live::new(move |replica| LiveRandom(model, OpId { replica, seq: 0 }, State::default()))
    });
}

/// These have a faster search of their own.
#[test]
#[ignore = "slow: .ci/slow runs it"]
fn replicas_that_only_edit_and_apply_get_them_too_whether_cloned_or_not() {
    agree(2000..2060, 1, |model| -> Box<dyn Subject> {
        *model = Random { delivery: Delivery::CAUSAL, undoes: false, ..*model };
        let model = *model;
        let live = Live::new(move |replica| LiveRandom(model, OpId { replica, seq: 0 }, State::default()));
        let live = live.without(Method::Undo);
        if model.salt % 2 == 0 { Box::new(live) } else { Box::new(live.cloned()) }
    });
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn so_do_subjects_that_reload_merge_and_join() {
    agree(3000..3030, 0, |model| -> Box<dyn Subject> {
        let (delivery, is_model) = (Delivery::ALL[model.salt as usize % 3], model.salt % 5 < 2);
        // Joins among three live replicas take seconds for each subject.
        let replicas = if is_model || model.salt % 32 == 2 { model.replicas } else { 2 };
        *model = Random { delivery, replicas, is_model, has_side_steps: true, ..*model };
        let model = *model;
        let live = Live::new(move |replica| LiveRandom(model, OpId { replica, seq: 0 }, State::default()));
        if is_model { Box::new(model) } else { Box::new(live) }
    });
}
