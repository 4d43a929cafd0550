//! The paper's laws by observation, and what kind of undo each model has.

use crdtcheck::Verdict::{Fails, Holds, NotApplicable};
use crdtcheck::{Checker, Choices, Law, Live, Model, OpId, Refused, Replica, ReplicaId, Report, Subject};
use crdtcheck_models::Bundled;
use crdtcheck_models::life::stack_counter::StackCounter;
use crdtcheck_models::paper::counter::Counter;
use crdtcheck_models::paper::g_set::GSet;
use crdtcheck_models::paper::generic_undo::{UndoByMaximum, UndoByParity};
use crdtcheck_models::paper::logoot_undo::LogootUndo;
use crdtcheck_models::paper::modulo::Modulo;
use crdtcheck_models::paper::non_negative::NonNegative;
use crdtcheck_models::paper::or_set::OrSet;
use crdtcheck_models::paper::pn_set::{PnCounters, PnLog};
use crdtcheck_models::paper::t_set::TSet;
use crdtcheck_models::paper::tuple::Tuple;

/// A model as a library would offer it. Each op carries the state that it was made in, for its undo.
struct Wrapped<M: Model> {
    model: M,
    state: M::State,
    next: OpId,
}

impl<M: Model> Wrapped<M> {
    fn new(model: M, replica: ReplicaId) -> Self {
        Self { state: model.initial(), model, next: OpId { replica, seq: 1 } }
    }

    fn make(&mut self, ops: Vec<M::Op>) -> Option<Vec<(M::Op, M::State)>> {
        let (mut state, mut made) = (self.state.clone(), Vec::new());
        for op in ops {
            made.push((op.clone(), state.clone()));
            self.model.apply(&mut state, &op).ok()?;
        }
        self.state = state;
        self.next.seq += made.len() as u32;
        Some(made)
    }
}

impl<M: Model> Replica for Wrapped<M> {
    type Op = (M::Op, M::State);
    type Value = M::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        let op = self.model.prepare(&self.state, self.next, choices)?;
        self.make(vec![op])?.pop()
    }

    fn apply(&mut self, (op, _): &Self::Op) -> Result<(), Refused> {
        self.model.apply(&mut self.state, op)
    }

    fn value(&self) -> M::Value {
        self.model.value(&self.state)
    }

    fn undo(&mut self, (op, before): &Self::Op) -> Option<Vec<Self::Op>> {
        self.make(self.model.undo(&self.state, self.next, op, before)?)
    }
}

fn paper_laws() -> Vec<Law> {
    let all = Checker::new(Counter::PLAIN).histories(1).exhaustive(0).run();
    let by_value = Checker::new(Live::new(|_| StackCounter::new())).histories(1).exhaustive(0).run();
    let needs_states = |&law: &Law| all.verdict(law) != NotApplicable && by_value.verdict(law) == NotApplicable;
    Law::ALL.iter().copied().filter(needs_states).collect()
}

fn run(subject: impl Subject, laws: &[Law]) -> Report {
    Checker::new(subject).laws(laws.to_vec()).pinned_seed(0).histories(400).exhaustive(2).run()
}

#[test]
fn a_counter_as_a_replica_fails_none_of_the_ten_and_claims_no_proof() {
    let laws = paper_laws();
    let report = run(Live::new(|_| StackCounter::new()).observed(), &laws);
    assert_eq!(laws.len(), 10);
    assert!(
        laws.iter().all(|&law| report.verdict(law) == Holds && report.evidence(law).contains("no proof")),
        "{report}"
    );
}

#[test]
fn no_paper_model_fails_by_observation_a_law_that_it_keeps() {
    fn compare<M: Model + Clone>(model: M, laws: &[Law]) {
        let exact = Checker::new(model.clone()).laws(laws.to_vec()).pinned_seed(0).run();
        let observed = run(Live::new(|id| Wrapped::new(model.clone(), id)).observed(), laws);

        for &law in laws.iter().filter(|&&law| exact.verdict(law) == Holds) {
            assert_ne!(observed.verdict(law), Fails, "{observed}");
        }
    }
    let laws = paper_laws();
    compare(Counter::PLAIN, &laws);
    compare(Counter::WITH_TWICE, &laws);
    compare(Modulo(6), &laws);
    compare(Modulo(12), &laws);
    compare(Tuple(Modulo(2), Modulo(3)), &laws);
    compare(NonNegative, &laws);
    compare(GSet, &laws);
    compare(OrSet, &laws);
    compare(PnCounters, &laws);
    compare(PnLog, &laws);
    compare(TSet, &laws);
    compare(LogootUndo::NEVER_NEGATIVE, &laws);
    compare(LogootUndo::AT_MOST_ONCE, &laws);
    compare(UndoByMaximum, &laws);
    compare(UndoByParity, &laws);
}

#[test]
fn the_undo_of_an_or_set_is_seen_to_be_no_inverse() {
    let checker = Checker::new(Live::new(|id| Wrapped::new(OrSet, id)).observed()).laws([Law::Inverse]);
    let report = checker.pinned_seed(0).run();
    assert_eq!(report.verdict(Law::Inverse), Fails, "{report}");
}

#[test]
fn a_survey_answers_each_question_about_undo() {
    let answers = [
        ("stack-counter", [Holds, Holds, Holds, Holds]),
        ("or-set", [Holds, NotApplicable, Fails, Holds]),
        ("non-negative-counter", [Holds, NotApplicable, Holds, Fails]),
        ("logoot-undo", [Holds, NotApplicable, Holds, Fails]),
        ("g-set", [NotApplicable; 4]),
    ];
    for (name, expected) in answers {
        let survey = Bundled::named(name).unwrap().checker().pinned_seed(0).histories(500).survey_undo();
        let found = [survey.restores(), survey.redoes(), survey.is_neutral(), survey.survives_double_undo()];
        assert_eq!(found, expected, "{survey}");
        assert!(survey.to_string().lines().count() <= 24, "{survey}");
    }
}

/// An op that is made while an undone edit waits lets that edit in, and is no part of it.
#[test]
fn a_counter_that_refuses_is_neutral_all_the_same() {
    let checker = Bundled::named("non-negative-counter").unwrap().checker().laws([Law::UndoNeutrality]);
    let report = checker.pinned_seed(0).replicas(2).exhaustive(5).histories(0).run();
    assert_eq!(report.verdict(Law::UndoNeutrality), Holds, "{report}");
}
