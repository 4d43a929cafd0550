//! What an app keeps beside a loro document whose root is named "root".

use std::sync::{Arc, Mutex, PoisonError};

use loro::cursor::{Cursor, Side};
use loro::event::{Diff, ListDiffItem};
use loro::{ContainerID, ContainerTrait, Frontiers, LoroDoc, LoroValue, Subscription, TextDelta, ValueOrContainer};

use super::common::{demand_cursors, demand_mirrored};

type Verdict = Result<(), String>;

/// A copy of one container, and the subscription that keeps it up to date.
struct Mirror<Item> {
    items: Arc<Mutex<Vec<Item>>>,
    _subscription: Subscription,
}

impl<Item: Clone + Send + 'static> Mirror<Item> {
    fn new(doc: &LoroDoc, target: ContainerID, items: Vec<Item>, follow: fn(&mut Vec<Item>, &Diff<'_>)) -> Self {
        let items = Arc::new(Mutex::new(items));
        let shared = Arc::clone(&items);
        let _subscription = doc.subscribe_root(Arc::new(move |event| {
            for change in event.events.iter().filter(|change| *change.target == target) {
                follow(&mut shared.lock().unwrap_or_else(PoisonError::into_inner), &change.diff);
            }
        }));
        Self { items, _subscription }
    }

    fn read(&self) -> Vec<Item> {
        self.items.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Replaces `removed` items at `index`. An event that reaches past the end shows as a difference, and must not panic.
fn splice<Item>(items: &mut Vec<Item>, index: usize, removed: usize, new: impl IntoIterator<Item = Item>) {
    items.splice(index.min(items.len())..(index + removed).min(items.len()), new);
}

pub fn text_from_events(doc: &mut LoroDoc) -> impl FnMut(&mut LoroDoc) -> Verdict + use<> {
    let text = doc.get_text("root");
    let mirror = Mirror::new(doc, text.id(), text.to_string().chars().collect(), |letters, diff| {
        let mut index = 0;
        for part in diff.as_text().into_iter().flatten() {
            match part {
                TextDelta::Retain { retain, .. } => index += retain,
                TextDelta::Delete { delete } => splice(letters, index, *delete, []),
                TextDelta::Insert { insert, .. } => {
                    splice(letters, index, 0, insert.chars());
                    index += insert.chars().count();
                }
            }
        }
    });
    move |_| demand_mirrored("events", String::from_iter(mirror.read()), text.to_string())
}

fn shallow(item: &ValueOrContainer) -> LoroValue {
    match item {
        ValueOrContainer::Value(value) => value.clone(),
        ValueOrContainer::Container(container) => LoroValue::Container(container.id()),
    }
}

pub fn list_from_events(doc: &mut LoroDoc) -> impl FnMut(&mut LoroDoc) -> Verdict + use<> {
    let list = doc.get_movable_list("root");
    let read =
        |list: &loro::LoroMovableList| list.get_value().into_list().map(|items| items.to_vec()).unwrap_or_default();
    let mirror = Mirror::new(doc, list.id(), read(&list), |items, diff| {
        let mut index = 0;
        for part in diff.as_list().into_iter().flatten() {
            match part {
                ListDiffItem::Retain { retain } => index += retain,
                ListDiffItem::Delete { delete } => splice(items, index, *delete, []),
                ListDiffItem::Insert { insert, .. } => {
                    splice(items, index, 0, insert.iter().map(shallow));
                    index += insert.len();
                }
            }
        }
    });
    move |_| demand_mirrored("events", mirror.read(), read(&list))
}

pub fn cursors(_: &mut LoroDoc) -> impl FnMut(&mut LoroDoc) -> Verdict + use<> {
    let mut cursors: Vec<Cursor> = Vec::new();
    move |doc| {
        let resolve = |cursors: &[Cursor]| -> Result<Vec<usize>, String> {
            let places = cursors.iter().map(|cursor| doc.get_cursor_pos(cursor).map(|place| place.current.pos));
            places.collect::<Result<_, _>>().map_err(|error| format!("a cursor cannot be resolved: {error}"))
        };
        let (old, text) = (resolve(&cursors)?, doc.get_text("root"));
        cursors = (0..text.len_unicode()).filter_map(|index| text.get_cursor(index, Side::Middle)).collect();
        demand_cursors(&old, &resolve(&cursors)?)
    }
}

/// Gives a new document the difference from the beginning, which a shallow one no longer has.
pub fn copy_from_diff(_: &mut LoroDoc) -> impl FnMut(&mut LoroDoc) -> Verdict + use<> {
    |doc| {
        if doc.is_shallow() {
            return Ok(());
        }
        // A difference checks out old versions, which would end the undo stack of the document itself.
        let (source, copy) = (doc.fork(), LoroDoc::new());
        copy.set_peer_id(doc.peer_id()).expect("the id is not reserved");
        let diff = source.diff(&Frontiers::default(), &source.oplog_frontiers()).map_err(|error| error.to_string())?;
        copy.apply_diff(diff).map_err(|error| error.to_string())?;
        demand_mirrored("a diff", copy.get_map("root").get_deep_value(), doc.get_map("root").get_deep_value())
    }
}
