//! `CRDTCHECK_REPLAY`: plays one saved file exactly once, on the calling thread, and prints all that happens.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::CheckError;
use super::message::failure_of_a_replay;
use super::request::Request;
use super::session::Session;
use crate::corpus::Saved;
use crate::history::{Happening, Line, Transcriber, duration};
use crate::laws::{Depth, Executor, Setup};
use crate::report::{Counterexample, clean};
use crate::subject::{Capabilities, Language, Transcription, print_in_client};
use crate::test_files::TestFiles;

/// What a check gives in place of its search. `None`: no replay was asked for.
pub(super) fn in_place_of_a_check(request: Request<'_>, files: &TestFiles) -> Option<Result<String, CheckError>> {
    let path = request.settings().replay.as_deref()?;
    Some(claimed(request, files, path).and_then(|saved| match saved {
        Some(saved) => play(request, &saved, path),
        None => {
            let line = format!("{}: skipped, since CRDTCHECK_REPLAY names a file of another check", request.name());
            request.settings().on_warning.inspect(|warn| warn(&line));
            Ok(line)
        }
    }))
}

/// An engine asks for thousands of scenarios, and only the first becomes the replay.
pub(super) fn in_place_of_a_scenario(request: Request<'_>, files: &TestFiles) -> Option<Result<(), CheckError>> {
    static IS_PLAYED: AtomicBool = AtomicBool::new(false);
    let path = request.settings().replay.as_deref()?;
    Some(claimed(request, files, path).and_then(|saved| {
        let first = saved.filter(|_| files.folder.is_some() && !IS_PLAYED.swap(true, Ordering::Relaxed));
        first.map_or(Ok(()), |saved| play(request, &saved, path).map(drop))
    }))
}

/// The file, if it is this check's.
fn claimed(request: Request<'_>, files: &TestFiles, path: &Path) -> Result<Option<Saved>, CheckError> {
    let saved = Saved::read(path)
        .map_err(|error| format!("{error}\nSet CRDTCHECK_REPLAY to a saved counterexample, or unset it."))?;
    let is_of_this_subject = saved.subject().is_none_or(|subject| subject == request.name());
    Ok(files.claims(path, is_of_this_subject).then_some(saved))
}

fn play(request: Request<'_>, saved: &Saved, path: &Path) -> Result<String, CheckError> {
    let (law, capabilities) = (saved.law(), Capabilities::assumed(request.subject));
    let session = Session { request, setup: request.setup(capabilities, None) };
    let setup = Setup { has_full_limits: true, ..session.setup_for(&[law]) };
    saved.demand_fit(&setup).map_err(|error| error.to_string())?;
    let print: fn(&Line) = match setup.declared.language {
        Language::Rust => |line| println!("{}", printed(line)),
        _ => |line| print_in_client(printed(line)),
    };
    let (mut executor, history) = (Executor::new(&setup), setup.world().ended(&saved.as_drawn()));
    let transcript = executor.transcribe(law, &history, Transcriber::printing(print), Transcription::Printed);
    let finding = executor.judge(law, Depth::Complete);
    let Some(mut failure) = finding.map(|finding| executor.failure(law, finding)) else {
        return Ok(format!("{}: {law} holds in this one replay of {}", request.name(), path.display()));
    };
    failure.story.transcript = transcript.into();
    Err(failure_of_a_replay(&request.report_of(&setup, vec![Counterexample(failure)]), path))
}

fn printed(line: &Line) -> String {
    let time = line.time.filter(|&time| time > 0).map(|time| format!("[{}] ", duration(time))).unwrap_or_default();
    let start = if line.happening == Happening::Step { format!("step {}: ", line.step) } else { "    ".to_owned() };
    clean(&format!("{start}{time}{line}"))
}
