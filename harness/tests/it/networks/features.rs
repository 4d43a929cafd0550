//! A network is a subject like any other.

use std::cell::Cell;
use std::time::Duration;

use crdtcheck::network::{Boot, Network, Peer};
use crdtcheck::{Checker, Choices, FailureKind, Law, ReplicaId, Saved, Scenario, StepKind, Verdict};

use super::assert_says_all;
use super::faults::seeded;
use super::peers::{Fault, Recipe, Storing};
use crate::toys::{COUNTER, panic_of};

fn unsynced() -> Recipe {
    Recipe { storing: Storing::Through, crashes: true, fault: Some(Fault::SyncsInDrop), ..Recipe::default() }
}

const FILE: &str = r#"format = 4
law = "no-lost-edit"
network = true
replicas = 2

[[step]]
replica = 0
edit = "add Ⓐ"
choices = [0]

[[step]]
replica = 0
save = true

[[step]]
replica = 0
crash = { lost = 1 }

[[step]]
heal = true
"#;

#[test]
fn a_file_fails_while_the_bug_is_there_and_is_stale_where_it_cannot_happen() {
    let saved = Saved::from_bytes(FILE.as_bytes()).unwrap();
    assert_eq!(seeded(unsynced().network()).replay(&saved).unwrap().unwrap().op_count(), 1);
    assert!(seeded(Recipe { fault: None, ..unsynced() }.network()).replay(&saved).unwrap().is_none());
    let stale = seeded(Recipe { crashes: false, ..unsynced() }.network()).replay(&saved).unwrap_err();
    assert!(stale.is_stale() && stale.line() == Some(17), "{stale}");
    assert_says_all(Checker::new(COUNTER).replay(&saved).unwrap_err(), &["it is a history of a network"]);
    let other_menu = Recipe { has_wide_menu: true, ..unsynced() };
    let redrawn =
        Saved::from_bytes(FILE.replace("[0]", "[3]").replace("[[step]]\nheal = true", "").as_bytes()).unwrap();
    assert!(seeded(other_menu.network()).replay(&redrawn).unwrap().is_some());
    let unhealed = Saved::from_bytes(FILE.replace("[[step]]\nheal = true", "").as_bytes()).unwrap();
    assert!(seeded(Recipe { fault: None, ..unsynced() }.network()).replay(&unhealed).unwrap().is_none());
    for (old, new, cause) in [
        ("format = 4", "format = 2", "needs `format = 4`"),
        ("network = true", "", "\"save\" is unknown"),
        ("save = true", "reload = true", "\"reload\" is unknown"),
    ] {
        assert_says_all(Saved::from_bytes(FILE.replace(old, new).as_bytes()).unwrap_err(), &[cause]);
    }
}

#[test]
fn a_check_saves_its_failure_and_replays_it_first() {
    let folder = tempfile::tempdir().unwrap();
    let checker = seeded(unsynced().network()).save_in(folder.path());
    let report = checker.run();
    checker.saved(report.counterexample(Law::NoLostEdit).unwrap()).write_into(folder.path()).unwrap();
    assert_says_all(checker.try_check().unwrap_err(), &["Replayed from", "crashes"]);
}

#[test]
fn a_seed_gives_one_report_on_any_number_of_threads_and_exhaustive_claims_nothing() {
    let report = |threads| seeded(unsynced().network()).exhaustive(3).threads(threads).run();
    assert_eq!(report(1).to_string(), report(3).to_string());
    assert!(report(1).laws().all(|law| report(1).coverage(law).is_none()));
    assert_eq!(report(1).verdict(Law::UndoRestores), Verdict::NotApplicable);
    assert_eq!(Checker::new(COUNTER).laws([Law::Quiescence]).run().verdict(Law::Quiescence), Verdict::NotApplicable);
}

#[test]
fn an_ignored_failure_is_set_aside() {
    let checker = seeded(unsynced().network())
        .histories(100)
        .ignore(|found| found.steps().any(|step| step.kind() == StepKind::Save));
    assert_says_all(checker.try_check().unwrap(), &["set aside (no-lost-edit, durability)"]);
}

