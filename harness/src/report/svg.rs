//! A history as a space-time diagram: a lane for each replica, an arrow for each delivery.

use std::fmt::Write;

use super::difference::window;
use super::explain::{Explanation, readings};
use super::svg_network;
use super::svg_shapes::arrow;
use super::text::{clean, clip, quote, width, wrap};
use crate::history::{Kind, Outcome, Row, Story};
use crate::subject::ReplicaId;

// In pixels. The font is monospaced, so that widths can be known without measuring.
const LETTER: usize = 8;
const LINE: usize = 18;
const LANE: usize = 46;
const MARGIN: usize = 16;
const HEADER: usize = 62;

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(super) struct Panel {
    body: String,
    width: usize,
    height: usize,
}

impl Panel {
    pub fn document(&self, label: &str) -> String {
        let Self { body, width, height } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"history\" role=\"img\" aria-label=\"{}\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n<style>{}</style>\n\
             <rect class=\"paper\" width=\"{width}\" height=\"{height}\" rx=\"8\"/>\n{body}</svg>\n",
            escape(label),
            include_str!("diagram.css"),
        )
    }
}

/// The headline, the histories side by side, and the first point of the argument that is not a bare difference.
pub(super) fn picture(explanation: &Explanation<'_>) -> String {
    let (mut body, mut left, mut tallest) = (String::new(), 0, 0);
    let top = 2 * LINE;
    for panel in panels(explanation) {
        let _ = writeln!(body, "<g transform=\"translate({left} {top})\">\n{}</g>", panel.body);
        (left, tallest) = (left + panel.width, tallest.max(panel.height));
    }
    let width = left.max(width(&explanation.headline) * LETTER + 2 * MARGIN);
    body += &text("headline", MARGIN, MARGIN + 12, std::slice::from_ref(&explanation.headline));
    let points =
        explanation.given.iter().chain(explanation.argument.iter().take(explanation.columns.len().clamp(1, 2)));
    let lines: Vec<String> = points.flat_map(|point| wrap(point, (width - 2 * MARGIN) / LETTER)).collect();
    body += &text("", MARGIN, top + tallest + 6, &lines);
    Panel { body, width, height: top + tallest + lines.len() * LINE + 6 }.document(&explanation.headline)
}

/// A panel for each story. A row of the second is numbered as the row of the first that it mirrors.
pub(super) fn panels(explanation: &Explanation<'_>) -> Vec<Panel> {
    let (_, main) = explanation.stories[0];
    let drawn = explanation.stories.iter().map(|(caption, story)| {
        if story.network.is_some() {
            return panel(caption, story, &story.active(), &Vec::from_iter(1..=story.rows.len()));
        }
        let mut cursor = 0;
        let steps = story.rows.iter().map(|row| {
            let mirrors =
                |other: &Row| other.replica == row.replica && (other.ops() == row.ops() || other.peer.is_some());
            let same = main.rows[cursor..].iter().position(|other| mirrors(other) && other.kind == row.kind);
            let step = cursor + same.or_else(|| main.rows[cursor..].iter().position(mirrors)).unwrap_or(0);
            cursor = (step + usize::from(same.is_some())).min(main.rows.len() - 1);
            step + 1
        });
        panel(caption, story, &main.active(), &steps.collect::<Vec<_>>())
    });
    drawn.collect()
}

fn text(class: &str, x: usize, y: usize, lines: &[String]) -> String {
    let line = |(index, line): (usize, &String)| {
        format!("<text class=\"{class}\" x=\"{x}\" y=\"{}\">{}</text>\n", y + index * LINE, escape(line))
    };
    lines.iter().enumerate().map(line).collect()
}

