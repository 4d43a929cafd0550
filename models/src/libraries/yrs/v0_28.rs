//! yrs 0.28, through `crdtcheck-adapters`.

#[path = "adapter.rs"]
mod adapter;
#[path = "copies.rs"]
mod copies;

use std::fmt::Debug;
use std::sync::LazyLock;

use ::yrs;
pub use adapter::Yrs;
use crdtcheck::{Refused, ReplicaId};
use crdtcheck_adapters::peers::{Direction, Peer, YrsPeer};
use yrs::updates::decoder::Decode;
use yrs::{ArrayPrelim, Doc, MapPrelim, OffsetKind, Options, Out, Transact, Update};

use crate::libraries::document::Kind;

type Start = <YrsPeer as Peer>::Start;

static MAP: LazyLock<Start> = LazyLock::new(|| start(|doc| _ = doc.get_or_insert_map("root")));
static LIST: LazyLock<Start> = LazyLock::new(|| start(|doc| _ = doc.get_or_insert_array("root")));
static TEXT: LazyLock<Start> = LazyLock::new(|| start(|doc| _ = doc.get_or_insert_text("root")));

fn start(get_root: fn(&Doc)) -> Start {
    YrsPeer::starting_state(|doc| {
        *doc =
            Doc::with_options(Options { offset_kind: OffsetKind::Utf16, ..Options::with_client_id(doc.client_id()) });
        get_root(doc);
    })
}

/// An invariant for an app: a copy of the document reads the same, whichever way its state has come.
pub(crate) fn copies_agree<Value: PartialEq + Debug>(doc: &Doc, read: fn(&Doc) -> Value) -> Result<(), String> {
    copies::demand_equal(doc, &read(doc), |update| -> Result<Value, Box<dyn std::error::Error>> {
        let copy = Doc::new();
        copy.transact_mut().apply_update(Update::decode_v1(update)?)?;
        Ok(read(&copy))
    })
}

/// The calls that the past releases have too.
struct Link(YrsPeer);

impl Link {
    fn open(id: ReplicaId, root: Kind) -> Self {
        let start = match root {
            Kind::List => &LIST,
            Kind::Text => &TEXT,
            _ => &MAP,
        };
        Self(YrsPeer::open(start, id, None))
    }

    fn document(&self) -> &Doc {
        self.0.document()
    }

    fn change(&mut self, edit: impl FnOnce(&mut Doc)) -> Option<Vec<u8>> {
        self.0.change(edit)
    }

    fn undo(&mut self) -> Option<Option<Vec<u8>>> {
        self.0.undo_or_redo(Direction::Undo)?.ok()
    }

    fn redo(&mut self) -> Option<Option<Vec<u8>>> {
        self.0.undo_or_redo(Direction::Redo)?.ok()
    }

    /// A text without marks has nothing to clean up.
    fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused> {
        self.0.receive(updates)
    }

    fn save(&self) -> Vec<u8> {
        self.0.save()
    }
}

fn empty_map() -> MapPrelim {
    MapPrelim::default()
}

fn empty_array() -> ArrayPrelim {
    ArrayPrelim::default()
}
