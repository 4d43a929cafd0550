//! What a default check of a small app gets through, for `run` beside this file. The argument names the app.

use automerge::transaction::Transactable;
use automerge::{AutoCommit, ObjType, ROOT, ReadDoc};
use crdtcheck::Choices;
use crdtcheck_adapters::{App, Document};
use loro::LoroDoc;

const VALUES: usize = 4;

/// Where to type, or else which letter to remove.
enum Typing {
    Insert(usize, &'static str),
    Remove(usize),
}

fn typing(length: usize, choices: &mut Choices) -> Option<Typing> {
    if length > 0 && choices.below(3)? == 2 {
        return Some(Typing::Remove(choices.below(length)?));
    }
    Some(Typing::Insert(choices.below(length + 1)?, choices.pick(&["a", "b"])?))
}

fn loro_key() -> App<LoroDoc> {
    App::new(
        |doc: &mut LoroDoc| doc.get_map("map").insert("key", -1).unwrap(),
        |doc, choices| {
            let number = choices.below(VALUES)? as i64;
            doc.get_map("map").insert("key", number).unwrap();
            Some(format!("set {number}"))
        },
    )
}

fn loro_text() -> App<LoroDoc> {
    App::new(
        |doc: &mut LoroDoc| doc.get_text("text").insert(0, "x").unwrap(),
        |doc, choices| {
            let text = doc.get_text("text");
            match typing(text.len_unicode(), choices)? {
                Typing::Insert(index, letter) => text.insert(index, letter).ok().map(|()| format!("type at {index}")),
                Typing::Remove(index) => text.delete(index, 1).ok().map(|()| format!("remove at {index}")),
            }
        },
    )
}

fn automerge_key() -> App<AutoCommit> {
    App::new(
        |doc: &mut AutoCommit| doc.put(ROOT, "key", -1).unwrap(),
        |doc, choices| {
            let number = choices.below(VALUES)? as i64;
            doc.put(ROOT, "key", number).unwrap();
            Some(format!("set {number}"))
        },
    )
}

fn automerge_text() -> App<AutoCommit> {
    App::new(
        |doc: &mut AutoCommit| drop(doc.put_object(ROOT, "text", ObjType::Text).unwrap()),
        |doc, choices| {
            let (_, text) = doc.get(ROOT, "text").unwrap()?;
            match typing(doc.length(&text), choices)? {
                Typing::Insert(index, letter) => {
                    doc.splice_text(&text, index, 0, letter).ok().map(|()| format!("type at {index}"))
                }
                Typing::Remove(index) => {
                    doc.splice_text(&text, index, 1, "").ok().map(|()| format!("remove at {index}"))
                }
            }
        },
    )
}

fn check<D: Document>(app: App<D>) -> String {
    app.checker().without_files().try_check().unwrap_or_else(|error| panic!("{error}"))
}

fn main() {
    let line = match std::env::args().nth(1).as_deref() {
        Some("loro-key") => check(loro_key()),
        Some("loro-text") => check(loro_text()),
        Some("automerge-key") => check(automerge_key()),
        Some("automerge-text") => check(automerge_text()),
        _ => panic!("name an app: loro-key, loro-text, automerge-key or automerge-text"),
    };
    println!("{line}");
}
