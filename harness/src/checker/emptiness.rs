//! A test that passes must have shown something.

use std::cell::RefCell;
use std::collections::HashMap;

use super::limit::FEWEST_HISTORIES;
use super::request::Request;
use super::session::Session;
use crate::laws::Law;
use crate::report::{Report, Verdict, paragraph};

/// After this many scenarios in a row that show nothing, it is asked whether any could.
const IDLE_SCENARIOS: u32 = 40;
/// A shorter search may miss a label of `sometimes` and pass.
const HISTORIES_TO_MEET_A_LABEL: u64 = 100;

pub(super) fn nothing_shown(
    session: Session<'_>,
    report: &Report,
    default_laws: &[Law],
    strict: bool,
) -> Result<(), String> {
    let is_asked = session.request.settings().laws.is_some();
    let Some(why) = shortcoming(report, is_asked, strict) else { return Ok(()) };
    // One part of many may be empty by chance.
    if report.context.shard.is_some() {
        return nothing_to_show(session, default_laws, strict);
    }
    Err(format!("{why}\n\n{report}"))
}

/// Fails if a label of `sometimes` was reached and never true. One part of many may miss it by chance.
pub(super) fn never_met(report: &Report) -> Result<(), String> {
    let census = report.census();
    let labels = Vec::from_iter(census.unmet().map(|label| format!("{label:?}")));
    if labels.is_empty() || census.histories < HISTORIES_TO_MEET_A_LABEL || report.context.shard.is_some() {
        return Ok(());
    }
    Err(format!(
        "No law fails, but `sometimes` was never true of {} in {} random histories, so the check has shown nothing of \
         that case. Offer an edit that leads there, lower a threshold for the test, or search for longer.",
        labels.join(", "),
        census.histories
    ))
}

/// What a pass on few histories adds to its line. A search that is only exhaustive has the histories that it enumerated.
pub(super) fn thin_evidence(request: Request<'_>, report: &Report) -> Option<String> {
    let settings = request.settings();
    let in_all = report.laws().map(|law| report.histories(law)).max().unwrap_or(0);
    let histories = if settings.histories == Some(0) { in_all } else { report.random_histories() };
    let cure = match (request.clock(), settings.histories) {
        (_, Some(0)) => "Raise `exhaustive`, or turn random histories on",
        (Some(clock), None) if settings.time.is_none() && clock.is_hurried() => {
            "The subject is too slow for this test's time-out. Give the test a time-out of two minutes"
        }
        (Some(_), None) => "Give it a longer `time`, or make the subject faster",
        _ => "Raise `histories`",
    };
    (histories < FEWEST_HISTORIES)
        .then(|| format!("fewer than {FEWEST_HISTORIES} histories are too few to trust. {cure}"))
}

/// For a check that is too small to tell, asks a short search of the whole.
fn nothing_to_show(session: Session<'_>, default_laws: &[Law], strict: bool) -> Result<(), String> {
    let whole = session.trial_run(default_laws);
    let why = whole.problems().into_iter().next().map(|problem| paragraph(&problem, 0));
    match why.or_else(|| shortcoming(&whole, session.request.settings().laws.is_some(), strict)) {
        Some(why) if whole.counterexamples().next().is_none() => Err(format!("{why}\n\n{whole}")),
        _ => Ok(()),
    }
}

/// `is_asked`: the user has named the laws.
fn shortcoming(report: &Report, is_asked: bool, strict: bool) -> Option<String> {
    // A law that has failed in a known way has been exercised too.
    let holds = |law: Law| report.verdict(law) == Verdict::Holds || report.ignored(law) > 0;
    let is_undecided = |law: Law| report.verdict(law) == Verdict::Undecided && report.ignored(law) == 0;
    let is_about_undo = |law: &Law| matches!(law, Law::UndoRestores | Law::UndoNeutrality | Law::Undoability);
    let is_idle = |&law: &Law| is_undecided(law) && report.cases(law) == 0 && !report.is_open(law);
    // One peer tests a store alone, and has nobody to converge with.
    let is_a_store = report.context.declared.network.is_some() && report.context.replicas == 1;
    let idle = report.laws().filter(|&law| is_asked || (law == Law::Convergence && !is_a_store)).find(is_idle);
    let cure = if report.context.replicas == 1 { " With `replicas(1)` no two replicas are ever compared." } else { "" };
    if strict && report.laws().any(is_undecided) {
        Some("Some law is undecided, which is no pass.".to_owned())
    } else if strict && report.laws().any(|law| is_about_undo(&law)) && !report.laws().filter(is_about_undo).any(holds)
    {
        Some("No undo was checked. Give the subject an `undo`.".to_owned())
    } else if report.never_saw_a_token() {
        Some("Edits took tokens, but the check never saw a token in any value.".to_owned())
    } else if !report.laws().any(holds) {
        Some(format!("No law was exercised, so this test would pass whatever the subject did.{cure}"))
    } else {
        idle.map(|law| {
            format!("No case exercised {law}, so this test would pass whatever the subject did about it.{cure}")
        })
    }
}

thread_local! {
    /// For each check, how many scenarios in a row have shown nothing; `None` once it is known that some can.
    /// Engines mostly build a new checker for each scenario, so it cannot be kept there.
    static IDLE: RefCell<HashMap<String, Option<u32>>> = RefCell::default();
}

pub(super) fn nothing_shown_by_scenarios(session: Session<'_>, report: &Report) -> Result<(), String> {
    let settings = session.request.settings();
    let is_idle = shortcoming(report, settings.laws.is_some(), false).is_some();
    let key = format!("{} {:?} {}", session.setup.declared.type_name, settings.laws, settings.replicas);
    let in_a_row = IDLE.with_borrow(|idle| idle.get(&key).copied()).unwrap_or(Some(0));
    let mut in_a_row = in_a_row.map(|count| if is_idle { count + 1 } else { 0 });
    let mut outcome = Ok(());
    if in_a_row.is_some_and(|count| count >= IDLE_SCENARIOS) {
        outcome = nothing_to_show(session, Law::EXPECTED, false)
            .map_err(|why| format!("{IDLE_SCENARIOS} scenarios in a row have shown nothing. {why}"));
        in_a_row = in_a_row.filter(|_| outcome.is_err());
    }
    IDLE.with_borrow_mut(|idle| idle.insert(key, in_a_row));
    outcome
}
