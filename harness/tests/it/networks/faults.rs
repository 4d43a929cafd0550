//! What each fault may do, what it may not, and how it is told.

use crdtcheck::network::{Boot, Disk, Network, Peer, Topology};
use crdtcheck::{Checker, Choices, Law, ReplicaId, StepKind, Subject, Verdict};

use super::assert_says_all;
use super::peers::{Fault, Recipe, Storing};

pub fn seeded<S: Subject>(subject: S) -> Checker<S> {
    Checker::new(subject).pinned_seed(0).histories(600).max_ops(6).without_files()
}

/// Sends 1, 2, 3 over each connection, and objects if they come in any other way.
#[derive(Default)]
struct Counting {
    id: ReplicaId,
    sent: [u8; 4],
    got: [Vec<u8>; 4],
    met: Vec<ReplicaId>,
    links: Option<Topology>,
}

impl Peer for Counting {
    type Message = u8;
    type Value = ();

    fn edit(&mut self, _: &mut Choices) -> Option<String> {
        Some("nothing".to_owned())
    }
    fn connected(&mut self, to: ReplicaId) {
        (self.sent[to as usize], self.got[to as usize]) = (0, Vec::new());
        self.met.push(to);
    }
    fn poll(&mut self, to: ReplicaId) -> Option<u8> {
        let sent = Some(&mut self.sent[to as usize]).filter(|sent| **sent < 3)?;
        *sent += 1;
        Some(*sent)
    }
    fn receive(&mut self, from: ReplicaId, number: &u8) {
        self.got[from as usize].push(*number);
    }
    fn value(&self) {}
    fn invariant(&self) -> Result<(), String> {
        let is_linked = |other: &ReplicaId| match self.links {
            Some(Topology::Star) => self.id == 0 || *other == 0,
            Some(Topology::Line) => self.id.abs_diff(*other) == 1,
            _ => true,
        };
        match self.got.iter().find(|got| ![1, 2, 3].starts_with(got)) {
            Some(got) => Err(format!("got {got:?}")),
            None if self.met.iter().all(is_linked) => Ok(()),
            None => Err("met a stranger".to_owned()),
        }
    }
}

#[test]
fn a_link_is_reliable_and_in_order_unless_it_is_lossy() {
    let network = || Network::new(|_| Counting::default()).crashes();
    assert_eq!(seeded(network()).laws([Law::Invariant]).run().verdict(Law::Invariant), Verdict::Holds);
    for (kind, words) in
        [(StepKind::Lose, "is lost"), (StepKind::Repeat, "a copy stays"), (StepKind::Deliver, "out of order")]
    {
        let is_another = move |step: crdtcheck::Step<'_>| match step.kind() {
            StepKind::Lose | StepKind::Repeat => step.kind() != kind,
            _ => kind != StepKind::Deliver && step.to_string().contains("out of order"),
        };
        let checker = seeded(network().lossy()).histories(5_000).laws([Law::Invariant]);
        let report = checker.ignore(move |found| found.steps().any(is_another)).run();
        let found = report.counterexample(Law::Invariant).unwrap_or_else(|| panic!("{report}"));
        assert!(found.steps().any(|step| step.to_string().contains(words)), "{found}");
        assert_says_all(found, &["0 edits and 1 fault on 2 peers"]);
    }
}

#[test]
fn a_topology_has_just_its_own_links() {
    for topology in [Topology::Mesh, Topology::Star, Topology::Line] {
        for expected in [Topology::Star, Topology::Line] {
            let network = Network::new(move |boot: Boot| Counting {
                id: boot.id(),
                links: Some(expected),
                ..Counting::default()
            });
            let report = seeded(network.topology(topology)).replicas(4).histories(40).laws([Law::Invariant]).run();
            assert_eq!(report.verdict(Law::Invariant) == Verdict::Holds, topology == expected, "{report}");
        }
    }
}

/// An edit writes "a", "b" and "c", and syncs. It objects to one disk at its start.
struct Writer {
    disk: Disk,
    found: String,
    unwanted: &'static str,
}

impl Peer for Writer {
    type Message = ();
    type Value = ();

    fn edit(&mut self, _: &mut Choices) -> Option<String> {
        self.disk.keys().is_empty().then(|| {
            ["a", "b", "c"].into_iter().for_each(|key| self.disk.put(key, &[]));
            self.disk.sync();
            "write".to_owned()
        })
    }
    fn poll(&mut self, _: ReplicaId) -> Option<()> {
        None
    }
    fn receive(&mut self, _: ReplicaId, (): &()) {}
    fn value(&self) {}
    fn invariant(&self) -> Result<(), String> {
        if self.found == self.unwanted { Err("that disk".to_owned()) } else { Ok(()) }
    }
}

#[test]
fn a_crash_within_a_call_keeps_any_prefix_of_its_writes_and_nothing_else() {
    for (unwanted, lost) in
        [("a", Some("put \"b\", put \"c\"")), ("ab", Some("put \"c\"")), ("b", None), ("ac", None), ("bc", None)]
    {
        let network =
            Network::new(move |boot: Boot| Writer { disk: boot.disk(), found: boot.disk().keys().concat(), unwanted });
        let report = seeded(network.crashes()).laws([Law::Invariant]).run();
        let crash = report.counterexample(Law::Invariant).map(|found| found.steps().next_back().unwrap().to_string());
        assert_eq!(
            crash,
            lost.map(|lost| format!("r0 crashes before its edit has returned, and restarts, without {lost}"))
        );
    }
}

#[test]
fn a_save_that_promised_is_held_to_it_and_drop_cannot_help() {
    let recipe = Recipe { storing: Storing::Through, crashes: true, ..Recipe::default() };
    let error = seeded(Recipe { fault: Some(Fault::SyncsInDrop), ..recipe }.network()).try_check().unwrap_err();
    let kinds: Vec<StepKind> = error.counterexample().unwrap().steps().map(|step| step.kind()).collect();
    assert_eq!(kinds[..4], [StepKind::Edit, StepKind::Save, StepKind::Crash, StepKind::Heal]);
    assert_says_all(error, &["no-lost-edit fails", "r0 showed it when its save promised"]);
    seeded(recipe.network()).check();
}

#[test]
fn a_pass_says_what_was_exercised() {
    let line = seeded(Recipe { crashes: true, ..Recipe::default() }.network()).try_check().unwrap();
    assert_says_all(
        &line,
        &[
            "quiescence hold in 600 random histories, with",
            " cuts, ",
            " crashes, 0 saves and ",
            "no peer ever wrote to its disk",
        ],
    );
    assert!(
        line.ends_with("not exercised: invariant, durability, no-resurrection")
            && !line.contains(" 0 crashes")
            && !line.contains(" 0 tokens"),
        "{line}"
    );
    let line =
        seeded(Recipe { storing: Storing::Through, crashes: true, ..Recipe::default() }.network()).try_check().unwrap();
    assert!(!line.contains("ever wrote") && !line.contains(" 0 saves"), "{line}");
}

#[test]
fn an_endless_exchange_is_shown_once() {
    let error = seeded(Recipe { fault: Some(Fault::Echoes), ..Recipe::default() }.network())
        .replicas(2)
        .try_check()
        .unwrap_err();
    let text = error.to_string();
    assert_says_all(
        &text,
        &["quiescence fails: the messages never stop", "This exchange repeats:", "more than 1,100 messages"],
    );
    assert!(
        text.matches("r0 to r1:").count() <= 2 && text.contains("r1 to r0:") && !text.contains("Also failing"),
        "{text}"
    );
}
