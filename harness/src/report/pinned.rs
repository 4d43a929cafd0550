//! Reads the history back out of the text of a snapshot.

use super::diagram::{ACROSS, LANE};
use super::explain::action;
use super::text::{head, width};
use crate::history::{Row, Story};
use crate::subject::ReplicaId;

/// The indent of a diagram.
const MARGIN: usize = 2;

/// One row of a diagram.
pub(crate) struct Line {
    pub replica: ReplicaId,
    /// What follows the replica's name. Where it was wrapped, a space may be missing or too many.
    pub action: String,
    pub has_value: bool,
}

impl Line {
    /// Other lines only show a value.
    pub fn is_step(&self) -> bool {
        !["starts", "ends with", "has come to"].contains(&self.action.as_str())
    }

    /// Whether `row` would be drawn as this, but for its value.
    pub fn tells(&self, story: &Story, row: &Row) -> bool {
        let (mine, told) = (squeezed(&self.action), squeezed(&action(story, row)));
        self.replica == row.replica
            && (mine == told || mine.strip_suffix('…').is_some_and(|start| told.starts_with(start)))
    }

    /// The numbers in it that stand right after `mark`.
    pub fn numbers_after(&self, mark: char) -> Vec<usize> {
        let digits = |rest: &str| rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
        self.action.split(mark).skip(1).filter_map(digits).collect()
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// The rows of the first diagram in `text`.
pub(crate) fn lines(text: &str) -> Vec<Line> {
    let mut diagram = text.lines().skip_while(|line| !(line.starts_with("  ") && line.ends_with("  reads")));
    let Some(header) = diagram.next() else { return Vec::new() };
    let (lanes, values_at) = (header.split_whitespace().count() - 1, width(header) - "reads".len());
    let mut lines: Vec<Line> = Vec::new();
    for text in diagram.take_while(|text| !text.trim().is_empty()) {
        let (picture, before_value) = (head(text, MARGIN + LANE * lanes), head(text, values_at));
        let (words, has_value) = (before_value[picture.len()..].trim(), before_value.len() < text.len());
        let named = words.strip_prefix('r').and_then(|rest| rest.split_once(' '));
        let begun = named.and_then(|(replica, action)| {
            Some(Line { replica: replica.parse().ok()?, action: action.into(), has_value })
        });
        let of_everyone = picture.contains(ACROSS).then(|| Line { replica: 0, action: words.into(), has_value });
        match (of_everyone.or(begun.filter(|_| lanes == 0 || picture.contains(['●', '○', '✕']))), lines.last_mut())
        {
            (Some(line), _) => lines.push(line),
            (None, Some(last)) if !words.is_empty() => last.action = format!("{} {words}", last.action),
            (None, _) => {}
        }
    }
    lines
}

/// Whether two snapshots say the same, but for what they claim of smaller histories.
pub(crate) fn tell_the_same(a: &str, b: &str) -> bool {
    let without_claim = |text: &str| {
        let text = squeezed(text);
        let parts =
            text.split_once("Provensmallest:").and_then(|(before, rest)| Some((before, rest.split_once('.')?.1)));
        parts.map_or_else(|| text.clone(), |(before, after)| format!("{before}{after}"))
    };
    without_claim(a) == without_claim(b)
}
