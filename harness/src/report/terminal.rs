//! A counterexample as text for a terminal.

use std::io::Write;

use super::argument::sentence;
use super::diagram::diagram;
use super::difference::window;
use super::explain::{Column, Explanation, explain};
use super::hints::is_bytes;
use super::stretch::unfolded;
use super::text::{COLUMNS, Paint, Tone, clean, clip, count, pad, paragraph, tail, width, wrap};

use crate::laws::Failure;

const HALF: usize = (COLUMNS - 5) / 2;
/// The most steps that a brief account lists, and how far it is indented.
const BRIEF_STEPS: usize = 14;
pub(crate) const BRIEF_INDENT: usize = 3;

pub(super) fn lay_out(explanation: &Explanation<'_>, paint: Paint) -> String {
    let headline = wrap(&explanation.headline, COLUMNS);
    let mut text: String = headline.iter().map(|line| paint.with(Tone::Bad, line) + "\n").collect();
    text.extend(explanation.preamble.iter().map(|line| paragraph(line, 0)));
    for (caption, story) in explanation.stories.iter().filter(|(_, story)| !story.rows.is_empty()) {
        text += &format!("\n{}\n{}", paint.with(Tone::Strong, &format!("{caption}:")), diagram(story, paint));
    }
    text.extend(explanation.pointed.map(|pointed| unfolded(explanation.stories[0].1, pointed, paint)));
    if !explanation.given.is_empty() {
        text.push('\n');
        text.extend(explanation.given.iter().map(|line| paragraph(line, 2)));
    }
    if let [left, right] = &explanation.columns[..] {
        text += &format!("\n{}", side_by_side([left, right], paint));
    }
    text.push('\n');
    text.extend(explanation.argument.iter().map(|line| paragraph(line, 0)));
    text.trim_end().to_owned()
}

pub(super) fn lay_out_briefly(failure: &Failure, number: usize) -> String {
    let ops = count(failure.history.op_count(), "op", "ops");
    let mut text = paragraph(&format!("{number}. {} ({ops})", explain(failure).headline), 0);
    let steps: Vec<_> = failure.story.rows.iter().filter(|row| row.is_step()).collect();
    let mut lines: Vec<String> = steps.iter().take(BRIEF_STEPS).map(|row| clean(&failure.story.line(row))).collect();
    if steps.len() > BRIEF_STEPS {
        lines.push(format!("and {}", count(steps.len() - BRIEF_STEPS, "more step", "more steps")));
    }
    text.extend(lines.iter().map(|line| paragraph(&clip(line, COLUMNS - 2 * BRIEF_INDENT), 2 * BRIEF_INDENT)));
    text.extend(sentence(failure).lines().take(1).map(|line| paragraph(line, BRIEF_INDENT)));
    let known = failure.known_bug.iter().map(|bug| format!("This matches a known bug of the library: {}.", clean(bug)));
    text.extend(known.map(|line| paragraph(&line, BRIEF_INDENT)));
    text
}

/// A numbered op stands in full in the diagram, so here one line is enough.
fn step_lines(step: &str) -> Vec<String> {
    let is_in_diagram = step.starts_with('#') && !step.ends_with(" times");
    let lines = match step.split_once(' ') {
        // Bytes mostly begin with a header that all share.
        Some((number, op)) if is_in_diagram && is_bytes(op) && width(step) > HALF - 2 => {
            vec![format!("{number} …{}", tail(op, HALF - 4 - number.len()))]
        }
        _ if is_in_diagram => vec![clip(step, HALF - 2)],
        _ => wrap(step, HALF - 2),
    };
    lines.into_iter().map(|line| format!("  {line}")).collect()
}

fn side_by_side(columns: [&Column; 2], paint: Paint) -> String {
    let outcomes = |side: usize| -> Vec<String> {
        let lines = columns[side].outcomes.iter().enumerate().flat_map(|(index, (verb, text))| {
            let other = columns[1 - side].outcomes.get(index).map_or("", |(_, other)| other);
            wrap(&format!("{verb} {}", window(text, other, 4 * HALF)), HALF)
        });
        lines.collect()
    };
    let blocks: [(Option<Tone>, [Vec<String>; 2]); 3] = [
        (Some(Tone::Strong), columns.map(|column| wrap(&column.title, HALF))),
        (None, columns.map(|column| column.steps.iter().flat_map(|step| step_lines(step)).collect())),
        (Some(Tone::Bad), [0, 1].map(outcomes)),
    ];
    let room = blocks.iter().flat_map(|(_, [left, _])| left).map(|line| width(line)).max().unwrap_or(0);
    let mut text = String::new();
    for (tone, [left, right]) in &blocks {
        for line in 0..left.len().max(right.len()) {
            let cell = |lines: &[String], room: usize| {
                let cell = pad(lines.get(line).map_or("", String::as_str), room);
                tone.map_or_else(|| cell.clone(), |tone| paint.with(tone, &cell))
            };
            text += format!("  {} │ {}", cell(left, room), cell(right, 0)).trim_end();
            text.push('\n');
        }
    }
    text
}

/// Begins each line that a check prints while it runs.
pub(crate) const WARNING_MARK: &str = "crdtcheck: ";

/// Straight to the stream, because the test harness hides what a passing test prints.
pub(crate) fn warn(message: &str) {
    let _ = writeln!(std::io::stderr(), "{WARNING_MARK}{}", clean(message));
}
