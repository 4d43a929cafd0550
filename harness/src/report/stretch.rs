//! The *stretch* of a step, which is its part of the transcript, with what repeats shown once.

use std::collections::HashSet;
use std::ops::Range;

use super::text::{COLUMNS, Paint, Tone, clean, clip, count, paragraph, wrap};
use crate::history::{Happening, Line, Story, duration};

/// The most lines of an exchange that is found to repeat.
const LONGEST_PERIOD: usize = 48;
/// How often an exchange has to come again to be folded: with the same contents, and with others.
const FEWEST_REPEATS: [usize; 2] = [2, 3];
/// How many blocks the terminal shows before the line that it points at, and after it.
const CONTEXT: [usize; 2] = [9, 5];
/// In the terminal, a line of the transcript is cut after so many of its own.
const MOST_ROWS: usize = 3;
const INDENT: usize = 4;

/// Lines are named by their places in the transcript.
pub(super) enum Block {
    Line(usize),
    /// These lines repeat the `period` before them, again and again.
    Repeats {
        lines: Vec<usize>,
        period: usize,
        is_exact: bool,
    },
}

pub(super) struct Stretch<'a> {
    transcript: &'a [Line],
    pub lines: Range<usize>,
    /// The messages that arrive within it.
    arrivals: HashSet<usize>,
}

impl<'a> Stretch<'a> {
    /// Without the line that announces the step.
    pub fn of(story: &'a Story, step: usize) -> Self {
        let transcript = &story.transcript[..];
        let start = transcript
            .partition_point(|line| line.step < step || (line.step == step && line.happening == Happening::Step));
        let lines = start..transcript.partition_point(|line| line.step <= step);
        let arrivals = transcript[lines.clone()].iter().filter_map(|line| match line.happening {
            Happening::Gets { message, .. } => Some(message),
            _ => None,
        });
        Self { transcript, arrivals: arrivals.collect(), lines }
    }

    /// Whether the line sends a message whose contents are told where it arrives.
    pub fn is_told_later(&self, line: &Line) -> bool {
        matches!(line.happening, Happening::Sends { message, .. } if self.arrivals.contains(&message))
    }

    /// Folds those of its lines that are `shown`. A change of a value and the `pointed` line always stay.
    pub fn blocks(&self, shown: impl Fn(&Line) -> bool, pointed: Option<usize>) -> Vec<Block> {
        let places = Vec::from_iter(
            self.lines.clone().filter(|&place| Some(place) == pointed || shown(&self.transcript[place])),
        );
        let repeats = |(&earlier, &later): (&usize, &usize)| {
            Some(later) != pointed && have_one_shape(&self.transcript[earlier], &self.transcript[later])
        };
        let (mut blocks, mut rest) = (Vec::new(), &places[..]);
        while !rest.is_empty() {
            let fold = |period: usize| {
                let times = rest.iter().zip(rest.get(period..)?).take_while(|&pair| repeats(pair)).count() / period;
                let lines = &rest[period..period * (times + 1)];
                let is_exact =
                    rest.iter().zip(lines).all(|(&a, &b)| self.transcript[a].text == self.transcript[b].text);
                (times >= FEWEST_REPEATS[usize::from(!is_exact)]).then_some((period, lines, is_exact))
            };
            let longest = (1..=LONGEST_PERIOD).rev().filter_map(fold).max_by_key(|(_, lines, _)| lines.len());
            let (period, lines, is_exact) = longest.unwrap_or((1, &[], true));
            blocks.extend(rest[..period].iter().copied().map(Block::Line));
            blocks.extend((!lines.is_empty()).then(|| Block::Repeats { lines: lines.to_vec(), period, is_exact }));
            rest = &rest[period + lines.len()..];
        }
        blocks
    }

    pub fn words_of_repeats(&self, lines: &[usize], period: usize, is_exact: bool) -> String {
        let what = if period == 1 { "the last line comes".to_owned() } else { format!("the last {period} lines come") };
        let [first, last] = [lines[0], lines[lines.len() - 1]].map(|place| self.transcript[place].time);
        let until =
            last.filter(|_| last != first).map(|time| format!(", up to {}", duration(time))).unwrap_or_default();
        let contents = if is_exact { "" } else { ", with other contents" };
        format!("{what} {}{contents}{until}", count(lines.len() / period, "more time", "more times"))
    }
}

fn have_one_shape(a: &Line, b: &Line) -> bool {
    use Happening::*;
    a.replica == b.replica
        && match (&a.happening, &b.happening) {
            (Sends { to: one, .. }, Sends { to: other, .. }) | (Gets { from: one, .. }, Gets { from: other, .. }) => {
                one == other
            }
            (Reads { .. }, _) => false,
            (Call, Call) | (DiskFinishes, DiskFinishes) => a.text == b.text,
            (one, other) => one == other,
        }
}

/// The lines around the pointed one, for a terminal. It is empty unless the diagram folds that line's step.
pub(super) fn unfolded(story: &Story, pointed: usize, paint: Paint) -> String {
    let step = story.transcript[pointed].step;
    let Some(row) = step.checked_sub(1).and_then(|place| story.steps().nth(place)).filter(|row| row.is_of_everyone())
    else {
        return String::new();
    };
    let stretch = Stretch::of(story, step);
    let is_about_a_disk = story.transcript[pointed].is_local();
    let blocks =
        stretch.blocks(|line| !stretch.is_told_later(line) && (is_about_a_disk || !line.is_local()), Some(pointed));
    // A change may be laid to a whole step, whose own line is no part of its stretch.
    let middle = blocks.iter().position(|block| matches!(block, Block::Line(place) if *place == pointed));
    let (is_marked, middle) = (|place| Some(place) == middle, middle.unwrap_or(0));
    let shown = middle.saturating_sub(CONTEXT[0])..blocks.len().min(middle + 1 + CONTEXT[1]);
    let words = |block: &Block| match block {
        Block::Line(place) => clean(&story.transcript[*place].to_string()),
        Block::Repeats { lines, period, is_exact } => {
            format!("({})", stretch.words_of_repeats(lines, *period, *is_exact))
        }
    };
    let caption = paragraph(&clip(&clean(&format!("Inside step {step}, where {}", story.line(row))), 2 * COLUMNS), 0);
    let mut text = format!("\n{}\n", paint.with(Tone::Strong, &format!("{}:", caption.trim_end())));
    text.extend((shown.start > 0).then(|| paragraph("…", INDENT)));
    for place in shown.clone() {
        let room = COLUMNS - 2 * INDENT;
        for (number, row) in wrap(&clip(&words(&blocks[place]), MOST_ROWS * room), room).iter().enumerate() {
            let mark = if is_marked(place) && number == 0 { "▶ " } else { "" };
            let row = format!("{mark:>width$}{row}", width = if number == 0 { INDENT } else { 2 * INDENT });
            text += &(if is_marked(place) { paint.with(Tone::Bad, &row) } else { row } + "\n");
        }
    }
    text.extend((shown.end < blocks.len()).then(|| paragraph("…", INDENT)));
    text
}
