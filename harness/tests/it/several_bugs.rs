//! A failing check by the clock goes on, and shows each bug once.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crdtcheck::{CheckError, Checker, Choices, Counterexample, Law, Live, Refused, Replica, Subject};

use crate::toys::{Parts, assert_says, run_child};

/// Which of a form's fields are faulty.
#[derive(Clone, Copy, Default)]
struct Faults {
    /// The last title to arrive wins.
    title: bool,
    /// So does the last colour, from the third op on.
    colour: bool,
    /// A merge leaves out the tags.
    merge: bool,
    /// The third tag is one too many for the invariant.
    tags: bool,
    /// A tag panics after a title.
    panic: bool,
}

#[derive(Clone, Debug)]
enum Op {
    Title(usize),
    Colour(usize),
    Tag(usize),
}

#[derive(Clone, Default)]
struct Form {
    faults: Faults,
    title: usize,
    colour: usize,
    tags: BTreeSet<usize>,
}

impl Replica for Form {
    type Op = Op;
    type Value = (usize, usize, BTreeSet<usize>);

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let number = 1 + choices.below(3)?;
        let ops = [Op::Title(self.title + number), Op::Colour(self.colour + number), Op::Tag(number)];
        let op = choices.pick(&ops)?.clone();
        self.apply(&op).ok()?;
        Some(op)
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        match *op {
            Op::Title(title) if self.faults.title => self.title = title,
            Op::Title(title) => self.title = self.title.max(title),
            Op::Colour(colour) if self.faults.colour && self.tags.contains(&3) => self.colour = colour,
            Op::Colour(colour) => self.colour = self.colour.max(colour),
            Op::Tag(tag) => {
                assert!(!self.faults.panic || self.title == 0, "a tag after a title");
                self.tags.insert(tag);
            }
        }
        Ok(())
    }

    fn value(&self) -> Self::Value {
        (self.title, self.colour, self.tags.clone())
    }

    fn invariant(&self) -> Result<(), String> {
        if self.faults.tags && self.tags.len() == 3 { Err("too many tags".to_owned()) } else { Ok(()) }
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.title = self.title.max(other.title);
        self.colour = self.colour.max(other.colour);
        if !self.faults.merge {
            self.tags.extend(&other.tags);
        }
        true
    }
}

fn form(faults: Faults) -> Checker<impl Subject> {
    Checker::new(Live::new(move |_| Form { faults, ..Form::default() })).without_files()
}

/// The count ends the search, so that a busy machine sees the same histories.
fn failure(checker: Checker<impl Subject>) -> CheckError {
    checker.seed(1).histories(300).max_ops(8).exhaustive(0).time(Duration::from_secs(60)).try_check().unwrap_err()
}

/// Each bug's law and the first words of its ops.
fn bugs(error: &CheckError) -> Vec<String> {
    let describe = |found: &Counterexample| {
        let ops = found.steps().flat_map(|step| step.made());
        let verbs: BTreeSet<&str> = ops.filter_map(|op| op.split('(').next()).collect();
        format!("{} {}", found.law(), Vec::from_iter(verbs).join("+"))
    };
    error.counterexample().into_iter().chain(error.others()).map(describe).collect()
}

#[test]
fn one_bug_is_shown_once_however_many_laws_and_sizes_have_it() {
    let none = Faults::default();
    let error = failure(form(Faults { title: true, ..none }));
    assert_eq!(bugs(&error), ["convergence Title"], "{error}");
    assert_says(error, "Also failing: concurrent-commutativity, merge.");
    assert_eq!(bugs(&failure(form(Faults { merge: true, ..none }))), ["merge Tag"]);
    assert_eq!(bugs(&failure(form(Faults { panic: true, ..none }))), ["convergence Title"]);
}

#[test]
fn a_frequent_bug_hides_neither_another_of_its_law_nor_one_of_another() {
    let error = failure(form(Faults { title: true, colour: true, tags: true, ..Faults::default() }));
    let mut found = bugs(&error);
    found[1..].sort();
    assert_eq!(found, ["convergence Title", "convergence Colour+Tag", "invariant Tag"], "{error}");
    assert_says(&error, "2 more failures look like other bugs:");
    assert_says(&error, "invariant fails: a replica reaches a state that is not allowed (3 ops) r0 makes #1 Tag(");
}

#[test]
fn the_smallest_comes_first_and_a_known_bug_last() {
    let faults = Faults { title: true, merge: true, ..Faults::default() };
    let sizes = |error: CheckError| {
        Vec::from_iter(error.counterexample().into_iter().chain(error.others()).map(Counterexample::op_count))
    };
    assert_eq!(sizes(failure(form(faults))), [1, 2]);
    let is_about_tags = |found: &Counterexample| found.steps().any(|step| step.to_string().contains("Tag"));
    let error = failure(form(faults).known_bugs(move |found| is_about_tags(found).then(|| "tags".to_owned())));
    assert_says(&error, "This matches a known bug of the library: tags.");
    assert_eq!(sizes(error), [2, 1]);
    assert_eq!(sizes(failure(form(faults).ignore(is_about_tags))), [2]);
}

