//! What peers agree on and one of them has saved survives a crash of all.

use super::heals::{Standing, first_value, standing, standing_of_content, with_full_heals};
use crate::history::{Heal, Keep, Kind, Run};
use crate::laws::{Anomaly, Checked, Definition, Finding, OnNetworks, Trial, Unfit};
use crate::subject::{Method, ReplicaId};

const STATEMENT: &str =
    "if peers agree, one of them saves and all crash, then in the end they read what they read before";

pub(in crate::laws) static LAW: Definition = Definition {
    statement: STATEMENT,
    lacks: |capabilities| Unfit::unless(capabilities, Method::Save).filter(|_| !capabilities.has(Method::Shutdown)),
    had_no_occasion: |evidence| match evidence.exercised {
        done if done.crashes == 0 => Some(Unfit::NoCrashes),
        done => (done.saves == 0).then_some(Unfit::NoSaves),
    },
    keep: |_| Keep::NOTHING,
    on_networks: Some(OnNetworks { statement: STATEMENT, check }),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (number, heals) in run.net.heals.windows(2).enumerate() {
        let Some(savers) = savers(trial, run, heals) else { continue };
        match difference(trial, run, heals) {
            None => trial.tally.cases += u64::from(run.ops.first().is_some_and(|op| op.event < heals[0].event)),
            Some(marks) if !heals[0].has_rounds_left || is_sure(trial, number, savers.len(), marks[1]) => {
                let is_provisional = standing_of_content(trial, run, &heals[1]) == Standing::Provisional;
                return Err(
                    Finding::at(Anomaly::NotDurable { saver: savers[0] }, &marks).provisional_if(is_provisional)
                );
            }
            Some(_) => {}
        }
    }
    Ok(())
}

/// The peers that promised a save between two heals, if nobody edited there and then all crashed.
fn savers(trial: &Trial<'_>, run: &Run, heals: &[Heal]) -> Option<Vec<ReplicaId>> {
    let steps = (heals[0].readings.end..heals[1].event).filter(|&event| run.events[event].is_step());
    let crashes = steps.clone().filter(|&event| run.events[event].is(Kind::Crash));
    let first_crash = crashes.clone().next()?;
    let promises = steps.clone().filter(|event| *event < first_crash && run.net.promises.contains(event));
    let mut savers = Vec::from_iter(promises.map(|save| run.events[save].replica));
    savers.sort_unstable();
    savers.dedup();
    let is_a_case = !savers.is_empty()
        && run.replicas().all(|peer| crashes.clone().any(|crash| run.events[crash].replica == peer))
        && steps.clone().all(|event| !run.events[event].is(Kind::Edit) && !run.restores_a_backup(event))
        && standing(trial, run, &heals[0]) == Standing::Final
        && standing_of_content(trial, run, &heals[1]) != Standing::NoCase
        && !shows_an_excused_token(trial, run, heals);
    is_a_case.then_some(savers)
}

fn shows_an_excused_token(trial: &Trial<'_>, run: &Run, heals: &[Heal]) -> bool {
    let values = heals.iter().filter_map(|heal| first_value(run, heal));
    let mut texts = values.filter(|_| !run.excused.is_empty()).map(|value| trial.machine.value_text(value));
    texts.any(|text| text.chars().any(|letter| !run.is_followed(letter, heals[1].readings.end)))
}

/// The two readings of a peer that reads otherwise after the second heal.
fn difference(trial: &Trial<'_>, run: &Run, heals: &[Heal]) -> Option<[usize; 2]> {
    let mut pairs = heals[0].readings.clone().zip(heals[1].readings.clone()).map(<[usize; 2]>::from);
    pairs.find(|pair| match pair.map(|event| run.events[event].value) {
        [Some(before), Some(after)] => !trial.machine.equal_values(before, after),
        _ => false,
    })
}

/// After a short heal, a saver may lack edits that another peer then keeps in part. So the failure must also come with
/// full heals. Those let a delayed write finish, though, so it is enough if all have saved what they were to agree on.
fn is_sure(trial: &mut Trial<'_>, number: usize, savers_in_all: usize, last_event: usize) -> bool {
    let run = trial.run;
    let Some(twin) = with_full_heals(trial, number, last_event) else { return false };
    let Some(heals) = twin.net.heals.get(number..number + 2) else { return false };
    let agreed = [run, &twin].map(|run| first_value(run, &run.net.heals[number]));
    let was_final = matches!(agreed, [Some(short), Some(full)] if trial.machine.equal_values(short, full));
    (was_final && savers_in_all == run.lanes.len())
        || (savers(trial, &twin, heals).is_some() && difference(trial, &twin, heals).is_some())
}
