//! A mark such as bold keeps its intent, as in the examples of Litt, Lim, Kleppmann and van Hardenberg's Peritext.

use std::fmt::Debug;
use std::ops::Range;

use crate::subject::{Seen, SeenOp};

/// What an op asked of a text with one kind of mark. Indices are into what its author read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarkedEdit<Letter> {
    /// Types a letter at an index.
    Type(usize, Letter),
    /// Puts the mark on these letters.
    Mark(Range<usize>),
    /// Takes it off them.
    Unmark(Range<usize>),
}

/// A letter has the mark if the latest edits that cover it all say so, and lacks it if they all say that.
///
/// An edit covers the letters of its range, and those that were typed inside it at the same time. A letter that is
/// typed inside a marked stretch has the mark, and one before it does not. One at its end has it if the mark `grows`,
/// as bold does and a link does not. What the essay leaves to a tie-break or to an editor is not judged.
///
/// Letters must be unique. `letters` gives those of a value, each with whether it is marked. `meaning` gives `None` for
/// an op that only removes letters. It suits a text without undo.
pub fn marks_keep_intent<Op, Value, Letter: PartialEq + Debug>(
    seen: &Seen<'_, Op, Value>,
    value: &Value,
    grows: bool,
    letters: impl Fn(&Value) -> Vec<(Letter, bool)>,
    meaning: impl Fn(&Op) -> Option<MarkedEdit<Letter>>,
) -> Result<(), String> {
    if seen.has_gaps() {
        return Ok(());
    }
    let (mut typings, mut markings) = (Vec::new(), Vec::new());
    for op in seen.iter() {
        let Some(edit) = meaning(op.op()) else { continue };
        let before = letters(op.read_before());
        match edit {
            MarkedEdit::Type(index, letter) => typings.push((op, letter, inherited(&before, index, grows))),
            MarkedEdit::Mark(range) => markings.push(Marking { op, before, range, is_on: true }),
            MarkedEdit::Unmark(range) => markings.push(Marking { op, before, range, is_on: false }),
        }
    }
    let text = letters(value);
    for (place, (letter, is_marked)) in text.iter().enumerate() {
        let Some(&(typing, _, as_typed)) = typings.iter().find(|(_, typed, _)| typed == letter) else { continue };
        if expected(&markings, typing, as_typed, &text, place) == Some(!is_marked) {
            return Err(format!("{letter:?} should {} the mark", if *is_marked { "not have" } else { "have" }));
        }
    }
    Ok(())
}

type Text<Letter> = [(Letter, bool)];

/// Whether a letter that is typed at `index` has the mark. `None`: editors differ at the very start.
fn inherited<Letter>(before: &Text<Letter>, index: usize, grows: bool) -> Option<bool> {
    let is_marked = |index: usize| before.get(index).is_some_and(|(_, is_marked)| *is_marked);
    match index.checked_sub(1) {
        None => (!is_marked(0) || !grows).then_some(false),
        Some(left) => Some(is_marked(left) && (grows || is_marked(index))),
    }
}

struct Marking<'a, Op, Value, Letter> {
    op: SeenOp<'a, Op, Value>,
    before: Vec<(Letter, bool)>,
    range: Range<usize>,
    is_on: bool,
}

impl<Op, Value, Letter: PartialEq> Marking<'_, Op, Value, Letter> {
    /// Whether it covers the letter at `place` of `text`. `None`: that letter may be at an edge that moves.
    fn covers(&self, text: &Text<Letter>, place: usize) -> Option<bool> {
        let index_then = |(letter, _): &(Letter, bool)| self.before.iter().position(|(other, _)| other == letter);
        if let Some(index) = index_then(&text[place]) {
            return Some(self.range.contains(&index));
        }
        // The letter went between these two of those that the edit saw.
        let left = text[..place].iter().rev().find_map(index_then);
        let right = text[place..].iter().find_map(index_then);
        let is_inside = |index: Option<usize>| index.is_some_and(|index| self.range.contains(&index));
        if is_inside(left) && is_inside(right) {
            return Some(true);
        }
        // A mark never grows to the left, but the removal of a link does.
        let is_before = right.is_some_and(|right| right < self.range.start + usize::from(self.is_on));
        let is_after = left.is_some_and(|left| left >= self.range.end);
        (is_before || is_after).then_some(false)
    }
}

/// Whether the letter at `place`, which `typing` made, should have the mark. `None`: either is right.
fn expected<Op, Value, Letter: PartialEq>(
    markings: &[Marking<'_, Op, Value, Letter>],
    typing: SeenOp<'_, Op, Value>,
    as_typed: Option<bool>,
    text: &Text<Letter>,
    place: usize,
) -> Option<bool> {
    let mut covering = Vec::new();
    for marking in markings.iter().filter(|marking| !typing.follows(marking.op)) {
        if marking.covers(text, place)? {
            covering.push(marking);
        }
    }
    let is_latest =
        |marking: &&&Marking<'_, Op, Value, Letter>| !covering.iter().any(|later| later.op.follows(marking.op));
    let mut votes: Vec<Option<bool>> = covering.iter().filter(is_latest).map(|marking| Some(marking.is_on)).collect();
    // How the letter was typed stands for the edits that its author had seen.
    let inherited_from = markings.iter().filter(|marking| typing.follows(marking.op));
    let overrules =
        |later: &&Marking<'_, Op, Value, Letter>| inherited_from.clone().all(|seen| later.op.follows(seen.op));
    if !covering.iter().any(overrules) {
        votes.push(as_typed);
    }
    let first = *votes.first()?;
    first.filter(|_| votes.iter().all(|vote| *vote == first))
}
