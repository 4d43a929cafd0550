//! A history in the terminal: a lane for each replica, and time running down.

use super::difference::window;
use super::explain::readings;
use super::text::{COLUMNS, Paint, Tone, clean, clip, pad, width, wrap};
use crate::history::{Kind, Row, Story};
use crate::subject::ReplicaId;

const LANE: usize = 4;
/// More lanes than this would leave no room for the words, which name the replicas too.
const MAX_LANES: usize = 10;
const MAX_LINES: usize = 4;
/// A longer run of equal rows is drawn once, with its count.
const MOST_REPEATS: usize = 3;
/// What joins the lanes in a step of a whole network.
const ACROSS: char = '━';

pub(super) fn diagram(story: &Story, paint: Paint) -> String {
    let lanes = Some(story.active()).filter(|lanes| lanes.len() <= MAX_LANES).unwrap_or_default();
    let actions: Vec<String> = story.rows.iter().map(|row| clean(&story.line(row))).collect();
    let values = readings(story);
    // Two columns indent, two part the action from the value, and two are for the mark.
    let room = COLUMNS - LANE * lanes.len() - 6;
    let widest_value = values.iter().map(|(value, _)| width(value)).max().unwrap_or(0).max(5);
    let action_room =
        actions.iter().map(|action| width(action)).max().unwrap_or(0).min(room - widest_value.min(room * 2 / 5));
    let value_room = room - action_room;
    // A line of a network may tell of several messages.
    let most_lines = if story.network.is_some() { 2 * MAX_LINES } else { MAX_LINES };
    let names: String = lanes.iter().map(|lane| pad(&format!("r{lane}"), LANE)).collect();
    let mut text = format!("  {}\n", paint.with(Tone::Faint, &format!("{names}{}  reads", pad("", action_room))));
    let rows = Vec::from_iter(story.rows.iter().zip(&actions).zip(&values));
    let runs = rows.chunk_by(|((one, action), (value, _)), ((other, next_action), (next_value, _))| {
        !one.marked && !other.marked && (action, value) == (next_action, next_value)
    });
    for run in runs.flat_map(|run| run.chunks(if run.len() > MOST_REPEATS { run.len() } else { 1 })) {
        let ((row, action), (value, other)) = run[0];
        let left = wrap(&clip(action, action_room * most_lines), action_room);
        let right = wrap(&window(value, other, value_room * 2), value_room);
        for line in 0..left.len().max(right.len()) {
            let picture = if line == 0 { lanes_at(story, row, &lanes) } else { pad("│", LANE).repeat(lanes.len()) };
            let cell = |lines: &[String]| lines.get(line).cloned().unwrap_or_default();
            let mark = if row.marked && line + 1 == right.len() { " ◀" } else { "" };
            let words = format!("{}  {}{mark}", pad(&cell(&left), action_room), cell(&right));
            let words = if row.marked { paint.with(Tone::Bad, words.trim_end()) } else { words.trim_end().to_owned() };
            text += &format!("  {picture}{words}\n");
        }
        if run.len() > 1 {
            text += &format!("  {}(the same, {} more times)\n", pad("│", LANE).repeat(lanes.len()), run.len() - 1);
        }
    }
    text
}

fn lanes_at(story: &Story, row: &Row, lanes: &[ReplicaId]) -> String {
    let mut cells: Vec<char> = pad("│", LANE).repeat(lanes.len()).chars().collect();
    let column = |replica: ReplicaId| lanes.iter().position(|&lane| lane == replica).map(|lane| lane * LANE);
    let Some(here) = column(row.replica) else { return String::new() };
    if row.is_of_everyone() {
        return pad(&vec!["○"; lanes.len()].join(&ACROSS.to_string().repeat(LANE - 1)), LANE * lanes.len());
    }
    if let Some(there) = row.peer.and_then(column) {
        draw_link(&mut cells, row, here, there);
    }
    for from in story.senders(row).into_iter().filter_map(column) {
        for cell in &mut cells[from.min(here) + 1..from.max(here)] {
            *cell = match *cell {
                ' ' | '─' | '▶' | '◀' => '─',
                _ => '┼',
            };
        }
        let (tail, head, tip) = if from < here { ('├', '▶', here - 1) } else { ('┤', '◀', here + 1) };
        cells[from] = if cells[from] == '│' { tail } else { '┼' };
        cells[tip] = head;
    }
    cells[here] = if row.is_for_ops() {
        '●'
    } else if row.is_step() && row.is(Kind::Crash) {
        '✕'
    } else {
        '○'
    };
    cells.into_iter().collect()
}

/// A step on a link that delivers nothing: the line between its ends, and a mark on that.
fn draw_link(cells: &mut [char], row: &Row, here: usize, there: usize) {
    let onward = if here < there { '▷' } else { '◁' };
    let (line, mark) = match row.kind {
        Some(Kind::Connect) => ('═', '═'),
        Some(Kind::Cut | Kind::HalfCut) => ('═', '╳'),
        Some(Kind::Lose) if !row.traffic.lost.is_empty() => ('┄', '╳'),
        Some(Kind::Send) if !row.traffic.sent.is_empty() => ('┄', onward),
        _ => return,
    };
    let between = &mut cells[here.min(there) + 1..here.max(there)];
    between.iter_mut().filter(|cell| **cell == ' ').for_each(|cell| *cell = line);
    cells[if here < there { here + LANE / 2 } else { here - LANE / 2 }] = mark;
}
