//! Puts a failure into words and columns, which the terminal and the page then lay out.

use super::argument::{headline, sentence};
use super::difference::{differing, is_reordering};
use super::hints::{likely_slip, more_facts};
use super::network;
use super::sentences::{BY_VALUE, NOTATION, likely_causes};
use super::text::{clean, clip, count, quote, series};
use super::trail::{Trail, trail};
use crate::history::{Bounds, Kind, Outcome, Reading, Row, Story, numbers};
use crate::laws::{Anomaly, Cited, Failure, Given, Law, Side, SideEnd};
use crate::subject::Language;

pub(super) struct Explanation<'a> {
    pub headline: String,
    pub preamble: Vec<String>,
    pub stories: Vec<(&'static str, &'a Story)>,
    pub given: Vec<String>,
    pub columns: Vec<Column>,
    pub argument: Vec<String>,
    /// The line of the first story's transcript at which things went wrong, as far as can be told.
    pub pointed: Option<usize>,
}

/// One of the outcomes that are set side by side.
pub(super) struct Column {
    pub title: String,
    pub steps: Vec<String>,
    /// A verb and its object: "reads", "{A}".
    pub outcomes: Vec<(&'static str, String)>,
}

pub(super) fn explain(failure: &Failure) -> Explanation<'_> {
    let Failure { law, finding, story, history, .. } = failure;
    let (ops, replicas) = (count(history.op_count(), "op", "ops"), count(story.active().len(), "replica", "replicas"));
    let mut size = format!("{ops} on {replicas}, {} delivery.", failure.delivery);
    let mut statement = law.definition().statement;
    if let (Some(conditions), Some(variant)) = (&story.network, law.definition().on_networks) {
        (size, statement) = (network::size(failure, conditions), variant.statement);
    }
    if let Some(within) = &failure.smallest {
        size += &format!(" Proven smallest: no history of fewer ops{} breaks this law.", bounds(within));
    }
    let (with, without) = match law {
        Law::UndoNeutrality => ("With the edit and its undo", "Without them"),
        Law::Reload => ("With the reload", "Without it"),
        Law::Compaction => ("With the compaction", "Without it"),
        _ => ("With merges", "With deliveries in their place"),
    };
    let stories =
        finding.twin.as_ref().map_or_else(|| vec![("The history", story)], |twin| vec![(with, story), (without, twin)]);
    let mut columns: Vec<Column> = finding.sides.iter().map(side_column).collect();
    if columns.is_empty()
        && (story.network.is_none() || matches!(finding.anomaly, Anomaly::NeverAgree | Anomaly::NotDurable { .. }))
    {
        columns = marked_columns(&stories, &finding.anomaly);
    }
    let (headline, sentence) = (headline(failure), sentence(failure));
    let mut argument: Vec<String> =
        difference(&columns).into_iter().chain(sentence.lines().map(str::to_owned)).collect();
    let Trail { sentences, pointed } = trail(failure);
    argument.extend(sentences);
    argument.extend(likely_slip(failure));
    argument.extend(more_facts(failure));
    if let Some((failed, replays)) = failure.recurrence {
        let often = format!("{failed} of {replays} replays");
        let [causes, cure] = likely_causes(story.network, failure.language);
        argument.push(format!("The subject is non-deterministic: this same history failed in {often}. {causes}"));
        argument.push(cure.to_owned());
    } else if failure.nondeterminism.is_some() {
        argument.push("The subject is non-deterministic, which may be the only cause of this failure.".to_owned());
    }
    argument.extend(failure.sampled.then(|| "Some draws were sampled from your own generators.".to_owned()));
    argument.extend(law.definition().consequence.filter(|_| !finding.anomaly.is_panic()).map(str::to_owned));
    argument.extend(failure.by_value.then(|| BY_VALUE.to_owned()));
    let notation = (law.is_from_paper() && !finding.given.is_empty()).then(|| NOTATION.to_owned());
    // An error fails whichever law is being checked. Rust's reports name that law all the same.
    let (headline, preamble) = if finding.anomaly.is_panic() && failure.language != Language::Rust {
        (headline.to_owned(), vec![size])
    } else {
        (format!("{law} fails: {headline}"), vec![format!("The law: {statement}."), size])
    };
    Explanation {
        headline,
        preamble,
        stories,
        given: notation
            .into_iter()
            .chain(finding.given.iter().map(given))
            .chain(network::cycle(&finding.anomaly))
            .collect(),
        columns,
        argument,
        pointed,
    }
}

/// " with at most 2 merges", or nothing.
pub(super) fn bounds(Bounds { each, in_all }: &Bounds) -> String {
    let named = each.iter().filter_map(|&(kind, most)| Some((kind.rules().limit.as_ref()?, most)));
    let allowed = named.clone().filter(|(_, most)| *most > 0).map(|(limit, most)| count(most, limit.one, limit.many));
    let barred = named.filter(|(_, most)| *most == 0).map(|(limit, _)| limit.one.to_owned());
    let (allowed, barred): (Vec<String>, Vec<String>) = (allowed.collect(), barred.collect());
    let mut clauses = Vec::new();
    if !allowed.is_empty() {
        let sum = in_all.map(|most| format!(" ({most} of those in all)")).unwrap_or_default();
        clauses.push(format!("at most {}{sum}", series(&allowed, "and")));
    }
    if !barred.is_empty() {
        clauses.push(format!("no {}", series(&barred, "or")));
    }
    if clauses.is_empty() { String::new() } else { format!(" with {}", clauses.join(" and ")) }
}

fn cited(op: &Cited) -> String {
    op.number.map_or_else(|| quote(&op.text), |number| format!("#{} {}", number + 1, quote(&op.text)))
}

