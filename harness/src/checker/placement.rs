//! Decides whether a check runs in this process or in a child.

use std::panic::Location;
use std::time::Duration;

use super::gate::{self, default_laws};
use super::message::failure;
use super::replay::in_place_of_a_check;
use super::request::{Plan, Request};
use super::session::{Session, watched};
use super::settings::Settings;
use crate::corpus::{FileError, Saved};
use crate::isolation::{self, CheckId, CheckResult, Ended, Lease, Parent, Part};
use crate::laws::Law;
use crate::report::{Counterexample, warn};
use crate::search::Deadline;
use crate::subject::{Capabilities, Journals, Position, apart_from_any_runtime};
use crate::test_files::TestFiles;

/// How long a child may take to come back to where the last run died.
const TIME_TO_RESUME: Duration = Duration::from_secs(120);

#[track_caller]
pub(super) fn check(request: Request<'_>, files: &TestFiles, strict: bool) -> CheckResult {
    if let Some(outcome) = in_place_of_a_check(request, files) {
        return outcome.inspect(|pass| pass.lines().for_each(warn)).map_err(|error| error.message);
    }
    let parent = parent(request, request.laws(default_laws(strict)));
    let check = |session: Session<'_>| gate::check(session, files, strict).map_err(|error| error.message);
    let result = as_child(request, &parent.check, &check).unwrap_or_else(|| {
        check_here_or_in_child(request, &parent, files, check).inspect(|pass| pass.lines().for_each(warn))
    });
    parent.check.remember(&result);
    result
}

/// Plays a saved history, in a child process first if it says that it is fatal.
#[track_caller]
pub(super) fn replay(request: Request<'_>, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
    if saved.is_fatal {
        let parent = parent(request, vec![saved.law()]);
        as_child(request, &parent.check, &|session| Ok(session.replay(saved, &mut 0).is_ok().to_string()));
        let ended = parent.run(Part::Whole, request.seed);
        parent.check.remember(&Ok(String::new()));
        if let Ended::Died(found, _) = ended.map_err(FileError::other)? {
            return Ok(Some(*found));
        }
    }
    watched(request, None, |session| session.replay(saved, &mut 0))
}

#[track_caller]
fn parent(request: Request<'_>, laws: Vec<Law>) -> Parent<'_> {
    let (name, settings) = (request.name(), request.settings());
    let setup = request.setup(Capabilities::none(request.subject), None);
    let check = CheckId::next(Location::caller(), setup.declared.type_name, name);
    Parent { check, name, setup, laws, hang_limit: settings.hang_limit, known: &settings.known }
}

fn as_child(
    request: Request<'_>,
    id: &CheckId,
    check: &(dyn Fn(Session<'_>) -> CheckResult + Sync),
) -> Option<CheckResult> {
    isolation::as_child(id, &|assignment, journals| {
        let (usual, time) = (request.settings().clone(), Some(TIME_TO_RESUME));
        let settings = match assignment.part {
            Part::Whole | Part::Replays => usual,
            Part::Random => Settings { exhaustive: Some(0), ..usual },
            Part::Resumed(Position { size: None, first, end, .. }) => {
                Settings { time, exhaustive: Some(0), first_history: first, histories: Some(end), ..usual }
            }
            Part::Resumed(Position { size, .. }) => {
                Settings { time, exhaustive: None, histories: Some(0), max_ops: size.max(Some(1)), ..usual }
            }
        };
        let plan = Plan::new(request.subject, settings);
        assignment.capabilities.inspect(|known| _ = plan.capabilities.set(*known));
        let session = Session::open(Request { plan: &plan, seed: assignment.seed, ..request }, Some(journals));
        assignment.begin(&session.setup);
        apart_from_any_runtime(|| check(session))
    })
}

/// A check leaves a note of how far it has come. If the next one finds that note, the process has died.
fn check_here_or_in_child(
    request: Request<'_>,
    parent: &Parent<'_>,
    files: &TestFiles,
    check: impl Fn(Session<'_>) -> CheckResult + Send,
) -> CheckResult {
    let (note, left) = files.running_note().and_then(Lease::take).unzip();
    let dead_run: Option<Position> = left.and_then(|left| serde_json::from_str(&left).ok());
    let is_needed =
        request.settings().is_isolated || files.read_all().iter().flatten().any(|(_, saved)| saved.is_fatal);
    if dead_run.is_some() && !is_needed {
        let name = request.name();
        warn(&format!(
            "the last check of {name} did not finish, so this one is in a child process. Set CRDTCHECK_ISOLATE=1 to have that always"
        ));
    }
    if is_needed || dead_run.is_some() {
        let seed = request.settings().seed.or(dead_run.map(|dead| dead.seed)).unwrap_or(request.seed);
        let restarts_end = request.clock().map_or(Deadline::now(), |clock| clock.end_of_report());
        match parent.check(seed, dead_run.filter(|dead| dead.seed == seed), restarts_end) {
            Ok(Ended::Finished(result)) => return result,
            Ok(Ended::Died(found, position)) => {
                let mut report = request.report_of(&parent.setup, vec![*found]);
                report.context.rerun = Some(format!("{position} CRDTCHECK_ISOLATE=1"));
                return Err(failure(files, &report).err().map(|error| error.message).unwrap_or_default());
            }
            Err(why) if is_needed => return Err(why),
            Err(why) => warn(&why),
        }
    }
    let write_note =
        move |position: Position| note.iter().for_each(|note| note.write(&serde_json::json!(position).to_string()));
    watched(request, Some(Journals::new(request.seed, None, Box::new(write_note))), check)
}
