//! Finds the history that a snapshot tells. It has no draws, so each line is matched by trying the steps that it may be.

use crate::history::{Form, History, Keep, Kind, Setting, Step, Story};
use crate::laws::{Executor, Law, Setup};
use crate::report::Counterexample;
use crate::report::pinned::{self, Line};
use crate::search::confirm;
use crate::subject::clock::EPOCH;
use crate::subject::{Draw, Walk};

/// The most histories that are played for one snapshot.
const PLAYS: u32 = 200_000;
/// With more replicas than this, only those below it are tried as late ones.
const MOST_LATE: u32 = 6;

pub(super) fn retrace(
    setup: &Setup<'_>,
    law: Law,
    snapshot: &str,
    fresh: Option<&Counterexample>,
) -> Option<Counterexample> {
    let mut lines = pinned::lines(snapshot);
    let fewest = lines.iter().map(|line| line.replica + 1).max().unwrap_or(1);
    lines.retain(|line| line.is_step());
    let known_draws = fresh.iter().flat_map(|fresh| &fresh.0.history.steps).map(|step| step.draws.clone());
    let known_draws = known_draws.filter(|draws| !draws.is_empty()).collect();
    let mut tracker = Tracker { executor: Executor::new(setup), law, snapshot, lines: &lines, known_draws, plays: 0 };
    // A diagram does not show the replicas that do nothing, nor whether any was read at its start.
    let may_be_late = Kind::optional(&setup.capabilities).any(|kind| kind.rules().depends_on_who_is_there());
    for starts_unread in [false, true] {
        for replicas in fewest..=setup.replicas {
            for absent in 0..if may_be_late { (1 << replicas.min(MOST_LATE)) - 1 } else { 1 } {
                let found = tracker.follow(&History { starts_unread, ..History::empty(replicas, absent) }, 0);
                if found.is_some() {
                    return found;
                }
            }
        }
    }
    None
}

struct Tracker<'a> {
    executor: Executor<'a>,
    law: Law,
    snapshot: &'a str,
    lines: &'a [Line],
    /// No walk finds a draw in a wide range, but the search may have.
    known_draws: Vec<Vec<Draw>>,
    plays: u32,
}

impl Tracker<'_> {
    /// Goes on from `history`, which accounts for the first `told` lines.
    fn follow(&mut self, history: &History, told: usize) -> Option<Counterexample> {
        let Some(line) = self.lines.get(told) else {
            let found = Counterexample(confirm(&self.executor.setup, self.law, history, None)?);
            return pinned::tell_the_same(&found.stable_text(), self.snapshot).then_some(found);
        };
        let mut steps = self.candidates(history, line);
        // A step of a whole network may show no value although it is read.
        if !line.has_value {
            steps.extend(steps.clone().into_iter().map(|step| Step { is_unread: true, ..step }));
        }
        steps.retain(|step| step.replicas() >> (history.replicas - 1) <= 1);
        steps.into_iter().find_map(|step| match step.kind {
            Kind::Edit => self.follow_each_edit(history, told, step),
            _ => self.play(history, told, step).and_then(|(longer, told)| self.follow(&longer, told)),
        })
    }

    fn candidates(&mut self, history: &History, line: &Line) -> Vec<Step> {
        let capabilities = self.executor.setup.capabilities;
        let kinds = Kind::OF_REPLICAS
            .into_iter()
            .filter(|kind| (kind.rules().is_offered)(&capabilities) || matches!(kind.rules().form, Form::Setting(_)));
        let mut steps: Vec<Step> = kinds.flat_map(|kind| named_in(kind, line)).collect();
        if !self.executor.setup.world().can_rewind() {
            // Its lines do not name all that a step needs, but few steps are possible at any time.
            self.executor.play(history, self.executor.setup.reading());
            let is_there = self.executor.panic.is_none() && line.replica < history.replicas;
            for kind in Kind::OF_NETWORKS.into_iter().filter(|_| is_there) {
                (kind.rules().options)(&self.executor.run, line.replica, &mut steps);
            }
        }
        steps
    }

    fn follow_each_edit(&mut self, history: &History, told: usize, edit: Step) -> Option<Counterexample> {
        let (mut known, mut walk, mut has_more) = (self.known_draws.clone(), Walk::default(), true);
        while has_more && self.plays < PLAYS {
            let is_walking = known.is_empty();
            let draws = known.pop().unwrap_or_else(|| walk.script().to_vec());
            let played = self.play(history, told, Step { draws, ..edit.clone() });
            has_more = !is_walking || walk.advance(&self.executor.run.choices);
            if let Some(found) = played.and_then(|(longer, told)| self.follow(&longer, told)) {
                return Some(found);
            }
        }
        None
    }

    /// The history with `step` at its end, and how many lines that accounts for, if it is told as the snapshot is.
    fn play(&mut self, history: &History, told: usize, step: Step) -> Option<(History, usize)> {
        self.plays += 1;
        let longer = History { steps: [&history.steps[..], &[step]].concat(), ..*history };
        self.executor.play(&longer, self.executor.setup.reading().and(Keep { befores: true, ..Keep::NOTHING }));
        let story = Story::of(&self.executor.run, &*self.executor.machine, &[]);
        let is_told = (told + 1..=self.lines.len()).contains(&story.rows.len())
            && self.lines.iter().zip(&story.rows).all(|(line, row)| line.tells(&story, row));
        (is_told && self.plays < PLAYS).then(|| (self.executor.run.history(), story.rows.len()))
    }
}

/// The steps of this kind that the numbers in `line` could stand for.
fn named_in(kind: Kind, line: &Line) -> Vec<Step> {
    let step = Step::new(line.replica, kind);
    let ops: Vec<usize> = line.numbers_after('#').into_iter().filter_map(|number| number.checked_sub(1)).collect();
    match kind.rules().form {
        Form::Numbers => vec![Step { ops: ops.into(), ..step }],
        Form::MadeOps => vec![Step { ops: ops.into_iter().take(1).collect(), ..step }],
        Form::Peer | Form::Message => {
            let peers = line.numbers_after('r').into_iter().filter(|&peer| peer < u64::BITS as usize);
            peers.map(|peer| Step { peer: Some(peer as u32), ..step.clone() }).collect()
        }
        Form::Setting(ways) => {
            let number = line.numbers_after(' ').first().map_or(0, |&number| number as i64);
            let amounts = [number, number.wrapping_neg(), number.wrapping_sub(EPOCH as i64)];
            let settings = (0..ways.len() as u8).flat_map(|way| amounts.map(|amount| Setting { way, amount }));
            settings.map(|setting| Step { setting, ..step.clone() }).collect()
        }
        Form::DrawnOp | Form::True | Form::BesideAnyStep => vec![step],
    }
}
