//! Saved files that would stop guarding without a word.

use crdtcheck::{Checker, Choices, Law, Refused, Saved, Subject};

use crate::toys::{COUNTER, Parts, Toy, add, assert_says};

fn saved(subject: impl Subject, law: Law) -> Saved {
    let checker = Checker::new(subject).laws([law]).seed(1);
    Saved::from_bytes(checker.saved(checker.run().counterexample(law).unwrap()).to_string().as_bytes()).unwrap()
}

#[test]
fn an_edit_that_panics_is_found_again_in_a_reordered_menu() {
    let file = saved(Toy { prepare: |_, _, choices| Some(6 / choices.pick(&[1, 2, 0])?), ..COUNTER }, Law::Convergence);
    assert_says(&file, "attempt = [2]");
    let reordered = Toy { prepare: |_, _, choices| Some(6 / choices.pick(&[0, 1, 2])?), ..COUNTER };
    assert_says(Checker::new(reordered).replay(&file).unwrap().unwrap(), "drew 0 (of 3)");
    let mended = Toy { prepare: |_, _, choices| Some(6 / choices.pick(&[3, 1, 2])?), ..COUNTER };
    assert!(Checker::new(mended).replay(&file).unwrap().is_none());
}

/// A clock, and the last write with its time.
type Register = (u32, (u32, char));

fn write(register: &mut Register, op: &(u32, char)) -> Result<(), Refused> {
    *register = (register.0.max(op.0), register.1.max(*op));
    Ok(())
}

fn edit(register: &mut Register, letters: [char; 2], choices: &mut Choices) -> Option<(u32, char)> {
    let op = (register.0 + 1, *choices.pick(&letters)?);
    write(register, &op).ok().map(|()| op)
}

const FORGETFUL: Parts<Register, (u32, char), char> = Parts {
    reload: |register| Some((0, register.1)),
    ..Parts::new(|register, _, choices| edit(register, ['x', 'y'], choices), write, |register| register.1.1)
};

#[test]
fn a_file_still_guards_once_the_mended_method_makes_an_op_print_otherwise() {
    let file = saved(FORGETFUL.live(), Law::Reload);
    let mended = Parts { reload: |register: &Register| Some(*register), ..FORGETFUL };
    assert!(Checker::new(mended.live()).replay(&file).unwrap().is_none());
    let otherwise_wrong = Parts { reload: |register: &Register| Some((register.0, (9, register.1.1))), ..FORGETFUL };
    let reordered = Parts { edit: |register, _, choices| edit(register, ['y', 'x'], choices), ..otherwise_wrong };
    for parts in [otherwise_wrong, reordered] {
        assert_says(Checker::new(parts.live()).replay(&file).unwrap().unwrap(), "makes #2 (2, 'x')");
    }
}

#[test]
fn a_file_still_guards_once_the_mended_undo_makes_other_ops() {
    let counter = Parts::<i64, i64, i64>::new(|count, _, _| add(count, &2).ok().map(|()| 2), add, |count| *count);
    let file = saved(
        Parts { undo: |count, _, _| add(count, &-1).ok().map(|()| vec![-1]), ..counter }.live(),
        Law::UndoRestores,
    );
    let mended = Parts { undo: |count, _, _| add(count, &-2).ok().map(|()| vec![-1, -1]), ..counter };
    assert!(Checker::new(mended.live()).replay(&file).unwrap().is_none());
    let still_wrong = Parts { undo: |count, _, _| add(count, &-3).ok().map(|()| vec![-3]), ..counter };
    assert!(Checker::new(still_wrong.live()).replay(&file).unwrap().is_some());
}

#[test]
fn a_file_whose_fault_showed_only_in_print_still_finds_it() {
    let step = |line: &str| format!("[[step]]\nreplica = 0\n{line}\n");
    let steps = [r#"edit = "(1, 'x')""#, "reload = true", r#"edit = "(1, 'x')""#].map(step).concat();
    let file = Saved::from_bytes(format!("format = 1\nlaw = \"reload\"\nreplicas = 1\n{steps}").as_bytes()).unwrap();
    assert_eq!(Checker::new(FORGETFUL.live()).replay(&file).unwrap().unwrap().op_count(), 2);
}