fn panel(caption: &str, story: &Story, lanes: &[ReplicaId], steps: &[usize]) -> Panel {
    let (values, actions): (_, Vec<String>) =
        (readings(story), story.rows.iter().map(|row| clean(&story.tell(row))).collect());
    let action_room = actions.iter().map(|action| width(action)).max().unwrap_or(0).min(44);
    let value_room = values.iter().map(|(value, _)| width(value)).max().unwrap_or(0).clamp(5, 36);
    let lane_x = |replica: ReplicaId| MARGIN + 12 + LANE * lanes.iter().position(|&lane| lane == replica).unwrap_or(0);
    let action_x = MARGIN + LANE * lanes.len();
    let value_x = action_x + (action_room + 3) * LETTER;
    let width = (value_x + value_room * LETTER).max(MARGIN + width(caption) * LETTER) + 2 * MARGIN;
    let (mut rows, mut tops, mut top) = (String::new(), Vec::new(), HEADER);
    for (index, row) in story.rows.iter().enumerate() {
        let (value, other) = &values[index];
        let most_lines = if story.network.is_some() { 6 } else { 3 };
        let left = wrap(&clip(&actions[index], most_lines * action_room), action_room);
        let right = wrap(&window(value, other, 2 * value_room), value_room);
        let (height, x, y) = (left.len().max(right.len()) * LINE + 12, lane_x(row.replica), top + 15);
        tops.push(y);
        let _ = write!(
            rows,
            "<g class=\"step r{}{}\" data-step=\"{}\" data-replica=\"{}\" data-value=\"{}\"{}>\n<title>{}</title>\n\
             <rect class=\"band\" x=\"6\" y=\"{top}\" width=\"{}\" height=\"{height}\" rx=\"5\"/>\n",
            row.replica % 5,
            if row.marked { " marked" } else { "" },
            steps[index],
            row.replica,
            escape(value),
            network_data(story, row),
            escape(&clean(&story.line(row))),
            width - 12,
        );
        if story.network.is_some() {
            rows += &svg_network::shapes(story, &tops, &lane_x);
        }
        for source in sources(story, index) {
            rows += &arrow((lane_x(story.rows[source].replica), tops[source]), (x, y), row.outcome == Outcome::Waits);
        }
        let dot = if row.is_for_ops() { "made" } else { "got" };
        let is_crash = row.is_step() && row.is(Kind::Crash);
        for x in lanes
            .iter()
            .filter(|&&lane| row.is_of_everyone() || (lane == row.replica && !is_crash))
            .map(|&lane| lane_x(lane))
        {
            let _ = writeln!(rows, "<circle class=\"{dot}\" cx=\"{x}\" cy=\"{y}\" r=\"5\"/>");
        }
        rows += &(text(dot, action_x, y + 4, &left) + &text("value", value_x, y + 4, &right) + "</g>\n");
        top += height;
    }
    let mut body = text("caption", MARGIN, MARGIN + 10, &[caption.to_owned()])
        + &text("faint", value_x, HEADER - 10, &["reads".to_owned()]);
    for &lane in lanes {
        let x = lane_x(lane);
        let _ = writeln!(body, "<g class=\"r{}\"><path class=\"lane\" d=\"M{x} {}V{top}\"/>", lane % 5, HEADER - 4);
        body += &(text("name", x, HEADER - 10, &[format!("r{lane}")]) + "</g>\n");
    }
    Panel { body: body + &rows, width, height: top + MARGIN }
}

/// For the page's script: what the other peers read after a row, and which messages are then in flight.
fn network_data(story: &Story, row: &Row) -> String {
    if story.network.is_none() || !row.is_step() {
        return String::new();
    }
    let read = |(peer, value): &(ReplicaId, String)| format!(" data-reads-{peer}=\"{}\"", escape(&clean(value)));
    let told = |&message: &usize| {
        let sent = &story.messages[message];
        format!("in flight from r{} to r{}: {} {}", sent.from, sent.to, sent.name(), escape(&quote(&sent.text)))
    };
    let in_flight: Vec<String> = row.traffic.in_flight.iter().map(told).collect();
    let everyone = if row.is_of_everyone() { " data-everyone=\"\"" } else { "" };
    format!(
        "{everyone} data-in-flight=\"{}\"{}",
        in_flight.join("&#10;"),
        row.traffic.readings.iter().map(read).collect::<String>()
    )
}

/// The rows from which arrows lead to this one.
fn sources(story: &Story, index: usize) -> Vec<usize> {
    let (row, earlier) = (&story.rows[index], &story.rows[..index]);
    let makers = row.arrivals().iter().filter_map(|op| earlier.iter().position(|maker| maker.made.contains(op)));
    let peer = earlier.iter().rposition(|other| Some(other.replica) == row.peer && story.network.is_none());
    makers.chain(peer).collect()
}
