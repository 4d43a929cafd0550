//! A counterexample as data.

use crdtcheck::{FailureKind, Law, Refused, StepKind};

use crate::toys::{COUNTER, REGISTER, Toy, add, run};

#[test]
fn its_steps_say_who_did_what_and_read_what() {
    let report = run(REGISTER, Law::Convergence);
    let found = report.counterexample(Law::Convergence).unwrap();
    assert_eq!((found.kind(), found.message(), found.origin()), (FailureKind::Difference, None, None));
    let steps: Vec<_> = found
        .steps()
        .map(|step| (step.replica(), step.kind(), step.made(), step.about(), step.value(), step.is_marked()))
        .collect();
    let expected = [
        (0, StepKind::Edit, vec!["'x'"], vec![], Some("'x'"), false),
        (1, StepKind::Edit, vec!["'y'"], vec![], Some("'y'"), false),
        (0, StepKind::Receive, vec![], vec![2], Some("'y'"), true),
        (1, StepKind::Receive, vec![], vec![1], Some("'x'"), true),
    ];
    assert_eq!(steps, expected);
    assert_eq!(found.steps().next_back().unwrap().to_string(), "r1 gets #1");
    assert_eq!(report.coverage(Law::Convergence).map(|below| below.ops()), Some(1));
}

#[test]
fn its_message_is_whole_and_has_its_origin() {
    let line = line!() + 1;
    let panics = Toy { apply: |_, _| panic!("{}", "long ".repeat(200)), ..COUNTER };
    let report = run(panics, Law::Convergence);
    let found = report.counterexample(Law::Convergence).unwrap();
    assert_eq!((found.kind(), found.message()), (FailureKind::Panic, Some(&*"long ".repeat(200))));
    assert_eq!(found.origin(), Some(&*format!("structure.rs:{line}")));

    let refuses = Toy {
        prepare: |count, _, _| Some(1 + count),
        apply: |count, op| if *op > *count { add(count, op) } else { Err(Refused::new("too small")) },
        ..COUNTER
    };
    let report = run(refuses, Law::Convergence);
    let found = report.counterexample(Law::Convergence).unwrap();
    assert_eq!((found.kind(), found.message()), (FailureKind::Refusal, Some("too small")));
}
