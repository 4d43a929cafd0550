//! Opens a snapshot that holds only a drawing, as those up to fe55b5c do.
//!
//! A drawing has no draws, so each of its lines is matched by trying the steps that it may be. The words and the layout
//! here are those of the old drawings, and do not change with today's reports.

use crate::history::{Form, History, Keep, Kind, Reading, Row, Setting, Step, Story};
use crate::laws::{Executor, Law, Setup};
use crate::report::{Counterexample, clean, head, width};
use crate::search::{Deadline, confirm};
use crate::subject::clock::EPOCH;
use crate::subject::{Draw, ReplicaId, Walk};

/// The most histories that are played for one snapshot.
const PLAYS: u32 = 200_000;
/// With more replicas than this, only those below it are tried as late ones.
const MOST_LATE: u32 = 6;
/// The indent of a drawing, and the width of each replica's lane.
const MARGIN: usize = 2;
const LANE: usize = 4;

/// How the line of each kind of step begins. The first that fits counts.
const OPENINGS: [(Kind, &[&str]); 22] = [
    (Kind::Edit, &["makes", "tries an edit", "edits"]),
    (Kind::Undo, &["undoes", "has no undo"]),
    (Kind::Redo, &["redoes", "has no redo"]),
    (Kind::Merge, &["merges the state of", "cannot merge"]),
    (Kind::Receive, &["gets #", "merges"]),
    (Kind::Reload, &["is saved", "cannot be saved"]),
    (Kind::Join, &["joins", "cannot join"]),
    (Kind::Compact, &["compacts"]),
    (Kind::Clock, &["has its clock"]),
    (Kind::Send, &["sends", "has nothing to send", "is asked for"]),
    (Kind::Deliver, &["gets", "asks", "is to get"]),
    (Kind::Repeat, &["gets", "asks", "is to get"]),
    (Kind::Lose, &["never gets", "asks"]),
    (Kind::Connect, &["connects"]),
    (Kind::Cut, &["is cut off"]),
    (Kind::Tick, &["ticks"]),
    (Kind::Save, &["saves", "is asked to save"]),
    (Kind::Crash, &["crashes"]),
    (Kind::Heal, &["all links are up"]),
    (Kind::Settle, &["everything", "no message", "messages", "the network"]),
    (Kind::Reply, &["replies"]),
    (Kind::Receive, &["now accepts"]),
];

/// One row of a drawing. Where a text was wrapped, a space may be missing or too many.
#[derive(Default)]
struct Line {
    replica: ReplicaId,
    action: String,
    value: String,
}

fn squeezed(text: &str) -> String {
    clean(text).split_whitespace().collect()
}

impl Line {
    fn kinds(&self) -> impl Iterator<Item = Kind> {
        let fits = |words: &[&str]| words.iter().any(|opening| self.action.starts_with(opening));
        OPENINGS.into_iter().filter(move |(_, words)| fits(words)).map(|(kind, _)| kind)
    }

    /// The numbers that stand right after `mark`.
    fn numbers_after(&self, mark: char) -> Vec<usize> {
        let digits = |rest: &str| rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
        self.action.split(mark).skip(1).filter_map(digits).collect()
    }

    /// Whether `row` has this line's replica, ops and value, as far as they were not cut short with "…".
    fn fits(&self, story: &Story, row: &Row) -> bool {
        let (action, shown) = (squeezed(&self.action), squeezed(&self.value));
        let has_op = |&op: &usize| {
            let told = action.split_once(&format!("#{}", op + 1)).map_or("", |(_, rest)| rest);
            let text = squeezed(&story.ops[op].1);
            told.starts_with(&text) || (action.ends_with('…') && text.starts_with(told.trim_end_matches('…')))
        };
        let has_value = match &row.reading {
            Reading::Value(value) if shown.contains('…') => squeezed(value).contains(shown.trim_matches('…')),
            Reading::Value(value) => squeezed(value) == shown,
            Reading::Cut(word) => *word == shown,
            Reading::Unread => shown.is_empty() || row.is_of_everyone(),
        };
        self.replica == row.replica && row.made.iter().all(has_op) && has_value
    }
}

/// The rows of the first drawing in `text`.
fn lines(text: &str) -> Vec<Line> {
    let mut drawing = text.lines().skip_while(|line| !(line.starts_with("  ") && line.ends_with("  reads")));
    let Some(header) = drawing.next() else { return Vec::new() };
    let (lanes, values_at) = (header.split_whitespace().count() - 1, width(header) - "reads".len());
    let mut lines: Vec<Line> = Vec::new();
    for text in drawing.take_while(|text| !text.trim().is_empty()) {
        let (picture, before_value) = (head(text, MARGIN + LANE * lanes), head(text, values_at));
        let words = before_value[picture.len()..].trim();
        let named = words.strip_prefix('r').and_then(|rest| rest.split_once(' '));
        let named = named.and_then(|(replica, action)| Some((replica.parse().ok()?, action)));
        // A step of a whole network joins the lanes, and names no replica.
        let begun = picture
            .contains('━')
            .then_some((0, words))
            .or(named.filter(|_| lanes == 0 || picture.contains(['●', '○', '✕'])));
        lines.extend(begun.map(|(replica, _)| Line { replica, ..Line::default() }));
        if let Some(line) = lines.last_mut() {
            line.action = format!("{} {}", line.action, begun.map_or(words, |(_, action)| action)).trim().to_owned();
            line.value += text[before_value.len()..].trim_end_matches('◀');
        }
    }
    lines
}

