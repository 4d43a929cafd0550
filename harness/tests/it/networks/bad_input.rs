//! Peers that break the rules get an error that names the cause.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crdtcheck::network::{Boot, Disk, Network, Peer};
use crdtcheck::{Choices, Law, ReplicaId, Subject};

use super::assert_says_all;
use super::faults::seeded;
use super::peers::{Recipe, Sending};

#[derive(Clone, Copy, PartialEq)]
enum Vice {
    Silent,
    PollsForEver,
    DoublesMessages,
    FillsItsDisk,
    Random,
    PanicsOnReceive,
}

struct Unruly {
    vice: Vice,
    disk: Disk,
    outbox: Option<String>,
    shown: u64,
}

fn unruly(vice: Vice) -> Network<impl Fn(Boot) -> Unruly + Sync> {
    Network::new(move |boot: Boot| Unruly { vice, disk: boot.disk(), outbox: None, shown: 0 })
}

impl Peer for Unruly {
    type Message = String;
    type Value = u64;

    fn edit(&mut self, _: &mut Choices) -> Option<String> {
        static SHARED: AtomicU64 = AtomicU64::new(1);
        self.shown = if self.vice == Vice::Random { SHARED.fetch_add(1, Ordering::Relaxed) } else { 1 };
        self.outbox = Some("x".to_owned());
        (0..).take_while(|_| self.vice == Vice::FillsItsDisk).for_each(|_: u64| self.disk.put("again", &[0; 100]));
        Some("edit".to_owned())
    }
    fn poll(&mut self, _: ReplicaId) -> Option<String> {
        match self.vice {
            Vice::Silent => None,
            Vice::PollsForEver => self.outbox.clone(),
            _ => self.outbox.take(),
        }
    }
    fn receive(&mut self, _: ReplicaId, message: &String) {
        assert!(self.vice != Vice::PanicsOnReceive, "no room");
        self.shown = self.shown.max(1);
        self.outbox = (self.vice == Vice::DoublesMessages).then(|| message.repeat(2));
    }
    fn value(&self) -> u64 {
        self.shown
    }
}

fn complaint(subject: impl Subject) -> String {
    seeded(subject).replicas(2).histories(60).try_check().unwrap_err().to_string()
}

#[test]
fn each_vice_is_named() {
    assert_says_all(
        complaint(unruly(Vice::Silent)),
        &["The network never sent a message", "`poll` returned `None` every time"],
    );
    assert_says_all(
        complaint(unruly(Vice::PollsForEver)),
        &["`poll` never returns `None`", "remember what it has sent"],
    );
    assert_says_all(
        complaint(unruly(Vice::DoublesMessages).message_size_limit(20_000)),
        &["more than 20000 bytes", "message_size_limit"],
    );
    assert_says_all(
        complaint(unruly(Vice::FillsItsDisk).disk_size_limit(20_000)),
        &["more than 20000 bytes", "disk_size_limit"],
    );
}

#[test]
fn a_network_need_not_be_deterministic() {
    let report = seeded(unruly(Vice::Random)).laws([Law::Quiescence]).run();
    assert!(report.problems().is_empty() && report.verdict(Law::Quiescence) == crdtcheck::Verdict::Holds, "{report}");
}

#[test]
fn a_panic_while_everything_arrives_names_its_peer_and_its_message() {
    let error = seeded(unruly(Vice::PanicsOnReceive)).try_check().unwrap_err();
    let last = error.counterexample().unwrap().steps().next_back().unwrap().to_string();
    assert!(last.ends_with("it ends in `receive` at r1, of \"x\" from r0"), "{error}");
}

#[test]
fn a_disk_from_before_a_crash_is_refused() {
    let first_disks = Mutex::new([None, None]);
    let network = Network::new(|boot: Boot| {
        let disk: Disk = {
            let kept = &mut first_disks.lock().unwrap()[boot.id() as usize];
            kept.take_if(|_| boot.life() == 0);
            Disk::clone(kept.get_or_insert_with(|| boot.disk()))
        };
        Unruly { vice: Vice::Silent, shown: disk.keys().len() as u64, disk, outbox: None }
    });
    let error = seeded(network.crashes()).replicas(2).threads(1).laws([Law::Quiescence]).try_check().unwrap_err();
    assert_says_all(
        error,
        &["breaks a rule of the harness", "used after its peer had crashed", "anew from each `Boot`"],
    );
}

#[test]
fn the_limits_are_the_users() {
    let padded = Recipe { sending: Sending::Padded(300), ..Recipe::default() };
    seeded(padded.network()).histories(30).check();
    assert_says_all(complaint(padded.network().message_limit(200)), &["quiescence fails", "more than 200 messages"]);
    let slow = Recipe { sending: Sending::Gossip(130), ..Recipe::default() };
    let error = seeded(slow.network().round_limit(120)).histories(30).laws([Law::Convergence]).try_check().unwrap_err();
    assert_says_all(error, &["120 rounds", "raise `round_limit`"]);
    seeded(slow.network()).histories(30).check();
}
