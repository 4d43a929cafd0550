//! Replicas that have the same ops read the same.

use super::{Anomaly, Checked, Definition, Ending, Finding, Provable, Trial};
use crate::history::{Keep, Kind, Occasion, Run};
use crate::subject::ReplicaId;

/// Replies that go on for this many rounds are taken to be endless,
const MOST_ROUNDS: usize = 64;
/// as are this many to a few ops.
const MOST_REPLIES: usize = 1_000;
const FEW_OPS: usize = 4;

pub(super) static LAW: Definition = Definition {
    statement: "replicas that have applied the same ops read the same value, and no op is refused for good",
    ending: |_| Ending::TwoReplicas,
    keep: |_| Keep::NOTHING,
    provable: Some(Provable::Meetings),
    check: Some(check),
    on_networks: Some(super::network::convergence::LAW),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, event) in run.events.iter().enumerate() {
        let Some(met) = event.met() else { continue };
        if trial.read_alike(met, index) == Some(false) {
            return Err(Finding::at(Anomaly::Diverged, &[met, index]));
        }
        let has_ops = run.events[met].kind.is_some();
        trial.tally.cases += u64::from(has_ops && run.events[met].replica != event.replica);
    }
    for refusal in &run.refusals {
        if let Occasion::LastOffer(op) = refusal.occasion {
            return Err(Finding::at(Anomaly::Stuck { op, reason: refusal.reason.to_string() }, &[refusal.event]));
        }
    }
    if run.has(Kind::Reply) { replies_die_down(trial) } else { Ok(()) }
}

/// Goes on from the end of the history, in a twin, until those who took part have nothing more to say.
fn replies_die_down(trial: &mut Trial<'_>) -> Checked {
    let (run, history) = (trial.run, trial.run.history());
    let active: Vec<ReplicaId> = run.replicas().filter(|replica| history.active() >> replica & 1 == 1).collect();
    let is_quiet = |run: &Run| active.iter().all(|&replica| run.has_everything(replica));
    if is_quiet(run) {
        return Ok(());
    }
    let mut twin = run.another();
    twin.play(trial.machine, &history, Keep { unread: true, ..Keep::NOTHING });
    let mut rounds = 0;
    while !is_quiet(&twin) && rounds < MOST_ROUNDS && twin.ops.len() < run.ops.len() + MOST_REPLIES {
        rounds += 1;
        for &replica in &active {
            twin.deliver(trial.machine, replica, &twin.missing(replica), false);
        }
    }
    // Many ops may rightly have many replies, but a few may not.
    if is_quiet(&twin) || (rounds < MOST_ROUNDS && run.ops.len() > FEW_OPS) {
        return Ok(());
    }
    Err(Finding::at(Anomaly::EndlessReplies { rounds, replies: twin.ops.len() - run.ops.len() }, &[]))
}
