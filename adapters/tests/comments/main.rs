//! A comment is a mark whose name is a token. It counts once, whatever happens to the letters under it.

#![cfg(all(feature = "yrs", feature = "loro", feature = "automerge"))]

use std::ops::Range;

use automerge::marks::{ExpandMark, Mark};
use automerge::transaction::Transactable;
use automerge::{AutoCommit, ObjType, ROOT, ReadDoc};
use crdtcheck::{Choices, Law, Verdict};
use crdtcheck_adapters::{App, Document};
use loro::{ExpandType, LoroDoc, StyleConfig};
use yrs::{Doc, Text, Transact};

enum Edit {
    Type(usize),
    Remove(usize),
    Mark(Range<usize>, String),
}

fn choose(length: usize, choices: &mut Choices) -> Option<(Edit, String)> {
    let (kind, index) = (choices.below(4)?, choices.below(length)?);
    Some(match kind {
        0 => (Edit::Type(index), format!("type at {index}")),
        1 => (Edit::Remove(index), format!("remove at {index}")),
        _ => {
            let range = index..index + 1 + choices.below(length - index)?;
            let name = if kind == 2 { format!("comment:{}", choices.token()) } else { "bold".to_owned() };
            let words = format!("mark {range:?} with {name}");
            (Edit::Mark(range, name), words)
        }
    })
}

fn holds<D: Document>(app: App<D>) {
    let laws = [Law::NoLostEdit, Law::NoDuplicate, Law::NoResurrection];
    let report = app.checker().laws(laws).pinned_seed(0).histories(200).max_ops(8).exhaustive(0).run();
    assert_eq!(laws.map(|law| report.verdict(law)), [Verdict::Holds; 3], "{report}");
}

#[test]
fn on_yrs() {
    let start = |doc: &mut Doc| doc.get_or_insert_text("text").push(&mut doc.transact_mut(), "abc");
    holds(App::new(start, |doc, choices| {
        let (text, mut txn) = (doc.get_or_insert_text("text"), doc.transact_mut());
        let (edit, words) = choose(text.len(&txn) as usize, choices)?;
        match edit {
            Edit::Type(index) => text.insert(&mut txn, index as u32, "x"),
            Edit::Remove(index) => text.remove_range(&mut txn, index as u32, 1),
            Edit::Mark(range, name) => {
                text.format(&mut txn, range.start as u32, range.len() as u32, [(name.into(), true.into())].into())
            }
        }
        Some(words)
    }));
}

#[test]
fn on_loro() {
    let start = |doc: &mut LoroDoc| doc.get_text("text").insert(0, "abc").unwrap();
    let app = App::new(start, |doc, choices| {
        let text = doc.get_text("text");
        let (edit, words) = choose(text.len_unicode(), choices)?;
        match edit {
            Edit::Type(index) => text.insert(index, "x").unwrap(),
            Edit::Remove(index) => text.delete(index, 1).unwrap(),
            Edit::Mark(range, name) => text.mark(range, &name, true).unwrap(),
        }
        Some(words)
    });
    holds(app.setup(|doc| doc.config_default_text_style(Some(StyleConfig { expand: ExpandType::None }))));
}

#[test]
fn on_automerge() {
    let start = |doc: &mut AutoCommit| {
        let text = doc.put_object(ROOT, "text", ObjType::Text).unwrap();
        doc.splice_text(text, 0, 0, "abc").unwrap();
    };
    holds(App::new(start, |doc, choices| {
        let text = doc.get(ROOT, "text").unwrap()?.1;
        let (edit, words) = choose(doc.length(&text), choices)?;
        match edit {
            Edit::Type(index) => doc.splice_text(text, index, 0, "x").unwrap(),
            Edit::Remove(index) => doc.splice_text(text, index, 1, "").unwrap(),
            Edit::Mark(range, name) => {
                doc.mark(text, Mark::new(name, true, range.start, range.end), ExpandMark::None).unwrap()
            }
        }
        Some(words)
    }));
}
