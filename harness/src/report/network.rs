//! The words that only reports on a network need.

use super::text::{count, series};
use super::words::Words;
use crate::history::{A_DAY, Endless, Exercised};
use crate::laws::{Anomaly, Failure};
use crate::subject::{Conditions, Crashes, Language, ReplicaId};

/// "a mesh with cuts and crashes".
pub(super) fn described(conditions: &Conditions) -> String {
    let faults = [
        (true, "cuts"),
        (conditions.is_lossy, "lossy links"),
        (conditions.crashes == Crashes::Always, "crashes"),
        (conditions.has_backups, "backups"),
    ];
    let faults: Vec<String> = faults.into_iter().filter(|(is_on, _)| *is_on).map(|(_, name)| name.to_owned()).collect();
    format!("a {} with {}", conditions.topology, series(&faults, "and"))
}

pub(super) fn size(failure: &Failure, conditions: &Conditions) -> String {
    let history = &failure.history;
    format!(
        "{} and {} on {}, in {}. Links are down at the start.",
        count(history.op_count(), "edit", "edits"),
        count(history.network_size().faults, "fault", "faults"),
        count(history.replicas, "peer", "peers"),
        described(conditions)
    )
}

/// "with 12 messages, 2 cuts and 5 tokens", and what that leaves untested.
pub(super) fn exercised(conditions: &Conditions, all: &Exercised) -> String {
    let figures = [
        Some(count(all.messages, "message", "messages")),
        (conditions.is_lossy || all.losses > 0).then(|| count(all.losses, "loss", "losses")),
        (all.pieces > 0).then(|| count(all.pieces, "split or join", "splits or joins")),
        Some(count(all.cuts, "cut", "cuts")),
        (conditions.max_stall > 0).then(|| count(all.stalls, "stall", "stalls")),
        (all.disk_errors > 0).then(|| count(all.disk_errors, "disk error", "disk errors")),
        Some(count(all.crashes, "crash", "crashes")),
        Some(count(all.saves, "save", "saves")),
        Some(count(all.tokens, "token", "tokens")),
    ];
    let has_idle_disks = all.crashes > 0 && all.writes == 0 && all.folders == 0;
    let disks =
        if has_idle_disks { "; no peer ever wrote to its disk, so each crash lost all that it had" } else { "" };
    format!("with {}{disks}", series(&Vec::from_iter(figures.into_iter().flatten()), "and"))
}

pub(super) fn never_sent(conditions: &Conditions, histories: u64) -> String {
    let cure = if conditions.has_streams {
        "In `connected`, spawn a task that keeps the connection and writes to it"
    } else if conditions.is_asynchronous() {
        "Call `node.send` once a link is up, or return the message from `poll`"
    } else {
        "`poll` returned `None` every time. Let it return what the peer has to say"
    };
    format!(
        "The network never sent a message in {}, so no sync code was tested. {cure}, and let peers share nothing else.",
        count(histories, "history", "histories")
    )
}

/// The lines of an exchange that repeats.
pub(super) fn cycle(anomaly: &Anomaly) -> Vec<String> {
    let Anomaly::NeverRests { endless: Endless::Exchange, cycle, is_exact, .. } = anomaly else { return Vec::new() };
    let caption =
        if *is_exact { "This exchange repeats:" } else { "It goes on like this, with other contents each time:" };
    [caption.to_owned()].into_iter().chain(cycle.iter().map(|line| super::text::quote(line))).collect()
}

pub(super) fn never_rests(endless: Endless, limit: usize) -> String {
    let messages = count(limit, "message", "messages");
    match endless {
        Endless::Exchange => format!(
            "With no edit, fault or tick between them, more than {messages} went one way over one link. Look for a \
             message that is answered although it brings nothing new. If so many are right, raise the message limit."
        ),
        Endless::Poll { from, to } => format!(
            "r{from} gave more than {messages} for r{to} in a row, with no other call between them. `poll` is asked until \
             it has nothing, so let it remember what it has sent, and leave resending to a timer. If so many are right, \
             raise the message limit."
        ),
        Endless::DiskCalls(peer) => format!(
            "r{peer} made more than {} of its disk in a row, while no time passed. Look for a write that sets off \
             another. If so many are right, raise the message limit.",
            count(limit, "call", "calls")
        ),
    }
}

pub(super) fn never_agree(failure: &Failure) -> String {
    let rounds = failure.story.rows.iter().rfind(|row| row.is_step()).map_or(0, |heal| heal.traffic.rounds);
    let setting = Words::of(failure.language).heal_limit;
    let more = if (1..A_DAY as usize).contains(&rounds) {
        format!(" If they only need longer, raise {setting}.")
    } else {
        String::new()
    };
    format!(
        "The faults have stopped, and all that was sent has arrived. Look for something that one peer has and never offers.{more}"
    )
}

pub(super) fn unsettled(language: Language) -> String {
    format!(
        "Convergence is undecided. In some history the peers still differed when the check stopped waiting, but their values \
         were changing or a long timer had yet to fire. Set {} to how long they may take to agree.",
        Words::of(language).heal_limit
    )
}

pub(super) fn not_durable(saver: ReplicaId) -> String {
    format!(
        "The peers agreed, and the save of r{saver} promised that all it showed would survive. Nobody has edited since. Look \
         for a change that is not written or not loaded, such as a flag or a delete, or for a clean-up that removes too much. \
         If a part of the value is not meant to be stored, such as who is online, leave it out of the value."
    )
}
