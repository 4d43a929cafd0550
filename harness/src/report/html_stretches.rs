//! The stretches of a story, as elements of the page that open. Its script draws each one when it is first opened.

use serde_json::{Value, json};

use super::stretch::{Block, Stretch};
use super::svg::escape;
use super::text::{clean, clip, count};
use crate::history::{Happening, Line, Story, duration};
use crate::subject::OutputKind;

/// The most columns of one text. A page has to stay small enough to open.
const LONGEST_TEXT: usize = 20_000;
const LONGEST_SUMMARY: usize = 160;

/// A story of replicas has only those steps in which something was logged, since its diagram shows all else.
pub(super) fn stretches(story: &Story, pointed: Option<usize>) -> String {
    let rows = story.rows.iter().enumerate().filter(|(_, row)| row.is_step());
    let steps = [(0, "the start".to_owned())].into_iter().chain(rows.map(|(place, row)| (place + 1, story.line(row))));
    let (mut elements, mut values) = (String::new(), vec![String::new(); story.replicas as usize]);
    for (step, (row, words)) in steps.enumerate() {
        let stretch = Stretch::of(story, step);
        let (lines, before) = (&story.transcript[stretch.lines.clone()], values.clone());
        for line in lines.iter().filter(|line| matches!(line.happening, Happening::Reads { .. })) {
            values[line.replica as usize] = shown(&line.text);
        }
        let logs = lines
            .iter()
            .filter(|line| matches!(line.happening, Happening::Output(OutputKind::Log | OutputKind::Panic)))
            .count();
        if lines.is_empty() || (story.network.is_none() && logs == 0) {
            continue;
        }
        let drawn = |&place: &usize| drawn(&stretch, &story.transcript[place], Some(place) == pointed);
        let blocks = stretch.blocks(|_| true, pointed).into_iter().map(|block| match block {
            Block::Line(place) => drawn(&place),
            Block::Repeats { lines, period, is_exact } => {
                json!({ "repeats": stretch.words_of_repeats(&lines, period, is_exact), "lines": Value::from_iter(lines.iter().map(drawn)) })
            }
        });
        let data = json!({ "before": before, "after": values, "lines": Value::from_iter(blocks) });
        let is_open = pointed.is_some_and(|pointed| story.transcript[pointed].step == step) || story.network.is_none();
        elements += &format!(
            "<details class=\"stretch\" data-row=\"{row}\" data-stretch='{}'{}><summary><b>{step}</b> {}{}</summary></details>\n",
            data.to_string().replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&#39;"),
            if is_open { " open" } else { "" },
            escape(&clip(&clean(&words), LONGEST_SUMMARY)),
            if logs > 0 {
                format!(" <span class=\"hint\">{} logged</span>", count(logs, "line", "lines"))
            } else {
                String::new()
            },
        );
    }
    if elements.is_empty() { elements } else { format!("<h3>Inside each step</h3>\n{elements}") }
}

fn shown(text: &str) -> String {
    clip(&Vec::from_iter(text.lines().map(clean)).join("\n"), LONGEST_TEXT)
}

fn drawn(stretch: &Stretch<'_>, line: &Line, is_pointed: bool) -> Value {
    let (kind, other) = match &line.happening {
        Happening::Gets { from, .. } => ("gets", Some(*from)),
        Happening::Misses { from, .. } => ("lost", Some(*from)),
        Happening::Sends { to, .. } | Happening::SendsInVain { to } => ("sends", Some(*to)),
        Happening::Reads { .. } => ("reads", None),
        Happening::Output(OutputKind::Log | OutputKind::Panic) => ("log", None),
        Happening::Output(OutputKind::Read | OutputKind::Write)
        | Happening::DiskDrops { .. }
        | Happening::DiskFinishes => ("disk", None),
        Happening::Output(OutputKind::Timer) => ("timer", None),
        Happening::Step | Happening::Call | Happening::Restarts => ("call", None),
    };
    let before = if let Happening::Reads { before, .. } = &line.happening { before.as_deref() } else { None };
    let contents = line.contents().filter(|_| !stretch.is_told_later(line));
    json!([
        kind,
        line.replica,
        other,
        line.time.map(duration),
        shown(&line.heading()),
        contents.map(shown),
        before.map(shown),
        is_pointed
    ])
}

/// The data by which the script draws each token in plain letters: its name, and its replica.
pub(super) fn token_names(story: &Story) -> String {
    let name = |&(token, replica, number): &(char, u32, u32)| {
        let offset = |first: char| token as u32 - first as u32;
        let name = match token {
            'Ⓐ'..='Ⓩ' => char::from(b'A' + offset('Ⓐ') as u8).to_string(),
            '①'..='⑳' => (1 + offset('①')).to_string(),
            _ => format!("{replica}.{}", number + 1),
        };
        (token.to_string(), json!([name, replica]))
    };
    escape(&Value::Object(story.tokens.iter().map(name).collect()).to_string())
}
