//! The designs as peers, which send and store all their ops.

use std::collections::BTreeSet;

use crdtcheck::network::{Boot, Network, Peer, Topology};
use crdtcheck::{Checker, Choices, Law, ReplicaId, Report, Subject, Verdict};

use super::designs::{Design, Edit, Fault, Id, Node, Ops};
use super::{assert_right, found_in};
use crate::networks::assert_says_all;

/// More than any history has.
const PEERS: u32 = 64;

#[derive(Clone, Copy, Debug, Default)]
struct Manner {
    topology: Topology,
    /// It sends only at every so many ticks, so that peers may agree before they have spoken.
    gossips: Option<u32>,
    /// An edit shows only once a neighbour has sent it back.
    waits_for_echo: bool,
    /// It writes each op as it comes, and not only when it is asked to save.
    writes_through: bool,
    crashes: bool,
    has_backups: bool,
}

struct Device {
    design: Design,
    manner: Manner,
    boot: Boot,
    ops: Ops,
    unconfirmed: Ops,
    /// The peers that have had all that it has.
    told: BTreeSet<ReplicaId>,
    ticks: u32,
}

fn network(design: Design, manner: Manner) -> impl Subject {
    let open = move |boot: Boot| {
        let stored = boot.disk().keys().into_iter().map(|key| boot.disk().get(&key).unwrap());
        let ops = stored.map(|op| serde_json::from_slice::<(Id, Edit)>(&op).unwrap()).collect();
        let told = (0..PEERS).filter(|_| manner.gossips.is_some()).collect();
        Device { design, manner, boot, ops, unconfirmed: Ops::new(), told, ticks: 0 }
    };
    let network = Network::new(open).topology(manner.topology).round_limit(20);
    match (manner.crashes, manner.has_backups) {
        (false, _) => network.without_crashes(),
        (true, false) => network.crashes(),
        (true, true) => network.backups(),
    }
}

impl Device {
    fn has(&self, fault: Fault) -> bool {
        self.design.fault == Some(fault)
    }

    fn changed(&mut self) {
        if self.manner.gossips.is_none() {
            self.told.clear();
        }
        if self.manner.writes_through {
            self.write(self.ops.iter());
        }
    }

    fn write<'a>(&self, ops: impl Iterator<Item = (&'a Id, &'a Edit)>) {
        for op in ops.filter(|(id, _)| self.boot.disk().get(&format!("{id:?}")).is_none()) {
            self.boot.disk().put(&format!("{:?}", op.0), &serde_json::to_vec(&op).unwrap());
        }
    }
}

impl Peer for Device {
    type Message = Ops;
    type Value = Vec<Node>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        // Until its last edit shows, the next would get the same id.
        if !self.unconfirmed.is_empty() {
            return None;
        }
        let (id, edit) = self.design.edit(&self.ops, self.boot.id() + PEERS * self.boot.life(), choices)?;
        let words = format!("{edit:?}");
        match edit {
            Edit::Delete(node, _) if self.has(Fault::NoTombstones) => _ = self.ops.remove(&node),
            _ if self.manner.waits_for_echo => _ = self.unconfirmed.insert(id, edit),
            _ => _ = self.ops.insert(id, edit),
        }
        if self.manner.waits_for_echo && words.starts_with("Delete") {
            choices.discards();
        }
        self.changed();
        Some(words)
    }

    fn connected(&mut self, to: ReplicaId) {
        if self.manner.gossips.is_none() {
            self.told.remove(&to);
        }
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Ops> {
        if !self.told.insert(to) {
            return None;
        }
        let mut ops = self.ops.clone();
        ops.extend(if self.has(Fault::SendsOnce) {
            std::mem::take(&mut self.unconfirmed)
        } else {
            self.unconfirmed.clone()
        });
        for (&id, edit) in self.ops.iter().filter(|_| self.has(Fault::TakesNeighbour)) {
            if let Edit::Delete(node, saw) = edit
                && let Some((&before, _)) = self.ops.range(..node).next_back()
            {
                ops.insert((id.0, id.1 + PEERS), Edit::Delete(before, saw.clone()));
            }
        }
        Some(ops)
    }

    fn receive(&mut self, _: ReplicaId, ops: &Ops) {
        self.unconfirmed.retain(|id, _| !ops.contains_key(id));
        if ops.keys().any(|id| !self.ops.contains_key(id)) {
            self.ops.extend(ops.clone());
            self.changed();
        }
    }

    fn tick(&mut self) {
        self.ticks += 1;
        if self.has(Fault::SavesLate) {
            self.write(self.ops.iter());
            self.boot.disk().sync();
        }
        if self.manner.gossips.is_some_and(|every| self.ticks.is_multiple_of(every)) {
            self.told.clear();
        }
    }

    fn save(&mut self) -> bool {
        let deleted =
            self.ops.values().filter_map(|edit| if let Edit::Delete(node, _) = edit { Some(node) } else { None });
        let last_deleted = deleted.max();
        let is_left_out = |id: &Id, edit: &Edit| match self.design.fault {
            Some(Fault::SaveForgetsTicks) => matches!(edit, Edit::Tick(_)),
            Some(Fault::SaveForgetsDeletes) => matches!(edit, Edit::Delete(..)),
            Some(Fault::PurgesTooMuch) => Some(id) <= last_deleted,
            fault => fault == Some(Fault::SavesLate),
        };
        self.write(self.ops.iter().filter(|(id, edit)| !is_left_out(id, edit)));
        self.boot.disk().sync();
        true
    }

    fn value(&self) -> Vec<Node> {
        self.design.read(&self.ops)
    }
}

