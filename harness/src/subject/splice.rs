//! The usual edits of a text or a list. Each client draws them in the same way.

use super::Choices;
use super::draw::WIDE;

/// How many shapes of splice there are, and how many rare ones share the last.
const SHAPES: usize = 8;
const RARE_SHAPES: usize = 4;
/// In an empty sequence the others would repeat the first, and slow the exhaustive search down.
const SHAPES_IF_EMPTY: usize = 2;
/// The lengths of a short insert and of a paste.
const WORD: usize = 3;
const PASTE: usize = 20;
/// The lengths of a range that is removed, unless the end comes first. More would slow the exhaustive search down.
const RANGES: [usize; 3] = [2, 4, usize::MAX];

/// An edit of a sequence, as [`Choices::splice`] draws it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    /// The place, counted in characters.
    pub at: usize,
    /// How many items to take out there.
    pub remove: usize,
    /// The fresh tokens to put in their place.
    pub insert: String,
}

/// It prints as "insert Ⓐ at 0", "remove 2 at 1" or "replace 1 at 0 with Ⓑ".
/// The first words of a splice in a report.
const INSERT: &str = "insert";
const REMOVE: &str = "remove";
const REPLACE: &str = "replace";

/// The kinds of edit that one of this kind amounts to.
pub(crate) fn parts_of_edit(kind: &str) -> Vec<&str> {
    if kind == REPLACE { vec![REMOVE, INSERT] } else { vec![kind] }
}

impl std::fmt::Display for Splice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self { at, remove: 0, insert } => write!(f, "{INSERT} {insert} at {at}"),
            Self { at, remove, insert } if insert.is_empty() => write!(f, "{REMOVE} {remove} at {at}"),
            Self { at, remove, insert } => write!(f, "{REPLACE} {remove} at {at} with {insert}"),
        }
    }
}

/// A sequence as an edit's author saw it, and as that edit should leave it.
#[derive(Clone, Debug)]
pub(crate) struct Spliced {
    pub before: String,
    pub after: String,
}

impl Choices {
    /// Draws an edit of a text or a list, which the subject then has to make. `shown` is that sequence as its user sees
    /// it, with one character for each item.
    ///
    /// The edits type at any place, on from the last place and backwards, remove and replace ranges, and now and then
    /// paste. [`Law::Intent`](crate::Law::Intent) then checks their places and their order in the subject's value.
    ///
    /// ```
    /// let mut text = vec!['a', 'b'];
    /// let splice = crdtcheck::Choices::default().splice(&String::from_iter(&text));
    /// text.splice(splice.at..splice.at + splice.remove, splice.insert.chars());
    /// assert_eq!(text, ['Ⓐ', 'a', 'b']);
    /// ```
    pub fn splice(&mut self, shown: &str) -> Splice {
        let (at, remove, inserted) = self.shape(shown);
        let insert = String::from_iter((0..inserted).map(|_| self.token()));
        let after = shown.chars().take(at).chain(insert.chars()).chain(shown.chars().skip(at + remove)).collect();
        self.note_splice(shown.to_owned(), after);
        Splice { at, remove, insert }
    }

    /// Records a splice, which a client may have drawn. One that goes on from an earlier one of this edit extends that.
    #[doc(hidden)]
    pub fn note_splice(&mut self, before: String, after: String) {
        // What this one takes out may be, or hold, what an earlier one has put in.
        let mut kept = after.chars();
        if !before.chars().all(|letter| kept.any(|other| other == letter)) {
            self.splices.retain(|earlier| earlier.after == before);
        }
        match self.splices.iter_mut().rfind(|earlier| earlier.after == before) {
            Some(earlier) => earlier.after = after,
            None => self.splices.push(Spliced { before, after }),
        }
    }

    /// The place, how many items to remove, and how many to insert.
    fn shape(&mut self, shown: &str) -> (usize, usize, usize) {
        let length = shown.chars().count();
        let last_typed = self.tokens.latest().and_then(|token| shown.chars().position(|letter| letter == token));
        match self.place(if length == 0 { SHAPES_IF_EMPTY } else { SHAPES }) {
            1 => (self.place(length + 1), 0, WORD),
            2 => (self.place(length), 1, 0),
            3 => (last_typed.map_or(length, |place| place + 1), 0, 1),
            4 => (last_typed.unwrap_or(0), 0, 1),
            5 if length > 1 => {
                let at = self.place(length - 1);
                (at, RANGES[self.place(RANGES.len().min(length - at - 1))].min(length - at), 0)
            }
            6 => {
                let at = self.place(length);
                (at, 1 + self.place(2.min(length - at)), 1)
            }
            7 => match self.place(RARE_SHAPES) {
                0 => (0, 0, 1),
                1 => (length - 1, 1, 0),
                2 => (length, 0, 1),
                _ => (length / 2, 0, PASTE),
            },
            _ => (self.place(length + 1), 0, 1),
        }
    }

    /// A number below `bound`. A wide one takes two narrow draws, which every search can walk and a client can foresee.
    fn place(&mut self, bound: usize) -> usize {
        let stride = bound.div_ceil(WIDE);
        let rough = self.below(bound.div_ceil(stride)).unwrap_or(0) * stride;
        let fine = if stride > 1 { self.below(stride).unwrap_or(0) } else { 0 };
        (rough + fine).min(bound - 1)
    }
}