/// The order of arrival shows in the list, so replicas diverge.
fn append(list: &mut Vec<usize>, number: &usize) -> Result<(), Refused> {
    list.push(*number);
    Ok(())
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_bug_is_shown_in_the_smallest_form_that_was_met() {
    const UNLUCKY: usize = 27;
    let edit = |list: &mut Vec<usize>, _, choices: &mut Choices| choices.below(60).inspect(|&number| list.push(number));
    let invariant = |list: &Vec<usize>| {
        if list.len() > 3 || list.contains(&UNLUCKY) { Err("the list is spoilt".to_owned()) } else { Ok(()) }
    };
    for seed in 1..=5 {
        let checker = Checker::new(Parts { invariant, ..Parts::new(edit, append, Vec::clone) }.live()).without_files();
        let checker = checker.seed(seed).histories(2_000).max_ops(4).exhaustive(0).time(Duration::from_secs(600));
        let error = checker.try_check().unwrap_err();
        let shown = error.counterexample().into_iter().chain(error.others());
        let shown = Vec::from_iter(shown.map(|found| (found.law(), found.op_count())));
        assert_eq!(shown, [(Law::Invariant, 1), (Law::Convergence, 2)], "{error}");
    }
}

#[test]
fn an_invariant_that_one_replica_breaks_is_not_hidden_by_a_divergence_of_the_same_edits() {
    let edit = |list: &mut Vec<usize>, _, choices: &mut Choices| choices.below(2).inspect(|&number| list.push(number));
    let invariant = |list: &Vec<usize>| if list.len() > 1 { Err("the list is too long".to_owned()) } else { Ok(()) };
    let checker = Checker::new(Parts { invariant, ..Parts::new(edit, append, Vec::clone) }.live()).without_files();
    let error = failure(checker);
    assert_eq!(Vec::from_iter(error.others().iter().map(Counterexample::law)), [Law::Invariant], "{error}");
}

#[test]
fn a_seed_does_not_change_which_bugs_are_looked_for() {
    let checker = || form(Faults { title: true, tags: true, ..Faults::default() }).seed(1).histories(300);
    let (error, alone) = (checker().try_check().unwrap_err(), checker().threads(1).try_check().unwrap_err());
    assert_eq!(bugs(&error), ["convergence Title", "invariant Tag"]);
    assert_eq!(error.to_string(), alone.to_string());
    assert_says(error, "Also failing: concurrent-commutativity, merge.");
}

#[test]
#[ignore = "the test below runs it in a process of its own"]
fn child() {
    let faults = Faults { title: true, tags: true, ..Faults::default() };
    let checker = Checker::new(Live::new(move |_| Form { faults, ..Form::default() }));
    checker.seed(1).histories(100).time(Duration::from_secs(60)).exhaustive(0).check();
}

#[test]
fn the_first_failure_is_announced_and_each_bug_is_saved_and_replayed() {
    let root = tempfile::tempdir().unwrap();
    let (_, text) = run_child("several_bugs::child", root.path(), "", &[]);
    assert_eq!((text.matches("the report follows").count(), text.matches("Saved as").count()), (1, 2), "{text}");
    let (_, text) = run_child("several_bugs::child", root.path(), "", &[]);
    assert_eq!(text.matches("Replayed from").count(), 2, "{text}");
    assert!(text.find("convergence fails").unwrap() < text.find("2. invariant fails").unwrap(), "{text}");
}

#[test]
fn a_counted_test_that_fails_makes_few_replicas() {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    let seeds = 1..=5;
    for seed in seeds.clone() {
        let subject = Live::new(|_| {
            MADE.fetch_add(1, Ordering::Relaxed);
            Form { faults: Faults { title: true, ..Faults::default() }, ..Form::default() }
        });
        let checker = Checker::new(subject).without_files().threads(1).seed(seed).histories(60).exhaustive(0);
        let error = checker.try_check().unwrap_err();
        assert_eq!(error.counterexample().map(|found| (found.law(), found.op_count())), Some((Law::Convergence, 2)));
    }
    assert!(MADE.load(Ordering::Relaxed) < 2_000 * seeds.count(), "{MADE:?}");
}

#[test]
fn a_counterexample_says_whether_its_shrinking_was_cut_short() {
    let checker = || form(Faults { colour: true, ..Faults::default() }).laws([Law::Convergence]);
    assert_says(failure(checker().without_shrinking()), "Shrinking was cut short");
    assert!(!failure(checker()).to_string().contains("cut short"));
}