/// The failure that `snapshot` draws, if the subject still has it. `fresh` may know draws that no walk finds.
pub(super) fn retrace(
    setup: &Setup<'_>,
    law: Law,
    snapshot: &str,
    fresh: Option<&Counterexample>,
) -> Option<Counterexample> {
    let all = lines(snapshot);
    let fewest = all.iter().map(|line| line.replica + 1).max().unwrap_or(1);
    // The other lines only show a value.
    let steps = Vec::from_iter(all.iter().filter(|line| line.kinds().next().is_some()));
    let known_draws = fresh.iter().flat_map(|fresh| &fresh.0.history.steps).map(|step| step.draws.clone()).collect();
    let mut tracker =
        Tracker { executor: Executor::new(setup), law, snapshot, all: &all, steps, known_draws, plays: 0 };
    // A drawing does not show the replicas that do nothing, nor whether any was read at its start.
    let may_be_late = Kind::optional(&setup.capabilities).any(|kind| kind.rules().depends_on_who_is_there());
    let absences = |replicas: u32| 0..if may_be_late { (1 << replicas.min(MOST_LATE)) - 1 } else { 1 };
    let starts = (fewest..=setup.replicas)
        .flat_map(|replicas| absences(replicas).map(move |absent| History::empty(replicas, absent)));
    starts
        .flat_map(|start| [false, true].map(|starts_unread| History { starts_unread, ..start.clone() }))
        .find_map(|start| tracker.follow(&start, 0))
}

struct Tracker<'a> {
    executor: Executor<'a>,
    law: Law,
    snapshot: &'a str,
    all: &'a [Line],
    steps: Vec<&'a Line>,
    known_draws: Vec<Vec<Draw>>,
    plays: u32,
}

impl Tracker<'_> {
    /// Goes on from `history`, which accounts for the first `told` lines of steps.
    fn follow(&mut self, history: &History, told: usize) -> Option<Counterexample> {
        let Some(&line) = self.steps.get(told) else {
            let found = Counterexample(confirm(&self.executor.setup, self.law, history, None, Deadline::NEVER)?);
            let (story, message) = (&found.0.story, squeezed(head(found.message().unwrap_or_default(), 60)));
            let is_drawn = story.rows.len() == self.all.len()
                && self.all.iter().zip(&story.rows).all(|(line, row)| line.fits(story, row));
            let has_law = self.snapshot.starts_with(&format!("{} fails", self.law));
            return (is_drawn && has_law && self.snapshot.split_whitespace().collect::<String>().contains(&message))
                .then_some(found);
        };
        let mut steps = self.candidates(history, line);
        steps.retain(|step| step.replicas() >> (history.replicas - 1) <= 1);
        if line.value.trim().is_empty() {
            steps.extend(steps.clone().into_iter().map(|step| Step { is_unread: true, ..step }));
        }
        steps.into_iter().find_map(|step| self.follow_each_draw(history, told, step))
    }

    /// The steps that the words and the numbers of `line` could stand for.
    fn candidates(&mut self, history: &History, line: &Line) -> Vec<Step> {
        let (mut steps, peers) = (Vec::new(), line.numbers_after('r'));
        let ops = Vec::from_iter(line.numbers_after('#').into_iter().filter_map(|number| number.checked_sub(1)));
        self.executor.play(history, self.executor.setup.reading());
        for kind in
            line.kinds().filter(|kind| self.executor.panic.is_none() && self.executor.run.world.kinds().contains(kind))
        {
            let step = Step::new(line.replica, kind);
            match kind.rules().form {
                Form::Numbers => steps.push(Step { ops: ops[..].into(), ..step }),
                Form::Setting(ways) if kind == Kind::Clock => {
                    let number = line.numbers_after(' ').first().map_or(0, |&number| number as i64);
                    let amounts = [number, number.wrapping_neg(), number.wrapping_sub(EPOCH as i64)];
                    let settings = (0..ways.len() as u8).flat_map(|way| amounts.map(|amount| Setting { way, amount }));
                    steps.extend(settings.map(|setting| Step { setting, ..step.clone() }));
                }
                Form::DrawnOp => steps.push(step),
                _ => (kind.rules().options)(&self.executor.run, line.replica, &mut steps),
            }
        }
        steps
            .retain(|step| step.peer.is_none_or(|peer| peers.contains(&(peer as usize)) || line.action.ends_with('…')));
        steps
    }

    /// A step other than an edit draws nothing, so it is played once.
    fn follow_each_draw(&mut self, history: &History, told: usize, step: Step) -> Option<Counterexample> {
        let (is_edit, mut walk, mut has_more) = (step.kind == Kind::Edit, Walk::default(), true);
        let is_unread = step.is_unread;
        let mut known = if is_edit { self.known_draws.clone() } else { Vec::new() };
        while has_more && self.plays < PLAYS {
            self.plays += 1;
            let is_walking = known.is_empty();
            let step = Step { draws: known.pop().unwrap_or_else(|| walk.script().to_vec()), ..step.clone() };
            let keep = self.executor.setup.reading().and(Keep { befores: true, ..Keep::NOTHING });
            self.executor.play(&history.changed(|history| history.steps.push(step)), keep);
            let run = &self.executor.run;
            has_more = !is_walking || (is_edit && walk.advance(&run.choices));
            let story = Story::of(run, &*self.executor.machine, &[]);
            // A story takes a last step that is not read for one that threw.
            let sure_rows = &story.rows[..story.rows.len().saturating_sub(usize::from(is_unread))];
            let is_told = (told + 1..=self.steps.len()).contains(&story.rows.len())
                && self.steps.iter().zip(sure_rows).all(|(line, row)| line.fits(&story, row));
            if let Some(found) =
                is_told.then(|| run.history()).and_then(|longer| self.follow(&longer, story.rows.len()))
            {
                return Some(found);
            }
        }
        None
    }
}
