//! Faults stop, links that are down come up, and everything arrives. Then timers fire, round after round, until the
//! peers agree. Every history ends so. One that goes on after a heal tests the end of a shorter history on its way.

use super::settle::tell_arrivals;
use super::{OF_A_NETWORK, once};
use crate::history::network::{Arrivals, Heal, ROUND};
use crate::history::steps::Rules;
use crate::history::{Incident, Kind, Outcome, Role, Row, Run, Step, Story, count, duration};
use crate::subject::{Machine, ReplicaId, ValueRef, misuse};

/// How many rounds of a second peers get at any cost, unless the user says.
const USUAL_ROUNDS: usize = 120;
/// Peers that poll seldom get longer, until the heal has taken this much effort: while searching; before a failure is
/// reported; and then if something may yet happen.
const PATIENCE: [usize; 3] = [100, 3_000, 60_000];

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "heal",
    role: Role::WithEveryone,
    options: |_, replica, steps| once(Kind::Heal, replica, steps),
    simpler: |_| vec![Step::new(0, Kind::Settle)],
    play,
    tell,
    ..OF_A_NETWORK
};

fn play(run: &mut Run, machine: &mut dyn Machine, _: &Step) {
    let event = run.events.len();
    run.open(0, Kind::Heal, &[], None);
    run.skips_read = false;
    run.end_stalls(machine);
    run.let_arrive(machine, Arrivals::AllOnEveryLink);
    let (rounds, ending) = take_rounds(run, machine);
    run.note(Incident::Rounds(rounds));
    if run.net.stopped().is_some() {
        // No law judges this heal. The peer restarts, and another follows.
        return run.close(machine, 0, Outcome::Done);
    }
    if let Some((peer, what)) = unfinished(run).filter(|_| !run.net.is_over) {
        misuse(never_finished(peer, what, rounds));
    }
    run.net.is_over = run.net.is_over || !agree(run, machine);
    run.net.touched = run.net.everyone();
    run.close(machine, 0, Outcome::Done);
    let readings = run.events.len() - run.lanes.len()..run.events.len();
    let has_given_up_early = !run.has_full_limits && matches!(ending, Ending::OutOfPatience | Ending::Unsettled);
    let (has_rounds_left, is_unsettled) = (ending == Ending::Early, ending == Ending::Unsettled && run.has_full_limits);
    run.net.heals.push(Heal { event, readings, has_rounds_left, has_given_up_early, is_unsettled });
}

impl Run {
    /// Takes heals until one is not cut short by a peer that stops.
    pub fn heal(&mut self, machine: &mut dyn Machine) {
        self.take(machine, &Step::new(0, Kind::Heal));
        while self.net.stopped().is_some() && !self.net.is_over {
            self.take(machine, &Step::new(0, Kind::Heal));
        }
    }
}

/// Why a heal took no more rounds.
#[derive(PartialEq)]
enum Ending {
    /// The peers agree, or the heal was cut short.
    Early,
    OutOfRounds,
    OutOfPatience,
    /// A limit that is not the user's was reached, while values still changed or a long timer had yet to fire.
    Unsettled,
}