#[test]
fn scenarios_from_bytes_and_seeds_find_the_bug_and_spare_the_twin() {
    let mut choices = (0..).map(Choices::from_seed);
    let mut bytes = |_| Vec::from_iter((0..400).map(|_| choices.next().unwrap().below(256).unwrap() as u8));
    let from_bytes: Vec<Scenario> = (0..300).map(|seed| Scenario::from_bytes(&bytes(seed))).collect();
    for scenarios in [from_bytes, (0..300).map(|seed| Scenario::from_seed(seed, 8)).collect()] {
        let fails = |recipe: Recipe| {
            let checker = Checker::new(recipe.network());
            scenarios
                .iter()
                .map(|scenario| checker.run_scenario(scenario))
                .any(|report| report.laws().any(|law| report.verdict(law) == Verdict::Fails))
        };
        assert!(fails(unsynced()) && !fails(Recipe { fault: None, ..unsynced() }));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Quirk {
    TrustsItsClock,
    /// A message is applied when the value is read, and only the last one is kept until then.
    AppliesOnRead,
    AbortsOnSecondMessage,
    HangsOnSecondMessage,
}

/// A register of a time, in which the highest wins. Each edit is sent to peer 1 by itself.
struct Odd {
    quirk: Quirk,
    is_writer: bool,
    written: Vec<u64>,
    sent: usize,
    highest: Cell<u64>,
    unread: Cell<Option<u64>>,
    has_gone_back: bool,
}

fn odd(quirk: Quirk) -> Checker<Network<impl Fn(Boot) -> Odd + Sync>> {
    let start = move |boot: Boot| {
        let (written, sent, highest, unread, has_gone_back) = Default::default();
        Odd { quirk, is_writer: boot.id() == 0, written, sent, highest, unread, has_gone_back }
    };
    seeded(Network::new(start)).replicas(2)
}

impl Peer for Odd {
    type Message = u64;
    type Value = u64;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        self.is_writer.then(|| {
            let time =
                if self.quirk == Quirk::TrustsItsClock { crdtcheck::now() } else { 2 - u64::from(choices.flip()) };
            self.has_gone_back |= self.quirk == Quirk::TrustsItsClock && time < self.highest.get();
            self.highest.set(self.highest.get().max(time));
            self.written.push(time);
            format!("write {time}")
        })
    }
    fn connected(&mut self, _: ReplicaId) {
        self.sent = 0;
    }
    fn poll(&mut self, _: ReplicaId) -> Option<u64> {
        self.written.get(self.sent).copied().inspect(|_| self.sent += 1)
    }
    fn receive(&mut self, _: ReplicaId, time: &u64) {
        match self.quirk {
            Quirk::AppliesOnRead => return self.unread.set(Some(*time)),
            Quirk::AbortsOnSecondMessage if *time < self.highest.get() => std::process::abort(),
            Quirk::HangsOnSecondMessage if *time < self.highest.get() => std::thread::sleep(Duration::from_secs(60)),
            _ => {}
        }
        self.highest.set(self.highest.get().max(*time));
    }
    fn value(&self) -> u64 {
        self.highest.set(self.highest.get().max(self.unread.take().unwrap_or(0)));
        self.highest.get()
    }
    fn invariant(&self) -> Result<(), String> {
        if self.has_gone_back { Err("a write is older than the one before".to_owned()) } else { Ok(()) }
    }
}

#[test]
fn clocks_are_skewed_once_a_peer_reads_one() {
    let report = odd(Quirk::TrustsItsClock).run();
    assert!(
        report.counterexample(Law::Invariant).unwrap().steps().any(|step| step.kind() == StepKind::Clock),
        "{report}"
    );
}

#[test]
fn a_read_with_an_effect_hides_nothing() {
    let report = odd(Quirk::AppliesOnRead).run();
    let found = report.counterexample(Law::Convergence).unwrap();
    assert!(found.op_count() == 2 && found.is_deterministic() && found.kind() == FailureKind::Difference, "{report}");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn an_abort_and_a_hang_get_their_histories_in_isolation() {
    for (quirk, words) in
        [(Quirk::AbortsOnSecondMessage, "the subject crashes"), (Quirk::HangsOnSecondMessage, "the subject hangs")]
    {
        let message = panic_of(|| odd(quirk).hang_limit(Duration::from_millis(500)).isolated().check());
        assert_says_all(message, &[words, "2 edits and 0 faults on 2 peers", "write 2", "write 1"]);
    }
}