/// Runs of one op are counted rather than listed.
fn listed(ops: &[Cited]) -> Vec<String> {
    let runs = ops.chunk_by(|a, b| a.text == b.text && a.number == b.number);
    runs.flat_map(|run| {
        if run.len() > 2 {
            vec![format!("{}, {} times", cited(&run[0]), run.len())]
        } else {
            run.iter().map(cited).collect()
        }
    })
    .collect()
}

pub(super) fn given(given: &Given) -> String {
    match given {
        Given::State { name, after, text, value } => {
            let origin = match after.as_deref() {
                None => String::new(),
                Some([]) => ", the initial state,".to_owned(),
                Some(ops) => format!(", the state after {},", numbers(ops)),
            };
            let reads = if text == value { String::new() } else { format!(", which reads {}", quote(value)) };
            format!("{name}{origin} is {}{reads}", quote(text))
        }
        Given::Action { name, ops } if ops.is_empty() => format!("{name} is no op at all"),
        Given::Action { name, ops } => format!("{name} is {}", listed(ops).join(", then ")),
    }
}

fn side_column(side: &Side) -> Column {
    let outcomes = match &side.end {
        SideEnd::State { text, value } if text == value => vec![("state", clean(text))],
        SideEnd::State { text, value } => vec![("state", clean(text)), ("reads", clean(value))],
        SideEnd::Reads(value) => vec![("reads", clean(value))],
        SideEnd::Refuses { op, reason } => vec![("refuses", format!("{}: \"{}\"", cited(op), quote(reason)))],
    };
    Column { title: side.title.clone(), steps: listed(&side.ops), outcomes }
}

/// A column for each marked row, if there are two: all that its replica had done by then.
fn marked_columns(stories: &[(&'static str, &Story)], anomaly: &Anomaly) -> Vec<Column> {
    let mut columns = Vec::new();
    for (caption, story) in stories {
        for (index, marked) in story.rows.iter().enumerate().filter(|(_, row)| row.marked) {
            let rows =
                story.rows[..=index].iter().filter(|row| row.replica == marked.replica && story.network.is_none());
            let steps = rows.flat_map(|row| column_lines(story, row));
            let moment = match anomaly {
                _ if stories.len() > 1 => format!(", {}", caption.to_lowercase()),
                Anomaly::RedoMisses => [", before the undo", ", after the redo"][columns.len().min(1)].to_owned(),
                Anomaly::NotDurable { .. } => [", before the crashes", ", after them"][columns.len().min(1)].to_owned(),
                Anomaly::UndoMisses => [", before the edit", ", after the undo"][columns.len().min(1)].to_owned(),
                _ => String::new(),
            };
            let outcomes = Vec::from_iter(marked.value().map(|value| ("reads", clean(value))));
            columns.push(Column { title: format!("r{}{moment}", marked.replica), steps: steps.collect(), outcomes });
        }
    }
    if columns.len() == 2 { columns } else { Vec::new() }
}

fn column_lines(story: &Story, row: &Row) -> Vec<String> {
    if let Some(brief) = row.kind.and_then(|kind| (kind.rules().brief)(row)) {
        return vec![brief];
    }
    let applied = if row.is(Kind::Receive) && row.outcome == Outcome::Waits { &[] } else { row.ops() };
    applied.iter().map(|&op| format!("#{} {}", op + 1, quote(&story.ops[op].1))).collect()
}

fn difference(columns: &[Column]) -> Option<String> {
    let [left, right] = columns else { return None };
    let ((verb, a), (other_verb, b)) = (left.outcomes.first()?, right.outcomes.first()?);
    let parts = match [differing(a, b), differing(b, a)].map(|part| clip(part, 80)).each_ref().map(String::as_str) {
        ["", ""] => return None,
        _ if is_reordering(a, b) => "the two have the same items, in another order".to_owned(),
        [part, ""] => format!("only the left has `{part}`"),
        ["", part] => format!("only the right has `{part}`"),
        [left, right] => format!("the left has `{left}` where the right has `{right}`"),
    };
    (verb == other_verb).then(|| format!("What differs: {parts}."))
}

/// What the peers that a step of all has called read afterwards, unless marked rows are about to say that.
fn all_readings(story: &Story, row: &Row) -> String {
    let (readings, is_last) = (
        &row.traffic.readings,
        story.rows.iter().rfind(|row| row.is_step()).is_some_and(|last| std::ptr::eq(last, row)),
    );
    match &readings[..] {
        [(_, first), rest @ ..]
            if readings.len() == story.replicas as usize && rest.iter().all(|(_, value)| value == first) =>
        {
            first.clone()
        }
        _ if is_last && story.rows.last().is_some_and(|last| !last.is_step()) => String::new(),
        _ => readings.iter().map(|(peer, value)| format!("r{peer}: {value}")).collect::<Vec<_>>().join(", "),
    }
}

/// What each row's replica read afterwards, and what to compare that with when it is too long to show.
pub(super) fn readings(story: &Story) -> Vec<(String, String)> {
    let read = |row: &Row| match &row.reading {
        Reading::Value(value) => clean(value),
        Reading::Unread if row.is_of_everyone() => clean(&all_readings(story, row)),
        Reading::Unread => String::new(),
        Reading::Cut(word) => (*word).to_owned(),
    };
    let reading = |(index, row): (usize, &Row)| {
        let rival = story.rows.iter().enumerate().find(|&(other, rival)| row.marked && rival.marked && other != index);
        let earlier = story.rows[..index].iter().rfind(|earlier| earlier.replica == row.replica);
        (read(row), rival.map(|(_, rival)| rival).or(earlier).map(read).unwrap_or_default())
    };
    story.rows.iter().enumerate().map(reading).collect()
}
