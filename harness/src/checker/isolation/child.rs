//! The child's side: it does its task, and never returns to its test.

use std::io::{BufRead, Write};

use super::CheckResult;
use super::assignment::{Assignment, Task, from_line, hooks_to_word, to_line};
use crate::checker::request::{Known, Request};
use crate::checker::session::Session;
use crate::checker::settings::{Plan, Settings};
use crate::checker::watchdog::watch;
use crate::history::History;
use crate::laws::{Depth, Judge, Law};
use crate::subject::{Journal, Journals, guarded};

/// What a child prints once it has played a history. The test and the subject may print anything else.
pub(super) const PLAYED: &str = "crdtcheck has played the history";

pub(super) fn serve(request: Request<'_>, assignment: &Assignment, check: &dyn Fn(&Session<'_>) -> CheckResult) -> ! {
    let mut settings: Settings = request.settings().clone();
    if assignment.task == Task::SampleOn {
        settings.exhaustive = Some(0);
    }
    let known = Known::new(request.subject, Plan(settings));
    assignment.hooks.inspect(|hooks| _ = known.hooks.set(*hooks));
    let request = Request { known: &known, seed: assignment.seed, ..request };
    let journals = Journals::in_folder(&assignment.folder);
    let on_hang = |journal: &Journal| {
        let _ = assignment.write("hung", &to_line(&journal.words()));
        std::process::exit(1);
    };
    if assignment.task != Task::Play {
        end_with_the_parent();
    }
    let serve = |session: &Session<'_>| {
        let _ = assignment.write("hooks", &hooks_to_word(session.setup.hooks).to_string());
        if assignment.task == Task::Play {
            return play_requests(session);
        }
        let result = guarded(|| check(session)).unwrap_or_else(|panic| Err(panic.message));
        let _ = assignment.write_result("result", &result);
    };
    watch(&journals, assignment.hang_limit, &on_hang, || Session::open(request, Some(&journals), serve));
    std::process::exit(0)
}

/// The parent holds the other end of the standard input for as long as it lives.
fn end_with_the_parent() {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        std::process::exit(1);
    });
}

/// Each line is the place of a law among all, and a history.
fn play_requests(session: &Session<'_>) {
    let mut judge = Judge::new(&session.setup);
    for line in std::io::stdin().lock().lines().map_while(Result::ok) {
        if let [law, trace @ ..] = &from_line(&line)[..]
            && let (Some(&law), Some((history, _))) = (Law::ALL.get(*law as usize), History::from_trace(trace))
        {
            judge.retry(law, &history, Depth::Thorough);
        }
        let mut output = std::io::stdout();
        let _ = writeln!(output, "\n{PLAYED}").and_then(|()| output.flush());
    }
}
