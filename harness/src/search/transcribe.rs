//! Plays a counterexample once more, to record all that happens within its steps.

use crate::history::{Reading, Row, Story, Transcriber};
use crate::laws::{Anomaly, Depth, Executor, Failure, Setup};
use crate::subject::{ReplicaId, Transcription};

/// How often a failure that comes and goes is played, with each way of reading.
const TRIES_BY_CHANCE: usize = 5;

/// The failure with its transcript, unless no further run is like the one that it tells.
pub(crate) fn transcribed(setup: &Setup<'_>, mut failure: Failure) -> Failure {
    // Each play of a hang takes the whole limit.
    if failure.finding.is_timeout() {
        return failure;
    }
    // A reduced limit may have cut short an exchange that does end. All that comes of it belongs to the story then.
    let is_endless = matches!(failure.finding.anomaly, Anomaly::NeverRests { .. });
    let was_cut_short = !is_endless && failure.story.rows.iter().any(|row| row.traffic.is_endless);
    let setup = &Setup { has_full_limits: setup.has_full_limits || was_cut_short, ..*setup };
    if was_cut_short {
        let mut executor = Executor::new(setup);
        if let Some(finding) = executor.retry(failure.law, &failure.history, Depth::Thorough) {
            let Failure { story, finding, .. } = executor.failure(failure.law, finding);
            (failure.story, failure.finding) = (story, finding);
        }
    }
    let tries = if failure.is_deterministic() { 1 } else { TRIES_BY_CHANCE };
    // Reading a peer after each call shows most, but may change what it does.
    let ways_to_read: &[bool] = if failure.story.network.is_some() { &[true, false] } else { &[false] };
    let transcript = ways_to_read.iter().flat_map(|way| std::iter::repeat_n(way, tries)).find_map(|&reads_each_call| {
        let (mut executor, transcriber) = (Executor::new(setup), Transcriber::reading(reads_each_call));
        let lines = executor.transcribe(failure.law, &failure.history, transcriber, Transcription::Kept);
        let is_alike = if failure.is_deterministic() {
            outline(&Story::of(&executor.run, &*executor.machine, &[])).eq(outline(&failure.story))
        } else {
            executor
                .judge(failure.law, Depth::Thorough)
                .is_some_and(|again| again.anomaly.is_like(&failure.finding.anomaly))
        };
        is_alike.then_some(lines)
    });
    failure.story.transcript = transcript.unwrap_or_default().into();
    failure
}

/// What each step shows in a report, apart from the text of messages.
fn outline(story: &Story) -> impl Iterator<Item = (&Reading, usize, &[(ReplicaId, String)])> {
    story.steps().map(|Row { reading, traffic, .. }| (reading, traffic.arrivals, &traffic.readings[..]))
}
