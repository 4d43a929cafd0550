//! Mistakes that only a harsh world shows, each beside its right twin, under the default settings.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crdtcheck::network::{Boot, Network, Peer, Topology};
use crdtcheck::{Checker, Choices, Counterexample, Law, ReplicaId, Saved, Subject};

use super::assert_says_all;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Trait {
    Plain,
    /// It takes its random number for an id, and one id in 64 makes it deaf.
    RefusesSomeIds,
    Saves,
    SavesNothing,
    /// It gives up for good on a neighbour whose link has been down for so many ticks.
    GivesUpAfter(u32),
    /// It sends only once in so many ticks.
    PollsEvery(u32),
    StoresEvery(u32),
    /// It sends once on each connection, and then hangs up if it has more to say, or does not.
    SendsOnce {
        hangs_up: bool,
    },
    /// Peer 0 makes no edit and shows nothing, and says that it is a relay or does not.
    Hub {
        says_so: bool,
    },
}

/// Sends its set of letters whenever a neighbour may lack some.
struct Letters {
    how: Trait,
    boot: Boot,
    letters: BTreeSet<char>,
    sent: BTreeMap<ReplicaId, usize>,
    ticks: u32,
    /// The tick at which each link that is down was cut.
    cut_at: BTreeMap<ReplicaId, u32>,
}

fn letters(how: Trait) -> Network<impl Fn(Boot) -> Letters + Sync> {
    Network::new(move |boot| Letters::open(how, boot))
}

impl Letters {
    fn open(how: Trait, boot: Boot) -> Self {
        let stored = String::from_utf8(boot.disk().get("letters").unwrap_or_default()).unwrap();
        Self { how, boot, letters: stored.chars().collect(), sent: BTreeMap::new(), ticks: 0, cut_at: BTreeMap::new() }
    }

    fn is_hub(&self) -> bool {
        matches!(self.how, Trait::Hub { .. }) && self.boot.id() == 0
    }

    fn write(&self) {
        self.boot.disk().put("letters", String::from_iter(&self.letters).as_bytes());
    }

    fn store(&self) {
        self.write();
        self.boot.disk().sync();
    }
}

impl Peer for Letters {
    type Message = BTreeSet<char>;
    type Value = BTreeSet<char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        if self.is_hub() {
            return None;
        }
        let letter = choices.token();
        self.letters.insert(letter);
        Some(format!("add {letter}"))
    }
    fn poll(&mut self, to: ReplicaId) -> Option<BTreeSet<char>> {
        if self.cut_at.contains_key(&to)
            || matches!(self.how, Trait::PollsEvery(period) if self.ticks % period != period - 1)
        {
            return None;
        }
        if matches!(self.how, Trait::SendsOnce { .. }) && self.sent.contains_key(&to) {
            return None;
        }
        (self.sent.insert(to, self.letters.len()) != Some(self.letters.len())).then(|| self.letters.clone())
    }
    fn receive(&mut self, _: ReplicaId, letters: &BTreeSet<char>) {
        if self.how != Trait::RefusesSomeIds || !self.boot.seed().is_multiple_of(64) {
            self.letters.extend(letters);
        }
    }
    fn disconnected(&mut self, to: ReplicaId) {
        self.sent.remove(&to);
        self.cut_at.entry(to).or_insert(self.ticks);
    }
    fn connected(&mut self, to: ReplicaId) {
        let is_given_up = |cut_at| matches!(self.how, Trait::GivesUpAfter(ticks) if self.ticks - cut_at >= ticks);
        self.cut_at.retain(|&peer, &mut cut_at| peer != to || is_given_up(cut_at));
    }
    fn hangs_up(&mut self, to: ReplicaId) -> bool {
        self.how == Trait::SendsOnce { hangs_up: true } && self.sent.get(&to) != Some(&self.letters.len())
    }
    fn tick(&mut self) {
        self.ticks += 1;
        if matches!(self.how, Trait::StoresEvery(period) if self.ticks.is_multiple_of(period)) {
            self.store();
        }
    }
    fn save(&mut self) -> bool {
        if self.how == Trait::Saves {
            self.store();
        }
        matches!(self.how, Trait::Saves | Trait::SavesNothing)
    }
    fn is_relay(&self) -> bool {
        self.is_hub() && self.how == Trait::Hub { says_so: true }
    }
    fn value(&self) -> BTreeSet<char> {
        if self.is_hub() { BTreeSet::new() } else { self.letters.clone() }
    }
}

