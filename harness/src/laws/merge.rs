//! Merging a state equals having received its ops.

use super::paper::Notation;
use super::twin::{Arrival, Made, Twin, demand_taken, is_blind};
use super::{Anomaly, Checked, Definition, Ending, Finding, Provable, Trial, Unfit};
use crate::history::{Keep, Kind};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "merging a state equals having received its ops, in any order and any number of times",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Merge),
    about: Some(Kind::Merge),
    ending: |_| Ending::TwoReplicas,
    keep: |capabilities| Keep {
        states: capabilities.copyable,
        sets: capabilities.has(Method::Replies),
        ..Keep::VALUES
    },
    provable: Some(Provable::InertSteps),
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    demand_taken(trial, Kind::Merge)?;
    if !trial.takes_cases_of(Kind::Merge) {
        like_delivery(trial)?;
    }
    in_any_order(trial)
}

/// Merging in another order, in another grouping or once more ends at the same set of ops.
fn in_any_order(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    let has_merged = |last: usize| {
        run.events[..=last].iter().any(|event| event.replica == run.events[last].replica && event.is(Kind::Merge))
    };
    for (index, event) in run.events.iter().enumerate() {
        if let Some(met) = event.met()
            && trial.read_alike(met, index) == Some(false)
            && (has_merged(met) || has_merged(index))
        {
            return Err(Finding::at(Anomaly::MergeOrderMatters, &[met, index]));
        }
    }
    Ok(())
}

/// An edit may rightly depend on the order in which ops came, so a difference that an op makes after
/// a merge counts only if it remains in each of these other orders.
const OTHER_ARRIVALS: [Arrival; 4] =
    [Arrival::NewestFirst, Arrival::ByAuthor, Arrival::ByAuthorReversed, Arrival::AsTheSourceGotThem];

enum Comparison {
    Alike {
        cases: u64,
    },
    /// The two had the same ops, made alike.
    Differs(Box<Finding>),
    /// The two read alike until one replica made an op.
    OpDiffers(Box<Finding>),
}

fn like_delivery(trial: &mut Trial<'_>) -> Checked {
    match compare(trial, Arrival::OldestFirst) {
        Comparison::Alike { cases } => trial.tally.cases += cases,
        Comparison::Differs(finding) => return Err(finding),
        Comparison::OpDiffers(finding) => {
            let remains = |arrival: Arrival| match compare(trial, arrival) {
                Comparison::Differs(other) | Comparison::OpDiffers(other) => other.marks == finding.marks,
                Comparison::Alike { .. } => false,
            };
            if OTHER_ARRIVALS.into_iter().all(remains) {
                return Err(finding);
            }
        }
    }
    Ok(())
}

/// Plays the twin that gets deliveries for merges, for as long as the two can be known to have the same ops.
fn compare(trial: &mut Trial<'_>, arrival: Arrival) -> Comparison {
    let (run, mut twin) = (trial.run, Twin::start(trial));
    // The replicas that have merged, or have taken in the state of one that has, as bits.
    let mut merged = 0_u64;
    // Whether some op may differ from its twin's in ways that nobody could read, such as a timestamp.
    let mut is_in_doubt = false;
    let mut cases = 0;
    for (step, end) in run.steps() {
        let made = match step.peer.filter(|_| step.kind == Kind::Merge) {
            Some(from) => twin.deliver_instead(trial, &step, from, arrival),
            None => twin.step(trial, &step, end),
        };
        if step.kind == Kind::Merge || merged & step.replicas() != 0 {
            merged |= 1 << step.replica;
        }
        let makes_op_after_merge = merged >> step.replica & 1 == 1 && (step.is_for_ops() || !step.labels.is_empty());
        if makes_op_after_merge && is_blind(trial, &step, end) {
            break;
        }
        let is_comparable = merged != 0 && run.events[end].settled;
        // An edit may draw otherwise and still be compared. Any other step must leave the two with the same ops.
        let have_parted = step.kind != Kind::Edit && (made != Made::Alike || !twin.has_ops_of(trial, end));
        let reads_alike = twin.reads_like(trial, end).filter(|_| is_comparable);

        if reads_alike == Some(false) {
            let finding = |trial: &Trial<'_>, twin: &Twin| {
                twin.finding(trial, Anomaly::MergeUnlikeDelivery { values_agree: false }, end)
            };
            let have_other_ops = have_parted || made == Made::OtherReplies || (is_in_doubt && !step.is_for_ops());
            let is_plain = !have_other_ops && !makes_op_after_merge && !is_in_doubt;
            if is_plain || (made == Made::OtherReplies && twin.shows_more_than_ops(trial, end)) {
                return Comparison::Differs(finding(trial, &twin));
            }
            if !have_other_ops && !twin.has_only_drawn_otherwise(trial, &step, end) {
                return Comparison::OpDiffers(finding(trial, &twin));
            }
            break;
        }
        if have_parted || made != Made::Alike || (makes_op_after_merge && !is_comparable) {
            break;
        }
        if !is_comparable {
            continue;
        }
        let is_a_case = reads_alike.is_some() && !twin.run.ops.is_empty() && (!is_in_doubt || step.is_for_ops());
        cases += u64::from(is_a_case);
        let are_same = same_state(trial, &twin, end);
        is_in_doubt |= makes_op_after_merge && are_same != Some(true);
        if are_same == Some(false) && !is_in_doubt {
            return Comparison::Differs(states_finding(trial, &twin, end));
        }
    }
    Comparison::Alike { cases }
}

/// `None` where states cannot be compared. A merge may rightly bring back what a compaction has dropped.
fn same_state(trial: &mut Trial<'_>, twin: &Twin, event: usize) -> Option<bool> {
    let merged = trial.run.states.get(event)?.filter(|_| !trial.run.has(Kind::Compact))?;
    let received = twin.run.lane(trial.run.events[event].replica).state;
    Some(trial.machine.copyable()?.same(merged, received))
}

fn states_finding(trial: &mut Trial<'_>, twin: &Twin, event: usize) -> Box<Finding> {
    let mut finding = twin.finding(trial, Anomaly::MergeUnlikeDelivery { values_agree: true }, event);
    let (merged, received) = (trial.run.states[event], twin.run.lane(trial.run.events[event].replica).state);
    if let (Some(mut trial), Some(merged)) = (trial.on_states(), merged) {
        finding.sides = vec![trial.side("merged", &[], Ok(merged)), trial.side("received", &[], Ok(received))];
    }
    finding
}
