//! Two runs that are typed at once do not interleave, as Weidner and Kleppmann's Fugue promises.

use std::fmt::Debug;

use crate::subject::{Seen, SeenOp};

/// Where a letter was typed straight after its author's last, no letter that was typed at the same time as both comes
/// between them.
///
/// Letters must be unique, and `letters` gives those of a value. `typed` gives the index and the letter of an op that
/// inserts one. A view with gaps is not judged.
pub fn forward_runs_stay_whole<Op, Value, Letter: PartialEq + Debug>(
    seen: &Seen<'_, Op, Value>,
    value: &Value,
    letters: impl Fn(&Value) -> Vec<Letter>,
    typed: impl Fn(&Op) -> Option<(usize, Letter)>,
) -> Result<(), String> {
    runs_stay_whole(seen, value, &letters, &typed, Way::Forwards)
}

/// The same where a letter was typed straight before its author's last, as a list that grows at its top does.
/// Designs in the line of RGA do not promise it. A letter that also follows one which has arrived meanwhile is not judged,
/// since no design can keep it beside both.
pub fn backward_runs_stay_whole<Op, Value, Letter: PartialEq + Debug>(
    seen: &Seen<'_, Op, Value>,
    value: &Value,
    letters: impl Fn(&Value) -> Vec<Letter>,
    typed: impl Fn(&Op) -> Option<(usize, Letter)>,
) -> Result<(), String> {
    runs_stay_whole(seen, value, &letters, &typed, Way::Backwards)
}

#[derive(Clone, Copy)]
enum Way {
    Forwards,
    Backwards,
}

fn runs_stay_whole<Op, Value, Letter: PartialEq + Debug>(
    seen: &Seen<'_, Op, Value>,
    value: &Value,
    letters: &dyn Fn(&Value) -> Vec<Letter>,
    typed: &dyn Fn(&Op) -> Option<(usize, Letter)>,
    way: Way,
) -> Result<(), String> {
    if seen.has_gaps() {
        return Ok(());
    }
    let text = letters(value);
    let place = |letter: &Letter| text.iter().position(|other| other == letter);
    let inserts: Vec<(SeenOp<'_, Op, Value>, usize, Letter)> =
        seen.iter().filter_map(|op| typed(op.op()).map(|(index, letter)| (op, index, letter))).collect();
    for (second, index, letter) in &inserts {
        let is_last_own =
            |op: &SeenOp<'_, Op, Value>| op.id().replica == second.id().replica && op.id().seq + 1 == second.id().seq;
        let Some((first, first_index, neighbour)) = inserts.iter().find(|(op, ..)| is_last_own(op)) else { continue };
        let (neighbour_index, word) = match way {
            Way::Forwards => (index.checked_sub(1), "forwards"),
            Way::Backwards => (Some(*index), "backwards"),
        };
        let before = letters(second.read_before());
        let is_run = neighbour_index.and_then(|index| before.get(index)) == Some(neighbour);
        let left_then = first_index.checked_sub(1).and_then(|left| letters(first.read_before()).into_iter().nth(left));
        let left_now = index.checked_sub(1).and_then(|left| before.get(left));
        let is_run = is_run && (matches!(way, Way::Forwards) || left_now == left_then.as_ref());
        let (true, Some(one), Some(other)) = (is_run, place(neighbour), place(letter)) else { continue };
        let between = &text[one.min(other)..one.max(other)];
        for (op, _, intruder) in &inserts {
            let is_concurrent = op.id() != first.id() && !op.follows(*first) && !second.follows(*op);
            if is_concurrent && between.contains(intruder) {
                return Err(format!(
                    "{intruder:?} stands between {neighbour:?} and {letter:?}, which were typed {word} in one run at the same time as it"
                ));
            }
        }
    }
    Ok(())
}