const LAWS: [Law; 5] = [Law::Convergence, Law::NoLostEdit, Law::NoDuplicate, Law::NoResurrection, Law::Durability];

pub fn right_one_holds(seed: u64, histories: usize) -> Report {
    let choices = &mut Choices::from_seed(!seed);
    let manner = Manner {
        topology: *choices.pick(&[Topology::Mesh, Topology::Star, Topology::Line]).unwrap(),
        gossips: *choices.pick(&[None, None, Some(1), Some(3)]).unwrap(),
        waits_for_echo: choices.below(6) == Some(0),
        writes_through: choices.flip(),
        crashes: choices.flip(),
        has_backups: choices.flip(),
    };
    let design = Design::any(choices);
    let checker = Checker::new(network(design, manner)).laws(LAWS).pinned_seed(seed).threads(1);
    let report = checker.histories(histories).max_ops(*choices.pick(&[5, 8, 12]).unwrap()).run();
    assert_right(&report, (seed, design, manner));
    report
}

#[test]
fn right_designs_hold() {
    let reports = Vec::from_iter((0..16).map(|seed| right_one_holds(seed, 60)));
    for law in LAWS {
        assert!(reports.iter().filter(|report| report.verdict(law) == Verdict::Holds).count() >= 4, "{law}");
    }
}

fn finds(design: Design, manner: Manner, fault: Fault, law: Law, edits: usize) -> String {
    let wrong = Checker::new(network(design.with(fault), manner)).pinned_seed(0).histories(1_000).max_ops(6);
    let found = found_in(wrong, network(design, manner), law);
    assert_eq!(found.op_count(), edits, "{found}");
    found.to_string()
}

#[test]
fn a_removal_that_leaves_no_tombstone_or_toggles_does_not_last() {
    for gossips in [None, Some(3)] {
        for (fault, edits) in [(Fault::NoTombstones, 2), (Fault::Toggles, 3)] {
            let text =
                finds(Design::default(), Manner { gossips, ..Manner::default() }, fault, Law::NoResurrection, edits);
            assert_says_all(text, &["what was removed comes back", "removed the token", "leaves no tombstone"]);
        }
    }
}

#[test]
fn a_removal_is_no_excuse_for_what_it_spared_at_its_author() {
    for deletes_discard in [false, true] {
        let design = Design { deletes_discard, ..Design::default() };
        let text = finds(design, Manner::default(), Fault::TakesNeighbour, Law::NoLostEdit, 3);
        assert_says_all(text, &["removed only", "at its author, which kept"]);
    }
}

#[test]
fn an_edit_that_its_author_has_yet_to_see_is_owed() {
    let manner = Manner { waits_for_echo: true, ..Manner::default() };
    let text = finds(Design::default(), manner, Fault::SendsOnce, Law::NoLostEdit, 1);
    assert_says_all(text, &["its effect was still to come", "`crdtcheck::excuse(token)`"]);
}

#[test]
fn a_save_must_keep_what_has_no_token_too() {
    let faults = [
        (Fault::SaveForgetsTicks, 2),
        (Fault::SaveForgetsDeletes, 2),
        (Fault::PurgesTooMuch, 3),
        (Fault::SavesLate, 1),
    ];
    for (gossips, (fault, edits)) in [Some(3), None].into_iter().cycle().zip(faults) {
        let (design, manner) =
            (Design { ticks: true, ..Design::default() }, Manner { gossips, crashes: true, ..Manner::default() });
        let text = finds(design, manner, fault, Law::Durability, edits);
        assert_says_all(text, &["what was saved does not survive a crash", "before the crashes", "What differs"]);
    }
}

#[test]
fn without_crashes_or_removals_their_laws_do_not_apply() {
    let report =
        Checker::new(network(Design::default(), Manner::default())).pinned_seed(0).histories(50).max_ops(1).run();
    let why = [Law::Durability, Law::NoResurrection].map(|law| (report.verdict(law), report.evidence(law)));
    assert_eq!(why, ["no peer crashed", "no edit removed a token"].map(|why| (Verdict::NotApplicable, why.to_owned())));
}