fn checker<S: Subject>(subject: S) -> Checker<S> {
    Checker::new(subject).pinned_seed(0).histories(600).max_ops(6).without_files()
}

#[track_caller]
fn passes(subject: impl Subject) -> String {
    checker(subject).try_check().unwrap_or_else(|error| panic!("{error}"))
}

/// The failure, and its file, which must fail too.
#[track_caller]
fn fails(subject: impl Subject, law: Law) -> (Counterexample, String) {
    let checker = checker(subject).laws([law]);
    let report = checker.run();
    let found = report.counterexample(law).unwrap_or_else(|| panic!("{report}")).clone();
    let file = checker.saved(&found).to_string();
    assert!(checker.replay(&Saved::from_bytes(file.as_bytes()).unwrap()).unwrap().is_some(), "{file}");
    (found, file)
}

#[test]
fn random_numbers_differ_between_histories_and_a_file_keeps_its_own() {
    passes(letters(Trait::Plain));
    let (found, file) = fails(letters(Trait::RefusesSomeIds), Law::Convergence);
    assert!(found.is_deterministic());
    assert_says_all(file, &["format = 5", "seed = "]);
}

#[test]
fn peers_that_save_crash_by_default() {
    assert!(!passes(letters(Trait::Saves)).contains(" 0 crashes"));
    fails(letters(Trait::SavesNothing), Law::NoLostEdit);
    assert!(passes(letters(Trait::SavesNothing).without_crashes()).contains(" 0 crashes"));
}

#[test]
fn no_law_compares_a_relay() {
    assert!(passes(letters(Trait::Hub { says_so: true }).topology(Topology::Star)).contains("convergence, "));
    fails(letters(Trait::Hub { says_so: false }).topology(Topology::Star), Law::Convergence);
}

#[test]
fn one_peer_tests_a_store_alone() {
    let alone = |how| checker(letters(how)).replicas(1).try_check();
    assert!(alone(Trait::Saves).unwrap().contains("durability"));
    assert!(alone(Trait::SavesNothing).unwrap_err().counterexample().is_some());
}

/// Stores its letters only when it shuts down, and syncs them or does not.
struct Closing(Letters, bool);

impl Peer for Closing {
    type Message = BTreeSet<char>;
    type Value = BTreeSet<char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        self.0.edit(choices)
    }
    fn poll(&mut self, to: ReplicaId) -> Option<BTreeSet<char>> {
        self.0.poll(to)
    }
    fn receive(&mut self, from: ReplicaId, letters: &BTreeSet<char>) {
        self.0.receive(from, letters);
    }
    fn connected(&mut self, to: ReplicaId) {
        self.0.connected(to);
    }
    fn disconnected(&mut self, to: ReplicaId) {
        self.0.disconnected(to);
    }
    fn shutdown(&mut self) {
        self.0.write();
        if self.1 {
            self.0.boot.disk().sync();
        }
    }
    fn value(&self) -> BTreeSet<char> {
        self.0.value()
    }
}

#[test]
fn a_shutdown_promises_what_a_save_does() {
    let closing = |syncs| Network::new(move |boot| Closing(Letters::open(Trait::Plain, boot), syncs));
    assert!(passes(closing(true)).contains("durability and quiescence hold"));
    let (found, file) = fails(closing(false), Law::NoLostEdit);
    assert_says_all(found, &["shuts down", "restarts, without put"]);
    assert_says_all(file, &["format = 5", "shutdown = true"]);
}

