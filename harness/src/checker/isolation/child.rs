//! The child's side.

use std::io::{BufRead, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::assignment::{ARRIVED, Assignment, HOOKS, HUNG, POSITION, RESULT, Task, from_line, hooks_to_word, to_line};
use super::checks::{self, CheckResult};
use crate::checker::request::{Known, Request};
use crate::checker::session::Session;
use crate::checker::settings::{Plan, Settings};
use crate::checker::watchdog::watch;
use crate::history::History;
use crate::laws::{Depth, Executor, Law};
use crate::subject::{Journal, Journals, guarded};

/// What a child prints once it has played a history. The test and the subject may print anything else.
pub(super) const PLAYED: &str = "crdtcheck has played the history";

/// The lines that the parent has sent.
static LINES: OnceLock<Mutex<Receiver<String>>> = OnceLock::new();

pub(super) fn serve(
    request: Request<'_>,
    assignment: &Assignment,
    check: &dyn Fn(&Session<'_>) -> CheckResult,
) -> CheckResult {
    LINES.get_or_init(|| Mutex::new(listen(&assignment.folder)));
    let _ = assignment.write(ARRIVED, "");
    let mut settings: Settings = request.settings().clone();
    if assignment.task == Task::SampleOn {
        settings.exhaustive = Some(0);
    }
    let known = Known::new(request.subject, Plan(settings));
    assignment.capabilities.inspect(|capabilities| _ = known.capabilities.set(*capabilities));
    let request = Request { known: &known, seed: assignment.seed, resumes: assignment.resumes, ..request };
    let journals = Journals::in_folder(&assignment.folder).with_position_in(Some(assignment.folder.join(POSITION)));
    let on_hang = |journal: &Journal| {
        let _ = assignment.write(HUNG, &to_line(&journal.words()));
        std::process::exit(1);
    };
    let serve = |session: &Session<'_>| {
        let _ = assignment.write(HOOKS, &hooks_to_word(session.setup.capabilities).to_string());
        if assignment.task == Task::Play {
            play_requests(session);
        }
        guarded(|| check(session)).unwrap_or_else(|panic| Err(panic.message))
    };
    let result = watch(&journals, assignment.hang_limit, &on_hang, || Session::open(request, Some(&journals), serve));
    let _ = assignment.write_result(RESULT, &result);
    result
}

/// Returns if the test is to go on to a later check.
pub(super) fn wait_for_next_assignment() {
    next_line();
    let has_passed_it = |next: Assignment| checks::earlier().iter().any(|(id, _)| *id == next.check);
    if Assignment::of_this_process().is_none_or(has_passed_it) {
        std::process::exit(0);
    }
}

/// The parent holds the other end of the standard input for as long as it lives.
fn listen(folder: &Path) -> Receiver<String> {
    let ((sender, lines), folder) = (mpsc::channel(), folder.to_owned());
    std::thread::spawn(move || {
        std::io::stdin().lock().lines().map_while(Result::ok).for_each(|line| _ = sender.send(line));
        // Other threads may still be writing into it.
        (0..3).find(|_| std::fs::remove_dir_all(&folder).is_ok());
        std::process::exit(1);
    });
    lines
}

fn next_line() -> String {
    let lines = LINES.get().expect("a child listens from its first check on");
    lines.lock().unwrap_or_else(PoisonError::into_inner).recv().unwrap_or_default()
}

/// Each line is the place of a law among all, and a history.
fn play_requests(session: &Session<'_>) -> ! {
    let mut executor = Executor::new(&session.setup);
    loop {
        if let [law, trace @ ..] = &from_line(&next_line())[..]
            && let (Some(&law), Some((history, _))) = (Law::ALL.get(*law as usize), History::from_trace(trace))
        {
            executor.retry(law, &history, Depth::Thorough);
        }
        let mut output = std::io::stdout();
        let _ = writeln!(output, "\n{PLAYED}").and_then(|()| output.flush());
    }
}
