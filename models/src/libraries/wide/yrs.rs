//! Any edit of a yrs text with marks and embeds, or of an XML tree. Offsets are in bytes, as yrs has them by default.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use crdtcheck::Choices;
use crdtcheck_adapters::App;
use yrs::types::text::YChange;
use yrs::types::{Attrs, Delta};
use yrs::{Any, Doc, Observable, Out, ReadTxn, Text, Transact, TransactionMut};
use yrs::{Xml, XmlElementPrelim, XmlFragment, XmlOut, XmlTextPrelim};

use super::common::{KEYS, LETTERS, MARKS, demand_mirrored, range};
use crate::libraries::yrs::v0_28::copies_agree;

/// Stands for an embed, which takes up one byte.
const EMBED: &str = "\0";

/// `Doc::new` leaves that off, and `Doc::with_client_id` turns it on.
fn clean_up_formatting(doc: &mut Doc) {
    *doc = Doc::with_client_id(doc.client_id().get());
}

pub fn rich_text() -> App<Doc> {
    let app = App::<Doc>::new(
        |doc| {
            clean_up_formatting(doc);
            doc.get_or_insert_text("root").push(&mut doc.transact_mut(), "xyz");
        },
        |doc, choices| {
            let text = doc.get_or_insert_text("root");
            edit_text(&mut doc.transact_mut(), &text, choices)
        },
    );
    let read = |doc: &Doc| {
        let text = doc.get_or_insert_text("root");
        marked_letters(&doc.transact(), &text)
    };
    app.view(text_from_events).invariant(move |doc| copies_agree(doc, read))
}

pub fn xml() -> App<Doc> {
    let app = App::<Doc>::new(
        |doc| {
            clean_up_formatting(doc);
            _ = doc.get_or_insert_xml_fragment("root").push_back(&mut doc.transact_mut(), XmlElementPrelim::empty("p"))
        },
        |doc, choices| {
            let root = doc.get_or_insert_xml_fragment("root");
            edit_children(&mut doc.transact_mut(), &root, choices)
        },
    );
    let read = |doc: &Doc| {
        let root = doc.get_or_insert_xml_fragment("root");
        markup(&doc.transact(), &root)
    };
    app.invariant(move |doc| copies_agree(doc, read))
}

fn letters_of(inserted: &Out) -> &str {
    if let Out::Any(Any::String(letters)) = inserted { letters } else { EMBED }
}

fn letters(txn: &impl ReadTxn, text: &impl Text) -> String {
    text.diff(txn, YChange::identity).iter().map(|run| letters_of(&run.insert)).collect()
}

/// Each letter comes with its marks, since equal texts may be cut into different runs.
fn marked_letters(txn: &impl ReadTxn, text: &impl Text) -> String {
    let mut all = String::new();
    for run in text.diff(txn, YChange::identity) {
        let marks = MARKS.iter().filter(|&&mark| run.attributes.as_ref().is_some_and(|marks| marks.contains_key(mark)));
        let marks = String::from_iter(marks.map(|mark| format!("[{mark}]")));
        all.extend(letters_of(&run.insert).chars().map(|letter| format!("{letter}{marks}")));
    }
    all
}

/// yrs's own text of an element has its attributes in any order.
fn markup(txn: &impl ReadTxn, parent: &impl XmlFragment) -> String {
    let of_child = |child| match child {
        XmlOut::Text(text) => format!("{:?}", marked_letters(txn, &text)),
        XmlOut::Element(element) => {
            let attributes =
                BTreeMap::from_iter(element.attributes(txn).map(|(name, value)| (name, value.to_string(txn))));
            format!("<{} {attributes:?}>{}</>", element.tag(), markup(txn, &element))
        }
        XmlOut::Fragment(fragment) => markup(txn, &fragment),
    };
    parent.children(txn).map(of_child).collect()
}