#[test]
fn a_long_silence_shows_a_peer_that_gives_up() {
    let (found, file) = fails(letters(Trait::GivesUpAfter(28)).without_crashes(), Law::Convergence);
    assert_says_all(found, &["40 rounds of ticks pass in silence"]);
    assert_says_all(file, &["silence = { seconds = 40 }"]);
}

#[test]
fn peers_that_poll_seldom_get_longer_unless_the_user_has_set_a_limit() {
    let polling = || letters(Trait::PollsEvery(300)).without_crashes();
    checker(polling()).histories(60).check();
    fails(polling().round_limit(120), Law::Convergence);
}

/// Peer 0 has so many rows at first. It sends one more at each tick, or for ever the same.
struct Trickle {
    rows: u32,
    sent: BTreeMap<ReplicaId, u32>,
    ticks: u32,
    is_stuck: bool,
}

impl Peer for Trickle {
    type Message = u32;
    type Value = u32;

    fn edit(&mut self, _: &mut Choices) -> Option<String> {
        self.rows += 1;
        Some("add a row".to_owned())
    }
    fn poll(&mut self, to: ReplicaId) -> Option<u32> {
        let rows = self.rows.min(if self.is_stuck { 1 } else { self.ticks });
        (self.sent.insert(to, self.ticks) != Some(self.ticks)).then_some(rows)
    }
    fn receive(&mut self, _: ReplicaId, rows: &u32) {
        self.rows = self.rows.max(*rows);
    }
    fn tick(&mut self) {
        self.ticks += 1;
    }
    fn value(&self) -> u32 {
        self.rows
    }
}

#[test]
fn a_sync_that_outlasts_our_limit_is_undecided_while_it_makes_progress() {
    let trickling = |rows, is_stuck| {
        let start = move |boot: Boot| Trickle {
            rows: if boot.id() == 0 { rows } else { 0 },
            sent: BTreeMap::new(),
            ticks: 0,
            is_stuck,
        };
        Network::new(start)
    };
    checker(trickling(900, false)).histories(60).check();
    let error = checker(trickling(5_000, false)).histories(60).try_check().unwrap_err();
    assert!(error.counterexample().is_none());
    assert_says_all(error, &["Convergence is undecided", "`round_limit`"]);
    fails(trickling(5_000, false).round_limit(200), Law::Convergence);
    fails(trickling(900, true), Law::Convergence);
}

#[test]
fn an_autosave_has_to_come_in_time() {
    let storing_every = |ticks| letters(Trait::StoresEvery(ticks)).autosave(Duration::from_secs(5));
    passes(storing_every(5));
    let (found, _) = fails(storing_every(6), Law::NoLostEdit);
    assert_says_all(found, &["for as long as an autosave may take"]);
}

#[test]
fn a_peer_can_close_a_link() {
    passes(letters(Trait::SendsOnce { hangs_up: true }));
    fails(letters(Trait::SendsOnce { hangs_up: false }), Law::Convergence);
}

/// Its sixth save is one too many.
struct WearsOut(u32);

impl Peer for WearsOut {
    type Message = ();
    type Value = ();

    fn edit(&mut self, _: &mut Choices) -> Option<String> {
        Some("edit".into())
    }
    fn poll(&mut self, _: ReplicaId) -> Option<()> {
        None
    }
    fn receive(&mut self, _: ReplicaId, (): &()) {}
    fn save(&mut self) -> bool {
        self.0 += 1;
        true
    }
    fn invariant(&self) -> Result<(), String> {
        if self.0 < 6 { Ok(()) } else { Err("worn out".into()) }
    }
    fn value(&self) {}
}

#[test]
fn a_run_of_equal_steps_is_drawn_once() {
    let report = checker(Network::new(|_| WearsOut(0))).replicas(1).laws([Law::Invariant]).run();
    let text = report.counterexample(Law::Invariant).unwrap().to_string();
    assert!(text.matches("r0 saves").count() == 2 && text.contains("(the same, 4 more times)"), "{text}");
}
