//! What people expect of an undo once others' edits have arrived. Each is a choice of design, not a law.

use std::fmt::Debug;

use crate::subject::{Seen, SeenOp, expect_value};

/// Whether `edit` stands undone: some replica has undone it, and has not redone it since.
fn is_undone<Op, Value>(seen: &Seen<'_, Op, Value>, edit: SeenOp<'_, Op, Value>) -> bool {
    let is_about = |about: Option<SeenOp<'_, Op, Value>>| about.is_some_and(|about| about.id() == edit.id());
    let is_redone = |undo: SeenOp<'_, Op, Value>| {
        undo.seen_by().any(|later| later.id().replica == undo.id().replica && is_about(later.redoes()))
    };
    seen.iter().any(|op| is_about(op.undoes()) && !is_redone(op))
}

fn is_edit<Op, Value>(op: &SeenOp<'_, Op, Value>) -> bool {
    op.undoes().is_none() && op.redoes().is_none()
}

/// A counter's undo takes back only its own amount, once: `count` is the sum of the edits that do not stand undone.
///
/// It suits a counter whose undo is one op. A view with gaps is not judged.
pub fn counter_undo<Op, Value>(
    seen: &Seen<'_, Op, Value>,
    count: i64,
    amount: impl Fn(&Op) -> i64,
) -> Result<(), String> {
    if seen.has_gaps() {
        return Ok(());
    }
    let standing = seen.iter().filter(is_edit).filter(|&edit| !is_undone(seen, edit));
    expect_value(&count, standing.map(|edit| amount(edit.op())).sum())
}

/// An undo in a map never removes a key that nobody removed and that had a value before the edit that it undoes.
/// Nor is a key missing once the edit that made it has been redone.
///
/// `keys` gives the keys of a value; `writes` and `removes` say whether an edit does that to a key. A key is not
/// judged while an edit that made it stands undone.
pub fn keys_survive_undo<Op, Value, Key: PartialEq + Debug>(
    seen: &Seen<'_, Op, Value>,
    value: &Value,
    keys: impl Fn(&Value) -> Vec<Key>,
    writes: impl Fn(&Op, &Key) -> bool,
    removes: impl Fn(&Op, &Key) -> bool,
) -> Result<(), String> {
    if seen.has_gaps() {
        return Ok(());
    }
    let present = keys(value);
    let edits = seen.iter().filter(is_edit);
    for undo in seen.iter() {
        let Some(edit) = undo.undoes() else { continue };
        let is_redone = !is_undone(seen, edit);
        let owed = keys(if is_redone { undo.read_before() } else { edit.read_before() });
        for key in owed.into_iter().filter(|key| !present.contains(key)) {
            let is_removed = edits.clone().any(|op| removes(op.op(), &key));
            let mut makers = edits.clone().filter(|op| writes(op.op(), &key) && !keys(op.read_before()).contains(&key));
            if !is_removed && !makers.any(|maker| is_undone(seen, maker)) {
                let step = if is_redone { "redo" } else { "undo" };
                return Err(format!(
                    "the key {key:?} is gone after the {step} of {:?}, though nobody removed it",
                    edit.id()
                ));
            }
        }
    }
    Ok(())
}

/// Text that others typed survives my undo: each letter is there unless an edit removed it, or its own edit was undone.
///
/// Letters must be unique. `typed` gives those that an edit inserts, and `erased` those that it removes from what its
/// author read.
pub fn others_text_survives_undo<Op, Value, Letter: PartialEq + Debug>(
    seen: &Seen<'_, Op, Value>,
    text: &[Letter],
    typed: impl Fn(&Op) -> Vec<Letter>,
    erased: impl Fn(&Op, &Value) -> Vec<Letter>,
) -> Result<(), String> {
    let edits = seen.iter().filter(is_edit).filter(|_| !seen.has_gaps());
    let gone: Vec<Letter> = edits.clone().flat_map(|edit| erased(edit.op(), edit.read_before())).collect();
    let undone: Vec<_> = seen.iter().filter_map(SeenOp::undoes).map(SeenOp::id).collect();
    for edit in edits.filter(|edit| !undone.contains(&edit.id())) {
        if let Some(letter) =
            typed(edit.op()).into_iter().find(|letter| !text.contains(letter) && !gone.contains(letter))
        {
            return Err(format!(
                "{letter:?} is gone, though nobody removed it or undid {:?}, which typed it",
                edit.id()
            ));
        }
    }
    Ok(())
}