fn edit_text(txn: &mut TransactionMut<'_>, text: &impl Text, choices: &mut Choices) -> Option<String> {
    let letters = letters(txn, text);
    let offsets: Vec<u32> =
        letters.char_indices().map(|(offset, _)| offset).chain([letters.len()]).map(|offset| offset as u32).collect();
    let kind = choices.below(if letters.is_empty() { 2 } else { 6 })?;
    if kind < 2 {
        let index = choices.below(offsets.len())?;
        if kind == 1 && choices.flip() {
            text.insert_embed(txn, offsets[index], Any::Bool(true));
            return Some(format!("embed at {index}"));
        }
        let (new, is_bold) = (choices.pick(&LETTERS)?, kind == 1);
        if is_bold {
            text.insert_with_attributes(txn, offsets[index], new, Attrs::from([("bold".into(), Any::Bool(true))]));
        } else {
            text.insert(txn, offsets[index], new);
        }
        return Some(format!("insert {new:?} at {index}{}", if is_bold { " in bold" } else { "" }));
    }
    let range = range(offsets.len() - 1, choices)?;
    let (offset, length) = (offsets[range.start], offsets[range.end] - offsets[range.start]);
    if kind < 4 {
        text.remove_range(txn, offset, length);
        return Some(format!("remove {range:?}"));
    }
    let (mark, is_on) = (*choices.pick(&MARKS)?, kind == 4);
    text.format(txn, offset, length, Attrs::from([(mark.into(), if is_on { Any::Bool(true) } else { Any::Null })]));
    Some(format!("{}{mark} {range:?}", if is_on { "" } else { "un" }))
}

fn edit_children(txn: &mut TransactionMut<'_>, parent: &impl XmlFragment, choices: &mut Choices) -> Option<String> {
    let count = parent.len(txn) as usize;
    let kind = choices.below(if count == 0 { 1 } else { 4 })?;
    let index = choices.below(count + usize::from(kind == 0))? as u32;
    match kind {
        0 if choices.flip() => _ = parent.insert(txn, index, XmlTextPrelim::new("xy")),
        0 => _ = parent.insert(txn, index, XmlElementPrelim::empty("p")),
        1 => {
            parent.remove(txn, index);
            return Some(format!("remove {index}"));
        }
        _ => return Some(format!("in [{index}] {}", edit_node(txn, parent.get(txn, index)?, choices)?)),
    }
    let is_text = matches!(parent.get(txn, index), Some(XmlOut::Text(_)));
    Some(format!("insert {} at {index}", if is_text { "a text" } else { "<p>" }))
}

fn edit_node(txn: &mut TransactionMut<'_>, node: XmlOut, choices: &mut Choices) -> Option<String> {
    match node {
        XmlOut::Text(text) => edit_text(txn, &text, choices),
        XmlOut::Element(element) if choices.flip() => edit_children(txn, &element, choices),
        XmlOut::Element(element) => {
            let name = *choices.pick(&KEYS)?;
            if element.get_attribute(txn, name).is_some() && choices.flip() {
                element.remove_attribute(txn, &name);
                return Some(format!("remove {name}"));
            }
            let value = *choices.pick(&["x", "y"])?;
            element.insert_attribute(txn, name, value);
            Some(format!("set {name} = {value}"))
        }
        XmlOut::Fragment(_) => None,
    }
}

fn text_from_events(doc: &mut Doc) -> impl FnMut(&mut Doc) -> Result<(), String> + use<> {
    let text = doc.get_or_insert_text("root");
    let mirror = Rc::new(RefCell::new(letters(&doc.transact(), &text).into_bytes()));
    let shared = Rc::clone(&mirror);
    text.observe("mirror", move |txn, event| {
        let (mut bytes, mut offset) = (shared.borrow_mut(), 0);
        for part in event.delta(txn) {
            let end = bytes.len();
            match part {
                Delta::Retain(length, _) => offset = end.min(offset + *length as usize),
                Delta::Deleted(length) => _ = bytes.drain(offset..end.min(offset + *length as usize)),
                Delta::Inserted(new, _) => {
                    bytes.splice(offset..offset, letters_of(new).bytes());
                    offset += letters_of(new).len();
                }
            }
        }
    });
    move |doc| demand_mirrored("events", &*String::from_utf8_lossy(&mirror.borrow()), &letters(&doc.transact(), &text))
}
