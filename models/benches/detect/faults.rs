//! The faults: those planted in copies of crdts and crdt_tree, and those that libraries really have or had.

use std::time::Duration;

use crdt_kit::{AWMap, TextCrdt};
use crdtcheck::Law::{self, *};
use crdtcheck::{Delivery, Model, Replica, ReplicaId};
use crdtcheck_models::libraries::automerge::Automerge;
use crdtcheck_models::libraries::crdt_kit::Kit;
use crdtcheck_models::libraries::crdt_tree::MoveTree;
use crdtcheck_models::libraries::crdts::{v6, v7};
use crdtcheck_models::libraries::document::{Kind, Menu};
use crdtcheck_models::libraries::loro::Loro;
use crdtcheck_models::libraries::y_octo::Octo;
use crdtcheck_models::libraries::yrs::{v0_18, v0_25, v0_28};

use crate::peer::{self, Held};

/// The peer's search, from a delivery, a seed and a limit.
type Peer = Box<dyn Fn(Delivery, u64, Duration) -> Option<Duration>>;

pub struct Fault {
    pub name: String,
    /// The bundled model that has it.
    pub model: String,
    pub delivery: Delivery,
    /// All those of `check`, unless the library has other faults that would be found in its place.
    pub laws: Vec<Law>,
    /// Its library plays too few histories in three seconds, so a plain `check` gives it longer.
    pub is_slow: bool,
    /// The fewest ops that any search has shown a library's own fault in.
    pub smallest_known: Option<usize>,
    /// `None` where only an undo or a specification shows the fault, which the peer does not have.
    pub peer: Option<Peer>,
}

fn of_model(model: impl Model + Clone + 'static) -> Option<Peer> {
    Some(Box::new(move |delivery, seed, limit| peer::search(|id| Held::new(model.clone(), id), delivery, seed, limit)))
}

fn of_replica<R: Replica>(new: impl Fn(ReplicaId) -> R + 'static) -> Option<Peer> {
    Some(Box::new(move |delivery, seed, limit| peer::search(&new, delivery, seed, limit)))
}

fn of_menu<R: Replica + 'static>(new: fn(ReplicaId, Menu) -> R, menu: Menu) -> Option<Peer> {
    of_replica(move |id| new(id, menu))
}

pub fn planted() -> Vec<Fault> {
    let rows = include_str!("planted.tsv").lines().filter(|line| !line.starts_with('#'));
    let fault = |row: &str| {
        let fields: Vec<&str> = row.split('\t').collect();
        let peer = match fields[1] {
            "crdts-orswot" => of_model(v7::Root::<v7::Orswot>::default()),
            "crdts-mvreg" => of_model(v7::Root::<v7::MvReg>::default()),
            "crdt-tree" => of_replica(MoveTree::new),
            _ => of_model(v7::List),
        };
        let delivery: Delivery = fields[2].parse().expect("a delivery");
        // Without causal delivery a remove takes more than its author saw, so the plain meaning does not hold.
        let laws = if delivery == Delivery::FIFO { vec![Convergence, Merge] } else { Law::EXPECTED.to_vec() };
        Fault {
            name: fields[0].to_owned(),
            model: fields[1].to_owned(),
            delivery,
            laws,
            is_slow: false,
            smallest_known: None,
            peer,
        }
    };
    rows.map(fault).collect()
}

pub fn real() -> Vec<Fault> {
    let (causal, unordered) = (Delivery::CAUSAL, Delivery::UNORDERED);
    let (map, nested) = (Menu::new(Kind::Map, &[]), Menu::new(Kind::Map, &[Kind::Map]));
    let mut tenths = Menu::new(Kind::Counter, &[]);
    tenths.amounts = &[0.1, 0.2, 0.3];
    let rows = [
        ("crdts-map-mvreg", Convergence, 3, causal, of_model(v7::Map::<v7::MvReg>::under(causal))),
        ("crdts-map-orswot", Convergence, 3, Delivery::FIFO, of_model(v7::Map::<v7::Orswot>::under(Delivery::FIFO))),
        ("crdts-6-list", Specification, 3, causal, of_model(v6::List)),
        ("yrs-0-18-map", Convergence, 2, unordered, of_menu(v0_18::Yrs::new, map)),
        ("yrs-0-25-nested-map", Convergence, 3, causal, of_menu(v0_25::Yrs::new, nested)),
        ("yrs-map", Convergence, 3, unordered, of_menu(v0_28::Yrs::new, map)),
        ("yrs-map", UndoRestores, 4, causal, None),
        ("yrs-text", UndoRestores, 6, causal, None),
        ("loro-counter-fractions", Convergence, 2, causal, of_menu(Loro::new, tenths)),
        ("loro-tree", UndoRestores, 4, causal, None),
        ("loro-text-one-manager", UndoRestores, 3, causal, None),
        ("loro-list", Invariant, 5, causal, None),
        ("automerge-list", Convergence, 5, causal, of_menu(Automerge::new, Menu::new(Kind::List, &[Kind::Counter]))),
        ("automerge-nested", Invariant, 3, causal, None),
        ("automerge-0-5-versions", Invariant, 2, causal, None),
        ("automerge-0-5-versions", Convergence, 3, causal, None),
        ("y-octo-map", Convergence, 2, causal, of_menu(Octo::new, map)),
        ("y-octo-text", Convergence, 2, causal, of_menu(Octo::new, Menu::new(Kind::Text, &[]))),
        ("crdt-kit-map", Convergence, 2, causal, of_replica(Kit::<AWMap<char, usize>>::new)),
        ("crdt-kit-text", Convergence, 2, causal, of_replica(Kit::<TextCrdt>::new)),
        ("crdt-kit-or-set", Compaction, 2, causal, None),
        ("crdt-tree-truncated", Compaction, 1, causal, None),
    ];
    let fault = |(model, law, ops, delivery, peer): (&str, Law, usize, Delivery, Option<Peer>)| Fault {
        name: format!("{model}, {law}"),
        model: model.to_owned(),
        delivery,
        laws: vec![law],
        is_slow: model.starts_with("loro") || model.starts_with("automerge"),
        smallest_known: Some(ops),
        peer,
    };
    rows.into_iter().map(fault).chain(of_networks()).collect()
}

/// The peer has no network, so these have no figure of its.
fn of_networks() -> impl Iterator<Item = Fault> {
    const RIGHT: [&str; 8] =
        ["sync", "sync-gossip", "rows", "daemon", "automerge-sync", "y-sync", "y-sync-large-ids", "loro-sync"];
    let wrong = crdtcheck_models::protocols().into_iter().filter(|model| !RIGHT.contains(&model.name));
    wrong.map(|model| Fault {
        name: format!("network {}", model.name),
        model: model.name.to_owned(),
        delivery: Delivery::CAUSAL,
        laws: Law::EXPECTED.to_vec(),
        is_slow: model.name.starts_with("automerge"),
        smallest_known: None,
        peer: None,
    })
}