fn take_rounds(run: &mut Run, machine: &mut dyn Machine) -> (usize, Ending) {
    let (limit, longest) = (run.net.conditions.round_limit, run.longest_idle() as usize);
    let (usual, most) = (limit.unwrap_or(USUAL_ROUNDS), limit.unwrap_or(longest));
    // Peers may agree on a value that still lacks something. Before that is reported, they get every round.
    let takes_every_round = run.full_heals_from.is_some_and(|first| run.net.heals.len() >= first)
        || (run.has_full_limits && run.net.is_ending);
    let (mut rounds, first_effort, mut shown, mut is_unsettled) = (0, run.effort(), Vec::new(), false);
    let goes_on = |run: &Run| !run.net.is_over && run.net.stopped().is_none() && run.longest_idle() > 0;
    let has_agreed = |run: &mut Run, machine: &mut dyn Machine| unfinished(run).is_none() && agree(run, machine);
    while rounds < usual && goes_on(run) {
        // To read after each round would make every failing history slow.
        if !takes_every_round && (rounds == 0 || rounds.is_power_of_two()) && has_agreed(run, machine) {
            return (rounds, Ending::Early);
        }
        if run.has_full_limits && rounds == usual / 2 {
            shown.extend(run.read_peers(machine));
        }
        run.idle(machine, 1, Arrivals::AllOnEveryLink, usize::MAX);
        rounds += 1;
    }
    while limit.is_none() && goes_on(run) {
        let has_agreed = has_agreed(run, machine);
        if has_agreed && !takes_every_round && rounds < most {
            return (rounds, Ending::Early);
        }
        // A timer may have been started late in the heal.
        let is_timer_pending = run.net.longest_timer.map(|length| 2 * length > ROUND * rounds as u64);
        is_unsettled = !has_agreed && (shows_something_new(run, machine, &mut shown) || is_timer_pending == Some(true));
        let is_confirming = run.has_full_limits && !has_agreed;
        let may_yet_agree = is_confirming && (is_unsettled || is_timer_pending.is_none());
        let patience = PATIENCE[usize::from(is_confirming) + usize::from(may_yet_agree)];
        let effort = patience.saturating_sub(run.effort() - first_effort);
        if rounds >= most {
            break;
        } else if effort == 0 {
            return (rounds, if is_unsettled { Ending::Unsettled } else { Ending::OutOfPatience });
        }
        rounds += run.idle(machine, rounds.min(most - rounds) as u64, Arrivals::AllOnEveryLink, effort) as usize;
    }
    match run.longest_idle() {
        0 => (0, Ending::OutOfRounds),
        _ if rounds < most => (rounds, Ending::Early),
        _ => (rounds, if is_unsettled { Ending::Unsettled } else { Ending::OutOfRounds }),
    }
}

/// Whether some peer shows a value that is not among `shown`, to which it is added. Peers that take turns are no progress.
fn shows_something_new(run: &mut Run, machine: &mut dyn Machine, shown: &mut Vec<ValueRef>) -> bool {
    let known = shown.len();
    for value in run.read_peers(machine) {
        if !shown.iter().any(|&earlier| machine.equal_values(earlier, value)) {
            shown.push(value);
        }
    }
    known > 0 && shown.len() > known
}

fn agree(run: &mut Run, machine: &mut dyn Machine) -> bool {
    run.read_peers(machine).windows(2).all(|pair| machine.equal_values(pair[0], pair[1]))
}

/// A peer that still waits for a promise, and what gave that promise.
fn unfinished(run: &Run) -> Option<(ReplicaId, &'static str)> {
    let starting = run.replicas().find(|&peer| !run.net.node(peer).is_up);
    let task = run.net.tasks.iter().find(|task| task.ended_in.is_none());
    let name = |event: usize| match run.events[event].kind {
        Some(Kind::Edit) => "`edit`",
        Some(Kind::Shutdown) => "`shutdown`",
        _ => "`save`",
    };
    task.map(|task| (task.peer, name(task.event))).or(starting.map(|peer| (peer, "function that starts it")))
}

fn never_finished(peer: ReplicaId, what: &str, rounds: usize) -> String {
    format!(
        "At r{peer}, the {what} has not finished, although every message and disk call \
         has finished and {rounds} virtual seconds have passed. It may wait for an answer that was lost, for a connection \
         that comes only once the node is up, or for something outside the simulation. Do not await that there."
    )
}

fn tell(story: &Story, row: &Row) -> String {
    let is_asynchronous = story.network.is_some_and(|conditions| conditions.is_asynchronous());
    match row.traffic.rounds {
        0 => format!("all links are up, and {}", tell_arrivals(row)),
        rounds if is_asynchronous => {
            format!("all links are up for {}, and {}", duration(ROUND * rounds as u64), tell_arrivals(row))
        }
        rounds => {
            format!("all links are up for {} of ticks, and {}", count(rounds, "round", "rounds"), tell_arrivals(row))
        }
    }
}
