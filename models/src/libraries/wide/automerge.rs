//! Any edit of an automerge text with marks, or of maps and lists with counters.

use automerge::marks::{ExpandMark, Mark};
use automerge::transaction::Transactable;
use automerge::{AutoCommit, AutomergeError, Cursor, ObjId, ObjType, PatchAction, Prop, ROOT, ReadDoc, ScalarValue};
use automerge::{Value, hydrate};
use crdtcheck::Choices;
use crdtcheck_adapters::App;

use super::common::{KEYS, LETTERS, MARKS, demand_cursors, demand_mirrored, range};

type Verdict = Result<(), String>;

pub fn rich_text() -> App<AutoCommit> {
    let app = App::<AutoCommit>::new(
        |doc| {
            let text = fits(doc.put_object(ROOT, "text", ObjType::Text));
            fits(doc.splice_text(&text, 0, 0, "xyz"));
        },
        |doc, choices| edit_text(doc, &text_of(doc), choices),
    );
    app.view(copy_from_patches).view(cursors)
}

pub fn nested() -> App<AutoCommit> {
    App::<AutoCommit>::new(|_| {}, |doc, choices| edit_within(doc, &ROOT, choices)).view(copy_from_patches)
}

fn fits<T>(outcome: Result<T, AutomergeError>) -> T {
    outcome.expect("automerge refuses an edit that fits its document")
}

fn text_of(doc: &AutoCommit) -> ObjId {
    fits(doc.get(ROOT, "text")).expect("the starting document has it").1
}

fn edit_text(doc: &mut AutoCommit, text: &ObjId, choices: &mut Choices) -> Option<String> {
    let length = doc.length(text);
    let kind = choices.below(if length == 0 { 1 } else { 5 })?;
    if kind == 0 {
        let (index, letters) = (choices.below(length + 1)?, choices.pick(&LETTERS)?);
        fits(doc.splice_text(text, index, 0, letters));
        return Some(format!("insert {letters:?} at {index}"));
    }
    if kind == 1 {
        let (index, letter) = (choices.below(length)?, *choices.pick(&["a", "é", "😀"])?);
        fits(doc.put(text, index, letter));
        return Some(format!("overwrite {index} with {letter:?}"));
    }
    let range = range(length, choices)?;
    if kind == 2 {
        fits(doc.splice_text(text, range.start, range.len() as isize, ""));
        return Some(format!("remove {range:?}"));
    }
    let (mark, is_on) = (*choices.pick(&MARKS)?, kind == 3);
    let expand = if mark == "bold" { ExpandMark::After } else { ExpandMark::None };
    let value = if is_on { ScalarValue::Boolean(true) } else { ScalarValue::Null };
    fits(doc.mark(text, Mark::new(mark.to_owned(), value, range.start, range.end), expand));
    Some(format!("{}{mark} {range:?}", if is_on { "" } else { "un" }))
}

fn edit_within(doc: &mut AutoCommit, object: &ObjId, choices: &mut Choices) -> Option<String> {
    let is_list = fits(doc.object_type(object)) == ObjType::List;
    let slot: Prop =
        if is_list { choices.below(doc.length(object) + 1)?.into() } else { (*choices.pick(&KEYS)?).into() };
    let held = doc.get(object, slot.clone()).ok().flatten().map(|(value, id)| (value.into_owned(), id));
    match (choices.below(if held.is_some() { 4 } else { 1 })?, held) {
        (1, _) => {
            fits(doc.delete(object, slot.clone()));
            Some(format!("remove {slot}"))
        }
        (2 | 3, Some((Value::Object(_), child))) => Some(format!("in {slot} {}", edit_within(doc, &child, choices)?)),
        (2 | 3, Some((value, _))) if value.is_counter() => {
            fits(doc.increment(object, slot.clone(), 2));
            Some(format!("add 2 to {slot}"))
        }
        (kind, _) => write(doc, object, slot, is_list && kind == 0, choices),
    }
}

fn write(doc: &mut AutoCommit, object: &ObjId, slot: Prop, is_new: bool, choices: &mut Choices) -> Option<String> {
    let items = [Value::int(1), Value::counter(0), Value::counter(100), Value::map(), Value::list()];
    let item = choices.pick(&items)?.clone();
    let words = format!("{} {item} at {slot}", if is_new { "insert" } else { "put" });
    match (item, slot) {
        (Value::Scalar(scalar), Prop::Seq(index)) if is_new => fits(doc.insert(object, index, scalar.into_owned())),
        (Value::Object(kind), Prop::Seq(index)) if is_new => _ = fits(doc.insert_object(object, index, kind)),
        (Value::Scalar(scalar), slot) => fits(doc.put(object, slot, scalar.into_owned())),
        (Value::Object(kind), slot) => _ = fits(doc.put_object(object, slot, kind)),
    }
    Some(words)
}

/// The values that win, in the order of their keys.
fn shown(value: &hydrate::Value) -> String {
    match value {
        hydrate::Value::Scalar(ScalarValue::Counter(count)) => i64::from(count).to_string(),
        hydrate::Value::Scalar(scalar) => scalar.to_string(),
        hydrate::Value::Text(text) => text.to_string(),
        hydrate::Value::List(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(|item| shown(&item.value))).join(", "))
        }
        hydrate::Value::Map(entries) => {
            let mut entries: Vec<String> =
                entries.iter().map(|(key, item)| format!("{key}: {}", shown(&item.value))).collect();
            entries.sort();
            format!("{{{}}}", entries.join(", "))
        }
    }
}

fn copy_from_patches(doc: &mut AutoCommit) -> impl FnMut(&mut AutoCommit) -> Verdict + use<> {
    let mut copy = fits(doc.hydrate(ROOT, None));
    doc.update_diff_cursor();
    move |doc| {
        // automerge's plain values have no marks, and no use for the news of a conflict.
        let mut patches = doc.diff_incremental();
        patches.retain(|patch| !matches!(patch.action, PatchAction::Mark { .. } | PatchAction::Conflict { .. }));
        copy.apply_patches(doc.text_encoding(), patches).map_err(|error| format!("a patch does not fit: {error}"))?;
        demand_mirrored("patches", shown(&copy), shown(&fits(doc.hydrate(ROOT, None))))
    }
}

fn cursors(doc: &mut AutoCommit) -> impl FnMut(&mut AutoCommit) -> Verdict + use<> {
    let (text, mut cursors): (ObjId, Vec<Cursor>) = (text_of(doc), Vec::new());
    move |doc| {
        let resolve = |cursors: &[Cursor]| -> Result<Vec<usize>, String> {
            let places = cursors.iter().map(|cursor| doc.get_cursor_position(&text, cursor, None));
            places.collect::<Result<_, _>>().map_err(|error| format!("a cursor cannot be resolved: {error}"))
        };
        let old = resolve(&cursors)?;
        cursors = (0..doc.length(&text)).filter_map(|index| doc.get_cursor(&text, index, None).ok()).collect();
        demand_cursors(&old, &resolve(&cursors)?)
    }
}
